//! What `auto` weighed, and why it took what it did.

use crate::spec::{Goal, Method};
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Choice {
    pub reason: String,
    /// The best plan of each method that meets the request, the smallest first.
    pub candidates: Vec<Weighed>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Weighed {
    pub method: Method,
    pub estimated_cells: usize,
}

impl Choice {
    pub(super) fn new(chosen: Method, goal: Goal, weighed: impl Iterator<Item = (Method, usize)>) -> Choice {
        let mut candidates: Vec<_> =
            weighed.map(|(method, estimated_cells)| Weighed { method, estimated_cells }).collect();
        candidates.sort_by_key(|it| (it.estimated_cells, it.method != chosen));
        let reason = match &candidates[..] {
            [_] => "the only method that was worth costing: the others do not serve this request, or are several times as large".to_owned(),
            _ if goal == Goal::Latency => "the shortest latency within twice the least area".to_owned(),
            _ if goal == Goal::Throughput => "the highest throughput within twice the least area".to_owned(),
            [smallest, ..] if smallest.method != chosen => format!("about as small as {}, and faster", smallest.method),
            _ => "the smallest that meets the bound".to_owned(),
        };
        Choice { reason, candidates }
    }

    /// Once a trial of every input has let a method's plan shrink to so many cells.
    pub(super) fn shrunk(self, method: Method, goal: Goal, cells: usize) -> Choice {
        let others = self.candidates.into_iter().filter(|it| it.method != method);
        Choice::new(method, goal, others.map(|it| (it.method, it.estimated_cells)).chain([(method, cells)]))
    }

    pub fn lines(&self, unit_of_area: &str) -> [String; 2] {
        let sizes: Vec<_> = self.candidates.iter().map(|it| format!("{} {}", it.method, it.estimated_cells)).collect();
        [format!("Chosen as {}.", self.reason), format!("Estimated {unit_of_area}: {}.", sizes.join(", "))]
    }
}
