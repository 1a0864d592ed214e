//! The plots, as SVG.

use std::error::Error;

use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use super::Grid;
use super::summary::median;
use crate::Run;
use crate::text::printable;

type Drawn<T> = Result<T, Box<dyn Error>>;
type Line = Vec<(f64, f64)>;

const FONT: &str = "sans-serif";

/// Okabe and Ito's colours, which the colour-blind can tell apart, with grey for their yellow.
const COLOURS: [RGBColor; 8] = [
    RGBColor(0, 114, 178),
    RGBColor(213, 94, 0),
    RGBColor(0, 158, 115),
    RGBColor(0, 0, 0),
    RGBColor(230, 159, 0),
    RGBColor(204, 121, 167),
    RGBColor(86, 180, 233),
    RGBColor(140, 140, 140),
];

/// Times are compared with this added, in seconds, since shorter ones are mostly noise.
const CLOCK_NOISE: f64 = 1e-3;

/// The refinements that plots by round show.
const ROUNDS: usize = 30;

pub(super) struct Plot {
    /// The file's stem, which holds nothing of a user's text but letters and digits.
    pub(super) file: String,
    pub(super) caption: &'static str,
    pub(super) svg: String,
}

pub(super) fn overview(grid: &Grid<'_>) -> Drawn<Vec<Plot>> {
    let plot = |file: &str, caption, svg| Plot { file: file.into(), caption, svg };
    let digits = grid.solvers.iter().map(|(_, runs)| {
        let gains: Vec<Vec<f64>> = runs.iter().map(|run| run.digits_gained()).collect();
        // A median of the few runs that go on longest would show only the worst problems.
        let at = |k: usize| {
            Some(gains.iter().filter_map(|run| run.get(k).copied()).collect::<Vec<_>>())
                .filter(|all| 4 * all.len() >= runs.len())
        };
        (0..ROUNDS).map_while(|k| Some((k as f64 + 1.0, median(at(k)?)?))).collect()
    });
    Ok(vec![
        plot(
            "profile-refinements",
            "The share of problems solved within a factor of the fewest oracle solves that any solver needed (Dolan and Moré).",
            profile(grid, "Performance profile by refinements", |run| {
                run.refinements().map(|count| count as f64 + 1.0)
            })?,
        ),
        plot(
            "profile-time",
            "The same by time.",
            profile(grid, "Performance profile by time", |run| {
                run.seconds().map(|seconds| seconds + CLOCK_NOISE)
            })?,
        ),
        plot(
            "digits",
            "The median over the problems, while a quarter of them are still being refined.",
            chart(grid, "Digits gained per round", ["refinement", "digits gained"], digits.collect())?,
        ),
        plot(
            "grid",
            "The refinements of each run. Grey fell short. A red frame is a false claim of the first solve.",
            matrix(grid)?,
        ),
    ])
}

pub(super) fn convergence(grid: &Grid<'_>) -> Drawn<Vec<Plot>> {
    let line = |run: Option<&Run>| {
        let violations = run.map(Run::violations).unwrap_or_default().into_iter().take(ROUNDS + 1);
        violations
            .zip(0..)
            .map(|(violation, k)| (f64::from(k), violation.log10()))
            .filter(|point| point.1.is_finite())
            .collect()
    };
    let plot = |(index, problem): (usize, &&str)| {
        let name: String = problem.chars().filter(char::is_ascii_alphanumeric).take(40).collect();
        let svg = chart(
            grid,
            problem,
            ["refinement", "log₁₀ of the largest violation"],
            grid.row(problem).into_iter().map(line).collect(),
        )?;
        Ok(Plot { file: format!("convergence-{}-{name}", index + 1), caption: "", svg })
    };
    grid.problems.iter().enumerate().map(plot).collect()
}

fn profile(grid: &Grid<'_>, title: &str, cost: fn(&Run) -> Option<f64>) -> Drawn<String> {
    let mut ratios = vec![Vec::new(); grid.solvers.len()];
    for problem in &grid.problems {
        let costs: Vec<Option<f64>> =
            grid.row(problem).into_iter().map(|run| run.filter(|run| run.reached).and_then(cost)).collect();
        let least = costs.iter().flatten().copied().fold(f64::INFINITY, f64::min);
        ratios
            .iter_mut()
            .zip(costs)
            .for_each(|(ratios, cost)| ratios.extend(cost.map(|cost| (cost / least).log2())));
    }
    let end = ratios.iter().flatten().copied().fold(1.0, f64::max) * 1.05;
    let steps = |mut ratios: Vec<f64>| {
        ratios.sort_by(f64::total_cmp);
        let share = |count: usize| count as f64 / grid.problems.len() as f64;
        let rises = ratios
            .iter()
            .enumerate()
            .flat_map(|(below, &ratio)| [(ratio, share(below)), (ratio, share(below + 1))]);
        rises.chain([(end, share(ratios.len()))]).collect()
    };
    chart(
        grid,
        title,
        ["log₂ of the ratio to the best solver", "share of problems"],
        ratios.into_iter().map(steps).collect(),
    )
}

