//! The main loop: follows the solution of a perturbed problem as the perturbation shrinks to zero.
//!
//! The two [`Track`]s hold the solution of the true problem on the working set, which may violate bounds
//! and signs. Each pass finds the violated limit that the path meets first, and pivots there.

use qprefine::oracle::{Activity, Answer, Claim};
use qprefine::scalar::Float;

use super::factors::{Factors, Point};
use super::model::Model;
use super::settings::Settings;
use super::start::pin;
use super::track::{Breach, Limit, Track};
use crate::equilibrate::Scaled;
use crate::linear::{largest, norm, size};

/// Each pivot on a violation that may be rounding error widens the tolerance by this factor, up to the
/// acceptable one. So noise cannot keep the method going.
const TOLERANCE_GROWTH: f64 = 1.05;

/// The last step of refinement samples the rounding error. The tolerance clears it by this factor.
const NOISE_MARGIN: f64 = 2.0;

/// Completing the basis may move the multipliers by this many times their size, which costs one digit.
const COMPLETION_REACH: f64 = 10.0;

/// Names one of the two tracks.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Half {
    /// The variables, whose breach fixes one on a bound.
    Primal,
    /// The reduced costs, whose breach releases a variable.
    Dual,
}

/// What came of a breach.
pub(super) enum Outcome {
    /// The working set changed.
    Pivoted,
    /// The factors proved inaccurate, and nothing changed.
    Decayed,
    /// No pivot is worth making, or none exists.
    DeadEnd,
}

pub(super) struct Homotopy<'a, F> {
    pub(super) model: &'a Model<F>,
    pub(super) factors: &'a mut Factors<F>,
    pub(super) settings: Settings,
    pub(super) primal: Track<F>,
    pub(super) dual: Track<F>,
    /// The parameter `τ`.
    pub(super) time: f64,
    problem: &'a Scaled<'a, F>,
    cost: Vec<F>,
    activities: Vec<Activity>,
    multipliers: Vec<F>,
    tolerance: f64,
    iterations: u64,
    /// The pivots since the tracks were computed from the data.
    staleness: u64,
    factorisations: &'a mut u64,
    is_out_of_time: &'a dyn Fn() -> bool,
}

impl<'a, F: Float> Homotopy<'a, F> {
    /// Starts with the free variables of `factors`, and the others where `wishes` puts them.
    pub(super) fn new(
        (model, factors): (&'a Model<F>, &'a mut Factors<F>),
        problem: &'a Scaled<'a, F>,
        wishes: &[Activity],
        settings: Settings,
        factorisations: &'a mut u64,
        is_out_of_time: &'a dyn Fn() -> bool,
    ) -> Self {
        let (zero, total) = (F::zero(), model.matrix.columns());
        let mut bounds: Vec<_> = problem.lower.iter().zip(&problem.upper).map(|(&l, &u)| [l, u]).collect();
        let (mut cost, mut activities) = (problem.cost.clone(), wishes.to_vec());
        bounds.resize(total, [zero; 2]);
        cost.resize(total, zero);
        activities.resize(total, Activity::Lower);
        Self {
            model,
            factors,
            settings,
            primal: Track::new(vec![zero; total], bounds),
            dual: Track::new(vec![zero; total], vec![[zero; 2]; total]),
            time: f64::INFINITY,
            problem,
            cost,
            activities,
            multipliers: Vec::new(),
            tolerance: settings.tolerance,
            iterations: 0,
            staleness: 0,
            factorisations,
            is_out_of_time,
        }
    }

    /// Solves the problem. The answer is in the equilibrated units.
    pub(super) fn run(mut self, iteration_limit: u64) -> Answer<F> {
        self.adopt_factors();
        self.refresh();
        self.restart();
        let mut claim = self.follow_path(iteration_limit);
        if claim == Claim::Optimal && self.iterations > 0 {
            self.complete_basis(iteration_limit);
            claim = self.follow_path(iteration_limit);
        }
        if self.staleness > 0 {
            self.refresh();
        }
        let n = self.model.variables();
        let activity = |j: usize| match self.activities[j] {
            Activity::Free => Activity::Free,
            _ if self.is_fixed(j) && self.dual.values[j] < F::zero() => Activity::Upper,
            _ if self.is_fixed(j) => Activity::Lower,
            activity => activity,
        };
        let working_set = Some((0..n).map(activity).collect());
        let mut answer =
            Answer::new(claim, self.primal.values[..n].to_vec(), self.multipliers, self.iterations);
        answer.working_set = working_set;
        answer
    }

