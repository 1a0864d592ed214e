//! Long products by a factor that many of them share, through a Fourier transform in floats.
//!
//! A number is a polynomial in `2¹⁶`, with coefficients of at most `2¹⁵` in size. A real polynomial
//! modulo `x²ⁿ + 1` is a complex one modulo `xⁿ − i`. The transform splits each modulus `xᵐ − s²`
//! into `x^(m/2) − s` and `x^(m/2) + s`, down to the degree [`LANES`], where it multiplies directly.
//!
//! The product's coefficients are integers, and come out with errors that are usually below a
//! thousandth. If one strays further than [`TOLERANCE`], ibig takes the product instead. That is a
//! test and not a proof, which is why these products serve to find answers and never to verify them.

use std::array::from_fn;
use std::f64::consts::PI;

use ibig::UBig;
use num_traits::{One, Signed};
use pulp::{Arch, Simd, WithSimd};

use crate::scalar::Integer;

/// The number of neighbouring coefficients that are treated alike, as one vector.
const LANES: usize = 4;
const PIECE_BITS: usize = 16;
/// The bits that one [`Vector`] holds.
const VECTOR_BITS: usize = 2 * LANES * PIECE_BITS;
/// Two spare pieces keep the carries of signed pieces from wrapping around.
const SPARE_BITS: usize = 2 * PIECE_BITS;
/// With a shorter factor, ibig's product is as fast.
const LEAST_BITS: usize = 4096;
/// Up to this length, a product's coefficients are at most `2⁵⁰` in size.
const MOST_BITS: usize = PIECE_BITS << 20;
/// How far from an integer a computed coefficient may lie.
const TOLERANCE: f64 = 0.125;
/// Adding this to a float below `2⁵¹` in size leaves the nearest integer in the low bits.
const ROUNDER: f64 = (3u64 << 51) as f64;

type Complex = [f64; 2];

/// Some neighbouring coefficients.
#[derive(Clone, Copy)]
#[repr(align(64))]
struct Vector {
    re: [f64; LANES],
    im: [f64; LANES],
}

/// Returns `x·factor + y`, lane by lane.
#[inline(always)]
fn mul_add<S: Simd>(simd: S, mut x: [f64; LANES], factor: f64, y: [f64; LANES]) -> [f64; LANES] {
    let ((x_head, x_tail), (y_head, y_tail)) = (S::as_mut_simd_f64s(&mut x), S::as_simd_f64s(&y));
    for (x, &y) in x_head.iter_mut().zip(y_head) {
        *x = simd.mul_add_e_f64s(*x, simd.splat_f64s(factor), y);
    }
    for (x, y) in x_tail.iter_mut().zip(y_tail) {
        *x = *x * factor + y;
    }
    x
}

impl Vector {
    /// Adding the negative zero changes no float, so the compiler leaves that out.
    const ZERO: Self = Self { re: [-0.0; LANES], im: [-0.0; LANES] };

    /// Returns `self·factor + other`.
    #[inline(always)]
    fn times_plus(self, simd: impl Simd, [re, im]: Complex, other: Self) -> Self {
        let sum = self.scaled_plus(simd, re, other);
        Self { re: mul_add(simd, self.im, -im, sum.re), im: mul_add(simd, self.re, im, sum.im) }
    }

    /// Returns `self·factor + other`, for a real factor.
    #[inline(always)]
    fn scaled_plus(self, simd: impl Simd, factor: f64, other: Self) -> Self {
        Self { re: mul_add(simd, self.re, factor, other.re), im: mul_add(simd, self.im, factor, other.im) }
    }

    /// From the low and high halves of a polynomial, returns its residues for `root` and for `−root`.
    #[inline(always)]
    fn split(self, simd: impl Simd, high: Self, root: Complex) -> (Self, Self) {
        let turned = high.times_plus(simd, root, Self::ZERO);
        (turned.scaled_plus(simd, 1.0, self), turned.scaled_plus(simd, -1.0, self))
    }

    /// Undoes [`split`](Self::split), but for a factor of two.
    #[inline(always)]
    fn join(self, simd: impl Simd, other: Self, [re, im]: Complex) -> (Self, Self) {
        let difference = other.scaled_plus(simd, -1.0, self);
        (other.scaled_plus(simd, 1.0, self), difference.times_plus(simd, [re, -im], Self::ZERO))
    }
}

/// A polynomial modulo `x⁴ − w`: its real and imaginary coefficients times `w`, and then as they are.
/// Its product with a power of `x` is a window of these.
type Leaf = [[f64; 2 * LANES]; 2];

