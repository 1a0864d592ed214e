//! A matrix of floats, from the dense and sparse layouts of NumPy, SciPy and MATLAB.

use super::bytes::unsigned;
use crate::format::diagnostics::{Fault, ReadErrorKind, refuse};

/// The most rows, and the most columns. A few bytes can declare any shape.
const MAX_DIMENSION: usize = 4_000_000;

/// The most nonzeros in an array. Each takes far more room as a fraction than in the file.
const MAX_ENTRIES: usize = 20_000_000;

/// What the bits of a stored number mean.
#[derive(Clone, Copy)]
pub(super) enum Kind {
    Float,
    Signed,
    Unsigned,
}

/// A run of stored numbers of one type.
#[derive(Clone, Copy)]
pub(super) struct Numbers<'a> {
    kind: Kind,
    width: usize,
    is_big_endian: bool,
    bytes: &'a [u8],
}

impl<'a> Numbers<'a> {
    pub(super) fn new(kind: Kind, width: usize, is_big_endian: bool, bytes: &'a [u8]) -> Result<Self, Fault> {
        if !matches!((kind, width), (_, 4 | 8) | (Kind::Signed | Kind::Unsigned, 1 | 2)) {
            refuse!(Unsupported, "its numbers have {width} bytes; store them as doubles");
        }
        if !bytes.len().is_multiple_of(width) {
            refuse!(Truncated, "its last number is cut short");
        }
        Ok(Self { kind, width, is_big_endian, bytes })
    }

    pub(super) fn len(&self) -> usize {
        self.bytes.len() / self.width
    }

    /// The number at a position, exactly.
    fn value(&self, k: usize) -> Result<f64, Fault> {
        let Some(bytes) = self.bytes.chunks_exact(self.width).nth(k) else {
            refuse!(Truncated, "it has fewer numbers than it declares");
        };
        let (bits, spare) = (unsigned(bytes, self.is_big_endian), 64 - 8 * self.width);
        let integer = match self.kind {
            Kind::Float if self.width == 4 => return Ok(f32::from_bits(bits as u32).into()),
            Kind::Float => return Ok(f64::from_bits(bits)),
            Kind::Signed => i128::from((bits << spare) as i64 >> spare),
            Kind::Unsigned => i128::from(bits),
        };
        if integer as f64 as i128 != integer {
            refuse!(
                Number,
                "no double equals its integer {integer}; export the problem as an MPS or LP file"
            );
        }
        Ok(integer as f64)
    }

    /// The number at a position, as an index or a size.
    pub(super) fn index(&self, k: usize) -> Result<usize, Fault> {
        let value = self.value(k)?;
        if value < 0.0 || value.fract() != 0.0 {
            refuse!(Syntax, "{value:e} is not an index or a size");
        }
        Ok(value as usize)
    }
}

/// Whether an array is stored row by row or column by column.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Order {
    Rows,
    Columns,
}

/// A matrix. A vector is one row, and a scalar is one entry.
pub(super) struct Array {
    pub(super) rows: usize,
    pub(super) columns: usize,
    /// The nonzeros as `(row, column, value)`, each place once.
    pub(super) entries: Vec<(usize, usize, f64)>,
}

impl Array {
    pub(super) fn dense(shape: &[usize], order: Order, values: Numbers) -> Result<Self, Fault> {
        let mut array = Self::zeros(shape)?;
        let (rows, columns) = (array.rows, array.columns);
        if rows.checked_mul(columns) != Some(values.len()) {
            refuse!(Syntax, "it is {rows} by {columns}, but has {} numbers", values.len());
        }
        for k in 0..values.len() {
            let (i, j) = if order == Order::Rows { (k / columns, k % columns) } else { (k % rows, k / rows) };
            array.push(i, j, values.value(k)?)?;
        }
        Ok(array)
    }

    /// A sparse matrix whose row or column `k` has the entries `starts[k]..starts[k + 1]`.
    pub(super) fn compressed(
        shape: &[usize],
        order: Order,
        [starts, indices, values]: [Numbers; 3],
    ) -> Result<Self, Fault> {
        let mut array = Self::zeros(shape)?;
        let count = if order == Order::Rows { array.rows } else { array.columns };
        if starts.len() != count + 1 || starts.index(0)? != 0 {
            refuse!(Syntax, "its index pointers do not fit its shape");
        }
        for outer in 0..count {
            let (start, end) = (starts.index(outer)?, starts.index(outer + 1)?);
            if end < start {
                refuse!(Syntax, "its index pointers decrease");
            }
            for k in start..end {
                let inner = indices.index(k)?;
                let (i, j) = if order == Order::Rows { (outer, inner) } else { (inner, outer) };
                array.push(i, j, values.value(k)?)?;
            }
        }
        Ok(array.summed())
    }

    /// A sparse matrix that lists the row and column of each entry.
    pub(super) fn coordinates(shape: &[usize], [rows, columns, values]: [Numbers; 3]) -> Result<Self, Fault> {
        let mut array = Self::zeros(shape)?;
        for k in 0..rows.len().max(columns.len()).max(values.len()) {
            array.push(rows.index(k)?, columns.index(k)?, values.value(k)?)?;
        }
        Ok(array.summed())
    }

    fn zeros(shape: &[usize]) -> Result<Self, Fault> {
        let (rows, columns) = match *shape {
            [] => (1, 1),
            [length] => (1, length),
            [rows, columns] => (rows, columns),
            _ => refuse!(Unsupported, "it has more than two dimensions"),
        };
        if rows.max(columns) > MAX_DIMENSION {
            refuse!(Limit, "an array may have at most {MAX_DIMENSION} rows or columns");
        }
        Ok(Self { rows, columns, entries: Vec::new() })
    }

    fn push(&mut self, i: usize, j: usize, value: f64) -> Result<(), Fault> {
        if i >= self.rows || j >= self.columns {
            refuse!(Syntax, "it is {} by {}, but has an entry at ({i}, {j})", self.rows, self.columns);
        }
        if value.is_nan() {
            refuse!(Number, "its entry at ({i}, {j}), counted from 0, is NaN");
        }
        if value != 0.0 {
            if self.entries.len() == MAX_ENTRIES {
                refuse!(Limit, "an array may have at most {MAX_ENTRIES} nonzeros");
            }
            self.entries.push((i, j, value));
        }
        Ok(())
    }

    /// Adds up the entries that share a place, in floats, as SciPy does.
    fn summed(mut self) -> Self {
        // `sort_by_indices` would take more memory than these short entries do.
        self.entries.sort_by_key(|&(i, j, _)| (j, i));
        self.entries.dedup_by(|later, first| {
            let is_repeated = (later.0, later.1) == (first.0, first.1);
            if is_repeated {
                first.2 += later.2;
            }
            is_repeated
        });
        self.entries.retain(|&(_, _, value)| value != 0.0);
        self
    }
}
