//! The vectors whose length or angle is asked for.

use crate::methods::prelude::*;

/// The vector of a sample: its two inputs, or 1 and its only one.
pub(crate) fn vector<T: Clone>(inputs: &[T], one: impl FnOnce() -> T) -> [T; 2] {
    match inputs {
        [x, y] => [x.clone(), y.clone()],
        _ => [one(), inputs[0].clone()],
    }
}

/// The vectors that a request can be given.
pub(crate) struct Domain {
    pub ranges: [Interval; 2],
    pub fractions: [i32; 2],
    /// Both parts lie in [-2^top, 2^top).
    pub top: i32,
    pub longest: Real,
    /// In all but the zero vector, x or y is at least this large.
    pub least_part: Real,
    /// The shortest whose angle counts, the zero vector aside.
    pub shortest: Real,
    /// The zero vector must give the angle 0.
    pub includes_zero: bool,
}

impl Domain {
    pub fn of(request: &Request) -> Domain {
        let formats: Vec<Fixed> = request.inputs.iter().map(|port| port.format.wires()).collect();
        let ranges = vector(&formats.iter().map(|format| format.range()).collect::<Vec<_>>(), || Interval::new(1, 1));
        let [x, y] = vector(&formats, || Fixed::unsigned(1, 0));
        let longest = ranges[0].magnitude().hypot_up(&ranges[1].magnitude());
        let least_part = if formats.len() == 1 { Real::ONE } else { x.ulp().min(y.ulp()) };
        let shortest = least_part.clone().max(request.min_magnitude.clone().min(longest.clone()));
        let includes_zero = formats.len() == 2 && request.min_magnitude.is_zero();
        Domain {
            ranges,
            fractions: [x.fraction, y.fraction],
            top: x.top().max(y.top()),
            longest,
            least_part,
            shortest,
            includes_zero,
        }
    }

    pub fn normaliser(&self, levels: i32) -> Option<Normaliser> {
        (0..=10).contains(&levels).then(|| Normaliser::new(self.top, levels))
    }

    pub fn is_zero_model(&self, inputs: &[Real]) -> bool {
        inputs.iter().fold(Flag::from(self.includes_zero), |all, part| all & part.equals(&Real::ZERO)).holds()
    }

    pub fn is_zero(&self, x: &Signal, y: &Signal) -> Signal {
        if self.includes_zero { (x.is_zero() & y.is_zero()).named("is_zero") } else { x.circuit().constant(0) }
    }
}
