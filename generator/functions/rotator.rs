//! What `sincos` and `rotate` share: split the angle, start from its sector, rotate, round.

use crate::{
    dsl::Signal,
    error::Result,
    kernels::{
        Output,
        cordic::{Rotation, Sectors},
    },
    number::{Interval, Real},
    plan::{Budget, Knobs, Space, precision},
    spec::{Arch, Request},
};

pub(super) struct Rotator {
    /// Bits after the point in the vector.
    pub fraction: i32,
    sectors: Sectors,
    rotation: Rotation,
    /// No start vector is longer, as the circuit holds it.
    start_length: Real,
    /// The name of each kept output, and the part of the vector that it is.
    outputs: Vec<(&'static str, usize, Output)>,
}

impl Rotator {
    /// A tail in logic is unrolled by nature, which is not what the user of an iterative core has asked for.
    pub fn may_have_tail(request: &Request) -> bool {
        request.form.arch != Arch::Iterative || request.form.dsp
    }

    /// The sizes to search for results up to `length`, with or without a linear tail.
    pub fn space(request: &Request, method: &'static str, length: &Real, tail: bool) -> Result<Space> {
        let finest = request.outputs.iter().map(|port| port.format.wires()).max_by_key(|format| format.fraction);
        let bits = precision(request, length, finest.expect("an output"))?;
        let space = Space::new(method).using(request);
        let space = space.free("steps", if tail { i32::from(!request.form.dsp)..=bits / 2 + 6 } else { 1..=bits + 10 });
        let space = space.free("fraction", bits - length.top()..=bits - length.top() + 18);
        let space = if tail { space.free("tail_fraction", bits - 2..=bits + 10) } else { space };
        Ok(space.free("angle_fraction", bits.max(4) - 2..=bits + 20))
    }

    pub fn new(request: &Request, knobs: &Knobs, sector_bits: i32, around_zero: bool) -> Option<Rotator> {
        let (fraction, tail_fraction) = (knobs.fraction("fraction")?, knobs.count("tail_fraction", 0));
        let angle = request.inputs.last()?.format.wires();
        let angle_fraction = knobs.count("angle_fraction", 0)?;
        let sectors =
            Sectors::new(angle, request.angle, sector_bits, around_zero, tail_fraction.is_some(), angle_fraction);
        let hard = knobs.is_set("multipliers");
        let sectors = sectors.in_multipliers(hard);
        let rotation = Rotation::new(&sectors, knobs.count("steps", 0)?, fraction, tail_fraction, hard);
        Some(Rotator { fraction, sectors, rotation, start_length: Real::ZERO, outputs: Vec::new() })
    }

    /// Adds those of the two outputs that are kept. The exact result is no longer than `length`,
    /// and the start vector's parts are off by `start_error` before they are turned to their sector.
    pub fn with_outputs(
        mut self,
        request: &Request,
        names: [&'static str; 2],
        length: &Real,
        start_error: &Real,
    ) -> Rotator {
        let errors = self.rotation.errors(&self.sectors, length, start_error);
        for (part, name) in names.into_iter().enumerate() {
            if let Some(format) = request.output(name) {
                let output = Output::new(format.wires(), self.fraction, &self.rotation.bias(), errors.clone());
                self.outputs.push((name, part, output.of_value_in(&Interval::symmetric(length.clone()))));
            }
        }
        self.start_length =
            length.over(&self.gain(64)) + ((start_error + Real::pow2(-self.fraction)) << 1) + (length >> 56);
        self
    }

    pub fn gain(&self, bits: i32) -> Real {
        self.rotation.gain(bits)
    }

    pub fn summary(&self) -> String {
        self.rotation.summary()
    }

    pub fn budgets(&self) -> Vec<Budget> {
        self.outputs.iter().map(|(.., output)| output.budget()).collect()
    }

    pub fn model(&self, angle: &Real, start: impl FnOnce(usize) -> [Real; 2]) -> Vec<Real> {
        let (sector, residual) = self.sectors.model(angle);
        let vector = self.rotation.model(start(sector), residual);
        self.outputs.iter().map(|(_, part, output)| output.model(&vector[*part])).collect()
    }

    pub fn circuit(&self, angle: &Signal, start: impl FnOnce(&Signal) -> [Signal; 2]) -> Vec<Signal> {
        let (sector, residual) = self.sectors.circuit(angle);
        let vector = self.rotation.circuit(start(&sector), residual, self.start_length.clone());
        self.outputs.iter().map(|(name, part, output)| output.circuit(name, vector[*part].clone())).collect()
    }
}
