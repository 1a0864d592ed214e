//! A table of text, and its escaped forms for the terminal, Markdown, LaTeX and HTML.

use maud::{Markup, html};

use crate::text::printable;

/// A `tabular` cannot break across pages, so a table is cut into pieces of this many lines.
const LATEX_LINES: usize = 28;

/// In a table of text, a column with a longer cell than this is wrapped.
const LATEX_CHARACTERS: usize = 60;

pub(super) struct Table {
    pub(super) title: &'static str,
    pub(super) note: &'static str,
    pub(super) header: Vec<String>,
    pub(super) rows: Vec<Vec<String>>,
    /// Whether all columns are text. If not, the first is a name and the rest are figures.
    pub(super) is_text: bool,
}

pub(super) fn strings(texts: &[&str]) -> Vec<String> {
    texts.iter().map(|&text| text.into()).collect()
}

pub(super) fn scientific(value: Option<f64>) -> String {
    value.map_or("-".into(), |value| if value == 0.0 { "0".into() } else { format!("{value:.1e}") })
}

pub(super) fn yes_or_no(answer: Option<bool>) -> String {
    answer.map_or("-", |answer| if answer { "yes" } else { "no" }).into()
}

pub(super) fn markdown(text: &str) -> String {
    printable(text)
        .chars()
        .flat_map(|c| r"\`*_[]<>|$&#~".contains(c).then_some('\\').into_iter().chain([c]))
        .collect()
}

pub(super) fn latex(text: &str) -> String {
    let escape = |c: char| match c {
        '#' | '$' | '%' | '&' | '_' | '{' | '}' => format!(r"\{c}"),
        '\\' => r"\textbackslash{}".into(),
        '~' => r"\textasciitilde{}".into(),
        '^' => r"\textasciicircum{}".into(),
        '<' => r"\textless{}".into(),
        '>' => r"\textgreater{}".into(),
        '|' => r"\textbar{}".into(),
        // After the `\\` that ends a row, these would be read as its arguments.
        '[' | ']' | '*' => format!("{{{c}}}"),
        '"' => r"\texttt{\char34}".into(),
        '`' => r"\texttt{\char18}".into(),
        _ if c.is_ascii() || (('À'..='ÿ').contains(&c) && !"Ð×Þð÷þ".contains(c)) => c.into(),
        // LaTeX's default fonts have no other letters, and it stops at one that they lack.
        _ => format!("(U+{:04X})", u32::from(c)),
    };
    // Two hyphens would become a dash.
    printable(text).chars().map(escape).collect::<String>().replace("--", "-{}-{}")
}

fn joined(row: &[String], escape: fn(&str) -> String, separator: &str) -> String {
    row.iter().map(|cell| escape(cell)).collect::<Vec<_>>().join(separator)
}

impl Table {
    pub(super) fn text(&self) -> String {
        let all = || [&self.header].into_iter().chain(&self.rows);
        let width =
            |column: usize| all().map(|row| printable(&row[column]).chars().count()).max().unwrap_or(0);
        let pad = |(column, cell): (usize, &String)| {
            let (cell, width) = (printable(cell), width(column));
            if column == 0 { format!("{cell:<width$}") } else { format!("{cell:>width$}") }
        };
        let lines = all().map(|row| row.iter().enumerate().map(pad).collect::<Vec<_>>().join("  "));
        format!("{}\n{}", self.title, lines.collect::<Vec<_>>().join("\n"))
    }

    pub(super) fn markdown(&self) -> String {
        let line = |row: &Vec<String>| format!("| {} |\n", joined(row, markdown, " | "));
        let rule =
            format!("|---|{}\n", if self.is_text { "---|" } else { "---:|" }.repeat(self.header.len() - 1));
        let body: String = self.rows.iter().map(line).collect();
        format!("## {}\n\n{}\n\n{}{rule}{body}", self.title, markdown(self.note), line(&self.header))
    }

    /// The table as one `tabular` for each page.
    pub(super) fn latex(&self) -> Vec<String> {
        let line = |row: &Vec<String>| format!("{} \\\\\n", joined(row, latex, " & "));
        let longest = |column: usize| self.rows.iter().map(|row| row[column].len()).max().unwrap_or(0);
        let kind = |column: usize| match column {
            _ if self.is_text && longest(column) > LATEX_CHARACTERS => "p{12cm}",
            _ if self.is_text || column == 0 => "l",
            _ => "r",
        };
        let columns: String = (0..self.header.len()).map(kind).collect();
        let row_lines = (0..self.header.len()).map(longest).max().unwrap_or(0) / LATEX_CHARACTERS + 1;
        let piece = |rows: &[Vec<String>]| {
            format!(
                "% {}. {} Needs booktabs.\n\\begin{{tabular}}{{{columns}}}\n\\toprule\n{}\\midrule\n{}\\bottomrule\n\\end{{tabular}}\n",
                self.title,
                self.note,
                line(&self.header),
                rows.iter().map(line).collect::<String>(),
            )
        };
        self.rows.chunks((LATEX_LINES / row_lines).max(1)).map(piece).collect()
    }

    pub(super) fn html(&self) -> Markup {
        html! {
            h3 { (self.title) }
            p { (self.note) }
            div.wide { table.text[self.is_text] {
                thead { tr { @for cell in &self.header { th { (cell) } } } }
                tbody { @for row in &self.rows { tr { @for cell in row { td { (cell) } } } } }
            } }
        }
    }
}
