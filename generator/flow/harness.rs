//! The one bench that drives a core, whichever simulator runs that core.

use super::{patterns::Patterns, tool::Tool};
use crate::{
    choice::choice,
    error::{Error, Result},
    product::{Manifest, Model},
    technology::Program,
};
use serde_json::{Value, json};
use std::{
    io::{Read, Write},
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

    pub(crate) fn file(self, name: &str) -> String {
        format!("{name}.{}", if self == Hdl::Vhdl { "vhd" } else { "v" })
    }
}

pub(super) const MAKE: Program =
    Program { names: &["make", "gmake"], setting: "SHIFTADD_MAKE", install: "apt-get install make" };
pub(super) const COMPILER: Program =
    Program { names: &["g++", "c++", "clang++"], setting: "SHIFTADD_CXX", install: "apt-get install g++" };

pub(super) const SOURCES: [(&str, &[u8]); 2] =
    [("device.h", include_bytes!("../../sim/device.h")), ("harness.cpp", include_bytes!("../../sim/harness.cpp"))];

/// What the templates of a device know of its core.
pub(super) fn device(manifest: &Manifest, model: &Model) -> Value {
    let quiet_in_reset = manifest.is_quiet_in_reset(model);
    let timing = json!({"latency": manifest.latency, "interval": manifest.interval, "quiet_in_reset": quiet_in_reset});
    model.pins().values(&manifest.name, timing)
}

/// A simulator, or a tool's objection to the core.
pub(super) type Built = std::result::Result<Simulator, String>;

/// A folder in which the program `harness` is built.
pub(super) struct Simulator {
    pub folder: tempfile::TempDir,
    pub traces: bool,
    pub tools: [Tool; 2],
}

/// How a block of samples is sent.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Pace {
    FullRate,
    /// With gaps, back-pressure, and resets in mid-flight.
    Rough,
}

/// What a core made of a block.
pub(super) struct Answer {
    /// Of each output, and then of each flag. There are fewer results than samples only before a fault.
    pub outputs: Vec<Patterns>,
    /// For each reset, the results that came before it.
    pub resets: Vec<usize>,
    pub fault: Option<String>,
}

/// A running harness. It ends in order when this is dropped, and so closes its waveform.
pub(super) struct Simulation {
    child: Child,
    output_widths: Vec<usize>,
}

impl Simulator {
    /// `seed` is that of the registers' first state.
    pub fn start(&self, model: &Model, seed: u32) -> Result<Simulation> {
        let program = self.folder.path().join("harness");
        let mut command = Command::new(&program);
        command.arg(seed.to_string()).args(self.waveform()).current_dir(self.folder.path());
        // An interrupt from the terminal is for this program, which then ends the simulation itself.
        #[cfg(unix)]
        std::os::unix::process::CommandExt::process_group(&mut command, 0);
        let child =
            command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().map_err(Error::file("run", &program))?;
        let output_widths = model.pins().outputs.iter().filter(|it| !it.is_side).map(|it| it.wires).collect();
        Ok(Simulation { child, output_widths })
    }

    pub fn waveform(&self) -> Option<PathBuf> {
        self.traces.then(|| self.folder.path().join("waveform.vcd"))
    }
}

impl Simulation {
    /// Resets the core, and sends it a block.
    pub fn run(&mut self, inputs: &[Patterns], pace: Pace, seed: u32) -> Answer {
        self.exchange(inputs, pace, seed).unwrap_or_else(|_| Answer {
            outputs: self.output_widths.iter().map(|&bits| Patterns::zeros(bits, 0)).collect(),
            resets: Vec::new(),
            fault: Some("the simulation ended early".to_owned()),
        })
    }

    fn exchange(&mut self, inputs: &[Patterns], pace: Pace, seed: u32) -> std::io::Result<Answer> {
        let (to, from) = (self.child.stdin.as_mut().expect("a pipe"), self.child.stdout.as_mut().expect("a pipe"));
        to.write_all(
            [inputs[0].len() as u32, (pace == Pace::Rough).into(), seed].map(u32::to_le_bytes).as_flattened(),
        )?;
        inputs.iter().try_for_each(|input| to.write_all(&input.bytes))?;

        let mut numbers = |count: usize| {
            let mut words = vec![[0; 4]; count];
            from.read_exact(words.as_flattened_mut())?;
            std::io::Result::Ok(words.into_iter().map(|word| u32::from_le_bytes(word) as usize).collect::<Vec<_>>())
        };
        let lengths = numbers(3)?;
        let (resets, mut fault) = (numbers(lengths[1])?, vec![0; lengths[2]]);
        from.read_exact(&mut fault)?;
        let mut outputs: Vec<_> = self.output_widths.iter().map(|&bits| Patterns::zeros(bits, lengths[0])).collect();
        outputs.iter_mut().try_for_each(|output| from.read_exact(&mut output.bytes))?;
        Ok(Answer { outputs, resets, fault: (!fault.is_empty()).then(|| String::from_utf8_lossy(&fault).into_owned()) })
    }
}

impl Drop for Simulation {
    fn drop(&mut self) {
        drop((self.child.stdin.take(), self.child.stdout.take()));
        _ = self.child.wait();
    }
}
