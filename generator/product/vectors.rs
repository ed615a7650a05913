//! The inputs that a core is tried on. Each is a function of its index, so none is stored and any can be repeated.

use super::{decimal_vectors, float_vectors::FloatVectors, formula_vectors::FormulaVectors};
use crate::{
    Model,
    methods::reduction::closest::closest_approach,
    number::{AngleUnit, Format, Real, UBig},
};
use fastrand::Rng;
use std::collections::BTreeSet;

/// The extremes of more ports than this have too many combinations to come before all else.
const MOST_COMBINED: usize = 4;

pub(crate) struct Vectors {
    formats: Vec<Format>,
    /// For each port; empty if every input is tried.
    corners: Vec<Vec<UBig>>,
    extremes: Vec<Vec<UBig>>,
    floats: Option<FloatVectors>,
    formula: Option<FormulaVectors>,
    count: u64,
    seed: u64,
}

impl Vectors {
    pub fn input_bits(model: &Model) -> usize {
        model.request.input_bits()
    }

    /// Every input. There must be fewer than 2^64.
    pub fn all(model: &Model) -> Vectors {
        let formats = model.inputs().map(|(_, format)| format).collect();
        Vectors {
            formats,
            corners: Vec::new(),
            extremes: Vec::new(),
            floats: None,
            formula: None,
            count: 1 << Vectors::input_bits(model),
            seed: 0,
        }
    }

    /// Every combination of the ports' extremes, then corners and random values in turn.
    pub fn sampled(model: &Model, count: u64, seed: u32) -> Vectors {
        let formats: Vec<Format> = model.inputs().map(|(_, format)| format).collect();
        let corners = model.request.inputs.iter().map(|port| corners(port.format, port.unit)).collect();
        let extremes = formats.iter().map(|&format| extremes(format)).collect();
        Vectors {
            formats,
            corners,
            extremes,
            floats: FloatVectors::new(&model.request),
            formula: FormulaVectors::new(&model.request),
            count,
            seed: u64::from(seed) << 32,
        }
    }

    /// All inputs if they are no more than `count`, otherwise a sample.
    pub fn at_most(model: &Model, count: u64, seed: u32) -> Vectors {
        if Vectors::input_bits(model) as u32 <= count.ilog2() {
            Vectors::all(model)
        } else {
            Vectors::sampled(model, count, seed)
        }
    }

    pub fn len(&self) -> u64 {
        self.count
    }

    pub fn is_exhaustive(&self) -> bool {
        self.corners.is_empty()
    }

    pub fn get(&self, index: u64) -> Vec<UBig> {
        let mut rest = index;
        let mut digit = |base: u64| {
            let digit = rest % base;
            rest /= base;
            digit
        };
        if self.is_exhaustive() {
            return self.formats.iter().map(|format| digit(1 << format.width()).into()).collect();
        }
        let combinations = self.extremes.iter().fold(1, |all: u64, values| all.saturating_mul(values.len() as u64));
        if index < combinations && (self.formats.len() <= MOST_COMBINED || combinations <= self.count / 4) {
            return self.extremes.iter().map(|values| values[digit(values.len() as u64) as usize].clone()).collect();
        }
        let mut rng = Rng::with_seed(self.seed ^ index).fork();
        // Some samples shrink all ports by one scale, to make short vectors.
        let (kind, scale) = (rng.u8(..8), rng.f64());
        let floats = self.floats.as_ref();
        if let Some(sample) = floats.filter(|_| kind == 4).and_then(|floats| floats.hard(&mut rng)) {
            return sample;
        }
        let draw = |(place, (format, corners)): (usize, (&Format, &Vec<UBig>))| match kind {
            0 => corners[rng.usize(..corners.len())].clone(),
            1 if rng.bool() => corners[rng.usize(..corners.len())].clone(),
            2 => shrunk(*format, &random(*format, &mut rng), scale),
            3 => shrunk(*format, &random(*format, &mut rng), rng.f64()),
            4..=6 if floats.is_some() && rng.u8(..4) > 0 => {
                floats.and_then(|floats| floats.edge(place, &mut rng)).unwrap_or_else(|| random(*format, &mut rng))
            }
            _ => random(*format, &mut rng),
        };
        let sample = self.formats.iter().zip(&self.corners).enumerate().map(draw).collect();
        self.formula.iter().fold(sample, |sample, formula| formula.steered(sample, &self.extremes, &mut rng))
    }
}

fn random(format: Format, rng: &mut Rng) -> UBig {
    match format.bcd() {
        Some(bcd) => decimal_vectors::random(bcd, rng),
        None => UBig::from(rng.u128(..) >> (128 - format.width())),
    }
}

/// A fixed-point value with a share of its leading bits shifted out, or a floating one brought to a moderate size.
fn shrunk(format: Format, bits: &UBig, share: f64) -> UBig {
    let Some(value) = format.decode(bits).filter(|value| !value.is_zero() && format.bcd().is_none()) else {
        return bits.clone();
    };
    let places = (share * format.width() as f64) as i32;
    format.encode(&(&value >> format.ieee().map_or(places, |_| value.top() - 12 + places)))
}

fn with_neighbours(format: Format, values: impl IntoIterator<Item = Real>) -> Vec<UBig> {
    let period = UBig::ONE << format.width();
    let around = |bits: UBig| [&period - 1u8, UBig::ZERO, UBig::ONE].map(|step| (&bits + step) % &period);
    let near = |value: Real| {
        let decimal = format.bcd().map(|bcd| decimal_vectors::around(bcd, &value));
        around(format.encode(&value)).into_iter().chain(decimal.into_iter().flatten())
    };
    values.into_iter().flat_map(near).collect::<BTreeSet<_>>().into_iter().collect()
}

fn extremes(format: Format) -> Vec<UBig> {
    let mut patterns =
        with_neighbours(format, [format.range().low, format.range().high, Real::ZERO, Real::ONE, -Real::ONE]);
    // The infinities and a NaN are neighbours of those already.
    patterns.extend(
        format.ieee().into_iter().flat_map(|ieee| [UBig::ZERO, UBig::ONE].map(|size| ieee.with_sign(&size, true))),
    );
    patterns
}

/// Where datapaths break: powers of two, and the edges of octants in every unit.
fn corners(format: Format, unit: AngleUnit) -> Vec<UBig> {
    let top = format.range().magnitude().top();
    let lowest = format.ieee().map_or(top - format.width() as i32, |ieee| ieee.min_exponent() - ieee.fraction_bits());
    // Of a long range of exponents, the two ends and the middle.
    let powers =
        (lowest..=top).filter(|power| [lowest, 0, top].iter().any(|near| (power - near).abs() <= 64)).map(Real::pow2);
    let eighths = [Real::pow2(-3), Real::from(45), Real::pi(2 * Format::WIDEST as i32) >> 2, unit.turn(256) >> 3];
    let landmarks = (0..=16).flat_map(|count| eighths.clone().map(|eighth| eighth * Real::from(count)));
    if let Some(bcd) = format.bcd() {
        return with_neighbours(
            format,
            decimal_vectors::landmarks(bcd).chain(landmarks).flat_map(|value| [-&value, value]),
        );
    }
    // The hardest case of range reduction in this format.
    let hardest = closest_approach(&"pi/2".parse().expect("a constant"), format).map(|approach| approach.input);
    with_neighbours(format, powers.chain(landmarks).chain(hardest).flat_map(|value| [-&value, value]))
}
