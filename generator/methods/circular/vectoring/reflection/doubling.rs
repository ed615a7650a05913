//! Doubles a short vector once x stands still, which brings x into one octave. The table of 1/x is then a quarter as long,
//! and the later rounding counts for less. It costs little: x is only waiting in registers, and y passes XORs anyway.

use crate::{blocks::constants::half_bit, methods::prelude::*};

/// The leading bits of x that decide, in one LUT.
const DECIDING_BITS: i32 = 4;

#[derive(Debug)]
pub(super) struct Doubling {
    /// The first step that sees the doubled vector.
    pub step: i32,
    /// x lies below 2^`top`.
    top: i32,
    x_fraction: i32,
    y_fraction: i32,
}

impl Doubling {
    pub fn new(step: i32, x_bound: &Real, x_fraction: i32, y_fraction: i32) -> Option<Doubling> {
        let top = x_bound.top();
        (top + x_fraction > DECIDING_BITS).then_some(Doubling { step, top, x_fraction, y_fraction })
    }

    /// A smaller x is doubled. It stays so far below its top that y, which may exceed 2^-k x a little, needs no further bit.
    fn threshold(&self) -> Real {
        Real::pow2(self.top - 1) - Real::pow2(self.top - DECIDING_BITS)
    }

    pub fn x_bound(&self, before: &Real) -> Real {
        before.clone().max(self.threshold() << 1)
    }

    pub fn least_x(&self, before: &Real) -> Real {
        ((before << 1) - half_bit(self.x_fraction)).min(self.threshold()).max(before.clone())
    }

    /// x and y stand for the middle of their last bit, so a doubled x is half a bit low, and y half a bit high.
    /// This is what that adds to y - 2^(1-k) x.
    pub fn error(&self) -> Real {
        half_bit(self.y_fraction) + (half_bit(self.x_fraction) >> (self.step - 1))
    }

    pub fn slack(&self, before: &Real) -> Real {
        (before << 1) + self.error()
    }

    pub fn model(&self, x: &Real, y: &Real) -> (Real, Real) {
        let is_short = x.below(&self.threshold());
        let doubled = [(x << 1) - half_bit(self.x_fraction), (y << 1) + half_bit(self.y_fraction)];
        (is_short.select(&doubled[0], x), is_short.select(&doubled[1], y))
    }

    /// The bits of x and of -|y|, from those of x and of a `sum` that is y or -y. The same LUTs reflect and double.
    pub fn circuit(&self, x: &Signal, sum: &Signal, bounds: [&Real; 2]) -> [Signal; 2] {
        let lowest = self.top - DECIDING_BITS;
        let below = |leading: i32| Real::from(i32::from(Real::new(leading, -lowest) < self.threshold()));
        let leading = x.field(lowest, DECIDING_BITS as usize);
        let table: Vec<Real> = (0..1 << DECIDING_BITS).map(below).collect();
        // These LUTs share the cells of the registers in which x waits.
        let (x, is_short) = sum.beside_sum(|| {
            let is_short = leading.lookup(&table).named("is_short");
            let doubled = (x << 1).within_where(&is_short, &Interval::new(0, bounds[0].clone()));
            (is_short.select(&doubled, x), is_short)
        });

        let sizes = [sum.complement(self.y_fraction), sum.floor(self.y_fraction)];
        let options = [sizes.clone(), sizes.map(|size| size << 1)];
        let minus_y = (is_short << 1).join(&sum.is_negative()).choose(options.as_flattened());
        let least = -bounds[1] - half_bit(self.y_fraction);
        [x.named("x_doubled"), minus_y.within(&Interval::new(least, -Real::pow2(-self.y_fraction)))]
    }
}
