//! The messages between the oracle and `bridge.py`.
//!
//! A frame is two lengths, a JSON header and a body of arrays. Lengths, indices and floats are
//! little-endian words of eight bytes, so no float is ever written in decimal.

use std::collections::BTreeMap;
use std::io::{self, Read, Write};

use qprefine::oracle::{Claim, OracleError, Qp, Rows};
use serde::{Deserialize, Serialize};

/// A backend and the user's options for it.
#[derive(Clone, Serialize)]
pub(crate) struct Choice {
    pub solver: String,
    /// `None` for the solver's own defaults.
    pub accuracy: Option<f64>,
    pub warm_start: bool,
    pub options: BTreeMap<String, String>,
}

/// The header of a frame to Python.
#[derive(Serialize)]
pub(crate) struct Order<'a> {
    #[serde(flatten)]
    pub choice: &'a Choice,
    #[serde(flatten)]
    pub task: Task,
}

#[derive(Serialize)]
#[serde(tag = "task", rename_all = "kebab-case")]
pub(crate) enum Task {
    /// Find the backend, and try the options on it.
    Check,
    /// Solve the problem in the body.
    Solve {
        variables: usize,
        rows: usize,
        has_start: bool,
        reliable: bool,
        iterations: Option<u64>,
        seconds: Option<f64>,
    },
}

/// The header of a frame from Python, unless that is an [`OracleError`].
#[derive(Deserialize)]
pub(crate) enum Reply {
    Ready { version: String, reliable_mode: bool, accuracy: Option<f64>, options: Vec<(String, String)> },
    Solved { claim: Claim, iterations: u64, nanoseconds: u64 },
}

pub(crate) struct Frame {
    header: Vec<u8>,
    body: Vec<u8>,
}

type Point = (Vec<f64>, Vec<f64>);

impl Order<'_> {
    pub(crate) fn frame(&self) -> Result<Frame, OracleError> {
        let header = serde_json::to_vec(self).map_err(|error| OracleError::Failed(error.to_string()))?;
        Ok(Frame { header, body: Vec::new() })
    }
}

impl Frame {
    pub(crate) fn with_problem(mut self, qp: &Qp<f64>, rows: &Rows<f64>) -> Self {
        for matrix in [&qp.hessian, &qp.matrix] {
            let indices = matrix.starts().iter().chain(matrix.indices());
            self.body.extend(indices.flat_map(|&index| (index as u64).to_le_bytes()));
            self.body.extend(matrix.values().iter().flat_map(|value| value.to_le_bytes()));
        }
        for vector in
            [&qp.cost, &rows.lower, &rows.upper, &qp.lower, &qp.upper].into_iter().chain(&rows.start)
        {
            self.body.extend(vector.iter().flat_map(|value| value.to_le_bytes()));
        }
        self
    }

    pub(crate) fn reply(&self) -> Result<Reply, OracleError> {
        serde_json::from_slice(&self.header).map_err(|_| garbled())?
    }

    /// The `x` and `y` in the body, unless that is empty.
    pub(crate) fn point(&self, qp: &Qp<f64>) -> Result<Option<Point>, OracleError> {
        match self.body.as_chunks() {
            ([], []) => Ok(None),
            (words, []) if words.len() == qp.variables() + qp.rows() => {
                let mut x: Vec<f64> = words.iter().copied().map(f64::from_le_bytes).collect();
                let y = x.split_off(qp.variables());
                Ok(Some((x, y)))
            }
            _ => Err(garbled()),
        }
    }

    pub(crate) fn write(&self, pipe: &mut impl Write) -> io::Result<()> {
        let lengths = [&self.header, &self.body].map(|part| (part.len() as u64).to_le_bytes());
        [lengths.as_flattened(), &self.header, &self.body].iter().try_for_each(|part| pipe.write_all(part))
    }

    pub(crate) fn read(pipe: &mut impl Read) -> io::Result<Self> {
        let mut lengths = [[0; 8]; 2];
        pipe.read_exact(lengths.as_flattened_mut())?;
        // Memory grows with the bytes that arrive, not with the length that was announced.
        let mut part = |length| {
            let (length, mut bytes) = (u64::from_le_bytes(length), Vec::new());
            let found = pipe.by_ref().take(length).read_to_end(&mut bytes)?;
            if found as u64 == length {
                Ok(bytes)
            } else {
                Err(io::Error::from(io::ErrorKind::UnexpectedEof))
            }
        };
        Ok(Self { header: part(lengths[0])?, body: part(lengths[1])? })
    }
}

pub(crate) fn garbled() -> OracleError {
    OracleError::Failed("Python's reply is garbled".into())
}
