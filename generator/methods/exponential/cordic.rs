//! Hyperbolic CORDIC. A step multiplies x + y by 1 ± 2^-k and x - y by 1 ∓ 2^-k, so the analysis follows those two;
//! the rounding of x and y moves each by at most one last bit.

use super::kernel::{Logarithm, Power};
use crate::{
    blocks::{constants::hyperbolic_angle, turn::hyperbolic_shifts},
    methods::prelude::*,
};

/// 2^f and 2^-f for f in [0, 1), as cosh ± sinh. The angle is held in units of ln 2.
#[derive(Debug)]
pub(crate) struct HyperbolicRotation {
    shifts: Vec<i32>,
    fraction: i32,
    angle_fraction: i32,
    angles: Vec<Real>,
    /// z after each step.
    residuals: Vec<Interval>,
    start: Real,
    errors: Budget,
}

impl HyperbolicRotation {
    pub fn new(last_shift: i32, fraction: i32, angle_fraction: i32) -> HyperbolicRotation {
        let (shifts, bits) = (hyperbolic_shifts(last_shift), fraction.max(angle_fraction).max(0) + GUARD_BITS);
        let (mut angles, mut residuals, mut residual) = (Vec::new(), Vec::new(), Interval::new(0, 1));
        let mut angle_errors = Real::pow2(-angle_fraction);
        for &k in &shifts {
            let exact = hyperbolic_angle(k, angle_fraction).divide(&ln2(bits), bits);
            let angle = exact.round(angle_fraction);
            angle_errors = angle_errors + (exact - &angle).abs().up();
            residual = Interval::new((residual.low + &angle).min(-&angle), (residual.high - &angle).max(angle.clone()));
            angles.push(angle);
            residuals.push(residual.clone());
        }
        // What a step adds grows by at most the factors after it. It is set against 2^f, which is at least 1.
        let (mut growth, mut rounding) = (Real::ONE, Real::ZERO);
        for &k in shifts.iter().rev() {
            (rounding, growth) = (rounding + &growth, (&growth + (&growth >> k)).up());
        }
        let errors = Budget::default()
            .with("residual angle", residual.magnitude())
            .with("angle constants", angle_errors)
            .times(&ln2(0));
        let errors = errors.with("rounding in steps", (rounding + (growth >> 1)) >> fraction);
        let start =
            Real::ONE.divide(&HyperbolicVectoring::squared_gain(last_shift, bits).sqrt(bits), bits).round(fraction);
        HyperbolicRotation { shifts, fraction, angle_fraction, angles, residuals, start, errors }
    }

    /// 2^f and 2^-f. The error of the second is bounded by the same figure as the relative error of the first.
    pub fn pair_model(&self, f: &Real) -> [Real; 2] {
        let (mut vector, mut z) = ([self.start.clone(), Real::ZERO], f.floor(self.angle_fraction));
        for (&k, angle) in self.shifts.iter().zip(&self.angles) {
            vector = Coordinates::Hyperbolic.turn_model(vector, z.sign(), k, self.fraction);
            z = &z - angle.negated_if(z.sign());
        }
        [&vector[0] + &vector[1], &vector[0] - &vector[1]]
    }

    pub fn pair(&self, f: &Signal) -> [Signal; 2] {
        let circuit = f.circuit();
        // The angle never passes 1.12, where cosh over the gain still to come is below 2.
        let below = |limit: i32| Real::from(limit) - Real::pow2(-self.fraction);
        let start = [
            ("x", circuit.constant(self.start.clone())),
            ("y", circuit.constant(0)),
            ("z", f.floor(self.angle_fraction)),
        ];
        let [x, y, _] = circuit.recurrence("rotation", 0..self.shifts.len() as i32, start, |step, [x, y, z]| {
            let backwards = z.is_negative();
            step.chooses("backwards", &backwards);
            let [x, y] =
                Coordinates::Hyperbolic.turn(step, [x, y], &backwards, |j| self.shifts[j as usize], self.fraction);
            let z = step.add_either(&z, &backwards, "atanh 2^-k over ln 2", |j| {
                [-&self.angles[j as usize], self.angles[j as usize].clone()]
            });
            [
                x.within(&Interval::new(0, below(2))),
                y.within(&Interval::symmetric(below(2))),
                step.within(&z, |j| self.residuals[j as usize].clone()),
            ]
        });
        [
            (&x + &y).within(&Interval::new(0, below(4))).named("rising"),
            (x - y).within(&Interval::new(0, below(2))).named("falling"),
        ]
    }
}

impl Power for HyperbolicRotation {
    fn summary(&self) -> String {
        format!("{} hyperbolic CORDIC steps in rotation mode", self.shifts.len())
    }

    fn errors(&self) -> Budget {
        self.errors.clone()
    }

    fn model(&self, f: &Real) -> Real {
        let [rising, _] = self.pair_model(f);
        rising
    }

    fn circuit(&self, f: &Signal) -> Signal {
        let [rising, _] = self.pair(f);
        rising
    }
}

/// From (u + v, u - v), drives y to zero. x becomes 2√(uv) times the gain, and the turns add up to ln(u/v)/2.
#[derive(Debug)]
pub(crate) struct HyperbolicVectoring {
    shifts: Vec<i32>,
    fraction: i32,
    /// No x is larger.
    largest: Real,
    /// The largest angle of the vector after each step.
    residuals: Vec<Real>,
    /// How far the rounding moves the angle, and the length relative to itself.
    rounding: Real,
    sum: DigitSum,
    factor: Real,
}

