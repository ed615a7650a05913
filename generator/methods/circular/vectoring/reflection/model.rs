//! The steps on numbers.

use super::{FirstStep, Reflected, Reflection};
use crate::{blocks::constants::half_bit, methods::prelude::*};

impl Reflection {
    /// x, what is left of y, and the crossing.
    fn first_step_model(&self, [x, y]: &[Real; 2]) -> (Real, Real, Flag) {
        let size = |value: &Real, fraction: i32| (value.floor(fraction) + half_bit(fraction)).abs();
        let y = size(y, self.y_fraction);
        if self.first_step == FirstStep::Sort {
            let (x, compared) = (size(x, self.y_fraction), self.compared_fraction());
            let swapped = x.floor(compared).below(&y.floor(compared));
            return (swapped.select(&y, &x), swapped.select(&x, &y), swapped);
        }
        let drops_bits = self.vectors.fraction > self.y_fraction;
        let x = if drops_bits { size(x, self.y_fraction + 1).round(self.y_fraction) } else { x.abs() };
        (&x + &y, &y - &x, y.below(&x))
    }

    pub fn model(&self, vector: [Real; 2]) -> Reflected<Real, Flag> {
        let (mut x, mut left, crossing) = self.first_step_model(&vector);
        let (mut mirrored, mut crossings) = (vector[0].sign() ^ vector[1].sign(), vec![crossing]);
        let mut divisor = x.clone();
        for k in 1..self.steps {
            let (fraction, mut y) = (self.y_fraction_in(k), left.abs());
            if let Some(doubling) = self.doubling_before(k) {
                (x, y) = doubling.model(&x, &y);
            }
            if k == self.divisor_step() {
                divisor = x.clone();
            }
            left = (y.floor(fraction) + half_bit(fraction)) - (&x >> k).round(fraction);
            if k < self.x_steps {
                let (old, new) = (self.x_fraction(k), self.x_fraction(k + 1));
                let term = if self.truncates(k) { (&y >> k).ceil(old) } else { (&y >> k).round(old) };
                x = (x.floor(old) + term).floor(new) + half_bit(new);
            }
            mirrored = mirrored ^ &crossings[k as usize - 1];
            crossings.push(left.sign());
        }
        Reflected { length: x.floor(self.length_fraction()), crossings, remainder: left.negated_if(&mirrored), divisor }
    }
}
