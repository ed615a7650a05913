//! What Yosys makes of a core, as one module in which every cell is replaced by its model.

use super::{
    standard_cells::{LIBERTY, MAPPING, library},
    tool::{Seconds, scratch},
    yosys::yosys,
};
use crate::{
    error::{Error, Result},
    spec::Form,
    technology::{Models, Target},
};
use serde::{Deserialize, Serialize};
use std::path::Path;

/// Which netlist was simulated.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Netlist {
    pub target: Target,
    pub yosys: String,
    /// The kinds of block that the core may use, and that were made of logic, since Yosys has no working model of them.
    pub unmapped: Vec<String>,
}

pub(super) fn synthesised(
    name: &str,
    verilog: &[u8],
    (form, target): (&Form, Target),
    liberty: Option<&Path>,
    limit: Seconds,
) -> Result<(Netlist, Vec<u8>)> {
    let device = &target.technology(form.dsp).device;
    let (library, Models { file, options, has_rams, has_dsps }) = (library(device, liberty)?, &device.models);
    let router = device.router().and_then(|router| router.nextpnr.find().ok());
    let yosys = yosys(router.is_some_and(|tool| tool.is_yowasp())).find()?;
    let library = library.iter().map(|(name, text)| (*name, text.as_bytes()));
    let folder = scratch(&library.chain([("core.v", verilog)]).collect::<Vec<_>>())?;

    // An attribute would ask for RAM whatever the options say.
    let unmark = if *has_rams { "" } else { "proc; setattr -unset rom_block -unset rom_style -unset syn_romstyle;" };
    let (mapping, models) = match file {
        Some(file) => ("", format!("read_verilog -defer {file}")),
        None => (MAPPING, format!("read_liberty -ignore_miss_func {LIBERTY}")),
    };
    let for_enables = form.option_for_enables(target).unwrap_or_default();
    let synthesis = format!("{unmark} {} {options} {for_enables} -top {name}; {mapping}", device.synthesis);
    for script in [
        format!("read_verilog core.v; {synthesis} splitnets; write_verilog -noattr cells.v"),
        format!(
            "{models}; read_verilog cells.v; hierarchy -check -top {name}; proc; flatten -wb; opt_clean -purge; write_verilog -noattr flat.v"
        ),
    ] {
        yosys.succeed(folder.path(), &["-q", "-p", &script], limit)?;
    }
    let lacking = [("RAM", form.bram && !has_rams), ("DSP", form.dsp && !has_dsps)];
    let unmapped = lacking.iter().filter(|(_, lacks)| *lacks).map(|(block, _)| (*block).to_owned()).collect();
    let flat = std::fs::read(folder.path().join("flat.v")).map_err(Error::file("read in", folder.path()))?;
    Ok((Netlist { target, yosys: yosys.version(limit)?, unmapped }, flat))
}
