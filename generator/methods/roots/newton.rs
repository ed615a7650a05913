//! Roots and quotients by Newton's iteration on the reciprocal root r of m, which needs no division.
//!
//! With w = m · r^(n - 1) and e = 1 - w · r, the reciprocal root is r (1 - e)^(-1/n) and the root w (1 - e)^(-(n - 1)/n).
//! A Newton step keeps the linear term of that power. A Halley step, with its quotient expanded, keeps the square too.
//!
//! With n = 1, r is the reciprocal of m, and a / m is a · r (1 - e)^-1.

use super::{magic::Magic, radical::root_curve};
use crate::methods::{
    approximation::kernels::{
        fitted::{CurvePlan, Fitted},
        table::TablePlan,
    },
    prelude::*,
};

const MOST_STEPS: i32 = 6;
const MOST_START_BITS: i32 = 10;
/// The most bits that a step keeps beyond the accuracy that it can reach.
const MOST_SPARE_BITS: i32 = 7;

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct NewtonPlan {
    steps: i32,
    /// Whether the last step is Halley's.
    halley: bool,
    /// The address bits of the start table, or `None` for a magic constant.
    start_bits: Option<i32>,
    fraction: i32,
    /// The spare bits of the steps before the last, if they are not the most.
    #[serde(skip_serializing_if = "Option::is_none")]
    spare_bits: Option<i32>,
}

/// What a step corrects.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Goal {
    /// r
    Reciprocal,
    /// w
    Root,
    /// a · r, for a dividend a in [1, 2)
    Quotient,
}

enum Start {
    Table(Fitted),
    Magic(Magic),
}

struct Step {
    /// Bits after the point in this step's values.
    fraction: i32,
    times_r: Multiplier,
    /// Of 1 - w · r only the last bits are computed, which this format holds.
    residual: Fixed,
    linear: ConstantProduct,
    /// For a Halley step: e cut short, its squarer, and the square's coefficient.
    square: Option<(Fixed, Multiplier, ConstantProduct)>,
    correction: Fixed,
    times_correction: Multiplier,
    /// The correction is small, so its hard multiplier need only read this many bits after the point of the other factor.
    factor_fraction: Option<i32>,
    goal: Goal,
    /// Relative, after the step.
    errors: Budget,
}

pub(crate) struct Newton {
    order: i32,
    start: Start,
    steps: Vec<Step>,
}

fn ratio(top: i32, bottom: i32) -> impl Fn(i32) -> Real {
    move |bits| Real::from(top).divide(&Real::from(bottom), bits)
}

impl Step {
    /// For an r with `r_fraction` bits after the point and a relative error up to `error`. No more than `most` bits are kept,
    /// nor more than `spare` beyond the accuracy of the step.
    fn new(
        n: i32,
        goal: Goal,
        is_halley: bool,
        (r_fraction, error): (i32, &Real),
        (most, spare): (i32, i32),
        hard: bool,
    ) -> Option<Step> {
        let grown = (0..n).fold(Real::ONE, |power, _| power * (Real::ONE + error)).up();
        let e = Some(&grown - Real::ONE).filter(|e| *e <= Real::pow2(-2))?;
        // The power is -a/n. Its series has shrinking coefficients, so the first that is left out bounds the rest.
        let a = if goal == Goal::Root { n - 1 } else { 1 };
        let [first, second, third] = [(a, n), (a * (a + n), 2 * n * n), (a * (a + n) * (a + 2 * n), 6 * n * n * n)];
        let (omitted, power) = if is_halley { (third, e.square() * &e) } else { (second, e.square()) };
        let convergence = (ratio(omitted.0, omitted.1)(64) * power * &grown).div_ceil(&(Real::ONE - &e));
        let fraction = most.min(spare - convergence.top());

        let times_r = Multiplier::new(Fixed::unsigned((r_fraction + 1) as usize, r_fraction), fraction, hard);
        // m loses a last bit, and r is under 9/8.
        let w_error = (0..n - 1).fold(Real::pow2(-fraction), |error, _| error * Real::new(9, 3) + times_r.error());
        let e_error = &w_error * Real::new(9, 3) + times_r.error() + Real::pow2(-fraction);
        let size = Some(&e + &e_error).filter(|size| *size < Real::pow2(-1))?;
        let residual = Fixed::holding(&Interval::symmetric(size.clone()), fraction);
        let linear =
            ConstantProduct::new(&residual.range(), fraction, ratio(first.0, first.1), fraction).in_multiplier(hard);
        let (mut range, mut error) = (linear.range(), linear.error() + &e_error * ratio(first.0, first.1)(64));
        let square = is_halley.then(|| {
            let short =
                Fixed::holding(&residual.range(), (fraction + residual.top() + 1).clamp(1 - residual.top(), fraction));
            let squarer = Multiplier::new(short, fraction, hard);
            let squares = (short.range() * short.range()).widened(&squarer.error());
            let worth =
                ConstantProduct::new(&squares, fraction, ratio(second.0, second.1), fraction).in_multiplier(hard);
            let moved = &e_error + short.ulp();
            error = &error
                + worth.error()
                + (squarer.error() + &moved * ((&e << 1) + &moved)) * ratio(second.0, second.1)(64);
            range = &range + worth.range();
            (short, squarer, worth)
        });
        let correction_fraction =
            square.iter().fold(linear.fraction(), |finest, (.., worth)| finest.max(worth.fraction()));
        let correction = Fixed::holding(&range, correction_fraction);
        let times_correction = Multiplier::new(correction, fraction, hard);
        let factor_fraction = (hard && n == 1).then(|| (fraction + correction.top()).max(1));
        let is_cut = factor_fraction.is_some_and(|bits| goal != Goal::Reciprocal || bits < r_fraction);
        let change_error = times_correction.error() + Real::new(i32::from(is_cut), fraction);
        // A root is at least 1, and a reciprocal or a quotient over 1/2. a · r is as good as m · r.
        let products = match goal {
            Goal::Reciprocal => change_error << 1,
            Goal::Root => w_error * (Real::ONE + range.magnitude()) + change_error,
            Goal::Quotient => ((e_error - Real::pow2(-fraction)) * (Real::ONE + range.magnitude()) + change_error) << 1,
        };
        let errors =
            Budget::default().with("convergence", convergence).with("truncated products", error * grown + products);
        Some(Step {
            fraction,
            times_r,
            residual,
            linear,
            square,
            correction,
            times_correction,
            factor_fraction,
            goal,
            errors,
        })
    }

