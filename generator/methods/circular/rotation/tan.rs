//! The tangent: a vector at the angle, and the ratio of its parts. The sign comes from the reduced angle itself,
//! which is exact enough to tell on which side of a pole the input lies.

use super::{
    rotator::{Rotator, RotatorPlan, TurnsPlan},
    start::StartTable,
};
use crate::methods::{
    circular::pseudo_division::steps::PseudoRotation,
    prelude::*,
    reduction::{
        closest::{least_distance, pole_distance, tangent_slope},
        phase::Phase,
    },
};

enum Vector {
    Cordic(Box<Rotator>, StartTable),
    Pseudo(Box<Phase>, Box<PseudoRotation>),
}

struct Tan {
    vector: Vector,
    fraction: i32,
    phase_fraction: i32,
    /// A phase within 2^this of a pole is one. In radians none is.
    pole: Option<i32>,
    divider: Divider,
    output: Output,
}

impl Vector {
    fn phase(&self) -> &Phase {
        match self {
            Vector::Cordic(rotator, _) => &rotator.phase,
            Vector::Pseudo(phase, _) => phase,
        }
    }
}

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct TanPlan {
    vector: VectorPlan,
    phase_fraction: i32,
    quotient_fraction: i32,
}

#[derive(Clone, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum VectorPlan {
    Cordic(RotatorPlan),
    PseudoDivision { steps: i32, fraction: i32, angle_fraction: i32 },
}

impl Plan for TanPlan {
    const NAME: &str = "tan";
    const OFFERS: &[Offer] = &[Offer::new(&[&TAN], &[Method::Cordic, Method::PseudoDivision], Formats::Fixed)];

    fn spaces(request: &Request) -> Result<Vec<Space<Self>>> {
        let format = request.outputs[0].format;
        let bits = request.precision(&tangent_slope(request), format)?.max(4);
        let (phase, enough) = (bits.max(2 - least_distance(request, None).top()), format.wires().fraction + 1);
        let sizes = [phase..=phase + 18, enough.min(bits - tangent_slope(request).top()) - 2..=enough];
        let sized = |space: Space<VectorPlan>| {
            space.and(sizes.clone(), |vector, [phase_fraction, quotient_fraction]| TanPlan {
                vector,
                phase_fraction,
                quotient_fraction,
            })
        };
        let pseudo = Space::new(
            Method::PseudoDivision,
            [1..=bits / 3 + 8, bits..=bits + 16, bits..=bits + 18],
            |[steps, fraction, angle_fraction]| VectorPlan::PseudoDivision { steps, fraction, angle_fraction },
        );
        Ok(vec![
            sized(Rotator::space(request, Method::Cordic, &Real::ONE, bits, false).map(VectorPlan::Cordic)),
            sized(pseudo),
        ])
    }

    fn build(&self, request: &Request) -> Option<Box<dyn Design>> {
        let (VectorPlan::Cordic(RotatorPlan { fraction, .. }) | VectorPlan::PseudoDivision { fraction, .. }) =
            self.vector;
        let (phase_fraction, turn) = (self.phase_fraction, AngleUnit::Radians.turn(64));
        require(fraction >= 2 && phase_fraction >= 4)?;
        let (vector, errors) = match self.vector {
            VectorPlan::PseudoDivision { steps, angle_fraction, .. } => {
                require(steps >= 1 && angle_fraction >= 4)?;
                let phase =
                    Phase::new(request.inputs[0].format, false, request.angle.in_turns(), 0, phase_fraction, 0, false);
                let rotation = PseudoRotation::new(steps, fraction, angle_fraction);
                let errors =
                    rotation.errors().with("angle reduction", (phase.error() + Real::pow2(-phase_fraction)) * &turn);
                (Vector::Pseudo(Box::new(phase), Box::new(rotation)), errors)
            }
            VectorPlan::Cordic(ref plan) => {
                let rotator = Rotator::new(request, plan, TurnsPlan::new(phase_fraction), 2, false)?;
                let start = rotator.start_table(2, |_| Real::ONE);
                // Errors in both parts of a unit vector turn it by at most √2 times as much, to first order.
                let (errors, bias) = rotator.errors();
                (
                    Vector::Cordic(Box::new(rotator), start),
                    errors.with("start vector", bias.abs()).times(&Real::new(23, 4)),
                )
            }
        };
        // Complementing moves each part by a bit. Near a zero the sign may be wrong, by twice the phase's error.
        let phase_error = vector.phase().error();
        let errors = errors
            .with("complement", Real::new(3, fraction + 1))
            .with("angle reduction", (&phase_error * turn) << 1)
            .compounded()?;
        let pole = pole_distance(request);
        (phase_error < Real::pow2(pole)).then_some(())?;

        let format = request.outputs[0].format.wires();
        let divider =
            Divider::new(format.top(), self.quotient_fraction, matches!(vector, Vector::Cordic(..))).saturating();
        let output = Output::of_signed_floor(format, divider.fraction(), errors.times(&tangent_slope(request)));
        Some(Box::new(Tan {
            vector,
            fraction,
            phase_fraction,
            pole: request.angle.per_turn().map(|_| pole.min(-3)),
            divider,
            output,
        }))
    }
}

