use super::{
    Console, Verdict,
    table::{aligned, row},
};
use crate::flow::{
    Shard,
    verify::{Options, Report, verify},
};
use std::path::PathBuf;

/// Run a core's Verilog or VHDL against the model, and the model against the exact function
///
/// Tries every input up to 20 input bits, otherwise corner cases and seeded random inputs, with gaps, back-pressure,
/// resets in mid-flight and a random initial state. Exits with 1 on any difference or broken bound.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  shiftadd verify out/sincos16.json
  shiftadd verify out/sincos16.json --hdl vhdl
  shiftadd verify out/polar16.json --vectors 1000000 --seed 7
  shiftadd verify out/sincos16.json --vectors 200 --trace wave.vcd")]
pub(super) struct Verify {
    /// The NAME.json that generate wrote; NAME.v or NAME.vhd is read from beside it
    manifest: PathBuf,
    #[command(flatten)]
    options: Options,
}

impl Verify {
    pub fn run(self, console: &mut Console) -> Verdict {
        let trace = self.options.trace_file(&self.manifest);
        if let Some(path) = trace
            .as_ref()
            .filter(|path| path.extension().is_some_and(|ending| ending == "json" || ending == "v" || ending == "vhd"))
        {
            anyhow::bail!("--trace would put a waveform in {}; name a .vcd file", path.display());
        }
        print(&verify(&self.manifest, &self.options)?, console)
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
        let hdl = report.hdl.title();
        let verdict =
            format!("PASSED {name}: the {hdl} matches the model on {scope}, within the bound of {error_bound_ulp} ulp");
        let spectrum = report
            .sfdr_db
            .zip(report.spectrum.as_ref())
            .map(|(sfdr, file)| format!("SFDR {sfdr} dB; the spectrum is in {file}"));
        aligned(&rows)
            .into_iter()
            .chain(spectrum)
            .chain(report.balance.as_ref().map(ToString::to_string))
            .chain([verdict])
            .collect()
    })?;
    Ok(report.passed)
}
