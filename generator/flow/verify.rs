//! Holds the Verilog or VHDL on disk against the model, and the model against the exact function.

use super::{
    Shard, Vectors, ghdl,
    harness::Hdl,
    spectrum::Balance,
    statistics::{Errors, errors_of, show},
    verilator,
};
use crate::{
    Model,
    error::{Result, refuse},
    files::{Samples, copy_file, folder_of, write_all},
    number::UBig,
    product::Manifest,
    progress,
};
use rayon::prelude::*;
use serde::{Deserialize, Serialize};
use std::{
    io::{BufRead, BufReader, BufWriter, Write},
    path::{Path, PathBuf},
    sync::mpsc,
};

const EXHAUSTIVE_AT_MOST: usize = 40;
/// Results are checked in parallel, this many at a time.
const BATCH: usize = 2048;

#[derive(clap::Args)]
pub(crate) struct Options {
    /// Which text of the core to run
    #[arg(long, ignore_case = true, default_value_t)]
    hdl: Hdl,
    /// Try every input, up to 40 input bits
    #[arg(long, conflicts_with_all = ["vectors", "file"])]
    exhaustive: bool,
    /// Try at most this many inputs [default: all up to 20 bits, otherwise 100000; in VHDL, 13 bits and 10000]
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

impl Options {
    pub fn trace_file(&self, manifest: &Path) -> Option<PathBuf> {
        self.trace.clone().map(|path| path.unwrap_or_else(|| manifest.with_extension("vcd")))
    }
}

#[derive(Debug, Default, Serialize, Deserialize)]
pub(crate) struct Report {
    pub name: String,
    #[serde(default)]
    pub hdl: Hdl,
    pub passed: bool,
    pub failure: Option<String>,
    pub vectors: u64,
    /// Whether the shards together try every input.
    pub exhaustive: bool,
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
}

impl Report {
    fn concluded(mut self) -> Report {
        self.passed = self.failure.is_none();
        self.max_error_ulp = self.outputs.iter().map(|errors| errors.max_ulp).fold(0.0, f64::max);
        self
    }

    /// The report of a whole run, from those of its shards.
    pub fn merge(mut shards: Vec<Report>) -> Result<Report> {
        if shards.iter().any(|shard| shard.run != shards[0].run) {
            refuse!("these reports are of different cores, seeds or inputs; merge the shards of one run");
        }
        Shard::check_complete(&shards.iter().map(|report| report.shard).collect::<Vec<_>>())?;
        shards.sort_by_key(|report| report.shard.index);
        let mut whole = Report { shard: Shard::WHOLE, ..shards.remove(0) };
        for shard in shards {
            whole.vectors += shard.vectors;
            whole.failure = whole.failure.or(shard.failure);
            whole.outputs.iter_mut().zip(shard.outputs).for_each(|(sum, part)| sum.merge(part));
        }
        Ok(whole.concluded())
    }
}

type Stream<'a> = Box<dyn Iterator<Item = Result<Vec<UBig>>> + Send + 'a>;

/// The inputs of this shard, how many they are if that is known, and whether the shards together have them all.
fn inputs<'a>(model: &'a Model, options: &Options) -> Result<(Stream<'a>, Option<u64>, bool)> {
    let (bits, shard) = (Vectors::input_bits(model), options.shard);
    if let Some(path) = &options.file {
        let samples = Samples::open(Some(path), &model.request.inputs, false)?.zip(0u64..);
        let own = samples.filter(move |(sample, index)| sample.is_err() || index % shard.count == shard.index - 1);
        return Ok((Box::new(own.map(|(sample, _)| sample)), None, false));
    }
    // GHDL is far slower than Verilator.
    let (all_up_to, otherwise) = if options.hdl == Hdl::Vhdl { (13, 10_000) } else { (20, 100_000) };
    let vectors = match options.vectors {
        _ if options.exhaustive && bits > EXHAUSTIVE_AT_MOST => {
            refuse!(
                "--exhaustive would try 2^{bits} inputs, and its limit is 2^{EXHAUSTIVE_AT_MOST}; sample with --vectors instead"
            )
        }
        Some(count) => Vectors::at_most(model, count, options.seed),
        None if options.exhaustive || bits <= all_up_to => Vectors::all(model),
        None => Vectors::sampled(model, otherwise, options.seed),
    };
    let (count, exhaustive) = (shard.len(vectors.len()), vectors.is_exhaustive());
    Ok((Box::new(shard.items(vectors.len()).map(move |index| Ok(vectors.get(index)))), Some(count), exhaustive))
}

