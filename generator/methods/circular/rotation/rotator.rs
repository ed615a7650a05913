//! What `sincos` and `rotate` share: reduce the angle, start from its sector, rotate, round.

use super::{
    cordic::Rotation,
    mixed_radix::{Constants, MixedRadix, MixedRadixPlan},
    sector::Sectors,
    start::StartTable,
};
use crate::{
    methods::{prelude::*, reduction::phase::Phase},
    spec::Arch,
};

/// More than the widest format has use for.
const MOST_DIGIT_STEPS: i32 = 64;

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct RotatorPlan {
    steps: i32,
    pub fraction: i32,
    /// With a linear tail, the bits to which that finishes the angle.
    tail_fraction: Option<i32>,
    angle_fraction: i32,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub mixed_radix: Option<MixedRadixPlan>,
}

/// The way from an angle to turns.
#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub(crate) struct TurnsPlan {
    /// The least bits after the point.
    pub fraction: i32,
    /// A floating angle is scaled up to 2^-this turns; by default, to about its last bit.
    pub tiny_bits: Option<i32>,
}

impl TurnsPlan {
    pub fn new(fraction: i32) -> TurnsPlan {
        TurnsPlan { fraction, tiny_bits: None }
    }

    /// With at least `needed` bits after the point.
    pub fn phase(self, angle: &RequestedPort, needed: i32, hard: bool) -> Option<Phase> {
        let tiny_bits = Some(self.tiny_bits.unwrap_or(needed)).filter(|&bits| bits >= 0)?;
        Some(Phase::new(
            angle.format,
            angle.serial,
            angle.unit.in_turns(),
            0,
            self.fraction.max(needed),
            tiny_bits,
            hard,
        ))
    }
}

pub(crate) fn floats(port: &RequestedPort) -> bool {
    port.format.ieee().is_some()
}

/// No sine or cosine is larger: the size of `--amplitude`, rounded up.
pub(crate) fn radius(request: &Request) -> Real {
    let size = request.spec.amplitude(96).abs();
    if size == size.up() { size } else { (&size + (&size >> 90)).up() }
}

/// The significant bits that the floating or else the fixed-point parts of such a vector need, if there are any.
pub(crate) fn precision(request: &Request, floating: bool) -> Result<Option<i32>> {
    let ports = request.outputs.iter().filter(|port| floats(port) == floating);
    Ok(ports
        .map(|port| request.precision(&radius(request), port.format))
        .collect::<Result<Vec<_>>>()?
        .into_iter()
        .max())
}

/// What turns the start vector by the residual.
enum Kernel {
    Binary(Rotation),
    Mixed(MixedRadix),
}

pub(crate) struct Rotator {
    /// Bits after the point in the result, and in the start vector.
    pub fraction: i32,
    pub start_fraction: i32,
    /// The angle in turns.
    pub phase: Phase,
    sectors: Sectors,
    kernel: Kernel,
    /// The exact result is no longer.
    length: Real,
    /// The start vector's parts are off by this before they are turned to their sector.
    start_error: Real,
}

