//! Products and quotients.

use super::{Function, fractional};
use crate::{
    dsl::Signal,
    error::Result,
    kernels::{Multiplier, Output, cordic::LinearRotation, digits::Divider},
    number::{Fixed, Real},
    plan::{Budget, Design, Knobs, Outcome, Space, precision},
    spec::{PortRule, Request, Signature},
};

pub(super) static MUL: Function = Function {
    signature: Signature {
        name: "mul",
        summary: "a times b",
        aliases: &[],
        inputs: &[fractional("a"), fractional("b")],
        outputs: &[fractional("y")],
        floats: &[],
        methods: &["cordic", "booth"],
        options: &[],
    },
    spaces: Mul::spaces,
    build: Mul::build,
    exact: |question| Some(vec![Some(&question.inputs[0] * &question.inputs[1])]),
};

const fn halved(name: &'static str) -> PortRule {
    PortRule { name, default: |width, _| Fixed::signed(width, width as i32 / 2) }
}

pub(super) static DIV: Function = Function {
    signature: Signature {
        name: "div",
        summary: "a divided by b",
        inputs: &[halved("a"), halved("b")],
        outputs: &[halved("y")],
        methods: &["cordic", "digit"],
        ..MUL.signature
    },
    spaces: Div::spaces,
    build: Div::build,
    exact: |question| {
        let [a, b] = question.inputs else { return None };
        (!b.is_zero()).then(|| vec![Some(a.divide(b, question.bits))])
    },
};

enum Product {
    Cordic(LinearRotation),
    Booth(Multiplier),
}

struct Mul {
    product: Product,
    output: Output,
}

impl Mul {
    fn spaces(request: &Request) -> Result<Vec<Space>> {
        let size = request.inputs[0].format.range().magnitude() * request.inputs[1].format.range().magnitude();
        let bits = precision(request, &size, request.outputs[0].format)?;
        let fractions = bits - size.top() - 2..=bits - size.top() + 14;
        let cordic = Space::new("cordic").free("steps", 1..=bits + 8).free("fraction", fractions.clone());
        Ok(vec![Space::new("booth").using(request).free("fraction", fractions), cordic])
    }

    fn build(request: &Request, knobs: &Knobs) -> Option<Box<dyn Design>> {
        let ([a, b], fraction) = ([0, 1].map(|at| request.inputs[at].format.wires()), knobs.fraction("fraction")?);
        let (product, bias, errors) = match knobs.count("steps", 1) {
            Some(steps) => {
                let rotation = LinearRotation::new(b.top(), steps, fraction);
                let errors = rotation.errors(&a.range().magnitude());
                (Product::Cordic(rotation), Real::ZERO, errors)
            }
            None => {
                let multiplier = Multiplier::new(b, fraction, knobs.is_set("multipliers"));
                let half = multiplier.error() >> 1;
                (Product::Booth(multiplier), -&half, Budget::default().with("truncated rows", half))
            }
        };
        Some(Box::new(Mul { product, output: Output::new(request.outputs[0].format.wires(), fraction, &bias, errors) }))
    }
}

impl Design for Mul {
    fn summary(&self) -> String {
        match &self.product {
            Product::Cordic(rotation) => rotation.summary(),
            Product::Booth(multiplier) => multiplier.summary(),
        }
    }

    fn budgets(&self) -> Vec<Budget> {
        vec![self.output.budget()]
    }

    fn model(&self, inputs: &[Real]) -> Outcome<Real, bool> {
        Outcome::valid(vec![self.output.model(&match &self.product {
            Product::Cordic(rotation) => rotation.model(&inputs[0], &inputs[1]),
            Product::Booth(multiplier) => multiplier.model(&inputs[0], &inputs[1]),
        })])
    }

    fn circuit(&self, inputs: &[Signal]) -> Outcome<Signal, Signal> {
        let product = match &self.product {
            Product::Cordic(rotation) => rotation.circuit(&inputs[0], &inputs[1]),
            Product::Booth(multiplier) => multiplier.circuit("product", &inputs[0], &inputs[1]),
        };
        Outcome::always_valid(vec![self.output.circuit("y", product)])
    }
}

struct Div {
    divider: Divider,
    output: Output,
}

impl Div {
    fn spaces(request: &Request) -> Result<Vec<Space>> {
        // One bit below the last rounds correctly, however tight the bound.
        let enough = request.outputs[0].format.wires().fraction + 1;
        let fractions = enough - 3 - Real::new(request.max_error(), 19).top().clamp(0, 128)..=enough;
        Ok(vec![
            Space::new("digit").free("fraction", fractions.clone()),
            Space::new("cordic").fixed("cordic", true).free("fraction", fractions),
        ])
    }

    fn build(request: &Request, knobs: &Knobs) -> Option<Box<dyn Design>> {
        let (format, fraction) = (request.outputs[0].format.wires(), knobs.fraction("fraction")?);
        let largest = request.inputs[0].format.range().magnitude() << request.inputs[1].format.wires().fraction;
        let divider = Divider::new(format.top().min(largest.top()), fraction, knobs.is_set("cordic")).saturating();
        Some(Box::new(Div { divider, output: Output::of_signed_floor(format, fraction, Budget::default()) }))
    }
}

impl Design for Div {
    fn summary(&self) -> String {
        self.divider.summary()
    }

    fn budgets(&self) -> Vec<Budget> {
        vec![self.output.budget()]
    }

    fn model(&self, inputs: &[Real]) -> Outcome<Real, bool> {
        let (a, b) = (&inputs[0], &inputs[1]);
        let quotient =
            self.output.signed_model(&self.divider.model(&a.abs(), &b.abs()), a.is_negative() != b.is_negative());
        Outcome { outputs: vec![if b.is_zero() { Real::ZERO } else { quotient }], invalid: b.is_zero() }
    }

    fn circuit(&self, inputs: &[Signal]) -> Outcome<Signal, Signal> {
        let (a, b) = (&inputs[0], &inputs[1]);
        let (invalid, negative) = (b.is_zero().named("by_zero"), (a.is_negative() ^ b.is_negative()).named("negative"));
        let quotient = self.divider.circuit(&a.abs().named("a_size"), &b.abs().named("b_size"));
        Outcome { outputs: vec![self.output.signed_circuit("y", &quotient, &negative).keep_if(&!&invalid)], invalid }
    }
}
