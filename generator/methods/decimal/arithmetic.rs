//! `sqrt`, `mul` and `div`. The kernels give exact digits, so the results are correctly rounded.

use super::{
    calculation::*,
    digit_by_digit::{product, quotient, root},
};
use dashu_base::SquareRoot;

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

pub(super) fn divider(a: &Wires, b: &Wires, count: i32) -> Results {
    let digits = quotient("quotient", &a.digits, &b.digits, count);
    let result = Wires { negative: &a.negative ^ &b.negative, digits, exponent: &a.exponent - &b.exponent };
    Outcome { outputs: vec![(result, 1)], invalid: b.is_zero() }
}

#[derive(Serialize, Deserialize)]
pub(crate) struct DigitPlan {}

impl Recipe for DigitPlan {
    const NAME: &str = "decimal_digits";
    const OFFERS: &[Offer] = &[Offer::new(&[&SQRT, &MUL, &DIV], &[Method::Digit], Formats::Decimal)];

    fn spaces(_: &Task) -> Result<Vec<Space<Self>>> {
        Ok(vec![Space::new(Method::Digit, [], |[]| DigitPlan {})])
    }

    fn calculation(&self, task: &Task) -> Option<Bounded> {
        let digits = task.outputs[0].0.digits;
        // One digit to round by, and one more where the first may be 0.
        let operation = match () {
            () if task.is(&SQRT) => Arithmetic::Root(digits + 1),
            () if task.is(&MUL) => Arithmetic::Product((digits + 2).max(task.inputs[0].0.digits)),
            () => Arithmetic::Quotient(digits + 2),
        };
        Some((Box::new(operation), vec![Budget::default()]))
    }
}

impl Calculation for Arithmetic {
    fn summary(&self) -> String {
        match self {
            Arithmetic::Root(count) => format!("{count} decimal digits from five times the remainder"),
            Arithmetic::Product(count) => format!("{count} decimal digits by repeated addition"),
            Arithmetic::Quotient(count) => format!("{count} decimal digits by repeated subtraction"),
        }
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

    fn circuit(&self, inputs: &[Wires]) -> Results {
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
