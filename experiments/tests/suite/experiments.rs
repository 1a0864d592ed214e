//! Experiments: their measures, their runner and their reports.

use std::fs;
use std::path::Path;
use std::process::{Command, Stdio};

use qprefine::oracle::{Answer, AnyOracle, Claim};
use qprefine::scalar::Precision;
use qprefine::{Problem, Status};
use qprefine_experiments::generate::{Family, rescaled};
use qprefine_experiments::{Experiment, Results, Run, Variant};
use qprefine_oracles::{InteriorPoint, solve};
use tempfile::tempdir;

use crate::command::{folder_with, run};
use crate::mock::tampered;
use crate::plugins::faulty;
use crate::{example, example_path};

/// The runs, with every time set to zero.
fn timeless(folder: &Path) -> Vec<Run> {
    let mut runs = Results::load(folder).unwrap().runs().to_vec();
    for record in runs.iter_mut().filter_map(|run| run.record.as_mut()) {
        record.phase_seconds.clear();
        record.rounds.iter_mut().for_each(|round| (round.oracle_seconds, round.elapsed_seconds) = (0.0, 0.0));
    }
    runs
}

#[test]
fn generated_problems_are_seeded_and_solvable_in_any_units() {
    for (&family, size) in Family::ALL.iter().flat_map(|family| [(family, 1), (family, 12)]) {
        let problem = family.generate(size, 7);
        assert!(problem == family.generate(size, 7) && problem.cost().len() >= size);
        let solution = solve(&problem);
        assert_eq!(solution.status(), Status::Optimal, "{family}");
        assert_eq!(solve(&rescaled(&problem, 8, 1)).objective(), solution.objective(), "{family}");
    }
    assert!(Family::Svm.generate(9, 1).matrix() != Family::Svm.generate(9, 2).matrix());
}

#[test]
fn a_run_measures_the_truth_beside_the_claim() {
    // Its first answer is at the origin, with every bound inactive, and is called optimal.
    let boaster = || {
        let (oracle, _) = tampered(InteriorPoint::<f64>::default(), |call, mut answer| {
            if call == 0 {
                answer.x.fill(0.0);
                answer.y.fill(0.0);
            }
            Ok(answer)
        });
        AnyOracle::new(oracle)
    };
    let grid =
        Experiment::new().in_process().problem("p", || example("portfolio.qps")).oracles(["interior-point"]);
    let grid = grid.precisions([Precision::F32, Precision::F64x2]).oracle("boaster", boaster);
    let folder = tempdir().unwrap();
    let results = grid.metric("rows", |problem, _| problem.rows() as f64).run(folder.path()).unwrap();
    let [single, double, boaster] = results.runs() else { panic!("{results}") };
    assert!(
        single.refinements_to(1e-100) > double.refinements_to(1e-100)
            && double.refinements_to(1e-9) == Some(0)
    );
    assert_eq!(
        (double.to_active_set, double.to_exact, double.metrics["rows"]),
        (Some(0), Some(0), Some(2.0))
    );
    let (claim, violations) = boaster.first_solve().unwrap();
    assert_eq!((claim, violations.primal), (Claim::Optimal, 1.0.into()));
    assert_eq!((results.is_false_claim(boaster), results.is_false_claim(double)), (true, false));
    assert_eq!((boaster.reached, boaster.to_exact), (true, Some(1)));
    assert_eq!(Results::load(folder.path()).unwrap(), results);
}

#[test]
fn a_denial_is_false_even_if_only_the_exact_finish_shows_it() {
    let denier = || {
        let deny = |_, mut answer: Answer<f64>| {
            answer.claim = Claim::Infeasible;
            Ok(answer)
        };
        AnyOracle::new(tampered(InteriorPoint::<f64>::default(), deny).0)
    };
    let mut settings = Variant::measuring();
    settings.max_refinements = 1;
    let grid =
        Experiment::new().in_process().problem("p", || example("portfolio.qps")).oracle("denier", denier);
    let results = grid.variant(Variant::new("short", settings)).run(tempdir().unwrap().path()).unwrap();
    let run = &results.runs()[0];
    assert!(!run.reached && run.exact_objective.as_ref().unwrap().starts_with("9.1873310416"), "{run:?}");
    assert!(results.is_false_claim(run));
}

