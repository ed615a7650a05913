//! Holds the Verilog or VHDL on disk against the model, and the model against the exact function.

mod blocks;
pub(crate) mod certificate;
mod checker;
mod report;
mod resume;
mod workers;

use super::{
    Shard, Vectors, formal, ghdl,
    harness::{Hdl, Simulator},
    netlist,
    spectrum::Balance,
    statistics::Errors,
    verilator,
};
use crate::{
    Model, Target,
    error::{Result, refuse},
    files::{Samples, copy_file, folder_of, write_all},
    product::{Manifest, PROGRAM},
    progress::{self, LongRun},
};
use blocks::{Cutter, Share};
use checker::Checker;
pub(crate) use report::Report;
use resume::Bookmark;
use std::{
    ops::ControlFlow,
    path::{Path, PathBuf},
};
use workers::Workers;

const EXHAUSTIVE_AT_MOST: usize = 40;

#[derive(clap::Args)]
pub(crate) struct Options {
    /// Which text of the core to run
    #[arg(long, ignore_case = true, default_value_t)]
    hdl: Hdl,
    /// Try every input, up to 40 input bits
    #[arg(long, conflicts_with_all = ["vectors", "file"])]
    exhaustive: bool,
    /// Try at most this many inputs [default: all up to 20 bits, otherwise 100000; in VHDL or a netlist, 13 bits and 10000]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..), conflicts_with = "file")]
    vectors: Option<u64>,
    /// Try the samples of a CSV file or of columns of text
    #[arg(long, value_name = "FILE")]
    file: Option<PathBuf>,
    /// Prove the handshake for all time, with Yosys and ABC. Simulates too only with --exhaustive, --vectors or --file
    #[arg(long)]
    formal: bool,
    /// Run the netlist that Yosys makes of the Verilog, with its hard blocks where Yosys has models of them
    #[arg(long, conflicts_with_all = ["hdl", "formal", "certificate"])]
    netlist: bool,
    /// The family of that netlist [default: the core's own --target]
    #[arg(long, ignore_case = true, requires = "netlist")]
    target: Option<Target>,
    /// The standard cells of --target asic
    #[arg(long, value_name = "FILE", requires = "netlist")]
    liberty: Option<PathBuf>,
    /// Seed of the random inputs, gaps and initial state
    #[arg(long, default_value_t = 1)]
    seed: u32,
    /// Write a VCD waveform [default: NAME.vcd beside the manifest]
    #[arg(long, value_name = "FILE", num_args = 0..=1)]
    trace: Option<Option<PathBuf>>,
    /// Check only share I of N, counted from 1; `shiftadd merge` joins the reports
    #[arg(long, value_name = "I/N", default_value = "1/1")]
    pub shard: Shard,
    /// Simulators to run at once [default: one a core]
    #[arg(long, short, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    pub jobs: Option<u16>,
    /// Seconds after which a step of the build or of a proof is stopped
    #[arg(long, value_name = "SECONDS", default_value_t = 900)]
    timeout: u32,
}

impl Options {
    pub fn trace_file(&self, manifest: &Path) -> Option<PathBuf> {
        self.trace.clone().map(|path| path.unwrap_or_else(|| manifest.with_extension("vcd")))
    }

    pub fn simulates(&self) -> bool {
        !self.formal || self.exhaustive || self.vectors.is_some() || self.file.is_some()
    }

    /// Those of all shards, unless they come from a file.
    fn vectors(&self, model: &Model) -> Result<Option<Vectors>> {
        let bits = Vectors::input_bits(model);
        // GHDL is far slower than Verilator, and so is a netlist.
        let (all_up_to, otherwise) = if self.hdl == Hdl::Vhdl || self.netlist { (13, 10_000) } else { (20, 100_000) };
        Ok(match self.vectors {
            _ if self.file.is_some() || !self.simulates() => None,
            _ if self.exhaustive && bits > EXHAUSTIVE_AT_MOST => refuse!(
                "--exhaustive would try 2^{bits} inputs, and its limit is 2^{EXHAUSTIVE_AT_MOST}; sample with --vectors instead"
            ),
            Some(count) => Some(Vectors::at_most(model, count, self.seed)),
            None if self.exhaustive || bits <= all_up_to => Some(Vectors::all(model)),
            None => Some(Vectors::sampled(model, otherwise, self.seed)),
        })
    }
}

/// A core as it is on disk, and what is asked about it.
pub(crate) struct Verification<'a> {
    path: &'a Path,
    options: &'a Options,
    pub manifest: Manifest,
    model: Model,
    pub text: Vec<u8>,
    vectors: Option<Vectors>,
}

