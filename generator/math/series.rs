//! Power series with intervals for coefficients, cut off after a count of terms. Terms beyond a series' end are zero.

use super::rounding::Rounding;
use crate::number::Interval;

pub(super) type Series = Vec<Interval>;

#[derive(Clone, Copy)]
pub(super) struct Algebra {
    pub rounding: Rounding,
    pub count: usize,
}

impl Algebra {
    pub fn sum(self, a: &[Interval], b: &[Interval]) -> Series {
        let (long, short) = if a.len() < b.len() { (b, a) } else { (a, b) };
        let term =
            |(at, term): (usize, &Interval)| short.get(at).map_or(term.clone(), |it| self.rounding.sum(term, it));
        long.iter().enumerate().map(term).collect()
    }

    /// The term `order` of a product, from the terms of `a` from `first` on.
    fn convolved(self, a: &[Interval], b: &[Interval], first: usize, order: usize) -> Interval {
        let places = first.max((order + 1).saturating_sub(b.len()))..a.len().min(order + 1);
        let products = places.map(|at| self.rounding.product(&a[at], &b[order - at]));
        products.reduce(|sum, product| self.rounding.sum(&sum, &product)).unwrap_or(Interval::new(0, 0))
    }

    pub fn product(self, a: &[Interval], b: &[Interval]) -> Series {
        (0..self.count.min(a.len() + b.len() - 1)).map(|order| self.convolved(a, b, 0, order)).collect()
    }

    /// Tighter than a product with itself: a square is not negative.
    pub fn square(self, a: &[Interval]) -> Series {
        let (mut square, size) = (self.product(a, a), a[0].abs());
        square[0] = self.rounding.product(&size, &size);
        square
    }

    pub fn reciprocal(self, a: &[Interval]) -> Series {
        let mut terms = vec![self.rounding.reciprocal(&a[0])];
        for order in 1..if a.len() > 1 { self.count } else { 1 } {
            terms.push(self.rounding.product(&self.convolved(a, &terms, 1, order), &terms[0]).negated());
        }
        terms
    }

    /// f(`inner`), from the series `outer` of f around the constant term of `inner`. By Horner's rule.
    pub fn composed(self, outer: &[Interval], inner: &[Interval]) -> Series {
        if let [_, step] = inner {
            let powers = std::iter::successors(Some(step.clone()), |power| Some(self.rounding.product(power, step)));
            let later = outer[1..].iter().zip(powers).map(|(term, power)| self.rounding.product(term, &power));
            return outer[..1].iter().cloned().chain(later).collect();
        }
        outer.iter().enumerate().rev().fold(Vec::new(), |sum: Series, (order, term)| {
            let rest = Algebra { count: self.count - order - 1, ..self };
            [vec![term.clone()], if sum.is_empty() { sum } else { rest.product(&sum, &inner[1..]) }].concat()
        })
    }

    /// A series from its first term and the series of its derivative.
    pub fn integral(self, first: Interval, slope: &[Interval]) -> Series {
        let later = (1..self.count).zip(slope).map(|(order, term)| self.rounding.over_whole(term, order));
        [first].into_iter().chain(later).collect()
    }

    /// The series of a function whose derivatives repeat.
    pub fn cyclic(self, derivatives: &[Interval]) -> Series {
        let mut weight = Interval::new(1, 1);
        let term = |order: usize| {
            weight = self.rounding.over_whole(&weight, order.max(1));
            self.rounding.product(&derivatives[order % derivatives.len()], &weight)
        };
        (0..self.count).map(term).collect()
    }
}
