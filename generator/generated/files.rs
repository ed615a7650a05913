//! The files of a core: its Verilog, its manifest, and what `--emit` asks for.

use super::Core;
use crate::{emit::render, spec::Emit};
use serde_json::json;

/// Each file's name and text.
pub(super) fn all(core: &Core) -> Vec<(String, String)> {
    let name = core.name();
    let mut files = vec![(format!("{name}.v"), core.verilog()), (format!("{name}.json"), core.manifest())];
    for kind in &core.model.request.spec.emit {
        match kind {
            Emit::Xdc | Emit::Sdc | Emit::Pcf | Emit::Lpf => {
                files.push((format!("{name}.{kind}"), constraint(core, *kind)))
            }
        }
    }
    files
}

fn constraint(core: &Core, kind: Emit) -> String {
    let mhz = core.model.request.form.mhz.expect("the request was checked for a clock");
    // Rounded down to a picosecond, so that the clock is never slower than asked.
    let period = format!("{:.3}", (1e6 / mhz).floor() / 1e3);
    render(&format!("clock.{kind}"), &json!({"name": core.name(), "mhz": mhz.to_string(), "period": period}))
}
