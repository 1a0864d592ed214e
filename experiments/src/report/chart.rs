//! A chart of lines as SVG, and its data as CSV. Lines differ in colour, dashes and markers.

use std::error::Error;
use std::f64::consts::TAU;

use plotters::coord::Shift;
use plotters::element::DashedPathElement;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use crate::text::{printable, spreadsheet_text};

pub(super) type Drawn<T> = Result<T, Box<dyn Error>>;
type Area<'a> = DrawingArea<SVGBackend<'a>, Shift>;
type Pixel = (i32, i32);

pub(super) const FONT: &str = "sans-serif";

/// Okabe and Ito's colours, which the colour-blind can tell apart, without their yellow.
pub(super) const COLOURS: [RGBColor; 7] = [
    RGBColor(0, 114, 178),
    RGBColor(213, 94, 0),
    RGBColor(0, 158, 115),
    RGBColor(0, 0, 0),
    RGBColor(230, 159, 0),
    RGBColor(204, 121, 167),
    RGBColor(86, 180, 233),
];

/// The lengths of a dash and its gap. With the ten markers, thirty lines differ without their colours.
const DASHES: [Option<(i32, i32)>; 3] = [None, Some((8, 4)), Some((2, 3))];

/// The corners of each marker, and the turn at which its first one lies. Each comes filled and open.
const MARKERS: [(u32, f64); 5] = [(12, 0.0), (4, 0.125), (3, 0.75), (4, 0.0), (3, 0.25)];

/// A line with more points has markers on only about so many.
const MARKS: usize = 12;

pub(super) struct Plot {
    /// The stem of its files, which holds nothing of a user's text but letters, digits and underscores.
    pub(super) file: String,
    pub(super) caption: String,
    pub(super) svg: String,
    pub(super) csv: Vec<u8>,
}

#[derive(Clone, Copy)]
pub(super) struct Point {
    pub(super) x: f64,
    pub(super) y: f64,
    /// The least and the largest of the values of which `y` is the median.
    pub(super) range: Option<(f64, f64)>,
}

impl From<(f64, f64)> for Point {
    fn from((x, y): (f64, f64)) -> Self {
        Self { x, y, range: None }
    }
}

pub(super) struct Line {
    pub(super) label: String,
    pub(super) points: Vec<Point>,
    /// For each point, its values in the chart's further columns.
    pub(super) notes: Vec<Vec<String>>,
}

pub(super) struct Chart<'a> {
    pub(super) title: &'a str,
    /// The label of each axis, and whether it is logarithmic.
    pub(super) axes: [(&'a str, bool); 2],
    /// The columns of the CSV after the solver and the coordinates.
    pub(super) columns: &'a [&'a str],
    pub(super) lines: Vec<Line>,
}

/// The place of values along an axis.
struct Scale {
    is_logarithmic: bool,
    /// The place of zero on a logarithmic axis that has one: a step below all else.
    zero: Option<f64>,
    ticks: Vec<f64>,
}

impl Scale {
    fn new(values: &[f64], is_logarithmic: bool) -> Self {
        let places = values.iter().map(|&value| if is_logarithmic { value.log10() } else { value });
        // The bound keeps the axis's length finite.
        let places: Vec<f64> =
            places.filter(|place| place.is_finite()).map(|place| place.clamp(-1e300, 1e300)).collect();
        let low = places.iter().copied().reduce(f64::min).unwrap_or(0.0);
        let high = places.iter().copied().reduce(f64::max).unwrap_or(0.0);
        let span = if high - low > 1e-9 * high.abs().max(1e-290) { high - low } else { high.abs().max(1.0) };
        let unit = 10.0_f64.powf((span / 6.0).log10().floor());
        let mut step = [1.0, 2.0, 5.0]
            .map(|factor| factor * unit)
            .into_iter()
            .find(|step| span / step <= 6.0)
            .unwrap_or(10.0 * unit);
        if is_logarithmic || values.iter().all(|value| value.fract() == 0.0) {
            step = step.max(1.0);
        }
        let has_zero = is_logarithmic && values.contains(&0.0);
        let first = (low / step).floor() - f64::from(u8::from(has_zero));
        let steps = ((high / step).ceil() - first).max(1.0) as u32;
        let ticks: Vec<f64> = (0..=steps).map(|k| (first + f64::from(k)) * step).collect();
        Self { is_logarithmic, zero: has_zero.then_some(ticks[0]), ticks }
    }

