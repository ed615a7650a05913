//! `sqrt`, `mul` and `div`. The kernels give exact digits, so the results are correctly rounded.

use super::{Calculation, Family};
use crate::{
    dsl::Signal,
    kernels::decimal::{
        Number, Wires,
        arithmetic::{product, quotient, root},
    },
    number::{IBig, bcd::ten},
    plan::{Budget, Outcome, Space},
};
use dashu_base::SquareRoot;

pub(super) const FAMILY: Family = Family {
    functions: &["sqrt", "mul", "div"],
    method: "digit",
    space: |_| Ok(Space::new("digit")),
    build: |task, _| {
        let digits = task.outputs[0].0.digits;
        // One digit to round by, and one more where the first may be 0.
        Some(Box::new(match task.request.spec.function.as_str() {
            "sqrt" => Arithmetic::Root(digits + 1),
            "mul" => Arithmetic::Product((digits + 2).max(task.inputs[0].0.digits)),
            _ => Arithmetic::Quotient(digits + 2),
        }))
    },
};

/// An operation, with the count of digits that it computes.
enum Arithmetic {
    Root(i32),
    Product(i32),
    Quotient(i32),
}

/// `count` digits of the quotient of normalised numbers; `None` if `b` is zero.
pub(super) fn divided(a: &Number, b: &Number, count: i32) -> Option<Number> {
    let length = a.count.max(b.count);
    let digits = (!b.digits.is_zero()).then(|| a.leading(length + count - 1) / b.leading(length))?;
    Some(Number { negative: a.negative ^ b.negative, digits, count, exponent: a.exponent - b.exponent })
}

pub(super) fn divider(a: &Wires, b: &Wires, count: i32) -> Outcome<(Wires, i32), Signal> {
    let digits = quotient("quotient", &a.digits, &b.digits, count);
    let result = Wires { negative: &a.negative ^ &b.negative, digits, exponent: &a.exponent - &b.exponent };
    Outcome { outputs: vec![(result, 1)], invalid: b.is_zero() }
}

impl Calculation for Arithmetic {
    fn summary(&self) -> String {
        match self {
            Arithmetic::Root(count) => format!("{count} decimal digits from five times the remainder"),
            Arithmetic::Product(count) => format!("{count} decimal digits by repeated addition"),
            Arithmetic::Quotient(count) => format!("{count} decimal digits by repeated subtraction"),
        }
    }

    fn errors(&self) -> Vec<Budget> {
        vec![Budget::default()]
    }

    fn model(&self, inputs: &[Number]) -> Option<Vec<Number>> {
        let (a, b) = (&inputs[0], &inputs[inputs.len() - 1]);
        Some(vec![match *self {
            Arithmetic::Root(_) if a.negative => return None,
            Arithmetic::Root(count) => {
                let digits = IBig::from(a.leading(2 * count - 1 + (a.exponent & 1)).sqrt());
                Number { negative: false, digits, count, exponent: a.exponent >> 1 }
            }
            Arithmetic::Product(count) => {
                let digits = a.leading(count) * &b.digits / ten(b.count);
                Number { negative: a.negative ^ b.negative, digits, count, exponent: a.exponent + b.exponent + 1 }
            }
            Arithmetic::Quotient(count) => divided(a, b, count)?,
        }])
    }

    fn circuit(&self, inputs: &[Wires]) -> Outcome<(Wires, i32), Signal> {
        let (a, b) = (&inputs[0], &inputs[inputs.len() - 1]);
        let circuit = a.exponent.circuit();
        match *self {
            Arithmetic::Root(count) => {
                let length = a.digits.count() + 1;
                let radicand = a.digits.window(0, length).or_if(&a.exponent.bit(0), &a.digits.leading(length));
                radicand.bits().named("radicand");
                let (digits, exponent) = (root("root", &radicand, count), (&a.exponent >> 1).floor(0));
                let result = Wires { negative: circuit.constant(0), digits, exponent };
                Outcome { outputs: vec![(result, 0)], invalid: a.negative.clone() }
            }
            Arithmetic::Product(count) => {
                let digits = product("product", &a.digits.leading(count), &b.digits);
                let exponent = &a.exponent + &b.exponent + circuit.constant(1);
                let result = Wires { negative: &a.negative ^ &b.negative, digits, exponent };
                Outcome { outputs: vec![(result, 1)], invalid: circuit.constant(0) }
            }
            Arithmetic::Quotient(count) => divider(a, b, count),
        }
    }
}
