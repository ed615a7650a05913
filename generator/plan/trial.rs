//! A proof by trial: a design's model is held against the exact function on every input.
//!
//! The worst cases of a budget's terms seldom meet, so a design whose budget is over the request may meet it all the same.

use super::{
    design::{Design, NodeReport, Outcome, Proof},
    require,
};
use crate::{
    budget::Budget,
    dsl::Signal,
    math::Bounds,
    number::{
        Interval, Real,
        batch::{self, BATCH},
    },
    request::{ErrorChecker, Request, RequestedPort, doubles},
    spec::{ErrorUnit, Gain, Specials},
};
use rayon::prelude::*;

pub(super) const MOST_INPUT_BITS: usize = 20;
/// A sample of this many inputs rejects most designs that will fail.
const SAMPLE: usize = 1 << 10;
/// So many inputs may need more precision than doubles have.
const MOST_UNSURE: usize = 1 << 10;

pub(super) struct Trial<'a> {
    request: &'a Request,
    checker: ErrorChecker,
    /// Every input, in order; and a scattered few of them.
    all: Vec<Batch>,
    sample: Vec<Batch>,
    /// For each output, in ulps.
    allowed: Vec<f64>,
}

struct Batch {
    /// The patterns of each input.
    inputs: Vec<Vec<i64>>,
    /// The values of each output.
    exact: Vec<Vec<Bounds>>,
}

/// A column of patterns for each input, from the numbers of some samples. The first input is in a number's lowest bits.
pub(crate) fn input_patterns(request: &Request, numbers: &[usize]) -> Vec<Vec<i64>> {
    let mut low = 0;
    let patterns = |port: &RequestedPort| {
        let (width, shift) = (port.format.width(), low);
        low += width;
        numbers.iter().map(|number| ((number >> shift) % (1 << width)) as i64).collect()
    };
    request.inputs.iter().map(patterns).collect()
}

/// What a design gives for columns of input patterns: a column for each output, and one for `out_invalid`.
pub(crate) fn results(request: &Request, design: &dyn Design, inputs: &[Vec<i64>]) -> Vec<Vec<i64>> {
    batch::map(inputs, |patterns| {
        let wires: Vec<Real> = request.inputs.iter().zip(patterns).map(|(port, it)| port.format.wires_of(it)).collect();
        let Outcome { outputs, invalid } = design.model(&wires);
        let pattern =
            |(port, value): (&RequestedPort, &Real)| port.format.pattern_of(&request.limits(port).clamp(value));
        request.outputs.iter().zip(&outputs).map(pattern).chain([i32::from(invalid).into()]).collect()
    })
}

impl Batch {
    fn new(request: &Request, checker: &ErrorChecker, numbers: &[usize]) -> Batch {
        let inputs = input_patterns(request, numbers);
        Batch { exact: checker.exact(&checker.inputs(&inputs)), inputs }
    }

    fn unsure(&self) -> usize {
        self.exact.iter().flatten().filter(|exact| exact.is_unsure()).count()
    }

    /// With more precision where that is needed; `None` if none is enough.
    fn settled(mut self, request: &Request) -> Option<Batch> {
        for (output, column) in self.exact.iter_mut().enumerate() {
            for (at, exact) in column.iter_mut().enumerate().filter(|(_, exact)| exact.is_unsure()) {
                let value =
                    |(port, patterns): (&RequestedPort, &Vec<i64>)| port.format.decode(&(patterns[at] as u64).into());
                let inputs: Vec<Real> = request.inputs.iter().zip(&self.inputs).map(value).collect::<Option<_>>()?;
                *exact = request.decided(&inputs).ok()?.map_or(Bounds::UNDEFINED, |values| {
                    // That is right to 64 bits more than its port has, or is too small to show there.
                    let value = &values[output];
                    Bounds::of(&Interval::point(value.clone()).widened(&((value.abs() >> 60) + Real::pow2(-480))))
                });
            }
        }
        (self.unsure() == 0).then_some(self)
    }
}

impl<'a> Trial<'a> {
    /// Whether a request asks for nothing but a bound on each output, and has few enough inputs.
    fn suits(request: &Request) -> bool {
        request.input_bits() <= MOST_INPUT_BITS
            && request.tolerance.unit != ErrorUnit::Percent
            && request.round().is_none()
            && request.gain == Gain::Unit
            && request.min_magnitude.is_zero()
            && request.spec.specials != Some(Specials::Ieee)
    }

