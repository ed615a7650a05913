//! What `eval` shows of one sample.

use super::steps;
use crate::{Format, Model, Real, Response, UBig, math::Bounds, number::Interval, request::RequestedPort};
use serde::{Serialize, Serializer};
use serde_json::Value;
use std::fmt::Write;

/// How an output lies to the true result.
#[derive(Default, Serialize)]
pub(super) struct Remark {
    exact: Option<String>,
    error_ulp: Option<f64>,
    saturated: bool,
}

/// Whether an exact value lies beyond its port's range. An angle that wraps has no such end.
fn saturates(model: &Model, port: &RequestedPort, exact: &Real) -> bool {
    let (format, range) = (port.format, port.format.range());
    // The exact value has a last bit too.
    let doubt = range.magnitude() >> (format.width() as i32 + 20);
    !model.request.wraps(port) && !range.widened(&doubt).contains(&Interval::point(exact.clone()))
}

impl Remark {
    /// `most_digits` limits those of the exact value.
    pub fn new(model: &Model, port: &RequestedPort, exact: &Real, error: f64, most_digits: usize) -> Remark {
        let digits = (port.format.digits() + 3).min(most_digits);
        Remark { exact: Some(exact.decimal(digits)), error_ulp: Some(error), saturated: saturates(model, port, exact) }
    }

    /// The same from an enclosure, if all of that reads alike.
    pub fn enclosed(
        model: &Model,
        port: &RequestedPort,
        exact: Bounds,
        error: f64,
        most_digits: usize,
    ) -> Option<Remark> {
        if error.is_nan() {
            return Some(Remark::default());
        }
        let of = |end: f64| end.is_finite().then(|| Remark::new(model, port, &Real::from_f64(end), error, most_digits));
        let (low, high) = (of(exact.low)?, of(exact.high)?);
        // Doubles do not tell the sign of an error that is next to nothing.
        let is_clear = error.abs() > 1e-4 || exact.low == exact.high || low.saturated;
        (low.exact == high.exact && low.saturated == high.saturated && is_clear).then_some(low)
    }
}

#[derive(Serialize)]
struct Port {
    value: String,
    bits: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    hex: Option<String>,
}

impl Port {
    fn new(format: Format, bits: &UBig) -> Port {
        Port { value: format.show(bits), bits: format!("0x{bits:x}"), hex: format.show_hexadecimal(bits) }
    }

    fn text(&self, name: &str) -> String {
        let Port { value, bits, hex } = self;
        hex.as_ref()
            .map_or_else(|| format!("{name} = {value} ({bits})"), |hex| format!("{name} = {value} = {hex} ({bits})"))
    }
}

#[derive(Serialize)]
struct Output {
    #[serde(flatten)]
    port: Port,
    #[serde(flatten)]
    remark: Remark,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    special: bool,
}

fn by_name<S: Serializer>(ports: &[(&str, impl Serialize)], serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_map(ports.iter().map(|(name, port)| (name, port)))
}

#[derive(Serialize)]
pub(super) struct Record<'a> {
    #[serde(serialize_with = "by_name")]
    inputs: Vec<(&'a str, Port)>,
    #[serde(serialize_with = "by_name")]
    outputs: Vec<(&'a str, Output)>,
    invalid: bool,
    saturated: bool,
    /// Those that one of IEEE's operations raises.
    #[serde(skip)]
    exceptions: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub lane: Option<usize>,
    #[serde(skip_serializing_if = "Value::is_null")]
    pub steps: Value,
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

impl<'a> Record<'a> {
    /// `seen` is the sample as the model takes it.
    pub fn new(
        model: &'a Model,
        [sample, seen]: [&[UBig]; 2],
        response: &Response,
        remarks: Vec<Remark>,
    ) -> Record<'a> {
        let is_undefined = remarks.iter().all(|remark| remark.exact.is_none());
        let specials = model.special_results(&model.input_wires(seen), is_undefined);
        let exceptions = model
            .request
            .answer(&model.input_wires(seen))
            .map(|answer| crate::number::exception::names(answer.exceptions));
        let outputs = model.outputs().zip(&response.outputs).zip(remarks).zip(specials);
        Record {
            inputs: model.inputs().zip(sample).map(|((name, format), bits)| (name, Port::new(format, bits))).collect(),
            outputs: outputs
                .map(|((((name, format), bits), remark), special)| {
                    (name, Output { port: Port::new(format, bits), remark, special: special.is_some() })
                })
                .collect(),
            invalid: response.invalid,
            saturated: response.saturated,
            exceptions,
            lane: None,
            steps: Value::Null,
        }
    }

    pub fn text(&self, model: &Model) -> String {
        let inputs = self.inputs.iter().map(|(name, port)| port.text(name));
        let mut text = inputs.chain(self.lane.map(|lane| format!("lane {lane}"))).collect::<Vec<_>>().join(", ");
        for ((name, Output { port, remark, special }), (_, format)) in self.outputs.iter().zip(model.outputs()) {
            let verdict = match remark.exact.as_ref().zip(remark.error_ulp) {
                Some((exact, _)) if remark.saturated => {
                    let Interval { low, high } = format.range();
                    // A range holds zero, so a value below it is negative.
                    let end = if exact.starts_with('-') { low } else { high }.decimal(format.digits());
                    format!("exact {}, saturated: {format} ends at {end}", credible(exact))
                }
                Some((exact, error)) => format!("exact {}, error {error:+.3} ulp", credible(exact)),
                None if self.exceptions.is_some() && *name == "flags" => self.exceptions.clone().unwrap_or_default(),
                None if self.exceptions.is_some() => "as IEEE 754 defines it".to_owned(),
                None if *special => "special value".to_owned(),
                None if self.invalid => "invalid: outside the domain".to_owned(),
                None => "no bound for this input".to_owned(),
            };
            _ = write!(text, "\n  {:32}  {verdict}", port.text(name));
        }
        steps::text(&self.steps).iter().for_each(|line| _ = write!(text, "\n{line}"));
        text
    }
}