/// Returns the `s` by which a node splits its modulus. The root is node 1, and node `m` has the
/// children `2m` and `2m + 1`, with the moduli `… − s` and `… + s`.
fn root(node: usize) -> Complex {
    let depth = node.ilog2();
    let path = (node.reverse_bits() >> (usize::BITS - 1 - depth)) - 1;
    let (sine, cosine) = (PI * (2 * path + 1) as f64 / (4u64 << depth) as f64).sin_cos();
    [cosine, sine]
}

/// One direction of the transform, which is compiled for each set of vector instructions.
struct Pass<'a> {
    vectors: &'a mut [Vector],
    roots: &'a [Complex],
    /// The transform of a factor. With one, the pass multiplies by it and transforms back.
    factor: Option<&'a [Leaf]>,
}

impl WithSimd for Pass<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let Self { vectors, roots, factor } = self;
        // Two levels of the tree are taken in one pass over the memory, and an odd one at the root alone.
        let (count, depth) = (vectors.len(), vectors.len().ilog2());
        let levels = (depth % 2..depth).step_by(2).map(|level| 1usize << level);
        let Some(factor) = factor else {
            if depth % 2 == 1 {
                let (low, high) = vectors.split_at_mut(count / 2);
                for (a, b) in low.iter_mut().zip(high) {
                    (*a, *b) = a.split(simd, *b, roots[1]);
                }
            }
            for nodes in levels {
                for (part, node) in vectors.chunks_exact_mut(count / nodes).zip(nodes..) {
                    let (root, left, right) = (roots[node], roots[2 * node], roots[2 * node + 1]);
                    for ((a, b), (c, d)) in quarters(part) {
                        let ((e, g), (f, h)) = (a.split(simd, *c, root), b.split(simd, *d, root));
                        ((*a, *b), (*c, *d)) = (e.split(simd, f, left), g.split(simd, h, right));
                    }
                }
            }
            return;
        };
        for (vector, [re, im]) in vectors.iter_mut().zip(factor) {
            let mut sum = Vector::ZERO;
            for j in 0..LANES {
                let mut shifted = Vector::ZERO;
                shifted.re.copy_from_slice(&re[LANES - j..][..LANES]);
                shifted.im.copy_from_slice(&im[LANES - j..][..LANES]);
                sum = shifted.times_plus(simd, [vector.re[j], vector.im[j]], sum);
            }
            *vector = sum;
        }
        for nodes in levels.rev() {
            for (part, node) in vectors.chunks_exact_mut(count / nodes).zip(nodes..) {
                let (root, left, right) = (roots[node], roots[2 * node], roots[2 * node + 1]);
                for ((a, b), (c, d)) in quarters(part) {
                    let ((e, f), (g, h)) = (a.join(simd, *b, left), c.join(simd, *d, right));
                    ((*a, *c), (*b, *d)) = (e.join(simd, g, root), f.join(simd, h, root));
                }
            }
        }
        if depth % 2 == 1 {
            let (low, high) = vectors.split_at_mut(count / 2);
            for (a, b) in low.iter_mut().zip(high) {
                (*a, *b) = a.join(simd, *b, roots[1]);
            }
        }
    }
}

/// Goes through the four quarters of a slice in step.
#[inline(always)]
fn quarters<T>(part: &mut [T]) -> impl Iterator<Item = ((&mut T, &mut T), (&mut T, &mut T))> {
    let length = part.len() / 4;
    let (low, high) = part.split_at_mut(2 * length);
    let ((a, b), (c, d)) = (low.split_at_mut(length), high.split_at_mut(length));
    a.iter_mut().zip(b).zip(c.iter_mut().zip(d))
}

/// A factor that is not negative, ready for products modulo `2^width + 1`.
pub(super) struct Multiplier {
    value: Integer,
    width: usize,
    arch: Arch,
    roots: Vec<Complex>,
    /// The factor at each leaf, over their number. It is empty if ibig is to multiply.
    spectrum: Vec<Leaf>,
}

impl Multiplier {
    /// Prepares a factor, with a width of at least `bits` and at least its own length.
    pub(super) fn new(value: Integer, bits: usize) -> Self {
        Self::with_arch(value, bits, Arch::new())
    }