/// A fixed-point output, and the part of the vector that it is.
pub(crate) type Part = (&'static str, usize, Output);

impl Rotator {
    /// A tail in logic is unrolled by nature, which is not what the user of an iterative core has asked for.
    pub fn may_have_tail(request: &Request) -> bool {
        request.form.arch != Arch::Iterative || request.form.dsp
    }

    /// The sizes to search for `bits` significant bits of `length`, with or without a linear tail.
    pub fn space(request: &Request, method: Method, length: &Real, bits: i32, tail: bool) -> Space<RotatorPlan> {
        let steps = if tail { i32::from(!request.form.dsp)..=bits / 2 + 6 } else { 1..=bits + 10 };
        let (least, tails) = (bits - length.top(), if tail { bits - 2..=bits + 10 } else { 0..=0 });
        Space::new(
            method,
            [steps, least..=least + 18, tails, bits.max(4) - 2..=bits + 20],
            move |[steps, fraction, last, angle_fraction]| RotatorPlan {
                steps,
                fraction,
                tail_fraction: tail.then_some(last),
                angle_fraction,
                mixed_radix: None,
            },
        )
    }

    /// Those in mixed radix. Its radix-4 steps go from about a third of the bits to a half, two bits each.
    pub fn mixed_spaces(request: &Request, length: &Real, bits: i32) -> Vec<Space<RotatorPlan>> {
        let space = |digit_steps: i32| {
            let least = bits - length.top();
            let sizes =
                [0..=bits / 2 + 3, least..=least + 18, bits - 2..=bits + 10, bits.max(4) - 2..=bits + 20, -3..=0];
            // The last size takes a bit from the tail, then from the start, and then from half of the steps.
            Space::new(Method::Hybrid, sizes, move |[steps, fraction, last, angle_fraction, coarse]| RotatorPlan {
                steps,
                fraction: fraction - i32::from(coarse < 0),
                tail_fraction: Some(last),
                angle_fraction,
                mixed_radix: Some(MixedRadixPlan {
                    digit_steps,
                    guarded_parts: [0, steps + 2, steps + 1, steps / 2 + 1][-coarse as usize],
                    constants: Constants::Fitted,
                }),
            })
        };
        let is_laid_out = request.form.arch != Arch::Iterative && !request.form.dsp;
        let fewest = (bits - 3).max(0) / 12;
        (fewest..=fewest + 1).filter(|_| is_laid_out).map(space).collect()
    }

    /// For a unit vector that starts exact; see `of_vector`.
    pub fn new(
        request: &Request,
        plan: &RotatorPlan,
        turns: TurnsPlan,
        sector_bits: i32,
        around_zero: bool,
    ) -> Option<Rotator> {
        let (&RotatorPlan { steps, fraction, tail_fraction, angle_fraction, mixed_radix }, hard) =
            (plan, request.form.dsp);
        require(steps >= 0 && angle_fraction >= 0 && tail_fraction.is_none_or(|bits| bits >= 0))?;
        // A last bit of the phase is about one of the residual, whether that is in turns or in radians.
        let needed = (angle_fraction + if tail_fraction.is_some() { 3 } else { 0 }).max(sector_bits + 1);
        let phase = turns.phase(request.inputs.last()?, needed, hard)?;
        let sectors = Sectors::new(&phase, sector_bits, around_zero, tail_fraction.is_some(), angle_fraction);
        let (sectors, kernel) = if let Some(mixed) = mixed_radix {
            require((0..=MOST_DIGIT_STEPS).contains(&mixed.digit_steps) && angle_fraction >= sector_bits)?;
            let (sectors, mixed) = MixedRadix::new(sectors, steps, tail_fraction?, fraction, mixed)?;
            (sectors, Kernel::Mixed(mixed))
        } else {
            let sectors = sectors.in_multiplier(hard);
            let rotation = Rotation::new(&sectors, steps, fraction, tail_fraction, hard);
            (sectors, Kernel::Binary(rotation))
        };
        let start_fraction = if let Kernel::Mixed(mixed) = &kernel { mixed.start_fraction() } else { fraction };
        Some(Rotator { fraction, start_fraction, phase, sectors, kernel, length: Real::ONE, start_error: Real::ZERO })
    }

    pub fn of_vector(self, length: Real, start_error: Real) -> Rotator {
        Rotator { length, start_error, ..self }
    }

    /// The errors of each part of the result, and its bias, for the angle as the phase has it.
    pub fn errors(&self) -> (Budget, Real) {
        let Rotator { sectors, length, start_error, .. } = self;
        match &self.kernel {
            Kernel::Binary(rotation) => (rotation.errors(sectors, length, start_error), rotation.bias()),
            Kernel::Mixed(mixed) => (mixed.errors(sectors, length, start_error, || self.start_length()), mixed.bias()),
        }
    }

    /// Those of the two outputs that are kept and in fixed point.
    pub fn outputs(&self, request: &Request, names: [&'static str; 2]) -> Vec<Part> {
        let (errors, bias) = self.errors();
        let errors = errors.with("angle reduction", self.phase.raised_angle() * &self.length);
        let output = |(part, name): (usize, &'static str)| {
            let port = request.output_port(name).filter(|port| port.format.ieee().is_none())?;
            let output = Output::of_port(port, self.fraction, &bias, errors.clone());
            Some((name, part, output.of_value_in(&Interval::symmetric(self.length.clone()))))
        };
        names.into_iter().enumerate().filter_map(output).collect()
    }

    pub fn gain(&self, bits: i32) -> Real {
        match &self.kernel {
            Kernel::Binary(rotation) => rotation.gain(bits),
            Kernel::Mixed(mixed) => mixed.gain(bits),
        }
    }

    /// No start vector is longer, rounding included.
    fn start_length(&self) -> Real {
        let rounding = (&self.start_error + Real::pow2(-self.fraction)) << 1;
        self.length.div_ceil(&self.gain(64)) + rounding + (&self.length >> 56)
    }

    /// The start in each of 2^`sector_bits` sectors, of a vector that is to end with a length given to some bits.
    pub fn start_table(&self, sector_bits: i32, length: impl Fn(i32) -> Real) -> StartTable {
        let bits = (self.start_fraction + self.length.top() - 1).max(0) + GUARD_BITS;
        StartTable::new(sector_bits, self.start_fraction, length(bits).divide(&self.gain(bits), bits))
    }

    pub fn summary(&self) -> String {
        match &self.kernel {
            Kernel::Binary(rotation) => rotation.summary(),
            Kernel::Mixed(mixed) => mixed.summary(),
        }
    }

    pub fn vector_model(&self, phase: &Real, start: impl FnOnce(&Real) -> [Real; 2]) -> [Real; 2] {
        let (sector, residual) = self.sectors.model(phase);
        match &self.kernel {
            Kernel::Binary(rotation) => rotation.model(start(&sector), residual),
            Kernel::Mixed(mixed) => mixed.model(start(&sector), residual, self.sectors.is_behind_model(phase)),
        }
    }

    pub fn vector_circuit(&self, phase: &Signal, start: impl FnOnce(&Signal) -> [Signal; 2]) -> [Sum; 2] {
        let (sector, residual) = self.sectors.circuit(phase);
        let length = self.start_length();
        match &self.kernel {
            Kernel::Binary(rotation) => rotation.circuit(start(&sector), residual, length),
            Kernel::Mixed(mixed) => {
                mixed.circuit(start(&sector), residual, &self.sectors.is_behind_circuit(phase), &length)
            }
        }
    }

    pub fn model(&self, outputs: &[Part], angle: &Real, start: impl FnOnce(&Real) -> [Real; 2]) -> Outcome<Real, bool> {
        let reduced = self.phase.model(angle);
        let vector = self.vector_model(&reduced.phase, start);
        Outcome {
            outputs: outputs.iter().map(|(_, part, output)| output.model(&vector[*part])).collect(),
            invalid: reduced.invalid,
        }
    }

    pub fn circuit(
        &self,
        outputs: &[Part],
        angle: &Signal,
        start: impl FnOnce(&Signal) -> [Signal; 2],
    ) -> Outcome<Signal, Signal> {
        let reduced = self.phase.circuit("turns", angle);
        let vector = self.vector_circuit(&reduced.phase, start);
        let outputs = outputs.iter().map(|(name, part, output)| output.circuit(name, vector[*part].clone())).collect();
        Outcome { outputs, invalid: reduced.invalid }
    }
}
