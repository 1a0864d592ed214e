//! Writes a problem as a QPS file that reads back as the same problem.

use std::collections::HashSet;
use std::fmt::Write as _;
use std::io::Write;

use num_traits::{Signed, Zero};

use super::NAME_WIDTH;
use crate::format::writing::{WriteError, check_name, number, side};
use crate::scalar::compare;
use crate::{Bounds, Problem, Rational, Sense};

/// Writes a problem in QPS format, so that [`read`](crate::format::read) gives an equal one.
///
/// If the format cannot hold the problem, nothing is written. A number without a finite decimal
/// expansion is written `p/q`, which other readers may not accept.
pub fn write_qps(problem: &Problem, mut output: impl Write) -> Result<(), WriteError> {
    let objective = objective_name(problem, needs_fixed_columns(problem)?);
    let (row_names, names) = (problem.row_names(), problem.variable_names());
    let [mut rows, mut columns, mut rhs, mut ranges, mut bounds, mut hessian] = <[Lines; 6]>::default();

    rows.push("N", &objective, "", "");
    if !problem.constant().is_zero() {
        rhs.push("", "RHS", &objective, &number(&-problem.constant(), &objective)?);
    }
    for (name, Bounds { lower, upper }) in row_names.iter().zip(problem.row_bounds()) {
        let (kind, value) = match (lower, upper) {
            (Some(lower), Some(upper)) if compare(lower, upper).is_eq() => ("E", side(lower, name)?),
            (Some(lower), Some(upper)) if compare(lower, upper).is_gt() => {
                return Err(WriteError::CrossedSides(name.clone()));
            }
            (Some(lower), Some(upper)) => {
                side(upper, name)?;
                ranges.push("", "RANGE", name, &side(&(upper - lower), name)?);
                ("G", side(lower, name)?)
            }
            (Some(lower), None) => ("G", side(lower, name)?),
            (None, Some(upper)) => ("L", side(upper, name)?),
            // A row of type N would be dropped.
            (None, None) => ("L", "1e+30".into()),
        };
        rows.push(kind, name, "", "");
        if value != "0" {
            rhs.push("", "RHS", name, &value);
        }
    }
    for (j, name) in names.iter().enumerate() {
        let (cost, entries) = (&problem.cost()[j], problem.matrix().column(j));
        // Only an entry declares a column, so an empty one states its zero cost.
        if !cost.is_zero() || entries.len() == 0 {
            columns.push("", name, &objective, &number(cost, name)?);
        }
        for (i, value) in entries {
            columns.push("", name, &row_names[i], &number(value, name)?);
        }
        bounds.push_bounds(name, &problem.variable_bounds()[j])?;
    }
    // The transpose gives the lower triangle by columns, which is the customary order.
    for (i, j, value) in problem.hessian().transposed().entries() {
        hessian.push("", &names[j], &names[i], &number(value, &names[j])?);
    }

    writeln!(output, "{}", format!("NAME          {}", problem.name()).trim_ascii_end())?;
    if problem.sense() == Sense::Maximize {
        writeln!(output, "OBJSENSE\n    MAX")?;
    }
    write!(output, "ROWS\n{}COLUMNS\n{}RHS\n{}", rows.0, columns.0, rhs.0)?;
    for (header, Lines(lines)) in [("RANGES", ranges), ("BOUNDS", bounds), ("QUADOBJ", hessian)] {
        if !lines.is_empty() {
            write!(output, "{header}\n{lines}")?;
        }
    }
    writeln!(output, "ENDATA")?;
    Ok(output.flush()?)
}

/// The lines of a section. Fields keep to the fixed columns where they fit, and move right if not.
#[derive(Default)]
struct Lines(String);

impl Lines {
    fn push(&mut self, kind: &str, first: &str, second: &str, value: &str) {
        write!(self.0, " {kind:2} {first:NAME_WIDTH$}  {second:NAME_WIDTH$}  {value:>12}")
            .expect("writing to a string cannot fail");
        self.0.truncate(self.0.trim_ascii_end().len());
        self.0.push('\n');
    }

    fn push_bounds(&mut self, name: &str, bounds: &Bounds) -> Result<(), WriteError> {
        let mut push = |kind, value: Option<&Rational>| {
            let value = value.map(|value| side(value, name)).transpose()?;
            self.push(kind, "BOUND", name, &value.unwrap_or_default());
            Ok::<_, WriteError>(())
        };
        let (lower, upper) = (bounds.lower.as_ref(), bounds.upper.as_ref());
        match lower {
            None if upper.is_none() => return push("FR", None),
            _ if bounds.is_equality() => return push("FX", lower),
            None => push("MI", None)?,
            // A negative upper bound would take the default lower bound away.
            Some(value) if value.is_zero() && !upper.is_some_and(Signed::is_negative) => {}
            Some(_) => push("LO", lower)?,
        }
        if upper.is_some() { push("UP", upper) } else { Ok(()) }
    }
}

/// Checks that the format can hold the names, and tells whether it takes fixed columns to do so.
fn needs_fixed_columns(problem: &Problem) -> Result<bool, WriteError> {
    let names = || problem.row_names().iter().chain(problem.variable_names());
    check_name(problem.name())?;
    names().try_for_each(|name| {
        if name.is_empty() { Err(WriteError::Name(String::new())) } else { check_name(name) }
    })?;
    let Some(blank) = names().find(|name| name.contains(' ')) else { return Ok(false) };
    match names().find(|name| name.chars().count() > NAME_WIDTH) {
        Some(long) => Err(WriteError::BlankAndLongName { blank: blank.clone(), long: long.clone() }),
        None => Ok(true),
    }
}

/// A name that no row has. With fixed columns it holds a blank, which rules out a free reading.
fn objective_name(problem: &Problem, fixed: bool) -> String {
    let taken: HashSet<&String> = problem.row_names().iter().collect();
    let candidate = |k: usize| match (fixed, k) {
        (true, _) => format!("Z {k:X}"),
        (false, 0) => "OBJ".into(),
        (false, _) => format!("OBJ{k}"),
    };
    (0..).map(candidate).find(|name| !taken.contains(name)).expect("only finitely many names are taken")
}