    fn with_arch(value: Integer, bits: usize, arch: Arch) -> Self {
        let width = (bits.max(value.bits()) + SPARE_BITS).next_power_of_two();
        let mut this = Self { value, width, arch, roots: Vec::new(), spectrum: Vec::new() };
        if this.value.bits() >= LEAST_BITS && width <= MOST_BITS {
            let count = width / VECTOR_BITS;
            this.roots = (0..count).map(|node| root(node.max(1))).collect();
            let spectrum = this.transform(&this.value).into_iter().enumerate().map(|(k, vector)| {
                let sign = if k % 2 == 0 { 1.0 } else { -1.0 };
                let w = this.roots[(count + k) / 2].map(|part| sign * part);
                let wrapped = vector.times_plus(pulp::Scalar, w, Vector::ZERO);
                [[wrapped.re, vector.re], [wrapped.im, vector.im]]
                    .map(|parts| from_fn(|at| parts[at / LANES][at % LANES] / count as f64))
            });
            this.spectrum = spectrum.collect();
        }
        this
    }

    /// Prepares a factor for numerators over a denominator that it has just brought to so many bits.
    pub(super) fn for_numerators(value: Integer, denominator_bits: usize) -> Self {
        // Few values exceed 2²⁵⁶, and ibig takes those.
        Self::new(value, denominator_bits + 256)
    }

    pub(super) fn value(&self) -> &Integer {
        &self.value
    }

    /// Tells whether the factor is long enough for the transform.
    pub(super) fn is_by_transform(&self) -> bool {
        !self.spectrum.is_empty()
    }

    /// Returns a number congruent to the product, and the product itself if that has at most the
    /// `bits` that were asked for. The other factor is not negative, and has at most so many.
    pub(super) fn times(&self, other: &Integer) -> Integer {
        if self.spectrum.is_empty() || other.bits() < LEAST_BITS {
            return &self.value * other;
        }
        self.convolve(other).unwrap_or_else(|| &self.value * other)
    }

    /// Multiplies a number of any sign and length by the factor.
    pub(super) fn scale(&self, number: &mut Integer) {
        if self.spectrum.is_empty() || number.bits() + self.value.bits() + SPARE_BITS > self.width {
            *number *= &self.value;
        } else if number.is_negative() {
            *number = -self.times(&-std::mem::take(number));
        } else {
            *number = self.times(number);
        }
    }

    fn convolve(&self, other: &Integer) -> Option<Integer> {
        let mut vectors = self.transform(other);
        self.arch.dispatch(Pass { vectors: &mut vectors, roots: &self.roots, factor: Some(&self.spectrum) });
        let mut words = vec![[0; 8]; 2 * vectors.len()];
        let (mut carry, mut strays) = (0i128, false);
        for (half, words) in words.chunks_exact_mut(vectors.len()).enumerate() {
            for (word, vector) in words.iter_mut().zip(&vectors) {
                let lanes = if half == 0 { &vector.re } else { &vector.im };
                for (k, &lane) in lanes.iter().enumerate() {
                    let rounded = lane + ROUNDER;
                    strays |= (rounded - ROUNDER - lane).abs() > TOLERANCE;
                    let piece = rounded.to_bits() as i64 - ROUNDER.to_bits() as i64;
                    carry += i128::from(piece) << (k * PIECE_BITS);
                }
                (*word, carry) = ((carry as u64).to_le_bytes(), carry >> 64);
            }
        }
        // The last carry counts `2^width`, which is congruent to −1.
        (!strays).then(|| Integer::from(UBig::from_le_bytes(words.as_flattened())) - Integer::from(carry))
    }

    /// Cuts a number into signed pieces, and transforms them.
    fn transform(&self, value: &Integer) -> Vec<Vector> {
        let count = self.width / VECTOR_BITS;
        let mut bytes = value.magnitude().to_le_bytes();
        bytes.resize((bytes.len() + 1).next_multiple_of(8), 0);
        let mut vectors = vec![Vector::ZERO; count];
        let mut previous = 0;
        for (at, &word) in bytes.as_chunks().0.iter().enumerate() {
            // A piece whose top bit is set counts as negative, and the next one makes up for that.
            let word = u64::from_le_bytes(word);
            let carries = word << 1 | previous >> 63;
            let piece = |shift: usize| i32::from((word >> shift) as i16) + (carries >> shift & 1) as i32;
            let lanes = if at < count { &mut vectors[at].re } else { &mut vectors[at - count].im };
            (*lanes, previous) = (from_fn(|k| piece(k * PIECE_BITS).into()), word);
        }
        self.arch.dispatch(Pass { vectors: &mut vectors, roots: &self.roots, factor: None });
        vectors
    }
}

