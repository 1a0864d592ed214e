//! Prints the book's figure of the zoom as SVG: three rounds of a real refinement in two variables.

use std::error::Error;

use num_traits::Zero;
use plotters::prelude::*;
use qprefine::scalar::Wide;
use qprefine::{Problem, Rational, Refiner, Settings};
use qprefine_oracles::{InteriorPoint, solve};

const PANEL: u32 = 250;
const FONT: &str = "sans-serif";
const ORANGE: RGBColor = RGBColor(213, 94, 0);
const BLUE: RGBColor = RGBColor(0, 114, 178);

/// The iterate after so many solves by the interior-point oracle in `f32`.
fn iterate(problem: &Problem, solves: u32) -> Result<Vec<Rational>, Box<dyn Error>> {
    let Some(refinements) = solves.checked_sub(1) else { return Ok(vec![Rational::zero(); 2]) };
    let mut settings = Settings::to_tolerance(0.0);
    settings.max_refinements = refinements;
    Ok(Refiner::new(InteriorPoint::<f32>::default()).settings(settings).approximate(problem)?.x)
}

/// The visible pieces of the ellipse `gᵀu + (h/2)uᵀQu = level` in the panel's coordinates
/// `u = (x − x*)/h`, where the gradient at the optimum is `g = (slope, slope)`.
fn level_curve(slope: f64, h: f64, level: f64) -> Vec<Vec<(f64, f64)>> {
    let roots = |u: f64| {
        let (b, c) = (slope + h * u, slope * u + 2.0 * h * u * u - level);
        let sum = b + (b * b - 4.0 * h * c).sqrt();
        ((u, -2.0 * c / sum), (u, -sum / (2.0 * h)))
    };
    let columns = (-101..=101).map(|k| roots(f64::from(k) / 100.0));
    let (upper, lower): (Vec<_>, Vec<_>) = columns.filter(|((_, v), _)| !v.is_nan()).unzip();
    let ring: Vec<_> = upper.iter().chain(lower.iter().rev()).chain(upper.first()).copied().collect();
    let pieces = ring.split(|(u, v)| u.abs().max(v.abs()) > 1.0);
    pieces.filter(|piece| !piece.is_empty()).map(<[_]>::to_vec).collect()
}

fn main() -> Result<(), Box<dyn Error>> {
    let objective = Problem::builder(2).hessian([[4, 1], [1, 2]]).cost(["-0.1", "-1/3"]);
    let problem = objective.at_least([1, 1], 1).build()?;
    let solution = solve(&problem);
    let (optimum, slope) = (solution.x(), Wide::from(&solution.y()[0]).to_float::<f64>());
    let error = |solves: u32| -> Result<[f64; 2], Box<dyn Error>> {
        let x = iterate(&problem, solves)?;
        Ok([0, 1].map(|j| Wide::from(&(&x[j] - &optimum[j])).to_float()))
    };

    let mut svg = String::new();
    {
        let root = SVGBackend::with_string(&mut svg, (3 * PANEL, PANEL + 28)).into_drawing_area();
        root.fill(&WHITE)?;
        for (k, panel) in (0..).zip(root.split_evenly((1, 3))) {
            let (from, to) = (error(k)?, error(k + 1)?);
            let h = 1.4 * from[0].abs().max(from[1].abs());
            let [from, to] = [from, to].map(|[u, v]| (u / h, v / h));
            let mut builder = ChartBuilder::on(&panel);
            builder.caption(format!("round {k}: width {:.0e}", 2.0 * h), (FONT, 19)).margin(10);
            let mut chart = builder.build_cartesian_2d(-1.0..1.0, -1.0..1.0)?;
            chart.draw_series([Polygon::new([(-1.0, 1.0), (1.0, -1.0), (1.0, 1.0)], BLUE.mix(0.15))])?;
            for level in (-4..=8).map(|step| slope * f64::from(step) * 0.4) {
                let pieces = level_curve(slope, h, level).into_iter();
                chart.draw_series(pieces.map(|piece| PathElement::new(piece, BLACK.mix(0.25))))?;
            }
            chart.draw_series(LineSeries::new([(-1.0, 1.0), (1.0, -1.0)], BLUE.stroke_width(2)))?;
            chart.draw_series(LineSeries::new([from, to], ORANGE.stroke_width(2)))?;
            chart.draw_series([
                Circle::new(from, 5, ORANGE.filled()),
                Circle::new((0.0, 0.0), 3, BLACK.filled()),
            ])?;
            let next = [(to.0 - 0.07, to.1 - 0.07), (to.0 + 0.07, to.1 + 0.07)];
            chart.draw_series(
                [next, [(-1.0, -1.0), (1.0, 1.0)]].map(|corners| Rectangle::new(corners, BLACK)),
            )?;
            let label = format!("x{}", ['₀', '₁', '₂'][k as usize]);
            chart.draw_series([EmptyElement::at(from) + Text::new(label, (-24, 0), (FONT, 20))])?;
            chart.draw_series([EmptyElement::at((0.0, 0.0)) + Text::new("x*", (12, -20), (FONT, 20))])?;
        }
        root.present()?;
    }
    print!("{svg}");
    Ok(())
}
