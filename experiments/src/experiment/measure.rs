//! Makes one run, and takes its measures.

use std::error::Error;
use std::path::Path;

use qprefine::format::{ReadError, read_path};
use qprefine::refine::{Event, Finish, Residual, SettingsError, Task};
use qprefine::scalar::{Wide, to_decimal};
use qprefine::scaling::Call;
use qprefine::{Problem, Refiner, Settings, Status};

use super::cells::{Cell, sha256};
use super::references::Saved;
use super::sources::Source;
use super::{Experiment, Solver};
use crate::claims::residual;
use crate::judge::first_answer;
use crate::{Failure, Run, Truth};

/// The significant digits to which an objective is recorded.
const OBJECTIVE_DIGITS: usize = 50;

/// A fraction of up to this many bits, about 100 digits, is recorded too.
const SHORT_BITS: usize = 340;

impl Cell {
    /// The row of a run that has no result yet.
    pub(super) fn failed(&self, failure: Failure, reason: String) -> Run {
        let mut run = Run::failed(
            self.problem.clone(),
            self.solver.name(),
            self.precision,
            self.variant.name.clone(),
            self.variant.settings.clone(),
            reason,
        );
        (run.failure, run.accuracy, run.parameters) = (Some(failure), self.accuracy, self.parameters.clone());
        run
    }

    fn refiner<'a>(&self, run: &mut Run) -> Result<Refiner<'a>, Box<dyn Error>> {
        let mut oracle = match &self.solver {
            Solver::Spec(spec) => Some(spec.create(self.precision)?),
            Solver::Own(_, make) => Some(make()),
            Solver::Automatic => None,
            Solver::ExactActiveSet => return Ok(Refiner::exact_active_set()),
        };
        if let Some((oracle, accuracy)) = oracle.as_mut().zip(self.accuracy) {
            oracle.set_option("accuracy", &accuracy.to_string())?;
        }
        run.info = oracle.as_ref().map(|oracle| oracle.info());
        run.oracle_version = run.info.as_ref().map(|info| info.version.clone());
        let refiner = oracle.map_or_else(qprefine_oracles::refiner, Refiner::from);
        Ok(self.variant.strategy.iter().fold(refiner, |refiner, make| refiner.scaling(make())))
    }
}

impl Experiment {
    /// Makes the cell's run, and judges its first answer by the reference in that file.
    pub(super) fn measure(&self, cell: &Cell, reference: Option<&Path>) -> Run {
        let mut run = cell.failed(Failure::Unreadable, String::new());
        if let Err(error) = self.fill(cell, reference, &mut run) {
            run.reason = error.to_string();
        }
        run
    }

    /// Reads or makes the cell's problem.
    pub(super) fn load(&self, cell: &Cell) -> Result<Problem, ReadError> {
        match &cell.source {
            Source::File(path) => Ok(read_path(path, &self.reading)?.problem),
            Source::Made(make) => Ok(make()),
        }
    }

    fn fill(&self, cell: &Cell, reference: Option<&Path>, run: &mut Run) -> Result<(), Box<dyn Error>> {
        let problem = self.load(cell)?;
        (run.problem_hash, run.failure) = (problem_hash(&problem), Some(Failure::Unavailable));
        let mut settings = cell.variant.settings.clone();
        let problem = match settings.nearby.take() {
            Some(size) => {
                let found = nearby_problem(problem, size, &settings)?;
                (run.rounding_matters, run.is_nearby) = (found.rounding_matters, found.is_nearby);
                found.problem
            }
            None => problem,
        };
        let (mut faces, mut first) = (Vec::new(), None);
        let observer = |event: Event<'_>| {
            if first.is_none() && reference.is_some() {
                first = first_answer(&problem, event);
            }
            if let Event::Accepted { task: Task::Problem, call, .. } = event {
                faces.push(face(&call));
            }
        };
        let outcome = cell.refiner(run)?.settings(settings.clone()).observer(observer).solve(&problem)?;
        run.failure = None;
        if let Some(reference) = reference.and_then(Saved::load).and_then(|saved| saved.of(&problem)) {
            run.truth = Some(Truth::of(&reference));
            run.rounding_matters |= reference.rounding_matters;
            if let Some(answer) = &first {
                run.first_errors = reference.judge(&problem, answer).ok();
                run.first_residual = run.first_errors.map(|errors| residual(&problem, answer, &errors));
            }
        }
        let (solution, record) = (&outcome.solution, &outcome.record);
        (run.status, run.reached, run.reason) =
            (Some(solution.status()), outcome.is_reached(), record.stop.to_string());
        run.rounding_matters |= outcome.rounding.is_some();
        if run.is_nearby && solution.status() == Status::Optimal {
            run.status = Some(Status::NearbyOptimal);
        }
        run.objective = solution.objective().map(|value| to_decimal(value, OBJECTIVE_DIGITS));
        let is_exact = |status| !matches!(status, Status::Approximate | Status::Undecided);
        let fraction =
            solution.objective().filter(|value| value.numer().bits() + value.denom().bits() <= SHORT_BITS);
        run.fraction = fraction.filter(|_| is_exact(solution.status())).map(ToString::to_string);
        run.to_active_set =
            faces.last().filter(|_| run.reached && solution.objective().is_some()).map(|last| {
                let agrees = |face: &Vec<Place>| {
                    face.iter().zip(last).all(|(now, last)| !last.is_clear || now.side == last.side)
                };
                faces.iter().rposition(|face| !agrees(face)).map_or(0, |wrong| wrong + 1)
            });
        let measured = self.metrics.iter().map(|(name, metric)| (name.clone(), metric(&problem, &outcome)));
        run.metrics =
            measured.map(|(name, value)| (name, Some(value).filter(|value| value.is_finite()))).collect();
        run.record = Some(record.clone());

