//! 2^(f - 1) · exp(i · angle) for f in [0, 1) and any angle, or just exp(i · angle).
//!
//! A table gives the value at the middle of the angle's sector and of f's half. E-mode multiplies by the rest.

use super::{constants::working_bits, e_mode::EMode};
use crate::{
    blocks::constants::sector_centre,
    methods::{circular::rotation::sector::Sectors, prelude::*, reduction::phase::Phase},
    spec::Arch,
};
use std::sync::OnceLock;

/// Half of a sixteenth of a turn is just inside E-mode's domain.
const SECTOR_BITS: i32 = 4;
const LEAST_FRACTION: i32 = 6;
const LEAST_TAIL_BITS: i32 = 2;

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct PhasorPlan {
    steps: i32,
    fraction: i32,
    guard_bits: i32,
    /// With a linear tail, the bits that it reads of each part of L.
    #[serde(default)]
    tail_bits: Option<i32>,
}

#[derive(Debug)]
pub(crate) struct Phasor {
    phase: Phase,
    sectors: Sectors,
    /// From what the table leaves of f to the real part of L.
    to_natural: Option<ConstantProduct>,
    e_mode: EMode,
    /// Of the result, without an f.
    length: Real,
    starts: OnceLock<Vec<[Real; 2]>>,
}

impl Phasor {
    /// The sizes to search for `bits` bits after the point.
    pub fn spaces(request: &Request, bits: i32) -> impl Iterator<Item = Space<PhasorPlan>> {
        // A tail's four products have ordinary adders, and would each be a loop of its own.
        let may_have_tail = !request.spec.redundant && (request.form.arch != Arch::Iterative || request.form.dsp);
        [false, true].into_iter().filter(move |tail| may_have_tail || !tail).map(move |tail| {
            let (steps, guard, tails) = if tail {
                (bits / 2 + 4, bits / 2 + 16, LEAST_TAIL_BITS..=bits / 2 + 12)
            } else {
                (bits + 10, 12, 0..=0)
            };
            let sizes = [1..=steps, bits.max(LEAST_FRACTION)..=bits + 22, tails, 0..=guard];
            Space::new(Method::Bkm, sizes, move |[steps, fraction, tail_bits, guard_bits]| PhasorPlan {
                steps,
                fraction,
                guard_bits,
                tail_bits: tail.then_some(tail_bits),
            })
        })
    }

    /// The last input is the angle. `with_power` says whether there is an f.
    pub fn new(request: &Request, plan: &PhasorPlan, with_power: bool) -> Option<Phasor> {
        let angle = request.inputs.last()?;
        require(plan.steps >= 1 && plan.fraction >= LEAST_FRACTION && plan.guard_bits >= 0)?;
        let (steps, fraction) = (plan.steps, plan.fraction);
        let mut e_mode = EMode::new(steps, fraction, plan.guard_bits, request.spec.redundant);
        if let Some(bits) = plan.tail_bits {
            require(bits >= LEAST_TAIL_BITS)?;
            e_mode = e_mode.with_tail(bits, request.form.dsp);
        }
        let (log_fraction, hard) = (e_mode.log_fraction(), request.form.dsp);
        // A last bit of the phase is about one of L.
        let phase =
            Phase::new(angle.format, angle.serial, angle.unit.in_turns(), 0, log_fraction + 3, log_fraction + 3, hard);
        let sectors = Sectors::new(&phase, SECTOR_BITS, false, true, log_fraction).in_multiplier(hard);
        let to_natural = with_power.then(|| {
            ConstantProduct::new(&rest_format(log_fraction).range(), log_fraction, ln2, log_fraction)
                .in_multiplier(hard)
        });
        let mut exponents = to_natural.iter().map(ConstantProduct::range).chain([sectors.residual()]);
        let converges = exponents.all(|range| EMode::domain().contains(&range));
        converges.then(|| Phasor { phase, sectors, to_natural, e_mode, length: Real::ONE, starts: OnceLock::new() })
    }