#[test]
fn a_killed_experiment_resumes_to_the_same_rows() {
    let folder = tempdir().unwrap();
    let saved = || {
        let files = fs::read_dir(folder.path().join("broken/runs")).into_iter().flatten().flatten();
        let rows = files.filter(|file| file.path().extension().is_some_and(|extension| extension == "json"));
        rows.map(|file| (file.path(), fs::read(file.path()).unwrap())).collect::<Vec<_>>()
    };
    let mut command = Command::new(env!("CARGO_BIN_EXE_qprefine"));
    let mut child = command
        .current_dir(folder.path())
        .args(["compare", "--out", "broken"])
        .stdout(Stdio::null())
        .spawn()
        .unwrap();
    while saved().len() < 15 && child.try_wait().unwrap().is_none() {
        std::thread::sleep(std::time::Duration::from_millis(1));
    }
    child.kill().unwrap();
    child.wait().unwrap();
    let before = saved();
    assert!(!folder.path().join("broken/results.jsonl").exists() && before.len() < 45);

    assert_eq!(run(folder.path(), "compare --out broken").code, 0);
    assert!(before.iter().all(|row| saved().contains(row)), "a run was repeated");
    assert_eq!(run(folder.path(), "compare --out whole --jobs 2").code, 0);
    assert_eq!(timeless(&folder.path().join("broken")), timeless(&folder.path().join("whole")));
}

#[test]
fn a_crash_a_hang_or_an_unreadable_file_is_one_row() {
    for (fault, reason) in [("abort()", "SIGABRT"), ("pause()", "was killed")] {
        let folder = faulty(fault);
        fs::write(folder.path().join("torn.qps"), "ROWS\n N cost\n").unwrap();
        let compared =
            run(folder.path(), "compare . --oracle ./plugin.so dense-active-set --time-limit 1 --out out");
        assert_eq!(compared.code, 0, "{}", compared.err);
        let runs = timeless(&folder.path().join("out"));
        assert_eq!(runs.iter().map(|run| run.reached).collect::<Vec<_>>(), [false, true, false, false]);
        assert!(runs[0].reason.contains(reason) && runs[3].reason.contains("ENDATA"), "{runs:?}");
        assert!(compared.err.contains(reason) && compared.err.contains("ENDATA"), "{}", compared.err);
    }
}

#[test]
fn names_stay_text_in_every_output() {
    let folder = tempdir().unwrap();
    let names = ["<script>", "=1+1", "a_b%c", "$(x)", "it's"].map(|name| format!("{name}.qps"));
    for name in &names {
        fs::copy(example_path("paper.qps"), folder.path().join(name)).unwrap();
    }
    let line = format!("compare {} --oracle dense-active-set --out $(out)", names.join(" "));
    assert_eq!(run(folder.path(), &format!("{line} --slurm 2")).code, 0);
    for task in ["0", "1"] {
        let ran = Command::new("sh")
            .arg(folder.path().join("$(out)/job.sh"))
            .env("SLURM_ARRAY_TASK_ID", task)
            .status();
        assert!(ran.unwrap().success());
    }
    assert_eq!(fs::read_dir(folder.path().join("$(out)/runs")).unwrap().count(), 5);
    assert_eq!(run(folder.path(), &line).code, 0);

    let read = |file: &str| fs::read_to_string(folder.path().join("$(out)").join(file)).unwrap();
    let page = read("report.html");
    assert!(page.contains("&lt;script&gt;") && !page.contains("<script"));
    assert!(read("results.csv").contains("\n'=1+1,dense-active-set,"));
    assert!(
        [r"a\_b\%c", r"\$(x)", r"\textless{}script"].iter().all(|name| read("tables.tex").contains(name))
    );

    fs::remove_file(folder.path().join("$(out)/report.html")).unwrap();
    assert_eq!((run(folder.path(), "report $(out)").code, read("report.html")), (0, page));
}

