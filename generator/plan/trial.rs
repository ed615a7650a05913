//! A proof by trial: a design's model is held against the exact function on every input.
//!
//! The worst cases of a budget's terms seldom meet, so a design whose budget is over the request may meet it all the same.

use super::{
    design::{Design, Outcome, Proof},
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
    request::{Gauge, Request, RequestedPort, doubles},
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
    gauge: Gauge,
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

impl Batch {
    /// The first input is in the lowest bits of a sample's number.
    fn new(request: &Request, gauge: &Gauge, numbers: &[usize]) -> Batch {
        let mut low = 0;
        let patterns = |port: &RequestedPort| {
            let (width, shift) = (port.format.width(), low);
            low += width;
            numbers.iter().map(|number| ((number >> shift) % (1 << width)) as i64).collect()
        };
        let inputs: Vec<Vec<i64>> = request.inputs.iter().map(patterns).collect();
        Batch { exact: gauge.exact(&gauge.inputs(&inputs)), inputs }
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
        let gauge = Gauge::new(request, &Real::ONE).filter(|_| Trial::suits(request))?;
        let (bits, batches) = (request.input_bits(), |numbers: Vec<usize>| -> Option<Vec<Batch>> {
            let batches: Vec<Batch> = numbers.par_chunks(BATCH).map(|it| Batch::new(request, &gauge, it)).collect();
            require(batches.iter().map(Batch::unsure).sum::<usize>() <= MOST_UNSURE)?;
            batches.into_par_iter().map(|batch| batch.settled(request)).collect()
        });
        // An odd factor scatters the numbers.
        let scattered = (0..SAMPLE.min(1 << bits)).map(|number| number.wrapping_mul(0x9e37_79b9 >> (32 - bits) | 1));
        let (all, sample) = (batches((0..1 << bits).collect())?, batches(scattered.collect())?);
        // The manifest rounds a bound up to a millionth, and it must still be below the request.
        let allowed = |port: &RequestedPort| (request.tolerance.millionths(port.format).to_f64().value() - 1.5) / 1e6;
        Some(Trial { request, gauge, all, sample, allowed: request.outputs.iter().map(allowed).collect() })
    }

    /// Raises `largest` to the errors on a batch, unless the design fails there.
    fn try_batch(&self, design: &dyn Design, batch: &Batch, mut largest: Vec<f64>) -> Option<Vec<f64>> {
        let Request { inputs, outputs: ports, .. } = self.request;
        let results = batch::map(&batch.inputs, |patterns| {
            let wires: Vec<Real> = inputs.iter().zip(patterns).map(|(port, it)| port.format.wires_of(it)).collect();
            let Outcome { outputs, invalid } = design.model(&wires);
            let pattern = |(port, value): (&RequestedPort, &Real)| {
                port.format.pattern_of(&self.request.limits(port).clamp(value))
            };
            ports.iter().zip(&outputs).map(pattern).chain([i32::from(invalid).into()]).collect()
        });
        let invalid = &results[ports.len()];
        require((0..invalid.len()).all(|at| batch.exact.iter().any(|it| it[at].is_undefined()) == (invalid[at] == 1)))?;
        for (output, port) in ports.iter().enumerate() {
            let errors = self.gauge.errors(output, &doubles(port.format, &results[output]), &batch.exact[output]);
            for (error, _) in errors.iter().zip(invalid).filter(|&(_, &invalid)| invalid == 0) {
                require(error.is_known() && error.abs().high < self.allowed[output])?;
                largest[output] = largest[output].max(error.abs().high);
            }
        }
        Some(largest)
    }

    fn none(&self) -> Vec<f64> {
        vec![0.0; self.allowed.len()]
    }

    pub fn may_pass(&self, design: &dyn Design) -> bool {
        self.sample.iter().all(|batch| self.try_batch(design, batch, self.none()).is_some())
    }

    /// The design with its true errors for its bounds, if those meet the request.
    pub fn passed(&self, design: Box<dyn Design>) -> Option<Box<dyn Design>> {
        let largest = (self.all.par_iter())
            .try_fold(|| self.none(), |largest, batch| self.try_batch(design.as_ref(), batch, largest))
            .try_reduce(|| self.none(), |a, b| Some(a.iter().zip(b).map(|(a, b)| a.max(b)).collect()))?;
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