impl HyperbolicVectoring {
    /// For u and v in `ranges`. The angle comes as `factor` · ln(u/v), with `log_fraction` bits after the point.
    pub fn new(
        last_shift: i32,
        fraction: i32,
        ranges: [Interval; 2],
        factor: &Real,
        log_fraction: i32,
        summing: Summing,
    ) -> Option<Self> {
        let (shifts, [u, v], last_bit) = (hyperbolic_shifts(last_shift), ranges, Real::pow2(-fraction));
        let ratio = u.high.div_ceil(&v.low).max(v.high.div_ceil(&u.low));
        let first = (ratio.ln(30) >> 1) + Real::pow2(-20);
        // x ± y is the length times e^±angle. The length keeps more than 0.75 of itself, given that the rounding stays
        // under 1/16, and the angle never passes the first one or that of the first step by more than that.
        let widest = first.clone().max(Real::new(9, 4)) + Real::pow2(-4);
        let least = Real::new(3, 1) * (&u.low * &v.low).sqrt(30) * (-widest).exp(30);
        let each = last_bit.div_ceil(&least);
        let (mut residual, mut residuals) = (first + (&each << 1), Vec::new());
        for &k in &shifts {
            let angle = hyperbolic_angle(k, fraction);
            residual = ((&residual - &angle).max(angle) + &each).ceil(fraction + 16);
            residuals.push(residual.clone());
        }
        // Cutting u and v short counts as two steps.
        let rounding = Some(each * Real::new(shifts.len() + 2, 0)).filter(|rounding| *rounding <= Real::pow2(-4))?;
        let worth = |j: i32| {
            let angle = (hyperbolic_angle(shifts[j as usize], log_fraction + factor.top()) * factor) << 1;
            vec![-&angle, angle]
        };
        let sum = DigitSum::new(0..shifts.len() as i32, worth, log_fraction, summing, "a multiple of atanh 2^-k");
        Some(HyperbolicVectoring {
            largest: u.high + v.high,
            shifts,
            fraction,
            residuals,
            rounding,
            sum,
            factor: factor.clone(),
        })
    }

    /// The square of the gain, which is below 1.
    pub fn squared_gain(last_shift: i32, bits: i32) -> Real {
        Coordinates::Hyperbolic.squared_gain_over(hyperbolic_shifts(last_shift), bits)
    }

    pub fn describe(&self) -> String {
        format!("{} hyperbolic CORDIC steps in vectoring mode", self.shifts.len())
    }

    fn residual(&self) -> &Real {
        &self.residuals[self.residuals.len() - 1]
    }

    /// Relative to the length, to first order. x is the length times cosh of the angle that is left.
    pub fn length_errors(&self) -> Budget {
        Budget::default()
            .with("residual angle", self.residual().square() * Real::new(9, 4))
            .with("rounding in steps", self.rounding.clone())
    }

    pub fn length_range(&self) -> Interval {
        Interval::new(0, self.largest.clone())
    }

    /// The last x, and the angle.
    pub fn vector_model(&self, u: &Real, v: &Real) -> (Real, Real) {
        let (u, v) = (u.floor(self.fraction), v.floor(self.fraction));
        let (mut vector, mut directions) = ([&u + &v, u - v], Vec::new());
        for &k in &self.shifts {
            let backwards = !vector[1].sign();
            directions.push(backwards.value());
            vector = Coordinates::Hyperbolic.turn_model(vector, backwards, k, self.fraction);
        }
        (vector[0].clone(), self.sum.model(&directions))
    }

    pub fn vector(&self, u: &Signal, v: &Signal) -> (Signal, Sum) {
        let (circuit, u, v) = (u.circuit(), u.floor(self.fraction), v.floor(self.fraction));
        let start = [("x", &u + &v), ("y", u - v), ("z", circuit.constant(0)), ("z_carries", circuit.constant(0))];
        let [x, _, z, z_carries] =
            circuit.recurrence("hyperbolic", 0..self.shifts.len() as i32, start, |step, [x, y, z, z_carries]| {
                let backwards = !y.is_negative();
                step.chooses("backwards", &backwards);
                let [x, y] =
                    Coordinates::Hyperbolic.turn(step, [x, y], &backwards, |j| self.shifts[j as usize], self.fraction);
                let [z, z_carries] = self.sum.step(step, [z, z_carries], &backwards);
                // x never grows, and y is x times tanh of the angle.
                [
                    x.within(&self.length_range()),
                    step.within(&y, |j| Interval::symmetric(&self.largest * &self.residuals[j as usize])),
                    z,
                    z_carries,
                ]
            });
        (x, self.sum.finish(&[z, z_carries]))
    }
}

/// With v = 1.
impl Logarithm for HyperbolicVectoring {
    fn summary(&self) -> String {
        self.describe()
    }

    fn errors(&self) -> Budget {
        let errors = Budget::default()
            .with("residual angle", self.residual().clone())
            .with("rounding in steps", self.rounding.clone());
        errors.times(&(self.factor.abs() << 1)).with("angle constants", self.sum.error())
    }

    fn fraction(&self) -> i32 {
        self.sum.fraction()
    }

    fn model(&self, m: &Real) -> Real {
        self.vector_model(m, &Real::ONE).1
    }

    fn circuit(&self, m: &Signal) -> Sum {
        self.vector(m, &m.circuit().constant(1)).1
    }
}
