//! Machine integers for fitting, whose overflow is noticed in every build.

use std::ops::{Add, Div, Mul, Neg, Rem, Shl, Shr, Sub};

/// An `i128`, or nothing once any step to it has overflowed.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Checked(pub Option<i128>);

pub(crate) fn checked(value: i128) -> Checked {
    Checked(Some(value))
}

impl Checked {
    pub fn abs(self) -> Checked {
        Checked(self.0.and_then(i128::checked_abs))
    }

    pub fn max(self, other: Checked) -> Checked {
        Checked(self.0.zip(other.0).map(|(a, b)| a.max(b)))
    }
}

macro_rules! operators {
    ($($trait:ident $method:ident $checked:ident),*) => {$(
        impl $trait for Checked {
            type Output = Checked;
            fn $method(self, other: Checked) -> Checked {
                Checked(self.0.zip(other.0).and_then(|(a, b)| a.$checked(b)))
            }
        }
        impl $trait<i128> for Checked {
            type Output = Checked;
            fn $method(self, other: i128) -> Checked {
                self.$method(checked(other))
            }
        }
    )*};
}
operators!(Add add checked_add, Sub sub checked_sub, Mul mul checked_mul, Div div checked_div, Rem rem checked_rem);

impl Neg for Checked {
    type Output = Checked;
    fn neg(self) -> Checked {
        checked(0) - self
    }
}

impl Shl<i32> for Checked {
    type Output = Checked;
    fn shl(self, places: i32) -> Checked {
        Checked(self.0.filter(|value| places < 128 && value << places >> places == *value).map(|value| value << places))
    }
}

/// Rounds down.
impl Shr<i32> for Checked {
    type Output = Checked;
    fn shr(self, places: i32) -> Checked {
        Checked(self.0.map(|value| value >> places.min(127)))
    }
}

impl std::iter::Sum for Checked {
    fn sum<I: Iterator<Item = Checked>>(terms: I) -> Checked {
        terms.fold(checked(0), Add::add)
    }
}
