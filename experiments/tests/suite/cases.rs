//! Small files of the kinds that break other solvers and readers, through the command.

use std::fs;
use std::path::Path;

use serde_json::Value;

use crate::command::run;

#[test]
fn every_row_of_the_table_holds() {
    let cases = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/suite/data/cases");
    let table = fs::read_to_string(cases.join("expected.tsv")).unwrap();
    let rows: Vec<Vec<&str>> = table.lines().skip(1).map(|line| line.split('\t').collect()).collect();
    assert_eq!(rows.len(), fs::read_dir(&cases).unwrap().count() - 1);
    for row in rows {
        let (file, status, objective) = (row[0], row[1], row[2]);
        let folder = tempfile::tempdir().unwrap();
        fs::copy(cases.join(file), folder.path().join(file)).unwrap();
        let solved = run(folder.path(), &format!("solve {file} --solution s.json"));
        if status == "refuse" {
            assert!(solved.code == 2 && solved.err.contains(&format!("{file}:")), "{file}: {}", solved.err);
            continue;
        }
        assert_eq!(solved.code, 0, "{file}: {}", solved.err);
        let solution: Value =
            serde_json::from_str(&fs::read_to_string(folder.path().join("s.json")).unwrap()).unwrap();
        assert_eq!(solution["status"], status, "{file}");
        assert!(objective == "-" || solution["objective"] == objective, "{file}: {}", solution["objective"]);
        assert_eq!(run(folder.path(), &format!("verify {file} s.json")).code, 0, "{file}");
    }
}
