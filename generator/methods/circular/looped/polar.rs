//! `polar` in one loop. It doubles a short vector, turns it onto the x axis, scales x, shifts it back and rounds it.
//!
//! y is kept scaled, so there is one shifter, and it shifts by even amounts only. It reads y to turn, and x to double,
//! to scale and to shift back. A vector that is to be doubled must stay exact, so it is not mirrored into the right
//! half-plane: it is turned onto the negative axis, and x loses its sign as it is shifted back.

use super::{
    is_wanted,
    scaling::{Factor, factors},
    shifter::{Rounding, TappedShifter},
};
use crate::{
    blocks::constants::step_angle,
    dsl::registers,
    methods::{
        circular::vectoring::{
            cordic::{Vectoring, VectoringPlan},
            domain::Domain,
        },
        prelude::*,
    },
    spec::Gain,
};

#[derive(Clone, Copy, Serialize, Deserialize)]
pub(crate) struct LoopedPolarPlan {
    /// A short vector is doubled twice, as often as this.
    pairs: i32,
    steps: i32,
    x_steps: i32,
    scalings: i32,
    fraction: i32,
    angle_fraction: i32,
}

struct LoopedPolar {
    plan: LoopedPolarPlan,
    domain: Domain,
    gain: Real,
    /// The largest size of x.
    largest: Real,
    magnitude: Option<Magnitude>,
    angle: Option<Angle>,
}

struct Magnitude {
    factors: Vec<Factor>,
    /// x ends as 2^this times the result: the gain is nearer to 2 than to 1.
    excess: i32,
    /// The weight in x of the one bit that rounds it.
    half: i32,
    output: Output,
}

/// The angle starts as if every step were clockwise, and each other step takes twice its angle off. So it needs no XORs.
struct Angle {
    /// With the rounding offset: for x ≥ 0, for the second quadrant and for the third.
    starts: [Real; 3],
    twice: Vec<Real>,
    /// What the sum is wrapped into.
    register: Fixed,
    output: Output,
}

/// What x takes in a cycle.
#[derive(Clone, Copy)]
enum Work {
    Nothing,
    Turn(i32),
    Scale(Factor),
    ShiftBack,
    Round,
}

impl Work {
    /// The pairs of places that it shifts by, unless that depends on the vector.
    fn amount(self) -> Option<i32> {
        match self {
            Work::Turn(k) => Some(k),
            Work::Scale(factor) => Some(factor.shift / 2),
            _ => None,
        }
    }
}

/// What steers one cycle.
#[derive(Default)]
struct Control {
    /// The vector may still be doubled.
    may_double: bool,
    /// y and the angle take a CORDIC step.
    turns: bool,
    reads_y: bool,
    /// For the shifter; zero if there is no term, or if its shift depends on the vector.
    places: Real,
    shrinks: bool,
    shifts_back: bool,
    rounds: bool,
}

registers! {
    struct State {
        x,
        y,
        z,
        doubles,
        /// The pairs of doublings so far.
        pairs,
        turns,
        reads_y,
        places,
        negates,
        /// The term takes the place of x.
        replaces,
        rounds,
    }
}

impl Plan for LoopedPolarPlan {
    const NAME: &str = "looped_polar";
    const OFFERS: &[Offer] = &[Offer::new(&[&POLAR], &[Method::Hybrid], Formats::Fixed)];

