//! The pattern of a triangle of the permuted matrix, and that of its factor `L`.

use std::ops::Range;

use super::ordering::NONE;

/// The rows of the entries of each column.
#[derive(Default)]
pub(super) struct Pattern {
    pub(super) starts: Vec<u32>,
    pub(super) rows: Vec<u32>,
}

impl Pattern {
    /// The pattern of the diagonal and of `entries`, each moved by `place`, and where each lies in it.
    ///
    /// A column begins with its diagonal entry. The others are in no order.
    pub(super) fn compress(
        dimension: usize,
        entries: &[(usize, usize)],
        place: impl Fn(usize, usize) -> (u32, u32),
    ) -> (Self, Vec<u32>) {
        let mut starts = vec![0; dimension + 1];
        entries.iter().for_each(|&(i, j)| starts[place(i, j).1 as usize + 1] += u32::from(i != j));
        (0..dimension).for_each(|j| starts[j + 1] += starts[j] + 1);
        let mut rows = vec![0; starts[dimension] as usize];
        (0..dimension).for_each(|j| rows[starts[j] as usize] = j as u32);
        let mut last = starts.clone();
        let places = entries.iter().map(|&(i, j)| place(i, j)).map(|(i, j)| {
            if i == j {
                return starts[j as usize];
            }
            last[j as usize] += 1;
            rows[last[j as usize] as usize] = i;
            last[j as usize]
        });
        let places = places.collect();
        (Self { starts, rows }, places)
    }

    /// Room for columns of these lengths. Fails if they do not fit 32 bits, or the memory.
    pub(super) fn with_lengths(lengths: &[u32]) -> Option<Self> {
        let mut starts = vec![0_u32; lengths.len() + 1];
        for (k, &length) in lengths.iter().enumerate() {
            starts[k + 1] = starts[k].checked_add(length)?;
        }
        Some(Self { rows: filled(starts[lengths.len()] as usize, 0)?, starts })
    }

    pub(super) fn len(&self) -> usize {
        self.starts.len() - 1
    }

    #[inline(always)]
    pub(super) fn span(&self, column: usize) -> Range<usize> {
        self.starts[column] as usize..self.starts[column + 1] as usize
    }

    #[inline(always)]
    pub(super) fn column(&self, column: usize) -> &[u32] {
        &self.rows[self.span(column)]
    }

    /// Fills in the pattern of `L`, in increasing order, for the matrix with this upper triangle. `owner`
    /// gives the column of this pattern that stands for each column of `L`.
    ///
    /// A row of `L` consists of the paths in the elimination tree from the matrix's entries to the
    /// diagonal (Liu 1986). `note` is told where each of those entries has gone.
    pub(super) fn trace(&mut self, upper: &Self, owner: impl Fn(u32) -> u32, mut note: impl FnMut(u32)) {
        #[derive(Clone, Copy)]
        struct Node {
            end: u32,
            latest_row: u32,
            parent: u32,
        }
        let node = |&end: &u32| Node { end, latest_row: NONE, parent: NONE };
        let mut nodes: Vec<_> = self.starts.iter().map(node).collect();
        for row in 0..upper.len() as u32 {
            let root = owner(row);
            for &column in upper.column(row as usize) {
                let mut node = &mut nodes[owner(column) as usize];
                note(node.end - u32::from(node.latest_row == row));
                while node.latest_row != row {
                    self.rows[node.end as usize] = row;
                    (node.end, node.latest_row) = (node.end + 1, row);
                    // The diagonal entry comes first, and its path ends at once.
                    if column == row {
                        break;
                    }
                    node.parent = node.parent.min(root);
                    let parent = node.parent as usize;
                    node = &mut nodes[parent];
                }
            }
        }
    }
}

/// A vector of one value, unless there is no memory for it.
pub(super) fn filled<T: Clone>(length: usize, value: T) -> Option<Vec<T>> {
    let mut vector = Vec::new();
    vector.try_reserve_exact(length).ok()?;
    vector.resize(length, value);
    Some(vector)
}
