//! IEEE 754's division, square root and multiplication for a processor: every special value, a rounding mode that may be an
//! input, and the five exceptions.

use super::{
    booth::{self, exact_product},
    float_division::{Operands, restoring},
};
use crate::{
    catalogue::operations::{DIVSQRT, IEEE_DIV, IEEE_MUL, IEEE_SQRT},
    methods::{
        prelude::*,
        roots::{digits::Root, radical::Radical},
    },
    number::{Ieee, Operation, Round},
    ports::{
        classes::Classes,
        exceptions::{Direction, Exceptional, packed},
        float::FloatInput,
        float_output::{FloatOutput, Unrounded},
    },
};

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct OperationPlan {}

impl Plan for OperationPlan {
    const NAME: &str = "ieee_operation";
    const OFFERS: &[Offer] = &[
        Offer::new(&[&IEEE_DIV, &IEEE_SQRT, &DIVSQRT], &[Method::Digit], Formats::Binary),
        Offer::new(&[&IEEE_MUL], &[Method::Booth], Formats::Binary),
    ];

    fn spaces(request: &Request) -> Result<Vec<Space<Self>>> {
        Ok(vec![Space::of_one(if request.is(&IEEE_MUL) { Method::Booth } else { Method::Digit }, OperationPlan {})])
    }

    fn build(&self, request: &Request) -> Option<Box<dyn Design>> {
        let (format, mode) = (request.outputs[0].format.ieee()?, request.round()?);
        Some(Box::new(Unit { operations: request.function.operations()?, format, mode, request: request.clone() }))
    }
}

struct Unit {
    request: Request,
    operations: [Operation; 2],
    format: Ieee,
    mode: Round,
}

impl Unit {
    /// The significand's bits, and one to round by.
    fn digits(&self) -> i32 {
        self.format.fraction_bits() + 2
    }

    /// For magnitudes from `least` up, and exponents that are too high by `raise`.
    fn output(&self, least: Real, raise: i32) -> FloatOutput {
        FloatOutput::rounding(self.format, least, Round::Nearest, raise)
    }

    fn product(&self, wires: [&Signal; 2]) -> Unrounded {
        let input = FloatInput(self.format);
        let [a, b] = [("a", wires[0]), ("b", wires[1])].map(|(name, wires)| input.raised_circuit(name, wires).0);
        let magnitude = exact_product(&a.magnitude, &b.magnitude, self.request.form.dsp);
        let product = Scaled { magnitude, exponent: (&a.exponent + b.exponent).named("exponent"), ..a };
        self.output(Real::ONE, 2 * input.raise()).aligned("y", &product, i32::from(self.request.spec.flags))
    }

    fn root(&self, wires: &Signal) -> Unrounded {
        let input = FloatInput(self.format);
        let x = match input.shifts_in_pairs() {
            true => input.radicand_circuit("x", wires).0,
            false => {
                let x = input.raised_circuit("x", wires).0;
                let magnitude = x.exponent.bit(0).select(&(&x.magnitude << 1), &x.magnitude).named("radicand");
                Scaled { magnitude, exponent: (&x.exponent >> 1).floor(0), ..x }
            }
        };
        let root = Root::new(Radical::Square, &Real::ONE, self.digits() - 1).jammed_circuit(&x.magnitude);
        let magnitude = wires.circuit().constant(1).join(&root.after_point());
        self.output(Real::ONE, (input.raise() + 1) / 2).aligned("y", &Scaled { magnitude, ..x }, 0)
    }

    fn quotient_or_root(&self, [a, b]: [&Signal; 2], is_root: &Signal) -> Unrounded {
        let (input, circuit, digits) = (FloatInput(self.format), a.circuit(), self.digits());
        // A placing loop takes a row of multiplexers for each step of a cycle, so with many the packer's shifter is smaller.
        let places = circuit.folds() && self.request.form.unroll <= 2;
        let offset = if places { self.format.bias() + digits } else { 0 };
        let (a, b) = (input.raised_circuit("a", a).0, input.raised_circuit("b", b).0);
        let is_odd = a.exponent.bit(0) ^ circuit.constant(input.raise() % 2);
        let operands = Operands {
            first: (is_root & !is_odd).select(&(&a.magnitude >> 1), &a.magnitude).named("first_remainder"),
            divisor: circuit.constant(1).join(&b.magnitude.after_point()).keep_if(&!is_root),
            is_root: is_root.clone(),
        };
        // A root's exponent is half of what a quotient's would be with 1 for its divisor.
        let difference =
            (&a.exponent - is_root.select(&circuit.constant(input.raise()), &b.exponent)).named("difference");
        let exponent =
            (is_root.select(&(&difference >> 1).floor(0), &difference) + circuit.constant(offset)).named("exponent");
        let (magnitude, field) = restoring(&operands, digits, places.then_some(&exponent));
        let output = self.output(Real::pow2(-1), 0);
        match places {
            true => output.placed(&magnitude, &field, &circuit.constant(1)),
            false => output.aligned("y", &Scaled { magnitude, exponent, ..a }, 0),
        }
    }

