//! The best polynomial with short coefficients, on a grid of points, in integers.
//!
//! Remez's exchange gives the minimax polynomial. Its leading coefficient is then rounded each way, and the lower ones are
//! fitted again to what is left, so that they make up for the rounding. A branch ends once it cannot beat the best.

use crate::number::{Checked, checked};

pub(crate) const STEP_BITS: i32 = 5;
pub(crate) const STEPS: usize = 1 << STEP_BITS;
pub(crate) type Samples = [i128; STEPS + 1];

/// The point j lies at z = (`first` + j) / 2^`shift`. Each method gives `None` if a number overflows.
#[derive(Clone, Copy)]
pub(crate) struct Grid {
    pub first: i128,
    pub shift: i32,
}

/// From -1 to 1.
pub(crate) const CENTRED: Grid = Grid { first: -(STEPS as i128) / 2, shift: STEP_BITS - 1 };

/// A polynomial at z / 2^`shift`, by Horner's rule. Each step rounds down.
pub(crate) fn horner(coefficients: &[i128], z: i128, shift: i32) -> Checked {
    coefficients.iter().rev().fold(checked(0), |sum, &term| ((sum * z) >> shift) + term)
}

pub(crate) fn largest(errors: impl IntoIterator<Item = Checked>) -> Checked {
    errors.into_iter().map(Checked::abs).fold(checked(0), Checked::max)
}

impl Grid {
    /// What a polynomial leaves of the samples, to within a unit for each degree.
    pub fn errors(self, samples: &Samples, coefficients: &[i128]) -> Option<Samples> {
        let mut errors = *samples;
        for (z, error) in (self.first..).zip(&mut errors) {
            *error = (checked(*error) - horner(coefficients, z, self.shift)).0?;
        }
        Some(errors)
    }

    fn divided_differences(self, points: &[usize], mut values: Vec<Checked>) -> Vec<Checked> {
        for order in 1..points.len() {
            for at in (order..points.len()).rev() {
                values[at] = ((values[at] - values[at - 1]) << self.shift) / (points[at] - points[at - order]) as i128;
            }
        }
        values
    }

    /// The polynomial whose errors at the points are equal and alternate, and the size of those errors.
    fn levelled(self, samples: &Samples, points: &[usize]) -> Option<(Vec<i128>, i128)> {
        const ONE: i128 = 1 << 24;
        let (last, sign) = (points.len() - 1, |at: usize| checked(if at.is_multiple_of(2) { 1 } else { -1 }));
        let of = |value: &dyn Fn(usize) -> Checked| self.divided_differences(points, (0..=last).map(value).collect());
        let sample = |at: usize| checked(samples[points[at]]);
        let (rise, swing) = (of(&sample)[last], of(&|at| sign(at) * ONE)[last]);
        let level = rise / swing * ONE + rise % swing * ONE / swing;
        let newton = of(&|at| sample(at) - sign(at) * level);
        let mut coefficients = vec![0; last];
        for at in (0..last).rev() {
            for power in (0..last).rev() {
                let below = if power == 0 { newton[at] } else { checked(coefficients[power - 1]) };
                let product = (checked(coefficients[power]) * (self.first + points[at] as i128)) >> self.shift;
                coefficients[power] = (below - product).0?;
            }
        }
        Some((coefficients, level.0?))
    }

    /// The minimax polynomial, and a lower bound on its error.
    pub fn remez(self, samples: &Samples, degree: usize) -> Option<(Vec<i128>, i128)> {
        // 3t² - 2t³ spaces the points much as Chebyshev's are.
        let n = degree + 1;
        let mut points: Vec<usize> =
            (0..=n).map(|i| (STEPS * i * i * (3 * n - 2 * i) + n * n * n / 2) / (n * n * n)).collect();
        let mut best = (Vec::new(), -1);
        loop {
            let (coefficients, level) = self.levelled(samples, &points)?;
            if level.checked_abs()? <= best.1 {
                return Some(best);
            }
            best = (coefficients.clone(), level.abs());
            let errors = self.errors(samples, &coefficients)?;
            let worst = (0..=STEPS).max_by_key(|&at| errors[at].unsigned_abs()).expect("a point");
            let Err(after) = points.binary_search(&worst) else { return Some(best) };
            // The worst point replaces the neighbour whose error has its sign, or else the point at the far end.
            let is_alike = |at: usize| (errors[worst] < 0) == ((level < 0) == at.is_multiple_of(2));
            points.remove(match after {
                0 if !is_alike(0) => n,
                _ if after > n && !is_alike(n) => 0,
                _ if after > 0 && is_alike(after - 1) => after - 1,
                _ => after,
            });
            points.insert(points.partition_point(|&point| point < worst), worst);
        }
    }

    /// The coefficients, from the constant up, each a multiple of its unit; and their error. `None` unless it is below `limit`.
    pub fn fit(self, samples: &Samples, units: &[i128], mut limit: i128) -> Option<(Vec<i128>, i128)> {
        let Some((&unit, lower)) = units.split_last() else {
            return Some((Vec::new(), largest(samples.map(checked)).0?)).filter(|&(_, error)| error < limit);
        };
        let (ideal, least) = match lower.len() {
            0 => (((checked(*samples.iter().min()?) + *samples.iter().max()?) / 2).0?, 0),
            degree => {
                let (coefficients, least) = self.remez(samples, degree)?;
                (coefficients[degree], least)
            }
        };
        let (nearest, mut best) = (ideal.checked_add(unit / 2)?.div_euclid(unit).checked_mul(unit)?, None);
        for leading in [nearest, nearest.checked_add(if ideal < nearest { -unit } else { unit })?] {
            if least >= limit || lower.is_empty() && leading != nearest {
                break;
            }
            let rest = self.errors(samples, &[vec![0; lower.len()], vec![leading]].concat())?;
            if let Some((coefficients, error)) = self.fit(&rest, lower, limit) {
                (best, limit) = (Some(([coefficients, vec![leading]].concat(), error)), error);
            }
        }
        best
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_that_overflow_give_no_fit() {
        let wild: Samples = std::array::from_fn(|at| if at.is_multiple_of(3) { 1 << 125 } else { -(1 << 125) });
        assert_eq!(CENTRED.fit(&wild, &[1; 4], i128::MAX), None);
        // Wrapped, these two terms would look like zeros.
        assert_eq!(CENTRED.errors(&[0; STEPS + 1], &[0, 1 << 126, 1 << 126]), None);
    }
}
