//! The measured error of a model.

use crate::{Model, Response, number::UBig};
use serde::{Deserialize, Serialize};

/// The errors of one output, in ulps.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Errors {
    pub name: String,
    /// The samples for which the output has a bound.
    pub samples: u64,
    pub max_ulp: f64,
    pub rms_ulp: f64,
    pub mean_ulp: f64,
    pub worst_input: String,
}

impl Errors {
    pub fn of_outputs(model: &Model) -> Vec<Errors> {
        model.outputs().map(|(name, _)| Errors { name: name.to_owned(), ..Errors::default() }).collect()
    }

    pub fn record(&mut self, error: f64, input: impl FnOnce() -> String) {
        let (max_ulp, name) = (error.abs(), String::new());
        let worst_input = if self.samples == 0 || max_ulp > self.max_ulp { input() } else { String::new() };
        self.merge(Errors { name, samples: 1, max_ulp, rms_ulp: error, mean_ulp: error, worst_input });
    }

    pub fn merge(&mut self, other: Errors) {
        if other.samples == 0 {
            return;
        }
        if self.samples == 0 || other.max_ulp > self.max_ulp {
            (self.max_ulp, self.worst_input) = (other.max_ulp, other.worst_input);
        }
        self.samples += other.samples;
        let share = other.samples as f64 / self.samples as f64;
        self.mean_ulp += (other.mean_ulp - self.mean_ulp) * share;
        self.rms_ulp = (self.rms_ulp.powi(2) * (1.0 - share) + other.rms_ulp.powi(2) * share).sqrt();
    }
}

/// The error of each output that has a bound, or what is wrong with `out_invalid`.
pub(crate) fn errors_of(model: &Model, inputs: &[UBig], response: &Response) -> Result<Vec<Option<f64>>, &'static str> {
    let judged = model.judge(inputs, response);
    if !model.keeps_specials(inputs, response, judged.as_deref()) {
        return Err("a special value or a sign is not as IEEE 754 has it");
    }
    match (judged, response.invalid) {
        (None, true) => Ok(Vec::new()),
        (None, false) => Err("out_invalid stays low outside the domain"),
        (Some(_), true) => Err("out_invalid rises inside the domain"),
        (Some(outputs), false) if !model.keeps_relative_bound(&outputs) => Err("the relative bound is broken"),
        (Some(outputs), false) if !model.keeps_rounding(response, &outputs) => {
            Err("an output is not correctly rounded")
        }
        (Some(outputs), false) => {
            Ok(outputs.into_iter().map(|output| output.map(|judged| judged.error.to_f64())).collect())
        }
    }
}

/// The errors of a model on some inputs.
pub(crate) fn measure(model: &Model, vectors: &super::Vectors) -> crate::Result<Vec<Errors>> {
    let mut outputs = Errors::of_outputs(model);
    for inputs in (0..vectors.len()).map(|index| vectors.get(index)) {
        let at = || show(model.inputs(), &inputs);
        let errors = errors_of(model, &inputs, &model.evaluate(&inputs))
            .map_err(|fault| crate::Error::Request(format!("{fault}, at {}", at())))?;
        for (output, error) in outputs.iter_mut().zip(errors) {
            error.into_iter().for_each(|error| output.record(error, at));
        }
    }
    Ok(outputs)
}

/// Ports with their values and bit patterns, for a message.
pub(crate) fn show<'a>(ports: impl Iterator<Item = (&'a str, crate::Format)>, patterns: &[UBig]) -> String {
    let shown =
        ports.zip(patterns).map(|((name, format), bits)| format!("{name} = {} (0x{bits:x})", format.show(bits)));
    shown.collect::<Vec<_>>().join(", ")
}
