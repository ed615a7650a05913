//! A core's behaviour at its ports, clock edge by clock edge.

use super::{Core, Model, Response, model::Sequence};
use crate::number::UBig;
use std::collections::VecDeque;

/// A result, with the side-bands of its sample.
pub(crate) type Given = (Response, Vec<UBig>);

pub(crate) struct Cycles {
    latency: usize,
    /// Cycles after a sample in which no other can be taken.
    wait: usize,
    beats: usize,
    stalls: bool,
    skids: bool,
    #[cfg(feature = "rust-hdl")]
    pub clocked: bool,
    state: State,
}

#[derive(Default)]
struct State {
    /// Each with the cycles until it reaches the last registers.
    flying: VecDeque<(usize, Given)>,
    spare: Option<Given>,
    busy: usize,
    beat: usize,
    collected: UBig,
    sequence: Option<Sequence>,
}

impl Cycles {
    pub fn new(core: &Core) -> Cycles {
        let (schedule, form) = (&core.datapath.schedule, &core.model.request.form);
        Cycles {
            latency: schedule.latency(),
            wait: schedule.longest_loop(),
            beats: schedule.graph.beats(),
            stalls: form.stalls(),
            skids: schedule.skids(form),
            #[cfg(feature = "rust-hdl")]
            clocked: form.arch != crate::spec::Arch::Combinational,
            state: State::default(),
        }
    }

    #[cfg(feature = "rust-hdl")]
    pub fn reset(&mut self) {
        self.state = State::default();
    }

    fn arrived(&self) -> Option<&Given> {
        self.state.flying.front().filter(|(left, _)| *left == 0).map(|(_, given)| given)
    }

    /// What stands at the outputs while `out_valid` is 1.
    pub fn result(&self) -> Option<&Given> {
        self.state.spare.as_ref().or(self.arrived())
    }

    fn advances(&self, out_ready: bool) -> bool {
        if self.skids { self.state.spare.is_none() } else { !self.stalls || out_ready || self.arrived().is_none() }
    }

    pub fn in_ready(&self, out_ready: bool) -> bool {
        self.advances(out_ready) && (self.state.busy == 0 || self.state.beat + 1 < self.beats)
    }

    /// A rising edge. `offered` holds the wires of the inputs and then of the side-bands, if `in_valid` is 1.
    pub fn clock(&mut self, model: &Model, offered: Option<Vec<UBig>>, out_ready: bool) {
        let (taken, advances) = (offered.filter(|_| self.in_ready(out_ready)), self.advances(out_ready));
        let spare = self.result().filter(|_| self.skids && !out_ready).cloned();
        let (arrived, state) = (self.arrived().is_some(), &mut self.state);
        state.spare = spare;
        if advances {
            state.flying.drain(..usize::from(arrived));
            state.flying.iter_mut().for_each(|(left, _)| *left -= 1);
            state.busy = state.busy.saturating_sub(1);
        }
        let Some(mut inputs) = taken else { return };
        let sides = inputs.split_off(model.request.inputs.len());
        if let Some(serial) = inputs.last_mut().filter(|_| self.beats > 1) {
            *serial += std::mem::take(&mut state.collected) << 1;
            state.beat = (state.beat + 1) % self.beats;
            if state.beat > 0 {
                return state.collected = serial.clone();
            }
        }
        let response = model.transfer(state.sequence.get_or_insert_with(|| model.sequence()), &inputs);
        state.flying.push_back((self.latency - 1, (response, sides)));
        state.busy = self.wait;
    }
}