#[test]
fn a_spec_is_the_same_grid_and_its_mistakes_are_named() {
    let folder = folder_with("portfolio.qps");
    let spec = include_str!("../../examples/grid.toml");
    fs::create_dir(folder.path().join("problems")).unwrap();
    fs::rename(folder.path().join("p.qps"), folder.path().join("problems/p.qps")).unwrap();
    for (text, cause) in [
        (spec.replace("format = 1", "format = 2\nnew = 1"), "format 2 is unknown"),
        (spec.replace("= inf", "= nan"), "`window`: `NaN` is not a number"),
        (spec.replace("= inf", "= -inf"), "`window` must be greater than 1"),
        (spec.replace("time_limit = 10", "memory_limit_gib = -1"), "`memory_limit_gib` must be"),
        (spec.replace("window", "widow"), "unknown field `widow`"),
        (spec.replace("dense-active-set", "dense"), "no plugin `dense`"),
        (spec.replace("[1, 2]", "[1, 1]"), "given twice"),
    ] {
        fs::write(folder.path().join("grid.toml"), text).unwrap();
        let refused = run(folder.path(), "compare grid.toml --out out");
        assert!(refused.code == 2 && refused.err.contains(cause), "{}", refused.err);
    }
    fs::write(folder.path().join("grid.toml"), spec).unwrap();
    assert_eq!(run(folder.path(), "compare grid.toml --out out").code, 0);
    let runs = timeless(&folder.path().join("out"));
    assert_eq!(runs.len(), 3 * 2 * 2);
    assert!(runs.iter().all(|run| !run.settings.window.is_finite()
        && run.settings.max_refinements == if run.variant == "paper" { 50 } else { 100 }));
}

#[test]
fn reference_values_say_how_they_were_proved() {
    let folder = folder_with("portfolio.qps");
    let problem: Problem = Family::Mpc.generate(3, 5);
    let generated = run(folder.path(), "generate mpc --size 3 --seed 5").out;
    assert_eq!(
        qprefine::format::read(generated.as_bytes(), "", &Default::default()).unwrap().problem,
        problem
    );
    let table = run(folder.path(), "reference p.qps").out;
    assert!(
        table.contains("\np\toptimal\t9.187331041617995527817641758168407702833")
            && table.contains("\t6882/749075\t"),
        "{table}"
    );
}

#[test]
fn a_tolerance_of_zero_is_exact_and_a_reference_keeps_out_of_a_comparison() {
    let folder = folder_with("portfolio.qps");
    fs::write(folder.path().join("g.toml"), "format = 1\nproblems = ['p.qps']\nvariants.a.tolerance = 0")
        .unwrap();
    for line in ["compare p.qps --tolerance 0", "compare g.toml"] {
        assert_eq!((run(folder.path(), line).code, run(folder.path(), "reference p.qps").code), (0, 0));
        let runs = timeless(&folder.path().join("qprefine-results"));
        assert_eq!(runs.iter().map(|run| run.status).collect::<Vec<_>>(), [Some(Status::Optimal); 3]);
    }
}

#[test]
fn a_child_makes_no_cell_of_another_grid() {
    let folder = folder_with("portfolio.qps");
    let mut child = Command::new(env!("CARGO_BIN_EXE_qprefine"));
    child.current_dir(folder.path()).args(["compare", "p.qps", "--out", "out"]);
    fs::create_dir_all(folder.path().join("out/runs")).unwrap();
    let ended = child.env("QPREFINE_CELL", "0:out/runs/another.json").output().unwrap();
    assert!(String::from_utf8_lossy(&ended.stderr).contains("must build the same grid"));
    assert!(!folder.path().join("out/runs/another.json").exists());
}
