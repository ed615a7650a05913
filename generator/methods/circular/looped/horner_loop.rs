//! The loop of Horner's rule: an adder for each product, all in a row. A second result follows the first through them.

use super::horner::Horner;
use crate::methods::prelude::*;
use std::collections::BTreeMap;

/// One result. A second reads the tables and the place mirrored where the first does not.
pub(super) struct Lane {
    pub name: &'static str,
    pub mirrored: Signal,
    pub negative: Signal,
}

/// How a result is held in its register.
pub(super) struct Limit {
    /// The output's, or a wider one if the ports are to saturate.
    pub format: Fixed,
    /// What the sum is cut to before that.
    reach: Fixed,
}

impl Limit {
    /// For an exact result of at most `size`.
    pub fn new(request: &Request, format: Fixed, size: &Real) -> Limit {
        // The error is strictly below the request's bound.
        let millionths = Real::new(request.tolerance.millionths(request.outputs[0].format), 0);
        let ulps = if millionths <= 1_000_000.into() { Real::ONE } else { millionths.div_ceil(&1_000_000.into()) };
        let largest = (size + ulps * format.ulp()).ceil(format.fraction) - format.ulp();
        let reach = Fixed::holding(&Interval::symmetric(largest.clone()), format.fraction);
        let saturates = format.signed && format.range().low == -largest && !request.spec.saturation_flag;
        Limit { format: if saturates { format } else { reach }, reach }
    }

    pub fn span(&self) -> Real {
        Real::pow2(self.reach.span())
    }

    pub fn model(&self, value: Real) -> Real {
        self.format.wrap(&self.reach.wrap(&value).min(self.format.range().high))
    }

    fn highest(&self, like: &Signal) -> Signal {
        like.circuit().constant(self.format.range().high)
    }

    fn circuit(&self, value: &Signal) -> Signal {
        let value = value.wrap(self.reach);
        value.reaches(self.format.top()).select(&self.highest(&value), &value.wrap(self.format))
    }
}

/// When things happen. Cycles are those of the first lane; the second is a period later.
struct Timetable {
    period: i32,
    lanes: i32,
    /// When each product takes its first digit. In the cycle after its last, the next coefficient is added.
    starts: Vec<i32>,
    /// For each register that holds the segment, the lane that it must show in some cycles.
    indices: Vec<BTreeMap<i32, i32>>,
    /// Which of those each table reads.
    index_of: Vec<usize>,
}

impl Timetable {
    fn new(digits: &[i32], lanes: i32) -> Timetable {
        let (period, degree) = (digits[0], digits.len());
        let starts: Vec<i32> = (1..=degree).map(|next| digits[next..].iter().map(|count| count + 1).sum()).collect();
        let (mut indices, mut index_of) = (Vec::<BTreeMap<i32, i32>>::new(), Vec::new());
        for power in 0..=degree {
            let cycles = match power {
                _ if power == degree => 0..digits[power - 1],
                // The constant is read ahead into a register, as the longest adder follows it.
                0 => starts[0]..starts[0] + 1,
                _ => starts[power - 1] - 1..starts[power - 1],
            };
            let reads: Vec<(i32, i32)> =
                (0..lanes).flat_map(|lane| cycles.clone().map(move |cycle| (cycle + lane * period, lane))).collect();
            let agrees =
                |index: &BTreeMap<i32, i32>| reads.iter().all(|(at, lane)| index.get(at).is_none_or(|it| it == lane));
            let index = indices.iter().position(agrees).unwrap_or(indices.len());
            indices.resize(indices.len().max(index + 1), BTreeMap::new());
            indices[index].extend(reads);
            index_of.push(index);
        }
        Timetable { period, lanes, starts, indices, index_of }
    }

    fn cycles(&self) -> i32 {
        self.starts[0] + self.lanes * self.period + 1
    }

    /// Whether what the first lane does in the cycle `first` is done in this one.
    fn is_due(&self, cycle: i32, first: i32) -> bool {
        (cycle - first) % self.period == 0
    }

    /// Whether the second lane has reached what the first does in the cycle `first`.
    fn is_second(&self, cycle: i32, first: i32) -> bool {
        self.lanes > 1 && cycle >= first + self.period
    }

    /// Whether an index must show the other lane after this cycle.
    fn mirrors(&self, index: usize, cycle: i32) -> bool {
        let lane = |cycle: i32| self.indices[index].range(cycle..).next().map_or(self.lanes - 1, |(_, &lane)| lane);
        lane(cycle) != lane(cycle + 1)
    }
}

/// The loop's registers. Those of a product are numbered by its power.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Register {
    Place,
    Segment(usize),
    Constant,
    Factor(usize),
    Digit(usize),
    /// From one recoded digit of the outermost product to the next.
    Carry,
    Sum(usize),
    /// Named as its lane.
    Result(&'static str),
}

