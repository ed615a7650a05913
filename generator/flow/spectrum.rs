//! The spectrum of an oscillator's Verilog, and its spurious-free dynamic range.

use super::verilator::Simulator;
use crate::{
    Model, UBig,
    emit::plot,
    error::{Error, Result},
    number::Real,
    product::Manifest,
};
use rustfft::{FftPlanner, num_complex::Complex};
use std::io::Write;

const SAMPLES: usize = 1 << 16;
/// Under the window sin^8, a tone's skirt is below -170 dB this many bins away.
const SKIRT: usize = 24;
const PLOTTED: usize = 1024;

/// The SFDR in dB, and the spectrum as SVG, at the core's tone or else at one whose phases hardly repeat.
pub(super) fn measure(simulator: &Simulator, manifest: &Manifest, model: &Model) -> Result<(f64, String)> {
    let format = model.request.inputs[0].format.wires();
    let golden = format.bits(&((Real::from(5).sqrt(200) - Real::ONE) >> 3).floor(format.fraction)) | UBig::ONE;
    let word = manifest.tuning.as_ref().and_then(|tuning| tuning.word.parse().ok()).unwrap_or(golden);
    let mut child = simulator.start(1, false)?;
    let mut input = child.stdin.take().expect("a pipe");
    std::thread::spawn(move || input.write_all(format!("{word:x} 0\n").repeat(SAMPLES).as_bytes()));
    let output =
        child.wait_with_output().map_err(|cause| Error::Tool(format!("the simulation of the tone failed: {cause}")))?;

    // With one output the signal is real, and its mirror image is no spur.
    let sample = |(at, line): (usize, &str)| {
        let part =
            |((_, format), word): ((&str, crate::Format), &str)| format.decode(&UBig::from_str_radix(word, 16).ok()?);
        let parts: Vec<f64> =
            model.outputs().zip(line.split(' ')).filter_map(part).map(|value| value.to_f64()).collect();
        Some(
            Complex::new(*parts.first()?, parts.get(1).copied().unwrap_or(0.0))
                * (std::f64::consts::PI * at as f64 / SAMPLES as f64).sin().powi(8),
        )
    };
    let text = String::from_utf8_lossy(&output.stdout);
    let mut bins: Vec<Complex<f64>> =
        text.lines().filter(|line| *line != "reset").enumerate().filter_map(sample).collect();
    if bins.len() != SAMPLES {
        return Err(Error::Tool(format!("the simulation of the tone ended after {} samples", bins.len())));
    }
    FftPlanner::new().plan_fft_forward(SAMPLES).process(&mut bins);
    let power: Vec<f64> = bins.iter().map(Complex::norm_sqr).collect();
    let tone = (0..SAMPLES).max_by(|&a, &b| power[a].total_cmp(&power[b])).unwrap_or(0);
    let near = |bin: usize, centre: usize| (bin + SAMPLES + SKIRT - centre) % SAMPLES <= 2 * SKIRT;
    let is_spur = |&bin: &usize| !(near(bin, tone) || model.outputs().count() == 1 && near(bin, SAMPLES - tone));
    let decibels = |bin: usize| 10.0 * (power[bin] / power[tone]).max(1e-30).log10();
    let sfdr = -(0..SAMPLES).filter(is_spur).map(decibels).fold(-300.0, f64::max);

    // The highest of each group of bins, from minus half the sample rate up.
    let group = SAMPLES / PLOTTED;
    let peak = |at: usize| {
        (at * group..(at + 1) * group).map(|bin| decibels((bin + SAMPLES / 2) % SAMPLES)).fold(-300.0, f64::max)
    };
    let points = (0..PLOTTED).map(|at| (at as f64 / PLOTTED as f64 - 0.5, peak(at))).collect();
    let title = format!("{}: SFDR {sfdr:.1} dB", manifest.name);
    Ok((
        (sfdr * 10.0).round() / 10.0,
        plot::series(["frequency / sample rate", "dB"], &[(title, points)], true, &[-sfdr]),
    ))
}
