//! Interval arithmetic in machine doubles. The common operations have no branch, so loops over them use vectors.

use crate::number::Interval;

/// `libm` states an error of at most 3 last bits for each function that is used here. This allows for 64.
const LIBRARY_ERROR: f64 = 64.0 * f64::EPSILON;
const ROUNDING_ERROR: f64 = 2.0 * f64::EPSILON;
/// An end is zero, infinite, or has a size between this and its inverse, so that no product overflows or underflows.
const LEAST: f64 = 1e-150;
const MOST: f64 = 1.0 / LEAST;

/// The true value lies between two doubles, ends included; or this is `UNDEFINED` or `UNSURE`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Bounds {
    pub low: f64,
    pub high: f64,
}

/// Why there are no bounds.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Unbounded {
    Undefined,
    Unsure,
}

#[inline(always)]
pub(crate) fn least(a: f64, b: f64) -> f64 {
    if a < b { a } else { b }
}

#[inline(always)]
pub(crate) fn greatest(a: f64, b: f64) -> f64 {
    if a > b { a } else { b }
}

/// An end that is no higher than a value which is off by at most a share of itself.
#[inline(always)]
fn lowered(value: f64, share: f64) -> f64 {
    let (size, is_negative) = (value.abs(), value < 0.0);
    let tiny = if is_negative { -LEAST } else { 0.0 };
    let huge = if is_negative { f64::NEG_INFINITY } else { MOST / 2.0 };
    let moderate = if size < LEAST { tiny } else { value - size * share };
    if size >= MOST { huge } else { moderate }
}

impl Bounds {
    pub const UNDEFINED: Bounds = Bounds { low: f64::INFINITY, high: f64::NEG_INFINITY };
    pub const UNSURE: Bounds = Bounds { low: f64::NAN, high: f64::NAN };

    #[inline(always)]
    pub fn point(value: f64) -> Bounds {
        Bounds { low: value, high: value }
    }

    /// Around an interval of exact numbers, if their size is moderate.
    pub fn of(interval: &Interval) -> Bounds {
        let Interval { low, high } = interval;
        if [low, high].iter().any(|end| !end.is_zero() && end.top().abs() >= 490) {
            return Bounds::UNSURE;
        }
        Bounds { low: low.floor(53 - low.top()).to_f64(), high: high.ceil(53 - high.top()).to_f64() }
    }

    #[inline(always)]
    pub fn is_known(self) -> bool {
        self.low <= self.high
    }

    #[inline(always)]
    pub fn is_undefined(self) -> bool {
        self.low > self.high
    }

    #[inline(always)]
    pub fn is_unsure(self) -> bool {
        self.low.is_nan() | self.high.is_nan()
    }

    pub fn known(self) -> Result<Bounds, Unbounded> {
        match () {
            () if self.is_known() => Ok(self),
            () if self.is_undefined() => Err(Unbounded::Undefined),
            () => Err(Unbounded::Unsure),
        }
    }

    #[inline(always)]
    pub fn middle(self) -> f64 {
        (self.low + self.high) / 2.0
    }

    #[inline(always)]
    pub fn or_if(self, holds: bool, other: Bounds) -> Bounds {
        Bounds { low: if holds { other.low } else { self.low }, high: if holds { other.high } else { self.high } }
    }

    /// The result of an operation, unless an operand had no bounds.
    #[inline(always)]
    pub fn given(self, [a, b]: [Bounds; 2]) -> Bounds {
        let sure = self.or_if(!(a.is_known() & b.is_known()), Bounds::UNSURE);
        sure.or_if(a.is_undefined() | b.is_undefined(), Bounds::UNDEFINED)
    }

    /// Around two values in order, each off by at most a share of itself. A NaN in either leaves it unsure.
    #[inline(always)]
    fn around(low: f64, high: f64, share: f64) -> Bounds {
        Bounds { low: lowered(low, share), high: -lowered(-high, share) }
    }

    #[inline(always)]
    fn is_point(self) -> bool {
        self.low == self.high
    }

