//! The last half of a rotation in one go: a small angle θ turns (x, y) into (x - θy, y + θx).
//!
//! θ is recoded into radix-4 digits from a set of four values, so each bit of a partial product is one LUT.
//! With hard multipliers it is simply rounded.

use crate::methods::prelude::*;

#[derive(Debug)]
pub(crate) struct Tail {
    /// None with hard multipliers.
    digits: i32,
    /// The lowest digit is worth 2^-unit.
    unit: i32,
    /// Half a unit, or zero if θ has no bits below a unit.
    rounding: Real,
    /// No recoded θ is larger.
    reach: Real,
    fraction: i32,
}

impl Tail {
    /// For θ in `range` with `angle_fraction` bits, of which `wanted` matter; products keep `fraction` bits.
    pub fn new(range: &Interval, angle_fraction: i32, wanted: i32, fraction: i32, hard: bool) -> Tail {
        let tail = |digits: i32, unit: i32| {
            let rounding = if unit < angle_fraction { Real::pow2(-unit - 1) } else { Real::ZERO };
            Tail { digits, unit, rounding, reach: range.map(|end| end.round(unit)).magnitude(), fraction }
        };
        let holds = |tail: &Tail| {
            let shifted = range.map(|end| end + tail.offset());
            !shifted.low.is_negative() && shifted.high < Real::pow2(2 * tail.digits - tail.unit)
        };
        let unit = wanted.min(angle_fraction);
        if hard {
            return tail(0, unit);
        }
        let fewest = ((range.magnitude().top() + unit) / 2).max(1);
        (fewest..).map(|digits| tail(digits, unit)).find(holds).expect("enough digits hold any angle")
    }

    pub fn summary(&self) -> String {
        match self.digits {
            0 => "a linear tail in hard multipliers".to_owned(),
            digits => format!("a linear tail of {digits} radix-4 digits"),
        }
    }

    /// The bits of x and y that a hard multiplier takes: the rest change a product by under half a bit.
    fn factor_fraction(&self) -> i32 {
        self.fraction + self.reach.top().max(-self.unit) + 1
    }

    pub fn reach(&self) -> &Real {
        &self.reach
    }

    /// Digits are -1..2, and the top one -2..1, which keeps the range nearly symmetric.
    fn least_digit(&self, place: i32) -> i32 {
        if place == self.digits - 1 { -2 } else { -1 }
    }

    /// With this added to θ, each pair of bits is a digit plus a constant.
    pub fn offset(&self) -> Real {
        (0..self.digits).map(|place| Real::new(-self.least_digit(place), self.unit - 2 * place)).sum::<Real>()
            + &self.rounding
    }

    /// The tail stretches by between 1 and 1 + θ²/2. The gain is taken as the middle of that.
    pub fn gain(&self) -> Real {
        Real::ONE + (self.reach.square() >> 2)
    }

    /// Each partial product is low by between 0 and one last bit.
    pub fn bias(&self) -> Real {
        -Real::new(self.digits.max(1), self.fraction + 1)
    }

    /// Errors in a part of a vector that ends with the given length.
    /// (1 + iθ)/e^iθ has a real part in [1, 1 + θ²/2], and an imaginary part under θ³/3.
    pub fn errors(&self, length: &Real) -> Budget {
        let curvature = (self.reach.square() >> 2) + (self.reach.square() * &self.reach).div_ceil(&Real::from(3));
        Budget::default().with("residual angle", &self.rounding * length).with("linear tail", curvature * length).with(
            "truncation in the tail",
            Real::new(if self.digits == 0 { 2 } else { self.digits }, self.fraction + 1),
        )
    }

    /// A zero digit gives 0 in even places and minus one bit in odd ones, so that on average it is as low as the others.
    fn zero_row(&self, place: i32) -> Real {
        Real::new(-(place % 2), self.fraction)
    }

    /// `shifted` is θ plus the offset.
    pub fn model(&self, [x, y]: [Real; 2], shifted: &Real) -> [Real; 2] {
        if self.digits == 0 {
            let product =
                |value: &Real| (shifted.floor(self.unit) * value.floor(self.factor_fraction())).floor(self.fraction);
            return [&x - product(&y) - Real::pow2(-self.fraction), &y + product(&x)];
        }
        let product = |value: &Real, sign: i32| {
            let row = |place: i32| {
                let digit = (shifted << (self.unit - 2 * place)).modulo(2).to_i32() + self.least_digit(place);
                let size = (value * Real::new(digit.abs(), self.unit - 2 * place)).floor(self.fraction);
                match sign * digit {
                    0 => self.zero_row(place),
                    1.. => size,
                    _ => -size - Real::pow2(-self.fraction),
                }
            };
            (0..self.digits).map(row).sum::<Real>()
        };
        [&x + product(&y, -1), &y + product(&x, 1)]
    }

    pub fn circuit(&self, [x, y]: [Signal; 2], shifted: &Signal) -> [Sum; 2] {
        let _part = shifted.part(Part::Tail);
        if self.digits == 0 {
            let product = |name: &str, value: &Signal| {
                shifted.floor(self.unit).hard_product(&value.floor(self.factor_fraction())).named(name)
            };
            let (dx, dy) =
                (product("theta_y", &y).complement(self.fraction), product("theta_x", &x).floor(self.fraction));
            return [Sum::from(x).plus(&dx), Sum::from(y).plus(&dy)];
        }
        let add_product = |name: &str, start: &Signal, value: &Signal, sign: i32| {
            (0..self.digits).fold(Sum::from(start.clone()), |sum, place| {
                let row = |bits: i32| {
                    let digit = sign * (bits + self.least_digit(place));
                    let size = value >> (self.unit - 2 * place - digit.abs() + 1);
                    match digit {
                        0 => value.circuit().constant(self.zero_row(place)),
                        1.. => size.floor(self.fraction),
                        _ => size.complement(self.fraction),
                    }
                };
                let digit = shifted.field(2 * place - self.unit, 2);
                sum.plus(&digit.choose(&[0, 1, 2, 3].map(row)).named(format!("{name}_digit{place}")))
            })
        };
        [add_product("tail_x", &x, &y, -1), add_product("tail_y", &y, &x, 1)]
    }
}
