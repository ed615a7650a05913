//! Shifts small values up, all by the same amount, so that later rounding costs them no more than it does large ones.

use crate::{
    dsl::Signal,
    number::{Interval, Real},
};

#[derive(Debug)]
pub(crate) struct Normaliser {
    /// Values lie in [-2^top, 2^top).
    top: i32,
    /// Shifts by 1, 2, 4, ... are tried, this many of them, the largest first.
    levels: i32,
    /// So many of the smallest are left out, and the amount is counted in the next.
    skipped: i32,
}

/// A value as its sign, and its bits inverted so that they have the sign that is wanted: a negation without its carry.
#[derive(Clone, Debug)]
pub(crate) struct SignAndSize {
    pub negative: Signal,
    /// Whether the bits are inverted, and so what all those below them are.
    inverted: Signal,
    bits: Signal,
    fraction: i32,
}

impl SignAndSize {
    /// The bits are those of -|value| if `below_zero`, and otherwise those of |value|.
    pub fn new(value: &Signal, fraction: i32, below_zero: bool) -> SignAndSize {
        let negative = value.is_negative();
        let inverted = if below_zero { !&negative } else { negative.clone() };
        let bits = value.complement_if(&inverted, fraction);
        let Interval { low, high } = bits.range().clone();
        let side = if below_zero { Interval::new(low, -Real::pow2(-fraction)) } else { Interval::new(0, high) };
        SignAndSize { negative, inverted, bits: bits.within(&side), fraction }
    }

    pub fn named(self, name: &str) -> SignAndSize {
        SignAndSize { bits: self.bits.named(name), ..self }
    }

    /// The bits, cut or continued to `fraction`.
    pub fn bits_to(&self, fraction: i32) -> Signal {
        (self.fraction + 1..=fraction).fold(self.bits.floor(fraction), |bits, at| bits.join(&(&self.inverted >> at)))
    }

    fn is_below_zero(&self) -> bool {
        self.bits.range().low.is_negative()
    }

    /// `count` bits of the size, below the weight 2^`top`.
    fn leading(&self, top: i32, count: i32) -> Signal {
        let size = if self.is_below_zero() { self.bits.complement(self.fraction) } else { self.bits.clone() };
        size.field(top - count, count as usize)
    }

    /// A flag: the sizes of both are below 2^(`top` - `count`), given that they are below 2^`top`.
    pub fn are_small([first, second]: &[SignAndSize; 2], top: i32, count: i32) -> Signal {
        (first.leading(top, count) << count).join(&second.leading(top, count)).is_zero()
    }

    /// A size that is below 2^`top`, with its bit of weight 2^`weight` set where the flag is 1.
    pub fn with_bit(&self, top: i32, weight: i32, flag: &Signal) -> SignAndSize {
        let bit = |at: i32| if at == weight { (self.bits.bit(at) | flag) << at } else { self.bits.bit(at) << at };
        let zero = flag.circuit().constant(0);
        SignAndSize { bits: (-self.fraction..top).rev().fold(zero, |bits, at| bits.join(&bit(at))), ..self.clone() }
    }
}

impl Normaliser {
    pub fn new(top: i32, levels: i32) -> Normaliser {
        Normaliser { top, levels, skipped: 0 }
    }

    /// Shifts by even amounts alone, into a range twice as large.
    pub fn in_pairs(self) -> Normaliser {
        Normaliser { top: self.top + 1, skipped: self.levels.min(1), ..self }
    }

    /// The levels that bring a value of size `least` to the upper half of the range.
    pub fn levels_for(top: i32, least: &Real) -> i32 {
        Real::from((top - least.top() + 1).max(0)).top().max(0)
    }

    pub fn longest_shift(&self) -> i32 {
        (1 << self.levels) - (1 << self.skipped)
    }

    /// What a vector of length `least` or more is at least as long as afterwards.
    pub fn least_length(&self, least: &Real) -> Real {
        (least << self.longest_shift()).min(Real::pow2(self.top - 1)).max(least.clone())
    }

    /// The values afterwards, of one in `range` with `fraction` bits after the point.
    pub fn range(&self, range: &Interval, fraction: i32) -> Interval {
        let limits =
            Interval::new(-Real::pow2(self.top), (Real::pow2(self.top) - Real::pow2(-fraction)).max(Real::ZERO));
        range.hull(&(range << self.longest_shift())).map(|end| limits.clamp(end))
    }

    fn shifts(&self) -> impl Iterator<Item = i32> {
        (self.skipped..self.levels).rev().map(|level| 1 << level)
    }

    /// The shifted values, and the amount.
    pub fn model<const N: usize>(&self, mut values: [Real; N]) -> ([Real; N], i32) {
        let mut amount = 0;
        for shift in self.shifts() {
            let limit = Real::pow2(self.top - shift);
            if values.iter().all(|value| (!value.below(&-&limit) & value.below(&limit)).holds()) {
                values = values.map(|value| value << shift);
                amount += shift >> self.skipped;
            }
        }
        (values, amount)
    }

    pub fn circuit<const N: usize>(&self, values: [(&str, Signal); N]) -> ([Signal; N], Signal) {
        let names = values.each_ref().map(|(name, _)| *name);
        let mut values = values.map(|(_, value)| value);
        let mut amount = values[0].circuit().constant(0);
        for shift in self.shifts() {
            let fits = values.iter().map(|value| value.fits(self.top - shift));
            let small = fits.reduce(|a, b| a & b).expect("a value").named(format!("shift_by_{shift}"));
            values = std::array::from_fn(|at| {
                let value = &values[at];
                let shifted = (value << shift).within_where(&small, &self.range(value.range(), value.fraction()));
                small.select(&shifted, value).named(format!("{}_shifted_{shift}", names[at]))
            });
            amount = (amount << 1).join(&small);
        }
        (values, amount)
    }

    /// The same for two values with one binary point, of which no shift exceeds the width. Their sizes are quicker to
    /// test than signed values are.
    pub fn of_sizes(&self, names: [&str; 2], mut values: [SignAndSize; 2]) -> ([SignAndSize; 2], Signal) {
        let mut amount = values[0].bits.circuit().constant(0);
        for shift in self.shifts() {
            let small = SignAndSize::are_small(&values, self.top, shift).named(format!("shift_by_{shift}"));
            for (value, name) in values.iter_mut().zip(names) {
                let (limit, last_bit) = (Real::pow2(self.top), Real::pow2(-value.fraction));
                let range = match value.is_below_zero() {
                    true => Interval::new(-limit, -last_bit),
                    false => Interval::new(0, limit - last_bit),
                };
                let shifted = (value.bits_to(value.fraction + shift) << shift).within_where(&small, &range);
                value.bits = small.select(&shifted, &value.bits).named(format!("{name}_shifted_{shift}"));
            }
            amount = (amount << 1).join(&small);
        }
        (values, amount)
    }
}
