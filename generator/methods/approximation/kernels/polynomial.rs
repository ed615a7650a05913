//! A minimax polynomial for each segment, in z from -1 to 1, by Horner's rule with truncated multipliers.
//!
//! The digits of each product are those of the sum so far. What recodes that sum, rounds it, and makes up for the bias of
//! the product before it, are constants: they go into the coefficient's table, and cost nothing.

use super::{
    approximation::{Approximation, SampledFunction, segment, spread, useful},
    fit::{Fit, SavedFit},
    problem::{ApproximationProblem, power},
};
use crate::methods::{approximation::analysis::piecewise_taylor::HIGHEST_DERIVATIVE, prelude::*};
use std::sync::Arc;

pub(crate) const HIGHEST_DEGREE: usize = HIGHEST_DERIVATIVE - 1;
const MOST_SEGMENT_BITS: i32 = 11;

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct PolynomialPlan {
    degree: i32,
    pub segment_bits: i32,
    #[serde(flatten)]
    horner: Horner,
    /// For each of up to two curves.
    #[serde(default)]
    coefficients: [SavedFit; 2],
}

/// The bits after the point in the tables' entries and the sums, in the factors, and in the coefficient of z.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub(crate) struct Horner {
    entry_fraction: i32,
    factor_fraction: i32,
    coefficient_fraction: i32,
}

impl Horner {
    pub fn space(problem: &ApproximationProblem, method: Method, degree: usize) -> Space<Horner> {
        let (reads_factor, fraction) = (degree > 0 && problem.request.form.dsp || degree > 1, problem.fraction());
        let sizes = [11, if reads_factor { 8 } else { -1 }, if degree > 0 { 6 } else { -1 }]
            .map(|most| fraction - 1..=fraction + most);
        Space::new(method, sizes, move |[entry_fraction, factor, coefficient_fraction]| Horner {
            entry_fraction,
            factor_fraction: if reads_factor { factor } else { entry_fraction },
            coefficient_fraction,
        })
    }

    /// What the coefficient of z is really cut to.
    pub fn short_fraction(&self) -> i32 {
        self.coefficient_fraction.min(self.entry_fraction)
    }
}

/// Roughly the cells for coefficients of these widths.
pub(crate) fn cells(problem: &ApproximationProblem, segments: usize, widths: &[f64]) -> f64 {
    let product = |width: &f64| {
        let block = &problem.technology().multiplier;
        let blocks = block.magnitude_bits(false).map(|bits| (width / bits as f64).ceil()).iter().product::<f64>();
        if problem.request.form.dsp { block.worth as f64 * blocks + width } else { width * (0.5 * width + 3.0) }
    };
    problem.table_cells(segments, widths.iter().sum()) + widths[1..].iter().map(product).sum::<f64>()
}

/// One step of Horner's rule: a coefficient plus the product before it, times z.
struct Step {
    /// Added to every coefficient.
    constant: Real,
    /// The bits after the point that the sum is cut to, and its values then.
    fraction: i32,
    range: Interval,
    /// Likewise for z, of which rows in logic take what they need.
    z_fraction: Option<i32>,
    multiplier: Multiplier,
}

pub(crate) struct Polynomial {
    bits: i32,
    fit: Arc<Fit>,
    /// From the highest power down.
    steps: Vec<Step>,
    fraction: i32,
    errors: Budget,
}

pub(crate) fn offers(problem: &ApproximationProblem) -> Vec<(f64, Space<PolynomialPlan>)> {
    let (sampled, hard) = (problem.first(), problem.request.form.dsp);
    let most = sampled.most_segment_bits(MOST_SEGMENT_BITS);
    // The Taylor term of a power, on a segment.
    let term = |order: usize, bits: i32| {
        problem.derivative(order) * power(-(bits + 1) * order as i32) / (1..=order).product::<usize>() as f64
    };
    let offer = |degree: usize, bits: i32| {
        let widths: Vec<f64> = (0..=degree).map(|order| problem.bits_of(term(order, bits)) + 3.0).collect();
        let plan = move |horner| PolynomialPlan {
            degree: degree as i32,
            segment_bits: bits,
            horner,
            coefficients: Default::default(),
        };
        (
            cells(problem, sampled.curve.segments(bits), &widths),
            Horner::space(problem, Method::Polynomial, degree).map(plan),
        )
    };
    let of_degree = |degree: usize| {
        let is_enough =
            move |&bits: &i32| term(degree + 1, bits) * power(-(degree as i32)) < 0.8 * problem.allowance.to_f64();
        (0..=most)
            .filter(is_enough)
            .take(if problem.request.form.bram { 8 } else { 3 })
            .map(move |bits| offer(degree, bits))
    };
    let mut offers: Vec<_> = (1..=HIGHEST_DEGREE).flat_map(of_degree).collect();
    if offers.is_empty() && problem.request.method.is_some() {
        return vec![offer(HIGHEST_DEGREE, most.min(4))];
    }
    offers.sort_by(|a, b| a.0.total_cmp(&b.0));
    // The rough prices are least sure where tables or products are cheap.
    let is_unsure = hard || problem.technology().cell.lut_inputs > 4 && problem.bits_of(problem.derivative(0)) <= 20.0;
    offers.truncate(if problem.request.method.is_some() || is_unsure { 4 } else { 2 });
    offers
}

