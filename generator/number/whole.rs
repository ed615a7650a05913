//! Whole numbers of any size that are machine integers while they fit one. Nearly all that a model computes does.

use super::IBig;
use std::{borrow::Cow, cmp::Ordering};

#[derive(Clone, Debug)]
pub(super) enum Whole {
    Small(i64),
    /// Never a value that `Small` holds.
    Large(IBig),
}

use Whole::{Large, Small};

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

/// Declares an operation that tries machine integers first.
macro_rules! quick_if_small {
    ($($name:ident $checked:ident $operator:tt),*) => {$(
        #[inline(always)]
        pub fn $name(&self, other: &Whole) -> Whole {
            #[inline(never)]
            fn large(a: &Whole, b: &Whole) -> Whole {
                (&*a.big() $operator &*b.big()).into()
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
    quick_if_small!(plus checked_add +, minus checked_sub -, times checked_mul *);

    #[inline]
    pub fn big(&self) -> Cow<'_, IBig> {
        match self {
            Small(value) => Cow::Owned((*value).into()),
            Large(value) => Cow::Borrowed(value),
        }
    }

    #[inline]
    pub fn into_big(self) -> IBig {
        match self {
            Small(value) => value.into(),
            Large(value) => value,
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
        let (value, count) = (self.big(), places.unsigned_abs() as usize);
        if places < 0 { &*value >> count } else { &*value << count }.into()
    }

    #[inline(always)]
    pub fn is_zero(&self) -> bool {
        matches!(self, Small(0))
    }

    #[inline(always)]
    pub fn is_negative(&self) -> bool {
        match self {
            Small(value) => *value < 0,
            Large(value) => value.sign() == dashu_base::Sign::Negative,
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
        }
    }

    /// `None` for zero.
    #[inline]
    pub fn trailing_zeros(&self) -> Option<i32> {
        match self {
            Small(0) => None,
            Small(value) => Some(value.trailing_zeros() as i32),
            Large(value) => value.trailing_zeros().map(|zeros| zeros as i32),
        }
    }

    #[inline]
    pub fn compare(&self, other: &Whole) -> Ordering {
        match (self, other) {
            (Small(a), Small(b)) => a.cmp(b),
            _ => self.big().cmp(&other.big()),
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