    fn spaces(request: &Request) -> Result<Vec<Space<Self>>> {
        if !is_wanted(request) {
            return Ok(Vec::new());
        }
        let (domain, radian) = (Domain::of(request), request.angle.of_radians(&Real::ONE, GUARD_BITS));
        let bits = |name, size| request.output(name).map(|format| request.precision(size, format)).transpose();
        let (magnitude, angle) = (bits("magnitude", &domain.longest)?, bits("angle", &radian)?);
        let steps = 1..=magnitude.map(|bits| bits / 2).max(angle).expect("an output") + 8;
        let exact = domain.fractions[0].max(domain.fractions[1]);
        let fractions = exact..=exact.max(magnitude.max(angle).expect("an output") - domain.top) + 14;
        let scalings = 0..=magnitude.filter(|_| request.gain == Gain::Unit).map_or(0, |bits| bits + 8);
        let angle_fractions = angle.map_or(0..=0, |bits| bits - radian.top()..=bits - radian.top() + 14);
        let most_pairs = angle.map_or(0, |_| (domain.top - domain.shortest.top()) / 2);
        let space = |pairs| {
            // A length needs no steps beyond those that change x.
            let all_steps = if angle.is_some() { steps.clone() } else { *steps.end()..=*steps.end() };
            let sizes = [fractions.clone(), all_steps, steps.clone(), scalings.clone(), pairs, angle_fractions.clone()];
            Space::new(Method::Hybrid, sizes, move |[fraction, steps, x_steps, scalings, pairs, angle_fraction]| {
                let x_steps = x_steps.min(steps);
                let steps = angle.map_or(x_steps, |_| steps);
                LoopedPolarPlan { pairs, steps, x_steps, scalings, fraction, angle_fraction }
            })
            .spending_cycles()
        };
        Ok([0..=0, 1..=most_pairs].into_iter().filter(|pairs| !pairs.is_empty()).map(space).collect())
    }

    fn build(&self, request: &Request) -> Option<Box<dyn Design>> {
        let (&LoopedPolarPlan { pairs, steps, x_steps, fraction, .. }, domain) = (self, Domain::of(request));
        require(pairs >= 0 && x_steps <= steps && domain.fractions.iter().all(|&bits| bits <= fraction))?;
        require(fraction + domain.top >= 3)?;
        let limits = Interval::symmetric(Real::pow2(domain.top));
        let ranges = domain.ranges.each_ref().map(|it| it.hull(&(it << (2 * pairs))).map(|end| limits.clamp(end)));
        let plan = VectoringPlan { steps, x_steps, x_fraction: fraction, y_fraction: None, exact_fold: pairs > 0 };
        let vectoring = Vectoring::new(plan, &ranges, domain.fractions)?;
        let (mut gain, mut largest, mut magnitude) = (Real::ONE, vectoring.x_range().high, None);

        if let Some(format) = request.output("magnitude") {
            let raw = vectoring.gain((fraction + domain.top).max(GUARD_BITS) + 2 * GUARD_BITS);
            let (excess, (factors, mismatch)) = match request.gain {
                Gain::Unit => (1, factors(&raw >> 1, self.scalings, 2, fraction + domain.top + 2)),
                Gain::Raw => {
                    gain = raw;
                    (0, (Vec::new(), Real::ZERO))
                }
            };
            let (half_bit, mut errors, mut x) = (Real::pow2(-fraction - 1), vectoring.length_errors(), largest.clone());
            for factor in &factors {
                errors = errors.times(&factor.value()).with("gain correction", half_bit.clone());
                x = (x * factor.value() + &half_bit).up();
                largest = largest.max(x.clone());
            }
            // Shifting back only shrinks those errors, and leaves x low by up to a bit.
            let dropped = if pairs > 0 { half_bit } else { Real::ZERO };
            let errors = errors.with("rounding in steps", dropped.clone()).times(&Real::pow2(-excess));
            let errors = errors.with("gain correction", mismatch * &domain.longest);
            let output = Output::new(format.wires(), fraction + excess, &-(dropped >> excess), errors)
                .of_value_in(&Interval::new(0, (&domain.longest * &gain).up()));
            let half = output.offset().exact_log2()? + excess;
            largest = largest + Real::pow2(half);
            magnitude = Some(Magnitude { factors, excess, half, output });
        }

        let mut angle = None;
        if let Some(format) = request.output("angle") {
            // Either the doubling stopped at a long vector, or it left zeros that keep the first steps exact.
            let long = Real::pow2(domain.top - 2).max(domain.shortest.clone());
            let doubled = Vectoring::new(plan, &ranges, domain.fractions.map(|bits| bits - 2 * pairs))?;
            let mut errors = doubled.angle_errors(&(&domain.shortest << (2 * pairs)))?;
            if pairs > 0 {
                errors = errors.or(vectoring.angle_errors(&long)?);
            }
            angle = Some(Angle::new(self, request.angle, format.wires(), &errors)?);
        }
        Some(Box::new(LoopedPolar { plan: *self, domain, gain, largest, magnitude, angle }))
    }
}

