//! Turns a schedule into text.

pub(crate) mod plot;
mod template;
pub(crate) mod verilog;

pub(crate) use template::render;
