//! What the lines within each section of an MPS file mean.

use num_traits::{One, Zero};

use super::{Parser, Section, Target};
use crate::Rational;
use crate::format::context::Topic;
use crate::format::diagnostics::{Fault, ReadErrorKind, refuse};
use crate::format::model::{self, Relation};
use crate::format::mps::draft::{Column, Once, Row};
use crate::format::side::Side;
use crate::message::quoted;
use crate::problem::triangle::Position;

impl<'a> Parser<'a> {
    pub(super) fn sense(&mut self, text: &str) -> Result<(), Fault> {
        let Some(sense) = model::sense(text) else {
            refuse!(Syntax, "expected MAX, MAXIMIZE, MIN or MINIMIZE, but found {}", quoted(text));
        };
        self.draft.sense.set(sense, self.context.line, || "OBJSENSE".into())
    }

    pub(super) fn declare_row(&mut self, fields: &[&'a str]) -> Result<(), Fault> {
        let &[kind, name] = fields else { return Err(misshapen("a row's type and its name", fields)) };
        let relation = match kind {
            "N" | "n" => None,
            "E" | "e" => Some(Relation::Equal),
            "L" | "l" => Some(Relation::AtMost),
            "G" | "g" => Some(Relation::AtLeast),
            _ => refuse!(Syntax, "{} is not a type of row; use N, E, L or G", quoted(kind)),
        };
        let target = relation.map_or(Target::Dropped, |_| Target::Constraint(self.draft.rows.len()));
        if let Some((_, first)) = self.rows.insert(name, (target, self.context.line)) {
            return Err(Fault::repeated(&format!("row {}", quoted(name)), first, self.context.line));
        }
        match relation {
            Some(relation) => {
                self.draft.rows.push(Row { name, relation, rhs: Once::default(), range: Once::default() })
            }
            None => self.free_rows.push(name),
        }
        Ok(())
    }

    pub(super) fn column_entries(&mut self, fields: &[&'a str]) -> Result<(), Fault> {
        if let [.., marker, kind] = fields
            && marker.eq_ignore_ascii_case("'MARKER'")
            && !self.rows.contains_key(marker)
        {
            return match kind.to_ascii_uppercase().as_str() {
                "'INTORG'" => {
                    self.is_marked = true;
                    self.context.integrality()
                }
                "'INTEND'" => {
                    self.is_marked = false;
                    Ok(())
                }
                "'SOSORG'" | "'SOSEND'" => Err(Fault::unsupported("special ordered sets")),
                _ => refuse!(Syntax, "{} is not a marker; use 'INTORG' or 'INTEND'", quoted(kind)),
            };
        }
        let (name, pairs) = named_pairs(fields, "a column, then one or two pairs of a row and a number")?;
        let (columns, marked) = (&mut self.draft.columns, self.is_marked.then_some(self.context.line));
        // A column's lines nearly always come together, which saves looking it up.
        let j = match columns.last() {
            Some(last) if last.name == name => columns.len() - 1,
            _ => *self.columns.entry(name).or_insert_with(|| {
                columns.push(Column { name, marked, ..Column::default() });
                columns.len() - 1
            }),
        };
        let line = self.context.line;
        for &[row, value] in pairs {
            let (target, value) = (self.row(row)?, self.context.coefficient(value)?);
            match target {
                Target::Constraint(i) => self.draft.matrix.push(i, j, line, value),
                Target::Objective => self.draft.columns[j]
                    .cost
                    .set(value, line, || format!("the cost of column {}", quoted(name)))?,
                Target::Dropped => {}
            }
        }
        Ok(())
    }

    /// Takes in a line of RHS or RANGES.
    pub(super) fn row_values(&mut self, fields: &[&'a str]) -> Result<(), Fault> {
        const SHAPE: &str = "an optional set, then one or two pairs of a row and a number";
        let (set, pairs) = match *fields {
            [set, row] if !self.rows.contains_key(set) && self.rows.contains_key(row) => {
                return Err(misshapen(SHAPE, fields));
            }
            [_, _] | [_, _, _, _] => ("", fields.as_chunks().0),
            _ => named_pairs(fields, SHAPE)?,
        };
        let (used, is_rhs, line) = (self.is_first_set(set), self.section == Section::Rhs, self.context.line);
        for &[name, text] in pairs {
            let what = || {
                format!("the {} of row {}", if is_rhs { "right-hand side" } else { "range" }, quoted(name))
            };
            match self.row(name)? {
                Target::Constraint(i) if used => {
                    let row = &mut self.draft.rows[i];
                    let slot = if is_rhs { &mut row.rhs } else { &mut row.range };
                    slot.set(self.context.side(text)?, line, what)?;
                }
                Target::Objective if used && is_rhs => {
                    let value = self.context.coefficient(text)?;
                    if self.header.is_glpk && !value.is_zero() {
                        self.context.warn(Topic::ConstantSign, || {
                            "this right-hand side is subtracted from the objective, as by other readers, but GLPK, \
                             whose header the file has, adds it; to follow GLPK, change its sign"
                                .into()
                        });
                    }
                    self.draft.constant.set(-value, line, what)?;
                }
                target => {
                    self.context.side(text)?;
                    if used && target == Target::Objective {
                        self.context
                            .warn(Topic::ObjectiveRange, || "a range on the objective is ignored".into());
                    }
                }
            }
        }
        Ok(())
    }

    pub(super) fn bound(&mut self, fields: &[&'a str]) -> Result<(), Fault> {
        let kind = fields.first().map(|kind| kind.to_ascii_uppercase()).unwrap_or_default();
        let needs_value = match kind.as_str() {
            "LO" | "UP" | "FX" | "LI" | "UI" => true,
            "FR" | "MI" | "PL" | "BV" => false,
            "SC" | "SI" => return Err(Fault::unsupported("semicontinuous variables")),
            _ => refuse!(Syntax, "{} is not a type of bound; use LO, UP, FX, FR, MI or PL", quoted(&kind)),
        };
        // Both the set and a needless value may be left out, so the names tell three fields apart.
        let known = |name| self.columns.contains_key(name);
        let (set, name, value) = match *fields {
            [_, set, name, value] => (set, name, Some(value)),
            [_, name, value] if needs_value && (known(name) || !known(value)) => ("", name, Some(value)),
            [_, name, value] if known(name) && !known(value) => ("", name, Some(value)),
            [_, set, name] if !needs_value => (set, name, None),
            [_, name] if !needs_value => ("", name, None),
            _ => return Err(misshapen("a type of bound, an optional set, a column and a number", fields)),
        };
        let value = value.map(|text| self.context.side(text)).transpose()?;
        if !self.is_first_set(set) {
            return Ok(());
        }
        let j = self.find_column(name).unwrap_or_else(|| self.add_unused_column(name));
        if matches!(kind.as_str(), "LI" | "UI" | "BV") {
            self.context.integrality()?;
        }
        // The bounds that the line sets.
        let (lower, upper) = match (kind.as_str(), value) {
            ("LO" | "LI", Some(value)) => (Some(value.lower(name)?), None),
            ("UP" | "UI", Some(value)) => (None, Some(value.upper(name)?)),
            ("FX", Some(value)) => (Some(value.clone().lower(name)?), Some(value.upper(name)?)),
            ("BV", _) => (Some(Side::finite(Rational::zero())), Some(Side::finite(Rational::one()))),
            ("MI", _) => (Some(Side::infinite(true)), None),
            ("PL", _) => (None, Some(Side::infinite(false))),
            _ => (Some(Side::infinite(true)), Some(Side::infinite(false))),
        };
        let column = &mut self.draft.columns[j];
        for (slot, value, which) in [(&mut column.lower, lower, "lower"), (&mut column.upper, upper, "upper")]
        {
            let Some(value) = value else { continue };
            // Xpress follows the FX of an integer column with UI and LO of the same value.
            if !slot.get().is_some_and(|(earlier, _)| earlier.is_same_number(&value)) {
                slot.set(value, self.context.line, || {
                    format!("the {which} bound of column {}", quoted(name))
                })?;
            }
        }
        Ok(())
    }

    pub(super) fn hessian_entries(&mut self, fields: &[&'a str]) -> Result<(), Fault> {
        let (name, pairs) = named_pairs(fields, "a column, then one or two pairs of a column and a number")?;
        let row = self.column(name)?;
        for &[other, value] in pairs {
            let position = Position { row, column: self.column(other)?, origin: self.context.line };
            self.draft.hessian.push((position, self.context.coefficient(value)?));
        }
        Ok(())
    }

    /// Whether a line belongs to its section's first set. A blank name continues the set before it.
    fn is_first_set(&mut self, name: &'a str) -> bool {
        let (index, section) = match self.section {
            Section::Rhs => (0, "RHS"),
            Section::Ranges => (1, "RANGES"),
            _ => (2, "BOUNDS"),
        };
        let (first, current) = self.sets[index].get_or_insert((name, name));
        if !name.is_empty() && std::mem::replace(current, name) != name && name != *first {
            self.context.warn(Topic::OtherSet(section), || {
                format!(
                    "the {section} set {} is ignored: only the first, {}, is used",
                    quoted(name),
                    quoted(first)
                )
            });
        }
        first == current
    }

    /// Declares a column that `BOUNDS` is the first to name, as OR-Tools does with one that has no entries.
    fn add_unused_column(&mut self, name: &'a str) -> usize {
        self.context.warn(Topic::NewColumn, || {
            format!(
                "column {} is not in COLUMNS, and is added without entries; check its spelling",
                quoted(name)
            )
        });
        let j = self.draft.columns.len();
        self.columns.insert(name, j);
        self.draft.columns.push(Column { name, ..Column::default() });
        j
    }

    fn column(&mut self, name: &str) -> Result<usize, Fault> {
        match self.find_column(name) {
            Some(j) => Ok(j),
            None => refuse!(
                UnknownName,
                "unknown column {}; correct the name, or list it in COLUMNS",
                quoted(name)
            ),
        }
    }

    fn find_column(&mut self, name: &str) -> Option<usize> {
        // Later sections mostly follow the order of the columns, which saves a miss of the cache.
        let is_named = |&j: &usize| self.draft.columns.get(j).is_some_and(|column| column.name == name);
        let nearby = (self.recent_column..self.recent_column + 2).find(is_named);
        self.recent_column = nearby.or_else(|| self.columns.get(name).copied())?;
        Some(self.recent_column)
    }
}

/// Splits fields into a name and one or two pairs.
fn named_pairs<'f, 'a>(fields: &'f [&'a str], shape: &str) -> Result<(&'a str, &'f [[&'a str; 2]]), Fault> {
    match fields {
        [name, pairs @ ..] if matches!(pairs.len(), 2 | 4) => Ok((name, pairs.as_chunks().0)),
        _ => Err(misshapen(shape, fields)),
    }
}

fn misshapen(shape: &str, fields: &[&str]) -> Fault {
    Fault::new(ReadErrorKind::Syntax, format!("expected {shape}, but found {}", quoted(&fields.join(" "))))
}
