//! A core's Verilog as gates and flip-flops, by way of Yosys. Nothing is optimised that depends on a register's first state.

use super::logic::{Logic, Wire};
use crate::{
    Model,
    emit::{rtl, verilog},
    error::{Error, Result},
    flow::tool::{Seconds, Tool, scratch},
};
use serde::Deserialize;
use std::collections::{BTreeMap, HashMap};

/// A place in `Netlist::gates`.
pub(super) type Net = usize;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Gate {
    Constant(bool),
    Input,
    /// An `x` in the Verilog.
    Unknown,
    FlipFlop,
    Not(Net),
    And([Net; 2]),
    Xor([Net; 2]),
    /// The condition, and what is taken if it is low and if it is high.
    Select([Net; 3]),
}

impl Gate {
    pub fn operands(&self) -> &[Net] {
        match self {
            Gate::Not(net) => std::slice::from_ref(net),
            Gate::And(nets) | Gate::Xor(nets) => nets,
            Gate::Select(nets) => nets,
            _ => &[],
        }
    }
}

/// The core behind its plain ports.
#[derive(Default)]
pub(super) struct Netlist {
    /// Each stands after its operands.
    pub gates: Vec<Gate>,
    /// The next value of each flip-flop.
    pub next: BTreeMap<Net, Net>,
    /// The plain ports, and after a prefix with a full stop the core's own signals. The lowest bit is first.
    pub signals: BTreeMap<String, Vec<Net>>,
}

#[derive(Deserialize)]
struct Design {
    modules: HashMap<String, Module>,
}

#[derive(Deserialize)]
struct Module {
    ports: BTreeMap<String, Port>,
    cells: BTreeMap<String, Cell>,
    netnames: BTreeMap<String, Name>,
}

#[derive(Deserialize)]
struct Port {
    direction: String,
    bits: Vec<Bit>,
}

#[derive(Deserialize)]
struct Cell {
    #[serde(rename = "type")]
    kind: String,
    connections: BTreeMap<String, Vec<Bit>>,
}

#[derive(Deserialize)]
struct Name {
    hide_name: u8,
    bits: Vec<Bit>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, Deserialize)]
#[serde(untagged)]
enum Bit {
    Net(u32),
    Level(char),
}

/// A netlist, or why the file has none that can be proved.
type Read<T> = std::result::Result<T, String>;

struct Reader<'a> {
    netlist: Netlist,
    drivers: HashMap<Bit, &'a Cell>,
    nets: HashMap<Bit, Net>,
}

impl Reader<'_> {
    fn push(&mut self, gate: Gate) -> Net {
        self.netlist.gates.push(gate);
        self.netlist.gates.len() - 1
    }

    fn known(&mut self, bit: Bit) -> Net {
        match (self.nets.get(&bit), bit) {
            (Some(&net), _) => net,
            (None, _) => self.push(Gate::Unknown),
        }
    }

    /// Adds the gates that drive a bit. Yosys has made sure that they form no loop.
    fn net(&mut self, bit: Bit) -> Read<Net> {
        let mut open = vec![bit];
        while let Some(&bit) = open.last() {
            let Some(&cell) = self.drivers.get(&bit).filter(|_| !self.nets.contains_key(&bit)) else {
                open.pop();
                continue;
            };
            let pins = ["A", "B", "S"].map(|pin| cell.connections.get(pin).and_then(|bits| bits.first().copied()));
            let is_missing = |pin: &Bit| self.drivers.contains_key(pin) && !self.nets.contains_key(pin);
            if let Some(missing) = pins.into_iter().flatten().find(is_missing) {
                open.push(missing);
                continue;
            }
            let gate = match (cell.kind.as_str(), pins.map(|pin| pin.map(|bit| self.known(bit)))) {
                ("$_NOT_", [Some(a), ..]) => Gate::Not(a),
                ("$_AND_", [Some(a), Some(b), _]) => Gate::And([a, b]),
                ("$_OR_", [Some(a), Some(b), _]) => {
                    let neither = [a, b].map(|net| self.push(Gate::Not(net)));
                    Gate::Not(self.push(Gate::And(neither)))
                }
                ("$_XOR_", [Some(a), Some(b), _]) => Gate::Xor([a, b]),
                ("$_XNOR_", [Some(a), Some(b), _]) => Gate::Not(self.push(Gate::Xor([a, b]))),
                ("$_MUX_", [Some(a), Some(b), Some(condition)]) => Gate::Select([condition, a, b]),
                (kind, _) => return Err(unsupported(kind)),
            };
            let net = self.push(gate);
            self.nets.insert(bit, net);
        }
        Ok(self.known(bit))
    }
}

