//! sinh, cosh and tanh. With |x| = (n + f) ln 2, e^|x| ± e^-|x| is 2^n (2^f ± 2^-f / 4^n), and one rotation gives both powers.

use super::{
    Exact, Function, Question,
    exp::{Exponent, exact_power},
    fractional,
};
use crate::{
    dsl::Signal,
    error::Result,
    kernels::{
        Output, Pack, Scaled,
        cordic::HyperbolicRotation,
        digits::Divider,
        factors::{Power, ln2},
    },
    number::{Fixed, Interval, Real},
    plan::{Budget, Design, Knobs, Outcome, Space, precision},
    spec::{PortRule, Request, Signature},
};

const fn result(name: &'static str) -> PortRule {
    PortRule { name, default: |width, _| Fixed::signed(width, width as i32 - 6) }
}

const INPUT: PortRule = PortRule { name: "x", default: |width, _| Fixed::signed(width, width as i32 - 3) };

pub(super) static SINHCOSH: Function = Function {
    signature: Signature {
        name: "sinhcosh",
        summary: "hyperbolic sine and cosine",
        aliases: &[("sinh", "sinh"), ("cosh", "cosh")],
        inputs: &[INPUT],
        outputs: &[result("sinh"), result("cosh")],
        floats: &[],
        methods: &["cordic", "table", "multipartite", "polynomial"],
        options: &[],
    },
    spaces,
    build,
    exact,
};

pub(super) static TANH: Function = Function {
    signature: Signature {
        name: "tanh",
        summary: "hyperbolic tangent",
        aliases: &[],
        outputs: &[fractional("y")],
        ..SINHCOSH.signature
    },
    ..SINHCOSH
};

fn per_octave(bits: i32) -> Real {
    Real::ONE.divide(&ln2(bits), bits)
}

/// e^x and e^-x.
fn exponentials(x: &Real, bits: i32) -> [Real; 2] {
    let t = x * per_octave(bits + 32);
    [exact_power(&t, bits), exact_power(&-t, bits)]
}

fn exact(question: &Question) -> Option<Vec<Exact>> {
    let [rising, falling] = exponentials(&question.inputs[0], question.bits);
    let (sinh, cosh) = ((&rising - &falling) >> 1, (rising + falling) >> 1);
    question.each_output(|name| {
        Some(match name {
            "sinh" => sinh.clone(),
            "cosh" => cosh.clone(),
            _ => sinh.divide(&cosh, question.bits),
        })
    })
}

/// What the errors are set against: 1 for tanh, and otherwise the largest cosh that does not saturate the output.
fn size(request: &Request, name: &str, format: Fixed) -> Real {
    let [rising, _] = exponentials(&request.inputs[0].format.range().magnitude(), 32);
    if name == "y" { Real::ONE } else { rising.min(Real::pow2(format.top())) + Real::ONE }
}

fn spaces(request: &Request) -> Result<Vec<Space>> {
    let needed = request
        .outputs
        .iter()
        .map(|port| precision(request, &size(request, port.name, port.format.wires()), port.format));
    let bits = needed.collect::<Result<Vec<_>>>()?.into_iter().fold(4, i32::max);
    let space = Space::new("cordic")
        .using(request)
        .free("steps", 1..=bits + 10)
        .free("fraction", bits..=bits + 18)
        .free("angle_fraction", bits..=bits + 18);
    Ok(vec![if request.output("y").is_some() { space.free("quotient_fraction", bits - 2..=bits + 8) } else { space }])
}

enum Finish {
    Sinh(Pack),
    Cosh(Pack),
    Tanh(Divider, Output),
}

struct Hyperbolic {
    exponent: Exponent,
    rotation: HyperbolicRotation,
    fraction: i32,
    angle_fraction: i32,
    outputs: Vec<Finish>,
}

