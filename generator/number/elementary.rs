//! The elementary functions, correctly rounded to `bits` significant bits by `dashu-float`.

use super::Real;
use dashu_float::{ConstCache, Context, FBig, FpResult, Repr, round::mode::HalfEven};
use std::cell::RefCell;

thread_local! {
    static CONSTANTS: RefCell<ConstCache> = const { RefCell::new(ConstCache::new()) };
}

type Float = FBig<HalfEven, 2>;

fn with<T>(bits: i32, compute: impl FnOnce(Context<HalfEven>, Option<&mut ConstCache>) -> T) -> T {
    CONSTANTS.with_borrow_mut(|cache| compute(Context::new(bits as usize), Some(cache)))
}

fn real(result: FpResult<Float>) -> Real {
    let (mantissa, exponent) = result.expect("an argument inside the domain").value().into_repr().into_parts();
    if mantissa.is_zero() { Real::ZERO } else { Real::new(mantissa, -exponent as i32) }
}

/// Declares the functions of one argument, each with its name in `dashu-float`.
macro_rules! elementary {
    ($($variant:ident $method:ident),*) => {
        #[derive(Clone, Copy)]
        pub(crate) enum Elementary { $($variant),* }

        impl Real {
            /// The argument must be inside the function's domain.
            pub(crate) fn apply(&self, function: Elementary, bits: i32) -> Real {
                real(with(bits, |context, cache| match function {
                    $(Elementary::$variant => context.$method(&self.repr(), cache)),*
                }))
            }
        }
    };
}
elementary!(Exp exp, Ln ln, Log2 log2, Log10 log10, Atan atan, Asin asin, Sinh sinh, Tanh tanh, Asinh asinh, Acosh acosh, Atanh atanh);

impl Real {
    fn repr(&self) -> Repr<2> {
        let (mantissa, exponent) = self.parts();
        if self.is_zero() { Repr::zero() } else { Repr::new(mantissa, exponent as isize) }
    }

    /// π to `bits` significant bits.
    pub fn pi(bits: i32) -> Real {
        real(Ok(with(bits, |context, cache| context.pi(cache))))
    }

    /// The square root of a value that is not negative, to `bits` significant bits.
    pub fn sqrt(&self, bits: i32) -> Real {
        real(with(bits, |context, _| context.sqrt(&self.repr())))
    }

    /// The natural logarithm of a positive value, to `bits` significant bits.
    pub fn ln(&self, bits: i32) -> Real {
        self.apply(Elementary::Ln, bits)
    }

    /// The exponential of a value of moderate size, to `bits` significant bits.
    pub fn exp(&self, bits: i32) -> Real {
        self.apply(Elementary::Exp, bits)
    }

    pub(crate) fn cbrt(&self, bits: i32) -> Real {
        real(with(bits, |context, _| context.cbrt(&self.repr())))
    }

    pub(crate) fn hypot(&self, other: &Real, bits: i32) -> Real {
        (self.square() + other.square()).sqrt(bits)
    }

    /// An upper bound on the length of a vector, exact where the length is short and exact.
    pub(crate) fn hypot_up(&self, other: &Real) -> Real {
        let length = self.hypot(other, 60);
        if length.square() >= self.square() + other.square() { length } else { (&length + (&length >> 58)).up() }
    }

    /// The cosine and sine of an angle in radians, or in units of which `per_turn` make a turn.
    pub(crate) fn cos_sin(&self, per_turn: Option<usize>, bits: i32) -> (Real, Real) {
        let (sin, cos) = with(bits, |context, cache| match per_turn {
            Some(units) => context.sin_cos_unit(&self.repr(), units, cache),
            None => context.sin_cos(&self.repr(), cache),
        });
        (real(cos), real(sin))
    }

    /// The angle of the vector (`x`, self) in radians: in (-π, π], and 0 for the zero vector.
    pub(crate) fn atan2(&self, x: &Real, bits: i32) -> Real {
        match (self.is_zero(), x.is_negative()) {
            (true, true) => Real::pi(bits),
            (true, false) => Real::ZERO,
            _ => real(with(bits, |context, cache| context.atan2(&self.repr(), &x.repr(), cache))),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The expected digits are from mpmath.
    #[test]
    fn values_agree_with_an_independent_library() {
        assert_eq!(Real::pi(200).decimal(40), "3.141592653589793238462643383279502884197");
        assert_eq!(Real::from(355).cos_sin(None, 200).1.decimal(15), "-0.0000301443533594884");
        assert_eq!(Real::from(30).cos_sin(Some(360), 200).1, Real::pow2(-1));
        assert_eq!(Real::ONE.atan2(&Real::from(2), 200).decimal(30), "0.463647609000806116214256231461");
    }
}
