//! Writes a problem as an LP file that reads back as the same problem.

use std::io::Write;

use num_traits::{Signed, Zero};

use super::NAME_COMMENT;
use super::tokens::is_name;
use crate::format::writing::{WriteError, check_name, number, side};
use crate::{Bounds, Problem, Rational, Sense};

/// The length in bytes beyond which a line is broken, since some readers limit it.
const WIDTH: usize = 100;

/// Writes a problem in CPLEX LP format, so that [`read`](crate::format::read) gives an equal one.
///
/// If the format cannot hold the problem, nothing is written. A number without a finite decimal
/// expansion is written `p/q`, and a row with two sides `l <= ... <= u`. Other readers may not
/// accept these.
pub fn write_lp(problem: &Problem, mut output: impl Write) -> Result<(), WriteError> {
    let (title, names) = (problem.name(), problem.variable_names());
    check_name(title)?;
    if let Some(name) = names.iter().chain(problem.row_names()).find(|name| !is_name(name)) {
        return Err(WriteError::LpName(name.clone()));
    }
    let mut text = Text::default();
    if !title.is_empty() {
        text.line(&format!("\\{NAME_COMMENT} {title}"));
    }
    text.line(if problem.sense() == Sense::Maximize { "Maximize" } else { "Minimize" });
    text.objective(problem)?;
    text.line("Subject To");
    let rows = problem.matrix().transposed();
    for (i, (name, bounds)) in problem.row_names().iter().zip(problem.row_bounds()).enumerate() {
        let (left, right) = match (&bounds.lower, &bounds.upper) {
            (Some(value), _) if bounds.is_equality() => (String::new(), format!("= {}", side(value, name)?)),
            (Some(lower), Some(upper)) => {
                (format!(" {} <=", side(lower, name)?), format!("<= {}", side(upper, name)?))
            }
            (Some(lower), None) => (String::new(), format!(">= {}", side(lower, name)?)),
            (None, Some(upper)) => (String::new(), format!("<= {}", side(upper, name)?)),
            (None, None) => (String::new(), ">= -1e+30".into()),
        };
        text.line(&format!(" {name}:{left}"));
        for (j, value) in rows.column(i) {
            text.term(value, &names[j], name)?;
        }
        // Most readers need a variable in every row.
        if rows.column(i).len() == 0 {
            text.term(&Rational::zero(), names.first().map_or("", String::as_str), name)?;
        }
        text.piece(&right);
    }
    text.line("Bounds");
    for (name, bounds) in names.iter().zip(problem.variable_bounds()) {
        text.bounds(name, bounds)?;
    }
    text.line("End\n");
    output.write_all(text.all.as_bytes())?;
    Ok(output.flush()?)
}

#[derive(Default)]
struct Text {
    all: String,
    line_start: usize,
}

impl Text {
    fn line(&mut self, start: &str) {
        if !self.all.is_empty() {
            self.all.push('\n');
        }
        self.line_start = self.all.len();
        self.all += start;
    }

    /// No piece starts with a name, so a break before it cannot turn that into a keyword.
    fn piece(&mut self, piece: &str) {
        if self.all.len() - self.line_start + piece.len() >= WIDTH {
            self.line("  ");
        }
        self.all.extend([" ", piece]);
    }

    fn term(&mut self, value: &Rational, factors: &str, owner: &str) -> Result<(), WriteError> {
        let sign = if value.is_negative() { '-' } else { '+' };
        self.piece(format!("{sign} {} {factors}", number(&value.abs(), owner)?).trim_ascii_end());
        Ok(())
    }

    fn objective(&mut self, problem: &Problem) -> Result<(), WriteError> {
        let names = problem.variable_names();
        let mut label = String::from("obj");
        while problem.row_names().contains(&label) {
            label.push('_');
        }
        self.line(&format!(" {label}:"));
        // Variables are numbered as they first appear, so each is named here, even at no cost.
        for (name, cost) in names.iter().zip(problem.cost()) {
            self.term(cost, name, name)?;
        }
        if !problem.hessian().values().is_empty() {
            self.piece("+ [");
            for (i, j, value) in problem.hessian().entries() {
                if i == j {
                    self.term(value, &format!("{} ^ 2", names[j]), &names[j])?;
                } else {
                    self.term(&(value + value), &format!("{} * {}", names[i], names[j]), &names[j])?;
                }
            }
            self.piece("] / 2");
        }
        if !problem.constant().is_zero() {
            self.term(problem.constant(), "", &label)?;
        }
        Ok(())
    }

    fn bounds(&mut self, name: &str, bounds: &Bounds) -> Result<(), WriteError> {
        self.line(&match (&bounds.lower, &bounds.upper) {
            (Some(lower), None) if lower.is_zero() => return Ok(()),
            (Some(value), _) if bounds.is_equality() => format!(" {name} = {}", side(value, name)?),
            (Some(lower), Some(upper)) => {
                format!(" {} <= {name} <= {}", side(lower, name)?, side(upper, name)?)
            }
            (Some(lower), None) => format!(" {name} >= {}", side(lower, name)?),
            (None, Some(upper)) => format!(" -inf <= {name} <= {}", side(upper, name)?),
            (None, None) => format!(" {name} free"),
        });
        Ok(())
    }
}
