//! That each result is its own sample's: the same as a second copy of the core gives for that sample alone.
//!
//! The copy meets no stall, no gap and no other sample, and its clock ticks whenever the followed sample moves on in the
//! core. An oscillator's copy gets every frequency, since its results depend on those.
//!
//! A solver would be slow to find two multipliers equal. So each net of the datapath has a wire that is high only if the
//! net is the same in both, whatever the data: a gate gives the same for the same operands, or where the control decides
//! its output. The proof is about those wires and the control, and knows no arithmetic.

use super::{
    handshake::{Bench, feed_line},
    logic::{Logic, Wire},
    netlist::{Gate, Instance, Net, Netlist},
};
use crate::emit::pins::{Field, Pins};
use std::collections::{BTreeSet, HashMap};

pub(super) struct Belonging {
    /// High where the followed sample's result is not known to be the copy's, and where it truly is not.
    pub doubt: Wire,
    pub fault: Wire,
    /// High as the followed sample is taken, and as its result is offered.
    pub marks: [Wire; 2],
    pub copy: Instance,
    pub is_entering: Wire,
    /// For each net, whether it is the same in both; sorted.
    pub sameness: Vec<Wire>,
    /// A line with a mark for the followed sample.
    pub followed: Vec<Wire>,
}

/// How the copy is driven.
struct Drive {
    rst: Wire,
    in_valid: Wire,
    ticks: Wire,
    /// The followed sample is the one that is coming in.
    is_entering: Wire,
    /// Forgets whichever was followed so far.
    clear: Wire,
}

impl Drive {
    fn new(logic: &mut Logic, bench: &Bench) -> Drive {
        let &Bench { rst, take, accept, advance, chooses, .. } = bench;
        if bench.model.accumulates() {
            return Drive { rst, in_valid: take, ticks: logic.or(rst, advance), is_entering: chooses, clear: rst };
        }
        // The next sample is chosen at the edge where a serial input starts afresh, which resets the copy.
        let (starts, is_entering) = (logic.any_pair([(rst, chooses), (accept, chooses)]), logic.register());
        let stays = logic.all([is_entering, !rst, !accept]);
        let next = logic.or(starts, stays);
        logic.feed(is_entering, next);
        let moves = logic.select(is_entering, take, advance);
        Drive {
            rst: starts,
            in_valid: is_entering,
            ticks: logic.or(starts, moves),
            is_entering,
            clear: logic.or(starts, rst),
        }
    }
}

/// Whether a net is low and whether it is high, whatever the data.
type Forced = [Wire; 2];

/// The nets whose true levels the proof follows: all that the handshake depends on, and what is reset and holds no data.
fn control(netlist: &Netlist, data: impl IntoIterator<Item = Net>) -> Vec<bool> {
    let (holds_data, is_reset) = (netlist.reach(data, true), netlist.reach([netlist.flag("rst")], false));
    let reset = netlist.next.iter().filter(|&(&own, &next)| is_reset[next] && !holds_data[own]).map(|(&own, _)| own);
    let ports = ["rst", "ce", "in_valid", "out_ready", "in_ready", "out_valid"].map(|port| netlist.flag(port));
    let mut is_control = netlist.cone(reset.chain(ports), true);
    for (net, gate) in netlist.gates.iter().enumerate() {
        let is_logic = matches!(gate, Gate::Constant(_)) || !gate.operands().is_empty();
        is_control[net] |= is_logic && gate.operands().iter().all(|&operand| is_control[operand]);
    }
    is_control
}

