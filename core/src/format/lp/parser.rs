//! The grammar of an LP file. Nothing in it nests, so nothing here recurses.
//!
//! ```text
//! objective  [name:] sum
//! row        [name:] [side relation] sum relation side
//! bound      [side relation] name [relation side]  |  name free
//! term       number  |  [number] name  |  "[" sum of [number] name (^ 2 | * name) "]" / 2
//! ```

use num_traits::{One, Zero};

use super::draft::{Draft, add};
use super::tokens::{Kind, Section, Token, Tokens};
use crate::Rational;
use crate::format::BareBracket;
use crate::format::context::{Context, Topic};
use crate::format::diagnostics::{Fault, ReadErrorKind, refuse};
use crate::format::model::Relation;
use crate::format::side::Side;
use crate::message::quoted;
use crate::problem::triangle::Position;

/// A fault without a line belongs to `context.line`.
pub(super) fn parse<'a>(tokens: Tokens<'a>, context: &mut Context) -> Result<Draft<'a>, Fault> {
    let mut parser = Parser { tokens, context, draft: Draft::default() };
    parser.sections()?;
    Ok(parser.draft)
}

struct Parser<'a, 'b, 'c> {
    tokens: Tokens<'a>,
    context: &'b mut Context<'c>,
    draft: Draft<'a>,
}

/// `relation side`, as said of a row or a variable that stands on the left.
type Condition = (Relation, Side);

impl<'a> Parser<'a, '_, '_> {
    fn sections(&mut self) -> Result<(), Fault> {
        match self.tokens.next.kind {
            Kind::Keyword(Section::Objective(sense)) => {
                self.take();
                self.tokens.label();
                self.draft.sense = sense;
                self.draft.constant = self.sum(None)?;
            }
            // Without an objective, any feasible point will do.
            Kind::Keyword(Section::Rows | Section::Bounds | Section::Unsupported(_)) => {}
            _ => return self.expected("Minimize or Maximize"),
        }
        let mut follows_objective = true;
        loop {
            let Kind::Keyword(section) = self.tokens.next.kind else {
                return self.expected("+ or - between terms, or a section such as Subject To on a new line");
            };
            if section == Section::End {
                return self.end();
            }
            let keyword = self.take();
            if matches!(section, Section::Objective(_)) || (section == Section::Rows && !follows_objective) {
                refuse!(
                    Syntax,
                    "{} is out of place: one objective comes first, then one Subject To; a variable with a \
                     keyword's name must not open a line",
                    quoted(keyword.text)
                );
            }
            follows_objective = false;
            if section == Section::LazyRows {
                self.lazy_level();
            }
            while !matches!(self.tokens.next.kind, Kind::Keyword(_) | Kind::EndOfFile) {
                match section {
                    Section::Bounds => self.bound()?,
                    Section::Integers | Section::Binaries => {
                        let j = self.variable("the name of a variable")?;
                        self.context.integrality()?;
                        self.draft.variables[j].is_binary |= section == Section::Binaries;
                    }
                    Section::Unsupported(what) => return unsupported(keyword, what),
                    _ => self.row()?,
                }
            }
        }
    }

    /// Takes the number that may end the line `Lazy Constraints`. It tells Gurobi how eagerly to use the rows.
    fn lazy_level(&mut self) {
        let Token { kind, opens_line, .. } = self.tokens.next;
        if kind == Kind::Number && !opens_line && self.tokens.after().next.opens_line {
            self.take();
        }
    }

    /// Checks that no part of a problem is lost after `End`.
    fn end(&mut self) -> Result<(), Fault> {
        let (end, after) = (self.tokens.next.line, self.tokens.after().next);
        if self.tokens.rest().lines().any(super::recognises) {
            refuse!(at end, Syntax, "another section follows End; keep one problem in a file, with End last");
        }
        if after.kind != Kind::EndOfFile {
            self.context.line = after.line;
            self.context.warn(Topic::TrailingText, || "text after End is ignored".into());
        }
        Ok(())
    }

