//! A table of text, and its escaped forms for the terminal, Markdown, LaTeX and HTML.

use maud::{Markup, html};

use crate::text::printable;

/// Its first column is a name, and the rest are figures.
pub(super) struct Table {
    pub(super) title: &'static str,
    pub(super) note: &'static str,
    pub(super) header: Vec<String>,
    pub(super) rows: Vec<Vec<String>>,
}

fn markdown(text: &str) -> String {
    printable(text)
        .chars()
        .flat_map(|c| r"\`*_[]<>|$&#~".contains(c).then_some('\\').into_iter().chain([c]))
        .collect()
}

fn latex(text: &str) -> String {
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
        _ => c.into(),
    };
    printable(text).chars().map(escape).collect()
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
        lines.collect::<Vec<_>>().join("\n")
    }

    pub(super) fn markdown(&self) -> String {
        let line = |row: &Vec<String>| format!("| {} |\n", joined(row, markdown, " | "));
        let rule = format!("|---|{}\n", "---:|".repeat(self.header.len() - 1));
        let body: String = self.rows.iter().map(line).collect();
        format!("## {}\n\n{}\n\n{}{rule}{body}", self.title, markdown(self.note), line(&self.header))
    }

    pub(super) fn latex(&self) -> String {
        let line = |row: &Vec<String>| format!("{} \\\\\n", joined(row, latex, " & "));
        let (columns, body) =
            ("r".repeat(self.header.len() - 1), self.rows.iter().map(line).collect::<String>());
        format!(
            "% {}. {} Needs booktabs.\n\\begin{{tabular}}{{l{columns}}}\n\\toprule\n{}\\midrule\n{body}\\bottomrule\n\\end{{tabular}}\n",
            self.title,
            self.note,
            line(&self.header),
        )
    }

    pub(super) fn html(&self) -> Markup {
        html! {
            h2 { (self.title) }
            p { (self.note) }
            table {
                thead { tr { @for cell in &self.header { th { (cell) } } } }
                tbody { @for row in &self.rows { tr { @for cell in row { td { (cell) } } } } }
            }
        }
    }
}
