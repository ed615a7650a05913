//! Builds the harness to drive a core's VHDL, which runs under GHDL at the far end of two pipes.

use super::{
    harness::{self, Built, COMPILER, MAKE, Simulator},
    quoted,
    tool::{Seconds, scratch},
};
use crate::{
    emit::{render, rtl, vhdl},
    error::Result,
    product::{Manifest, Model},
    technology::Program,
};

const GHDL: Program = Program { names: &["ghdl"], setting: "SHIFTADD_GHDL", install: "apt-get install ghdl" };

pub(super) fn build(manifest: &Manifest, model: &Model, text: &[u8], traces: bool, limit: Seconds) -> Result<Built> {
    let (ghdl, make, compiler) = (GHDL.find()?, MAKE.find()?, COMPILER.find()?);
    let (source, top) = (format!("{}.vhd", manifest.name), format!("{}_piped", manifest.name));
    let mut values = harness::device(manifest, model);
    values["plain"] = vhdl::print(&rtl::plain_ports(&manifest.name, &model.pins(), rtl::Padding::Extended)).into();
    let (piped, shape) = (render("piped.vhd", &values), render("piped_shape.txt", &values));
    // Each level of logic takes a delta cycle, and a combinational core may have more than GHDL's usual limit.
    let run = format!("exec {} -r --std=08 {top} --stop-delta=1000000 ${{1:+\"--vcd=$1\"}}\n", quoted(&ghdl.path));
    let own = [
        (source.as_str(), text),
        ("piped.vhdl", piped.as_bytes()),
        ("shape.txt", shape.as_bytes()),
        ("simulate.sh", run.as_bytes()),
        ("piped_device.cpp", include_bytes!("../../sim/piped_device.cpp")),
        ("piped.mk", include_bytes!("../../sim/piped.mk")),
    ];
    let folder = scratch(&[&own[..], &harness::SOURCES].concat())?;

    let unlike = format!("{source} does not build with the ports that its manifest lists");
    let rejected = format!("GHDL rejects {source}");
    for (step, subject, objection) in
        [("-a", &source[..], &rejected), ("-a", "piped.vhdl", &unlike), ("-e", &top, &unlike)]
    {
        let finished = ghdl.run(folder.path(), &[step, "--std=08", subject], limit)?;
        if !finished.success {
            return Ok(Err(format!("{objection}:\n{}", finished.complaint())));
        }
    }
    make.succeed(folder.path(), &["-f", "piped.mk", &format!("CXX={}", quoted(&compiler.path))], limit)?;
    Ok(Ok(Simulator { folder, traces, tools: [ghdl, compiler] }))
}
