//! The charts of the HTML pages, as SVG that is legible at the width of a phone.

use super::render;
use plotters::coord::{ranged1d::Ranged, types::RangedCoordf64};
use serde::Serialize;
use serde_json::{Value, json};

/// The edges of the plotting area, in a picture of 380 by 290.
const ACROSS: [f64; 2] = [68.0, 356.0];
const UP: [f64; 2] = [244.0, 10.0];

/// Okabe and Ito's colours, which stay apart under each common kind of colour blindness, without their faint yellow.
const COLOURS: [&str; 7] = ["#0072b2", "#d55e00", "#009e73", "#000000", "#cc79a7", "#e69f00", "#56b4e9"];
const DASHES: [&str; 4] = ["none", "7 4", "1 4", "9 4 1 4"];

/// Outlines around the origin: circle, triangle, square, diamond, triangle on its tip, plus, star and hourglass.
pub(crate) const SHAPES: [&str; 8] = [
    "M-5 0a5 5 0 1 0 10 0a5 5 0 1 0-10 0z",
    "M0-6L6 4.5H-6z",
    "M-4.5-4.5h9v9h-9z",
    "M0-6.5L5.5 0L0 6.5L-5.5 0z",
    "M0 6L6-4.5H-6z",
    "M-2-6h4v4h4v4h-4v4h-4v-4h-4v-4h4z",
    "M0-7L2-2.5L6.5-2L3 1.5L4 6L0 3.5L-4 6L-3 1.5L-6.5-2L-2-2.5z",
    "M-5-5H5L-5 5H5z",
];

/// How one series is told from the others: never by hue alone.
#[derive(Clone, Debug, Serialize)]
pub(crate) struct Style {
    pub colour: String,
    pub dashes: &'static str,
    pub shape: &'static str,
    pub size: f64,
}

impl Style {
    pub fn plain() -> Style {
        Style { colour: "#59636e".to_owned(), dashes: DASHES[0], shape: SHAPES[0], size: 1.0 }
    }

    /// Of one series among `count`. More than there are colours take a ramp from dark blue to light orange.
    pub fn nth(at: usize, count: usize) -> Style {
        let blend = |(from, to): (usize, usize)| format!("{:02x}", (from * (count - 1 - at) + to * at) / (count - 1));
        let colour = match count <= COLOURS.len() {
            true => COLOURS[at].to_owned(),
            false => format!("#{}", [(0, 245), (30, 175), (130, 30)].map(blend).concat()),
        };
        Style { colour, dashes: DASHES[at % DASHES.len()], ..Style::plain() }
    }
}

pub(crate) struct Axis {
    title: String,
    ends: [f64; 2],
    is_logarithmic: bool,
}

/// The least and the greatest of some values.
pub(crate) fn extent(values: impl IntoIterator<Item = f64>) -> [f64; 2] {
    let widened = |[low, high]: [f64; 2], value: f64| [low.min(value), high.max(value)];
    values.into_iter().fold([f64::INFINITY, f64::NEG_INFINITY], widened)
}

/// A number in at most six digits.
pub(crate) fn short(value: f64) -> String {
    let rounded: f64 = format!("{value:.5e}").parse().unwrap_or(value);
    if rounded == 0.0 || (1e-3..1e5).contains(&rounded.abs()) {
        (rounded + 0.0).to_string()
    } else {
        format!("{rounded:e}")
    }
}

impl Axis {
    /// With a margin beyond each end.
    pub fn linear(title: &str, [low, high]: [f64; 2]) -> Axis {
        let [low, high] = if low <= high { [low, high] } else { [0.0; 2] }.map(|end: f64| end.clamp(-1e300, 1e300));
        // Labels of six digits must differ.
        let margin = ((high - low) * 0.05).max(low.abs() * 1e-4);
        let margin = if margin > 1e-300 { margin } else { 1.0 };
        Axis { title: title.to_owned(), ends: [low - margin, high + margin], is_logarithmic: false }
    }

    /// For positive values. It spans enough to hold two ticks.
    pub fn logarithmic(title: &str, ends: [f64; 2]) -> Axis {
        let [low, high] = ends.map(libm::log10);
        let margin = ((high - low) * 0.05).max((0.8 - (high - low)) / 2.0);
        Axis { title: title.to_owned(), ends: [low - margin, high + margin], is_logarithmic: true }
    }

