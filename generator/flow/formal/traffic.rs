//! Random traffic at a core's ports, for 64 runs at once. Each run has its own rates of gaps, stalls and resets.

use super::{
    handshake::Bench,
    logic::{Logic, Wire},
};
use fastrand::Rng;

/// A wire of the control that seldom leaves one level.
struct Seldom {
    wire: Wire,
    /// The runs in which that level is high.
    usual: u64,
    /// Each halves the chance of the other level in some runs.
    halvings: Vec<u64>,
}

pub(super) struct Traffic {
    random: Rng,
    controls: [Seldom; 5],
}

impl Traffic {
    pub fn new(bench: &Bench, seed: u64) -> Traffic {
        let (mut random, most) = (Rng::with_seed(seed), bench.span().ilog2() + 3);
        let [reset, ce, out_ready, in_valid] = bench.controls;
        let kinds = [
            (reset, 0, most / 2 + 1),
            (ce, !0, 1),
            (out_ready, !0, 1),
            (in_valid, random.u64(..), 1),
            (bench.chooses, 0, 1),
        ];
        let seldom = |(wire, usual, least): (Wire, u64, u32)| {
            let counts: Vec<u32> = (0..64).map(|_| random.u32(least..=most + least)).collect();
            let runs = |step: u32| counts.iter().fold(0, |runs, &count| runs << 1 | u64::from(count > step));
            Seldom { wire, usual, halvings: (0..most + least).map(runs).collect() }
        };
        Traffic { controls: kinds.map(seldom), random }
    }

    pub fn levels(&mut self, wire: Wire) -> u64 {
        match self.controls.iter().find(|control| control.wire == wire) {
            Some(Seldom { usual, halvings, .. }) => {
                halvings.iter().fold(!0, |rare, runs| rare & (self.random.u64(..) | !runs)) ^ usual
            }
            None => self.random.u64(..),
        }
    }

    /// The levels of all nodes in each cycle, from the start until a few samples can have passed.
    pub fn play<'a>(logic: &'a Logic, bench: &Bench, seed: u64) -> impl Iterator<Item = Vec<u64>> + use<'a> {
        let mut traffic = Traffic::new(bench, seed);
        (0..3 * bench.span() + 32).scan(Vec::new(), move |levels, _| {
            *levels = logic.step(levels, |wire| traffic.levels(wire));
            Some(levels.clone())
        })
    }
}
