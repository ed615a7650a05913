//! The points of a sweep: ranked, merged from shards, and written out.

use super::{Limits, Point, page};
use crate::{
    error::{Result, refuse},
    flow::Shard,
};
use serde::{Deserialize, Serialize};

#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct Report {
    pub function: String,
    pub shard: Shard,
    /// A digest of the jobs and settings: equal in all shards of one sweep.
    pub run: String,
    pub limits: Limits,
    /// The index of the smallest point within the limits, if any were given.
    pub best: Option<u64>,
    pub points: Vec<Point>,
}

impl Report {
    pub(super) fn ranked(mut self) -> Report {
        let target = |point: &Point| point.synth.as_ref().map(|report| report.target);
        let rivals: Vec<_> =
            self.points.iter().filter(|point| point.is_usable()).map(|point| (target(point), point.costs())).collect();
        for point in &mut self.points {
            let own = point.costs();
            let beats = |(family, rival): &(_, [f64; 5])| {
                *family == target(point) && *rival != own && rival.iter().zip(own).all(|(a, b)| *a <= b)
            };
            point.pareto = point.is_usable() && !rivals.iter().any(beats);
        }
        let admitted =
            self.points.iter().filter(|point| self.has_limits() && point.is_usable() && self.limits.admit(point));
        self.best = admitted
            .min_by(|a, b| a.costs().partial_cmp(&b.costs()).unwrap_or(std::cmp::Ordering::Equal))
            .map(|point| point.index);
        self
    }

    pub fn has_limits(&self) -> bool {
        self.limits != Limits::default()
    }

    /// The report of a whole sweep, from those of its shards.
    pub fn merge(mut shards: Vec<Report>) -> Result<Report> {
        if shards.iter().any(|shard| shard.run != shards[0].run) {
            refuse!("these reports are of different sweeps; merge the shards of one");
        }
        Shard::check_complete(&shards.iter().map(|report| report.shard).collect::<Vec<_>>())?;
        let mut points: Vec<Point> = shards.iter_mut().flat_map(|shard| shard.points.drain(..)).collect();
        points.sort_by_key(|point| point.index);
        Ok(Report { shard: Shard::WHOLE, points, ..shards.remove(0) }.ranked())
    }

    /// The names of the figures that some point has.
    pub fn columns(&self) -> Vec<&'static str> {
        let names = Point::default().figures().into_iter().enumerate();
        let shown =
            |at: usize| self.points.iter().any(|point| !["", "0"].contains(&point.figures()[at].1.as_str())) || at == 1;
        names.filter(|&(at, _)| shown(at)).map(|(_, (name, _))| name).collect()
    }

    /// A shard gives only its JSON, to be merged.
    pub fn files(&self) -> Vec<(String, String)> {
        let json = serde_json::to_string_pretty(self).expect("plain data") + "\n";
        match self.shard {
            Shard::WHOLE => vec![
                ("sweep.json".into(), json),
                ("sweep.csv".into(), self.csv()),
                ("sweep.html".into(), page::html(self)),
            ],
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
