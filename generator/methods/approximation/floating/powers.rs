//! The far inputs of a function that tends to an exponential. Its size there is 2^t, and this finds t.

use super::zones::Reach;
use crate::{
    blocks::constants::log2_e,
    catalogue::Law,
    math::{Expr, x},
    methods::prelude::*,
    spec::Tolerance,
};

/// The binary logarithm of a law's weight, less some whole octaves. A second, fixed-point core gives it.
pub(super) struct Weight {
    expr: Expr,
    /// Beyond these inputs the result vanishes, whatever that core gives.
    care: Interval,
    pub format: Fixed,
}

impl Weight {
    pub fn request(&self, whole: &Request) -> Option<Request> {
        let part =
            whole.part(whole.function, &[whole.inputs[0].format], &[(whole.outputs[0].name, self.format.into())]);
        let care = self.care.map(|end| whole.inputs[0].format.range().clamp(end));
        Request { math: vec![self.expr.clone()], care: Some(care), ..part }
            .with_tolerance(Tolerance::in_millionths(&1_000_000.into()))
    }
}

pub(super) struct Powers {
    start: Real,
    /// From the binade with this exponent on every result overflows or vanishes, so it stands for all above it.
    last: i32,
    /// The octaves of the result that the format tells apart.
    span: i32,
    sizes: Fixed,
    square: Option<Multiplier>,
    product: ConstantProduct,
    octaves: i32,
    pub weight: Option<Weight>,
    /// Bits after the point in t.
    pub fraction: i32,
    /// Relative to the result, to first order.
    pub errors: Budget,
}

/// Just under the octaves by which an exponential has moved at a size.
fn octaves_at(size: &Real, is_squared: bool) -> Real {
    Real::new(23, 4) * if is_squared { size.square() >> 1 } else { size.clone() }
}

impl Powers {
    /// For sizes from `start` on with `input_fraction` bits after the point in their significand, and a result of `bits`.
    pub fn new(law: Law, start: &Real, reach: Reach, bits: i32, input_fraction: i32, hard: bool) -> Option<Powers> {
        let is_squared = matches!(law, Law::WeightedDecay { is_squared: true, .. });
        let (first, span) = (start.top() - 1, if law.is_below_zero() { -reach.floor } else { reach.ceiling });
        // No weight, and no output of the core for one, makes up for 32 octaves.
        let last = (first + 1..).find(|&last| octaves_at(&Real::pow2(last), is_squared) >= Real::from(span + 32))?;
        let (octaves, weight) = match law {
            Law::Growth { octaves } => (octaves, None),
            Law::WeightedDecay { weight, .. } => {
                let (expr, sizes) = (weight().log2(), Interval::new(start.clone(), Real::pow2(last)));
                let [near, far] = [&sizes.low, &sizes.high].map(|end| expr.over(&[Interval::point(end.clone())], 32));
                let range = near?.hull(&far?).widened(&Real::pow2(-3));
                let octaves = ((&range.low + &range.high) >> 1).round(0).to_i32();
                let format = Fixed::holding(&range.map(|end| end - Real::from(octaves)), bits + 4);
                (octaves, Some(Weight { expr: (expr - octaves).of([-x()]), care: sizes.negated(), format }))
            }
            _ => (0, None),
        };

        // An error in the size moves t by under twice as much, or if it is squared, by under 2^(last + 2) times as much.
        let (fraction, fine) = (bits + 6, bits + 9);
        let gain = if is_squared { last + 2 } else { 1 };
        let kept = (input_fraction - first).min(fine + gain);
        let sizes = Fixed::unsigned((last + 1 + kept).max(1) as usize, kept);
        let cut = if kept < input_fraction - first { Real::pow2(-fine) } else { Real::ZERO };
        let square = is_squared.then(|| Multiplier::new(sizes, fine + 3, hard));
        let lost = square.as_ref().map_or(Real::ZERO, Multiplier::error);
        let (range, given) = match is_squared {
            true => (Interval::new(-&lost, sizes.range().high.square()), fine + 3),
            false => (sizes.range(), kept),
        };
        let rate = |bits: i32| (log2_e(bits) >> i32::from(is_squared)).negated_if(law.is_below_zero());
        let product = ConstantProduct::new(&range, given, rate, fine).in_multiplier(hard);
        let errors = Budget::default()
            .with("argument reduction", cut + lost + product.error() + Real::pow2(-fraction))
            .with("logarithm of the weight", weight.as_ref().map_or(Real::ZERO, |it| it.format.ulp()))
            .times(&ln2(0));
        Some(Powers { start: start.clone(), last, span, sizes, square, product, octaves, weight, fraction, errors })
    }

    /// About how many binades the results of the far inputs up to a size pass through.
    pub fn octaves_until(&self, size: &Real) -> i32 {
        let at = |size: &Real| octaves_at(size, self.square.is_some()).min(self.span.into()).to_i32();
        at(size) - at(&self.start)
    }

    pub fn model(&self, significand: &Real, exponent: i32, weight: &Real) -> Real {
        let size = (significand << exponent.min(self.last)).floor(self.sizes.fraction);
        let power = self.square.as_ref().map_or(size.clone(), |square| square.model(&size, &size));
        (self.product.model(&power) + weight + Real::from(self.octaves)).floor(self.fraction)
    }

    pub fn circuit(&self, x: &Scaled, weight: &Signal) -> Signal {
        let constant = |value: i32| weight.circuit().constant(value);
        let shifts = Fixed::holding(&Interval::new(0, self.last + 1 - self.start.top()), 0);
        let shift = (constant(self.last) - &x.exponent).saturate(shifts);
        let size = (&x.magnitude << self.last).shift_right_by(&shift, 1).floor(self.sizes.fraction).named("far_size");
        let power = self.square.as_ref().map_or(size.clone(), |square| square.circuit("far_square", &size, &size));
        let product = self.product.circuit(&power).total("far_product").within(&self.product.range());
        (product + weight + constant(self.octaves)).floor(self.fraction).named("far_exponent")
    }
}
