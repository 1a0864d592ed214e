//! An exact efficient frontier: the least risk of 200 assets at each of 50 returns.

fn main() -> Result<(), Box<dyn std::error::Error>> {
    // Made-up data: five common factors, and a risk of its own for each asset.
    let loading = |i: i64, k: i64| (i * i * (k + 3) + 7 * i * k + k) % 101 % 9;
    let common = |i, j| (0..5).map(|k| loading(i, k) * loading(j, k)).sum::<i64>();
    let entry = |i: i64, j: i64| common(i, j) + i64::from(i == j) * (20 + i % 30);
    let covariance = (0..200).map(|i| (0..200).map(move |j| entry(i, j)));
    let returns = (0..200).map(|i: i64| i * 37 % 100);
    let builder = qprefine::Problem::builder(200).hessian(covariance).at_least(returns, 0);
    let mut problem = builder.equal([1; 200], 1).nonnegative().build()?;

    let mut sequence = qprefine_oracles::refiner().sequence()?;
    for least_return in 50..100 {
        problem.set_row_sides(0, least_return, "inf")?;
        let solution = sequence.solve(&problem).solution;
        let risk = qprefine::scalar::to_decimal(solution.objective().ok_or("no optimum")?, 12);
        println!("{least_return} {} {risk}", solution.status());
    }
    Ok(())
}
