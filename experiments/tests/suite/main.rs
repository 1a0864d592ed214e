//! Tests of the whole product. They are one crate, because each test crate is linked on its own.

mod answers;
mod boosts;
mod cases;
mod command;
mod comparisons;
mod conflicts;
mod convert;
mod enclosures;
mod enumeration;
mod experiments;
mod field_cases;
mod hard;
mod judge;
mod mock;
mod paper;
mod peers;
mod planted;
mod plugins;
mod precisions;
mod refinement;
mod rounded;
mod scale;
mod starts;
mod stored;
mod traits;
mod verdicts;
mod verification;

use std::path::PathBuf;

use proptest::test_runner::{Config, RngSeed};
use qprefine::format::{ReadOptions, read_path};
use qprefine::{Problem, Rational};

fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(2019), failure_persistence: None, ..Config::default() }
}

fn example_path(name: &str) -> PathBuf {
    PathBuf::from(env!("CARGO_MANIFEST_DIR")).join("examples/problems").join(name)
}

fn example(name: &str) -> Problem {
    read_path(example_path(name), &ReadOptions::default()).unwrap().problem
}

fn number(text: &str) -> Rational {
    qprefine::scalar::parse_rational(text).unwrap()
}
