//! Magnifies the corner of e near 1 and M near 0, where E is small and the equation flat.
//!
//! With X = 2^k E, μ = 8^k M, ν = 4^k (1 - e) and t = 4^-k, the equation is νX + e 8^k (E - sin E) = μ. k is the largest
//! that keeps μ below 4 and ν below 1, or else 0. So μ ≥ 1/2 or ν ≥ 1/4, and two bounds follow.
//!
//! - The root is below 3.15: for k > 0 the left side is over 4 there.
//! - The slope at the root is at least 1/4. It is at least ν; at least μ/X, as the left side is convex; and over 1 from X = 2 on.

use crate::methods::prelude::*;

/// A sample with M ≥ 0, as it is and magnified.
pub(super) struct Sample<Value, Count> {
    pub m: Value,
    pub e: Value,
    pub k: Count,
    pub mu: Value,
    pub nu: Value,
}

/// The k of a sample. It can only fall as M or 1 - e grows.
pub(super) fn octaves(m: &Real, gap: &Real) -> i32 {
    (2 - m.top()).div_euclid(3).min((-gap.top()).div_euclid(2)).max(0)
}

impl Sample<Real, i32> {
    pub fn model(m: Real, e: Real) -> Self {
        let gap = Real::ONE - &e;
        let k = octaves(&m, &gap);
        Sample { mu: &m << (3 * k), nu: gap << (2 * k), m, e, k }
    }
}

impl Sample<Signal, Signal> {
    /// No k is above `most`.
    pub fn circuit(m: Signal, e: Signal, most: i32) -> Self {
        let circuit = m.circuit();
        let (mut mu, mut nu, mut k) = (m.clone(), (circuit.constant(1) - &e).named("one_minus_e"), circuit.constant(0));
        for step in (0..Real::from(most).top()).rev().map(|level| 1 << level) {
            let small = (!(mu.reaches(2 - 3 * step) | nu.reaches(-2 * step))).named(format!("magnify_by_{step}"));
            let magnified = |name: &str, value: &Signal, power: i32, top: i32| {
                let below =
                    Interval::new(0, Real::pow2(top) - (value.format().ulp() << (power * step)).min(Real::pow2(top)));
                let shifted = (value << (power * step)).within_where(&small, &below);
                small.select(&shifted, value).named(format!("{name}_shifted_{step}"))
            };
            (mu, nu) = (magnified("mu", &mu, 3, 2), magnified("nu", &nu, 2, 0));
            k = (k << 1).join(&small);
        }
        Sample { k: k.within(&Interval::new(0, most)), m, e, mu, nu }
    }

    /// `value` · 2^(-k · `power`), rounded down.
    pub fn shrunk(&self, value: &Signal, power: i32, fraction: i32) -> Signal {
        value.floor(fraction).shift_right_by(&self.k, power).floor(fraction)
    }
}
