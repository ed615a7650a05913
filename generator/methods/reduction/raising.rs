//! A floating input on its way into a reduction. One far below C is scaled up, and so keeps its relative accuracy.

use crate::{methods::prelude::*, number::Ieee, ports::float::FloatInput};

#[derive(Clone, Debug)]
pub(crate) struct Raising {
    pub input: FloatInput,
    /// Smaller exponents are raised to this one.
    pub least_exponent: i32,
    /// In units of C, a scaled-up input is below this, and at least half of it. `None` if no input is that small.
    pub raised_to: Option<Real>,
}

impl Raising {
    /// An input far below 2^-`tiny_bits` times C is scaled up to just under that. `reciprocal` is 1/C.
    pub fn new(format: Ieee, reciprocal: impl Fn(i32) -> Real, tiny_bits: i32) -> Raising {
        let (input, exponents) = (FloatInput(format), FloatInput(format).exponents());
        let least_exponent = (-tiny_bits - reciprocal(8).top() - 1).clamp(*exponents.start(), *exponents.end());
        let raised_to = (least_exponent > *exponents.start()).then(|| (reciprocal(128) << (least_exponent + 1)).up());
        Raising { input, least_exponent, raised_to }
    }

    /// The signed significand and its new exponent, the places by which that was raised, and whether it is not finite.
    pub fn model(&self, wires: &Real) -> ((Real, i32), i32, bool) {
        let (significand, exponent, invalid) = self.input.model(wires);
        let raised = (self.least_exponent - exponent).max(0);
        ((significand, exponent + raised), raised, invalid)
    }

    /// The same, with the exponent counted from the least.
    pub fn circuit(&self, wires: &Signal) -> (Scaled, Signal, Signal) {
        let ((x, invalid), least) = (self.input.circuit("x", wires), wires.circuit().constant(self.least_exponent));
        let above = (&x.exponent - &least).named("exponent_above_least");
        let raised = (least - &x.exponent).keep_if(&above.is_negative());
        let raised = raised.within(&raised.range().map(|end| end.clone().max(Real::ZERO))).named("raised");
        (Scaled { exponent: above.at_least_zero(), ..x }, raised, invalid)
    }
}
