//! A recurrence is written once, as a step. It is then laid out step after step, or folded into a loop.

use super::{
    Circuit, Part, Signal, Style,
    graph::{Graph, Loop, NodeId, Op, Pace, sources},
};
use crate::number::{Fixed, Interval, Real};
use std::{cell::RefCell, ops::Range};

/// One step of a recurrence. Whatever depends on the step's number goes through here, as a function of that number:
/// laid out it becomes wiring and constants, and in a loop it becomes shifters and tables.
#[derive(Debug)]
pub struct Step {
    /// Which of `numbers` is being run. A constant, unless in a loop.
    cycle: Signal,
    numbers: Vec<i32>,
}

impl Step {
    fn each<T>(&self, function: impl Fn(i32) -> T) -> Vec<T> {
        self.numbers.iter().map(|&number| function(number)).collect()
    }

    /// A constant of each step.
    pub fn constant(&self, value: impl Fn(i32) -> Real) -> Signal {
        self.cycle.lookup(&self.each(value))
    }

    /// A constant of some steps, and any one in the others. Its table reads as few bits of the counter as tell them apart.
    pub(crate) fn sparse(&self, value: impl Fn(i32) -> Option<Real>) -> Signal {
        let values = self.each(value);
        let first = values.iter().position(Option::is_some).unwrap_or(0);
        let size = values.iter().rposition(Option::is_some).map_or(1, |last| last + 1 - first).next_power_of_two();
        let mut table = vec![Real::ZERO; size];
        for (cycle, value) in values.into_iter().enumerate().filter_map(|(cycle, value)| Some((cycle, value?))) {
            table[cycle % size] = value;
        }
        self.cycle.field(0, size.ilog2() as usize).lookup(&table)
    }

    /// A value from outside, on which only the first step depends. A loop then needs no register to hold it, but must
    /// start from constants and read nothing else from outside.
    pub(crate) fn intake(&self, value: &Signal) -> Signal {
        if self.cycle.as_constant().is_some() {
            return value.clone();
        }
        value.derive(value.fraction(), value.range().clone(), |width| {
            let mut graph = value.circuit.graph();
            let node = graph.share(Op::Intake, vec![value.columns(value.fraction(), width)], width, "intake");
            graph.bits(node)
        })
    }

    /// A flag of each step.
    pub fn flag(&self, set: impl Fn(i32) -> bool) -> Signal {
        self.constant(|number| i32::from(set(number)).into())
    }

    /// `value` divided by 2^`places`, exactly; or zero in a step that gives `None`.
    pub fn shift_right<P: Into<Option<i32>>>(&self, value: &Signal, places: impl Fn(i32) -> P) -> Signal {
        let places: Vec<Option<i32>> = self.each(|number| places(number).into());
        let known: Vec<(i32, i32)> =
            (0..).zip(&places).filter_map(|(cycle, places)| Some((cycle, (*places)?))).collect();
        let Some(&(last_cycle, _)) = known.last() else { return value.circuit.constant(0) };
        let (first_cycle, first) = known[0];
        let stride = known.get(1).map_or(0, |(_, second)| second - first);
        let shifted = if known.iter().all(|&(cycle, places)| places == first + stride * (cycle - first_cycle)) {
            // The counter itself is the amount, and its bits beyond the last shifting step do not matter.
            let amount = self.cycle.wrap(Fixed::holding(&Interval::new(0, last_cycle), 0));
            (value >> (first - stride * first_cycle)).shift_right_by(&amount, stride)
        } else {
            let least = known.iter().map(|&(_, places)| places).min().unwrap_or(0);
            let amounts: Vec<Real> = places.iter().map(|places| (places.unwrap_or(least) - least).into()).collect();
            (value >> least).shift_right_by(&self.cycle.lookup(&amounts).with_role("amount"), 1)
        };
        let active: Vec<Real> = places.iter().map(|places| i32::from(places.is_some()).into()).collect();
        shifted.keep_if(&self.cycle.lookup(&active))
    }

