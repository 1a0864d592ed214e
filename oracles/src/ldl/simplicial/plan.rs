//! Groups the columns of `L`, and lists the entries from which each group subtracts its products.

use crate::ldl::ordering::NONE;
use crate::ldl::pattern::{Pattern, filled};

/// The side of a tile of products, which is the number of `f64` in a vector.
pub(super) const TILE: usize = 4;

/// The entries after the factors: zeros into which a strip may run, and a tile that takes unwanted products.
pub(super) const SPARE: usize = TILE + TILE * TILE;

/// A wider group would subtract less often, but its own columns are eliminated without tiles.
pub(super) const MOST_WIDTH: usize = 8;

/// A group with this many entries below it repays the gathering of its rows in a solve.
const LEAST_BLOCK: u32 = 24;

/// Adjacent columns that have the same rows below the group. Among the group's own rows, either
/// each column has all the later ones or none has any.
#[derive(Clone, Copy)]
pub(super) struct Group {
    pub(super) first: u32,
    pub(super) width: u32,
    /// The number of rows below the group, and where in the pattern the last column has them.
    pub(super) height: u32,
    pub(super) below: u32,
}

impl Group {
    /// Whether tiles are worth their padding, in a float that has vectors.
    #[inline(always)]
    pub(super) fn is_tiled(self) -> bool {
        self.height > 2
    }

    #[inline(always)]
    pub(super) fn rows(self, pattern: &Pattern) -> &[u32] {
        &pattern.rows[self.below as usize..][..self.height as usize]
    }
}

/// Columns that the solves treat alike.
#[derive(Clone, Copy)]
pub(super) enum Run {
    /// A group whose rows are worth gathering.
    Block(Group),
    /// The columns in `start..end` of the pattern, each of which has this length with its pivot.
    Columns { start: u32, end: u32, length: u32 },
}

/// The pattern of `L`, and all the searching that its factorisation needs.
pub(in crate::ldl) struct Plan {
    /// Each column begins with its pivot.
    pub(in crate::ldl) pattern: Pattern,
    /// Where among the factors each entry of the matrix goes.
    pub(super) homes: Vec<u32>,
    pub(super) groups: Vec<Group>,
    /// For each group, the places of the triangle that its rows span: by columns of tiles, each from
    /// the diagonal down, and by columns within a tile. An untiled group has tiles of one entry.
    pub(super) targets: Vec<u32>,
    pub(super) runs: Vec<Run>,
    pub(super) most_height: usize,
}

impl Plan {
    /// Plans for the matrix with this upper triangle, and columns of `L` of these lengths.
    /// Fails if that takes more than `most_targets`, which must fit 32 bits.
    pub(in crate::ldl) fn new(
        upper: &Pattern,
        counts: &[u32],
        has_tiles: bool,
        most_targets: usize,
    ) -> Option<Self> {
        let (mut pattern, mut homes) = (Pattern::with_lengths(counts)?, Vec::with_capacity(upper.rows.len()));
        pattern.trace(upper, |column| column, |place| homes.push(place));
        let groups = groups(&pattern);
        let targets = targets(&pattern, &groups, has_tiles, most_targets)?;
        let most_height = groups.iter().map(|group| group.height as usize).max().unwrap_or(0);
        Some(Self { runs: runs(&pattern, &groups, has_tiles), pattern, homes, groups, targets, most_height })
    }
}

fn groups(pattern: &Pattern) -> Vec<Group> {
    let (size, mut groups, mut first) = (pattern.len(), Vec::with_capacity(pattern.len()), 0);
    let is_chained = |k: usize| {
        let column = pattern.column(k - 1);
        column.len() == pattern.span(k).len() + 1 && column[1] as usize == k
    };
    let is_twin = |k: usize| {
        let (before, column) = (pattern.column(k - 1), pattern.column(k));
        before.len() == column.len() && before[1..].iter().zip(&column[1..]).all(|(a, b)| a == b)
    };
    while first < size {
        let most = size.min(first + MOST_WIDTH);
        let mut end = (first + 1..most).find(|&k| !is_chained(k)).unwrap_or(most);
        if end == first + 1 && pattern.span(first).len() > 3 {
            end = (first + 1..most).find(|&k| !is_twin(k)).unwrap_or(most);
        }
        let last = pattern.span(end - 1);
        let (below, height) = (last.start as u32 + 1, last.len() as u32 - 1);
        groups.push(Group { first: first as u32, width: (end - first) as u32, height, below });
        first = end;
    }
    groups
}

