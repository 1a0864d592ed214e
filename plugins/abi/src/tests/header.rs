//! The C compiler, which Rust needs anyway to link, checks the mirror against the header.

use std::mem::offset_of;
use std::process::Command;

use qprefine::oracle::{Activity, Claim, Effort, Reuse};

use super::*;
use crate::codes::Coded;

const HEADER: &str = include_str!("../../include/qprefine.h");

fn field_size<T, U>(_: fn(&T) -> &U) -> usize {
    size_of::<U>()
}

macro_rules! layouts {
    ($($c:ident = $rust:ty { $($field:ident)* })*) => {[$(
        format!("sizeof(qprefine_{}) == {}", stringify!($c), size_of::<$rust>()),
        $(format!(
            "offsetof(qprefine_{0}, {1}) == {2} && sizeof(((qprefine_{0} *)0)->{1}) == {3}",
            stringify!($c), stringify!($field), offset_of!($rust, $field), field_size(|s: &$rust| &s.$field),
        ),)*
    )*]};
}

macro_rules! constants {
    ($($name:ident)*) => { [$(format!("QPREFINE_{} == {}u", stringify!($name), abi::$name)),*] };
}

fn codes<T: Coded<Code: std::fmt::Display> + std::fmt::Debug>(family: &str) -> impl Iterator<Item = String> {
    T::CODES.iter().map(move |(value, code)| format!("QPREFINE_{family}_{value:?} == {code}").to_uppercase())
}

#[test]
fn the_mirror_matches_the_header() {
    let mut facts = Vec::from(layouts! {
        text = abi::Text { context append }
        matrix = abi::Matrix<f64> { starts indices values }
        problem = abi::Problem<f64> { size variables rows hessian cost matrix rhs lower upper }
        request = abi::Request { size iteration_limit time_limit_ns effort context interrupted extension }
        answer = abi::Answer<f64> { size x y iterations solver_time_ns claim }
        info = abi::Info { size name version abilities options }
        rows = abi::Rows<f64> { lower upper start }
        oracle = abi::Descriptor<f64> { size create destroy describe set_option solve }
        entry = abi::Entry { abi_version size f64 extension }
        hot_start = abi::HotStart { activities reuse }
        working_set = abi::WorkingSet { activities written }
    });
    facts.push(format!("QPREFINE_ABI_VERSION == {}", abi::VERSION));
    facts.extend(constants!(NONE OK FAILED UNSUPPORTED BAD_OPTION));
    facts.extend(constants!(ABILITY_WORKING_SET ABILITY_HOT_START ABILITY_RELIABLE_MODE ABILITY_ROWS));
    facts.extend(codes::<Claim>("CLAIM").chain(codes::<Effort>("EFFORT")));
    facts.extend(codes::<Reuse>("REUSE").chain(codes::<Activity>("ACTIVITY")));

    let folder = tempfile::tempdir().unwrap();
    let source = folder.path().join("layout.c");
    let assertions: String = facts.iter().map(|fact| format!("_Static_assert({fact}, \"\");\n")).collect();
    std::fs::write(&source, format!("{HEADER}{assertions}")).unwrap();
    let output = Command::new("cc").args(["-std=c11", "-fsyntax-only"]).arg(source).output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));

    for (name, value) in [
        ("F32", abi::EXT_F32),
        ("F64X2", abi::EXT_F64X2),
        ("HOT_START", abi::EXT_HOT_START),
        ("ROWS", abi::EXT_ROWS),
        ("WORKING_SET", abi::EXT_WORKING_SET),
    ] {
        assert!(HEADER.contains(&format!("#define QPREFINE_EXT_{name} {value:?}")), "{name}");
    }
}
