use super::{
    Console, Verdict,
    record::{Record, Remark},
    steps::Steps,
};
use crate::{
    Model, Response, UBig,
    files::{Samples, read_value},
    number::batch::BATCH,
    product::BatchChecker,
    request::RequestedPort,
};
use anyhow::bail;
use rayon::prelude::*;
use std::{path::PathBuf, sync::mpsc};

/// The most samples that are worked on together. Fewer are, if no more have come yet.
const TOGETHER: usize = 16 * BATCH;
/// Doubles are nearly always sure of so many digits. A stream's text shows no more of an exact value, if they serve it.
const QUICK_DIGITS: usize = 11;

type Sample = Vec<UBig>;

/// Run a core's bit-exact model, and show each result beside the exact value. Needs no other tool
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  shiftadd eval out/sincos16.json 0.125 -0.25 0x4000
  shiftadd eval out/polar16.json --file vectors.csv
  echo 4000 | shiftadd eval out/sincos16.json --raw")]
pub(super) struct Eval {
    /// The NAME.json that generate wrote
    manifest: PathBuf,
    /// A value for each input, sample after sample: decimals, hexadecimal floats such as 0x1.8p3, inf, nan, or bit patterns after 0x [default: read standard input]
    #[arg(value_name = "VALUE")]
    values: Vec<String>,
    /// Read samples from CSV or columns of text, one a line; a header may name the columns
    #[arg(long, value_name = "FILE", conflicts_with = "values")]
    file: Option<PathBuf>,
    /// Hex bit patterns in and out: a line of inputs gives a line of the outputs and out_invalid
    #[arg(long)]
    raw: bool,
    /// Also show the registers and the chosen digits of every recurrence, step by step
    #[arg(long, conflicts_with = "raw")]
    steps: bool,
}

impl Eval {
    pub fn run(self, console: &mut Console) -> Verdict {
        let model = Model::load(&self.manifest)?;
        let ports = &model.request.inputs;
        let words: Vec<&str> =
            self.values.iter().flat_map(|word| word.split(',').filter(|part| !part.is_empty())).collect();
        if ports.len() == 1 && words.len() != self.values.len() {
            bail!("a comma in a value is ambiguous here; write a decimal point, and separate samples by spaces");
        }
        let names = ports.iter().map(|port| port.name).collect::<Vec<_>>().join(", ");
        if !words.len().is_multiple_of(ports.len()) {
            bail!("each sample needs {} values ({names}), but {} were given", ports.len(), words.len());
        }
        let is_stream = words.is_empty();
        let samples = if is_stream {
            self.read_aside(ports.clone())
        } else {
            let (to, samples) = mpsc::channel();
            for words in words.chunks(ports.len()) {
                let sample = ports.iter().zip(words).map(|(port, word)| read_value(word, port, self.raw));
                _ = to.send(Ok(sample.collect::<crate::Result<_>>()?));
            }
            samples
        };
        let printer = Printer {
            model: &model,
            batch_checker: BatchChecker::new(&model, vec![f64::INFINITY; model.outputs().count()])
                .filter(|_| is_stream),
            steps: self.steps.then(|| Steps::of(&model)),
            layout: if console.json {
                Layout::Json
            } else if self.raw {
                Layout::Raw
            } else {
                Layout::Text
            },
        };
        let (mut sequence, mut is_empty) = (model.sequence(), true);
        for first in &samples {
            let (mut transfers, mut fault) = (Vec::new(), Ok(()));
            for sample in [first].into_iter().chain(samples.try_iter()).take(TOGETHER) {
                match sample {
                    Ok(sample) => transfers.push(Transfer { lanes: sequence.next(&sample), sample }),
                    Err(error) => fault = Err(error),
                }
            }
            let pieces = transfers.par_chunks(BATCH / model.request.lanes());
            let mut lines: Vec<String> = pieces.flat_map_iter(|transfers| printer.lines(transfers)).collect();
            // A JSON array is written piece by piece, so that a long file needs no memory.
            for line in &mut lines {
                if console.json {
                    line.insert(0, if is_empty { '[' } else { ',' });
                }
                is_empty = false;
            }
            if !lines.is_empty() {
                console.line(lines.join("\n"))?;
            }
            fault?;
        }
        // As a filter between programs, nothing in is nothing out.
        if is_empty && !(self.raw && self.file.is_none()) {
            let source = self.file.map_or("standard input".to_owned(), |path| path.display().to_string());
            bail!("{source} holds no sample; write one a line, with a value for each input ({names})");
        }
        if console.json {
            console.line(if is_empty { "[]" } else { "]" })?;
        }
        Ok(true)
    }

