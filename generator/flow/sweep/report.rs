//! The points of a sweep: ranked, and merged from shards.

use super::{Limits, Point};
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
}
