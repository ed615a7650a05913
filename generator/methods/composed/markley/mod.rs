//! Markley's solver (1995) as a datapath: the root of a cubic for the start, and one correction of the fifth order.

mod arithmetic;
mod correction;
mod differences;
mod scale;
mod starter;
#[cfg(test)]
mod starter_tests;

use super::component::{Component, Operation, Parts, Signature};
use crate::methods::{
    orbits::{
        equation::{Results, check_limits, domain, most_fraction},
        reduced::Reduced,
        steps::least_slope,
    },
    prelude::*,
};
use arithmetic::Arithmetic;
use correction::Correction;
pub(super) use differences::SineAndCosine;
use differences::{Differences, SERIES_FROM};
use scale::{Sample, octaves};
use starter::{LEAST_FRACTION, Starter};

const PARTS: Parts = Parts { components: 1, products: 12 };

/// The bound of one correction is about 2^-this, however many bits it works with.
const MOST_BITS: i32 = 42;

#[derive(Clone, Copy, Serialize, Deserialize)]
pub(super) struct Sizes {
    /// Bits after the point while the cubic is solved, and in its root.
    cubic_fraction: i32,
    start_fraction: i32,
    series_terms: usize,
    /// Bits after the point in the correction, and in the reduced M.
    fraction: i32,
    reduced_fraction: i32,
}

#[derive(Serialize, Deserialize)]
pub(super) struct MarkleyPlan {
    #[serde(flatten)]
    sizes: Sizes,
    /// Of the start. `None` if there is none of the accuracy that was tried.
    sincos: Option<Component>,
}

struct Markley {
    reduced: Reduced,
    most_octaves: i32,
    starter: Starter,
    differences: Differences,
    correction: Correction,
    results: Results,
}

impl Plan for MarkleyPlan {
    const NAME: &str = "cubic_then_correction";
    const OFFERS: &[Offer] = &[Offer::new(&[&KEPLER], &[Method::Markley], Formats::Fixed)];

    fn spaces(request: &Request) -> Result<Vec<Space<Self>>> {
        check_limits(request)?;
        let bits = request.precision_of_all(&Real::ONE)?.max(8);
        if bits > MOST_BITS {
            refuse!(
                "the method markley is proved to {MOST_BITS} bits, and this request needs {bits}; use cordic, or raise --max-error"
            );
        }
        let finest_start = (bits + 2).min(16);
        let sizes = [
            bits + 2..=bits + 20,
            LEAST_FRACTION..=24,
            4..=finest_start,
            1..=8,
            bits..=most_fraction(request, bits),
            bits + 2..=bits + 20,
        ];
        // The accuracy of the sine is one of the sizes, so the search gives it its share of the bound.
        let (whole, planned) = (request.clone(), Memo::new());
        let sincos = move |fraction: i32| {
            let (angle, value) =
                (Differences::angle(finest_start, SERIES_FROM), Fixed::signed(fraction as usize + 2, fraction));
            let signature =
                Signature::new(&[angle.into()], &[("cos", value.into()), ("sin", value.into())], &Real::new(3, 1));
            planned.get(fraction, || Operation::of(&SINCOS).plan(&whole, PARTS, signature).ok().flatten())
        };
        let plan = move |[fraction, cubic_fraction, start_fraction, terms, reduced_fraction, sine_fraction]: [i32;
                             6]| {
            let sizes =
                Sizes { cubic_fraction, start_fraction, series_terms: terms as usize, fraction, reduced_fraction };
            MarkleyPlan { sizes, sincos: sincos(sine_fraction) }
        };
        Ok(vec![Space::new(Method::Markley, sizes, plan).last_resort()])
    }

    fn build(&self, request: &Request) -> Option<Box<dyn Design>> {
        self.sizes.build(request, |angle| {
            let sincos = Operation::of(&SINCOS).build(request, self.sincos.as_ref()?)?;
            let holds_all = |at: usize| sincos.output(at).range().contains(&Interval::new(-1, 1));
            require(sincos.takes(0, &angle.range(), angle.fraction) && sincos.gives([sincos.output(0).into(); 2]))?;
            let error = sincos.error(0).max(sincos.error(1));
            holds_all(0).then(|| SineAndCosine { input: sincos.input(0).wires(), design: sincos.design, error })
        })
    }
}

