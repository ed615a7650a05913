//! Division, multiplication and the square root as IEEE 754 defines them, with their exceptions.

use super::{Ieee, Real, Round};
use dashu_base::{SquareRoot, UnsignedAbs};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Operation {
    Divide,
    Multiply,
    SquareRoot,
}

/// The weights of the exceptions on the port `flags`, as in RISC-V's `fflags`.
pub(crate) mod exception {
    pub const INVALID: i32 = 16;
    pub const DIVIDE_BY_ZERO: i32 = 8;
    pub const OVERFLOW: i32 = 4;
    pub const UNDERFLOW: i32 = 2;
    pub const INEXACT: i32 = 1;

    pub fn names(raised: i32) -> String {
        let all = [
            (INVALID, "invalid"),
            (DIVIDE_BY_ZERO, "divide by zero"),
            (OVERFLOW, "overflow"),
            (UNDERFLOW, "underflow"),
            (INEXACT, "inexact"),
        ];
        let names: Vec<&str> =
            all.into_iter().filter(|(weight, _)| raised & weight != 0).map(|(_, name)| name).collect();
        if names.is_empty() { "no exception".to_owned() } else { names.join(", ") }
    }
}
use exception::*;

pub(crate) struct Answer {
    /// The result's pattern, as a number.
    pub wires: Real,
    pub exceptions: i32,
    /// The exact result, jammed far below the last bit; `None` where an operand or the result is not finite.
    pub exact: Option<Real>,
}

/// The bits beyond a format's that `Answer::exact` has.
const GUARD_BITS: i32 = 32;

impl Operation {
    /// Of sizes other than zero.
    fn jammed(self, a: &Real, b: &Real, bits: i32) -> Real {
        match self {
            Operation::Multiply => a * b,
            Operation::Divide => {
                let fraction = bits + b.top() - a.top();
                let quotient = a.div_floor(b, fraction);
                quotient.jammed(fraction, !(&quotient * b).equals(a))
            }
            Operation::SquareRoot => {
                let fraction = bits - a.top() / 2;
                let root = Real::new(a.code(2 * fraction).unsigned_abs().sqrt(), fraction);
                root.jammed(fraction, !root.square().equals(a))
            }
        }
    }

    /// For operands as on the wires. A square root ignores the second.
    pub fn apply(self, format: Ieee, [a, b]: [&Real; 2], mode: Round) -> Answer {
        let (sign, is_root) = (format.sign_place() as i32, self == Operation::SquareRoot);
        let operands = [a, if is_root { a } else { b }];
        let negative = a.bit(sign).holds() != (!is_root && b.bit(sign).holds());
        let nan = |is_invalid: bool| Answer {
            wires: Real::new(format.quiet_nan(), 0),
            exceptions: INVALID * i32::from(is_invalid),
            exact: None,
        };
        if operands.iter().any(|it| format.is_nan_on(it)) {
            return nan(operands.iter().any(|it| format.is_nan_on(it) && !it.bit(format.fraction_bits() - 1).holds()));
        }
        let [a, b] = operands.map(|it| format.value_on(it).abs());
        let [a_is_infinite, b_is_infinite] = operands.map(|it| format.is_not_finite_on(it));
        let (is_infinite, is_zero) = match self {
            Operation::Divide => (a_is_infinite || b.is_zero(), a.is_zero() || b_is_infinite),
            _ => (a_is_infinite || b_is_infinite, a.is_zero() || b.is_zero()),
        };
        let signed = |size: Real| size + (Real::from(i32::from(negative)) << sign);
        match () {
            () if is_infinite && is_zero || is_root && negative && !is_zero => nan(true),
            () if is_infinite => Answer {
                wires: signed(Real::new(format.infinity(), 0)),
                exceptions: DIVIDE_BY_ZERO * i32::from(!a_is_infinite && !b_is_infinite),
                exact: None,
            },
            () if is_zero => {
                Answer { wires: signed(Real::ZERO), exceptions: 0, exact: (!b_is_infinite).then_some(Real::ZERO) }
            }
            () => {
                let exact = self.jammed(&a, &b, format.fraction_bits() + GUARD_BITS).negated_if(negative);
                let wires = format.rounded_wires(&exact, mode);
                // Overflow and tininess are both judged after rounding, as if the exponent had no limits.
                let unlimited = mode.apply(&exact, format.fraction_bits() + 1 - exact.top());
                let overflows = unlimited.top() > format.max_exponent() + 1;
                let is_tiny = unlimited.top() <= format.min_exponent() || format.is_flushed(&exact);
                let is_inexact = overflows || !format.value_on(&wires).equals(&exact).holds();
                let raised = [(overflows, OVERFLOW), (is_tiny && is_inexact, UNDERFLOW), (is_inexact, INEXACT)];
                let exceptions = raised.iter().map(|&(holds, weight)| weight * i32::from(holds)).sum();
                Answer { wires, exceptions, exact: Some(exact) }
            }
        }
    }
}
