//! QPLIB files: records in a fixed order, one a line, with indices from 1.
//!
//! Three letters, for the objective, the variables and the constraints, tell which records are
//! present. A *vector* is a default, a count, and that many lines `index value`.

use std::collections::HashMap;

use num_traits::{Signed, Zero};

use super::context::{Context, Topic};
use super::diagnostics::{Fault, ReadErrorKind, refuse};
use super::model::{complete_names, row_names, sense, within_unit_interval};
use super::side::Side;
use super::{Loaded, OffDiagonal, ReadOptions};
use crate::message::quoted;
use crate::problem::coefficients::Coefficients;
use crate::problem::triangle::{Conflict, Entries, Listing, Position};
use crate::scalar::compare;
use crate::scalar::decimal::parse_infinity;
use crate::sparse::SparseMatrix;
use crate::{Bounds, Problem, Rational};

/// The variables, and the rows, that a file of any length may declare. Defaults let a few bytes
/// ask for any amount of memory, so more are granted only in proportion to the records.
const FREE_COUNT: usize = 1_000_000;

/// The bits that the copies of a default may take, for each variable or row that could be declared.
const DEFAULT_BITS: usize = 512;

/// The lines that are neither blank nor comments, with their numbers.
fn records(text: &str) -> impl Iterator<Item = (usize, &str)> {
    let lines = (1..).zip(text.lines().map(str::trim_start));
    lines.filter(|(_, line)| !line.is_empty() && !line.starts_with(['#', '!', '%', '\x1a']))
}

fn opening(text: &str) -> [&str; 3] {
    let mut words = records(text).filter_map(|(_, line)| line.split_whitespace().next());
    [(); 3].map(|()| words.next().unwrap_or_default())
}

/// Whether the second record has three letters and the third is a sense, as in no other format.
pub(super) fn recognises(text: &str) -> bool {
    let [_, letters, third] = opening(text);
    letters.len() == 3 && letters.bytes().all(|byte| byte.is_ascii_alphabetic()) && sense(third).is_some()
}

/// Whether the second record is a type of problem, whatever follows.
pub(super) fn has_type(text: &str) -> bool {
    type_letters(opening(text)[1]).is_some()
}

fn type_letters(word: &str) -> Option<[u8; 3]> {
    let letters = <[u8; 3]>::try_from(word.as_bytes()).ok()?.map(|letter| letter.to_ascii_uppercase());
    let choices = [&b"LDCQ"[..], b"CBMIG", b"NBLDCQ"];
    letters.iter().zip(choices).all(|(letter, choices)| choices.contains(letter)).then_some(letters)
}

pub(super) fn read(text: &str, file: &str, options: &ReadOptions) -> Result<Loaded, Fault> {
    let mut reader = Reader {
        records: records(text).peekable(),
        context: Context::new(file, options),
        limit: FREE_COUNT.max(2 * records(text).count()),
        infinity: None,
    };
    match reader.problem() {
        Ok(problem) => Ok(reader.context.finish(problem)),
        Err(fault) => Err(fault.or_at(reader.context.line)),
    }
}

struct Reader<'a, I: Iterator> {
    records: std::iter::Peekable<I>,
    context: Context<'a>,
    /// The most variables, and the most rows, that this file may declare.
    limit: usize,
    /// The size from which the file calls a side infinite, if it gives that as a number.
    infinity: Option<Rational>,
}

