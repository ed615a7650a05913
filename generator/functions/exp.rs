//! Exponentials: base^(scale · x) is 2^n · 2^f, where n + f is x times a constant.

use super::{Exact, Function, Question, base::Base};
use crate::{
    dsl::Signal,
    error::Result,
    kernels::{
        Clamp, ConstantProduct, GUARD_BITS, Pack, REDUNDANT_CARRY_CHAIN, Scaled,
        approximation::{self, Brief, Fitted, Mitchell, shortlist},
        cordic::HyperbolicRotation,
        factors::{BkmExp, Power, RestoringExp, ln2},
    },
    number::{Fixed, Format, Real},
    plan::{Budget, Design, Knobs, Outcome, Space, relative_precision, relative_slack},
    spec::{PortRule, Request, Signature},
};

const fn function(name: &'static str, summary: &'static str) -> Function {
    Function {
        signature: Signature {
            name,
            summary,
            aliases: &[],
            inputs: &[PortRule { name: "x", default: |width, _| Fixed::signed(width, width as i32 - 4) }],
            outputs: &[PortRule { name: "y", default: |width, _| Fixed::unsigned(width, width as i32 - 4) }],
            floats: &["x", "y"],
            methods: &[
                "cordic",
                "bkm",
                "restoring",
                "pseudo-division",
                "hybrid",
                "mitchell",
                "table",
                "multipartite",
                "polynomial",
            ],
            options: &["scale", "redundant"],
        },
        spaces,
        build,
        exact,
    }
}

pub(super) static EXP: Function = function("exp", "e to the power of x");
pub(super) static EXP2: Function = function("exp2", "2 to the power of x");
pub(super) static EXP10: Function = function("exp10", "10 to the power of x");

/// 2 to this power is beyond every format.
const BEYOND: i32 = 4000;

/// 2^t to `bits` significant bits, or a stand-in that is also beyond every format.
pub(super) fn exact_power(t: &Real, bits: i32) -> Real {
    let t = t.clone().clamp(Real::from(-BEYOND), Real::from(BEYOND));
    (t.modulo(0) * ln2(bits)).significant(bits + 8).exp(bits) << t.to_i32()
}

fn exact(question: &Question) -> Option<Vec<Exact>> {
    let factor = Base::of(question.request).to_binary(question.bits + 32);
    Some(vec![Some(exact_power(&(&question.inputs[0] * factor), question.bits))])
}

/// x times a constant, as the exponent of a power of two. x is first held where the result is sure to saturate or vanish.
pub(super) struct Exponent {
    clamp: Clamp,
    product: ConstantProduct,
    /// Relative to the power, to first order.
    pub error: Real,
}

impl Exponent {
    /// Exponents beyond ±`limit` need not be told apart.
    pub fn new(input: Format, factor: impl Fn(i32) -> Real, limit: i32, fraction: i32, hard: bool) -> Exponent {
        let size = factor(GUARD_BITS).abs();
        let clamp = Clamp::new(input, Real::from(limit + 1).over(&size).top() + 1, fraction + size.top());
        let product = ConstantProduct::new(&clamp.format().range(), clamp.format().fraction, factor, fraction)
            .in_multiplier(hard);
        Exponent { error: (product.error() + clamp.error() * size) * ln2(0), clamp, product }
    }

    /// The exponent, and whether the input is infinite or NaN.
    pub fn model(&self, wires: &Real) -> (Real, bool) {
        let (x, invalid) = self.clamp.model(wires);
        (self.product.model(&x), invalid)
    }

    pub fn circuit(&self, wires: &Signal) -> (Signal, Signal) {
        let (x, invalid) = self.clamp.circuit(wires);
        (self.product.circuit(&x).total("exponent").within(&self.product.range()).named("exponent"), invalid)
    }
}

/// The largest result, or a value beyond the output's range.
fn largest(request: &Request) -> Real {
    let (range, factor) = (request.inputs[0].format.range(), Base::of(request).to_binary(GUARD_BITS));
    let power = exact_power(&(range.low * &factor).max(range.high * factor), GUARD_BITS);
    (&power + (&power >> 20)).min(request.outputs[0].format.range().high << 1)
}

fn spaces(request: &Request) -> Result<Vec<Space>> {
    Base::check(request)?;
    let bits = relative_precision(request, &largest(request), request.outputs[0].format)?.max(3);
    let sized = |method: &'static str, steps: std::ops::RangeInclusive<i32>| {
        Space::new(method)
            .using(request)
            .free("steps", steps)
            .free("fraction", bits..=bits + 16)
            .free("log_fraction", bits..=bits + 18)
    };
    let mut spaces = vec![sized("bkm", 1..=bits + 8).fixed("bkm", true)];
    if request.wants_carry_save()? {
        return Ok(spaces);
    }
    let half = 1..=bits / 2 + 6;
    spaces.extend([sized("cordic", 1..=bits + 8).fixed("cordic", true), sized("pseudo-division", half.clone())]);
    spaces.push(sized("restoring", half.clone()).fixed("table_bits", 0));
    let tables = [4, 5, 6].into_iter().chain([8, 10].into_iter().filter(|_| request.form.bram));
    spaces.extend(tables.map(|table_bits| sized("hybrid", half.clone()).fixed("table_bits", table_bits)));
    let with_exponent = |space: Space| space.using(request).free("log_fraction", bits - 1..=bits + 18);
    spaces.extend(Mitchell::spaces(bits).map(with_exponent));
    if approximation::is_wanted(request) {
        let (exponent, allowance) = (exponent(request, bits + 18, false), allowance(request));
        let reading = Fitted::power(exponent.product.fraction(), -allowance.top());
        let brief = reading.map(|reading| Brief { request, readings: vec![reading], allowance, rounded_to: None });
        spaces.extend(shortlist(brief.map_or(Vec::new(), |brief| brief.offers(&[]))).into_iter().map(with_exponent));
    }
    Ok(spaces)
}

