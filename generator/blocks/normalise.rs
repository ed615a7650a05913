//! Shifts small values up, all by the same amount, so that later rounding costs them no more than it does large ones.

use crate::{
    dsl::Signal,
    number::{Interval, Real},
};

/// The level whose LUTs also take the sizes of a vector's parts. Longer shifts have tests that leave no room for it.
const SIZING_SHIFT: i32 = 4;

#[derive(Debug)]
pub(crate) struct Normaliser {
    /// Values lie in [-2^top, 2^top).
    top: i32,
    /// Shifts by 1, 2, 4, ... are tried, this many of them, the largest first.
    levels: i32,
    /// So many of the smallest are left out, and the amount is counted in the next.
    skipped: i32,
    /// No value is larger than the first, so only that is tested.
    is_sorted: bool,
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

/// A vector as |x| and -|y|, shifted up by `amount`.
pub(crate) struct NormalSizes {
    pub sizes: [SignAndSize; 2],
    pub amount: Signal,
    /// A flag: the vector is zero, and has no stand-in.
    pub is_zero: Signal,
}

impl SignAndSize {
    /// The bits are those of -|value| if `below_zero`, and otherwise those of |value|.
    fn new(value: &Signal, fraction: i32, below_zero: bool) -> SignAndSize {
        let negative = value.is_negative();
        let inverted = if below_zero { !&negative } else { negative.clone() };
        let bits = value.complement_if(&inverted, fraction);
        let Interval { low, high } = bits.range().clone();
        let side = if below_zero { Interval::new(low, -Real::pow2(-fraction)) } else { Interval::new(0, high) };
        SignAndSize { negative, inverted, bits: bits.within(&side), fraction }
    }

    fn named(self, name: &str) -> SignAndSize {
        SignAndSize { bits: self.bits.named(name), ..self }
    }

    /// The bits, cut or continued to `fraction`.
    pub fn bits_to(&self, fraction: i32) -> Signal {
        (self.fraction + 1..=fraction).fold(self.bits.floor(fraction), |bits, at| bits.join(&(&self.inverted >> at)))
    }

    /// |x| and -|y| with the larger size first, going by their bits down to `fraction`; and a flag that they changed places.
    pub fn sorted([x, minus_y]: [&SignAndSize; 2], fraction: i32) -> ([SignAndSize; 2], Signal) {
        // With a bit to spare below both, that of x and the complement of y's make the carry.
        let upper = x.fraction.min(fraction);
        let carry = match fraction > upper {
            true => &x.inverted | &minus_y.inverted,
            false => x.bits.circuit().constant(1),
        };
        let excess = minus_y.bits_to(upper).plus_rounded(&x.bits_to(upper).join(&(carry >> (upper + 1))), upper);
        let swapped = excess.named("x_excess").is_negative();
        let chosen = |own: &SignAndSize, other: &SignAndSize, name: &str| SignAndSize {
            bits: swapped.select(&other.bits.complement(other.fraction), &own.bits).named(name),
            inverted: swapped.select(&!&other.inverted, &own.inverted).named(format!("{name}_inverted")),
            ..own.clone()
        };
        ([chosen(x, minus_y, "x_sorted"), chosen(minus_y, x, "minus_y_sorted")], swapped)
    }

    fn is_below_zero(&self) -> bool {
        self.bits.range().low.is_negative()
    }

    /// `count` bits of the size, below the weight 2^`top`.
    fn leading(&self, top: i32, count: i32) -> Signal {
        let fraction = self.fraction.max(count - top);
        let size =
            if self.is_below_zero() { self.bits_to(fraction).complement(fraction) } else { self.bits_to(fraction) };
        size.field(top - count, count as usize)
    }

    /// A flag: the sizes of both are below 2^(`top` - `count`), given that they are below 2^`top`.
    fn are_small([first, second]: &[SignAndSize; 2], top: i32, count: i32) -> Signal {
        (first.leading(top, count) << count).join(&second.leading(top, count)).is_zero()
    }

    /// Shifted up by `amount` times `stride`, which must leave the size below 2^`top`.
    fn shifted(&self, top: i32, amount: &Signal, stride: i32) -> SignAndSize {
        if amount.as_constant().is_some_and(Real::is_zero) {
            return self.clone();
        }
        let sign = amount.circuit().constant(if self.is_below_zero() { -Real::pow2(top) } else { Real::ZERO });
        let by = |places: i32| sign.join(&(self.bits_to(self.fraction + places) << places).below(-top));
        let options: Vec<Signal> = (0..1 << amount.format().top()).map(|count| by(count * stride)).collect();
        SignAndSize { bits: amount.choose(&options), ..self.clone() }
    }

    /// A size that is below 2^`top`, with the bits of `pattern` set where the flag is 1.
    fn with_bits(&self, top: i32, pattern: &Real, flag: &Signal) -> SignAndSize {
        let is_set = |at: i32| !pattern.field(at, 1).is_zero();
        let bit = |at: i32| if is_set(at) { (self.bits.bit(at) | flag) << at } else { self.bits.bit(at) << at };
        let zero = flag.circuit().constant(0);
        SignAndSize { bits: (-self.fraction..top).rev().fold(zero, |bits, at| bits.join(&bit(at))), ..self.clone() }
    }
}

impl Normaliser {
    pub fn new(top: i32, levels: i32) -> Normaliser {
        Normaliser { top, levels, skipped: 0, is_sorted: false }
    }

