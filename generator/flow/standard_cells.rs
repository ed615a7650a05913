//! Standard cells: Yosys maps to those of a Liberty file, and OpenSTA times them, without wires.

use super::tool::{Seconds, Tool};
use crate::{
    error::{Error, Result, refuse},
    technology::{Device, Program, Timer},
};
use serde_json::Value;
use std::path::Path;

pub(super) const OPENSTA: Program =
    Program { names: &["sta"], setting: "SHIFTADD_STA", install: "apt-get install opensta" };

/// Under this name the user's file stands in a scratch folder, so that its path never enters a script.
pub(super) const LIBERTY: &str = "cells.lib";

/// With a load at the outputs, ABC buffers and sizes its gates.
pub(super) const CONSTRAINTS: (&str, &[u8]) = ("abc.constr", b"set_load 0.02\n");
pub(super) const MAPPING: &str =
    "dfflibmap -liberty cells.lib; abc -liberty cells.lib -constr abc.constr; opt_clean; splitnets;";

/// In nanoseconds. The slack against it gives the period that is reached.
const PERIOD: f64 = 1000.0;

/// The text of `--liberty`, which a device has if and only if it is standard cells.
pub(super) fn library(device: &Device, path: Option<&Path>) -> Result<Option<Vec<u8>>> {
    match (&device.timer, path) {
        (Timer::OpenSta, Some(path)) => std::fs::read(path).map(Some).map_err(Error::file("read", path)),
        (Timer::OpenSta, None) => refuse!(
            "standard cells need their library; add --liberty FILE, such as osu018_stdcells.lib of Debian's qflow-tech-osu018"
        ),
        _ => Ok(None),
    }
}

/// Yosys's statistics end with the area of the whole.
pub(super) fn area(statistics: &str) -> Option<f64> {
    statistics.lines().rfind(|line| line.contains("Chip area"))?.rsplit(' ').next()?.parse().ok()
}

/// Cell names differ from library to library, so each gets the type that the technology's record knows.
pub(super) fn classify(module: &mut Value) {
    let clock = module["ports"]["clk"]["bits"].clone();
    for cell in module["cells"].as_object_mut().into_iter().flat_map(|cells| cells.values_mut()) {
        let is_clocked = cell["connections"].as_object().is_some_and(|pins| pins.values().any(|bits| *bits == clock));
        cell["type"] = if is_clocked { "DFF" } else { "GATE" }.into();
    }
}

/// The clock in MHz of `cells.v`, and the nets along its slowest path.
pub(super) fn timing(sta: &Tool, folder: &Path, top: &str, limit: Seconds) -> Result<(f64, Vec<String>)> {
    let script = format!(
        "read_liberty {LIBERTY}\nset_cmd_units -time ns\nread_verilog cells.v\nlink_design {top}\n\
         create_clock -period {PERIOD} clk\nreport_checks -digits 3 -fields net\nexit\n"
    );
    std::fs::write(folder.join("time.tcl"), script).map_err(Error::file("write in", folder))?;
    let report = sta.succeed(folder, &["-no_splash", "-exit", "time.tcl"], limit)?;
    let before = |mark: &'static str| {
        report.lines().filter_map(move |line| line.split_once(mark)?.0.split_whitespace().next_back())
    };
    let Some(slack) = before(" slack").filter_map(|figure| figure.parse().ok()).reduce(f64::min) else {
        return Err(Error::Tool(format!(
            "OpenSTA timed no path:\n{}",
            report.lines().take(6).collect::<Vec<_>>().join("\n")
        )));
    };
    Ok((1000.0 / (PERIOD - slack), before(" (net)").map(|net| net.replace('\\', "")).collect()))
}
