//! What a user would do, through the program, with the real outside tools.

mod approximate;
mod circular;
mod complex;
mod decimal;
mod dsl;
mod elementary;
mod files;
mod floating_curves;
mod floating_pairs;
mod flows;
mod forms;
mod formula;
mod kepler;
mod manual;
mod nearest;
mod oracle;
mod oscillator;
mod pages;
mod python;
mod radix;
mod ranges;
mod reduce;
mod refusals;
mod released;
mod rounding;
#[cfg(feature = "rust-hdl")]
mod rust_hdl;
mod signals;
mod specials;
mod support;
mod sweep;
mod symmetric;
mod synth;
mod verify;
mod verilog;
mod vhdl;
