//! The constraints that are held as equations, and their KKT system.

use num_traits::Zero;

use crate::kkt::Kkt;
use crate::refine::face::Side;
use crate::scalar::Dyadic;
use crate::sparse::SparseMatrix;

/// Where a constraint of the working set has its value.
#[derive(Clone, Debug, PartialEq)]
pub(super) enum Place {
    On(Side),
    /// A variable is held at this value off its bounds, until its reduced cost gives it a way to go.
    Held(Dyadic),
}

/// The place of each variable and then each row, or `None` for one that is free to move.
#[derive(Clone, Debug)]
pub(super) struct WorkingSet(pub(super) Vec<Option<Place>>);

/// The KKT system of a working set. It is square.
pub(super) struct System {
    /// The variables outside the set and the rows in it. Each gives an unknown, which is its entry
    /// of `(x, y)`, and an equation, which sets its column of the KKT conditions.
    pub(super) members: Vec<usize>,
    /// Each column holds an equation's coefficients of the unknowns.
    pub(super) equations: SparseMatrix<Dyadic>,
    /// Whether `Q` is part of the system. Phase 1 has a linear objective of its own.
    pub(super) has_hessian: bool,
}

impl WorkingSet {
    /// The value at which constraint `k` is held, in the units of its sides.
    pub(super) fn value(&self, kkt: &Kkt<Dyadic>, k: usize) -> Dyadic {
        match &self.0[k] {
            Some(Place::On(side)) => side_of(kkt, k, *side).cloned().unwrap_or_default(),
            Some(Place::Held(value)) => value.clone(),
            None => Dyadic::zero(),
        }
    }

    /// Whether the set has as many constraints as there are variables, and so fixes the point.
    pub(super) fn is_vertex(&self, kkt: &Kkt<Dyadic>) -> bool {
        self.0.iter().flatten().count() == kkt.variables()
    }

    /// The system, with `Q` or else with zero in its place.
    pub(super) fn system(&self, kkt: &Kkt<Dyadic>, has_hessian: bool) -> System {
        let n = kkt.variables();
        let members: Vec<usize> =
            (0..kkt.constraints()).filter(|&k| self.0[k].is_some() == (k >= n)).collect();
        let equations = kkt.subsystem(&members, &members, has_hessian);
        System { members, equations, has_hessian }
    }
}

/// One side of constraint `k`, if it is finite.
pub(super) fn side_of(kkt: &Kkt<Dyadic>, k: usize, side: Side) -> Option<&Dyadic> {
    match side {
        Side::Lower => kkt.sides[k].lower.as_ref(),
        Side::Upper => kkt.sides[k].upper.as_ref(),
    }
}
