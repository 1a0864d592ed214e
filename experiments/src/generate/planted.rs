//! Problems built around a known optimum.
//!
//! A point, multipliers and the sides on which they sit are drawn first. With `Q = BᵀDB` for a
//! nonnegative diagonal `D`, the cost `c = z + Aᵀy − Qx` then makes the point optimal.

use std::collections::BTreeMap;

use num_traits::{Signed, Zero};
use qprefine::problem::Number;
use qprefine::{Candidate, Integer, Problem, Rational};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::power_of_ten;

/// The entries of a row lie within this distance of its diagonal, which keeps factors sparse.
const BANDWIDTH: usize = 8;

/// A recipe for a problem with a planted rational optimum.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Planted {
    /// The number of variables.
    pub variables: usize,
    /// The number of rows, apart from the dependent ones.
    pub rows: usize,
    /// The number of further equations that combine two other rows.
    pub dependent_rows: usize,
    /// The share of `Q`'s eigenvalues that are zero: 1 gives a linear program.
    pub singularity: f64,
    /// The decimal logarithm of the condition number of `Q` on its range, to within a digit.
    pub condition_digits: u32,
    /// The share of active constraints whose multiplier is zero.
    pub degeneracy: f64,
    /// Each variable and row gets a unit between `10^−unit_digits` and `10^unit_digits`.
    pub unit_digits: u32,
}

type Row = BTreeMap<usize, Rational>;

impl Planted {
    /// A well-conditioned, strictly convex, nondegenerate problem with half as many rows as variables.
    pub fn new(variables: usize) -> Self {
        Self {
            variables,
            rows: variables / 2,
            dependent_rows: 0,
            singularity: 0.0,
            condition_digits: 0,
            degeneracy: 0.0,
            unit_digits: 0,
        }
    }

