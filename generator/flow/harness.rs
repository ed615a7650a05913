//! The one bench that drives a core, whichever simulator runs that core.

use super::tool::Wanted;
use crate::{
    choice::choice,
    error::{Error, Result},
    product::{Manifest, Model},
    spec::Interface,
};
use serde_json::{Value, json};
use std::{
    path::PathBuf,
    process::{Child, Command, Stdio},
};

choice! {
    /// Which text of a core is simulated.
    Hdl {
        /// NAME.v, under Verilator
        #[default] Verilog = "verilog",
        /// NAME.vhd, under GHDL
        Vhdl = "vhdl",
    }
}

impl Hdl {
    pub(crate) fn title(self) -> &'static str {
        match self {
            Hdl::Verilog => "Verilog",
            Hdl::Vhdl => "VHDL",
        }
    }
}

pub(super) const MAKE: Wanted =
    Wanted { names: &["make", "gmake"], setting: "SHIFTADD_MAKE", install: "apt-get install make" };
pub(super) const COMPILER: Wanted =
    Wanted { names: &["g++", "c++", "clang++"], setting: "SHIFTADD_CXX", install: "apt-get install g++" };

pub(super) const SOURCES: [(&str, &[u8]); 2] =
    [("device.h", include_bytes!("../../sim/device.h")), ("harness.cpp", include_bytes!("../../sim/harness.cpp"))];

/// The harness holds ports up to this width as it is, and so a compiler cache can keep it.
const USUAL_PORT_BITS: usize = 160;

/// The compiler's flag for a core with wider ones.
pub(super) fn wider_ports(manifest: &Manifest) -> Option<String> {
    let widest = manifest.outputs.iter().map(|output| output.port.width).max().unwrap_or(0);
    (widest > USUAL_PORT_BITS).then(|| format!("-DPORT_LIMBS={}", widest.div_ceil(32)))
}

/// What the templates of a device know of its core.
pub(super) fn device(manifest: &Manifest, model: &Model) -> Value {
    let quiet_in_reset = model.request.form.interface == Interface::Axis && !manifest.is_of_first_release();
    let timing = json!({"latency": manifest.latency, "interval": manifest.interval, "quiet_in_reset": quiet_in_reset});
    model.pins().values(&manifest.name, timing)
}

/// A simulator, or a tool's objection to the core.
pub(super) type Built = std::result::Result<Simulator, String>;

/// A folder in which the program `harness` is built.
pub(super) struct Simulator {
    pub folder: tempfile::TempDir,
    pub traces: bool,
}

impl Simulator {
    /// Starts a run that takes samples on its standard input and gives results on its standard output.
    /// One that `resets` does so now and then in mid-flight.
    pub fn start(&self, seed: u32, resets: bool) -> Result<Child> {
        let program = self.folder.path().join("harness");
        let mut command = Command::new(&program);
        command
            .args([seed, resets.into()].map(|number| number.to_string()))
            .args(self.waveform())
            .current_dir(self.folder.path())
            .stdin(Stdio::piped())
            .stdout(Stdio::piped());
        command.spawn().map_err(Error::file("run", &program))
    }

    pub fn waveform(&self) -> Option<PathBuf> {
        self.traces.then(|| self.folder.path().join("waveform.vcd"))
    }
}
