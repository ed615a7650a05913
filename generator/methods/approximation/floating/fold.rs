//! Far from zero a function follows its asymptote, which repeats itself from one binade to the next. So the far inputs
//! are folded onto spare pages just beyond the near ones, and share the polynomials there. A count of octaves is set
//! aside, and later scales the result or, for a logarithm, is added to it.

use super::{powers::Powers, zones::Reach};
use crate::{
    catalogue::{Asymptote, Law},
    math::{Expr, x},
    methods::{approximation::analysis::enclosure::FixedPointFunction, prelude::*},
};

/// The binades that a fold spares, times the accurate bits, from which it costs less than their polynomials.
/// A second core, for a weight, takes as much again; but under a square the binades are too slow to enclose.
const SURE_SAVING: i32 = 2048;
/// From here on it may, so the search tries both.
const LEAST_SAVING: i32 = 768;

enum Reduction {
    /// The spare page holds `lift` plus the significand's logarithm. With it go the exponent's product, and a constant.
    Logarithm(Box<ConstantProduct>, Real),
    /// Three spare pages hold the root, and the exponent is divided by 3.
    CubeRoot,
    /// The spare page holds 2^f, for f from 0 to 1.
    Exponential(Box<Powers>),
}

/// Keeps the logarithms of all significands inside the binade from 1 to 2.
fn lift() -> Real {
    Real::new(5, 2)
}

pub(super) struct Fold {
    /// The least size that is far. It has three significant bits at most.
    start: Real,
    /// The sign of the far inputs; `None` if they have either.
    negative: Option<bool>,
    /// The exponent of the first spare page.
    pub page: i32,
    /// Holds the count of binades from there to a far input.
    counts: Fixed,
    reduction: Reduction,
    /// Like the errors of a zone's value: absolute, for a value from 1 to 2.
    pub errors: Budget,
    /// The function of the folded input.
    pub function: FixedPointFunction,
    pub surely_pays: bool,
}

/// An input as the pages see it, and what is then done to the value that they give.
pub(super) struct Folded<Input, Value> {
    pub input: Input,
    /// Added to the value.
    pub addend: Value,
    /// Added to the result's exponent.
    pub octaves: Value,
}

impl Fold {
    /// `None` if a fold would save too little. `has_parity` says that the function sees only sizes.
    pub fn new(
        asymptote: Asymptote,
        whole: &FixedPointFunction,
        has_parity: bool,
        reach: Option<Reach>,
        hard: bool,
    ) -> Option<Fold> {
        let (Asymptote { law, gap }, bits) = (asymptote, whole.fraction);
        let is_below = law.is_below_zero();
        let care = if is_below { whole.care.negated() } else { whole.care.clone() };
        let quarters = if matches!(law, Law::Logarithm { .. } | Law::CubeRoot { .. }) { 4..5 } else { 4..8 };
        let starts = (0..256).flat_map(|octave| quarters.clone().map(move |quarters| Real::new(quarters, -octave)));
        let gap_at = |start: Real| Some((gap().over(&[Interval::point(start.clone())], 32)?.high, start));
        let (gap, start) = starts.filter_map(gap_at).find(|(gap, _)| gap.top() <= -bits - 6)?;
        require(care.high > start)?;
        let page = (&start - (&start >> 4)).top();
        let (significand, binades) = (x() / Expr::from(&Real::pow2(page)), care.high.top() - page);
        let counts = Fixed::holding(&Interval::new(0, (binades - 1).max(1)), 0);
        let errors = Budget::default().with("asymptote", gap);
        // A relative error is up to twice as large in a value from 1 to 2.
        let absolute = |relative: Budget| Some(relative.compounded()?.times(&Real::from(2)));

        let (reduction, shared, page_count, errors, spared) = match law {
            Law::Logarithm { octaves } => {
                require(whole.limits.high > Real::from(4))?;
                let product = ConstantProduct::new(&counts.range(), 0, ln2, bits + 6);
                let constant = (ln2(bits) * Real::from(page + octaves) - lift()).round(bits + 6);
                let errors = errors.with("logarithm of the exponent", product.error() + Real::pow2(-bits - 6));
                (
                    Reduction::Logarithm(product.into(), constant),
                    significand.ln() + Expr::from(&lift()),
                    1,
                    errors,
                    binades,
                )
            }
            Law::CubeRoot { times } => {
                let spared = binades.min(3 * reach?.ceiling - page);
                (Reduction::CubeRoot, (x() * times).pow(Expr::ratio(1, 3)), 3, absolute(errors)?, spared)
            }
            _ => {
                let powers = Powers::new(law, &start, reach?, bits, whole.input.fraction, hard)?;
                let power = ((significand - 1) * Expr::from(2).ln()).exp();
                let (errors, spared) = (absolute(errors.plus(&powers.errors))?, powers.octaves_until(&care.high));
                let shared = if matches!(law, Law::WeightedDecay { .. }) { -power } else { power };
                (Reduction::Exponential(Box::new(powers)), shared, 1, errors, spared)
            }
        };
        let cores = if matches!(law, Law::WeightedDecay { is_squared: false, .. }) { 2 } else { 1 };
        let saving = spared * bits.max(8) / cores;
        require(saving >= LEAST_SAVING)?;

        let fraction = match &reduction {
            Reduction::Exponential(powers) => whole.input.fraction.max(powers.fraction),
            _ => whole.input.fraction,
        };
        let last = (Real::from(2) - Real::pow2(-fraction)) << (page + page_count - 1);
        let care = Interval::new(care.low.min(start.clone()), last);
        let size = if is_below { -x() } else { x() };
        // No input comes to lie between the near ones and the spare pages.
        let far = x().below(&Real::pow2(page)).choose(1, shared).of([size.clone()]);
        let function = FixedPointFunction {
            expr: size.at_least(&start).choose(far, whole.expr.clone()),
            input: Fixed::unsigned(fraction as usize + 1, fraction),
            care: if is_below { care.negated() } else { care },
            ..whole.clone()
        };
        Some(Fold {
            surely_pays: saving >= SURE_SAVING,
            start,
            negative: (!has_parity).then_some(is_below),
            page,
            counts,
            reduction,
            errors,
            function,
        })
    }

