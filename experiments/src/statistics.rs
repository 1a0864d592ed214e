//! The means by which solvers are compared.

/// The shifted geometric mean `(∏(vᵢ + shift))^(1/n) − shift`, or NaN for no values.
///
/// The shift keeps very small values, which are mostly noise, from ruling the mean.
pub fn shifted_geometric_mean(values: impl IntoIterator<Item = f64>, shift: f64) -> f64 {
    let (sum, count) =
        values.into_iter().fold((0.0, 0.0), |(sum, count), value| (sum + (value + shift).ln(), count + 1.0));
    (sum / count).exp() - shift
}

/// The median, or `None` for no values.
pub(crate) fn median(mut values: Vec<f64>) -> Option<f64> {
    values.sort_by(f64::total_cmp);
    Some(values.get(values.len() / 2)? / 2.0 + values[(values.len() - 1) / 2] / 2.0)
}

#[cfg(test)]
mod tests {
    #[test]
    fn shifts_before_and_after() {
        assert!((super::shifted_geometric_mean([1.0, 7.0], 1.0) - 3.0).abs() < 1e-12);
    }
}
