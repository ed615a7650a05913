//! One measured core of a sweep, and the limits that it may have to meet.

use crate::{Target, flow::synth};
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Point {
    pub index: u64,
    pub label: String,
    pub command: String,
    pub failure: Option<String>,
    pub method: Option<String>,
    pub latency: Option<usize>,
    pub interval: Option<usize>,
    /// The samples in each interval, if the request gives that.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub lanes: Option<usize>,
    pub error_bound_ulp: Option<f64>,
    pub max_error_ulp: Option<f64>,
    /// The largest error of any output, in its own unit rather than in ulps, so that widths compare.
    pub max_error: Option<f64>,
    pub synth: Option<synth::Report>,
    /// No other point of its accuracy and target is as good in logic, DSPs, RAMs, latency, interval and speed, and better in one.
    pub pareto: bool,
    /// The name and value of each swept option.
    #[serde(default)]
    pub options: Vec<(String, String)>,
    /// The formats and the bound. Shards that an older release wrote lack it.
    #[serde(default)]
    pub accuracy: Option<String>,
}

impl Point {
    pub(super) fn option(&self, name: &str) -> Option<&str> {
        self.options.iter().find(|(known, _)| known == name).map(|(_, value)| value.as_str())
    }

    pub(super) fn target(&self) -> Option<Target> {
        self.synth.as_ref().map(|report| report.target)
    }

    /// Among points of one accuracy the measured error is no merit, since all keep the same promise.
    pub(super) fn beats(&self, rival: &Point) -> bool {
        let counted = if self.accuracy.is_some() { 6 } else { 7 };
        let (own, other) = (&self.costs()[..counted], &rival.costs()[..counted]);
        self.is_usable() && own != other && own.iter().zip(other).all(|(a, b)| a <= b)
    }

    /// That of standard cells, logic cells where nextpnr packs them, or else LUTs.
    pub fn area(&self) -> Option<f64> {
        self.synth.as_ref().map(|report| report.area.unwrap_or(report.cells.unwrap_or(report.luts) as f64))
    }

    pub fn mhz(&self) -> Option<f64> {
        self.synth.as_ref()?.fmax_mhz
    }

    pub(super) fn is_usable(&self) -> bool {
        self.failure.is_none() && self.synth.as_ref().is_none_or(|report| report.fits != Some(false))
    }

    /// Lower is better in each.
    pub(super) fn costs(&self) -> [f64; 7] {
        let cycles = |count: Option<usize>| count.map(|count| count as f64);
        let per_sample = cycles(self.interval).map(|cycles| cycles / self.lanes.unwrap_or(1) as f64);
        let [dsps, rams] = [|it: &synth::Report| it.dsps, |it: &synth::Report| it.rams]
            .map(|count| Some(count(self.synth.as_ref()?) as f64));
        [self.area(), dsps, rams, cycles(self.latency), per_sample, self.mhz().map(|mhz| -mhz), self.max_error]
            .map(Option::unwrap_or_default)
    }

    /// The figures by name, for tables; empty where unknown.
    pub fn figures(&self) -> Vec<(&'static str, String)> {
        let text = |figure: Option<String>| figure.unwrap_or_default();
        let counted = |count: fn(&synth::Report) -> Option<u64>| {
            text(self.synth.as_ref().and_then(count).map(|count| count.to_string()))
        };
        vec![
            ("method", text(self.method.clone())),
            ("latency", text(self.latency.map(|cycles| cycles.to_string()))),
            ("interval", text(self.interval.map(|cycles| cycles.to_string()))),
            ("error_bound_ulp", text(self.error_bound_ulp.map(|ulps| format!("{ulps:.3}")))),
            ("max_error_ulp", text(self.max_error_ulp.map(|ulps| format!("{ulps:.3}")))),
            ("max_error", text(self.max_error.map(|error| format!("{error:.2e}")))),
            ("cells", counted(|report| report.cells)),
            ("luts", counted(|report| Some(report.luts))),
            ("ffs", counted(|report| Some(report.ffs))),
            ("rams", counted(|report| Some(report.rams))),
            ("dsps", counted(|report| Some(report.dsps))),
            ("fmax_mhz", text(self.mhz().map(|mhz| format!("{mhz:.1}")))),
            ("area", counted(|report| Some(report.area?.round() as u64))),
        ]
    }

    pub fn figures_in(&self, columns: &[&str]) -> Vec<String> {
        self.figures().into_iter().filter(|(name, _)| columns.contains(name)).map(|(_, figure)| figure).collect()
    }

    /// What keeps the point from being used.
    pub fn trouble(&self) -> Option<String> {
        let shortage = self.synth.as_ref().filter(|report| report.fits == Some(false));
        let too_large =
            shortage.map(|report| format!("does not fit the {}: {}", report.part, report.shortage.join(", ")));
        self.failure.as_ref().map(|failure| format!("failed: {failure}")).or(too_large)
    }
}

#[derive(clap::Args, Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[command(next_help_heading = "Limits; the smallest point within them is the best")]
pub(crate) struct Limits {
    /// At most this many LUTs
    #[arg(long, value_name = "N")]
    pub max_luts: Option<u64>,
    /// At most this many logic cells
    #[arg(long, value_name = "N")]
    pub max_cells: Option<u64>,
    /// At most this many flip-flops
    #[arg(long, value_name = "N")]
    pub max_ffs: Option<u64>,
    /// At least this Fmax
    #[arg(long, value_name = "F")]
    pub min_mhz: Option<f64>,
    /// At most this many cycles from sample to result
    #[arg(long, value_name = "N")]
    pub max_latency: Option<usize>,
    /// At most this many cycles between samples
    #[arg(long, value_name = "N")]
    pub max_interval: Option<usize>,
}

impl Limits {
    pub fn need_synthesis(&self) -> bool {
        Limits { max_latency: None, max_interval: None, ..*self } != Limits::default()
    }

    pub(super) fn admit(&self, point: &Point) -> bool {
        fn within<T: PartialOrd>(figure: Option<T>, most: Option<T>) -> bool {
            most.is_none_or(|most| figure.is_some_and(|figure| figure <= most))
        }
        let report = point.synth.as_ref();
        within(report.map(|report| report.luts), self.max_luts)
            && within(report.and_then(|report| report.cells), self.max_cells)
            && within(report.map(|report| report.ffs), self.max_ffs)
            && within(point.mhz().map(|mhz| -mhz), self.min_mhz.map(|mhz| -mhz))
            && within(point.latency, self.max_latency)
            && within(point.interval, self.max_interval)
    }
}
