//! Answers as people read them: values, the table, the summary and the progress.

use std::fs;

use qprefine::certificate::Limit;
use qprefine::format::{read_answer, read_solution, write_values};
use qprefine::{Problem, Sense, Settings, Solution};

use crate::command::{folder_with, run};
use crate::number;

fn table(problem: &Problem, solution: &Solution) -> String {
    let mut table = Vec::new();
    write_values(problem, solution, &mut table).unwrap();
    String::from_utf8(table).unwrap()
}

#[test]
fn values_multipliers_and_active_sides_are_those_worked_by_hand() {
    // With x₂ = 0 and 3x₁ = 1, the gradient is (10/3, −1), so y = 10/9 and z₂ = −1 − 10/9.
    let builder = Problem::builder(2).sense(Sense::Maximize).hessian([[-2, 0], [0, 0]]).cost([4, -1]);
    let problem = builder.at_most([3, 1], 1).at_least(["1/2", "1"], -5).nonnegative().build().unwrap();
    let solution = qprefine_oracles::solve(&problem);
    assert_eq!((solution.x_f64(), solution.y_f64()), (vec![1.0 / 3.0, 0.0], vec![10.0 / 9.0, 0.0]));
    assert_eq!(solution.objective_f64(), Some(11.0 / 9.0));
    assert_eq!(solution.reduced_costs(&problem), ["0", "-19/9"].map(number));
    assert_eq!(solution.activities(&problem), ["1", "1/6"].map(number));
    assert_eq!(solution.active_set(&problem), Some(vec![Limit::RowUpper(0), Limit::VariableLower(1)]));
    assert_eq!(
        table(&problem, &solution),
        "kind,name,value,multiplier,active\n\
         variable,x1,0.33333333333333333333,0,no\n\
         variable,x2,0,-2.1111111111111111111,lower\n\
         row,r1,1,1.1111111111111111111,upper\n\
         row,r2,0.16666666666666666667,0,no\n"
    );
    let other = Problem::builder(3).build().unwrap();
    assert!(solution.activities(&other).is_empty() && solution.active_set(&other).is_none());
    assert!(write_values(&other, &solution, Vec::new()).is_err());

    let refiner = qprefine_oracles::refiner().settings(Settings::to_tolerance(1e-20));
    let approximate = refiner.solve(&problem).unwrap().solution;
    assert!(table(&problem, &approximate).lines().skip(1).all(|line| line.ends_with(',')));
}

#[test]
fn names_stay_text_and_the_table_reads_back() {
    let names = ["=1+1", "a,\"b\"", "c;=d"];
    let builder = Problem::builder(3).variable_names(names).cost([1, 2, 3]).nonnegative();
    let problem = builder.equal([4, 1, 1], 1).build().unwrap();
    let table = table(&problem, &qprefine_oracles::solve(&problem));
    for part in [",'=1+1,", ",\"a,\"\"b\"\"\",", ",\"c;=d\",", "row,r1,1,0.25,both"] {
        assert!(table.contains(part), "{table}");
    }
    let answer = read_answer(&problem, table.as_bytes()).unwrap();
    assert_eq!((answer.x, answer.y), (["0.25", "0", "0"].map(number).into(), Some(vec![number("0.25")])));
}

#[test]
fn the_summary_says_what_it_leaves_out_and_when_the_optimum_is_not_unique() {
    let folder = folder_with("portfolio.qps");
    let unique = run(folder.path(), "solve p.qps --solution s.csv");
    assert!(unique.err.contains("use --values") && !unique.out.contains("unique"));
    let sum: Vec<String> = (0..21).map(|j| format!("x{j}")).collect();
    fs::write(folder.path().join("p.lp"), format!("min\n{0}\nst\n{0} >= 1\nend\n", sum.join(" + "))).unwrap();
    let flat = run(folder.path(), "solve p.lp --values v.csv").out;
    assert!(["not unique", "21 variables", "--values"].iter().all(|part| flat.contains(part)), "{flat}");
    assert_eq!(fs::read_to_string(folder.path().join("v.csv")).unwrap().lines().count(), 23);
    for flags in ["--values p.lp", "--values - --solution -", "--values a --solution ./a"] {
        assert_eq!(run(folder.path(), &format!("solve p.lp {flags}")).code, 2, "{flags}");
    }
}

#[test]
fn a_run_of_rejected_rounds_is_counted_unless_all_are_asked_for() {
    let folder = folder_with("portfolio.qps");
    let line = "solve p.qps --oracle interior-point --precision p8 --tolerance 1e-100 --window inf";
    let count = |text: &str| text.matches("rejected:").count();
    let (brief, all) = (run(folder.path(), line).err, run(folder.path(), &format!("{line} --verbose")).err);
    let hidden = brief.lines().filter_map(|line| line.trim().strip_prefix("and ")?.split(' ').next());
    let hidden: usize = hidden.map(|count| count.parse::<usize>().unwrap()).sum();
    assert!(hidden > 0 && count(&brief) + hidden == count(&all), "{brief}\n{all}");
}

#[test]
fn a_wrong_solution_file_is_told_its_key_and_what_that_takes() {
    let problem = Problem::builder(1).build().unwrap();
    for (text, parts) in [
        (r#"{"x": {"x1": 0.25}}"#, &["`x`", "\"x1\"", "numbers in quotes", "line 1"][..]),
        (r#"{"x": {"x1": "one"}}"#, &["`x`", "\"x1\"", "a decimal or a fraction"]),
        (r#"{"y": [1]}"#, &["`y`", "names of rows"]),
        (r#"{"objective": 1}"#, &["`objective`", "a number in quotes"]),
        (r#"{"format": "1"}"#, &["`format`", "without quotes"]),
        (r#"{"status": "good"}"#, &["`status`", "`infeasible`"]),
        (r#"{"violation": {"primal": "0"}}"#, &["`violation`", "`dual`"]),
        (r#"{"nearby": {"size": 1}}"#, &["`nearby`", "`size` in quotes"]),
        (r#"{"format": 1}"#, &["`status` is missing", "\"optimal\""]),
    ] {
        let error = read_solution(&problem, text.as_bytes()).unwrap_err().to_string();
        assert!(parts.iter().all(|part| error.contains(part)), "{error}");
        assert_eq!(error.matches(" at line ").count(), 1, "{error}");
    }
}
