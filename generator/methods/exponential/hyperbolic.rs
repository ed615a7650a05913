//! sinh, cosh and tanh. With |x| = (n + f) ln 2, e^|x| ± e^-|x| is 2^n (2^f ± 2^-f / 4^n), and one rotation gives both powers.

use super::{base::exact_power, cordic::HyperbolicRotation, exp::Exponent, kernel::Power};
use crate::{blocks::constants::log2_e, methods::prelude::*};

/// What the errors are set against: 1 for tanh, and otherwise the largest cosh that does not saturate the output.
fn size(request: &Request, name: &str, format: Fixed) -> Real {
    let rising = exact_power(&(request.inputs[0].format.range().magnitude() * log2_e(64)), 32);
    if name == "y" { Real::ONE } else { rising.min(Real::pow2(format.top())) + Real::ONE }
}

enum Part {
    Sinh(Pack),
    Cosh(Pack),
    Tanh(Divider, Output),
}

struct Hyperbolic {
    exponent: Exponent,
    rotation: HyperbolicRotation,
    fraction: i32,
    angle_fraction: i32,
    outputs: Vec<Part>,
}

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct HyperbolicPlan {
    pub steps: i32,
    pub fraction: i32,
    pub angle_fraction: i32,
    /// Of tanh.
    pub quotient_fraction: i32,
}

impl Plan for HyperbolicPlan {
    const NAME: &str = "hyperbolic";
    const OFFERS: &[Offer] = &[Offer::new(&[&SINHCOSH, &TANH], &[Method::Cordic], Formats::Fixed)];

    fn spaces(request: &Request) -> Result<Vec<Space<Self>>> {
        let needed = request
            .outputs
            .iter()
            .map(|port| request.precision(&size(request, port.name, port.format.wires()), port.format));
        let bits = needed.collect::<Result<Vec<_>>>()?.into_iter().fold(4, i32::max);
        let quotient = if request.is(&TANH) { bits - 2..=bits + 8 } else { 0..=0 };
        Ok(vec![Space::new(
            Method::Cordic,
            [1..=bits + 10, bits..=bits + 18, bits..=bits + 18, quotient],
            |[steps, fraction, angle_fraction, quotient_fraction]| HyperbolicPlan {
                steps,
                fraction,
                angle_fraction,
                quotient_fraction,
            },
        )])
    }

    fn build(&self, request: &Request) -> Option<Box<dyn Design>> {
        require(self.fraction >= 4 && self.angle_fraction >= 4 && self.steps >= 1 && self.quotient_fraction >= 0)?;
        let (fraction, angle_fraction) = (self.fraction, self.angle_fraction);
        let rotation = HyperbolicRotation::new(self.steps, fraction, angle_fraction);
        // Beyond this sinh and cosh saturate, and tanh has no bit left to change.
        let limit = request
            .outputs
            .iter()
            .map(|port| if port.name == "y" { fraction / 2 } else { port.format.wires().top() })
            .fold(0, i32::max)
            + 3;
        let exponent = Exponent::new(request.inputs[0].format, log2_e, limit, angle_fraction, request.form.dsp);
        // Relative to 2^n (2^f + 2^-f / 4^n) / 2, which is cosh x: both powers err, and so does cutting the second short.
        let errors =
            rotation.errors().with("argument reduction", &exponent.error + Real::pow2(-angle_fraction)).compounded()?;
        let errors = errors.times(&Real::from(2)).with("rounding in steps", Real::pow2(-fraction));
        (errors.total() <= Real::pow2(-3)).then_some(())?;

        let part = |name: &str, format: Fixed| {
            // The magnitude of sinh is over 1/4 once n is 1, and at the edge of the format cosh is at most 1 more than sinh.
            let pack = || {
                Pack::of_size(
                    format,
                    Real::pow2(-2).min(Real::pow2(format.top() - 1)),
                    &errors.times(&size(request, name, format)),
                )
            };
            Some(match name {
                "sinh" => Part::Sinh(pack()),
                "cosh" => Part::Cosh(pack()),
                _ => {
                    let divider = Divider::new(0, self.quotient_fraction, true);
                    let errors = errors.times(&Real::new(5, 1)).with("argument reduction", Real::pow2(-fraction));
                    let output = Output::of_signed_floor(format, divider.fraction(), errors);
                    Part::Tanh(divider, output)
                }
            })
        };
        let outputs = request.outputs.iter().map(|port| part(port.name, port.format.wires())).collect::<Option<_>>()?;
        Some(Box::new(Hyperbolic { exponent, rotation, fraction, angle_fraction, outputs }))
    }
}

impl Design for Hyperbolic {
    fn summary(&self) -> String {
        match &self.outputs[0] {
            Part::Tanh(divider, _) => format!("{}, then {}", self.rotation.summary(), divider.summary()),
            _ => format!("a power of two split off, {}", self.rotation.summary()),
        }
    }

    fn budgets(&self) -> Vec<Budget> {
        let budget = |part: &Part| match part {
            Part::Sinh(pack) | Part::Cosh(pack) => pack.budget(),
            Part::Tanh(_, output) => output.budget(),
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
        let output = |part: &Part| match part {
            Part::Sinh(pack) => pack.model(&(&difference << (n - 1)).negated_if(negative), false),
            Part::Cosh(pack) => pack.model(&(&sum << (n - 1)), false),
            Part::Tanh(divider, output) => output.signed_model(&divider.model(&difference, &sum), negative),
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
        let output = |part: &Part| match part {
            Part::Sinh(pack) => pack.circuit("sinh", &scaled(&negative, &difference), &zero),
            Part::Cosh(pack) => pack.circuit("cosh", &scaled(&zero, &sum), &zero),
            Part::Tanh(divider, output) => output.signed_circuit("y", &divider.circuit(&difference, &sum), &negative),
        };
        Outcome::always_valid(self.outputs.iter().map(output).collect())
    }
}
