use super::{Console, Verdict};
use crate::{
    files::read_report,
    flow::{sweep, verify},
    product::Manifest,
};
use anyhow::{Result, anyhow, bail};
use serde::de::DeserializeOwned;
use std::path::PathBuf;

/// Join the shards of a sweep, or the reports of a sharded verify
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  shiftadd merge sweep/shard-*-of-8.json --dir sweep
  shiftadd merge out/polar16.shard-*-of-16.json --certificate out/polar16.json")]
pub(super) struct Merge {
    /// Every shard's JSON report, once
    #[arg(required = true, value_name = "SHARD")]
    shards: Vec<PathBuf>,
    /// Where a sweep's reports go
    #[arg(long, default_value = "sweep")]
    dir: PathBuf,
    /// Write the certificate of a verify beside this manifest
    #[arg(long, value_name = "MANIFEST")]
    certificate: Option<PathBuf>,
}

impl Merge {
    pub fn run(self, console: &mut Console) -> Verdict {
        if read_report(&self.shards[0])?.get("points").is_some() {
            if self.certificate.is_some() {
                bail!("these are shards of a sweep, which gets no certificate; drop --certificate");
            }
            return super::sweep::publish(&sweep::Report::merge(self.read("sweep")?)?, &self.dir, console);
        }
        let manifest = self.certificate.as_deref().map(Manifest::load).transpose()?.map(|(manifest, _)| manifest);
        let report = verify::Report::merge(self.read("verify --json")?)?;
        super::verify::publish(&report, manifest.as_ref().zip(self.certificate.as_deref()), console)
    }

    fn read<Report: DeserializeOwned>(&self, command: &str) -> Result<Vec<Report>> {
        let read = |path: &PathBuf| {
            serde_json::from_value(read_report(path)?)
                .map_err(|cause| anyhow!("{} is not a report of `{command}`: {cause}", path.display()))
        };
        self.shards.iter().map(read).collect()
    }
}