    /// `value` plus the first of a step's two constants where the flag is 0, and the second where it is 1.
    /// `note` says what the constants are.
    pub fn add_either(
        &self,
        value: &Signal,
        flag: &Signal,
        note: &str,
        constants: impl Fn(i32) -> [Real; 2],
    ) -> Signal {
        let constants = self.each(constants);
        if constants.len() > 1 && constants.iter().all(|[first, second]| *first == -second) {
            // A table of half the size and a row of XORs is the smaller.
            let negate = constants[0][0].is_negative();
            let sizes: Vec<Real> = constants.iter().map(|[first, _]| first.negated_if(negate)).collect();
            let subtract = if negate { !flag } else { flag.clone() };
            return value.add_or_subtract(&self.cycle.lookup(&sizes).noted(note), &subtract);
        }
        value + (&self.cycle << 1).join(flag).lookup(constants.as_flattened()).noted(note)
    }

    /// The one of a step's constants that the whole number `index` picks. Every step must have equally many, a power of two.
    pub fn lookup(&self, index: &Signal, values: impl Fn(i32) -> Vec<Real>) -> Signal {
        let tables = self.each(values);
        if tables.iter().all(|table| table.len() == 2 && table[0].is_zero()) {
            return self.cycle.lookup(&tables.iter().map(|table| table[1].clone()).collect::<Vec<_>>()).keep_if(index);
        }
        (&self.cycle << tables[0].len().ilog2() as i32).join(index).lookup(&tables.concat())
    }

    /// `value` rounded down to a number of bits after the point that depends on the step.
    pub fn floor(&self, value: &Signal, fraction: impl Fn(i32) -> i32) -> Signal {
        let fractions = self.each(&fraction);
        let (coarsest, finest) = (*fractions.iter().min().expect("a step"), *fractions.iter().max().expect("a step"));
        let value = value.floor(finest);
        if coarsest >= value.fraction() {
            return value;
        }
        let mask = self.constant(|number| -Real::pow2(-fraction(number))).with_role("mask");
        value.masked(&mask, Interval::new(value.range().low.floor(coarsest), value.range().high.clone()))
    }

    /// `value`, narrowed to a range that the caller has proved for each step.
    #[track_caller]
    pub fn within(&self, value: &Signal, proved: impl Fn(i32) -> Interval) -> Signal {
        value.within(&self.each(proved).into_iter().reduce(|a, b| a.hull(&b)).expect("a step"))
    }
}

impl Circuit {
    /// Runs `step` for each of the `numbers`, from the named start values, and returns the last state.
    /// `name` names the loop's counter in the iterative form.
    pub fn recurrence<const N: usize>(
        &self,
        name: &str,
        numbers: Range<i32>,
        start: [(&str, Signal); N],
        step: impl Fn(&Step, [Signal; N]) -> [Signal; N],
    ) -> [Signal; N] {
        sized(self.recurrence_of(name, numbers, start.to_vec(), |number, state| step(number, sized(state)).to_vec()))
    }

    /// The same, for a state whose size depends on the plan.
    pub(crate) fn recurrence_of(
        &self,
        name: &str,
        numbers: Range<i32>,
        start: Vec<(&str, Signal)>,
        step: impl Fn(&Step, Vec<Signal>) -> Vec<Signal>,
    ) -> Vec<Signal> {
        Recurrence { circuit: self, name, numbers, step: &step }.run(start)
    }

    /// Steps that are laid out in every form, so that `step` may be given its number and build what it likes.
    pub(crate) fn laid_out<const N: usize>(
        &self,
        name: &str,
        numbers: Range<i32>,
        start: [(&str, Signal); N],
        step: impl FnMut(i32, &Step, [Signal; N]) -> [Signal; N],
    ) -> [Signal; N] {
        let step = RefCell::new(step);
        let step =
            |number: &Step, state: Vec<Signal>| step.borrow_mut()(number.numbers[0], number, sized(state)).to_vec();
        let (_, mut states) = Recurrence { circuit: self, name, numbers, step: &step }.laid_out(start.to_vec());
        sized(states.pop().expect("the start"))
    }

