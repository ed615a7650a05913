//! The error of a result in ulps, enclosed in machine doubles. It serves runs over very many inputs.

use super::{Request, RequestedPort};
use crate::{
    catalogue::Role,
    math::{Bounds, Expr, Quick, Unbounded},
    number::{Binary, Real},
};

/// How an output counts its ulps. A result and the exact value are both held inside the limits.
enum Ulps {
    Fixed { per_unit: f64 },
    Wrapping { per_unit: f64, turn: f64 },
    Floating { fraction_bits: i32, binades: [i32; 2] },
}

struct Output {
    exact: Quick,
    limits: [f64; 2],
    ulps: Ulps,
}

pub(crate) struct Gauge(Vec<Output>);

/// Doubles hold every value of such a port, and resolve a small part of its ulp.
fn suits(port: &RequestedPort) -> bool {
    match port.format.binary() {
        Binary::Fixed(fixed) => port.format.bcd().is_none() && fixed.width <= 36,
        Binary::Ieee(ieee) => ieee.fraction_bits() <= 36 && ieee.max_exponent() <= 256,
    }
}

impl Gauge {
    /// `gain` is what the core leaves in its lengths. `None` if doubles do not suit the ports.
    pub fn new(request: &Request, gain: &Real) -> Option<Gauge> {
        let output = |(port, expr): (&RequestedPort, &Expr)| {
            let (limits, ulps) = match port.format.binary() {
                Binary::Fixed(fixed) => {
                    let (per_unit, turn) = (libm::ldexp(1.0, fixed.fraction), libm::ldexp(1.0, fixed.span()));
                    let limits = request.limits(port);
                    match request.wraps(port) {
                        true => ([f64::MIN, f64::MAX], Ulps::Wrapping { per_unit, turn }),
                        false => ([limits.low.to_f64(), limits.high.to_f64()], Ulps::Fixed { per_unit }),
                    }
                }
                Binary::Ieee(ieee) => {
                    let (end, binades) =
                        (ieee.value(&ieee.infinity()).to_f64(), [ieee.min_exponent(), ieee.max_exponent()]);
                    ([-end, end], Ulps::Floating { fraction_bits: ieee.fraction_bits(), binades })
                }
            };
            let expr = expr * if port.rule.role == Role::Length { gain.into() } else { Expr::from(1) };
            Output { exact: expr.quick(), limits, ulps }
        };
        let is_possible = !request.math.is_empty() && request.inputs.iter().chain(&request.outputs).all(suits);
        is_possible.then(|| Gauge(request.outputs.iter().zip(&request.math).map(output).collect()))
    }

    pub fn exact(&self, output: usize, inputs: &[Bounds]) -> Result<Bounds, Unbounded> {
        self.0[output].exact.at(inputs)
    }

    /// Encloses the error of a value that the output can hold. Across the edge of a binade it counts the smaller ulp.
    pub fn error(&self, output: usize, value: f64, exact: Bounds) -> Bounds {
        let Output { limits: [least, most], ulps, .. } = &self.0[output];
        let exact = Bounds { low: exact.low.clamp(*least, *most), high: exact.high.clamp(*least, *most) };
        let (value, per_unit) = match *ulps {
            Ulps::Fixed { per_unit } => (value.clamp(*least, *most), per_unit),
            Ulps::Wrapping { per_unit, turn } => (value + turn * libm::rint((exact.low - value) / turn), per_unit),
            Ulps::Floating { fraction_bits, binades: [lowest, highest] } => {
                let binade = libm::ilogb(exact.abs().low).clamp(lowest, highest);
                (value, libm::ldexp(1.0, fraction_bits - binade))
            }
        };
        Bounds { low: ((value - exact.high) * per_unit).next_down(), high: ((value - exact.low) * per_unit).next_up() }
    }
}