impl Register {
    fn name(self) -> String {
        match self {
            Register::Place => "place".to_owned(),
            Register::Segment(index) => format!("segment{index}"),
            Register::Constant => "constant".to_owned(),
            Register::Factor(power) => format!("factor{power}"),
            Register::Digit(power) => format!("digit{power}"),
            Register::Carry => "carry".to_owned(),
            Register::Sum(power) => format!("sum{power}"),
            Register::Result(name) => name.to_owned(),
        }
    }
}

type State = BTreeMap<Register, Signal>;

/// Makes a flag of whether something holds in a cycle.
type FlagOfCycle<'a> = dyn Fn(&dyn Fn(i32) -> bool) -> Signal + 'a;

struct HornerLoop<'a> {
    horner: &'a Horner,
    time: Timetable,
    tables: &'a [Vec<Real>],
    /// The values of each power's factor on any segment, from the first power on.
    factors: Vec<Interval>,
    lanes: &'a [Lane],
    limit: &'a Limit,
}

impl Horner {
    /// The result of each lane. `tables` has the entries of each power, and `place` is a whole number of `bits_read` bits.
    pub fn circuit(
        &self,
        tables: &[Vec<Real>],
        [segment, place]: [&Signal; 2],
        lanes: &[Lane],
        limit: &Limit,
    ) -> Vec<Signal> {
        let time = Timetable::new(&self.digits, lanes.len() as i32);
        let factors = (1..self.degree()).map(|power| self.factors(tables, power)).collect();
        let body = HornerLoop { horner: self, time, tables, factors, lanes, limit };
        let start = body.start(segment, place);
        let names: Vec<String> = start.keys().map(|register| register.name()).collect();
        let named = |values: Vec<Signal>| -> State { start.keys().copied().zip(values).collect() };
        place.circuit().may_end_in_loop();
        let end = named(place.circuit().recurrence_of(
            "horner",
            0..body.time.cycles(),
            names.iter().map(String::as_str).zip(start.values().cloned()).collect(),
            |step, state| body.step(step, &named(state)).into_values().collect(),
        ));
        lanes.iter().map(|lane| end[&Register::Result(lane.name)].clone()).collect()
    }

    fn factors(&self, tables: &[Vec<Real>], power: usize) -> Interval {
        let on = |segment: usize| {
            let entry = |power: usize| Interval::point(tables[power][segment].clone());
            (power..self.degree()).rev().fold(entry(self.degree()), |factor, product| {
                entry(product) + (factor * self.multipliers(product)).map(|end| end.floor(self.fraction))
            })
        };
        (1..tables[0].len()).fold(on(0), |all, segment| all.hull(&on(segment)))
    }
}