impl Design for Tan {
    fn summary(&self) -> String {
        let vector = match &self.vector {
            Vector::Cordic(rotator, _) => rotator.summary(),
            Vector::Pseudo(_, rotation) => rotation.summary(),
        };
        format!("{vector}, then {}", self.divider.summary())
    }

    fn budgets(&self) -> Vec<Budget> {
        vec![self.output.budget()]
    }

    fn model(&self, inputs: &[Real]) -> Outcome<Real, bool> {
        let size = |value: Real, fraction: i32| {
            if value.is_negative() { -value.floor(fraction) - Real::pow2(-fraction) } else { value.floor(fraction) }
        };
        let phase = self.vector.phase().model(&inputs[0]).phase;
        let (folded, from_pole) = (phase.signed_modulo(-2), (&phase - Real::pow2(-2)).signed_modulo(-2));
        let invalid = self.pole.is_some_and(|pole| from_pole.signed_modulo(pole) == from_pole);
        let [x, y] = match &self.vector {
            Vector::Cordic(rotator, start) => rotator.vector_model(&phase, |sector| start.model(sector)),
            Vector::Pseudo(_, rotation) => rotation.model(&size(folded.clone(), self.phase_fraction)),
        }
        .map(|part| size(part, self.fraction));
        Outcome {
            outputs: vec![if invalid {
                Real::ZERO
            } else {
                self.output.signed_model(&self.divider.model(&y, &x), folded.is_negative())
            }],
            invalid,
        }
    }

    fn circuit(&self, inputs: &[Signal]) -> Outcome<Signal, Signal> {
        let (circuit, phase) = (inputs[0].circuit(), self.vector.phase().circuit("turns", &inputs[0]).phase);
        let fraction = phase.format().fraction.max(2);
        let half_turn = Fixed::signed(fraction as usize - 1, fraction);
        let (folded, from_pole) = (phase.wrap(half_turn), (&phase - circuit.constant(Real::pow2(-2))).wrap(half_turn));
        let invalid = self.pole.map_or(circuit.constant(0), |pole| from_pole.fits(pole).named("at_pole"));
        let [x, y] = match &self.vector {
            Vector::Cordic(rotator, start) => {
                rotator.vector_circuit(&phase, |sector| start.circuit(sector)).map(|part| part.total("part"))
            }
            Vector::Pseudo(_, rotation) => {
                rotation.circuit(&folded.complemented_abs(self.phase_fraction).named("angle_size"))
            }
        };
        let [x, y] =
            [(x, "x_size"), (y, "y_size")].map(|(part, name)| part.complemented_abs(self.fraction).named(name));
        let output = self.output.signed_circuit("y", &self.divider.circuit(&y, &x), &folded.is_negative());
        Outcome { outputs: vec![output.keep_if(&!&invalid)], invalid }
    }
}