    pub fn new(request: &'a Request) -> Option<Trial<'a>> {
        let checker = ErrorChecker::new(request, &Real::ONE).filter(|_| Trial::suits(request))?;
        let (bits, batches) = (request.input_bits(), |numbers: Vec<usize>| -> Option<Vec<Batch>> {
            let batches: Vec<Batch> = numbers.par_chunks(BATCH).map(|it| Batch::new(request, &checker, it)).collect();
            require(batches.iter().map(Batch::unsure).sum::<usize>() <= MOST_UNSURE)?;
            batches.into_par_iter().map(|batch| batch.settled(request)).collect()
        });
        // An odd factor scatters the numbers.
        let scattered = (0..SAMPLE.min(1 << bits)).map(|number| number.wrapping_mul(0x9e37_79b9 >> (32 - bits) | 1));
        let (all, sample) = (batches((0..1 << bits).collect())?, batches(scattered.collect())?);
        // The manifest rounds a bound up to a millionth, and it must still be below the request.
        let allowed = |port: &RequestedPort| (request.tolerance.millionths(port.format).to_f64().value() - 1.5) / 1e6;
        Some(Trial { request, checker, all, sample, allowed: request.outputs.iter().map(allowed).collect() })
    }

    /// The largest error of each output on a batch, unless the design fails there.
    ///
    /// # Panics
    /// If an error is beyond the design's `derived` bound, which means that its error analysis is wrong.
    fn try_batch(&self, design: &dyn Design, batch: &Batch, derived: &[f64]) -> Option<Vec<f64>> {
        let (ports, results) = (&self.request.outputs, results(self.request, design, &batch.inputs));
        let invalid = &results[ports.len()];
        require((0..invalid.len()).all(|at| batch.exact.iter().any(|it| it[at].is_undefined()) == (invalid[at] == 1)))?;
        let largest = |(output, port): (usize, &RequestedPort)| {
            let errors = self.checker.errors(output, &doubles(port.format, &results[output]), &batch.exact[output]);
            let mut sizes = errors.iter().zip(invalid).filter(|&(_, &invalid)| invalid == 0).map(|(error, _)| error);
            sizes.try_fold(0.0, |largest: f64, error| {
                let Bounds { low, high } = error.is_known().then(|| error.abs())?;
                assert!(
                    low <= derived[output],
                    "a fault in shiftadd: `{}` is off by {low} ulp, beyond the bound of {} that was derived for {}",
                    port.name,
                    derived[output],
                    design.summary()
                );
                (high < self.allowed[output]).then_some(largest.max(high))
            })
        };
        ports.iter().enumerate().map(largest).collect()
    }

    pub fn may_pass(&self, design: &dyn Design) -> bool {
        let unbounded = vec![f64::INFINITY; self.allowed.len()];
        self.sample.iter().all(|batch| self.try_batch(design, batch, &unbounded).is_some())
    }

    /// The design with its true errors for its bounds, if those meet the request.
    pub fn passed(&self, design: Box<dyn Design>) -> Option<Box<dyn Design>> {
        let derived: Vec<f64> =
            design.budgets().iter().map(|it| it.total_millionths().to_f64().value() / 1e6).collect();
        let largest = (self.all.par_iter().map(|batch| self.try_batch(design.as_ref(), batch, &derived)))
            .try_reduce(|| vec![0.0; derived.len()], |a, b| Some(a.iter().zip(b).map(|(a, b)| a.max(b)).collect()))?;
        Some(Box::new(Tried { design, largest }))
    }
}

struct Tried {
    design: Box<dyn Design>,
    largest: Vec<f64>,
}

impl Design for Tried {
    fn summary(&self) -> String {
        self.design.summary()
    }

    fn budgets(&self) -> Vec<Budget> {
        let budget = |error: &f64| Budget::default().with("largest error on any input", Real::from_f64(*error));
        self.largest.iter().map(budget).collect()
    }

    fn nodes(&self) -> Vec<NodeReport> {
        self.design.nodes()
    }

    fn proof(&self) -> Proof {
        Proof::Exhaustive
    }

    fn model(&self, inputs: &[Real]) -> Outcome<Real, bool> {
        self.design.model(inputs)
    }

    fn circuit(&self, inputs: &[Signal]) -> Outcome<Signal, Signal> {
        self.design.circuit(inputs)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{registry, spec::Spec};

    #[test]
    #[should_panic = "beyond the bound of 0.250001"]
    fn an_error_beyond_the_derived_bound_is_caught() {
        let request = registry::request(&Spec { width: Some(8), ..Spec::new("atan") }).unwrap();
        let design = registry::cheapest(&request).unwrap().built.design;
        Trial::new(&request).unwrap().passed(Box::new(Tried { design, largest: vec![0.25] }));
    }
}
