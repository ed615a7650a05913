//! A sweep as JSON, as CSV and as one self-contained HTML page.

use super::{Point, Report};
use crate::emit::{
    plot::{Axis, Dot, pareto},
    render,
};
use crate::flow::Shard;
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

fn html(report: &Report) -> String {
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

impl Report {
    /// A shard gives only its JSON, to be merged.
    pub fn files(&self) -> Vec<(String, String)> {
        let json = serde_json::to_string_pretty(self).expect("plain data") + "\n";
        match self.shard {
            Shard::WHOLE => {
                vec![("sweep.json".into(), json), ("sweep.csv".into(), self.csv()), ("sweep.html".into(), html(self))]
            }
            Shard { index, count } => vec![(format!("shard-{index}-of-{count}.json"), json)],
        }
    }

    fn csv(&self) -> String {
        // A spreadsheet would take a cell that starts with one of these for a formula.
        let as_text =
            |cell: String| if cell.starts_with(['=', '+', '-', '@', '\t', '\r']) { format!("'{cell}") } else { cell };
        let cells = |point: &Point| {
            let verdicts = [("pareto", point.pareto), ("best", self.best == Some(point.index))]
                .map(|(name, is)| (name, is.to_string()));
            let texts = [("trouble", point.trouble().unwrap_or_default()), ("command", point.command.clone())];
            [&[("point", point.label.clone())][..], &point.figures(), &verdicts, &texts].concat()
        };
        let mut writer = csv::Writer::from_writer(Vec::new());
        let header: Vec<String> = cells(&Point::default()).into_iter().map(|(name, _)| name.to_owned()).collect();
        let rows = self.points.iter().map(|point| cells(point).into_iter().map(|(_, cell)| as_text(cell)).collect());
        std::iter::once(header)
            .chain(rows)
            .for_each(|row: Vec<String>| writer.write_record(row).expect("writing to memory"));
        String::from_utf8(writer.into_inner().expect("writing to memory")).expect("text")
    }
}
