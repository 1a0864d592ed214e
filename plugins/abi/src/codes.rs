//! The numbers that stand for the oracle interface's values, in both directions.

use std::time::Duration;

use qprefine::oracle::{Activity, Claim, Effort, OracleError, Reuse};

use crate::abi;

/// An enum whose values cross as integers.
pub(crate) trait Coded: Copy + PartialEq + 'static {
    type Code: Copy + PartialEq;

    /// Each value with its code. The first stands in for one that is newer than the ABI.
    const CODES: &[(Self, Self::Code)];

    fn encode(self) -> Self::Code {
        Self::CODES.iter().find(|pair| pair.0 == self).unwrap_or(&Self::CODES[0]).1
    }

    fn decode(code: Self::Code) -> Option<Self> {
        Self::CODES.iter().find(|pair| pair.1 == code).map(|pair| pair.0)
    }
}

impl Coded for Effort {
    type Code = u32;
    const CODES: &[(Self, u32)] = &[(Self::Fast, 0), (Self::Reliable, 1)];
}

impl Coded for Reuse {
    type Code = u32;
    const CODES: &[(Self, u32)] = &[(Self::Nothing, 0), (Self::Pattern, 1), (Self::Matrices, 2)];
}

impl Coded for Activity {
    type Code = u8;
    const CODES: &[(Self, u8)] = &[(Self::Free, 0), (Self::Lower, 1), (Self::Upper, 2), (Self::Held, 3)];
}

/// Zero is no claim, so that one which was left unwritten shows.
impl Coded for Claim {
    type Code = u32;
    const CODES: &[(Self, u32)] = &[
        (Self::Inaccurate, 2),
        (Self::Optimal, 1),
        (Self::Infeasible, 3),
        (Self::Unbounded, 4),
        (Self::Stopped, 5),
    ];
}

/// A time beyond 64 bits of nanoseconds, or 584 years, is as good as none.
pub(crate) fn encode_time(time: Option<Duration>) -> u64 {
    time.and_then(|time| time.as_nanos().try_into().ok()).unwrap_or(abi::NONE)
}

pub(crate) fn decode_time(nanoseconds: u64) -> Option<Duration> {
    decode_count(nanoseconds).map(Duration::from_nanos)
}

pub(crate) fn decode_count(count: u64) -> Option<u64> {
    (count != abi::NONE).then_some(count)
}

pub(crate) fn encode_error(error: &OracleError) -> abi::Status {
    match error {
        OracleError::Unsupported(_) => abi::UNSUPPORTED,
        OracleError::BadOption(_) => abi::BAD_OPTION,
        _ => abi::FAILED,
    }
}

pub(crate) fn decode_status(status: abi::Status, message: &[u8]) -> Result<(), OracleError> {
    let message = || match message {
        [] => "the plugin gave no reason".to_owned(),
        _ => String::from_utf8_lossy(message).into_owned(),
    };
    Err(match status {
        abi::OK => return Ok(()),
        abi::FAILED => OracleError::Failed(message()),
        abi::UNSUPPORTED => OracleError::Unsupported(message()),
        abi::BAD_OPTION => OracleError::BadOption(message()),
        _ => OracleError::Failed(format!("the plugin returned the unknown status {status}: {}", message())),
    })
}
