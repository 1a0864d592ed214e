//! Finds the supernodes of `L`, and lays them out as dense blocks.

use super::ordering::Ordering;
use super::pattern::Pattern;

/// Supernodes are merged up to these widths while at most these shares of their entries are zeros.
const PADDING: [(usize, f64); 4] = [(4, 0.4), (16, 0.25), (48, 0.1), (usize::MAX, 0.05)];

/// Adjacent columns of `L` that share their pattern, stored as one dense block.
pub(super) struct Supernode<'a> {
    pub(super) first: usize,
    pub(super) width: usize,
    /// The rows of the block, which begin with those of its pivots.
    pub(super) rows: &'a [u32],
    /// The rows under the diagonal block.
    pub(super) below: &'a [u32],
    /// Where the block begins among the factors.
    pub(super) offset: usize,
}

/// All the supernodes of a factor.
pub(super) struct Supernodes {
    /// The first column of each, and then the dimension.
    firsts: Vec<u32>,
    /// Where each begins among the factors, and then the number of their entries.
    pub(super) offsets: Vec<usize>,
    /// The supernode of each column.
    pub(super) owners: Vec<u32>,
    pattern: Pattern,
}

/// Columns that may become a supernode.
#[derive(Clone, Copy)]
struct Block {
    first: usize,
    width: usize,
    height: usize,
    zeros: usize,
}

impl Block {
    /// This block and the one before it, which is its child, if they make few enough zeros.
    fn joined(self, child: Self) -> Option<Self> {
        let (width, height) = (child.width + self.width, child.width + self.height);
        let zeros = self.zeros + child.zeros + child.width * (height - child.height);
        let entries = (width * height - width * (width - 1) / 2) as f64;
        let is_dense = PADDING.iter().any(|&(most, share)| width <= most && zeros as f64 <= share * entries);
        is_dense.then_some(Self { first: child.first, width, height, zeros })
    }
}

impl Supernodes {
    /// The supernodes for a postorder, and the upper triangle in that order. Fails if they are too large.
    pub(super) fn new(ordering: &Ordering, upper: &Pattern) -> Option<Self> {
        let Ordering { counts, parents, .. } = ordering;
        let (mut blocks, mut first) = (Vec::<Block>::new(), 0);
        for end in 1..=counts.len() {
            if parents[end - 1] as usize == end && counts[end - 1] == counts[end] + 1 {
                continue;
            }
            let mut block = Block { first, width: end - first, height: counts[first] as usize, zeros: 0 };
            while let Some(&child) = blocks.last()
                && (parents[block.first - 1] as usize) < end
                && let Some(joined) = block.joined(child)
            {
                block = joined;
                blocks.pop();
            }
            blocks.push(block);
            first = end;
        }
        let (mut firsts, mut offsets, mut owners, mut heights) = (vec![0], vec![0], Vec::new(), Vec::new());
        for (s, block) in blocks.iter().enumerate() {
            owners.resize(block.first + block.width, s as u32);
            firsts.push(owners.len() as u32);
            offsets.push(offsets[s] + block.width * block.height);
            heights.push(block.height as u32);
        }
        u32::try_from(offsets[blocks.len()]).ok()?;
        let mut pattern = Pattern::with_lengths(&heights)?;
        pattern.trace(upper, |column| owners[column as usize], |_| {});
        Some(Self { firsts, offsets, owners, pattern })
    }

    pub(super) fn len(&self) -> usize {
        self.firsts.len() - 1
    }

    #[inline(always)]
    pub(super) fn get(&self, s: usize) -> Supernode<'_> {
        let (first, rows) = (self.firsts[s] as usize, self.pattern.column(s));
        let width = self.firsts[s + 1] as usize - first;
        Supernode { first, width, rows, below: &rows[width..], offset: self.offsets[s] }
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = Supernode<'_>> {
        (0..self.len()).map(|s| self.get(s))
    }
}

impl Supernode<'_> {
    #[inline(always)]
    pub(super) fn height(&self) -> usize {
        self.rows.len()
    }

    #[inline(always)]
    pub(super) fn column<'a, F>(&self, factors: &'a [F], k: usize) -> &'a [F] {
        &factors[self.offset + k * self.height()..][..self.height()]
    }

    /// Copies the entries of `x` in the block's rows to the front of `buffer`.
    #[inline(always)]
    pub(super) fn gather<'a, F: Copy>(&self, x: &[F], buffer: &'a mut [F]) -> &'a mut [F] {
        let local = &mut buffer[..self.height()];
        local.iter_mut().zip(self.rows).for_each(|(entry, &i)| *entry = x[i as usize]);
        local
    }

    /// The multiplications that eliminating these columns takes.
    pub(super) fn work(&self) -> f64 {
        ((self.height() as f64).powi(3) - (self.below.len() as f64).powi(3)) / 6.0
    }
}
