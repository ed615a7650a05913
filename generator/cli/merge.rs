use super::{Console, Verdict};
use crate::{
    files::read_report,
    flow::{sweep, verify},
};
use anyhow::{Result, anyhow};
use serde::de::DeserializeOwned;
use std::path::PathBuf;

/// Join the shards of a sweep, or the --json reports of a sharded verify
#[derive(clap::Args)]
#[command(after_help = "Example:\n  shiftadd merge sweep/shard-*-of-8.json --dir sweep")]
pub(super) struct Merge {
    /// Every shard's JSON report, once
    #[arg(required = true, value_name = "SHARD")]
    shards: Vec<PathBuf>,
    /// Where a sweep's reports go
    #[arg(long, default_value = "sweep")]
    dir: PathBuf,
}

impl Merge {
    pub fn run(self, console: &mut Console) -> Verdict {
        if read_report(&self.shards[0])?.get("points").is_some() {
            return super::sweep::publish(&sweep::Report::merge(self.read("sweep")?)?, &self.dir, console);
        }
        super::verify::print(&verify::Report::merge(self.read("verify --json")?)?, console)
    }

    fn read<Report: DeserializeOwned>(&self, command: &str) -> Result<Vec<Report>> {
        let read = |path: &PathBuf| {
            serde_json::from_value(read_report(path)?)
                .map_err(|cause| anyhow!("{} is not a report of `{command}`: {cause}", path.display()))
        };
        self.shards.iter().map(read).collect()
    }
}
