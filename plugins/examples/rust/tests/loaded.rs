//! The book's plugin must work as the book says.

use qprefine::scalar::Precision;
use qprefine_plugin::{Plugin, conformance};

#[test]
fn conforms() {
    let checks = conformance::check(&mut Plugin::find("descent").unwrap().oracle(Precision::F64).unwrap());
    assert!(checks.iter().all(|check| !check.has_failed()), "{checks:#?}");
}
