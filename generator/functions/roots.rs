//! Square roots, their reciprocals, and cube roots.
//!
//! Between fixed-point ports a digit recurrence can run on x itself. Otherwise x is split into a power of 4 or 8, whose
//! root is exact, and a significand.

use super::{Exact, Function, Question};
use crate::{
    dsl::Signal,
    error::Result,
    kernels::{
        GUARD_BITS, Output, Pack, Scaled, Summing, Unpack,
        approximation::{self, Brief, Fitted, Magic, Newton, Reading, RootOfSignificand, shortlist},
        cordic::HyperbolicVectoring,
        digits::{Radical, Root},
    },
    number::{Fixed, Format, Interval, Real},
    plan::{Budget, Design, Knobs, Outcome, Space, precision, relative_precision, relative_slack},
    spec::{PortRule, Request, Signature},
};

pub(super) static SQRT: Function = Function {
    signature: Signature {
        name: "sqrt",
        summary: "square root",
        aliases: &[],
        inputs: &[PortRule { name: "x", default: |width, _| Fixed::unsigned(width, width as i32 / 2) }],
        outputs: &[PortRule {
            name: "y",
            default: |width, _| Fixed::unsigned(width, (width - width.div_ceil(4)) as i32),
        }],
        floats: &["x", "y"],
        methods: &["digit", "cordic", "newton", "magic", "table", "multipartite", "polynomial"],
        options: &[],
    },
    spaces,
    build,
    exact,
};

pub(super) static RSQRT: Function = Function {
    signature: Signature {
        name: "rsqrt",
        summary: "one over the square root",
        outputs: &[PortRule { name: "y", default: |width, _| Fixed::unsigned(width, (width - width / 4) as i32 - 1) }],
        methods: &["digit", "newton", "magic", "table", "multipartite", "polynomial"],
        ..SQRT.signature
    },
    ..SQRT
};

pub(super) static CBRT: Function = Function {
    signature: Signature {
        name: "cbrt",
        summary: "cube root",
        inputs: &[PortRule { name: "x", default: |width, _| Fixed::signed(width, width as i32 / 2) }],
        outputs: &[PortRule {
            name: "y",
            default: |width, _| Fixed::signed(width, (width - width.div_ceil(6)) as i32 - 1),
        }],
        methods: &["digit", "newton", "table", "multipartite", "polynomial"],
        ..RSQRT.signature
    },
    ..SQRT
};

fn radical(request: &Request) -> Radical {
    match request.spec.function.as_str() {
        "sqrt" => Radical::Square,
        "rsqrt" => Radical::ReciprocalSquare,
        _ => Radical::Cube,
    }
}

fn is_outside(radical: Radical, x: &Real) -> bool {
    radical != Radical::Cube && x.is_negative() || radical == Radical::ReciprocalSquare && x.is_zero()
}

fn exact(question: &Question) -> Option<Vec<Exact>> {
    let (radical, x) = (radical(question.request), &question.inputs[0]);
    (!is_outside(radical, x)).then(|| vec![Some(radical.of(&x.abs(), question.bits).negated_if(x.is_negative()))])
}

/// An upper bound on the result's size, exact where that is a power of two.
fn largest(request: &Request) -> Real {
    let (radical, input) = (radical(request), request.inputs[0].format);
    let x = match radical {
        Radical::Square => input.range().high,
        Radical::ReciprocalSquare => input.decode(&1u8.into()).unwrap_or_default().abs(),
        Radical::Cube => input.range().magnitude(),
    };
    radical.of(&x, 4 * Format::WIDEST as i32).up()
}

fn spaces(request: &Request) -> Result<Vec<Space>> {
    let (input, output) = (request.inputs[0].format, request.outputs[0].format);
    let bits = relative_precision(request, &largest(request).min(output.range().high), output)?.max(3);
    let mut spaces = vec![Space::new("digit").fixed("normalised", true).free("fraction", bits - 2..=bits + 12)];
    let direct =
        precision(request, &largest(request), output).ok().filter(|_| input.ieee().or(output.ieee()).is_none());
    if let Some(fraction) = direct.map(|bits| bits - largest(request).top()) {
        // One bit below the last rounds correctly, however tight the bound.
        let enough = output.wires().fraction + 1;
        spaces.insert(0, Space::new("digit").free("fraction", (fraction - 3).min(enough)..=enough));
    }
    if radical(request) == Radical::Square {
        spaces.push(
            Space::new("cordic")
                .fixed("normalised", true)
                .free("steps", 1..=bits / 2 + 8)
                .free("fraction", bits..=bits + 18),
        );
    }
    spaces.extend((radical(request) != Radical::Cube).then(Magic::space));
    spaces.extend(Newton::spaces(request, radical(request), bits));
    if let Some(reading) = approximation::is_wanted(request).then(|| reading(request)).flatten() {
        let brief = Brief { request, readings: vec![reading], allowance: allowance(request), rounded_to: None };
        spaces.extend(shortlist(brief.offers(&[])));
    }
    Ok(spaces)
}

