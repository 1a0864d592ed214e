//! qpbenchmark's `.npz` and `.mat` files. `samples/arrays/write.py` has written the samples.

use std::io::Write;

use flate2::{Compression, write::GzEncoder};
use qprefine::Problem;
use qprefine::format::{Loaded, ReadError, ReadErrorKind, ReadOptions, read};

use crate::{entries, q, spans};

fn sample(name: &str) -> Vec<u8> {
    std::fs::read(format!("{}/tests/input/samples/arrays/{name}", env!("CARGO_MANIFEST_DIR"))).unwrap()
}

fn load(bytes: &[u8]) -> Result<Loaded, ReadError> {
    read(bytes, "file", &ReadOptions::default())
}

fn problem(name: &str) -> Problem {
    let loaded = load(&sample(name)).unwrap();
    assert_eq!(loaded.warnings, [], "{name}");
    loaded.problem
}

#[test]
fn every_layout_gives_the_exact_doubles() {
    let dense = problem("dense.npz");
    assert_eq!(entries(dense.hessian()), "0,0=4 0,1=1 1,1=2 2,2=0.5");
    assert_eq!(dense.cost(), ["3602879701896397/36028797018963968", "-2", "3"].map(q));
    assert_eq!(entries(dense.matrix()), "0,0=1 2,0=1 0,1=2 1,1=-3 1,2=1 2,2=-1");
    assert_eq!(spans(dense.row_bounds()), "..4 .. 1..1");
    assert_eq!(spans(dense.variable_bounds()), "0.. ..5 -1..2");
    for name in ["csc.npz", "sparse.npz", "types.npz"] {
        assert_eq!(problem(name), dense, "{name}");
    }
    let mut gzip = GzEncoder::new(Vec::new(), Compression::default());
    gzip.write_all(&sample("dense.npz")).unwrap();
    assert_eq!(load(&gzip.finish().unwrap()).unwrap().problem, dense);

    let with_constant = dense.into_builder().constant(7).build().unwrap();
    for name in ["dense.mat", "sparse.mat"] {
        assert_eq!(problem(name), with_constant, "{name}");
    }
}

#[test]
fn none_is_an_absent_part() {
    for name in ["free.npz", "old.npz"] {
        let free = problem(name);
        assert_eq!((free.rows(), spans(free.variable_bounds()).as_str()), (0, ".. .. .."));
    }
}

#[test]
fn only_a_final_identity_becomes_bounds() {
    let rows = problem("rows.mat");
    assert_eq!(spans(rows.row_bounds()), "-1..2 ..5 0.. 1..1 .. ..4");
    assert_eq!(spans(rows.variable_bounds()), ".. .. ..");
}

#[test]
fn the_option_decides_what_is_infinite() {
    let mut options = ReadOptions::default();
    options.infinity = Some("none".parse().unwrap());
    let loaded = read(&sample("dense.mat")[..], "file", &options).unwrap();
    assert_eq!(loaded.problem.variable_bounds()[0].upper, Some(q("1e20")));
}

#[test]
fn a_triangle_and_rounding_get_a_warning() {
    let triangle = load(&sample("triangle.npz")).unwrap();
    assert_eq!(triangle.problem, problem("dense.npz"));
    assert!(triangle.warnings[0].to_string().starts_with("file: `P` is triangular"));
    let rounded = load(&sample("rounded.npz")).unwrap();
    assert_eq!(rounded.problem.hessian().values()[1], q("4503599627370497/4503599627370496"));
    assert!(rounded.warnings[0].message.contains("P[0, 1]"));
}

#[test]
fn refusals_name_the_array_and_the_cause() {
    for (name, kind, cause) in [
        ("asymmetric.npz", ReadErrorKind::Ambiguous, "P[0, 1] has no equal mirror image"),
        ("nan.npz", ReadErrorKind::Number, "`h`: its entry at (0, 1)"),
        ("infinite.npz", ReadErrorKind::Number, "`q` holds inf"),
        ("short.npz", ReadErrorKind::Syntax, "`lb` is 1 by 2"),
        ("sideless.npz", ReadErrorKind::Syntax, "`G` is given without `h`"),
        ("other.npz", ReadErrorKind::Unsupported, "(.npz): the array \"C\""),
        ("call.npz", ReadErrorKind::Unsupported, "getcwd"),
        ("objects.npz", ReadErrorKind::Unsupported, "`q`: its entries are Python objects"),
        ("huge.npz", ReadErrorKind::Limit, "`A`: an array may have at most"),
        ("complex.mat", ReadErrorKind::Unsupported, "`q`: its numbers are complex"),
        ("other.mat", ReadErrorKind::Unsupported, "(.mat): the array \"model\""),
    ] {
        let error = load(&sample(name)).unwrap_err();
        assert!(error.kind == kind && error.message.contains(cause), "{name}: {error}");
    }
    assert!(load(b"MATLAB 7.3 MAT-file").unwrap_err().message.contains("save it with -v7"));
}

#[test]
fn a_member_that_declares_too_many_bytes_is_not_unpacked() {
    let mut bytes = sample("sparse.npz");
    let entry = bytes.windows(4).position(|window| window == b"PK\x01\x02").unwrap();
    bytes[entry + 27] = 0x7f;
    assert_eq!(load(&bytes).unwrap_err().kind, ReadErrorKind::Limit);
}

#[test]
fn damage_to_an_archive_never_changes_the_problem() {
    let (whole, expected) = (sample("csc.npz"), problem("csc.npz"));
    for k in 0..whole.len() {
        let mut changed = whole.clone();
        changed[k] ^= 1 << (k % 8);
        for bytes in [&changed, &whole[..k]] {
            assert!(load(bytes).ok().is_none_or(|loaded| loaded.problem == expected), "byte {k}");
        }
    }
}

#[test]
fn damage_to_a_matlab_file_causes_no_panic() {
    for whole in [sample("dense.mat"), sample("sparse.mat")] {
        let mut refused = 0;
        for k in 128..whole.len() {
            let mut changed = whole.clone();
            changed[k] ^= 0xff;
            refused += [&changed, &whole[..k]].iter().filter(|bytes| load(bytes).is_err()).count();
        }
        assert!(refused > whole.len() / 2);
    }
}
