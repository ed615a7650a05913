//! The normal distribution function, with its lower tail accurate relative to its own size.

use super::erf;
use crate::{
    math::{Derivative, Double, Expr, Primitive, x},
    number::Real,
};

pub(super) static DISTRIBUTION: Primitive = Primitive {
    double: Some(Double::Scaled(|x| libm::erfc(x) / 2.0, -std::f64::consts::FRAC_1_SQRT_2)),
    ..Primitive::new("normal distribution", value, Derivative::Is(|| (-x().pow(2) / 2).exp() / (2 * Expr::pi()).sqrt()))
};

const TAIL_TERMS: i32 = 20;

/// x times the tail beyond x, over exp(-x²/2), tends to (1 - 1/x² + 1·3/x⁴ - ···)/√(2π). Cut off anywhere, the series is
/// off by less than the first term that is left out.
pub(super) fn tail_weight() -> Expr {
    let series = (1..TAIL_TERMS).rev().fold(1.into(), |rest: Expr, n| 1 + x() * (1 - 2 * n) * rest);
    series.of([x().pow(-2)]) / (2 * Expr::pi()).sqrt()
}

/// Twice that term: where it is small, the sum is over 1/2.
pub(super) fn tail_gap() -> Expr {
    (1..=TAIL_TERMS).fold(2.into(), |term: Expr, n| term * (2 * n - 1)) * x().pow(-2 * TAIL_TERMS)
}

fn value(argument: &[Real], bits: i32) -> Real {
    // Further down, the value is below the limits of every interval.
    let (x, bits) = (argument[0].clone().max(Real::from(-256)), bits + 32);
    let square = if x.is_negative() { x.square() } else { Real::ZERO };
    if square < Real::from(2 * bits) {
        // Under x² + 4 bits cancel in 1 + erf.
        let bits = bits + square.to_i32() + 4;
        return (Real::ONE + erf::value(&[x.divide(&Real::from(2).sqrt(bits), bits)], bits).round(bits)) >> 1;
    }
    // The terms of the same series fall to about exp(-x²/2) before they rise.
    let (mut term, mut sum, mut odd) = (Real::ONE, Real::ONE, Real::ONE);
    while term.top() > -bits {
        term = -(term * &odd).divide(&square, bits);
        (sum, odd) = ((sum + &term).significant(bits), odd + Real::from(2));
    }
    (sum * (-(square >> 1)).exp(bits)).divide(&((Real::pi(bits) << 1).sqrt(bits) * x.abs()), bits)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn both_series_agree_with_the_error_function() {
        for x in [3, 0, -1, -13, -14, -38].map(Real::from) {
            let exact = (Real::ONE + erf::value(&[x.divide(&Real::from(2).sqrt(1300), 1300)], 1300)) >> 1;
            assert!((value(&[x], 60) - &exact).abs() < exact >> 60);
        }
    }
}
