//! Timing diagrams, as SVG.

use super::{chart::Style, render};
use serde_json::{Value, json};

const COLUMN: usize = 24;
const ROW: usize = 26;
const HIGH: usize = 16;

/// What a pin does in one column.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum State {
    Clock,
    Level(bool),
    /// A value that nothing may rely on.
    Unknown,
    /// A sample or its result, counted from 0; or one bit of a serial sample.
    Data {
        sample: usize,
        bit: Option<usize>,
    },
}

pub(crate) struct Column {
    /// One for each pin.
    pub states: Vec<State>,
    /// The number of the rising edge that ends the column.
    pub edge: Option<i64>,
    /// It stands for several cycles that are alike.
    pub is_break: bool,
}

/// An arrow between the ends of two columns.
pub(crate) struct Span {
    pub label: String,
    pub columns: [usize; 2],
}

fn row(name: &str, pin: usize, columns: &[Column], left: usize) -> Value {
    let (mut path, mut words, mut x) = (String::new(), Vec::new(), left);
    for run in columns.chunk_by(|a, b| a.states[pin] == b.states[pin] && a.states[pin] != State::Clock) {
        // A label stands before the first break, which would hide it.
        let room = run.iter().take_while(|column| !column.is_break).count() * COLUMN;
        let (width, half) = (run.len() * COLUMN, COLUMN / 2);
        let start = |y: usize| if x == left { format!("M{x} {y}") } else { format!("V{y}") };
        let outline = format!("M{x} {}l3-{0}h{}l3 {0}l-3 {0}h-{1}z", HIGH / 2, width - 6);
        match run[0].states[pin] {
            State::Clock => path += &format!("{}h{half}V{HIGH}h{half}V0", start(0)),
            State::Level(is_high) => path += &format!("{}h{width}", start(if is_high { 0 } else { HIGH })),
            State::Unknown => words.push(json!({"outline": outline, "label": null})),
            State::Data { sample, bit } => words.push(json!({
                "outline": outline, "x": (room > 0).then_some(x + room / 2), "label": char::from(b'A' + sample as u8), "bit": bit,
                "colour": Style::nth(sample, 3).colour,
            })),
        }
        x += width;
    }
    json!({"name": name, "path": path, "words": words})
}

/// A row for each pin, and below them one for each span. There may be three samples.
pub(crate) fn diagram(pins: &[String], columns: &[Column], spans: &[Span]) -> String {
    let labels = pins.iter().chain(spans.iter().map(|span| &span.label));
    let left = labels.map(String::len).max().unwrap_or(0) * 15 / 2 + 10;
    let end = |column: usize| left + (column + 1) * COLUMN;
    let numbered = || columns.iter().enumerate();
    let span = |span: &Span| json!({"label": span.label, "from": end(span.columns[0]), "to": end(span.columns[1])});
    let values = json!({
        "left": left, "pitch": ROW, "width": end(columns.len() - 1) + COLUMN / 2,
        "rows": pins.iter().enumerate().map(|(at, pin)| row(pin, at, columns, left)).collect::<Value>(),
        "edges": numbered().filter_map(|(at, column)| Some(json!([end(at), column.edge?]))).collect::<Value>(),
        "breaks": numbered().filter(|(_, column)| column.is_break).map(|(at, _)| end(at) - COLUMN / 2).collect::<Value>(),
        "spans": spans.iter().map(span).collect::<Value>(),
    });
    render("waveform.svg", &values)
}
