//! One revolution of Halley's comet through a Verilated `kepler` core, with plots of the orbit and its error.
//!
//!     cargo run --example halley -- out

use plotters::prelude::*;
use shiftadd::{Fixed, Interface, Real, Spec, markley};
use std::{error::Error, f64::consts::PI, path::Path, process::Command};

const ECCENTRICITY: f64 = 0.967;
const SEMI_MAJOR_AXIS_AU: f64 = 17.8;
const KM_PER_AU: f64 = 1.496e8;
const FORMAT: Fixed = Fixed::signed(24, 21);

/// Takes the code of e, then those of M, as arguments; prints the codes of e cos E and e sin E.
const HARNESS: &str = r#"
#include <cstdio>
#include <cstdlib>
#include "Vhalley.h"
int main(int count, char** words) {
    Vhalley core;
    auto clock = [&] { core.clk = 0, core.eval(), core.clk = 1, core.eval(); };
    core.rst = 1, clock(), core.rst = 0;
    for (int sent = 2, received = 2; received < count; ++sent) {
        core.in_valid = sent < count, core.in_e = std::atoi(words[1]), core.in_m = sent < count ? std::atoi(words[sent]) : 0;
        clock();
        if (core.out_valid) std::printf("%u %u\n", core.out_ecos, core.out_esin), ++received;
    }
}"#;

fn run(command: &mut Command) -> Result<String, Box<dyn Error>> {
    let output = command.output().map_err(|cause| format!("{:?}: {cause}", command.get_program()))?;
    if output.status.success() {
        Ok(String::from_utf8(output.stdout)?)
    } else {
        Err(String::from_utf8(output.stderr)?.into())
    }
}

fn main() -> Result<(), Box<dyn Error>> {
    let folder = std::path::absolute(std::env::args().nth(1).unwrap_or("out".into()))?;
    let mut spec = Spec::new("kepler");
    (spec.name, spec.interface, spec.max_eccentricity) =
        (Some("halley".into()), Some(Interface::Valid), Some("0.97".parse()?));
    spec.inputs.extend(["m", "e"].map(|port| (port.into(), FORMAT.into())));
    spec.outputs.extend(["ecos", "esin"].map(|port| (port.into(), FORMAT.into())));
    shiftadd::generate(&spec)?.write(&folder)?;
    std::fs::write(folder.join("halley.cpp"), HARNESS)?;
    run(Command::new("verilator").args(["--cc", "--exe", "--build", "halley.v", "halley.cpp"]).current_dir(&folder))?;

    // The comet is fastest at M = 0, so the samples crowd there.
    let code = |value: f64| FORMAT.encode(&Real::from_f64(value));
    let (e, anomalies): (_, Vec<_>) = (
        code(ECCENTRICITY),
        (-400..=400).map(|step| code(PI * (f64::from(step) / 400.0).powi(3) * 0.999_999)).collect(),
    );
    let results = run(Command::new(folder.join("obj_dir/Vhalley"))
        .arg(e.to_string())
        .args(anomalies.iter().map(ToString::to_string)))?;

    let e = FORMAT.decode(&e).to_f64();
    let position =
        |cos: f64, sin: f64| (SEMI_MAJOR_AXIS_AU * (cos - e), SEMI_MAJOR_AXIS_AU * (1.0 - e * e).sqrt() * sin);
    let (mut orbit, mut errors) = (Vec::new(), Vec::new());
    for (m, line) in anomalies.iter().map(|m| FORMAT.decode(m).to_f64()).zip(results.lines()) {
        let parts: Vec<f64> = line
            .split(' ')
            .map(|word| Ok(FORMAT.decode(&word.parse()?).to_f64() / e))
            .collect::<Result<_, Box<dyn Error>>>()?;
        let (found, exact) = (position(parts[0], parts[1]), position(markley(m, e).cos(), markley(m, e).sin()));
        orbit.push(found);
        errors.push((m, (found.0 - exact.0).hypot(found.1 - exact.1) * KM_PER_AU));
    }
    plot(&folder.join("halley.svg"), &orbit, &errors)?;
    println!(
        "{} positions, the worst off by {:.0} km",
        orbit.len(),
        errors.iter().map(|error| error.1).fold(0.0, f64::max)
    );
    Ok(())
}

fn plot(path: &Path, orbit: &[(f64, f64)], errors: &[(f64, f64)]) -> Result<(), Box<dyn Error>> {
    let area = SVGBackend::new(path, (820, 600)).into_drawing_area();
    area.fill(&WHITE)?;
    let (above, below) = area.split_vertically(300);
    for (area, points, x, y, titles) in [
        (above, orbit, -37.0..2.0, -6.5..6.5, ["AU from the Sun", "AU"]),
        (below, errors, -PI..PI, 0.0..1500.0, ["mean anomaly", "error (km)"]),
    ] {
        let mut chart =
            ChartBuilder::on(&area).margin(12).x_label_area_size(36).y_label_area_size(56).build_cartesian_2d(x, y)?;
        chart.configure_mesh().x_desc(titles[0]).y_desc(titles[1]).max_light_lines(0).draw()?;
        chart.draw_series(points.iter().map(|&point| Circle::new(point, 1, BLUE.filled())))?;
    }
    Ok(area.present()?)
}
