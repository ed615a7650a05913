//! Shares out the cells of a netlist among the parts of the core.
//!
//! Synthesis keeps the names of registers and of the nets around carry chains. A cell that drives a named net belongs
//! to that signal's part, a carry cell to that of its source line, and any other to the part that it feeds.

use crate::{
    dsl::{Owner, Part},
    technology::Device,
};
use serde::{Deserialize, Serialize};
use serde_json::Value;
use std::collections::{BTreeMap, HashMap};

/// What one part of a core takes. Each count adds up to that of the whole.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Share {
    pub part: Owner,
    /// Logic cells after packing.
    pub cells: Option<u64>,
    pub luts: u64,
    pub ffs: u64,
    pub carries: u64,
    pub rams: u64,
    pub dsps: u64,
}

fn entries(object: &Value) -> impl Iterator<Item = (&String, &Value)> {
    object.as_object().into_iter().flatten()
}

fn nets(bits: &Value) -> impl Iterator<Item = u64> {
    bits.as_array().into_iter().flatten().filter_map(Value::as_u64)
}

fn connected<'a>(cell: &'a Value, direction: &'a str) -> impl Iterator<Item = u64> {
    let ports = entries(&cell["connections"]).filter(move |(port, _)| cell["port_directions"][port] == direction);
    ports.flat_map(|(_, bits)| nets(bits))
}

fn kind(cell: &Value) -> &str {
    cell["type"].as_str().unwrap_or_default()
}

/// What is known of the Verilog that was synthesised.
pub(super) struct Source<'a> {
    /// The text of `core.v`.
    pub verilog: &'a str,
    /// By their names in the netlist. A net with several of them takes the first.
    pub signals: &'a [(String, Owner)],
}

impl<'a> Source<'a> {
    /// For each line, the part of the signal whose assignment began last.
    fn lines(&self) -> Vec<Option<&'a Owner>> {
        let known: HashMap<&str, &Owner> =
            self.signals.iter().filter_map(|(name, part)| Some((name.strip_prefix("core.")?, part))).collect();
        let follow = |part: &mut Option<&'a Owner>, line: &str| {
            if let Some((target, _)) = line.split_once(" = ").or_else(|| line.split_once(" <= ")) {
                *part = target.split_whitespace().next_back().and_then(|name| known.get(name).copied());
            }
            Some(*part)
        };
        self.verilog.lines().scan(None, follow).collect()
    }
}

/// The line of `core.v` that a cell came from, counted from 0.
fn line(cell: &Value) -> Option<usize> {
    let place = cell["attributes"]["src"].as_str()?.split('|').find_map(|place| place.strip_prefix("core.v:"))?;
    place.split('.').next()?.parse::<usize>().ok()?.checked_sub(1)
}

/// The part of each cell.
fn attributed<'a>(module: &'a Value, source: &Source, device: &Device) -> HashMap<&'a str, Owner> {
    let cells: Vec<_> = entries(&module["cells"]).collect();
    let drivers: HashMap<u64, usize> =
        (0..cells.len()).flat_map(|at| connected(cells[at].1, "output").map(move |net| (net, at))).collect();
    let mut named = vec![None; cells.len()];
    for (name, part) in source.signals {
        for &at in nets(&module["netnames"][name]["bits"]).filter_map(|net| drivers.get(&net)) {
            named[at].get_or_insert(part);
        }
    }
    let lines = source.lines();
    for (part, (_, cell)) in
        named.iter_mut().zip(&cells).filter(|(_, (_, cell))| kind(cell).starts_with(device.carries))
    {
        *part = line(cell).and_then(|line| *lines.get(line)?).or(*part);
    }
    let shared = Owner::Part(Part::Shared);
    let mut parts = named.clone();
    let mut open: Vec<usize> = (0..cells.len()).filter(|&at| named[at].is_some()).collect();
    while let Some(reader) = open.pop() {
        let part = parts[reader].expect("a cell that has been reached");
        for &at in connected(cells[reader].1, "input").filter_map(|net| drivers.get(&net)) {
            // Logic is never a mere register, whatever it feeds.
            let is_register = [device.flip_flops, "SRL"].iter().any(|prefix| kind(cells[at].1).starts_with(prefix));
            if named[at].is_some() || matches!(part, Owner::Part(Part::Delay | Part::Ports)) && !is_register {
                continue;
            }
            let joined = Some(if parts[at].is_none_or(|known| known == part) { part } else { &shared });
            if std::mem::replace(&mut parts[at], joined) != joined {
                open.push(at);
            }
        }
    }
    cells.iter().zip(parts).map(|((name, _), part)| (name.as_str(), part.cloned().unwrap_or_default())).collect()
}

/// nextpnr names a logic cell after the LUT in it, or else after its flip-flop or carry.
fn packed_part(name: &str, parts: &HashMap<&str, Owner>) -> Owner {
    let mut stems = std::iter::once(name).chain(name.rmatch_indices(['_', '$']).map(|(at, _)| &name[..at]));
    let added =
        if name.starts_with("$nextpnr") || name.starts_with("$PACKER") { Part::Packing } else { Part::Unattributed };
    stems.find_map(|stem| parts.get(stem).cloned()).unwrap_or(Owner::Part(added))
}

/// `module` is Yosys's netlist, and `packed` nextpnr's, if the device has a router.
pub(super) fn shares(module: &Value, packed: Option<&Value>, source: &Source, device: &Device) -> Vec<Share> {
    let parts = attributed(module, source, device);
    let empty = |part: &Owner| Share { part: part.clone(), cells: packed.map(|_| 0), ..Share::default() };
    let mut shares = BTreeMap::new();
    for (name, cell) in entries(&module["cells"]) {
        let (part, is) = (&parts[name.as_str()], |prefix: &str| u64::from(kind(cell).starts_with(prefix)));
        let share = shares.entry(part.clone()).or_insert_with(|| empty(part));
        let counted = |types: &[(&str, u64)]| types.iter().map(|(prefix, each)| is(prefix) * each).sum::<u64>();
        share.luts += counted(device.luts);
        share.ffs += is(device.flip_flops);
        share.carries += is(device.carries);
        share.rams += counted(device.rams);
        share.dsps += counted(device.dsps);
    }
    if let Some((packed, router)) = packed.zip(device.router()) {
        let cells = entries(&packed["modules"]).flat_map(|(_, module)| entries(&module["cells"]));
        for (name, _) in cells.filter(|(_, cell)| router.cell_types.iter().any(|it| kind(cell).starts_with(it))) {
            let part = packed_part(name, &parts);
            *shares.entry(part.clone()).or_insert_with(|| empty(&part)).cells.get_or_insert(0) += 1;
        }
    }
    let is_used = |it: &Share| it.cells.unwrap_or(0) + it.luts + it.ffs + it.carries + it.rams + it.dsps > 0;
    shares.into_values().filter(is_used).collect()
}
