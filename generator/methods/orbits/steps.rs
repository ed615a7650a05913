//! Kepler's equation g(E) = M by double steps (Zechmeister, 2021), where g is E - e sin E or e sinh E - E.
//!
//! The vector starts at e over the gain, so y ends as e sin E. The direction is the sign of w = M - g(E), with y standing
//! in for e sin E although it is still off by the gain to come, a relative ε. Why that converges, for M ≥ 0:
//!
//! At an angle a below the root b, the direction is wrong only if g(b) - g(a) ≤ e ε sin a. With h = (b - a)/2 and
//! c = (a + b)/2, the left side is at least 4e sin h sin²(c/2), and sin²(c/2) - sin a sin h = sin²((a - h)/2) ≥ 0.
//! So sin h ≤ √ε/2, for every e; likewise with sinh. The left side is also at least |1 - e| (b - a). Above the root,
//! or below 0, ε pushes the right way; past π, where it does not, the slope is at least 1.
//!
//! So a step by α leaves a distance of at most max(B - α, D + α), where B is the distance before and D the reach of
//! a wrong direction. The plan evaluates that recurrence, and doubled steps are what makes it shrink. Rounding errors δ in
//! w lengthen D, and so every B, by δ over the least slope of g around the root.

use crate::methods::prelude::*;

/// What a plan must allow for.
pub(crate) struct Orbits {
    pub coordinates: Coordinates,
    /// The valid eccentricity that is nearest to 1.
    pub critical: Real,
    /// No |M| but 0 is smaller.
    pub least_anomaly: Real,
    /// No e cos E or e cosh H is larger.
    pub amplitude: Real,
    /// How far the first angle can be from the root.
    pub distance: Real,
    /// The errors of the first x and y, and that of w apart from its y.
    pub start_error: Real,
    pub anomaly_error: Real,
}

#[derive(Debug)]
pub(crate) struct KeplerSteps {
    coordinates: Coordinates,
    shifts: Vec<i32>,
    fraction: i32,
    /// After each step, the largest |x| or |y|, and the largest |w|.
    bounds: Vec<(Real, Real)>,
    errors: Budget,
    /// With M = 0 and e = 1 the slope gives no bound. The caller then knows y to be 0, and x is off by this much more.
    at_zero: Real,
}

/// The least slope of g at the root for an M that is off by `rounding`, where |1 - e| is at least `margin`.
pub(crate) fn least_slope(least_anomaly: &Real, rounding: &Real, margin: &Real) -> Option<Real> {
    // g is convex, so its slope is at least M/E, and it is at least 1 - cos E: one of them exceeds 0.7 M^(2/3).
    let least = (least_anomaly >> 1).min(Real::ONE);
    let from_anomaly = (*rounding <= least).then(|| least.square().cbrt(40) * Real::new(11, 4));
    from_anomaly.max(Some(margin.clone())).filter(|slope| !slope.is_zero())
}

impl KeplerSteps {
    pub fn new(orbits: &Orbits, shifts: Vec<i32>, fraction: i32) -> Option<KeplerSteps> {
        let (coordinates, circular) = (orbits.coordinates, orbits.coordinates == Coordinates::Circular);
        // From the last step back: ε before each, and how much the steps after it can enlarge an error in x or y.
        let (mut excess, mut growth, mut drift, mut mismatches) = (Real::ZERO, Real::ONE, Real::ZERO, vec![Real::ZERO]);
        for &k in shifts.iter().rev() {
            drift = drift + (&growth >> (fraction + 1));
            // On the circle it is at most √2 times the gain of 1.36.
            growth = (&growth + (&growth >> k)).up().min(Real::from(if circular { 2 } else { 8 }));
            // The squared gain, or its inverse, is now 1 + excess; ε is at most half of that, and on the circle less.
            let more =
                if circular { Real::pow2(-2 * k) } else { Real::pow2(-2 * k).div_ceil(&coordinates.squared_gain(k)) };
            excess = (&excess + &more + excess * more).up();
            mismatches
                .insert(0, (&excess >> 1).div_ceil(&if circular { Real::ONE + (&excess >> 1) } else { Real::ONE }));
        }
        let drift = drift + growth * &orbits.start_error;
        let rounding = &drift + &orbits.anomaly_error + Real::new(shifts.len() + 1, fraction + 1);

        let margin = (Real::ONE - &orbits.critical).abs();
        let slope = least_slope(&orbits.least_anomaly, &rounding, &margin)?;
        let ratio = (!margin.is_zero()).then(|| orbits.critical.div_ceil(&margin));
        let slip = rounding.div_ceil(&slope);

        let (mut distance, mut bounds) = (orbits.distance.clone(), Vec::new());
        for (&k, mismatch) in shifts.iter().zip(mismatches.windows(2)) {
            // 2 asin(√ε/2) ≤ √ε (1 + ε/16) for ε ≤ 1.
            let anywhere = (mismatch[0].sqrt(GUARD_BITS) * (Real::ONE + (&mismatch[0] >> 4) + Real::pow2(-50))).up();
            let reach = ratio.iter().map(|ratio| ratio * &mismatch[0]).fold(anywhere, Real::min);
            let step = coordinates.angle(k, fraction);
            distance = (&distance - &step).max(reach + step).ceil(fraction + 16);
            let off = &distance + &slip;
            // e^B ≤ 1 + 3B up to 1.9.
            let part = &orbits.amplitude
                * if circular { Real::ONE } else { (Real::ONE + Real::from(3) * &off) * (Real::ONE + &mismatch[1]) }
                + (&drift << 1);
            // Rounding by δ steers as an M that is off by δ would, so the angle is within B of a root for some such M.
            // The slope is at most part + 1, which gives |M - g| ≤ δ + (part + 1) B. w differs from that by ε · part
            // and by δ again. So 2δ is enough. The other 18 are spare, and stay because a narrower w could change the
            // latency of a saved core.
            let residual = (&part + Real::ONE) * (off + &mismatch[1]) + &rounding * Real::from(20);
            bounds.push((part.up(), residual.up()));
        }
        (&distance + &slip <= Real::pow2(-4)).then_some(())?;
        // x and y change by at most e, or e cosh H, times the angle; the latter is the slope plus 1, to within an eighth.
        let errors = Budget::default().with("residual angle", distance * &orbits.amplitude);
        let errors = if circular {
            errors.with("rounding near the root", slip)
        } else {
            errors.with("rounding near the root", slip + &rounding).times(&Real::new(5, 2))
        };
        // At M = 0 the angle may stray to the r with g(r) = δ. The test above gives δ < 1/23, and g(1) > 1/7, so r < 1.
        // There g(r) ≥ r³/6 · (1 - r²/20) ≥ r³/7, so r³ ≤ 7δ. That moves x by e (1 - cos r) ≤ r²/2, or by
        // e (cosh r - 1) ≤ e sinh r · r/2 = (r + δ) r/2. Both are below 5/4 (7δ)^(2/3).
        let at_zero =
            if ratio.is_none() { (rounding * Real::from(7)).square().cbrt(40) * Real::new(5, 2) } else { Real::ZERO };
        Some(KeplerSteps {
            coordinates,
            shifts,
            fraction,
            bounds,
            errors: errors.with("rounding in steps", drift),
            at_zero,
        })
    }

