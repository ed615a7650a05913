//! M = e sinh H - H, solved for |M|. The steps start at H = n ln 2, where cosh and sinh are sums of two powers of two.
//!
//! If the leading bits of |M| and e are d places apart, then d ln 2 < H and sinh H - H < 2^(d+1).
//! So with n = max(d, 0) + 1 the start is less than 1.44 from the root.

use super::{
    equation::{Results, StepsPlan, domain, space},
    steps::{KeplerSteps, Orbits},
};
use crate::methods::prelude::*;

/// The largest n.
fn most_octaves(request: &Request) -> i32 {
    request.inputs[0].format.range().magnitude().top().max(1)
}

/// e cosh H is at most e + e sinh H, which is e + M + H.
pub(crate) fn amplitude(request: &Request) -> Real {
    domain(request).high + request.inputs[0].format.range().magnitude() + Real::from(most_octaves(request) + 2)
}

struct Hyperbola {
    /// Find the leading bits of the whole parts of |M| and of e.
    leading: [Significand; 2],
    prescale: ConstantProduct,
    start_angle: ConstantProduct,
    steps: KeplerSteps,
    results: Results,
}

#[derive(Serialize, Deserialize)]
pub(crate) struct HyperbolaPlan(StepsPlan);

impl Plan for HyperbolaPlan {
    const NAME: &str = "hyperbola";
    const OFFERS: &[Offer] = &[Offer::new(&[&KEPLER_HYPERBOLIC], &[Method::Cordic], Formats::Fixed)];

    fn spaces(request: &Request) -> Result<Vec<Space<Self>>> {
        Ok(vec![space(request, &amplitude(request))?.map(HyperbolaPlan)])
    }

    fn build(&self, request: &Request) -> Option<Box<dyn Design>> {
        let (fraction, [m, e], valid) =
            (self.0.fraction, [0, 1].map(|at| request.inputs[at].format.wires()), domain(request));
        let shifts = self.0.shifts(Coordinates::Hyperbolic)?;
        let (octaves, factor) =
            (most_octaves(request), |bits: i32| Real::ONE.divide(&Coordinates::Hyperbolic.gain(&shifts, bits), bits));
        let prescale =
            ConstantProduct::new(&valid, e.fraction, factor, fraction + octaves).in_multiplier(request.form.dsp);
        let start_angle = ConstantProduct::new(&Interval::new(1, octaves), 0, ln2, fraction);
        let leading =
            [m.range().magnitude(), valid.high.clone()].map(|largest| Significand::new(&Real::ONE, &largest, 0));
        let orbits = Orbits {
            coordinates: Coordinates::Hyperbolic,
            critical: valid.low.clone(),
            least_anomaly: m.ulp(),
            amplitude: amplitude(request),
            distance: Real::new(93, 6),
            start_error: (prescale.error() << octaves) + Real::pow2(1 - fraction),
            anomaly_error: start_angle.error() + Real::pow2(-fraction),
        };
        let steps = KeplerSteps::new(&orbits, shifts, fraction)?;
        Some(Box::new(Hyperbola {
            leading,
            prescale,
            start_angle,
            results: Results::new(request, steps.errors(), fraction),
            steps,
        }))
    }
}

impl Design for Hyperbola {
    fn summary(&self) -> String {
        format!("a start at a multiple of ln 2, {}", self.steps.summary())
    }

    fn budgets(&self) -> Vec<Budget> {
        self.results.budgets()
    }

    fn model(&self, inputs: &[Real]) -> Outcome<Real, bool> {
        let (m, e, fraction) = (&inputs[0], &inputs[1], self.results.fraction);
        self.results.model(e, || {
            let (size, octaves) = (m.abs().floor(fraction), (m.top() - e.top()).max(0) + 1);
            let scaled = self.prescale.model(e);
            let (rising, falling) =
                ((&scaled << (octaves - 1)).floor(fraction), (scaled >> (octaves + 1)).floor(fraction));
            let w = &size + self.start_angle.model(&octaves.into()) - (&rising - &falling);
            let [x, y] = self.steps.model([&rising + &falling, rising - falling], w);
            let y = if m.is_zero() { Real::ZERO } else { y };
            let signed = |value: Real| if m.is_negative() { -value - Real::pow2(-fraction) } else { value };
            [signed(&y - size), x, signed(y)]
        })
    }

    fn circuit(&self, inputs: &[Signal]) -> Outcome<Signal, Signal> {
        let (m, e, fraction) = (&inputs[0], &inputs[1], self.results.fraction);
        let _valid = e.assumed_in(&self.results.domain);
        let size = m.abs().named("m_size").floor(fraction);
        let [above, below] = [(0, "m", &size), (1, "e", e)]
            .map(|(at, name, value)| self.leading[at].circuit(name, &value.floor(0)).exponent);
        let apart = (above - below)
            .at_least_zero()
            .within(&Interval::new(0, self.leading[0].exponents().high))
            .named("octaves_apart");
        let scaled = self.prescale.circuit(e).total("e_over_gain").within(&self.prescale.range()).named("e_over_gain");
        let (rising, falling) = (
            scaled.shift_right_by(&apart, -1).floor(fraction),
            (scaled >> 2).shift_right_by(&apart, 1).floor(fraction),
        );
        // e · 2^d is below twice the larger of M and e, and one over the gain is below 2.
        let rising = rising
            .within(&Interval::new(0, (size.range().high.clone() + &e.range().high + Real::ONE) << 2))
            .named("rising");
        let (x, y) = (&rising + &falling, (rising - falling).named("y_0"));
        let start = self.start_angle.circuit(&(&apart + m.circuit().constant(1)).named("octaves"));
        let w = Sum::from(size.clone()).plus_sum(start).total("m_plus_start").named("m_plus_start") - &y;
        let [x, y] = self.steps.circuit([x, y], w);
        let y = y.keep_if(&!m.is_zero()).named("y");
        let signed = |value: &Signal| value.complement_if(&m.is_negative(), fraction);
        self.results.circuit(e, [signed(&(&y - size).named("y_less_m")), x, signed(&y)])
    }
}
