//! Fixed-point signals, and the operations on them that are only wiring.

use super::{
    Circuit,
    graph::{Bit, Bits, Label, sources},
};
use crate::number::{Fixed, Interval, Real, scaling_operators};

/// A fixed-point value in a circuit, as wide as its range needs. `<<` and `>>` move the binary point and lose nothing.
/// A flag is a signal that is 0 or 1.
#[derive(Clone, Debug)]
pub struct Signal {
    pub(super) circuit: Circuit,
    bits: Bits,
    fraction: i32,
    range: Interval,
}

impl Signal {
    /// The binary point of the constant zero.
    pub(super) const COARSEST: i32 = -(1 << 16);

    /// `bits` must reach as high as the range needs; any above that are dropped.
    pub(crate) fn new(circuit: &Circuit, mut bits: Bits, fraction: i32, range: Interval) -> Signal {
        let width = Fixed::holding(&range, fraction).width;
        debug_assert!(bits.len() >= width);
        bits.truncate(width);
        Signal { circuit: circuit.clone(), bits, fraction, range }
    }

    /// A signal with the given range, whose bits `build` makes once it is told how many are needed.
    pub(super) fn derive(&self, fraction: i32, range: Interval, build: impl FnOnce(usize) -> Bits) -> Signal {
        if range.low == range.high {
            return self.circuit.constant(range.low);
        }
        let bits = build(Fixed::holding(&range, fraction).width);
        Signal::new(&self.circuit, bits, fraction, range)
    }

    /// The circuit that the signal is part of.
    pub fn circuit(&self) -> &Circuit {
        &self.circuit
    }

    /// The values that the signal can take.
    pub fn range(&self) -> &Interval {
        &self.range
    }

    /// The narrowest format that holds the signal.
    pub fn format(&self) -> Fixed {
        let fraction = if self.as_constant().is_some_and(Real::is_zero) { 0 } else { self.fraction };
        Fixed { signed: self.range.low.is_negative(), width: self.bits.len(), fraction }
    }

    pub(crate) fn fraction(&self) -> i32 {
        self.fraction
    }

    pub(crate) fn as_constant(&self) -> Option<&Real> {
        (self.range.low == self.range.high).then_some(&self.range.low)
    }

    pub(crate) fn wires(&self) -> Bits {
        self.bits.clone()
    }

    pub(super) fn top_bit(&self) -> Bit {
        self.bits.last().copied().unwrap_or(Bit::ZERO)
    }

    pub(super) fn sign(&self) -> Bit {
        if self.range.low.is_negative() { self.top_bit() } else { Bit::ZERO }
    }

    /// `width` bits from the weight 2^-`fraction` up, extended at both ends as needed.
    pub(super) fn columns(&self, fraction: i32, width: usize) -> Bits {
        let (first, sign) = (self.fraction - fraction, self.sign());
        let bit = |at: i32| usize::try_from(at).map_or(Bit::ZERO, |at| self.bits.get(at).copied().unwrap_or(sign));
        (first..first + width as i32).map(bit).collect()
    }

    pub(super) fn as_flag(&self) -> Bit {
        assert!(self.fraction <= 0 && Interval::new(0, 1).contains(&self.range), "a flag must be 0 or 1");
        self.columns(0, 1)[0]
    }

    /// Adders on the longest path from an input.
    pub(super) fn depth(&self) -> u32 {
        let graph = self.circuit.graph();
        sources(&self.bits).map(|(node, _)| graph.nodes[node].depth).max().unwrap_or(0)
    }

    /// Names the logic that makes this signal, unless it has a name already.
    pub fn named(&self, name: impl AsRef<str>) -> Signal {
        let mut graph = self.circuit.graph();
        for (position, (node, index)) in self.bits.iter().enumerate().filter_map(|(at, bit)| Some((at, bit.source()?)))
        {
            let label = &mut graph.nodes[node].label;
            if label.name.is_none() {
                // The logic behind an inverted flag has the opposite meaning.
                let is_opposite = self.bits.len() == 1 && self.bits[0].is_inverted();
                label.name = Some(format!("{}{}", if is_opposite { "not_" } else { "" }, name.as_ref()));
                label.offset = position.saturating_sub(index);
                // The logic may have further bits below this signal's.
                let (format, below) = (self.format(), index.saturating_sub(position));
                label.format =
                    Some(Fixed { width: format.width + below, fraction: self.fraction + below as i32, ..format });
            }
        }
        self.clone()
    }

    /// Puts a comment on the last piece of logic that makes this signal.
    pub fn noted(&self, note: impl Into<String>) -> Signal {
        self.relabelled(|label| _ = label.note.get_or_insert_with(|| note.into()))
    }

