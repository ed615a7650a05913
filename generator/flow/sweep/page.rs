//! A sweep as one self-contained HTML page.

use super::{
    Point, Report,
    legend::Legend,
    report::{Contest, grouped},
};
use crate::emit::{
    chart::{Axis, Chart, Mark, Style, extent},
    render,
};
use serde_json::{Value, json};

#[derive(Clone, Copy, PartialEq)]
enum Figure {
    Area,
    Latency,
    Interval,
    Speed,
    Error,
}

impl Figure {
    fn of(self, point: &Point) -> Option<f64> {
        match self {
            Figure::Area => point.area(),
            Figure::Latency => point.latency.map(|cycles| cycles as f64),
            Figure::Interval => point.interval.map(|cycles| cycles as f64),
            Figure::Speed => point.mhz(),
            Figure::Error => point.max_error.filter(|error| error.is_normal()),
        }
    }

    /// From zero, unless that would crowd the small values together.
    fn axis(self, points: &[&Point]) -> Axis {
        let has_cells = points.iter().any(|point| point.synth.as_ref().is_some_and(|report| report.cells.is_some()));
        let title = match self {
            Figure::Area if has_cells => "area (logic cells)",
            Figure::Area => "area (LUTs)",
            Figure::Latency => "latency (cycles)",
            Figure::Interval => "interval (cycles)",
            Figure::Speed => "Fmax (MHz)",
            Figure::Error => "largest measured error",
        };
        match extent(points.iter().filter_map(|point| self.of(point))) {
            [low, high] if self == Figure::Error || low > 0.0 && high > 20.0 * low => {
                Axis::logarithmic(title, [low, high])
            }
            // Far enough that the ticks are whole numbers.
            [_, high] => Axis::linear(title, [0.0, high.max(4.0)]),
        }
    }
}

/// The edge of all that some points beat, from the best point in `across` to the lowest.
fn staircase(mut places: Vec<[f64; 2]>, across: Figure) -> Vec<[f64; 2]> {
    let cost = |[x, y]: [f64; 2]| (if across == Figure::Speed { -x } else { x }, y);
    places.sort_by(|a, b| cost(*a).partial_cmp(&cost(*b)).expect("finite figures"));
    let mut corners: Vec<[f64; 2]> = Vec::new();
    for [x, y] in places {
        match corners.last() {
            None => corners.push([x, y]),
            Some(&[_, lowest]) if y < lowest => corners.extend([[x, lowest], [x, y]]),
            Some(_) => {}
        }
    }
    corners
}

fn chart(points: &[&Point], legend: &Legend, across: Figure, up: Figure) -> Option<String> {
    let place = |point: &Point| Some([across.of(point)?, up.of(point)?]);
    let mut points: Vec<&Point> = points.iter().copied().filter(|point| place(point).is_some()).collect();
    points.first()?;
    let mut chart = Chart::new(across.axis(&points), up.axis(&points));
    let places = |points: &[&Point]| points.iter().filter_map(|point| place(point)).collect::<Vec<_>>();
    if across != Figure::Error {
        for rivals in grouped(points.iter().copied(), |point| &point.accuracy) {
            let (corners, class) = (staircase(places(&rivals), across), format!("front {}", legend.classes(&rivals)));
            chart.line(corners.into_iter().map(Some), &legend.line_style(&rivals), &class);
        }
    } else if let Some(leading) = legend.leading() {
        let others =
            |point: &Point| point.options.iter().filter(|(name, _)| name != leading).cloned().collect::<Vec<_>>();
        for series in grouped(points.iter().copied(), others) {
            let (style, class) = (Style { size: 0.4, ..Style::plain() }, format!("series {}", legend.classes(&series)));
            chart.line(places(&series).into_iter().map(Some), &style, &class);
        }
    }
    // Small marks lie on top, where they can be clicked.
    points.sort_by(|a, b| legend.style(b).size.total_cmp(&legend.style(a).size));
    for point in points {
        let (style, class, link) = (legend.style(point), legend.classes(&[point]), format!("point{}", point.index));
        chart.mark(place(point)?, &Mark { style, is_filled: point.pareto, title: point.label.clone(), link, class });
    }
    Some(chart.svg())
}

/// The charts of one target's points.
fn panel(points: &[&Point], legend: &Legend) -> Value {
    let intervals_differ = points.iter().any(|point| point.interval != points[0].interval);
    let target = points[0].target();
    let up = if target.is_some() { Figure::Area } else { Figure::Latency };
    let figures = [Figure::Latency, Figure::Interval, Figure::Speed, Figure::Error].into_iter();
    let shown = figures.filter(|&across| across != up && (across != Figure::Interval || intervals_differ));
    json!({"target": target, "charts": shown.filter_map(|across| chart(points, legend, across, up)).collect::<Value>()})
}

pub(super) fn html(report: &Report) -> String {
    let usable: Vec<&Point> = report.points.iter().filter(|point| point.is_usable()).collect();
    let (legend, columns) = (Legend::new(&usable), report.columns());
    let contest = |contest: &Contest| {
        let row = |point: &&Point| {
            json!({
                "index": point.index, "label": point.label, "pareto": point.pareto, "command": point.command,
                "trouble": point.trouble(), "figures": point.figures_in(&columns), "style": legend.style(point),
                "is_best": contest.best.is_some_and(|best| best.index == point.index),
            })
        };
        json!({"title": contest.title.replace("->", "→"), "rows": contest.points.iter().map(row).collect::<Value>()})
    };
    let targets = grouped(usable.iter().copied(), Point::target);
    let values = json!({
        "function": report.function, "count": report.points.len(), "columns": columns,
        "legend": legend.rows(), "leading": legend.leading(),
        "panels": targets.iter().map(|points| panel(points, &legend)).collect::<Value>(),
        "contests": report.contests().iter().map(contest).collect::<Value>(),
        "best": report.points.iter().find(|point| report.best == Some(point.index)).map(|point| &point.command),
    });
    render("sweep.html", &values)
}
