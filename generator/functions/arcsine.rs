//! asin, and acos as a quarter turn less asin.

use super::{ANGLE, Exact, Function, Question};
use crate::{
    dsl::Signal,
    error::Result,
    kernels::{GUARD_BITS, Output, cordic::Arcsine},
    number::{Fixed, Real},
    plan::{Budget, Design, Knobs, Outcome, Space, precision},
    spec::{PortRule, Request, Signature},
};

pub(super) static ASIN: Function = Function {
    signature: Signature {
        name: "asin",
        summary: "arcsine",
        aliases: &[],
        inputs: &[PortRule { name: "x", default: |width, _| Fixed::signed(width, width as i32 - 2) }],
        outputs: &[ANGLE],
        floats: &[],
        methods: &["cordic", "table", "multipartite", "polynomial"],
        options: &["angle"],
    },
    spaces,
    build,
    exact,
};

pub(super) static ACOS: Function =
    Function { signature: Signature { name: "acos", summary: "arccosine", ..ASIN.signature }, ..ASIN };

fn is_acos(request: &Request) -> bool {
    request.spec.function == "acos"
}

fn exact(question: &Question) -> Option<Vec<Exact>> {
    let Question { request, bits, .. } = *question;
    let x = Some(&question.inputs[0]).filter(|x| x.abs() <= Real::ONE)?;
    let other = (Real::ONE - x.square()).sqrt(bits + 16);
    let radians = if is_acos(request) { other.atan2(x, bits + 16) } else { x.atan2(&other, bits + 16) };
    Some(vec![Some(request.angle.of_radians(&radians, bits + 16))])
}

fn spaces(request: &Request) -> Result<Vec<Space>> {
    let radian = request.angle.of_radians(&Real::ONE, GUARD_BITS);
    let bits = precision(request, &radian, request.outputs[0].format)?;
    let space = Space::new("cordic").free("pairs", 2..=bits + 10).free("fraction", 2 * bits..=2 * bits + 30);
    Ok(vec![space.free("angle_fraction", bits - radian.top()..=bits - radian.top() + 18)])
}

struct Inverse {
    kernel: Arcsine,
    /// A quarter turn for acos.
    start: Real,
    output: Output,
}

fn build(request: &Request, knobs: &Knobs) -> Option<Box<dyn Design>> {
    let (angle_fraction, format) = (knobs.fraction("angle_fraction")?, request.outputs[0].format.wires());
    let kernel = Arcsine::new(
        knobs.count("pairs", 2)?,
        knobs.count("fraction", 4)?,
        request.angle,
        angle_fraction,
        is_acos(request),
    )?;
    let exact_start =
        if is_acos(request) { request.angle.turn(angle_fraction.max(0) + GUARD_BITS) >> 2 } else { Real::ZERO };
    let start = exact_start.round(angle_fraction);
    let output = Output::new(format, angle_fraction, &(&start - exact_start), kernel.errors())
        .wrapping(request.angle.wraps(format));
    Some(Box::new(Inverse { kernel, start, output }))
}

impl Design for Inverse {
    fn summary(&self) -> String {
        self.kernel.summary()
    }

    fn budgets(&self) -> Vec<Budget> {
        vec![self.output.budget()]
    }

    fn model(&self, inputs: &[Real]) -> Outcome<Real, bool> {
        let invalid = inputs[0].abs() > Real::ONE;
        Outcome {
            outputs: vec![if invalid {
                Real::ZERO
            } else {
                self.output.model(&(&self.start + self.kernel.model(&inputs[0])))
            }],
            invalid,
        }
    }

    fn circuit(&self, inputs: &[Signal]) -> Outcome<Signal, Signal> {
        let x = &inputs[0];
        let invalid = ((x.circuit().constant(1) - x).with_role("margin").is_negative() | x.falls_below(0))
            .named("outside_domain");
        let angle = self.output.circuit("angle", self.kernel.circuit(x).plus_constant(&self.start));
        Outcome { outputs: vec![angle.keep_if(&!&invalid)], invalid }
    }
}
