//! Flags that sort a binary input by its sign and its size, without unpacking it.

use super::float::FloatInput;
use crate::{
    dsl::Signal,
    number::{Fixed, Format, Interval, Real, UBig},
};
use dashu_base::BitTest;

pub(crate) struct Classes {
    name: &'static str,
    format: Format,
    wires: Signal,
}

/// Whether the `width` low bits of a whole number are these. Each run of equal bits is one wide gate.
fn has_bits(word: &Signal, bits: &UBig, width: usize) -> Signal {
    let places: Vec<usize> = (0..width).collect();
    places.chunk_by(|&a, &b| bits.bit(a) == bits.bit(b)).fold(word.circuit().constant(1), |all, run| {
        let field = word.field(run[0] as i32, run.len());
        all & if bits.bit(run[0]) { field.complement(0).field(0, run.len()) } else { field }.is_zero()
    })
}

impl Classes {
    pub fn new(name: &'static str, format: Format, wires: &Signal) -> Classes {
        Classes { name, format, wires: wires.clone() }
    }

    fn never(&self) -> Signal {
        self.wires.circuit().constant(0)
    }

    fn is_not_finite(&self) -> Signal {
        self.format.ieee().map_or(self.never(), |ieee| FloatInput(ieee).is_not_finite(&self.wires))
    }

    /// Among the patterns that are not finite, whether it is an infinity.
    fn has_no_fraction(&self) -> Signal {
        let ieee = self.format.ieee().filter(|ieee| !ieee.saturates());
        ieee.map_or(self.never(), |ieee| self.wires.field(0, ieee.fraction_bits() as usize).is_zero())
    }

    pub fn is_nan(&self) -> Signal {
        (self.is_not_finite() & !self.has_no_fraction()).named(format!("{}_is_nan", self.name))
    }

    /// A NaN whose first fraction bit is 0.
    pub fn is_signalling(&self) -> Signal {
        self.format.ieee().map_or(self.never(), |ieee| self.is_nan() & !self.wires.bit(ieee.fraction_bits() - 1))
    }

    pub fn is_infinite(&self) -> Signal {
        (self.is_not_finite() & self.has_no_fraction()).named(format!("{}_is_infinite", self.name))
    }

    pub fn is_minus(&self) -> Signal {
        self.format.ieee().map_or(self.wires.is_negative(), |_| self.wires.bit(self.format.width() as i32 - 1))
    }

    pub fn has_size(&self, size: &Real) -> Signal {
        let (wires, width) = (self.format.wires(), self.format.width());
        let is = |value: &Real| {
            let bits = self.format.encode(value);
            match self.format.ieee() {
                _ if self.format.decode(&bits).as_ref() != Some(value) => self.never(),
                // The same gates as unpack the number.
                Some(ieee) if value.is_zero() => {
                    let counted = if ieee.flushes() { 0 } else { ieee.fraction_bits() as usize };
                    self.wires.field(ieee.fraction_bits(), ieee.exponent_bits() as usize).is_zero()
                        & self.wires.field(0, counted).is_zero()
                }
                Some(_) => has_bits(&self.wires, &bits, width - 1),
                None => has_bits(&self.wires.field(-wires.fraction, width), &bits, width),
            }
        };
        let flag = if self.format.ieee().is_some() || size.is_zero() { is(size) } else { is(size) | is(&-size) };
        if size.is_zero() { flag.named(format!("{}_is_zero", self.name)) } else { flag }
    }

    /// A floating format must hold the limit.
    pub fn is_at_least(&self, least: &Real) -> Signal {
        match self.format.ieee() {
            Some(ieee) => self.wires.field(0, self.format.width() - 1).is_at_least(&Real::new(ieee.encode(least), 0)),
            None => self.wires.abs().is_at_least(least),
        }
    }

    /// The size over 2^`power`, or some number that agrees with it in its units bit and in being whole.
    fn in_units(&self, power: i32) -> Signal {
        let Some(ieee) = self.format.ieee() else { return self.wires.abs() >> power };
        let bits = ieee.fraction_bits();
        let (field, significand) = FloatInput(ieee).fields(self.name, &self.wires);
        let places = self.wires.circuit().constant(ieee.bias() + bits + power + 1) - field;
        let places = places.saturate(Fixed::holding(&Interval::new(0, bits + 2), 0));
        (significand << (bits + 1)).shift_right_by(&places, 1)
    }

    pub fn is_multiple(&self, power: i32) -> Signal {
        let units = self.in_units(power);
        let below = units.format().fraction.max(1);
        (units.field(-below, below as usize).is_zero() & !self.is_not_finite()).named(format!("{}_is_whole", self.name))
    }

    pub fn digit(&self, power: i32) -> Signal {
        (self.in_units(power).bit(0) & !self.is_not_finite()).named(format!("{}_is_odd", self.name))
    }
}
