//! The second reduction of Daumas et al.: a table on the top bits of a sum of remainders takes a multiple of C away.

use super::modulus::Modulus;
use crate::methods::prelude::*;

/// The table may have at most this many address bits.
const MOST_ADDRESS_BITS: usize = 10;

#[derive(Debug)]
pub(crate) struct SecondReduction {
    pub modulus: Modulus,
    /// The sum of remainders is at most this, before it gets a sign.
    largest: Real,
    /// The bits of the sum that the table sees.
    cell: Fixed,
    /// Whether a last comparison brings the remainder inside its range.
    corrects: bool,
    /// Of both reductions.
    pub error: Real,
    boundary: Real,
}

impl SecondReduction {
    /// For a sum up to `largest` that is off by up to `error`. With some `slack` the remainder may be that far outside
    /// its range; `None` if that is too little for a table. An exact multiple of C may give as little as -`early`.
    pub fn new(
        modulus: Modulus,
        (largest, error): (Real, Real),
        signed: bool,
        slack: Option<&Real>,
        early: &Real,
    ) -> Option<SecondReduction> {
        // With slack, the table's cell is centred and reaches half a grain to either side. Without, one correction
        // mends any grain below C.
        let (size, corrects) = (modulus.value.top(), slack.is_none());
        let grain = slack.map_or(size - 2, |slack| slack.top().min(size - 1));
        let cell = Fixed {
            signed,
            width: (largest.top().max(grain + 1) - grain) as usize + usize::from(signed),
            fraction: -grain,
        };
        // Half a bit each for the table's multiple of C and for the correction.
        let roundings = i32::from(modulus.rounded != modulus.value) * (1 + i32::from(corrects));
        let error = error + Real::new(roundings, modulus.fraction + 1);
        require(grain > -modulus.fraction && cell.width <= MOST_ADDRESS_BITS)?;
        Some(SecondReduction { boundary: modulus.boundary(&error, early), modulus, largest, cell, corrects, error })
    }

    pub fn summary(&self) -> String {
        format!("a table on {} bits of their sum{}", self.cell.width, if self.corrects { ", a correction" } else { "" })
    }

    /// A term carries its quotient in a field above its remainder, so that one tree sums both.
    pub fn pack(&self, (quotient, remainder): &(Real, Real)) -> Real {
        (quotient << self.cell.top()) + remainder
    }

    /// That of the sum of such terms.
    pub fn format(&self) -> Fixed {
        let Modulus { quotient_bits, fraction, .. } = self.modulus;
        Fixed::unsigned((quotient_bits + self.cell.top() + fraction) as usize, fraction)
    }

    /// For a cell of the table: how many times C goes, and that multiple rounded.
    fn multiple(&self, cell: &Real) -> (Real, Real) {
        // Half a bit early, so that the rounding of the multiple cannot put the remainder below its range.
        let point =
            if self.corrects { cell - Real::pow2(-self.modulus.fraction - 1) } else { cell + (self.cell.ulp() >> 1) };
        let (count, _) = self.modulus.split(&(point - &self.boundary));
        (count.clone(), (count * &self.modulus.value).round(self.modulus.fraction))
    }

    pub fn range(&self) -> Interval {
        let range = Interval::new(self.boundary.clone(), &self.boundary + &self.modulus.rounded);
        if self.corrects {
            range
        } else {
            range.widened(&((self.cell.ulp() >> 1) + Real::pow2(-self.modulus.fraction)))
        }
    }

    /// The remainder and the quotient, from the sums of the terms' own.
    pub fn model(&self, sum: Real, quotient: Real) -> (Real, Real) {
        let (count, multiple) = self.multiple(&sum.floor(self.cell.fraction));
        let (remainder, quotient) = (sum - multiple, quotient + count);
        if self.corrects && remainder >= self.range().high {
            (remainder - &self.modulus.rounded, quotient + Real::ONE)
        } else {
            (remainder, quotient)
        }
    }

    /// The remainder plus `offset`, and the quotient, from the sum of packed terms. A `negative` one is complemented.
    pub fn circuit(&self, packed: &Signal, negative: &Signal, offset: &Real) -> (Signal, Signal) {
        let (circuit, Modulus { fraction, quotient_bits, .. }) = (packed.circuit(), &self.modulus);
        let (fraction, span, grain) = (*fraction, self.cell.top(), -self.cell.fraction);
        let packed = packed.named("terms").noted(format!("remainders, and from 2^{span} up their quotients"));
        let below = |value: &Signal, top: i32| value.field(-fraction, (top + fraction) as usize) >> fraction;
        let sum =
            below(&packed, span).within(&Interval::new(0, self.largest.clone())).complement_if(negative, fraction);
        let cell = sum.field(grain, self.cell.width);

        // The table holds the cell's start less the multiple, so only the bits below the cell are left to add.
        // Its count also has the 1 that makes a complemented quotient a negated one.
        let entry = |address: u32| {
            let start = self.cell.decode(&address.into());
            let (count, multiple) = self.multiple(&start);
            ((count + Real::from(i32::from(start.is_negative()))).modulo(*quotient_bits), start - multiple + offset)
        };
        let (counts, rests): (Vec<_>, Vec<_>) = (0..1 << self.cell.width).map(entry).unzip();
        let remainder = (cell.lookup(&rests).named("cell_remainder") + below(&sum, grain)).named("remainder");
        let quotient = packed.field(span, *quotient_bits as usize).complement_if(negative, 0)
            + cell.lookup(&counts).named("cell_quotient");
        let range = self.range().map(|end| end + offset);
        if !self.corrects {
            return (remainder.within(&range), quotient);
        }
        let too_large = !(&remainder - circuit.constant(range.high.ceil(fraction))).named("excess").is_negative();
        let lowered = (&remainder - circuit.constant(self.modulus.rounded.clone())).named("lowered");
        (too_large.select(&lowered, &remainder).within(&range), quotient.named("quotient") + too_large)
    }
}
