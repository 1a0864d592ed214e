//! The plots of the refinements.

use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use super::Grid;
use super::chart::{COLOURS, Chart, Drawn, FONT, Line, Plot, csv, width};
use super::table::strings;
use crate::Run;
use crate::statistics::median;
use crate::text::{printable, spreadsheet_text};

/// Times are compared with this added, in seconds, since shorter ones are mostly noise.
pub(super) const CLOCK_NOISE: f64 = 1e-3;

/// The refinements that plots by round show.
const ROUNDS: usize = 30;

pub(super) fn overview(grid: &Grid<'_>) -> Drawn<Vec<Plot>> {
    let digits = grid.solvers.iter().map(|(_, runs)| {
        let gains: Vec<Vec<f64>> = runs.iter().map(|run| run.digits_gained()).collect();
        // A median of the few runs that go on longest would show only the worst problems.
        let at = |k: usize| {
            Some(gains.iter().filter_map(|run| run.get(k).copied()).collect::<Vec<_>>())
                .filter(|all| 4 * all.len() >= runs.len())
        };
        (0..ROUNDS).map_while(|k| Some((k as f64 + 1.0, median(at(k)?)?))).collect()
    });
    let solves = |run: &Run| run.refinements().map(|count| count as f64 + 1.0);
    Ok(vec![
        profile(grid, "Performance profile by refinements", solves).plot(
            "profile-refinements",
            "The share of problems solved within a factor of the fewest oracle solves that any solver needed (Dolan and Moré).",
        )?,
        profile(grid, "Performance profile by time", |run| run.seconds().map(|seconds| seconds + CLOCK_NOISE))
            .plot("profile-time", "The same by time.")?,
        chart(grid, "Digits gained per round", ["refinement", "digits gained"], digits.collect())
            .plot("digits", "The median over the problems, while a quarter of them are still being refined.")?,
        Plot {
            file: "grid".into(),
            caption: "The refinements of each run. Grey fell short. A frame is a false claim of the first solve.".into(),
            svg: matrix(grid)?,
            csv: matrix_data(grid)?,
        },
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
        let lines = grid.row(problem).into_iter().map(line).collect();
        chart(grid, problem, ["refinement", "log₁₀ of the largest violation"], lines)
            .plot(&format!("convergence-{}-{name}", index + 1), "")
    };
    grid.problems.iter().enumerate().map(plot).collect()
}

fn profile<'a>(grid: &Grid<'_>, title: &'a str, cost: fn(&Run) -> Option<f64>) -> Chart<'a> {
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

/// One line per solver, on linear axes.
fn chart<'a>(grid: &Grid<'_>, title: &'a str, axes: [&'a str; 2], lines: Vec<Vec<(f64, f64)>>) -> Chart<'a> {
    let line = |(points, (label, _)): (Vec<(f64, f64)>, &(String, _))| Line {
        label: label.clone(),
        points: points.into_iter().map(Into::into).collect(),
        notes: Vec::new(),
    };
    let lines = lines.into_iter().zip(&grid.solvers).map(line).collect();
    Chart { title, axes: axes.map(|label| (label, false)), columns: &[], lines }
}

fn matrix_data(grid: &Grid<'_>) -> Drawn<Vec<u8>> {
    let mut rows = vec![strings(&["solver", "problem", "refinements", "ending", "false_claim"])];
    for (label, runs) in &grid.solvers {
        rows.extend(runs.iter().map(|run| {
            vec![
                spreadsheet_text(label),
                spreadsheet_text(&run.problem),
                run.measure("refinements").map(|count| count.to_string()).unwrap_or_default(),
                run.ending().into(),
                grid.results.is_false_claim(run).to_string(),
            ]
        }));
    }
    csv(rows)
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
