//! The public items of `qprefine::problem`.

use num_bigint::BigInt;
use num_rational::Ratio;
use qprefine::{Bounds, Integer, Problem, Rational, Sense};
use qprefine::problem::{BuildError, Builder, Number, Place};
use qprefine::scalar::{Exact, NumberError, Scalar};
use qprefine::sparse::SparseMatrix;
use serde::{Deserialize, Serialize};
use std::fmt::{Debug, Display};
use std::panic::{RefUnwindSafe, UnwindSafe};

use qprefine::problem::Bounds as _;
use qprefine::Bounds as _;
fn bounds_by_default(this: Bounds) -> Bounds<Rational> { this }
fn bounds_fields<S>(this: Bounds<S>) {
    let Bounds { lower, upper } = this;
    let _: Option<S> = lower;
    let _: Option<S> = upper;
}
fn bounds_is_equality<S>(this: &Bounds<S>) -> bool where S: PartialEq + 'static { <Bounds<S>>::is_equality(this) }
fn bounds_implements<S>(this: Bounds<S>) -> impl Send where S: Send { this }
fn bounds_implements_2<S>(this: Bounds<S>) -> impl Sync where S: Sync { this }
fn bounds_implements_3<S>(this: Bounds<S>) -> impl Unpin where S: Unpin { this }
fn bounds_implements_4<S>(this: Bounds<S>) -> impl UnwindSafe where S: UnwindSafe { this }
fn bounds_implements_5<S>(this: Bounds<S>) -> impl RefUnwindSafe where S: RefUnwindSafe { this }
fn bounds_implements_6<S: Clone>(this: Bounds<S>) -> impl Clone { this }
fn bounds_implements_7<S: Debug>(this: Bounds<S>) -> impl Debug { this }
fn bounds_implements_8<S: PartialEq>(this: Bounds<S>) -> impl PartialEq { this }

use qprefine::problem::BuildError as _;
fn build_error_variants(this: BuildError) {
    match this {
        BuildError::NaN(field_0) => { let _: Place = field_0; }
        BuildError::Infinite(field_0) => { let _: Place = field_0; }
        BuildError::Text { place, text, cause, .. } => { let _: Place = place; let _: String = text; let _: NumberError = cause; }
        BuildError::Length { list, expected, found, .. } => { let _: String = list; let _: usize = expected; let _: usize = found; }
        BuildError::OutOfRange(field_0) => { let _: Place = field_0; }
        BuildError::Repeated(field_0) => { let _: Place = field_0; }
        BuildError::Asymmetric(field_0, field_1) => { let _: usize = field_0; let _: usize = field_1; }
        BuildError::RepeatedVariableName(field_0) => { let _: String = field_0; }
        BuildError::RepeatedRowName(field_0) => { let _: String = field_0; }
        _ => {}
    }
}
fn build_error_implements(this: BuildError) -> impl Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + Clone + Debug + PartialEq + Eq + std::error::Error + Display { this }

use qprefine::problem::Builder as _;
fn builder_name(this: Builder, name: impl Into<String>) -> Builder { <Builder>::name(this, name) }
fn builder_sense(this: Builder, sense: Sense) -> Builder { <Builder>::sense(this, sense) }
fn builder_hessian(this: Builder, rows: impl IntoIterator<Item: IntoIterator<Item: Into<Number>>>) -> Builder { <Builder>::hessian(this, rows) }
fn builder_sparse_hessian(this: Builder, entries: impl IntoIterator<Item = (usize, usize, impl Into<Number>)>) -> Builder { <Builder>::sparse_hessian(this, entries) }
fn builder_cost(this: Builder, cost: impl IntoIterator<Item: Into<Number>>) -> Builder { <Builder>::cost(this, cost) }
fn builder_constant(this: Builder, constant: impl Into<Number>) -> Builder { <Builder>::constant(this, constant) }
fn builder_equal(this: Builder, a: impl IntoIterator<Item: Into<Number>>, value: impl Into<Number>) -> Builder { <Builder>::equal(this, a, value) }
fn builder_at_most(this: Builder, a: impl IntoIterator<Item: Into<Number>>, upper: impl Into<Number>) -> Builder { <Builder>::at_most(this, a, upper) }
fn builder_at_least(this: Builder, a: impl IntoIterator<Item: Into<Number>>, lower: impl Into<Number>) -> Builder { <Builder>::at_least(this, a, lower) }
fn builder_row(this: Builder, a: impl IntoIterator<Item: Into<Number>>, lower: impl Into<Number>, upper: impl Into<Number>) -> Builder { <Builder>::row(this, a, lower, upper) }
fn builder_sparse_row(this: Builder, a: impl IntoIterator<Item = (usize, impl Into<Number>)>, lower: impl Into<Number>, upper: impl Into<Number>) -> Builder { <Builder>::sparse_row(this, a, lower, upper) }
fn builder_rows(this: Builder, a: impl IntoIterator<Item: IntoIterator<Item: Into<Number>>>, lower: impl IntoIterator<Item: Into<Number>>, upper: impl IntoIterator<Item: Into<Number>>) -> Builder { <Builder>::rows(this, a, lower, upper) }
fn builder_sparse_rows(this: Builder, a: impl IntoIterator<Item = (usize, usize, impl Into<Number>)>, lower: impl IntoIterator<Item: Into<Number>>, upper: impl IntoIterator<Item: Into<Number>>) -> Builder { <Builder>::sparse_rows(this, a, lower, upper) }
fn builder_bounds(this: Builder, lower: impl IntoIterator<Item: Into<Number>>, upper: impl IntoIterator<Item: Into<Number>>) -> Builder { <Builder>::bounds(this, lower, upper) }
fn builder_bound(this: Builder, variable: usize, lower: impl Into<Number>, upper: impl Into<Number>) -> Builder { <Builder>::bound(this, variable, lower, upper) }
fn builder_nonnegative(this: Builder) -> Builder { <Builder>::nonnegative(this) }
fn builder_variable_names(this: Builder, names: impl IntoIterator<Item: AsRef<str>>) -> Builder { <Builder>::variable_names(this, names) }
fn builder_row_names(this: Builder, names: impl IntoIterator<Item: AsRef<str>>) -> Builder { <Builder>::row_names(this, names) }
fn builder_build(this: Builder) -> Result<Problem, BuildError> { <Builder>::build(this) }
fn builder_implements(this: Builder) -> impl Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + Clone + Debug { this }

