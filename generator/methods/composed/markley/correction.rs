//! The one correction of the fifth order (Markley's equations 22 to 24, 27, 28 and 35).
//!
//! F is the magnified equation's left side less μ, and c1, c2, ... are its Taylor coefficients at the start. The root is
//! η further on, where η = -F/D(η) and D(η) = c1 + c2 η + c3 η² + ... Four divisions approach it: each takes one more
//! term of D, at the quotient before. So a quotient is off by η times the error of its divisor, over that divisor.
//!
//! From (e sin E)² ≤ 2 (1 - e cos E) follows F''² ≤ 2F'. That bounds c2/c1, and it keeps the slope of √F' under 3/4.
//! No higher derivative is above 1.

use super::{
    arithmetic::{Arithmetic, Horner},
    scale::Sample,
};
use crate::methods::prelude::*;

const DIVISIONS: usize = 4;

pub(super) struct Correction {
    arithmetic: Arithmetic,
    /// No η is larger.
    distance: Real,
    /// Every quotient is below 2^top.
    top: i32,
}

impl Correction {
    pub fn new(arithmetic: Arithmetic, distance: Real) -> Option<Correction> {
        let top = (&distance + (&distance >> 2)).top();
        (top <= -3).then_some(Correction { arithmetic, distance, top })
    }

    /// For a divisor of so many terms. Each later division shrinks its errors by about 2^top.
    fn division(&self, terms: usize) -> (Horner, Divider) {
        let fraction = (self.arithmetic.fraction - 2 + self.top * (DIVISIONS - terms) as i32).max(4 - self.top);
        let arithmetic = Arithmetic { fraction: fraction + self.top + 5, ..self.arithmetic };
        (Horner { arithmetic, top: self.top }, Divider::new(self.top, fraction, false))
    }

    /// F' at the last quotient, from the same coefficients.
    fn slope(&self) -> Horner {
        Horner { arithmetic: self.arithmetic, top: self.top }
    }

    /// The precision of c3 and c4, and the 1/6 that makes them.
    fn sixth(&self) -> (Arithmetic, Real) {
        let arithmetic = self.arithmetic.finer(2 * self.top + 2);
        (arithmetic, Real::ONE.divide(&Real::from(6), arithmetic.fraction + GUARD_BITS))
    }

    /// Those of e cos E and of E at one k, from those of the two differences. `None` if they are not small.
    pub fn errors(&self, k: i32, differences: [Budget; 2], e_fraction: i32) -> Option<[Budget; 2]> {
        let (bits, distance, reach) = (self.arithmetic.fraction, &self.distance, Real::pow2(self.top));
        let rounded = |errors: Budget, bound: Real| errors.with("rounding in the correction", bound);
        require(differences.iter().all(|errors| errors.total() <= Real::pow2(-2)))?;
        // Both differences are under 7, and e may have bits that are not read.
        let unread = if e_fraction > bits { 7 } else { 0 };
        let [sine, cosine] = differences;
        let (excess, slope) =
            (rounded(sine, Real::new(6 + unread, bits)), rounded(cosine, Real::new(3 + unread, bits)));
        // Of a polynomial in these coefficients: F'' is off by no more than F, and the rest add under 3u and an eighth.
        let coefficients = rounded(slope.plus(&excess.times(&reach)), Real::new(3, bits)).times(&Real::new(9, 3));

        let root = Real::pow2(-1) - distance * Real::new(3, 2);
        let least = root.square();
        // Bounds on c2/c1 to c5/c1.
        let ratios = [
            Real::new(91, 7).div_ceil(&root),
            Real::ONE.div_ceil(&(&least * Real::from(6))),
            Real::ONE.div_ceil(&(&least * Real::from(24))),
            Real::ONE.div_ceil(&(&least * Real::from(120))),
        ];
        let series = |x: &Real, skipped: usize| {
            let term = |power: usize| (0..=power).fold(ratios[power].clone(), |term, _| (term * x).up());
            (skipped..ratios.len()).map(term).sum::<Real>()
        };
        let steepness = &ratios[0] + &reach * ((&ratios[1] << 1) + &reach * Real::from(3) * &ratios[2]);
        let mut errors = Budget::default();
        for terms in 1..=DIVISIONS {
            let (horner, divider) = self.division(terms);
            let divisor = rounded(coefficients.clone(), horner.error(terms)).times(&Real::ONE.div_ceil(&least));
            let share =
                Some(Real::ONE - series(&reach, 0) - divisor.total()).filter(|share| *share >= Real::pow2(-1))?;
            let divisor =
                divisor.plus(&errors.times(&steepness)).with("order of the correction", series(distance, terms - 1));
            errors = divisor
                .times(distance)
                .plus(&excess.times(&Real::ONE.div_ceil(&least)))
                .times(&Real::ONE.div_ceil(&share));
            errors = rounded(errors, Real::pow2(-divider.fraction()));
            require(distance + errors.total() < reach)?;
        }
        let remainder = (distance + errors.total()).square().square().div_ceil(&Real::from(24));
        let slope = rounded(coefficients, self.slope().error(DIVISIONS)).with("order of the correction", remainder);
        let anomaly = errors.times(&Real::pow2(-k));
        let cosine = slope.times(&Real::pow2(-2 * k)).plus(&anomaly);
        Some([cosine, anomaly].map(|errors| rounded(errors, self.arithmetic.unit())))
    }

