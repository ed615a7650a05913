//! Rotates a vector by an angle.

use super::{
    ANGLE, Exact, Function, Question, fractional, longest_vector,
    rotator::{Part, Rotator},
};
use crate::{
    dsl::Signal,
    error::Result,
    kernels::{ConstantProduct, GUARD_BITS, cordic::quarter_turns},
    number::{Fixed, Real},
    plan::{Budget, Design, Knobs, Outcome, Space},
    spec::{Gain, PortRule, Request, Signature},
};

/// A corner of the input square turns to √2, so results take one more integer bit.
const fn result(name: &'static str) -> PortRule {
    PortRule { name, default: |width, _| Fixed::signed(width, width as i32 - 2) }
}

pub(super) static ROTATE: Function = Function {
    signature: Signature {
        name: "rotate",
        summary: "a vector turned anticlockwise by any angle",
        aliases: &[],
        inputs: &[fractional("x"), fractional("y"), ANGLE],
        outputs: &[result("x"), result("y")],
        floats: &["angle"],
        methods: &["cordic", "hybrid"],
        options: &["angle", "gain", "serial"],
    },
    spaces,
    build,
    exact,
};

fn exact(question: &Question) -> Option<Vec<Exact>> {
    let [x, y, angle] = question.inputs else { return None };
    let (cos, sin) = angle.cos_sin(question.request.angle.per_turn(), question.bits);
    question
        .each_output(|name| Some(question.gain * if name == "x" { x * &cos - y * &sin } else { x * &sin + y * &cos }))
}

fn spaces(request: &Request) -> Result<Vec<Space>> {
    let length = longest_vector(request);
    let bits = Rotator::precision(request, &length)?.expect("an output");
    let mut spaces = vec![Rotator::space(request, "cordic", &length, bits, false)];
    if Rotator::may_have_tail(request) || request.method == Some("hybrid") {
        spaces.push(Rotator::space(request, "hybrid", &length, bits, true));
    }
    Ok(spaces)
}

struct Rotate {
    /// Divides x and y by the gain first, while they are narrow and the angle is being prepared.
    prescale: [ConstantProduct; 2],
    gain: Real,
    rotator: Rotator,
    outputs: Vec<Part>,
}

fn build(request: &Request, knobs: &Knobs) -> Option<Box<dyn Design>> {
    let rotator = Rotator::new(request, knobs, 2, true)?;
    let length = longest_vector(request);
    let bits = (rotator.fraction + length.top()).max(GUARD_BITS) + 2 * GUARD_BITS;
    let (gain, factor) = match request.gain {
        Gain::Raw => (rotator.gain(bits), Real::ONE),
        Gain::Unit => (Real::ONE, Real::ONE.divide(&rotator.gain(bits), bits)),
    };
    let prescale = [0, 1].map(|part| {
        let format = request.inputs[part].format.wires();
        ConstantProduct::new(&format.range(), format.fraction, |_| factor.clone(), rotator.fraction)
            .in_multiplier(knobs.is_set("multipliers"))
    });
    let start_error = prescale[0].error().max(prescale[1].error());
    let rotator = rotator.of_vector((length * &gain).up(), start_error);
    Some(Box::new(Rotate { prescale, gain, outputs: rotator.outputs(request, ["x", "y"]), rotator }))
}

impl Design for Rotate {
    fn summary(&self) -> String {
        format!("a turn by right angles, {}", self.rotator.summary())
    }

    fn budgets(&self) -> Vec<Budget> {
        self.outputs.iter().map(|(.., output)| output.budget()).collect()
    }

    fn gain(&self) -> Real {
        self.gain.clone()
    }

    fn model(&self, inputs: &[Real]) -> Outcome<Real, bool> {
        let vector = [0, 1].map(|part| self.prescale[part].model(&inputs[part]));
        self.rotator
            .model(&self.outputs, &inputs[2], |quadrant| quarter_turns::model(&vector, quadrant, self.rotator.fraction))
    }

    fn circuit(&self, inputs: &[Signal]) -> Outcome<Signal, Signal> {
        let vector = [(0, "x_over_gain"), (1, "y_over_gain")].map(|(part, name)| {
            self.prescale[part].circuit(&inputs[part]).total(name).within(&self.prescale[part].range()).named(name)
        });
        let start = |quadrant: &Signal| quarter_turns::circuit(&vector, quadrant, self.rotator.fraction);
        self.rotator.circuit(&self.outputs, &inputs[2], start)
    }
}
