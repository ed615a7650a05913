//! The start: the root of the cubic that a Padé form of the sine makes of Kepler's equation.
//!
//! These are Markley's equations 5 to 12 and 20, magnified, and with q and r divided by d² and d³ to keep them small.
//! His equation 15 only protects a relative error, which the magnifying does here.

use super::{arithmetic::Arithmetic, scale::Sample};
use crate::methods::{
    prelude::*,
    roots::{digits::Root, radical::Radical},
};

/// The cubic's root is within this share of Kepler's, in units of 2^-13. A test proves it.
pub(super) const CUBIC_ERROR: i32 = 3;
/// From `LEAST_FRACTION` bits on, rounding moves the root by at most so many u. A test proves it.
pub(super) const ROUNDING_ERROR: i32 = 152;
pub(super) const LEAST_FRACTION: i32 = 12;
/// Every quotient and the cube root are below 2^this.
pub(super) const TOP: i32 = 2;
/// The square root is below 2^this.
pub(super) const SQUARE_ROOT_TOP: i32 = 5;

pub(super) struct Starter {
    arithmetic: Arithmetic,
    /// Bits after the point in the result.
    fraction: i32,
    pi: Real,
    /// α/8 is the first plus the second times (π - M)/(1 + e).
    line: [Real; 2],
    divider: Divider,
    square_root: Root,
    cube_root: Root,
}

impl Starter {
    pub fn new(arithmetic: Arithmetic, fraction: i32) -> Option<Starter> {
        let (bits, pi) = (arithmetic.fraction, Real::pi(arithmetic.fraction.max(0) + GUARD_BITS));
        require(bits >= LEAST_FRACTION && fraction >= 1)?;
        let below = (pi.square() - Real::from(6)) * Real::from(40);
        let line =
            [pi.square() * Real::from(15), &pi << 3].map(|above| above.divide(&below, bits + GUARD_BITS).round(bits));
        let root = |radical, top: i32| Root::new(radical, &Real::pow2(top - 1), bits);
        Some(Starter {
            arithmetic,
            fraction,
            pi: pi.round(bits),
            line,
            divider: Divider::new(TOP, bits, false),
            square_root: root(Radical::Square, SQUARE_ROOT_TOP),
            cube_root: root(Radical::Cube, TOP),
        })
    }

    /// How far the result can be from the root X, which is below 13/4.
    pub fn error(&self) -> Real {
        Real::new(13 * CUBIC_ERROR, 15)
            + Real::new(ROUNDING_ERROR, self.arithmetic.fraction)
            + Real::pow2(-self.fraction)
    }

    pub fn model(&self, sample: &Sample<Real, i32>) -> Real {
        let (bits, times) = (self.arithmetic.fraction, |a: &Real, b: &Real| self.arithmetic.product_model(a, b));
        let shrunk = |value: &Real, power: i32| (value >> (power * sample.k)).floor(bits);
        let (e, three_eighths) = (sample.e.floor(bits), Real::new(3, 3));
        let rest = self.divider.model(&(&self.pi - sample.m.floor(bits)).max(Real::ZERO), &(Real::ONE + &e));
        let alpha = &self.line[0] + times(&rest, &self.line[1]);
        let inverse = self.divider.model(&Real::ONE, &(times(&(&alpha - &three_eighths), &e) + three_eighths));
        let (ratio, mean) = (times(&inverse, &alpha), times(&(sample.mu.floor(bits) >> 3), &inverse));
        let (linear, square) = (times(&ratio, &sample.nu), times(&mean, &mean));
        let q = (&linear << 1) - shrunk(&square, 4);
        let inner = (alpha << 3) - shrunk(&linear, 2);
        let r = times(&(inner * Real::from(3) + shrunk(&square, 6)), &mean);
        let radical = self.square_root.model(&(times(&times(&q, &q), &q) + times(&r, &r)));
        let s = self.cube_root.model(&(r + radical));
        let root = shrunk(&mean, 2) + &s - self.divider.model(&q.abs(), &s).negated_if(q.is_negative());
        root.floor(self.fraction).max(Real::ZERO)
    }

    pub fn circuit(&self, sample: &Sample<Signal, Signal>) -> Signal {
        let (bits, circuit) = (self.arithmetic.fraction, sample.m.circuit());
        let times = |name: &str, a: &Signal, b: &Signal| self.arithmetic.product(name, a, b);
        let below = |value: Signal, top: i32| value.within(&Interval::new(0, Real::pow2(top) - self.arithmetic.unit()));
        let over = |name: &str, a: &Signal, b: &Signal| below(self.divider.circuit(a, b), TOP).named(name);
        let (e, one, three_eighths) = (sample.e.floor(bits), circuit.constant(1), circuit.constant(Real::new(3, 3)));
        let [pi, base, slope] = [&self.pi, &self.line[0], &self.line[1]].map(|value| circuit.constant(value.clone()));

        let rest =
            over("rest_over_slope", &(pi - sample.m.floor(bits)).named("pi_minus_m").at_least_zero(), &(&one + &e));
        let alpha = (base + times("alpha_rise", &rest, &slope)).named("alpha_over_8");
        let d = (times("d_rise", &(&alpha - &three_eighths), &e) + three_eighths).named("d_over_8");
        let inverse = over("eight_over_d", &one, &d);
        let ratio = times("alpha_over_d", &inverse, &alpha);
        let mean = times("mu_over_d", &(sample.mu.floor(bits) >> 3), &inverse);
        let (linear, square) = (times("linear", &ratio, &sample.nu), times("square", &mean, &mean));
        let q = ((&linear << 1) - sample.shrunk(&square, 4, bits)).named("q");
        let inner = ((alpha << 3) - sample.shrunk(&linear, 2, bits)).named("inner");
        let r = times("r", &((&inner << 1) + inner + sample.shrunk(&square, 6, bits)).named("r_factor"), &mean);

        let discriminant = times("q_cubed", &times("q_squared", &q, &q), &q) + times("r_squared", &r, &r);
        let radical = self.square_root.circuit(&below(discriminant, 2 * SQUARE_ROOT_TOP).named("discriminant"));
        let s = self.cube_root.circuit(&below(r + radical, 3 * TOP).named("s_cubed")).named("s");
        let partner = over("q_over_s", &q.abs().named("q_size"), &s);
        let root = (sample.shrunk(&mean, 2, bits) + s).add_or_subtract(&partner, &!q.is_negative()).named("cubic_root");
        root.floor(self.fraction).at_least_zero().within(&Interval::new(0, Real::new(13, 2))).named("start")
    }
}
