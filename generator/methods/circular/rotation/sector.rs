//! Splits an angle in turns into one of the circle's equal sectors and a small residual.

use crate::methods::{prelude::*, reduction::phase::Phase};

#[derive(Debug)]
pub(crate) struct Sectors {
    /// The bits after the point in the angle, and its error.
    phase_fraction: i32,
    phase_error: Real,
    /// There are 2^bits sectors.
    bits: i32,
    /// Sector 0 lies around the angle 0, rather than starting there.
    around_zero: bool,
    to_radians: Option<ConstantProduct>,
    fraction: i32,
}

impl Sectors {
    /// The residual has `fraction` bits after the point, and is in radians or else in turns.
    pub fn new(phase: &Phase, bits: i32, around_zero: bool, in_radians: bool, fraction: i32) -> Sectors {
        let (phase_fraction, phase_error) = (phase.fraction().max(bits + 1), phase.error());
        let mut sectors = Sectors { phase_fraction, phase_error, bits, around_zero, to_radians: None, fraction };
        if in_radians {
            let turn = |bits| AngleUnit::Radians.turn(bits);
            sectors.to_radians =
                Some(ConstantProduct::new(&sectors.residual_in_turns(), phase_fraction, turn, fraction));
        }
        sectors
    }

    /// Converts to radians with a hard multiplier.
    pub fn in_multiplier(self, hard: bool) -> Sectors {
        Sectors { to_radians: self.to_radians.map(|product| product.in_multiplier(hard)), ..self }
    }

    /// Adds one constant to a residual in radians that is not negative, and another to one that is.
    pub fn offset_by_sign(self, offsets: [Real; 2]) -> Sectors {
        Sectors { to_radians: self.to_radians.map(|product| product.offset_by_sign(offsets)), ..self }
    }

    pub fn centred(self, is_centred: bool) -> Sectors {
        Sectors { to_radians: self.to_radians.map(|product| product.centred(is_centred)), ..self }
    }

    /// In radians.
    pub fn half_sector(&self) -> Real {
        (AngleUnit::Radians.turn(64) >> (self.bits + 1)).up()
    }

    /// Whether the angle lies before its sector's centre.
    pub fn is_behind_model(&self, phase: &Real) -> Flag {
        phase.modulo(-self.bits).below(&Real::pow2(-self.bits - 1)) ^ Flag::from(self.around_zero)
    }

    pub fn is_behind_circuit(&self, phase: &Signal) -> Signal {
        let second_half = phase.bit(-self.bits - 1);
        if self.around_zero { second_half } else { !second_half }
    }

    fn residual_format(&self) -> Fixed {
        Fixed::signed((self.phase_fraction - self.bits) as usize, self.phase_fraction)
    }

    fn residual_in_turns(&self) -> Interval {
        self.residual_format().range()
    }

    pub fn unit(&self) -> AngleUnit {
        if self.to_radians.is_some() { AngleUnit::Radians } else { AngleUnit::Turns }
    }

    pub fn fraction(&self) -> i32 {
        self.fraction
    }

    /// The first step that can work off a residual of half a sector: 2 atan 2^-k exceeds it.
    pub fn first_step(&self) -> i32 {
        self.bits - 1
    }

    pub fn residual(&self) -> Interval {
        self.to_radians
            .as_ref()
            .map_or_else(|| self.residual_in_turns().map(|end| end.floor(self.fraction)), ConstantProduct::range)
    }

    /// How far the sector's centre plus the residual can be from the angle, in radians.
    pub fn error(&self) -> Real {
        let turn = AngleUnit::Radians.turn(64);
        let last = match &self.to_radians {
            Some(product) => product.error(),
            None => (Real::pow2(-self.fraction) - Real::pow2(-self.phase_fraction)).max(Real::ZERO) * &turn,
        };
        &self.phase_error * turn + last
    }

    /// The sector and the residual.
    pub fn model(&self, phase: &Real) -> (Real, Real) {
        let half_sector = Real::pow2(-self.bits - 1);
        let phase = (phase + if self.around_zero { half_sector.clone() } else { Real::ZERO }).modulo(0);
        let residual = phase.modulo(-self.bits) - half_sector;
        let residual =
            self.to_radians.as_ref().map_or_else(|| residual.floor(self.fraction), |product| product.model(&residual));
        ((phase << self.bits).floor(0), residual)
    }

    pub fn circuit(&self, phase: &Signal) -> (Signal, Signal) {
        let _part = phase.part(Part::Reduction);
        let (sector, residual) = if self.around_zero {
            let count = 1 << self.bits;
            let nearest: Vec<Real> = (0..2 * count).map(|half| ((half + 1) / 2 % count).into()).collect();
            let halves = phase.field(-self.bits - 1, self.bits as usize + 1);
            (halves.lookup(&nearest).named("sector"), phase.wrap(self.residual_format()))
        } else {
            // Taking half a sector away only inverts the top bit.
            let sign = (!phase.bit(-self.bits - 1)).wrap(Fixed::signed(1, 0)) >> (self.bits + 1);
            let below = self.phase_fraction - self.bits - 1;
            let rest = (below > 0).then(|| phase.wrap(Fixed::unsigned(below as usize, self.phase_fraction)));
            (phase.field(-self.bits, self.bits as usize), rest.map_or(sign.clone(), |rest| sign.join(&rest)))
        };
        let residual = match &self.to_radians {
            Some(product) => product.circuit(&residual).total("radians").within(&product.range()),
            None => residual.floor(self.fraction),
        };
        (sector, residual)
    }
}
