use num_integer::Integer as _;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::*;
use crate::scalar::limbs::to_integer;

/// A number below `2^bits`. A `patchy` one has runs of equal bits, which provoke long carries.
fn random(rng: &mut ChaCha8Rng, bits: usize, patchy: bool) -> Integer {
    let limb = |_| if patchy { [0, 1, u64::MAX, rng.random()][rng.random_range(0..4)] } else { rng.random() };
    let limbs: Vec<u64> = (0..bits.div_ceil(64)).map(limb).collect();
    to_integer(&limbs) >> (64 * limbs.len() - bits)
}

fn euclid(mut a: Integer, mut b: Integer) -> Integer {
    while !b.is_zero() {
        (a, b) = (b.clone(), a % b);
    }
    a.abs()
}

#[test]
fn agrees_with_euclid() {
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    for case in 0..6000 {
        let [a, b, common] = [(); 3].map(|()| {
            let bits = rng.random_range(0..[4, 34, 70, 200, 900][case % 5]);
            random(&mut rng, bits, case % 2 == 0) * Integer::from([1, -1][rng.random_range(0..2)])
        });
        let (a, b) = (a * &common, b * &common);
        assert_eq!(gcd(&a, &b), euclid(a, b));
    }
    assert_eq!(gcd(&i64::MIN.into(), &i64::MIN.into()), Integer::from(1u64 << 63));
}

#[test]
fn undoes_long_continued_fractions() {
    let mut rng = ChaCha8Rng::seed_from_u64(2);
    for longest_quotient in [1, 3, 40, 200, LEHMER_BITS] {
        let common = random(&mut rng, 1000, false);
        let (mut a, mut b) = (common.clone(), Integer::zero());
        while a.bits() < 2 * LEHMER_BITS {
            let bits = rng.random_range(0..longest_quotient);
            (a, b) = (&a * (random(&mut rng, bits, true) + Integer::one()) + b, a);
        }
        assert_eq!(gcd(&a, &b), common);
    }
}

#[test]
fn reconstructs_as_soon_as_the_modulus_allows() {
    let mut rng = ChaCha8Rng::seed_from_u64(3);
    let find = |residue: &Integer, modulus: &Integer, skew| {
        reconstruct(residue, modulus, skew, &|| Ok::<_, Infallible>(())).unwrap()
    };
    let short = (0..300).map(|case| (1 + 3 * case, case % 7 * 70));
    for (bits, skew) in short.chain([(LEHMER_BITS, 0), (LEHMER_BITS, 500), (3 * LEHMER_BITS, 64)]) {
        // With a modulus of `k·d + 1` the inverse of `d` is `−k`.
        let denominator = random(&mut rng, bits, false) + Integer::one();
        let numerator = random(&mut rng, bits + skew, false) - random(&mut rng, bits + skew, false);
        let length = bits + skew + GAP_BITS + 2;
        let k = random(&mut rng, length, false) + (Integer::one() << length);
        let modulus = &k * &denominator + Integer::one();
        let common = numerator.gcd(&denominator);
        let expected = (&numerator / &common, denominator / common);
        assert_eq!(find(&(-k * numerator), &modulus, skew), Some(expected));
        assert_eq!(find(&random(&mut rng, modulus.bits(), false), &modulus, skew), None);
    }
}