        // The finish would cut the measured run short, so it gets a run of its own. Without
        // an iterate it has nothing to start from.
        let finished = if settings.finish == Finish::Never && solution.status() == Status::Approximate {
            (settings.finish, settings.tolerance) = (Finish::Face, 0.0.into());
            cell.refiner(run)?.settings(settings).solve(&problem)?
        } else {
            outcome
        };
        run.rounding_matters |= finished.rounding.is_some();
        run.enclosed_objective =
            finished.solution.enclosure().and_then(|bounds| bounds.decimal(OBJECTIVE_DIGITS));
        if is_exact(finished.solution.status()) {
            run.to_exact = Some(finished.record.refinements());
            run.exact_objective =
                finished.solution.objective().map(|value| to_decimal(value, OBJECTIVE_DIGITS));
        }
        Ok(())
    }
}

/// The SHA-256 of the problem's JSON form.
pub(super) fn problem_hash(problem: &Problem) -> Option<String> {
    sha256(|hasher| Ok(serde_json::to_writer(std::io::BufWriter::new(hasher), problem)?))
}

/// The problem that the solvers get in place of a stated one.
pub(super) struct Substitute {
    pub(super) problem: Problem,
    rounding_matters: bool,
    is_nearby: bool,
}

/// The nearby problem that the default solve finds, or `problem` itself if it finds none.
pub(super) fn nearby_problem(
    problem: Problem,
    size: Wide,
    limits: &Settings,
) -> Result<Substitute, SettingsError> {
    let mut settings = Settings::default();
    settings.nearby = Some(size);
    (settings.time_limit, settings.memory_limit) = (limits.time_limit, limits.memory_limit);
    let outcome = qprefine_oracles::refiner().settings(settings).solve(&problem)?;
    let nearby = outcome.solution.nearby().map(|nearby| nearby.apply(&problem));
    Ok(Substitute {
        rounding_matters: outcome.rounding.is_some(),
        is_nearby: nearby.is_some(),
        problem: nearby.unwrap_or(problem),
    })
}

/// Where an iterate puts one variable or row.
#[derive(Clone, Copy)]
struct Place {
    /// The sign of the multiplier if that exceeds the gap, which makes the constraint active.
    side: i8,
    /// Whether gap or multiplier is nearer to the size of the data than to that of the error.
    /// Where neither is, the constraint is degenerate, and either answer is right.
    is_clear: bool,
}

fn face(call: &Call<'_>) -> Vec<Place> {
    let sigma = call.scaling.objective as f64;
    let zooms =
        call.scaling.variables.iter().map(|exponent| -exponent).chain(call.scaling.rows.iter().copied());
    let place = |(residual, zoom): (&Residual, i64)| {
        let multiplier = residual.multiplier.log2() + sigma - zoom as f64;
        let is_active = multiplier > residual.gap().log2() + zoom as f64;
        let room = residual.lower.abs().min(residual.upper.abs()).log2() + zoom as f64;
        let sign = if residual.multiplier > 0.0.into() { 1 } else { -1 };
        Place {
            side: sign * i8::from(is_active),
            is_clear: residual.lower != residual.upper && multiplier.max(room) > sigma / 4.0,
        }
    };
    call.variables.iter().chain(call.rows).zip(zooms).map(place).collect()
}
