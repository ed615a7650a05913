//! A `Real` that holds a value for each sample of a batch.

use super::{
    Real,
    batch::{Codes, WIDEST_CODE},
    whole::Whole,
};

impl Real {
    pub(super) fn of_codes(codes: Codes, fraction: i32) -> Real {
        Real { mantissa: Whole::Many(codes), exponent: -fraction }
    }

    /// With the bits after their point.
    #[inline]
    pub(super) fn as_codes(&self) -> Option<(&Codes, i32)> {
        if let Whole::Many(codes) = &self.mantissa { Some((codes, -self.exponent)) } else { None }
    }

    #[inline]
    pub(super) fn is_batch(&self) -> bool {
        matches!(self.mantissa, Whole::Many(_) | Whole::Wide(_))
    }

    /// As whole numbers, rounded down.
    pub(super) fn codes(&self, count: usize) -> Vec<i64> {
        match self.units(0) {
            Whole::Many(codes) => codes.values().to_vec(),
            _ => vec![self.to_i64(); count],
        }
    }

    /// The first sample's value.
    pub(super) fn settled(self) -> Real {
        if self.is_batch() { Real { mantissa: self.mantissa.into_big().into(), ..self } } else { self }
    }

    /// The bits after the point that a batch has, or that a single value needs.
    pub(super) fn least_fraction(&self) -> Option<i32> {
        if self.is_batch() { Some(-self.exponent) } else { self.fraction() }
    }

    /// Both in units of one last bit, and the bits after the point; if they fit.
    pub(super) fn as_machine_integers(pair: [&Real; 2]) -> Option<([Whole; 2], i32)> {
        let fraction = pair.iter().filter_map(|value| value.least_fraction()).max().unwrap_or(0);
        let units = |value: &Real| {
            let bits = |[bits]: [u32; 1]| bits.saturating_add_signed(value.exponent + fraction);
            let fits = match value.is_batch() {
                true => Whole::fitting([&value.mantissa], bits).is_some(),
                false => value.top() + fraction <= WIDEST_CODE as i32,
            };
            fits.then(|| value.units(fraction))
        };
        Some(([units(pair[0])?, units(pair[1])?], fraction))
    }

    /// A single value without its trailing zeros, which would only take room in a batch.
    #[inline(never)]
    pub(super) fn trimmed(&self) -> Real {
        let fraction = self.least_fraction().unwrap_or(0);
        Real { mantissa: self.units(fraction), exponent: -fraction }
    }

    #[inline(never)]
    pub(super) fn times_constant(&self, constant: &Real) -> Real {
        match constant.trimmed() {
            Real { mantissa: Whole::Small(0), .. } => Real::ZERO,
            Real { mantissa: Whole::Small(1), exponent } => self << exponent,
            Real { mantissa, exponent } => {
                Real { mantissa: self.mantissa.times(&mantissa), exponent: self.exponent + exponent }
            }
        }
    }

    /// Machine integers that are in the same order as two values, of which one is a batch.
    pub(super) fn comparable([a, b]: [&Real; 2]) -> Option<[Whole; 2]> {
        // Of a single value's finer bits, it only matters whether there are any.
        let coarse = |value: &Real, other: &Real| match other.as_codes() {
            Some((_, fraction)) if !value.is_batch() && value.fraction() > Some(fraction) => {
                value.floor(fraction) + Real::pow2(-fraction - 1)
            }
            _ => value.clone(),
        };
        Some(Real::as_machine_integers([&coarse(a, b), &coarse(b, a)])?.0)
    }

    /// A sum or a difference with a batch, if it fits.
    #[inline(never)]
    pub(super) fn aligned_in_one_pass(&self, other: &Real, of_codes: impl Fn(i64, i64) -> i64 + Copy) -> Option<Real> {
        let pair = [&self.mantissa, &other.mantissa];
        let exponent =
            Some(self.exponent.min(other.exponent)).filter(|_| !pair.iter().any(|it| matches!(it, Whole::Small(0))))?;
        let [own, others] = [self, other].map(|value| (value.exponent - exponent) as u32);
        let bits = Whole::fitting(pair, |[a, b]| (a + own).max(b + others) + 1)?;
        Some(Real::of_codes(pair[0].paired(pair[1], bits, move |a, b| of_codes(a << own, b << others))?, -exponent))
    }

    /// A choice for each sample between two values that machine integers do not hold, if wide ones do.
    pub(super) fn wide_blend(masks: &Codes, pair: [&Real; 2]) -> Option<Real> {
        let pair = pair.map(Real::trimmed);
        let exponent = pair[0].exponent.min(pair[1].exponent);
        let [first, second] = pair.each_ref().map(|value| (value.exponent - exponent) as u32);
        let mantissa = Whole::each_wide(
            [&Whole::Many(masks.clone()), &pair[0].mantissa, &pair[1].mantissa],
            |[_, yes, no]| (yes + first).max(no + second),
            |[mask, yes, no]| if mask != 0 { yes << first } else { no << second },
        )?;
        Some(Real { mantissa, exponent })
    }
}
