//! What the Python model must know of a port's format to convert real numbers.

use crate::number::{Fixed, Format};
use serde_json::{Value, json};

/// The class of `formats.py.j2` that stands for a port, and its arguments.
pub(crate) fn port(name: &str, format: Format) -> Value {
    let truth = |holds: bool| if holds { "True" } else { "False" };
    let fixed = |Fixed { fraction, signed, .. }, offset| {
        ("Fixed", format!("fraction={fraction}, signed={}, offset={}", truth(signed), truth(offset)))
    };
    let (kind, fields) = match format {
        Format::Fixed(format) => fixed(format, false),
        Format::Offset(format) => fixed(format, true),
        Format::Ieee(ieee) => (
            "Float",
            format!("fraction={}, largest={:#x}, nan={:#x}", ieee.fraction_bits(), ieee.largest(), ieee.quiet_nan()),
        ),
        Format::Bcd(bcd) => {
            ("Decimal", format!("digits={}, top={}, floats={}", bcd.digits, bcd.decades().end(), truth(bcd.is_float())))
        }
    };
    json!({"name": name, "format": format, "width": format.width(), "kind": kind, "fields": fields})
}
