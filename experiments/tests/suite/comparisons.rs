//! A comparison is fair: true errors, claims, like settings, sweeps, and runs that are long or lost.

use std::fs;
use std::path::Path;
use std::process::Command;

use qprefine::certificate::{Certificate, Point};
use qprefine::oracle::{Answer, AnyOracle, Claim, OracleError};
use qprefine::{Problem, Status, verify};
use qprefine_experiments::generate::{Family, Planted};
use qprefine_experiments::{Accuracy, Experiment, Failure, Results, Variant};
use qprefine_oracles::InteriorPoint;
use tempfile::tempdir;

use crate::command::{folder_with, run};
use crate::example;
use crate::mock::tampered;
use crate::plugins::compiled;

/// Our interior point, with its first answer changed.
fn first_changed(change: fn(&mut Answer<f64>)) -> impl Fn() -> AnyOracle + Send + Sync {
    move || {
        let tamper = move |call, mut answer| {
            if call == 0 {
                change(&mut answer);
            }
            Ok(answer)
        };
        AnyOracle::new(tampered(InteriorPoint::<f64>::default(), tamper).0)
    }
}

fn no_refinement() -> Variant {
    let mut settings = Variant::measuring();
    settings.max_refinements = 0;
    Variant::new("once", settings)
}

/// `min ½(x² + y²)` over `x + y = 2e6`, which is 1e12 at `x = y = 1e6`.
fn large() -> Problem {
    let builder = Problem::builder(2).hessian([[1, 0], [0, 1]]);
    builder.sparse_row([(0, 1), (1, 1)], 2_000_000, 2_000_000).nonnegative().build().unwrap()
}

fn read(folder: &Path, file: &str) -> String {
    fs::read_to_string(folder.join(file)).unwrap()
}

fn grid() -> Experiment {
    Experiment::new().in_process()
}

#[test]
fn errors_are_true_and_a_claim_is_judged_relatively_whoever_else_runs() {
    let near = first_changed(|answer| answer.x[..2].copy_from_slice(&[1_000_032.0, 1_000_000.0]));
    let far = first_changed(|answer| answer.x[..2].copy_from_slice(&[500_000.0, 1_000_000.0]));
    let pair = grid().problem("p", large).oracle("near", near).oracle("far", far).variant(no_refinement());
    let folder = tempdir().unwrap();
    let alone = pair.run(folder.path()).unwrap();
    let beside = pair.oracles(["interior-point"]).run(tempdir().unwrap().path()).unwrap();
    for results in [&alone, &beside] {
        let [near, far, ..] = results.runs() else { panic!("{results}") };
        assert_eq!((results.is_false_claim(near), results.is_false_claim(far)), (false, true));
        let errors = near.first_errors.unwrap();
        assert_eq!((errors.primal, errors.x_error), (32.0.into(), Some(32.0.into())));
        assert_eq!(errors.objective_error, Some(32_000_512.0.into()));
        assert_eq!(far.value("objective_error"), Some(0.375));
        let traits = near.truth.as_ref().unwrap().traits;
        assert_eq!((traits.unique, traits.degenerate), (Some(true), Some(false)));
    }
    assert!(beside.runs()[2].value("x_error").unwrap() < 1e-3);
    assert_eq!(fs::read_dir(folder.path().join("references")).unwrap().count(), 1);
    let tables = read(folder.path(), "tables.md");
    assert!(
        tables.contains("| solver | solved | refinement limit |")
            && tables.contains("| p | far | optimal | optimal |"),
        "{tables}"
    );
}

