//! Choices without a branch, which keep a batch of samples together. See `batch`.

use super::{
    Real,
    batch::{Codes, WIDEST_CODE},
    binary_operator,
    whole::Whole,
};

/// Yes or no, for each sample.
#[derive(Clone, Debug)]
pub(crate) struct Flag(Answers);

#[derive(Clone, Debug)]
enum Answers {
    Same(bool),
    /// -1 for yes and 0 for no.
    Each(Codes),
}

use Answers::{Each, Same};

impl From<bool> for Flag {
    #[inline]
    fn from(holds: bool) -> Flag {
        Flag(Same(holds))
    }
}

impl From<&Flag> for Flag {
    #[inline]
    fn from(flag: &Flag) -> Flag {
        flag.clone()
    }
}

impl Flag {
    fn of(masks: Codes) -> Flag {
        Flag(masks.common().map_or(Each(masks), |mask| Same(mask != 0)))
    }

    /// The answer, for a branch.
    #[inline]
    pub fn holds(&self) -> bool {
        match &self.0 {
            Same(holds) => *holds,
            Each(masks) => masks.agreed(|mask| mask != 0),
        }
    }

    /// 1 or 0.
    #[inline]
    pub fn value(&self) -> Real {
        match &self.0 {
            Same(holds) => i32::from(*holds).into(),
            Each(masks) => Real::of_codes(masks.map(0, |mask| mask & 1), 0),
        }
    }

    #[inline]
    pub fn select(&self, yes: &Real, no: &Real) -> Real {
        let blended = if let Each(masks) = &self.0 { blend(masks, yes, no) } else { None };
        blended.unwrap_or_else(|| if self.holds() { yes.clone() } else { no.clone() })
    }

    #[inline]
    fn combined(&self, other: &Flag, rule: impl Fn(i64, i64) -> i64 + Copy) -> Flag {
        match (&self.0, &other.0) {
            (&Same(a), &Same(b)) => (rule(a.into(), b.into()) != 0).into(),
            (Each(a), Each(b)) => Flag::of(a.zip(b, 0, rule)),
            (Each(masks), &Same(holds)) | (&Same(holds), Each(masks)) => {
                Flag::of(masks.map(0, move |mask| rule(mask, -i64::from(holds))))
            }
        }
    }
}

binary_operator!(Flag, BitAnd, bitand, |a, b| a.combined(b, |a, b| a & b));
binary_operator!(Flag, BitOr, bitor, |a, b| a.combined(b, |a, b| a | b));
binary_operator!(Flag, BitXor, bitxor, |a, b| a.combined(b, |a, b| a ^ b));

impl std::ops::Not for &Flag {
    type Output = Flag;
    #[inline]
    fn not(self) -> Flag {
        self ^ Flag::from(true)
    }
}

impl std::ops::Not for Flag {
    type Output = Flag;
    #[inline]
    fn not(self) -> Flag {
        !&self
    }
}

fn blend(masks: &Codes, yes: &Real, no: &Real) -> Option<Real> {
    let Some(([yes, no], fraction)) = Real::as_machine_integers([yes, no]) else {
        return Real::wide_blend(masks, [yes, no]);
    };
    let bits = yes.bits().max(no.bits());
    let codes = match (&yes, &no) {
        (Whole::Many(yes), Whole::Many(no)) => masks.blend([yes, no]),
        (Whole::Many(yes), &Whole::Small(no)) => masks.zip(yes, bits, move |mask, yes| yes & mask | no & !mask),
        (&Whole::Small(yes), Whole::Many(no)) => masks.zip(no, bits, move |mask, no| yes & mask | no & !mask),
        (&Whole::Small(yes), &Whole::Small(no)) => masks.map(bits, move |mask| yes & mask | no & !mask),
        _ => return None,
    };
    Some(Real::of_codes(codes, fraction))
}

impl Real {
    /// Whether the value is below zero.
    #[inline]
    pub(crate) fn sign(&self) -> Flag {
        match &self.mantissa {
            Whole::Many(codes) => Flag::of(codes.map(0, |code| code >> 63)),
            Whole::Wide(wide) => Flag::of(wide.signs()),
            _ => self.is_negative().into(),
        }
    }

    #[inline]
    fn relation(
        &self,
        other: &Real,
        of_codes: impl Fn(i64, i64) -> bool + Copy,
        of_values: fn(&Real, &Real) -> bool,
    ) -> Flag {
        let each = || {
            let [a, b] = Real::comparable([self, other])?;
            a.paired(&b, 0, move |a, b| -i64::from(of_codes(a, b)))
        };
        let masks = if self.is_batch() || other.is_batch() { each() } else { None };
        masks.map_or_else(|| of_values(self, other).into(), Flag::of)
    }