/// Multiplies many residues by one factor, modulo one modulus, without a division (Shoup's method).
pub(super) struct ModularMultiplier {
    factor: Multiplier,
    modulus: Multiplier,
    /// The factor over the modulus, with `shift` bits after the point.
    ratio: Multiplier,
    shift: usize,
}

impl ModularMultiplier {
    /// The factor is not negative.
    pub(super) fn new(factor: &Integer, modulus: &Integer) -> Self {
        let (factor, shift) = (factor % modulus, modulus.bits());
        Self {
            ratio: Multiplier::new((&factor << shift) / modulus, 2 * shift),
            factor: Multiplier::new(factor, shift + 1),
            modulus: Multiplier::new(modulus.clone(), shift + 1),
            shift,
        }
    }

    /// Returns the product's residue, for a value in `0..modulus`.
    pub(super) fn times(&self, value: &Integer) -> Integer {
        // The quotient is at most one too small. So the remainder is less than twice the modulus,
        // and is known from its residue modulo `2^width + 1`.
        let quotient = self.ratio.times(value) >> self.shift;
        let mut remainder = self.factor.times(value) - self.modulus.times(&quotient);
        let width = self.modulus.width;
        let high = &remainder >> width;
        remainder -= (&high << width) + high;
        let wrap = (Integer::one() << width) + Integer::one();
        if remainder.is_negative() {
            remainder += wrap;
        } else if remainder >= wrap {
            remainder -= wrap;
        }
        if remainder >= self.modulus.value { remainder - &self.modulus.value } else { remainder }
    }
}

#[cfg(test)]
mod tests {
    use super::super::field::scramble;
    use super::*;
    use crate::scalar::limbs::to_integer;

    /// Numbers of at most so many bits: a random one, and those with the largest pieces and carries.
    fn samples(bits: usize) -> Vec<Integer> {
        let count = bits.div_ceil(64);
        let random = (0..count).map(|k| scramble((bits + k) as u64)).collect();
        let patterns = [u64::MAX, 0x8000_8000_8000_8000, 0x7fff_8000_7fff_8000].map(|word| vec![word; count]);
        let cut = |limbs: Vec<u64>| to_integer(&limbs) >> (64 * count - bits);
        [random].into_iter().chain(patterns).map(cut).collect()
    }

    #[test]
    fn agrees_with_ibig_with_and_without_vector_instructions() {
        for (left, right) in [(4100, 4100), (8176, 8176), (8192, 8192), (5000, 60_000), (131_056, 131_056)] {
            for (a, arch) in samples(left).iter().flat_map(|a| [(a, Arch::Scalar), (a, Arch::new())]) {
                let multiplier = Multiplier::with_arch(a.clone(), left + right, arch);
                for b in samples(right) {
                    assert!(multiplier.convolve(&b) == Some(a * &b), "{left} by {right} bits");
                }
            }
        }
    }

    #[test]
    fn scales_numbers_of_any_sign_and_length() {
        let factor = &samples(5000)[0];
        let multiplier = Multiplier::new(factor.clone(), 10_000);
        for number in [1, 5000, 11_352, 11_385, 40_000].into_iter().flat_map(samples) {
            for mut scaled in [-&number, number] {
                let expected = &scaled * factor;
                multiplier.scale(&mut scaled);
                assert!(scaled == expected);
            }
        }
    }

    #[test]
    fn leaves_a_product_with_stray_coefficients_to_ibig() {
        let a = &samples(5000)[0];
        let mut multiplier = Multiplier::new(a.clone(), 10_000);
        multiplier.roots[3][0] += 1e-6;
        assert!(multiplier.convolve(a).is_none() && multiplier.times(a) == a * a);
    }

    #[test]
    fn modular_products_agree_with_division() {
        for bits in [1, 70, 4100, 8159, 8160, 20_000] {
            for modulus in samples(bits).into_iter().map(|modulus| modulus + Integer::one()) {
                for factor in [1, bits / 2 + 1, bits + 9].into_iter().flat_map(samples) {
                    let multiplier = ModularMultiplier::new(&factor, &modulus);
                    let edges = [0.into(), 1.into(), &modulus - Integer::one()];
                    for value in samples(bits).iter().chain(&edges).map(|value| value % &modulus) {
                        assert!(multiplier.times(&value) == value * &factor % &modulus, "{bits} bits");
                    }
                }
            }
        }
    }
}