pub(crate) fn verify(path: &Path, options: &Options) -> Result<Report> {
    let (manifest, model) = Manifest::load(path)?;
    let (hdl, traces) = (options.hdl, options.trace.is_some());
    let text = match hdl {
        Hdl::Verilog => manifest.read_verilog(folder_of(path))?,
        Hdl::Vhdl => manifest.read_vhdl(folder_of(path))?,
    };
    let (samples, count, exhaustive) = inputs(&model, options)?;
    let settings = serde_json::json!([manifest, options.seed, options.vectors, options.file, exhaustive]).to_string();
    let mut report = Report {
        name: manifest.name.clone(),
        hdl,
        exhaustive,
        shard: options.shard,
        run: super::digest(&[&text, settings.as_bytes()]),
        error_bound_ulp: manifest.error_bound_ulp,

        outputs: Errors::of_outputs(&model),
        ..Report::default()
    };

    let bar = progress::bar(count, "building");
    let built = match hdl {
        Hdl::Verilog => verilator::build(&manifest, &model, &text, count, traces, options.timeout)?,
        Hdl::Vhdl => ghdl::build(&manifest, &model, &text, traces, options.timeout)?,
    };
    let simulator = match built {
        Ok(simulator) => simulator,
        Err(objection) => return Ok(Report { failure: Some(objection), ..report }),
    };
    bar.set_message("verifying");
    bar.reset_eta();

    let mut child = simulator.start(options.seed, true)?;
    let (to_core, from_core) = (child.stdin.take().expect("a pipe"), child.stdout.take().expect("a pipe"));
    // Only what sits in the pipes and the core is queued here, so memory does not grow with the run.
    let (sent, in_flight) = mpsc::channel();
    let checker = Checker { model: &model, manifest: &manifest, hdl };
    let fed = std::thread::scope(|threads| {
        let feeder = threads.spawn(|| feed(samples, to_core, sent));
        let mut lines = BufReader::new(from_core).lines().map_while(std::io::Result::ok);
        let mut sequence = model.sequence();
        while report.failure.is_none() {
            let pair = |line: String| {
                if line == "reset" {
                    sequence = model.sequence();
                    return None;
                }
                Some((in_flight.try_recv().ok().map(|inputs: Vec<UBig>| sequence.next(&inputs)), line))
            };
            let batch: Vec<_> = lines.by_ref().filter_map(pair).take(BATCH).collect();
            if batch.is_empty() {
                break;
            }
            report.failure = checker.check(&batch, &mut report).err();
            bar.set_position(report.vectors);
        }
        // The feeder stops when nobody takes its samples; the harness then ends in order, and closes its waveform.
        let unanswered = in_flight.try_recv().is_ok();
        drop(in_flight);
        lines.for_each(drop);
        feeder.join().expect("the feeder does not panic").map(|()| unanswered)
    });
    let ended_well = child.wait().is_ok_and(|status| status.success());
    if fed? || !ended_well {
        report.failure.get_or_insert_with(|| format!("the simulation ended early, after {} results", report.vectors));
    }
    if report.failure.is_none() && report.vectors == 0 && options.shard == Shard::WHOLE {
        refuse!("the file holds no sample, so nothing was checked");
    }
    if let Some((waveform, wanted)) = simulator.waveform().zip(options.trace_file(path)) {
        copy_file(&waveform, &wanted)?;
    }
    if model.accumulates() && hdl == Hdl::Verilog && report.failure.is_none() && options.shard.index == 1 {
        let (sfdr, svg) = super::spectrum::measure(&simulator, &manifest, &model)?;
        let written = write_all(folder_of(path), &[(format!("{}.spectrum.svg", manifest.name), svg)])?;
        (report.sfdr_db, report.spectrum) = (Some(sfdr), Some(written[0].display().to_string()));
        report.balance = Balance::measure(&simulator, &manifest, &model)?;
        report.failure = report.balance.as_ref().and_then(Balance::fault);
    }
    Ok(report.concluded())
}