fn unpack(request: &Request) -> Unpack {
    Unpack::new(request.inputs[0].format, radical(request) == Radical::Cube)
}

/// The error that the significand's root may have.
fn allowance(request: &Request) -> Real {
    let format = request.outputs[0].format;
    relative_slack(request, &largest(request).min(format.range().high), format)
        >> i32::from(radical(request).power() < 0)
}

fn reading(request: &Request) -> Option<Reading> {
    Fitted::root(radical(request).power(), unpack(request).fraction(), -allowance(request).top())
}

/// `None` if the knobs are those of a recurrence.
fn approximation(request: &Request, knobs: &Knobs) -> Option<Option<Box<dyn RootOfSignificand>>> {
    let radical = radical(request);
    let build = || -> Option<Box<dyn RootOfSignificand>> {
        Some(match () {
            () if knobs.is_set("newton_steps") => Box::new(Newton::new(knobs, radical, unpack(request).fraction())?),
            () if knobs.is_set("magic") && radical != Radical::Cube => Box::new(Magic::of(knobs, radical.power() < 0)?),
            () => Box::new(Fitted::new(&reading(request)?, knobs)?.of_root(radical)),
        })
    };
    (knobs.is_set("newton_steps") || knobs.is_set("magic") || approximation::is_planned(knobs)).then(build)
}

fn build(request: &Request, knobs: &Knobs) -> Option<Box<dyn Design>> {
    let (radical, format) = (radical(request), request.outputs[0].format);
    let normalised = |kernel: Kernel, least: Real, errors: &Budget| -> Option<Box<dyn Design>> {
        let pack = Pack::new(format, least, &largest(request), errors);
        Some(Box::new(Normalised { radical, unpack: unpack(request), kernel, pack }))
    };
    if let Some(kernel) = approximation(request, knobs) {
        let kernel = kernel.filter(|kernel| kernel.errors().total() < Real::pow2(-1))?;
        let (least, errors) = (kernel.least(), kernel.errors());
        return normalised(Kernel::Approximation(kernel), least, &errors);
    }
    let fraction = knobs.fraction("fraction")?;
    if !knobs.is_set("normalised") {
        let output = Output::of_signed_floor(format.wires(), fraction, Budget::default());
        return Some(Box::new(Direct { radical, root: Root::new(radical, &largest(request), fraction), output }));
    }
    (fraction > 0).then_some(())?;
    let (kernel, errors) = match knobs.count("steps", 1) {
        Some(steps) => {
            // With this partner the gain drops out: the length is 2√m.
            let bits = fraction + GUARD_BITS;
            let partner = Real::ONE.divide(&HyperbolicVectoring::squared_gain(steps, bits), bits);
            let ranges = [Interval::new(1, 4), Interval::point(partner.clone())];
            let vectoring = HyperbolicVectoring::new(steps, fraction, ranges, &Real::ONE, 0, Summing::Deferred)?;
            let errors = vectoring.length_errors().compounded()?;
            (Kernel::Cordic(Box::new(vectoring), partner), errors)
        }
        None if radical == Radical::ReciprocalSquare => {
            // The root is over 1/2, and cutting the significand short raises it by at most half as much.
            let errors = Budget::default().with("dropped digits", Real::pow2(1 - fraction));
            (Kernel::Digits(Root::new(radical, &Real::ONE, fraction), fraction), errors)
        }
        None => (
            Kernel::Digits(Root::new(radical, &Real::ONE, fraction), 3 * fraction),
            Budget::default().with("dropped digits", Real::pow2(-fraction)),
        ),
    };
    normalised(kernel, Real::pow2(-1), &errors)
}

/// A flag: the input is outside the domain.
fn outside(radical: Radical, negative: &Signal, is_zero: &Signal) -> Signal {
    match radical {
        Radical::Square => negative.clone(),
        Radical::ReciprocalSquare => (negative | is_zero).named("outside_domain"),
        Radical::Cube => negative.circuit().constant(0),
    }
}

struct Direct {
    radical: Radical,
    root: Root,
    output: Output,
}

impl Design for Direct {
    fn summary(&self) -> String {
        self.root.summary()
    }

    fn budgets(&self) -> Vec<Budget> {
        vec![self.output.budget()]
    }

    fn model(&self, inputs: &[Real]) -> Outcome<Real, bool> {
        let (x, invalid) = (&inputs[0], is_outside(self.radical, &inputs[0]));
        Outcome {
            outputs: vec![if invalid {
                Real::ZERO
            } else {
                self.output.signed_model(&self.root.model(&x.abs()), x.is_negative())
            }],
            invalid,
        }
    }

