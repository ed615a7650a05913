//! x / C modulo a power of two: modular reduction in units of C, where taking a multiple away is dropping bits.
//!
//! The terms 2^i / C are all windows on the bits of 1/C. For a fixed-point x they are constants. For a floating one,
//! the exponent picks the window and the significand multiplies it (Payne and Hanek, 1983).

use super::raising::Raising;
use crate::{dsl::Compressor, methods::prelude::*, number::Binary};

#[derive(Debug)]
pub(crate) struct Phase {
    source: Source,
    /// The result is modulo 2^span.
    span: i32,
    fraction: i32,
}

#[derive(Debug)]
enum Source {
    Tables(ConstantProduct),
    /// The term of each bit from the top, added as the bits arrive.
    Serial(Fixed, Vec<Real>),
    Float(Window),
}

#[derive(Debug)]
struct Window {
    raising: Raising,
    reciprocal: Real,
    multiplier: Multiplier,
}

/// A phase, the places by which a tiny input was scaled up to get it, and whether the input was not finite.
pub(crate) struct Reduced<Value, Places, Flag> {
    pub phase: Value,
    pub raised: Places,
    pub invalid: Flag,
}

/// The low bits of the exponent shift a window; the others pick it from a table.
const SHIFT_BITS: i32 = 5;

impl Phase {
    /// `reciprocal` gives 1/C to a number of significant bits. A floating input whose phase would be far below
    /// 2^-`tiny_bits` is scaled up to just under that, and keeps its relative accuracy.
    pub fn new(
        format: Format,
        serial: bool,
        reciprocal: impl Fn(i32) -> Real,
        span: i32,
        fraction: i32,
        tiny_bits: i32,
        hard: bool,
    ) -> Phase {
        let size = reciprocal(8).top();
        let bits = (format.range().magnitude().top() + 1 + size + fraction).max(0) + GUARD_BITS;
        let source = match format.binary() {
            Binary::Fixed(input) if serial && reciprocal(bits).exact_log2().is_none() => {
                let reciprocal = reciprocal(bits);
                let term =
                    |exponent: i32| (&reciprocal << exponent).negated_if(input.signed && exponent == input.top());
                Source::Serial(
                    input,
                    (-input.fraction..input.span())
                        .rev()
                        .map(|exponent| term(exponent).round(fraction).modulo(span))
                        .collect(),
                )
            }
            Binary::Fixed(input) => Source::Tables(
                ConstantProduct::new(&input.range(), input.fraction, reciprocal, fraction)
                    .modulo(span)
                    .in_multiplier(hard),
            ),
            Binary::Ieee(ieee) => {
                let raising = Raising::new(ieee, &reciprocal, tiny_bits);
                let multiplier = Multiplier::new(raising.input.significand(), fraction, hard).modulo(span);
                Source::Float(Window { raising, reciprocal: reciprocal(bits), multiplier })
            }
        };
        Phase { source, span, fraction }
    }

    /// Sums a floating input's terms in 3:2 compressors.
    pub fn in_compressor(mut self, compressor: Compressor, booth: bool) -> Phase {
        if let Source::Float(window) = &mut self.source {
            window.multiplier = window.multiplier.clone().in_compressor(compressor, booth);
        }
        self
    }