/// The width of the longest of some names, in pixels.
fn width<'a>(names: impl Iterator<Item = &'a str>) -> i32 {
    8 * names.map(|name| name.chars().count() as i32).max().unwrap_or(0).min(200)
}

/// One line per solver, with the legend beside the axes so that it hides nothing.
fn chart(grid: &Grid<'_>, title: &str, [x_label, y_label]: [&str; 2], lines: Vec<Line>) -> Drawn<String> {
    let range = |coordinate: fn(&(f64, f64)) -> f64| {
        let (low, high) = lines
            .iter()
            .flatten()
            .map(coordinate)
            .fold((0.0_f64, 1.0_f64), |(low, high), v| (low.min(v), high.max(v)));
        low * 1.03..high * 1.03
    };
    let legend_width = 45 + width(grid.solvers.iter().map(|(label, _)| label.as_str())) as u32;
    let mut svg = String::new();
    {
        let size = (480 + legend_width, 340.max(60 + 20 * lines.len() as u32));
        let root = SVGBackend::with_string(&mut svg, size).into_drawing_area();
        root.fill(&WHITE)?;
        let (axes, legend) = root.split_horizontally(480);
        let mut chart = ChartBuilder::on(&axes)
            .caption(printable(title), (FONT, 19))
            .margin(10)
            .x_label_area_size(42)
            .y_label_area_size(56)
            .build_cartesian_2d(range(|point| point.0), range(|point| point.1))?;
        let tick = |value: &f64| format!("{}", (value * 1e3).round() / 1e3 + 0.0);
        let x_ticks = (range(|point| point.0).end as usize + 1).clamp(2, 8);
        let mut mesh = chart.configure_mesh();
        mesh.max_light_lines(0)
            .bold_line_style(BLACK.mix(0.1))
            .x_labels(x_ticks)
            .x_label_formatter(&tick)
            .y_label_formatter(&tick);
        mesh.label_style((FONT, 15)).axis_desc_style((FONT, 16)).x_desc(x_label).y_desc(y_label).draw()?;
        for (index, (line, (label, _))) in lines.iter().zip(&grid.solvers).enumerate() {
            // Each further set of colours is drawn thinner.
            let colour = COLOURS[index % COLOURS.len()];
            let (style, y) =
                (colour.stroke_width(if index < COLOURS.len() { 2 } else { 1 }), 45 + 20 * index as i32);
            chart.draw_series(LineSeries::new(line.iter().copied(), style))?;
            chart.draw_series(line.last().map(|&end| Circle::new(end, 3, colour.filled())))?;
            legend.draw(&PathElement::new([(2, y), (26, y)], style))?;
            legend.draw_text(
                &printable(label),
                &TextStyle::from((FONT, 15)).pos(Pos::new(HPos::Left, VPos::Center)),
                (32, y),
            )?;
        }
        root.present()?;
    }
    Ok(svg)
}

/// Problems down and solvers across.
fn matrix(grid: &Grid<'_>) -> Drawn<String> {
    const HEIGHT: i32 = 18;
    let left = 20 + width(grid.problems.iter().copied());
    let across = width(grid.solvers.iter().map(|(label, _)| label.as_str())).max(48) * 7 / 8;
    let size = (left + across * grid.solvers.len() as i32 + 10, HEIGHT * (grid.problems.len() as i32 + 2));
    let style = |horizontal| TextStyle::from((FONT, 14)).pos(Pos::new(horizontal, VPos::Center));
    let mut svg = String::new();
    {
        let root = SVGBackend::with_string(&mut svg, (size.0 as u32, size.1 as u32)).into_drawing_area();
        root.fill(&WHITE)?;
        for (column, (label, _)) in (0..).zip(&grid.solvers) {
            root.draw_text(
                &printable(label),
                &style(HPos::Center),
                (left + across * column + across / 2, HEIGHT / 2 + 4),
            )?;
        }
        for (top, problem) in (1..).map(|row| HEIGHT * row + 6).zip(&grid.problems) {
            root.draw_text(&printable(problem), &style(HPos::Right), (left - 8, top + HEIGHT / 2))?;
            for (x, run) in (0..).map(|column| left + across * column).zip(grid.row(problem)) {
                let Some(run) = run else { continue };
                let (corners, count) = (
                    [(x + 1, top + 1), (x + across - 2, top + HEIGHT - 2)],
                    run.refinements().filter(|_| run.reached),
                );
                let shade =
                    |count: usize| COLOURS[0].mix(0.05 + 0.55 * (count as f64 / ROUNDS as f64).min(1.0));
                root.draw(&Rectangle::new(corners, count.map_or(BLACK.mix(0.3), shade).filled()))?;
                if grid.results.is_false_claim(run) {
                    root.draw(&Rectangle::new(corners, RGBColor(200, 0, 0).stroke_width(2)))?;
                }
                root.draw_text(
                    &count.map_or("short".into(), |count| count.to_string()),
                    &style(HPos::Center),
                    (x + across / 2, top + HEIGHT / 2),
                )?;
            }
        }
        root.present()?;
    }
    Ok(svg)
}
