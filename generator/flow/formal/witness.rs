//! Plays a counterexample, and writes it as a VCD waveform.

use super::{
    logic::{Logic, Wire},
    solver::Stimulus,
};
use std::collections::BTreeMap;
use vcd::{TimescaleUnit, Value, Writer};

/// Sets of 64 runs that may be played in search of data that shows a fault.
const MOST_TRIES: u64 = 16;
const HALF_PERIOD: u64 = 5;

/// One run: the solver's stimulus, and random levels wherever that gives none.
pub(super) struct Witness<'a> {
    logic: &'a Logic,
    stimulus: &'a Stimulus,
    seed: u64,
    run: u32,
    /// The last, in which the fault shows.
    pub cycle: usize,
}

fn play<'a>(logic: &'a Logic, stimulus: &'a Stimulus, seed: u64) -> impl Iterator<Item = Vec<u64>> {
    let mut random = fastrand::Rng::with_seed(seed);
    stimulus.iter().scan(Vec::new(), move |levels, given| {
        let free = |wire: Wire| given.get(&wire).map_or_else(|| random.u64(..), |&high| u64::from(high).wrapping_neg());
        *levels = logic.step(levels, free);
        Some(levels.clone())
    })
}

impl<'a> Witness<'a> {
    pub fn find(logic: &'a Logic, stimulus: &'a Stimulus, fault: Wire) -> Option<Witness<'a>> {
        (0..MOST_TRIES).find_map(|seed| {
            let faults = play(logic, stimulus, seed).map(|levels| fault.levels(&levels));
            let (cycle, runs) = faults.enumerate().find(|&(_, runs)| runs != 0)?;
            Some(Witness { logic, stimulus, seed, run: runs.trailing_zeros(), cycle })
        })
    }

    /// A signal's name may start with a scope and a full stop. Its lowest bit is first.
    pub fn waveform(&self, top: &str, signals: &BTreeMap<String, Vec<Wire>>, clock: Wire) -> std::io::Result<String> {
        let (mut text, mut scopes) = (Vec::new(), BTreeMap::<&str, Vec<_>>::new());
        for (path, wires) in signals.iter().filter(|(_, wires)| !wires.is_empty()) {
            let (scope, name) = path.split_once('.').unwrap_or((top, path));
            scopes.entry(scope).or_default().push((name.replace(char::is_whitespace, "_"), wires));
        }
        let (mut writer, mut traces) = (Writer::new(&mut text), Vec::new());
        writer.timescale(1, TimescaleUnit::NS)?;
        for (scope, members) in scopes {
            writer.add_module(scope)?;
            for (name, wires) in members {
                traces.push((writer.add_wire(wires.len() as u32, &name)?, wires, Vec::new()));
            }
            writer.upscope()?;
        }
        writer.enddefinitions()?;
        let mut time = 0;
        for levels in play(self.logic, self.stimulus, self.seed).take(self.cycle + 1) {
            // A cycle starts with the edge that ends the one before.
            for is_clock_high in [time > 0, false] {
                writer.timestamp(time)?;
                let level =
                    |wire: Wire| if wire == clock { is_clock_high } else { wire.levels(&levels) >> self.run & 1 == 1 };
                for (code, wires, shown) in &mut traces {
                    let value: Vec<Value> = wires.iter().rev().map(|&wire| level(wire).into()).collect();
                    match value[..] {
                        _ if value == *shown => {}
                        [only] => writer.change_scalar(*code, only)?,
                        _ => writer.change_vector(*code, value.iter().copied())?,
                    }
                    *shown = value;
                }
                time += HALF_PERIOD;
            }
        }
        writer.timestamp(time)?;
        Ok(String::from_utf8_lossy(&text).into_owned())
    }
}
