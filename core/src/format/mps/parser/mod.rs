//! Follows the sections of an MPS file, and hands each line to its section's rule in [`records`].

mod records;

use foldhash::HashMap;

use super::draft::{Draft, Once, Quadratic};
use super::fields::{Fields, Layout};
use super::header::Header;
use crate::Sense;
use crate::format::Loaded;
use crate::format::context::{Context, Topic};
use crate::format::diagnostics::{Fault, ReadErrorKind, refuse};
use crate::message::quoted;

#[derive(Clone, Copy, PartialEq)]
enum Section {
    /// Before the first header.
    Start,
    Name,
    Sense,
    ObjectiveName,
    Rows,
    Columns,
    Rhs,
    Ranges,
    Bounds,
    Quadratic(Quadratic),
    /// The quadratic part of a row that is dropped.
    Dropped,
    /// A section that states something other than a quadratic program.
    Unsupported(&'static str),
    End,
}

/// Each header, its section, and whether more may follow on its line.
const HEADERS: [(&str, Section, bool); 23] = [
    ("NAME", Section::Name, true),
    ("OBJSENSE", Section::Sense, true),
    ("OBJSENS", Section::Sense, true),
    ("OBJNAME", Section::ObjectiveName, true),
    ("ROWS", Section::Rows, false),
    // Rows that a solver may hold back bind like any other. Gurobi adds a level to the line.
    ("LAZYCONS", Section::Rows, true),
    ("COLUMNS", Section::Columns, false),
    ("RHS", Section::Rhs, false),
    ("RANGES", Section::Ranges, false),
    ("BOUNDS", Section::Bounds, false),
    ("QUADOBJ", Section::Quadratic(Quadratic::Triangle), false),
    ("QSECTION", Section::Quadratic(Quadratic::Triangle), true),
    ("QMATRIX", Section::Quadratic(Quadratic::Whole), false),
    ("DMATRIX", Section::Quadratic(Quadratic::Halved), false),
    ("ENDATA", Section::End, false),
    ("QCMATRIX", Section::Unsupported("quadratic constraints"), true),
    ("CSECTION", Section::Unsupported("conic constraints"), true),
    ("SOS", Section::Unsupported("special ordered sets"), false),
    ("SETS", Section::Unsupported("special ordered sets"), false),
    ("INDICATORS", Section::Unsupported("indicator constraints"), false),
    ("USERCUTS", Section::Unsupported("user cuts"), false),
    ("GENCONS", Section::Unsupported("general constraints"), false),
    ("PWLOBJ", Section::Unsupported("piecewise linear objectives"), false),
];

/// What the name of a row stands for.
#[derive(Clone, Copy, PartialEq)]
enum Target {
    Constraint(usize),
    Objective,
    Dropped,
}

pub(super) struct Parser<'a> {
    layout: Layout,
    header: Header,
    context: Context<'a>,
    section: Section,
    /// Whether an `ENDATA` has been read. Only a block with `Q` may follow it.
    ended: bool,
    draft: Draft<'a>,
    /// Each row's meaning, and the line that declares it.
    rows: HashMap<&'a str, (Target, usize)>,
    columns: HashMap<&'a str, usize>,
    /// The column that was last looked up.
    recent_column: usize,
    /// Whether the columns being declared lie between integer markers.
    is_marked: bool,
    /// The rows of type `N`, until the objective is chosen among them.
    free_rows: Vec<&'a str>,
    objective_name: Once<&'a str>,
    objective_chosen: bool,
    /// For RHS, RANGES and BOUNDS, the names of the first set and of the current one.
    sets: [Option<(&'a str, &'a str)>; 3],
}

impl<'a> Parser<'a> {
    pub(super) fn new(layout: Layout, header: Header, context: Context<'a>) -> Self {
        Self {
            layout,
            header,
            context,
            section: Section::Start,
            ended: false,
            draft: Draft::default(),
            rows: HashMap::default(),
            columns: HashMap::default(),
            recent_column: 0,
            is_marked: false,
            free_rows: Vec::new(),
            objective_name: Once::default(),
            objective_chosen: false,
            sets: [None; 3],
        }
    }

    /// Whether an `ENDATA` is still to come.
    pub(super) fn is_inside_block(&self) -> bool {
        !matches!(self.section, Section::Start | Section::End)
    }

    /// Takes in a line that is neither blank nor a comment.
    pub(super) fn read_line(&mut self, number: usize, line: &'a str) -> Result<(), Fault> {
        self.context.line = number;
        if line.starts_with([' ', '\t']) {
            return self.data(line);
        }
        let (word, rest) = line.split_once([' ', '\t']).unwrap_or((line, ""));
        let rest = rest.trim_ascii();
        // DOS ends a text file with Ctrl-Z.
        let word = word.trim_end_matches('\x1a');
        match HEADERS.iter().find(|(header, ..)| header.eq_ignore_ascii_case(word)) {
            Some(&(_, section, true)) => self.enter(section, rest),
            Some(&(_, section, _)) if rest.is_empty() || rest.starts_with(['$', '*']) => {
                self.enter(section, "")
            }
            _ if word.is_empty() && rest.is_empty() => Ok(()),
            _ if rest.is_empty() && self.is_inside_block() && !self.awaits_argument() => {
                refuse!(
                    Syntax,
                    "{} is not a section of an MPS file; correct it, or remove the section",
                    quoted(word)
                )
            }
            // Free format lets data start in the first column.
            _ => self.data(line),
        }
    }