    #[inline(always)]
    pub fn abs(self) -> Bounds {
        Bounds { low: greatest(greatest(self.low, -self.high), 0.0), high: greatest(self.high, -self.low) }
    }

    /// Exact results stay points, here and below, so that they can meet a bound of zero.
    #[inline(always)]
    pub(super) fn plus(self, other: Bounds) -> Bounds {
        let sum = self.low + other.low;
        let is_exact =
            self.is_point() & other.is_point() & (sum - self.low == other.low) & (sum - other.low == self.low);
        Bounds::around(sum, self.high + other.high, if is_exact { 0.0 } else { ROUNDING_ERROR })
    }

    #[inline(always)]
    pub(super) fn times(self, other: Bounds) -> Bounds {
        let [a, b, c, d] = [self.low * other.low, self.low * other.high, self.high * other.low, self.high * other.high];
        let is_exact =
            self.is_point() & other.is_point() & has_short_significand(self.low) & has_short_significand(other.low);
        let (low, high) = (least(least(a, b), least(c, d)), greatest(greatest(a, b), greatest(c, d)));
        Bounds::around(low, high, if is_exact { 0.0 } else { ROUNDING_ERROR })
            .or_if(a.is_nan() | b.is_nan() | c.is_nan() | d.is_nan(), Bounds::UNSURE)
    }

    #[inline(always)]
    pub(super) fn square(self) -> Bounds {
        let Bounds { low, high } = self.abs();
        let is_exact = self.is_point() & has_short_significand(low);
        Bounds::around(low * low, high * high, if is_exact { 0.0 } else { ROUNDING_ERROR })
    }

    #[inline(always)]
    pub(super) fn reciprocal(self) -> Bounds {
        let is_exact = self.is_point() & (self.low.to_bits() << 12 == 0);
        // An infinite end gives a zero, which is on the safe side.
        Bounds::around(1.0 / self.high, 1.0 / self.low, if is_exact { 0.0 } else { ROUNDING_ERROR })
            .or_if((self.low <= 0.0) & (self.high >= 0.0), Bounds::UNSURE)
            .or_if((self.low == 0.0) & (self.high == 0.0), Bounds::UNDEFINED)
    }

    #[inline(always)]
    pub(super) fn sqrt(self) -> Bounds {
        let low = self.low.sqrt();
        let is_exact = self.is_point() & has_short_significand(low) & (low * low == self.low);
        Bounds::around(low, self.high.sqrt(), if is_exact { 0.0 } else { ROUNDING_ERROR })
            .or_if(self.high < 0.0, Bounds::UNDEFINED)
    }

    /// Under a monotonic function of the library.
    #[inline(always)]
    pub(super) fn through(self, function: impl Fn(f64) -> f64) -> Bounds {
        let first = function(self.low);
        self.with_values(Bounds { low: first, high: if self.is_point() { first } else { function(self.high) } })
    }

    /// The same, from the function's values at the two ends. It is truly zero only at 0 or 1; elsewhere a zero is an
    /// underflow, and has the sign of the true value.
    #[inline(always)]
    pub(super) fn with_values(self, values: Bounds) -> Bounds {
        let kept = |argument: f64, value: f64| {
            let has_underflowed = (value == 0.0) & (argument != 0.0) & (argument != 1.0);
            if has_underflowed { f64::MIN_POSITIVE.copysign(value) } else { value }
        };
        let (a, b) = (kept(self.low, values.low), kept(self.high, values.high));
        Bounds::around(least(a, b), greatest(a, b), LIBRARY_ERROR).or_if(a.is_nan() | b.is_nan(), Bounds::UNSURE)
    }

    /// A gentle function on a narrow interval, from what the library gives at one end.
    #[inline(always)]
    pub(super) fn of_gentle_value(value: f64) -> Bounds {
        Bounds::around(value, value, 1.5 * LIBRARY_ERROR)
    }

