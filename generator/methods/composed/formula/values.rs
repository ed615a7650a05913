//! What is known of a node's exact value, and of a function of one node, by interval arithmetic on cells of its range.

use super::affine::BITS;
use crate::{
    math::{Accuracy, Expr, Image},
    number::{Interval, Real},
};

/// The cells that a bound may split, and those that may be looked at to find where a function is defined.
const SPLITS: usize = 96;
const MOST_CELLS: usize = 3000;
/// Each costs two comparisons.
const MOST_STRETCHES: usize = 16;

/// Stands for infinity. No word is nearly so wide, so whatever would have to hold it is refused.
pub(super) fn unbounded() -> Real {
    Real::pow2(2000)
}

/// These hold wherever the node is defined.
#[derive(Clone)]
pub(super) struct Values {
    pub range: Interval,
    /// No value but zero is smaller than this. Such a gap is what bounds the effect of a divisor's error.
    pub least: Real,
    /// The bits after the point that hold every value, if there is such a number. The node can then be had exactly.
    pub fraction: Option<i32>,
}

impl Values {
    pub fn new(range: Interval, least: Real, fraction: Option<i32>) -> Values {
        let (limits, floor) = (Interval::symmetric(unbounded()), |end: &Real| end.floor(BITS - end.top().max(-20_000)));
        let range = range.map(|end| limits.clamp(end));
        let range =
            fraction.map_or_else(|| Interval::new(floor(&range.low), -floor(&-&range.high)), |it| range.on_grid(it));
        let least = floor(&least.max(range.abs().low)).max(fraction.map_or(Real::ZERO, |it| Real::pow2(-it)));
        Values { range, least, fraction }
    }

    pub fn is_flag(&self) -> bool {
        self.fraction == Some(0) && Interval::new(0, 1).contains(&self.range)
    }

    /// The values below zero, at zero and above it.
    pub fn sides(&self) -> [Option<Interval>; 3] {
        let (Interval { low, high }, least) = (self.range.clone(), &self.least);
        let below = Interval::new(low.clone(), high.clone().min(-least));
        let above = Interval::new(low.clone().max(least.clone()), high.clone());
        [
            (low.is_negative() && below.low <= below.high).then_some(below),
            self.range.holds_zero().then(|| Interval::new(0, 0)),
            (high > Real::ZERO && above.low <= above.high).then_some(above),
        ]
    }

    /// A cell that spans many octaves is split among those, since functions change fastest near zero.
    fn halves(&self, cell: &Interval) -> Option<[Interval; 2]> {
        let Interval { low: near, high: far } = cell.abs();
        let [inner, outer] = [near.top().max(far.top() - 16), far.top()];
        let middle = match outer - inner {
            _ if cell.is_point() => return None,
            3.. => Real::pow2((inner + outer).div_euclid(2) - 1).negated_if(cell.low.is_negative()),
            _ => (&cell.low + &cell.high) >> 1,
        };
        let [end, start] = self.fraction.map_or([middle.clone(), middle.clone()], |fraction| {
            let end = middle.floor(fraction);
            [end.clone(), end + Real::pow2(-fraction)]
        });
        Some([Interval::new(cell.low.clone(), end), Interval::new(start, cell.high.clone())])
    }

    /// An upper bound on something that `bound` bounds on each cell, by branch and bound; `None` if no cell has one.
    pub fn greatest(&self, bound: impl Fn(&Interval) -> Option<Real>) -> Option<Real> {
        let bounded = |cell: Interval| Some((bound(&cell)?, cell));
        let mut cells: Vec<_> = self.sides().into_iter().flatten().filter_map(bounded).collect();
        let mut attained = None;
        for _ in 0..SPLITS {
            cells.sort_by(|a, b| a.0.cmp(&b.0));
            let (highest, cell) = cells.last()?;
            let Some(halves) = self.halves(cell) else { break };
            let samples = [&cell.low, &halves[0].high, &cell.high].map(|at| bound(&Interval::point(at.clone())));
            attained = samples.into_iter().fold(attained, Option::max);
            if attained.as_ref().is_some_and(|value: &Real| *highest <= value + (value.abs() >> 5)) {
                break;
            }
            cells.pop();
            cells.extend(halves.into_iter().filter_map(bounded));
        }
        cells.into_iter().map(|(bound, _)| bound).max()
    }

