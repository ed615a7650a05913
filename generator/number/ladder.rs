//! The finite values of a format in their order. Each has a whole number, its rung; zero is on rung 0.

use super::{
    Bcd, Format, IBig, Ieee, Real, UBig,
    bcd::{ten, times_ten},
};
use dashu_base::{DivRemEuclid, UnsignedAbs};

/// The subnormal patterns of one sign that stand for zero.
fn flushed_patterns(format: Ieee) -> UBig {
    if format.flushes() { (UBig::ONE << format.fraction_bits() as usize) - 1u8 } else { UBig::ZERO }
}

impl Format {
    /// The least value above zero.
    pub(crate) fn least_positive(self) -> Real {
        self.on_rung(&IBig::ONE)
    }

    /// The lowest and the highest rung.
    pub(crate) fn rungs(self) -> [IBig; 2] {
        let highest: IBig = match self {
            Format::Fixed(fixed) | Format::Offset(fixed) => {
                return [fixed.range().low, fixed.range().high].map(|end| end.code(fixed.fraction));
            }
            Format::Ieee(ieee) => (ieee.largest() - flushed_patterns(ieee)).into(),
            Format::Bcd(bcd) if bcd.is_float() => ten(bcd.digits - 1) * 9 * (2 * Bcd::LAST_DECADE + 1),
            Format::Bcd(bcd) => ten(bcd.digits) - 1,
        };
        [-&highest, highest]
    }

    /// The lowest rung whose value passes a test that all higher ones pass too; or the one above the highest.
    pub(crate) fn first_rung(self, passes: impl Fn(&Real) -> bool) -> IBig {
        let [mut low, high] = self.rungs();
        let mut high = high + IBig::ONE;
        while low < high {
            let middle: IBig = (&low + &high) >> 1;
            if passes(&self.on_rung(&middle)) { high = middle } else { low = middle + IBig::ONE }
        }
        low
    }

    pub(crate) fn on_rung(self, rung: &IBig) -> Real {
        let size = match self {
            Format::Fixed(fixed) | Format::Offset(fixed) => return Real::new(rung.clone(), fixed.fraction),
            Format::Ieee(ieee) => ieee.value(&(rung.unsigned_abs() + flushed_patterns(ieee))),
            Format::Bcd(_) if rung.is_zero() => Real::ZERO,
            Format::Bcd(Bcd { fraction: Some(fraction), .. }) => {
                times_ten(&Real::new(rung.unsigned_abs(), 0), -fraction)
            }
            Format::Bcd(Bcd { digits, .. }) => {
                let (decades, rest) =
                    (IBig::from(rung.unsigned_abs()) - IBig::ONE).div_rem_euclid(ten(digits - 1) * IBig::from(9));
                let exponent = Real::new(decades, 0).to_i32() - Bcd::LAST_DECADE;
                times_ten(&Real::new(ten(digits - 1) + rest, 0), exponent + 1 - digits)
            }
        };
        size.negated_if(*rung < IBig::ZERO)
    }
}
