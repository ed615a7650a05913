//! A function through some points, in exact arithmetic: a cubic or a line between each two, and constant beyond the ends.
//! Every piece is monotonic, so over an interval the extremes lie at its ends or at the points inside it.

use super::{
    bounds::Bounds,
    exact::Exact,
    expr::{Expr, Node, x},
    rounding::Rounding,
};
use crate::number::{Interval, Real};
use dashu_base::Abs;
use dashu_ratio::RBig;
use rayon::prelude::*;
use std::{
    cmp::Ordering,
    sync::{Arc, OnceLock},
};

#[derive(Debug)]
pub(super) struct Spline {
    knots: Vec<RBig>,
    values: Vec<RBig>,
    is_cubic: bool,
    /// For each piece, its origin and its coefficients.
    doubles: OnceLock<Vec<(Bounds, [Bounds; 4])>>,
}

fn exact(ratio: &RBig) -> Exact {
    Exact::fraction(ratio.numerator().clone(), ratio.denominator().clone())
}

fn sign(ratio: &RBig) -> Ordering {
    ratio.cmp(&RBig::ZERO)
}

fn less(a: Bounds, b: Bounds) -> Bounds {
    a.plus(Bounds { low: -b.high, high: -b.low }).given([a, b])
}

/// The coefficients of p(x + `by`), from those of p(x).
fn shifted(mut coefficients: [Bounds; 4], by: Bounds) -> [Bounds; 4] {
    for at in [2, 1, 0, 2, 1, 2] {
        let product = coefficients[at + 1].times(by).given([coefficients[at + 1], by]);
        coefficients[at] = coefficients[at].plus(product).given([coefficients[at], product]);
    }
    coefficients
}

impl Expr {
    /// Where this is an interpolant with several corners among the `inputs`, it has no Taylor series there. This gives the
    /// parabola through three of its values instead, in z for x = `centre` + `radius` · z, and bounds its distance piece by
    /// piece. `None` if that exceeds the `tolerance`. The radius is a power of two.
    pub fn parabola(
        &self,
        inputs: &Interval,
        [centre, radius]: [&Real; 2],
        tolerance: f64,
    ) -> Option<([Real; 3], Real)> {
        let Node::Spline(spline) = &*self.0 else { return None };
        let [first, last] = Some(spline.pieces(inputs)).filter(|[first, last]| last - first > 2)?;
        let [left, middle, right] =
            [centre - radius, centre.clone(), centre + radius].map(|x| spline.in_doubles(x.to_f64()));
        let terms = [middle, (right - left) / 2.0, (right + left) / 2.0 - middle].map(Real::from_f64);
        let near = |value: &Real| Bounds::of(&Interval::point(value.clone()));
        let (power, pieces, zero) = (radius.exact_log2()?, spline.pieces_in_doubles(), Bounds::point(0.0));
        let parabola = [near(&terms[0]), near(&(&terms[1] >> power)), near(&(&terms[2] >> (2 * power))), zero];
        let distance = |piece: usize| {
            let (origin, own) = pieces[piece];
            let low = if piece == first { near(&inputs.low).low } else { origin.low };
            let high = if piece == last { near(&inputs.high).high } else { pieces[piece + 1].0.high };
            let at = Bounds::point(low / 2.0 + high / 2.0);
            let reach = less(Bounds { low, high }, at).abs().given([at, near(&inputs.low)]);
            let (own, other) = (shifted(own, less(at, origin)), shifted(parabola, less(at, near(centre))));
            let step = |sum: Bounds, power: usize| {
                let (product, term) = (sum.times(reach).given([sum, reach]), less(own[power], other[power]));
                product.plus(term.abs()).given([product, term])
            };
            Some((0..4).rev().fold(zero, step).known().ok()?.high).filter(|distance| *distance <= tolerance)
        };
        let greatest = (first..=last).try_fold(0.0, |most: f64, piece| Some(most.max(distance(piece)?)))?;
        Some((terms, Real::from_f64(greatest)))
    }

    /// The interpolant of two or more points in the order of x, as a function of the first input.
    pub fn interpolating(points: impl Iterator<Item = (RBig, RBig)>, is_cubic: bool) -> Expr {
        let (knots, values) = points.unzip();
        Node::Spline(Arc::new(Spline { knots, values, is_cubic, doubles: OnceLock::new() })).into()
    }
}

impl Spline {
    /// The length of the stretch after a knot, and the slope of its chord.
    fn chord(&self, at: usize) -> (RBig, RBig) {
        let length = &self.knots[at + 1] - &self.knots[at];
        let slope = (&self.values[at + 1] - &self.values[at]) / &length;
        (length, slope)
    }

    /// Fritsch and Butland's weighted harmonic mean of the chords beside a knot, and Moler's rule at the ends.
    fn slope(&self, at: usize) -> RBig {
        let (last, [two, three]) = (self.knots.len() - 1, [2, 3].map(RBig::from));
        if last == 1 {
            return self.chord(0).1;
        }
        if at == 0 || at == last {
            let [(near_length, near), (far_length, far)] =
                if at == 0 { [0, 1] } else { [last - 1, last - 2] }.map(|at| self.chord(at));
            let slope = ((two * &near_length + &far_length) * &near - &near_length * &far) / (near_length + far_length);
            return match () {
                () if sign(&slope) != sign(&near) => RBig::ZERO,
                () if sign(&near) != sign(&far) && slope.clone().abs() > &three * near.clone().abs() => three * near,
                () => slope,
            };
        }
        let [(left_length, left), (right_length, right)] = [at - 1, at].map(|at| self.chord(at));
        if sign(&left) != sign(&right) || left.is_zero() {
            return RBig::ZERO;
        }
        let weights = [&two * &right_length + &left_length, right_length + two * left_length];
        (&weights[0] + &weights[1]) / (&weights[0] / left + &weights[1] / right)
    }

