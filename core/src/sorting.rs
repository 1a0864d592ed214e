//! One stable sort for all items whose keys are indices.
//!
//! The standard library compiles several kilobytes for each pair of an item and a key.

/// Sorts by up to three indices, and keeps the order of items whose keys are equal.
pub(crate) fn sort_by_indices<T, const N: usize>(items: &mut [T], key: impl Fn(&T) -> [usize; N]) {
    if items.is_sorted_by_key(&key) {
        return;
    }
    let record = |(place, item)| {
        let mut record = [0, 0, 0, place];
        record[..3][..N].copy_from_slice(&key(item));
        record
    };
    let sources = swaps(items.iter().enumerate().map(record).collect());
    sources.into_iter().enumerate().for_each(|(place, source)| items.swap(place, source));
}

/// Returns the place with which each place in turn must swap. A record is a key and then its place.
fn swaps(mut records: Vec<[usize; 4]>) -> Vec<usize> {
    records.sort_by(|a, b| (a[0], a[1], a[2]).cmp(&(b[0], b[1], b[2])));
    let mut sources = Vec::with_capacity(records.len());
    for (place, [.., mut source]) in records.into_iter().enumerate() {
        // An item that lay before this place has been swapped away.
        while source < place {
            source = sources[source];
        }
        sources.push(source);
    }
    sources
}

#[cfg(test)]
mod tests {
    use rand::{Rng, SeedableRng};

    use super::*;

    #[test]
    fn sorts_as_the_standard_library_does() {
        let mut rng = rand_chacha::ChaCha8Rng::seed_from_u64(2);
        for length in 0..200 {
            let mut items: Vec<_> =
                (0..length).map(|k| (rng.random_range(0..9), rng.random_range(0..3), k)).collect();
            let mut expected = items.clone();
            expected.sort_unstable();
            sort_by_indices(&mut items, |&(a, b, _)| [a, b]);
            assert_eq!(items, expected);
        }
    }
}