    pub fn summary(&self) -> String {
        format!(
            "{} CORDIC steps with the shifts 1 to {}, steered by Kepler's equation",
            self.shifts.len(),
            self.shifts[self.shifts.len() - 1]
        )
    }

    /// Those of x, and those of y.
    pub fn errors(&self) -> [Budget; 2] {
        [self.errors.clone().with("the flat point at M = 0", self.at_zero.clone()), self.errors.clone()]
    }

    fn angle(&self, k: i32) -> Real {
        self.coordinates.angle(k, self.fraction).round(self.fraction)
    }

    /// w is M - E + y on the circle, and M + H - y on the hyperbola.
    pub fn model(&self, mut vector: [Real; 2], mut w: Real) -> [Real; 2] {
        for &k in &self.shifts {
            let next = self.coordinates.turn_model(vector.clone(), w.sign(), k, self.fraction);
            let change = &next[1] - &vector[1] - self.angle(k).negated_if(w.sign());
            (vector, w) = (next, w + change.negated_if(self.coordinates == Coordinates::Hyperbolic));
        }
        vector
    }

    pub fn circuit(&self, [x, y]: [Signal; 2], w: Signal) -> [Signal; 2] {
        let (circuit, shift, hyperbolic) =
            (w.circuit().clone(), |j: i32| self.shifts[j as usize], self.coordinates == Coordinates::Hyperbolic);
        let [x, y, _] = circuit.recurrence(
            "kepler",
            0..self.shifts.len() as i32,
            [("x", x), ("y", y), ("w", w)],
            |step, [x, y, w]| {
                let backwards = w.is_negative();
                step.chooses("backwards", &backwards);
                let lowers = if hyperbolic { !&backwards } else { backwards.clone() };
                let turned = step
                    .add_either(&w, &lowers, "the step's angle", |j| [-self.angle(shift(j)), self.angle(shift(j))])
                    .with_role("turned");
                let w = turned.add_or_subtract_rounded(&step.shift_right(&x, shift), &lowers, self.fraction);
                let [x, y] = self.coordinates.turn(step, [x, y], &backwards, shift, self.fraction);
                let [x, y] =
                    [x, y].map(|part| step.within(&part, |j| Interval::symmetric(self.bounds[j as usize].0.clone())));
                [x, y, step.within(&w, |j| Interval::symmetric(self.bounds[j as usize].1.clone()))]
            },
        );
        [x, y]
    }
}

#[cfg(test)]
mod tests {
    use crate::{
        math::{Expr, x},
        number::{Interval, Real},
    };

    /// The reach of a wrong direction rests on g(b) - g(a) ≥ 4 sinh²h sinh a, at e = 1 and for all a, h ≥ 0. The left
    /// side less the right one is 2 (sinh h - h) + 4 sinh h sinh²((a - h)/2), in which no term is negative. With ia and
    /// ih in their places, the same identity serves the circle. No box can settle a claim that is tight, hence this way.
    #[test]
    fn a_wrong_direction_reaches_no_further_than_the_root_of_the_mismatch() {
        // In A = e^a and H = e^h. Both sides have the term -2h, which is left out.
        let [a, h] = Expr::inputs();
        let sinh = |power: &Expr| (power - power.pow(-1)) / 2;
        let left = sinh(&(&a * h.pow(2))) - sinh(&a) - 4 * sinh(&h).pow(2) * sinh(&a);
        let right = 2 * sinh(&h) + sinh(&h) * (&a / &h + &h / &a - 2);
        // Times A H², the difference is a polynomial of the degrees 2 and 4. Its zeros on this grid make it zero.
        for point in (0..=2).flat_map(|a| (0..=4).map(move |h| [a, h])) {
            let sides = point.map(|exponent| Interval::point(Real::pow2(exponent)));
            assert_eq!((&left - &right).over(&sides, 64), Some(Interval::new(0, 0)));
        }
        // sinh h - h and h - sin h start at zero, and their slopes are nowhere negative.
        for slope in [x().cosh() - 1, 1 - x().cos()] {
            assert!(!slope.over(&[Interval::new(0, Real::pow2(1 << 16))], 64).unwrap().low.is_negative());
        }
    }
}
