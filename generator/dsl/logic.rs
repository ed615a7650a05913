//! Multiplexers, flags, shifters and saturation.

use super::{
    Signal,
    graph::{Bit, Bits, Gate},
};
use crate::number::{Fixed, Interval, Real, binary_operator};

impl Signal {
    /// This signal as the bits of an index into `count` things, and the indices that it can take.
    pub(super) fn as_index(&self, count: usize) -> (Bits, std::ops::RangeInclusive<usize>) {
        let Interval { low, high } = self.range();
        let whole = self.fraction() <= 0 && !low.is_negative();
        assert!(whole && *high < Real::new(count, 0), "a {} cannot index {count} entries", self.format());
        let width = Fixed::holding(self.range(), 0).width;
        (self.columns(0, width), low.to_i32() as usize..=high.to_i32() as usize)
    }

    /// The option that this whole number indexes.
    pub fn choose(&self, options: &[Signal]) -> Signal {
        let (index, reached) = self.as_index(options.len());
        let used = &options[reached.clone()];
        if let Some(constants) = options.iter().map(|option| option.as_constant().cloned()).collect::<Option<Vec<_>>>()
        {
            return self.lookup(&constants);
        }
        let fraction = used.iter().map(Signal::fraction).max().expect("an option");
        let range = used.iter().fold(used[0].range().clone(), |hull, option| hull.hull(option.range()));
        self.derive(fraction, range, |width| {
            let option = |at: usize| options[at.clamp(*reached.start(), *reached.end())].columns(fraction, width);
            let options: Vec<Bits> = (0..1 << index.len()).map(option).collect();
            self.circuit.graph().select(&index, &options, "choice")
        })
    }

    /// `if_set` where this flag is 1, otherwise `if_clear`.
    pub fn select(&self, if_set: &Signal, if_clear: &Signal) -> Signal {
        self.choose(&[if_clear.clone(), if_set.clone()])
    }

    /// The value with only those of its bits that are set in `mask`, which must be negative or wide enough.
    pub(super) fn masked(&self, mask: &Signal, range: Interval) -> Signal {
        self.derive(self.fraction(), range, |width| {
            let operands = [self, mask].map(|operand| operand.columns(self.fraction(), width));
            self.circuit.graph().gate(Gate::And, &operands, "cut")
        })
    }

    fn gated(&self, gate: Gate, flag: Bit, fraction: i32, range: Interval, role: &'static str) -> Signal {
        self.derive(fraction, range, |width| {
            self.circuit.graph().gate(gate, &[self.columns(fraction, width), vec![flag; width]], role)
        })
    }

    /// Rounded down to `fraction`, and complemented where the flag is 1: a negation that is 2^-`fraction` low.
    pub fn complement_if(&self, flag: &Signal, fraction: i32) -> Signal {
        match flag.as_flag() {
            Bit::ZERO => self.floor(fraction),
            Bit::ONE => self.complement(fraction),
            flag => {
                let range = self.floor(fraction).range().hull(self.complement(fraction).range());
                self.gated(Gate::Xor, flag, fraction, range, "flipped")
            }
        }
    }

    /// Both rounded down to `fraction`, and this one with its bits inverted where the other's are 1.
    pub(crate) fn flipped_by(&self, other: &Signal, fraction: i32) -> Signal {
        if let Some(constant) = other.as_constant().filter(|it| it.is_zero() || **it == -Real::pow2(-fraction)) {
            return if constant.is_zero() { self.floor(fraction) } else { self.complement(fraction) };
        }
        let format = Fixed::holding(&self.range().hull(other.range()).map(|end| end.floor(fraction)), fraction);
        self.derive(fraction, format.range(), |width| {
            let operands = [self, other].map(|operand| operand.columns(fraction, width));
            self.circuit.graph().gate(Gate::Xor, &operands, "flipped")
        })
    }

    /// Whichever of these is not zero. At most one may be.
    pub(crate) fn one_of(options: &[Signal]) -> Signal {
        let merged = |a: Signal, b: &Signal| {
            let fraction = a.fraction().max(b.fraction());
            a.derive(fraction, a.range().hull(b.range()), |width| {
                a.circuit.graph().gate(Gate::Or, &[&a, b].map(|option| option.columns(fraction, width)), "either")
            })
        };
        options[1..].iter().fold(options[0].clone(), merged)
    }

    /// The absolute value without an adder: within 2^-`fraction` of it.
    pub fn complemented_abs(&self, fraction: i32) -> Signal {
        let size = self.complement_if(&self.is_negative(), fraction);
        size.within(&Interval::new(0, size.range().high.clone().max(Real::ZERO)))
    }

    /// The value, complemented unless it is negative.
    pub(crate) fn below_zero(&self, fraction: i32) -> Signal {
        let reflected = self.complement_if(&!self.is_negative(), fraction);
        reflected.within(&Interval::new(reflected.range().low.clone(), -Real::pow2(-fraction)))
    }

    /// The value, or 0 if it is negative.
    pub fn at_least_zero(&self) -> Signal {
        self.keep_if(&!self.is_negative()).within(&self.range().map(|end| end.clone().max(Real::ZERO)))
    }

    /// The value where the flag is 1, otherwise 0.
    pub fn keep_if(&self, flag: &Signal) -> Signal {
        match flag.as_flag() {
            Bit::ZERO => self.circuit.constant(0),
            Bit::ONE => self.clone(),
            flag => self.gated(Gate::And, flag, self.fraction(), self.range().hull(&Interval::new(0, 0)), "kept"),
        }
    }

