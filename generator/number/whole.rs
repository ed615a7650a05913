//! Whole numbers of any size that are machine integers while they fit one. Nearly all that a model computes does.

use super::{
    IBig,
    batch::{Codes, WIDEST_CODE, bits_of},
    wide::{self, Wide, wide_bits_of},
};
use std::{borrow::Cow, cmp::Ordering};

#[derive(Clone, Debug)]
pub(super) enum Whole {
    Small(i64),
    /// Never a value that `Small` holds.
    Large(IBig),
    /// One for each sample of a batch.
    Many(Codes),
    Wide(Wide),
}

use Whole::{Large, Many, Small};

impl Default for Whole {
    fn default() -> Whole {
        Small(0)
    }
}

impl From<IBig> for Whole {
    #[inline]
    fn from(value: IBig) -> Whole {
        i64::try_from(&value).map_or(Large(value), Small)
    }
}

/// Declares an operation that tries machine integers first. `$bits` bounds its result, from bounds on its operands.
macro_rules! quick_if_small {
    ($($name:ident $checked:ident $wrapping:ident $operator:tt $bits:expr),*) => {$(
        #[inline(always)]
        pub fn $name(&self, other: &Whole) -> Whole {
            #[inline(never)]
            fn large(a: &Whole, b: &Whole) -> Whole {
                let each = Whole::fitting([a, b], $bits).and_then(|bits| a.paired(b, bits, i64::$wrapping));
                let each = each.map(Many).or_else(|| Whole::each_wide([a, b], $bits, |[a, b]| a $operator b));
                each.unwrap_or_else(|| (&*a.big() $operator &*b.big()).into())
            }
            match (self, other) {
                (Small(a), Small(b)) => match a.$checked(*b) {
                    Some(result) => Small(result),
                    None => large(self, other),
                },
                _ => large(self, other),
            }
        }
    )*};
}

impl Whole {
    quick_if_small!(
        plus checked_add wrapping_add + |[a, b]| a.max(b) + 1,
        minus checked_sub wrapping_sub - |[a, b]| a.max(b) + 1,
        times checked_mul wrapping_mul * |[a, b]| a + b
    );

    /// Rounded toward zero.
    pub fn div_trunc(&self, divisor: &Whole) -> Whole {
        // Only a sample that has dropped out can have a divisor of zero.
        let each = Whole::fitting([self, divisor], |[bits, _]| bits)
            .and_then(|bits| self.paired(divisor, bits, |a, b| a.checked_div(b).unwrap_or(0)));
        each.map_or_else(|| (&*self.big() / &*divisor.big()).into(), Many)
    }

    /// Its size is no more than 2 to this power.
    pub fn bits(&self) -> u32 {
        match self {
            Small(value) => bits_of(*value),
            Large(_) => self.length() as u32,
            Many(codes) => codes.bits(),
            Whole::Wide(wide) => wide.bits(),
        }
    }

    /// The bits of a result on a batch, if it fits machine integers.
    #[inline]
    pub fn fitting<const N: usize>(operands: [&Whole; N], bits: impl Fn([u32; N]) -> u32) -> Option<u32> {
        operands.iter().find(|operand| matches!(operand, Many(_)))?;
        let true_bits = |operand: &Whole| if let Many(codes) = operand { codes.true_bits() } else { operand.bits() };
        let fits = |bits: u32| (bits <= WIDEST_CODE).then_some(bits);
        fits(bits(operands.map(Whole::bits))).or_else(|| fits(bits(operands.map(true_bits))))
    }

    /// A rule for each sample, if there is a batch and nothing is large.
    #[inline(always)]
    pub fn paired(&self, other: &Whole, bits: u32, rule: impl Fn(i64, i64) -> i64 + Copy) -> Option<Codes> {
        match (self, other) {
            (Many(a), Many(b)) => Some(a.zip(b, bits, rule)),
            (Many(a), &Small(b)) => Some(a.map(bits, move |a| rule(a, b))),
            (&Small(a), Many(b)) => Some(b.map(bits, move |b| rule(a, b))),
            _ => None,
        }
    }

