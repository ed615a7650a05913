//! `--round nearest` for any function of few input bits. A core with a bound just above half an ulp is correctly
//! rounded on all but a few inputs. A run over every input finds those, and the layer adds what each of them lacks.

use super::Layer;
use crate::{
    budget::Budget,
    dsl::Signal,
    error::{Result, refuse},
    math::Undecided,
    number::{Fixed, Real, Round, batch::BATCH},
    plan::{Design, Outcome, Proof, input_patterns, results},
    request::{ErrorChecker, Request, RequestedPort, doubles, undecided},
    spec::Tolerance,
    vectorised::update,
};
use rayon::prelude::*;
use std::collections::BTreeMap;

pub(crate) const MOST_INPUT_BITS: usize = 20;
const MOST_PATCHES: usize = 40_000;

/// For each output, the input patterns that need a number of its last bits added. The first input is in the lowest bits.
type Corrections = Vec<BTreeMap<u32, i128>>;

pub(crate) struct Patch {
    inputs: Vec<Fixed>,
    /// Each with whether its sum wraps.
    outputs: Vec<(RequestedPort, bool)>,
    pub corrections: Corrections,
}

impl Patch {
    /// The request for the core inside. Each `extra` bit of accuracy halves the patches, of which about 32 are cheapest.
    pub fn inner(request: &Request, extra: usize) -> Result<Request> {
        let (name, bits) = (request.function.name, request.input_bits());
        if let Some(mode) = request.round().filter(|mode| !mode.is_to_nearest()) {
            refuse!("this method of {name} cannot give --round {mode}; use --round nearest, or --max-error");
        }
        if bits > MOST_INPUT_BITS {
            refuse!(
                "--round is proved input by input for this method of {name}, and the limit is {MOST_INPUT_BITS} input bits in all; these inputs have {bits}, so give them fewer, or use --max-error 0.501"
            );
        }
        if request.math.is_empty() || request.gain != crate::spec::Gain::Unit || !request.min_magnitude.is_zero() {
            refuse!(
                "this request leaves {name} more than one right result, so --round does not apply; use --max-error"
            );
        }
        let mut inner = request.clone();
        inner.spec.round = None;
        inner.inputs.iter_mut().for_each(|port| port.serial = false);
        let excess = (1_000_000 >> (bits.saturating_sub(7).max(3) + extra)).max(24);
        Ok(inner
            .with_tolerance(Tolerance::in_millionths(&(500_000 + excess).into()))
            .expect("a bound above half an ulp"))
    }

    fn new(request: &Request, corrections: Corrections) -> Patch {
        let output = |port: &RequestedPort| (port.clone(), request.wraps(port) || port.format.is_floating());
        Patch {
            inputs: request.inputs.iter().map(|port| port.format.wires()).collect(),
            outputs: request.outputs.iter().map(output).collect(),
            corrections,
        }
    }

    /// Holds the model of the core inside against the exact function on every input.
    pub fn find(request: &Request, inner: &dyn Design) -> Result<Patch> {
        let mode = request.round().unwrap_or(Round::Nearest);
        let roundable = request.roundable(mode);
        let lacks = |pattern: u32| {
            let fields = request.inputs.iter().scan(pattern, |rest, port| {
                let width = port.format.width();
                Some((port.format, (std::mem::replace(rest, *rest >> width) % (1 << width)).into()))
            });
            let fields: Vec<_> = fields.collect();
            let values: Option<Vec<Real>> = fields.iter().map(|(format, bits)| format.decode(bits)).collect();
            let is_wanted =
                |values: &Vec<Real>| request.care.as_ref().is_none_or(|care| care.clamp(&values[0]) == values[0]);
            let Some(values) = values.filter(is_wanted) else { return Ok(Vec::new()) };
            let Some(exact) = roundable(&values).map_err(|Undecided| undecided(&values[0]))? else {
                return Ok(Vec::new());
            };
            let given = inner
                .model(&fields.iter().map(|(format, bits)| format.wires().decode(bits)).collect::<Vec<_>>())
                .outputs;
            let lack = |((port, given), exact): ((&RequestedPort, Real), Real)| {
                let (format, wires) = (port.format, port.format.wires());
                let (wanted, held) =
                    (request.rounded(port, &exact, mode), wires.bits(&request.limits(port).clamp(&given)));
                let is_right =
                    wanted == held || [&wanted, &held].iter().all(|bits| format.decode(bits) == Some(Real::ZERO));
                let lack = (wires.decode(&wanted) - given) << wires.fraction;
                let lack = if request.wraps(port) || format.is_floating() {
                    lack.signed_modulo(wires.width as i32 - 1)
                } else {
                    lack
                };
                if is_right { 0 } else { i128::try_from(lack.code(0)).unwrap_or(i128::MAX) }
            };
            let lacks = request.outputs.iter().zip(given).zip(exact).map(lack).enumerate();
            Ok(lacks.filter(|&(_, lack)| lack != 0).map(|(output, lack)| (output, pattern, lack)).collect())
        };
        // Doubles show nearly every result to be right, and only the rest are worked out one by one.
        let checker = ErrorChecker::new(request, &Real::ONE);
        let doubtful = |numbers: &[usize]| {
            let mut is_right = vec![checker.is_some(); numbers.len()];
            if let Some(checker) = &checker {
                let inputs = input_patterns(request, numbers);
                let (exact, results) = (checker.exact(&checker.inputs(&inputs)), results(request, inner, &inputs));
                for (output, port) in request.outputs.iter().enumerate() {
                    let values = doubles(port.format, &results[output]);
                    update(&mut is_right, &checker.are_rounded(output, &values, &exact[output], mode), |a, b| a & b);
                }
            }
            numbers.iter().zip(is_right).filter(|(_, is_right)| !is_right).map(|(&it, _)| it as u32).collect::<Vec<_>>()
        };
        let mut corrections = vec![BTreeMap::new(); request.outputs.len()];
        let (count, run) = (1u32 << request.input_bits(), 1 << 12);
        let progress = crate::progress::bar(Some(count.into()), "rounding");
        for first in (0..count).step_by(run as usize) {
            let numbers: Vec<usize> = (first..count.min(first + run)).map(|pattern| pattern as usize).collect();
            let patterns: Vec<u32> = numbers.par_chunks(BATCH).flat_map_iter(doubtful).collect();
            // Threads stop at any input that is undecided, but the first must be named.
            let found: Result<Vec<Vec<_>>> = patterns.par_iter().copied().map(lacks).collect();
            for (output, pattern, lack) in
                found.or_else(|_| patterns.iter().copied().map(lacks).collect())?.into_iter().flatten()
            {
                corrections[output].insert(pattern, lack);
            }
            if corrections.iter().any(|all| all.len() > MOST_PATCHES) {
                refuse!(
                    "more than the limit of {MOST_PATCHES} results lie half way between two codes, or nearly; give the output more bits after the point, or use --max-error 0.501"
                );
            }
            progress.inc(numbers.len() as u64);
        }
        Ok(Patch::new(request, corrections))
    }

