//! The two phases of the active-set method.
//!
//! Phase 1 is the simplex method on a weighted sum of the violations, from vertex to vertex. Phase 2
//! is the inertia-controlling method of Gill and Wong (2015). At the stationary point of the working
//! set, it picks a constraint whose multiplier has the wrong sign, and moves that one's value while
//! the point stays stationary in the others. A side that is reached joins the set, or takes the
//! moving constraint's place if it depends on the set. The move ends when that happens, or when the
//! multiplier is zero.
//!
//! Neither phase can cycle. A move of positive length lowers the objective, so no set comes back
//! after it. Moves of no length can add to the set only so often, and after that they are exchanges
//! at one point within one span, as in the simplex method. There Bland's rule takes over.

use std::cmp::{Ordering, Reverse};

use num_traits::Zero;

use super::arithmetic::{Arithmetic, Quotient};
use super::basis::{Basis, Move, unit_towards};
use super::pivot_work;
use super::ratio::{Block, Ratio, first_block};
use super::start::Start;
use super::working_set::{Place, WorkingSet};
use crate::budget::Budget;
use crate::kkt::Kkt;
use crate::linear::Unsolved;
use crate::refine::face::Side;
use crate::scalar::{Dyadic, Ring, Wide};

/// After this many moves of no length in a row, Bland's rule chooses the pivots.
const DEGENERATE_MOVES: u32 = 12;

/// How the method ends. Each vector is an `(x, y)` in the units of the KKT conditions.
pub(super) enum Outcome {
    /// This is a KKT point.
    Stationary(Quotient),
    /// The `y` of this is a Farkas vector.
    Infeasible(Quotient),
    /// The objective falls without end from a feasible point along a ray.
    Unbounded { from: Quotient, along: Quotient },
}

/// Why the method has no outcome.
pub(super) enum Unfinished {
    WorkLimit,
    /// A working set is singular. In exact arithmetic, that cannot happen after a start at a vertex.
    Singular,
    Unsolved(Unsolved),
}

impl From<Unsolved> for Unfinished {
    fn from(unsolved: Unsolved) -> Self {
        Self::Unsolved(unsolved)
    }
}

/// The state of one run of the method.
pub(super) struct Method<'a> {
    kkt: &'a Kkt<Dyadic>,
    arithmetic: &'a dyn Arithmetic,
    budget: &'a Budget,
    work_left: f64,
    pub(super) pivots: u64,
    /// The number of the latest moves in a row that had no length.
    degenerate_moves: u32,
    /// For each constraint, the size of its normal vector, by which its multiplier is weighed.
    norms: Vec<Wide>,
}

impl<'a> Method<'a> {
    pub(super) fn new(
        kkt: &'a Kkt<Dyadic>,
        arithmetic: &'a dyn Arithmetic,
        most_work: f64,
        budget: &'a Budget,
    ) -> Self {
        let norm = |k: usize| {
            let largest = kkt.coefficients.column(k).map(|(_, entry)| entry.to_wide().abs()).max();
            if k < kkt.variables() {
                Wide::ONE
            } else {
                largest.map_or(Wide::ONE, |largest| largest / kkt.factors[k])
            }
        };
        let norms = (0..kkt.constraints()).map(norm).collect();
        Self { kkt, arithmetic, budget, work_left: most_work, pivots: 0, degenerate_moves: 0, norms }
    }

    /// Runs from `start`, and leaves there the last working set at which a move began.
    pub(super) fn run(&mut self, start: &mut Start) -> Result<Outcome, Unfinished> {
        if start.may_be_feasible {
            match self.optimise(start) {
                Err(Unfinished::Singular) => {}
                outcome => return outcome,
            }
        }
        start.may_be_feasible = false;
        start.make_vertex(self.kkt, self.budget)?;
        if let Some(farkas) = self.find_feasible(start)? {
            return Ok(Outcome::Infeasible(farkas));
        }
        start.may_be_feasible = true;
        self.optimise(start)
    }

