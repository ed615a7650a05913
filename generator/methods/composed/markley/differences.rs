//! 8^k (E - sin E) and 4^k (1 - cos E) at the start, which is at most 13/4 · 2^-k.
//!
//! For a small E the subtractions would cancel. Markley's remedy is to write them as E³ and E² times functions that
//! do not vanish (his equations 30 and 33). Here those are Taylor polynomials in E², with as many terms as are needed.

use super::{
    arithmetic::{Arithmetic, Horner},
    scale::Sample,
};
use crate::methods::prelude::*;

/// The polynomials serve from this k on, where E² is below 1/6.
pub(super) const SERIES_FROM: i32 = 3;

/// A core that gives the cosine and the sine of an angle in radians, each within an absolute error.
pub(crate) struct SineAndCosine {
    pub input: Fixed,
    pub design: Box<dyn Design>,
    pub error: Real,
}

pub(super) struct Differences {
    arithmetic: Arithmetic,
    angle: Fixed,
    sincos: SineAndCosine,
    /// The coefficients for the sine and for the cosine; `None` if k stays too small.
    series: Option<[Vec<Real>; 2]>,
}

fn factorial(n: usize) -> Real {
    (1..=n).fold(Real::ONE, |product, factor| product * Real::new(factor, 0))
}

impl Differences {
    /// The start has `start_fraction` bits after the point, and no k is above `most`.
    pub fn angle(start_fraction: i32, most: i32) -> Fixed {
        Fixed::holding(&Interval::new(0, 3), start_fraction + most.min(SERIES_FROM - 1))
    }

    pub fn new(angle: Fixed, sincos: SineAndCosine, arithmetic: Arithmetic, terms: usize, most: i32) -> Differences {
        let coefficient = |j: usize, first: usize| {
            Real::ONE.divide(&factorial(2 * j + first), arithmetic.fraction + GUARD_BITS).negated_if(j % 2 == 1)
        };
        let series =
            (most >= SERIES_FROM).then(|| [3, 2].map(|first| (0..terms).map(|j| coefficient(j, first)).collect()));
        Differences { arithmetic, angle, sincos, series }
    }

    pub fn summary(&self) -> String {
        let series = |[sine, _]: &[Vec<Real>; 2]| format!(" or from a series to E^{}", 2 * sine.len() + 1);
        format!("its sine from {}{}", self.sincos.design.summary(), self.series.as_ref().map_or(String::new(), series))
    }

    fn horner(&self) -> Horner {
        Horner { arithmetic: self.arithmetic.finer(3), top: -2 }
    }

    /// Those of both differences. They do not grow beyond k = `SERIES_FROM`.
    pub fn errors(&self, k: i32) -> [Budget; 2] {
        let rounding = |units: i32| {
            Budget::default().with("rounding in the correction", Real::new(units, self.arithmetic.fraction))
        };
        let Some([sine, _]) = self.series.as_ref().filter(|_| k >= SERIES_FROM) else {
            return [3, 2].map(|power| rounding(1).with("sine and cosine", &self.sincos.error << (power * k)));
        };
        // X² is under 11 and off by 2u, and X³ is under 35 and off by 9u. With the last product that makes under 4u.
        // The series alternate and fall, so each is off by less than its next term.
        let terms = sine.len();
        let power = (0..terms).fold(Real::ONE, |power, _| power.div_ceil(&Real::from(6)));
        [(35, 3), (11, 2)].map(|(factor, first)| {
            let series = self.horner().error(terms) + power.div_ceil(&factorial(2 * terms + first));
            rounding(4).with("series near the corner", series * Real::from(factor))
        })
    }

    pub fn model(&self, sample: &Sample<Real, i32>, x: &Real) -> [Real; 2] {
        let (k, times) = (sample.k, |a: &Real, b: &Real| self.arithmetic.product_model(a, b));
        let Some([sine, cosine]) = self.series.as_ref().filter(|_| k >= SERIES_FROM) else {
            let [cos, sin]: [Real; 2] = self.sincos.design.model(&[x >> k]).outputs.try_into().expect("both parts");
            return [((x >> k) - sin) << (3 * k), (Real::ONE - cos) << (2 * k)]
                .map(|it| it.floor(self.arithmetic.fraction));
        };
        let square = times(x, x);
        let [sine, cosine] = [sine, cosine].map(|series| self.horner().model(series, &(&square >> (2 * k))));
        [times(&sine, &times(&square, x)), times(&cosine, &square)]
    }

    pub fn circuit(&self, sample: &Sample<Signal, Signal>, x: &Signal) -> [Signal; 2] {
        let (circuit, is_small) = (x.circuit(), !(&sample.k - x.circuit().constant(SERIES_FROM)).is_negative());
        let values = Interval::new(-1, 7);
        let direct = {
            let _large = (!&is_small).assumed();
            let k = sample.k.within(&Interval::new(0, SERIES_FROM - 1));
            let angle = x.shift_right_by(&k, 1).floor(self.angle.fraction).named("start_angle");
            let parts = self.sincos.design.circuit(&[angle.widened(self.sincos.input)]).outputs;
            [(angle - &parts[1], 3, "e_minus_sin"), (circuit.constant(1) - &parts[0], 2, "one_minus_cos")].map(
                |(difference, power, name)| {
                    difference.named(name).shift_right_by(&k, -power).floor(self.arithmetic.fraction).within(&values)
                },
            )
        };
        let Some(series) = &self.series else { return direct };
        let _small = is_small.assumed();
        let square = self.arithmetic.product("x_squared", x, x);
        let argument = sample
            .shrunk(&square, 2, self.horner().arithmetic.fraction + 2)
            .within(&Interval::new(-self.arithmetic.unit(), Real::new(3, 4)));
        let powers = [("sine", self.arithmetic.product("x_cubed", &square, x)), ("cosine", square)];
        [0, 1].map(|part| {
            let (name, power) = &powers[part];
            let coefficients: Vec<_> = series[part].iter().map(|value| circuit.constant(value.clone())).collect();
            let sum = self.horner().circuit(&format!("{name}_series"), &coefficients, &argument);
            let near = self.arithmetic.product(&format!("{name}_near"), &sum, power).within(&values);
            is_small.select(&near, &direct[part]).named(format!("{name}_difference"))
        })
    }
}
