//! Multiplication by a constant, a digit a step, from a table of its ten multiples.

use super::calculation::*;

pub(super) struct Factor {
    constant: IBig,
    /// Digits of the other factor, and of the product.
    length: i32,
    count: i32,
    carries: Carries,
}

impl Factor {
    /// Takes `length` digits to the `count` digits of their product with `constant`, as whole numbers. The product is
    /// within 2 of the exact one: under 1 is dropped, and the constant is rounded `length` digits after its point.
    pub fn new(constant: &Real, length: i32, count: i32) -> Factor {
        Factor { constant: units(constant, length), length, count, carries: Carries::Propagated }
    }

    pub fn with(self, carries: Carries) -> Factor {
        Factor { carries, ..self }
    }

    pub fn model(&self, digits: &IBig) -> IBig {
        digits * &self.constant / ten(self.length)
    }

    pub fn circuit(&self, name: &str, digits: &Digits) -> Digits {
        if self.constant == ten(self.length) {
            return digits.window(0, self.length).window(0, self.count);
        }
        let (circuit, width) = (digits.bits().circuit().clone(), self.constant.to_string().len() as i32 + 1);
        let multiples: Vec<IBig> = (0..16).map(|digit| &self.constant * digit.min(9)).collect();
        let names = ["sum", "digits"].map(|part| format!("{name}_{part}"));
        let start = [(names[0].as_str(), circuit.constant(0)), (&names[1], digits.window(0, self.length).bits())];
        let [sum, _] = circuit.recurrence(name, 0..self.length, start, |step, [sum, rest]| {
            let digit = rest.field(0, 4);
            step.chooses("digit", &digit);
            let sum = self.carries.add(&Digits::new(&sum, width), &Digits::lookup(&digit, &multiples, width));
            [sum.window(1, width).bits(), (rest >> 4).floor(0)]
        });
        self.carries.settle(&Digits::new(&sum, self.count))
    }
}
