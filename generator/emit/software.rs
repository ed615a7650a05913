//! C and Python models from the dataflow graph. Both are the same statements over a few helper functions.

use super::{names::Names, render};
use crate::{
    dsl::graph::{Bit, Gate, NodeId, Op, Pace, Port, Run, runs, sign_extended},
    number::UBig,
    schedule::Schedule,
};
use serde_json::{Value, json};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Language {
    C,
    Python,
}

/// The keywords of C, C++ and Python, and the names that the models use themselves.
const TAKEN: &str = "alignas alignof and and_eq as asm assert async auto await bitand bitor bool break case catch char class \
    compl concept const const_cast consteval constexpr constinit continue decltype def default del delete do double \
    dynamic_cast elif else enum errno except explicit export extern false False finally float for friend from global goto if \
    import in inline int is lambda linux long mutable namespace new noexcept None nonlocal not not_eq nullptr operator or \
    or_eq pass private protected public raise register reinterpret_cast requires restrict return short signed sizeof static \
    static_assert static_cast struct switch template this thread_local throw true True try typedef typeid typename typeof \
    union unix unsigned using virtual void volatile while with xor xor_eq yield \
    Array bits count cycle index inputs list np outputs range result Result Results run_bits";

/// A port's name in a model. A formula's ports are named by its user; none of them ends in an underscore.
fn identifier(port: &str, module: &str) -> String {
    let is_temporary = port.strip_prefix('t').is_some_and(|rest| rest.parse::<usize>().is_ok());
    // Macros are in capitals, and so are the model's formats.
    let is_reserved = !port.contains(char::is_lowercase) || port.ends_with("_t") || port.starts_with("v_");
    let is_taken = TAKEN.split_whitespace().any(|word| word == port) || port.starts_with(&format!("{module}_"));
    if is_temporary || is_reserved || is_taken { format!("{port}_") } else { port.to_owned() }
}

/// The model of a schedule's first `inputs` and `outputs` ports. `more` is what else its template needs.
pub(crate) fn model(
    language: Language,
    name: &str,
    more: &Value,
    schedule: &Schedule,
    (inputs, outputs): (usize, usize),
) -> String {
    let graph = &schedule.graph;
    let widths = schedule
        .live_nodes()
        .flat_map(|id| graph.nodes[id].operands.iter().map(Vec::len).chain([graph.nodes[id].width]));
    let widest =
        widths.chain(graph.inputs.iter().chain(&graph.outputs).map(|port| port.format.width)).max().unwrap_or(1);
    let mut writer = Writer {
        language,
        prefix: if language == Language::C { name.to_owned() } else { String::new() },
        limbs: if widest <= 64 { 1 } else { widest.div_ceil(32) },
        schedule,
        names: Names::new(name, schedule).of_nodes(schedule).into_iter().map(|name| format!("v_{name}")).collect(),
        lines: Vec::new(),
        tables: Vec::new(),
        depth: 1,
        temporaries: 0,
    };
    let port = |port: &Port, variable: String| json!({"name": identifier(&port.name, name), "key": port.name.to_uppercase(), "width": port.format.width, "variable": variable});
    let taken: Vec<Value> =
        graph.inputs[..inputs].iter().map(|input| port(input, format!("v_in_{}", input.name))).collect();
    writer.body();
    let given: Vec<Value> =
        graph.outputs[..outputs].iter().map(|output| port(output, writer.read(&output.bits))).collect();
    let mut values = json!({
        "name": name, "inputs": taken, "outputs": given,
        "limbs": writer.limbs, "tables": writer.tables, "body": writer.lines.join("\n"),
    });
    values.as_object_mut().into_iter().zip(more.as_object()).for_each(|(values, more)| values.extend(more.clone()));
    render(if language == Language::C { "model.h" } else { "model.py" }, &values)
}

/// A variable holds its node's live bits, with the lowest of them at bit 0.
struct Writer<'a> {
    language: Language,
    /// Of the helper functions' names.
    prefix: String,
    /// Of 32 bits in a C word; 1 stands for a plain 64-bit word.
    limbs: usize,
    schedule: &'a Schedule,
    names: Vec<String>,
    lines: Vec<String>,
    tables: Vec<Value>,
    depth: usize,
    temporaries: usize,
}

