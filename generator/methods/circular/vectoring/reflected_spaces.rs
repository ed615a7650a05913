//! The plans that keep the vector in the first quadrant, as the search sees them.

use super::{
    cordic::VectoringPlan,
    datapath::PolarPlan,
    quotient_tail::QuotientTailPlan,
    reflection::{FirstStep, ReflectionPlan, XTerms},
};
use crate::{
    methods::prelude::*,
    spec::Gain,
    technology::{SpareInputs, XorPlace},
};
use std::{collections::BTreeSet, ops::RangeInclusive};

/// A table of 1/x without slopes serves a tail up to so many bits.
const LONGEST_PLAIN_TAIL: i32 = 5;

/// The precision of an angle: in significant bits of a radian, and in bits after the point of its own unit.
#[derive(Clone, Copy)]
pub(super) struct Wanted {
    pub bits: i32,
    pub fraction: i32,
}

/// What a request asks of the steps, after so many `levels` of normalising.
#[derive(Clone, Copy)]
pub(super) struct Needs {
    pub levels: i32,
    /// The bits after the point that x and y need, with no guard bits.
    pub fraction: i32,
    pub most_steps: i32,
    /// Those that the magnitude needs.
    pub magnitude: Option<i32>,
    pub angle: Option<Wanted>,
    pub allows_tail: bool,
}

/// The bits that a tail is worth trying to give, of an angle that has so many.
fn tail_lengths(bits: i32) -> BTreeSet<i32> {
    // A shorter tail saves nothing, and the table of a longer one outgrows the steps that it replaces.
    let lengths = [(bits + 1) / 4, (bits + 1) / 3, 2 * bits / 5].map(|length| length.min(10));
    lengths.into_iter().filter(|_| bits >= 11).collect()
}

impl Needs {
    pub fn spaces(self, request: &Request) -> Vec<Space<PolarPlan>> {
        let mut spaces = vec![self.space(request, 2..=self.most_steps.max(2), false)];
        let Some(Wanted { bits, .. }) = self.angle.filter(|_| self.allows_tail) else { return spaces };
        for length in tail_lengths(bits) {
            let steps = || self.space(request, bits - length..=bits - length, self.magnitude.is_none());
            let finished = |plan: PolarPlan, tail| PolarPlan {
                reflection: plan.reflection.map(|reflection| ReflectionPlan { tail: Some(tail), ..reflection }),
                ..plan
            };
            spaces.extend((length <= LONGEST_PLAIN_TAIL).then(|| QuotientTailPlan::plain(steps(), finished)));
            spaces.push(QuotientTailPlan::sloped(steps(), length, finished));
        }
        spaces
    }

    fn is_raw(self, request: &Request) -> bool {
        self.magnitude.is_some() && request.gain == Gain::Raw
    }

    fn first_step(self, request: &Request) -> FirstStep {
        // Unless every vector is normalised, a sort compares all bits. A turn then does better, if its adders can take
        // the sizes of x and y in their own LUTs.
        let has_room = matches!(request.form.technology().carry_chain.spare_inputs, SpareInputs::BeforeSum { .. });
        let is_dear = has_room && !(self.angle.is_some() && request.min_magnitude.is_zero());
        // A raw magnitude must have the gain of step 0, and a sort would make a variable of the constant x of `atan`.
        if is_dear || self.is_raw(request) || request.inputs.len() == 1 { FirstStep::Turn } else { FirstStep::Sort }
    }

    fn space(self, request: &Request, steps: RangeInclusive<i32>, doubles: bool) -> Space<PolarPlan> {
        let Needs { levels, fraction, magnitude, angle, .. } = self;
        let (first_step, x_terms) = (self.first_step(request), XTerms::Truncated);
        let reflecting = XorPlace::suiting(request.spec.target);

        let from = |least: Option<i32>| least.map_or(0..=0, |least| least..=least + 18);
        let steps_for_angle = if angle.is_some() { steps.clone() } else { 0..=0 };
        let sizes = [
            fraction - 4..=fraction + 18,
            steps_for_angle.clone(),
            2..=steps.end() - if doubles { 3 } else { 0 },
            // Only the length asks more bits of x than the steps give it. Finer steps could give it all, but cost more.
            magnitude
                .map_or(fraction - self.most_steps..=fraction - self.most_steps, |least| least + 2..=fraction + 18),
            from(magnitude.filter(|_| !self.is_raw(request))),
            from(angle.map(|angle| angle.fraction)),
            steps_for_angle,
        ];
        Space::new(Method::Hybrid, sizes, move |sizes| {
            let [y_fraction, steps, x_steps, x_fraction, gain_fraction, angle_fraction, wide_steps] = sizes;
            let [steps, wide_steps] = [steps, wide_steps].map(|count| angle.map_or(x_steps, |_| count));
            let reflection = ReflectionPlan { wide_steps, first_step, x_terms, doubles, reflecting, tail: None };
            PolarPlan {
                normalising_levels: levels,
                vectoring: VectoringPlan {
                    steps,
                    x_steps,
                    x_fraction,
                    y_fraction: Some(y_fraction),
                    exact_fold: false,
                },
                deferred_angle: true,
                gain_fraction,
                angle_fraction,
                reflection: Some(reflection),
            }
        })
    }
}
