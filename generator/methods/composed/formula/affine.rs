//! Sums of constant multiples of nodes, kept symbolically so that constants cancel and like terms meet.

use crate::{
    math::{Accuracy, Expr},
    number::{IBig, Interval, Real, UBig},
};
use dashu_base::Gcd;
use dashu_ratio::RBig;
use std::collections::BTreeMap;

/// The place of a node in its graph.
pub(super) type Id = usize;

/// The significant bits of every enclosure in the analysis.
pub(super) const BITS: i32 = 96;

/// A fraction times powers of irrational numbers, such as π or √3.
#[derive(Clone, Default, PartialEq)]
pub(super) struct Coefficient {
    ratio: RBig,
    irrationals: BTreeMap<Expr, i32>,
}

impl<T: Into<RBig>> From<T> for Coefficient {
    fn from(ratio: T) -> Coefficient {
        Coefficient { ratio: ratio.into(), irrationals: BTreeMap::new() }
    }
}

impl Coefficient {
    /// Of an expression that has no input, and is defined.
    pub fn of(expr: Expr) -> Coefficient {
        expr.as_ratio()
            .map_or_else(|| Coefficient { ratio: RBig::ONE, irrationals: [(expr, 1)].into() }, Coefficient::from)
    }

    /// The radians in a turn.
    pub fn turn() -> Coefficient {
        Coefficient::of(Expr::pi()).times(&2.into())
    }

    pub fn expr(&self) -> Expr {
        self.irrationals.iter().fold(Expr::from(&self.ratio), |all, (base, &power)| all * base.pow(power))
    }

    pub fn is_zero(&self) -> bool {
        self.ratio.is_zero()
    }

    pub fn is_negative(&self) -> bool {
        self.near(16).is_negative()
    }

    pub fn as_ratio(&self) -> Option<&RBig> {
        self.irrationals.is_empty().then_some(&self.ratio)
    }

    /// If it is a binary fraction.
    pub fn as_real(&self) -> Option<Real> {
        let ratio = self.as_ratio()?;
        Some(Real::new(ratio.numerator().clone(), Real::new(ratio.denominator().clone(), 0).exact_log2()?))
    }

    /// To so many significant bits.
    pub fn near(&self, bits: i32) -> Real {
        let value = || self.expr().at(&[], Accuracy { bits, fraction: 4000 }).ok().flatten().unwrap_or_default();
        self.as_real().unwrap_or_else(value)
    }

    /// To so many bits after the point, and a bound on what that misses.
    pub fn rounded(&self, fraction: i32) -> (Real, Real) {
        let near = self.near((self.near(8).top() + fraction).max(0) + BITS);
        let unknown = if self.as_real().is_some() { Real::ZERO } else { Real::pow2(8 - fraction - BITS) };
        (near.round(fraction), (near.round(fraction) - near).abs() + unknown)
    }

    pub fn enclosure(&self) -> Interval {
        let around = || {
            let near = self.near(BITS + 8);
            Interval::point(near.clone()).widened(&(near.abs() >> BITS))
        };
        self.as_real().map_or_else(around, Interval::point)
    }

    pub fn times(&self, other: &Coefficient) -> Coefficient {
        let mut product = Coefficient { ratio: &self.ratio * &other.ratio, ..self.clone() };
        for (base, power) in &other.irrationals {
            *product.irrationals.entry(base.clone()).or_default() += power;
        }
        product.irrationals.retain(|_, power| *power != 0 && !product.ratio.is_zero());
        product
    }

    pub fn negated(&self) -> Coefficient {
        self.times(&(-1).into())
    }

    /// Zero for zero: where that divides, the result is undefined and its value does not matter.
    pub fn inverse(&self) -> Coefficient {
        let irrationals = self.irrationals.iter().map(|(base, power)| (base.clone(), -power)).collect();
        if self.is_zero() { self.clone() } else { Coefficient { ratio: RBig::ONE / &self.ratio, irrationals } }
    }

    pub fn over(&self, other: &Coefficient) -> Coefficient {
        self.times(&other.inverse())
    }

    fn plus(&self, other: &Coefficient) -> Coefficient {
        match () {
            () if self.is_zero() => other.clone(),
            () if other.is_zero() => self.clone(),
            () if self.irrationals == other.irrationals => {
                Coefficient { ratio: &self.ratio + &other.ratio, ..self.clone() }.times(&1.into())
            }
            () => Coefficient::of(self.expr() + other.expr()),
        }
    }
}

/// The least whole number that makes whole numbers of all these; `None` unless they are fractions.
pub(super) fn common_denominator<'a>(all: impl IntoIterator<Item = &'a Coefficient>) -> Option<IBig> {
    let multiple = |so_far: UBig, next: &Coefficient| {
        let denominator = next.as_ratio()?.denominator();
        Some(&so_far / (&so_far).gcd(denominator) * denominator)
    };
    all.into_iter().try_fold(UBig::ONE, multiple).map(IBig::from)
}

#[derive(Clone, Default, PartialEq)]
pub(super) struct Affine {
    /// None is zero.
    pub terms: BTreeMap<Id, Coefficient>,
    pub constant: Coefficient,
}

impl Affine {
    pub fn of(node: Id) -> Affine {
        Affine { terms: [(node, 1.into())].into(), constant: 0.into() }
    }

    pub fn constant(constant: impl Into<Coefficient>) -> Affine {
        Affine { terms: BTreeMap::new(), constant: constant.into() }
    }

    pub fn as_constant(&self) -> Option<&Coefficient> {
        self.terms.is_empty().then_some(&self.constant)
    }

    /// If it is a multiple of one node.
    pub fn as_term(&self) -> Option<(Id, &Coefficient)> {
        let (&node, coefficient) = self.terms.first_key_value()?;
        (self.terms.len() == 1 && self.constant.is_zero()).then_some((node, coefficient))
    }

    /// Those of the terms, and then the constant.
    pub fn coefficients(&self) -> impl Iterator<Item = &Coefficient> + Clone {
        self.terms.values().chain([&self.constant])
    }

    pub fn plus(&self, other: &Affine) -> Affine {
        let mut terms = self.terms.clone();
        for (&node, coefficient) in &other.terms {
            let sum = terms.entry(node).or_default();
            *sum = sum.plus(coefficient);
        }
        terms.retain(|_, coefficient| !coefficient.is_zero());
        Affine { terms, constant: self.constant.plus(&other.constant) }
    }

    pub fn minus(&self, other: &Affine) -> Affine {
        self.plus(&other.negated())
    }

    pub fn negated(&self) -> Affine {
        self.times(&(-1).into())
    }

    pub fn times(&self, factor: &Coefficient) -> Affine {
        let terms = self.terms.iter().filter(|_| !factor.is_zero()).map(|(&node, it)| (node, it.times(factor)));
        Affine { terms: terms.collect(), constant: self.constant.times(factor) }
    }

    /// As a factor, and a sum whose coefficients are whole and have no common divisor; `None` if there is no such sum.
    pub fn primitive_part(&self) -> Option<(Coefficient, Affine)> {
        let first = self.terms.values().next()?;
        let unit = first.over(&common_denominator(self.times(&first.inverse()).coefficients())?.into());
        Some((unit.clone(), self.times(&unit.inverse())))
    }
}