    #[inline]
    pub(crate) fn below(&self, other: &Real) -> Flag {
        self.relation(other, |a, b| a < b, Real::lt)
    }

    #[inline]
    pub(crate) fn equals(&self, other: &Real) -> Flag {
        self.relation(other, |a, b| a == b, Real::eq)
    }

    /// The `count` bits from the weight 2^`lowest` up, as a whole number that is not negative.
    #[inline]
    pub(crate) fn field(&self, lowest: i32, count: usize) -> Real {
        (self.modulo(lowest + count as i32) >> lowest).floor(0)
    }

    /// The bit of weight 2^`weight`, in two's complement.
    #[inline]
    pub(crate) fn bit(&self, weight: i32) -> Flag {
        match self.as_codes().map(|(codes, fraction)| (codes, weight + fraction)) {
            Some((_, ..0)) => false.into(),
            Some((codes, place)) => Flag::of(codes.map(0, move |code| code << (63 - place.min(63)) >> 63)),
            None => (!self.field(weight, 1).is_zero()).into(),
        }
    }

    #[inline]
    pub(crate) fn negated_if(&self, negate: impl Into<Flag>) -> Real {
        match (negate.into(), self.as_codes()) {
            (Flag(Same(false)), _) => self.clone(),
            (Flag(Same(true)), _) => -self,
            (Flag(Each(masks)), Some((codes, fraction))) => {
                Real::of_codes(codes.zip(&masks, codes.bits(), |code, mask| (code ^ mask).wrapping_sub(mask)), fraction)
            }
            (negate, None) => negate.select(&-self, self),
        }
    }

    /// Rounded down to `fraction`, with all those bits inverted where the flag holds: a negation that is 2^-`fraction` low.
    #[inline]
    pub(crate) fn complement_if(&self, invert: impl Into<Flag>, fraction: i32) -> Real {
        let floored = self.floor(fraction);
        match (invert.into(), floored.as_codes()) {
            (Flag(Same(false)), _) => floored.clone(),
            (Flag(Each(masks)), Some((codes, own))) if own == fraction && codes.bits() < WIDEST_CODE => {
                Real::of_codes(codes.zip(&masks, codes.bits() + 1, |code, mask| code ^ mask), fraction)
            }
            (invert, _) => invert.select(&(-&floored - Real::pow2(-fraction)), &floored),
        }
    }

    /// The entry of a table whose index is this value, rounded down. Every index between two that occur must have one.
    #[inline]
    pub(crate) fn look_up(&self, entry: impl Fn(usize) -> Real) -> Real {
        let index = self.floor(0);
        let entries = if index.is_batch() { index.looked_up(&entry) } else { None };
        entries.unwrap_or_else(|| entry(index.to_i32() as usize))
    }

    fn looked_up(&self, entry: &dyn Fn(usize) -> Real) -> Option<Real> {
        let Whole::Many(indices) = self.units(0) else { return None };
        let [low, high] = indices.ends();
        if low == high {
            return Some(entry(low as usize));
        }
        let is_dense = ((high - low) as usize) < indices.values().len();
        let wanted = if is_dense { (low..=high).collect() } else { indices.meaningful() };
        let entries: Vec<Real> = wanted.into_iter().map(|index| entry(index as usize).settled()).collect();
        let fraction = entries.iter().filter_map(Real::fraction).max().unwrap_or(0);
        let codes: Vec<i64> = entries.iter().map(|entry| entry.units(fraction).as_small()).collect::<Option<_>>()?;
        let bits = codes.iter().map(|&code| super::batch::bits_of(code)).max().filter(|&bits| bits <= WIDEST_CODE)?;
        let (codes, last) = (&codes[..], codes.len() - 1);
        let found = match is_dense {
            // Choosing among a few is faster than fetching.
            true if last < 4 => {
                let [a, b, c, d] = [0, 1, 2, 3].map(|at| codes[last.min(at)]);
                indices.map(bits, move |index| {
                    let [odd, upper] = [63, 62].map(|places| index.wrapping_sub(low) << places >> 63);
                    let [lower_pair, upper_pair] = [a ^ (a ^ b) & odd, c ^ (c ^ d) & odd];
                    lower_pair ^ (lower_pair ^ upper_pair) & upper
                })
            }
            true => indices.map(bits, move |index| codes[(index.wrapping_sub(low) as usize).min(last)]),
            false => Codes::of(codes),
        };
        Some(Real::of_codes(found, fraction))
    }
}
