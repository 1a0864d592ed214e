//! The writers lose nothing, or say why they would.

use qprefine::format::{ReadOptions, WriteError, read, write_lp, write_qps};
use qprefine::problem::Builder;
use qprefine::{Integer, Problem, Sense};
use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::q;

/// Names that could be taken for something else, in a free file and in a fixed one.
const NAMES: [[&str; 10]; 2] = [
    ["OBJ", "OBJ1", "RHS", "BOUND", "$x", "*", "1", "'MARKER'", "ENDATA", "a_rather_long_näme"],
    ["Z 0", "a b", "RHS", "BOUND", "$x y", "x $y", "1", "'MARKER'", "é  12345", "a 1 b 2"],
];

/// The same for an LP file.
const LP_NAMES: [[&str; 10]; 2] = [
    ["obj", "End", "st", "free", "Subject", "to", "bounds", "max", "semi", "general"],
    [
        "e1",
        "E",
        "inflow",
        "z[1,-2]",
        "bin[1]",
        "c1",
        "x/2",
        "né(1)",
        "$",
        "a_name_so_long_that_two_of_them_fill_a_whole_line",
    ],
];

const VALUES: [&str; 9] = ["-123456789.0123456789", "-2", "-1/3", "0", "0", "1e-400", "0.1", "1", "7e19"];

pub(crate) fn random_problem(rng: &mut ChaCha8Rng) -> Problem {
    random_problem_with(rng, &NAMES, false)
}

fn random_problem_with(rng: &mut ChaCha8Rng, names: &[[&str; 10]], may_cross: bool) -> Problem {
    let (n, m) = (rng.random_range(0..5), rng.random_range(0..5));
    let value = |rng: &mut ChaCha8Rng| *VALUES.choose(rng).unwrap();
    let side = |rng: &mut ChaCha8Rng, absent| if rng.random_bool(0.3) { absent } else { value(rng) };
    let names = names.choose(rng).unwrap();
    let mut builder = Problem::builder(n)
        .name(*["", "two  words"].choose(rng).unwrap())
        .sense(*[Sense::Minimize, Sense::Maximize].choose(rng).unwrap())
        .constant(value(rng))
        .cost((0..n).map(|_| value(rng)))
        .sparse_hessian((0..n).flat_map(|j| (0..=j).map(move |i| (i, j))).map(|(i, j)| (i, j, value(rng))))
        .variable_names(names.choose_multiple(rng, n))
        .row_names(names.choose_multiple(rng, m));
    for j in 0..n {
        builder = builder.bound(j, side(rng, "-inf"), side(rng, "inf"));
    }
    for _ in 0..m {
        let (lower, upper) = (side(rng, "-inf"), side(rng, "inf"));
        let crossed = lower != "-inf" && upper != "inf" && q(lower) > q(upper);
        let (lower, upper) = if crossed && !may_cross { (upper, lower) } else { (lower, upper) };
        builder = builder.row((0..n).map(|_| value(rng)), lower, upper);
    }
    builder.build().unwrap()
}

#[test]
fn what_is_written_reads_back_equal_and_without_warnings() {
    let mut rng = ChaCha8Rng::seed_from_u64(4);
    for is_lp in [false, true].repeat(2000) {
        let problem = random_problem_with(&mut rng, if is_lp { &LP_NAMES } else { &NAMES }, is_lp);
        let mut bytes = Vec::new();
        if is_lp { write_lp(&problem, &mut bytes) } else { write_qps(&problem, &mut bytes) }.unwrap();
        let text = String::from_utf8_lossy(&bytes);
        let loaded =
            read(&bytes[..], "copy", &ReadOptions::default()).unwrap_or_else(|e| panic!("{text}{e}"));
        assert_eq!((loaded.problem, loaded.warnings), (problem, vec![]), "{text}");
    }
}