    pub fn powers(&self) -> Option<&Powers> {
        if let Reduction::Exponential(powers) = &self.reduction { Some(powers) } else { None }
    }

    /// The bits after the point in what is added to the value, if anything is.
    pub fn addend_fraction(&self) -> Option<i32> {
        let Reduction::Logarithm(product, _) = &self.reduction else { return None };
        Some(product.fraction().max(self.function.fraction + 6))
    }

    pub fn summary(&self) -> String {
        let law = match self.reduction {
            Reduction::Logarithm(..) => "a logarithm",
            Reduction::CubeRoot => "a cube root",
            Reduction::Exponential(_) => "an exponential",
        };
        format!("as {law} from the size {} on", self.start.decimal(4))
    }

    /// `None` for a near input. `weight` is the output of the core for `Powers::weight`, or 0.
    pub fn model(&self, significand: &Real, exponent: i32, weight: &Real) -> Option<Folded<(Real, i32), Real>> {
        let (size, negative) = (significand.abs(), significand.is_negative());
        let count = Real::from(exponent - self.page).modulo(self.counts.top()).to_i32();
        require(&size << exponent >= self.start && self.negative.is_none_or(|far| far == negative))?;
        let (size, page, addend, octaves) = match &self.reduction {
            Reduction::Logarithm(product, constant) => (size, 0, product.model(&count.into()) + constant, Real::ZERO),
            Reduction::CubeRoot => (size, count % 3, Real::ZERO, Real::from(count / 3)),
            Reduction::Exponential(powers) => {
                let t = powers.model(&size, exponent, weight);
                (Real::ONE + t.modulo(0), 0, Real::ZERO, t.floor(0))
            }
        };
        Some(Folded { input: (size.negated_if(negative), self.page + page), addend, octaves })
    }

    pub fn circuit(&self, x: &Scaled, weight: &Signal) -> Folded<Scaled, Signal> {
        let constant = |value: i32| weight.circuit().constant(value);
        let first = self.start.top() - 1;
        let rank = &x.exponent + x.magnitude.after_point().floor(if first == self.page { 0 } else { 2 });
        let is_large = rank.is_at_least(&(Real::from(first - 1) + (&self.start >> first))) & x.magnitude.bit(0);
        let is_on_side = self.negative.map_or(constant(1), |far| if far { x.negative.clone() } else { !&x.negative });
        let is_far = (is_large & is_on_side).named("is_far");
        let count = || (&x.exponent - constant(self.page)).wrap(self.counts).named("far_binades");

        let (size, page, addend, octaves) = match &self.reduction {
            Reduction::Logarithm(product, offset) => {
                let sum = product.circuit(&count()).total("far_logarithm").within(&product.range());
                (x.magnitude.clone(), constant(0), sum + weight.circuit().constant(offset.clone()), constant(0))
            }
            Reduction::CubeRoot => {
                // 683/2048 is near enough to a third for any count below 2048.
                let count = count();
                let sum =
                    [2, 4, 6, 8, 10, 11].iter().fold(Sum::new(weight.circuit()), |sum, &by| sum.plus(&(&count >> by)));
                let third = sum.total("far_third").floor(0);
                // Modulo 4, taking away three times a number is adding it.
                (x.magnitude.clone(), (count.field(0, 2) + third.field(0, 2)).field(0, 2), constant(0), third)
            }
            Reduction::Exponential(powers) => {
                let t = powers.circuit(x, weight);
                (constant(1).join(&t.after_point()), constant(0), constant(0), t.floor(0))
            }
        };
        let input = Scaled {
            negative: x.negative.clone(),
            magnitude: is_far.select(&size, &x.magnitude).named("folded_significand"),
            exponent: is_far.select(&(page + constant(self.page)), &x.exponent).named("folded_exponent"),
        };
        Folded { input, addend: addend.keep_if(&is_far), octaves: octaves.keep_if(&is_far) }
    }
}
