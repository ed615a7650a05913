//! The shifter of a rotation's loop. Its first level also picks the part to shift, and adds the rounding offset.

use super::bits_below;
use crate::methods::prelude::*;

/// The flags and the amount that steer both shifters.
pub(super) struct Shifter {
    /// Every step shifts by this much at least.
    pub least: i32,
    /// The amount's top bit, which the last turn sets.
    pub top: i32,
    /// The steps that set the top bit all take the same option at the next level.
    pub is_lopsided: bool,
    pub amount: Signal,
    /// `None` if no step scales.
    pub scales: Option<Signal>,
    pub rounds: Signal,
}

impl Shifter {
    /// The shifted part. In the last turn, `rounding` gives a weight to add to it and a flag that subtracts it instead.
    pub fn shifted(&self, [own, other]: [&Signal; 2], rounding: Option<(i32, &Signal)>, fraction: i32) -> Signal {
        let (own, other, far) = (own >> self.least, other >> self.least, 1 << self.top);
        let is_far = self.amount.bit(self.top);
        let (flag, option, levels) = match &self.scales {
            Some(scales) => (scales.clone(), own, self.top),
            None if self.is_lopsided => (self.amount.bit(self.top - 1), &other >> (far / 2), self.top - 1),
            None => (own.circuit().constant(0), own, self.top),
        };
        let near = flag.select(&option, &other);
        let distant = if self.is_lopsided { &other } else { &near } >> far;
        let sign = distant.is_negative();
        // Adding a power of two to a smaller value changes only the copies of its sign.
        let (weight, middle, fill) = match rounding {
            Some((weight, subtracts)) => (weight - far, &sign ^ &self.rounds, self.rounds.select(subtracts, &sign)),
            None => (distant.format().top(), sign.clone(), sign),
        };
        let low = (middle << weight).join(&bits_below(&distant, weight, fraction));
        let low = is_far.select(&low, &bits_below(&near, weight + 1, fraction));
        // Two flags choose among both options and both fills, which is one LUT a bit.
        let fills = [Real::ZERO, -Real::pow2(weight + 1)].map(|fill| other.circuit().constant(fill));
        let high = match self.is_lopsided {
            true => {
                let options = [[other, option].map(|it| it.floor(-weight - 1)), fills].concat();
                (&is_far << 1).join(&is_far.select(&fill, &flag)).choose(&options)
            }
            false => is_far.select(&fill.choose(&fills), &near.floor(-weight - 1)),
        };
        high.join(&low).with_role("shifted").shift_right_by(&self.amount.field(0, levels as usize), 1)
    }
}
