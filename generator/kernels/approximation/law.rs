//! The analytic functions that curves are made of: their values, their Taylor series, and how far those converge.

use crate::number::Real;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Law {
    Sin,
    Cos,
    /// On (0, π/2].
    Cot,
    Exp,
    Sinh,
    Cosh,
    Tanh,
    Ln,
    /// x^(1/n).
    Root(i32),
    Atan,
    Asin,
    Acos,
    Asinh,
    Acosh,
    Atanh,
    /// The D with D + D³/3 = x.
    Barker,
}

/// Far more than the 90 bits that a curve keeps.
pub(super) const BITS: i32 = 160;

/// Stands for a pole, and is beyond every format.
const HUGE: i32 = 4000;

fn over(a: &Real, b: &Real) -> Real {
    a.divide(b, BITS)
}

fn whole(count: usize) -> Real {
    Real::new(count, 0)
}

impl Law {
    /// Whether f(-x) is f(x), or else a constant less f(x); `None` if it is neither.
    pub fn is_even(self) -> Option<bool> {
        match self {
            Law::Cos | Law::Cosh => Some(true),
            Law::Sin | Law::Cot | Law::Sinh | Law::Tanh | Law::Atan | Law::Asin | Law::Acos => Some(false),
            Law::Asinh | Law::Atanh | Law::Barker => Some(false),
            Law::Root(order) => (order % 2 != 0).then_some(false),
            Law::Exp | Law::Ln | Law::Acosh => None,
        }
    }

    pub fn value(self, x: &Real) -> Real {
        let exp = |x: &Real| x.clone().clamp(Real::from(-HUGE), Real::from(HUGE)).exp(BITS);
        let cosine = || (Real::ONE - x.square()).sqrt(BITS);
        match self {
            Law::Cot | Law::Root(..0) if x.is_zero() => Real::pow2(HUGE),
            Law::Sin => x.cos_sin(None, BITS).1,
            Law::Cos => x.cos_sin(None, BITS).0,
            Law::Cot => over(&Law::Cos.value(x), &Law::Sin.value(x)),
            Law::Exp => exp(x),
            Law::Sinh => (exp(x) - exp(&-x)) >> 1,
            Law::Cosh => (exp(x) + exp(&-x)) >> 1,
            Law::Tanh => Real::ONE - over(&Real::from(2), &(exp(&(x << 1)) + Real::ONE)),
            Law::Ln => x.ln(BITS),
            Law::Root(3) => x.cbrt(BITS),
            Law::Root(2) => x.sqrt(BITS),
            Law::Root(n) => over(&Real::ONE, &Law::Root(-n).value(x)),
            Law::Atan => x.atan2(&Real::ONE, BITS),
            Law::Asin => x.atan2(&cosine(), BITS),
            Law::Acos => cosine().atan2(x, BITS),
            Law::Asinh => (x + x.hypot(&Real::ONE, 3 * BITS)).ln(BITS),
            Law::Acosh => (x + (x.square() - Real::ONE).sqrt(3 * BITS)).ln(BITS),
            Law::Atanh => (Real::ONE + x).divide(&(Real::ONE - x), 3 * BITS).ln(BITS) >> 1,
            Law::Barker => {
                let sinh = x * Real::new(3, 1);
                let root = (&sinh + sinh.hypot(&Real::ONE, 3 * BITS)).cbrt(3 * BITS);
                (&root - Real::ONE.divide(&root, 3 * BITS)).significant(BITS)
            }
        }
    }

    /// A disc around x on which the derivative is at most 4 (|f(x)| + |f'(x)|), and at most 4 |f'(x)| unless the law is
    /// entire. For most it reaches half way to the nearest singularity, so that no factor of the derivative changes by
    /// more than 2.
    pub(super) fn radius(self, x: &Real) -> Real {
        match self {
            Law::Sin | Law::Cos | Law::Exp | Law::Sinh | Law::Cosh => Real::ONE,
            // |cosh z| ≥ cosh x · e^-½ · cos ½.
            Law::Tanh => Real::pow2(-1),
            Law::Cot | Law::Ln | Law::Root(_) => x >> 1,
            Law::Atan | Law::Asinh => x.abs().max(Real::ONE) >> 1,
            Law::Asin | Law::Acos | Law::Atanh => (Real::ONE - x.abs()) >> 1,
            Law::Acosh => (x - Real::ONE) >> 1,
            // D moves by under √(1 + D²)/2 on a disc of (1 + D²)^(3/2)/8, which is no smaller than this one.
            Law::Barker => x.abs().max(Real::ONE) >> 3,
        }
    }

