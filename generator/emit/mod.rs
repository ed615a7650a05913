//! Turns a schedule into text.

pub(crate) mod chart;
mod names;
pub(crate) mod pins;
pub(crate) mod plot;
pub(crate) mod python;
mod simplify;
pub(crate) mod software;
mod template;
pub(crate) mod verilog;
pub(crate) mod waveform;

pub(crate) use template::render;
