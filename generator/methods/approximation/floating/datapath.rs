//! The core: normalise, find the segment and its scale, evaluate, and round into the port.

use super::{
    binade_map::BinadeMap,
    fold::{Fold, Folded},
    zones::{Scale, largest_value},
};
use crate::methods::{
    approximation::{
        analysis::symmetry::{Reconstruction, Symmetry},
        kernels::{approximation::Approximation, polynomial::Polynomial},
        segments::{datapath::lies_in, decoder::Decoder},
    },
    prelude::*,
};
use std::sync::Arc;

/// The word that the decoder gives for a segment. From the top: its exponent, `follows`, its sign, and its row.
pub(super) struct Marks {
    row_bits: i32,
    exponents: [i32; 2],
}

impl Marks {
    pub fn new(rows: usize, scales: &[Scale]) -> Marks {
        let exponents = || scales.iter().map(|scale| scale.exponent);
        let exponents = [exponents().min(), exponents().max()].map(Option::unwrap_or_default);
        Marks { row_bits: rows.next_power_of_two().ilog2() as i32, exponents }
    }

    pub fn word(&self, row: usize, Scale { negative, exponent, follows }: Scale) -> usize {
        let mark = 4 * (exponent - self.exponents[0]) as usize + 2 * usize::from(follows) + usize::from(negative);
        (mark << self.row_bits) + row
    }
}

pub(super) enum FinalRounding {
    Fixed(Reconstruction),
    Float(Pack, Budget),
}

impl FinalRounding {
    pub fn new(
        port: &RequestedPort,
        wraps: bool,
        kernel: &Polynomial,
        binade_map: &BinadeMap,
    ) -> Option<FinalRounding> {
        let fold = binade_map.fold.as_ref();
        let errors = fold.iter().fold(kernel.errors(), |errors, fold| errors.plus(&fold.errors));
        let fraction = kernel.fraction().max(fold.and_then(Fold::addend_fraction).unwrap_or(i32::MIN));
        let format = port.format;
        if format.ieee().is_none() {
            let output = Output::of_port(port, fraction, &Real::ZERO, errors).wrapping(wraps);
            return Some(FinalRounding::Fixed(Reconstruction {
                symmetry: binade_map.symmetry,
                about: Real::ZERO,
                output,
            }));
        }
        // Each value then stays within a factor of 2, and inside what the normaliser reaches.
        require(errors.total() <= Real::pow2(-2))?;
        // A value is at least 1, so its error is no more ulps than half that share of a significand of 2.
        // Lifting to the least normal number allows for half an ulp; beyond that it must know the whole share.
        let is_lifted_far = format.ieee()?.flushes() && errors.total() > format.ulp() >> 1;
        let counted = errors.times(&Real::pow2(i32::from(is_lifted_far) - 1));
        let pack = Pack::new(format, Real::pow2(-1), &largest_value(), &counted);
        let mut budget = pack.budget();
        budget.share = budget.share.max(Some(errors.total()));
        Some(FinalRounding::Float(pack, budget))
    }
}

/// One output.
pub(super) struct Lane {
    pub name: &'static str,
    pub input: (&'static str, Unpack),
    pub binade_map: Arc<BinadeMap>,
    /// The core for the weight of an asymptote, and the format of its output.
    pub weight: Option<(Box<dyn Design>, Fixed)>,
    /// Stretches of codes, each by its first and the one after its last.
    pub undefined: Vec<[Real; 2]>,
    pub decoder: Decoder,
    pub marks: Marks,
    pub kernel: Polynomial,
    /// Of the kernel's value.
    pub range: Interval,
    pub final_rounding: FinalRounding,
}

impl Design for Lane {
    fn summary(&self) -> String {
        let far = self.binade_map.fold.as_ref().map(|fold| format!(", and {}", fold.summary())).unwrap_or_default();
        format!("{}, found from the exponent and the significand{far}", self.kernel.summary())
    }

    fn budgets(&self) -> Vec<Budget> {
        vec![match &self.final_rounding {
            FinalRounding::Fixed(it) => it.output.budget(),
            FinalRounding::Float(_, budget) => budget.clone(),
        }]
    }

