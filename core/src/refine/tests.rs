//! The refinement theorem, checked on the code that builds refined problems.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::algorithm::residuals;
use super::standard::StandardForm;
use super::window::Window;
use crate::kkt::Kkt;
use crate::scalar::{Dyadic, Ring, Wide};
use crate::scaling::Scaling;
use crate::{Problem, Sense};

const N: usize = 3;
const M: usize = 3;

fn small<const LEN: usize>() -> impl Strategy<Value = [i32; LEN]> {
    prop::array::uniform(-9..=9)
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    /// Whatever `(x̂, ŷ)` leaves undone in the refined problem, the corrected iterate leaves undone
    /// in the original one, divided by the scaling. The numbers are short, so no float rounds.
    #[test]
    fn residuals_of_the_refined_problem_are_the_scaled_residuals_of_the_corrected_iterate(
        (q, a, c, sides, maximise) in (small::<6>(), prop::array::uniform3(small::<N>()), small::<N>(), small::<6>(), any::<bool>()),
        (start, answer, exponents) in (small::<{ N + M }>(), small::<{ N + M }>(), small::<{ N + M + 1 }>()),
    ) {
        let problem = Problem::builder(N)
            .sense(if maximise { Sense::Maximize } else { Sense::Minimize })
            .hessian([[q[0], q[1], q[2]], [q[1], q[3], q[4]], [q[2], q[4], q[5]]])
            .cost(c)
            .equal(a[0], sides[0])
            .at_most(a[1], sides[1])
            .row(a[2], sides[2], sides[2] + 5)
            .bound(0, sides[3], sides[3] + 1)
            .bound(1, sides[4], "inf")
            .build()
            .unwrap();
        let exponents = exponents.map(|exponent| i64::from(exponent) / 2);
        let scaling = Scaling { variables: exponents[..N].to_vec(), rows: exponents[N..N + M].to_vec(), objective: exponents[N + M] };
        let kkt = Kkt::new(&problem);
        let residuals_at = |values: &[f64]| {
            let point: Vec<Dyadic> = values.iter().map(|&value| Dyadic::from_wide(value.into())).collect();
            residuals(&kkt, &point, &Dyadic::from_i128(1))
        };
        let (start, answer) = (start.map(f64::from), answer.map(f64::from));
        let qp = StandardForm::new(&kkt).refined::<f64>(&residuals_at(&start), &scaling, Window::NONE);

        // The point (x̂, ŷ) of the refined problem, with slacks that satisfy their equations.
        let (mut x, y) = (answer[..N].to_vec(), &answer[N..]);
        let mut activity = [0.0; M];
        qp.matrix.entries().filter(|entry| entry.1 < N).for_each(|(i, j, value)| activity[i] += value * x[j]);
        x.extend(&activity[1..]);
        let mut reduced_costs = qp.cost.clone();
        qp.hessian.mirrored().entries().for_each(|(i, j, &value)| reduced_costs[i] += value * x[j]);
        qp.matrix.entries().for_each(|(i, j, value)| reduced_costs[j] -= value * y[i]);

        // x += Sx̂ and y += Rŷ/σ.
        let exponent = |k: usize| if k < N { exponents[k] } else { exponents[k] - scaling.objective };
        let corrected: Vec<f64> = (0..N + M).map(|k| start[k] + answer[k] * (exponent(k) as f64).exp2()).collect();
        let after = residuals_at(&corrected).constraints;

        prop_assert_eq!(Wide::from(qp.rhs[0] - activity[0]), after[N].lower.shifted(scaling.rows[0]));
        for (column, k) in [0, 1, 2, N + 1, N + 2].into_iter().enumerate() {
            let s = if k < N { exponents[k] } else { -exponents[k] };
            prop_assert_eq!(Wide::from(qp.lower[column] - x[column]), after[k].lower.shifted(-s));
            prop_assert_eq!(Wide::from(qp.upper[column] - x[column]), after[k].upper.shifted(-s));
            prop_assert_eq!(Wide::from(reduced_costs[column]), after[k].multiplier.shifted(scaling.objective + s));
        }
    }
}
