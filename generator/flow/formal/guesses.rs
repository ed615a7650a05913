//! Guesses at an invariant, from random runs: how the core's registers go with the age of its samples. A solver is slow
//! to find that out for a long loop. A guess is a wire that may well stay low, and is proved before it is relied on.

use super::{
    belonging::Belonging,
    handshake::Bench,
    logic::{Logic, Wire},
    solver::Stimulus,
    traffic::Traffic,
};
use std::collections::{BTreeMap, HashMap};

/// Each has 64 runs.
const ROUNDS: u64 = 6;

/// What random runs have shown.
pub(super) struct EnclosureTree {
    /// For each wire that says where a sample is, and that was seen high: what was always high beside it, of the
    /// registers and their inverses.
    marks: Vec<(Wire, Vec<Wire>)>,
    /// The part of the logic that was run.
    watched: Logic,
    /// The earliest cycle in which a fault was high, with its round and its run.
    raised: HashMap<Wire, (usize, u64, u32)>,
}

/// Wires that are high where two marks of a line are fewer than `distance` places apart.
fn crowding(logic: &mut Logic, line: &[Wire], distance: usize) -> Vec<Wire> {
    // Whether any of the `length` places after each is marked. Doubling builds all alike, which eases the induction.
    let (mut ahead, mut length): (Vec<Wire>, _) = (line.iter().copied().skip(1).collect(), 1);
    while length + 1 < distance {
        let step = length.min(distance - 1 - length);
        ahead = (0..ahead.len())
            .map(|at| logic.or(ahead[at], ahead.get(at + step).copied().unwrap_or(Wire::LOW)))
            .collect();
        length += step;
    }
    line.iter().zip(ahead).filter(|_| distance > 1).map(|(&own, ahead)| logic.and(own, ahead)).collect()
}

impl EnclosureTree {
    /// `inductive` are the faults that guesses are wanted for. Any of `faults` is looked out for.
    pub fn new(
        logic: &mut Logic,
        bench: &Bench,
        belonging: &Belonging,
        inductive: &[Wire],
        faults: &[Wire],
    ) -> EnclosureTree {
        let (Bench { samples, beats, is_skidding, .. }, Belonging { followed, is_entering, .. }) = (bench, belonging);
        let mut registers = logic.registers(inductive);
        registers.retain(|register| !samples.contains(register) && !followed.contains(register));
        // An oscillator's sample is chosen as it comes, by no register.
        let is_entering = if logic.is_register(*is_entering) { *is_entering } else { Wire::LOW };
        let entering: Vec<Wire> = beats.iter().map(|&beat| logic.and(beat, is_entering)).collect();
        let marks = [samples, followed, beats, &entering, &[!bench.is_first, *is_skidding, !*is_skidding][..]].concat();
        // That a net is not known to be the same helps no proof.
        let inverses = registers.iter().filter(|it| belonging.sameness.binary_search(it).is_err()).map(|&it| !it);
        let either: Vec<Wire> = registers.iter().copied().chain(inverses).collect();
        let mut marks: Vec<(Wire, Option<Vec<Wire>>)> = marks.into_iter().map(|mark| (mark, None)).collect();
        let (watched, mut raised) = (logic.only(&[faults, &entering, beats].concat()), HashMap::new());
        for round in 0..ROUNDS {
            for (cycle, levels) in Traffic::play(&watched, bench, round).enumerate() {
                for (runs, high) in marks.iter_mut().map(|(mark, it)| (mark.levels(&levels), it)).filter(|it| it.0 != 0)
                {
                    high.get_or_insert_with(|| either.clone()).retain(|wire| runs & !wire.levels(&levels) == 0);
                }
                for (&fault, runs) in faults.iter().map(|it| (it, it.levels(&levels))).filter(|&(_, runs)| runs != 0) {
                    let found = (cycle, round, runs.trailing_zeros());
                    raised.entry(fault).and_modify(|first| *first = found.min(*first)).or_insert(found);
                }
            }
        }
        EnclosureTree {
            marks: marks.into_iter().filter_map(|(mark, high)| Some((mark, high?))).collect(),
            raised,
            watched,
        }
    }

    /// The run that raised a fault soonest, if any did.
    pub fn stimulus(&self, bench: &Bench, fault: Wire) -> Option<Stimulus> {
        let (&(last, round, run), free) = (self.raised.get(&fault)?, self.watched.free_wires(&[fault]));
        let cycle = |levels: Vec<u64>| free.iter().map(|&wire| (wire, wire.levels(&levels) >> run & 1 == 1)).collect();
        Some(Traffic::play(&self.watched, bench, round).take(last + 1).map(cycle).collect())
    }

    /// Those about the registers that can reach a fault.
    pub fn guesses(&self, logic: &mut Logic, bench: &Bench, belonging: &Belonging, fault: Wire) -> Vec<Wire> {
        let (Bench { samples, beats, .. }, has_started) = (bench, !bench.is_first);
        let matters = logic.registers(&[fault]);
        let is_any_high = logic.any(matters.iter().copied());
        let mut guesses =
            [vec![logic.and(is_any_high, !has_started)], crowding(logic, samples, bench.manifest.interval)].concat();
        for (taken, &beat) in beats.iter().enumerate() {
            // Each bit of a serial sample has moved the last sample on.
            guesses.extend(samples.iter().take(taken).map(|&sample| logic.and(beat, sample)));
        }
        let followed = belonging.followed.iter().zip(samples).filter(|(own, _)| matters.contains(own));
        guesses.extend(followed.map(|(&own, &any)| logic.and(own, !any)));

        let mut settings = BTreeMap::<Wire, Vec<Wire>>::new();
        for (mark, high) in self.marks.iter().filter(|(mark, _)| logic.reads_only(*mark, &matters)) {
            high.iter()
                .filter(|&&it| logic.reads_only(it, &matters))
                .for_each(|&it| settings.entry(it).or_default().push(*mark));
        }
        // A mark may set a register's level, and the register may have that level only beside such a mark.
        for (is_so, marks) in settings {
            if marks.contains(&has_started) {
                guesses.push(logic.and(has_started, !is_so));
                continue;
            }
            guesses.extend(marks.iter().map(|&mark| logic.and(mark, !is_so)));
            let has_cause = logic.any(marks.into_iter().filter(|mark| samples.contains(mark)));
            guesses.extend((has_cause != Wire::LOW).then(|| logic.all([is_so, has_started, !has_cause])));
        }
        guesses
    }
}
