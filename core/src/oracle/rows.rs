//! Rows as they are stated, `lower ≤ Ax ≤ upper`, and the passage between them and slack variables.
//!
//! The standard form writes such a row as `aᵢᵀx − s = 0`, with its sides as the bounds of `s`. A slack
//! with the cost `cₛ` is substituted out by adding `cₛaᵢ` to the other costs, which adds `cₛ` to the
//! row's multiplier.

use super::{Activity, Answer, OracleError, Qp, Request, Reuse};
use crate::scalar::{Float, convert};

/// The sides of the rows, `lower ≤ Ax ≤ upper`, which take the place of [`Qp::rhs`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Rows<F> {
    /// The lower sides, with −∞ for none.
    pub lower: Vec<F>,
    /// The upper sides, with +∞ for none. An equation has `lower = upper`.
    pub upper: Vec<F>,
    /// For a warm start: the rows' multipliers which, with `x = 0`, are the best point known.
    pub start: Option<Vec<F>>,
}

impl<F: Float> Rows<F> {
    /// Rows with these sides, and no warm start.
    pub fn new(lower: Vec<F>, upper: Vec<F>) -> Self {
        Self { lower, upper, start: None }
    }

    /// The equations `Ax = b` of the standard form.
    pub fn equations(qp: &Qp<F>) -> Self {
        Self::new(qp.rhs.clone(), qp.rhs.clone())
    }

    /// Checks `qp` as [`Qp::validate`] does, and that each of its rows has a number between its sides.
    pub fn validate(&self, qp: &Qp<F>) -> Result<(), OracleError> {
        qp.validate()?;
        let m = qp.rows();
        if [self.lower.len(), self.upper.len(), self.start.as_ref().map_or(m, Vec::len)] != [m; 3] {
            return Err(OracleError::Failed("the sides and their start need one entry per row".into()));
        }
        let is_interval = |i: usize| {
            self.lower[i] <= self.upper[i] && self.lower[i] < F::INFINITY && self.upper[i] > -F::INFINITY
        };
        match (0..m).find(|&i| !is_interval(i)) {
            Some(i) => Err(OracleError::Failed(format!("no number lies between the sides of row {i}"))),
            None => Ok(()),
        }
    }

    /// The same rows, rounded to another float.
    pub fn convert<G: Float>(&self) -> Rows<G> {
        let vector = |values: &[F]| values.iter().map(|&value| convert(value)).collect();
        Rows {
            lower: vector(&self.lower),
            upper: vector(&self.upper),
            start: self.start.as_deref().map(vector),
        }
    }
}

