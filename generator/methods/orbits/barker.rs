//! Barker's equation D + D³/3 = M for a parabola: D = 2 sinh(asinh(3M/2)/3), from the cores of those two functions.

use crate::methods::{
    exponential::{hyperbolic::HyperbolicPlan, inverse_hyperbolic::InversePlan},
    prelude::*,
};

/// cosh of a third of the angle is at most 1 + |D|/2, and |D|³ ≤ 3|M|.
fn largest_cosh(request: &Request) -> Real {
    Real::ONE + (request.inputs[0].format.range().magnitude() * Real::from(4)).cbrt(20).up()
}

struct Barker {
    asinh: Box<dyn Design>,
    third: ConstantProduct,
    sinh: Box<dyn Design>,
    /// The formats of the angle and of its third.
    angles: [Fixed; 2],
    output: Output,
}

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct BarkerPlan {
    log_steps: i32,
    sinh_steps: i32,
    root_steps: i32,
    fraction: i32,
}

impl Plan for BarkerPlan {
    const NAME: &str = "barker";
    const OFFERS: &[Offer] = &[Offer::new(&[&BARKER], &[Method::Cordic], Formats::Fixed)];

    fn spaces(request: &Request) -> Result<Vec<Space<Self>>> {
        let bits = request.precision(&largest_cosh(request), request.outputs[0].format)?.max(6);
        let whole = request.inputs[0].format.wires().top().max(0);
        Ok(vec![Space::new(
            Method::Cordic,
            [4..=bits + 12, 4..=bits + 12, 2..=(bits + whole) / 2 + 10, bits..=bits + 24],
            |[log_steps, sinh_steps, root_steps, fraction]| BarkerPlan { log_steps, sinh_steps, root_steps, fraction },
        )])
    }

    fn build(&self, request: &Request) -> Option<Box<dyn Design>> {
        require(self.fraction >= 6)?;
        let (m, fraction, cosh) = (request.inputs[0].format.wires(), self.fraction, largest_cosh(request));
        let argument = Fixed::holding(&m.range().map(|end| end + (end >> 1)), m.fraction + 1);
        // asinh x is below ln(2x + 1).
        let reach = Interval::symmetric(Real::from(argument.top().max(0) + 2));
        let angle = Fixed::holding(&reach, fraction);
        let third =
            ConstantProduct::new(&angle.range(), fraction, |bits| Real::ONE.divide(&Real::from(3), bits), fraction);
        let (angles, half) = (
            [angle, Fixed::holding(&third.range(), fraction)],
            Fixed::holding(&Interval::symmetric(cosh.clone()), fraction),
        );

        let part = |function, name, [x, y]: [Fixed; 2]| {
            let mut part = request.part(function, &[x.into()], &[(name, y.into())]);
            // Its one product with a constant is too short to be worth a hard multiplier.
            part.form.dsp = false;
            part
        };
        let (log_steps, root_steps, [log_fraction, x_fraction, y_fraction]) =
            (self.log_steps, self.root_steps, [fraction; 3]);
        let asinh =
            InversePlan { log_steps, fraction, log_fraction, deferred: false, root_steps, x_fraction, y_fraction };
        let sinh = HyperbolicPlan { steps: self.sinh_steps, fraction, angle_fraction: fraction, quotient_fraction: 0 };
        let (asinh, sinh) = (
            asinh.build(&part(&ASINH, "y", [argument, angle]))?,
            sinh.build(&part(&SINHCOSH, "sinh", [angles[1], half]))?,
        );
        let [angle_errors, errors] = [&asinh, &sinh].map(|design| design.budgets()[0].times(&Real::pow2(-fraction)));
        let angle_error = angle_errors.total().div_ceil(&Real::from(3)) + third.error();
        (angle_error <= Real::pow2(-3)).then_some(())?;
        let errors = Budget::default()
            .with("error of the angle", angle_error * cosh * Real::new(5, 2))
            .with("error of sinh", errors.total());
        let output = Output::of_port(&request.outputs[0], fraction - 1, &Real::ZERO, errors.times(&Real::from(2)));
        Some(Box::new(Barker { asinh, third, sinh, angles, output }))
    }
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