    /// The origin of the piece that has so many knots before it, and its coefficients from the constant up.
    fn polynomial(&self, piece: usize) -> (&RBig, [RBig; 4]) {
        let (at, zero) = (piece.saturating_sub(1), || RBig::ZERO);
        let (origin, value) = (&self.knots[at], self.values[at].clone());
        if piece == 0 || piece == self.knots.len() {
            return (origin, [value, zero(), zero(), zero()]);
        }
        let (length, chord) = self.chord(at);
        if !self.is_cubic {
            return (origin, [value, chord, zero(), zero()]);
        }
        let [first, last] = [at, at + 1].map(|at| self.slope(at));
        let excess = (&first + last - &chord - &chord) / &length;
        let second = (chord - &first) / &length - &excess;
        (origin, [value, first, second, excess / length])
    }

    /// The first and the last piece that an interval needs. A knot belongs to the piece after it, in an interval as at a
    /// point, since a Taylor model takes its terms at a point and its remainder from an interval.
    pub fn pieces(&self, Interval { low, high }: &Interval) -> [usize; 2] {
        // No knot is nearly as large or as small as these limits.
        let held = |end: &Real| match end.top() {
            _ if end.is_zero() => Real::ZERO,
            1000.. => Real::pow2(1000).negated_if(end.is_negative()),
            ..-1000 => Real::pow2(-1000).negated_if(end.is_negative()),
            _ => end.clone(),
        };
        [low, high]
            .map(|end| Exact::of(&held(end)).into_ratio())
            .map(|end| self.knots.partition_point(|knot| *knot <= end))
    }

    pub fn piece(&self, piece: usize) -> Expr {
        let (origin, coefficients) = self.polynomial(piece);
        let (distance, used) =
            (x() - Expr::from(origin), coefficients.iter().rposition(|it| !it.is_zero()).unwrap_or(0));
        coefficients[..=used]
            .iter()
            .map(Expr::from)
            .rev()
            .reduce(|sum, next| sum * &distance + next)
            .expect("a constant")
    }

    /// Holds the values at the knots between two different pieces.
    pub fn between(&self, [first, last]: [usize; 2], rounding: Rounding) -> Interval {
        let values = || self.values[first..last].iter();
        let [least, greatest] =
            [values().min(), values().max()].map(|it| exact(it.expect("a knot")).enclosure(rounding));
        least.hull(&greatest)
    }

    fn pieces_in_doubles(&self) -> &[(Bounds, [Bounds; 4])] {
        let near = |ratio: &RBig| Bounds::of(&exact(ratio).enclosure(Rounding(80)));
        let in_doubles = |piece: usize| {
            let (origin, coefficients) = self.polynomial(piece);
            (near(origin), coefficients.each_ref().map(near))
        };
        self.doubles.get_or_init(|| (0..=self.knots.len()).into_par_iter().map(in_doubles).collect())
    }

    pub fn bounds(&self, x: Bounds) -> Bounds {
        let pieces = self.pieces_in_doubles();
        let piece = pieces[1..].partition_point(|(origin, _)| origin.high <= x.low);
        let (origin, coefficients) = pieces[piece];
        let is_inside = x.is_known() && pieces.get(piece + 1).is_none_or(|(end, _)| x.high <= end.low);
        let distance = less(x, origin);
        let step = |sum: Bounds, &next: &Bounds| sum.times(distance).plus(next).given([sum, next]);
        let value = coefficients[..3].iter().rev().fold(coefficients[3], step).given([distance, origin]);
        value.or_if(!is_inside, Bounds::UNSURE).given([x; 2])
    }

    /// As in C, where NaN goes through and an infinity lies beyond the ends.
    pub fn in_doubles(&self, x: f64) -> f64 {
        if x.is_nan() {
            return x;
        }
        let held = x.clamp(f64::MIN, f64::MAX);
        self.piece(self.pieces(&Interval::point(Real::from_f64(held)))[0]).in_doubles(&[held])
    }
}

impl Ord for Spline {
    fn cmp(&self, other: &Spline) -> Ordering {
        match std::ptr::eq(self, other) {
            true => Ordering::Equal,
            false => (self.is_cubic, &self.knots, &self.values).cmp(&(other.is_cubic, &other.knots, &other.values)),
        }
    }
}

impl PartialOrd for Spline {
    fn partial_cmp(&self, other: &Spline) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Spline {
    fn eq(&self, other: &Spline) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Spline {}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_cubic_has_the_values_of_scipy() {
        let points = [(0, 0), (1, 1), (3, 9), (4, 2), (6, 2), (7, 5)].map(|(x, y)| (RBig::from(x), RBig::from(y)));
        let curve = Expr::interpolating(points.into_iter(), true);
        for (x, wanted) in
            [(-1.0, 0.0), (0.25, 0.0859375), (2.0, 5.375), (3.5, 5.5), (5.0, 2.0), (6.75, 3.96875), (8.0, 5.0)]
        {
            let bounds = curve.evaluator().at(&[vec![Bounds::point(x)]])[0];
            assert!((curve.in_doubles(&[x]) - wanted).abs() < 1e-12 && (bounds.middle() - wanted).abs() < 1e-12, "{x}");
        }
    }
}
