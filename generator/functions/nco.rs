//! A numerically controlled oscillator: `sincos` of a phase accumulator plus an offset. Both inputs are in turns.

use super::{Function, Question, fractional, sincos::SINCOS};
use crate::{
    dsl::Signal,
    error::{Result, refuse},
    number::{Fixed, Format, Real},
    plan::{Budget, Design, Knobs, Offering, Outcome},
    spec::{PortRule, Request, RequestedPort, Signature},
};

const fn turns(width: usize) -> Fixed {
    Fixed::unsigned(width, width as i32)
}

pub(super) static NCO: Function = Function {
    signature: Signature {
        name: "nco",
        summary: "oscillator: cosine and sine of an accumulated phase",
        aliases: &[],
        inputs: &[
            PortRule { name: "frequency", default: |width, _| turns((2 * width).min(Format::WIDEST)) },
            PortRule { name: "phase", default: |width, _| turns(width) },
        ],
        outputs: &[fractional("cos"), fractional("sin")],
        floats: &[],
        methods: &["cordic", "hybrid", "table", "multipartite", "polynomial", "parabolic"],
        options: &["tone"],
    },
    spaces: |request| (&SINCOS).spaces(&of_sincos(request)?),
    build,
    exact: |question| (SINCOS.exact)(&Question { inputs: &[&question.inputs[0] + &question.inputs[1]], ..*question }),
};

/// The same request with the whole phase for its input.
fn of_sincos(request: &Request) -> Result<Request> {
    let [frequency, phase] = [0, 1].map(|at| request.inputs[at].format.wires());
    if frequency.span() != 0 {
        refuse!(
            "frequency={frequency} does not span one turn a sample, as the accumulator must; use {}",
            Fixed { fraction: frequency.width as i32, ..frequency }
        );
    }
    let angle = RequestedPort {
        format: turns(frequency.fraction.max(phase.fraction) as usize).into(),
        ..request.inputs[1].clone()
    };
    let sincos = &crate::catalogue::SINCOS;
    let output =
        |port: &RequestedPort| RequestedPort { rule: &sincos.outputs[usize::from(port.name == "sin")], ..port.clone() };
    let outputs = request.outputs.iter().map(output).collect();
    Ok(Request { function: sincos, math: Vec::new(), inputs: vec![angle], outputs, ..request.clone() })
}

struct Oscillator {
    sincos: Box<dyn Design>,
    accumulator: Fixed,
    angle: Fixed,
}

fn build(request: &Request, knobs: &Knobs) -> Option<Box<dyn Design>> {
    let inner = of_sincos(request).ok()?;
    let (accumulator, angle) = (turns(request.inputs[0].format.width()), inner.inputs[0].format.wires());
    Some(Box::new(Oscillator { sincos: (&SINCOS).design(&inner, knobs)?, accumulator, angle }))
}

impl Design for Oscillator {
    fn summary(&self) -> String {
        format!("a {}-bit phase accumulator, {}", self.accumulator.width, self.sincos.summary())
    }

    fn budgets(&self) -> Vec<Budget> {
        self.sincos.budgets()
    }

    fn accumulates(&self) -> bool {
        true
    }

    fn model(&self, inputs: &[Real]) -> Outcome<Real, bool> {
        self.sincos.model(&[self.angle.wrap(&(&inputs[0] + &inputs[1]))])
    }

    fn circuit(&self, inputs: &[Signal]) -> Outcome<Signal, Signal> {
        let accumulated = inputs[0].circuit().accumulate("accumulator", &inputs[0], self.accumulator);
        self.sincos.circuit(&[(accumulated + &inputs[1]).wrap(self.angle).named("angle")])
    }
}
