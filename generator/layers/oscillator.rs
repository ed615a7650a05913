//! A numerically controlled oscillator: `sincos` of a phase accumulator plus an offset. Both inputs are in turns.

use super::Layer;
use crate::{
    catalogue::{NCO, SINCOS},
    dsl::Signal,
    error::{Result, refuse},
    number::{Fixed, Format, Real},
    plan::{Design, Outcome},
    request::Request,
};
use std::sync::Arc;

struct Oscillator {
    accumulator: Fixed,
    angle: Fixed,
}

pub(super) fn peel(request: &mut Request) -> Result<Option<Arc<dyn Layer>>> {
    if !request.is(&NCO) {
        return Ok(None);
    }
    if let Some(port) = request.inputs.iter().find(|port| !matches!(port.format, Format::Fixed(_))) {
        refuse!("the port `{}` of nco cannot be {}; give it a fixed-point format", port.name, port.format);
    }
    let [frequency, phase] = [0, 1].map(|at| request.inputs[at].format.wires());
    if frequency.span() != 0 {
        let spanning = Fixed { fraction: frequency.width as i32, ..frequency };
        refuse!("frequency={frequency} does not span one turn a sample, as the accumulator must; use {spanning}");
    }
    let [accumulator, angle] =
        [frequency.fraction, frequency.fraction.max(phase.fraction)].map(|bits| Fixed::unsigned(bits as usize, bits));
    let outputs: Vec<_> = request.outputs.iter().map(|port| (port.name, port.format)).collect();
    *request = request.part(&SINCOS, &[angle.into()], &outputs);
    Ok(Some(Arc::new(Oscillator { accumulator, angle })))
}

impl Layer for Oscillator {
    fn summary(&self) -> String {
        format!("a {}-bit phase accumulator", self.accumulator.width)
    }

    fn model(&self, sincos: &dyn Design, inputs: &[Real]) -> Outcome<Real, bool> {
        sincos.model(&[self.angle.wrap(&(&inputs[0] + &inputs[1]))])
    }

    fn circuit(&self, sincos: &dyn Design, inputs: &[Signal]) -> Outcome<Signal, Signal> {
        let accumulated = inputs[0].circuit().accumulate("accumulator", &inputs[0], self.accumulator);
        sincos.circuit(&[(accumulated + &inputs[1]).wrap(self.angle).named("angle")])
    }
}
