//! The refined problem of [`standard`](super::standard), to as many bits as an oracle's float holds.
//!
//! The loop decides everything from residuals that are rounded to [`Wide`]. An oracle with more bits
//! than that would gain nothing from them, so its problem is computed anew from the iterate.

use num_traits::{One, Zero};

use super::call::CallPlan;
use super::iterate::Iterate;
use super::standard::StandardForm;
use crate::kkt::Kkt;
use crate::oracle::Qp;
use crate::scalar::{Digits, Dyadic, Ring, Wide, transfer};
use crate::sparse::SparseMatrix;

/// The bits beyond the float's own, which keep two roundings from being worse than one.
const GUARD_BITS: u32 = 32;

/// The refined problem at `current`, seen through the window, for a float of so many `bits`.
pub(super) fn refined<R: Ring>(
    kkt: &Kkt<R>,
    standard: &StandardForm,
    current: &Iterate<R>,
    plan: &CallPlan,
    bits: u32,
) -> Qp<Digits> {
    let (n, total, width) = (kkt.variables(), kkt.constraints(), standard.columns.len());
    let (scaling, point, bits) = (&plan.scaling, &current.point, bits + GUARD_BITS);
    let quotient = |numerator: &R, denominator: &R, shift: i64| {
        let [numerator, denominator]: [Dyadic; 2] =
            [numerator, denominator].map(|value| transfer(value, bits));
        if denominator.is_zero() {
            // Only an inexact ring can lose a denominator, by overflow.
            return Digits::Special(f64::NAN);
        }
        Digits::Finite(numerator.divided(&denominator, bits).times_power_of_two(shift))
    };

    let (mut hessian, mut matrix) = (SparseMatrix::zeros(width, 0), SparseMatrix::zeros(total - n, 0));
    for j in 0..n {
        let entry = |value: &R, shift: i64| quotient(value, &kkt.exact_factors[j], shift - scaling.primal(j));
        let column = kkt.coefficients.column(j);
        let upper = column.clone().take_while(|&(k, _)| k <= j);
        hessian.push_column(upper.map(|(k, value)| (k, entry(value, scaling.dual(k)))));
        let rows = column.skip_while(|&(k, _)| k < n);
        matrix.push_column(rows.map(|(k, value)| (k - n, entry(&-value.clone(), scaling.primal(k)))));
    }
    for &k in &standard.columns[n..] {
        hessian.push_column([]);
        matrix.push_column([(k - n, Digits::Finite(-Dyadic::one()))]);
    }

    let rhs = vec![Digits::Finite(Dyadic::zero()); total - n];
    let mut qp = Qp { hessian, matrix, rhs, cost: Vec::new(), lower: Vec::new(), upper: Vec::new() };
    for k in 0..total {
        let form = kkt.unit.clone() * kkt.exact_factors[k].clone();
        let (value, value_unit, multiplier, multiplier_unit) = if k < n {
            (point[k].clone(), &kkt.unit, kkt.reduced_cost(k, point, &R::one()), &form)
        } else {
            (kkt.activity(k, point), &form, point[k].clone(), &kkt.unit)
        };
        let less_value = |side: &R| quotient(&(side.clone() + -value.clone()), value_unit, scaling.primal(k));
        let sides = &kkt.sides[k];
        if k >= n && kkt.is_equality[k] {
            if let Some(side) = &sides.lower {
                qp.rhs[k - n] = less_value(side);
            }
            continue;
        }
        let scaled = scaling.apply(k, &current.residuals.constraints[k]);
        let seen = plan.window.clamp(scaled);
        let bound = |side: &Option<R>, scaled: Wide, seen: Wide| match side {
            Some(side) if seen == scaled => less_value(side),
            _ => Digits::from_wide(seen),
        };
        qp.lower.push(bound(&sides.lower, scaled.lower, seen.lower));
        qp.upper.push(bound(&sides.upper, scaled.upper, seen.upper));
        qp.cost.push(if seen.multiplier == scaled.multiplier {
            quotient(&multiplier, multiplier_unit, scaling.dual(k))
        } else {
            Digits::from_wide(seen.multiplier)
        });
    }
    qp
}
