//! A sweep as one self-contained HTML page.

use super::{Point, Report};
use crate::emit::{
    plot::{Axis, Dot, pareto},
    render,
};
use serde_json::json;

type Measure = (Axis, fn(&Point) -> Option<f64>);

const fn axis(title: &'static str, logarithmic: bool, higher_is_better: bool) -> Axis {
    Axis { title, logarithmic, higher_is_better }
}

const AREA: Measure = (axis("area (logic cells; LUTs on xc7)", false, false), Point::area);
const LATENCY: Measure = (axis("latency (cycles)", false, false), |point| point.latency.map(|cycles| cycles as f64));
const SPEED: Measure = (axis("Fmax (MHz)", false, true), Point::mhz);
const ERROR: Measure = (axis("measured error", true, false), |point| point.max_error.filter(|&error| error > 0.0));

fn plot(report: &Report, (across, x): &Measure, (up, y): &Measure) -> Option<String> {
    let dot = |point: &Point| {
        Some(Dot { x: x(point)?, y: y(point)?, title: point.label.clone(), link: format!("point{}", point.index) })
    };
    let dots: Vec<Dot> = report.points.iter().filter(|point| point.is_usable()).filter_map(dot).collect();
    (!dots.is_empty()).then(|| pareto(across, up, &dots))
}

pub(super) fn html(report: &Report) -> String {
    let mut plots: Vec<String> =
        [LATENCY, SPEED, ERROR].iter().filter_map(|across| plot(report, across, &AREA)).collect();
    if plots.is_empty() {
        plots.extend(plot(report, &ERROR, &LATENCY));
    }
    let columns = report.columns();
    let row = |point: &Point| {
        json!({
            "index": point.index, "label": point.label, "pareto": point.pareto, "command": point.command,
            "trouble": point.trouble(), "figures": point.figures_in(&columns),
        })
    };
    let best = report.points.iter().find(|point| report.best == Some(point.index)).map(|point| &point.command);
    let rows: Vec<_> = report.points.iter().map(row).collect();
    render(
        "sweep.html",
        &json!({"function": report.function, "plots": plots, "columns": columns, "rows": rows, "best": best}),
    )
}