fn exponent(request: &Request, fraction: i32, hard: bool) -> Exponent {
    let (format, base) = (request.outputs[0].format, Base::of(request));
    let smallest = format.decode(&1u8.into()).unwrap_or_default();
    let limit = format.range().high.top().abs().max(smallest.top().abs()) + 3;
    Exponent::new(request.inputs[0].format, |bits| base.to_binary(bits), limit, fraction, hard)
}

/// The error that 2^f may have.
fn allowance(request: &Request) -> Real {
    let format = request.outputs[0].format;
    relative_slack(request, &Real::pow2(largest(request).top().min(format.wires().top() + 1) - 1), format)
}

struct Exp {
    exponent: Exponent,
    power: Box<dyn Power>,
    pack: Pack,
    redundant: bool,
}

fn build(request: &Request, knobs: &Knobs) -> Option<Box<dyn Design>> {
    Base::check(request).ok()?;
    let (hard, redundant, format) = (knobs.is_set("multipliers"), request.spec.redundant, request.outputs[0].format);
    let log_fraction = knobs.count("log_fraction", 2)?;
    let (exponent, sizes) =
        (exponent(request, log_fraction, hard), knobs.count("steps", 1).zip(knobs.count("fraction", 3)));
    let (grid, table_bits) = (exponent.product.fraction(), knobs.count("table_bits", 0).map(|bits| bits.min(12)));
    let power: Box<dyn Power> = match sizes.filter(|_| log_fraction >= 3) {
        None if knobs.is_set("mitchell") => Box::new(Mitchell::new(knobs, grid)?),
        None => Box::new(Fitted::new(&Fitted::power(grid, -allowance(request).top())?, knobs)?),
        Some((steps, fraction)) if knobs.is_set("bkm") => {
            Box::new(BkmExp::new(steps, fraction, log_fraction, redundant)?)
        }
        Some((steps, fraction)) if knobs.is_set("cordic") => {
            Box::new(HyperbolicRotation::new(steps, fraction, log_fraction))
        }
        Some((steps, fraction)) => Box::new(RestoringExp::new(steps, fraction, log_fraction, table_bits, hard)?),
    };
    let (reduction, least) = (Budget::default().with("argument reduction", exponent.error.clone()), Real::pow2(-1));
    let pack = match power.absolute_errors() {
        None => Pack::new(format, least, &largest(request), &power.errors().plus(&reduction).compounded()?),
        Some(absolute) => {
            let reduction = reduction.compounded()?;
            let errors = power.errors().times(&(Real::ONE + reduction.total())).plus(&reduction);
            (absolute.total() <= least).then_some(())?;
            match format {
                // The kernel's error is scaled by 2^n alone. Beyond the format, only the error at its edge matters.
                Format::Fixed(format) => {
                    let highest = exponent.product.range().high.clamp(Real::from(-BEYOND), Real::from(format.top()));
                    let size = largest(request).min(Real::pow2(format.top()) * (Real::ONE + (reduction.total() << 1)));
                    let absolute = absolute.times(&Real::pow2(highest.to_i32())).plus(&reduction.times(&size));
                    Pack::of_size(format, least, &absolute).relative(&errors)
                }
                _ => Pack::new(format, least, &largest(request), &errors),
            }
        }
    };
    Some(Box::new(Exp { pack, exponent, power, redundant }))
}

impl Design for Exp {
    fn summary(&self) -> String {
        format!("a power of two split off, {}", self.power.summary())
    }

    fn budgets(&self) -> Vec<Budget> {
        vec![self.pack.budget()]
    }

    fn model(&self, inputs: &[Real]) -> Outcome<Real, bool> {
        let (t, invalid) = self.exponent.model(&inputs[0]);
        let whole = t.clone().clamp(Real::from(-BEYOND), Real::from(BEYOND)).to_i32();
        Outcome { outputs: vec![self.pack.model(&(self.power.model(&t.modulo(0)) << whole), invalid)], invalid }
    }

    fn circuit(&self, inputs: &[Signal]) -> Outcome<Signal, Signal> {
        let circuit = inputs[0].circuit();
        if self.redundant {
            circuit.limit_carry_chains(REDUNDANT_CARRY_CHAIN);
        }
        let (t, invalid) = self.exponent.circuit(&inputs[0]);
        // Only a very coarse input reaches these limits.
        let exponent = t.saturate(Fixed::signed(14, 0));
        let value = Scaled { negative: circuit.constant(0), magnitude: self.power.circuit(&t.after_point()), exponent };
        Outcome { outputs: vec![self.pack.circuit("y", &value, &invalid)], invalid }
    }
}
