//! Adaptive scaling: a factor per variable and per row, set from what the oracle had to do.
//!
//! Constraint `k` has its value magnified by `t√σ` and its multiplier by `√σ/t`. An oracle works
//! best when the corrections of the two are of one size, so `t²` should be their ratio. That ratio
//! is unknown, but a call that gained little shows it in two ways:
//!
//! - by its *correction*: a multiplier that moved far while the errors were small wants a larger
//!   `t`, and a value that moved far a smaller one;
//! - by what it *left*: where a large error remains beside a far larger gap or multiplier, the
//!   larger may have to vanish instead, so `t` moves towards where the two are equal.
//!
//! New factors change the matrices, so they are set only after such a call.

use super::equilibration::equilibrate;
use super::{Call, Scaling, ScalingStrategy, Situation};
use crate::kkt::Residual;
use crate::scalar::Wide;

/// A call that gains fewer bits than this, two digits, is worth a lost hot start.
const POOR_GAIN_BITS: f64 = 7.0;

/// A short float cannot gain that much under any factors. Its call is poor below this share of its bits.
const POOR_SHARE: f64 = 1.0 / 3.0;

/// An error within this many bits of the largest is one of those that the call has left.
const LEFT_BITS: f64 = 7.0;

/// How far a factor first moves for what was left. This doubles with each poor call in a row.
const FIRST_STRIDE_BITS: f64 = 4.0;

#[derive(Default)]
pub(super) struct Adaptive {
    /// The equilibration, from which all factors start.
    base: Option<Scaling>,
    /// `log₂ t` beyond that, for each variable and then each row.
    offsets: Vec<i64>,
    poor_calls: i32,
}

impl ScalingStrategy for Adaptive {
    fn choose(&mut self, situation: &Situation<'_>) -> Scaling {
        let mut shape = self.base.get_or_insert_with(|| equilibrate(situation)).clone();
        self.offsets.resize(shape.variables.len() + shape.rows.len(), 0);
        // The first solve is of the problem itself, and says nothing of the factors.
        let last_call = if situation.previous().is_some() { situation.last_call() } else { None };
        match last_call {
            // An answer that is no use shows nothing, but that the factors may have gone too far.
            Some(call) if call.gained_bits < 1.0 && !call.is_cramped => {
                self.offsets.iter_mut().for_each(|offset| *offset /= 2);
                self.poor_calls = 0;
            }
            Some(call)
                if call.gained_bits
                    < POOR_GAIN_BITS.min(POOR_SHARE * f64::from(situation.precision.bits())) =>
            {
                let moves =
                    rebalance(situation, &call, FIRST_STRIDE_BITS * 2_f64.powi(self.poor_calls.min(16)));
                self.offsets.iter_mut().zip(moves).for_each(|(offset, bits)| *offset += bits);
                self.poor_calls += 1;
            }
            _ => self.poor_calls = 0,
        }
        let (variables, rows) = self.offsets.split_at(shape.variables.len());
        shape.variables.iter_mut().zip(variables).for_each(|(exponent, offset)| *exponent -= offset);
        shape.rows.iter_mut().zip(rows).for_each(|(exponent, offset)| *exponent += offset);
        situation.zoom(&shape)
    }
}

/// By how many bits `t` should grow, for each variable and then each row.
fn rebalance(situation: &Situation<'_>, call: &Call<'_>, stride: f64) -> Vec<i64> {
    let scaled = |(k, residual): (usize, &Residual)| call.scaling.apply(k, residual);
    let left: Vec<Residual> = call.variables.iter().chain(call.rows).enumerate().map(scaled).collect();
    let error = left.iter().map(|residual| residual.natural().log2()).fold(f64::NEG_INFINITY, f64::max);
    // A move below the error that the call began with says nothing.
    let floor = error + call.gained_bits;
    let sizes = |(k, (value, multiplier)): (usize, (Wide, Wide))| {
        [value.shifted(call.scaling.primal(k)), multiplier.shifted(call.scaling.dual(k))]
            .map(|size| size.log2().max(floor))
    };
    let moves: Vec<[f64; 2]> = changes(situation, call).into_iter().enumerate().map(sizes).collect();
    let farthest = moves.iter().fold(floor + LEFT_BITS, |most, [primal, _]| most.max(*primal));
    let bits = |(residual, &[primal, dual]): (&Residual, &[f64; 2])| {
        let is_left = residual.natural().log2() > error - LEFT_BITS
            && residual.infeasibility() < residual.natural().abs();
        let by_correction = (dual - primal) / 2.0;
        let by_rest = if is_left {
            ((residual.multiplier.log2() - residual.gap().log2()) / 2.0).clamp(-stride, stride)
        } else if primal > farthest - 1.0 && dual < primal {
            // It makes way for a value that has far to go, and must keep up.
            -stride
        } else {
            0.0
        };
        (if by_rest.abs() > by_correction.abs() { by_rest } else { by_correction }).round() as i64
    };
    left.iter().zip(&moves).map(bits).collect()
}

/// How the call's correction changes the value and the multiplier of each variable and row. A
/// row's value counts by its largest term, since its rounding errors grow with that.
fn changes(situation: &Situation<'_>, call: &Call<'_>) -> Vec<(Wide, Wide)> {
    let (mut reduced_costs, mut activities) =
        (vec![Wide::ZERO; call.x.len()], vec![Wide::ZERO; call.y.len()]);
    for (i, j, &&q) in situation.hessian().mirrored().entries() {
        reduced_costs[i] = reduced_costs[i] + q * call.x[j];
    }
    for (i, j, &a) in situation.matrix().entries() {
        activities[i] = activities[i].max((a * call.x[j]).abs());
        reduced_costs[j] = reduced_costs[j] - a * call.y[i];
    }
    call.x
        .iter()
        .copied()
        .zip(reduced_costs)
        .chain(activities.into_iter().zip(call.y.iter().copied()))
        .collect()
}
