//! A generated core: its model, its Verilog and its manifest.

mod batch_checker;
#[cfg(test)]
mod batch_tests;
mod bias;
#[cfg(test)]
mod bias_tests;
mod core;
mod cycles;
mod data_sheet;
mod decimal_vectors;
mod files;
mod float_vectors;
#[cfg(test)]
mod formula_tests;
mod formula_vectors;
mod function_plot;
mod header;
#[cfg(test)]
mod ieee_tests;
mod lanes;
mod manifest;
mod migration;
mod model;
mod placed;
#[cfg(test)]
mod property_tests;
mod saved;
#[cfg(test)]
mod saved_tests;
mod special_values;
mod timing_diagram;
mod tuning;
mod vectors;

pub use self::core::{Core, generate};
pub(crate) use self::core::{generate_all, regenerate};
pub(crate) use batch_checker::{BatchChecker, ROUGHEST};
#[cfg(feature = "rust-hdl")]
pub(crate) use cycles::Cycles;
pub(crate) use manifest::{Manifest, PROGRAM, load_specs};
pub use model::{Model, Response};
pub use placed::Results;
pub(crate) use vectors::Vectors;