    fn place(&self, value: f64, [from, to]: [f64; 2]) -> f64 {
        let position = if self.is_logarithmic { libm::log10(value) } else { value };
        ((from + (to - from) * (position - self.ends[0]) / (self.ends[1] - self.ends[0])) * 10.0).round() / 10.0
    }

    fn at_most(&self, count: usize) -> Vec<f64> {
        let [low, high] = self.ends;
        if !self.is_logarithmic {
            // Ticks are chosen on a span near 1, where the library is exact.
            let unit = libm::exp10(libm::log10(high - low).floor());
            let ticks = RangedCoordf64::from(low / unit..high / unit).key_points(count);
            return ticks.into_iter().map(|tick| (tick * 1e3).round() / 1e3 * unit).collect();
        }
        let ticks = |(factors, step): (&[f64], usize)| -> Vec<f64> {
            let decades = (low.floor() as i32..=high as i32).filter(|decade| decade % step as i32 == 0);
            let all = decades.flat_map(|decade| factors.iter().map(move |factor| factor * libm::exp10(decade.into())));
            all.filter(|&tick| (low..=high).contains(&libm::log10(tick))).collect()
        };
        let finer = [(&[1.0, 2.0, 5.0][..], 1), (&[1.0, 3.0], 1)];
        let mut choices = finer.into_iter().chain((1..1000).map(|step| (&[1.0][..], step))).map(ticks);
        choices.find(|ticks| ticks.len() <= count).unwrap_or_default()
    }

    fn ticks(&self, pixels: [f64; 2]) -> Vec<(f64, String)> {
        let labelled =
            |count| self.at_most(count).into_iter().map(|tick| (self.place(tick, pixels), short(tick))).collect();
        let room = |label: &String| if pixels == UP { 24.0 } else { 8.0 * label.len() as f64 + 8.0 };
        let are_apart = |ticks: &Vec<(f64, String)>| {
            ticks.windows(2).all(|pair| (pair[1].0 - pair[0].0).abs() >= (room(&pair[0].1) + room(&pair[1].1)) / 2.0)
        };
        (2..=8).rev().map(labelled).find(are_apart).unwrap_or_default()
    }
}

/// A point that can be told from the others, and followed.
#[derive(Serialize)]
pub(crate) struct Mark {
    pub style: Style,
    pub is_filled: bool,
    pub title: String,
    /// The id of the element that a click goes to.
    pub link: String,
    pub class: String,
}

pub(crate) struct Chart {
    across: Axis,
    up: Axis,
    lines: Vec<Value>,
    dots: Vec<[f64; 2]>,
    marks: Vec<Value>,
}

impl Chart {
    pub fn new(across: Axis, up: Axis) -> Chart {
        Chart { across, up, lines: Vec::new(), dots: Vec::new(), marks: Vec::new() }
    }

    fn place(&self, [x, y]: [f64; 2]) -> [f64; 2] {
        [self.across.place(x, ACROSS), self.up.place(y, UP)]
    }

    /// A line through some points, with a gap at each `None`.
    pub fn line(&mut self, points: impl IntoIterator<Item = Option<[f64; 2]>>, style: &Style, class: &str) {
        let (mut path, mut is_down) = (String::new(), false);
        for point in points {
            if let Some([x, y]) = point.map(|point| self.place(point)) {
                path += &if is_down { format!("L{x} {y}") } else { format!("M{x} {y}h0") };
            }
            is_down = point.is_some();
        }
        self.lines.push(json!({"path": path, "style": style, "class": class}));
    }

    /// One of a cloud.
    pub fn dot(&mut self, point: [f64; 2]) {
        self.dots.push(self.place(point));
    }

    pub fn mark(&mut self, point: [f64; 2], mark: &Mark) {
        self.marks.push(json!([self.place(point), mark]));
    }

    pub fn svg(&self) -> String {
        let axis = |axis: &Axis, pixels| json!({"title": axis.title, "ticks": axis.ticks(pixels), "from": pixels[0], "to": pixels[1]});
        let (across, up) = (axis(&self.across, ACROSS), axis(&self.up, UP));
        let values = json!({"across": across, "up": up, "lines": self.lines, "dots": self.dots, "marks": self.marks});
        render("chart.svg", &values)
    }
}