    pub(super) fn finish(mut self) -> Result<Loaded, Fault> {
        if self.section != Section::End {
            return Err(cut_short().or_at(self.context.line));
        }
        if let (Some(line), None) = (self.header.maximize_line, self.draft.sense.get()) {
            self.draft.sense.set(Sense::Maximize, line, || "the sense".into())?;
            self.context.line = line;
            self.context.warn(Topic::SenseInComment, || {
                "the objective is maximised, as PuLP means by this comment; other readers minimise it \
                 unless OBJSENSE says MAX"
                    .into()
            });
        }
        let problem = self.draft.into_problem(&mut self.context)?;
        Ok(self.context.finish(problem))
    }

    fn awaits_argument(&self) -> bool {
        (self.section == Section::Sense && self.draft.sense.get().is_none())
            || (self.section == Section::ObjectiveName && self.objective_name.get().is_none())
    }

    fn enter(&mut self, section: Section, argument: &'a str) -> Result<(), Fault> {
        let awaited = self.awaits_argument();
        self.section = section;
        if awaited {
            refuse!(Syntax, "the OBJSENSE or OBJNAME before this line is empty; fill it in, or remove it");
        }
        match section {
            Section::Unsupported(what) => return Err(Fault::unsupported(what)),
            Section::Name if self.ended => return Ok(()),
            Section::Quadratic(_) | Section::End => self.choose_objective()?,
            _ if self.ended => refuse!(Syntax, "only Q may follow ENDATA; keep one problem in a file"),
            Section::Rows | Section::ObjectiveName if self.objective_chosen => {
                refuse!(Syntax, "this section comes too late; move it before COLUMNS")
            }
            Section::Columns | Section::Rhs | Section::Ranges | Section::Bounds => self.choose_objective()?,
            _ => {}
        }
        let line = self.context.line;
        match section {
            Section::Name => self.draft.name.set(argument, line, || "NAME".into())?,
            Section::Sense | Section::ObjectiveName if !argument.is_empty() => self.data(argument)?,
            Section::Quadratic(kind) => {
                match if argument.is_empty() { Target::Objective } else { self.row(argument)? } {
                    Target::Objective => {
                        self.draft.quadratic.set(kind, line, || "a section with Q".into())?
                    }
                    Target::Dropped => self.section = Section::Dropped,
                    Target::Constraint(_) => return Err(Fault::unsupported("quadratic constraints")),
                }
            }
            Section::End => self.ended = true,
            _ => {}
        }
        Ok(())
    }

    /// Makes the row that `OBJNAME` names the objective, or else the first of type `N`.
    fn choose_objective(&mut self) -> Result<(), Fault> {
        if std::mem::replace(&mut self.objective_chosen, true) {
            return Ok(());
        }
        let objective = match self.objective_name.get() {
            Some(&(name, line)) if !self.free_rows.contains(&name) => {
                refuse!(at line, UnknownName, "OBJNAME names {}, which ROWS must declare with type N", quoted(name))
            }
            Some((name, _)) => Some(name),
            None => self.free_rows.first(),
        };
        let current = self.context.line;
        for name in &self.free_rows {
            let Some((target, line)) = self.rows.get_mut(name) else { continue };
            if Some(name) == objective {
                *target = Target::Objective;
            } else {
                self.context.line = *line;
                let message =
                    || format!("row {} has type N but is not the objective, and is dropped", quoted(name));
                self.context.warn(Topic::DroppedRow, message);
            }
        }
        self.context.line = current;
        Ok(())
    }

    fn data(&mut self, line: &'a str) -> Result<(), Fault> {
        let mut fields = Fields::split(self.layout, line);
        match self.section {
            Section::Rows => fields.drop_comment(2, |_| false),
            Section::Bounds => fields.drop_comment(2, |name| self.columns.contains_key(name)),
            Section::Quadratic(_) => fields.drop_comment(1, |name| self.columns.contains_key(name)),
            _ => fields.drop_comment(1, |name| self.rows.contains_key(name)),
        }
        let (text, number) = (line.trim_ascii(), self.context.line);
        match self.section {
            Section::Start | Section::Name | Section::Unsupported(_) => refuse!(
                Syntax,
                "expected a section of an MPS file, such as NAME or ROWS, in the first column, but found {}",
                quoted(text)
            ),
            Section::Sense => self.sense(text),
            Section::ObjectiveName => self.objective_name.set(text, number, || "OBJNAME".into()),
            Section::Rows => self.declare_row(fields.aligned()?),
            Section::Columns => self.column_entries(fields.aligned()?),
            Section::Rhs | Section::Ranges => self.row_values(fields.aligned()?),
            Section::Bounds => self.bound(fields.aligned()?),
            Section::Quadratic(_) => self.hessian_entries(fields.aligned()?),
            Section::Dropped => Ok(()),
            Section::End => {
                self.context.warn(Topic::TrailingText, || "text after ENDATA is ignored".into());
                Ok(())
            }
        }
    }

    fn row(&self, name: &str) -> Result<Target, Fault> {
        match self.rows.get(name) {
            Some(&(target, _)) => Ok(target),
            None => {
                refuse!(UnknownName, "unknown row {}; correct the name, or declare it in ROWS", quoted(name))
            }
        }
    }
}

pub(super) fn cut_short() -> Fault {
    let message = "the file ends without ENDATA, so it may be cut short; if it is whole, add that line";
    Fault::new(ReadErrorKind::Truncated, message.into())
}
