//! One change of the working set.
//!
//! A breach is mended along a direction that keeps the rows, and the other free variables' reduced
//! costs: a unit *move* of the variable to release, or a unit *force* on the variable to fix. If the
//! breached entry responds to it, that one change suffices. If not, the objective is flat along the move,
//! or the bound depends on the working set; then a ratio test finds a partner, and the two trade places.

use qprefine::oracle::Activity;
use qprefine::scalar::Float;

use super::factors::Point;
use super::homotopy::{Half, Homotopy, Outcome};
use super::track::{Block, Breach, Limit};
use crate::linear::size;

/// A weak response is passed over if it mends less than this part of the breach before the block.
const NEGLIGIBLE: f64 = 1e-2;

/// The two directions of an exchange each give its pivot. They must agree to this part of it.
const AGREEMENT: f64 = 1e-3;

/// How a breached entry responds to its own direction.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Response {
    Firm,
    Weak,
    None,
    /// The objective is concave along the move.
    Negative,
}

struct Direction<F> {
    change: Point<F>,
    /// The change of the breached entry: the curvature along a move, or the compliance under a force.
    diagonal: F,
    response: Response,
}

impl<F: Float> Homotopy<'_, F> {
    /// Mends a breach. One that `is_slight` may be rounding error, and is worth neither a long move
    /// nor a small pivot.
    pub(super) fn pivot(&mut self, half: Half, breach: Breach, is_slight: bool) -> Outcome {
        let (limit, other) = (breach.limit, if half == Half::Primal { Half::Dual } else { Half::Primal });
        let mut direction = self.direction(half, limit.index, false);
        let mut block = self.block(other, limit, &direction);
        if direction.response == Response::Weak || block.is_some_and(|b| b.pivot < self.settings.weak_pivot) {
            direction = self.direction(half, limit.index, true);
            block = self.block(other, limit, &direction);
        }
        let mended = |block: &Block| block.length * direction.diagonal.to_f64();
        let is_unsound = |block: Block| {
            block.pivot < self.settings.weak_pivot
                || block.length * self.settings.tolerance > breach.violation
        };
        let stands_alone = direction.response == Response::Weak
            && block.is_none_or(|block| mended(&block) > NEGLIGIBLE * breach.violation);
        match (direction.response, block) {
            (Response::Firm, _) => self.change_one(half, limit, &direction),
            _ if is_slight && (stands_alone || block.is_some_and(is_unsound)) => Outcome::DeadEnd,
            _ if stands_alone => self.change_one(half, limit, &direction),
            (_, None) => Outcome::DeadEnd,
            (_, Some(block)) if block.limit.index == limit.index => self.flip(limit, block.limit, &direction),
            (_, Some(block)) => {
                let partner =
                    self.direction(other, block.limit.index, block.pivot < self.settings.weak_pivot);
                match half {
                    Half::Primal => self.exchange(block.limit, &partner, limit, &direction),
                    Half::Dual => self.exchange(limit, &direction, block.limit, &partner),
                }
            }
        }
    }

    /// The force on a variable that is to be fixed, or the move of one that is to be released.
    fn direction(&self, half: Half, variable: usize, is_refined: bool) -> Direction<F> {
        let (rows, total) = (self.model.matrix.rows(), self.model.matrix.columns());
        let (mut cost, rhs) = (vec![F::zero(); total], vec![F::zero(); rows]);
        let mut change = Point::new(cost.clone(), rows);
        match half {
            Half::Primal => cost[variable] = -F::one(),
            Half::Dual => change.x[variable] = F::one(),
        }
        for _ in 0..=u8::from(is_refined) {
            self.factors.improve(self.model, &cost, &rhs, &mut change);
        }
        let weak = self.settings.weak_pivot;
        let (diagonal, response) = if half == Half::Primal {
            change.z[variable] = F::one();
            let compliance = change.x[variable];
            match self.factors.mobility(variable) {
                mobility if mobility <= self.settings.pivot_tolerance => (F::zero(), Response::None),
                _ if compliance <= F::zero() => (F::zero(), Response::None),
                mobility if mobility <= weak => (compliance, Response::Weak),
                _ => (compliance, Response::Firm),
            }
        } else {
            let curvature = self.model.curvature(&change.x);
            match curvature.value.to_f64() {
                value if value.abs() <= curvature.noise => (F::zero(), Response::None),
                value if value < 0.0 => (curvature.value, Response::Negative),
                value if value <= weak * weak * curvature.scale => (curvature.value, Response::Weak),
                _ => (curvature.value, Response::Firm),
            }
        };
        Direction { change, diagonal, response }
    }

    /// What ends a direction in the track `half`, unless its own response does.
    fn block(&self, half: Half, breached: Limit, direction: &Direction<F>) -> Option<Block> {
        if direction.response == Response::Firm {
            return None;
        }
        let speeds = if half == Half::Primal { &direction.change.x } else { &direction.change.z };
        self.track(half).ratio_test(speeds, breached.inward(), self.time, self.settings.pivot_tolerance)
    }

    /// Fixes or releases one variable.
    fn change_one(&mut self, half: Half, limit: Limit, direction: &Direction<F>) -> Outcome {
        let now = self.time;
        let steps = self.track_mut(half).gap(limit, now).map(|gap| gap / direction.diagonal);
        self.prepare(half, limit);
        self.advance(direction, steps);
        self.settle(half, limit);
        match half {
            Half::Primal => self.factors.fix(self.model, limit.index),
            Half::Dual => self.factors.release(self.model, limit.index, direction.diagonal),
        }
        Outcome::Pivoted
    }

    /// Takes a variable all the way to its `bound`. The factors stay the same.
    fn flip(&mut self, sign: Limit, bound: Limit, movement: &Direction<F>) -> Outcome {
        let steps = self.primal.gap(bound, self.time);
        self.prepare(Half::Dual, sign);
        self.advance(movement, steps);
        self.settle(Half::Primal, bound);
        Outcome::Pivoted
    }

    /// Releases one variable and fixes another: a principal pivot of order two.
    fn exchange(
        &mut self,
        sign: Limit,
        movement: &Direction<F>,
        bound: Limit,
        force: &Direction<F>,
    ) -> Outcome {
        // The symmetry of the KKT matrix makes these two equal.
        let (pivot, twin) = (movement.change.x[bound.index], -force.change.z[sign.index]);
        if self.factors.updates > 0 && size(pivot - twin) > AGREEMENT * size(pivot) {
            return Outcome::Decayed;
        }
        let (curvature, compliance) = (movement.diagonal, force.diagonal);
        let determinant = curvature * compliance + pivot * twin;
        let (dual, primal) = (self.dual.gap(sign, self.time), self.primal.gap(bound, self.time));
        self.prepare(Half::Dual, sign);
        self.prepare(Half::Primal, bound);
        let is_regular = determinant > F::zero();
        if is_regular {
            self.advance(movement, [0, 1].map(|k| (compliance * dual[k] + twin * primal[k]) / determinant));
            self.advance(force, [0, 1].map(|k| (curvature * primal[k] - pivot * dual[k]) / determinant));
        } else if !pivot.is_zero() {
            // The new working set has no minimum. The repair will hold a variable where the move ends.
            self.advance(movement, primal.map(|gap| gap / pivot));
        }
        self.settle(Half::Dual, sign);
        self.settle(Half::Primal, bound);
        if is_regular && movement.response != Response::Negative {
            self.factors.exchange(self.model, sign.index, curvature, bound.index);
        } else {
            self.refactorise();
        }
        Outcome::Pivoted
    }

    /// Readies the drifts of a variable that is about to leave its place.
    fn prepare(&mut self, half: Half, limit: Limit) {
        match half {
            Half::Primal => self.dual.clear_drifts(limit.index),
            Half::Dual => self.dual.mirror(limit),
        }
    }

    fn advance(&mut self, direction: &Direction<F>, steps: [F; 2]) {
        self.primal.advance(&direction.change.x, steps);
        self.dual.advance(&direction.change.z, steps);
    }

    /// Records that a variable has reached its bound, or its reduced cost zero.
    fn settle(&mut self, half: Half, limit: Limit) {
        if half == Half::Primal {
            self.primal.land(limit);
            self.place(limit.index, if limit.is_upper { Activity::Upper } else { Activity::Lower });
        } else {
            self.dual.land(limit);
            self.place(limit.index, Activity::Free);
        }
    }
}
