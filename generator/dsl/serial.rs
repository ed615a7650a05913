//! Recurrences over the bits of a value, which may arrive one a cycle.

use super::{
    Circuit, Signal, Step,
    graph::{Pace, Port},
    recurrence::{Fold, Recurrence, sized},
};
use crate::number::Fixed;

impl Circuit {
    /// Declares `in_<name>` as one wire that brings a value a bit a transfer, most significant first.
    /// Other inputs are taken with its last bit. A circuit can have one such port, and needs a clock for it.
    ///
    /// The result is the collected value. [`each_bit`](Self::each_bit) on it works on the bits as they come instead.
    pub fn serial_input(&self, name: &str, format: Fixed) -> Signal {
        assert!(self.graph().serial.is_none(), "a circuit can have one serial input");
        let wire = self.input(name, Fixed::unsigned(1, 0));
        let port = self.graph().inputs.pop().expect("the port just declared");
        self.graph().inputs.push(Port { format, ..port });
        let collect = |_: &Step, bit: &Signal, state: Vec<Signal>| vec![(&state[0] << 1).join(bit)];
        let code = self.over_beats(name, format, &wire, vec![(&format!("{name}_bits"), self.constant(0))], collect);
        let value = (&code[0] >> format.fraction).wrap(format);
        self.graph().serial = Some(value.columns(format.fraction, format.width));
        value
    }

    /// Runs `step` on each bit of `value` in `format`, from the top. A step's number counts from 0.
    /// For a serial input the start values must be constants.
    pub fn each_bit<const N: usize>(
        &self,
        name: &str,
        (value, format): (&Signal, Fixed),
        start: [(&str, Signal); N],
        step: impl Fn(&Step, &Signal, [Signal; N]) -> [Signal; N],
    ) -> [Signal; N] {
        let step = |number: &Step, bit: &Signal, state: Vec<Signal>| step(number, bit, sized(state)).to_vec();
        let serial = self.graph().serial.clone();
        if serial == Some(value.columns(format.fraction, format.width)) {
            let wire = self.graph().serial_wire().expect("the serial port");
            return sized(self.over_beats(name, format, &self.flag(wire), start.to_vec(), step));
        }
        // The bits still to come are one more part of the state.
        let rest_name = format!("{name}_rest");
        let start = [&start[..], &[(&rest_name, value.field(-format.fraction, format.width))]].concat();
        let shifting = |number: &Step, mut state: Vec<Signal>| {
            let rest = state.pop().expect("the rest");
            let bit = rest.bit(format.width as i32 - 1);
            number.chooses("bit", &bit);
            let mut next = step(number, &bit, state);
            next.push((rest << 1).field(0, format.width));
            next
        };
        let mut last = Recurrence { circuit: self, name, numbers: 0..format.width as i32, step: &shifting }.run(start);
        last.pop();
        sized(last)
    }

    /// A loop that takes one step with each transfer on the serial port.
    fn over_beats(
        &self,
        name: &str,
        format: Fixed,
        wire: &Signal,
        start: Vec<(&str, Signal)>,
        step: impl Fn(&Step, &Signal, Vec<Signal>) -> Vec<Signal>,
    ) -> Vec<Signal> {
        assert!(
            start.iter().all(|(_, value)| value.as_constant().is_some()),
            "a serial recurrence starts from constants"
        );
        let numbers = 0..format.width as i32;
        let recurrence = Recurrence { circuit: self, name, numbers, step: &|number, state| step(number, wire, state) };
        let (names, states) = recurrence.laid_out(start);
        Fold { recurrence: &recurrence, names, states }.build(Pace::Beat, 1)
    }
}
