use super::{
    Console, Verdict,
    steps::{self, Steps},
};
use crate::{
    Format, Model, Real, UBig,
    files::{Samples, read_value},
    number::Interval,
    request::RequestedPort,
};
use anyhow::bail;
use serde_json::{Map, Value, json};
use std::path::PathBuf;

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
        let samples: Box<dyn Iterator<Item = crate::Result<Vec<UBig>>>> = if words.is_empty() {
            Box::new(Samples::open(self.file.as_deref(), ports, self.raw)?)
        } else {
            let sample =
                |words: &[&str]| ports.iter().zip(words).map(|(port, word)| read_value(word, port, self.raw)).collect();
            Box::new(words.chunks(ports.len()).map(sample).collect::<crate::Result<Vec<_>>>()?.into_iter().map(Ok))
        };
        let mut samples = samples.peekable();
        // As a filter between programs, nothing in is nothing out.
        if samples.peek().is_none() && !(self.raw && self.file.is_none()) {
            let source = self.file.map_or("standard input".to_owned(), |path| path.display().to_string());
            bail!("{source} holds no sample; write one a line, with a value for each input ({names})");
        }
        // A JSON array is written piece by piece, so that a long file needs no memory.
        let (mut opening, mut sequence) = ("[", model.sequence());
        let steps = self.steps.then(|| Steps::of(&model));
        let record = |sample: &[UBig], seen: &[UBig], lane: usize| {
            let mut record = record(&model, sample, seen);
            if model.request.lanes() > 1 {
                record["lane"] = lane.into();
            }
            if let Some(steps) = &steps {
                record["steps"] = steps.record(seen);
            }
            record
        };
        for sample in samples {
            let sample = sample?;
            if self.raw && !console.json {
                let words = model.words(&model.transfer(&mut sequence, &sample));
                console.line(words.iter().map(|word| format!("{word:x}")).collect::<Vec<_>>().join(" "))?;
                continue;
            }
            for (lane, seen) in sequence.next(&sample).iter().enumerate() {
                let record = record(&sample, seen, lane);
                if console.json {
                    console.line(format_args!("{}{record}", std::mem::replace(&mut opening, ",")))?;
                } else {
                    console.line(text(&model, &record))?;
                }
            }
        }
        if console.json {
            console.line(if opening == "[" { "[]" } else { "]" })?;
        }
        Ok(true)
    }
}

/// Whether an exact value lies beyond its port's range. An angle that wraps has no such end.
fn saturates(model: &Model, port: &RequestedPort, exact: &Real) -> bool {
    let (format, range) = (port.format, port.format.range());
    // The exact value has a last bit too.
    let doubt = range.magnitude() >> (format.width() as i32 + 20);
    !model.request.wraps(port) && !range.widened(&doubt).contains(&Interval::point(exact.clone()))
}

/// `seen` is the sample as the model takes it.
fn record(model: &Model, sample: &[UBig], seen: &[UBig]) -> Value {
    let response = model.evaluate(seen);
    let judged = model.judge(seen, &response).unwrap_or_default();
    let specials = model.special_results(seen, judged.iter().all(Option::is_none));
    let port = |format: Format, bits: &UBig| {
        let mut port = json!({"value": format.show(bits), "bits": format!("0x{bits:x}")});
        if let Some(text) = format.show_hexadecimal(bits) {
            port["hex"] = text.into();
        }
        port
    };
    let inputs: Map<_, _> =
        model.inputs().zip(sample).map(|((name, format), bits)| (name.to_owned(), port(format, bits))).collect();
    let outputs = model.outputs().zip(&response.outputs).enumerate().map(|(at, ((name, format), bits))| {
        let (mut output, judged) = (port(format, bits), judged.get(at).and_then(Option::as_ref));
        output["exact"] = json!(judged.map(|judged| judged.exact.decimal(format.digits() + 3)));
        output["error_ulp"] = json!(judged.map(|judged| judged.error.to_f64()));
        output["saturated"] = json!(judged.is_some_and(|it| saturates(model, &model.request.outputs[at], &it.exact)));
        if specials[at].is_some() {
            output["special"] = true.into();
        }
        (name.to_owned(), output)
    });
    json!({"inputs": inputs, "outputs": outputs.collect::<Map<_, _>>(), "invalid": response.invalid, "saturated": response.saturated})
}

/// The exponentials stop growing and shrinking far outside every format, so digits from out there would be false.
fn credible(exact: &str) -> String {
    let sign = if exact.starts_with('-') { "-" } else { "" };
    match exact.split_once('e').and_then(|(_, power)| power.parse().ok()).unwrap_or(0) {
        1000.. => format!("beyond {sign}1e1000"),
        ..-1000 => format!("between 0 and {sign}1e-1000"),
        _ => exact.to_owned(),
    }
}

fn text(model: &Model, record: &Value) -> String {
    let ports = |side: &str| record[side].as_object().into_iter().flatten();
    let word = |value: &Value| value.as_str().unwrap_or_default().to_owned();
    let shown = |(name, port): (&String, &Value)| {
        let hex = port["hex"].as_str().map_or(String::new(), |hex| format!(" = {hex}"));
        format!("{name} = {}{hex} ({})", word(&port["value"]), word(&port["bits"]))
    };
    let lane = record["lane"].as_u64().map(|lane| format!("lane {lane}"));
    let mut lines = vec![ports("inputs").map(shown).chain(lane).collect::<Vec<_>>().join(", ")];
    for ((name, port), (_, format)) in ports("outputs").zip(model.outputs()) {
        let exact = word(&port["exact"]);
        let verdict = match port["error_ulp"].as_f64() {
            Some(_) if port["saturated"] == true => {
                let Interval { low, high } = format.range();
                // A range holds zero, so a value below it is negative.
                let end = if exact.starts_with('-') { low } else { high }.decimal(format.digits());
                format!("exact {}, saturated: {format} ends at {end}", credible(&exact))
            }
            Some(error) => format!("exact {}, error {error:+.3} ulp", credible(&exact)),
            None if port["special"] == true => "special value".to_owned(),
            None if record["invalid"] == true => "invalid: outside the domain".to_owned(),
            None => "no bound for this input".to_owned(),
        };
        lines.push(format!("  {:32}  {verdict}", shown((name, port))));
    }
    lines.extend(steps::text(&record["steps"]));
    lines.join("\n")
}
