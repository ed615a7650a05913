//! A proof by trial: a design's model is held against the exact function on every input.
//!
//! The worst cases of a budget's terms seldom meet, so a design whose budget is over the request may meet it all the same.

use super::design::{Design, Outcome, Proof};
use crate::{
    budget::Budget,
    dsl::Signal,
    math::{Bounds, Unbounded},
    number::{Interval, Real, UBig},
    request::{Gauge, Request, RequestedPort},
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
    /// By input and then by output; `None` outside the domain.
    exact: Vec<Option<Bounds>>,
    /// For each output, in ulps.
    allowed: Vec<f64>,
}

/// The pattern of each port in a sample. An odd factor scatters the numbers, so that the first few are a fair sample.
fn patterns(request: &Request, number: usize) -> impl Iterator<Item = (&RequestedPort, UBig)> {
    let all = number.wrapping_mul(0x9e37_79b9 >> (32 - request.input_bits()) | 1);
    request.inputs.iter().scan(all, |rest, port| {
        let width = port.format.width();
        Some((port, (std::mem::replace(rest, *rest >> width) % (1 << width)).into()))
    })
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
        let outputs = request.outputs.len();
        let values = |number: usize| -> Option<Vec<Real>> {
            patterns(request, number).map(|(port, bits)| port.format.decode(&bits)).collect()
        };
        let enclose = |at: usize| {
            let values = values(at / outputs).ok_or(Unbounded::Undefined)?;
            gauge.exact(at % outputs, &values.iter().map(|value| Bounds::point(value.to_f64())).collect::<Vec<_>>())
        };
        let enclosed: Vec<_> = (0..outputs << request.input_bits()).into_par_iter().map(enclose).collect();
        if enclosed.iter().filter(|it| **it == Err(Unbounded::Unsure)).count() > MOST_UNSURE {
            return None;
        }
        let settle = |(at, enclosure)| match enclosure {
            Ok(bounds) => Some(Some(bounds)),
            Err(Unbounded::Undefined) => Some(None),
            Err(Unbounded::Unsure) => {
                let Some(exact) = request.decided(&values(at / outputs)?).ok()? else { return Some(None) };
                // That is right to 64 bits more than its port has, or is too small to show there.
                let value: &Real = &exact[at % outputs];
                Bounds::of(&Interval::point(value.clone()).widened(&((value.abs() >> 60) + Real::pow2(-480)))).map(Some)
            }
        };
        let exact = enclosed.into_par_iter().enumerate().map(settle).collect::<Option<_>>()?;
        // The manifest rounds a bound up to a millionth, and it must still be below the request.
        let allowed = |port: &RequestedPort| (request.tolerance.millionths(port.format).to_f64().value() - 1.5) / 1e6;
        Some(Trial { request, gauge, exact, allowed: request.outputs.iter().map(allowed).collect() })
    }

    /// Raises `largest` to the errors on one input, unless the design fails there.
    fn try_input(&self, design: &dyn Design, number: usize, mut largest: Vec<f64>) -> Option<Vec<f64>> {
        let inputs: Vec<Real> =
            patterns(self.request, number).map(|(port, bits)| port.format.on_wires(&bits)).collect();
        let Outcome { outputs, invalid } = design.model(&inputs);
        let exact = &self.exact[number * outputs.len()..][..outputs.len()];
        if invalid || exact.contains(&None) {
            return (invalid && exact.contains(&None)).then_some(largest);
        }
        for (at, (port, value)) in self.request.outputs.iter().zip(outputs).enumerate() {
            let value = port.format.ieee().map_or(value.clone(), |ieee| ieee.value(&port.format.on_pins(&value)));
            let error = self.gauge.error(at, value.to_f64(), exact[at]?).abs().high;
            largest[at] = (error < self.allowed[at]).then(|| largest[at].max(error))?;
        }
        Some(largest)
    }

    fn none(&self) -> Vec<f64> {
        vec![0.0; self.allowed.len()]
    }

    fn inputs(&self) -> usize {
        1 << self.request.input_bits()
    }

    pub fn may_pass(&self, design: &dyn Design) -> bool {
        (0..SAMPLE.min(self.inputs()))
            .try_fold(self.none(), |largest, at| self.try_input(design, at, largest))
            .is_some()
    }

    /// The design with its true errors for its bounds, if those meet the request.
    pub fn passed(&self, design: Box<dyn Design>) -> Option<Box<dyn Design>> {
        let largest = (0..self.inputs())
            .into_par_iter()
            .try_fold(|| self.none(), |largest, at| self.try_input(design.as_ref(), at, largest))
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