    fn follow_path(&mut self, iteration_limit: u64) -> Claim {
        let mut claim = Claim::Optimal;
        loop {
            let next = self.next_breach();
            if self.staleness > 0 && !next.is_some_and(|(half, breach)| self.is_trusted(half, breach)) {
                self.refresh();
                continue;
            }
            let Some((half, breach)) = next else { return claim };
            if self.is_spent(iteration_limit) {
                return Claim::Stopped;
            }
            let j = breach.limit.index;
            let is_slight = breach.violation <= self.settings.acceptable * self.track(half).scales[j];
            self.time = breach.time;
            match self.pivot(half, breach, is_slight) {
                Outcome::Pivoted => {
                    self.iterations += 1;
                    self.staleness += 1;
                    if is_slight {
                        self.tolerance = self.settings.acceptable.min(self.tolerance * TOLERANCE_GROWTH);
                    }
                }
                Outcome::Decayed => self.refactorise(),
                // It is ignored until the next refresh, which judges it again.
                Outcome::DeadEnd if is_slight => {
                    self.track_mut(half).scales[j] = NOISE_MARGIN * breach.violation / self.tolerance;
                }
                Outcome::DeadEnd if self.factors.updates > 0 => self.refactorise(),
                Outcome::DeadEnd if self.staleness > 0 => self.refresh(),
                Outcome::DeadEnd if half == Half::Primal => return Claim::Infeasible,
                Outcome::DeadEnd => {
                    // A ray means unboundedness only if there is a feasible point, so the path goes on.
                    claim = Claim::Unbounded;
                    self.cost[j] -= std::mem::replace(&mut self.dual.values[j], F::zero());
                }
            }
        }
    }

    /// Drives out the artificial variables that an optimum has left free although their rows are
    /// independent, so that the working set alone determines the multipliers.
    fn complete_basis(&mut self, iteration_limit: u64) {
        self.time = self.time.min(self.settings.tolerance);
        // A slight breach is worth a move of its violation over the tolerance.
        let violation = COMPLETION_REACH * norm(&self.multipliers).max(1.0) * self.settings.tolerance;
        for index in self.model.variables()..self.cost.len() {
            for is_upper in [false, true] {
                if self.activities[index] != Activity::Free || self.is_spent(iteration_limit) {
                    break;
                }
                self.primal.clear_drifts(index);
                let breach = Breach { limit: Limit { index, is_upper }, violation, time: self.time };
                if let Outcome::Pivoted = self.pivot(Half::Primal, breach, true) {
                    self.iterations += 1;
                    self.staleness += 1;
                }
            }
        }
    }

    fn is_spent(&self, iteration_limit: u64) -> bool {
        self.iterations >= iteration_limit || (self.is_out_of_time)()
    }

    fn next_breach(&mut self) -> Option<(Half, Breach)> {
        let primal = self.primal.next_breach(self.time, self.tolerance).map(|breach| (Half::Primal, breach));
        let dual = self.dual.next_breach(self.time, self.tolerance).map(|breach| (Half::Dual, breach));
        primal.into_iter().chain(dual).max_by(|a, b| a.1.time.total_cmp(&b.1.time))
    }

    /// Whether a breach stands out from the errors that updating the tracks may have left.
    fn is_trusted(&self, half: Half, breach: Breach) -> bool {
        self.staleness < self.settings.refresh_interval
            && breach.violation > self.settings.acceptable * self.track(half).swing
    }

    pub(super) fn track(&self, half: Half) -> &Track<F> {
        if half == Half::Primal { &self.primal } else { &self.dual }
    }

    pub(super) fn track_mut(&mut self, half: Half) -> &mut Track<F> {
        if half == Half::Primal { &mut self.primal } else { &mut self.dual }
    }

    fn is_fixed(&self, variable: usize) -> bool {
        variable >= self.model.variables() || self.problem.is_fixed(variable)
    }

    /// Gives a variable its place in the working set, and its reduced cost the limits of that place.
    pub(super) fn place(&mut self, variable: usize, activity: Activity) {
        let (zero, infinity) = (F::zero(), F::INFINITY);
        self.activities[variable] = activity;
        self.dual.limits[variable] = match activity {
            _ if self.is_fixed(variable) => [-infinity, infinity],
            Activity::Free => [-infinity, infinity],
            Activity::Lower => [zero, infinity],
            Activity::Upper => [-infinity, zero],
            Activity::Held => [zero, zero],
        };
    }