    pub fn summary(&self) -> &'static str {
        match self.source {
            Source::Tables(_) => "x times 1/C from tables",
            Source::Serial(..) => "x times 1/C, a bit a step",
            Source::Float(_) => "the significand times a window on the bits of 1/C",
        }
    }

    /// Bits after the point in the phase.
    pub fn fraction(&self) -> i32 {
        if let Source::Tables(product) = &self.source { product.fraction() } else { self.fraction }
    }

    /// Against the exact phase of the input as it was scaled.
    pub fn error(&self) -> Real {
        match &self.source {
            Source::Tables(product) => product.error(),
            Source::Serial(_, terms) => Real::new(terms.len(), self.fraction + 1),
            // A bit from the window's end, times a significand below 2, and one from negating by complement.
            Source::Float(window) => window.multiplier.error() + Real::new(2, self.fraction),
        }
    }

    /// The exact phase of a scaled-up input is below this, and at least half of it.
    pub fn raised_to(&self) -> Option<Real> {
        let Source::Float(window) = &self.source else { return None };
        window.raising.raised_to.clone()
    }

    /// That phase as an angle in radians, or 0.
    pub fn raised_angle(&self) -> Real {
        self.raised_to().unwrap_or_default() * AngleUnit::Radians.turn(64)
    }

    pub fn model(&self, wires: &Real) -> Reduced<Real, i32, bool> {
        let plain = |phase: Real| Reduced { phase: phase.modulo(self.span), raised: 0, invalid: false };
        match &self.source {
            Source::Tables(product) => plain(product.model(wires)),
            Source::Serial(input, terms) => {
                let bit = |place: i32| (wires >> (input.span() - 1 - place)).modulo(1).floor(0);
                plain((0..).zip(terms).map(|(place, term)| bit(place) * term).sum())
            }
            Source::Float(Window { raising, reciprocal, multiplier }) => {
                let ((significand, exponent), raised, invalid) = raising.model(wires);
                let size = multiplier.model(&(reciprocal << exponent).floor(self.fraction + 1), &significand.abs());
                let phase = size.complement_if(significand.sign(), self.fraction);
                Reduced { raised, invalid, ..plain(phase) }
            }
        }
    }

    /// The phase may have further bits above its span.
    pub fn circuit(&self, name: &str, wires: &Signal) -> Reduced<Signal, Signal, Signal> {
        let _part = wires.part(Part::Reduction);
        let circuit = wires.circuit();
        let plain = |phase: Signal| Reduced {
            phase: phase.named(name),
            raised: circuit.constant(0),
            invalid: circuit.constant(0),
        };
        let format = Fixed::unsigned((self.span + self.fraction) as usize, self.fraction);
        match &self.source {
            Source::Tables(product) => plain(product.circuit(wires).total(name)),
            Source::Serial(input, terms) => {
                let [phase] =
                    circuit.each_bit(name, (wires, *input), [(name, circuit.constant(0))], |step, bit, [sum]| {
                        [(sum
                            + step
                                .lookup(bit, |k| vec![Real::ZERO, terms[k as usize].clone()])
                                .noted("this bit's weight over C"))
                        .wrap(format)]
                    });
                plain(phase)
            }
            Source::Float(window) => {
                let (x, raised, invalid) = window.raising.circuit(wires);
                let size =
                    window.multiplier.circuit(&format!("{name}_size"), &self.window(window, &x.exponent), &x.magnitude);
                Reduced { raised, invalid, ..plain(size.complement_if(&x.negative, self.fraction)) }
            }
        }
    }

    /// 2^exponent / C, without the bits that the significand could only turn into multiples of the span.
    fn window(&self, window: &Window, index: &Signal) -> Signal {
        let (longest, fraction) = ((1 << SHIFT_BITS) - 1, self.fraction + 1);
        let top = self.span + window.raising.input.significand().fraction;
        let wide = |row: i32| {
            (&window.reciprocal << (window.raising.least_exponent + (row << SHIFT_BITS) + longest))
                .floor(fraction)
                .modulo(top + longest)
        };
        let rows: Vec<Real> = (0..=index.range().high.to_i32() >> SHIFT_BITS).map(wide).collect();
        let wide = (index >> SHIFT_BITS).floor(0).lookup(&rows).named("wide_window").noted("bits of 1/C");
        wide.shift_right_by(&index.complement(0).field(0, SHIFT_BITS as usize), 1)
            .wrap(Fixed::unsigned((top + fraction) as usize, fraction))
            .named("window")
    }
}
