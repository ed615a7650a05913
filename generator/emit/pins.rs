//! A module's pins, for each interface and reset, and how they relate to the plain ports `in_*` and `out_*`.

use super::tree::{Reset, Signal};
use crate::{
    dsl::graph::{Graph, Port},
    number::Fixed,
    spec::{Arch, Form, Interface},
};
use serde::Serialize;
use serde_json::{Value, json};

/// A value that enters or leaves with each sample.
#[derive(Clone, Debug, Serialize)]
pub(crate) struct Field {
    pub name: String,
    pub wires: usize,
    pub beats: usize,
    signed: bool,
    /// It only travels with its sample.
    pub is_side: bool,
    /// Where it starts when all are packed without gaps, the first lowest.
    pub low: usize,
}

#[derive(Clone, Debug, Serialize)]
pub(crate) struct Pin {
    pub name: String,
    pub width: usize,
    pub is_input: bool,
    /// The plain ports that it carries, the lowest first.
    #[serde(skip)]
    pub(super) parts: Vec<Part>,
    /// Padded, to line up declarations.
    range: String,
}

/// A plain port in a pin.
#[derive(Clone, Debug)]
pub(super) struct Part {
    pub plain: Signal,
    pub low: usize,
    /// Bits above it that repeat its sign, or are 0.
    pub padding: usize,
    pub signed: bool,
}

impl Pin {
    pub(super) fn signal(&self) -> Signal {
        Signal::new(&self.name, 0..self.width)
    }

    /// A pin of one plain port.
    fn of(name: &str, plain: Signal, is_input: bool) -> Pin {
        Pin::packed(name, [(plain, false)], 1, is_input)
    }

    /// A pin of several, each with whether it is signed, and each filled up to a multiple of `unit` bits.
    fn packed(name: &str, ports: impl IntoIterator<Item = (Signal, bool)>, unit: usize, is_input: bool) -> Pin {
        let (mut parts, mut width) = (Vec::new(), 0);
        for (plain, signed) in ports {
            let filled = plain.width().next_multiple_of(unit);
            parts.push(Part { low: width, padding: filled - plain.width(), plain, signed });
            width += filled;
        }
        Pin { name: name.to_owned(), width, is_input, parts, range: range(width) }
    }
}

pub(super) fn range(width: usize) -> String {
    format!("{:7}", if width > 1 { format!("[{}:0]", width - 1) } else { String::new() })
}

impl Field {
    pub fn is_flag(&self) -> bool {
        ["invalid", "saturated"].contains(&self.name.as_str())
    }

    fn is_data(&self) -> bool {
        !self.is_side && !self.is_flag()
    }

    pub(super) fn signal(&self, prefix: &str) -> Signal {
        Signal::new(&format!("{prefix}_{}", self.name), 0..self.wires)
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Pins {
    pub(super) form: Form,
    pub inputs: Vec<Field>,
    pub outputs: Vec<Field>,
}

impl Pins {
    /// From each port's name, format and beats, side-bands aside.
    pub fn new<'a>(
        form: &Form,
        inputs: impl Iterator<Item = (&'a str, Fixed, usize)>,
        outputs: impl Iterator<Item = (&'a str, Fixed, usize)>,
    ) -> Pins {
        let fields = |ports: Vec<(&str, Fixed, usize)>| {
            let (mut fields, mut low, own) = (Vec::new(), 0, ports.len());
            for (name, format, beats) in ports.into_iter().chain(form.side_bands().map(|(name, bits)| (name, bits, 1)))
            {
                let (wires, signed, is_side) = (format.width / beats, format.signed && beats == 1, fields.len() >= own);
                fields.push(Field { name: name.to_owned(), wires, beats, signed, is_side, low });
                low += format.width;
            }
            fields
        };
        Pins { form: form.clone(), inputs: fields(inputs.collect()), outputs: fields(outputs.collect()) }
    }

    pub fn of_graph(form: &Form, graph: &Graph) -> Pins {
        fn own<'a>(ports: &'a [Port], form: &Form) -> impl Iterator<Item = (&'a str, Fixed, usize)> + use<'a> {
            ports[..ports.len() - form.side_bands().count()]
                .iter()
                .map(|port| (port.name.as_str(), port.format, port.beats()))
        }
        Pins::new(form, own(&graph.inputs, form), own(&graph.outputs, form))
    }

    fn is_axis(&self) -> bool {
        self.form.interface == Interface::Axis
    }

    /// The pins that carry the fields of one side.
    fn carriers(&self, is_input: bool) -> Vec<Pin> {
        let (fields, prefix, bus) =
            if is_input { (&self.inputs, "in", "s_axis") } else { (&self.outputs, "out", "m_axis") };
        let loose = |field: &Field| Pin::of(&field.signal(prefix).name, field.signal(prefix), is_input);
        if !self.is_axis() {
            return fields.iter().map(loose).collect();
        }
        let pin = |name: &str, fields: Vec<&Field>, unit: usize| {
            let ports = fields.iter().map(|field| (field.signal(prefix), field.signed));
            (!fields.is_empty()).then(|| Pin::packed(&format!("{bus}_{name}"), ports, unit, is_input))
        };
        let side_band = |name: &'static str| fields.iter().filter(move |field| field.is_side && field.name == name);
        let (in_tuser, own): (Vec<&Field>, _) =
            fields.iter().filter(|field| field.is_flag()).partition(|_| self.form.tuser_flags);
        let mut pins = Vec::from_iter(pin("tdata", fields.iter().filter(|field| field.is_data()).collect(), 8));
        pins.extend(own.into_iter().map(loose));
        pins.extend(pin("tuser", side_band("user").chain(in_tuser).collect(), 1));
        pins.extend(pin("tlast", side_band("last").collect(), 1));
        pins
    }

    pub fn list(&self) -> Vec<Pin> {
        let (form, clocked) = (&self.form, self.form.arch != Arch::Combinational);
        let flag = |plain: &str, axi: &str, is_input: bool| {
            Pin::of(if self.is_axis() { axi } else { plain }, Signal::flag(plain), is_input)
        };
        let mut pins = Vec::new();
        if clocked {
            pins.extend([flag("clk", "aclk", true), flag(&self.reset().signal.name, "aresetn", true)]);
            pins.extend(form.clock_enable.then(|| flag("ce", "aclken", true)));
            pins.extend([flag("in_valid", "s_axis_tvalid", true), flag("in_ready", "s_axis_tready", false)]);
        }
        pins.extend(self.carriers(true));
        pins.extend(clocked.then(|| flag("out_valid", "m_axis_tvalid", false)));
        pins.extend((clocked && form.stalls()).then(|| flag("out_ready", "m_axis_tready", true)));
        pins.extend(self.carriers(false));
        pins
    }

    pub(super) fn reset(&self) -> Reset {
        let (is_low, is_at_once) = (self.form.resets_low(), self.form.resets_at_once());
        Reset { signal: Signal::flag(if is_low { "rst_n" } else { "rst" }), is_low, is_at_once }
    }

    /// What every template may know of a module's boundary, together with `more`.
    pub fn values(&self, name: &str, more: Value) -> Value {
        let form = &self.form;
        let mut values = json!({
            "name": name, "pins": self.list(), "inputs": self.inputs, "outputs": self.outputs,
            "beats": self.inputs.iter().map(|field| field.beats).max().unwrap_or(1),
            "clocked": form.arch != Arch::Combinational, "stalls": form.stalls(), "enabled": form.clock_enable,
        });
        more.as_object().into_iter().flatten().for_each(|(key, value)| values[key] = value.clone());
        values
    }
}
