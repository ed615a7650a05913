//! M = E - e sin E. M is reduced by 2π, and the steps start a right angle to its side of zero.

use super::{
    equation::{Results, StepsPlan, domain, space},
    reduced::Reduced,
    steps::{KeplerSteps, Orbits},
};
use crate::methods::prelude::*;

struct Ellipse {
    reduced: Reduced,
    prescale: ConstantProduct,
    right_angle: Real,
    steps: KeplerSteps,
    results: Results,
}

#[derive(Serialize, Deserialize)]
pub(crate) struct EllipsePlan(StepsPlan);

impl Plan for EllipsePlan {
    const NAME: &str = "ellipse";
    const OFFERS: &[Offer] = &[Offer::new(&[&KEPLER], &[Method::Cordic], Formats::Fixed)];

    fn spaces(request: &Request) -> Result<Vec<Space<Self>>> {
        Ok(vec![space(request, &Real::ONE)?.map(EllipsePlan)])
    }

    fn build(&self, request: &Request) -> Option<Box<dyn Design>> {
        let (fraction, [m, e], valid) =
            (self.0.fraction, [0, 1].map(|at| request.inputs[at].format.wires()), domain(request));
        let shifts = self.0.shifts(Coordinates::Circular)?;
        let reduced = Reduced::new(m, fraction, Some(&Real::pow2(-3)))?;
        let factor = |bits: i32| Real::ONE.divide(&Coordinates::Circular.gain(&shifts, bits), bits);
        let prescale = ConstantProduct::new(&valid, e.fraction, factor, fraction).in_multiplier(request.form.dsp);
        let orbits = Orbits {
            coordinates: Coordinates::Circular,
            critical: valid.high.clone(),
            least_anomaly: reduced.least.clone(),
            amplitude: valid.high,
            // A right angle, the reducer's slack, and a little for its rounding.
            distance: Real::new(7, 2),
            start_error: prescale.error() + Real::pow2(-fraction),
            anomaly_error: reduced.error(),
        };
        let steps = KeplerSteps::new(&orbits, shifts, fraction)?;
        let right_angle = (Real::pi(fraction + GUARD_BITS) >> 1).round(fraction);
        Some(Box::new(Ellipse {
            reduced,
            prescale,
            right_angle,
            results: Results::new(request, steps.errors(), fraction),
            steps,
        }))
    }
}

impl Design for Ellipse {
    fn summary(&self) -> String {
        format!("{}{}", self.reduced.summary(), self.steps.summary())
    }

    fn budgets(&self) -> Vec<Budget> {
        self.results.budgets()
    }

    fn model(&self, inputs: &[Real]) -> Outcome<Real, bool> {
        let (m, fraction) = (&inputs[0], self.results.fraction);
        self.results.model(&inputs[1], || {
            let near = self.reduced.model(m);
            let size = self.prescale.model(&inputs[1]);
            let y = if near.is_negative() { -size - Real::pow2(-fraction) } else { size };
            let w = &near - self.right_angle.negated_if(near.is_negative()) + &y;
            let [x, y] = self.steps.model([Real::ZERO, y], w);
            let y = if m.is_zero() { Real::ZERO } else { y };
            [m.floor(fraction) + &y, x, y]
        })
    }

    fn circuit(&self, inputs: &[Signal]) -> Outcome<Signal, Signal> {
        let (m, circuit, fraction) = (&inputs[0], inputs[0].circuit(), self.results.fraction);
        let near = self.reduced.circuit(m);
        let size =
            self.prescale.circuit(&inputs[1]).total("e_over_gain").within(&self.prescale.range()).named("e_over_gain");
        let y = size.complement_if(&near.is_negative(), fraction);
        let w = near
            .add_or_subtract(&circuit.constant(self.right_angle.clone()), &!near.is_negative())
            .named("m_less_start")
            + &y;
        let [x, y] = self.steps.circuit([circuit.constant(0), y], w);
        let y = y.keep_if(&!m.is_zero()).named("y");
        self.results.circuit(&inputs[1], [(m.floor(fraction) + &y).named("m_plus_y"), x, y])
    }
}
