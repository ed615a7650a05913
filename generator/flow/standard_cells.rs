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

pub(super) const MAPPING: &str = "dfflibmap -liberty cells.lib; abc -liberty cells.lib -constr abc.constr; opt_clean;";
/// OpenSTA reads no concatenation, and no second name for a net.
pub(super) const FOR_TIMING: &str = "splitnets -ports; opt_clean -purge; write_verilog -noattr cells.v";

/// In nanoseconds. The slack against it gives the period that is reached.
const PERIOD: f64 = 1000.0;

/// The files that [`MAPPING`] reads. A device that is not standard cells has none.
pub(super) fn library(device: &Device, path: Option<&Path>) -> Result<Vec<(&'static str, String)>> {
    let text = match (&device.timer, path) {
        (Timer::OpenSta, Some(path)) => std::fs::read_to_string(path).map_err(Error::file("read", path))?,
        (Timer::OpenSta, None) => refuse!(
            "standard cells need their library; add --liberty FILE, such as osu018_stdcells.lib of Debian's qflow-tech-osu018"
        ),
        _ => return Ok(Vec::new()),
    };
    // ABC buffers a flip-flop's output only if it knows how weak that is, so the library's first buffer stands for it.
    let words: Vec<&str> =
        text.split(|it: char| !it.is_ascii_alphanumeric() && it != '_').filter(|it| !it.is_empty()).collect();
    let Some([_, buffer]) = words.windows(2).find(|pair| pair[0] == "cell" && pair[1].to_lowercase().contains("buf"))
    else {
        refuse!(
            "the file of --liberty has no cell whose name says that it is a buffer; give the .lib file of a cell library"
        );
    };
    Ok(vec![("abc.constr", format!("set_driving_cell {buffer}\nset_load 0.02\n")), (LIBERTY, text)])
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
