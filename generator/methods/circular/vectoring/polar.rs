//! The plans to search for the length and angle of a vector, and for atan x as the angle of (1, x).

use super::{
    cordic::VectoringPlan,
    datapath::{Polar, PolarPlan},
    domain::Domain,
    reflected_spaces::{Needs, Wanted},
};
use crate::{
    methods::prelude::*,
    spec::{Arch, Gain},
};

impl Plan for PolarPlan {
    const NAME: &str = "vectoring";
    const OFFERS: &[Offer] = &[Offer::new(&[&POLAR, &ATAN], &[Method::Cordic, Method::Hybrid], Formats::Fixed)];

    fn spaces(request: &Request) -> Result<Vec<Space<Self>>> {
        PolarPlan::spaces_of(request, true)
    }

    fn build(&self, request: &Request) -> Option<Box<dyn Design>> {
        Some(Box::new(Polar::new(self, request)?))
    }
}

impl PolarPlan {
    /// Without `normalises`, only those that take the vector as it comes.
    pub fn spaces_of(request: &Request, normalises: bool) -> Result<Vec<Space<Self>>> {
        let domain = Domain::of(request);
        let magnitude =
            request.output("magnitude").map(|format| request.precision(&domain.longest, format)).transpose()?;
        let radian = request.angle.of_radians(&Real::ONE, GUARD_BITS);
        let angle = request.output("angle").map(|format| request.precision(&radian, format)).transpose()?;
        let most_levels =
            if normalises && angle.is_some() { Normaliser::levels_for(domain.top, &domain.shortest) } else { 0 };

        let mut spaces = Vec::new();
        for levels in 0..=most_levels {
            let shortest = Normaliser::new(domain.top, levels).least_length(&domain.shortest);
            let unshifted = domain.top - shortest.top();
            // Widening by more than a few bits costs more than another level of shifting.
            if unshifted > 8 && levels < most_levels {
                continue;
            }
            let fraction = magnitude
                .map(|bits| bits - domain.longest.top())
                .max(angle.map(|bits| bits - shortest.top()))
                .expect("an output");
            let fractions = fraction - 4..=fraction + 18;
            let steps = 1..=magnitude.map(|bits| bits / 2).max(angle).expect("an output") + 12;
            let from = |least: Option<i32>| least.map_or(0..=0, |least| least..=least + 18);
            let gain = magnitude.filter(|_| request.gain == Gain::Unit).map(|bits| bits - domain.longest.top());
            // Whether x stands still early, y is kept scaled, and the fold is exact. The angle is deferred where y is not scaled.
            for [freezes, scales, exact_fold] in
                [[false; 3], [true, true, false], [true, false, false], [true, false, true]]
            {
                let (x_steps, y_fractions) =
                    (if freezes { steps.clone() } else { 0..=0 }, if scales { 0..=0 } else { fractions.clone() });
                let sizes = [
                    steps.clone(),
                    x_steps,
                    y_fractions,
                    fractions.clone(),
                    from(gain),
                    from(angle.map(|bits| bits - radian.top())),
                ];
                let method = if freezes { Method::Hybrid } else { Method::Cordic };
                spaces.push(Space::new(
                    method,
                    sizes,
                    move |[steps, x_steps, y_fraction, x_fraction, gain_fraction, angle_fraction]| {
                        let (x_steps, y_fraction) =
                            (if freezes { x_steps } else { steps }, (!scales).then_some(y_fraction));
                        PolarPlan {
                            normalising_levels: levels,
                            vectoring: VectoringPlan { steps, x_steps, x_fraction, y_fraction, exact_fold },
                            deferred_angle: freezes && !scales,
                            gain_fraction: gain.map_or(x_fraction, |_| gain_fraction),
                            angle_fraction,
                            reflection: None,
                        }
                    },
                ));
            }
            if request.form.arch != Arch::Iterative {
                let magnitude = magnitude.map(|bits| bits - domain.longest.top());
                let angle = angle.map(|bits| Wanted { bits, fraction: bits - radian.top() });
                // A table of 1/x needs x in a narrow range.
                let needs =
                    Needs { levels, fraction, most_steps: *steps.end(), magnitude, angle, allows_tail: unshifted <= 2 };
                spaces.extend(needs.spaces(request));
            }
        }
        Ok(spaces)
    }
}