    fn model(&self, n: i32, m: &Real, r: &Real, dividend: Option<&Real>) -> Real {
        let w = (1..n).fold(m.floor(self.fraction), |w, _| self.times_r.model(&w, r));
        let e = Real::ONE - Real::pow2(-self.fraction) - self.times_r.model(&w, r);
        let square = self.square.as_ref().map_or(Real::ZERO, |(short, squarer, worth)| {
            worth.model(&squarer.model(&e.floor(short.fraction), &e.floor(short.fraction)))
        });
        let base = match self.goal {
            Goal::Reciprocal => r.clone(),
            Goal::Root => w,
            Goal::Quotient => self.times_r.model(&dividend.expect("a dividend").floor(self.fraction), r),
        };
        let factor = self.factor_fraction.map_or(base.clone(), |bits| base.floor(bits));
        base + self.times_correction.model(&factor, &(self.linear.model(&e) + square))
    }

    fn circuit(&self, name: &str, n: i32, m: &Signal, r: &Signal, dividend: Option<&Signal>) -> Signal {
        let w =
            (1..n).fold(m.floor(self.fraction), |w, power| self.times_r.circuit(&format!("{name}_w{power}"), &w, r));
        // 1 is a multiple of the residual's span, so the complement of the product's last bits is all that is needed.
        let product = self.times_r.clone().modulo(self.residual.span()).circuit(&format!("{name}_product"), &w, r);
        let e = product.complement(self.fraction).wrap(self.residual);
        let correction = self.square.iter().fold(self.linear.circuit(&e), |sum, (short, squarer, worth)| {
            let short = e.floor(short.fraction);
            sum.plus_sum(worth.circuit(&squarer.circuit(&format!("{name}_square"), &short, &short)))
        });
        let correction = correction.total(&format!("{name}_correction")).named(format!("{name}_correction"));
        let (base, largest) = match self.goal {
            Goal::Reciprocal => (r.clone(), Real::new(5, 2)),
            Goal::Root => (w, Real::from(3)),
            Goal::Quotient => {
                let dividend = dividend.expect("a dividend").floor(self.fraction);
                (self.times_r.circuit(&format!("{name}_quotient"), &dividend, r), Real::from(3))
            }
        };
        let factor = self.factor_fraction.map_or(base.clone(), |bits| base.floor(bits));
        let change = self.times_correction.circuit(
            &format!("{name}_change"),
            &factor,
            &correction.within(&self.correction.range()),
        );
        (base + change).within(&Interval::new(0, largest)).named(name)
    }
}