    /// Lets a loop's registers drive the outputs, with no rank after them, if no logic lies between.
    pub(crate) fn may_end_in_loop(&self) {
        self.graph().may_end_in_loop = true;
    }

    /// Whether recurrences become loops.
    pub(crate) fn folds(&self) -> bool {
        self.style.get().unroll.is_some()
    }
}

pub(super) fn sized<const N: usize>(state: Vec<Signal>) -> [Signal; N] {
    state.try_into().expect("as many values as went in")
}

pub(super) struct Recurrence<'a> {
    pub circuit: &'a Circuit,
    pub name: &'a str,
    pub numbers: Range<i32>,
    pub step: &'a dyn Fn(&Step, Vec<Signal>) -> Vec<Signal>,
}

impl Recurrence<'_> {
    /// The names of the state's parts, and the state before each step and after the last.
    pub fn laid_out<'n>(&self, start: Vec<(&'n str, Signal)>) -> (Vec<&'n str>, Vec<Vec<Signal>>) {
        let _part = self.circuit.part(Part::Steps);
        let (names, start): (Vec<_>, Vec<_>) = start.into_iter().unzip();
        let named = |state: Vec<Signal>, number: i32| {
            state.iter().zip(&names).map(|(value, name)| value.named(format!("{name}_{number}"))).collect::<Vec<_>>()
        };
        let mut states = vec![named(start, self.numbers.start)];
        for number in self.numbers.clone() {
            let step = Step { cycle: self.circuit.constant(0), numbers: vec![number] };
            self.circuit.trace_registers(self.name, Some(number), &names, &states[states.len() - 1]);
            states.push(named((self.step)(&step, states[states.len() - 1].clone()), number + 1));
        }
        self.circuit.trace_registers(self.name, None, &names, &states[states.len() - 1]);
        (names, states)
    }

    pub fn run(&self, start: Vec<(&str, Signal)>) -> Vec<Signal> {
        let (names, mut states) = self.laid_out(start);
        match self.circuit.style.get().unroll {
            Some(unroll) if !self.numbers.is_empty() => {
                Fold { recurrence: self, names, states }.build(Pace::Cycle, unroll)
            }
            _ => states.pop().expect("the start"),
        }
    }
}

/// Folds a recurrence into a loop. Its laid-out `states`, which nothing then reads, tell how wide the registers are.
pub(super) struct Fold<'a> {
    pub recurrence: &'a Recurrence<'a>,
    pub names: Vec<&'a str>,
    pub states: Vec<Vec<Signal>>,
}

