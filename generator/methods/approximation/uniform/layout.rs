//! From a distance t to the argument of a curve: evenly, or with a piece for each octave, which follows a function to
//! its singularity or far out to where it flattens.

use super::reduced_argument::ReducedArgument;
use crate::methods::prelude::*;

enum Kind {
    /// t covers 2^`span` from `start`, in 2^`piece_bits` pieces.
    Even { start: Real, span: i32, piece_bits: i32 },
    /// From the top octave down to that of 2^`low`, and then all that is below.
    Octaves { low: i32, normaliser: Normaliser },
}

pub(crate) struct Layout {
    /// t is held inside this format.
    held: Fixed,
    pub range: Interval,
    kind: Kind,
}

impl Layout {
    /// What is left of t's range when it is held below 2^`reach`.
    pub fn held(reduced: &ReducedArgument, reach: i32) -> Option<(Fixed, Interval)> {
        let whole = Fixed::holding(&reduced.range, reduced.fraction);
        let width =
            Some(whole.width as i32 - (whole.top() - reach).max(0)).filter(|&width| width > i32::from(whole.signed))?;
        let held = Fixed { width: width as usize, ..whole };
        Some((held, reduced.range.map(|end| held.range().clamp(end))))
    }

    /// `saturates` says whether the function is flat at some t; it then gets eight pieces, so that some can be.
    pub fn even(reduced: &ReducedArgument, reach: i32, saturates: impl Fn(&Real) -> bool) -> Option<Layout> {
        let (held, range) = Layout::held(reduced, reach)?;
        let span = range.high.exact_log2().filter(|_| !held.signed).unwrap_or(held.span());
        let start = held.range().low;
        let piece_bits = if [1, 7].iter().any(|&at| saturates(&(&start + Real::new(at, 3 - span)))) { 3 } else { 0 };
        Some(Layout { held, range, kind: Kind::Even { start, span, piece_bits } })
    }

    pub fn octaves(reduced: &ReducedArgument, reach: i32, low: i32) -> Option<Layout> {
        let (held, range) = Layout::held(reduced, reach).filter(|(held, _)| low < held.top() && !held.signed)?;
        let normaliser = Normaliser::new(held.top(), Normaliser::levels_for(held.top(), &Real::pow2(low)));
        Some(Layout { held, range, kind: Kind::Octaves { low, normaliser } })
    }

    pub fn summary(&self) -> String {
        match self.kind {
            Kind::Even { .. } => String::new(),
            Kind::Octaves { low, .. } => format!("{} octaves, ", self.held.top() - low),
        }
    }

    /// Bits after the point in the argument.
    pub fn grid(&self) -> i32 {
        match self.kind {
            Kind::Even { span, piece_bits, .. } => self.held.fraction + span - piece_bits,
            Kind::Octaves { .. } => self.held.width as i32 - 1,
        }
    }

    /// A piece in which t has only one value is given no length.
    pub fn pieces(&self, reduced: &ReducedArgument) -> Vec<[Real; 2]> {
        let piece = |start: Real, length: Real| {
            reduced.piece(&start, &if start == self.range.high { Real::ZERO } else { length })
        };
        match &self.kind {
            Kind::Even { start, span, piece_bits } => {
                let starts = (0..=1 << piece_bits).map(|at| start + Real::new(at, piece_bits - span));
                let reached = starts.filter(|start| *start <= self.range.high);
                reached.map(|start| piece(start, Real::pow2(span - piece_bits))).collect()
            }
            Kind::Octaves { low, .. } => {
                let last = match low + self.held.fraction {
                    ..=0 => reduced.piece(&reduced.least(), &Real::ZERO),
                    _ => piece(Real::ZERO, Real::pow2(*low)),
                };
                let octaves = (*low..self.held.top()).rev().map(|octave| piece(Real::pow2(octave), Real::pow2(octave)));
                octaves.chain([last]).collect()
            }
        }
    }

    pub fn model(&self, t: &Real) -> Real {
        let t = self.range.clamp(t);
        match &self.kind {
            Kind::Even { start, span, piece_bits } => (t - start) >> (span - piece_bits),
            Kind::Octaves { low, .. } if t.top() <= *low => Real::from(self.held.top() - low) + (t >> *low),
            Kind::Octaves { .. } => Real::from(self.held.top() - t.top() - 1) + (&t >> (t.top() - 1)),
        }
    }

    /// The bits after the point in t that give an even layout's argument `bits` of its own.
    pub fn fraction_for(&self, bits: i32) -> i32 {
        (self.held.fraction - self.grid() + bits).clamp(1 - self.held.top(), self.held.fraction)
    }

    /// t may have been cut to `fraction` bits after the point.
    pub fn circuit(&self, t: &Signal, fraction: i32) -> Signal {
        let held = Fixed { width: (self.held.span() + fraction) as usize, fraction, ..self.held };
        let (circuit, t) = (t.circuit(), t.saturate(held).named("distance_held"));
        match &self.kind {
            Kind::Even { start, span, piece_bits } => (t - circuit.constant(start.clone())) >> (span - piece_bits),
            Kind::Octaves { low, normaliser } => {
                // What is below the last octave gets a leading 1 of its own, and so becomes one more octave.
                let below = t.field(-fraction, (low + fraction).max(0) as usize) >> fraction;
                let marked = t.reaches(*low).select(&t, &(circuit.constant(Real::pow2(*low)).join(&below) >> 1));
                let ([normal], shift) = normaliser.circuit([("distance", marked.named("distance_marked"))]);
                let octave = shift.within(&Interval::new(0, self.held.top() - low));
                octave.join(&(normal >> (self.held.top() - 1)).after_point())
            }
        }
    }
}