    /// A flag: the value is zero.
    pub fn is_zero(&self) -> Signal {
        let any = self.circuit.graph().any(&self.columns(self.fraction(), self.format().width));
        self.circuit.flag(!any)
    }

    /// A flag: an odd number of these flags is 1. It is one gate, so they must be few.
    pub(crate) fn parity(flags: &[Signal]) -> Signal {
        let (circuit, bits) = (&flags[0].circuit, flags.iter().map(|flag| vec![flag.as_flag()]));
        let parity = circuit.graph().gate(Gate::Xor, &bits.collect::<Vec<_>>(), "parity")[0];
        circuit.flag(parity)
    }

    /// The bits from the weight 2^`top` up, below the sign.
    fn bits_from(&self, top: i32) -> Bits {
        self.columns(-top, (self.format().top() - top).max(0) as usize)
    }

    /// A flag: the value is 2^`top` or more.
    pub(crate) fn reaches(&self, top: i32) -> Signal {
        if self.range().high < Real::pow2(top) {
            return self.circuit.constant(0);
        }
        let any = self.circuit.graph().any(&self.bits_from(top));
        self.circuit.flag(any) & !self.is_negative()
    }

    /// A flag: the value is not below a constant. Bits below the constant's last 1 are not read.
    pub(crate) fn is_at_least(&self, limit: &Real) -> Signal {
        match (limit.exact_log2().filter(|_| !limit.is_negative()), limit.fraction()) {
            _ if *limit <= self.range().low || *limit > self.range().high => {
                self.circuit.constant(i32::from(*limit <= self.range().low))
            }
            (Some(top), _) => self.reaches(top),
            (_, Some(fraction)) => !(self.floor(fraction) - self.circuit.constant(limit.clone())).is_negative(),
            (_, None) => !self.is_negative(),
        }
    }

    /// A flag: the value is below -2^`top`.
    pub(crate) fn falls_below(&self, top: i32) -> Signal {
        self.complement(self.fraction().max(-top)).reaches(top)
    }

    /// A flag: the value lies in [-2^`top`, 2^`top`).
    pub(crate) fn fits(&self, top: i32) -> Signal {
        let bits = self.bits_from(top);
        if bits.is_empty() {
            return self.circuit.constant(1);
        }
        let mut graph = self.circuit.graph();
        let differences = graph.gate(Gate::Xor, &[vec![self.sign(); bits.len()], bits], "significant");
        let any = graph.any(&differences);
        drop(graph);
        self.circuit.flag(!any)
    }

    /// Flags: the value is below the format's range, and above it.
    fn beyond(&self, format: Fixed) -> (Signal, Signal) {
        (if format.signed { self.falls_below(format.top()) } else { self.is_negative() }, self.reaches(format.top()))
    }

    /// A flag: [`saturate`](Self::saturate) has to hold the value at a limit.
    pub fn overflows(&self, format: Fixed) -> Signal {
        let (under, over) = self.floor(format.fraction).beyond(format);
        over | under
    }

    /// Rounded down to the format's last bit, and held at its limits.
    pub fn saturate(&self, format: Fixed) -> Signal {
        let value = self.floor(format.fraction);
        let limits = format.range();
        let (under, over) = value.beyond(format);
        let [lowest, highest] = [&limits.low, &limits.high].map(|limit| self.circuit.constant(limit.clone()));
        if limits.high < value.range().low || value.range().high < limits.low {
            return if value.range().high < limits.low { lowest } else { highest };
        }
        let inside = {
            let _neither = ((!&under).assumed(), (!&over).assumed());
            value.within(&limits)
        };
        if over.as_constant().is_some_and(Real::is_zero) {
            return under.select(&lowest, &inside);
        }
        if under.as_constant().is_some_and(Real::is_zero) {
            return over.select(&highest, &inside);
        }
        (over | under).select(&value.is_negative().select(&lowest, &highest), &inside)
    }

    /// Divided by 2^(`amount` · `stride`), exactly: a barrel shifter. `amount` is an unsigned whole number.
    pub fn shift_right_by(&self, amount: &Signal, stride: i32) -> Signal {
        let places = Vec::from_iter(0..amount.format().top().max(0));
        places.chunks(1 + usize::from(self.circuit.has_wide_multiplexers())).rev().fold(
            self.clone(),
            |value, places| {
                let shifted = |count: i32| &value >> ((count * stride) << places[0]);
                match places {
                    [_, _] => amount.field(places[0], 2).choose(&[0, 1, 2, 3].map(shifted)),
                    _ => amount.bit(places[0]).select(&shifted(1), &value),
                }
                .with_role("shifted")
            },
        )
    }

    fn flag_gate(&self, other: &Signal, gate: Gate) -> Signal {
        let bit = self.circuit.graph().gate(gate, &[vec![self.as_flag()], vec![other.as_flag()]], "flag")[0];
        self.circuit.flag(bit)
    }
}

binary_operator!(Signal, BitAnd, bitand, |a, b| a.flag_gate(b, Gate::And));
binary_operator!(Signal, BitOr, bitor, |a, b| a.flag_gate(b, Gate::Or));
binary_operator!(Signal, BitXor, bitxor, |a, b| a.flag_gate(b, Gate::Xor));

impl std::ops::Not for &Signal {
    type Output = Signal;
    fn not(self) -> Signal {
        self.circuit.flag(!self.as_flag())
    }
}

impl std::ops::Not for Signal {
    type Output = Signal;
    fn not(self) -> Signal {
        !&self
    }
}
