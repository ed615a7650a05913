//! Polynomials with whole coefficients, from the constant up. z runs from -1 to 1 over a block of 2^bits input codes,
//! and the first code is at -1.
//!
//! Coefficients are refused beyond a width that leaves ample room here. An overflow would be a fault, and is never wrapped.

use super::minimax::horner;
use crate::number::{Checked, checked};

pub(crate) fn in_room(value: Checked) -> i128 {
    value.0.expect("coefficients that leave room for their sums")
}

/// The value at `point` of 2^`steps` even ones, low by under a unit for each term.
pub(crate) fn at(terms: &[i128], point: usize, steps: i32) -> i128 {
    in_room(horner(terms, 2 * point as i128 - (1 << steps), steps))
}

/// Encloses the values at a block's codes, from no more than 2^`steps` of them. Between two points that are h apart,
/// a polynomial strays from their chord by at most h²/8 of its second derivative.
pub(crate) fn extremes(terms: &[i128], bits: i32, steps: i32) -> [i128; 2] {
    let is_thinned = bits > steps;
    let steps = steps.min(bits);
    let bend = in_room((0i128..).zip(terms).map(|(power, &term)| checked(term).abs() * (power * (power - 1))).sum());
    let margin = terms.len() as i128 - 1 + if is_thinned && bend > 0 { (bend >> (2 * steps + 1)) + 1 } else { 0 };
    let values = (0..(1 << steps) + usize::from(is_thinned)).map(|point| at(terms, point, steps));
    let [low, high] = values.fold([i128::MAX, i128::MIN], |[low, high], value| [low.min(value), high.max(value)]);
    [checked(low) - margin, checked(high) + margin].map(in_room)
}

/// The same polynomial on the lower or the upper half of its block, to within `halving_error`.
pub(crate) fn half(terms: &[i128], is_upper: bool) -> Vec<i128> {
    let mut result = vec![checked(0); terms.len()];
    // Horner's rule in (z ± 1)/2, which makes no earlier rounding larger.
    for (count, &term) in terms.iter().rev().enumerate() {
        for power in (0..=count).rev() {
            let own = if is_upper { result[power] } else { -result[power] };
            result[power] = if power > 0 { own + result[power - 1] } else { own } >> 1;
        }
        result[0] = result[0] + term;
    }
    result.into_iter().map(in_room).collect()
}

pub(crate) fn halving_error(terms: &[i128]) -> i128 {
    (terms.len().pow(2) / 2) as i128
}

pub(crate) fn difference(a: &[i128], b: &[i128]) -> Vec<i128> {
    let term = |terms: &[i128], power: usize| checked(terms.get(power).copied().unwrap_or(0));
    (0..a.len().max(b.len())).map(|power| in_room(term(a, power) - term(b, power))).collect()
}