fn forced(logic: &mut Logic, netlist: &Netlist, is_control: &[bool], instance: &Instance) -> Vec<Forced> {
    let mut all = Vec::<Forced>::new();
    for (net, gate) in netlist.gates.iter().enumerate() {
        all.push(match *gate {
            _ if is_control[net] => [!instance.wires[net], instance.wires[net]],
            Gate::Not(a) => [all[a][1], all[a][0]],
            Gate::And([a, b]) => [logic.or(all[a][0], all[b][0]), logic.and(all[a][1], all[b][1])],
            Gate::Xor([a, b]) => {
                [0, 1].map(|level| logic.any_pair([(all[a][0], all[b][level]), (all[a][1], all[b][1 - level])]))
            }
            Gate::Select([condition, no, yes]) => [0, 1].map(|level| {
                logic.any_pair([(all[condition][0], all[no][level]), (all[condition][1], all[yes][level])])
            }),
            _ => [Wire::LOW; 2],
        });
    }
    all
}

/// High if the control passes a flip-flop's own value on to a net.
fn passes_on(logic: &mut Logic, netlist: &Netlist, forced: &[Forced], flip_flop: Net, net: Net) -> Wire {
    match netlist.gates[net] {
        _ if net == flip_flop => Wire::HIGH,
        Gate::Select([condition, no, yes]) if forced[condition] != [Wire::LOW; 2] => {
            let [if_low, if_high] = [no, yes].map(|net| passes_on(logic, netlist, forced, flip_flop, net));
            logic.any_pair([(forced[condition][0], if_low), (forced[condition][1], if_high)])
        }
        _ => Wire::LOW,
    }
}

/// Whether the control has put a flip-flop to each level, and held it there since. It loads only where `ticks` is high.
fn settled(logic: &mut Logic, netlist: &Netlist, forced: &[Forced], flip_flop: Net, ticks: Wire) -> Forced {
    let next = netlist.next[&flip_flop];
    let holds = passes_on(logic, netlist, forced, flip_flop, next);
    let waits = logic.or(holds, !ticks);
    forced[next].map(|is_put| {
        let is_settled = logic.register();
        let stays = logic.any_pair([(ticks, is_put), (waits, is_settled)]);
        logic.feed(is_settled, stays);
        is_settled
    })
}

/// For each net, a wire that is high only if it is the same in both instances. `inputs` has those of the data inputs.
fn sameness(
    logic: &mut Logic,
    netlist: &Netlist,
    pair: [&Instance; 2],
    inputs: &HashMap<Net, Wire>,
    ticks: Wire,
) -> Vec<Wire> {
    let is_control = control(netlist, inputs.keys().copied());
    let [own, other] = pair.map(|instance| forced(logic, netlist, &is_control, instance));
    let (mut same, mut kept) = (Vec::<Wire>::new(), HashMap::new());
    let is_reset = netlist.reach([netlist.flag("rst")], false);
    for (net, gate) in netlist.gates.iter().enumerate() {
        let both = |logic: &mut Logic, net: Net| [0, 1].map(|level| logic.and(own[net][level], other[net][level]));
        let by_operands = match *gate {
            _ if is_control[net] => Wire::LOW,
            Gate::FlipFlop => {
                let is_kept = logic.register();
                kept.insert(net, is_kept);
                // A loop may clear its registers after one sample, while the copy already waits with its own cleared.
                let are_settled = is_reset[netlist.next[&net]].then(|| {
                    let in_core = settled(logic, netlist, &own, net, Wire::HIGH);
                    let in_copy = settled(logic, netlist, &other, net, ticks);
                    logic.any_pair([0, 1].map(|level| (in_core[level], in_copy[level])))
                });
                logic.or(is_kept, are_settled.unwrap_or(Wire::LOW))
            }
            Gate::Constant(_) | Gate::Input | Gate::Unknown => inputs.get(&net).copied().unwrap_or(Wire::LOW),
            Gate::Select([condition, no, yes]) => {
                let ([low, high], either) = (both(logic, condition), logic.and(same[no], same[yes]));
                logic.any_pair([(low, same[no]), (high, same[yes]), (same[condition], either)])
            }
            _ => logic.all(gate.operands().iter().map(|&operand| same[operand])),
        };
        let [low, high] = both(logic, net);
        same.push(logic.any([by_operands, low, high]));
    }
    for (&flip_flop, &next) in netlist.next.iter().filter(|&(&net, _)| !is_control[net]) {
        // While the copy waits, the core's flip-flop must wait too.
        let holds = passes_on(logic, netlist, &own, flip_flop, next);
        let stays = logic.and(same[flip_flop], holds);
        let next = logic.select(ticks, same[next], stays);
        logic.feed(kept[&flip_flop], next);
    }
    same
}

