//! The spectrum of an oscillator's Verilog, its spurious-free dynamic range, and its balance.

use super::{
    harness::{Pace, Simulator},
    patterns::Patterns,
};
use crate::{
    Model, UBig,
    emit::plot,
    error::{Error, Result},
    number::{Fixed, Real},
    product::Manifest,
};
use rustfft::{Fft, FftDirection, algorithm::Radix4, num_complex::Complex};
use serde::{Deserialize, Serialize};
use std::fmt;

const SAMPLES: usize = 1 << 16;
/// Under the window sin^8, a tone's skirt is below -170 dB this many bins away.
const SKIRT: usize = 24;
const PLOTTED: usize = 1024;

/// The core's tone in turns a sample, or else one whose phases hardly repeat.
fn tone(manifest: &Manifest, model: &Model) -> Real {
    let format = model.request.inputs[0].format;
    let wires = format.wires();
    let golden = wires.bits(&((Real::from(5).sqrt(200) - Real::ONE) >> 3).floor(wires.fraction)) | UBig::ONE;
    let word = manifest.tuning.as_ref().and_then(|tuning| tuning.word.parse().ok());
    word.map_or(wires.decode(&golden), |word| format.on_wires(&word))
}

/// The values of each output in the first `count` samples of a tone.
fn play(simulator: &Simulator, model: &Model, turns: &Real, count: usize) -> Result<Vec<Vec<Real>>> {
    let (word, lanes) = (model.request.inputs[0].format.on_pins(turns), model.request.lanes());
    let samples = std::iter::repeat_n(vec![word, UBig::ZERO], count.div_ceil(lanes));
    let inputs = Patterns::of_samples(model.inputs().map(|(_, format)| format.width()), samples);
    let outputs = simulator.start(model, 1)?.run(&inputs, Pace::FullRate, 1).outputs;
    let mut waves = vec![Vec::new(); model.outputs().count()];
    for words in (0..outputs[0].len()).map(|at| Patterns::row(&outputs, at)) {
        for sample in (0..lanes).map(|lane| model.lane_of(&words, lane)) {
            for ((wave, (_, format)), bits) in waves.iter_mut().zip(model.outputs()).zip(&sample) {
                wave.extend(format.decode(bits).filter(|_| wave.len() < count));
            }
        }
    }
    match waves.iter().find(|wave| wave.len() < count) {
        Some(short) => Err(Error::Tool(format!("the simulation of the tone ended after {} samples", short.len()))),
        None => Ok(waves),
    }
}

/// What `--symmetric` removes from a tone whose period is an even number of samples. The figures are in the outputs'
/// own unit, and are those of the worst output.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Balance {
    pub period: usize,
    pub dc: f64,
    /// Of all even harmonics together.
    pub even_harmonics_rms: f64,
}

impl Balance {
    /// At the core's tone, cut to the bits with which it repeats soon enough.
    /// `None` without `--symmetric`, or if no output can be negative.
    pub(super) fn measure(simulator: &Simulator, manifest: &Manifest, model: &Model) -> Result<Option<Balance>> {
        let is_signed: Vec<bool> = model.outputs().map(|(_, format)| format.range().low.is_negative()).collect();
        if !model.request.spec.symmetric || !is_signed.contains(&true) {
            return Ok(None);
        }
        let bits = model.request.inputs[0].format.wires().fraction.min(SAMPLES.ilog2() as i32);
        let steps = Fixed::unsigned(bits as usize, bits);
        let code = steps.bits(&tone(manifest, model).floor(bits)).max(UBig::ONE);
        let period = 1 << (steps.width - code.trailing_zeros().unwrap_or(0));
        let waves = play(simulator, model, &steps.decode(&code), period)?;
        let signed = waves.iter().zip(is_signed).filter(|&(_, is_signed)| is_signed);
        let size = |balance: &Balance| balance.dc.abs() + balance.even_harmonics_rms;
        Ok(signed.map(|(wave, _)| Balance::of(wave)).max_by(|a, b| size(a).total_cmp(&size(b))))
    }

    /// Of one period. Half a period negates the odd harmonics and keeps the rest, so the mean of two samples that far
    /// apart is the DC and the even harmonics. The sums are exact: a figure is 0 only if nothing is there.
    fn of(wave: &[Real]) -> Balance {
        let (first, second) = wave.split_at(wave.len() / 2);
        let even: Vec<Real> = first.iter().zip(second).map(|(a, b)| (a + b) >> 1).collect();
        let halvings = even.len().ilog2() as i32;
        let dc = even.iter().cloned().sum::<Real>() >> halvings;
        let power = even.iter().map(|value| (value - &dc).square()).sum::<Real>() >> halvings;
        Balance { period: wave.len(), dc: dc.to_f64(), even_harmonics_rms: power.to_f64().sqrt() }
    }

    pub(super) fn fault(&self) -> Option<String> {
        (self.dc != 0.0 || self.even_harmonics_rms != 0.0).then(|| format!("in spite of --symmetric: {self}"))
    }
}

impl fmt::Display for Balance {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let Balance { period, dc, even_harmonics_rms } = self;
        write!(out, "DC {dc} and even harmonics {even_harmonics_rms}, on a tone with a period of {period} samples")
    }
}

/// The SFDR in dB, and the spectrum as SVG.
pub(super) fn measure(simulator: &Simulator, manifest: &Manifest, model: &Model) -> Result<(f64, String)> {
    let waves = play(simulator, model, &tone(manifest, model), SAMPLES)?;
    // With one output the signal is real, and its mirror image is no spur.
    let sample = |at: usize| {
        Complex::new(waves[0][at].to_f64(), waves.get(1).map_or(0.0, |wave| wave[at].to_f64()))
            * (std::f64::consts::PI * at as f64 / SAMPLES as f64).sin().powi(8)
    };
    let mut bins: Vec<Complex<f64>> = (0..SAMPLES).map(sample).collect();
    // The planner would compile every algorithm that the crate has.
    Radix4::new(SAMPLES, FftDirection::Forward).process(&mut bins);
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_offset_and_a_second_harmonic_are_told_apart() {
        let of = |wave: [i32; 4]| Balance::of(&wave.map(Real::from));
        assert_eq!(of([7, 2, -7, -2]).fault(), None);
        assert_eq!(of([8, 3, -6, -1]), Balance { period: 4, dc: 1.0, even_harmonics_rms: 0.0 });
        assert_eq!(of([10, -1, -4, -5]), Balance { period: 4, dc: 0.0, even_harmonics_rms: 3.0 });
        assert!(of([7, 0, -8, 0]).fault().is_some());
    }
}
