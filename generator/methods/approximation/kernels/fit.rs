//! The polynomials of a curve's segments, with a bound on their error. A manifest keeps their coefficients, so that
//! the way of fitting can change and a released core stays as it is. The bound is always derived afresh.

use crate::{
    methods::{
        approximation::analysis::{
            minimax::{CENTRED, STEP_BITS, STEPS, Samples, largest},
            piecewise_taylor::{POSITION_BITS, PiecewiseTaylor},
        },
        prelude::*,
    },
    number::checked,
};
use rayon::prelude::*;
use std::sync::{Arc, OnceLock};

/// A polynomial in z from -1 to 1 for each segment of a curve.
pub(crate) struct Fit {
    /// By power, and then by segment. The constant is not yet rounded.
    pub coefficients: Vec<Vec<Real>>,
    /// Of each power's coefficients.
    pub ranges: Vec<Interval>,
    /// Holds between the points of the grid too.
    pub error: Real,
    /// For each segment, its coefficients from the constant up, as a manifest keeps them.
    pub rows: Vec<Vec<i128>>,
}

/// Between points, an error e exceeds the larger of its neighbours by at most an eighth of |e''|, with a step as the unit.
/// Within j steps of anywhere, the j-th derivative equals a j-th difference, so each derivative is bounded by its
/// differences and j times the next one. Beyond the degree it is the curve's own: that last part is added by the caller.
fn bound(errors: &Samples, degree: usize, noise: i128) -> Option<i128> {
    let (mut differences, mut bend, mut weight) = (errors.map(checked).to_vec(), checked(0), 1);
    for order in 1..=degree {
        differences = differences.windows(2).map(|pair| pair[1] - pair[0]).collect();
        if order >= 2 {
            bend = bend + (largest(differences.iter().copied()) + (noise << order)) * weight;
            weight *= order as i128;
        }
    }
    (largest(errors.map(checked)) + noise + bend / 8 + 1).0
}

/// The step of each coefficient, in units of 2^-`scale`. That of z has `fraction` bits after the point. Each later one
/// has a bit less, since lower powers can make up for half as much again of its rounding.
pub(crate) fn units(scale: i32, degree: usize, fraction: i32) -> Vec<i128> {
    (0..=degree as i32)
        .map(|power| if power == 0 { 1 } else { 1 << (scale - fraction + power - 1).clamp(0, 100) })
        .collect()
}

impl Fit {
    /// From rows in units of 2^-`scale`.
    pub fn of(rows: Vec<Vec<i128>>, scale: i32, error: Real) -> Fit {
        let column = |power: usize| rows.iter().map(|row| Real::new(row[power], scale)).collect();
        let coefficients: Vec<Vec<Real>> = (0..rows[0].len()).map(column).collect();
        Fit { ranges: coefficients.iter().map(Interval::around).collect(), coefficients, error, rows }
    }

    /// Whether rows in units of 2^-`scale` are as short as [`units`] says.
    pub fn has_units(&self, scale: i32, fraction: i32) -> bool {
        let units = units(scale, self.ranges.len() - 1, fraction);
        self.rows.iter().all(|row| row.iter().zip(&units).all(|(term, unit)| term % unit == 0))
    }

    fn new(curve: &PiecewiseTaylor, [bits, degree, fraction]: [i32; 3], saved: Option<&[Vec<i128>]>) -> Option<Fit> {
        let degree = degree as usize;
        require(
            saved.is_none_or(|rows| {
                rows.len() == curve.segments(bits) && rows.iter().all(|row| row.len() == degree + 1)
            }),
        )?;
        let units = units(curve.scale, degree, fraction);
        let noise = i128::try_from(curve.error().code(curve.scale)).expect("a few units") + degree as i128;
        let of_segment = |segment: usize| {
            let position =
                |at: usize| (((segment % (1 << bits)) * STEPS + at) as i64) << (POSITION_BITS - bits - STEP_BITS);
            let samples = std::array::from_fn(|at| curve.units_at(segment >> bits, position(at)));
            let scaled = |(code, unit): (&i128, &i128)| code.checked_mul(*unit);
            let coefficients = match saved {
                Some(rows) => rows[segment].iter().zip(&units).map(scaled).collect::<Option<_>>()?,
                None => CENTRED.fit(&samples, &units, i128::MAX)?.0,
            };
            Some((bound(&CENTRED.errors(&samples, &coefficients)?, degree, noise)?, coefficients))
        };
        let fits: Vec<_> =
            (0..curve.segments(bits)).into_par_iter().with_min_len(16).map(of_segment).collect::<Option<_>>()?;
        let beyond = curve.derivative(degree + 1) >> ((bits + STEP_BITS) * (degree as i32 + 1) + 3);
        let on_grid = Real::new(fits.iter().map(|(error, _)| *error).max().unwrap_or(0), curve.scale);
        let rows = fits.iter().map(|(_, fit)| fit.iter().zip(&units).map(|(it, unit)| it / unit).collect()).collect();
        let error = on_grid + beyond * Real::new((1..=degree).product::<usize>(), 0);
        Some(Fit { rows, ..Fit::of(fits.into_iter().map(|(_, fit)| fit).collect(), curve.scale, error) })
    }
}

/// A plan's place for its coefficients: those that a manifest gave, or those that were fitted when it was built.
#[derive(Clone, Default, Serialize, Deserialize)]
#[serde(into = "Vec<String>", try_from = "Vec<String>")]
pub(crate) struct SavedFit {
    given: Vec<Vec<i128>>,
    built: OnceLock<Arc<Fit>>,
}

impl SavedFit {
    /// `sizes` are the bits of a segment, the degree, and the bits after the point in the coefficient of z.
    pub fn fit(&self, curve: &PiecewiseTaylor, sizes: [i32; 3]) -> Option<Arc<Fit>> {
        static FITS: Memo<(u64, [i32; 3]), Option<Arc<Fit>>> = Memo::new();
        FITS.forget_beyond(512);
        let fit = match self.given.is_empty() {
            true => FITS.get((curve.serial, sizes), || Fit::new(curve, sizes, None).map(Arc::new))?,
            false => Arc::new(Fit::new(curve, sizes, Some(&self.given))?),
        };
        Some(self.built.get_or_init(|| fit).clone())
    }
}

impl From<SavedFit> for Vec<String> {
    fn from(saved: SavedFit) -> Vec<String> {
        let rows = saved.built.get().map_or(&saved.given, |fit| &fit.rows);
        rows.iter().map(|row| row.iter().map(i128::to_string).collect::<Vec<_>>().join(" ")).collect()
    }
}

impl TryFrom<Vec<String>> for SavedFit {
    type Error = std::num::ParseIntError;

    fn try_from(rows: Vec<String>) -> std::result::Result<SavedFit, Self::Error> {
        let given =
            rows.iter().map(|row| row.split(' ').map(str::parse).collect()).collect::<std::result::Result<_, _>>()?;
        Ok(SavedFit { given, built: OnceLock::new() })
    }
}
