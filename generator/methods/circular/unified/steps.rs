//! Walther's unified CORDIC (1971): one datapath whose coordinates and mode are chosen with each sample.
//!
//! All coordinates run the shifts 0, 1, 2, 3, 4, 4, 5, ...; the hyperbolic ones sit out the first step.

use crate::{blocks::turn::hyperbolic_shifts, methods::prelude::*};

pub(crate) const COORDINATES: [Coordinates; 3] = [Coordinates::Circular, Coordinates::Linear, Coordinates::Hyperbolic];

impl Coordinates {
    /// The largest |z| in rotation, and the largest angle that vectoring meets.
    pub fn reach(self) -> Real {
        match self {
            Coordinates::Circular => Real::new(7, 2),
            Coordinates::Linear => Real::from(2),
            Coordinates::Hyperbolic => Real::new(71, 6),
        }
    }

    /// The gain of the unending series of steps.
    pub fn unified_gain(self, bits: i32) -> Real {
        self.gain(&shifts(bits / 2 + 4), bits)
    }
}

fn shifts(last: i32) -> Vec<i32> {
    [vec![0], hyperbolic_shifts(last)].concat()
}

#[derive(Debug)]
pub(crate) struct Unified {
    shifts: Vec<i32>,
    fraction: i32,
    angle_fraction: i32,
    /// No x or y grows beyond this.
    largest: Real,
    vector_errors: Budget,
    angle_errors: Budget,
}

impl Unified {
    /// For |x| and |y| up to `size`, and in vectoring x of `least` or more.
    pub fn new(last_shift: i32, fraction: i32, angle_fraction: i32, size: &Real, least: &Real) -> Option<Unified> {
        let shifts = shifts(last_shift);
        // In any coordinates a step makes the larger part at most 1 + 2^-k times as large.
        let (mut growth, mut rounding) = (Real::ONE, Real::ZERO);
        for &k in shifts.iter().rev() {
            (rounding, growth) = (rounding + (&growth >> 1), (&growth + (&growth >> k)).up());
        }
        let drift = (rounding + &growth) >> fraction;
        let largest = growth * size + &drift;
        // In vectoring a direction is wrong only while the exact y is below the drift. The length is then still over
        // half the first x, since |y| ≤ 3x/4 in hyperbolic coordinates, and the angle under 1.05 times their ratio.
        let wrong = Some((&drift * Real::new(17, 3)).div_ceil(least)).filter(|wrong| *wrong <= Real::pow2(-2))?;
        let constants = Real::new(shifts.len() + 2, angle_fraction + 1);
        let left = |slack: &Real| {
            let of = |coordinates: &Coordinates| {
                let angles = shifts.iter().map(|&k| coordinates.angle(k, last_shift)).filter(|angle| !angle.is_zero());
                angles.fold(coordinates.reach(), |left, angle| (left - &angle).max(angle + slack).ceil(last_shift + 24))
            };
            COORDINATES.iter().map(of).max().unwrap_or_default()
        };
        // In rotation the exact residual's sign is wrong only while it is below the errors of the constants.
        let (rotated, vectored) = (left(&constants), left(&wrong));
        (rotated <= Real::pow2(-1)).then_some(())?;
        let arc = (&rotated * (Real::ONE + &rotated)).max(vectored.square());
        let vector_errors = Budget::default()
            .with("rounding in steps", drift)
            .with("residual angle", arc * &largest)
            .with("gain of the steps not taken", &largest >> (2 * last_shift));
        let angle_errors = Budget::default().with("residual angle", vectored).with("angle constants", constants);
        Some(Unified { shifts, fraction, angle_fraction, largest, vector_errors, angle_errors })
    }

    pub fn summary(&self) -> String {
        format!("{} steps in circular, linear or hyperbolic coordinates", self.shifts.len())
    }

    /// Those of x and y, and those of z.
    pub fn errors(&self) -> [Budget; 2] {
        [self.vector_errors.clone(), self.angle_errors.clone()]
    }

    pub fn model(&self, coordinates: Coordinates, vectoring: bool, [x, y, z]: [&Real; 3]) -> [Real; 3] {
        let (mut vector, mut z) = ([x.floor(self.fraction), y.floor(self.fraction)], z.floor(self.angle_fraction));
        for &k in self.shifts.iter().filter(|&&k| k > 0 || coordinates != Coordinates::Hyperbolic) {
            let backwards = if vectoring { !vector[1].sign() } else { z.sign() };
            vector = coordinates.turn_model(vector, &backwards, k, self.fraction);
            z = z - coordinates.angle(k, self.angle_fraction).round(self.angle_fraction).negated_if(backwards);
        }
        let [x, y] = vector;
        [x, y, z]
    }

    /// `coordinates` indexes [`COORDINATES`].
    pub fn circuit(&self, coordinates: &Signal, vectoring: &Signal, [x, y, z]: [&Signal; 3]) -> [Signal; 3] {
        let (linear, hyperbolic, bound) =
            (coordinates.bit(0), coordinates.bit(1), Interval::symmetric(self.largest.clone()));
        let start = [("x", x.floor(self.fraction)), ("y", y.floor(self.fraction)), ("z", z.floor(self.angle_fraction))];
        x.circuit().recurrence("unified", 0..self.shifts.len() as i32, start, |step, [x, y, z]| {
            let backwards = vectoring.select(&!y.is_negative(), &z.is_negative()).with_role("backwards");
            step.chooses("backwards", &backwards);
            let moves = !(&hyperbolic & step.flag(|j| j == 0));
            let [dx, dy] = [&y, &x].map(|part| step.shift_right(part, |j| self.shifts[j as usize]));
            let x = x.add_or_subtract_rounded(
                &dx.keep_if(&(&moves & !&linear)),
                &(!&backwards ^ &hyperbolic),
                self.fraction,
            );
            let y = y.add_or_subtract_rounded(&dy.keep_if(&moves), &backwards, self.fraction);
            let angles = |j: i32| {
                [0, 1, 2, 2]
                    .map(|at| {
                        COORDINATES[at].angle(self.shifts[j as usize], self.angle_fraction).round(self.angle_fraction)
                    })
                    .to_vec()
            };
            let angle = step.lookup(coordinates, angles).noted("atan 2^-k, 2^-k or atanh 2^-k");
            [x.within(&bound), y.within(&bound), z.add_or_subtract(&angle, &!backwards)]
        })
    }
}
