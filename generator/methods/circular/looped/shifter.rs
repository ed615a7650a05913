//! The shifters of the loops, which are their longest paths. A level of LUTs chooses between two shifts, and the last level
//! has room to negate the term as well.

use crate::methods::prelude::*;

fn bits_of(amount: i32) -> i32 {
    Real::from(amount.max(0)).top().max(0)
}

/// `value` shifted by `stride` places for each unit in the low bits of `amount`.
fn shifted(value: &Signal, amount: &Signal, bits: i32, stride: i32) -> Signal {
    // Yosys maps this order into fewer LUTs of six inputs.
    (0..bits).fold(value.clone(), |value, bit| {
        amount.bit(bit).select(&(&value >> (stride << bit)), &value).with_role("shifted")
    })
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

/// A few shifts beyond a power of two would cost every bit a level. They leave few bits, so they take a narrow path of
/// their own, and join the rest in the XORs.
#[derive(Clone, Copy)]
pub(super) struct ForkedShifter {
    first_far: i32,
    most: i32,
}

impl ForkedShifter {
    /// For amounts up to `most`, of which those up to `near` must take the wide path.
    pub fn new(near: i32, most: i32) -> ForkedShifter {
        let lower = 1 << (bits_of(most) - 1).max(0);
        ForkedShifter { first_far: if near < lower && 2 * most < 3 * lower { lower } else { 2 * lower }, most }
    }

    /// The amount itself steers it, and one of its bits picks the path.
    pub fn term(
        self,
        [near, far]: [&Signal; 2],
        amount: &Signal,
        subtracts: &Signal,
        rounding: Option<Rounding>,
        fraction: i32,
    ) -> Signal {
        let (near_bits, far_bits) = (bits_of(self.first_far - 1), bits_of(self.most - self.first_far));
        if self.first_far > self.most {
            return signed(&shifted(near, amount, near_bits, 1), subtracts, rounding, fraction);
        }
        let is_far = amount.bit(near_bits);
        let far = shifted(&(far.keep_if(&is_far) >> self.first_far), amount, far_bits, 1);
        let flips = signed(&far, subtracts, rounding, fraction).with_role("far");
        shifted(&near.keep_if(&!is_far), amount, near_bits, 1).flipped_by(&flips, fraction)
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
        let fine = shifted(source, control, self.fine_bits, self.stride);
        let tap = |tap: i32| {
            let shifted = (&fine >> (self.stride * (tap << self.fine_bits))).floor(fraction);
            shifted.keep_if(&control.bit(self.fine_bits + tap))
        };
        let taps: Vec<Signal> = (0..self.taps).map(tap).collect();
        let pairs: Vec<Signal> = taps.chunks(2).map(Signal::one_of).collect();
        signed(&Signal::one_of(&pairs), subtracts, rounding, fraction)
    }
}
