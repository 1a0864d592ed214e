//! The Clarabel solver, unmodified, as a qprefine plugin in `f32` and `f64`.
//!
//! Its options are the fields of Clarabel's `DefaultSettings`.

#![forbid(unsafe_code)]

mod conic;
mod settings;

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread;
use std::time::Duration;

use clarabel::algebra::FloatT;
use clarabel::solver::{DefaultInfo, DefaultSolver, IPSolver, SolverStatus};
use qprefine::oracle::{Answer, Claim, Info, Oracle, OracleError, Qp, Request};
use qprefine::scalar::Float;
use serde::Serialize;
use serde::de::DeserializeOwned;

use conic::Conic;
use settings::Options;

/// The series of Clarabel that the manifest asks for. The crate does not tell its own version.
const VERSION: &str = "0.11";

/// How often the interrupt is polled.
const POLL: Duration = Duration::from_millis(20);

/// A float in which both sides compute.
trait Shared: Float + FloatT + Serialize + DeserializeOwned {}

impl<F: Float + FloatT + Serialize + DeserializeOwned> Shared for F {}

#[derive(Default)]
struct Clarabel {
    options: Options,
}

impl<F: Shared> Oracle<F> for Clarabel {
    fn info(&self) -> Info {
        let mut info = Info::new("clarabel", VERSION);
        info.reliable_mode = true;
        info
    }

    fn solve(&mut self, qp: &Qp<F>, request: &Request<'_>) -> Result<Answer<F>, OracleError> {
        let Conic { hessian, matrix, rhs, cones } = Conic::new(qp);
        let mut solver =
            DefaultSolver::new(&hessian, &qp.cost, &matrix, &rhs, &cones, self.options.settings(request)?)
                .map_err(|error| OracleError::Failed(error.to_string()))?;
        solve_until_interrupted(&mut solver, request);
        let solution = solver.solution;
        let claim = match solution.status {
            SolverStatus::Solved => Claim::Optimal,
            SolverStatus::PrimalInfeasible | SolverStatus::AlmostPrimalInfeasible => Claim::Infeasible,
            SolverStatus::DualInfeasible | SolverStatus::AlmostDualInfeasible => Claim::Unbounded,
            SolverStatus::MaxIterations | SolverStatus::MaxTime | SolverStatus::CallbackTerminated => {
                Claim::Stopped
            }
            _ => Claim::Inaccurate,
        };
        // Clarabel's stationarity is Qx + c + Aᵀz = 0.
        let y = solution.z[..qp.rows()].iter().map(|&z| -z).collect();
        Ok(Answer::new(claim, solution.x, y, solution.iterations.into()))
    }

    fn set_option(&mut self, key: &str, value: &str) -> Result<(), OracleError> {
        self.options.set::<F>(key, value)
    }
}

/// Clarabel's callback may borrow nothing, so a second thread copies the interrupt to a flag.
fn solve_until_interrupted<F: Shared>(solver: &mut DefaultSolver<F>, request: &Request<'_>) {
    let Some(interrupted) = request.interrupt else { return solver.solve() };
    let flag = Arc::new(AtomicBool::new(interrupted()));
    let seen = flag.clone();
    solver.set_termination_callback(move |_: &DefaultInfo<F>| seen.load(Ordering::Relaxed));
    let (running, ended) = std::sync::mpsc::channel::<()>();
    thread::scope(|scope| {
        scope.spawn(move || {
            while ended.recv_timeout(POLL) == Err(std::sync::mpsc::RecvTimeoutError::Timeout) {
                flag.store(interrupted(), Ordering::Relaxed);
            }
        });
        // Dropped on a panic too, which ends the watcher.
        let _running = running;
        solver.solve();
    });
}

qprefine_plugin::export! {
    f32: Clarabel::default,
    f64: Clarabel::default,
}
