//! The vector that a rotation starts from, turned to the centre of the angle's sector.
//!
//! Both ways round down, and negate by complementing, so each part is low by between 0 and one last bit.

use crate::{blocks::constants::sector_centre, methods::prelude::*};
use std::sync::OnceLock;

/// A given vector, turned by a number of right angles.
pub(crate) mod quarter_turns {
    use super::{Real, Signal};

    pub fn model([x, y]: &[Real; 2], quadrant: &Real, fraction: i32) -> [Real; 2] {
        let (x, y) = (x.floor(fraction), y.floor(fraction));
        let negative = |value: Real| -value - Real::pow2(-fraction);
        match quadrant.to_i32() {
            0 => [x, y],
            1 => [negative(y), x],
            2 => [negative(x), negative(y)],
            _ => [y, negative(x)],
        }
    }

    pub fn circuit([x, y]: &[Signal; 2], quadrant: &Signal, fraction: i32) -> [Signal; 2] {
        let mut parts = [x.floor(fraction), y.complement(fraction), x.complement(fraction), y.floor(fraction)];
        let turned_x = quadrant.choose(&parts);
        parts.rotate_right(1);
        [turned_x, quadrant.choose(&parts)]
    }
}

/// A vector of constant length at the centre of each sector. It stands for the first steps and the gain correction.
#[derive(Debug)]
pub(crate) struct StartTable {
    bits: i32,
    fraction: i32,
    length: Real,
    entries: Vec<OnceLock<[Real; 2]>>,
}

impl StartTable {
    /// A whole circle of this many address bits is one LUT a bit; a larger one keeps only its first octant.
    const UNFOLDED_BITS: i32 = 4;

    pub fn new(bits: i32, fraction: i32, length: Real) -> StartTable {
        StartTable { bits, fraction, length, entries: vec![OnceLock::new(); 1 << bits] }
    }

    pub fn model(&self, sector: &Real) -> [Real; 2] {
        [0, 1].map(|part| sector.look_up(|sector| self.entry(sector)[part].clone()))
    }

    fn entry(&self, sector: usize) -> &[Real; 2] {
        self.entries[sector].get_or_init(|| {
            let [cos, sin] = sector_centre(sector, self.bits, self.fraction + self.length.top().max(1) - 1);
            // An odd multiple of a tiny step never lies on the grid, so rounding down commutes with complementing.
            let off_grid =
                |part: Real| part.abs().floor(self.fraction + GUARD_BITS) + Real::pow2(-self.fraction - GUARD_BITS - 1);
            let parts = [cos, sin].map(|part| part * &self.length);
            parts.map(|part| off_grid(part.clone()).negated_if(part.is_negative()).floor(self.fraction))
        })
    }

    pub fn circuit(&self, sector: &Signal) -> [Signal; 2] {
        let tables = |index: &Signal, bits: i32| {
            let column = |part: usize| (0..1 << bits).map(|sector| self.entry(sector)[part].clone()).collect();
            <[Signal; 2]>::try_from(index.lookup_each(&[column(0), column(1)])).expect("two columns")
        };
        if self.bits <= StartTable::UNFOLDED_BITS {
            return tables(sector, self.bits);
        }
        let inner = self.bits - 3;
        let [eighth, quarter, half] = [0, 1, 2].map(|place| sector.bit(inner + place));
        let index =
            sector.field(0, inner as usize).complement_if(&eighth, 0).field(0, inner as usize).named("octant_index");
        let [cos, sin] = tables(&index, inner);
        let (cos, sin) = (cos.named("octant_cos"), sin.named("octant_sin"));
        let swap = (&eighth ^ &quarter).named("swap");
        let unfold = |negate: Signal, own: &Signal, other: &Signal| {
            let options = [own.clone(), other.clone(), own.complement(self.fraction), other.complement(self.fraction)];
            (negate << 1).join(&swap).choose(&options)
        };
        [unfold((&quarter ^ &half).named("negate_x"), &cos, &sin), unfold(half, &sin, &cos)]
    }
}
