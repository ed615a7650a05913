//! A function as pieces laid side by side, each over one unit of the argument.
//!
//! Each piece is cut into cells, and a cell holds a Taylor model in integers. That gives values quickly, and bounds on
//! all derivatives.

use super::{
    minimax::horner,
    taylor::{Expansion, Precision},
};
use crate::{
    math::{Expr, Singular},
    methods::prelude::*,
};
use rayon::prelude::*;
use std::sync::{
    Arc,
    atomic::{AtomicU64, Ordering},
};

/// What a curve is to show.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct PiecewiseFunction {
    pub expr: Expr,
    pub singular: Singular,
    /// Where x starts in each piece, and how far it runs. A last piece of no length is only read at its start.
    pub pieces: Vec<[Real; 2]>,
    /// A piece that lies wholly beyond this size is flat at it.
    pub ceiling: Option<Real>,
    /// About the bits after the point that are wanted of it.
    pub fraction: i32,
}

/// The bits kept beyond those that are wanted.
const GUARD: i32 = 24;
/// Coefficients and positions have at most these bits, so that their products fit an `i128`.
const WIDEST: i32 = 89;
pub(crate) const POSITION_BITS: i32 = 36;
const MOST_CELL_BITS: i32 = 7;
const MOST_TERMS: usize = 42;
const MOST_CELLS: usize = 2048;
pub(crate) const HIGHEST_DERIVATIVE: usize = 8;

pub(crate) struct PiecewiseTaylor {
    /// Integers count units of 2^-this.
    pub scale: i32,
    cell_bits: i32,
    /// Coefficients in z from -1 to 1, for each cell of each piece.
    cells: Vec<Vec<i128>>,
    ends_in_point: bool,
    derivatives: Vec<Real>,
    range: Interval,
    /// Tells it from every other curve, for the caches.
    pub serial: u64,
}

impl PiecewiseFunction {
    /// One piece, from `start` for `length`.
    pub fn of(expr: Expr, singular: Singular, [start, length]: [Real; 2], fraction: i32) -> PiecewiseFunction {
        PiecewiseFunction { expr, singular, pieces: vec![[start, length]], ceiling: None, fraction }
    }

    /// Encloses the values from one x to another, held under the ceiling. The precision doubles while it is too low
    /// for the value at the first.
    pub fn values(&self, from: &Real, to: &Real) -> Option<Interval> {
        let over = |x: Interval, bits: i32| {
            let limits = self.ceiling.clone().map(Interval::symmetric);
            Some(self.expr.over(&[x], bits)?.map(|end| limits.as_ref().map_or(end.clone(), |limits| limits.clamp(end))))
        };
        let is_enough = |&bits: &i32| {
            over(Interval::point(from.clone()), bits)
                .is_none_or(|it| (it.high - it.low).top() < -self.fraction - 2 * GUARD)
        };
        over(Interval::around([from, to]), (1..8).map(|doublings| 64 << doublings).find(is_enough)?)
    }

    /// `None` if it needs too many bits, or comes too near a singularity.
    pub fn curve(self) -> Option<Arc<PiecewiseTaylor>> {
        static CURVES: Memo<PiecewiseFunction, Option<Arc<PiecewiseTaylor>>> = Memo::new();
        CURVES.forget_beyond(64);
        CURVES.get(self.clone(), || self.expanded().map(Arc::new))
    }

    /// The one value of a piece that has no length, or that lies beyond the ceiling.
    fn flat(&self, [start, length]: &[Real; 2]) -> Option<Real> {
        if length.is_zero() {
            // Outside the domain any value will do.
            return Some(
                self.values(start, start).map_or(Real::ZERO, |values| values.low.round(self.fraction + 2 * GUARD)),
            );
        }
        let ceiling = self.ceiling.as_ref()?;
        self.values(start, &(start + length)).filter(|it| it.is_point() && it.low.abs() == *ceiling).map(|it| it.low)
    }