impl Writer<'_> {
    fn line(&mut self, c: String, python: String) {
        let text = if self.language == Language::C { c } else { python };
        self.lines.extend((!text.is_empty()).then(|| "    ".repeat(self.depth) + &text));
    }

    fn assign(&mut self, variable: &str, value: &str, declares: bool) {
        let kind = if declares { format!("{}_word ", self.prefix) } else { String::new() };
        self.line(format!("{kind}{variable} = {value};"), format!("{variable} = {value}"));
    }

    fn temporary(&mut self, value: &str) -> String {
        self.temporaries += 1;
        let variable = format!("t{}", self.temporaries);
        self.assign(&variable, value, true);
        variable
    }

    fn call(&self, function: &str, arguments: &[&dyn std::fmt::Display]) -> String {
        let arguments: Vec<String> = arguments.iter().map(ToString::to_string).collect();
        format!("{}_{function}({})", self.prefix, arguments.join(", "))
    }

    fn item(&self, list: &str, index: &str) -> String {
        match self.language {
            Language::C => format!("{list}[{}]", self.call("index", &[&index])),
            Language::Python => format!("{list}[{index}]"),
        }
    }

    /// A constant as a table's entry.
    fn entry(&self, value: &UBig) -> String {
        let limb = |at: usize| format!("{:#x}u", (value >> (32 * at)) & u32::MAX);
        match self.language {
            Language::Python => format!("{value:#x}"),
            Language::C if self.limbs == 1 => format!("{value:#x}u"),
            Language::C => format!("{{{{{}}}}}", (0..self.limbs).map(limb).collect::<Vec<_>>().join(", ")),
        }
    }

    fn constant(&mut self, value: &UBig) -> String {
        match self.language {
            Language::C if self.limbs > 1 && u64::try_from(value).is_ok() => {
                self.call("small", &[&format!("{value:#x}u")])
            }
            Language::C if self.limbs > 1 => self.temporary(&self.entry(value)),
            _ => self.entry(value),
        }
    }

    /// An expression for some bits. A long one is built up in a variable, as parsers limit nesting.
    fn read(&mut self, bits: &[Bit]) -> String {
        let mut parts = Vec::new();
        for (at, length, run) in runs(bits) {
            let part = match run {
                Run::Constant(value) if value.is_zero() => continue,
                Run::Constant(value) => self.constant(&value),
                Run::Wires { node, low, count, inverted } => {
                    let (name, live) = (&self.names[node], self.held(node));
                    let cut = if live == (low..low + count) {
                        name.clone()
                    } else {
                        self.call("cut", &[name, &(low - live.start), &count])
                    };
                    let cut = if inverted { self.call("not", &[&cut, &count]) } else { cut };
                    let part = if length > count { self.call("fill", &[&cut, &length]) } else { cut };
                    // NumPy's 64-bit words must become Python's integers before they join a wider value.
                    let widens = self.language == Language::Python && length <= 64 && bits.len() > 64;
                    if widens { self.call("fit", &[&part, &bits.len()]) } else { part }
                }
            };
            parts.push((part, at));
        }
        let mut value =
            if parts.first().is_some_and(|(_, at)| *at == 0) { parts.remove(0).0 } else { self.constant(&UBig::ZERO) };
        for (count, (part, at)) in (1..).zip(parts) {
            value = self.call("put", &[&value, &part, &at]);
            if count % 3 == 0 {
                value = self.temporary(&value);
            }
        }
        value
    }

    /// The bits of a node that its variable holds.
    fn held(&self, id: NodeId) -> std::ops::Range<usize> {
        let node = &self.schedule.graph.nodes[id];
        if matches!(node.op, Op::Input | Op::Counter) { 0..node.width } else { self.schedule.live[id].clone() }
    }

    fn node(&mut self, id: NodeId) {
        let (node, live) = (&self.schedule.graph.nodes[id], &self.schedule.live[id]);
        if live.is_empty() || matches!(node.op, Op::Input | Op::State | Op::Counter) {
            return;
        }
        let width = live.len();
        let is_product = node.op == Op::Multiply;
        let read = |bits: &[Bit]| if is_product { self.read(&sign_extended(bits, width)) } else { self.read(bits) };
        let operands: Vec<String> = node.operands_for(live).map(read).collect();
        let both = |function: &str, a: &String, b: &String| self.call(function, &[a, b]);
        let value = match (&node.op, &operands[..]) {
            (Op::Gate(Gate::Majority), [a, b, c]) => both("or", &both("and", a, b), &both("and", c, &both("or", a, b))),
            (Op::Gate(gate), [first, rest @ ..]) => {
                rest.iter().fold(first.clone(), |a, b| both(&format!("{gate:?}").to_lowercase(), &a, b))
            }
            (Op::Add, [a, b, carry]) => self.call("add", &[a, b, carry, &width]),
            (Op::Multiply, [a, b]) => self.call("mul", &[a, b, &width]),
            (Op::Any, [bits]) => self.call("any", &[bits]),
            (Op::Select, [index, options @ ..]) => {
                let (list, options) = (format!("{}_options", self.names[id]), options.join(", "));
                self.line(
                    format!("const {}_word {list}[] = {{{options}}};", self.prefix),
                    format!("{list} = ({options})"),
                );
                match self.language {
                    Language::C => self.item(&list, index),
                    Language::Python => self.call("select", &[&list, index, &width]),
                }
            }
            (Op::Table(entries) | Op::Memory(entries), [index]) => {
                let table = format!("{}_{}", self.prefix, self.names[id].to_uppercase());
                let entries: Vec<String> = entries
                    .iter()
                    .map(|entry| self.entry(&((entry >> live.start) & ((UBig::ONE << width) - 1u8))))
                    .collect();
                self.tables.push(json!({"name": table, "width": width, "entries": entries}));
                self.item(&table, index)
            }
            _ => operands[0].clone(),
        };
        self.assign(&self.names[id].clone(), &value, true);
    }

    fn body(&mut self) {
        let (schedule, graph) = (self.schedule, &self.schedule.graph);
        let mut next = 0;
        for folded in &graph.loops {
            (next..folded.counter).for_each(|id| self.node(id));
            next = folded.end;
            let (inside, outside): (Vec<NodeId>, Vec<NodeId>) = (folded.counter..folded.end)
                .filter(|&id| !schedule.live[id].is_empty())
                .partition(|&id| graph.nodes[id].in_loop.is_some());
            outside.into_iter().for_each(|id| self.node(id));
            if !inside.is_empty() {
                self.run_loop(folded.counter, folded.cycles, folded.pace, &inside);
            }
        }
        (next..graph.nodes.len()).for_each(|id| self.node(id));
    }

    fn run_loop(&mut self, counter: NodeId, cycles: usize, pace: Pace, body: &[NodeId]) {
        let graph = &self.schedule.graph;
        let registers: Vec<NodeId> = body.iter().copied().filter(|&id| graph.nodes[id].op == Op::State).collect();
        let operand = |writer: &mut Self, id: NodeId, which: usize| {
            writer.read(&graph.nodes[id].operands[which][writer.schedule.live[id].clone()])
        };
        if pace == Pace::Sample {
            // The caller keeps the accumulator, and passes it in place of the input that it sums.
            let summed = graph.summed_input(registers[0]);
            let value = self.read(&summed[self.schedule.live[registers[0]].clone()]);
            return self.assign(&self.names[registers[0]].clone(), &value, true);
        }
        for &id in &registers {
            let start = operand(self, id, 0);
            self.assign(&self.names[id].clone(), &start, true);
        }
        // What follows a serial loop reads its last step's logic, so that step stands outside the loop's braces.
        let serial = graph.serial_wire().filter(|_| pace == Pace::Beat).and_then(Bit::source);
        let whole = serial.map(|(wire, _)| (wire, self.names[wire].clone()));
        let step = |writer: &mut Self, cycle: &str| {
            if !writer.schedule.live[counter].is_empty() {
                writer.assign(&writer.names[counter].clone(), &writer.call("small", &[&cycle]), true);
                writer.line(format!("(void){};", writer.names[counter]), String::new());
            }
            if let Some((wire, whole)) = &whole {
                writer.names[*wire] =
                    writer.temporary(&writer.call("cut", &[whole, &format!("{} - {cycle}", cycles - 1), &1]));
            }
            body.iter().for_each(|&id| writer.node(id));
        };
        let looped = cycles - usize::from(pace == Pace::Beat);
        self.line(
            format!("for (int cycle = 0; cycle < {looped}; ++cycle) {{"),
            format!("for cycle in range({looped}):"),
        );
        self.depth += 1;
        let tables = self.tables.len();
        step(self, "cycle");
        let nexts: Vec<String> = registers.iter().map(|&id| operand(self, id, 1)).collect();
        let nexts: Vec<String> = nexts.iter().map(|next| self.temporary(next)).collect();
        registers.iter().zip(nexts).for_each(|(&id, next)| self.assign(&self.names[id].clone(), &next, false));
        self.depth -= 1;
        self.line("}".to_owned(), String::new());
        if let Some((wire, name)) = whole.clone() {
            self.tables.truncate(tables);
            step(self, &looped.to_string());
            body.iter().for_each(|&id| self.line(format!("(void){};", self.names[id]), String::new()));
            self.names[wire] = name;
        }
    }
}