    fn row(&mut self) -> Result<(), Fault> {
        let (row, line) = (self.draft.row_bounds.len(), self.tokens.next.line);
        let label = self.tokens.label();
        let left = if self.opens_range() { Some(self.left_condition()?) } else { None };
        let constant = self.sum(Some(row))?;
        let Some(right) = self.right_condition()? else {
            return self.expected(match left {
                Some(_) => "the second side of a range (a single side belongs on the right)",
                None => "+ or - between terms, or <=, >= or =",
            });
        };
        let mut ahead = self.tokens;
        if ahead.next.kind == Kind::Implies {
            return unsupported(ahead.next, "indicator constraints");
        }
        // Were the next row free to start here, `x <= 2 y` would lend it the `y`.
        if !ahead.next.opens_line && ahead.label().is_none() {
            return self.expected("a new line after the right-hand side, which must be one number");
        }
        let (mut lower, mut upper) = (Side::infinite(true), Side::infinite(false));
        for condition in conditions(left, Some(right))? {
            impose(condition, &mut lower, &mut upper, label.unwrap_or("this row"))?;
        }
        if !constant.is_zero() {
            (lower, upper) = (lower.map(|side| side - &constant), upper.map(|side| side - &constant));
            self.context.warn(Topic::RowConstant, || {
                "a constant on the left of a row is moved to the right; some readers drop it, or take it for a name"
                    .into()
            });
        }
        let bounds = self.context.row_bounds(row, lower, upper);
        self.draft.row_bounds.push(bounds);
        self.draft.row_names.push(label.map(|name| (name, line)));
        Ok(())
    }

    /// Whether `side relation` comes next, and is not the start of a row such as `0 >= 1`.
    fn opens_range(&self) -> bool {
        let mut ahead = self.tokens;
        let number = |ahead: &mut Tokens| {
            ahead.signs();
            ahead.take_if(Kind::Number).is_some()
        };
        let is_relation = |token: Token| matches!(token.kind, Kind::Relation(_));
        number(&mut ahead)
            && is_relation(ahead.take())
            && (!number(&mut ahead) || !ahead.next.opens_line || is_relation(ahead.next))
    }

    fn bound(&mut self) -> Result<(), Fault> {
        let left = if self.tokens.next.kind == Kind::Name { None } else { Some(self.left_condition()?) };
        let j = self.variable("the name of a variable, without a coefficient")?;
        let right = self.right_condition()?;
        if left.is_none() && right.is_none() {
            if !self.tokens.next.text.eq_ignore_ascii_case("free") {
                return self.expected("<=, >=, = or `free` after the name of a variable");
            }
            self.take();
            self.free(j);
        }
        if !self.tokens.next.opens_line {
            return self.expected("a new line after a bound");
        }
        let variable = &mut self.draft.variables[j];
        for (relation, side) in conditions(left, right)? {
            let replaces_lower =
                relation != Relation::AtMost && variable.has_lower && variable.lower.differs_from(&side);
            let replaces_upper = relation != Relation::AtLeast && variable.upper.differs_from(&side);
            if replaces_lower || replaces_upper {
                self.context.warn(Topic::ReplacedBound, || {
                    format!(
                        "this bound of {} replaces an earlier one; if two variables share that name, they are \
                         read as one",
                        quoted(variable.name)
                    )
                });
            }
            variable.has_lower |= relation != Relation::AtMost;
            if relation != Relation::AtLeast {
                variable.upper_line = self.context.line;
            }
            impose((relation, side), &mut variable.lower, &mut variable.upper, variable.name)?;
        }
        Ok(())
    }