fn unsupported(kind: &str) -> String {
    format!("it has a cell of type {kind}, and a proof needs gates and flip-flops on the rising edge of the clock")
}

impl Module {
    fn netlist(&self) -> Read<Netlist> {
        let mut reader = Reader { netlist: Netlist::default(), drivers: HashMap::new(), nets: HashMap::new() };
        let constants = [('0', false), ('1', true)].map(|(level, high)| (Bit::Level(level), Gate::Constant(high)));
        let inputs = self.ports.values().filter(|port| port.direction == "input").flat_map(|port| &port.bits);
        let (mut sources, mut flip_flops) = (constants.to_vec(), Vec::new());
        sources.extend(inputs.map(|&bit| (bit, Gate::Input)));
        for cell in self.cells.values() {
            let pin = |name: &str| cell.connections.get(name).and_then(|bits| bits.first().copied());
            match (cell.kind.as_str(), [pin("Y"), pin("Q"), pin("D")]) {
                ("$_DFF_P_", [_, Some(_), _]) if pin("C") != Some(self.ports["clk"].bits[0]) => {
                    return Err("one of its flip-flops has another clock than the core's".to_owned());
                }
                ("$_DFF_P_", [_, Some(own), Some(next)]) => flip_flops.push((own, next)),
                (_, [Some(output), ..]) => _ = reader.drivers.insert(output, cell),
                ("$scopeinfo", _) => {}
                (kind, _) => return Err(unsupported(kind)),
            }
        }
        for (bit, gate) in sources.into_iter().chain(flip_flops.iter().map(|&(own, _)| (own, Gate::FlipFlop))) {
            let net = reader.push(gate);
            reader.nets.insert(bit, net);
        }
        for (own, next) in flip_flops {
            let next = reader.net(next)?;
            reader.netlist.next.insert(reader.nets[&own], next);
        }
        for (name, Name { bits, .. }) in self.netnames.iter().filter(|(_, name)| name.hide_name == 0) {
            let nets = bits.iter().map(|&bit| reader.net(bit)).collect::<Read<_>>()?;
            reader.netlist.signals.insert(name.clone(), nets);
        }
        Ok(reader.netlist)
    }
}

impl Netlist {
    pub fn read(yosys: &Tool, name: &str, model: &Model, text: &[u8], limit: Seconds) -> Result<Read<Netlist>> {
        let (source, top) = (format!("{name}.v"), format!("{name}_plain"));
        let plain = verilog::print(&rtl::plain_ports(name, &model.pins(), rtl::Padding::Junk));
        let folder = scratch(&[(&source, text), ("plain.sv", plain.as_bytes())])?;
        let script = format!(
            "read_verilog {source} plain.sv; hierarchy -check -top {top}; proc; flatten; opt_clean; check -assert; \
             memory_collect; memory_map; async2sync; dffunmap; techmap; opt_clean; write_json netlist.json"
        );
        let finished = yosys.run(folder.path(), &["-q", "-p", &script], limit)?;
        if !finished.success {
            return Ok(Err(format!("Yosys rejects {source}:\n{}", finished.complaint())));
        }
        let path = folder.path().join("netlist.json");
        let json = std::fs::read(&path).map_err(Error::file("read", &path))?;
        let module = serde_json::from_slice::<Design>(&json).ok().and_then(|mut design| design.modules.remove(&top));
        let module = module.ok_or_else(|| Error::Tool("Yosys wrote a netlist that cannot be read".to_owned()))?;
        Ok(module.netlist().map_err(|cause| format!("{source} cannot be proved: {cause}")))
    }

