//! The core under any pattern of valid, ready, clock enable and reset, beside a record of what its ports must do.
//!
//! It starts in any state, with one cycle of reset. The record knows the manifest and the ports, and nothing inside.

use super::{
    Property,
    logic::{Logic, Wire},
    netlist::{Instance, Net, Netlist},
};
use crate::{Model, product::Manifest, spec::Interface};
use std::collections::HashMap;

pub(super) struct Bench<'a> {
    pub manifest: &'a Manifest,
    pub model: &'a Model,
    pub netlist: &'a Netlist,
    pub core: Instance,
    pub is_first: Wire,
    pub rst: Wire,
    /// A transfer on the input, and one that completes a sample.
    pub take: Wire,
    pub accept: Wire,
    /// Samples move on at this edge: nothing stalls them.
    pub advance: Wire,
    /// A stalled result waits in a skid buffer, and hides the next.
    pub is_skidding: Wire,
    /// out_valid and in_ready as they must be.
    wanted: [Wire; 2],
    /// The reset after the first cycle, ce, out_ready and in_valid.
    pub controls: [Wire; 4],
    /// Free: whether the next sample is the one that `Belonging` follows.
    pub chooses: Wire,
    /// A line with a mark for each sample in flight.
    pub samples: Vec<Wire>,
    /// One of these is high: that for the bits of a serial sample that have been taken.
    pub beats: Vec<Wire>,
}

/// A line of registers that marks move along. A mark in the one at place n is n + 1 steps old.
pub(super) fn feed_line(logic: &mut Logic, line: &[Wire], enters: Wire, advance: Wire, clear: Wire) {
    for (&own, before) in line.iter().zip([enters].into_iter().chain(line.iter().copied())) {
        let moved = logic.select(advance, before, own);
        let next = logic.and(moved, !clear);
        logic.feed(own, next);
    }
}

/// Counts transfers modulo `beats`, and gives a wire for each count.
fn count_beats(logic: &mut Logic, beats: usize, take: Wire, rst: Wire) -> Vec<Wire> {
    let count: Vec<Wire> = (0..usize::BITS - (beats - 1).leading_zeros()).map(|_| logic.register()).collect();
    let is = |beat: usize| {
        logic.all(count.iter().enumerate().map(|(at, &bit)| if beat >> at & 1 == 1 { bit } else { !bit }))
    };
    let counts: Vec<Wire> = (0..beats).map(is).collect();
    let (mut carry, restarts) = (take, logic.any_pair([(take, counts[beats - 1]), (rst, rst)]));
    for bit in count {
        let sum = logic.differ(bit, carry);
        let next = logic.and(sum, !restarts);
        logic.feed(bit, next);
        carry = logic.and(bit, carry);
    }
    counts
}

/// High if `event` has not been since the last reset, the present cycle aside.
fn never_since_reset(logic: &mut Logic, event: Wire, rst: Wire) -> Wire {
    let never = logic.register();
    let next = logic.any_pair([(rst, rst), (never, !event)]);
    logic.feed(never, next);
    never
}