    /// How fast a function without a singularity changes, as the C of exp(C x).
    fn rate(&self) -> Option<Real> {
        let terms = self.expr.series_over(&Interval::new(0, 0), &Real::ONE, 3, 64)?;
        Some(terms[1].abs().low.max((terms[2].abs().low << 1).sqrt(64)))
    }

    /// The Taylor polynomial on a cell, in units.
    fn cell(&self, x: &Real, half: &Real) -> Option<Vec<i128>> {
        let (scale, cell) = (self.fraction + GUARD, Interval::point(x.clone()).widened(&half.abs()));
        let bits = 48 + (x.top() - half.top()).max(0);
        let size =
            self.expr.series_at(x, half, 2, (bits + 48, scale))?.iter().map(Real::abs).sum::<Real>().top() + scale;
        // Terms shrink about eightfold on a cell that keeps clear of every singularity.
        let fewest = (size < WIDEST).then(|| (size.max(0) as usize + 9).div_ceil(3).max(HIGHEST_DERIVATIVE + 1))?;
        let expansion = Expansion { expr: &self.expr, centre: x.clone(), radius: half.clone(), inputs: cell };
        let precision =
            Precision { remainder_bits: bits, term_bits: bits + size.max(0) + 16, term_fraction: scale + 48 };
        let counts = (fewest..=MOST_TERMS).step_by(3).map(|count| count..=count);
        self.units(&expansion.model(counts, &Real::pow2(1 - scale), precision)?.terms)
    }

    fn units(&self, terms: &[Real]) -> Option<Vec<i128>> {
        let scale = self.fraction + GUARD;
        terms
            .iter()
            .map(|term| i128::try_from(term.round(scale).code(scale)).ok().filter(|code| code.abs() >> WIDEST == 0))
            .collect()
    }

    fn expanded(&self) -> Option<PiecewiseTaylor> {
        let (scale, flats): (_, Vec<_>) =
            (self.fraction + GUARD, self.pieces.iter().map(|piece| self.flat(piece)).collect());
        let rate = if self.singular == Singular::Nowhere { self.rate()? } else { Real::ONE };
        // A cell's middle and half its length.
        let cell = |at: usize, bits: i32| {
            let [start, length] = &self.pieces[at >> bits];
            (start + length * Real::new(2 * (at % (1 << bits)) + 1, bits + 1), length >> (bits + 1))
        };
        let is_clear = |at: usize, bits: i32| {
            let (x, half) = cell(at, bits);
            flats[at >> bits].is_some() || (half.abs() * &rate) << 3 <= self.singular.reach(&x)
        };
        let cut = |bits: i32| {
            let terms = |at: usize| match (&flats[at >> bits], cell(at, bits)) {
                (Some(value), _) => self.units(std::slice::from_ref(value)),
                (None, (x, half)) => self.cell(&x, &half),
            };
            Some((bits, (0..self.pieces.len() << bits).into_par_iter().map(terms).collect::<Option<Vec<_>>>()?))
        };
        let (cell_bits, cells) = (0..=MOST_CELL_BITS)
            .take_while(|bits| self.pieces.len() << bits <= MOST_CELLS)
            .filter(|&bits| (0..self.pieces.len() << bits).all(|at| is_clear(at, bits)))
            .take(2)
            .find_map(cut)?;
        Some(PiecewiseTaylor::new(scale, cell_bits, cells, self.pieces.last()?[1].is_zero()))
    }
}

/// Bounds a derivative in z on a cell, in units. Each term counts a unit more for its rounding, and one more term
/// stands for those left out.
fn derivative_bound(terms: &[i128], order: usize) -> Real {
    let falling = |k: usize| Real::new((0..order).map(|j| k.saturating_sub(j) as u64).product::<u64>(), 0);
    let sizes = terms.iter().map(|term| term.unsigned_abs() + 1).chain([2]);
    sizes.enumerate().map(|(k, size)| Real::new(size, 0) * falling(k)).sum()
}