impl Angle {
    /// `errors` are in radians.
    fn new(plan: &LoopedPolarPlan, unit: AngleUnit, format: Fixed, errors: &Budget) -> Option<Angle> {
        let (fraction, wraps) = (plan.angle_fraction, unit.wraps(format));
        require(fraction >= format.fraction)?;
        let exact: Vec<Real> = (0..plan.steps).map(|k| step_angle(k, unit, fraction) << 1).collect();
        let twice: Vec<Real> = exact.iter().map(|angle| angle.round(fraction)).collect();
        // Starting from half the rounded constants' sum, each errs by half its rounding in either direction.
        let constants: Real = exact.iter().zip(&twice).map(|(exact, held)| (exact - held).abs() >> 1).sum();
        let (reach, half_turn) = (twice.iter().cloned().sum::<Real>(), unit.turn(fraction.max(0) + GUARD_BITS) >> 1);
        let starts = [Real::ZERO, half_turn.clone(), -half_turn].map(|base| base + (&reach >> 1));
        let start = starts.iter().map(|start| (start - start.round(fraction)).abs()).max()?;
        let errors = errors.times(&unit.of_radians(&Real::ONE, GUARD_BITS)).with("angle constants", constants + start);
        let output = Output::new(format, fraction, &Real::ZERO, errors).wrapping(wraps);
        let starts = starts.map(|start| start.round(fraction) + output.offset());
        let register = match wraps {
            true => Fixed { width: format.width + (fraction - format.fraction) as usize, fraction, ..format },
            false => Fixed::holding(&Interval::new(&starts[2] - reach, starts[1].clone()), fraction),
        };
        Some(Angle { starts, twice, register, output })
    }
}

impl LoopedPolar {
    fn doublings(&self) -> i32 {
        2 * self.plan.pairs
    }

    /// What x takes in each cycle, doubling aside. The last two steps do not need x any more, so it goes on without them.
    fn program(&self) -> Vec<Work> {
        let LoopedPolarPlan { pairs, steps, x_steps, .. } = self.plan;
        let mut program = vec![Work::Nothing; self.doublings() as usize];
        program.extend((0..x_steps.max(steps - 2)).map(|k| if k < x_steps { Work::Turn(k) } else { Work::Nothing }));
        if let Some(magnitude) = &self.magnitude {
            program.extend(magnitude.factors.iter().copied().map(Work::Scale));
            program.extend((pairs > 0).then_some(Work::ShiftBack).into_iter().chain([Work::Round]));
        }
        program.resize(program.len().max((self.doublings() + steps) as usize), Work::Nothing);
        program
    }
}

impl Design for LoopedPolar {
    fn summary(&self) -> String {
        let LoopedPolarPlan { pairs, steps, x_steps, .. } = self.plan;
        let parts = [
            (pairs > 0).then(|| format!("small vectors doubled as many as {} times", self.doublings())),
            Some(format!("CORDIC steps 0 to {}", steps - 1)),
            (x_steps < steps).then(|| format!("x fixed from step {x_steps}")),
            self.magnitude.as_ref().map(|it| it.factors.len()).filter(|&n| n > 0).map(|n| format!("{n} scaling steps")),
        ];
        format!("all in one loop: {}", parts.into_iter().flatten().collect::<Vec<_>>().join(", "))
    }

    fn budgets(&self) -> Vec<Budget> {
        let outputs = self.magnitude.iter().map(|it| &it.output).chain(self.angle.iter().map(|it| &it.output));
        outputs.map(Output::budget).collect()
    }

    fn gain(&self) -> Real {
        self.gain.clone()
    }

