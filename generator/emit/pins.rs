//! A module's pins, for each interface and reset, and how they relate to the plain ports `in_*` and `out_*`.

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
    range: String,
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
    /// What it is in terms of the plain ports.
    plain: String,
    /// Padded, to line up declarations.
    range: String,
}

fn range(width: usize) -> String {
    format!("{:7}", if width > 1 { format!("[{}:0]", width - 1) } else { String::new() })
}

impl Field {
    pub fn is_flag(&self) -> bool {
        ["invalid", "saturated"].contains(&self.name.as_str())
    }

    fn is_data(&self) -> bool {
        !self.is_side && !self.is_flag()
    }

    fn padding(&self) -> usize {
        self.wires.next_multiple_of(8) - self.wires
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Pins {
    form: Form,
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
                fields.push(Field { name: name.to_owned(), wires, range: range(wires), beats, signed, is_side, low });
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

    /// The data fields as tdata, and its width. Signed ones are extended with their sign.
    fn packed(fields: &[Field], prefix: &str) -> (String, usize) {
        let data = || fields.iter().filter(|field| field.is_data());
        let part = |field: &Field| {
            let name = format!("{prefix}_{}", field.name);
            match field.padding() {
                0 => name,
                padding if field.signed && field.wires > 1 => {
                    format!("{{{padding}{{{name}[{}]}}}}, {name}", field.wires - 1)
                }
                padding if field.signed => format!("{{{padding}{{{name}}}}}, {name}"),
                padding => format!("{padding}'d0, {name}"),
            }
        };
        (
            format!("{{{}}}", data().rev().map(part).collect::<Vec<_>>().join(", ")),
            data().map(|field| field.wires + field.padding()).sum(),
        )
    }

    /// Each data field with its first bit in tdata.
    fn places(fields: &[Field]) -> impl Iterator<Item = (&Field, usize)> {
        fields
            .iter()
            .filter(|field| field.is_data())
            .scan(0, |next, field| Some((field, std::mem::replace(next, *next + field.wires + field.padding()))))
    }

    pub fn list(&self) -> Vec<Pin> {
        let (form, clocked) = (&self.form, self.form.arch != Arch::Combinational);
        let pin = |name: &str, width: usize, is_input: bool, plain: &str| Pin {
            name: name.to_owned(),
            width,
            is_input,
            plain: plain.to_owned(),
            range: range(width),
        };
        // A pin that keeps its plain name, unless AXI has one for it.
        let named = |plain: &str, axi: &str, width: usize, is_input: bool| {
            pin(if self.is_axis() && !axi.is_empty() { axi } else { plain }, width, is_input, plain)
        };
        let side = |fields: &[Field], prefix: &str, bus: &str, is_input: bool| {
            let (packed, width) = Pins::packed(fields, prefix);
            let tdata = self
                .is_axis()
                .then(|| pin(&format!("{bus}_tdata"), width, is_input, if is_input { &packed } else { "results" }));
            let own = fields.iter().filter(|field| !(self.is_axis() && field.is_data())).map(|field| {
                let axi = if field.is_side { format!("{bus}_t{}", field.name) } else { String::new() };
                named(&format!("{prefix}_{}", field.name), &axi, field.wires, is_input)
            });
            tdata.into_iter().chain(own).collect::<Vec<_>>()
        };
        let mut pins = Vec::new();
        if clocked {
            pins.push(named("clk", "aclk", 1, true));
            pins.push(if form.resets_low() {
                pin(if self.is_axis() { "aresetn" } else { "rst_n" }, 1, true, "!rst")
            } else {
                named("rst", "", 1, true)
            });
            pins.extend(form.clock_enable.then(|| named("ce", "aclken", 1, true)));
            pins.extend([named("in_valid", "s_axis_tvalid", 1, true), named("in_ready", "s_axis_tready", 1, false)]);
        }
        pins.extend(side(&self.inputs, "in", "s_axis", true));
        pins.extend(clocked.then(|| named("out_valid", "m_axis_tvalid", 1, false)));
        pins.extend((clocked && form.stalls()).then(|| named("out_ready", "m_axis_tready", 1, true)));
        pins.extend(side(&self.outputs, "out", "m_axis", false));
        if form.tuser_flags {
            let parts: Vec<String> = self.in_tuser().rev().map(|field| format!("out_{}", field.name)).collect();
            pins.retain(|pin| !parts.contains(&pin.plain));
            let width = self.in_tuser().map(|field| field.wires).sum();
            pins.insert(pins.len() - 1, pin("m_axis_tuser", width, false, &format!("{{{}}}", parts.join(", "))));
        }
        pins
    }

    fn in_tuser(&self) -> impl DoubleEndedIterator<Item = &Field> {
        let user = self.outputs.iter().filter(|field| field.is_side && field.name == "user");
        user.chain(self.outputs.iter().filter(|field| field.is_flag())).filter(|_| self.form.tuser_flags)
    }

    /// The padding in the input's tdata, which nothing reads.
    pub fn ignored(&self) -> Vec<String> {
        let padded = Pins::places(&self.inputs).filter(|(field, _)| self.is_axis() && field.padding() > 0);
        padded.map(|(field, low)| format!("s_axis_tdata[{} +: {}]", low + field.wires, field.padding())).collect()
    }

    /// How the plain ports of an AXI core follow from its pins, and the other way round.
    fn axis(&self) -> Value {
        let wire = |name: &str, width: usize, from: &str| json!({"name": name, "range": range(width), "from": from});
        let (pins, (packed_results, result_bits)) = (self.list(), Pins::packed(&self.outputs, "out"));
        let renamed = |is_input: bool| {
            pins.iter()
                .filter(move |pin| pin.is_input == is_input && pin.name != pin.plain && !pin.name.ends_with("tdata"))
        };
        let slices = |fields: &[Field], prefix: &str, from: &str| -> Vec<Value> {
            Pins::places(fields)
                .map(|(field, low)| {
                    wire(&format!("{prefix}_{}", field.name), field.wires, &format!("{from}[{low} +: {}]", field.wires))
                })
                .collect()
        };
        let taken = renamed(true).map(|pin| wire(&pin.plain.replace("!rst", "rst_n"), pin.width, &pin.name));
        let given = renamed(false).filter(|pin| !pin.plain.starts_with('{')).map(|pin| wire(&pin.plain, pin.width, ""));
        let given = given.chain(self.in_tuser().map(|field| wire(&format!("out_{}", field.name), field.wires, "")));
        let driven = renamed(false).map(|pin| wire(&pin.name, pin.width, &pin.plain));
        json!({
            "taken": taken.chain(slices(&self.inputs, "in", "s_axis_tdata")).collect::<Value>(),
            "given": given.chain(slices(&self.outputs, "out", "")).collect::<Value>(),
            "driven": driven.chain([wire("m_axis_tdata", result_bits, &packed_results)]).collect::<Value>(),
            "results": slices(&self.outputs, "out", ""), "packed_results": packed_results, "result_bits": result_bits,
        })
    }

    /// The events of an `always` block with a reset, and the test for that reset.
    pub fn reset(&self) -> (String, &'static str) {
        let (edge, active) =
            if self.form.resets_low() { (" or negedge rst_n", "!rst_n") } else { (" or posedge rst", "rst") };
        (format!("posedge clk{}", if self.form.resets_at_once() { edge } else { "" }), active)
    }

    /// What every template may know of a module's boundary, together with `more`.
    pub fn values(&self, name: &str, more: Value) -> Value {
        let (form, (edges, active)) = (&self.form, self.reset());
        let mut values = json!({
            "name": name, "pins": self.list(), "inputs": self.inputs, "outputs": self.outputs,
            "beats": self.inputs.iter().map(|field| field.beats).max().unwrap_or(1),
            "clocked": form.arch != Arch::Combinational, "stalls": form.stalls(), "enabled": form.clock_enable,
            "reset": {"edges": edges, "active": active}, "axis": self.is_axis().then(|| self.axis()),
        });
        more.as_object().into_iter().flatten().for_each(|(key, value)| values[key] = value.clone());
        values
    }
}