#[test]
fn short_names_and_numbers_keep_to_the_fixed_columns() {
    let problem = Problem::builder(1).hessian([[2]]).cost(["0.1"]).row([1], 1, 3).build().unwrap();
    let mut bytes = Vec::new();
    write_qps(&problem, &mut bytes).unwrap();
    let expected = "\
NAME
ROWS
 N  OBJ
 G  r1
COLUMNS
    x1        OBJ                0.1
    x1        r1                   1
RHS
    RHS       r1                   1
RANGES
    RANGE     r1                   2
BOUNDS
 FR BOUND     x1
QUADOBJ
    x1        x1                   2
ENDATA
";
    assert_eq!(String::from_utf8(bytes).unwrap(), expected);
}

#[test]
fn what_the_format_cannot_hold_is_not_written() {
    let refusal = |builder: Builder| {
        let mut bytes = Vec::new();
        let error = write_qps(&builder.build().unwrap(), &mut bytes).unwrap_err();
        assert!(bytes.is_empty());
        error
    };
    let new = || Problem::builder(2);
    assert!(matches!(refusal(new().bound(1, 0, "1e20")), WriteError::ReadsAsInfinite(name) if name == "x2"));
    assert!(matches!(refusal(new().row([1, 1], "-5e19", "5e19")), WriteError::ReadsAsInfinite(_)));
    assert!(matches!(refusal(new().row([1, 1], 2, 1)), WriteError::CrossedSides(name) if name == "r1"));
    assert!(matches!(refusal(new().constant(Integer::from(3).pow(220_000))), WriteError::NumberTooLong(_)));
    assert!(matches!(refusal(new().name("a\nROWS")), WriteError::Name(_)));
    for name in ["", " a", "a\tb"] {
        assert!(matches!(refusal(new().variable_names([name, "y"])), WriteError::Name(bad) if bad == name));
    }
    assert!(matches!(
        refusal(new().variable_names(["a b", "123456789"])),
        WriteError::BlankAndLongName { .. }
    ));
    assert!(matches!(write_qps(&new().build().unwrap(), &mut [0; 8][..]), Err(WriteError::Io(_))));
}

#[test]
fn an_lp_file_names_every_variable_in_its_objective() {
    let problem = Problem::builder(2).hessian([[2, -1], [-1, 0]]).cost(["0", "0.1"]).constant(-3);
    let problem = problem.name("p").row([0, 1], 1, 3).at_most([0, 0], 1).bound(0, 0, "inf").build().unwrap();
    let mut bytes = Vec::new();
    write_lp(&problem, &mut bytes).unwrap();
    let expected = "\
\\Problem name: p
Minimize
 obj: + 0 x1 + 0.1 x2 + [ + 2 x1 ^ 2 - 2 x1 * x2 ] / 2 - 3
Subject To
 r1: 1 <= + 1 x2 <= 3
 r2: + 0 x1 <= 1
Bounds
 x2 free
End
";
    assert_eq!(String::from_utf8(bytes).unwrap(), expected);
}

#[test]
fn what_an_lp_file_cannot_hold_is_not_written() {
    let refusal = |builder: Builder| {
        let mut bytes = Vec::new();
        let error = write_lp(&builder.build().unwrap(), &mut bytes).unwrap_err();
        assert!(bytes.is_empty());
        error
    };
    let new = || Problem::builder(1);
    assert!(matches!(refusal(new().bound(0, 0, "1e20")), WriteError::ReadsAsInfinite(name) if name == "x1"));
    assert!(matches!(refusal(new().constant(Integer::from(3).pow(220_000))), WriteError::NumberTooLong(_)));
    assert!(matches!(refusal(new().name("a\nEnd")), WriteError::Name(_)));
    for name in ["", "a b", "a-b", "1a", ".a", "Inf", "nan", "a[1", "a:", "a\\b"] {
        assert!(matches!(refusal(new().variable_names([name])), WriteError::LpName(bad) if bad == name));
        assert!(matches!(refusal(new().equal([1], 1).row_names([name])), WriteError::LpName(_)));
    }
}
