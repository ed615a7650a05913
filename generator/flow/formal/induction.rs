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

/// The runs that follow a state end after so many cycles in which no guess has risen.
const PATIENCE: usize = 32;

/// Drops the guesses that rise in the runs from some levels on.
fn sift(logic: &Logic, guesses: &mut Vec<Wire>, mut levels: Vec<u64>, mut traffic: Traffic) {
    let mut calm = 0;
    while calm < PATIENCE {
        let before = guesses.len();
        guesses.retain(|guess| guess.levels(&levels) == 0);
        calm = if guesses.len() < before { 0 } else { calm + 1 };
        levels = logic.step(&levels, |wire| traffic.levels(wire));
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
    let (start, mut guesses, registers) = (logic.step(&[], |_| 0), guesses.to_vec(), logic.registers(guesses));
    assert!(guesses.iter().all(|&guess| logic.reads_only(guess, &registers)), "a guess about a state");
    guesses.retain(|guess| guess.levels(&start) == 0);
    let (unrolled, [now, then]) = logic.two_cycles();
    for round in 0.. {
        let mut question = unrolled.clone();
        let [is_outside, leaves] =
            [&now, &then].map(|cycle| question.any(guesses.iter().map(|guess| guess.within(cycle))));
        let (breaks, is_first) = (question.or(leaves, fault.within(&now)), !question.delayed(Wire::HIGH));
        let escapes = question.all([is_first, !is_outside, breaks]);
        let Some(found) = solver.raise(&question, escapes)? else { return Ok(None) };

        let (mut traffic, before) = (Traffic::new(bench, round), guesses.len());
        let given = |wire: Wire| found[0].get(&wire.within(&now)).map(|&high| u64::from(high).wrapping_neg());
        let levels = logic.settled(|wire, _| given(wire).unwrap_or_else(|| traffic.levels(wire)));
        sift(logic, &mut guesses, levels, traffic);
        if guesses.len() == before {
            break;
        }
    }
    solver.raise(logic, fault)
}
