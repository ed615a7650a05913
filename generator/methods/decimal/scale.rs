//! `--scale`: a product with a constant, before an exponential or after a logarithm.

use super::{calculation::*, constant::Factor};

fn constant(task: &Task) -> Option<Real> {
    task.request.spec.scale.as_ref().map(|scale| scale.to_real(512)).filter(|scale| *scale != Real::ONE)
}

/// The task without its scale. A logarithm's last digit is such that, scaled, it is under that of the port.
pub(super) fn unscaled<'a>(task: &Task<'a>) -> Task<'a> {
    let finer = constant(task).filter(|_| !task.is_real_exponential()).map_or(0, |constant| decade(&constant) + 1);
    let output = |&Output(format): &Output| Output(Bcd { fraction: format.fraction.map(|end| end + finer), ..format });
    Task { request: task.request, inputs: task.inputs.clone(), outputs: task.outputs.iter().map(output).collect() }
}

struct Scaled {
    inner: Box<dyn Calculation>,
    comes_first: bool,
    factor: Factor,
    count: i32,
    negative: bool,
    /// What the product adds to the exponent.
    decades: i32,
}

pub(super) fn applied(task: &Task, (inner, errors): Bounded) -> Bounded {
    let Some(constant) = constant(task) else { return (inner, errors) };
    let (output, decades, comes_first) = (task.outputs[0], decade(&constant) + 1, task.is_real_exponential());
    // An exponential inside a format's range has a natural logarithm under 250.
    let (count, growth) = if comes_first { (output.0.digits + 7, 250) } else { (output.0.digits + 5, 1) };
    // Of the product's digits the first may be 0. It loses two last ones, and one more with the other factor's end.
    let own = output.relative(&Budget::default().with("scale", times_ten(&Real::from(3 * growth), 2 - count)));
    let factor = Factor::new(&times_ten(&constant.abs(), -decades), count, count).with(task.carries());
    let scaled = Scaled { inner, comes_first, factor, count, negative: constant.is_negative(), decades };
    (Box::new(scaled), vec![errors[0].clone().plus(&own)])
}

impl Scaled {
    fn product_model(&self, x: &Number) -> Number {
        let x = x.normalised().resized(self.count);
        let (negative, exponent) = (x.negative ^ self.negative, x.exponent + self.decades);
        Number { negative, digits: self.factor.model(&x.digits), exponent, ..x }
    }

    fn product(&self, x: &Wires, zeros: i32) -> Wires {
        let (x, circuit) = (x.normalised(zeros, "unscaled").resized(self.count), x.exponent.circuit());
        Wires {
            negative: x.negative ^ circuit.constant(i32::from(self.negative)),
            digits: self.factor.circuit("scale", &x.digits),
            exponent: x.exponent + circuit.constant(self.decades),
        }
    }
}

impl Calculation for Scaled {
    fn summary(&self) -> String {
        format!("{}; the scale a digit a step", self.inner.summary())
    }

    fn model(&self, inputs: &[Number]) -> Option<Vec<Number>> {
        if self.comes_first {
            return self.inner.model(&[self.product_model(&inputs[0]).normalised()]);
        }
        Some(vec![self.product_model(&self.inner.model(inputs)?[0])])
    }

    fn circuit(&self, inputs: &[Wires]) -> Results {
        if self.comes_first {
            return self.inner.circuit(&[self.product(&inputs[0], 0).normalised(2, "scaled")]);
        }
        let Outcome { outputs, invalid } = self.inner.circuit(inputs);
        Outcome { outputs: vec![(self.product(&outputs[0].0, outputs[0].1), 2)], invalid }
    }
}