#[test]
fn small_dual_residuals_do_not_add_up_to_a_false_claim() {
    // Each reduced cost is within 1e-3 of the largest cost, which is all that a loose solver promises.
    let shallow = || {
        let cost = (0..50).map(|j| if j == 0 { -1000 } else { 1 });
        Problem::builder(50).cost(cost).nonnegative().bound(0, 0, 1).build().unwrap()
    };
    let loose = first_changed(|answer| answer.x[1..].fill(1.0));
    let grid = grid().problem("p", shallow).oracle("loose", loose).variant(no_refinement());
    let results = grid.run(tempdir().unwrap().path()).unwrap();
    let run = &results.runs()[0];
    assert_eq!(run.first_solve().unwrap().0, Claim::Optimal);
    assert!(run.value("objective_error").unwrap() > 0.048 && !results.is_false_claim(run));
}

#[test]
fn no_claim_is_false_without_a_firm_verdict_and_x_has_no_error_unless_unique() {
    let deny = || first_changed(|answer| answer.claim = Claim::Infeasible);
    let flat =
        || Problem::builder(2).cost([1, 1]).sparse_row([(0, 1), (1, 1)], 1, 1).nonnegative().build().unwrap();
    let both = || {
        grid().problem("rounded", || example("covariance.qps")).problem("flat", flat).oracle("deny", deny())
    };
    let results = both().run(tempdir().unwrap().path()).unwrap();
    let [rounded, flat] = results.runs() else { panic!("{results}") };
    assert!(rounded.truth.as_ref().unwrap().rounding_matters && !results.is_false_claim(rounded));
    assert!(results.is_false_claim(flat) && flat.truth.as_ref().unwrap().traits.unique == Some(false));
    assert!(flat.first_errors.unwrap().x_error.is_none() && flat.value("error").is_none());
    let unjudged = both().without_references().run(tempdir().unwrap().path()).unwrap();
    assert!(unjudged.runs().iter().all(|run| run.truth.is_none() && !unjudged.is_false_claim(run)));
}

#[test]
fn a_quick_failure_has_no_time_and_an_unreadable_file_counts_against_nobody() {
    let folder = tempdir().unwrap();
    fs::write(folder.path().join("torn.qps"), "ROWS\n N cost\n").unwrap();
    let refuse = |_, _| Err(OracleError::Unsupported("no".into()));
    let refuser = move || AnyOracle::new(tampered(InteriorPoint::<f64>::default(), refuse).0);
    let grid =
        grid().paths([folder.path()]).problem("p", large).oracle("refuser", refuser).time_limit(7777.0);
    let results = grid.run(folder.path()).unwrap();
    assert_eq!(results.runs()[0].failure, Some(Failure::Unreadable));
    let tables = read(folder.path(), "tables.md");
    assert!(!tables.contains("\\> 10 s") && !tables.contains("7777.0"), "{tables}");
    assert!(
        tables.contains("| refuser | all | 0/1 | - |")
            && tables.contains("| torn | refuser | unreadable file |"),
        "{tables}"
    );
}

#[test]
fn the_report_states_the_method_and_plots_work_against_precision() {
    let folder = folder_with("portfolio.qps");
    let line =
        "compare p.qps --oracle interior-point dense-active-set --time-limit 17 --accuracy default 1e-3 1e-9";
    for (flag, start) in [("", "| hot |"), (" --cold", "| cold |")] {
        let compared = run(folder.path(), &format!("{line}{flag}"));
        assert_eq!(compared.code, 0, "{}", compared.err);
        let tables = read(folder.path(), "qprefine-results/tables.md");
        let row =
            tables.lines().find(|row| row.starts_with("| dense-active-set at 1e-3 |") && row.contains('='));
        assert!(row.unwrap().contains(start), "{tables}");
        assert!(
            ["| 17 s |", "shifted by 0.01 s", "only against a proved verdict"]
                .iter()
                .all(|text| tables.contains(text))
        );
    }
    let out = folder.path().join("qprefine-results");
    let results = Results::load(&out).unwrap();
    let [usual, loose, tight, ..] = results.runs() else { panic!("{results}") };
    assert_eq!((usual.accuracy, tight.accuracy), (Some(Accuracy::Default), Some(1e-9.into())));
    assert!(loose.info != tight.info && loose.value("error") > tight.value("error"));
    assert_eq!(read(&out, "plots/work-precision.csv").lines().count(), 1 + 2 * 2);
    for plot in fs::read_dir(out.join("plots")).unwrap() {
        assert!(plot.unwrap().path().with_extension("csv").exists());
    }
    for accuracy in ["0", "-1", "2", "nan", "best"] {
        let refused = run(folder.path(), &format!("compare p.qps --accuracy {accuracy}"));
        assert!(refused.code == 2 && refused.err.contains("between 0 and 1"), "{}", refused.err);
    }
}