impl Polynomial {
    pub fn new(sampled: &SampledFunction, plan: &PolynomialPlan, place: usize, hard: bool) -> Option<Polynomial> {
        let PolynomialPlan { degree, segment_bits: bits, horner, .. } = *plan;
        require((1..=HIGHEST_DEGREE as i32).contains(&degree) && bits <= MOST_SEGMENT_BITS)?;
        let fit = plan.coefficients.get(place)?.fit(&sampled.curve, [bits, degree, horner.short_fraction()])?;
        Some(Polynomial::of(fit, bits, sampled.grid, &horner, hard))
    }

    /// With 2^`bits` segments to a unit of the argument, which has the `grid` of a [`SampledFunction`].
    pub fn of(fit: Arc<Fit>, bits: i32, grid: Option<i32>, horner: &Horner, hard: bool) -> Polynomial {
        let Horner { entry_fraction: fraction, factor_fraction, .. } = *horner;
        let (degree, short) = (fit.ranges.len() as i32 - 1, horner.short_fraction());
        // z is at most 1 in size, so no later product makes an error grow.
        let mut errors = Budget::default().with("polynomial", fit.error.clone());
        let mut steps: Vec<Step> = Vec::new();
        for power in (1..=degree).rev() {
            let (cut, constant, range) = match steps.last() {
                None => (short + 1 - degree, Real::ZERO, fit.ranges[power as usize].clone()),
                Some(last) => {
                    let cut = factor_fraction.min(fraction);
                    let low = last.multiplier.error() + Real::pow2(-cut) - Real::pow2(-fraction);
                    let constant = (low >> 1).ceil(fraction);
                    errors = errors.with("truncated products", constant.clone());
                    let size = last.range.magnitude() + &constant;
                    (cut, constant, fit.ranges[power as usize].widened(&size))
                }
            };
            let range = Interval::new(range.low.floor(cut), range.high.ceil(cut));
            let read = hard.then(|| {
                useful(grid, bits + 1 + (factor_fraction + range.magnitude().top()).clamp(0, 80)).max(bits + 1)
            });
            let unread = read.map_or(Real::ZERO, |read| (range.magnitude() * spread(grid, read)) << (bits + 1));
            errors = errors.with("argument bits not read", unread);
            let multiplier = Multiplier::with_offset(&range, cut, fraction, hard);
            let (constant, z_fraction) = (constant + multiplier.offset(), read.map(|read| read - bits - 1));
            steps.push(Step { constant, fraction: cut, range, z_fraction, multiplier });
        }
        let errors = errors.with("truncated products", Polynomial::bias(&steps));
        let errors = errors.with("rounding of entries", Real::pow2(-fraction - 1));
        Polynomial { bits, fit, steps, fraction, errors }
    }

    /// Half of what the last product can be low by.
    fn bias(steps: &[Step]) -> Real {
        steps.last().map_or(Real::ZERO, |last| last.multiplier.error() >> 1)
    }

    /// The entry that a step adds; after the last step, the constant term.
    fn entry(&self, step: usize, segment: usize) -> Real {
        let coefficient = &self.fit.coefficients[self.steps.len() - step][segment];
        match self.steps.get(step) {
            Some(step) => coefficient + &step.constant,
            None => (coefficient + Polynomial::bias(&self.steps)).round(self.fraction),
        }
    }
}

impl Approximation for Polynomial {
    fn summary(&self) -> String {
        let kind = if self.steps.is_empty() {
            "a constant".to_owned()
        } else {
            format!("a polynomial of degree {}", self.steps.len())
        };
        format!("{kind} on each of {} segments", self.fit.coefficients[0].len())
    }

    fn errors(&self) -> Budget {
        self.errors.clone()
    }

    fn fraction(&self) -> i32 {
        self.fraction
    }

    fn bits_read(&self) -> i32 {
        let of = |step: &Step| step.z_fraction.unwrap_or(step.multiplier.bits_read());
        self.bits + 1 + self.steps.iter().map(of).fold(0, i32::max)
    }

    fn model(&self, u: &Real) -> Real {
        let (segment, z) = (u << self.bits, (u << (self.bits + 1)).modulo(1) - Real::ONE);
        let entry = |step: usize| segment.look_up(|segment| self.entry(step, segment));
        (1..).zip(&self.steps).fold(entry(0), |sum, (next, step)| {
            let z = step.z_fraction.map_or(z.clone(), |fraction| z.floor(fraction));
            entry(next) + step.multiplier.model(&z, &sum.floor(step.fraction))
        })
    }

    fn circuit(&self, name: &str, u: &Signal, offset: &Real) -> Sum {
        let (degree, segments) = (self.steps.len(), self.fit.coefficients[0].len());
        let column = |step: usize| {
            let added = if step == degree { offset.clone() } else { Real::ZERO };
            (0..segments).map(|segment| self.entry(step, segment) + &added).collect()
        };
        let entries = segment(u, self.bits, segments).lookup_each(&(0..=degree).map(column).collect::<Vec<_>>());
        let entry = |step: usize| entries[step].named(format!("{name}_c{}", degree - step));
        let z = u.place_in_segment(-self.bits);
        let sum = (1..).zip(&self.steps).fold(entry(0), |sum, (next, step)| {
            let (power, z) = (degree + 1 - next, step.z_fraction.map_or(z.clone(), |fraction| z.floor(fraction)));
            let factor = sum.named(format!("{name}_horner{power}")).floor(step.fraction);
            let factor = factor.within(&step.range.map(|end| end + step.multiplier.offset()));
            let product = || step.multiplier.circuit(&format!("{name}_product{power}"), &z, &factor);
            entry(next) + u.circuit().leaving_multipliers(power - 1, product)
        });
        sum.into()
    }
}