    /// The derivative as q^(a/b), with the coefficients of the quadratic q around x; if it has that form.
    fn derivative_as_power(self, x: &Real) -> Option<([Real; 3], [i32; 2])> {
        let quadratic = |constant: i32, sign: i32| {
            [Real::from(constant) + x.square() * Real::from(sign), (x * Real::from(sign)) << 1, Real::from(sign)]
        };
        let linear = [x.clone(), Real::ONE, Real::ZERO];
        Some(match self {
            Law::Ln => (linear, [-1, 1]),
            Law::Root(n) => (linear, [1 - n, n]),
            Law::Atan => (quadratic(1, 1), [-1, 1]),
            Law::Atanh => (quadratic(1, -1), [-1, 1]),
            Law::Asin | Law::Acos => (quadratic(1, -1), [-1, 2]),
            Law::Asinh => (quadratic(1, 1), [-1, 2]),
            Law::Acosh => (quadratic(-1, 1), [-1, 2]),
            _ => return None,
        })
    }

    fn slope(self, x: &Real, value: &Real) -> Real {
        match (self, self.derivative_as_power(x)) {
            (Law::Root(n), _) => over(value, &(x * Real::from(n))),
            (_, Some(([q, ..], [_, 1]))) => over(&Real::ONE, &q),
            (_, Some(([q, ..], _))) => over(&Real::ONE, &q.sqrt(BITS)).negated_if(self == Law::Acos),
            (Law::Sin, _) => Law::Cos.value(x),
            (Law::Cos, _) => -Law::Sin.value(x),
            (Law::Sinh, _) => Law::Cosh.value(x),
            (Law::Cosh, _) => Law::Sinh.value(x),
            (Law::Cot, _) => -Real::ONE - value.square(),
            (Law::Tanh, _) => Real::ONE - value.square(),
            (Law::Barker, _) => over(&Real::ONE, &(Real::ONE + value.square())),
            _ => value.clone(),
        }
    }

    /// The first `count` coefficients of f(x + step · z), from the differential equation of f.
    pub(super) fn series(self, x: &Real, step: &Real, count: usize) -> Vec<Real> {
        let value = self.value(x);
        let mut terms = vec![value.clone(), (self.slope(x, &value) * step).significant(BITS)];
        let (power, mut squares) = (self.derivative_as_power(x), vec![value.square()]);
        for k in 1..count - 1 {
            // The coefficients of the derivative, of which that of z^k is wanted.
            let derived = |at: usize| &terms[at + 1] * whole(at + 1);
            if matches!(self, Law::Cot | Law::Tanh | Law::Barker) {
                squares.push((0..=k).map(|at| &terms[at] * &terms[k - at]).sum::<Real>().significant(BITS));
            }
            let next = match (self, &power) {
                (_, Some((q, [a, b]))) => {
                    let term = |j: usize| {
                        let scaled = if j == 1 { &q[1] * step } else { &q[2] * step.square() };
                        scaled * derived(k - j) * Real::from(a * j as i32 - b * (k - j) as i32)
                    };
                    over(&(1..=k.min(2)).map(term).sum(), &(&q[0] * Real::from(b * k as i32)))
                }
                (Law::Cot | Law::Tanh, _) => -(&squares[k] * step),
                (Law::Barker, _) => {
                    -over(&(1..=k).map(|j| &squares[j] * derived(k - j)).sum(), &(Real::ONE + &squares[0]))
                }
                _ => over(&(&terms[k - 1] * step.square()), &whole(k)).negated_if(matches!(self, Law::Sin | Law::Cos)),
            };
            terms.push(over(&next, &whole(k + 1)).significant(BITS));
        }
        terms
    }
}
