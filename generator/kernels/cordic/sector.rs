//! Splits any angle into one of the circle's equal sectors and a small residual.

use crate::{
    dsl::Signal,
    kernels::ConstantProduct,
    number::{AngleUnit, Fixed, Interval, Real},
};

#[derive(Debug)]
pub(crate) struct Sectors {
    /// To turns, modulo 1.
    to_turns: ConstantProduct,
    /// There are 2^bits sectors.
    bits: i32,
    /// Sector 0 lies around the angle 0, rather than starting there.
    around_zero: bool,
    to_radians: Option<ConstantProduct>,
    fraction: i32,
}

impl Sectors {
    /// The residual has `fraction` bits after the point, and is in radians or else in turns.
    pub fn new(
        angle: Fixed,
        unit: AngleUnit,
        bits: i32,
        around_zero: bool,
        in_radians: bool,
        fraction: i32,
    ) -> Sectors {
        let turns_fraction = (fraction + if in_radians { 3 } else { 0 }).max(bits + 1);
        let per_unit = |bits| Real::ONE.divide(&unit.turn(bits), bits);
        let to_turns = ConstantProduct::new(&angle.range(), angle.fraction, per_unit, turns_fraction).modulo(0);
        let mut sectors = Sectors { to_turns, bits, around_zero, to_radians: None, fraction };
        if in_radians {
            let (range, known) = (sectors.residual_in_turns(), sectors.phase_fraction());
            sectors.to_radians =
                Some(ConstantProduct::new(&range, known, |bits| AngleUnit::Radians.turn(bits), fraction));
        }
        sectors
    }

    /// Converts between units with hard multipliers.
    pub fn in_multipliers(self, hard: bool) -> Sectors {
        let to_radians = self.to_radians.map(|product| product.in_multiplier(hard));
        Sectors { to_turns: self.to_turns.in_multiplier(hard), to_radians, ..self }
    }

    fn phase_fraction(&self) -> i32 {
        self.to_turns.fraction().max(self.bits + 1)
    }

    fn residual_format(&self) -> Fixed {
        Fixed::signed((self.phase_fraction() - self.bits) as usize, self.phase_fraction())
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
            None => (Real::pow2(-self.fraction) - Real::pow2(-self.phase_fraction())).max(Real::ZERO) * &turn,
        };
        self.to_turns.error() * turn + last
    }

    /// The sector and the residual.
    pub fn model(&self, angle: &Real) -> (usize, Real) {
        let half_sector = Real::pow2(-self.bits - 1);
        let phase =
            (self.to_turns.model(angle) + if self.around_zero { half_sector.clone() } else { Real::ZERO }).modulo(0);
        let residual = phase.modulo(-self.bits) - half_sector;
        let residual =
            self.to_radians.as_ref().map_or_else(|| residual.floor(self.fraction), |product| product.model(&residual));
        ((phase << self.bits).to_i32() as usize, residual)
    }

    pub fn circuit(&self, angle: &Signal) -> (Signal, Signal) {
        let phase = self.to_turns.circuit(angle).total("turns").named("turns");
        let (sector, residual) = if self.around_zero {
            let count = 1 << self.bits;
            let nearest: Vec<Real> = (0..2 * count).map(|half| ((half + 1) / 2 % count).into()).collect();
            let halves = phase.field(-self.bits - 1, self.bits as usize + 1);
            (halves.lookup(&nearest).named("sector"), phase.wrap(self.residual_format()))
        } else {
            // Taking half a sector away only inverts the top bit.
            let sign = (!phase.bit(-self.bits - 1)).wrap(Fixed::signed(1, 0)) >> (self.bits + 1);
            let below = self.phase_fraction() - self.bits - 1;
            let rest = (below > 0).then(|| phase.wrap(Fixed::unsigned(below as usize, self.phase_fraction())));
            (phase.field(-self.bits, self.bits as usize), rest.map_or(sign.clone(), |rest| sign.join(&rest)))
        };
        let residual = match &self.to_radians {
            Some(product) => product.circuit(&residual).total("radians").within(&product.range()),
            None => residual.floor(self.fraction),
        };
        (sector, residual)
    }
}
