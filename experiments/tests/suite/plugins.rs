//! Plugins in C, sound and faulty. A fault may cost the answer, but never make it wrong.

use std::path::Path;
use std::process::Command;

use qprefine::oracle::Answer;
use qprefine::refine::Stop;
use qprefine::{Refiner, Settings, Status};
use qprefine_oracles::InteriorPoint;
use serde_json::Value;
use tempfile::TempDir;

use crate::command::{folder_with, run};
use crate::example;
use crate::mock::tampered;

const OPTIMUM: &str = "6882/749075";

/// A folder with the portfolio as `p.qps`, and `source` compiled to `plugin.so`.
pub(crate) fn compiled(source: &str, flags: &[&str]) -> TempDir {
    let folder = folder_with("portfolio.qps");
    let mut cc = Command::new("cc");
    cc.current_dir(Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap());
    // A header in a folder that `flags` names comes before today's.
    cc.args(["-std=c99", "-O1", "-shared", "-fPIC"]).args(flags).arg("-Iplugins/abi/include");
    cc.args(["-Iplugins/examples/c", source, "-lm", "-o"]).arg(folder.path().join("plugin.so"));
    assert!(cc.status().unwrap().success());
    folder
}

pub(crate) fn faulty(fault: &str) -> TempDir {
    compiled("experiments/tests/suite/data/faulty.c", &[&format!("-DFAULT={fault}")])
}

/// The exit status and the JSON of a solve, whose solution file `verify` must accept.
fn solve(folder: &TempDir, flags: &str) -> (i32, Value) {
    let solved = run(
        folder.path(),
        format!("solve p.qps --json --solution s.json --oracle ./plugin.so {flags}").trim(),
    );
    let json: Value = serde_json::from_str(&solved.out).unwrap_or_else(|_| panic!("{}", solved.err));
    assert_eq!(run(folder.path(), "verify p.qps s.json").code, i32::from(json["status"] == "undecided"));
    (solved.code, json)
}

#[test]
fn the_example_in_c_conforms_and_refines() {
    let folder = compiled("plugins/examples/c/descent.c", &["-Wall", "-Wextra", "-Werror", "-pedantic"]);
    let checked = run(folder.path(), "oracles check ./plugin.so");
    assert_eq!(checked.code, 0, "{}", checked.out);
    for flags in ["", "--isolate"] {
        let (code, json) = solve(&folder, flags);
        assert_eq!((code, json["objective"].as_str()), (0, Some(OPTIMUM)));
    }
    assert_eq!(solve(&folder, "--tolerance 1e-100").0, 0);
}

#[test]
fn a_wrong_answer_ends_in_the_right_one_or_an_honest_failure() {
    for (fault, diagnosis) in [
        ("for (size_t j = 0; j < p->variables; j++) x[j] = 0.25", "x is"),
        ("answer->claim = QPREFINE_CLAIM_INFEASIBLE", "statuses are mapped wrongly"),
        ("x[0] = NAN", "NaN"),
        ("for (size_t i = 0; i < p->rows; i++) y[i] = -y[i]", "sign is flipped"),
        ("answer->claim = QPREFINE_CLAIM_OPTIMAL", "infeasible problem is called optimal"),
    ] {
        let folder = faulty(fault);
        let (code, json) = solve(&folder, "");
        match json["status"].as_str().unwrap() {
            "optimal" => assert_eq!((code, json["objective"].as_str()), (0, Some(OPTIMUM)), "{fault}"),
            status => assert!(code == 1 && ["approximate", "undecided"].contains(&status), "{fault}: {json}"),
        }
        let checked = run(folder.path(), "oracles check ./plugin.so");
        assert!(checked.code == 1 && checked.out.contains(diagnosis), "{fault}: {}", checked.out);
    }
}

#[test]
fn an_isolated_crash_costs_one_round() {
    let (code, json) = solve(&faulty("if (calls == 3) abort()"), "--isolate --tolerance 1e-60");
    assert!(code == 0 && json["backsteps"].as_u64() > Some(0), "{json}");
    let folder = faulty("abort()");
    let (code, json) = solve(&folder, "--isolate");
    assert!(code == 1 && json["reason"].as_str().unwrap().contains("SIGABRT"), "{json}");
    assert!(run(folder.path(), "oracles check ./plugin.so").out.contains("SIGABRT"));
}

#[test]
fn an_isolated_hang_ends_at_the_time_limit_with_the_best_iterate() {
    let folder = faulty(r#"write(1, "noise", 5); while (calls == 3) pause()"#);
    let (code, json) = solve(&folder, "--isolate --tolerance 1e-100 --time-limit 2");
    assert_eq!(
        (code, json["status"].as_str(), json["refinements"].as_u64()),
        (1, Some("approximate"), Some(1))
    );
}

#[test]
fn another_version_of_the_abi_is_refused() {
    let folder = compiled("experiments/tests/suite/data/faulty.c", &["-DFAULT=", "-DVERSION=2"]);
    for line in [
        "solve p.qps --oracle ./plugin.so",
        "solve p.qps --isolate --oracle ./plugin.so",
        "oracles check ./plugin.so",
    ] {
        let refused = run(folder.path(), line);
        assert!(refused.code == 2 && refused.err.contains("version 2 of the plugin ABI"), "{}", refused.err);
    }
}

#[test]
fn a_panic_or_a_wrong_length_is_a_failed_round() {
    let (oracle, _) = tampered(InteriorPoint::<f64>::default(), |call, mut answer: Answer<f64>| {
        assert!(call != 1, "as told");
        answer.x.truncate(if call == 2 { 1 } else { usize::MAX });
        Ok(answer)
    });
    let outcome = Refiner::new(oracle)
        .settings(Settings::to_tolerance(1e-50))
        .solve(&example("portfolio.qps"))
        .unwrap();
    let failures: Vec<&str> =
        outcome.record.rounds.iter().filter_map(|round| round.failure.as_deref()).collect();
    assert_eq!(failures, ["the oracle panicked", "the oracle's answer has the wrong length"]);
    assert_eq!((outcome.solution.status(), outcome.record.stop), (Status::Approximate, Stop::Tolerance));
}

#[test]
fn our_oracles_are_listed_take_options_and_conform() {
    let folder = folder_with("portfolio.qps");
    let listed = run(folder.path(), "oracles").out;
    for name in qprefine_oracles::BUILTIN {
        assert!(
            listed.lines().any(|line| line.starts_with(name) && line.contains("f32 f64 f64x2")),
            "{listed}"
        );
        let checked = run(folder.path(), &format!("oracles check {name}"));
        assert_eq!(checked.code, 0, "{}", checked.out);
        let refused = run(folder.path(), &format!("solve p.qps --oracle {name} --option tolerence=1e-3"));
        assert!(refused.code == 2 && refused.err.contains("unknown option `tolerence`"));
    }
    let line = "solve p.qps --json --tolerance 0.5 --oracle interior-point,max_iterations=2";
    assert_eq!(serde_json::from_str::<Value>(&run(folder.path(), line).out).unwrap()["oracle_iterations"], 2);
}
