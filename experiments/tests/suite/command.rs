//! The `qprefine` command, as scripts see it.

use std::fs;
use std::path::Path;
use std::process::Command;

use serde_json::Value;
use tempfile::tempdir;

use crate::{example_path, number};

pub(crate) struct Run {
    pub(crate) code: i32,
    pub(crate) out: String,
    pub(crate) err: String,
}

/// Runs the command in `folder`, with arguments split at spaces.
pub(crate) fn run(folder: &Path, line: &str) -> Run {
    let output = Command::new(env!("CARGO_BIN_EXE_qprefine"))
        .current_dir(folder)
        .args(line.split(' '))
        .output()
        .unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    Run { code: output.status.code().unwrap(), out: text(output.stdout), err: text(output.stderr) }
}

/// A folder that holds one example as `p.qps`.
pub(crate) fn folder_with(name: &str) -> tempfile::TempDir {
    let folder = tempdir().unwrap();
    fs::copy(example_path(name), folder.path().join("p.qps")).unwrap();
    folder
}

#[test]
fn solves_and_verifies_the_example_of_the_paper() {
    let folder = folder_with("paper.qps");
    let solved = run(folder.path(), "solve p.qps --solution s.json");
    assert_eq!(solved.code, 0, "{}", solved.err);
    assert!(solved.err.contains("complement."));
    for line in ["status     optimal", "= 2000001/2000000000000", "x1 = 1/1000000", "x2 = 0"] {
        assert!(solved.out.contains(line), "{}", solved.out);
    }
    assert_eq!(run(folder.path(), "verify p.qps s.json").code, 0);

    let path = folder.path().join("s.json");
    let mut file: Value = serde_json::from_str(&fs::read_to_string(&path).unwrap()).unwrap();
    file["x"]["x2"] = "1e-200".into();
    fs::write(&path, file.to_string()).unwrap();
    let refused = run(folder.path(), "verify p.qps s.json");
    assert_eq!(refused.code, 1);
    assert!(refused.out.contains("does not hold"));
}

#[test]
fn json_has_the_promised_fields() {
    let folder = folder_with("portfolio.qps");
    let solved = run(folder.path(), "solve p.qps --json --tolerance 1e-50 --solution s.json");
    let json: Value = serde_json::from_str(&solved.out).unwrap();
    assert_eq!((solved.code, json["status"].as_str()), (0, Some("approximate")));
    let digits = json["objective_decimal"].as_str().unwrap().split('e').next().unwrap().replace('.', "");
    assert_eq!(digits.len(), 40);
    for kind in ["primal", "dual", "complementarity"] {
        assert!(number(json["violation"][kind].as_str().unwrap()) <= number("1e-50"));
    }
    assert!(
        ["refinements", "backsteps", "resolves", "oracle_iterations"].iter().all(|key| json[key].is_u64())
    );
    assert!(["read", "oracle", "exact", "total"].iter().all(|key| json["seconds"][key].is_f64()));
    assert_eq!(run(folder.path(), "verify p.qps s.json").code, 0);
}

#[test]
fn stopping_short_is_exit_status_1() {
    let folder = folder_with("portfolio.qps");
    let solved = run(folder.path(), "solve p.qps --tolerance 1e-100 --max-refinements 1");
    assert_eq!(solved.code, 1);
    assert!(solved.out.contains("approximate") && solved.err.contains("limit on refinements"));
}

#[test]
fn bad_input_is_exit_status_2_with_its_place_and_cause() {
    let folder = folder_with("paper.qps");
    let text = fs::read_to_string(folder.path().join("p.qps")).unwrap();
    fs::write(folder.path().join("bad.qps"), text.replace("1.000001", "1.5x")).unwrap();
    for (line, causes) in [
        ("solve bad.qps", &["bad.qps", "10", "1.5x"][..]),
        ("solve missing.qps", &["missing.qps"]),
        ("solve p.qps --oracle nonesuch", &["nonesuch"]),
        ("solve p.qps --oracle ./p.qps", &["p.qps"]),
        ("solve p.qps --tolerance -1", &["negative"]),
        ("solve p.qps --solution ./p.qps", &["is the input"]),
        ("solve p.qps --solution nowhere/s.json", &["nowhere"]),
        ("solve p.qps --isolate", &["--oracle"]),
        ("solve p.qps --isolate --oracle auto", &["auto"]),
        ("solve p.qps --precision p7", &["p7", "f64x2", "p8"]),
        ("verify - -", &["only one"]),
        ("verify p.qps p.qps", &["line 1"]),
    ] {
        let failed = run(folder.path(), line);
        assert_eq!((failed.code, failed.out.as_str()), (2, ""), "{line}");
        assert!(causes.iter().all(|cause| failed.err.contains(cause)), "{line}: {}", failed.err);
    }
    assert_eq!(fs::read_to_string(folder.path().join("p.qps")).unwrap(), text);
}

#[test]
fn every_example_in_the_help_works() {
    let (folder, binary) = (tempdir().unwrap(), Path::new(env!("CARGO_BIN_EXE_qprefine")));
    let overview = run(folder.path(), "--help").out;
    let listed = overview.lines().skip_while(|line| *line != "Commands:").skip(1);
    let commands = listed.map_while(|line| line.split_whitespace().next()).filter(|&name| name != "help");
    let helps: Vec<String> = commands.map(|name| run(folder.path(), &format!("{name} --help")).out).collect();
    assert!(helps.len() >= 10);
    for help in [&overview].into_iter().chain(&helps) {
        let examples: Vec<&str> = help.lines().filter(|line| line.starts_with("  qprefine ")).collect();
        assert!(!examples.is_empty(), "{help}");
        for line in examples {
            let mut shell = Command::new("/bin/sh");
            shell.current_dir(folder.path()).env("PATH", binary.parent().unwrap()).args(["-c", line]);
            let ran = shell.output().unwrap();
            assert!(ran.status.success(), "{line}: {}", String::from_utf8_lossy(&ran.stderr));
        }
    }
    assert!(fs::read_to_string(folder.path().join("qprefine.bash")).unwrap().contains("--max-refinements"));
    assert_eq!(run(folder.path(), "--version").out.trim(), concat!("qprefine ", env!("CARGO_PKG_VERSION")));
}

#[test]
fn a_benchmark_has_a_ratio_for_each_peer() {
    let problem = concat!(env!("CARGO_MANIFEST_DIR"), "/examples/problems/portfolio.qps");
    let peers = ["--peer", "clarabel", "--peer", "dense-active-set"];
    let mut command = std::process::Command::new(env!("CARGO_BIN_EXE_qprefine"));
    let output = String::from_utf8(command.args(["benchmark", problem]).args(peers).output().unwrap().stdout);
    for peer in ["Clarabel", "dense-active-set"] {
        let line = format!("over {peer}, which calls 1 of 1 solved: geometric mean ");
        assert!(output.as_ref().unwrap().contains(&line), "{output:?}");
    }
}