    /// The fields other than the size, by name.
    pub(crate) fn options(&self) -> [(&'static str, f64); 6] {
        [
            ("rows", self.rows as f64),
            ("dependent_rows", self.dependent_rows as f64),
            ("singularity", self.singularity),
            ("condition_digits", self.condition_digits.into()),
            ("degeneracy", self.degeneracy),
            ("unit_digits", self.unit_digits.into()),
        ]
    }

    /// The problem for this seed, and its optimal value.
    pub fn generate(&self, seed: u64) -> (Problem, Rational) {
        let (problem, value, _) = self.generate_with_solution(seed);
        (problem, value)
    }

    /// The problem for this seed, its optimal value, and the planted point and multipliers.
    /// If `Q` is singular, other points may be optimal too.
    pub fn generate_with_solution(&self, seed: u64) -> (Problem, Rational, Candidate) {
        let (n, mut rng) = (self.variables, ChaCha8Rng::seed_from_u64(seed));
        let x: Vec<Rational> = (0..n).map(|_| fraction(&mut rng)).collect();
        let hessian = self.hessian(&mut rng);
        let rows = self.matrix(&mut rng);
        let units: Vec<Rational> = (0..n + rows.len()).map(|_| self.unit(&mut rng)).collect();

        let mut builder = Problem::builder(n);
        let mut cost: Vec<Rational> = hessian.iter().map(|row| -dot(row, &x)).collect();
        let curvature = -cost.iter().zip(&x).map(|(c, x)| c * x).sum::<Rational>();
        for j in 0..n {
            let (lower, upper, multiplier) = self.sides(&x[j], &units[j].recip(), false, &mut rng);
            builder = builder.bound(j, lower, upper);
            cost[j] += multiplier;
        }
        let mut y = Vec::new();
        for (i, row) in rows.iter().enumerate() {
            let unit = &units[n + i];
            let (lower, upper, multiplier) = self.sides(&dot(row, &x), unit, i >= self.rows, &mut rng);
            builder = builder.sparse_row(row.iter().map(|(&j, a)| (j, a * unit * &units[j])), lower, upper);
            row.iter().for_each(|(&j, a)| cost[j] += a * &multiplier);
            y.push(multiplier / unit);
        }
        let value = curvature / Integer::from(2) + cost.iter().zip(&x).map(|(c, x)| c * x).sum::<Rational>();
        let entries =
            hessian.iter().enumerate().flat_map(|(i, row)| row.range(i..).map(move |(&j, q)| (i, j, q)));
        let problem = builder
            .name(format!("planted-{n}-{seed}"))
            .sparse_hessian(entries.map(|(i, j, q)| (i, j, q * &units[i] * &units[j])))
            .cost(cost.iter().zip(&units).map(|(c, unit)| c * unit));
        let solution = Candidate::new(x.iter().zip(&units).map(|(x, unit)| x / unit).collect(), Some(y));
        (problem.build().expect("the parts are made to fit"), value, solution)
    }

    /// `BᵀDB`, where `B` is the identity plus one entry of at most a half per row, so that `D`
    /// decides the rank and the condition number.
    fn hessian(&self, rng: &mut ChaCha8Rng) -> Vec<Row> {
        let n = self.variables;
        let mut hessian = vec![Row::new(); n];
        for k in 0..n {
            let digits = (self.condition_digits as usize * k + n / 2) / (n - 1).max(1);
            let weight = power_of_ten(-(digits.min(self.condition_digits as usize) as i32));
            let neighbour = (
                k + rng.random_range(1..=BANDWIDTH),
                Rational::new(rng.random_range(-5..=5).into(), 10.into()),
            );
            let b: Vec<_> =
                [(k, Integer::from(1).into()), neighbour].into_iter().filter(|(j, _)| *j < n).collect();
            if rng.random::<f64>() >= self.singularity {
                for ((i, left), (j, right)) in
                    b.iter().flat_map(|left| b.iter().map(move |right| (left, right)))
                {
                    *hessian[*i].entry(*j).or_default() += left * right * &weight;
                }
            }
        }
        hessian
    }

    fn matrix(&self, rng: &mut ChaCha8Rng) -> Vec<Row> {
        let n = self.variables;
        let mut rows: Vec<Row> = (0..self.rows)
            .map(|i| {
                (0..n.min(4))
                    .map(|_| ((i * n / self.rows + rng.random_range(0..BANDWIDTH)) % n, fraction(rng)))
                    .collect()
            })
            .collect();
        for _ in 0..self.dependent_rows {
            let mut row = Row::new();
            for _ in 0..self.rows.min(2) {
                let (source, factor) = (rng.random_range(0..self.rows), fraction(rng));
                rows[source].iter().for_each(|(&j, a)| *row.entry(j).or_default() += a * &factor);
            }
            rows.push(row);
        }
        rows
    }

    fn unit(&self, rng: &mut ChaCha8Rng) -> Rational {
        power_of_ten(rng.random_range(-(self.unit_digits as i32)..=self.unit_digits as i32))
    }

    /// Sides around `value`, times `unit`, and a multiplier that fits them.
    fn sides(
        &self,
        value: &Rational,
        unit: &Rational,
        is_equation: bool,
        rng: &mut ChaCha8Rng,
    ) -> (Number, Number, Rational) {
        let mut positive = || fraction(rng).abs() + Rational::new(1.into(), 4.into());
        let (below, above, size) = (value - positive(), value + positive(), positive());
        let size = if rng.random::<f64>() < self.degeneracy { Rational::zero() } else { size };
        let mut far = |side: Rational, infinity: f64| {
            if rng.random() { Number::from(side * unit) } else { infinity.into() }
        };
        let (below, above) = (far(below, f64::NEG_INFINITY), far(above, f64::INFINITY));
        let here = || Number::from(value * unit);
        match if is_equation { 0 } else { rng.random_range(0..10) } {
            0 => (here(), here(), if rng.random() { size } else { -size }),
            1 | 2 => (here(), above, size),
            3 => (below, here(), -size),
            _ => (below, above, Rational::zero()),
        }
    }
}

fn fraction(rng: &mut ChaCha8Rng) -> Rational {
    Rational::new(rng.random_range(-9..=9).into(), rng.random_range(1..=7).into())
}

fn dot(row: &Row, x: &[Rational]) -> Rational {
    row.iter().map(|(&j, a)| a * &x[j]).sum()
}
