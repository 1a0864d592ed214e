//! A symmetric sparse matrix, laid out for products with whole vectors.
//!
//! Most rows have a few entries only, and a loop for each would spend its time on the mispredicted
//! branch at its end. So the rows are sorted by length, and summed four at a time (Kreutzer et al. 2014).

use qprefine::scalar::Float;

use crate::linear::size;

const LANES: usize = 4;

/// Rows of about the same length. Zeros pad the shorter ones.
struct Bundle {
    rows: [u32; LANES],
    length: u32,
}

/// The places of the entries, whatever their float.
struct Layout {
    bundles: Vec<Bundle>,
    columns: Vec<[u32; LANES]>,
    /// Where each entry of the triangle lies, and where its mirror image does.
    places: Vec<[usize; 2]>,
}

impl Layout {
    fn new(dimension: usize, triangle: &[(usize, usize)]) -> Self {
        if triangle.is_empty() {
            return Self { bundles: Vec::new(), columns: Vec::new(), places: Vec::new() };
        }
        let mut lengths = vec![0; dimension];
        for &(i, j) in triangle {
            lengths[i] += 1;
            lengths[j] += u32::from(i != j);
        }
        let order = sorted_by_key(&lengths);
        let filled = &order[order.partition_point(|&row| lengths[row as usize] == 0)..];
        let (mut bundles, mut next, mut end) =
            (Vec::with_capacity(filled.len() / LANES + 1), vec![0; dimension], 0);
        for rows in filled.rchunks(LANES) {
            let mut bundle =
                Bundle { rows: [rows[0]; LANES], length: lengths[rows[rows.len() - 1] as usize] };
            for (lane, &row) in rows.iter().enumerate() {
                (bundle.rows[lane], next[row as usize]) = (row, LANES * end + lane);
            }
            end += bundle.length as usize;
            bundles.push(bundle);
        }
        let mut columns = vec![[0; LANES]; end];
        let mut place = |row: usize, column: usize| {
            let place = next[row];
            (columns.as_flattened_mut()[place], next[row]) = (column as u32, place + LANES);
            place
        };
        let places =
            triangle.iter().map(|&(i, j)| if i == j { [place(i, i); 2] } else { [place(i, j), place(j, i)] });
        Self { places: places.collect(), bundles, columns }
    }
}

pub(crate) struct Jagged<F> {
    layout: Layout,
    values: Vec<[F; LANES]>,
}

impl<F: Float> Jagged<F> {
    /// The matrix with these entries in one triangle. Its dimension must fit 32 bits.
    pub(crate) fn new(dimension: usize, triangle: &[(usize, usize)], values: &[F]) -> Self {
        let layout = Layout::new(dimension, triangle);
        let mut matrix = Self { values: vec![[F::zero(); LANES]; layout.columns.len()], layout };
        matrix.load(values);
        matrix
    }

    /// Sets the entries of the triangle.
    pub(crate) fn load(&mut self, values: &[F]) {
        let entries = self.values.as_flattened_mut();
        for (&[place, mirror], &value) in self.layout.places.iter().zip(values) {
            (entries[place], entries[mirror]) = (value, value);
        }
    }

    /// Folds each row's entries, each with that of `vector` in its column, and hands over the result.
    /// A row may be handed over again with the fold of zeros.
    #[inline(always)]
    fn fold<V: Copy, S: Copy>(
        &self,
        vector: &[V],
        start: S,
        add: impl Fn(S, F, V) -> S,
        mut finish: impl FnMut(usize, S),
    ) {
        let mut entries = self.layout.columns.iter().zip(&self.values);
        for bundle in &self.layout.bundles {
            let mut sums = [start; LANES];
            for _ in 0..bundle.length {
                let Some((columns, values)) = entries.next() else { break };
                let known: [V; LANES] = std::array::from_fn(|lane| vector[columns[lane] as usize]);
                sums = std::array::from_fn(|lane| add(sums[lane], values[lane], known[lane]));
            }
            (0..LANES).for_each(|lane| finish(bundle.rows[lane] as usize, sums[lane]));
        }
    }

    /// `sums += matrix · vector`.
    #[inline(never)]
    pub(crate) fn add_product(&self, vector: &[F], sums: &mut [F]) {
        self.fold(vector, F::zero(), |sum, value, known| sum + value * known, |row, sum| sums[row] += sum);
    }

    /// The same, and adds the terms' sizes to `sizes`.
    #[inline(never)]
    pub(crate) fn add_terms(&self, vector: &[F], sums: &mut [F], sizes: &mut [f64]) {
        let sizes = &mut sizes[..sums.len()];
        let add =
            |(sum, sizes): (F, f64), value: F, known: F| (sum + value * known, sizes + size(value * known));
        self.fold(vector, (F::zero(), 0.0), add, |row, (sum, size)| {
            sums[row] += sum;
            sizes[row] += size;
        });
    }

    /// Raises each of `norms` to the largest size in its row, with the columns multiplied by `scales`.
    #[inline(never)]
    pub(crate) fn raise_to_norms(&self, scales: &[f64], norms: &mut [f64]) {
        let raise = |norm: f64, value: F, scale: f64| Float::max(norm, size(value) * scale);
        self.fold(scales, 0.0, raise, |row, norm| norms[row] = Float::max(norms[row], norm));
    }
}

/// The indices of `keys`, by increasing key. Those with equal keys stay in order.
fn sorted_by_key(keys: &[u32]) -> Vec<u32> {
    let mut starts = vec![0_u32; keys.iter().fold(0, |most, &key| key.max(most)) as usize + 2];
    keys.iter().for_each(|&key| starts[key as usize + 1] += 1);
    (1..starts.len()).for_each(|key| starts[key] += starts[key - 1]);
    let mut order = vec![0; keys.len()];
    for (&key, index) in keys.iter().zip(0..) {
        order[starts[key as usize] as usize] = index;
        starts[key as usize] += 1;
    }
    order
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn multiplies_rows_of_unequal_lengths() {
        // Row 2 is empty, and the five others fill one bundle and part of another.
        let matrix = Jagged::new(6, &[(0, 0), (0, 1), (3, 0), (0, 4), (4, 5)], &[1.0, -2.0, 3.0, 4.0, -5.0]);
        let (vector, mut sums, mut sizes, mut norms) =
            ([1.0, 2.0, 3.0, 4.0, 5.0, 6.0], [1.0; 6], [0.0; 6], [0.0; 6]);
        matrix.add_terms(&vector, &mut sums, &mut sizes);
        assert_eq!((sums, sizes), ([30.0, -1.0, 1.0, 4.0, -25.0, -24.0], [37.0, 2.0, 0.0, 3.0, 34.0, 25.0]));
        matrix.add_product(&vector.map(|value| -value), &mut sums);
        matrix.raise_to_norms(&vector, &mut norms);
        assert_eq!((sums, norms), ([1.0; 6], [20.0, 2.0, 0.0, 3.0, 30.0, 25.0]));
    }
}
