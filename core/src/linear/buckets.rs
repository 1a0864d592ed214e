//! Rows or columns by their number of entries, so that the shortest are found at once.

/// The end of a list, or the place of what is not there.
pub(super) const ABSENT: u32 = u32::MAX;

/// The nonempty rows or columns, in a doubly linked list for each count of entries.
pub(super) struct Buckets {
    pub(super) count: Vec<u32>,
    heads: Vec<u32>,
    pub(super) next: Vec<u32>,
    previous: Vec<u32>,
    pub(super) lines: usize,
}

impl Buckets {
    pub(super) fn new(count: Vec<u32>, largest: usize) -> Self {
        let links = vec![ABSENT; count.len()];
        let mut buckets =
            Self { count, heads: vec![ABSENT; largest + 1], next: links.clone(), previous: links, lines: 0 };
        (0..buckets.count.len()).rev().for_each(|line| buckets.link(line));
        buckets
    }

    pub(super) fn first(&self, count: usize) -> u32 {
        self.heads.get(count).copied().unwrap_or(ABSENT)
    }

    pub(super) fn set(&mut self, line: usize, count: u32) {
        self.unlink(line);
        self.count[line] = count;
        self.link(line);
    }

    pub(super) fn link(&mut self, line: usize) {
        if self.count[line] > 0 {
            let next = std::mem::replace(&mut self.heads[self.count[line] as usize], line as u32);
            (self.previous[line], self.next[line]) = (ABSENT, next);
            if next != ABSENT {
                self.previous[next as usize] = line as u32;
            }
            self.lines += 1;
        }
    }

    /// Takes a nonempty line out of its list.
    pub(super) fn unlink(&mut self, line: usize) {
        let (previous, next) = (self.previous[line], self.next[line]);
        match previous {
            ABSENT => self.heads[self.count[line] as usize] = next,
            _ => self.next[previous as usize] = next,
        }
        if next != ABSENT {
            self.previous[next as usize] = previous;
        }
        self.lines -= 1;
    }
}
