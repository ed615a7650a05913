//! The binades at either end of the inputs on which a function is undefined, flat, or proportional to x.

use super::zones::{Scale, Side};
use crate::{
    math::Image,
    methods::{
        approximation::analysis::{enclosure::GUARD, node::Node},
        prelude::*,
    },
};
use std::ops::RangeInclusive;

/// In the enclosure tree's units: an eighth of what is wanted.
const TAIL_ERROR: i128 = 1 << (GUARD - 4);

enum Law {
    Undefined,
    Flat(Real),
    Proportional(Real),
}

pub(super) struct Tail {
    pub exponents: RangeInclusive<i32>,
    /// Of each of its binades.
    pub page: (Node, Scale),
}

impl Side {
    fn is_near(&self, values: &Interval, value: &Real) -> bool {
        let error = Real::new(TAIL_ERROR, self.function.scale());
        let error = if self.reach.is_some() { (error * value.abs()) >> 2 } else { error };
        Interval::point(value.clone()).widened(&error).contains(values)
    }

    fn obeys(&self, law: &Law, x: &Interval, bits: i32) -> bool {
        let expr = &self.function.expr;
        match (law, expr.image(x, bits), self.reach) {
            (Law::Undefined, Image::Nowhere, _) => true,
            (Law::Flat(value), Image::Everywhere(values), None) => {
                self.is_near(&values.map(|end| self.held(end)), value)
            }
            (Law::Flat(value), Image::Everywhere(values), Some(reach)) => {
                // A zero's sign may be either.
                let is_alike = |other: Real| other == *value || other.top().max(value.top()) <= reach.floor;
                reach.stand_in(&values).map_or_else(|| self.is_near(&values, value), is_alike)
            }
            // By the mean value theorem, f(x)/x lies between its value at the first x and some slope.
            (Law::Proportional(factor), Image::Everywhere(_), _) => {
                expr.series_over(x, &Real::ONE, 2, bits).is_some_and(|terms| self.is_near(&terms[1], factor))
                    && expr
                        .over(&[Interval::point(x.low.clone())], bits)
                        .is_some_and(|first| self.is_near(&first, &(factor * &x.low)))
            }
            _ => false,
        }
    }

    /// How many of some binades obey a law, counted from the first.
    fn run(&self, law: &Law, exponents: &[i32]) -> usize {
        let (Some(&low), Some(&high)) = (exponents.iter().min(), exponents.iter().max()) else { return 0 };
        let last = Real::pow2(high + 1) - Real::pow2(high - self.function.input.fraction);
        let x = Interval::new(Real::pow2(low), last).map(|end| self.function.care.clamp(end));
        // Terms as large as x, or as 1, may cancel down to a result as small as x, or as the least one.
        let bits = self.function.scale().max(0) + self.function.limits.magnitude().top().max(0) + 32;
        let cancelled = low.abs().max(high.abs())
            + match (law, self.reach) {
                (Law::Flat(value), Some(_)) => (-value.top()).max(0),
                _ => 0,
            };
        if self.obeys(law, &x, bits) || cancelled > 8 && self.obeys(law, &x, bits + cancelled) {
            return exponents.len();
        }
        let (near, far) = exponents.split_at(exponents.len() / 2);
        match self.run(law, near) {
            count if count > 0 && count == near.len() => count + self.run(law, far),
            count => count,
        }
    }

    /// The longest tail that starts with the first of some binades. The value there suggests its law.
    pub fn tail(&self, exponents: &[i32]) -> Option<Tail> {
        let first = *exponents.first()?;
        let x = self.function.care.clamp(&Real::pow2(first));
        let bits = (self.function.fraction + self.function.ceilings().magnitude().top()).max(0) + 10;
        let laws = match self.at(&x, bits + 32).ok()? {
            None => vec![Law::Undefined],
            Some(value) => {
                let short = |value: Real| if value.is_zero() { value } else { value.round(bits - value.top()) };
                let factor = self.reach.map(|_| short(value.divide(&x, bits + 8)));
                let factor = factor.filter(|factor| !factor.is_zero() && factor.top().abs() < 512);
                factor.map(Law::Proportional).into_iter().chain([Law::Flat(short(self.held(&value)))]).collect()
            }
        };
        let (count, law) = laws.into_iter().map(|law| (self.run(&law, exponents), law)).max_by_key(|run| run.0)?;
        let (last, bits) = (exponents[count.checked_sub(1)?], self.function.input.fraction);
        let page = match law {
            Law::Undefined => (Node::Undefined, Scale::default()),
            Law::Flat(value) => self.line(&value, false, TAIL_ERROR, bits),
            Law::Proportional(factor) => self.line(&factor, true, TAIL_ERROR, bits),
        };
        Some(Tail { exponents: first.min(last)..=first.max(last), page })
    }
}