fn feed(samples: Stream, core: impl Write, sent: mpsc::Sender<Vec<UBig>>) -> Result<()> {
    let mut core = BufWriter::new(core);
    for sample in samples {
        let sample = sample?;
        let line = sample.iter().map(|bits| format!("{bits:x}")).collect::<Vec<_>>().join(" ");
        if sent.send(sample).is_err() || writeln!(core, "{line}").is_err() {
            break;
        }
    }
    Ok(())
}

struct Checker<'a> {
    model: &'a Model,
    manifest: &'a Manifest,
    hdl: Hdl,
}

/// What the model takes for each lane of a transfer.
type Lanes = Vec<Vec<UBig>>;

/// For each lane, the error of each output that has a bound.
type LaneErrors = Vec<Vec<Option<f64>>>;

impl Checker<'_> {
    /// Adds a batch of inputs and the harness's lines for them to the report, up to the first fault.
    fn check(&self, batch: &[(Option<Lanes>, String)], report: &mut Report) -> std::result::Result<(), String> {
        let verdicts: Vec<_> = batch.par_iter().map(|(lanes, line)| self.errors(lanes.as_ref(), line)).collect();
        for ((lanes, _), verdict) in batch.iter().zip(verdicts) {
            for (inputs, errors) in lanes.iter().flatten().zip(verdict?) {
                self.record(inputs, errors, report)?;
            }
            report.vectors += 1;
        }
        Ok(())
    }

    fn record(
        &self,
        inputs: &[UBig],
        errors: Vec<Option<f64>>,
        report: &mut Report,
    ) -> std::result::Result<(), String> {
        let input = || show(self.model.inputs(), inputs);
        for ((errors, stated), error) in report.outputs.iter_mut().zip(&self.manifest.outputs).zip(errors) {
            let (Some(error), bound) = (error, stated.error_bound_ulp.min(self.manifest.error_bound_ulp)) else {
                continue;
            };
            errors.record(error, input);
            if error.abs() > bound {
                return Err(format!(
                    "{} is off by {error} ulp at {}, beyond its bound of {bound}",
                    errors.name,
                    input()
                ));
            }
        }
        Ok(())
    }

    fn errors(&self, lanes: Option<&Lanes>, line: &str) -> std::result::Result<LaneErrors, String> {
        if let Some(fault) = line.strip_prefix('!') {
            return Err(fault.to_owned());
        }
        let model = self.model;
        let words: Option<Vec<UBig>> =
            line.split_whitespace().map(|word| UBig::from_str_radix(word, 16).ok()).collect();
        let (Some(lanes), Some(seen)) = (lanes, words) else {
            return Err(format!("the simulation printed `{}` in place of a result", crate::error::excerpt(line)));
        };
        let responses: Vec<_> = lanes.iter().map(|inputs| model.evaluate(inputs)).collect();
        let wanted = model.words(&model.packed(&responses));
        let input = |lane: usize| {
            let place = if lanes.len() > 1 { format!(", lane {lane}") } else { String::new() };
            show(model.inputs(), &lanes[lane]) + &place
        };
        if seen != wanted {
            let differs = |&lane: &usize| model.lane_of(&seen, lane) != model.lane_of(&wanted, lane);
            let lane = (0..lanes.len()).find(differs).unwrap_or(0);
            let [seen, wanted] = [&seen, &wanted].map(|words| {
                let words = model.lane_of(words, lane);
                let flags = ["invalid", "saturated"].iter().zip(words.iter().skip(model.outputs().count()));
                flags.fold(show(model.outputs(), &words), |shown, (name, level)| format!("{shown}, {name} = {level}"))
            });
            let (hdl, label) = (self.hdl.title(), format!("{}:", self.hdl.title()));
            return Err(format!(
                "mismatch between the {hdl} and the model\n  input:   {}\n  {label:8} {seen}\n  model:   {wanted}",
                input(lane)
            ));
        }
        let errors = |lane: usize| {
            errors_of(model, &lanes[lane], &responses[lane]).map_err(|fault| format!("{fault}, at {}", input(lane)))
        };
        (0..lanes.len()).map(errors).collect()
    }
}