impl<'a> Verification<'a> {
    /// Refuses whatever is wrong with the request, and runs nothing.
    pub fn new(path: &'a Path, options: &'a Options) -> Result<Verification<'a>> {
        if options.formal && options.hdl == Hdl::Vhdl {
            refuse!("--formal proves the Verilog; drop it or --hdl vhdl");
        }
        if !options.simulates() && options.shard != Shard::WHOLE {
            refuse!("a proof has no shards; drop --shard, or add --exhaustive to share out a simulation too");
        }
        let (manifest, model) = Manifest::load(path)?;
        let text = match options.hdl {
            Hdl::Verilog => manifest.read_verilog(folder_of(path))?,
            Hdl::Vhdl => manifest.read_vhdl(folder_of(path))?,
        };
        Ok(Verification { path, options, vectors: options.vectors(&model)?, manifest, model, text })
    }

    pub fn run(mut self) -> Result<Report> {
        let (vectors, Verification { manifest, options, text, .. }) = (self.vectors.take(), &self);
        let exhaustive = vectors.as_ref().is_some_and(Vectors::is_exhaustive);
        let settings = serde_json::json!([
            manifest,
            options.seed,
            options.vectors,
            options.file,
            exhaustive,
            options.netlist,
            options.target
        ]);
        let mut report = Report {
            name: manifest.name.clone(),
            hdl: options.hdl,
            sha256: super::sha256(text),
            promises: certificate::promises(manifest),
            exhaustive,
            seed: options.seed,
            samples: options.file.as_ref().map(|path| path.display().to_string()),
            shard: options.shard,
            // Another release may share out the inputs in another way.
            run: super::digest(&[text, settings.to_string().as_bytes(), PROGRAM.as_bytes()]),
            error_bound_ulp: manifest.error_bound_ulp,
            ..Report::default()
        };
        if options.formal && options.shard.index == 1 {
            let waveform = options.trace_file(self.path).unwrap_or_else(|| self.path.with_extension("formal.vcd"));
            let (mut proofs, failure) = formal::prove(manifest, &self.model, text, &waveform, options.timeout)?;
            proofs.tools.insert(0, PROGRAM.to_owned());
            (report.formal, report.failure) = (Some(proofs), failure);
        }
        if options.simulates() && report.failure.is_none() {
            report.outputs = Errors::of_outputs(&self.model);
            self.simulate(vectors.map(|vectors| Share::new(vectors, options.shard)), &mut report)?;
        }
        report.failure = report.failure.or_else(|| manifest.unproved_claim(&self.model));
        Ok(report.concluded())
    }

    fn simulate(&self, share: Option<Share>, report: &mut Report) -> Result<()> {
        let Verification { path, options, manifest, model, text, .. } = self;
        let (hdl, traces, count) = (options.hdl, options.trace.is_some(), share.as_ref().map(Share::len));
        let checker = Checker::new(manifest, model, hdl);
        let cutter = Cutter::new(manifest, model, options.seed, traces, checker.is_quick());
        let blocks = match &share {
            Some(share) => cutter.of_share(share),
            None => {
                cutter.of_file(Samples::open(options.file.as_deref(), &model.request.inputs, false)?, options.shard)
            }
        };
        let building = progress::bar(None, "building");
        let built = match hdl {
            _ if options.netlist => {
                let form = &model.request.form;
                let (device, liberty) = ((form, options.target.unwrap_or(form.target)), options.liberty.as_deref());
                let (netlist, flat) = netlist::synthesised(&manifest.name, text, device, liberty, options.timeout)?;
                report.netlist = Some(netlist);
                verilator::build(manifest, model, &flat, count, traces, options.timeout)?
            }
            Hdl::Verilog => verilator::build(manifest, model, text, count, traces, options.timeout)?,
            Hdl::Vhdl => ghdl::build(manifest, model, text, traces, options.timeout)?,
        };
        let Ok(simulator) = built.map_err(|objection| report.failure = Some(objection)) else { return Ok(()) };
        let versions = simulator.tools.iter().map(|tool| tool.banner(&["--version"], options.timeout));
        report.tools = [Ok(PROGRAM.to_owned())].into_iter().chain(versions).collect::<Result<_>>()?;
        drop(building);

        let mut bookmark = Bookmark::new(folder_of(path), report, share.is_some() && !traces);
        let done = bookmark.restore(report);
        let mut progress = LongRun::new(count, "verifying", report.vectors);
        let jobs = if traces { 1 } else { options.jobs.map_or(rayon::current_num_threads(), usize::from) };
        Workers { simulator: &simulator, checker, model, seed: options.seed, count: jobs }.run(
            blocks,
            done,
            |done, checked| {
                // A scheduler's signal ends the simulators too, which is no fault of the core.
                if checked.failure.is_some() && bookmark.is_interrupted() {
                    bookmark.keep(done - 1, report)?;
                }
                report.add(checked.vectors, checked.outputs);
                report.failure = checked.failure;
                progress.reach(report.vectors);
                if report.failure.is_some() {
                    Ok(ControlFlow::Break(()))
                } else {
                    bookmark.keep(done, report).map(ControlFlow::Continue)
                }
            },
        )?;
        if report.failure.is_none() {
            bookmark.remove();
        }
        drop((bookmark, progress));

        if report.failure.is_none() && report.vectors == 0 && options.shard == Shard::WHOLE {
            refuse!("the file holds no sample, so nothing was checked");
        }
        if let Some((waveform, wanted)) = simulator.waveform().filter(|it| it.exists()).zip(options.trace_file(path)) {
            copy_file(&waveform, &wanted)?;
        }
        if model.accumulates()
            && hdl == Hdl::Verilog
            && !options.netlist
            && report.failure.is_none()
            && options.shard.index == 1
        {
            self.measure_tone(&simulator, report)?;
        }
        Ok(())
    }

    fn measure_tone(&self, simulator: &Simulator, report: &mut Report) -> Result<()> {
        let Verification { path, manifest, model, .. } = self;
        let (sfdr, svg) = super::spectrum::measure(simulator, manifest, model)?;
        let written = write_all(folder_of(path), &[(format!("{}.spectrum.svg", manifest.name), svg)])?;
        (report.sfdr_db, report.spectrum) = (Some(sfdr), Some(written[0].display().to_string()));
        report.balance = Balance::measure(simulator, manifest, model)?;
        report.failure = report.balance.as_ref().and_then(Balance::fault);
        Ok(())
    }
}