impl Fold<'_> {
    /// The result of a loop that steps with the serial port is that of its last step, not yet registered.
    pub fn build(&self, pace: Pace, unroll: usize) -> Vec<Signal> {
        let _part = self.recurrence.circuit.part(Part::Steps);
        let Recurrence { circuit, name, numbers, step } = self.recurrence;
        let style = circuit.style.get();
        // No register can go inside a loop's body, so splitting its adders would gain nothing.
        circuit.style.set(Style { multiplier: style.multiplier, ..Style::PLAIN });
        circuit.graph().stop_sharing();
        circuit.graph().all_in_loop = pace != Pace::Cycle;
        let index = circuit.graph().loops.len();
        circuit.graph().claims.open_loop = Some(index);

        let lanes = unroll.min(numbers.len());
        let cycles = numbers.len().div_ceil(lanes);
        let (counter, cycle) =
            self.register(Op::Counter, &format!("{name}_cycle"), 0, Interval::new(0, cycles as i32 - 1));
        let register = |(at, name): (usize, &&str)| {
            let fraction = self.states.iter().map(|state| state[at].fraction()).max().expect("the start");
            let range = self.states.iter().map(|state| state[at].range().clone()).reduce(|a, b| a.hull(&b));
            self.register(Op::State, name, fraction, range.expect("the start"))
        };
        let (nodes, held): (Vec<_>, Vec<_>) = self.names.iter().enumerate().map(register).unzip();

        // The last cycle may have fewer steps left than the others.
        let last_lanes = numbers.len() - (cycles - 1) * lanes;
        let mut chain = vec![held.clone()];
        for lane in 0..lanes {
            let _at_work = cycle.assumed_in(&Interval::new(0, cycles as i32 - 1 - i32::from(lane >= last_lanes)));
            let number = |cycle: usize| (numbers.start + (cycle * lanes + lane) as i32).min(numbers.end - 1);
            let next =
                step(&Step { cycle: cycle.clone(), numbers: (0..cycles).map(number).collect() }, chain[lane].clone());
            let suffix = if lanes == 1 { "next".to_owned() } else { format!("after{}", lane + 1) };
            chain.push(
                (0..held.len())
                    .map(|at| like(&next[at], &held[at]).named(format!("{}_{suffix}", self.names[at])))
                    .collect(),
            );
        }
        let is_last = Step { cycle, numbers: (0..cycles as i32).collect() }.flag(|cycle| cycle as usize == cycles - 1);
        for (at, node) in nodes.into_iter().enumerate() {
            let next =
                is_last.select(&chain[last_lanes][at], &chain[lanes][at]).named(format!("{}_next", self.names[at]));
            let width = circuit.graph().nodes[node].width;
            let operands = [&self.states[0][at], &next].map(|operand| operand.columns(held[at].fraction(), width));
            circuit.graph().nodes[node].operands = operands.into();
        }

        let mut graph = circuit.graph();
        let end = graph.nodes.len();
        let has_intake = graph.nodes[counter..].iter().any(|node| node.op == Op::Intake);
        assert!(!has_intake || is_closed(&graph, index, counter), "a loop with an intake reads nothing else");
        graph.loops.push(Loop { name: (*name).to_owned(), cycles, counter, end, pace, has_intake });
        graph.stop_sharing();
        graph.all_in_loop = false;
        graph.claims.open_loop = None;
        drop(graph);
        circuit.style.set(style);
        let result = if pace == Pace::Beat { &chain[1] } else { &held };
        result.iter().zip(&self.states[self.states.len() - 1]).map(|(value, last)| like(value, last)).collect()
    }

    fn register(&self, op: Op, name: &str, fraction: i32, range: Interval) -> (usize, Signal) {
        let circuit = self.recurrence.circuit;
        let width = Fixed::holding(&range, fraction).width;
        let mut graph = circuit.graph();
        let node = graph.push(op, Vec::new(), width, "");
        graph.nodes[node].depth = graph.nodes.iter().map(|node| node.depth).max().unwrap_or(0);
        let bits = graph.bits(node);
        drop(graph);
        let register = Signal::new(circuit, bits, fraction, range.clone()).named(name);
        (node, if range.low == range.high { circuit.constant(range.low) } else { register })
    }
}

/// Whether a loop, whose nodes begin at `first`, starts from constants and reads the outside only through intakes.
fn is_closed(graph: &Graph, index: usize, first: NodeId) -> bool {
    let mut body = graph.nodes[first..].iter().filter(|node| node.in_loop.is_some() && node.op != Op::Intake);
    body.all(|node| sources(node.operands.iter().flatten()).all(|(it, _)| graph.nodes[it].in_loop == Some(index)))
}

/// `value` in the format of `pattern`, which is known to hold it.
#[track_caller]
fn like(value: &Signal, pattern: &Signal) -> Signal {
    value.floor(pattern.fraction()).within(pattern.range())
}