    /// Those of a function of these.
    pub fn through(&self, body: &Expr) -> Values {
        let greatest =
            |of: fn(Interval) -> Option<Real>| self.greatest(|cell| of(body.over(std::slice::from_ref(cell), BITS)?));
        let [low, high, least] = [
            |image: Interval| Some(-image.low),
            |image: Interval| Some(image.high),
            |image: Interval| (!image.magnitude().is_zero()).then(|| -image.abs().low),
        ]
        .map(|of| greatest(of).unwrap_or_default());
        Values::new(Interval::new(-low, high), -least, None)
    }

    pub fn is_defined_everywhere(&self, body: &Expr) -> bool {
        self.sides().iter().flatten().all(|side| matches!(body.image(side, BITS), Image::Everywhere(_)))
    }

    /// Just those stretches of exact values on which a function is defined; `None` if they are too many or too hard to find.
    pub fn stretches(&self, body: &Expr) -> Option<Vec<Interval>> {
        let mut cells: Vec<Interval> = self.sides().into_iter().rev().flatten().collect();
        let (step, mut found) = (Real::pow2(-self.fraction?), Vec::<Interval>::new());
        let bits = BITS + self.range.magnitude().top().max(0) + self.fraction?.max(0);
        for _ in 0..MOST_CELLS {
            let Some(cell) = cells.pop() else { return (found.len() <= MOST_STRETCHES).then_some(found) };
            let is_defined = match (body.image(&cell, bits), self.halves(&cell)) {
                (Image::Everywhere(_), _) => true,
                (Image::Nowhere, _) => false,
                (Image::Partly, None) => {
                    body.at(std::slice::from_ref(&cell.low), Accuracy { bits: 8, fraction: 8 }).ok()?.is_some()
                }
                (Image::Partly, Some(halves)) => {
                    cells.extend(halves.into_iter().rev());
                    continue;
                }
            };
            match found.last_mut() {
                Some(last) if is_defined && &last.high + &step == cell.low => last.high = cell.high,
                _ => found.extend(is_defined.then_some(cell)),
            }
        }
        None
    }

    /// Where an inexact argument is held so that its error cannot take it out of a function's domain. The domains of the
    /// language's functions all end at -1, 0 or 1.
    pub fn support(&self, body: &Expr) -> Interval {
        let beyond = (self.range.magnitude() << 1) + Real::from(2);
        let end = |side: i32| {
            let is_edge = |edge: &Real| {
                let outside = [edge + (Real::from(side) >> 1000), &beyond * Real::from(side)];
                matches!(body.image(&Interval::around(&outside), BITS), Image::Nowhere)
            };
            [-side, 0, side].map(Real::from).into_iter().find(is_edge).unwrap_or(unbounded() * Real::from(side))
        };
        Interval::new(end(-1), end(1))
    }

    /// The most that a function moves, as far as that shows within `kept`, when its argument is off by `error`. That is the
    /// slope times the error where the function is smooth, and never more than the spread of its values.
    pub fn modulus_of_continuity(&self, body: &Expr, error: &Real, kept: &Interval) -> Real {
        let (support, bits) = (self.support(body), BITS + (self.range.magnitude().top() - error.top()).clamp(0, 400));
        let on_cell = |cell: &Interval| {
            body.over(std::slice::from_ref(cell), bits)?;
            let reach = cell.widened(error).map(|end| support.clamp(end));
            let Image::Everywhere(image) = body.image(&reach, bits) else { return Some(unbounded()) };
            let spread = kept.clamp(&image.high) - kept.clamp(&image.low);
            let by_slope = body.series_over(&reach, &Real::ONE, 2, bits).map(|terms| terms[1].magnitude() * error);
            Some(by_slope.into_iter().fold(spread, Real::min).up())
        };
        self.greatest(on_cell).unwrap_or_default()
    }
}
