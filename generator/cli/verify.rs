use super::{
    Console, Verdict,
    table::{aligned, row},
};
use crate::flow::{
    Shard,
    verify::{Options, Report, verify},
};
use std::{path::PathBuf, time::Duration};

/// Run a core's Verilog under Verilator against the model, and the model against the exact function
///
/// Tries every input up to 20 input bits, otherwise corner cases and seeded random inputs, with gaps, back-pressure,
/// resets in mid-flight and a random initial state. Exits with 1 on any difference or broken bound.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  shiftadd verify out/sincos16.json
  shiftadd verify out/polar16.json --vectors 1000000 --seed 7
  shiftadd verify out/sincos16.json --vectors 200 --trace wave.vcd")]
pub(super) struct Verify {
    /// The NAME.json that generate wrote; NAME.v is read from beside it
    manifest: PathBuf,
    /// Try every input, up to 40 input bits
    #[arg(long, conflicts_with_all = ["vectors", "file"])]
    exhaustive: bool,
    /// Try at most this many inputs [default: all up to 20 bits, otherwise 100000]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..), conflicts_with = "file")]
    vectors: Option<u64>,
    /// Try the samples of a CSV file or of columns of text
    #[arg(long, value_name = "FILE")]
    file: Option<PathBuf>,
    /// Seed of the random inputs, gaps and initial state
    #[arg(long, default_value_t = 1)]
    seed: u32,
    /// Write a VCD waveform [default: NAME.vcd beside the manifest]
    #[arg(long, value_name = "FILE", num_args = 0..=1)]
    trace: Option<Option<PathBuf>>,
    /// Check only share I of N, counted from 1; `shiftadd merge` joins the --json reports
    #[arg(long, value_name = "I/N", default_value = "1/1")]
    shard: Shard,
    /// Seconds after which a step of the build is stopped
    #[arg(long, value_name = "SECONDS", default_value_t = 900)]
    timeout: u32,
}

impl Verify {
    pub fn run(self, console: &mut Console) -> Verdict {
        let Verify { manifest, exhaustive, vectors, file, seed, trace, shard, timeout } = self;
        let trace = trace.map(|path| path.unwrap_or_else(|| manifest.with_extension("vcd")));
        if let Some(path) =
            trace.as_ref().filter(|path| path.extension().is_some_and(|ending| ending == "json" || ending == "v"))
        {
            anyhow::bail!("--trace would put a waveform in {}; name a .vcd file", path.display());
        }
        let options =
            Options { exhaustive, vectors, file, seed, shard, trace, timeout: Duration::from_secs(timeout.into()) };
        print(&verify(&manifest, &options)?, console)
    }
}

pub(super) fn print(report: &Report, console: &mut Console) -> Verdict {
    console.report(report, || {
        let Report { name, vectors, shard, error_bound_ulp, .. } = report;
        if let Some(failure) = &report.failure {
            return vec![format!("FAILED {name}, after {vectors} inputs: {failure}")];
        }
        let scope = match *shard {
            Shard::WHOLE if report.exhaustive => format!("all {vectors} inputs"),
            Shard::WHOLE => format!("{vectors} inputs"),
            Shard { index, count } => format!("the {vectors} inputs of shard {index}/{count}"),
        };
        let mut rows = vec![row!["output", "max ulp", "rms ulp", "mean ulp", "worst input"]];
        rows.extend(report.outputs.iter().map(|errors| {
            let [max, rms] = [errors.max_ulp, errors.rms_ulp].map(|figure| format!("{figure:.4}"));
            row![errors.name, max, rms, format!("{:+.4}", errors.mean_ulp), errors.worst_input]
        }));
        let verdict = format!(
            "PASSED {name}: the Verilog matches the model on {scope}, within the bound of {error_bound_ulp} ulp"
        );
        let spectrum = report
            .sfdr_db
            .zip(report.spectrum.as_ref())
            .map(|(sfdr, file)| format!("SFDR {sfdr} dB; the spectrum is in {file}"));
        aligned(&rows).into_iter().chain(spectrum).chain([verdict]).collect()
    })?;
    Ok(report.passed)
}
