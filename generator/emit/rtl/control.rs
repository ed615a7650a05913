//! The handshake, the control of loops, and the skid buffer.

use super::Builder;
use crate::emit::tree::{
    Expr, Item,
    Operator::{Both, Either, Equals, Plus},
    Signal,
};

/// The control of one loop.
struct Sequencer {
    running: Signal,
    index: usize,
    counter: Signal,
    last: Signal,
    starts: Expr,
    ends: Expr,
}

/// A sample's way through the core.
#[derive(Default)]
struct Course {
    /// What is true in each cycle, from the first one after the sample was taken.
    timeline: Vec<Expr>,
    loops: Vec<Sequencer>,
    /// The next value of the valid bits, lowest first; a run of plain ranks is one slice.
    next_valid: Vec<Expr>,
}

fn number(value: usize, like: &Signal) -> Expr {
    Expr::number(value, like.width())
}

fn cleared(register: &Signal) -> (Signal, Expr) {
    (register.clone(), number(0, register))
}

fn incremented(counter: &Signal) -> Expr {
    counter.whole().with(Plus, number(1, counter))
}

impl Builder<'_> {
    /// What registers wait for, unless they always load.
    pub(super) fn advance(&self) -> Option<Expr> {
        (self.form.stalls() || self.form.clock_enable).then(|| Expr::flag("advance"))
    }

    fn clock_enable(&self) -> Option<Expr> {
        self.form.clock_enable.then(|| Expr::flag("ce"))
    }

    /// A bit for each rank of registers, counted from 1.
    pub(super) fn valid(&self) -> Signal {
        Signal::vector("valid", 1..self.schedule.ranks + 1)
    }

    /// The count of a serial input's bits.
    pub(super) fn beat(&self) -> Signal {
        Signal::vector("beat", 0..(self.schedule.graph.beats().max(2) - 1).ilog2() as usize + 1)
    }

    fn course(&mut self, valid: &Signal) -> Course {
        let schedule = self.schedule;
        let arrives = |rank: usize| if rank == 1 { Expr::flag("accept") } else { valid.bit(rank - 1) };
        let (mut course, mut run_start) = (Course::default(), None);
        for rank in 1..=schedule.ranks {
            if let Some((index, _)) = schedule.loops().find(|&(_, at)| at == rank) {
                let folded = &schedule.graph.loops[index];
                let count = self.wiring.read(&schedule.graph.bits(folded.counter), rank);
                let (running, counter) = (self.wiring.running(index), self.wiring.signal(folded.counter, rank));
                let last = Signal::flag(&self.wiring.names.claim(&format!("{}_last", folded.name)));
                let is_in =
                    |cycle: usize| running.whole().with(Both, count.clone().with(Equals, number(cycle, &counter)));
                course.timeline.extend(folded.later_cycles().map(is_in));
                course.next_valid.push(last.whole());
                let ends = is_in(folded.cycles - 1);
                course.loops.push(Sequencer { running, index, counter, last, starts: arrives(rank), ends });
                run_start = None;
            } else if let Some(start) = run_start {
                *course.next_valid.last_mut().expect("the run") = valid.part(start..rank);
            } else {
                course.next_valid.push(arrives(rank));
                run_start = (rank > 1).then(|| rank - 1);
            }
            course.timeline.push(valid.bit(rank));
        }
        course
    }

    pub(super) fn control(&mut self) {
        let (schedule, valid) = (self.schedule, self.valid());
        let Course { timeline, loops, next_valid } = self.course(&valid);
        self.heading("Control");
        let meaning = match schedule.graph.loops.iter().any(|folded| folded.has_intake) {
            true => "valid[n] marks a sample in the registers after stage n.",
            false => "valid[n] marks a sample in the registers after stage n. The pipeline itself needs no reset.",
        };
        self.items.extend([Item::Comment(meaning), Item::Register(valid.clone(), None)]);
        let mut loads = vec![(valid.clone(), Expr::concat(next_valid.into_iter().rev().collect()))];
        let mut idles = Vec::new();
        for Sequencer { running, index, counter, last, starts, ends } in &loops {
            self.items.extend([running, counter].map(|register| Item::Register(register.clone(), None)));
            self.items.push(Item::wire(last, ends.clone()));
            let runs = starts.clone().with(Either, running.whole().with(Both, !last.whole()));
            loads.push((running.clone(), runs.clone()));
            if let Some(idle) = self.wiring.idle(*index) {
                let why = "its own register, or synthesis inverts the other for each bit that it clears";
                self.items.push(Item::Register(idle.clone(), Some(why.to_owned())));
                idles.push((idle, !runs));
            }
        }

        // A new sample must wait until it would no longer catch up with the last one in the longest loop.
        let wait = schedule.longest_loop();
        let busy = match schedule.loops().next() {
            Some((index, 1)) if schedule.graph.loops[index].later_cycles() == (0..wait) => {
                Some(self.wiring.running(index).whole())
            }
            Some(_) => {
                let (busy, why) = (Signal::flag("busy"), "the last sample is still too close for another to follow");
                self.items.push(Item::Register(busy.clone(), Some(why.to_owned())));
                let stays = busy.whole().with(Both, !timeline[wait - 1].clone());
                loads.push((busy.clone(), Expr::flag("accept").with(Either, stays)));
                Some(busy.whole())
            }
            None => None,
        };
        self.handshake(busy, valid.bit(schedule.ranks));

        let set = idles.iter().map(|(idle, _)| (idle.clone(), number(1, idle)));
        let starts = loads.iter().map(|(register, _)| cleared(register)).chain(set).collect();
        loads.extend(idles);
        self.items.extend([Item::Blank, Item::with_reset(self.reset.clone(), starts, vec![(self.advance(), loads)])]);
        for Sequencer { index, counter, running, starts, .. } in loops {
            if schedule.graph.loops[index].has_intake {
                let (stepping, why) = (self.wiring.stepping(index), "the first step is taken as a sample arrives");
                let steps = starts.with(Either, running.whole());
                self.items.extend([Item::Blank, Item::Wire(stepping, Some(steps), Some(why.to_owned()))]);
                self.step_or_clear(index, vec![(counter.clone(), [number(0, &counter), incremented(&counter)])]);
                continue;
            }
            let next = self.wiring.stepped(index, incremented(&counter), number(0, &counter));
            self.items.extend([Item::Blank, Item::clocked(self.advance(), vec![(counter, next)])]);
        }
    }

    /// Says when samples are taken and results offered. `done` marks a result in the last rank of registers.
    fn handshake(&mut self, busy: Option<Expr>, done: Expr) {
        let (beats, beat) = (self.schedule.graph.beats(), self.beat());
        let [last_beat, spare_valid, take, accept, in_ready, out_valid] =
            ["last_beat", "spare_valid", "take", "accept", "in_ready", "out_valid"].map(Signal::flag);
        if beats > 1 {
            self.items.extend([
                Item::Register(beat.clone(), Some("bits of this sample taken so far".to_owned())),
                Item::wire(&last_beat, beat.whole().with(Equals, number(beats - 1, &beat))),
            ]);
        }
        let (room, offered) = if self.schedule.skids(self.form) {
            let why = "the opposite, so that no gate stands before the enable of every register".to_owned();
            self.items.push(Item::Register(spare_valid.clone(), None));
            self.items.extend(self.spare_is_empty().map(|flag| Item::Register(flag, Some(why))));
            (
                Some(self.spare_is_empty().map_or(!spare_valid.whole(), |flag| flag.whole())),
                spare_valid.whole().with(Either, done),
            )
        } else {
            (self.form.stalls().then(|| Expr::flag("out_ready").with(Either, !out_valid.whole())), done)
        };
        if let Some(advance) = Expr::all([room.clone(), self.clock_enable()]) {
            let why = "otherwise everything holds still".to_owned();
            self.items.push(Item::Wire(Signal::flag("advance"), Some(advance), Some(why)));
        }
        let free = busy.map(|busy| !if beats > 1 { busy.with(Both, last_beat.whole()) } else { busy });
        let transfer = [Expr::flag("in_valid"), in_ready.whole()].into_iter().chain(self.clock_enable()).collect();
        self.items.extend([
            Item::Assign(in_ready, Expr::all([room, free]).unwrap_or(Expr::number(1, 1))),
            Item::Assign(out_valid, offered),
            Item::wire(if beats > 1 { &take } else { &accept }, Expr::Joined(Both, transfer)),
        ]);
        if beats > 1 {
            let step = vec![(beat.clone(), last_beat.whole().choose(number(0, &beat), incremented(&beat)))];
            self.items.extend([
                Item::wire(&accept, take.whole().with(Both, last_beat.whole())),
                Item::Blank,
                Item::with_reset(self.reset.clone(), vec![cleared(&beat)], vec![(Some(take.whole()), step)]),
            ]);
        }
    }

    fn spare_is_empty(&self) -> Option<Signal> {
        (self.schedule.is_fast && !self.form.clock_enable).then(|| self.wiring.has_room.clone())
    }

    /// Drives the outputs, given the name and value of each.
    pub(super) fn skid_buffer(&mut self, results: Vec<(&str, Expr)>) {
        self.heading("Skid buffer");
        self.items
            .push(Item::Comment("It catches the result that was not taken, so that out_ready reaches nothing else."));
        let (full, mut loads) = (Signal::flag("spare_valid"), Vec::new());
        for (name, value) in results {
            let [spare, port] =
                ["spare", "out"].map(|prefix| Signal::new(&format!("{prefix}_{name}"), 0..value.width()));
            let offered = full.whole().choose(spare.whole(), value.clone());
            self.items.extend([Item::Register(spare.clone(), None), Item::Assign(port, offered)]);
            loads.push((spare, value));
        }
        self.clocked(self.advance(), loads);
        let fills = Expr::flag("out_valid").with(Both, !Expr::flag("out_ready"));
        let (mut starts, mut step) = (vec![cleared(&full)], vec![(full, fills.clone())]);
        starts.extend(self.spare_is_empty().map(|empty| (empty, Expr::number(1, 1))));
        step.extend(self.spare_is_empty().map(|empty| (empty, !fills)));
        self.items.push(Item::with_reset(self.reset.clone(), starts, vec![(self.clock_enable(), step)]));
    }
}