fn build(request: &Request, knobs: &Knobs) -> Option<Box<dyn Design>> {
    let (fraction, angle_fraction) = (knobs.count("fraction", 4)?, knobs.count("angle_fraction", 4)?);
    let rotation = HyperbolicRotation::new(knobs.count("steps", 1)?, fraction, angle_fraction);
    // Beyond this sinh and cosh saturate, and tanh has no bit left to change.
    let limit = request
        .outputs
        .iter()
        .map(|port| if port.name == "y" { fraction / 2 } else { port.format.wires().top() })
        .fold(0, i32::max)
        + 3;
    let exponent =
        Exponent::new(request.inputs[0].format, per_octave, limit, angle_fraction, knobs.is_set("multipliers"));
    // Relative to 2^n (2^f + 2^-f / 4^n) / 2, which is cosh x: both powers err, and so does cutting the second short.
    let errors =
        rotation.errors().with("argument reduction", &exponent.error + Real::pow2(-angle_fraction)).compounded()?;
    let errors = errors.times(&Real::from(2)).with("rounding in steps", Real::pow2(-fraction));
    (errors.total() <= Real::pow2(-3)).then_some(())?;

    let finish = |name: &str, format: Fixed| {
        // The magnitude of sinh is over 1/4 once n is 1, and at the edge of the format cosh is at most 1 more than sinh.
        let pack = || {
            Pack::of_size(
                format,
                Real::pow2(-2).min(Real::pow2(format.top() - 1)),
                &errors.times(&size(request, name, format)),
            )
        };
        Some(match name {
            "sinh" => Finish::Sinh(pack()),
            "cosh" => Finish::Cosh(pack()),
            _ => {
                let divider = Divider::new(0, knobs.count("quotient_fraction", 0)?, true);
                let errors = errors.times(&Real::new(5, 1)).with("argument reduction", Real::pow2(-fraction));
                let output = Output::of_signed_floor(format, divider.fraction(), errors);
                Finish::Tanh(divider, output)
            }
        })
    };
    let outputs = request.outputs.iter().map(|port| finish(port.name, port.format.wires())).collect::<Option<_>>()?;
    Some(Box::new(Hyperbolic { exponent, rotation, fraction, angle_fraction, outputs }))
}

impl Design for Hyperbolic {
    fn summary(&self) -> String {
        match &self.outputs[0] {
            Finish::Tanh(divider, _) => format!("{}, then {}", self.rotation.summary(), divider.summary()),
            _ => format!("a power of two split off, {}", self.rotation.summary()),
        }
    }

    fn budgets(&self) -> Vec<Budget> {
        let budget = |finish: &Finish| match finish {
            Finish::Sinh(pack) | Finish::Cosh(pack) => pack.budget(),
            Finish::Tanh(_, output) => output.budget(),
        };
        self.outputs.iter().map(budget).collect()
    }

    fn model(&self, inputs: &[Real]) -> Outcome<Real, bool> {
        let t = self.exponent.model(&inputs[0]).0.floor(self.angle_fraction);
        let (negative, t) = (t.is_negative(), if t.is_negative() { -t - Real::pow2(-self.angle_fraction) } else { t });
        let n = t.clone().min(Real::from(4095)).to_i32();
        let [rising, falling] = self.rotation.pair_model(&t.modulo(0));
        let falling = (falling >> (2 * n)).floor(self.fraction);
        let (difference, sum) = ((&rising - &falling).max(Real::ZERO), rising + falling);
        let output = |finish: &Finish| match finish {
            Finish::Sinh(pack) => pack.model(&(&difference << (n - 1)).negated_if(negative), false),
            Finish::Cosh(pack) => pack.model(&(&sum << (n - 1)), false),
            Finish::Tanh(divider, output) => output.signed_model(&divider.model(&difference, &sum), negative),
        };
        Outcome::valid(self.outputs.iter().map(output).collect())
    }

    fn circuit(&self, inputs: &[Signal]) -> Outcome<Signal, Signal> {
        let (t, zero) = (self.exponent.circuit(&inputs[0]).0, inputs[0].circuit().constant(0));
        let (negative, t) = (t.is_negative(), t.complemented_abs(self.angle_fraction).named("exponent_size"));
        let n = t.saturate(Fixed::unsigned(12, 0));
        let [rising, falling] = self.rotation.pair(&t.after_point());
        let reach = Fixed::holding(&Interval::new(0, self.fraction / 2 + 1), 0);
        let falling = falling.shift_right_by(&n.saturate(reach), 2).floor(self.fraction).named("falling_scaled");
        let (difference, sum) =
            ((&rising - &falling).named("difference").at_least_zero(), (rising + falling).named("sum"));
        let scaled = |negative: &Signal, magnitude: &Signal| Scaled {
            negative: negative.clone(),
            magnitude: magnitude >> 1,
            exponent: n.clone(),
        };
        let output = |finish: &Finish| match finish {
            Finish::Sinh(pack) => pack.circuit("sinh", &scaled(&negative, &difference), &zero),
            Finish::Cosh(pack) => pack.circuit("cosh", &scaled(&zero, &sum), &zero),
            Finish::Tanh(divider, output) => output.signed_circuit("y", &divider.circuit(&difference, &sum), &negative),
        };
        Outcome::always_valid(self.outputs.iter().map(output).collect())
    }
}
