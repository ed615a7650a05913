//! Sine and cosine from one parabola (Muller, 2020). With x the quarter turns from the middle of a quadrant, they are
//! 3/4 - x² ± x.

use crate::methods::{
    circular::{
        rotation::rotator::TurnsPlan,
        sincos::curves::{phase, phase_fractions, quadrant_flags},
    },
    prelude::*,
    reduction::phase::Phase,
};

/// The parabola's own error, 0.05601. A test proves it.
fn formula_error() -> Real {
    Real::new(3671, 16)
}

struct Parabolic {
    phase: Phase,
    x: Fixed,
    squarer: Multiplier,
    outputs: Vec<(&'static str, Output)>,
}

/// The sine in the first quadrant. The cosine is this for -x.
fn parabola(x: &Real, square: &Real) -> Real {
    Real::new(3, 2) - square + x
}

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct ParabolicPlan {
    fraction: i32,
    square_fraction: i32,
    phase_fraction: i32,
}

impl Plan for ParabolicPlan {
    const NAME: &str = "parabola";
    const OFFERS: &[Offer] = &[Offer::new(&[&SINCOS], &[Method::Parabolic], Formats::FloatingAngle)];

    fn spaces(request: &Request) -> Result<Vec<Space<Self>>> {
        let plan = |[fraction, square_fraction, phase_fraction]: [i32; 3]| ParabolicPlan {
            fraction,
            square_fraction,
            phase_fraction,
        };
        Ok(vec![Space::new(Method::Parabolic, [2..=20, 2..=24, phase_fractions(request)], plan)])
    }

    fn build(&self, request: &Request) -> Option<Box<dyn Design>> {
        require(self.fraction >= 2 && self.square_fraction >= 2)?;
        let (phase, errors) = phase(request, TurnsPlan::new(self.phase_fraction), request.form.dsp)?;
        let (bits, fraction) = (self.fraction, self.square_fraction);
        let x = Fixed::signed(bits as usize, bits);
        let squarer = Multiplier::new(x, fraction, request.form.dsp);
        // The sine grows by at most π/2 in a quarter turn.
        let unread = (x.ulp() - Real::pow2(2 - phase.fraction())).max(Real::ZERO) * Real::new(51, 5);
        let errors = errors
            .with("angle reduction", phase.raised_angle())
            .with("parabola", formula_error())
            .with("argument bits not read", unread)
            .with("truncated square", squarer.error());
        let output = |format| Output::new(format, bits.max(fraction), &Real::ZERO, errors.clone());
        let outputs = request.outputs.iter().map(|port| (port.name, output(port.format.wires()))).collect();
        Some(Box::new(Parabolic { phase, x, squarer, outputs }))
    }
}

impl Design for Parabolic {
    fn summary(&self) -> String {
        format!("one parabola, squared by {}", self.squarer.summary())
    }

    fn budgets(&self) -> Vec<Budget> {
        self.outputs.iter().map(|(_, output)| output.budget()).collect()
    }

    fn model(&self, inputs: &[Real]) -> Outcome<Real, bool> {
        let reduced = self.phase.model(&inputs[0]);
        let x = (&reduced.phase << 2).modulo(0).floor(self.x.fraction) - Real::pow2(-1);
        let output = |(name, output): &(&str, Output)| {
            let quadrant = (&reduced.phase << 2).to_i32() + i32::from(*name == "cos");
            let size = parabola(&x.negated_if(quadrant % 2 == 1), &self.squarer.model(&x, &x));
            output.model(&size.negated_if(quadrant & 2 != 0))
        };
        Outcome { outputs: self.outputs.iter().map(output).collect(), invalid: reduced.invalid }
    }

    fn circuit(&self, inputs: &[Signal]) -> Outcome<Signal, Signal> {
        let (reduced, circuit) = (self.phase.circuit("turns", &inputs[0]), inputs[0].circuit());
        let x =
            ((&reduced.phase << 2).after_point().floor(self.x.fraction) - circuit.constant(Real::pow2(-1))).named("x");
        let even = (circuit.constant(Real::new(3, 2)) - self.squarer.circuit("square", &x, &x)).named("even_part");
        let output = |(name, output): &(&str, Output)| {
            let (falls, negative) = quadrant_flags(&reduced.phase, name);
            output.mirrored_circuit(name, &even.add_or_subtract(&x, &falls), &negative, &Real::ZERO)
        };
        Outcome { outputs: self.outputs.iter().map(output).collect(), invalid: reduced.invalid.clone() }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::f64::consts::{FRAC_2_PI, FRAC_PI_2};

    /// The largest errors of the sine and the cosine, with `k` quarter turns to a radian. Their second derivative is
    /// under 2, so they rise by less than 1e-7 between points.
    fn errors(k: f64) -> [f64; 2] {
        let error = |angle: f64, sign: f64, exact: f64| {
            let x = Real::from_f64(sign * (k * angle - 0.5));
            (parabola(&x, &x.square()).to_f64() - exact).abs()
        };
        let angles = (0..=4096).map(|at| f64::from(at) / 4096.0 * FRAC_PI_2);
        angles.fold([0.0; 2], |[sin, cos], at| [error(at, 1.0, at.sin()).max(sin), error(at, -1.0, at.cos()).max(cos)])
    }

    /// The published figures are for 81/128 in place of 2/π. Range reduction gives the exact factor for nothing.
    #[test]
    fn the_parabola_has_its_published_errors() {
        assert_eq!(errors(81.0 / 128.0).map(|error| (error * 1000.0).ceil()), [54.0, 63.0]);
        assert!(errors(FRAC_2_PI).iter().all(|error| (0.056..formula_error().to_f64() - 1e-7).contains(error)));
    }
}
