use super::{
    Console, Verdict,
    table::{aligned, row},
};
use crate::{
    Target,
    flow::synth::{Effort, Report, synthesise},
};
use std::path::PathBuf;

/// Measure a core's area with Yosys and its Fmax with nextpnr
///
/// The core gets a register on every port, and those are counted. Exits with 1 if it does not fit the part.
#[derive(clap::Args)]
#[command(after_help = "Example:\n  shiftadd synth out/sincos16.json --target ice40 --seeds 3")]
pub(super) struct Synth {
    /// The NAME.json that generate wrote; NAME.v is read from beside it
    manifest: PathBuf,
    /// The family of FPGAs; xc7 gives area only [default: the core's own --target]
    #[arg(long, ignore_case = true)]
    target: Option<Target>,
    #[command(flatten)]
    effort: Effort,
}

fn text(report: &Report) -> Vec<String> {
    let mut rows: Vec<_> = report.cells.map(|cells| row!["  logic cells", cells]).into_iter().collect();
    rows.extend([
        row!["  LUTs", report.luts],
        row!["  flip-flops", report.ffs],
        row!["  carry cells", report.carries],
        row!["  RAM blocks", report.rams],
        row!["  DSP blocks", report.dsps],
    ]);
    if let Some(mhz) = report.fmax_mhz {
        rows.extend([row!["  Fmax", format!("{mhz} MHz")], row!["  critical path", report.critical_path.join(" -> ")]]);
    }
    let mut lines =
        [vec![format!("{} on the {}, with a register on every port:", report.name, report.part)], aligned(&rows)]
            .concat();
    if report.fits == Some(false) {
        lines.push(format!(
            "It does not fit: it needs {}. Try --arch iterative, or a larger target.",
            report.shortage.join(", ")
        ));
    }
    lines
}

impl Synth {
    pub fn run(self, console: &mut Console) -> Verdict {
        let report = synthesise(&self.manifest, self.target, self.effort)?;
        console.report(&report, || text(&report))?;
        Ok(report.fits != Some(false))
    }
}