    /// Phase 1. Returns the multipliers that prove the problem infeasible, unless it is feasible.
    fn find_feasible(&mut self, start: &mut Start) -> Result<Option<Quotient>, Unfinished> {
        let (kkt, set) = (self.kkt, &mut start.set);
        let zeros = vec![Dyadic::zero(); kkt.constraints()];
        loop {
            let system = set.system(kkt, false);
            let basis =
                Basis::new(kkt, &system, self.arithmetic, self.budget)?.ok_or(Unfinished::Singular)?;
            let point = basis.point(set, &zeros[..kkt.variables()])?;
            start.x = approximate(&point, kkt.variables());
            let violated = violated_sides(&basis, set, &point);
            if violated.iter().all(Option::is_none) {
                return Ok(None);
            }
            // Each violation adds to the objective as if its constraint had a multiplier of a fixed size.
            let (mut multipliers, mut costs) = (zeros.clone(), zeros[..kkt.variables()].to_vec());
            for (k, side) in violated.iter().enumerate() {
                let Some(side) = side else { continue };
                let size =
                    if k < kkt.variables() { kkt.factors[k].exponent() } else { -self.norms[k].exponent() };
                let weight = unit_towards(*side).times_power_of_two(size);
                if k < kkt.variables() { costs[k] = weight } else { multipliers[k] = -weight }
            }
            let dual = basis.multipliers(multipliers, &costs)?;
            let Some(moving) = self.price(&basis, set, &dual, &costs) else { return Ok(Some(dual)) };
            let direction = basis.direction(moving)?;
            // The sum of the violations is bounded below, so some side stops the move.
            let block =
                self.block(&basis, set, moving, &point, &direction, &violated).ok_or(Unfinished::Singular)?;
            self.count_pivot(&point, block.ratio.room.is_zero())?;
            set.0[moving.constraint] = None;
            set.0[block.constraint] = Some(Place::On(block.side));
        }
    }

    /// Phase 2. It counts the start as singular if its stationary point is not feasible.
    fn optimise(&mut self, start: &mut Start) -> Result<Outcome, Unfinished> {
        let kkt = self.kkt;
        let none_violated = vec![None; kkt.constraints()];
        let mut set = start.set.clone();
        // A move that sides have interrupted, with the length that it has reached.
        let mut interrupted: Option<(Move, Ratio)> = None;
        loop {
            let system = set.system(kkt, true);
            let Some(basis) = Basis::new(kkt, &system, self.arithmetic, self.budget)? else {
                // The new side depends on the set, and takes the moving constraint's place.
                let (moving, _) = interrupted.take().ok_or(Unfinished::Singular)?;
                set.0[moving.constraint] = None;
                continue;
            };
            // In an interrupted move, this is where the line of its remainder begins.
            let point = basis.point(&set, &kkt.costs)?;
            let (moving, reached) = match interrupted.take() {
                Some((moving, reached)) => (moving, Some(reached)),
                None => {
                    (start.set, start.x) = (set.clone(), approximate(&point, kkt.variables()));
                    if violated_sides(&basis, &set, &point).iter().any(Option::is_some) {
                        return Err(Unfinished::Singular);
                    }
                    let Some(moving) = self.price(&basis, &set, &point, &kkt.costs) else {
                        return Ok(Outcome::Stationary(point));
                    };
                    (moving, None)
                }
            };
            let direction = basis.direction(moving)?;
            let block = self.block(&basis, &set, moving, &point, &direction, &none_violated);

            // The multiplier is the objective's slope. With positive curvature it reaches zero.
            let slope = basis.multiplier(moving.constraint, &point, Some(&kkt.costs));
            let curvature = basis.multiplier(moving.constraint, &direction, None);
            let is_curved = curvature.sign() == unit_towards(moving.towards).sign();
            let to_minimum = is_curved.then(|| Ratio::to_zero(slope, curvature));
            let is_before =
                |minimum: &Ratio, block: &Block| minimum.compare(&block.ratio, self.arithmetic).is_le();
            match (to_minimum, block) {
                (Some(minimum), block) if block.as_ref().is_none_or(|block| is_before(&minimum, block)) => {
                    self.count_pivot(&point, false)?;
                    set.0[moving.constraint] = None;
                }
                (_, Some(block)) => {
                    self.count_pivot(&point, block.ratio.room.is_zero())?;
                    let is_exchange = block.constraint == moving.constraint || set.is_vertex(kkt);
                    if is_exchange {
                        set.0[moving.constraint] = None;
                    } else {
                        // The ratio is of values that are times the weights of the point and the direction.
                        let Ratio { room, rate } = block.ratio;
                        let length = Ratio { room: room * direction.weight, rate: rate * point.weight };
                        interrupted = Some((moving, length));
                    }
                    set.0[block.constraint] = Some(Place::On(block.side));
                }
                (_, None) => {
                    let from = match reached {
                        Some(length) => basis.moved(&point, &direction, &length),
                        None => point,
                    };
                    return Ok(Outcome::Unbounded { from, along: direction });
                }
            }
        }
    }