#[test]
fn any_value_is_plotted_against_any_parameter_over_seeds() {
    let mut sweep =
        grid().oracles(["interior-point"]).metric("width", |problem, _| problem.variables() as f64);
    for size in [4, 6] {
        sweep = sweep.planted(&Planted::new(size), 1..=3);
    }
    let folder = tempdir().unwrap();
    let results = sweep.run(folder.path()).unwrap();
    assert_eq!(
        read(folder.path(), "plots/sweep-width-size.csv"),
        "solver,size,width,least,most,values,runs\ninterior-point,4.0,4.0,4.0,4.0,3,3\ninterior-point,6.0,6.0,6.0,6.0,3,3\n"
    );
    assert!(read(folder.path(), "tables.md").contains("| interior-point | width | 6/6 | 4 | 5 | 5 | 6 |"));
    let seeds = results.plot("seed", "rows", folder.path()).unwrap().with_extension("csv");
    assert!(fs::read_to_string(seeds).unwrap().contains("interior-point,3.0,2.0,1.0,3.0,3,3"));
    let refused = run(folder.path(), "report . --plot x_eror size");
    assert!(refused.code == 2 && refused.err.contains("x_error"), "{}", refused.err);
    let stray = grid().generated(Family::Svm, 4, [1]).parameters("svm", [("a", 1.0)]).run(folder.path());
    assert!(stray.unwrap_err().to_string().contains("no problem of the grid"));
}

#[test]
fn a_generator_gives_its_planted_solution_and_a_spec_checks_its_options() {
    let mut recipe = Planted::new(12);
    (recipe.unit_digits, recipe.dependent_rows, recipe.singularity) = (3, 2, 0.3);
    let (problem, value, planted) = recipe.generate_with_solution(5);
    let point = Point::from_rationals(&planted.x, &planted.y.unwrap());
    assert_eq!(verify(&problem, Certificate::new(Status::Optimal, point)).unwrap().objective(), Some(&value));

    let folder = tempdir().unwrap();
    let generated =
        run(folder.path(), "generate planted --size 9 --rows 2 --singularity 50 --solution s.json");
    fs::write(folder.path().join("p.qps"), generated.out).unwrap();
    assert_eq!(run(folder.path(), "verify p.qps s.json").code, 0);
    for (options, cause) in [
        ("family = 'svm', rows = 2", "`rows` is for the family `planted`"),
        ("family = 'planted', degeneracy = [0, 50]", "from 0 to 1"),
        ("family = 'planted', rows = []", "empty list"),
        ("family = 'planted', condition_digits = -1", "in the option's range"),
    ] {
        let spec = folder.path().join("g.toml");
        fs::write(&spec, format!("format = 1\ngenerate = [{{ size = 4, seeds = [1], {options} }}]")).unwrap();
        let refusal = Experiment::from_toml(spec).err().unwrap().to_string();
        assert!(refusal.contains(cause), "{refusal}");
    }
}