    /// Makes the working set agree with the factors, and tells whether it had to change.
    fn adopt_factors(&mut self) -> bool {
        let (mut is_free, before) = (vec![false; self.cost.len()], self.activities.clone());
        self.factors.free().for_each(|j| is_free[j] = true);
        for j in 0..is_free.len() {
            let mut activity = Activity::Free;
            if !is_free[j] {
                (activity, self.primal.values[j]) =
                    pin(before[j], self.primal.values[j], self.primal.limits[j]);
            }
            self.place(j, activity);
        }
        self.activities != before
    }

    /// Begins a new path, from a perturbation under which the present working set is optimal.
    fn restart(&mut self) {
        let [primal, dual] = [&self.primal, &self.dual].map(|track| track.typical_violation(self.tolerance));
        let seed = self.settings.seed + 4 * self.iterations;
        self.primal.perturb(primal.or(dual).unwrap_or(1.0), seed);
        self.dual.perturb(dual.or(primal).unwrap_or(1.0), seed + 2);
        self.time = f64::INFINITY;
    }

    /// Computes the factors anew, and repairs the working set if it has become singular.
    pub(super) fn refactorise(&mut self) {
        let wanted: Vec<bool> = self.activities.iter().map(|&activity| activity == Activity::Free).collect();
        // The old factors go first, so that the two never take memory together.
        *self.factors = Factors::artificial(self.model);
        *self.factors = Factors::new(self.model, &wanted, self.is_out_of_time);
        *self.factorisations += 1;
        let is_repaired = self.adopt_factors();
        self.refresh();
        if is_repaired {
            self.restart();
        }
    }

    /// Computes the solution on the working set from the data, and the scales of its tolerances.
    fn refresh(&mut self) {
        let mut point = Point::new(self.primal.values.clone(), self.problem.rhs.len());
        self.factors.free().for_each(|j| point.x[j] = F::zero());
        let mut before = [Vec::new(), Vec::new()];
        for _ in 0..=self.settings.refinement_steps {
            before = [point.x.clone(), point.z.clone()];
            self.factors.improve(self.model, &self.cost, &self.problem.rhs, &mut point);
        }
        let floor = norm(&point.x).max(norm(&point.y));
        let error = largest(point.x.iter().zip(&before[0]).map(|(&new, &old)| size(new - old)));
        if self.factors.updates > 0 && (error > self.settings.decay * floor || floor.is_infinite()) {
            return self.refactorise();
        }
        let magnitudes = self.factors.magnitudes(self.model, &self.cost, &point);
        let tracks = [(&mut self.primal, point.x), (&mut self.dual, point.z)];
        for (k, (track, values)) in tracks.into_iter().enumerate() {
            for j in 0..values.len() {
                let noise = NOISE_MARGIN * size(values[j] - before[k][j]) / self.settings.acceptable;
                track.scales[j] = floor.min(1.0) + magnitudes[k][j] + noise;
            }
            (track.values, track.swing) = (values, 0.0);
        }
        (self.multipliers, self.staleness) = (point.y, 0);
    }
}

#[cfg(test)]
mod tests {
    use qprefine::oracle::{Effort, Qp};
    use qprefine::scalar::Precision;
    use qprefine::sparse::SparseMatrix;

    use super::*;
    use crate::dense_active_set::settings::Options;

    #[test]
    fn obeys_the_refresh_interval() {
        // Each variable starts at its bound, and takes one pivot to leave it.
        let n = 8;
        let qp = Qp {
            hessian: SparseMatrix::from_triplets(n, n, (0..n).map(|j| (j, j, 1.0)).collect()).unwrap(),
            cost: (0..n).map(|j| -1.0 - j as f64).collect(),
            matrix: SparseMatrix::zeros(0, n),
            rhs: Vec::new(),
            lower: vec![0.0; n],
            upper: vec![f64::INFINITY; n],
        };
        let model = Model::new(&qp).unwrap();
        let (problem, wishes) = (model.equilibrated.scale(&qp), vec![Activity::Lower; n]);
        for (interval, pivots_since_refresh) in [("1", 0), ("3", 2), ("100", 5)] {
            let mut options = Options::default();
            options.set("refresh_interval", interval).unwrap();
            let settings = options.settings(Precision::F64, Effort::Fast, n);
            let (mut factors, mut counter) = (Factors::new(&model, &vec![false; n], &|| false), 0);
            let mut homotopy =
                Homotopy::new((&model, &mut factors), &problem, &wishes, settings, &mut counter, &|| false);
            homotopy.adopt_factors();
            homotopy.refresh();
            homotopy.restart();
            assert_eq!(homotopy.follow_path(5), Claim::Stopped);
            assert_eq!(homotopy.staleness, pivots_since_refresh);
        }
    }
}
