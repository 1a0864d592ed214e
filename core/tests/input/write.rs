//! The QPS writer loses nothing, or says why it would.

use qprefine::format::{ReadOptions, WriteError, read, write_qps};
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

const VALUES: [&str; 9] = ["-123456789.0123456789", "-2", "-1/3", "0", "0", "1e-400", "0.1", "1", "7e19"];

pub(crate) fn random_problem(rng: &mut ChaCha8Rng) -> Problem {
    let (n, m) = (rng.random_range(0..5), rng.random_range(0..5));
    let value = |rng: &mut ChaCha8Rng| *VALUES.choose(rng).unwrap();
    let side = |rng: &mut ChaCha8Rng, absent| if rng.random_bool(0.3) { absent } else { value(rng) };
    let names = NAMES.choose(rng).unwrap();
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
        let (lower, upper) = if crossed { (upper, lower) } else { (lower, upper) };
        builder = builder.row((0..n).map(|_| value(rng)), lower, upper);
    }
    builder.build().unwrap()
}

#[test]
fn what_is_written_reads_back_equal_and_without_warnings() {
    let mut rng = ChaCha8Rng::seed_from_u64(4);
    for _ in 0..2000 {
        let (problem, mut bytes) = (random_problem(&mut rng), Vec::new());
        write_qps(&problem, &mut bytes).unwrap();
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
    assert!(matches!(refusal(new().row([1, 1], "-6e19", "6e19")), WriteError::ReadsAsInfinite(_)));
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