    /// Lifts the lower bound. CBC writes `x <= 4` and then `x Free` for a variable with only an upper one.
    fn free(&mut self, j: usize) {
        let variable = &mut self.draft.variables[j];
        (variable.lower, variable.has_lower) = (Side::infinite(true), true);
        if variable.upper.number().is_some() {
            self.context.warn(Topic::FreeAfterBound, || {
                format!(
                    "variable {} is called free, but keeps the upper bound from line {}, as for CBC and Gurobi; \
                     other readers drop it",
                    quoted(variable.name),
                    variable.upper_line
                )
            });
        }
    }

    fn left_condition(&mut self) -> Result<Condition, Fault> {
        let side = self.side()?;
        let Kind::Relation(relation) = self.tokens.next.kind else {
            return self.expected("<=, >= or = (a bound takes no coefficient)");
        };
        self.take();
        Ok((relation.reversed(), side))
    }

    fn right_condition(&mut self) -> Result<Option<Condition>, Fault> {
        let Kind::Relation(relation) = self.tokens.next.kind else { return Ok(None) };
        self.take();
        Ok(Some((relation, self.side()?)))
    }

    fn side(&mut self) -> Result<Side, Fault> {
        let negative = self.tokens.signs() == Some(true);
        if self.tokens.next.kind != Kind::Number {
            return self.expected("a number");
        }
        let text = self.take().text;
        if negative { self.context.side(&format!("-{text}")) } else { self.context.side(text) }
    }

    /// Records the terms of a row, or of the objective, and returns the sum of the constant ones.
    fn sum(&mut self, row: Option<usize>) -> Result<Rational, Fault> {
        let mut constant = Rational::zero();
        let is_empty = matches!(self.tokens.next.kind, Kind::Keyword(_) | Kind::Relation(_));
        let mut sign = self.tokens.signs().or((!is_empty).then_some(false));
        while let Some(negative) = sign {
            match (self.tokens.next.kind, row) {
                (Kind::Symbol('['), None) => self.bracket(negative)?,
                (Kind::Symbol('['), Some(_)) => {
                    return unsupported(self.tokens.next, "quadratic constraints");
                }
                _ => self.linear_term(negative, row, &mut constant)?,
            }
            sign = self.tokens.signs();
        }
        Ok(constant)
    }

    fn linear_term(
        &mut self,
        negative: bool,
        row: Option<usize>,
        constant: &mut Rational,
    ) -> Result<(), Fault> {
        let has_number = self.tokens.next.kind == Kind::Number;
        let value = self.coefficient(negative)?;
        if has_number && !self.takes_factor() {
            return add(constant, value, self.context.line);
        }
        let (column, origin) = (self.variable("a number or the name of a variable")?, self.context.line);
        match (self.tokens.next.kind, row) {
            (Kind::Symbol('^' | '*'), None) => self.expected("quadratic terms to stand in `[ ... ] / 2`"),
            (Kind::Symbol('^' | '*'), Some(_)) => unsupported(self.tokens.next, "quadratic constraints"),
            (_, None) => add(&mut self.draft.variables[column].cost, value, origin),
            (_, Some(row)) => {
                self.draft.matrix.push((Position { row, column, origin }, value));
                Ok(())
            }
        }
    }

    /// Whether a variable follows a number, with or without a `*`, which is taken.
    fn takes_factor(&mut self) -> bool {
        self.tokens.take_if(Kind::Symbol('*')).is_some() || self.tokens.next.kind == Kind::Name
    }

