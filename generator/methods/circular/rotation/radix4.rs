//! The end of a rotation, by the radix-4 digits of a small angle in radians.
//!
//! A digit d of weight q takes one of four values, so a bit of d·q·y is one LUT, like a bit of ±y in a CORDIC step.
//! The first digits are steps that multiply by 1 + i·d·q. Their gain depends on d, and one narrow term each levels it.
//! Those terms and the other digits make the tail, a single sum.

use crate::{blocks::constants::step_angle, methods::prelude::*};

/// One digit of the angle.
#[derive(Clone, Copy, Debug)]
struct Digit {
    /// It is worth 2^-unit.
    unit: i32,
    /// Its value for each state of its two bits.
    values: [i32; 4],
}

/// A multiple of the vector, or of the vector turned by a right angle, that a digit picks.
#[derive(Debug)]
struct Term {
    /// That of the digit.
    unit: i32,
    factors: [Real; 4],
    is_turn: bool,
}

impl Term {
    fn size(&self) -> Real {
        Interval::around(&self.factors).magnitude()
    }
}

impl Digit {
    fn turn(self) -> Term {
        Term { unit: self.unit, factors: self.turns(), is_turn: true }
    }

    fn stretch(self) -> Term {
        Term { unit: self.unit, factors: self.stretches(), is_turn: false }
    }

    /// The tangent of its turn.
    fn turns(self) -> [Real; 4] {
        self.values.map(|value| Real::new(value, self.unit))
    }

    /// (2 - d²)q²/2, which levels the gain of a step at about 1 + q², and is always ± a power of two.
    fn stretches(self) -> [Real; 4] {
        self.values.map(|value| Real::new(2 - value * value, 2 * self.unit + 1))
    }

    /// How far a step's angle falls short of its tangent.
    fn shortfall(self, fraction: i32) -> Interval {
        Interval::around(&self.values.map(|value| match value.abs() {
            0 => Real::ZERO,
            size => {
                let k = self.unit + 1 - size;
                (Real::pow2(-k) - step_angle(k, AngleUnit::Radians, fraction)).negated_if(value < 0)
            }
        }))
    }

    /// The gain of a step together with its stretch.
    fn levelled_gain(self, bits: i32) -> Interval {
        let (turns, stretches) = (self.turns(), self.stretches());
        Interval::around(
            &[0, 1, 2, 3].map(|at| (Real::ONE + turns[at].square()).sqrt(bits) * (Real::ONE + &stretches[at])),
        )
    }
}

#[derive(Debug)]
pub(super) struct Radix4Rotation {
    steps: Vec<Digit>,
    tail: Vec<Digit>,
    /// What the tail adds, from the smallest up.
    terms: Vec<Term>,
    /// So many of them are taken from the vector before the last step.
    early: usize,
    /// Bits after the point in the steps, and in the tail.
    step_fraction: i32,
    fraction: i32,
    /// The digits are read from the angle plus this.
    pub offset: Real,
    /// The vector is turned by the angle give or take the sum of these.
    pub angle_errors: Budget,
    /// The mean factor on its length, and the share by which that varies.
    pub gain: Real,
    pub stretch_error: Real,
}

