//! The core of a function on unequal segments: mirror, find the segment, evaluate, and mirror back.

use super::decoder::Decoder;
use crate::methods::{
    approximation::{analysis::symmetry::Reconstruction, kernels::approximation::Approximation},
    prelude::*,
};

pub(crate) struct Piecewise {
    pub name: &'static str,
    /// Of x, or of |x| if there is a symmetry.
    pub input: Fixed,
    /// Stretches of codes, each by its first and the one after its last.
    pub undefined: Vec<[Real; 2]>,
    pub decoder: Decoder,
    pub kernel: Box<dyn Approximation>,
    /// Of the kernel's value.
    pub range: Interval,
    pub reconstruction: Reconstruction,
}

/// A flag: the code is in one of the stretches where the function is undefined.
pub(crate) fn lies_in(code: &Signal, undefined: &[[Real; 2]]) -> Signal {
    let inside = |[first, end]: &[Real; 2]| code.is_at_least(first) & !code.is_at_least(end);
    undefined.iter().map(inside).fold(code.circuit().constant(0), |any, flag| any | flag).named("outside_domain")
}

impl Design for Piecewise {
    fn summary(&self) -> String {
        let mirror = self.reconstruction.summary();
        format!(
            "{mirror}{} of {} lengths",
            self.kernel.summary(),
            self.decoder.lengths[1] - self.decoder.lengths[0] + 1
        )
        .replace(" of 1 lengths", "")
    }

    fn budgets(&self) -> Vec<Budget> {
        vec![self.reconstruction.output.budget()]
    }

    fn model(&self, inputs: &[Real]) -> Outcome<Real, bool> {
        let x = &inputs[0];
        let code = (if self.reconstruction.symmetry.is_some() { x.abs() } else { x.clone() } - self.input.range().low)
            << self.input.fraction;
        if self.undefined.iter().any(|[first, end]| (first..end).contains(&&code)) {
            return Outcome { outputs: vec![Real::ZERO], invalid: true };
        }
        let value = self.kernel.model(&self.decoder.model(&code));
        Outcome::valid(vec![self.reconstruction.model(value, x, x.is_negative())])
    }

    fn circuit(&self, inputs: &[Signal]) -> Outcome<Signal, Signal> {
        let (x, name, Fixed { signed, width, fraction }) = (&inputs[0], self.name, self.input);
        let code = match self.reconstruction.symmetry {
            Some(_) => x.abs().named("size") << fraction,
            None if signed => (!x.is_negative() << (width as i32 - 1)).join(&x.field(-fraction, width - 1)),
            None => x << fraction,
        };
        let invalid = lies_in(&code, &self.undefined);
        let argument = self.decoder.circuit(&code).named("argument");
        let value = |offset: &Real| {
            self.kernel.circuit(name, &argument, offset).total(name).within(&self.range.map(|end| end + offset))
        };
        let result = self.reconstruction.circuit(name, value, x, &x.is_negative());
        Outcome { outputs: vec![result.keep_if(&!&invalid)], invalid }
    }
}
