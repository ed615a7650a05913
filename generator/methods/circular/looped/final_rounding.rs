//! How the last step of a rotation rounds and saturates a part of the vector.

use crate::methods::prelude::*;

pub(super) struct FinalRounding {
    pub format: Fixed,
    /// Where the rounded part lies, before it is held within the format.
    reach: Interval,
    pub saturates: bool,
}

impl FinalRounding {
    /// For a part of at most `size`. `None` unless the last step's `term` is below the offset, which is half an ulp.
    pub fn new(request: &Request, format: Fixed, output: &Output, size: &Real, term: &Real) -> Option<FinalRounding> {
        let half = format.ulp() >> 1;
        require(*output.offset() == half && *term < half)?;
        let reach = Interval::symmetric(size.clone()).map(|end| (end + &half).floor(format.fraction));
        // The ports can only flag what they saturate themselves, and an unsigned format is left to them too.
        let saturates = !format.range().contains(&reach) && !request.spec.saturation_flag && format.signed;
        Some(FinalRounding { format, reach, saturates })
    }

    /// The weight of the offset.
    pub fn half(&self) -> i32 {
        -self.format.fraction - 1
    }

    pub fn model(&self, rounded: Real) -> Real {
        if self.saturates { self.format.range().clamp(&rounded) } else { rounded }
    }

    /// A flag: the part is not below the format's largest value.
    pub fn is_full(&self, part: &Signal) -> Signal {
        let (fraction, top) = (self.format.fraction, self.format.top());
        let has_all_bits = part.complement(fraction).field(-fraction, (top + fraction) as usize).is_zero();
        part.reaches(top) | (has_all_bits & !part.is_negative())
    }

    /// `part`, but in the last step the upper limit where `is_over`, and the lower one where `judged` is below that.
    pub fn saturated(&self, judged: &Signal, is_over: Signal, part: &Signal, is_last: &Signal) -> Signal {
        if !self.saturates {
            return part.clone();
        }
        let (Interval { low, high }, circuit) = (self.format.range(), part.circuit());
        let mut kept = part.floor(self.format.fraction);
        if self.reach.high > high {
            kept = (is_last & is_over).select(&circuit.constant(high), &kept);
        }
        if self.reach.low < low {
            kept = (is_last & judged.falls_below(self.format.top())).select(&circuit.constant(low), &kept);
        }
        kept.join(&part.below(self.format.fraction))
    }

    /// The output, from the part as the loop leaves it.
    pub fn result(&self, part: &Signal) -> Signal {
        part.floor(self.format.fraction).within(&self.reach.map(|end| self.model(end.clone())))
    }
}