    /// A rule for each sample on 128 bits, if an operand is a batch and the result fits. `bits` bounds that, from bounds on the operands.
    pub fn each_wide<'a, const N: usize>(
        operands: [&'a Whole; N],
        bits: impl Fn([u32; N]) -> u32,
        rule: impl Fn([i128; N]) -> i128,
    ) -> Option<Whole> {
        let count = operands.iter().find_map(|operand| match operand {
            Whole::Many(codes) => Some(codes.values().len()),
            Whole::Wide(wide) => Some(wide.0.len()),
            Whole::Small(_) | Whole::Large(_) => None,
        })?;
        let column = |operand: &'a Whole| match operand {
            Whole::Many(codes) => Some(codes.meaningful().into_iter().map(i128::from).collect()),
            Whole::Wide(wide) => Some(Cow::Borrowed(&wide.0[..])),
            single => Some(vec![i128::try_from(&*single.big()).ok()?; count].into()),
        };
        let columns: [Cow<[i128]>; N] =
            operands.into_iter().map(column).collect::<Option<Vec<_>>>()?.try_into().ok()?;
        if bits(columns.each_ref().map(|column| wide_bits_of(column))) > wide::WIDEST {
            return None;
        }
        let results: Vec<i128> = (0..count).map(|at| rule(columns.each_ref().map(|column| column[at]))).collect();
        Some(match wide_bits_of(&results) <= WIDEST_CODE {
            true => Whole::Many(Codes::of(&results.iter().map(|&value| value as i64).collect::<Vec<_>>())),
            false => Whole::Wide(Wide(results.into())),
        })
    }

    pub fn as_small(&self) -> Option<i64> {
        match self {
            Small(value) => Some(*value),
            Large(_) => None,
            Many(codes) => Some(codes.agreed(|code| code)),
            Whole::Wide(wide) => wide.agreed(|value| value).try_into().ok(),
        }
    }

    #[inline]
    pub fn big(&self) -> Cow<'_, IBig> {
        match self {
            Large(value) => Cow::Borrowed(value),
            _ => Cow::Owned(self.clone().into_big()),
        }
    }

    #[inline]
    pub fn into_big(self) -> IBig {
        match self {
            Small(value) => value.into(),
            Large(value) => value,
            Many(codes) => codes.agreed(|code| code).into(),
            Whole::Wide(wide) => wide.agreed(|value| value).into(),
        }
    }

    /// Times 2^`places`, rounded down.
    #[inline(always)]
    pub fn shifted(&self, places: i32) -> Whole {
        match *self {
            Small(value) if places <= 0 => Small(value >> places.unsigned_abs().min(63)),
            Small(value) if places < 64 && value << places >> places == value => Small(value << places),
            _ => self.large_shifted(places),
        }
    }

    #[inline(never)]
    fn large_shifted(&self, places: i32) -> Whole {
        let count = places.unsigned_abs();
        match self {
            Many(_) | Whole::Wide(_) if places == 0 => self.clone(),
            Many(codes) if places < 0 => {
                Many(codes.map(codes.bits().saturating_sub(count), move |code| code >> count.min(63)))
            }
            _ => match (self, Whole::fitting([self], |[bits]| bits + count)) {
                (Many(codes), Some(bits)) => Many(codes.map(bits, move |code| code << count)),
                _ if places < 0 => Whole::each_wide([self], |[bits]| bits, |[value]| value >> count.min(127))
                    .unwrap_or_else(|| (&*self.big() >> count as usize).into()),
                _ => Whole::each_wide([self], |[bits]| bits + count, |[value]| value << count)
                    .unwrap_or_else(|| (&*self.big() << count as usize).into()),
            },
        }
    }

    /// Over 2^`places`, rounded to the nearest; ties go up. There must be a place.
    #[inline]
    pub fn rounded(&self, places: i32) -> Whole {
        match self {
            Many(codes) if places <= WIDEST_CODE as i32 && codes.bits() < WIDEST_CODE => {
                let half = 1 << (places - 1);
                Many(
                    codes
                        .map(codes.bits().saturating_sub(places as u32), move |code| code.wrapping_add(half) >> places),
                )
            }
            _ => self.shifted(1 - places).plus(&Small(1)).shifted(-1),
        }
    }

    /// Modulo 2^`count`, where that is quick.
    #[inline]
    pub fn low_bits(&self, count: i32) -> Option<Whole> {
        let count = u32::try_from(count).ok().filter(|&count| count <= WIDEST_CODE)?;
        match self {
            Small(value) => Some(Small(value & ((1 << count) - 1))),
            Large(_) => None,
            Many(codes) => Some(Many(codes.map(count, move |code| code & ((1 << count) - 1)))),
            Whole::Wide(_) => Whole::each_wide([self], |_| count, |[value]| value & ((1 << count) - 1)),
        }
    }

    #[inline(always)]
    pub fn is_zero(&self) -> bool {
        match self {
            Many(codes) => codes.agreed(|code| code == 0),
            Whole::Wide(wide) => wide.agreed(|value| value == 0),
            _ => matches!(self, Small(0)),
        }
    }

    #[inline(always)]
    pub fn is_negative(&self) -> bool {
        match self {
            Small(value) => *value < 0,
            Large(value) => value.sign() == dashu_base::Sign::Negative,
            Many(codes) => codes.agreed(|code| code < 0),
            Whole::Wide(wide) => wide.agreed(|value| value < 0),
        }
    }

    /// The bits of its size.
    #[inline]
    pub fn length(&self) -> i32 {
        match self {
            Small(value) => 64 - value.unsigned_abs().leading_zeros() as i32,
            Large(value) => {
                let words = value.as_sign_words().1;
                words.last().map_or(0, |last| words.len() as u32 * dashu_int::Word::BITS - last.leading_zeros()) as i32
            }
            Many(codes) => {
                let length = Small(codes.values()[0]).length();
                codes.agreed(|code| code.unsigned_abs() >> (length - 1).max(0));
                length
            }
            Whole::Wide(wide) => wide.agreed(|value| 128 - value.unsigned_abs().leading_zeros() as i32),
        }
    }

    /// `None` for zero.
    #[inline]
    pub fn trailing_zeros(&self) -> Option<i32> {
        match self {
            Small(0) => None,
            Small(value) => Some(value.trailing_zeros() as i32),
            Large(value) => value.trailing_zeros().map(|zeros| zeros as i32),
            Many(codes) => Small(codes.agreed(|code| code & code.wrapping_neg())).trailing_zeros(),
            Whole::Wide(wide) => wide.agreed(|value| (value != 0).then(|| value.trailing_zeros() as i32)),
        }
    }

    #[inline]
    pub fn compare(&self, other: &Whole) -> Ordering {
        match (self, other) {
            (Small(a), Small(b)) => a.cmp(b),
            _ => match self.paired(other, 0, |a, b| i64::from(a > b) - i64::from(a < b)) {
                Some(orders) => orders.agreed(|order| order).cmp(&0),
                None => match Whole::each_wide([self, other], |_| 0, |[a, b]| a.cmp(&b) as i128) {
                    Some(orders) => orders.compare(&Small(0)),
                    None => self.big().cmp(&other.big()),
                },
            },
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn machine_integers_agree_with_large_ones_around_their_limits() {
        let near = |power: usize| [-1, 0, 1].map(|step| (IBig::ONE << power) + IBig::from(step));
        let values: Vec<IBig> =
            [0, 31, 32, 62, 63, 64, 127].into_iter().flat_map(near).flat_map(|it| [-&it, it]).collect();
        let check = |whole: Whole, wanted: IBig| {
            assert_eq!(matches!(whole, Small(_)), i64::try_from(&wanted).is_ok());
            assert_eq!(whole.into_big(), wanted);
        };
        for a in &values {
            let first = Whole::from(a.clone());
            for places in [0, 1, 31, 62, 63, 64, 65, 200] {
                check(first.shifted(places), a << places as usize);
                check(first.shifted(-places), a >> places as usize);
            }
            for b in &values {
                let second = Whole::from(b.clone());
                check(first.plus(&second), a + b);
                check(first.minus(&second), a - b);
                check(first.times(&second), a * b);
                assert_eq!(first.compare(&second), a.cmp(b));
            }
        }
    }
}