    pub fn of_sorted(self) -> Normaliser {
        Normaliser { is_sorted: true, ..self }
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
        let (mut amount, shifts) = (values[0].circuit().constant(0), Vec::from_iter(self.shifts()));
        for levels in shifts.chunks(1 + usize::from(amount.circuit().has_wide_multiplexers())) {
            let tested = if self.is_sorted { &values[..1] } else { &values[..] };
            let fit =
                |shift: i32| tested.iter().map(|it| it.fits(self.top - shift)).reduce(|a, b| a & b).expect("a value");
            let first = fit(levels[0]).named(format!("shift_by_{}", levels[0]));
            amount = (amount << 1).join(&first);
            let &[long, short] = levels else {
                values = self.level(names, &values, &first, levels[0]);
                continue;
            };
            let second = first.select(&fit(long + short), &fit(short)).named(format!("shift_by_{short}"));
            amount = (amount << 1).join(&second);
            values = std::array::from_fn(|at| {
                let (value, count) = (&values[at], (&first << 1).join(&second));
                let range = self.range(value.range(), value.fraction());
                let is_taken = |option: i32| count.lookup(&[0, 1, 2, 3].map(|it| i32::from(it == option).into()));
                let options =
                    [0, 1, 2, 3].map(|option| (value << (option * short)).within_where(&is_taken(option), &range));
                count.choose(&options).named(format!("{}_shifted_{short}", names[at]))
            });
        }
        (values, amount)
    }

    fn level<const N: usize>(&self, names: [&str; N], values: &[Signal; N], small: &Signal, shift: i32) -> [Signal; N] {
        std::array::from_fn(|at| {
            let value = &values[at];
            let shifted = (value << shift).within_where(small, &self.range(value.range(), value.fraction()));
            small.select(&shifted, value).named(format!("{}_shifted_{shift}", names[at]))
        })
    }

    /// The same for x and y, which come out with `fraction` bits after the point. No shift may exceed their width. Where
    /// both are zero, x comes out as the `stand_in`, below which three more bits must fit.
    pub fn of_sizes(&self, mut vector: [Signal; 2], fraction: i32, stand_in: Option<&Real>) -> NormalSizes {
        let names = ["x", "minus_y"];
        let sizes = |vector: &[Signal; 2]| {
            [0, 1].map(|at| SignAndSize::new(&vector[at], fraction, at == 1).named(&format!("{}_size", names[at])))
        };
        let shifted = |values: &[SignAndSize; 2], amount: &Signal, stride: i32| {
            [0, 1].map(|at| {
                values[at].shifted(self.top, amount, stride).named(&format!("{}_shifted_{stride}", names[at]))
            })
        };
        let (mut amount, mut values) = (vector[0].circuit().constant(0), sizes(&vector));
        for shift in self.shifts().filter(|&shift| shift > 2) {
            let small = SignAndSize::are_small(&values, self.top, shift).named(format!("shift_by_{shift}"));
            values = if shift > SIZING_SHIFT {
                vector = self.level(["x", "y"], &vector, &small, shift);
                sizes(&vector)
            } else {
                shifted(&values, &small, shift)
            };
            amount = (amount << 1).join(&small);
        }
        // The last two levels are chosen together, which makes them one LUT a bit on the 7-series.
        let mut last = amount.circuit().constant(0);
        for shift in self.shifts().filter(|&shift| shift <= 2) {
            let small = |done: i32| SignAndSize::are_small(&values, self.top - done, shift);
            let small = last.select(&small(2), &small(0)).named(format!("shift_by_{shift}"));
            (amount, last) = ((amount << 1).join(&small), (last << 1).join(&small));
        }
        if let Some(stand_in) = stand_in {
            let lowest = self.lowest_lead(fraction, self.shifts().filter(|&shift| shift > SIZING_SHIFT).sum());
            let is_zero = (vector[0].floor(-lowest).is_zero() & vector[1].floor(-lowest).is_zero()).named("is_zero");
            let unshifted = stand_in >> last.range().high.to_i32();
            values[0] = values[0].with_bits(self.top, &unshifted, &is_zero).named("x_never_zero");
        }
        let sizes = shifted(&values, &last, 1);
        let is_zero = if stand_in.is_some() { amount.circuit().constant(0) } else { self.are_zero(&sizes) };
        NormalSizes { sizes, amount, is_zero }
    }

    /// Once the shifts that add up to `done` have been tried, a vector other than zero has a sign or a bit of this weight
    /// or more. So a test for zero need not read the rest.
    fn lowest_lead(&self, fraction: i32, done: i32) -> i32 {
        (self.top - 1 - self.longest_shift() + done).min(done - fraction)
    }

    /// A flag, of sizes that have been through all shifts.
    fn are_zero(&self, sizes: &[SignAndSize; 2]) -> Signal {
        let (fraction, longest) = (sizes[0].fraction, self.longest_shift());
        let mut is_zero = SignAndSize::are_small(sizes, self.top, self.top - self.lowest_lead(fraction, longest));
        // The size of minus one bit has only ones that were shifted in, which may not have reached the top.
        if longest < self.top + fraction {
            is_zero = is_zero & !(&sizes[0].negative | &sizes[1].negative);
        }
        is_zero.named("is_zero")
    }
}