impl Radix4Rotation {
    /// For an angle that with the offset lies in ±2^-`shift` and has `angle_fraction` bits, of which `wanted` matter.
    pub fn new(
        shift: i32,
        steps: i32,
        wanted: i32,
        angle_fraction: i32,
        [step_fraction, fraction]: [i32; 2],
    ) -> Radix4Rotation {
        let count = ((wanted.min(angle_fraction) - shift + 2) / 2).max(steps + 1);
        // The top digit is signed. The tail's first digit leans one way and its others the other, to keep it small.
        let digit = |place: i32| {
            let values = match place {
                0 => [0, 1, -2, -1],
                _ if steps == 0 || place <= steps => [-1, 0, 1, 2],
                _ => [-2, -1, 0, 1],
            };
            Digit { unit: shift + 1 + 2 * place, values }
        };
        let (steps, tail): (Vec<_>, Vec<_>) = ((0..steps).map(digit).collect(), (steps..count).map(digit).collect());
        let (bits, unit) = (angle_fraction.max(fraction) + GUARD_BITS, digit(count - 1).unit);
        let middle = |range: &Interval| (&range.low + &range.high) >> 1;

        let dropped = (Real::pow2(-unit) - Real::pow2(-angle_fraction)).max(Real::ZERO) >> 1;
        let shortfall = steps.iter().fold(Interval::new(0, 0), |sum, digit| &sum + digit.shortfall(angle_fraction));
        let least: Real = steps.iter().chain(&tail).map(|digit| Real::new(digit.values[0], digit.unit)).sum();
        let offset = &dropped + middle(&shortfall) - least;

        // The tail multiplies by 1 + s + iθ = (1 + s)(1 + it), where s is the sum of the stretches and t = θ/(1 + s).
        let stretches = || steps.iter().map(|digit| Real::pow2(-2 * digit.unit));
        let stretch: Real = stretches().sum();
        let reach = tail.iter().fold(Interval::new(0, 0), |sum, digit| &sum + Interval::around(&digit.turns()));
        let tangent = reach.magnitude().div_ceil(&(Real::ONE - &stretch));
        let bend = &tangent * &stretch + (tangent.square() * &tangent).div_ceil(&Real::from(3));
        // 1 + s stands for the product of the steps' own 1 + s, and is off by this share of it.
        let crossed = stretches().fold(Real::ONE, |product, s| product * (Real::ONE + s)) - Real::ONE - &stretch;
        let crossed = crossed.div_ceil(&(Real::ONE - &stretch));
        let own = Interval::new(Real::ONE - &crossed, (Real::ONE + crossed) * (Real::ONE + (tangent.square() >> 1)));
        let gains = steps.iter().fold(own, |product, digit| &product * digit.levelled_gain(bits));
        let gain = middle(&gains).round(bits);

        let mut terms: Vec<Term> =
            steps.iter().map(|digit| digit.stretch()).chain(tail.iter().map(|digit| digit.turn())).collect();
        terms.sort_by_key(Term::size);
        // Pairs that are added during the last step spare the sum a level, if that step hardly changes them.
        let surplus = 2 * (terms.len() + 1 - (1 << (terms.len() + 1).ilog2()));
        let is_slight =
            |last: &Digit| terms[..surplus].iter().all(|term| term.size() <= Real::pow2(last.unit - unit - 3));
        let early = if steps.last().is_some_and(is_slight) { surplus } else { 0 };
        Radix4Rotation {
            terms,
            early,
            angle_errors: Budget::default()
                .with("residual angle", dropped)
                .with("radix-4 steps", &shortfall.high - middle(&shortfall))
                .with("linear tail", bend),
            stretch_error: (&gains.high - &gain).max(&gain - &gains.low).div_ceil(&gain),
            gain,
            offset,
            steps,
            tail,
            step_fraction,
            fraction,
        }
    }

    pub fn summary(&self) -> String {
        let tail = format!("a linear tail of {} radix-4 digits", self.tail.len());
        match self.steps.len() {
            0 => tail,
            1 => format!("a radix-4 step, {tail}"),
            count => format!("{count} radix-4 steps, {tail}"),
        }
    }

    /// No step's tangent is above 2^-this.
    pub fn shifts(&self) -> impl DoubleEndedIterator<Item = i32> {
        self.steps.iter().map(|digit| digit.unit - 1)
    }

    /// The tail is 1 + s + iθ: bounds on s and θ.
    pub fn tail_reach(&self) -> [Real; 2] {
        let stretch = self.steps.iter().map(|digit| Real::pow2(-2 * digit.unit)).sum();
        [stretch, self.tail.iter().map(|digit| Real::new(2, digit.unit)).sum()]
    }

