//! A planted optimum must come back exactly.

use proptest::prelude::*;
use qprefine::Status;
use qprefine_experiments::generate::Planted;

use crate::seeded;

pub(crate) fn recipes() -> impl Strategy<Value = Planted> {
    let share = || prop::sample::select(vec![0.0, 0.5, 1.0]);
    (1..25_usize, 0..20_usize, 0..4_usize, share(), share(), prop::sample::select(vec![0, 1, 3, 8, 30]))
        .prop_map(|(variables, rows, dependent_rows, singularity, degeneracy, unit_digits)| {
            let mut recipe = Planted::new(variables);
            (recipe.rows, recipe.dependent_rows) = (rows, dependent_rows);
            (recipe.singularity, recipe.degeneracy, recipe.unit_digits) =
                (singularity, degeneracy, unit_digits);
            recipe
        })
}

proptest! {
    #![proptest_config(seeded(500))]

    #[test]
    fn the_planted_value_comes_back_exactly(recipe in recipes(), seed in any::<u64>()) {
        let (problem, value) = recipe.generate(seed);
        let solution = qprefine_oracles::solve(&problem);
        prop_assert_eq!(solution.status(), Status::Optimal);
        prop_assert_eq!(solution.objective(), Some(&value));
    }
}
