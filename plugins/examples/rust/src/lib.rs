//! A small QP solver as a qprefine plugin: the method of multipliers, with coordinate descent.

use std::time::Instant;

use qprefine::oracle::{Answer, Claim, Info, Oracle, OracleError, Qp, Request};

const PENALTY: f64 = 10.0;
const TOLERANCE: f64 = 1e-9;
const MAX_SWEEPS: u64 = 100_000;

struct Descent;

impl Oracle<f64> for Descent {
    fn info(&self) -> Info {
        Info::new("descent", "1.0")
    }

    fn solve(&mut self, qp: &Qp<f64>, request: &Request<'_>) -> Result<Answer<f64>, OracleError> {
        let (start, hessian) = (Instant::now(), qp.hessian.mirrored());
        let (mut x, mut y) = (vec![0.0; qp.variables()], vec![0.0; qp.rows()]);
        let mut residual = qp.rhs.clone(); // b − Ax
        for sweep in 0..MAX_SWEEPS {
            if request.is_spent(sweep, start.elapsed()) {
                return Ok(Answer::new(Claim::Stopped, x, y, sweep));
            }
            // Minimise the augmented Lagrangian along each variable in turn.
            let mut error = 0.0_f64;
            for j in 0..x.len() {
                let (mut slope, mut curvature) = (qp.cost[j], TOLERANCE);
                for (i, &&q) in hessian.column(j) {
                    slope += q * x[i];
                    curvature += if i == j { q } else { 0.0 };
                }
                for (i, &a) in qp.matrix.column(j) {
                    slope -= a * (y[i] + PENALTY * residual[i]);
                    curvature += PENALTY * a * a;
                }
                let step = (x[j] - slope / curvature).clamp(qp.lower[j], qp.upper[j]) - x[j];
                x[j] += step;
                qp.matrix.column(j).for_each(|(i, &a)| residual[i] -= a * step);
                error = error.max((step * curvature).abs());
            }
            // Move the multipliers once that minimum is nearly reached.
            let infeasibility = residual.iter().fold(0.0_f64, |most, r| most.max(r.abs()));
            if error <= infeasibility.max(TOLERANCE) {
                y.iter_mut().zip(&residual).for_each(|(y, r)| *y += PENALTY * r);
            }
            if error.max(infeasibility) <= TOLERANCE {
                return Ok(Answer::new(Claim::Optimal, x, y, sweep + 1));
            }
        }
        Ok(Answer::new(Claim::Inaccurate, x, y, MAX_SWEEPS))
    }
}

qprefine_plugin::export!(f64: || Descent);
