//! What `verify` found.

use super::super::{Shard, formal::Proofs, harness::Hdl, spectrum::Balance, statistics::Errors};
use crate::error::{Result, refuse};
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Report {
    pub name: String,
    #[serde(default)]
    pub hdl: Hdl,
    /// If that ran in place of the text.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub netlist: Option<crate::flow::netlist::Netlist>,
    /// Of the Verilog or VHDL file.
    #[serde(default)]
    pub sha256: String,
    /// A digest of all that the manifest promises.
    #[serde(default)]
    pub promises: String,
    pub passed: bool,
    pub failure: Option<String>,
    pub vectors: u64,
    /// Whether the shards together try every input.
    pub exhaustive: bool,
    #[serde(default)]
    pub seed: u32,
    /// The file of samples, if they came from one.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub samples: Option<String>,
    pub shard: Shard,
    /// A digest of the core's text, the plan and the choice of inputs: equal in all shards of one run.
    pub run: String,
    pub error_bound_ulp: f64,
    pub max_error_ulp: f64,
    pub outputs: Vec<Errors>,
    /// For an oscillator: its spurious-free dynamic range, and the file that shows its spectrum.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub sfdr_db: Option<f64>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub spectrum: Option<String>,
    /// For an oscillator with `--symmetric`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub balance: Option<Balance>,
    /// The versions of all that took part in the simulation.
    #[serde(default)]
    pub tools: Vec<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub formal: Option<Proofs>,
}

impl Report {
    pub(super) fn concluded(mut self) -> Report {
        self.passed = self.failure.is_none();
        self.max_error_ulp = self.outputs.iter().map(|errors| errors.max_ulp).fold(0.0, f64::max);
        self
    }

    /// Whether there was a simulation, and not only a proof.
    pub fn is_simulated(&self) -> bool {
        !self.outputs.is_empty()
    }

    pub(super) fn add(&mut self, vectors: u64, outputs: Vec<Errors>) {
        self.vectors += vectors;
        self.outputs.iter_mut().zip(outputs).for_each(|(sum, part)| sum.merge(part));
    }

    pub(super) fn add_tools(&mut self, tools: Vec<String>) {
        for tool in tools {
            self.tools.extend((!self.tools.contains(&tool)).then_some(tool));
        }
    }

    /// The report of a whole run, from those of its shards.
    pub fn merge(mut shards: Vec<Report>) -> Result<Report> {
        let first = &shards[0];
        if let Some(other) = shards.iter().find(|shard| shard.sha256 != first.sha256) {
            let [first, other] = [first, other].map(|Report { shard, name, hdl, sha256, .. }| {
                format!("shard {}/{} checked {} with SHA-256 {sha256:.12}", shard.index, shard.count, hdl.file(name))
            });
            refuse!("these reports are of different files: {first}, but {other}; run all shards on one file");
        }
        if shards.iter().any(|shard| shard.run != first.run) {
            refuse!("these reports are of different cores, seeds or inputs; merge the shards of one run");
        }
        Shard::check_complete(&shards.iter().map(|report| report.shard).collect::<Vec<_>>())?;
        shards.sort_by_key(|report| report.shard.index);
        let mut whole = Report { shard: Shard::WHOLE, ..shards.remove(0) };
        for shard in shards {
            whole.failure = whole.failure.or(shard.failure);
            whole.add(shard.vectors, shard.outputs);
            whole.add_tools(shard.tools);
        }
        if whole.vectors == 0 && whole.failure.is_none() {
            refuse!("these shards had no sample between them, so nothing was checked");
        }
        Ok(whole.concluded())
    }
}
