//! The shifters of the loops, which are their longest paths. A level of LUTs chooses between two shifts, and has room
//! for a little more.

use crate::methods::prelude::*;

fn bits_of(amount: i32) -> i32 {
    Real::from(amount.max(0)).top().max(0)
}

/// `value` shifted by `stride` places for each unit that one bit of `amount` is worth.
fn level(value: Signal, amount: &Signal, bit: i32, stride: i32) -> Signal {
    amount.bit(bit).select(&(&value >> (stride << bit)), &value).with_role("shifted")
}

/// In the step that `rounds`, a term gets 2^`half` added. It is smaller than that, and has the `sign` of its source.
pub(super) struct Rounding<'a> {
    pub half: i32,
    pub rounds: &'a Signal,
    pub sign: Signal,
}

/// `value`, complemented where `subtracts` is 1. Rounding inverts one bit and clears those above, in the same XORs.
fn signed(value: &Signal, subtracts: &Signal, rounding: Option<Rounding>, fraction: i32) -> Signal {
    let Some(Rounding { half, rounds, sign }) = rounding else { return value.complement_if(subtracts, fraction) };
    let high = value.complement_if(&rounds.select(&sign, subtracts), -half - 1);
    let low = value.complement_if(subtracts, fraction).below(-half);
    high.join(&((value.bit(half) ^ (subtracts ^ rounds)) << half).join(&low))
}

/// A few shifts beyond a power of two would cost every bit a level. They leave few bits beside the sign, so the wide path
/// stops at its longest shift and clears those, and a narrow path supplies them.
#[derive(Clone, Copy)]
pub(super) struct ForkedShifter {
    wide_bits: i32,
    most: i32,
}

/// What a term is made from.
pub(super) struct Sources<'a> {
    pub wide: &'a Signal,
    pub narrow: &'a Signal,
    /// It is not shifted, and is zero unless the others are.
    pub intake: Option<&'a Signal>,
}

impl ForkedShifter {
    /// For amounts up to `most`, of which those up to `near` must take the wide path.
    pub fn new(near: i32, most: i32) -> ForkedShifter {
        let lower = 1 << (bits_of(most) - 1).max(0);
        let forks = near < lower && lower >= 4 && 2 * most < 3 * lower;
        ForkedShifter { wide_bits: bits_of(most).max(1) - i32::from(forks), most }
    }

    fn widest(self) -> i32 {
        (1 << self.wide_bits) - 1
    }

    /// What steers it: the wide path's amount, and above that the rest.
    pub fn control(self, amount: i32) -> Real {
        (amount.min(self.widest()) + ((amount - self.widest()).max(0) << self.wide_bits)).into()
    }

    /// A level of four-input LUTs has one input to spare. Those of the last three levels clear, negate, and join the
    /// other sources. The step that rounds must shift the furthest.
    pub fn term(
        self,
        Sources { wide, narrow, intake }: Sources,
        control: &Signal,
        subtracts: &Signal,
        rounding: Option<Rounding>,
        fraction: i32,
    ) -> Signal {
        let (widest, beyond) = (self.widest(), (control >> self.wide_bits).floor(0));
        // The bits that the longest shift leaves beside the sign, in a value that has `left` places of it still to go.
        let top = wide.format().top().max(narrow.format().top()) - widest;
        let few =
            |value: &Signal, left: i32| (value >> left).field(-fraction, (top + fraction).max(0) as usize) >> fraction;
        let level = |value: Signal, bit: i32| level(value, control, bit, 1);

        let last = self.wide_bits - 1;
        let (early, left) = ((1..last).rev().fold(wide.clone(), level), (1 << last) + i32::from(last > 0));
        let cleared = few(&early, left).keep_if(&beyond.is_zero()) << left;
        let early = early.floor(-top - left).join(&cleared.join(&early.below(fraction.max(-top) - left)));
        let rounding = rounding.map(|it| Rounding { half: it.half + (1 << last), ..it });
        let negated = signed(&(0..last.min(1)).fold(early, level), subtracts, rounding, fraction);

        let tap = |places: i32| few(narrow, (widest + places).min(self.most));
        let taps = (1..1 << bits_of(self.most - widest)).map(tap);
        let far = beyond.choose(&[control.circuit().constant(0)].into_iter().chain(taps).collect::<Vec<_>>());
        let others = intake.iter().fold(far.with_role("far"), |far, intake| intake.flipped_by(&far, fraction));
        level(negated, last).flipped_by(&others, fraction)
    }
}

/// Two levels choose among as many as six shifts and negate, if each of those taps has a flag of its own. So only the fine
/// part of an amount is binary. With no flag set, the term is zero.
#[derive(Clone, Copy)]
pub(super) struct TappedShifter {
    /// An amount counts so many places.
    stride: i32,
    fine_bits: i32,
    taps: i32,
}

impl TappedShifter {
    /// For amounts up to `most`. Three taps take no more LUTs than a binary choice, and six save a level.
    pub fn new(stride: i32, most: i32, most_taps: i32) -> TappedShifter {
        let fine_bits = bits_of(most / most_taps);
        TappedShifter { stride, fine_bits, taps: (most >> fine_bits) + 1 }
    }

    /// What steers it: the amount's fine bits, and above them the flags of the taps.
    pub fn control(self, amount: i32) -> Real {
        Real::pow2(self.fine_bits + (amount >> self.fine_bits)) + Real::from(amount % (1 << self.fine_bits))
    }

    pub fn term(
        self,
        source: &Signal,
        control: &Signal,
        subtracts: &Signal,
        rounding: Option<Rounding>,
        fraction: i32,
    ) -> Signal {
        // Yosys maps this order into fewer LUTs of six inputs.
        let fine = (0..self.fine_bits).fold(source.clone(), |value, bit| level(value, control, bit, self.stride));
        let tap = |tap: i32| {
            let shifted = (&fine >> (self.stride * (tap << self.fine_bits))).floor(fraction);
            shifted.keep_if(&control.bit(self.fine_bits + tap))
        };
        let taps: Vec<Signal> = (0..self.taps).map(tap).collect();
        let pairs: Vec<Signal> = taps.chunks(2).map(Signal::one_of).collect();
        signed(&Signal::one_of(&pairs), subtracts, rounding, fraction)
    }
}