    fn circuit(&self, inputs: &[Signal]) -> Outcome<Signal, Signal> {
        let x = &inputs[0];
        let invalid = outside(self.radical, &x.is_negative(), &x.is_zero());
        let (size, negative) = match self.radical {
            Radical::Cube => (x.abs().named("x_size"), x.is_negative()),
            _ => (x.within_where(&!&invalid, &Interval::new(0, x.range().high.clone())), x.circuit().constant(0)),
        };
        Outcome {
            outputs: vec![self.output.signed_circuit("y", &self.root.circuit(&size), &negative).keep_if(&!&invalid)],
            invalid,
        }
    }
}

enum Kernel {
    /// With the bits after the point that it takes of the significand.
    Digits(Root, i32),
    /// With the other factor of its geometric mean.
    Cordic(Box<HyperbolicVectoring>, Real),
    Approximation(Box<dyn RootOfSignificand>),
}

struct Normalised {
    radical: Radical,
    unpack: Unpack,
    kernel: Kernel,
    pack: Pack,
}

/// The quotient, rounded down, and the remainder of a whole number of up to 12 bits by 3.
fn thirds(exponent: &Signal) -> (Signal, Signal) {
    let (circuit, offset) = (exponent.circuit(), exponent.range().low.to_i32().div_euclid(3));
    let positive = exponent + circuit.constant(-3 * offset);
    // 2731/8192 exceeds a third by too little to show below 8192.
    let third = (&positive * circuit.constant(Real::new(2731, 13))).floor(0).named("third");
    // Taking 3q away is adding q, modulo 4.
    let rest = (positive.field(0, 2) + third.field(0, 2)).field(0, 2).within(&Interval::new(0, 2));
    (third + circuit.constant(offset), rest)
}

impl Design for Normalised {
    fn summary(&self) -> String {
        match &self.kernel {
            Kernel::Digits(root, _) => format!("x normalised, {}", root.summary()),
            Kernel::Cordic(vectoring, _) => format!("x normalised, {}", vectoring.describe()),
            Kernel::Approximation(kernel) => format!("x normalised, {}", kernel.summary()),
        }
    }

    fn budgets(&self) -> Vec<Budget> {
        vec![self.pack.budget()]
    }

    fn model(&self, inputs: &[Real]) -> Outcome<Real, bool> {
        let (significand, exponent, not_finite) = self.unpack.model(&inputs[0]);
        let (invalid, power) = (not_finite || is_outside(self.radical, &significand), self.radical.power());
        let m = significand.abs() << exponent.rem_euclid(power.abs());
        let root = match &self.kernel {
            _ if invalid || m.is_zero() => Real::ZERO,
            Kernel::Digits(root, fraction) => root.model(&m.floor(*fraction)),
            Kernel::Cordic(vectoring, partner) => vectoring.vector_model(&m, partner).0 >> 1,
            Kernel::Approximation(kernel) => {
                kernel.model(exponent.rem_euclid(power.abs()), &significand.abs().modulo(0))
            }
        };
        let value = (root << (exponent.div_euclid(power.abs()) * power.signum())).negated_if(significand.is_negative());
        Outcome { outputs: vec![self.pack.model(&value, invalid)], invalid }
    }

    fn circuit(&self, inputs: &[Signal]) -> Outcome<Signal, Signal> {
        let (x, not_finite) = self.unpack.circuit("x", &inputs[0]);
        let (zero, is_nonzero) = (not_finite.circuit().constant(0), x.magnitude.bit(0));
        let invalid = not_finite | outside(self.radical, &x.negative, &!&is_nonzero);
        let (exponent, rest) = if self.radical == Radical::Cube {
            thirds(&x.exponent)
        } else {
            ((&x.exponent >> 1).floor(0), x.exponent.bit(0))
        };
        let m = rest.choose(&[0, 1, 2].map(|places| &x.magnitude << places)).named("radicand");
        let mut exponent = if self.radical == Radical::ReciprocalSquare { &zero - exponent } else { exponent };
        let magnitude = match &self.kernel {
            Kernel::Approximation(kernel) => {
                let (magnitude, more) = kernel.circuit(&rest, &x.magnitude.after_point());
                exponent = exponent + more;
                // A zero is outside the domain of the reciprocal.
                if self.radical == Radical::ReciprocalSquare { magnitude } else { magnitude.keep_if(&is_nonzero) }
            }
            Kernel::Digits(root, fraction) => root.circuit(&m.floor(*fraction)),
            Kernel::Cordic(vectoring, partner) => {
                let _nonzero = is_nonzero.assumed();
                (vectoring.vector(&m, &m.circuit().constant(partner.clone())).0 >> 1).keep_if(&is_nonzero)
            }
        };
        let negative = if self.radical == Radical::Cube { x.negative } else { zero };
        Outcome { outputs: vec![self.pack.circuit("y", &Scaled { negative, magnitude, exponent }, &invalid)], invalid }
    }
}
