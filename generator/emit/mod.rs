//! Turns a schedule into text. `rtl` builds a `tree` of it, which `verilog` and `vhdl` print.

pub(crate) mod amaranth;
pub(crate) mod chart;
mod names;
pub(crate) mod pins;
pub(crate) mod plot;
pub(crate) mod python;
pub(crate) mod rtl;
mod simplify;
pub(crate) mod software;
mod template;
mod text;
mod tree;
pub(crate) mod verilog;
pub(crate) mod vhdl;
pub(crate) mod waveform;

pub(crate) use template::render;
pub(crate) use text::fill;
