//! The layout of faer's supernodal factors, in which ours are stored.

use faer::sparse::linalg::cholesky::supernodal::SymbolicSupernodalCholesky;

/// Adjacent columns of `L` that share their pattern, stored as one dense block.
pub(super) struct Supernode<'a> {
    pub(super) first: usize,
    pub(super) width: usize,
    /// The rows under the diagonal block.
    pub(super) below: &'a [u32],
    /// Where the block begins among the factors.
    pub(super) offset: usize,
}

pub(super) fn supernodes(
    structure: &SymbolicSupernodalCholesky<u32>,
) -> impl DoubleEndedIterator<Item = Supernode<'_>> {
    (0..structure.n_supernodes()).map(|s| Supernode::new(structure, s))
}

impl<'a> Supernode<'a> {
    #[inline(always)]
    pub(super) fn new(structure: &'a SymbolicSupernodalCholesky<u32>, s: usize) -> Self {
        let first = structure.supernode_begin()[s] as usize;
        Self {
            first,
            width: structure.supernode_end()[s] as usize - first,
            below: structure.supernode(s).pattern(),
            offset: structure.col_ptr_for_val()[s] as usize,
        }
    }
}

impl Supernode<'_> {
    pub(super) fn height(&self) -> usize {
        self.width + self.below.len()
    }

    pub(super) fn rows(&self) -> impl Iterator<Item = usize> {
        (self.first..self.first + self.width).chain(self.below.iter().map(|&i| i as usize))
    }

    pub(super) fn column<'a, F>(&self, factors: &'a [F], k: usize) -> &'a [F] {
        &factors[self.offset + k * self.height()..][..self.height()]
    }

    /// Copies the entries of `x` in the block's rows to the front of `buffer`.
    pub(super) fn gather<'a, F: Copy>(&self, x: &[F], buffer: &'a mut [F]) -> &'a mut [F] {
        self.rows().enumerate().for_each(|(k, i)| buffer[k] = x[i]);
        &mut buffer[..self.height()]
    }

    /// The multiplications that eliminating these columns takes.
    pub(super) fn work(&self) -> f64 {
        ((self.height() as f64).powi(3) - (self.below.len() as f64).powi(3)) / 6.0
    }
}
