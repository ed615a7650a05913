//! Prints a module in VHDL-2008. Declarations and statements stand apart, under the same headings.

mod expression;
mod names;

use super::{
    render,
    simplify::Table,
    text::Code,
    tree::{Expr, Item, Loads, Memory, Module, Process, ReadPort, Remark, Signal},
};
use crate::technology::TableStyle;
use names::Names;
use serde_json::json;
use std::{cell::Cell, collections::HashSet};

pub(crate) fn print(module: &Module) -> String {
    let ports = module.ports.iter().map(|(signal, _)| signal);
    let ports_and_pins = ports.chain(module.items.iter().flat_map(connected)).map(|port| port.name.as_str());
    // The ports come first, so they keep their names. A signal gives way to the entity, which it would hide.
    let own = module.ports.iter().map(|(port, _)| port.name.as_str()).chain([module.name.as_str()]);
    let mut printer = Printer {
        names: Names::new(own.chain(module.items.iter().flat_map(declared))),
        ports: ports_and_pins.collect(),
        repeats: Cell::new(false),
        declarations: Code::new("--"),
        body: Code::new("--"),
        heading: None,
    };
    module.items.iter().for_each(|item| printer.item(item));
    let port = |(signal, is_input): &(Signal, bool)| json!({"name": signal.name, "type": printer.type_of(signal), "is_input": is_input});
    let style = module.items.iter().find_map(|item| if let Item::Memory(it) = item { Some(it.style) } else { None });
    let attributes: Vec<&str> = style.into_iter().flat_map(valued).map(|(name, _)| name).collect();
    let values = json!({
        "name": module.name, "header": module.header, "ports": module.ports.iter().map(port).collect::<Vec<_>>(),
        "longest": module.ports.iter().map(|(signal, _)| signal.name.len()).max(),
        "repeats": printer.repeats.get(), "attributes": attributes,
        "has_table": style.is_some() || module.items.iter().any(|item| matches!(item, Item::Rom(_))),
        "declarations": printer.declarations.lines.join("\n"), "body": printer.body.lines.join("\n"),
    });
    render("module.vhd", &values)
}

/// The attributes of a table in RAM that are strings.
fn valued(style: &'static TableStyle) -> impl Iterator<Item = (&'static str, &'static str)> {
    style.in_ram.iter().copied().filter(|(_, value)| !value.is_empty())
}

/// The names that an item brings in.
fn declared<'a>(item: &'a Item) -> Vec<&'a str> {
    match item {
        Item::Wire(signal, ..) | Item::Alias(signal, _) | Item::Register(signal, _) => vec![&signal.name],
        Item::Block(block) => block.wires.iter().map(|(signal, ..)| signal.name.as_str()).collect(),
        Item::Rom(rom) => vec![&rom.name],
        Item::Memory(memory) if memory.port == ReadPort::Second => vec![&memory.register.name],
        Item::Memory(memory) => vec![&memory.name, &memory.register.name],
        _ => Vec::new(),
    }
}

fn connected<'a>(item: &'a Item) -> &'a [Signal] {
    if let Item::Instance(_, ports) = item { ports } else { &[] }
}

struct Printer<'a> {
    names: Names,
    /// The signals that are ports or meet ports, whose vectors are `std_logic_vector`.
    ports: HashSet<&'a str>,
    /// Whether the function `repeat` is called.
    repeats: Cell<bool>,
    declarations: Code,
    body: Code,
    /// The last heading, until something is declared under it.
    heading: Option<&'a str>,
}

impl<'a> Printer<'a> {
    fn item(&mut self, item: &'a Item) {
        match item {
            Item::Heading(title) => {
                self.heading = Some(title);
                self.body.heading(title);
            }
            Item::Comment(comment) => self.body.comment(comment),
            Item::Blank => self.body.add(""),
            Item::Wire(signal, Some(value), remark) => self.wire(signal, value, remark),
            Item::Wire(signal, None, remark) | Item::Register(signal, remark) => self.signal(signal, remark),
            Item::Alias(signal, clock) => {
                self.declare(&format!("alias {} : std_logic is {};", self.names.of(&signal.name), clock.name), &None)
            }
            Item::Assign(signal, value) => self.body.add(&self.assignment(signal, value)),
            Item::Process(process) => self.process(process),
            Item::Block(block) => {
                block.wires.iter().for_each(|(signal, value, remark)| self.wire(signal, value, remark))
            }
            Item::Rom(rom) => self.table(&rom.name, &rom.table),
            Item::Memory(memory) => self.memory(memory),
            Item::Instance(name, ports) => {
                let ports: Vec<String> = ports.iter().map(|port| format!("{0} => {0}", port.name)).collect();
                self.body.add(&format!("core : entity work.{name} port map (\n  {}\n);", ports.join(",\n  ")));
            }
        }
    }

