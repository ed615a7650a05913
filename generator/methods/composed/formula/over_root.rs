//! Quotients a/√s that share their divisor. With s = m · 4^n and m in [1/4, 1), each is (a · 2^-n) times 1/√m, so a short
//! vector is as accurate as a long one, and the words are no wider than the results.

use super::arithmetic::Product;
use crate::methods::{
    composed::component::{Instance, Operation, Signature},
    prelude::*,
};

/// The steepest slope of 1/√m.
const SLOPE: i32 = 4;

/// What the quotients share: the shift, and 1/√m.
pub(super) struct InverseRoot {
    /// Of s, with an even number of bits before the point.
    radicand: Fixed,
    normaliser: Normaliser,
    pub core: Instance,
}

impl InverseRoot {
    pub fn operation() -> Operation {
        Operation::of(&RSQRT)
    }

    fn significands(fraction: i32) -> Interval {
        Interval::new(Real::pow2(-2), Real::ONE - Real::pow2(-fraction))
    }

    /// That of the core, for 1/√m within an error.
    pub fn signature(error: &Real) -> Signature {
        let fraction = Real::from(4 * SLOPE).div_ceil(error).top().max(4);
        let left = error - Real::new(SLOPE, fraction);
        Signature::within(&[Fixed::unsigned(fraction as usize, fraction).into()], &Interval::new(1, 2), &left)
            .on(&InverseRoot::significands(fraction))
    }

    /// For an s in this format that is at least `least`.
    pub fn new(format: Fixed, least: &Real, core: Instance) -> Option<InverseRoot> {
        let (top, m) = (format.top() + (format.top() & 1), core.input(0).wires());
        let cares = core.request.care.as_ref().is_none_or(|care| care.contains(&InverseRoot::significands(m.fraction)));
        require(cares && m.fraction >= 2 && core.takes(0, &InverseRoot::significands(m.fraction), m.fraction))?;
        require(*least > Real::ZERO && core.output(0).range().contains(&Interval::new(1, 2)))?;
        let normaliser = Normaliser::new(top - 1, Normaliser::levels_for(top - 1, least)).in_pairs();
        Some(InverseRoot {
            radicand: Fixed::unsigned((top + format.fraction).max(1) as usize, format.fraction),
            normaliser,
            core,
        })
    }

    fn error(&self) -> Real {
        self.core.error(0) + self.core.input(0).wires().ulp() * Real::from(SLOPE)
    }

    /// 1/√m, and the pairs of places by which s was shifted up.
    pub fn model(&self, s: &Real) -> Vec<Real> {
        let ([shifted], pairs) = self.normaliser.model([self.radicand.wrap(s)]);
        let m = (shifted >> self.radicand.top()).floor(self.core.input(0).wires().fraction);
        vec![self.core.output(0).range().clamp(&self.core.results(&[m])[0]), pairs.into()]
    }

    pub fn circuit(&self, s: &Signal) -> Vec<Signal> {
        let ([shifted], pairs) = self.normaliser.circuit([("radicand", s.wrap(self.radicand))]);
        let m = (shifted >> self.radicand.top()).wrap(self.core.input(0).wires()).named("significand");
        vec![
            self.core.signals(&[m]).outputs[0].saturate(self.core.output(0)).named("inverse_root"),
            pairs.named("pairs"),
        ]
    }
}

pub(super) struct OverRoot {
    /// Of a · 2^-n. That is no larger than the quotient, as m is under 1, so it saturates only where the quotient may.
    scaled: Fixed,
    saturates: bool,
    half_top: i32,
    /// Of the inverse root and the scaled dividend.
    pub product: Product,
    pub error: Real,
}

impl OverRoot {
    /// For quotients up to `size`, beyond which they saturate or never go.
    pub fn new(root: &InverseRoot, size: &Real, saturates: bool, fraction: i32, is_whole: bool) -> OverRoot {
        let range = Interval::symmetric(size.ceil(fraction - 1));
        let scaled = Fixed::holding(&range, fraction - 1);
        let product = Product::new([root.core.output(0), scaled], fraction, is_whole);
        let largest = if saturates { scaled.range().magnitude() } else { range.high };
        let error = largest * root.error() + (scaled.ulp() << 1) + product.error();
        OverRoot { scaled, saturates, half_top: root.radicand.top() / 2, product, error }
    }

    /// `shared` is what the inverse root gives.
    pub fn model(&self, a: &Real, shared: &[Real]) -> Real {
        let scaled = (a << (shared[1].to_i32() - self.half_top)).floor(self.scaled.fraction);
        let held = if self.saturates { self.scaled.range().clamp(&scaled) } else { self.scaled.wrap(&scaled) };
        self.product.model(&[shared[0].clone(), held])
    }

    pub fn scales_like(&self, other: &OverRoot) -> bool {
        (self.scaled, self.saturates) == (other.scaled, other.saturates)
    }

    pub fn scaled_circuit(&self, name: &str, a: &Signal, pairs: &Signal) -> Signal {
        let count = Fixed::holding(pairs.range(), 0);
        let left = pairs.complement(0).wrap(count);
        let scaled = (a << (count.range().high.to_i32() - self.half_top)).shift_right_by(&left, 1);
        let held = if self.saturates { scaled.saturate(self.scaled) } else { scaled.wrap(self.scaled) };
        held.named(format!("{name}_scaled"))
    }
}