    /// The tail's rounding leaves each part low by this, give or take as much.
    pub fn truncation(&self) -> Real {
        Real::new(self.terms.len() + 1, self.fraction + 1) - Real::pow2(-self.step_fraction - 1)
    }

    /// What the early terms miss, if the last step starts from a vector no longer than `length`.
    pub fn early_error(&self, length: impl FnOnce() -> Real) -> Real {
        let Some(last) = self.steps.last().filter(|_| self.early > 0) else { return Real::ZERO };
        let change = (length() >> (last.unit - 1)) + Real::pow2(-self.fraction);
        self.terms[..self.early].iter().map(Term::size).sum::<Real>() * change
    }

    /// A zero digit gives minus one bit in every other place, so that on average it is as low as the others.
    fn zero_term(term: &Term, fraction: i32) -> Real {
        Real::new(-(term.unit / 2 % 2), fraction)
    }

    pub fn model(&self, mut vector: [Real; 2], z: &Real) -> [Real; 2] {
        let added = |sums: [Real; 2], term: &Term, [x, y]: &[Real; 2], fraction: i32| {
            let factor = z.field(-term.unit, 2).look_up(|at| term.factors[at].clone());
            let (size, negative, is_zero) = (factor.abs(), factor.sign(), factor.equals(&Real::ZERO));
            let multiple = |value: &Real, negative: &Flag| {
                let multiple = (value * &size).complement_if(negative, fraction);
                is_zero.select(&Radix4Rotation::zero_term(term, fraction), &multiple)
            };
            let [dx, dy] = match term.is_turn {
                true => [multiple(y, &!&negative), multiple(x, &negative)],
                false => [multiple(x, &negative), multiple(y, &negative)],
            };
            [&sums[0] + dx, &sums[1] + dy]
        };
        let mut before = vector.clone();
        for digit in &self.steps {
            let next = added(vector.clone(), &digit.turn(), &vector, self.step_fraction);
            before = std::mem::replace(&mut vector, next);
        }
        let terms = self.terms.iter().enumerate();
        terms.fold(vector.each_ref().map(|part| part.floor(self.fraction)), |sums, (at, term)| {
            added(sums, term, if at < self.early { &before } else { &vector }, self.fraction)
        })
    }

    /// `after` gives the range of x and y after so many steps.
    pub fn circuit(&self, mut vector: [Signal; 2], z: &Signal, after: impl Fn(usize) -> Interval) -> [Sum; 2] {
        const NAMES: [&str; 2] = ["x", "y"];
        let signal = |term: &Term, vector: &[Signal; 2], part: usize, fraction: i32| {
            let (value, negated) = if term.is_turn { (&vector[1 - part], part == 0) } else { (&vector[part], false) };
            let multiple = |factor: &Real| match factor.abs().exact_log2() {
                None => z.circuit().constant(Radix4Rotation::zero_term(term, fraction)),
                Some(places) if factor.is_negative() == negated => (value << places).floor(fraction),
                Some(places) => (value << places).complement(fraction),
            };
            z.field(-term.unit, 2).choose(&term.factors.each_ref().map(multiple))
        };
        let mut before = vector.clone();
        for (count, digit) in (1..).zip(&self.steps) {
            let next = [0, 1].map(|part| {
                let name = format!("{}_{}", NAMES[part], digit.unit + 1);
                let turn = signal(&digit.turn(), &vector, part, self.step_fraction).named(format!("{name}_term"));
                (&vector[part] + turn).within(&after(count)).named(name)
            });
            before = std::mem::replace(&mut vector, next);
        }
        [0, 1].map(|part| {
            self.terms.iter().enumerate().fold(
                Sum::from(vector[part].floor(self.fraction)).compact(),
                |sum, (at, term)| {
                    let name =
                        format!("tail_{}_{}{}", NAMES[part], if term.is_turn { "digit" } else { "stretch" }, term.unit);
                    sum.plus(
                        &signal(term, if at < self.early { &before } else { &vector }, part, self.fraction).named(name),
                    )
                },
            )
        })
    }
}