    /// e cos E and E.
    pub fn model(&self, sample: &Sample<Real, i32>, x: &Real, [sine, cosine]: [Real; 2]) -> [Real; 2] {
        let (bits, times) = (self.arithmetic.fraction, |a: &Real, b: &Real| self.arithmetic.product_model(a, b));
        let shrunk = |value: &Real, power: i32| (value >> (power * sample.k)).floor(bits);
        let reached = times(&sample.nu.floor(bits + 2), x) + times(&sine, &sample.e);
        let excess = &reached - sample.mu.floor(bits);
        let (first, second) = (sample.nu.floor(bits) + times(&cosine, &sample.e), x - shrunk(&reached, 2));
        let (third, (coarse, sixth)) = (Real::ONE - shrunk(&first, 2), self.sixth());
        let [third_part, fourth_part] =
            [third.clone(), -shrunk(&second, 2)].map(|it| coarse.product_model(&it.floor(coarse.fraction), &sixth));
        let coefficients = [first.clone(), &second >> 1, third_part, &fourth_part >> 2];
        let step = (1..=DIVISIONS).fold(Real::ZERO, |step, terms| {
            let (horner, divider) = self.division(terms);
            divider.model(&excess.abs(), &horner.model(&coefficients[..terms], &step)).negated_if(!excess.is_negative())
        });
        let slope = self.slope().model(&[first, second, third >> 1, fourth_part], &step);
        [Real::ONE - shrunk(&slope, 2), shrunk(&(x + step), 1)]
    }

    pub fn circuit(&self, sample: &Sample<Signal, Signal>, x: &Signal, [sine, cosine]: [Signal; 2]) -> [Signal; 2] {
        let (bits, circuit) = (self.arithmetic.fraction, x.circuit());
        let times = |name: &str, a: &Signal, b: &Signal| self.arithmetic.product(name, a, b);
        let reached =
            (times("nu_x", &sample.nu.floor(bits + 2), x) + times("e_sine", &sine, &sample.e)).named("reached");
        // No divisor reaches 8.
        let largest = Real::pow2(self.top + 3) - self.arithmetic.unit();
        let excess = (&reached - sample.mu.floor(bits)).within(&Interval::symmetric(largest)).named("excess");
        let first = (sample.nu.floor(bits) + times("e_cosine", &cosine, &sample.e)).named("first_derivative");
        let second = (x - sample.shrunk(&reached, 2, bits)).named("second_derivative");
        let third = (circuit.constant(1) - sample.shrunk(&first, 2, bits)).named("third_derivative");
        let fourth = (circuit.constant(0) - sample.shrunk(&second, 2, bits)).named("fourth_derivative");
        let (coarse, sixth) = self.sixth();
        let [third_part, fourth_part] = [("third_over_6", &third), ("fourth_over_6", &fourth)]
            .map(|(name, value)| coarse.product(name, &value.floor(coarse.fraction), &circuit.constant(sixth.clone())));
        let coefficients = [first.clone(), &second >> 1, third_part, &fourth_part >> 2];

        let (size, mut step) = (excess.abs().named("excess_size"), circuit.constant(0));
        for terms in 1..=DIVISIONS {
            let ((horner, divider), order) = (self.division(terms), terms + 1);
            let divisor = horner.circuit(&format!("divisor{order}"), &coefficients[..terms], &step);
            let divisor = divisor.within(&Interval::new(Real::pow2(-4), Real::from(8) - horner.arithmetic.unit()));
            let quotients = Interval::new(0, Real::pow2(self.top) - Real::pow2(-divider.fraction()));
            step = divider
                .circuit(&size, &divisor)
                .within(&quotients)
                .negate_if(&!excess.is_negative())
                .named(format!("delta{order}"));
        }
        let slope = self.slope().circuit("slope", &[first, second, third >> 1, fourth_part], &step);
        [circuit.constant(1) - sample.shrunk(&slope, 2, bits), sample.shrunk(&(x + step).named("corrected"), 1, bits)]
    }
}
