//! The Rust API of release f9e74c6, as a program that must keep compiling. It is never run or edited.
//!
//! It was generated from that release's rustdoc, an item a line. It names every public path, calls
//! every function with its exact types, takes every struct and enum apart, requires every trait
//! implementation, and implements every trait that is not sealed.

#![allow(dead_code, unused_imports, clippy::all)]

#[rustfmt::skip]
mod certificate;
#[rustfmt::skip]
mod experiments;
#[rustfmt::skip]
mod format;
#[rustfmt::skip]
mod oracle;
#[rustfmt::skip]
mod oracles;
#[rustfmt::skip]
mod plugin;
#[rustfmt::skip]
mod problem;
#[rustfmt::skip]
mod refine;
#[rustfmt::skip]
mod root;
#[rustfmt::skip]
mod scalar;
#[rustfmt::skip]
mod scaling;
#[rustfmt::skip]
mod sparse;