    pub fn count(&self) -> usize {
        self.corrections.iter().map(BTreeMap::len).sum()
    }
}

/// A flag: the lowest `bits` of a word are among some patterns, which are in order and differ only there.
fn is_among(word: &Signal, bits: i32, patterns: &[u32]) -> Signal {
    let low = (bits - 1) / 4 * 4;
    let (field, digit) = (word.field(low, (bits - low) as usize), |pattern: &u32| (pattern % (1 << bits)) >> low);
    let is_one_of = |patterns: &[u32]| {
        let flags = (0..1 << (bits - low)).map(|value| i32::from(patterns.iter().any(|it| digit(it) == value)).into());
        field.lookup(&flags.collect::<Vec<_>>())
    };
    if low == 0 {
        return is_one_of(patterns);
    }
    let groups = patterns.chunk_by(|a, b| digit(a) == digit(b));
    let any = groups.map(|group| is_one_of(&group[..1]) & is_among(word, low, group)).enumerate();
    !any.fold(word.circuit().constant(0), |all, (at, flag)| (flag << at as i32).join(&all)).is_zero()
}

impl Layer for Patch {
    fn summary(&self) -> String {
        match self.count() {
            0 => "the rounding checked on every input".to_owned(),
            1 => "1 result patched to round correctly".to_owned(),
            count => format!("{count} results patched to round correctly"),
        }
    }

    fn budgets(&self, inner: Vec<Budget>) -> Vec<Budget> {
        vec![Budget::of_rounding(Round::Nearest); inner.len()]
    }

    fn is_correctly_rounded(&self, _: bool) -> bool {
        true
    }

    fn proof(&self, _: Proof) -> Proof {
        Proof::Exhaustive
    }

    fn model(&self, inner: &dyn Design, inputs: &[Real]) -> Outcome<Real, bool> {
        let field = |rest: u32, (format, value): (&Fixed, &Real)| {
            rest << format.width | u32::try_from(format.bits(value)).expect("few bits")
        };
        let (pattern, Outcome { outputs, invalid }) =
            (self.inputs.iter().zip(inputs).rev().fold(0, field), inner.model(inputs));
        let output = |(at, value): (usize, Real)| {
            let ((port, wraps), corrections) = (&self.outputs[at], &self.corrections[at]);
            let sum = value + Real::new(corrections.get(&pattern).copied().unwrap_or(0), port.format.wires().fraction);
            if *wraps { port.format.wires().wrap(&sum) } else { sum }
        };
        Outcome { outputs: outputs.into_iter().enumerate().map(output).collect(), invalid }
    }

    fn circuit(&self, inner: &dyn Design, inputs: &[Signal]) -> Outcome<Signal, Signal> {
        let (circuit, Outcome { outputs, invalid }) = (inputs[0].circuit(), inner.circuit(inputs));
        let field = |rest: Signal, (format, value): (&Fixed, &Signal)| {
            (rest << format.width as i32).join(&value.field(-format.fraction, format.width))
        };
        let word = self.inputs.iter().zip(inputs).rev().fold(circuit.constant(0), field);
        let bits = self.inputs.iter().map(|format| format.width as i32).sum();
        let output = |(at, value): (usize, Signal)| {
            let ((port, wraps), corrections) = (&self.outputs[at], &self.corrections[at]);
            let (wires, mut by_lack) = (port.format.wires(), BTreeMap::<i128, Vec<u32>>::new());
            corrections.iter().for_each(|(&pattern, &lack)| by_lack.entry(lack).or_default().push(pattern));
            let lack = by_lack.iter().fold(circuit.constant(0), |other, (&lack, patterns)| {
                let flag = is_among(&word, bits, patterns).named(format!(
                    "{}_is_{}",
                    port.name,
                    if lack > 0 { "low" } else { "high" }
                ));
                flag.select(&circuit.constant(Real::new(lack, wires.fraction)), &other)
            });
            let sum = (value + lack.named(format!("{}_patch", port.name))).named(format!("{}_patched", port.name));
            if *wraps { sum.wrap(wires) } else { sum }
        };
        Outcome { outputs: outputs.into_iter().enumerate().map(output).collect(), invalid }
    }
}