    fn model(&self, inputs: &[Real]) -> Outcome<Real, bool> {
        let LoopedPolarPlan { pairs, steps, x_steps, fraction, .. } = self.plan;
        let (mut x, mut y, mut shift) = (inputs[0].clone(), inputs[1].clone(), 0);
        let quadrant = if x.is_negative() { 1 + usize::from(y.is_negative()) } else { 0 };
        let complement = |value: Real| -value - Real::pow2(-fraction);
        if pairs == 0 && x.is_negative() {
            (x, y) = (complement(x), complement(y));
        }
        let limit = Real::pow2(self.domain.top - 2);
        while shift < 2 * pairs && [&x, &y].into_iter().all(|part| -&limit <= *part && *part < limit) {
            (x, y, shift) = (x << 2, y << 2, shift + 2);
        }
        let mut anticlockwise_steps = Vec::new();
        for k in 0..steps {
            let anticlockwise = y.sign() ^ x.sign();
            let dx = if k < x_steps { (&y >> k).round(fraction) } else { Real::ZERO };
            (x, y) = (&x + dx.negated_if(&anticlockwise), y - (&x >> k).negated_if(&anticlockwise));
            anticlockwise_steps.push(anticlockwise);
        }
        let magnitude = self.magnitude.iter().map(|Magnitude { factors, excess, output, .. }| {
            let x = (factors.iter().fold(x.clone(), |x, factor| factor.model(&x, fraction)) >> shift).floor(fraction);
            output.model(&(if x.is_negative() { complement(x) } else { x } >> *excess))
        });
        let angle = self.angle.iter().map(|Angle { starts, twice, output, .. }| {
            let back: Real =
                anticlockwise_steps.iter().zip(twice).map(|(step, angle)| step.select(angle, &Real::ZERO)).sum();
            let angle = output.model(&(&starts[quadrant] - output.offset() - back));
            if self.domain.is_zero_model(inputs) { Real::ZERO } else { angle }
        });
        Outcome::valid(magnitude.chain(angle).collect())
    }