    fn model(&self, inputs: &[Real]) -> Outcome<Real, bool> {
        let (significand, exponent, not_finite) = self.input.1.model(&inputs[0]);
        let weight = self.weight.as_ref().map(|(core, format)| format.range().clamp(&core.model(inputs).outputs[0]));
        let far =
            self.binade_map.fold.as_ref().and_then(|it| it.model(&significand, exponent, &weight.unwrap_or_default()));
        let Folded { input: (significand, exponent), addend, octaves } =
            far.unwrap_or(Folded { input: (significand, exponent), addend: Real::ZERO, octaves: Real::ZERO });
        let code = self.binade_map.encoding.model(&significand, exponent);
        let invalid = not_finite || self.undefined.iter().any(|[first, end]| (first..end).contains(&&code));
        let word = self.decoder.model(&code);
        let value = self.kernel.model(&word.modulo(self.marks.row_bits)) + addend;
        let output = match &self.final_rounding {
            FinalRounding::Fixed(_) if invalid => Real::ZERO,
            FinalRounding::Fixed(it) => it.model(value, &inputs[0], significand.is_negative()),
            FinalRounding::Float(pack, _) => {
                let mark = (word >> self.marks.row_bits).to_i32();
                let exponent = self.marks.exponents[0] + mark / 4 + if mark & 2 == 0 { 0 } else { exponent };
                let is_mirrored = self.binade_map.symmetry == Some(Symmetry::Odd) && significand.is_negative();
                pack.model(
                    &(value << (exponent + octaves.to_i32())).negated_if((mark & 1 == 1) != is_mirrored),
                    invalid,
                )
            }
        };
        Outcome { outputs: vec![output], invalid }
    }

    fn circuit(&self, inputs: &[Signal]) -> Outcome<Signal, Signal> {
        let (name, Marks { row_bits, exponents: [lowest, highest] }) = (self.name, &self.marks);
        let (x, not_finite) = self.input.1.circuit(self.input.0, &inputs[0]);
        let constant = |value: i32| not_finite.circuit().constant(value);
        let weight = self.weight.as_ref().map(|(core, format)| core.circuit(inputs).outputs[0].saturate(*format));
        let Folded { input: x, addend, octaves } = match &self.binade_map.fold {
            Some(fold) => fold.circuit(&x, &weight.map_or(constant(0), |it| it.named("far_weight"))),
            None => Folded { input: x, addend: constant(0), octaves: constant(0) },
        };
        let (code, is_odd) = (self.binade_map.encoding.circuit(&x), self.binade_map.symmetry == Some(Symmetry::Odd));
        let invalid = &not_finite | lies_in(&code, &self.undefined);
        let word = self.decoder.circuit(&code);
        let argument = word.field(0, *row_bits as usize).join(&word.after_point()).named("argument");
        let value = |offset: &Real| {
            self.kernel.circuit(name, &argument, offset).total(name).within(&self.range.map(|end| end + offset))
        };
        let output = match &self.final_rounding {
            FinalRounding::Fixed(it) => {
                it.circuit(name, |offset| value(offset) + &addend, &inputs[0], &x.negative).keep_if(&!&invalid)
            }
            FinalRounding::Float(pack, _) => {
                let rise = (&word >> (row_bits + 2)).floor(0).within(&Interval::new(0, highest - lowest));
                let followed = x.exponent.keep_if(&word.bit(row_bits + 1).named(format!("{name}_is_proportional")));
                let values = Interval::new(0, largest_value() + Real::pow2(-1));
                let result = Scaled {
                    negative: word.bit(*row_bits) ^ if is_odd { x.negative.clone() } else { constant(0) },
                    magnitude: (value(&Real::ZERO).within_where(&!&invalid, &values) + addend)
                        .named(format!("{name}_value")),
                    exponent: rise.named(format!("{name}_scale")) + followed + octaves + constant(*lowest),
                };
                pack.circuit(name, &result, &invalid)
            }
        };
        Outcome { outputs: vec![output], invalid }
    }
}

/// The outputs side by side. They have one domain, and logic that is the same in both is built once.
pub(super) struct Lanes(pub Vec<Box<dyn Design>>);

fn gathered<Value, Flag: std::ops::BitOr<Output = Flag>>(
    outcomes: impl Iterator<Item = Outcome<Value, Flag>>,
) -> Outcome<Value, Flag> {
    let both = |a: Outcome<Value, Flag>, b: Outcome<Value, Flag>| Outcome {
        outputs: a.outputs.into_iter().chain(b.outputs).collect(),
        invalid: a.invalid | b.invalid,
    };
    outcomes.reduce(both).expect("an output")
}

impl Design for Lanes {
    fn summary(&self) -> String {
        self.0.iter().map(|lane| lane.summary()).collect::<Vec<_>>().join("; and ")
    }

    fn budgets(&self) -> Vec<Budget> {
        self.0.iter().flat_map(|lane| lane.budgets()).collect()
    }

    fn model(&self, inputs: &[Real]) -> Outcome<Real, bool> {
        gathered(self.0.iter().map(|lane| lane.model(inputs)))
    }

    fn circuit(&self, inputs: &[Signal]) -> Outcome<Signal, Signal> {
        gathered(self.0.iter().map(|lane| lane.circuit(inputs)))
    }
}