    fn count_pivot(&mut self, point: &Quotient, is_degenerate: bool) -> Result<(), Unfinished> {
        self.budget.check().map_err(Unsolved::from)?;
        self.work_left -= pivot_work(point.weight.to_wide().log2());
        if self.work_left < 0.0 {
            return Err(Unfinished::WorkLimit);
        }
        self.pivots += 1;
        self.degenerate_moves = if is_degenerate { self.degenerate_moves.saturating_add(1) } else { 0 };
        Ok(())
    }

    fn is_bland(&self) -> bool {
        self.degenerate_moves >= DEGENERATE_MOVES
    }

    /// The constraint to move: one whose multiplier has the wrong sign, or a held one with any.
    /// It is the one with the largest multiplier, or under Bland's rule the first, held ones before others.
    fn price(&self, basis: &Basis<'_>, set: &WorkingSet, point: &Quotient, costs: &[Dyadic]) -> Option<Move> {
        let candidate = |k: usize| {
            let place = set.0[k].as_ref()?;
            if self.kkt.is_equality[k] {
                return None;
            }
            let multiplier = basis.multiplier(k, point, Some(costs));
            let towards = match multiplier.sign() {
                Ordering::Less => Side::Upper,
                Ordering::Greater => Side::Lower,
                Ordering::Equal => return None,
            };
            let factor = if k < self.kkt.variables() { self.kkt.factors[k] } else { Wide::ONE };
            let size = if self.is_bland() {
                Wide::ZERO
            } else {
                multiplier.to_wide().abs() / factor * self.norms[k]
            };
            let rank = (matches!(place, Place::Held(_)), size, Reverse(k));
            (*place != Place::On(towards)).then_some((rank, Move { constraint: k, towards }))
        };
        (0..self.kkt.constraints())
            .filter_map(candidate)
            .max_by_key(|&(rank, _)| rank)
            .map(|(_, moving)| moving)
    }

    /// The side that stops a move first. A violated constraint stops it on becoming feasible.
    fn block(
        &self,
        basis: &Basis<'_>,
        set: &WorkingSet,
        moving: Move,
        point: &Quotient,
        direction: &Quotient,
        violated: &[Option<Side>],
    ) -> Option<Block> {
        let reached = |k: usize| {
            let rate = basis.value(k, direction, &Dyadic::zero());
            let ahead = match rate.sign() {
                Ordering::Greater => Side::Upper,
                Ordering::Less => Side::Lower,
                Ordering::Equal => return None,
            };
            if violated[k] == Some(ahead) {
                return None;
            }
            let side = violated[k].unwrap_or(ahead);
            let factor =
                if k < self.kkt.variables() { Wide::ONE } else { self.kkt.factors[k] * self.norms[k] };
            let speed = rate.to_wide().abs() / factor;
            Some(Block {
                constraint: k,
                side,
                ratio: Ratio::to_zero(basis.beyond(k, side, point)?, rate),
                speed,
            })
        };
        let open = (0..self.kkt.constraints()).filter(|&k| set.0[k].is_none() || k == moving.constraint);
        first_block(open.filter_map(reached).collect(), self.is_bland(), self.arithmetic)
    }
}

/// For each constraint outside the set, the side that the point violates.
fn violated_sides(basis: &Basis<'_>, set: &WorkingSet, point: &Quotient) -> Vec<Option<Side>> {
    let is_violated = |k: usize, side: Side| {
        basis.beyond(k, side, point).is_some_and(|excess| excess.sign() == unit_towards(side).sign())
    };
    let side = |k: usize| [Side::Lower, Side::Upper].into_iter().find(|&side| is_violated(k, side));
    (0..set.0.len()).map(|k| if set.0[k].is_none() { side(k) } else { None }).collect()
}

/// The first `count` entries of a point, rounded.
fn approximate(point: &Quotient, count: usize) -> Vec<Dyadic> {
    let weight = point.weight.to_wide();
    point.values[..count].iter().map(|value| Dyadic::from_wide(value.to_wide() / weight)).collect()
}