    /// Records `[ a x^2 + b x * y ] / 2` as `Qₓₓ = a`, `Qₓᵧ = b/2`.
    fn bracket(&mut self, negated: bool) -> Result<(), Fault> {
        self.take();
        let (start, two) = (self.draft.hessian.len(), Rational::from_integer(2.into()));
        let is_empty = self.tokens.next.kind == Kind::Symbol(']');
        let mut sign = self.tokens.signs().or((!is_empty).then_some(false));
        while let Some(negative) = sign {
            let value = self.coefficient(negative ^ negated)?;
            self.takes_factor();
            let i = self.variable("a quadratic term, such as `3 x ^ 2` or `3 x * y`")?;
            let j = if self.tokens.take_if(Kind::Symbol('*')).is_some() {
                self.variable("the name of a variable")?
            } else if self.tokens.take_if(Kind::Symbol('^')).is_some() {
                self.two("the exponent 2").map(|()| i)?
            } else {
                return self.expected("`^ 2` or `*`, since a bracket holds only quadratic terms");
            };
            let position = Position { row: i.min(j), column: i.max(j), origin: self.context.line };
            self.draft.hessian.push((position, if i == j { value } else { value / &two }));
            sign = self.tokens.signs();
        }
        if self.tokens.next.kind != Kind::Symbol(']') {
            return self.expected("+ or - between terms, or ]");
        }
        self.take();
        if self.tokens.take_if(Kind::Symbol('/')).is_some() {
            return self.two("the divisor 2");
        }
        match self.context.options.bare_bracket {
            BareBracket::Halved => {}
            BareBracket::Literal => {
                self.draft.hessian[start..].iter_mut().for_each(|(_, value)| *value *= &two)
            }
            BareBracket::Refuse => refuse!(
                Ambiguous,
                "this bracket has no `/ 2`, and readers disagree about it; --bare-bracket halved halves it \
                 anyway, as CPLEX does, and --bare-bracket literal does not, like Gurobi, Mosek and HiGHS"
            ),
        }
        Ok(())
    }

    fn two(&mut self, what: &str) -> Result<(), Fault> {
        // A fraction would swallow the divisor of `x^4/2`.
        let text = self.tokens.next.text;
        if text.contains('/') || self.context.exact(text).ok() != Some(Rational::from_integer(2.into())) {
            return self.expected(what);
        }
        self.take();
        Ok(())
    }

    /// The number that comes next, or else 1, with the given sign.
    fn coefficient(&mut self, negative: bool) -> Result<Rational, Fault> {
        let mut size = Rational::one();
        if self.tokens.next.kind == Kind::Number {
            let text = self.take().text;
            size = self.context.coefficient(text)?;
        }
        Ok(if negative { -size } else { size })
    }

    fn variable(&mut self, what: &str) -> Result<usize, Fault> {
        if self.tokens.next.kind != Kind::Name {
            return self.expected(what);
        }
        let name = self.take().text;
        Ok(self.draft.variable(name))
    }

    /// Takes a token, and makes its line the one that messages name.
    fn take(&mut self) -> Token<'a> {
        self.context.line = self.tokens.next.line;
        self.tokens.take()
    }

    fn expected<T>(&self, what: &str) -> Result<T, Fault> {
        match self.tokens.next {
            Token { kind: Kind::EndOfFile, line, .. } => {
                refuse!(at line, Truncated, "expected {what}, but the file ends")
            }
            Token { text, line, .. } => {
                refuse!(at line, Syntax, "expected {what}, but found {}", quoted(text))
            }
        }
    }
}

/// The conditions of one statement, of which two must bound opposite sides.
fn conditions(
    left: Option<Condition>,
    right: Option<Condition>,
) -> Result<impl Iterator<Item = Condition>, Fault> {
    if let (Some((first, _)), Some((second, _))) = (&left, &right)
        && (first.reversed() != *second || first == second)
    {
        refuse!(Syntax, "the two relations of a range must both be <=, or both be >=");
    }
    Ok(left.into_iter().chain(right))
}

fn impose((relation, side): Condition, lower: &mut Side, upper: &mut Side, owner: &str) -> Result<(), Fault> {
    if relation != Relation::AtMost {
        *lower = side.clone().lower(owner)?;
    }
    if relation != Relation::AtLeast {
        *upper = side.upper(owner)?;
    }
    Ok(())
}

fn unsupported<T>(token: Token, what: &str) -> Result<T, Fault> {
    Err(Fault::unsupported(what).or_at(token.line))
}