/// Whether each bit of a side-band depends on no data but its own input, and no other output on that. The copy would
/// share such a fault, and a simulation does not try every side-band with every sample.
fn are_side_bands_apart(Bench { netlist, model, .. }: &Bench) -> bool {
    let nets = |fields: &[Field], prefix: &str, is_side: bool| -> Vec<Net> {
        let fields = fields.iter().filter(|field| field.is_side == is_side);
        fields.flat_map(|field| &netlist.signals[&format!("{prefix}_{}", field.name)]).copied().collect()
    };
    let Pins { inputs, outputs, .. } = model.pins();
    let ([data, sides], of_results) =
        ([false, true].map(|is| nets(&inputs, "in", is)), netlist.cone(nets(&outputs, "out", false), true));
    let is_alone = |(&input, output): (&Net, Net)| {
        let cone = netlist.cone([output], true);
        !of_results[input] && data.iter().chain(&sides).all(|&net| cone[net] == (net == input))
    };
    sides.iter().zip(nets(&outputs, "out", true)).all(is_alone)
}

impl Belonging {
    pub fn new(logic: &mut Logic, bench: &Bench) -> Belonging {
        let Bench { netlist, core, model, .. } = bench;
        let is_clocked = bench.manifest.latency > 0;
        let drive = Drive::new(logic, bench);
        let [beat, enters] = [bench.take, bench.accept].map(|transfer| logic.and(transfer, drive.is_entering));

        let control = [("rst", drive.rst), ("ce", Wire::HIGH), ("in_valid", drive.in_valid), ("out_ready", Wire::HIGH)];
        let (mut given, mut shared) =
            (HashMap::from(control.map(|(port, wire)| (netlist.flag(port), wire))), HashMap::new());
        for (place, field) in model.pins().inputs.iter().enumerate() {
            let is_shared = match () {
                () if model.accumulates() && place == 0 => bench.take,
                () if field.beats > 1 => beat,
                () => enters,
            };
            for &net in &netlist.signals[&format!("in_{}", field.name)] {
                let other = logic.free();
                given.insert(net, logic.select(is_shared, core.wires[net], other));
                shared.insert(net, is_shared);
            }
        }
        shared.insert(netlist.flag("junk"), Wire::LOW);
        // Synthesis gives an `x`, such as the default of a full table, some value; and the same in both.
        for net in (0..netlist.gates.len()).filter(|&net| netlist.gates[net] == Gate::Unknown) {
            given.insert(net, core.wires[net]);
            shared.insert(net, Wire::HIGH);
        }
        let copy = Instance::new(logic, netlist, &given, bench.is_first);
        copy.clock(logic, drive.ticks);
        let same = sameness(logic, netlist, [core, &copy], &shared, drive.ticks);

        let followed: Vec<Wire> = (0..bench.manifest.latency).map(|_| logic.register()).collect();
        feed_line(logic, &followed, enters, bench.advance, drive.clear);
        let is_hidden = if is_clocked { logic.or(bench.is_skidding, drive.clear) } else { Wire::LOW };
        let (is_offered, results) = (logic.and(*followed.last().unwrap_or(&enters), !is_hidden), bench.results());
        let all_same = match are_side_bands_apart(bench) {
            true => logic.all(results.iter().map(|&net| same[net])),
            false => Wire::LOW,
        };
        let differs = logic.any_differ(&core.of(&results), &copy.of(&results));
        Belonging {
            doubt: logic.and(is_offered, !all_same),
            fault: logic.and(is_offered, differs),
            marks: [enters, is_offered],
            copy,
            is_entering: drive.is_entering,
            sameness: same.into_iter().collect::<BTreeSet<_>>().into_iter().collect(),
            followed,
        }
    }
}
