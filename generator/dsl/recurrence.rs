//! A recurrence is written once, as a step. It is then laid out step after step, or folded into a loop.

use super::{
    Circuit, Signal, Style,
    graph::{Loop, Op},
};
use crate::number::{Fixed, Interval, Real};
use std::ops::Range;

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

    /// `value`, narrowed to a range that the caller has proved for each step.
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
        let names = start.each_ref().map(|(name, _)| *name);
        let mut states = vec![start.map(|(name, value)| value.named(format!("{name}_{}", numbers.start)))];
        for number in numbers.clone() {
            let next = step(&Step { cycle: self.constant(0), numbers: vec![number] }, states[states.len() - 1].clone());
            states.push(std::array::from_fn(|at| next[at].named(format!("{}_{}", names[at], number + 1))));
        }
        match self.style.get().unroll {
            Some(unroll) if !numbers.is_empty() => {
                let fold = Fold { circuit: self, numbers, unroll, names, states: &states };
                fold.build(name, step)
            }
            _ => states.pop().expect("the start"),
        }
    }
}

/// Folds a recurrence into a loop. Its laid-out `states`, which nothing then reads, tell how wide the registers are.
struct Fold<'a, const N: usize> {
    circuit: &'a Circuit,
    numbers: Range<i32>,
    unroll: usize,
    names: [&'a str; N],
    states: &'a [[Signal; N]],
}

impl<const N: usize> Fold<'_, N> {
    fn build(&self, name: &str, step: impl Fn(&Step, [Signal; N]) -> [Signal; N]) -> [Signal; N] {
        let circuit = self.circuit;
        let style = circuit.style.get();
        // No register can go inside a loop's body, so splitting its adders would gain nothing.
        circuit.style.set(Style { unroll: None, longest_carry_chain: [usize::MAX; 2], block_ram: false });
        circuit.graph().stop_sharing();

        let unroll = self.unroll.min(self.numbers.len());
        let cycles = self.numbers.len().div_ceil(unroll);
        let (counter, cycle) =
            self.register(Op::Counter, &format!("{name}_cycle"), 0, Interval::new(0, cycles as i32 - 1));
        let registers: [_; N] = std::array::from_fn(|at| {
            let fraction = self.states.iter().map(|state| state[at].fraction()).max().expect("the start");
            let range = self.states.iter().map(|state| state[at].range().clone()).reduce(|a, b| a.hull(&b));
            self.register(Op::State, self.names[at], fraction, range.expect("the start"))
        });
        let held = registers.each_ref().map(|(_, value)| value.clone());

        let mut chain = vec![held.clone()];
        for lane in 0..unroll {
            let number = |cycle: usize| (self.numbers.start + (cycle * unroll + lane) as i32).min(self.numbers.end - 1);
            let next =
                step(&Step { cycle: cycle.clone(), numbers: (0..cycles).map(number).collect() }, chain[lane].clone());
            let suffix = if unroll == 1 { "next".to_owned() } else { format!("after{}", lane + 1) };
            chain.push(std::array::from_fn(|at| {
                like(&next[at], &held[at]).named(format!("{}_{suffix}", self.names[at]))
            }));
        }
        // The last cycle may have fewer steps left than the others.
        let last_lanes = self.numbers.len() - (cycles - 1) * unroll;
        let is_last = Step { cycle, numbers: (0..cycles as i32).collect() }.flag(|cycle| cycle as usize == cycles - 1);
        for (at, (node, value)) in registers.iter().enumerate() {
            let next =
                is_last.select(&chain[last_lanes][at], &chain[unroll][at]).named(format!("{}_next", self.names[at]));
            let Fixed { width, fraction, .. } = value.format();
            let operands = [&self.states[0][at], &next].map(|operand| operand.columns(fraction, width));
            circuit.graph().nodes[*node].operands = operands.into();
        }

        let mut graph = circuit.graph();
        let end = graph.nodes.len();
        graph.loops.push(Loop { name: name.to_owned(), cycles, counter, end });
        graph.stop_sharing();
        drop(graph);
        circuit.style.set(style);
        std::array::from_fn(|at| like(&held[at], &self.states[self.states.len() - 1][at]))
    }

    fn register(&self, op: Op, name: &str, fraction: i32, range: Interval) -> (usize, Signal) {
        let width = Fixed::holding(&range, fraction).width;
        let mut graph = self.circuit.graph();
        let node = graph.push(op, Vec::new(), width, "");
        graph.nodes[node].depth = graph.nodes.iter().map(|node| node.depth).max().unwrap_or(0);
        let bits = graph.bits(node);
        drop(graph);
        let register = Signal::new(self.circuit, bits, fraction, range.clone()).named(name);
        (node, if range.low == range.high { self.circuit.constant(range.low) } else { register })
    }
}

/// `value` in the format of `pattern`, which is known to hold it.
fn like(value: &Signal, pattern: &Signal) -> Signal {
    value.floor(pattern.fraction()).within(pattern.range())
}
