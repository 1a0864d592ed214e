//! `qprefine convert`.

use std::fs;

use qprefine::format::{ReadOptions, read_path};

use crate::command::{folder_with, run};
use crate::example;

#[test]
fn a_problem_survives_a_chain_of_conversions() {
    let folder = folder_with("portfolio.qps");
    let path = |name| folder.path().join(name);
    for line in ["convert p.qps a.LP", "convert a.LP b.lp.gz", "convert b.lp.gz c.lp --to qps"] {
        let converted = run(folder.path(), line);
        assert_eq!((converted.code, converted.err.as_str()), (0, ""));
    }
    assert!(fs::read(path("b.lp.gz")).unwrap().starts_with(b"\x1f\x8b"));
    assert!(fs::read(path("c.lp")).unwrap().starts_with(b"NAME"));
    assert_eq!(read_path(path("c.lp"), &ReadOptions::default()).unwrap().problem, example("portfolio.qps"));
    assert_eq!(run(folder.path(), "convert c.lp - --to lp").out, fs::read_to_string(path("a.LP")).unwrap());
}

#[test]
fn a_refusal_names_the_way_out_and_changes_no_file() {
    let folder = tempfile::tempdir().unwrap();
    let text =
        "OBJSENSE MAX\nROWS\n N z\n L 1\nCOLUMNS\n a-b z 3 1 2\nRHS\n z 5\nQUADOBJ\n a-b a-b -1\nENDATA";
    fs::write(folder.path().join("p.qps"), text).unwrap();
    for (output, cause) in [("p.qps", "is the input"), ("-", "--to"), ("a.txt", "--to"), ("a.lp", "--rename")]
    {
        let refused = run(folder.path(), &format!("convert p.qps {output}"));
        assert!(refused.code == 2 && refused.err.contains(cause), "{}", refused.err);
    }
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
    assert_eq!(fs::read_to_string(folder.path().join("p.qps")).unwrap(), text);
    assert_eq!(
        run(folder.path(), "convert p.qps - --to lp --rename").out,
        "Maximize\n obj: + 3 x1 + [ - 1 x1 ^ 2 ] / 2 - 5\nSubject To\n r1: + 2 x1 <= 0\nBounds\nEnd\n"
    );
}
