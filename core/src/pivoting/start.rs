//! Where the method starts, and how a guess at the active constraints becomes a vertex.

use num_traits::Zero;

use super::working_set::{Place, WorkingSet, side_of};
use crate::budget::Budget;
use crate::kkt::Kkt;
use crate::linear::{Elimination, Unsolved};
use crate::refine::face::{Face, Side};
use crate::scalar::Dyadic;
use crate::sparse::SparseMatrix;

/// A variable is held at a value of this many words. A longer one would lengthen every solution.
const HELD_WORDS: usize = 2;

/// A guess at a working set, whose constraints may be dependent or too few, and a point near it.
pub(super) struct Start {
    pub(super) set: WorkingSet,
    pub(super) x: Vec<Dyadic>,
    /// Whether the set's stationary point may be feasible, and is worth solving for.
    pub(super) may_be_feasible: bool,
}

impl Start {
    /// Each variable on a bound if it has one, and otherwise at zero.
    pub(super) fn cold(kkt: &Kkt<Dyadic>) -> Self {
        let place = |k: usize| {
            let side = [Side::Lower, Side::Upper].into_iter().find(|&side| side_of(kkt, k, side).is_some());
            if k < kkt.variables() { side.map(Place::On) } else { None }
        };
        let set = WorkingSet((0..kkt.constraints()).map(place).collect());
        Self { set, x: vec![Dyadic::zero(); kkt.variables()], may_be_feasible: false }
    }

    pub(super) fn on_face(kkt: &Kkt<Dyadic>, face: &Face, point: &[Dyadic]) -> Self {
        let place = |k: usize| face.0[k].side.filter(|&side| side_of(kkt, k, side).is_some()).map(Place::On);
        let set = WorkingSet((0..kkt.constraints()).map(place).collect());
        Self { set, x: point[..kkt.variables()].to_vec(), may_be_feasible: true }
    }

    /// Makes the set a vertex: keeps independent rows, and holds the variables that they leave open.
    pub(super) fn make_vertex(&mut self, kkt: &Kkt<Dyadic>, budget: &Budget) -> Result<(), Unsolved> {
        let (n, places) = (kkt.variables(), &mut self.set.0);
        let rows: Vec<usize> = (n..kkt.constraints()).filter(|&k| places[k].is_some()).collect();
        let mut equations = SparseMatrix::zeros(n, 0);
        for &k in &rows {
            let free = kkt.coefficients.column(k).filter(|&(j, _)| places[j].is_none());
            equations.push_column(free.map(|(j, entry)| (j, entry.clone())));
        }
        let elimination = Elimination::new(&equations, 0, budget)?;
        for &equation in elimination.dependent_equations() {
            places[rows[equation]] = None;
        }
        for j in 0..n {
            if places[j].is_none() && !elimination.is_pivot(j) {
                places[j] = Some(within_bounds(kkt, j, self.x[j].leading_words(HELD_WORDS)));
            }
        }
        Ok(())
    }
}

/// The place of variable `j` that is nearest to `value`.
fn within_bounds(kkt: &Kkt<Dyadic>, j: usize, value: Dyadic) -> Place {
    let beyond = |side: Side| side_of(kkt, j, side).map(|bound| (value.clone() + -bound.clone()).sign());
    if beyond(Side::Lower).is_some_and(|order| order.is_le()) {
        Place::On(Side::Lower)
    } else if beyond(Side::Upper).is_some_and(|order| order.is_ge()) {
        Place::On(Side::Upper)
    } else {
        Place::Held(value)
    }
}
