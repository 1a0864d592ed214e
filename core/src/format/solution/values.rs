//! Writes a solution as a table for people and spreadsheets. It is rounded, and proves nothing.

use std::io::{self, BufWriter, Write};

use crate::certificate::values::Values;
use crate::certificate::{Limit, Solution};
use crate::problem::Problem;
use crate::scalar::{Rational, parse_rational, to_decimal, to_exact_text};

/// The significant digits of a number: more than a float holds.
const DIGITS: usize = 20;

/// Writes a line of CSV for each variable and row, under the header `kind,name,value,multiplier,active`.
///
/// Numbers have up to 20 significant digits. `active` is `lower`, `upper`, `both` or `no`; for an
/// infeasible problem it marks the conflict. A field is empty where the solution has nothing to say.
///
/// ```
/// # use qprefine::{Problem, Refiner};
/// let problem = Problem::builder(1).cost([2]).at_least([4], 1).build()?;
/// let solution = Refiner::exact_active_set().solve(&problem)?.solution;
/// let mut table = Vec::new();
/// qprefine::format::write_values(&problem, &solution, &mut table)?;
/// assert_eq!(table, b"kind,name,value,multiplier,active\nvariable,x1,0.25,0,no\nrow,r1,1,0.5,lower\n");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn write_values(problem: &Problem, solution: &Solution, out: impl Write) -> io::Result<()> {
    let mut out = BufWriter::new(out);
    write_table(problem, solution, &mut out)?;
    out.flush()
}

fn write_table(problem: &Problem, solution: &Solution, out: &mut dyn Write) -> io::Result<()> {
    super::check_shape(problem, solution)?;
    let values = Values::new(problem, solution);
    let values = values.as_ref();
    let active = solution.conflict().map(<[Limit]>::to_vec).or_else(|| values?.active_set());
    let unmarked = if active.is_some() { "no" } else { "" };
    let (mut bounds, mut sides) = (vec![unmarked; problem.variables()], vec![unmarked; problem.rows()]);
    for limit in active.unwrap_or_default() {
        let (mark, side) = match limit {
            Limit::RowLower(i) => (&mut sides[i], "lower"),
            Limit::RowUpper(i) => (&mut sides[i], "upper"),
            Limit::VariableLower(j) => (&mut bounds[j], "lower"),
            Limit::VariableUpper(j) => (&mut bounds[j], "upper"),
        };
        *mark = if *mark == unmarked { side } else { "both" };
    }
    let x = decimals(values.map(Values::x));
    let z = decimals(values.map(Values::bound_multipliers));
    let activities = decimals(values.map(Values::activities));
    let y = decimals(values.map(Values::y));

    writeln!(out, "kind,name,value,multiplier,active")?;
    for (kind, names, values, multipliers, marks) in [
        ("variable", problem.variable_names(), x, z, bounds),
        ("row", problem.row_names(), activities, y, sides),
    ] {
        for (k, name) in names.iter().enumerate() {
            let [value, multiplier] =
                [&values, &multipliers].map(|all| all.get(k).map_or("", String::as_str));
            writeln!(out, "{kind},{},{value},{multiplier},{}", field(name), marks[k])?;
        }
    }
    Ok(())
}

/// Rounds each fraction, which takes no gcd of its long terms, and drops the zeros at its end.
fn decimals(values: Option<Vec<Rational>>) -> Vec<String> {
    let decimal = |value: Rational| {
        let rounded = to_decimal(&value, DIGITS);
        parse_rational(&rounded).map_or(rounded, |short| to_exact_text(&short))
    };
    values.into_iter().flatten().map(decimal).collect()
}

/// A name as one field, whichever separator a spreadsheet assumes.
fn field(name: &str) -> String {
    let text = spreadsheet_text(name);
    if text.contains(|c: char| matches!(c, ',' | ';' | '"') || c.is_whitespace()) {
        format!("\"{}\"", text.replace('"', "\"\""))
    } else {
        text
    }
}

/// A spreadsheet runs a cell that begins like a formula, unless an apostrophe comes first. In a
/// table without quoting, an opening quote could hide such a beginning.
pub fn spreadsheet_text(text: &str) -> String {
    let is_formula =
        text.trim_start().starts_with(['=', '+', '-', '@', '"']) || text.starts_with(['\t', '\r']);
    if is_formula { format!("'{text}") } else { text.into() }
}
