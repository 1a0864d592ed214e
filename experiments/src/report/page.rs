//! The whole report as HTML, Markdown and LaTeX. The page needs no other file and runs no script.

use std::collections::BTreeSet;

use maud::{DOCTYPE, PreEscaped, html};

use super::{Grid, Section, table};

const STYLE: &str = "body{font:15px/1.45 sans-serif;max-width:90rem;margin:2rem auto;padding:0 1rem;color:#111;background:#fff}\
p{max-width:56rem}h2{margin-top:2.5rem;border-bottom:1px solid #999}nav a{margin-right:1.2rem}.wide{overflow-x:auto}\
table{border-collapse:collapse}th,td{padding:.15rem .7rem;text-align:right;vertical-align:top}\
th:first-child,td:first-child,.text td,.text th{text-align:left}td:first-child{white-space:nowrap}\
thead{border-bottom:1px solid}tbody tr:nth-child(even){background:#f3f3f3}\
figure{display:inline-block;vertical-align:top;max-width:100%;overflow-x:auto;margin:1rem 1rem .5rem 0}figcaption{max-width:38rem;color:#444}";

/// Without booktabs, the rules are LaTeX's plain ones. A table that is too wide is shrunk to the page.
const PREAMBLE: &str = r"\documentclass{article}
\usepackage[a4paper,landscape,margin=15mm]{geometry}
\usepackage{graphicx}
\IfFileExists{booktabs.sty}{\usepackage{booktabs}}{\let\toprule\hline\let\midrule\hline\let\bottomrule\hline}
\newcommand{\fitted}[1]{\par\medskip\resizebox{\ifdim\width>\linewidth\linewidth\else\width\fi}{!}{#1}\par}
\setlength{\parindent}{0pt}
\setlength{\parskip}{4pt}
\begin{document}
";

fn title(grid: &Grid<'_>) -> String {
    let runs = grid.solvers.iter().flat_map(|(_, runs)| runs);
    let oracles: BTreeSet<&str> = runs.map(|run| run.oracle.as_str()).collect();
    let (settings, problems) = (grid.solvers.len(), grid.problems.len());
    if oracles.len() == settings {
        format!("{settings} solvers on {problems} problems")
    } else {
        format!("{} solvers, in {settings} settings in all, on {problems} problems", oracles.len())
    }
}

pub(super) fn html(grid: &Grid<'_>, sections: &[Section]) -> String {
    let page = html! {
        (DOCTYPE)
        html lang="en" {
            head { meta charset="utf-8"; title { "qprefine report" } style { (PreEscaped(STYLE)) } }
            body {
                h1 { (title(grid)) }
                @if let Some(warning) = grid.unfinished() { p { strong { (warning) } } }
                nav { @for (number, section) in sections.iter().enumerate() { a href={ "#part-" (number) } { (section.title) } } }
                @for (number, section) in sections.iter().enumerate() {
                    h2 id={ "part-" (number) } { (section.title) }
                    @for paragraph in &section.paragraphs { p { (paragraph) } }
                    @for table in &section.tables { (table.html()) }
                    // The plotting crate has escaped the text inside each SVG.
                    @for plot in &section.plots { figure { (PreEscaped(&plot.svg)) figcaption { (plot.caption) } } }
                }
            }
        }
    };
    page.into_string()
}

pub(super) fn markdown(grid: &Grid<'_>, sections: &[Section]) -> String {
    let mut blocks = Vec::from_iter(grid.unfinished().map(|warning| warning + "\n"));
    for section in sections.iter().filter(|section| !section.tables.is_empty()) {
        blocks.push(format!("# {}\n", section.title));
        blocks.extend(section.paragraphs.iter().map(|paragraph| table::markdown(paragraph) + "\n"));
        blocks.extend(section.tables.iter().map(table::Table::markdown));
    }
    blocks.join("\n")
}

pub(super) fn latex(grid: &Grid<'_>, sections: &[Section]) -> String {
    let mut blocks = vec![format!("{PREAMBLE}{{\\LARGE {}}}", title(grid))];
    blocks.extend(grid.unfinished());
    for section in sections.iter().filter(|section| !section.tables.is_empty()) {
        blocks.push(format!("\\section*{{{}}}", section.title));
        blocks.extend(section.paragraphs.iter().map(|paragraph| table::latex(paragraph)));
        for table in &section.tables {
            blocks.push(format!("\\subsection*{{{}}}\n{}", table.title, table::latex(table.note)));
            blocks.extend(table.latex().iter().map(|piece| format!("\\fitted{{{}}}", piece.trim_end())));
        }
    }
    blocks.join("\n\n") + "\n\\end{document}\n"
}
