//! Kepler's equations in multiple precision, by Newton's method.

use super::markley;
use crate::number::Real;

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

/// E, e cos E and e sin E.
pub(super) fn ellipse(m: &Real, e: &Real, bits: i32) -> [Real; 3] {
    if m.is_zero() {
        return [Real::ZERO, e.clone(), Real::ZERO];
    }
    let turn = Real::pi(4 * bits + m.top().max(0) + 600) << 1;
    let near = m - m.divide(&turn, m.top().max(0) + 16).round(0) * turn;
    let (size, bits) = (near.abs(), working_bits(&near, bits));
    let root = newton(Real::from_f64(markley(size.to_f64(), e.to_f64())), bits, |anomaly| {
        let (cos, sin) = anomaly.cos_sin(None, bits);
        (anomaly - e * sin - &size, Real::ONE - e * cos)
    });
    let (cos, sin) = root.negated_if(near.is_negative()).cos_sin(None, bits);
    [m + e * &sin, e * cos, e * sin]
}

/// H, e cosh H and e sinh H.
pub(super) fn hyperbola(m: &Real, e: &Real, bits: i32) -> [Real; 3] {
    if m.is_zero() {
        return [Real::ZERO, e.clone(), Real::ZERO];
    }
    let (size, bits) = (m.abs(), working_bits(m, bits) + 2 * e.top());
    let parts = |anomaly: &Real| {
        let rising = anomaly.exp(bits);
        let falling = Real::ONE.divide(&rising, bits);
        [(e * (&rising + &falling)) >> 1, (e * (rising - falling)) >> 1]
    };
    // H³/6 ≤ M bounds H, and so sinh H = (M + H)/e.
    let sinh = (&size + (&size * Real::from(6)).cbrt(40)).divide(e, 40);
    let root = newton((&sinh + sinh.hypot(&Real::ONE, bits)).ln(40), bits, |anomaly| {
        let [x, y] = parts(anomaly);
        (y - anomaly - &size, x - Real::ONE)
    });
    let [x, y] = parts(&root);
    [root.negated_if(m.is_negative()), x, y.negated_if(m.is_negative())]
}

/// D, by Cardano's formula.
pub(super) fn parabola(m: &Real, bits: i32) -> Real {
    let argument = m.abs() + (m.abs() >> 1);
    let root = (&argument + argument.hypot(&Real::ONE, bits)).cbrt(bits);
    (&root - Real::ONE.divide(&root, bits)).negated_if(m.is_negative())
}