    /// Its ends differ by at most a quarter of the library's error, and so do a gentle function's values there.
    #[inline(always)]
    pub(super) fn is_narrow(self) -> bool {
        self.high - self.low <= LIBRARY_ERROR / 4.0 * least(self.low.abs(), self.high.abs())
    }

    pub(super) fn power(self, exponent: Bounds) -> Bounds {
        let by = |exponent: f64| self.through(|base| libm::pow(base, exponent));
        match () {
            () if self.high < 0.0 && exponent.is_point() && exponent.low.fract() == 0.0 => by(exponent.low),
            () if self.high < 0.0 && exponent.high.floor() < exponent.low => Bounds::UNDEFINED,
            () if self.low <= 0.0 => Bounds::UNSURE,
            () if exponent.is_point() => by(exponent.low),
            () => {
                let ends = [exponent.low, exponent.high].map(by);
                Bounds { low: least(ends[0].low, ends[1].low), high: greatest(ends[0].high, ends[1].high) }.given(ends)
            }
        }
    }

    /// From the library's sine or cosine of the lower end. No slope of either is above 1.
    #[inline(always)]
    pub(super) fn with_wave(self, value: f64) -> Bounds {
        let margin = 2.0 * (self.high - self.low) + 2.0 * LIBRARY_ERROR * value.abs();
        Bounds::around(value - margin, value + margin, ROUNDING_ERROR)
    }
}

/// Of at most 26 bits, so that the product of two such numbers is exact.
#[inline(always)]
fn has_short_significand(value: f64) -> bool {
    value.to_bits() << (64 - 27) == 0
}

#[cfg(test)]
mod tests {
    use super::LIBRARY_ERROR;
    use crate::{
        catalogue,
        math::{Accuracy, Expr, x},
        number::Real,
    };

    /// On arguments of every size with all 53 bits, and next to 1 and to multiples of π/2.
    #[test]
    fn the_library_is_well_within_what_is_allowed_for_it() {
        let (erf, power) = ((catalogue::find("erf").unwrap().math)(&crate::Spec::default()).remove(0), -2.37);
        type Reference = fn(f64) -> f64;
        let functions: [(Reference, Expr); 16] = [
            (libm::exp, x().exp()),
            (libm::log, x().ln()),
            (libm::log2, x().log2()),
            (libm::log10, x().log10()),
            (libm::sin, x().sin()),
            (libm::cos, x().cos()),
            (libm::atan, x().atan()),
            (libm::asin, x().asin()),
            (libm::sinh, x().sinh()),
            (libm::tanh, x().tanh()),
            (libm::asinh, x().asinh()),
            (libm::acosh, x().acosh()),
            (libm::atanh, x().atanh()),
            (libm::erf, erf.clone()),
            (libm::erfc, Expr::from(1) - erf),
            (|base| libm::pow(base, -2.37), x().pow(&Real::from_f64(power))),
        ];
        let mut rng = fastrand::Rng::with_seed(1);
        for (library, expr) in functions {
            let mut tried = 0;
            for draw in 0..400 {
                let offset =
                    (rng.f64() - 0.5) * 2f64.powi(if draw % 4 == 0 { rng.i32(-4..8) } else { rng.i32(-50..60) });
                let quarters = f64::from(rng.i32(1..1000)) * std::f64::consts::FRAC_PI_2;
                let argument = offset + [0.0, 0.0, 1.0, quarters][draw % 4];
                let given = library(argument);
                // `Bounds` tells no sizes apart beyond these.
                let is_moderate = (super::LEAST..super::MOST).contains(&given.abs());
                let exact = || expr.at(&[Real::from_f64(argument)], Accuracy { bits: 80, fraction: 700 }).unwrap();
                if let Some(exact) = is_moderate.then(exact).flatten() {
                    let error = (Real::from_f64(given) - exact).to_f64() / given;
                    assert!(error.abs() <= LIBRARY_ERROR / 16.0, "{expr:?} at {argument:e} is off by {error:e}");
                    tried += 1;
                }
            }
            assert!(tried > 80, "{expr:?}");
        }
    }
}
