//! Plots, as SVG.

use super::render;
use plotters::prelude::*;
use serde_json::json;

pub(crate) struct Axis {
    pub title: &'static str,
    /// Plots the base-2 logarithm.
    pub logarithmic: bool,
    pub higher_is_better: bool,
}

pub(crate) struct Dot {
    pub x: f64,
    pub y: f64,
    pub title: String,
    /// The id of the element that a click goes to.
    pub link: String,
}

impl Axis {
    fn position(&self, value: f64) -> f64 {
        if self.logarithmic { value.max(f64::MIN_POSITIVE).log2() } else { value }
    }

    fn cost(&self, position: f64) -> f64 {
        if self.higher_is_better { -position } else { position }
    }

    fn label(&self, position: f64) -> String {
        let short = (position * 100.0).round() / 100.0;
        if self.logarithmic { format!("2^{short}") } else { short.to_string() }
    }

    /// A range with a margin around some positions; from zero, unless logarithmic.
    fn range(&self, positions: impl Iterator<Item = f64> + Clone) -> std::ops::Range<f64> {
        let high = positions.clone().fold(f64::MIN, f64::max);
        if self.logarithmic {
            positions.fold(high, f64::min).floor() - 1.0..high.ceil() + 1.0
        } else {
            0.0..high * 1.08 + 1.0
        }
    }
}

/// A scatter plot with its Pareto front marked. There must be a dot.
pub(crate) fn pareto(across: &Axis, up: &Axis, dots: &[Dot]) -> String {
    let places: Vec<(f64, f64)> = dots.iter().map(|dot| (across.position(dot.x), up.position(dot.y))).collect();
    let beats =
        |a: &(f64, f64), b: &(f64, f64)| a != b && across.cost(a.0) <= across.cost(b.0) && up.cost(a.1) <= up.cost(b.1);
    let on_front = |place: &(f64, f64)| !places.iter().any(|other| beats(other, place));
    let mut front: Vec<(f64, f64)> = places.iter().copied().filter(on_front).collect();
    front.sort_by(|a, b| a.0.total_cmp(&b.0));

    let mut svg = String::new();
    let draw = |svg: &mut String| -> Result<Vec<(i32, i32)>, Box<dyn std::error::Error>> {
        let area = SVGBackend::with_string(svg, (450, 360)).into_drawing_area();
        let (x, y) = (across.range(places.iter().map(|place| place.0)), up.range(places.iter().map(|place| place.1)));
        let mut chart =
            ChartBuilder::on(&area).margin(14).x_label_area_size(44).y_label_area_size(62).build_cartesian_2d(x, y)?;
        let mut mesh = chart.configure_mesh();
        mesh.x_desc(across.title)
            .y_desc(up.title)
            .x_labels(6)
            .y_labels(7)
            .max_light_lines(0)
            .label_style(("sans-serif", 15));
        mesh.x_label_formatter(&|&x| across.label(x)).y_label_formatter(&|&y| up.label(y)).draw()?;
        chart.draw_series(LineSeries::new(front.clone(), RGBColor(0xc2, 0x41, 0x0c).stroke_width(2)))?;
        area.present()?;
        Ok(places.iter().map(|place| chart.backend_coord(place)).collect())
    };
    let pixels = draw(&mut svg).expect("drawing into memory");
    // The dots are added as text, since they carry links and titles.
    let dot = |((dot, place), (x, y)): ((&Dot, _), (i32, i32))| json!({"x": x, "y": y, "title": dot.title, "link": dot.link, "on_front": on_front(place)});
    let dots: Vec<_> = dots.iter().zip(&places).zip(pixels).map(dot).collect();
    svg.trim_end().trim_end_matches("</svg>").to_owned() + &render("dots.svg", &json!({"dots": dots}))
}

/// Named series of points, as dots or `joined` by lines, with a horizontal line at each of `levels`.
pub(crate) fn series(titles: [&str; 2], series: &[(String, Vec<(f64, f64)>)], joined: bool, levels: &[f64]) -> String {
    const COLOURS: [RGBColor; 3] = [RGBColor(0xc2, 0x41, 0x0c), RGBColor(0x1d, 0x4e, 0xd8), RGBColor(0x15, 0x80, 0x3d)];
    let span = |values: Vec<f64>, margin: f64| {
        let (low, high) =
            values.iter().fold((f64::MAX, f64::MIN), |(low, high), &value| (low.min(value), high.max(value)));
        if low < high { low - margin * (high - low)..high + margin * (high - low) } else { -1.0..1.0 }
    };
    let points = || series.iter().flat_map(|(_, points)| points);
    let x = span(points().map(|point| point.0).collect(), 0.0);
    let y = span(points().map(|point| point.1).chain(levels.iter().copied()).collect(), 0.08);
    let label = |value: &f64| {
        if *value == 0.0 || (1e-3..1e5).contains(&value.abs()) {
            ((value * 1e4).round() / 1e4).to_string()
        } else {
            format!("{value:.1e}")
        }
    };

    let mut svg = String::new();
    let draw = |svg: &mut String| -> Result<(), Box<dyn std::error::Error>> {
        let area = SVGBackend::with_string(svg, (800, 320)).into_drawing_area();
        area.fill(&WHITE)?;
        let mut chart = ChartBuilder::on(&area)
            .margin(16)
            .x_label_area_size(44)
            .y_label_area_size(62)
            .build_cartesian_2d(x.clone(), y)?;
        let mut mesh = chart.configure_mesh();
        mesh.x_desc(titles[0]).y_desc(titles[1]).y_labels(7).max_light_lines(0).label_style(("sans-serif", 15));
        mesh.x_label_formatter(&label).y_label_formatter(&label).draw()?;
        for ((name, points), colour) in series.iter().zip(COLOURS.into_iter().cycle()) {
            let drawn = match joined {
                true => chart.draw_series(LineSeries::new(points.iter().copied(), colour))?,
                false => chart.draw_series(points.iter().map(|&point| Circle::new(point, 1, colour.filled())))?,
            };
            drawn.label(name).legend(move |(x, y)| Circle::new((x + 8, y), 4, colour.filled()));
        }
        for &level in levels {
            chart.draw_series(LineSeries::new([(x.start, level), (x.end, level)], BLACK))?;
        }
        chart
            .configure_series_labels()
            .position(SeriesLabelPosition::UpperRight)
            .background_style(WHITE)
            .label_font(("sans-serif", 15))
            .draw()?;
        Ok(area.present()?)
    };
    draw(&mut svg).expect("drawing into memory");
    svg
}
