//! The measured error of a model.

use crate::{Model, math::greatest, number::UBig, vectorised::vectorised};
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

/// The errors of one output on the rows of a block.
#[derive(Clone, Default)]
pub(super) struct Tally {
    samples: u64,
    sum: f64,
    squares: f64,
    /// The first row with the largest error, and its size.
    worst: Option<(usize, f64)>,
}

impl Tally {
    /// Adds the errors from the row `first` on. A NaN stands where the output has no bound.
    pub fn add(&mut self, first: usize, errors: &[f64]) {
        // Sums that do not wait for each other fill a vector register.
        const APART: usize = 8;
        let (runs, rest) = errors.as_chunks::<APART>();
        let last = std::array::from_fn(|at| rest.get(at).copied().unwrap_or(f64::NAN));
        let [mut samples, mut sums, mut squares, mut sizes] = [[0.0; APART]; 4];
        vectorised(
            #[inline(always)]
            || {
                for run in runs.iter().chain([&last]) {
                    for at in 0..APART {
                        let (counts, error) = if run[at].is_nan() { (0.0, 0.0) } else { (1.0, run[at]) };
                        samples[at] += counts;
                        sums[at] += error;
                        squares[at] += error * error;
                        sizes[at] = greatest(sizes[at], error.abs());
                    }
                }
            },
        );
        self.samples += samples.iter().sum::<f64>() as u64;
        self.sum += sums.iter().sum::<f64>();
        self.squares += squares.iter().sum::<f64>();
        let size = sizes.into_iter().fold(0.0, greatest);
        if self.worst.is_none_or(|(_, worst)| size > worst) {
            self.worst = errors.iter().position(|error| error.abs() == size).map(|at| (first + at, size));
        }
    }

    pub fn worst(&self) -> Option<(usize, f64)> {
        self.worst
    }

    pub fn errors(&self, name: &str, input: impl Fn(usize) -> String) -> Errors {
        let (count, (worst_input, max_ulp)) =
            (self.samples.max(1) as f64, self.worst.map(|(row, size)| (input(row), size)).unwrap_or_default());
        let (rms_ulp, mean_ulp) = ((self.squares / count).sqrt(), self.sum / count);
        Errors { name: name.to_owned(), samples: self.samples, max_ulp, rms_ulp, mean_ulp, worst_input }
    }
}

/// The errors of a model on some inputs.
pub(crate) fn measure(model: &Model, vectors: &super::Vectors) -> crate::Result<Vec<Errors>> {
    let mut outputs = Errors::of_outputs(model);
    for inputs in (0..vectors.len()).map(|index| vectors.get(index)) {
        let at = || show(model.inputs(), &inputs);
        let errors = model
            .errors_of(&inputs, &model.evaluate(&inputs))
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
