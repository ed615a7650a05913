//! Kepler's equations in multiple precision, by Newton's method.

use super::markley::markley;
use crate::number::{Elementary, Real};

/// Newton's method on a rising convex function, which gives the excess and the slope. It converges from anywhere.
fn newton(mut root: Real, bits: i32, function: impl Fn(&Real) -> (Real, Real)) -> Real {
    loop {
        let (excess, slope) = function(&root);
        let step = excess.divide(&slope, bits);
        root = (root - &step).significant(bits);
        // The error is now about the square of the step.
        if step.top() < root.top() - bits / 2 {
            return root;
        }
    }
}

/// With room for what cancels near e = 1, M = 0.
fn working_bits(m: &Real, bits: i32) -> i32 {
    bits + 32 - 2 * m.top().min(0)
}

/// E, for e from 0 to 1.
pub(super) fn ellipse(m: &Real, e: &Real, bits: i32) -> Real {
    if m.is_zero() {
        return Real::ZERO;
    }
    let turn = Real::pi(4 * bits + m.top().max(0) + 600) << 1;
    let near = m - m.divide(&turn, m.top().max(0) + 16).round(0) * turn;
    let (size, bits) = (near.abs(), working_bits(&near, bits));
    let root = newton(Real::from_f64(markley(size.to_f64(), e.to_f64())), bits, |anomaly| {
        let (cos, sin) = anomaly.cos_sin(None, bits);
        (anomaly - e * sin - &size, Real::ONE - e * cos)
    });
    m - &near + root.negated_if(near.is_negative())
}

/// H, for e from 1 up.
pub(super) fn hyperbola(m: &Real, e: &Real, bits: i32) -> Real {
    if m.is_zero() {
        return Real::ZERO;
    }
    let (size, bits) = (m.abs(), working_bits(m, bits) + 2 * e.top());
    // H³/6 ≤ M bounds H, and so sinh H = (M + H)/e.
    let sinh = (&size + (&size * Real::from(6)).cbrt(40)).divide(e, 40);
    let root = newton(sinh.apply(Elementary::Asinh, 40), bits, |anomaly| {
        let sinh = anomaly.apply(Elementary::Sinh, bits);
        (e * &sinh - anomaly - &size, e * sinh.hypot(&Real::ONE, bits) - Real::ONE)
    });
    root.negated_if(m.is_negative())
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::f64::consts::PI;

    #[test]
    fn markleys_relative_error_is_that_of_doubles_even_in_the_corner() {
        let (mut rng, mut worst) = (fastrand::Rng::with_seed(7), 0.0f64);
        for _ in 0..4000 {
            let (m, e) = (
                PI * rng.f64() * 0.5f64.powi(rng.i32(0..4).pow(3)),
                1.0 - rng.f64() * 0.5f64.powi(rng.i32(0..5).pow(3)),
            );
            let exact = ellipse(&Real::from_f64(m), &Real::from_f64(e), 120);
            worst = worst.max((Real::from_f64(markley(m, e)) - &exact).divide(&exact, 30).to_f64().abs());
        }
        assert!(worst < 5e-16, "{worst:e}");
    }
}