    /// Says what the last piece of logic is to its reader, whose name it borrows.
    pub(crate) fn with_role(&self, role: &'static str) -> Signal {
        self.relabelled(|label| label.role = role)
    }

    fn relabelled(&self, change: impl FnOnce(&mut Label)) -> Signal {
        if let Some((node, _)) = sources(&self.bits).max() {
            change(&mut self.circuit.graph().nodes[node].label);
        }
        self.clone()
    }

    fn scaled(&self, places: i32) -> Signal {
        Signal::new(&self.circuit, self.bits.clone(), self.fraction - places, &self.range << places)
    }

    pub(super) fn rewired(&self, fraction: i32, range: Interval) -> Signal {
        self.derive(fraction, range, |width| self.columns(fraction, width))
    }

    /// Rounded down to `fraction` bits after the point.
    pub fn floor(&self, fraction: i32) -> Signal {
        self.rewired(fraction.min(self.fraction), self.range.map(|end| end.floor(fraction)))
    }

    /// Rounded down and wrapped into a format.
    pub fn wrap(&self, format: Fixed) -> Signal {
        let value = self.floor(format.fraction);
        if let Some(constant) = value.as_constant() {
            return self.circuit.constant(format.wrap(constant));
        }
        if format.range().contains(&value.range) {
            return value;
        }
        value.rewired(value.fraction, format.range().on_grid(value.fraction))
    }

    /// The same value on all the wires of a format that holds it, as if it came from a port.
    pub(crate) fn widened(&self, format: Fixed) -> Signal {
        Signal::new(&self.circuit, self.columns(format.fraction, format.width), format.fraction, format.range())
    }

    /// The part after the point, from 0 to under 1.
    pub fn after_point(&self) -> Signal {
        let fraction = self.format().fraction.max(1);
        self.wrap(Fixed::unsigned(fraction as usize, fraction))
    }

    /// Where the value lies in its segment of length 2^`width`, from -1 to under 1.
    pub(crate) fn place_in_segment(&self, width: i32) -> Signal {
        // Taking 1 away only inverts the top bit.
        (!self.bit(width - 1)).wrap(Fixed::signed(1, 0)).join(&(self >> (width - 1)).after_point())
    }

    /// What rounding down to `fraction` bits after the point takes away.
    pub(crate) fn below(&self, fraction: i32) -> Signal {
        self.field(-self.fraction, (self.fraction - fraction).max(0) as usize) >> self.fraction
    }

    /// The `count` bits from the weight 2^`lowest` up, as an unsigned whole number.
    pub fn field(&self, lowest: i32, count: usize) -> Signal {
        if count == 0 { self.circuit.constant(0) } else { (self >> lowest).wrap(Fixed::unsigned(count, 0)) }
    }

    /// The flag of weight 2^`weight`.
    pub fn bit(&self, weight: i32) -> Signal {
        self.circuit.flag(self.columns(-weight, 1)[0])
    }

    /// A flag: the value is below zero.
    pub fn is_negative(&self) -> Signal {
        self.circuit.flag(self.sign())
    }

    /// `-self - 2^-fraction` after rounding down to `fraction`: every bit inverted.
    pub fn complement(&self, fraction: i32) -> Signal {
        let range = self.range.map(|end| end.floor(fraction) + Real::pow2(-fraction)).negated();
        self.derive(fraction, range, |width| super::graph::inverted(&self.columns(fraction, width)))
    }

    /// The value with its sign bit inverted, which makes it unsigned, and the constant that this adds.
    pub(crate) fn raised(&self) -> (Signal, Real) {
        let Fixed { signed: true, fraction, .. } = self.format() else { return (self.clone(), Real::ZERO) };
        let (rise, mut bits) = (Real::pow2(self.format().top()), self.bits.clone());
        bits.pop();
        bits.push(!self.sign());
        (self.derive(fraction, self.range.map(|end| end + &rise), |_| bits), rise)
    }

    /// `self + low`, where `low` is not negative and lies wholly below this signal's last bit.
    pub fn join(&self, low: &Signal) -> Signal {
        if self.as_constant().is_some_and(Real::is_zero) {
            return low.clone();
        }
        let fits = !low.range.low.is_negative() && low.range.high < Real::pow2(-self.fraction);
        assert!(fits, "a {} does not fit below a {}", low.format(), self.format());
        let fraction = low.fraction.max(self.fraction);
        self.derive(fraction, &self.range + &low.range, |width| {
            let mut bits = self.columns(fraction, width);
            let below = ((fraction - self.fraction) as usize).min(width);
            bits[..below].copy_from_slice(&low.columns(fraction, below));
            bits
        })
    }
}

scaling_operators!(Signal);