impl PiecewiseTaylor {
    fn new(scale: i32, cell_bits: i32, cells: Vec<Vec<i128>>, ends_in_point: bool) -> PiecewiseTaylor {
        static EXPANDED: AtomicU64 = AtomicU64::new(0);
        let derivative = |order: usize| {
            let largest = cells.iter().map(|terms| derivative_bound(terms, order)).max().unwrap_or_default();
            (largest >> (scale - (cell_bits + 1) * order as i32)).up()
        };
        let ends = |terms: &Vec<i128>| {
            let reach: Real =
                terms[1..].iter().map(|term| term.unsigned_abs() + 1).chain([2]).map(|it| Real::new(it, scale)).sum();
            [Real::new(terms[0], scale) - &reach, Real::new(terms[0], scale) + reach]
        };
        PiecewiseTaylor {
            derivatives: (0..=HIGHEST_DERIVATIVE).map(derivative).collect(),
            range: Interval::around(&cells.iter().flat_map(ends).collect::<Vec<_>>()),
            ends_in_point,
            scale,
            cell_bits,
            cells,
            serial: EXPANDED.fetch_add(1, Ordering::Relaxed),
        }
    }

    /// A piece for each polynomial in z, whose terms count units of 2^-`scale`.
    pub fn of_polynomials(scale: i32, pieces: &[Vec<i128>]) -> PiecewiseTaylor {
        PiecewiseTaylor::new(scale, 0, pieces.to_vec(), false)
    }

    /// The segments that an argument can lie in, with 2^`bits` of them to a piece.
    pub fn segments(&self, bits: i32) -> usize {
        let (pieces, point) = (self.cells.len() >> self.cell_bits, usize::from(self.ends_in_point));
        ((pieces - point) << bits) + point
    }

    /// Bounds the size of a derivative by the argument.
    pub fn derivative(&self, order: usize) -> &Real {
        &self.derivatives[order]
    }

    pub fn range(&self) -> &Interval {
        &self.range
    }

    /// Bounds the error of a value: a unit and a half for each term, and two for the remainder.
    pub fn error(&self) -> Real {
        Real::new(67, self.scale)
    }

    /// The cell's terms, and z. A position counts 2^-`POSITION_BITS` of its piece, and may be at the piece's end.
    fn cell(&self, piece: usize, position: i64) -> (&[i128], i128) {
        let cell = (position >> (POSITION_BITS - self.cell_bits)).min((1 << self.cell_bits) - 1);
        let z = (position << (self.cell_bits + 1)) - ((2 * cell + 1) << POSITION_BITS);
        (&self.cells[(piece << self.cell_bits) + cell as usize], z.into())
    }

    pub fn units_at(&self, piece: usize, position: i64) -> i128 {
        let (terms, z) = self.cell(piece, position);
        horner(terms, z, POSITION_BITS).0.expect("terms of at most WIDEST bits")
    }

    fn position(segment: usize, bits: i32, offset: &Real) -> (usize, i64) {
        let position = Real::new(segment % (1 << bits), bits) + offset;
        debug_assert!(position == position.floor(POSITION_BITS));
        (segment >> bits, i64::try_from(position.code(POSITION_BITS)).expect("a position inside its piece"))
    }

    /// The value at `offset` from the start of a segment.
    pub fn at(&self, segment: usize, bits: i32, offset: &Real) -> Real {
        let (piece, position) = PiecewiseTaylor::position(segment, bits, offset);
        Real::new(self.units_at(piece, position), self.scale)
    }

    /// The slope there, to within `slope_error`.
    pub fn slope_at(&self, segment: usize, bits: i32, offset: &Real) -> Real {
        let (piece, position) = PiecewiseTaylor::position(segment, bits, offset);
        let (terms, z) = self.cell(piece, position);
        let step = |sum: IBig, k: usize| ((sum * z) >> POSITION_BITS as usize) + IBig::from(terms[k]) * k;
        Real::new((1..terms.len()).rev().fold(IBig::ZERO, step), self.scale - self.cell_bits - 1)
    }

    pub fn slope_error(&self) -> Real {
        self.error() << (self.cell_bits + 5)
    }
}
