//! Turns a schedule into text.

mod template;
pub(crate) mod verilog;

pub(crate) use template::render;
