//! The refined problem of [`standard`](super::standard), to as many bits as an oracle's float holds.
//!
//! The loop decides everything from residuals that are rounded to [`Wide`]. An oracle with more bits
//! than that would gain nothing from them, so its problem is computed anew from the iterate.

use num_traits::{One, Zero};

use super::call::CallPlan;
use super::iterate::Iterate;
use super::standard::{StandardForm, matrices};
use crate::kkt::Kkt;
use crate::oracle::Qp;
use crate::scalar::{Digits, Dyadic, Ring, Wide, transfer};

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
    let (n, total) = (kkt.variables(), kkt.constraints());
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

    let (hessian, matrix) = matrices(kkt, |k, j, value| {
        let zoom = if k < n { scaling.dual(k) } else { scaling.primal(k) };
        quotient(value, &kkt.exact_factors[j], zoom - scaling.primal(j))
    });
    let [zero, minus_one] = [Dyadic::zero(), -Dyadic::one()].map(Digits::Finite);
    let mut qp = standard.with_slacks(hessian, matrix, vec![zero.clone(); total - n], zero, minus_one);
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
