//! What a function offers: its ports, methods and options.

use super::Spec;
use crate::number::Fixed;

/// A port, and the format that `--width` gives it.
#[derive(Debug)]
pub(crate) struct PortRule {
    pub name: &'static str,
    pub default: fn(width: usize, &Spec) -> Fixed,
}

#[derive(Debug)]
pub(crate) struct Signature {
    pub name: &'static str,
    pub summary: &'static str,
    /// Other names, each for the function with just one output.
    pub aliases: &'static [(&'static str, &'static str)],
    pub inputs: &'static [PortRule],
    pub outputs: &'static [PortRule],
    /// The ports that may have an IEEE format.
    pub floats: &'static [&'static str],
    /// Beside `auto`.
    pub methods: &'static [&'static str],
    /// The keys of the options that this function takes and not all do.
    pub options: &'static [&'static str],
}
