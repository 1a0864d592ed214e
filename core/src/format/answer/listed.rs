//! The `.sol` files of Gurobi and SCIP: a variable and its value on each line, and no multipliers.

use super::source::{Entry, Missing, Owner, Source, no_point};
use crate::Candidate;
use crate::format::diagnostics::{Fault, ReadErrorKind, refuse};
use crate::message::quoted;
use crate::scalar::decimal::parse_infinity;

const SCIP_STATUS: &str = "solution status:";
const SCIP_OBJECTIVE: &str = "objective value:";
const SCIP_NO_POINT: &str = "no solution available";

/// The variables with which SCIP's readers of MPS and LP move a quadratic objective into a constraint.
const SCIP_AUXILIARY: [&str; 2] = ["qmatrixvar", "quadobjvar"];

pub(super) fn is_from_scip(first_line: &str) -> bool {
    [SCIP_STATUS, SCIP_OBJECTIVE, SCIP_NO_POINT].iter().any(|start| first_line.starts_with(start))
}

pub(super) fn read_scip(source: &Source) -> Result<Candidate, Fault> {
    let mut lines = source.lines().peekable();
    let status = lines.next_if(|line| line.starts_with(SCIP_STATUS));
    if lines.next_if(|line| line.starts_with(SCIP_OBJECTIVE)).is_none() {
        return Err(no_point(status.unwrap_or(SCIP_NO_POINT)));
    }
    let entry = |line| source.entry(str::rsplit_once(line, "(obj:").map_or(line, |(entry, _)| entry));
    let mut entries = lines.map(entry).collect::<Result<_, _>>()?;
    source.drop_auxiliary(&mut entries, |name| SCIP_AUXILIARY.contains(&name));
    Ok(Candidate::new(source.by_name(Owner::Variable, &entries, Missing::Zero)?, None))
}

/// This is the format of last resort, so a first line that does not fit it says that none does.
pub(super) fn read_gurobi(source: &Source) -> Result<Candidate, Fault> {
    let mut lines = source.lines().filter(|line| !line.starts_with("# ") && *line != "#").peekable();
    let is_number = |text: &str| {
        text.starts_with(|c: char| c.is_ascii_digit() || "+-.".contains(c))
            || text.eq_ignore_ascii_case("nan")
            || parse_infinity(text).is_some()
    };
    if let Some(first) =
        lines.peek().filter(|line| !source.entry(line).is_ok_and(|(_, text)| is_number(text)))
    {
        refuse!(
            at source.line(first),
            Syntax,
            "{} starts no solution file of qprefine, Gurobi, HiGHS, CPLEX or SCIP, no CSV of name,value and no \
             JSON object",
            quoted(first)
        );
    }
    let mut entries = lines.map(|line| source.entry(line)).collect::<Result<_, _>>()?;
    drop_gurobis_slacks(source, &mut entries);
    Ok(Candidate::new(source.by_name(Owner::Variable, &entries, Missing::Refused)?, None))
}

/// Gurobi gives each row with two sides a variable, which it names after the row.
pub(super) fn drop_gurobis_slacks(source: &Source, entries: &mut Vec<Entry>) {
    let rows: foldhash::HashSet<&str> = source.problem.row_names().iter().map(String::as_str).collect();
    source.drop_auxiliary(entries, |name| {
        name.strip_prefix("MPS_").unwrap_or(name).strip_prefix("Rg").is_some_and(|row| rows.contains(row))
    });
}