impl Sizes {
    /// `sincos` gives the core for angles of a format.
    pub fn build(
        &self,
        request: &Request,
        sincos: impl FnOnce(Fixed) -> Option<SineAndCosine>,
    ) -> Option<Box<dyn Design>> {
        require(self.fraction >= self.start_fraction.max(8) && self.reduced_fraction >= 8 && self.series_terms >= 1)?;
        let [m, e] = [0, 1].map(|at| request.inputs[at].format.wires());
        let (reduced, margin) = (Reduced::new(m, self.reduced_fraction, None)?, Real::ONE - domain(request).high);
        // What follows solves the equation for the reduced M as it was rounded.
        let slip = reduced.error().div_ceil(&least_slope(&reduced.least, &reduced.error(), &margin)?);
        let most_octaves = octaves(&(&reduced.least - reduced.error()).max(Real::ZERO), &margin);

        let with = |fraction| Arithmetic { fraction, hard: request.form.dsp };
        let starter = Starter::new(with(self.cubic_fraction), self.start_fraction)?;
        let correction = Correction::new(with(self.fraction), starter.error())?;
        let angle = Differences::angle(self.start_fraction, most_octaves);
        let differences = Differences::new(angle, sincos(angle)?, with(self.fraction), self.series_terms, most_octaves);
        let mut worst = [Budget::default(), Budget::default()];
        for k in 0..=most_octaves.min(SERIES_FROM) {
            let errors = correction.errors(k, differences.errors(k), e.fraction)?;
            worst = [0, 1].map(|part| worst[part].clone().or(errors[part].clone()));
        }
        let results =
            Results::new(request, worst.map(|errors| errors.with("reduction of M", slip.clone())), self.fraction);
        Some(Box::new(Markley { reduced, most_octaves, starter, differences, correction, results }))
    }
}

impl Design for Markley {
    fn summary(&self) -> String {
        format!(
            "{}a start from a cubic, {}, one correction of the fifth order",
            self.reduced.summary(),
            self.differences.summary()
        )
    }

    fn budgets(&self) -> Vec<Budget> {
        self.results.budgets()
    }

    fn model(&self, inputs: &[Real]) -> Outcome<Real, bool> {
        let (m, e, fraction) = (&inputs[0], &inputs[1], self.results.fraction);
        self.results.model(e, || {
            if m.is_zero() {
                return [Real::ZERO, e.floor(fraction), Real::ZERO];
            }
            let near = self.reduced.model(m);
            let sample = Sample::model(near.abs(), e.clone());
            let start = self.starter.model(&sample);
            let [ecos, anomaly] = self.correction.model(&sample, &start, self.differences.model(&sample, &start));
            let size = anomaly - sample.m.floor(fraction);
            let esin = if near.is_negative() { -size - Real::pow2(-fraction) } else { size };
            [m.floor(fraction) + &esin, ecos, esin]
        })
    }

    fn circuit(&self, inputs: &[Signal]) -> Outcome<Signal, Signal> {
        let (m, e, fraction) = (&inputs[0], &inputs[1], self.results.fraction);
        // At M = 0 and e = 1 the equation has no slope, and the solution is known anyway.
        let is_moving = !m.is_zero().named("m_is_zero");
        let _solvable = (e.assumed_in(&self.results.domain), is_moving.assumed());
        let near = self.reduced.circuit(m);
        let sample = Sample::circuit(near.abs().named("m_size"), e.within(&self.results.domain), self.most_octaves);
        let start = self.starter.circuit(&sample);
        let [ecos, anomaly] = self.correction.circuit(&sample, &start, self.differences.circuit(&sample, &start));
        let size = (anomaly - sample.m.floor(fraction)).named("esin_size");
        let esin = size.complement_if(&near.is_negative(), fraction).keep_if(&is_moving).named("y");
        let ecos = is_moving.select(&ecos, &e.floor(fraction)).named("x");
        self.results.circuit(e, [(m.floor(fraction) + &esin).named("m_plus_y"), ecos, esin])
    }
}
