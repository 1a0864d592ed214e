//! The public items of `qprefine::certificate`.

use qprefine::{Integer, Problem, Rational, Solution, Status};
use qprefine::certificate::{Certificate, Convexity, Limit, Point, Rejection, Violations};
use qprefine::scalar::Wide;
use serde::{Deserialize, Serialize};
use std::fmt::{Debug, Display};
use std::hash::Hash;
use std::panic::{RefUnwindSafe, UnwindSafe};

use qprefine::certificate::Certificate as _;
fn certificate_fields(this: Certificate) {
    let Certificate { status, point, objective, violations, convexity, ray, direction, .. } = this;
    let _: Status = status;
    let _: Point = point;
    let _: Option<Rational> = objective;
    let _: Option<Violations<Rational>> = violations;
    let _: Convexity = convexity;
    let _: Option<Vec<Integer>> = ray;
    let _: Option<Vec<Integer>> = direction;
}
fn certificate_new(status: Status, point: Point) -> Certificate { <Certificate>::new(status, point) }
fn certificate_implements(this: Certificate) -> impl Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + Clone + Debug + PartialEq { this }

use qprefine::certificate::Convexity as _;
fn convexity_variants(this: Convexity) {
    match this {
        Convexity::Proved => {}
        Convexity::Refuted => {}
        Convexity::Unproved => {}
    }
}
fn convexity_implements(this: Convexity) -> impl Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + Clone + Copy + Debug + PartialEq + Eq + Serialize + Display { this }
fn convexity_implements_2<'de>(this: Convexity) -> impl Deserialize<'de> { this }

use qprefine::certificate::Limit as _;
fn limit_variants(this: Limit) {
    match this {
        Limit::RowLower(field_0) => { let _: usize = field_0; }
        Limit::RowUpper(field_0) => { let _: usize = field_0; }
        Limit::VariableLower(field_0) => { let _: usize = field_0; }
        Limit::VariableUpper(field_0) => { let _: usize = field_0; }
    }
}
fn limit_implements(this: Limit) -> impl Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + Clone + Copy + Debug + PartialEq + Eq { this }

use qprefine::certificate::Point as _;
fn point_fields(this: Point) {
    let Point { x, y, denominator } = this;
    let _: Vec<Integer> = x;
    let _: Vec<Integer> = y;
    let _: Integer = denominator;
}
fn point_from_rationals(x: &[Rational], y: &[Rational]) -> Point { <Point>::from_rationals(x, y) }
fn point_from_floats(x: &[f64], y: &[f64]) -> Option<Point> { <Point>::from_floats(x, y) }
fn point_implements(this: Point) -> impl Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + Clone + Debug + PartialEq + Eq { this }

use qprefine::certificate::Rejection as _;
fn rejection_variants(this: Rejection) {
    match this {
        Rejection::NoClaim => {}
        Rejection::Shape => {}
        Rejection::Violated(field_0) => { let _: Violations<Wide> = field_0; }
        Rejection::Objective(field_0) => { let _: Wide = field_0; }
        Rejection::NoValue => {}
        Rejection::NotFarkas => {}
        Rejection::NotUnbounded => {}
        Rejection::NotCurved => {}
        Rejection::Convexity(field_0) => { let _: Convexity = field_0; }
        _ => {}
    }
}
fn rejection_implements(this: Rejection) -> impl Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + Clone + Debug + PartialEq + Eq + std::error::Error + Display { this }

use qprefine::certificate::Solution as _;
use qprefine::Solution as _;
fn solution_status(this: &Solution) -> Status { <Solution>::status(this) }
fn solution_convexity(this: &Solution) -> Convexity { <Solution>::convexity(this) }
fn solution_direction<'s>(this: &'s Solution) -> Option<&'s [Integer]> { <Solution>::direction(this) }
fn solution_objective<'s>(this: &'s Solution) -> Option<&'s Rational> { <Solution>::objective(this) }
fn solution_violations<'s>(this: &'s Solution) -> Option<&'s Violations<Rational>> { <Solution>::violations(this) }
fn solution_point<'s>(this: &'s Solution) -> Option<&'s Point> { <Solution>::point(this) }
fn solution_conflict<'s>(this: &'s Solution) -> Option<&'s [Limit]> { <Solution>::conflict(this) }
fn solution_ray<'s>(this: &'s Solution) -> Option<&'s [Integer]> { <Solution>::ray(this) }
fn solution_x(this: &Solution) -> Vec<Rational> { <Solution>::x(this) }
fn solution_y(this: &Solution) -> Vec<Rational> { <Solution>::y(this) }
fn solution_reason<'s>(this: &'s Solution) -> Option<&'s str> { <Solution>::reason(this) }
fn solution_implements(this: Solution) -> impl Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + Clone + Debug { this }

use qprefine::certificate::Status as _;
use qprefine::Status as _;
fn status_variants(this: Status) {
    match this {
        Status::Optimal => {}
        Status::Stationary => {}
        Status::Approximate => {}
        Status::Infeasible => {}
        Status::Unbounded => {}
        Status::Undecided => {}
        _ => {}
    }
}
fn status_implements(this: Status) -> impl Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + Clone + Copy + Debug + PartialEq + Eq + Hash + Serialize + Display { this }
fn status_implements_2<'de>(this: Status) -> impl Deserialize<'de> { this }

use qprefine::certificate::Violations as _;
fn violations_fields<T>(this: Violations<T>) {
    let Violations { primal, dual, complementarity } = this;
    let _: T = primal;
    let _: T = dual;
    let _: T = complementarity;
}
fn violations_max<'s, T>(this: &'s Violations<T>) -> &'s T where T: Ord { <Violations<T>>::max(this) }
fn violations_map<T, U>(this: &Violations<T>, f: impl FnMut(&T) -> U) -> Violations<U> { <Violations<T>>::map::<U>(this, f) }
fn violations_implements<T>(this: Violations<T>) -> impl Send where T: Send { this }
fn violations_implements_2<T>(this: Violations<T>) -> impl Sync where T: Sync { this }
fn violations_implements_3<T>(this: Violations<T>) -> impl Unpin where T: Unpin { this }
fn violations_implements_4<T>(this: Violations<T>) -> impl UnwindSafe where T: UnwindSafe { this }
fn violations_implements_5<T>(this: Violations<T>) -> impl RefUnwindSafe where T: RefUnwindSafe { this }
fn violations_implements_6<T: Clone>(this: Violations<T>) -> impl Clone { this }
fn violations_implements_7<T: Copy>(this: Violations<T>) -> impl Copy { this }
fn violations_implements_8<T: Debug>(this: Violations<T>) -> impl Debug { this }
fn violations_implements_9<T: PartialEq>(this: Violations<T>) -> impl PartialEq { this }
fn violations_implements_10<T: Eq>(this: Violations<T>) -> impl Eq { this }
fn violations_implements_11<T>(this: Violations<T>) -> impl Serialize where T: Serialize { this }
fn violations_implements_12<'de, T>(this: Violations<T>) -> impl Deserialize<'de> where T: Deserialize<'de> { this }

use qprefine::certificate::verify as _;
use qprefine::verify as _;
fn verify(problem: &Problem, certificate: Certificate) -> Result<Solution, Rejection> { qprefine::verify(problem, certificate) }
