//! The core of a function on unequal segments: mirror, find the segment, evaluate, and mirror back.

use super::{decoder::Decoder, mirror::Mirror};
use crate::methods::{curves::approximation::Approximation, prelude::*};

pub(super) struct Piecewise {
    pub name: &'static str,
    /// Of x, or of |x| if there is a mirror.
    pub input: Fixed,
    /// With what an odd function is odd about, doubled.
    pub mirror: Option<(Mirror, Real)>,
    /// Stretches of codes, each by its first and the one after its last.
    pub undefined: Vec<[Real; 2]>,
    pub decoder: Decoder,
    pub kernel: Box<dyn Approximation>,
    /// Of the kernel's value.
    pub range: Interval,
    pub output: Output,
}

/// A flag: the code is in one of the stretches where the function is undefined.
pub(super) fn lies_in(code: &Signal, undefined: &[[Real; 2]]) -> Signal {
    let inside = |[first, end]: &[Real; 2]| code.is_at_least(first) & !code.is_at_least(end);
    undefined.iter().map(inside).fold(code.circuit().constant(0), |any, flag| any | flag).named("outside_domain")
}

impl Design for Piecewise {
    fn summary(&self) -> String {
        let mirror = match self.mirror {
            None => "",
            Some((Mirror::Even, _)) => "an even function of |x|, ",
            Some((Mirror::Odd, _)) => "an odd function of |x|, ",
            Some((Mirror::Ramp, _)) => "max(x, 0) and a function of |x|, ",
        };
        format!(
            "{mirror}{} of {} lengths",
            self.kernel.summary(),
            self.decoder.lengths[1] - self.decoder.lengths[0] + 1
        )
        .replace(" of 1 lengths", "")
    }

    fn budgets(&self) -> Vec<Budget> {
        vec![self.output.budget()]
    }

    fn model(&self, inputs: &[Real]) -> Outcome<Real, bool> {
        let x = &inputs[0];
        let code =
            (if self.mirror.is_some() { x.abs() } else { x.clone() } - self.input.range().low) << self.input.fraction;
        if self.undefined.iter().any(|[first, end]| (first..end).contains(&&code)) {
            return Outcome { outputs: vec![Real::ZERO], invalid: true };
        }
        let value = self.kernel.model(&self.decoder.model(&code));
        Outcome::valid(vec![self.output.model(&match &self.mirror {
            Some((Mirror::Odd, about)) if x.is_negative() => about - value,
            Some((Mirror::Ramp, _)) if !x.is_negative() => value + x,
            _ => value,
        })])
    }

    fn circuit(&self, inputs: &[Signal]) -> Outcome<Signal, Signal> {
        let (x, name, Fixed { signed, width, fraction }) = (&inputs[0], self.name, self.input);
        let code = match self.mirror {
            Some(_) => x.abs().named("size") << fraction,
            None if signed => (!x.is_negative() << (width as i32 - 1)).join(&x.field(-fraction, width - 1)),
            None => x << fraction,
        };
        let invalid = lies_in(&code, &self.undefined);
        let argument = self.decoder.circuit(&code).named("argument");
        let value = |offset: &Real| {
            self.kernel.circuit(name, &argument, offset).total(name).within(&self.range.map(|end| end + offset))
        };
        let result = match &self.mirror {
            Some((Mirror::Odd, about)) => {
                self.output.mirrored_circuit(name, &value(&Real::ZERO), &x.is_negative(), about)
            }
            Some((Mirror::Ramp, _)) => self
                .output
                .finish(name, &(value(self.output.offset()).named(format!("{name}_bend")) + x.at_least_zero())),
            _ => self.output.finish(name, &value(self.output.offset())),
        };
        Outcome { outputs: vec![result.keep_if(&!&invalid)], invalid }
    }
}
