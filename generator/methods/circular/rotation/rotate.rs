//! Rotates a vector by an angle.

use super::{
    mixed_radix::Constants,
    rotator::{Part, Rotator, RotatorPlan, TurnsPlan},
    start::quarter_turns,
};
use crate::{blocks::constants::half_bit, methods::prelude::*, spec::Gain};

struct Rotate {
    /// Divides x and y by the gain first, while they are narrow and the angle is being prepared.
    prescale: [ConstantProduct; 2],
    gain: Real,
    rotator: Rotator,
    outputs: Vec<Part>,
}

/// The length of the longest vector that the inputs make. As a part, a rotation may be promised a shorter x.
pub(crate) fn longest_vector(request: &Request) -> Real {
    let x = request.care.clone().unwrap_or_else(|| request.inputs[0].format.range());
    x.magnitude().hypot_up(&request.inputs[1].format.range().magnitude())
}

/// Whether x or y floats, on the way in or out.
pub(crate) fn has_floating_vector(request: &Request) -> bool {
    request.inputs[..2].iter().chain(&request.outputs).any(|port| port.format.is_floating())
}

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct RotatePlan(RotatorPlan);

impl Plan for RotatePlan {
    const NAME: &str = "rotate";
    const OFFERS: &[Offer] = &[Offer::new(&[&ROTATE], &[Method::Cordic, Method::Hybrid], Formats::FloatingAngle)];

    fn spaces(request: &Request) -> Result<Vec<Space<Self>>> {
        let length = longest_vector(request);
        let bits = request.precision_of_all(&length)?;
        let tail = (Rotator::may_have_tail(request) || request.method.is_some()).then_some((Method::Hybrid, true));
        let kinds = [(Method::Cordic, false)].into_iter().chain(tail);
        let binary = kinds.map(|(method, tail)| Rotator::space(request, method, &length, bits, tail));
        Ok(binary.chain(Rotator::mixed_spaces(request, &length, bits)).map(|space| space.map(RotatePlan)).collect())
    }

    fn build(&self, request: &Request) -> Option<Box<dyn Design>> {
        let rotator = Rotator::new(request, &self.0, TurnsPlan::default(), 2, true)?;
        let length = longest_vector(request);
        let bits = (rotator.fraction + length.top()).max(GUARD_BITS) + 2 * GUARD_BITS;
        let (gain, factor) = match request.gain {
            Gain::Raw => (rotator.gain(bits), Real::ONE),
            Gain::Unit => (Real::ONE, Real::ONE.divide(&rotator.gain(bits), bits)),
        };
        // The start may be low by up to a bit. Fitted tables that aim half a bit low put that room to use.
        let is_fitted = self.0.mixed_radix.is_some_and(|it| it.constants == Constants::Fitted)
            && request.gain == Gain::Unit
            && !request.form.dsp;
        let half_bit = half_bit(rotator.start_fraction);
        let prescale = [0, 1].map(|part| {
            let format = request.inputs[part].format.wires();
            let product =
                ConstantProduct::new(&format.range(), format.fraction, |_| factor.clone(), rotator.start_fraction);
            match is_fitted {
                true => product.offset_by_sign([-&half_bit, -&half_bit]).centred(true),
                false => product.in_multiplier(request.form.dsp),
            }
        });
        let start_error = prescale[0].error().max(prescale[1].error());
        let start_error = if is_fitted { (start_error - half_bit).max(Real::ZERO) } else { start_error };
        let rotator = rotator.of_vector((length * &gain).up(), start_error);
        Some(Box::new(Rotate { prescale, gain, outputs: rotator.outputs(request, ["x", "y"]), rotator }))
    }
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
        self.rotator.model(&self.outputs, &inputs[2], |quadrant| {
            quarter_turns::model(&vector, quadrant, self.rotator.start_fraction)
        })
    }

    fn circuit(&self, inputs: &[Signal]) -> Outcome<Signal, Signal> {
        let vector = [(0, "x_over_gain"), (1, "y_over_gain")].map(|(part, name)| {
            self.prescale[part].circuit(&inputs[part]).total(name).within(&self.prescale[part].range()).named(name)
        });
        let start = |quadrant: &Signal| quarter_turns::circuit(&vector, quadrant, self.rotator.start_fraction);
        self.rotator.circuit(&self.outputs, &inputs[2], start)
    }
}