    /// With a length of size 1/2 to 1, which is given to some bits.
    pub fn of_length(self, length: impl Fn(i32) -> Real) -> Phasor {
        Phasor { length: length(working_bits(self.fraction())), ..self }
    }

    /// Bits after the point in the result.
    pub fn fraction(&self) -> i32 {
        self.e_mode.fraction()
    }

    /// Bits after the point that f may have.
    pub fn power_fraction(&self) -> i32 {
        self.e_mode.log_fraction()
    }

    pub fn summary(&self) -> String {
        format!("a start vector for each of {} sectors, {}", 1 << SECTOR_BITS, self.e_mode.summary())
    }

    /// The errors of each part, where f is off by `power_error`.
    pub fn errors(&self, power_error: &Real) -> Option<Budget> {
        let raised = self.phase.raised_to().map_or(Real::ZERO, |turns| turns * AngleUnit::Radians.turn(GUARD_BITS));
        let real = self.to_natural.as_ref().map_or(Real::ZERO, |product| product.error() + power_error * ln2(0));
        self.e_mode.errors(real + self.sectors.error() + raised)
    }

    /// By f's leading bit, then by sector.
    fn starts(&self) -> &[[Real; 2]] {
        self.starts.get_or_init(|| {
            let bits = working_bits(self.fraction());
            let lengths = match self.to_natural {
                Some(_) => [-3, -1].map(|quarters| Real::pow2(quarters).sqrt(bits).sqrt(bits)).to_vec(),
                None => vec![self.length.clone()],
            };
            let start = |length: &Real, sector: usize| {
                sector_centre(sector, SECTOR_BITS, self.fraction()).map(|part| (part * length).round(self.fraction()))
            };
            lengths.iter().flat_map(|length| (0..1 << SECTOR_BITS).map(move |sector| start(length, sector))).collect()
        })
    }

    /// The result, and whether the angle is not finite. Only the bits of `power` after the point count.
    pub fn model(&self, power: Option<&Real>, angle: &Real) -> ([Real; 2], bool) {
        let reduced = self.phase.model(angle);
        let (sector, im) = self.sectors.model(&reduced.phase);
        let (half, re) = self.to_natural.as_ref().zip(power).map_or((0, Real::ZERO), |(product, power)| {
            ((power.modulo(0) << 1).to_i32() as usize, product.model(&(power.modulo(-1) - Real::pow2(-2))))
        });
        (
            self.e_mode.model(self.starts()[(half << SECTOR_BITS) + sector.to_i32() as usize].clone(), [re, im]),
            reduced.invalid,
        )
    }

    pub fn circuit(&self, power: Option<&Signal>, angle: &Signal) -> ([Signal; 2], Signal) {
        let reduced = self.phase.circuit("turns", angle);
        let (mut index, im) = self.sectors.circuit(&reduced.phase);
        let mut re = angle.circuit().constant(0);
        if let Some((product, power)) = self.to_natural.as_ref().zip(power) {
            index = (power.bit(-1) << SECTOR_BITS).join(&index);
            // Taking a quarter away only inverts the top bit.
            let sign = (!power.bit(-2)).wrap(Fixed::signed(1, 0)) >> 2;
            let below = Fixed::unsigned(self.power_fraction() as usize - 2, self.power_fraction());
            re = product.circuit(&sign.join(&power.wrap(below))).total("natural").within(&product.range());
        }
        let start =
            [0, 1].map(|part| index.lookup(&self.starts().iter().map(|start| start[part].clone()).collect::<Vec<_>>()));
        (self.e_mode.circuit(start, [re, im]), reduced.invalid)
    }
}

/// For values in [-1/4, 1/4).
fn rest_format(fraction: i32) -> Fixed {
    Fixed::signed(fraction as usize - 1, fraction)
}
