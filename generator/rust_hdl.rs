//! Any core as a block of a [rust-hdl](https://crates.io/crates/rust-hdl) design. Needs the cargo feature `rust-hdl`.

use crate::{
    Core, Spec, UBig,
    emit::{pins::Field, render, rtl, verilog},
    error::{Result, refuse},
    product::Cycles,
};
use ::rust_hdl::prelude::*;
use dashu_base::BitTest;

/// A core whose inputs take `IN` bits together, and whose outputs `OUT`. They are packed without gaps, the first port
/// lowest and the side-bands last; a serial port is one bit.
///
/// Whatever the core's own interface and reset, the block has a valid and ready handshake and an active-high reset, which
/// it needs once before use. Its outputs are 0 while `out_valid` is 0. A clock enable is tied high.
pub struct CoreBlock<const IN: usize, const OUT: usize> {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    pub in_valid: Signal<In, Bit>,
    pub in_ready: Signal<Out, Bit>,
    pub in_data: Signal<In, Bits<IN>>,
    pub out_valid: Signal<Out, Bit>,
    /// A core with the `valid` interface ignores it.
    pub out_ready: Signal<In, Bit>,
    pub out_data: Signal<Out, Bits<OUT>>,
    pub out_invalid: Signal<Out, Bit>,
    /// 0 unless the core has the flag.
    pub out_saturated: Signal<Out, Bit>,
    core: Core,
    cycles: Cycles,
    /// The fields of `in_data` and `out_data`, each with its first bit.
    fields: [Vec<(Field, usize)>; 2],
}

impl<const IN: usize, const OUT: usize> CoreBlock<IN, OUT> {
    /// Generates the core. It is an error if its widths are not `IN` and `OUT`.
    pub fn new(spec: &Spec) -> Result<Self> {
        let core = crate::generate(spec)?;
        let pins = core.model().pins();
        let packed = |fields: Vec<Field>| -> Vec<(Field, usize)> {
            let data = fields.into_iter().filter(|field| !field.is_flag());
            data.scan(0, |next, field| Some((field.clone(), std::mem::replace(next, *next + field.wires)))).collect()
        };
        let fields = [packed(pins.inputs), packed(pins.outputs)];
        let [inputs, outputs] =
            fields.each_ref().map(|fields| fields.iter().map(|(field, _)| field.wires).sum::<usize>());
        if (inputs, outputs) != (IN, OUT) {
            refuse!(
                "{} has {inputs} input bits and {outputs} output bits; use CoreBlock<{inputs}, {outputs}>, not CoreBlock<{IN}, {OUT}>",
                core.name()
            );
        }
        Ok(CoreBlock {
            clock: Signal::default(),
            reset: Signal::default(),
            in_valid: Signal::default(),
            in_ready: Signal::default(),
            in_data: Signal::default(),
            out_valid: Signal::default(),
            out_ready: Signal::default(),
            out_data: Signal::default(),
            out_invalid: Signal::default(),
            out_saturated: Signal::default(),
            cycles: Cycles::new(&core),
            core,
            fields,
        })
    }

    /// The core inside.
    pub fn core(&self) -> &Core {
        &self.core
    }

    fn offered(&self) -> Option<Vec<UBig>> {
        let data = self.in_data.val();
        let word = |(field, low): &(Field, usize)| {
            (0..field.wires).rev().fold(UBig::ZERO, |word, at| (word << 1) + u8::from(data.get_bit(low + at)))
        };
        self.in_valid.val().then(|| self.fields[0].iter().map(word).collect())
    }
}

impl<const IN: usize, const OUT: usize> Logic for CoreBlock<IN, OUT> {
    fn update(&mut self) {
        let (offered, out_ready, model) = (self.offered(), self.out_ready.val(), self.core.model());
        if self.reset.val() && (self.clock.pos_edge() || model.request.form.resets_at_once()) {
            self.cycles.reset();
        } else if self.clock.pos_edge() && self.cycles.clocked {
            self.cycles.clock(model, offered.clone(), out_ready);
        }
        let at_once = |mut inputs: Vec<UBig>| (inputs.split_off(model.inputs().count()), model.evaluate(&inputs));
        let given = if self.cycles.clocked {
            self.cycles.result().cloned()
        } else {
            offered.map(at_once).map(|(sides, response)| (response, sides))
        };
        let is_silenced = self.reset.val() && model.request.form.interface == crate::Interface::Axis;
        let given = given.filter(|_| !is_silenced);
        self.in_ready.next = if self.cycles.clocked { self.cycles.in_ready(out_ready) } else { out_ready };
        self.out_valid.next = given.is_some();
        self.out_invalid.next = given.as_ref().is_some_and(|(response, _)| response.invalid);
        self.out_saturated.next =
            model.request.spec.saturation_flag && given.as_ref().is_some_and(|(response, _)| response.saturated);
        let words = given.into_iter().flat_map(|(response, sides)| [response.outputs, sides].concat());
        let bits = words
            .zip(&self.fields[1])
            .flat_map(|(word, (field, low))| (0..field.wires).map(move |at| (low + at, word.bit(at))));
        self.out_data.next = bits.fold(Bits::default(), |data, (at, level)| data.replace_bit(at, level));
    }

    fn connect(&mut self) {
        self.in_ready.connect();
        self.out_valid.connect();
        self.out_data.connect();
        self.out_invalid.connect();
        self.out_saturated.connect();
    }

    fn hdl(&self) -> Verilog {
        let (name, [inputs, outputs]) = (self.core.name(), &self.fields);
        let more = serde_json::json!({"taken": inputs, "given": outputs, "width": OUT, "flagged": self.core.model().request.spec.saturation_flag});
        let values = self.core.model().pins().values(name, more);
        // Two blocks may hold the same core.
        let cores = format!(
            "`ifndef SHIFTADD_{name}\n`define SHIFTADD_{name}\n{}\n{}`endif\n",
            self.core.verilog(),
            verilog::print(&rtl::plain_ports(name, &self.core.model().pins(), rtl::Padding::Extended))
        );
        Verilog::Wrapper(Wrapper { code: render("rust_hdl.v", &values), cores })
    }
}

/// Runs a statement for each of the block's signals. The derive macro cannot, as the block has other fields too.
macro_rules! each_signal {
    ($block:ident, |$name:pat_param, $signal:ident: &$($mutable:ident)?| $body:expr) => {
        each_signal!(@ $block, $name, $signal, ($($mutable)?), $body, clock reset in_valid in_ready in_data out_valid out_ready out_data out_invalid out_saturated)
    };
    (@ $block:ident, $name:pat_param, $signal:ident, $mutable:tt, $body:expr, $($field:ident)*) => {{
        $({
            let ($name, $signal) = (stringify!($field), each_signal!(@borrow $mutable $block.$field));
            $body;
        })*
    }};
    (@borrow (mut) $place:expr) => { &mut $place };
    (@borrow () $place:expr) => { &$place };
}

impl<const IN: usize, const OUT: usize> Block for CoreBlock<IN, OUT> {
    fn connect_all(&mut self) {
        self.connect();
    }

    fn update_all(&mut self) {
        self.update();
        each_signal!(self, |_, signal: &mut| signal.update_all());
    }

    fn has_changed(&self) -> bool {
        let mut changed = false;
        each_signal!(self, |_, signal: &| changed |= signal.has_changed());
        changed
    }

    fn accept(&self, name: &str, probe: &mut dyn Probe) {
        probe.visit_start_scope(name, self);
        each_signal!(self, |field, signal: &| signal.accept(field, probe));
        probe.visit_end_scope(name, self);
    }
}
