//! A numerically controlled oscillator: `sincos` of a phase accumulator plus an offset. Both inputs are in turns.

use super::Layer;
use crate::{
    catalogue::{NCO, SINCOS},
    dsl::Signal,
    error::{Result, refuse},
    number::{Fixed, Format, Real},
    plan::{Design, Outcome, lane_prefix},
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
        self.lanes(sincos, inputs, 1).remove(0)
    }

    /// The accumulator steps by `count` frequencies. Lane k adds a power of two of them to the angle of an earlier
    /// lane, so it takes one adder. That power is k's top bit, which leaves the most low bits as they are.
    fn lanes(&self, sincos: &dyn Design, inputs: &[Signal], count: usize) -> Vec<Outcome<Signal, Signal>> {
        let (frequency, circuit) = (inputs[0].wrap(self.accumulator), inputs[0].circuit());
        let step = multiple(&frequency, count).wrap(self.accumulator).named("step");
        let accumulated = match step.as_constant() {
            Some(_) => step,
            None => circuit.accumulate("accumulator", &step, step.format()),
        };
        let name = |lane: usize| lane_prefix(lane, count) + "angle";
        let mut angles = vec![(accumulated + &inputs[1]).wrap(self.angle).named(name(0))];
        for lane in 1..count {
            let top = lane.ilog2();
            let ahead = (&frequency << top as i32).wrap(self.accumulator);
            angles.push((&angles[lane - (1 << top)] + ahead).wrap(self.angle).named(name(lane)));
        }
        let lane = |(lane, angle)| circuit.prefixed(&lane_prefix(lane, count), || sincos.circuit(&[angle]));
        angles.into_iter().enumerate().map(lane).collect()
    }
}

/// `value` times `count`, by signed digits: at most two adders up to 32.
fn multiple(value: &Signal, count: usize) -> Signal {
    match count {
        1 => value.clone(),
        _ if count.is_multiple_of(2) => multiple(value, count / 2) << 1,
        _ if count == 3 || count % 4 == 1 => multiple(value, count - 1) + value,
        _ => multiple(value, count + 1) - value,
    }
}