type Answered<F> = Result<Answer<F>, OracleError>;
type SolveStandard<'a, F> = &'a mut dyn FnMut(&Qp<F>, usize, &Request<'_>) -> Answered<F>;
type SolveStated<'a, F> = &'a mut dyn FnMut(&Qp<F>, &Rows<F>, &Request<'_>) -> Answered<F>;

/// Solves a problem with stated rows by `solve`, which gets the standard form and its number of slacks.
pub(super) fn with_slacks<F: Float>(
    qp: &Qp<F>,
    rows: &Rows<F>,
    request: &Request<'_>,
    solve: SolveStandard<'_, F>,
) -> Answered<F> {
    rows.validate(qp)?;
    let (n, m) = (qp.variables(), qp.rows());
    let slack_rows: Vec<usize> = (0..m).filter(|&i| rows.lower[i] != rows.upper[i]).collect();
    let width = n + slack_rows.len();
    let mut standard = Qp { hessian: qp.hessian.leading(width, n), rhs: rows.lower.clone(), ..qp.clone() };
    for &i in &slack_rows {
        standard.hessian.push_column([]);
        standard.matrix.push_column([(i, -F::one())]);
        standard.rhs[i] = F::zero();
        standard.cost.push(F::zero());
        standard.lower.push(rows.lower[i]);
        standard.upper.push(rows.upper[i]);
    }
    let start = request.working_set.map(|set| by_column(set, n, m, &slack_rows)).transpose()?;
    // Which rows are equations may have changed since the last call, and the slacks with them.
    let request = Request { working_set: start.as_deref(), reuse: Reuse::Nothing, ..*request };
    let mut answer = solve(&standard, slack_rows.len(), &request)?;
    if answer.x.len() != width {
        return Err(wrong_length());
    }
    answer.x.truncate(n);
    answer.working_set = answer.working_set.map(|set| by_row(&set, n, m, &slack_rows)).transpose()?;
    Ok(answer)
}

/// Solves a standard form, whose last columns are so many `slacks`, by `solve`, which sees none of them.
pub(super) fn without_slacks<F: Float>(
    qp: &Qp<F>,
    slacks: usize,
    request: &Request<'_>,
    solve: SolveStated<'_, F>,
) -> Answered<F> {
    let (n, m) = (qp.variables() - slacks, qp.rows());
    let slack_rows = &qp.matrix.indices()[qp.matrix.starts()[n]..];
    let (mut rows, mut slack_costs) = (Rows::equations(qp), vec![F::zero(); m]);
    for (j, &i) in (n..).zip(slack_rows) {
        (rows.lower[i], rows.upper[i], slack_costs[i]) = (qp.lower[j], qp.upper[j], qp.cost[j]);
    }
    rows.start = (request.reuse != Reuse::Nothing).then(|| slack_costs.clone());
    let mut stated = Qp {
        hessian: qp.hessian.leading(n, n),
        cost: qp.cost[..n].to_vec(),
        matrix: qp.matrix.leading(m, n),
        rhs: qp.rhs.clone(),
        lower: qp.lower[..n].to_vec(),
        upper: qp.upper[..n].to_vec(),
    };
    if slack_costs.iter().any(|cost| !cost.is_zero()) {
        stated.matrix.entries().for_each(|(i, j, &entry)| stated.cost[j] += slack_costs[i] * entry);
    }
    rows.validate(&stated)?;

    let start = request.working_set.map(|set| by_row(set, n, m, slack_rows)).transpose()?;
    let mut answer = solve(&stated, &rows, &Request { working_set: start.as_deref(), ..*request })?;
    if (answer.x.len(), answer.y.len()) != (n, m) {
        return Err(wrong_length());
    }
    let mut activities = vec![F::zero(); m];
    stated.matrix.entries().for_each(|(i, j, &entry)| activities[i] += entry * answer.x[j]);
    for &i in slack_rows {
        answer.x.push(activities[i]);
        answer.y[i] -= slack_costs[i];
    }
    answer.working_set = answer.working_set.map(|set| by_column(&set, n, m, slack_rows)).transpose()?;
    Ok(answer)
}

/// The places of the variables and the slacks, from those of the `n` variables and the `m` rows.
fn by_column(
    set: &[Activity],
    n: usize,
    m: usize,
    slack_rows: &[usize],
) -> Result<Vec<Activity>, OracleError> {
    if set.len() != n + m {
        return Err(wrong_length());
    }
    Ok(set[..n].iter().copied().chain(slack_rows.iter().map(|&i| set[n + i])).collect())
}

/// The reverse of [`by_column`]. An equation is on its lower side.
fn by_row(set: &[Activity], n: usize, m: usize, slack_rows: &[usize]) -> Result<Vec<Activity>, OracleError> {
    if set.len() != n + slack_rows.len() {
        return Err(wrong_length());
    }
    let mut places = set[..n].to_vec();
    places.resize(n + m, Activity::Lower);
    for (&i, &place) in slack_rows.iter().zip(&set[n..]) {
        places[n + i] = place;
    }
    Ok(places)
}

fn wrong_length() -> OracleError {
    OracleError::Failed("a point or a working set has the wrong length".into())
}
