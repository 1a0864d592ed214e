//! Sparse rows, stored in an order that a processor goes through quickly.
//!
//! A short row costs less than a mispredicted end of its loop, or than waiting for the row before.
//! So rows are grouped in *levels*, within which none needs another, and then by their length.

use std::ops::Range;

use super::rows::Rows;

/// A processor learns the lengths of fewer rows than this by heart.
const LEAST_ROWS: usize = 1024;

/// Which other rows a row has to wait for.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Needs {
    Nothing,
    /// It needs the earlier rows that its indices name.
    Earlier,
    /// It needs the later rows that its indices name, and the sweep goes backwards.
    Later,
}

/// Rows that have changed places within some spans of positions.
pub(super) struct Sweep<T> {
    rows: Rows<T>,
    /// The position of each stored row.
    positions: Vec<u32>,
}

impl<T: Copy> Sweep<T> {
    pub(super) fn new(rows: Rows<T>, spans: impl Iterator<Item = Range<usize>>, needs: Needs) -> Self {
        let size = rows.len();
        let mut positions: Vec<u32> = (0..size as u32).collect();
        let spans: Vec<_> = spans.filter(|span| span.len() >= LEAST_ROWS).collect();
        if spans.is_empty() {
            return Self { rows, positions };
        }
        let mut levels = vec![0i32; size];
        match needs {
            Needs::Nothing => {}
            Needs::Earlier => {
                (0..size).for_each(|k| levels[k] = rows.row(k).fold(0, |top, (j, _)| top.max(levels[j] + 1)));
            }
            Needs::Later => {
                for k in (0..size).rev() {
                    levels[k] = rows.row(k).fold(0, |bottom, (j, _)| bottom.min(levels[j] - 1));
                }
            }
        }
        for span in spans {
            positions[span].sort_by_cached_key(|&k| (levels[k as usize], rows.row(k as usize).len() as u32));
        }
        let mut sorted = Rows::with_capacity(size, rows.count(0..size));
        positions.iter().for_each(|&k| sorted.push(rows.row(k as usize).map(|(j, &value)| (j, value))));
        Self { rows: sorted, positions }
    }

    /// Returns the number of entries in some whole spans.
    pub(super) fn count(&self, spans: Range<usize>) -> usize {
        self.rows.count(spans)
    }

    /// Returns the position, the indices and the values of each row in some whole spans.
    #[inline]
    pub(super) fn rows(&self, spans: Range<usize>) -> impl DoubleEndedIterator<Item = (usize, &[u32], &[T])> {
        let rows = self.positions[spans.clone()].iter().zip(self.rows.each(spans));
        rows.map(|(&position, (indices, values))| (position as usize, indices, values))
    }
}
