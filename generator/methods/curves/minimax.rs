//! The best polynomial with short coefficients, on a grid of points, in integers.
//!
//! Remez's exchange gives the minimax polynomial. Its leading coefficient is then rounded each way, and the lower ones are
//! fitted again to what is left, so that they make up for the rounding. A branch ends once it cannot beat the best.

pub(crate) const STEP_BITS: i32 = 5;
pub(super) const STEPS: usize = 1 << STEP_BITS;
pub(crate) type Samples = [i128; STEPS + 1];

/// The point j lies at z = (`first` + j) / 2^`shift`.
#[derive(Clone, Copy)]
pub(crate) struct Grid {
    pub first: i128,
    pub shift: u32,
}

/// From -1 to 1.
pub(crate) const CENTRED: Grid = Grid { first: -(STEPS as i128) / 2, shift: STEP_BITS as u32 - 1 };

pub(super) fn largest(errors: &[i128]) -> i128 {
    errors.iter().map(|error| error.abs()).max().unwrap_or(0)
}

impl Grid {
    fn times_z(self, value: i128, point: usize) -> i128 {
        (value * (self.first + point as i128)) >> self.shift
    }

    /// What a polynomial leaves of the samples, to within a unit for each degree.
    pub fn errors(self, samples: &Samples, coefficients: &[i128]) -> Samples {
        std::array::from_fn(|at| {
            samples[at] - coefficients.iter().rev().fold(0, |sum, term| self.times_z(sum, at) + term)
        })
    }

    fn divided_differences(self, points: &[usize], mut values: Vec<i128>) -> Vec<i128> {
        for order in 1..points.len() {
            for at in (order..points.len()).rev() {
                values[at] = ((values[at] - values[at - 1]) << self.shift) / (points[at] - points[at - order]) as i128;
            }
        }
        values
    }

    /// The polynomial whose errors at the points are equal and alternate, and the size of those errors.
    fn levelled(self, samples: &Samples, points: &[usize]) -> (Vec<i128>, i128) {
        const ONE: i128 = 1 << 24;
        let (last, sign) = (points.len() - 1, |at: usize| if at.is_multiple_of(2) { 1 } else { -1 });
        let of = |value: &dyn Fn(usize) -> i128| self.divided_differences(points, (0..=last).map(value).collect());
        let (rise, swing) = (of(&|at| samples[points[at]])[last], of(&|at| sign(at) * ONE)[last]);
        let level = rise / swing * ONE + rise % swing * ONE / swing;
        let newton = of(&|at| samples[points[at]] - sign(at) * level);
        let mut coefficients = vec![0; last];
        for at in (0..last).rev() {
            for power in (0..last).rev() {
                let below = if power == 0 { newton[at] } else { coefficients[power - 1] };
                coefficients[power] = below - self.times_z(coefficients[power], points[at]);
            }
        }
        (coefficients, level)
    }

    /// The minimax polynomial, and a lower bound on its error.
    pub fn remez(self, samples: &Samples, degree: usize) -> (Vec<i128>, i128) {
        // 3t² - 2t³ spaces the points much as Chebyshev's are.
        let n = degree + 1;
        let mut points: Vec<usize> =
            (0..=n).map(|i| (STEPS * i * i * (3 * n - 2 * i) + n * n * n / 2) / (n * n * n)).collect();
        let mut best = (Vec::new(), -1);
        loop {
            let (coefficients, level) = self.levelled(samples, &points);
            if level.abs() <= best.1 {
                return best;
            }
            best = (coefficients.clone(), level.abs());
            let errors = self.errors(samples, &coefficients);
            let worst = (0..=STEPS).max_by_key(|&at| errors[at].abs()).expect("a point");
            let Err(after) = points.binary_search(&worst) else { return best };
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
            return Some((Vec::new(), largest(samples))).filter(|&(_, error)| error < limit);
        };
        let (ideal, least) = match lower.len() {
            0 => ((samples.iter().min()? + samples.iter().max()?) / 2, 0),
            degree => {
                let (coefficients, least) = self.remez(samples, degree);
                (coefficients[degree], least)
            }
        };
        let (nearest, mut best) = ((ideal + unit / 2).div_euclid(unit) * unit, None);
        for leading in [nearest, nearest + if ideal < nearest { -unit } else { unit }] {
            if least >= limit || lower.is_empty() && leading != nearest {
                break;
            }
            let rest = self.errors(samples, &[vec![0; lower.len()], vec![leading]].concat());
            if let Some((coefficients, error)) = self.fit(&rest, lower, limit) {
                (best, limit) = (Some(([coefficients, vec![leading]].concat(), error)), error);
            }
        }
        best
    }
}