#[test]
fn a_run_that_is_killed_from_outside_is_repeated_and_never_saved() {
    let fault = r#"-DFAULT=if (unlink("once") == 0 || access("always", F_OK) == 0) raise(SIGTERM)"#;
    let folder = compiled("experiments/tests/suite/data/faulty.c", &["-include", "signal.h", fault]);
    let (line, out) =
        ("compare p.qps --oracle ./plugin.so --tolerance 1e-9 --out out", folder.path().join("out"));
    fs::write(folder.path().join("always"), "").unwrap();
    assert_eq!(run(folder.path(), line).code, 0);
    assert_eq!(Results::load(&out).unwrap().runs()[0].failure, Some(Failure::Killed));
    assert_eq!(fs::read_dir(out.join("runs")).unwrap().count(), 0);

    fs::rename(folder.path().join("always"), folder.path().join("once")).unwrap();
    assert_eq!((run(folder.path(), line).code, run(folder.path(), line).code), (0, 0));
    assert!(Results::load(&out).unwrap().runs()[0].record.is_some());
    let log = read(&out, "progress.log");
    assert!(log.matches("and is repeated").count() == 3 && log.contains("1 reused, 0 to make"), "{log}");
}

#[test]
fn slurm_splits_by_problem_within_the_array_size_and_its_folder_reports_on_the_way() {
    let folder = tempdir().unwrap();
    let scontrol = folder.path().join("scontrol");
    fs::write(&scontrol, "#!/bin/sh\necho 'MaxArraySize            = 3'\n").unwrap();
    assert!(Command::new("chmod").arg("+x").arg(&scontrol).status().unwrap().success());
    let spec = "format = 1\ngenerate = [{ family = 'svm', size = 4, seeds = [1, 2, 3, 4] }]";
    fs::write(folder.path().join("g.toml"), spec).unwrap();
    let mut command = Command::new(env!("CARGO_BIN_EXE_qprefine"));
    command.current_dir(folder.path()).env("PATH", folder.path());
    assert!(
        command
            .args(["compare", "g.toml", "--out", "out", "--slurm", "50"])
            .output()
            .unwrap()
            .status
            .success()
    );
    let out = folder.path().join("out");
    let script = read(&out, "job.sh");
    assert!(script.contains("--array=0-2\n") && !script.contains("/dev/null"), "{script}");
    assert!(run(folder.path(), "report out").err.contains("no run has ended yet"));

    assert!(
        Command::new("sh")
            .arg(out.join("job.sh"))
            .env("SLURM_ARRAY_TASK_ID", "1")
            .status()
            .unwrap()
            .success()
    );
    assert!(read(&out, "task-1.log").contains("3/3 svm-4-2 by "));
    assert!(run(folder.path(), "report out").out.contains("Unfinished: 3 of 12 runs"));
    assert!(read(&out, "report.html").contains("Unfinished"));
    let so_far = Results::so_far(&out).unwrap();
    assert!(so_far.runs().len() == 3 && so_far.runs().iter().all(|run| run.problem == "svm-4-2"));
    assert_eq!(run(folder.path(), "compare g.toml --out out").code, 0);
    assert!(read(&out, "progress.log").contains("3 reused, 9 to make"));
    assert!(!run(folder.path(), "report out").out.contains("Unfinished"));
}

#[test]
#[ignore = "needs pdflatex"]
fn the_latex_compiles_with_awkward_names() {
    let mut awkward = grid().oracle("[a]*_#\\", first_changed(|_| ())).metric("σ & %", |_, _| 1.0);
    for name in ["a_b%c$(x)", "[1]{~^}", "ñ ß þ λ 问题 🙂", "\"q\" !` a--b <|>", "new\nline"] {
        awkward = awkward.problem(name, large);
    }
    let folder = tempdir().unwrap();
    awkward.generated(Family::Svm, 2, 0..60).run(folder.path()).unwrap();
    let fragment = r"\documentclass{article}\let\toprule\hline\let\midrule\hline\let\bottomrule\hline
        \begin{document}\input{tables.tex}\end{document}";
    fs::write(folder.path().join("paper.tex"), fragment).unwrap();
    for file in ["report.tex", "paper.tex"] {
        let mut latex = Command::new("pdflatex");
        let ended = latex
            .current_dir(folder.path())
            .args(["-halt-on-error", "-interaction=nonstopmode", file])
            .output()
            .unwrap();
        assert!(ended.status.success(), "{}", String::from_utf8_lossy(&ended.stdout));
    }
}