    fn type_of(&self, signal: &Signal) -> String {
        let vector = if self.ports.contains(signal.name.as_str()) { "std_logic_vector" } else { "unsigned" };
        signal
            .bits
            .as_ref()
            .map_or("std_logic".to_owned(), |bits| format!("{vector}({} downto {})", bits.end - 1, bits.start))
    }

    fn declare(&mut self, text: &str, remark: &Remark) {
        if let Some(title) = self.heading.take() {
            self.declarations.heading(title);
        }
        self.declarations.remarked(text, remark);
    }

    fn signal(&mut self, signal: &Signal, remark: &Remark) {
        self.declare(&format!("signal {} : {};", self.names.of(&signal.name), self.type_of(signal)), remark);
    }

    fn wire(&mut self, signal: &Signal, value: &Expr, remark: &Remark) {
        self.signal(signal, &None);
        self.body.remarked(&self.assignment(signal, value), remark);
    }

    /// The lines of an `if` with these branches.
    fn branches(&self, branches: &[(Option<String>, Vec<String>)]) -> Vec<String> {
        if let [(None, lines)] = branches {
            return lines.clone();
        }
        let mut all = Vec::new();
        for (condition, lines) in branches {
            let word = if all.is_empty() { "if" } else { "elsif" };
            all.push(condition.as_ref().map_or("else".to_owned(), |condition| format!("{word} {condition} then")));
            all.extend(lines.iter().map(|line| format!("  {line}")));
        }
        all.push("end if;".to_owned());
        all
    }

    fn process(&mut self, Process { reset, branches }: &Process) {
        let branch = |condition: Option<&Expr>, loads: &Loads| {
            let lines = loads.iter().map(|(register, value)| self.assignment(register, value)).collect();
            (condition.map(|condition| self.text(condition)), lines)
        };
        let mut steps: Vec<_> = branches.iter().map(|(condition, loads)| branch(condition.as_ref(), loads)).collect();
        let clock = self.names.of("clk");
        let (mut outer, mut events) = (Vec::new(), clock.to_owned());
        if let Some((reset, starts)) = reset {
            let first = branch(Some(&reset.active()), starts);
            if reset.is_at_once {
                events = format!("{clock}, {}", self.names.of(&reset.signal.name));
                outer.push(first);
            } else {
                steps.insert(0, first);
            }
        }
        outer.push((Some(format!("rising_edge({clock})")), self.branches(&steps)));
        self.body.add(&format!("process ({events}) begin\n  {}\nend process;", self.branches(&outer).join("\n  ")));
    }

    /// A constant array, the form from which synthesis infers a ROM.
    fn table(&mut self, name: &str, table: &Table) {
        let name = self.names.of(name).to_owned();
        let (kind, entry) = (self.names.claim(&format!("{name}_type")), self.type_of(&Signal::new("", 0..table.width)));
        self.declare(&format!("type {kind} is array (0 to {}) of {entry};", table.entries.len() - 1), &None);
        self.declare(&format!("constant {name} : {kind} := ("), &None);
        let rows = table.rows(0..table.entries.len());
        for (at, row) in rows.iter().enumerate() {
            let choice = |run: &[usize]| match run {
                [first, .., last] => format!("{first} to {last}"),
                _ => run[0].to_string(),
            };
            let choices: Vec<String> = row.indices.chunk_by(|a, b| a + 1 == *b).map(choice).collect();
            let (entry, comma) =
                (expression::literal(row.entry, table.width), if at + 1 < rows.len() { "," } else { "" });
            self.declare(
                &format!("  {} => {entry}{comma}", choices.join(" | ")),
                &row.value.map(|value| value.decimal(8)),
            );
        }
        self.declare(");", &None);
    }

    fn memory(&mut self, Memory { name, table, style, port, index, register, enable, remark }: &Memory) {
        if *port != ReadPort::Second {
            self.table(name, table);
        }
        self.signal(register, remark);
        for (attribute, value) in valued(style) {
            let signal = self.names.of(&register.name);
            self.declare(&format!("attribute {attribute} of {signal} : signal is \"{value}\";"), &None);
        }
        let load = (register.clone(), Expr::Entry(name.clone(), index.clone().into(), table.width));
        self.process(&Process { reset: None, branches: vec![(enable.clone(), vec![load])] });
    }
}
