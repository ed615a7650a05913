//! A sum that is kept from sample to sample.

use super::{
    Circuit, Signal, Step, Style,
    graph::{Bit, Bits, Pace},
    recurrence::{Fold, Recurrence},
};
use crate::number::Fixed;
use std::cell::Cell;

impl Circuit {
    /// The sum of `input` over all samples since the reset but this one, wrapped into `format`.
    /// The input must be as wide. [`Datapath::evaluate`](crate::Datapath::evaluate) takes the sum in its place.
    ///
    /// A sum that is too long for one carry chain is a row of short ones. Each adds the carry out of the one below,
    /// and nothing flows back, so registers can go between them.
    pub fn accumulate(&self, name: &str, input: &Signal, format: Fixed) -> Signal {
        let Fixed { width, fraction, .. } = format;
        assert_eq!(
            (input.format().width, input.format().fraction),
            (width, fraction),
            "an accumulator is as wide as its input"
        );
        // A whole one has no carry out, which leaves it room for one more bit. A part's carry out must reach a register
        // with another enable, and so in another tile, which takes about as long as a row of inverters.
        let [longest, with_detour] = self.style.get().longest_carry_chain;
        let parts = if width - 1 <= longest { 1 } else { width.div_ceil(with_detour) };
        let (mut bits, mut carry) = (Bits::new(), Bit::ZERO);
        for part in 0..parts {
            let (low, end) = (bits.len(), width * (part + 1) / parts);
            let name = if parts == 1 { name.to_owned() } else { format!("{name}_part{part}") };
            let own = Fixed::unsigned(end - low, fraction - low as i32);
            let addend = Signal::new(self, input.columns(own.fraction, own.width), own.fraction, own.range());
            let (sum, carry_out) = self.accumulator_part(&name, &addend, carry, end < width);
            bits.extend(sum);
            carry = carry_out;
        }
        Signal::new(self, bits, fraction, format.range())
    }

    /// A register that adds `addend` and `carry` with each sample; and its carry out, if it `carries_on`.
    fn accumulator_part(&self, name: &str, addend: &Signal, carry: Bit, carries_on: bool) -> (Bits, Bit) {
        let (format, carry_out) = (addend.format(), Cell::new(Bit::ZERO));
        let step = |_: &Step, state: Vec<Signal>| {
            let [a, b] =
                [&state[0], addend].map(|term| term.columns(format.fraction, format.width + usize::from(carries_on)));
            let sum = self.graph().add(&a, &b, carry, Style::PLAIN);
            carry_out.set(sum.get(format.width).copied().unwrap_or(Bit::ZERO));
            vec![Signal::new(self, sum, format.fraction, format.range())]
        };
        let recurrence = Recurrence { circuit: self, name, numbers: 0..1, step: &step };
        let states = vec![vec![self.constant(0)], vec![addend.clone()]];
        let register = Fold { recurrence: &recurrence, names: vec![name], states }.build(Pace::Sample, 1).remove(0);
        (register.columns(format.fraction, format.width), carry_out.get())
    }
}
