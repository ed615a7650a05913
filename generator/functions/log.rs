//! Logarithms: x is 2^n · m with m in [1/2, 1), and log x is n · log 2 + log m.

use super::{Exact, Function, Question, base::Base};
use crate::{
    dsl::{Signal, Sum},
    error::Result,
    kernels::{
        ConstantProduct, FloatOutput, GUARD_BITS, Output, REDUNDANT_CARRY_CHAIN, Scaled, Summing, Unpack,
        approximation::{self, Brief, Devos, Fitted, Mitchell, Reading, shortlist},
        cordic::HyperbolicVectoring,
        factors::{BkmLog, Logarithm, RestoringLog},
        reduce::SmallValue,
    },
    number::{Fixed, Format, Interval, Real},
    plan::{Budget, Design, Knobs, Outcome, Space, precision, slack},
    spec::{PortRule, Request, Signature, Spec},
};

/// Room for the logarithm of the least and the largest default input.
fn result_format(width: usize, spec: &Spec) -> Fixed {
    let per_octave = Base::of_spec(spec).per_octave(16).abs();
    let top = (per_octave * Real::new(width.div_ceil(2), 0) - Real::pow2(-8)).top().clamp(-100, 100);
    Fixed::signed(width, width as i32 - 1 - top)
}

const fn function(name: &'static str, summary: &'static str) -> Function {
    Function {
        signature: Signature {
            name,
            summary,
            aliases: &[],
            inputs: &[PortRule { name: "x", default: |width, _| Fixed::unsigned(width, width as i32 / 2) }],
            outputs: &[PortRule { name: "y", default: result_format }],
            floats: &["x", "y"],
            methods: &[
                "cordic",
                "bkm",
                "restoring",
                "pseudo-division",
                "mitchell",
                "devos",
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

pub(super) static LN: Function = function("ln", "natural logarithm");
pub(super) static LOG2: Function = function("log2", "logarithm to the base 2");
pub(super) static LOG10: Function = function("log10", "logarithm to the base 10");

fn exact(question: &Question) -> Option<Vec<Exact>> {
    let (x, bits) = (Some(&question.inputs[0]).filter(|x| **x > Real::ZERO)?, question.bits + 128);
    Some(vec![Some(x.ln(bits) * Base::of(question.request).per_natural(bits))])
}

/// No |ln x| but 0 is smaller: half the distance from 1 to its neighbours.
fn least_logarithm(input: Format) -> Real {
    (input.ulp() >> 2).min(Real::pow2(-2))
}

fn spaces(request: &Request) -> Result<Vec<Space>> {
    Base::check(request)?;
    let (factor, format) = (Base::of(request).per_natural(GUARD_BITS).abs(), request.outputs[0].format);
    let significant = precision(request, &factor, format)?;
    // Near 1 a floating result needs the bits that cancel as well.
    let bits = significant.max(3) - format.ieee().map_or(0, |_| least_logarithm(request.inputs[0].format).top());
    let finished = |space: Space| {
        let space = space.free("log_fraction", bits - factor.top()..=bits - factor.top() + 18);
        if format.ieee().is_some() {
            space.free("product_fraction", significant.max(4)..=significant + 18)
        } else {
            space
        }
    };
    let sized = |method: &'static str, steps: i32| {
        finished(Space::new(method).free("steps", 1..=steps).free("fraction", bits..=bits + 18))
    };
    let mut spaces = vec![sized("bkm", bits + 8).fixed("bkm", true)];
    if request.wants_carry_save()? {
        return Ok(spaces);
    }
    spaces.extend([sized("cordic", bits + 8).fixed("cordic", true), sized("restoring", bits / 2 + 6)]);
    spaces.push(sized("pseudo-division", bits / 2 + 6).fixed("deferred", true));
    spaces.extend(Mitchell::spaces(bits).into_iter().chain([Devos::space(bits).using(request)]).map(finished));
    if let Some(reading) = approximation::is_wanted(request).then(|| reading(request)).flatten() {
        let rounded_to = format.ieee().is_none().then(|| format.wires().fraction);
        let brief = Brief { request, readings: vec![reading], allowance: allowance(request), rounded_to };
        spaces.extend(shortlist(brief.offers(&[])).into_iter().map(finished));
    }
    Ok(spaces)
}

/// The error that the significand's logarithm may have. For a floating result it is set by the smallest one.
fn allowance(request: &Request) -> Real {
    let (format, factor) = (request.outputs[0].format, Base::of(request).per_natural(GUARD_BITS).abs());
    slack(request, format)
        * format.ieee().map_or(Real::ONE, |_| (factor * least_logarithm(request.inputs[0].format)) >> 2)
}

fn reading(request: &Request) -> Option<Reading> {
    let grid = Unpack::new(request.inputs[0].format, false).fraction();
    Fitted::logarithm(Base::of(request).per_natural(4 * GUARD_BITS), grid, -allowance(request).top())
}

/// A constant times the logarithm of a significand in [1, 2) and its exponent.
pub(super) struct Octaves {
    pub kernel: Box<dyn Logarithm>,
    /// The octave that the kernel takes off the significand.
    more: i32,
    exponent: ConstantProduct,
}

impl Octaves {
    /// `per_octave` gives the constant times ln 2.
    pub fn new(
        kernel: Box<dyn Logarithm>,
        exponents: &Interval,
        per_octave: impl Fn(i32) -> Real,
        fraction: i32,
    ) -> Octaves {
        let more = i32::from(!kernel.doubles());
        Octaves {
            kernel,
            more,
            exponent: ConstantProduct::new(&exponents.map(|end| end + Real::from(more)), 0, per_octave, fraction),
        }
    }

    pub fn fraction(&self) -> i32 {
        self.kernel.fraction().max(self.exponent.fraction())
    }

    pub fn errors(&self) -> Budget {
        self.kernel.errors().with("logarithm of the exponent", self.exponent.error())
    }

    pub fn model(&self, significand: &Real, exponent: i32) -> Real {
        self.kernel.model(&(significand >> 1)) + self.exponent.model(&Real::from(exponent + self.more))
    }

    /// The significand's leading bit is taken to be 1.
    pub fn circuit(&self, x: &Scaled) -> Sum {
        let (circuit, one) = (x.exponent.circuit(), x.exponent.circuit().constant(1));
        let m = one.join(&x.magnitude.after_point()) >> 1;
        self.kernel
            .circuit(&m)
            .plus_sum(self.exponent.circuit(&(&x.exponent + circuit.constant(self.more)).named("octaves")))
    }
}

enum Finish {
    Fixed(Output),
    Float(Box<SmallValue>, FloatOutput),
}

struct Log {
    unpack: Unpack,
    octaves: Octaves,
    finish: Finish,
    redundant: bool,
}

fn build(request: &Request, knobs: &Knobs) -> Option<Box<dyn Design>> {
    Base::check(request).ok()?;
    let (base, input, redundant) = (Base::of(request), request.inputs[0].format, request.spec.redundant);
    let (unpack, log_fraction) = (Unpack::new(input, false), knobs.fraction("log_fraction")?);
    let factor = base.per_natural(knobs.count("fraction", 3).unwrap_or(0) + 2 * GUARD_BITS);
    let per_octave = |bits| base.per_octave(bits);
    let kernel: Box<dyn Logarithm> = match knobs.count("steps", 1).zip(knobs.count("fraction", 3)) {
        None if knobs.is_set("mitchell") => {
            Box::new(Mitchell::new(knobs, unpack.fraction())?.in_base(per_octave, log_fraction))
        }
        None if knobs.is_set("devos") => Box::new(Devos::new(knobs, unpack.fraction(), per_octave, log_fraction)?),
        None => Box::new(Fitted::new(&reading(request)?, knobs)?),
        Some((steps, fraction)) if knobs.is_set("bkm") => {
            Box::new(BkmLog::new(steps, fraction, log_fraction, &factor, redundant)?)
        }
        Some((steps, fraction)) if knobs.is_set("cordic") => {
            let ranges = [Interval::new(Real::pow2(-1), 1), Interval::new(1, 1)];
            Box::new(HyperbolicVectoring::new(steps, fraction, ranges, &factor, log_fraction, Summing::Running)?)
        }
        Some((steps, fraction)) => {
            Box::new(RestoringLog::new(steps, fraction, log_fraction, &factor, knobs.is_set("deferred"))?)
        }
    };
    let octaves = Octaves::new(kernel, &unpack.exponents(), per_octave, log_fraction);
    let finish = match request.outputs[0].format {
        Format::Fixed(format) => Finish::Fixed(Output::new(format, octaves.fraction(), &Real::ZERO, octaves.errors())),
        Format::Ieee(format) => {
            let top = (factor.abs() * (unpack.exponents().magnitude() + Real::from(2))).top();
            let (errors, least) = (octaves.errors(), factor.abs() * least_logarithm(input));
            let held = (octaves.fraction(), top);
            let small =
                SmallValue::new(held, &errors.total(), &least, |_| Real::ONE, knobs.count("product_fraction", 0)?)?;
            let output = FloatOutput::new(format, SmallValue::least_magnitude(), small.errors());
            Finish::Float(Box::new(small), output)
        }
        Format::Bcd(_) => unreachable!("decimal ports have their own kernels"),
    };
    Some(Box::new(Log { unpack, octaves, finish, redundant }))
}

impl Design for Log {
    fn summary(&self) -> String {
        format!("a power of two split off, {}", self.octaves.kernel.summary())
    }

    fn budgets(&self) -> Vec<Budget> {
        vec![match &self.finish {
            Finish::Fixed(output) => output.budget(),
            Finish::Float(_, output) => output.budget(),
        }]
    }

    fn model(&self, inputs: &[Real]) -> Outcome<Real, bool> {
        let (significand, exponent, not_finite) = self.unpack.model(&inputs[0]);
        let invalid = not_finite || significand <= Real::ZERO;
        let value = (!invalid).then(|| self.octaves.model(&significand, exponent));
        let output = match &self.finish {
            Finish::Fixed(output) => value.map_or(Real::ZERO, |value| output.model(&value)),
            Finish::Float(small, output) => output.model(&small.model(&value.unwrap_or_default()), invalid),
        };
        Outcome { outputs: vec![output], invalid }
    }

    fn circuit(&self, inputs: &[Signal]) -> Outcome<Signal, Signal> {
        if self.redundant {
            inputs[0].circuit().limit_carry_chains(REDUNDANT_CARRY_CHAIN);
        }
        let (x, not_finite) = self.unpack.circuit("x", &inputs[0]);
        let invalid = (not_finite | &x.negative | !x.magnitude.bit(0)).named("outside_domain");
        let value = self.octaves.circuit(&x);
        let output = match &self.finish {
            Finish::Fixed(output) => output.circuit("y", value).keep_if(&!&invalid),
            Finish::Float(small, output) => {
                output.circuit("y", &small.circuit("scaled", &value.total("logarithm").named("logarithm")), &invalid)
            }
        };
        Outcome { outputs: vec![output], invalid }
    }
}
