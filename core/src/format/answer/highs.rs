//! The solution files of HiGHS, in each value of its option `write_solution_style`.

use super::source::{Entry, Missing, Owner, Source, no_point};
use crate::Candidate;
use crate::format::diagnostics::{Fault, ReadErrorKind, refuse};
use crate::message::quoted;

/// The objective and its row are printed to different digits, but agree to this relative error.
const SAME_OBJECTIVE: f64 = 1e-9;

pub(super) enum Style {
    /// Styles 0 and 4: sections of names and numbers. The second leaves out zeros.
    Raw,
    /// Style -1: numbers in the problem's order.
    OldRaw,
    /// Style 2, after GLPK: numbers by index.
    GlpsolRaw,
    /// Styles 1 and 3: tables for people.
    Pretty,
}

impl Style {
    pub(super) fn of(source: &Source) -> Option<Self> {
        match source.lines().next()? {
            "Model status" => Some(Self::Raw),
            "Columns" => Some(Self::Pretty),
            line if line.starts_with("Problem:") => Some(Self::Pretty),
            line if line.starts_with("c Problem:") => Some(Self::GlpsolRaw),
            line => line.contains(" : Number of columns and rows").then_some(Self::OldRaw),
        }
    }

    pub(super) fn read(self, source: &Source) -> Result<Candidate, Fault> {
        let lines: Vec<&str> = source.lines().collect();
        match self {
            Self::Raw => raw(source, &lines),
            Self::OldRaw => old_raw(source, &lines),
            Self::GlpsolRaw => glpsol_raw(source, &lines),
            Self::Pretty => refuse!(
                Unsupported,
                "this table has only six digits of each number, which would hide the solver's accuracy; \
                 in HiGHS, set write_solution_style to 0"
            ),
        }
    }
}

fn cut_short() -> Fault {
    Fault::new(ReadErrorKind::Truncated, "the file is cut short; write it again".into())
}

/// The lines that follow the first one with this text.
fn after<'a, 'b>(lines: &'b [&'a str], heading: &str) -> Option<&'b [&'a str]> {
    lines.iter().position(|&line| line == heading).map(|k| &lines[k + 1..])
}

fn raw(source: &Source, lines: &[&str]) -> Result<Candidate, Fault> {
    let primal = after(lines, "# Primal solution values").ok_or_else(cut_short)?;
    if primal.first() == Some(&"None") {
        return Err(no_point(lines[1]));
    }
    let (entries, missing) = section(source, primal, "# Columns ")?;
    let x = source.by_name(Owner::Variable, &entries, missing)?;
    let y = match after(lines, "# Dual solution values") {
        None | Some(["None", ..]) => None,
        Some(dual) => {
            Some(source.by_name(Owner::Row, &section(source, dual, "# Rows ")?.0, Missing::Refused)?)
        }
    };
    Ok(Candidate::new(x, y))
}

/// The entries under a heading that counts them. A count that is not positive marks a list of nonzeros.
fn section<'a>(
    source: &Source<'a>,
    lines: &[&'a str],
    heading: &str,
) -> Result<(Vec<Entry<'a>>, Missing), Fault> {
    let start = lines.iter().position(|line| line.starts_with(heading)).ok_or_else(cut_short)?;
    let count = lines[start][heading.len()..].split(' ').next().and_then(|count| count.parse::<isize>().ok());
    let Some(count) = count else {
        refuse!(at source.line(lines[start]), Syntax, "{} has no count", quoted(lines[start]));
    };
    let listed = lines[start + 1..].get(..count.unsigned_abs()).ok_or_else(cut_short)?;
    let entry = |&line: &&'a str| match line.rsplit_once(' ') {
        Some((entry, _index)) if count < 0 => source.entry(entry),
        _ => source.entry(line),
    };
    let missing = if count > 0 { Missing::Refused } else { Missing::Zero };
    Ok((listed.iter().map(entry).collect::<Result<_, _>>()?, missing))
}

/// One field of each line, counted from the left.
fn column<'a>(source: &Source, lines: &[&'a str], field: usize) -> Result<Vec<&'a str>, Fault> {
    let pick = |line: &&'a str| match line.split_whitespace().nth(field) {
        Some(number) => Ok(number),
        None => refuse!(at source.line(line), Syntax, "{} lacks a number", quoted(line)),
    };
    lines.iter().map(pick).collect()
}

fn old_raw(source: &Source, lines: &[&str]) -> Result<Candidate, Fault> {
    if lines.contains(&"F Primal solution") {
        return Err(no_point("F Primal solution"));
    }
    let rest = after(lines, "Columns").ok_or_else(cut_short)?;
    let rows = after(rest, "Rows").ok_or_else(cut_short)?;
    let x = source.by_position(Owner::Variable, &column(source, &rest[..rest.len() - rows.len() - 1], 0)?)?;
    if !lines.contains(&"T Dual solution") {
        return Ok(Candidate::new(x, None));
    }
    Ok(Candidate::new(x, Some(source.by_position(Owner::Row, &column(source, rows, 1)?)?)))
}

fn glpsol_raw(source: &Source, lines: &[&str]) -> Result<Candidate, Fault> {
    let with = |start: &str| lines.iter().copied().filter(|line| line.starts_with(start)).collect::<Vec<_>>();
    let summary: Vec<&str> = with("s ").first().ok_or_else(cut_short)?.split_whitespace().collect();
    let (columns, mut rows) = (with("j "), with("i "));
    if columns.is_empty() || summary.get(4) == Some(&"u") {
        return Err(no_point(with("c Status:").first().map_or("", |line| line["c Status:".len()..].trim())));
    }
    if lines.last() != Some(&"e o f") {
        return Err(cut_short());
    }
    // A line has its letter, its index, its status if there is a basis, its value and any multiplier.
    let value = if summary.get(1) == Some(&"bas") { 3 } else { 2 };
    let x = source.by_position(Owner::Variable, &column(source, &columns, value)?)?;
    if summary.get(1) == Some(&"mip") || summary.get(5) == Some(&"u") {
        return Ok(Candidate::new(x, None));
    }
    if rows.len() == source.problem.rows() + 1 {
        // The objective is among the rows, and only its value and its zero multiplier tell where.
        let float = |text: &str| text.parse().unwrap_or(f64::NAN);
        let objective = float(summary.last().unwrap_or(&""));
        let (values, duals) = (column(source, &rows, value)?, column(source, &rows, value + 1)?);
        let is_objective = |&k: &usize| {
            float(duals[k]) == 0.0
                && (float(values[k]) - objective).abs() <= SAME_OBJECTIVE * objective.abs().max(1.0)
        };
        let found: Vec<usize> = (0..rows.len()).filter(is_objective).collect();
        match (found.first(), found.last()) {
            // Within a run of zero multipliers, it does not matter which is removed.
            (Some(&first), Some(&last)) if duals[first..last].iter().all(|dual| float(dual) == 0.0) => {
                rows.remove(first)
            }
            _ => refuse!(
                Ambiguous,
                "the file does not tell which row is the objective; set write_solution_style to 0"
            ),
        };
    }
    Ok(Candidate::new(x, Some(source.by_position(Owner::Row, &column(source, &rows, value + 1)?)?)))
}