fn runs(pattern: &Pattern, groups: &[Group], has_tiles: bool) -> Vec<Run> {
    let mut runs = Vec::new();
    for &group in groups {
        if has_tiles && group.width > 1 && group.width * group.height >= LEAST_BLOCK {
            runs.push(Run::Block(group));
            continue;
        }
        for span in pattern.starts[group.first as usize..][..=group.width as usize].windows(2) {
            match runs.last_mut() {
                Some(Run::Columns { end, length, .. }) if *length == span[1] - span[0] => *end = span[1],
                _ => runs.push(Run::Columns { start: span[0], end: span[1], length: span[1] - span[0] }),
            }
        }
    }
    runs
}

/// Passes over the columns of `L`. Each group waits at the next column that it changes.
fn targets(pattern: &Pattern, groups: &[Group], has_tiles: bool, most: usize) -> Option<Vec<u32>> {
    struct Cursor {
        /// How many of the group's rows have been passed.
        passed: u32,
        /// Where its present column of tiles begins.
        start: u32,
        /// The next group that waits at the same column.
        next: u32,
    }
    let is_tiled = |group: Group| has_tiles && group.is_tiled();
    let (mut waiting, mut cursors) = (vec![NONE; pattern.len()], Vec::with_capacity(groups.len()));
    let mut length = 0;
    for (&group, g) in groups.iter().zip(0..) {
        let next = group.rows(pattern).first().map(|&row| std::mem::replace(&mut waiting[row as usize], g));
        cursors.push(Cursor { passed: 0, start: length as u32, next: next.unwrap_or(NONE) });
        let height = group.height as usize;
        let (strips, size) = if is_tiled(group) { (height.div_ceil(TILE), TILE * TILE) } else { (height, 1) };
        length += strips * (strips + 1) / 2 * size;
    }
    let spare = u32::try_from(pattern.rows.len() + SPARE).ok()? - (TILE * TILE) as u32;
    if length > most {
        return None;
    }
    let (mut targets, mut places) = (filled(length, 0)?, vec![0; pattern.len()]);
    // Neighbours have different spare entries, so that they need not wait for each other.
    targets.iter_mut().zip(0..).for_each(|(target, k)| *target = spare + k % (TILE * TILE) as u32);
    for column in 0..pattern.len() {
        let mut g = waiting[column];
        if g == NONE {
            continue;
        }
        for (&row, place) in pattern.column(column).iter().zip(pattern.starts[column]..) {
            places[row as usize] = place;
        }
        while g != NONE {
            let (group, cursor) = (groups[g as usize], &mut cursors[g as usize]);
            let (rows, j) = (group.rows(pattern), cursor.passed as usize);
            let list = &mut targets[cursor.start as usize..];
            if is_tiled(group) {
                let (rows, within) = (&rows[j - j % TILE..], j % TILE);
                for (i, &row) in rows.iter().enumerate().skip(within) {
                    list[(i - i % TILE + within) * TILE + i % TILE] = places[row as usize];
                }
                cursor.start +=
                    if within + 1 == TILE { (rows.len().next_multiple_of(TILE) * TILE) as u32 } else { 0 };
            } else {
                list.iter_mut().zip(&rows[j..]).for_each(|(target, &row)| *target = places[row as usize]);
                cursor.start += (rows.len() - j) as u32;
            }
            cursor.passed += 1;
            let following = cursor.next;
            if let Some(&row) = rows.get(j + 1) {
                cursor.next = std::mem::replace(&mut waiting[row as usize], g);
            }
            g = following;
        }
    }
    Some(targets)
}
