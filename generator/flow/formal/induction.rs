//! Proves that a wire stays low, by induction over one cycle, with an invariant that is sifted from guesses.
//!
//! The invariant is that all guessed wires are low. It holds in the first cycle. The solver looks for a state in which it
//! holds, but the fault is high or a guess rises a cycle later. Guesses that rise after such a state are dropped, and the
//! solver is asked again (Flanagan and Leino's Houdini, 2001). Once there is no such state, the proof is done.

use super::{
    handshake::Bench,
    logic::{Logic, Wire},
    solver::{Solver, Stimulus},
    traffic::Traffic,
};
use crate::error::Result;
use std::ops::RangeFrom;

/// Drops the guesses that rise in random runs from a state on, until a set of runs drops none. That is far cheaper than
/// to have the solver find each. `given` has the levels of the first cycle, where they are not random.
fn sift(
    logic: &Logic,
    bench: &Bench,
    guesses: &mut Vec<Wire>,
    seeds: &mut RangeFrom<u64>,
    given: impl Fn(Wire) -> Option<bool>,
) {
    for seed in seeds {
        let (mut traffic, before) = (Traffic::new(bench, seed), guesses.len());
        let mut levels = logic
            .settled(|wire, _| given(wire).map_or_else(|| traffic.levels(wire), |high| u64::from(high).wrapping_neg()));
        for _ in 0..2 * bench.span() {
            guesses.retain(|guess| guess.levels(&levels) == 0);
            levels = logic.step(&levels, |wire| traffic.levels(wire));
        }
        if guesses.len() == before {
            return;
        }
    }
}

/// `None` if the fault is proved to stay low. The guesses must depend on registers alone.
/// Where they do not suffice, the solver looks for an invariant of its own, or for a counterexample.
pub(super) fn refute(
    solver: Solver,
    logic: &Logic,
    bench: &Bench,
    fault: Wire,
    guesses: &[Wire],
) -> Result<Option<Stimulus>> {
    let (logic, mut seeds) = (&logic.only(&[guesses, &[fault]].concat()), 100..);
    let (mut guesses, registers) = (guesses.to_vec(), logic.registers(guesses));
    assert!(guesses.iter().all(|&guess| logic.reads_only(guess, &registers)), "a guess about a state");
    // Those that are left are low at the start.
    sift(logic, bench, &mut guesses, &mut seeds, |wire| logic.is_register(wire).then_some(false));
    let (unrolled, [now, then]) = logic.two_cycles();
    loop {
        let mut question = unrolled.clone();
        let [is_outside, leaves] =
            [&now, &then].map(|cycle| question.any(guesses.iter().map(|guess| guess.within(cycle))));
        let breaks = question.or(leaves, fault.within(&now));
        let escapes = question.and(!is_outside, breaks);
        let Some(found) = solver.satisfy(&question, escapes)? else { return Ok(None) };

        let before = guesses.len();
        sift(logic, bench, &mut guesses, &mut seeds, |wire| found[0].get(&wire.within(&now)).copied());
        if guesses.len() == before {
            return solver.raise(logic, fault);
        }
    }
}