    fn circuit(&self, inputs: &[Signal]) -> Outcome<Signal, Signal> {
        let LoopedPolarPlan { pairs, steps, fraction, .. } = self.plan;
        let (x, y, top, doublings) = (&inputs[0], &inputs[1], self.domain.top, self.doublings());
        let (circuit, program) = (x.circuit(), self.program());
        let flag = |set: bool| circuit.constant(i32::from(set));
        let z = self.angle.as_ref().map_or(flag(false), |Angle { starts, register, .. }| {
            let starts = [0, 0, 1, 2].map(|quadrant| register.wrap(&starts[quadrant]));
            let start = (x.is_negative() << 1).join(&y.is_negative()).lookup(&starts);
            // The zero vector takes no anticlockwise step, so its angle stays as it starts.
            start.keep_if(&!self.domain.is_zero(x, y)).named("first_angle")
        });
        let is_short = if pairs > 0 { (x.fits(top - 2) & y.fits(top - 2)).named("is_short") } else { flag(false) };
        let mirrored = if pairs > 0 { flag(false) } else { x.is_negative() };
        let x_range = Interval::new(if pairs > 0 { -&self.largest } else { Real::ZERO }, self.largest.clone());
        let y_format = Fixed::holding(&Interval::symmetric(&self.largest << 1), fraction);
        // Choosing between x and y takes a level, which more taps win back.
        let reads_x = pairs > 0 || program.iter().any(|work| matches!(work, Work::Scale(_)));
        let most = program.iter().filter_map(|work| work.amount()).fold(pairs, i32::max);
        let shifter = TappedShifter::new(2, most, if reads_x { 6 } else { 3 });
        let unshifted = |flag: &Signal| flag.lookup(&[Real::ZERO, shifter.control(0)]);
        let first_places = unshifted(&if pairs > 0 { is_short.clone() } else { flag(true) });
        let control = |(cycle, work): (i32, &Work)| Control {
            may_double: cycle < doublings,
            turns: (doublings..doublings + steps).contains(&cycle),
            reads_y: !reads_x || matches!(work, Work::Turn(_)),
            places: work.amount().map_or(Real::ZERO, |amount| shifter.control(amount)),
            shrinks: matches!(work, Work::Scale(Factor { shrinks: true, .. })),
            shifts_back: matches!(work, Work::ShiftBack),
            rounds: matches!(work, Work::Round),
        };
        let (rows, idle): (Vec<Control>, _) =
            ((0..).zip(&program).map(control).collect(), Control { reads_y: !reads_x, ..Control::default() });
        let start = State {
            x: x.complement_if(&mirrored, fraction).within(&x_range),
            y: y.complement_if(&mirrored, fraction),
            z,
            doubles: is_short,
            pairs: flag(false),
            turns: flag(pairs == 0),
            reads_y: flag(pairs == 0),
            places: first_places,
            negates: flag(false),
            replaces: flag(false),
            rounds: flag(false),
        };
        circuit.may_end_in_loop();
        let State { x, z, .. } = circuit.sequence("vectoring", (&rows, &idle), start, |sequencer, state| {
            let State { x, y, z, doubles, pairs: doubled, turns, reads_y, places, negates, replaces, rounds } = state;
            let step = sequencer.step;
            let anticlockwise = (y.is_negative() ^ x.is_negative()).named("anticlockwise");
            step.chooses("anticlockwise", &anticlockwise);

            let source = reads_y.select(&y, &x).named("source");
            let subtracts = (negates | (&reads_y & &anticlockwise)).named("subtracts");
            let rounding =
                self.magnitude.as_ref().map(|it| Rounding { half: it.half, rounds: &rounds, sign: flag(false) });
            let term = shifter.term(&source, &places, &subtracts, rounding, fraction + 1);
            // Half a bit more rounds the term. One that replaces x is rounded down.
            let kept = x.join(&circuit.constant(Real::pow2(-fraction - 1))).keep_if(&!&replaces).named("x_kept");
            let next_x = match pairs {
                0 => x.plus_rounded(&term.named("term"), fraction).named("x_sum"),
                _ => (kept + term.named("term")).named("x_sum").floor(fraction),
            };

            // After the last step y may overflow, as nothing reads it.
            let (adds, moves) = if pairs > 0 { (turns.clone(), &turns | &doubles) } else { (flag(true), flag(true)) };
            let next_y = (y.add_or_subtract(&x.keep_if(&adds), &!&anticlockwise).named("y_sum") << 1).wrap(y_format);
            let next_z = self.angle.as_ref().map_or(z.clone(), |Angle { twice, register, .. }| {
                let back = step.sparse(|cycle| twice.get(usize::try_from(cycle - doublings).ok()?).map(|it| -it));
                let sum = (&z + back.noted("-2 atan 2^-k")).named("z_sum").wrap(*register);
                (turns & anticlockwise).select(&sum, &z)
            });

            // The second doubling of a pair decides on the next pair.
            let ends_pair = step.flag(|cycle| cycle % 2 == 1);
            let stays_short = [&x, &y].map(|part| part.wrap(Fixed::signed(3, 3 - top)).fits(top - 3));
            let goes_on = !&ends_pair | (&stays_short[0] & &stays_short[1]);
            let next_doubles = &doubles & goes_on & sequencer.next_flag(|row| row.may_double);
            let next_doubled = (&doubled + (doubles & ends_pair)).within(&Interval::new(0, pairs));

            let (shifts_back, next_places) =
                (sequencer.next_flag(|row| row.shifts_back), sequencer.next(|row| row.places.clone()));
            let back = doubled.lookup(&(0..=pairs).map(|it| shifter.control(it)).collect::<Vec<_>>());
            State {
                x: next_x.within(&x_range),
                y: moves.select(&next_y, &y),
                z: next_z,
                doubles: next_doubles.clone(),
                pairs: next_doubled,
                turns: sequencer.next_flag(|row| row.turns),
                reads_y: sequencer.next_flag(|row| row.reads_y),
                places: Signal::one_of(&[next_places, back.keep_if(&shifts_back), unshifted(&next_doubles)]),
                negates: sequencer.next_flag(|row| row.shrinks) | (&shifts_back & x.is_negative()),
                replaces: shifts_back,
                rounds: sequencer.next_flag(|row| row.rounds),
            }
        });
        let length = x.within(&Interval::new(0, self.largest.clone()));
        let magnitude = self.magnitude.iter().map(|it| it.output.finish("magnitude", &(&length >> it.excess)));
        let angle = self.angle.iter().map(|angle| angle.output.finish("angle", &z));
        Outcome::always_valid(magnitude.chain(angle).collect())
    }
}
