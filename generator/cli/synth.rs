use super::{
    Console, Verdict,
    table::{aligned, row},
};
use crate::{
    Target,
    dsl::{Owner, Part},
    flow::{
        breakdown::Share,
        synth::{Effort, Report, synthesise},
    },
};
use std::path::PathBuf;

/// Measure a core's area with Yosys, and its Fmax with nextpnr or OpenSTA
///
/// The core gets a register on every port, and those are counted. Exits with 1 if it does not fit the part.
#[derive(clap::Args)]
#[command(after_help = "Example:\n  shiftadd synth out/sincos16.json --target ice40 --seeds 3")]
pub(super) struct Synth {
    /// The NAME.json that generate wrote; NAME.v is read from beside it
    manifest: PathBuf,
    /// The family of devices; xc7 gives area only [default: the core's own --target]
    #[arg(long, ignore_case = true)]
    target: Option<Target>,
    #[command(flatten)]
    effort: Effort,
}

fn logic(report: &Report) -> &'static str {
    if report.area.is_some() { "gates" } else { "LUTs" }
}

/// The columns that are not all zero, and each part's share of the area.
fn by_part(report: &Report) -> Vec<String> {
    let counts = |it: &Share| [it.cells.unwrap_or(0), it.luts, it.ffs, it.carries, it.rams, it.dsps];
    let titles = ["cells", logic(report), "flip-flops", "carries", "RAM", "DSP"];
    let columns: Vec<usize> =
        (0..titles.len()).filter(|&at| report.breakdown.iter().any(|it| counts(it)[at] > 0)).collect();
    // Standard cells are shared out by their number.
    let size = |it: &Share| it.cells.unwrap_or(it.luts + report.area.map_or(0, |_| it.ffs));
    let whole = report.breakdown.iter().map(size).sum::<u64>().max(1) as f64;
    let mut rows = vec![[row!["  part", "area"], columns.iter().map(|&at| titles[at].to_owned()).collect()].concat()];
    for share in &report.breakdown {
        let area = format!("{:2.0} %", 100.0 * size(share) as f64 / whole);
        let figures = columns.iter().map(|&at| format!("{:1$}", counts(share)[at], titles[at].len()));
        rows.push(row![format!("  {}", share.part), area].into_iter().chain(figures).collect());
    }
    let mut lines = aligned(&rows);
    if report
        .breakdown
        .iter()
        .all(|it| matches!(it.part, Owner::Part(Part::Ports | Part::Packing | Part::Unattributed)))
    {
        lines.push(
            "The Verilog is not what this release writes for the manifest; generate it again for a breakdown."
                .to_owned(),
        );
    }
    lines
}

fn text(report: &Report) -> Vec<String> {
    let mut rows: Vec<_> = report.cells.map(|cells| row!["  logic cells", cells]).into_iter().collect();
    rows.extend(report.area.map(|area| row!["  area", format!("{area:.0}")]));
    rows.extend([row![format!("  {}", logic(report)), report.luts], row!["  flip-flops", report.ffs]]);
    if report.area.is_none() {
        rows.extend([
            row!["  carry cells", report.carries],
            row!["  RAM blocks", report.rams],
            row!["  DSP blocks", report.dsps],
        ]);
    }
    if let Some(mhz) = report.fmax_mhz {
        rows.extend([row!["  Fmax", format!("{mhz} MHz")], row!["  critical path", report.critical_path.join(" -> ")]]);
    }
    let mut lines =
        [vec![format!("{} on the {}, with a register on every port:", report.name, report.part)], aligned(&rows)]
            .concat();
    lines.push(String::new());
    lines.extend(by_part(report));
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
        let report = synthesise(&self.manifest, self.target, &self.effort)?;
        console.report(&report, || text(&report))?;
        Ok(report.fits != Some(false))
    }
}
