//! The points of a sweep: ranked, and merged from shards.

use super::{Limits, Point};
use crate::{
    error::{Result, refuse},
    flow::Shard,
};
use serde::{Deserialize, Serialize};
use std::collections::{BTreeMap, BTreeSet};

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

/// The points that compete with each other: those of one accuracy on one target.
pub(crate) struct Contest<'a> {
    pub title: String,
    pub points: Vec<&'a Point>,
    /// The smallest within the limits, if any were given.
    pub best: Option<&'a Point>,
}

/// Points that agree in a key, in the order in which the keys first appear.
pub(super) fn grouped<'a, K: Ord>(
    points: impl Iterator<Item = &'a Point>,
    key: impl Fn(&'a Point) -> K,
) -> Vec<Vec<&'a Point>> {
    let mut groups: BTreeMap<K, Vec<&Point>> = BTreeMap::new();
    points.for_each(|point| groups.entry(key(point)).or_default().push(point));
    let mut groups: Vec<_> = groups.into_values().collect();
    groups.sort_by_key(|group| group[0].index);
    groups
}

impl Report {
    pub(super) fn ranked(mut self) -> Report {
        let mut front = BTreeSet::new();
        for Contest { points, .. } in self.contests() {
            let wins = |point: &&&Point| point.is_usable() && !points.iter().any(|rival| rival.beats(point));
            front.extend(points.iter().filter(wins).map(|point| point.index));
        }
        self.points.iter_mut().for_each(|point| point.pareto = front.contains(&point.index));
        self.best = self.smallest(self.points.iter()).map(|point| point.index);
        self
    }

    fn smallest<'a>(&self, points: impl Iterator<Item = &'a Point>) -> Option<&'a Point> {
        let admitted = points.filter(|point| self.has_limits() && point.is_usable() && self.limits.admit(point));
        admitted.min_by(|a, b| a.costs().partial_cmp(&b.costs()).unwrap_or(std::cmp::Ordering::Equal))
    }

    /// Every point is in one. Those that failed come last, together.
    pub fn contests(&self) -> Vec<Contest<'_>> {
        let names_target = self.points.iter().any(|point| point.option("target").is_some());
        let mut groups =
            grouped(self.points.iter(), |point| point.failure.is_none().then(|| (&point.accuracy, point.target())));
        groups.sort_by_key(|points| points[0].failure.is_some());
        let title = |point: &Point| {
            let target =
                point.target().filter(|_| names_target).map(|target| format!("; {target}")).unwrap_or_default();
            let accuracy = point.accuracy.as_deref().unwrap_or("any accuracy");
            if point.failure.is_some() { "failed".to_owned() } else { format!("{accuracy}{target}") }
        };
        let contests = groups.into_iter();
        contests
            .map(|points| Contest { title: title(points[0]), best: self.smallest(points.iter().copied()), points })
            .collect()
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
