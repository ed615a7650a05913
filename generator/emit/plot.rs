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