impl HornerLoop<'_> {
    fn start(&self, segment: &Signal, place: &Signal) -> State {
        let (circuit, degree) = (place.circuit(), self.horner.degree());
        let (zero, segment) = (circuit.constant(0), self.mirrored_segment(segment, &self.lanes[0].mirrored));
        let of_products = (1..=degree).flat_map(|power| [Register::Sum(power), Register::Digit(power)]);
        let cleared = of_products.chain((1..degree).map(Register::Factor)).chain([Register::Constant, Register::Carry]);
        let mut state: State = cleared.map(|register| (register, zero.clone())).collect();
        state.insert(Register::Place, place.clone());
        state.extend((0..self.time.indices.len()).map(|index| (Register::Segment(index), segment.clone())));
        state.extend(self.lanes.iter().map(|lane| (Register::Result(lane.name), self.limit.highest(place))));
        let flag = |holds: &dyn Fn(i32) -> bool| circuit.constant(i32::from(holds(0)));
        state.extend(self.digit(degree, place, 0, &zero, &flag));
        state
    }

    fn mirrored_segment(&self, segment: &Signal, flag: &Signal) -> Signal {
        let bits = self.tables[0].len().ilog2() as usize;
        flag.select(&segment.complement(0).field(0, bits), segment)
    }

    /// The digit of a power's product, plus one, for the cycle that `flag` tells of. The place turns by a digit a cycle,
    /// and the one given is `ahead` cycles older.
    fn digit(
        &self,
        power: usize,
        place: &Signal,
        ahead: i32,
        carry: &Signal,
        flag: &FlagOfCycle,
    ) -> Vec<(Register, Signal)> {
        let (time, start, digit) = (&self.time, self.time.starts[power - 1], Register::Digit(power));
        let mirrored = &self.lanes[0].mirrored ^ flag(&|cycle| time.is_second(cycle, start));
        let lowest = 2 * (ahead - start - self.horner.digits[power - 1]);
        let bit = |at: i32| place.bit((lowest + at).rem_euclid(2 * time.period)) ^ &mirrored;
        if power > 1 {
            return vec![(digit, (bit(1) << 1).join(&bit(0)))];
        }
        // The top bit is the opposite of z's sign. The bit below the first digit rounds, and so completes a mirror.
        let [is_first, is_last] = [start, start - 1].map(|first| flag(&|cycle| time.is_due(cycle, first)));
        let bits = (is_last.select(&!bit(1), &bit(2)) << 1).join(&(bit(1) ^ &is_last));
        let sums: Vec<Real> = (0..8).map(|index| (index / 2 + index % 2 + 1).into()).collect();
        let sum = (bits << 1).join(&is_first.select(&bit(0), carry)).lookup(&sums).named("recoded");
        vec![(digit, sum.field(0, 2)), (Register::Carry, sum.bit(2))]
    }

    fn entry(&self, power: usize, state: &State) -> Signal {
        state[&Register::Segment(self.time.index_of[power])].lookup(&self.tables[power]).named(format!("c{power}"))
    }

    fn is_negative(&self, step: &Step, first: i32) -> Signal {
        let last = &self.lanes[self.lanes.len() - 1];
        step.flag(|cycle| self.time.is_second(cycle, first)).select(&last.negative, &self.lanes[0].negative)
    }

    /// A product's next sum. The outermost starts an ulp low for a negative result, which a complement then makes exact.
    fn product(&self, power: usize, step: &Step, state: &State) -> Signal {
        let (fraction, start, digit) =
            (self.horner.fraction, self.time.starts[power - 1], &state[&Register::Digit(power)]);
        let (circuit, is_top) = (digit.circuit(), power == self.horner.degree());
        let factor = if is_top { self.entry(power, state) } else { state[&Register::Factor(power)].clone() };
        let opposite = factor.complement(fraction).join(&circuit.constant(Real::pow2(-fraction - 1)));
        let row =
            digit.choose(&[opposite, circuit.constant(0), factor.clone(), &factor << 1]).named(format!("row{power}"));
        let low = if power == 1 { -self.limit.format.ulp() << (2 * self.time.period - 2) } else { Real::ZERO };
        let first = self.is_negative(step, start).lookup(&[Real::ZERO, low]);
        let sum = (&state[&Register::Sum(power)] >> 2).floor(fraction);
        step.flag(|cycle| self.time.is_due(cycle, start)).select(&first, &sum).plus_rounded(&row, fraction)
    }

    fn step(&self, step: &Step, state: &State) -> State {
        let (time, fraction, mut next) = (&self.time, self.horner.fraction, State::new());
        let (place, bits) = (&state[&Register::Place], self.horner.bits_read());
        next.insert(Register::Place, (place.field(0, 2) << (bits - 2)).join(&place.field(2, bits as usize - 2)));
        for index in 0..time.indices.len() {
            let (segment, mirrors) = (Register::Segment(index), step.flag(|cycle| time.mirrors(index, cycle)));
            next.insert(segment, self.mirrored_segment(&state[&segment], &mirrors));
        }
        for power in 1..=self.horner.degree() {
            let flag = |holds: &dyn Fn(i32) -> bool| step.flag(|cycle| holds(cycle + 1));
            next.extend(self.digit(power, place, 1, &state[&Register::Carry], &flag));
            next.insert(Register::Sum(power), self.product(power, step, state));
        }
        for (power, values) in (1..).zip(&self.factors) {
            let (factor, first) = (Register::Factor(power), time.starts[power - 1] - 1);
            let loads = step.flag(|cycle| (0..time.lanes).any(|lane| cycle == first + lane * time.period));
            let sum = self.entry(power, state) + (&state[&Register::Sum(power + 1)] >> 1).floor(fraction);
            next.insert(factor, loads.select(&sum.within_where(&loads, values), &state[&factor]));
        }

        let (end, constant) = (time.starts[0] + time.period, &state[&Register::Constant]);
        let reads_constant = step.flag(|cycle| time.is_due(cycle, end));
        next.insert(Register::Constant, reads_constant.select(&self.entry(0, state), constant));
        let size = (constant + &state[&Register::Sum(1)]).named("size");
        let result = size.complement_if(&self.is_negative(step, end), self.limit.format.fraction).named("result");
        let results: Vec<Register> = self.lanes.iter().map(|lane| Register::Result(lane.name)).collect();
        next.insert(results[results.len() - 1], self.limit.circuit(&result));
        if let [first, second] = results[..] {
            next.insert(first, step.flag(|cycle| cycle == end + 1).select(&state[&second], &state[&first]));
        }
        next
    }
}
