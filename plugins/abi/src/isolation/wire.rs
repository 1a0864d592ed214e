//! The messages between a host and the child process that runs its oracle.
//!
//! Both ends are the same release, so the encoding has no version. Floats cross as double-doubles,
//! which hold every precision exactly.

use std::io::{self, Read, Write};
use std::time::Duration;

use qprefine::oracle::{Activity, Answer, Claim, Effort, Info, OracleError, Qp, Reuse, Rows};
use qprefine::scalar::{DoubleDouble, Precision};
use qprefine::sparse::{SparseError, SparseMatrix};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

#[derive(Serialize, Deserialize)]
pub(super) enum Order {
    SetOption(String, String),
    Solve(Box<Task>),
    /// Ends the solve under way, and has no reply of its own.
    Interrupt,
}

#[derive(Serialize, Deserialize)]
pub(super) enum Reply {
    /// Sent at the start, and after each option.
    Ready(Info, Precision),
    Solved(Solved),
    Refused(OracleError),
}

type Numbers = Vec<[f64; 2]>;

fn pack(values: &[DoubleDouble]) -> Numbers {
    values.iter().map(|value| [value.0, value.1]).collect()
}

fn unpack(numbers: Numbers) -> Vec<DoubleDouble> {
    let number = |[high, low]: [f64; 2]| {
        let mut value = DoubleDouble::from(high);
        value.1 = low;
        value
    };
    numbers.into_iter().map(number).collect()
}

#[derive(Serialize, Deserialize)]
pub(super) struct Task {
    pub(super) problem: Packed,
    pub(super) rows: Option<PackedRows>,
    pub(super) reuse: Reuse,
    pub(super) effort: Effort,
    pub(super) working_set: Option<Vec<Activity>>,
    pub(super) iteration_limit: Option<u64>,
    pub(super) time_limit: Option<Duration>,
}

#[derive(Serialize, Deserialize)]
pub(super) struct Packed {
    matrices: [(usize, Vec<usize>, Vec<usize>, Numbers); 2],
    vectors: [Numbers; 4],
}

impl Packed {
    pub(super) fn new(qp: &Qp<DoubleDouble>) -> Self {
        Self {
            matrices: [&qp.hessian, &qp.matrix]
                .map(|m| (m.rows(), m.starts().to_vec(), m.indices().to_vec(), pack(m.values()))),
            vectors: [&qp.cost, &qp.rhs, &qp.lower, &qp.upper].map(|vector| pack(vector)),
        }
    }

    pub(super) fn unpack(self) -> Result<Qp<DoubleDouble>, SparseError> {
        let [hessian, matrix] = self.matrices.map(|(rows, starts, indices, values)| {
            SparseMatrix::from_columns(rows, starts, indices, unpack(values))
        });
        let [cost, rhs, lower, upper] = self.vectors.map(unpack);
        Ok(Qp { hessian: hessian?, cost, matrix: matrix?, rhs, lower, upper })
    }
}

#[derive(Serialize, Deserialize)]
pub(super) struct PackedRows(Numbers, Numbers, Option<Numbers>);

impl PackedRows {
    pub(super) fn new(rows: &Rows<DoubleDouble>) -> Self {
        Self(pack(&rows.lower), pack(&rows.upper), rows.start.as_deref().map(pack))
    }

    pub(super) fn unpack(self) -> Rows<DoubleDouble> {
        let mut rows = Rows::new(unpack(self.0), unpack(self.1));
        rows.start = self.2.map(unpack);
        rows
    }
}

#[derive(Serialize, Deserialize)]
pub(super) struct Solved(Claim, Numbers, Numbers, u64, Option<Vec<Activity>>, Option<Duration>);

impl Solved {
    pub(super) fn new(answer: Answer<DoubleDouble>) -> Self {
        Self(
            answer.claim,
            pack(&answer.x),
            pack(&answer.y),
            answer.iterations,
            answer.working_set,
            answer.solver_time,
        )
    }

    pub(super) fn unpack(self) -> Answer<DoubleDouble> {
        let mut answer = Answer::new(self.0, unpack(self.1), unpack(self.2), self.3);
        (answer.working_set, answer.solver_time) = (self.4, self.5);
        answer
    }
}

pub(super) fn send(mut stream: impl Write, message: &impl Serialize) -> io::Result<()> {
    let bytes = postcard::to_stdvec(message).map_err(io::Error::other)?;
    stream.write_all(&(bytes.len() as u64).to_le_bytes())?;
    stream.write_all(&bytes)
}

pub(super) fn receive<T: DeserializeOwned>(mut stream: impl Read) -> io::Result<T> {
    let (mut length, mut bytes) = ([0; 8], Vec::new());
    stream.read_exact(&mut length)?;
    // The buffer grows with what arrives, not with what a corrupted length announces.
    stream.take(u64::from_le_bytes(length)).read_to_end(&mut bytes)?;
    postcard::from_bytes(&bytes).map_err(io::Error::other)
}