use qprefine::problem::Number as _;
fn number_implements(this: Number) -> impl Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + Clone + Debug + From<i32> + From<i64> + From<i128> + From<u32> + From<u64> + From<u128> + From<usize> + From<Integer> + From<Ratio<Integer>> + From<Ratio<BigInt>> + From<f32> + From<f64> + From<String> { this }
fn number_implements_2<'i>(this: Number) -> impl From<&'i i32> + From<&'i i64> + From<&'i i128> + From<&'i u32> + From<&'i u64> + From<&'i u128> + From<&'i usize> + From<&'i Integer> + From<&'i Ratio<Integer>> + From<&'i Ratio<BigInt>> + From<&'i f32> + From<&'i f64> + From<&'i &'i str> + From<&'i str> + From<&'i String> { this }

use qprefine::problem::Place as _;
fn place_variants(this: Place) {
    match this {
        Place::Hessian(field_0, field_1) => { let _: usize = field_0; let _: usize = field_1; }
        Place::Matrix(field_0, field_1) => { let _: usize = field_0; let _: usize = field_1; }
        Place::Cost(field_0) => { let _: usize = field_0; }
        Place::Constant => {}
        Place::Sides(field_0) => { let _: usize = field_0; }
        Place::Bounds(field_0) => { let _: usize = field_0; }
        _ => {}
    }
}
fn place_implements(this: Place) -> impl Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + Clone + Copy + Debug + PartialEq + Eq + Display { this }

use qprefine::problem::Problem as _;
use qprefine::Problem as _;
fn problem_by_default(this: Problem) -> Problem<Rational> { this }
fn problem_builder(variables: usize) -> Builder { <Problem>::builder(variables) }
fn problem_into_builder(this: Problem) -> Builder { <Problem>::into_builder(this) }
fn problem_name<'s, S>(this: &'s Problem<S>) -> &'s str { <Problem<S>>::name(this) }
fn problem_sense<S>(this: &Problem<S>) -> Sense { <Problem<S>>::sense(this) }
fn problem_variables<S>(this: &Problem<S>) -> usize { <Problem<S>>::variables(this) }
fn problem_rows<S>(this: &Problem<S>) -> usize { <Problem<S>>::rows(this) }
fn problem_hessian<'s, S>(this: &'s Problem<S>) -> &'s SparseMatrix<S> { <Problem<S>>::hessian(this) }
fn problem_cost<'s, S>(this: &'s Problem<S>) -> &'s [S] { <Problem<S>>::cost(this) }
fn problem_constant<'s, S>(this: &'s Problem<S>) -> &'s S { <Problem<S>>::constant(this) }
fn problem_matrix<'s, S>(this: &'s Problem<S>) -> &'s SparseMatrix<S> { <Problem<S>>::matrix(this) }
fn problem_row_bounds<'s, S>(this: &'s Problem<S>) -> &'s [Bounds<S>] { <Problem<S>>::row_bounds(this) }
fn problem_variable_bounds<'s, S>(this: &'s Problem<S>) -> &'s [Bounds<S>] { <Problem<S>>::variable_bounds(this) }
fn problem_row_names<'s, S>(this: &'s Problem<S>) -> &'s [String] { <Problem<S>>::row_names(this) }
fn problem_variable_names<'s, S>(this: &'s Problem<S>) -> &'s [String] { <Problem<S>>::variable_names(this) }
fn problem_convert<S: Exact, T: Scalar>(this: &Problem<S>) -> Problem<T> { <Problem<S>>::convert::<T>(this) }
fn problem_implements<S>(this: Problem<S>) -> impl Send where S: Send { this }
fn problem_implements_2<S>(this: Problem<S>) -> impl Sync where S: Sync { this }
fn problem_implements_3<S>(this: Problem<S>) -> impl Unpin where S: Unpin { this }
fn problem_implements_4<S>(this: Problem<S>) -> impl UnwindSafe where S: UnwindSafe { this }
fn problem_implements_5<S>(this: Problem<S>) -> impl RefUnwindSafe where S: RefUnwindSafe { this }
fn problem_implements_6(this: Problem) -> impl Serialize { this }
fn problem_implements_7<'de>(this: Problem) -> impl Deserialize<'de> { this }
fn problem_implements_8<S: Clone>(this: Problem<S>) -> impl Clone { this }
fn problem_implements_9<S: Debug>(this: Problem<S>) -> impl Debug { this }
fn problem_implements_10<S: PartialEq>(this: Problem<S>) -> impl PartialEq { this }

use qprefine::problem::Sense as _;
use qprefine::Sense as _;
fn sense_variants(this: Sense) {
    match this {
        Sense::Minimize => {}
        Sense::Maximize => {}
    }
}
fn sense_implements(this: Sense) -> impl Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + Clone + Copy + Debug + Default + PartialEq + Eq + Serialize { this }
fn sense_implements_2<'de>(this: Sense) -> impl Deserialize<'de> { this }