    /// Reads on another thread, up to the first fault. So a program that waits for each answer still gets it.
    fn read_aside(&self, ports: Vec<RequestedPort>) -> mpsc::Receiver<crate::Result<Sample>> {
        let ((to, samples), file, raw) = (mpsc::sync_channel(TOGETHER), self.file.clone(), self.raw);
        std::thread::spawn(move || {
            let send_all = || {
                for sample in Samples::open(file.as_deref(), &ports, raw)? {
                    if to.send(Ok(sample?)).is_err() {
                        break;
                    }
                }
                Ok(())
            };
            _ = send_all().map_err(|fault| to.send(Err(fault)));
        });
        samples
    }
}

struct Transfer {
    sample: Sample,
    /// What the model takes for each.
    lanes: Vec<Sample>,
}

#[derive(Clone, Copy, PartialEq)]
enum Layout {
    Text,
    Json,
    Raw,
}

struct Printer<'a> {
    model: &'a Model,
    batch_checker: Option<BatchChecker<'a>>,
    steps: Option<Steps>,
    layout: Layout,
}

impl Printer<'_> {
    /// The response to each sample, and the remarks of those that doubles are sure of.
    fn evaluate(&self, samples: &[&Sample], digits: usize) -> Vec<(Response, Option<Vec<Remark>>)> {
        let (model, ports) = (self.model, &self.model.request.outputs);
        let Some(batch_checker) = &self.batch_checker else {
            return samples.iter().map(|sample| (model.evaluate(sample), None)).collect();
        };
        let column =
            |at: usize| samples.iter().map(|sample| i64::try_from(&sample[at]).expect("a narrow port")).collect();
        let inputs: Vec<Vec<i64>> = (0..model.inputs().count()).map(column).collect();
        let results = model.evaluate_batch(&inputs);
        let checked = (self.layout != Layout::Raw).then(|| batch_checker.check(&inputs, &results));
        let row = |row: usize| {
            let [invalid, saturated] = [0, 1].map(|flag| results[ports.len() + flag][row] != 0);
            let outputs = results[..ports.len()].iter().map(|patterns| UBig::from(patterns[row] as u64)).collect();
            let remarks = checked.as_ref().filter(|it| it.passes[row]).and_then(|it| {
                let remark =
                    |at: usize| Remark::enclosed(model, &ports[at], it.exact[at][row], it.errors[at][row], digits);
                (0..ports.len()).map(remark).collect()
            });
            (Response { outputs, invalid, saturated }, remarks)
        };
        (0..samples.len()).map(row).collect()
    }

    fn exact_remarks(&self, sample: &[UBig], response: &Response, digits: usize) -> Vec<Remark> {
        let mut judged = self.model.judge(sample, response).into_iter().flatten();
        let remark = |port| {
            let judged = judged.next().flatten();
            judged
                .map_or_else(Remark::default, |it| Remark::new(self.model, port, &it.exact, it.error.to_f64(), digits))
        };
        self.model.request.outputs.iter().map(remark).collect()
    }

    fn lines(&self, transfers: &[Transfer]) -> Vec<String> {
        let (model, lanes) = (self.model, self.model.request.lanes());
        let digits =
            if self.batch_checker.is_some() && self.layout == Layout::Text { QUICK_DIGITS } else { usize::MAX };
        let samples: Vec<&Sample> = transfers.iter().flat_map(|transfer| &transfer.lanes).collect();
        let (responses, remarks): (Vec<_>, Vec<_>) = self.evaluate(&samples, digits).into_iter().unzip();
        if self.layout == Layout::Raw {
            let words = responses.chunks(lanes).map(|lanes| model.words(&model.packed(lanes)));
            return words
                .map(|words| words.iter().map(|word| format!("{word:x}")).collect::<Vec<_>>().join(" "))
                .collect();
        }
        let line = |(row, remarks): (usize, Option<Vec<Remark>>)| {
            let (seen, response) = (samples[row], &responses[row]);
            let remarks = remarks.unwrap_or_else(|| self.exact_remarks(seen, response, digits));
            let mut record = Record::new(model, [&transfers[row / lanes].sample, seen], response, remarks);
            record.lane = (lanes > 1).then_some(row % lanes);
            record.steps = self.steps.as_ref().map(|steps| steps.record(seen)).unwrap_or_default();
            if self.layout == Layout::Json {
                serde_json::to_string(&record).expect("plain data")
            } else {
                record.text(model)
            }
        };
        remarks.into_par_iter().enumerate().with_min_len(32).map(line).collect()
    }
}