    fn place(&self, value: f64) -> f64 {
        if self.is_logarithmic { value.log10().max(self.ticks[0]) } else { value }
    }

    /// The ends of the axis, with room for the markers.
    fn range(&self) -> std::ops::Range<f64> {
        let (low, high) = (self.ticks[0], self.ticks[self.ticks.len() - 1]);
        low - 0.03 * (high - low)..high + 0.03 * (high - low)
    }

    fn label(&self, tick: f64) -> String {
        if self.zero == Some(tick) || (!self.is_logarithmic && tick == 0.0) {
            return "0".into();
        } else if self.is_logarithmic {
            return if tick == 0.0 { "1".into() } else { format!("1e{tick}") };
        }
        let rounded: f64 = format!("{tick:.9e}").parse().unwrap_or(tick);
        if (1e-3..1e5).contains(&rounded.abs()) { rounded.to_string() } else { format!("{rounded:e}") }
    }
}

/// The width of the longest of some names, in pixels.
pub(super) fn width<'a>(names: impl Iterator<Item = &'a str>) -> i32 {
    8 * names.map(|name| name.chars().count() as i32).max().unwrap_or(0).min(200)
}

pub(super) fn csv(rows: Vec<Vec<String>>) -> Drawn<Vec<u8>> {
    let mut writer = csv::Writer::from_writer(Vec::new());
    rows.iter().try_for_each(|row| writer.write_record(row))?;
    Ok(writer.into_inner()?)
}

