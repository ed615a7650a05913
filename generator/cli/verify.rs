use super::{
    Console, Verdict,
    table::{aligned, row},
};
use crate::{
    files::{folder_of, write_all, write_file},
    flow::{
        Shard, quoted,
        slurm::job_array,
        verify::{
            Options, Report, Verification,
            certificate::{bring_up_to_date, certify, check_certifiable},
        },
    },
    product::Manifest,
};
use anyhow::bail;
use std::path::{Path, PathBuf};

/// Run a core's Verilog or VHDL against the model and the exact function, or prove its handshake
///
/// Tries every input up to 20 input bits, otherwise corner cases and seeded random inputs, with gaps, back-pressure,
/// resets in mid-flight and a random initial state. Exits with 1 on any difference or broken bound.
/// If a long run is interrupted, the same command goes on from where it stopped.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  shiftadd verify out/sincos16.json
  shiftadd verify out/sincos16.json --hdl vhdl
  shiftadd verify out/sincos16.json --netlist --target xc7
  shiftadd verify out/sincos16.json --vectors 200 --trace wave.vcd
  shiftadd verify out/polar16.json --exhaustive --formal --certificate
  shiftadd verify out/polar16.json --exhaustive --slurm 16")]
pub(super) struct Verify {
    /// The NAME.json that generate wrote; NAME.v or NAME.vhd is read from beside it
    manifest: PathBuf,
    #[command(flatten)]
    options: Options,
    /// Record what has passed in NAME.certificate.json, and on the data sheet if there is one
    #[arg(long)]
    certificate: bool,
    /// Also write the report to a file, as JSON
    #[arg(long, value_name = "FILE")]
    report: Option<PathBuf>,
    /// Check nothing, and write NAME.verify.sbatch: a Slurm job array of N shards
    #[arg(long, value_name = "N", conflicts_with_all = ["shard", "trace", "report"], value_parser = clap::value_parser!(u64).range(2..=1000))]
    slurm: Option<u64>,
}

fn has_ending(path: &Path, endings: &[&str]) -> bool {
    path.extension().is_some_and(|own| endings.iter().any(|&ending| own == ending))
}

impl Verify {
    pub fn run(self, console: &mut Console) -> Verdict {
        if let Some(path) = self.options.trace_file(&self.manifest).filter(|it| has_ending(it, &["json", "v", "vhd"])) {
            bail!("--trace would put a waveform in {}; name a .vcd file", path.display());
        }
        let is_taken = |path: &Path| {
            path.is_dir()
                || path.to_string_lossy().ends_with("certificate.json")
                || path.exists() && Manifest::load(path).is_ok()
        };
        if let Some(path) = self.report.as_ref().filter(|it| !has_ending(it, &["json"]) || is_taken(it)) {
            bail!("--report would write {}; name a .json file that is no manifest or certificate", path.display());
        }
        if self.certificate && (self.options.shard != Shard::WHOLE || self.slurm.is_some()) {
            bail!("a shard gets no certificate; drop --certificate here, and give it to `shiftadd merge`");
        }
        let verification = Verification::new(&self.manifest, &self.options)?;
        let manifest = verification.manifest.clone();
        if let Some(shards) = self.slurm {
            return self.write_job_array(&manifest.name, shards, console);
        }
        if self.certificate {
            check_certifiable(&verification.text)?;
        }
        let report = verification.run()?;
        // A certificate speaks of the text, and a netlist may fail by a fault of synthesis.
        let update = report.netlist.is_none().then(|| bring_up_to_date(&manifest, folder_of(&self.manifest), &report));
        if let Some(Err(error)) = update {
            eprintln!("warning: the certificate or the data sheet is out of date: {error}");
        }
        // A file that cannot be written must not cost the verdict of a long run.
        let json = serde_json::to_string_pretty(&report)? + "\n";
        let written = self.report.as_ref().map_or(Ok(()), |path| write_file(path, &json));
        let verdict = publish(&report, self.certificate.then_some((&manifest, &self.manifest)), console);
        written?;
        verdict
    }

    fn write_job_array(&self, name: &str, shards: u64, console: &mut Console) -> Verdict {
        if !self.options.simulates() {
            bail!("a proof has no shards; drop --slurm, or add --exhaustive to share out a simulation too");
        }
        let folder = folder_of(&self.manifest);
        let reports = folder.join(format!("{name}.shard-"));
        let script = job_array("verify", shards, self.options.jobs.unwrap_or(1).into(), Some(&reports))?;
        let path = write_all(folder, &[(format!("{name}.verify.sbatch"), script)])?.remove(0);
        console.job_array(&path, &format!("{}*-of-{shards}.json", quoted(reports)))
    }
}

fn simulation_lines(report: &Report) -> Vec<String> {
    let Report { name, vectors, shard, error_bound_ulp, .. } = report;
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
    let hdl = report.netlist.as_ref().map_or(report.hdl.title().to_owned(), |it| format!("netlist for {}", it.target));
    let unmapped = report.netlist.iter().flat_map(|netlist| &netlist.unmapped);
    let unmapped = unmapped.map(|block| {
        format!("Yosys has no working model of this family's {block} blocks, so those were left unmapped.")
    });
    let verdict =
        format!("PASSED {name}: the {hdl} matches the model on {scope}, within the bound of {error_bound_ulp} ulp");
    let spectrum = report.sfdr_db.zip(report.spectrum.as_ref());
    let spectrum = spectrum.map(|(sfdr, file)| format!("SFDR {sfdr} dB; the spectrum is in {file}"));
    aligned(&rows)
        .into_iter()
        .chain(spectrum)
        .chain(report.balance.as_ref().map(ToString::to_string))
        .chain(unmapped)
        .chain([verdict])
        .collect()
}

/// Prints a report. With a manifest and its path, one that has passed gets a certificate first.
pub(super) fn publish(report: &Report, certified: Option<(&Manifest, &Path)>, console: &mut Console) -> Verdict {
    let certified = certified.filter(|_| report.passed && report.netlist.is_none());
    let written = certified.map(|(manifest, path)| certify(manifest, folder_of(path), report)).transpose();
    console.report(report, || {
        let (Report { name, vectors, .. }, verdicts) = (report, report.formal.iter().flat_map(|it| &it.properties));
        let mut lines: Vec<String> = verdicts
            .map(|it| format!("{:12}{}", if it.proved { "proved" } else { "NOT PROVED" }, it.statement))
            .collect();
        match (&report.failure, report.is_simulated()) {
            (Some(failure), true) => lines.push(format!("FAILED {name}, after {vectors} inputs: {failure}")),
            (Some(failure), false) => lines.push(format!("FAILED {name}: {failure}")),
            (None, true) => lines.extend(simulation_lines(report)),
            (None, false) => lines.push(format!(
                "PASSED {name}: this holds for every pattern at the ports, for all time. No result's value was checked"
            )),
        }
        lines.extend(written.iter().flatten().map(|paths| super::wrote(paths)));
        lines
    })?;
    written?;
    Ok(report.passed)
}
