//! Barker's equation D + D³/3 = M for a parabola: D = 2 sinh(asinh(3M/2)/3), from the cores of those two functions.

use super::{
    super::{Function, hyperbolic::SINHCOSH, inverse_hyperbolic::ASINH},
    KEPLER, signed, solver,
};
use crate::{
    dsl::Signal,
    error::Result,
    kernels::{ConstantProduct, Output},
    number::{Fixed, Interval, Real},
    plan::{Budget, Design, Knobs, Outcome, Space, precision},
    spec::{Request, RequestedPort, Signature},
};

pub(in super::super) static BARKER: Function = Function {
    signature: Signature {
        name: "barker",
        summary: "parabolic anomaly D, from M = D + D^3/3",
        inputs: &[signed::<6>("m")],
        outputs: &[signed::<4>("d")],
        methods: &["cordic", "table", "multipartite", "polynomial"],
        options: &[],
        ..KEPLER.signature
    },
    spaces,
    build,
    exact: |question| Some(vec![Some(solver::parabola(&question.inputs[0], question.bits))]),
};

/// cosh of a third of the angle is at most 1 + |D|/2, and |D|³ ≤ 3|M|.
fn largest_cosh(request: &Request) -> Real {
    Real::ONE + (request.inputs[0].format.range().magnitude() * Real::from(4)).cbrt(20).up()
}

fn spaces(request: &Request) -> Result<Vec<Space>> {
    let bits = precision(request, &largest_cosh(request), request.outputs[0].format)?.max(6);
    let whole = request.inputs[0].format.wires().top().max(0);
    let space = Space::new("cordic")
        .free("log_steps", 4..=bits + 12)
        .free("sinh_steps", 4..=bits + 12)
        .free("root_steps", 2..=(bits + whole) / 2 + 10);
    Ok(vec![space.free("fraction", bits..=bits + 24)])
}

struct Barker {
    asinh: Box<dyn Design>,
    third: ConstantProduct,
    sinh: Box<dyn Design>,
    /// The formats of the angle and of its third.
    angles: [Fixed; 2],
    output: Output,
}

/// A part of the whole as a design of its own, and its errors.
fn part(
    function: &Function,
    request: &Request,
    (name, formats): (&'static str, [Fixed; 2]),
    knobs: &[(&str, i32)],
) -> Option<(Box<dyn Design>, Budget)> {
    let port = |name: &'static str, format: Fixed| {
        vec![RequestedPort { name, format: format.into(), ..request.inputs[0].clone() }]
    };
    let inner = Request { inputs: port("x", formats[0]), outputs: port(name, formats[1]), ..request.clone() };
    let design = (function.build)(&inner, &Knobs::of(knobs))?;
    let errors = design.budgets().remove(0).times(&formats[1].ulp());
    Some((design, errors))
}

fn build(request: &Request, knobs: &Knobs) -> Option<Box<dyn Design>> {
    let (m, fraction, cosh) = (request.inputs[0].format.wires(), knobs.count("fraction", 6)?, largest_cosh(request));
    let argument = Fixed::holding(&m.range().map(|end| end + (end >> 1)), m.fraction + 1);
    // asinh x is below ln(2x + 1).
    let reach = Interval::symmetric(Real::from(argument.top().max(0) + 2));
    let angle = Fixed::holding(&reach, fraction);
    let third = ConstantProduct::new(&angle.range(), fraction, |bits| Real::ONE.divide(&Real::from(3), bits), fraction);
    let (angles, half) = (
        [angle, Fixed::holding(&third.range(), fraction)],
        Fixed::holding(&Interval::symmetric(cosh.clone()), fraction),
    );

    let fractions =
        ["fraction", "log_fraction", "x_fraction", "y_fraction", "angle_fraction"].map(|name| (name, fraction));
    let steps = [("steps", knobs.count("root_steps", 1)?), ("log_steps", knobs.count("log_steps", 1)?)];
    let (asinh, angle_errors) = part(&ASINH, request, ("y", [argument, angle]), &[&fractions[..], &steps].concat())?;
    let (sinh, errors) = part(
        &SINHCOSH,
        request,
        ("sinh", [angles[1], half]),
        &[&fractions[..], &[("steps", knobs.count("sinh_steps", 1)?)]].concat(),
    )?;
    let angle_error = angle_errors.total().over(&Real::from(3)) + third.error();
    (angle_error <= Real::pow2(-3)).then_some(())?;
    let errors = Budget::default()
        .with("error of the angle", angle_error * cosh * Real::new(5, 2))
        .with("error of sinh", errors.total());
    let output =
        Output::new(request.outputs[0].format.wires(), fraction - 1, &Real::ZERO, errors.times(&Real::from(2)));
    Some(Box::new(Barker { asinh, third, sinh, angles, output }))
}

impl Design for Barker {
    fn summary(&self) -> String {
        format!("asinh as {}; then sinh as {}", self.asinh.summary(), self.sinh.summary())
    }

    fn budgets(&self) -> Vec<Budget> {
        vec![self.output.budget()]
    }

    fn model(&self, inputs: &[Real]) -> Outcome<Real, bool> {
        let angle = self.asinh.model(&[&inputs[0] + (&inputs[0] >> 1)]).outputs.remove(0);
        Outcome::valid(vec![self.output.model(&(&self.sinh.model(&[self.third.model(&angle)]).outputs[0] << 1))])
    }

    fn circuit(&self, inputs: &[Signal]) -> Outcome<Signal, Signal> {
        let angle = self.asinh.circuit(&[(&inputs[0] + (&inputs[0] >> 1)).named("argument")]).outputs[0]
            .within(&self.angles[0].range());
        let third = self.third.circuit(&angle).total("third").within(&self.angles[1].range()).named("third");
        Outcome::always_valid(vec![self.output.circuit("d", &self.sinh.circuit(&[third]).outputs[0] << 1)])
    }
}