impl Newton {
    /// The counts of steps, with and without a Halley step at the end, that reach `bits` from a start of fair size.
    pub fn spaces(order: i32, bits: i32) -> Vec<Space<NewtonPlan>> {
        let mut spaces = Vec::new();
        for (steps, is_halley) in (1..=MOST_STEPS).flat_map(|steps| [(steps, false), (steps, true)]) {
            let start = (bits + 2) / ((2 + i32::from(is_halley)) << (steps - 1));
            let spare = if order == 1 && steps > 1 { 2 } else { MOST_SPARE_BITS }..=MOST_SPARE_BITS;
            let sized = |start_bits, is_magic: bool| {
                Space::new(
                    Method::Newton,
                    [start_bits, bits.max(4)..=bits + 16, spare.clone()],
                    move |[start, fraction, spare]| NewtonPlan {
                        steps,
                        halley: is_halley,
                        start_bits: (!is_magic).then_some(start),
                        fraction,
                        spare_bits: (spare < MOST_SPARE_BITS).then_some(spare),
                    },
                )
            };
            if start <= MOST_START_BITS && (start >= 4 || steps == 1 && !is_halley) {
                spaces.push(sized((start - 3).max(1)..=(start + 3).min(MOST_START_BITS), false));
            }
            if (2..=4).contains(&start) && order == 2 {
                spaces.push(sized(0..=0, true));
            }
        }
        spaces
    }

    /// For a significand with `grid` bits after the point.
    pub fn new(request: &Request, plan: &NewtonPlan, order: i32, goal: Goal, grid: i32) -> Option<Newton> {
        let (count, early_spare) = (plan.steps, plan.spare_bits.unwrap_or(MOST_SPARE_BITS));
        require((1..=MOST_STEPS).contains(&count) && plan.fraction >= 4 && early_spare >= 2)?;
        let (start, mut fraction, mut error) = if let Some(bits) = plan.start_bits {
            require((1..=MOST_START_BITS).contains(&bits))?;
            let sizes = CurvePlan::Table(TablePlan { segment_bits: bits.min(grid).max(0), entry_fraction: bits + 4 });
            let sampled = root_curve(-order, grid, 16)?;
            let (table, spread) = (sizes.build(request, &sampled, 0)?, sampled.spread(bits));
            // Relative to itself, the reciprocal root falls by at most 1/n of the step in f.
            let error = (&spread * (Real::ONE + &spread)).div_ceil(&Real::from(2 * order)) + Real::new(17, bits + 8);
            (Start::Table(table), bits + 4, error)
        } else {
            let magic = Some(Magic::new(true, 7)).filter(|_| order == 2)?;
            let error = magic.errors().total();
            (Start::Magic(magic), 9, error)
        };
        let mut steps: Vec<Step> = Vec::new();
        for is_last in (1..=count).map(|step| step == count) {
            let (goal, spare) = if is_last { (goal, MOST_SPARE_BITS) } else { (Goal::Reciprocal, early_spare) };
            let step = Step::new(
                order,
                goal,
                is_last && plan.halley,
                (fraction, &error),
                (plan.fraction, spare),
                request.form.dsp,
            )?;
            (fraction, error) =
                (fraction.max(step.fraction), Some(step.errors.total()).filter(|error| *error < Real::pow2(-3))?);
            steps.push(step);
        }
        Some(Newton { order, start, steps })
    }

    pub fn summary(&self) -> String {
        let start = match &self.start {
            Start::Table(table) => table.kernel.summary(),
            Start::Magic(_) => "a magic constant".to_owned(),
        };
        let names: Vec<_> =
            self.steps.iter().map(|step| if step.square.is_some() { "Halley" } else { "Newton" }).collect();
        format!("a start from {start}, then the steps {}", names.join(", "))
    }

    /// Relative to the result.
    pub fn errors(&self) -> Budget {
        self.steps[self.steps.len() - 1].errors.clone()
    }

    /// For m = (1 + f) · 2^octave. Only a quotient needs a dividend.
    pub fn model(&self, octave: i32, f: &Real, dividend: Option<&Real>) -> Real {
        let start = match &self.start {
            Start::Table(table) => table.kernel.model(&(Real::from(octave) + f)),
            Start::Magic(magic) => magic.model(octave, f),
        };
        self.steps.iter().fold(start, |r, step| step.model(self.order, &((Real::ONE + f) << octave), &r, dividend))
    }

    pub fn circuit(&self, octave: &Signal, f: &Signal, dividend: Option<&Signal>) -> Signal {
        let circuit = f.circuit();
        let start = match &self.start {
            Start::Table(table) => table.total("start", &octave.join(f), &Real::ZERO).named("start"),
            Start::Magic(magic) => {
                let (magnitude, exponent) = magic.circuit(octave, f);
                exponent.bit(0).select(&(&magnitude >> 1), &(&magnitude >> 2)).named("start")
            }
        };
        let m = octave
            .choose(&[0, 1, 2].map(|places| circuit.constant(1).join(f) << places))
            .named(if self.order == 1 { "divisor" } else { "radicand" });
        (1..)
            .zip(&self.steps)
            .fold(start, |r, (at, step)| step.circuit(&format!("step{at}"), self.order, &m, &r, dividend))
    }
}