impl<'a> Bench<'a> {
    pub fn new(logic: &mut Logic, manifest: &'a Manifest, model: &'a Model, netlist: &'a Netlist) -> Bench<'a> {
        let (form, is_first) = (&model.request.form, !logic.delayed(Wire::HIGH));
        let [reset, ce, out_ready] =
            [true, form.clock_enable, form.stalls()].map(|is| if is { logic.free() } else { Wire::HIGH });
        let rst = logic.or(reset, is_first);
        let given = [("rst", rst), ("ce", ce), ("out_ready", out_ready)];
        let core = Instance::new(
            logic,
            netlist,
            &HashMap::from(given.map(|(port, wire)| (netlist.flag(port), wire))),
            is_first,
        );
        core.clock(logic, Wire::HIGH);

        let [in_valid, in_ready] = ["in_valid", "in_ready"].map(|port| core.wires[netlist.flag(port)]);
        let take = logic.all([in_valid, in_ready, ce]);
        let beats = count_beats(logic, model.pins().inputs.iter().map(|it| it.beats).max().unwrap_or(1), take, rst);
        let is_last = beats[beats.len() - 1];
        let accept = logic.and(take, is_last);
        let (latency, interval) = (manifest.latency, manifest.interval.max(1));
        let samples: Vec<Wire> = (0..latency.max(interval - 1)).map(|_| logic.register()).collect();
        let is_due = latency.checked_sub(1).map_or(in_valid, |place| samples[place]);

        // Whether a skid buffer is there shows at the ports: in_ready then does not follow out_ready within a cycle.
        let skids = form.stalls() && !netlist.cone([netlist.flag("in_ready")], false)[netlist.flag("out_ready")];
        let is_skidding = if skids { logic.register() } else { Wire::LOW };
        let out_valid = logic.or(is_due, is_skidding);
        let stalls = logic.and(out_valid, !out_ready);
        if skids {
            feed_line(logic, &[is_skidding], stalls, ce, rst);
        }
        let has_room = if skids { !is_skidding } else { !stalls };
        let advance = logic.and(has_room, ce);
        feed_line(logic, &samples, accept, advance, rst);
        let is_close = logic.any(samples[..interval - 1].iter().copied());
        let must_wait = logic.and(is_close, is_last);
        let wanted = [out_valid, logic.and(has_room, !must_wait)];
        Bench {
            manifest,
            model,
            netlist,
            core,
            is_first,
            rst,
            take,
            accept,
            advance,
            is_skidding,
            wanted,
            controls: [reset, ce, out_ready, in_valid],
            chooses: logic.free(),
            samples,
            beats,
        }
    }

    /// The cycles in which one sample comes in and goes out.
    pub fn span(&self) -> usize {
        self.manifest.latency + self.manifest.interval + self.beats.len()
    }

    fn port(&self, name: &str) -> Wire {
        self.core.wires[self.netlist.flag(name)]
    }

    /// The bits of every output, flag and side-band.
    pub fn results(&self) -> Vec<Net> {
        let fields = self.model.pins().outputs;
        fields.iter().flat_map(|field| &self.netlist.signals[&format!("out_{}", field.name)]).copied().collect()
    }

    /// For each property of the handshake, what is high in a cycle that breaks it. AXI4-Stream's rules are the
    /// last together with the two before it.
    pub fn faults(&self, logic: &mut Logic) -> Vec<(Property, Wire)> {
        let (rst, ports) = (self.rst, ["out_valid", "in_ready"].map(|name| self.port(name)));
        let (out_valid, is_off) = (ports[0], logic.any_differ(&ports, &self.wanted));
        let miscounts = logic.and(is_off, !rst);

        let flows = logic.and(self.port("out_ready"), self.port("ce"));
        let (is_empty, has_flowed) = (never_since_reset(logic, self.take, rst), never_since_reset(logic, !flows, rst));
        let mut faults = vec![
            (Property::Reset, logic.all([miscounts, is_empty, flows])),
            (Property::Timing, logic.all([miscounts, has_flowed, flows])),
        ];

        let results = self.core.of(&self.results());
        let earlier: Vec<Wire> = results.iter().map(|&wire| logic.delayed(wire)).collect();
        let (waits, has_changed) = (logic.all([out_valid, !flows, !rst]), logic.any_differ(&results, &earlier));
        let (has_waited, has_moved) = (logic.delayed(waits), logic.or(has_changed, !out_valid));
        let slips = logic.all([has_waited, has_moved, !rst]);
        faults.extend((flows != Wire::HIGH).then_some((Property::Holding, slips)));
        faults.push((Property::Counting, miscounts));

        if self.model.request.form.interface == Interface::Axis {
            let was_reset = logic.delayed(rst);
            let is_quiet =
                if self.manifest.is_quiet_in_reset(self.model) { logic.or(rst, was_reset) } else { was_reset };
            let is_ragged = logic.and(out_valid, !self.port("padded"));
            let breaks = logic.any_pair([(is_quiet, out_valid), (is_ragged, !rst)]);
            faults.push((Property::Axi, breaks));
        }
        faults
    }
}