impl Chart<'_> {
    pub(super) fn plot(&self, file: &str, caption: &str) -> Drawn<Plot> {
        let header =
            ["solver", self.axes[0].0, self.axes[1].0].into_iter().chain(self.columns.iter().copied());
        let mut rows = vec![header.map(spreadsheet_text).collect()];
        for line in &self.lines {
            for (index, point) in line.points.iter().enumerate() {
                let place =
                    vec![spreadsheet_text(&line.label), format!("{:?}", point.x), format!("{:?}", point.y)];
                rows.push([place, line.notes.get(index).cloned().unwrap_or_default()].concat());
            }
        }
        Ok(Plot { file: file.into(), caption: caption.into(), svg: self.svg()?, csv: csv(rows)? })
    }

    /// The legend is beside the axes, so that it hides nothing.
    fn svg(&self) -> Drawn<String> {
        let points = || self.lines.iter().flat_map(|line| &line.points);
        let heights = points().flat_map(|point| <[f64; 2]>::from(point.range.unwrap_or((point.y, point.y))));
        let across = Scale::new(&points().map(|point| point.x).collect::<Vec<_>>(), self.axes[0].1);
        let up = Scale::new(&heights.collect::<Vec<_>>(), self.axes[1].1);
        let legend_width = 60 + width(self.lines.iter().map(|line| line.label.as_str())) as u32;
        let mut svg = String::new();
        {
            let size = (500 + legend_width, 360.max(60 + 20 * self.lines.len() as u32));
            let root = SVGBackend::with_string(&mut svg, size).into_drawing_area();
            root.fill(&WHITE)?;
            let axes = root.split_horizontally(500).0;
            let mut chart = ChartBuilder::on(&axes)
                .caption(printable(self.title), (FONT, 19))
                .margin(10)
                .x_label_area_size(44)
                .y_label_area_size(66)
                .build_cartesian_2d(across.range(), up.range())?;
            let mut mesh = chart.configure_mesh();
            mesh.disable_mesh().x_labels(0).y_labels(0).axis_desc_style((FONT, 16));
            mesh.x_desc(printable(self.axes[0].0)).y_desc(printable(self.axes[1].0)).draw()?;
            let text = |horizontal, vertical| TextStyle::from((FONT, 15)).pos(Pos::new(horizontal, vertical));
            let (wide, high) = (across.range(), up.range());
            for &tick in &across.ticks {
                let ends = [high.start, high.end].map(|y| chart.backend_coord(&(tick, y)));
                root.draw(&PathElement::new(ends, BLACK.mix(0.12)))?;
                root.draw_text(
                    &across.label(tick),
                    &text(HPos::Center, VPos::Top),
                    (ends[0].0, ends[0].1 + 7),
                )?;
            }
            for &tick in &up.ticks {
                let ends = [wide.start, wide.end].map(|x| chart.backend_coord(&(x, tick)));
                root.draw(&PathElement::new(ends, BLACK.mix(0.12)))?;
                root.draw_text(
                    &up.label(tick),
                    &text(HPos::Right, VPos::Center),
                    (ends[0].0 - 6, ends[0].1),
                )?;
            }
            let pixel = |x: f64, y: f64| chart.backend_coord(&(across.place(x), up.place(y)));
            for (index, line) in self.lines.iter().enumerate() {
                // Ranges at the same place stand side by side.
                let aside = (2 * index as i32 + 1 - self.lines.len() as i32).clamp(-12, 12);
                for (x, (least, most)) in line.points.iter().filter_map(|point| Some((point.x, point.range?)))
                {
                    let ends = [least, most].map(|y| pixel(x, y)).map(|(x, y)| (x + aside, y));
                    root.draw(&PathElement::new(ends, COLOURS[index % COLOURS.len()].mix(0.6)))?;
                }
                let mut path: Vec<Pixel> = line.points.iter().map(|point| pixel(point.x, point.y)).collect();
                path.dedup();
                let marks: Vec<Pixel> =
                    path.iter().rev().copied().step_by(path.len().div_ceil(MARKS).max(1)).collect();
                draw_line(&root, index, path, &marks)?;
                let y = 45 + 20 * index as i32;
                draw_line(&root, index, vec![(502, y), (542, y)], &[(522, y)])?;
                root.draw_text(&printable(&line.label), &text(HPos::Left, VPos::Center), (548, y))?;
            }
            root.present()?;
        }
        Ok(svg)
    }
}

/// Draws a line and its markers in the style of this index.
fn draw_line(area: &Area<'_>, index: usize, path: Vec<Pixel>, marks: &[Pixel]) -> Drawn<()> {
    let colour = COLOURS[index % COLOURS.len()];
    match DASHES[index % DASHES.len()] {
        _ if path.len() < 2 => {}
        Some((dash, gap)) => area.draw(&DashedPathElement::new(path, dash, gap, colour.stroke_width(2)))?,
        None => area.draw(&PathElement::new(path, colour.stroke_width(2)))?,
    }
    let (corners, turn) = MARKERS[index % MARKERS.len()];
    let (is_open, radius) = (index / MARKERS.len() % 2 == 1, if corners > 4 { 4.0 } else { 5.4 });
    for &(x, y) in marks {
        let corner = |k: u32| {
            let (sine, cosine) = (TAU * (turn + f64::from(k) / f64::from(corners))).sin_cos();
            (x + (radius * cosine).round() as i32, y + (radius * sine).round() as i32)
        };
        let outline: Vec<Pixel> = (0..=corners).map(corner).collect();
        area.draw(&Polygon::new(outline.clone(), if is_open { WHITE } else { colour }))?;
        if is_open {
            area.draw(&PathElement::new(outline, colour))?;
        }
    }
    Ok(())
}
