//! What a core promises, as against how it is built. Only cores that promise the same compete.

use crate::{Core, number::Format};

/// The options that choose among ways to build one function. Any other changes what is computed.
const OF_STRUCTURE: [&str; 21] = [
    "name",
    "emit",
    "method",
    "booth",
    "redundant",
    "serial",
    "arch",
    "unroll",
    "digit-serial",
    "latency",
    "mhz",
    "target",
    "interface",
    "reset",
    "clock-enable",
    "user-width",
    "saturation-flag",
    "tone",
    "dsp",
    "bram",
    "tuser-flags",
];

/// The options that show in the ports' formats or in the bound.
const OF_PORTS: [&str; 6] = ["width", "format", "input", "output", "max-error", "round"];

/// A swept option is named by its flag, and then by its port if it has one.
fn flag(option: &str) -> &str {
    option.split(' ').next().unwrap_or(option)
}

pub(super) fn depends_on(option: &str) -> bool {
    !OF_STRUCTURE.contains(&flag(option))
}

fn ports<'a>(ports: impl Iterator<Item = (&'a str, Format)>) -> String {
    ports.map(|(name, format)| format!("{name} {format}")).collect::<Vec<_>>().join(", ")
}

/// The formats, the bound that was asked for, and any other swept option that changes the function.
pub(super) fn describe(core: &Core, swept: &[(String, String)]) -> String {
    let (model, request) = (core.model(), &core.model().request);
    let bound = request.round().map_or(format!("max-error {}", request.tolerance), |mode| format!("round {mode}"));
    let others = swept.iter().filter(|(option, _)| depends_on(option) && !OF_PORTS.contains(&flag(option)));
    let others: String = others.map(|(option, value)| format!(", {option} {value}")).collect();
    format!("{} -> {}; {bound}{others}", ports(model.inputs()), ports(model.outputs()))
}
