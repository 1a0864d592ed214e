//! Oracles that behave as a test tells them to.

use std::sync::{Arc, Mutex};

use qprefine::oracle::{Answer, Effort, Info, Oracle, OracleError, Qp, Request, Reuse};

/// What an oracle was asked.
#[derive(Clone, Debug)]
pub(crate) struct Call {
    pub(crate) qp: Qp<f64>,
    pub(crate) effort: Effort,
    pub(crate) reuse: Reuse,
}

pub(crate) type Calls = Arc<Mutex<Vec<Call>>>;

/// Passes the answers of a real oracle, with the number of the call, through a closure.
pub(crate) struct Tampered<O, T> {
    inner: O,
    tamper: T,
    calls: Calls,
}

pub(crate) fn tampered<O, T>(inner: O, tamper: T) -> (Tampered<O, T>, Calls)
where
    T: FnMut(usize, Answer<f64>) -> Result<Answer<f64>, OracleError>,
{
    let calls = Calls::default();
    (Tampered { inner, tamper, calls: calls.clone() }, calls)
}

impl<O, T> Oracle<f64> for Tampered<O, T>
where
    O: Oracle<f64>,
    T: FnMut(usize, Answer<f64>) -> Result<Answer<f64>, OracleError> + Send,
{
    fn info(&self) -> Info {
        self.inner.info()
    }

    fn solve(&mut self, qp: &Qp<f64>, request: &Request<'_>) -> Result<Answer<f64>, OracleError> {
        let number = {
            let mut calls = self.calls.lock().unwrap();
            calls.push(Call { qp: qp.clone(), effort: request.effort, reuse: request.reuse });
            calls.len() - 1
        };
        (self.tamper)(number, self.inner.solve(qp, request)?)
    }
}
