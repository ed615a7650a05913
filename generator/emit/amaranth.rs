//! An Amaranth component that wraps a core's Verilog in two streams.

use super::{
    pins::{Part, Pin, Pins},
    render,
};
use serde_json::json;

/// What a plain port is in the component's `elaborate`.
fn value(pins: &Pins, port: &str) -> String {
    match (port, port.split_once('_')) {
        ("clk", _) => "hdl.ClockSignal()".to_owned(),
        ("rst", _) => "reset".to_owned(),
        ("rst_n", _) => "~reset".to_owned(),
        ("ce", _) => "self.enable".to_owned(),
        // The handshake pins count only while the clock is enabled.
        ("in_ready" | "out_valid", _) if pins.form.clock_enable => port.to_owned(),
        (_, Some((side, signal @ ("valid" | "ready")))) => format!("self.{}.{signal}", &side[..1]),
        (_, side_and_field) => {
            let (side, field) = side_and_field.expect("a field");
            format!("self.{}.payload[\"{field}\"]", &side[..1])
        }
    }
}

/// The keyword of a pin in an `Instance`, and its value.
fn connection(pins: &Pins, pin: &Pin) -> [String; 2] {
    let with_padding = |Part { plain, padding, .. }: &Part| {
        let filler = if pin.is_input { format!("hdl.Const(0, {padding})") } else { format!("hdl.Signal({padding})") };
        [value(pins, &plain.name)].into_iter().chain((*padding > 0).then_some(filler))
    };
    let parts: Vec<String> = pin.parts.iter().flat_map(with_padding).collect();
    let joined = if let [only] = &parts[..] { only.clone() } else { format!("hdl.Cat({})", parts.join(", ")) };
    [format!("{}_{}", if pin.is_input { "i" } else { "o" }, pin.name), joined]
}

pub(crate) fn component(name: &str, pins: &Pins, facts: &[String]) -> String {
    let capitalised = |word: &str| word[..1].to_uppercase() + &word[1..];
    let class: String = name.split(['_', '$']).filter(|word| !word.is_empty()).map(capitalised).collect();
    let is_identifier = class.starts_with(char::is_alphabetic) && !["None", "True", "False"].contains(&class.as_str());
    let more = json!({
        "class": if is_identifier { class } else { format!("Core{class}") }, "facts": facts,
        "connections": pins.list().iter().map(|pin| connection(pins, pin)).collect::<Vec<_>>(),
    });
    render("amaranth.py", &pins.values(name, more))
}