    /// The result's sign, and what else the operands decide alone.
    fn classify(&self, wires: [&Signal; 2], is_root: &Signal) -> (Signal, Exceptional) {
        let [a, b] =
            [("a", wires[0]), ("b", wires[1])].map(|(name, it)| Classes::new(name, Format::Ieee(self.format), it));
        let of_b = |flag: Signal| flag & !is_root;
        let (a_is_zero, b_is_zero, b_is_infinite) =
            (a.has_size(&Real::ZERO), of_b(b.has_size(&Real::ZERO)), of_b(b.is_infinite()));
        let divides = self.operations[0] == Operation::Divide;
        let (b_raises, b_lowers) = if divides { (b_is_zero, b_is_infinite) } else { (b_is_infinite, b_is_zero) };
        let (is_infinite, is_zero) = (a.is_infinite() | &b_raises, &a_is_zero | b_lowers);
        let is_undefined = &is_infinite & &is_zero | is_root & a.is_minus() & !a_is_zero & !a.is_nan();
        let is_nan = (&is_undefined | a.is_nan() | of_b(b.is_nan())).named("is_nan");
        let exceptional = Exceptional {
            is_invalid: (is_undefined | a.is_signalling() | of_b(b.is_signalling())).named("is_invalid"),
            divides_by_zero: (b_raises & !a.is_infinite() & !&is_nan & is_root.circuit().constant(i32::from(divides)))
                .named("divides_by_zero"),
            is_infinite: is_infinite.named("is_infinite"),
            is_zero: is_zero.named("is_zero"),
            is_nan,
        };
        ((a.is_minus() ^ of_b(b.is_minus())).named("negative"), exceptional)
    }
}

impl Design for Unit {
    fn summary(&self) -> String {
        let kernel = match self.operations {
            [Operation::Multiply, _] => booth::summary(self.request.form.dsp),
            [Operation::SquareRoot, _] => format!("{} restoring steps of one bit", self.digits()),
            [_, Operation::Divide] => format!("{} steps of restoring division", self.digits() + 1),
            _ => format!("{} steps of one restoring recurrence for quotient and root", self.digits() + 1),
        };
        format!("IEEE's special values, operands normalised, {kernel}")
    }

    fn budgets(&self) -> Vec<Budget> {
        [Budget::of_rounding(self.mode), Budget::default()].into_iter().take(self.request.outputs.len()).collect()
    }

    fn is_correctly_rounded(&self) -> bool {
        true
    }

    fn model(&self, inputs: &[Real]) -> Outcome<Real, bool> {
        let answer = self.request.answer(inputs).expect("an operation");
        let invalid = self.format.is_nan_on(&answer.wires);
        let outputs = [answer.wires, answer.exceptions.into()].into_iter().take(self.request.outputs.len()).collect();
        Outcome { outputs, invalid }
    }

    fn circuit(&self, inputs: &[Signal]) -> Outcome<Signal, Signal> {
        let constant = |value: bool| inputs[0].circuit().constant(i32::from(value));
        let control = |name: &str| self.request.input_place(name).map(|at| inputs[at].clone());
        let is_root = control("op").unwrap_or(constant(self.operations[0] == Operation::SquareRoot));
        let operands = [&inputs[0], &inputs[self.request.input_place("b").unwrap_or(0)]];
        let (negative, exceptional) = self.classify(operands, &is_root);
        let direction = match control("rounding") {
            Some(code) => Direction::new(&Vec::from_iter((0..8).map(Round::of_code)), &code, &negative),
            None => Direction::new(&[self.mode], &constant(false), &negative),
        };
        let result = match self.operations[0] {
            Operation::Multiply => self.product(operands),
            Operation::SquareRoot => self.root(operands[0]),
            Operation::Divide => self.quotient_or_root(operands, &is_root),
        };
        // No quotient of two significands lies between the largest one and 2, and no root is near the ends of the range.
        let may_carry = self.operations[0] == Operation::Multiply;
        let outputs = packed(self.format, &result, (&negative, &direction), &exceptional, may_carry);
        Outcome { outputs: outputs.into_iter().take(self.request.outputs.len()).collect(), invalid: exceptional.is_nan }
    }
}
