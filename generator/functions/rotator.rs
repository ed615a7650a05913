//! What `sincos` and `rotate` share: reduce the angle, start from its sector, rotate, round.

use crate::{
    dsl::{Signal, Sum},
    error::Result,
    kernels::{
        Output,
        cordic::{Rotation, Sectors},
        reduce::Phase,
    },
    number::{Interval, Real},
    plan::{Budget, Knobs, Outcome, Space, precision},
    spec::{Arch, Request},
};

pub(super) struct Rotator {
    /// Bits after the point in the vector.
    pub fraction: i32,
    /// The angle in turns.
    pub phase: Phase,
    sectors: Sectors,
    rotation: Rotation,
    /// The exact result is no longer.
    length: Real,
    /// The start vector's parts are off by this before they are turned to their sector.
    start_error: Real,
}

/// A fixed-point output, and the part of the vector that it is.
pub(super) type Part = (&'static str, usize, Output);

impl Rotator {
    /// A tail in logic is unrolled by nature, which is not what the user of an iterative core has asked for.
    pub fn may_have_tail(request: &Request) -> bool {
        request.form.arch != Arch::Iterative || request.form.dsp
    }

    /// The significant bits that fixed-point results up to `length` need.
    pub fn precision(request: &Request, length: &Real) -> Result<Option<i32>> {
        let fixed = request.outputs.iter().filter(|port| port.format.ieee().is_none());
        Ok(fixed.map(|port| precision(request, length, port.format)).collect::<Result<Vec<_>>>()?.into_iter().max())
    }

    /// The sizes to search for `bits` significant bits of `length`, with or without a linear tail.
    pub fn space(request: &Request, method: &'static str, length: &Real, bits: i32, tail: bool) -> Space {
        let space = Space::new(method).using(request);
        let space = space.free("steps", if tail { i32::from(!request.form.dsp)..=bits / 2 + 6 } else { 1..=bits + 10 });
        let space = space.free("fraction", bits - length.top()..=bits - length.top() + 18);
        let space = if tail { space.free("tail_fraction", bits - 2..=bits + 10) } else { space };
        space.free("angle_fraction", bits.max(4) - 2..=bits + 20)
    }

    /// For a unit vector that starts exact; see `of_vector`.
    pub fn new(request: &Request, knobs: &Knobs, sector_bits: i32, around_zero: bool) -> Option<Rotator> {
        let (fraction, tail_fraction) = (knobs.fraction("fraction")?, knobs.count("tail_fraction", 0));
        let (angle, angle_fraction, hard) =
            (request.inputs.last()?, knobs.count("angle_fraction", 0)?, knobs.is_set("multipliers"));
        // A last bit of the phase is about one of the residual, whether that is in turns or in radians.
        let needed = (angle_fraction + if tail_fraction.is_some() { 3 } else { 0 }).max(sector_bits + 1);
        let phase_fraction = knobs.count("phase_fraction", 0).unwrap_or(0).max(needed);
        let phase = Phase::new(
            angle.format,
            angle.serial,
            request.angle.in_turns(),
            0,
            phase_fraction,
            knobs.count("tiny_bits", 0).unwrap_or(needed),
            hard,
        );
        let sectors =
            Sectors::new(&phase, sector_bits, around_zero, tail_fraction.is_some(), angle_fraction).in_multiplier(hard);
        let rotation = Rotation::new(&sectors, knobs.count("steps", 0)?, fraction, tail_fraction, hard);
        Some(Rotator { fraction, phase, sectors, rotation, length: Real::ONE, start_error: Real::ZERO })
    }

    pub fn of_vector(self, length: Real, start_error: Real) -> Rotator {
        Rotator { length, start_error, ..self }
    }

    /// The errors of each part of the result, and its bias, for the angle as the phase has it.
    pub fn errors(&self) -> (Budget, Real) {
        (self.rotation.errors(&self.sectors, &self.length, &self.start_error), self.rotation.bias())
    }

    /// Those of the two outputs that are kept and in fixed point.
    pub fn outputs(&self, request: &Request, names: [&'static str; 2]) -> Vec<Part> {
        let (errors, bias) = self.errors();
        let errors = errors.with("angle reduction", self.phase.raised_angle() * &self.length);
        let output = |(part, name): (usize, &'static str)| {
            let format = request.output(name).filter(|format| format.ieee().is_none())?;
            let output = Output::new(format.wires(), self.fraction, &bias, errors.clone());
            Some((name, part, output.of_value_in(&Interval::symmetric(self.length.clone()))))
        };
        names.into_iter().enumerate().filter_map(output).collect()
    }

    pub fn gain(&self, bits: i32) -> Real {
        self.rotation.gain(bits)
    }

    pub fn summary(&self) -> String {
        self.rotation.summary()
    }

    pub fn vector_model(&self, phase: &Real, start: impl FnOnce(usize) -> [Real; 2]) -> [Real; 2] {
        let (sector, residual) = self.sectors.model(phase);
        self.rotation.model(start(sector), residual)
    }

    pub fn vector_circuit(&self, phase: &Signal, start: impl FnOnce(&Signal) -> [Signal; 2]) -> [Sum; 2] {
        let (sector, residual) = self.sectors.circuit(phase);
        let rounding = (&self.start_error + Real::pow2(-self.fraction)) << 1;
        self.rotation.circuit(
            start(&sector),
            residual,
            self.length.over(&self.gain(64)) + rounding + (&self.length >> 56),
        )
    }

    pub fn model(&self, outputs: &[Part], angle: &Real, start: impl FnOnce(usize) -> [Real; 2]) -> Outcome<Real, bool> {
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