impl<'a, I: Iterator<Item = (usize, &'a str)>> Reader<'a, I> {
    fn problem(&mut self) -> Result<Problem, Fault> {
        let [name] = self.record("the name")?;
        let [objective, variables, constraints] =
            self.word("a type such as QCL: one each of LDCQ, CBMIG and NBLDCQ", type_letters)?;
        if variables != b'C' {
            self.context.integrality()?;
        }
        let sense = self.word("minimize or maximize", sense)?;
        let is_constrained = !matches!(constraints, b'N' | b'B');
        let n = self.size("the number of variables")?;
        let m = if is_constrained { self.size("the number of rows")? } else { 0 };

        let hessian = if objective == b'L' { SparseMatrix::zeros(n, n) } else { self.hessian(n, name)? };
        let cost = self.vector("the linear objective", n, |reader, text| {
            reader.context.coefficient(text).map(Side::finite)
        })?;
        let [constant] = self.record("the objective's constant")?;
        let constant = self.context.coefficient(constant)?;
        if is_constrained && constraints != b'L' && self.count("the number of quadratic terms in rows")? > 0 {
            return Err(Fault::unsupported("quadratic constraints"));
        }
        // The library leaves out the records of rows if the type has none. Where they are there
        // all the same, they start with a count of 0, which cannot be the value of infinity.
        let lists_rows = is_constrained
            || self.records.peek().is_some_and(|(_, line)| line.split_whitespace().next() == Some("0"));
        let matrix = if lists_rows { self.matrix(m, n)? } else { SparseMatrix::zeros(0, n) };

        self.read_infinity()?;
        let row_bounds = if lists_rows {
            self.bounds(m, "sides of the rows", "a row", Context::row_bounds)?
        } else {
            Vec::new()
        };
        let variable_bounds = self.variable_bounds(n, variables)?;

        self.skip_vector("the starting x", n)?;
        if lists_rows {
            self.skip_vector("the starting y", m)?;
        }
        self.skip_vector("the starting z", n)?;
        let variable_names = complete_names(&self.names("the names of the variables", n)?, 'x')?;
        let names_rows = lists_rows || self.records.peek().is_some();
        let given = if names_rows { self.names("the names of the rows", m)? } else { Vec::new() };
        let row_names = row_names(&given, &mut self.context)?;
        if let Some((line, text)) = self.records.next() {
            refuse!(at line, Syntax, "{} follows the last record; correct the counts before it, or remove it", quoted(text));
        }
        Ok(Problem {
            name: name.into(),
            cost: cost.iter().filter_map(Side::number).cloned().collect(),
            sense,
            hessian,
            constant,
            matrix,
            row_bounds,
            variable_bounds,
            row_names,
            variable_names,
        })
    }

    fn hessian(&mut self, n: usize, name: &str) -> Result<SparseMatrix<Rational>, Fault> {
        let digits = name.strip_prefix("QPLIB_").unwrap_or_default();
        let is_from_library = !digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_digit());
        let reading = self.context.options.qplib_off_diagonal;
        let mut entries = self.entries("Q", n, n)?;
        for (at, value) in entries.iter_mut().filter(|(at, value)| at.row != at.column && !value.is_zero()) {
            if reading != Some(OffDiagonal::Cutest) {
                *value /= Rational::from_integer(2.into());
            }
            if reading.is_none() && !is_from_library {
                self.context.line = at.origin;
                self.context.warn(Topic::OffDiagonal, || {
                    "an entry v off the diagonal of Q is read as v/2 x_i x_j, as in the library's own files, but \
                     CUTEst's exports mean v x_i x_j; choose with --qplib-off-diagonal library or cutest"
                        .into()
                });
            }
        }
        match Entries::new(entries).and_then(|entries| entries.fold(n, Listing::Triangle)) {
            Ok(hessian) => Ok(hessian),
            Err(Conflict::Repeated(first, second)) => {
                Err(Fault::repeated("this entry of Q", first.origin, second.origin))
            }
            Err(Conflict::Mirrored(_, at) | Conflict::Asymmetric(at)) => {
                refuse!(at at.origin, Ambiguous, "this entry of Q mirrors an earlier one; list one triangle")
            }
        }
    }

    fn matrix(&mut self, m: usize, n: usize) -> Result<SparseMatrix<Rational>, Fault> {
        let mut matrix = Coefficients::default();
        for (at, value) in self.entries("A", m, n)? {
            matrix.push(at.row, at.column, at.origin, value);
        }
        matrix
            .into_matrix(m, n)
            .map_err(|[first, second]| Fault::repeated("this entry of A", first.line, second.line))
    }

    /// A count, and that many lines `row column value`.
    fn entries(&mut self, matrix: &str, m: usize, n: usize) -> Result<Vec<(Position, Rational)>, Fault> {
        let what = format!("an entry `i j value` of {matrix}");
        let mut entries = Vec::new();
        for _ in 0..self.count(&format!("the number of entries of {matrix}"))? {
            let [i, j, value] = self.record(&what)?;
            let (row, column) = (index(i, m, &what)?, index(j, n, &what)?);
            entries.push((
                Position { row, column, origin: self.context.line },
                self.context.coefficient(value)?,
            ));
        }
        Ok(entries)
    }

    fn read_infinity(&mut self) -> Result<(), Fault> {
        let [text] = self.record("the value of infinity")?;
        if parse_infinity(text) != Some(false) {
            self.infinity = Some(self.context.exact(text)?).filter(Signed::is_positive);
            if self.infinity.is_none() {
                refuse!(Number, "the value of infinity must be positive, but is {}", quoted(text));
            }
        }
        Ok(())
    }

    fn variable_bounds(&mut self, n: usize, letter: u8) -> Result<Vec<Bounds>, Fault> {
        if letter == b'B' {
            return Ok(vec![within_unit_interval(Bounds { lower: None, upper: None }); n]);
        }
        let mut bounds = self.bounds(n, "bounds of the variables", "a variable", Context::variable_bounds)?;
        if matches!(letter, b'M' | b'G') {
            let is_binary = |text: &str| match text {
                "0" | "1" | "2" => Ok(text == "2"),
                _ => expected("0 (continuous), 1 (integer) or 2 (binary)", text),
            };
            let [default] = self.record("the default type of the variables")?;
            let mut binary = vec![is_binary(default)?; n];
            self.exceptions("the types of the variables", n, |_, j, text| {
                is_binary(text).map(|is| binary[j] = is)
            })?;
            for (bounds, _) in bounds.iter_mut().zip(binary).filter(|&(_, binary)| binary) {
                *bounds = within_unit_interval(bounds.clone());
            }
        }
        Ok(bounds)
    }

    fn bounds(
        &mut self,
        size: usize,
        what: &str,
        owner: &str,
        settle: fn(&mut Context<'a>, usize, Side, Side) -> Bounds,
    ) -> Result<Vec<Bounds>, Fault> {
        let lower =
            self.vector(&format!("the lower {what}"), size, |reader, text| reader.side(text)?.lower(owner))?;
        let upper =
            self.vector(&format!("the upper {what}"), size, |reader, text| reader.side(text)?.upper(owner))?;
        Ok(lower
            .into_iter()
            .zip(upper)
            .enumerate()
            .map(|(k, (lower, upper))| settle(&mut self.context, k, lower, upper))
            .collect())
    }

    /// A vector of numbers, which may be infinite.
    fn vector(
        &mut self,
        what: &str,
        size: usize,
        parse: impl Fn(&mut Self, &str) -> Result<Side, Fault>,
    ) -> Result<Vec<Side>, Fault> {
        let [text] = self.record(&format!("the default of {what}"))?;
        let default = parse(self, text)?;
        let bits = default.number().map_or(0, |value| value.numer().bits() + value.denom().bits());
        if bits.saturating_mul(size) > DEFAULT_BITS.saturating_mul(self.limit) {
            refuse!(
                Limit,
                "the default {} is too long to be copied {size} times; use a shorter one",
                quoted(text)
            );
        }
        let mut values = vec![default; size];
        self.exceptions(what, size, |reader, k, text| parse(reader, text).map(|value| values[k] = value))?;
        Ok(values)
    }

    /// A starting point is no part of the problem, but a fault in it shows that a count is wrong.
    fn skip_vector(&mut self, what: &str, size: usize) -> Result<(), Fault> {
        let check = |reader: &Self, text: &str| {
            if parse_infinity(text).is_some() { Ok(()) } else { reader.context.exact(text).map(drop) }
        };
        let [default] = self.record(&format!("the default of {what}"))?;
        check(self, default)?;
        self.exceptions(what, size, |reader, _, text| check(reader, text))
    }

    fn names(&mut self, what: &str, size: usize) -> Result<Vec<Option<(&'a str, usize)>>, Fault> {
        let mut names = vec![None; size];
        self.exceptions(what, size, |reader, k, name| {
            names[k] = Some((name, reader.context.line));
            Ok(())
        })?;
        Ok(names)
    }

    /// A count, and that many lines `index value`, each of which goes to `set`.
    fn exceptions(
        &mut self,
        what: &str,
        size: usize,
        mut set: impl FnMut(&mut Self, usize, &'a str) -> Result<(), Fault>,
    ) -> Result<(), Fault> {
        let (entry, mut lines) = (format!("an entry `index value` of {what}"), HashMap::new());
        for _ in 0..self.count(&format!("the number of entries of {what}"))? {
            let [k, value] = self.record(&entry)?;
            let k = index(k, size, &entry)?;
            if let Some(first) = lines.insert(k, self.context.line) {
                return Err(Fault::repeated(&format!("entry {} of {what}", k + 1), first, self.context.line));
            }
            set(self, k, value)?;
        }
        Ok(())
    }

    fn side(&mut self, text: &str) -> Result<Side, Fault> {
        match (&self.infinity, self.context.exact(text)) {
            (Some(infinity), Ok(value)) if compare(&value.abs(), infinity).is_ge() => {
                Ok(Side::infinite(value.is_negative()))
            }
            _ => self.context.side(text),
        }
    }

    /// A count for which memory will be set aside.
    fn size(&mut self, what: &str) -> Result<usize, Fault> {
        let size = self.count(what)?;
        if size > self.limit {
            refuse!(
                Limit,
                "{what} may be at most {FREE_COUNT}, or twice the number of records if that is more"
            );
        }
        Ok(size)
    }

    /// A count that overflows is the largest one, which no file can honour either.
    fn count(&mut self, what: &str) -> Result<usize, Fault> {
        self.word(what, natural)
    }

    fn word<T>(&mut self, what: &str, parse: impl FnOnce(&str) -> Option<T>) -> Result<T, Fault> {
        let [text] = self.record(what)?;
        parse(text).map_or_else(|| expected(what, text), Ok)
    }

    /// The first `N` fields of the next record. The rest of its line is a comment.
    fn record<const N: usize>(&mut self, what: &str) -> Result<[&'a str; N], Fault> {
        let Some((line, text)) = self.records.next() else {
            refuse!(Truncated, "the file ends before {what}, so it is cut short, or a count is too large");
        };
        self.context.line = line;
        let mut words =
            text.split(|c: char| c.is_whitespace() || c == '\x1a').filter(|word| !word.is_empty());
        let fields = [(); N].map(|()| words.next().unwrap_or_default());
        if fields.iter().any(|field| field.is_empty() || field.starts_with('#')) {
            return expected(what, text.trim_end());
        }
        Ok(fields)
    }
}

fn natural(text: &str) -> Option<usize> {
    text.bytes().all(|byte| byte.is_ascii_digit()).then(|| text.parse().unwrap_or(usize::MAX))
}

/// The index from 0 for one from 1 to `size`.
fn index(text: &str, size: usize, what: &str) -> Result<usize, Fault> {
    match natural(text) {
        Some(index) if (1..=size).contains(&index) => Ok(index - 1),
        Some(_) => refuse!(UnknownName, "the index {} in {what} is not between 1 and {size}", quoted(text)),
        None => expected(what, text),
    }
}

fn expected<T>(what: &str, found: &str) -> Result<T, Fault> {
    refuse!(Syntax, "expected {what}, but found {}; correct it, or the count before it", quoted(found))
}
