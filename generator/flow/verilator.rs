//! Builds a core's Verilog and the harness into a simulator.

use super::{
    harness::{self, Built, COMPILER, MAKE, Simulator},
    tool::{Seconds, scratch},
};
use crate::{
    emit::{render, rtl, verilog},
    error::{Error, Result},
    product::{Manifest, Model},
    technology::Program,
};

const VERILATOR: Program = Program {
    names: &["verilator"],
    setting: "SHIFTADD_VERILATOR",
    install: "apt-get install verilator` or `brew install verilator",
};

const FLAGS: &str =
    "--cc --exe --prefix Vcore --Mdir . -o harness --x-assign unique --x-initial unique -Wno-fatal -Werror-PINMISSING";
/// Up to this many cycles, optimising a core takes longer than it saves.
const SHORT_RUN: u64 = 200_000;
/// From this many, optimising it further and Verilator's own code saves time.
const LONG_RUN: u64 = 1 << 24;

/// Builds for a run of so many `samples`, if that is known.
pub(super) fn build(
    manifest: &Manifest,
    model: &Model,
    text: &[u8],
    samples: Option<u64>,
    traces: bool,
    limit: Seconds,
) -> Result<Built> {
    let (verilator, make, compiler) = (VERILATOR.find()?, MAKE.find()?, COMPILER.find()?);
    let (source, top) = (format!("{}.v", manifest.name), format!("{}_plain", manifest.name));
    let device = render("device.cpp", &harness::device(manifest, model));
    let plain = verilog::print(&rtl::plain_ports(&manifest.name, &model.pins(), rtl::Padding::Extended));
    let own = [
        (source.as_str(), text),
        ("device.cpp", device.as_bytes()),
        ("harness.mk", include_bytes!("../../sim/harness.mk")),
        ("plain.sv", plain.as_bytes()),
    ];
    let folder = scratch(&[&own[..], &harness::SOURCES].concat())?;
    if folder.path().to_string_lossy().contains(char::is_whitespace) {
        return Err(Error::Tool(
            "Verilator cannot build under a path with spaces; set TMPDIR to one without".to_owned(),
        ));
    }

    let mut words: Vec<&str> = FLAGS.split(' ').collect();
    words.extend(["--top-module", &top, &source, "plain.sv", "harness.cpp"]);
    words.extend(traces.then_some("--trace"));
    let verilated = verilator.run(folder.path(), &words, limit)?;
    if !verilated.success {
        return Ok(Err(format!("Verilator rejects {source}:\n{}", verilated.complaint())));
    }
    let effort = match samples.map(|samples| samples.saturating_mul(manifest.interval.max(1) as u64)) {
        Some(..=SHORT_RUN) => "CORE_OPT=-O0 RUNTIME_OPT=-O0 VM_PARALLEL_BUILDS=0",
        Some(LONG_RUN..) => "CORE_OPT=-O2 RUNTIME_OPT=-O2",
        _ => "CORE_OPT=-O1 RUNTIME_OPT=-O0",
    };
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
    Ok(Ok(Simulator { folder, traces, tools: [verilator, compiler] }))
}
