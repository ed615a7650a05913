//! The wiring between a module's pins and the plain ports `in_*` and `out_*`: inside an AXI core, and around any core.

use crate::{
    emit::{
        pins::{Field, Part, Pin, Pins},
        tree::{Expr, Item, Module, Operator, Signal},
    },
    spec::Arch,
};

/// What an AXI core gets in the padding of its inputs.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Padding {
    /// Signs and zeros, as on the outputs.
    Extended,
    /// A further input, `junk`.
    Junk,
}

fn packed(pin: &Pin) -> Expr {
    packed_with(pin, Padding::Extended)
}

/// A pin in terms of its parts.
fn packed_with(pin: &Pin, filling: Padding) -> Expr {
    let extended = |Part { plain, padding, signed, .. }: &Part| {
        let fill = match filling {
            Padding::Junk => Expr::flag("junk"),
            Padding::Extended if *signed => plain.whole().sign(),
            Padding::Extended => Expr::number(0, 1),
        };
        (*padding > 0).then(|| fill.repeated(*padding)).into_iter().chain([plain.whole()])
    };
    Expr::concat(pin.parts.iter().rev().flat_map(extended).collect())
}

/// Each part of a pin in terms of that pin.
fn unpacked(pin: &Pin) -> impl Iterator<Item = (Signal, Expr)> {
    pin.parts.iter().map(|Part { plain, low, .. }| (plain.clone(), pin.signal().part(*low..low + plain.width())))
}

/// The pins that are not plain ports themselves: the inputs, and the outputs.
fn renamed(pins: &Pins) -> (Vec<Pin>, Vec<Pin>) {
    pins.list().into_iter().filter(|pin| pin.name != pin.parts[0].plain.name).partition(|pin| pin.is_input)
}

/// The padding of the inputs, which nothing reads.
pub(super) fn ignored(pins: &Pins) -> Vec<Expr> {
    let mut slices = Vec::new();
    for pin in renamed(pins).0 {
        for part in pin.parts.iter().filter(|part| part.padding > 0) {
            let end = part.low + part.plain.width();
            slices.push(pin.signal().part(end..end + part.padding));
        }
    }
    slices
}

/// The plain ports as wires inside an AXI core.
pub(super) fn axis<'a>(pins: &Pins) -> Vec<Item<'a>> {
    let (inputs, outputs) = renamed(pins);
    let Some((clock, inputs)) = inputs.split_first() else { return Vec::new() };
    let mut items = vec![
        Item::Heading("AXI4-Stream".to_owned()),
        Item::Comment(
            "Each field of tdata starts on a byte, the first lowest. Results are extended to fill their last byte.",
        ),
        Item::Alias(Signal::flag("clk"), clock.signal()),
    ];
    items.extend(inputs.iter().flat_map(unpacked).map(|(plain, value)| Item::wire(&plain, value)));
    items.extend(outputs.iter().flat_map(unpacked).map(|(plain, _)| Item::Wire(plain, None, None)));
    for pin in outputs {
        // AXI wants tvalid low from the moment that a reset begins.
        let out_of_reset = (pin.name == "m_axis_tvalid").then(|| pins.reset().signal.whole());
        items.extend(Expr::all([Some(packed(&pin)), out_of_reset]).map(|value| Item::Assign(pin.signal(), value)));
    }
    items
}

/// The module `NAME_plain`, which gives test benches the same ports for every core.
pub(crate) fn plain_ports<'a>(name: &str, pins: &Pins, padding: Padding) -> Module<'a> {
    let (inputs, outputs) = renamed(pins);
    let mut items = Vec::new();
    if pins.form.arch == Arch::Combinational {
        let through = [("in_ready", "out_ready"), ("out_valid", "in_valid")];
        items.extend(through.map(|(to, from)| Item::Assign(Signal::flag(to), Expr::flag(from))));
    } else if pins.reset().is_low {
        items.push(Item::wire(&pins.reset().signal, !Expr::flag("rst")));
    }
    if let Some((clock, inputs)) = inputs.split_first() {
        items.push(Item::Alias(clock.signal(), Signal::flag("clk")));
        items.extend(inputs.iter().map(|pin| Item::wire(&pin.signal(), packed_with(pin, padding))));
    }
    items.extend(outputs.iter().map(|pin| Item::Wire(pin.signal(), None, None)));
    items.extend(outputs.iter().flat_map(unpacked).map(|(plain, value)| Item::Assign(plain, value)));
    let padded = outputs.iter().filter(|pin| pin.parts.iter().any(|part| part.padding > 0));
    let is_right = Expr::all(padded.map(|pin| Some(pin.signal().whole().with(Operator::Equals, packed(pin)))));
    items.push(Item::Assign(Signal::flag("padded"), is_right.unwrap_or(Expr::number(1, 1))));
    items.push(Item::Instance(name.to_owned(), pins.list().iter().map(Pin::signal).collect()));

    let side = |flags: &[&str], fields: &[Field], prefix: &str, is_input: bool| -> Vec<(Signal, bool)> {
        let signals =
            flags.iter().map(|name| Signal::flag(name)).chain(fields.iter().map(|field| field.signal(prefix)));
        signals.map(|signal| (signal, is_input)).collect()
    };
    let ports = [
        side(&["clk", "rst", "ce", "in_valid", "out_ready"], &pins.inputs, "in", true),
        side(&["in_ready", "out_valid", "padded"], &pins.outputs, "out", false),
        Vec::from_iter((padding == Padding::Junk).then(|| (Signal::flag("junk"), true))),
    ];
    let header = vec![
        format!("{name} behind plain ports, whatever its interface and reset."),
        "A padding bit that is wrong shows in `padded`.".to_owned(),
    ];
    Module { name: format!("{name}_plain"), header, ports: ports.concat(), items, unused: Vec::new() }
}
