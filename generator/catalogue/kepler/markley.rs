//! Markley's solver (1995): a cubic for the start, and one correction of the fifth order.

use std::f64::consts::PI;

/// E - e sin E, from a Padé form where the two terms would cancel. The coefficients are Markley's.
fn mean_anomaly(anomaly: f64, e: f64) -> f64 {
    if e <= 0.5 || anomaly >= 1.0 {
        return anomaly - e * anomaly.sin();
    }
    let square = anomaly * anomaly;
    let polynomial =
        |coefficients: &[f64]| coefficients.iter().fold(0.0, |sum, coefficient| sum * square + coefficient);
    let numerator =
        polynomial(&[-1.745_428_784_385_640_4e-6, 4.158_464_041_818_164e-4, -3.095_644_644_855_114e-2, 1.0]);
    let denominator = polynomial(&[
        1.780_436_711_951_988_4e-8,
        5.972_761_373_107_065e-6,
        1.065_287_347_668_414_2e-3,
        1.142_613_213_086_931_7e-1,
        6.0,
    ]);
    (1.0 - e) * anomaly + e * anomaly * square * numerator / denominator
}

/// Solves M = E - e sin E for E in doubles, for M in [-π, π] and e in [0, 1]. The relative error is under 5e-16.
pub fn markley(m: f64, e: f64) -> f64 {
    if m <= 0.0 {
        return if m == 0.0 { m } else { -markley(-m, e) };
    }
    let alpha = (3.0 * PI * PI + 1.6 * PI * (PI - m) / (1.0 + e)) / (PI * PI - 6.0);
    let d = 3.0 * (1.0 - e) + alpha * e;
    let (q, r) = (2.0 * alpha * d * (1.0 - e) - m * m, 3.0 * alpha * d * (d - 1.0 + e) * m + m * m * m);
    let w = (r + (q * q * q + r * r).sqrt()).cbrt().powi(2);
    let start = (2.0 * r * w / (w * w + w * q + q * q) + m) / d;

    let reached = mean_anomaly(start, e);
    let (excess, slope, bend) = (reached - m, 1.0 - e + 2.0 * e * (start / 2.0).sin().powi(2), start - reached);
    let third = -excess / (slope - excess * bend / (2.0 * slope));
    let fourth = -excess / (slope + third * (bend / 2.0 + third * (1.0 - slope) / 6.0));
    start - excess / (slope + fourth * (bend / 2.0 + fourth * ((1.0 - slope) / 6.0 - fourth * bend / 24.0)))
}