    /// The net of a port of one bit.
    pub fn flag(&self, port: &str) -> Net {
        self.signals[port][0]
    }

    /// Marks all that some nets depend on: within a cycle, or else through flip-flops too.
    pub fn cone(&self, nets: impl IntoIterator<Item = Net>, is_sequential: bool) -> Vec<bool> {
        let (mut marked, mut open): (_, Vec<Net>) = (vec![false; self.gates.len()], nets.into_iter().collect());
        while let Some(net) = open.pop() {
            if !std::mem::replace(&mut marked[net], true) {
                open.extend(self.gates[net].operands().iter().chain(self.next.get(&net).filter(|_| is_sequential)));
            }
        }
        marked
    }

    /// Marks all that depends on some nets, likewise.
    pub fn reach(&self, nets: impl IntoIterator<Item = Net>, is_sequential: bool) -> Vec<bool> {
        let (mut marked, mut sources): (_, Vec<Net>) = (vec![false; self.gates.len()], nets.into_iter().collect());
        while !sources.is_empty() {
            sources.drain(..).for_each(|net| marked[net] = true);
            for (net, gate) in self.gates.iter().enumerate() {
                marked[net] |= gate.operands().iter().any(|&operand| marked[operand]);
            }
            let is_new = |&(&own, &next): &(&Net, &Net)| is_sequential && marked[next] && !marked[own];
            sources.extend(self.next.iter().filter(is_new).map(|(&own, _)| own));
        }
        marked
    }
}

/// A copy of a netlist in some logic.
pub(super) struct Instance {
    /// For each net.
    pub wires: Vec<Wire>,
    /// Each with its next value.
    registers: Vec<(Wire, Net, Net)>,
}

impl Instance {
    /// Inputs that are not given are free. So is every flip-flop in the first cycle.
    pub fn new(logic: &mut Logic, netlist: &Netlist, inputs: &HashMap<Net, Wire>, is_first: Wire) -> Instance {
        let (mut wires, mut registers) = (Vec::<Wire>::new(), Vec::new());
        for (net, gate) in netlist.gates.iter().enumerate() {
            wires.push(match *gate {
                Gate::Constant(high) => {
                    if high {
                        Wire::HIGH
                    } else {
                        Wire::LOW
                    }
                }
                Gate::Input | Gate::Unknown => inputs.get(&net).copied().unwrap_or_else(|| logic.free()),
                Gate::FlipFlop => {
                    let (register, start) = (logic.register(), logic.free());
                    registers.push((register, net, netlist.next[&net]));
                    logic.select(is_first, start, register)
                }
                Gate::Not(a) => !wires[a],
                Gate::And([a, b]) => logic.and(wires[a], wires[b]),
                Gate::Xor([a, b]) => logic.differ(wires[a], wires[b]),
                Gate::Select([condition, no, yes]) => logic.select(wires[condition], wires[yes], wires[no]),
            });
        }
        Instance { wires, registers }
    }

    /// Gives it a clock edge at the end of each cycle in which `ticks` is high.
    pub fn clock(&self, logic: &mut Logic, ticks: Wire) {
        for &(register, own, next) in &self.registers {
            let next = logic.select(ticks, self.wires[next], self.wires[own]);
            logic.feed(register, next);
        }
    }

    pub fn of(&self, nets: &[Net]) -> Vec<Wire> {
        nets.iter().map(|&net| self.wires[net]).collect()
    }
}
