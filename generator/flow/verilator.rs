//! Builds a core's Verilog and the harness into a simulator.

use super::tool::{Seconds, Wanted, scratch};
use crate::{
    emit::render,
    error::{Error, Result},
    product::{Manifest, Model},
};
use serde_json::json;
use std::{
    path::PathBuf,
    process::{Child, Command, Stdio},
};

const VERILATOR: Wanted = Wanted {
    names: &["verilator"],
    setting: "SHIFTADD_VERILATOR",
    install: "apt-get install verilator` or `brew install verilator",
};
const MAKE: Wanted = Wanted { names: &["make", "gmake"], setting: "SHIFTADD_MAKE", install: "apt-get install make" };
const COMPILER: Wanted =
    Wanted { names: &["g++", "c++", "clang++"], setting: "SHIFTADD_CXX", install: "apt-get install g++" };

const FLAGS: &str =
    "--cc --exe --prefix Vcore --Mdir . -o harness --x-assign unique --x-initial unique -Wno-fatal -Werror-PINMISSING";
/// Up to this many cycles, optimising a core takes longer than it saves.
const SHORT_RUN: u64 = 200_000;

/// The harness holds ports up to this width as it is, and so a compiler cache can keep it.
const USUAL_PORT_BITS: usize = 160;

pub(super) struct Simulator {
    folder: tempfile::TempDir,
    traces: bool,
}

impl Simulator {
    /// Builds for a run of so many `samples`, if that is known.
    /// The inner error is Verilator's or the compiler's objection to the Verilog.
    pub fn build(
        manifest: &Manifest,
        model: &Model,
        verilog: &[u8],
        samples: Option<u64>,
        traces: bool,
        limit: Seconds,
    ) -> Result<std::result::Result<Simulator, String>> {
        let (verilator, make, compiler) = (VERILATOR.find()?, MAKE.find()?, COMPILER.find()?);
        let values =
            model.pins().values(&manifest.name, json!({"latency": manifest.latency, "interval": manifest.interval, "quiet_in_reset": model.request.form.interface == crate::Interface::Axis && !manifest.is_of_first_release()}));
        let (source, top) = (format!("{}.v", manifest.name), format!("{}_plain", manifest.name));
        let (device, plain) = (render("device.cpp", &values), render("plain_ports.v", &values));
        let folder = scratch(&[
            (&source, verilog),
            ("device.cpp", device.as_bytes()),
            ("device.h", include_bytes!("../../sim/device.h")),
            ("harness.mk", include_bytes!("../../sim/harness.mk")),
            ("plain.sv", plain.as_bytes()),
            ("harness.cpp", include_bytes!("../../sim/harness.cpp")),
        ])?;
        if folder.path().to_string_lossy().contains(char::is_whitespace) {
            return Err(Error::Tool(
                "Verilator cannot build under a path with spaces; set TMPDIR to one without".to_owned(),
            ));
        }

        let is_short = samples.is_some_and(|samples| samples <= SHORT_RUN / manifest.interval.max(1) as u64);
        let mut words: Vec<&str> = FLAGS.split(' ').collect();
        words.extend(["--top-module", &top, &source, "plain.sv", "harness.cpp"]);
        words.extend(traces.then_some("--trace"));
        let widest = manifest.outputs.iter().map(|output| output.port.width).max().unwrap_or(0);
        let limbs = format!("-DPORT_LIMBS={}", widest.div_ceil(32));
        words.extend(["-CFLAGS", &limbs].into_iter().filter(|_| widest > USUAL_PORT_BITS));
        let verilated = verilator.run(folder.path(), &words, limit)?;
        if !verilated.success {
            return Ok(Err(format!("Verilator rejects {source}:\n{}", verilated.complaint())));
        }
        let effort = if is_short { "CORE_OPT=-O0 VM_PARALLEL_BUILDS=0" } else { "CORE_OPT=-O1" };
        let jobs = format!("-j{}", rayon::current_num_threads());
        let mut words =
            ["-f", "harness.mk", &jobs].into_iter().chain(effort.split(' ')).map(str::to_owned).collect::<Vec<_>>();
        words.extend(["CXX", "LINK"].map(|variable| format!("{variable}={}", super::quoted(&compiler.path))));
        let compiled = make.run(folder.path(), &words, limit)?;
        if !compiled.success {
            return Ok(Err(format!(
                "{source} does not build with the ports that its manifest lists:\n{}",
                compiled.complaint()
            )));
        }
        Ok(Ok(Simulator { folder, traces }))
    }

    /// Starts a run that takes samples on its standard input and gives results on its standard output.
    /// One that `resets` does so now and then in mid-flight.
    pub fn start(&self, seed: u32, resets: bool) -> Result<Child> {
        let program = self.folder.path().join("harness");
        let mut command = Command::new(&program);
        command
            .args([seed, resets.into()].map(|number| number.to_string()))
            .args(self.waveform())
            .stdin(Stdio::piped())
            .stdout(Stdio::piped());
        command.spawn().map_err(Error::file("run", &program))
    }

    pub fn waveform(&self) -> Option<PathBuf> {
        self.traces.then(|| self.folder.path().join("waveform.vcd"))
    }
}
