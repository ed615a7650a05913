//! Sine and cosine: a constant vector, rotated.

use super::{ANGLE, Exact, Function, Question, fractional, rotator::Rotator};
use crate::{
    dsl::Signal,
    error::Result,
    kernels::{GUARD_BITS, cordic::StartTable},
    number::Real,
    plan::{Budget, Design, Knobs, Outcome, Space},
    spec::{Request, Signature},
};

pub(super) static SINCOS: Function = Function {
    signature: Signature {
        name: "sincos",
        summary: "cosine and sine of any angle",
        aliases: &[("sin", "sin"), ("cos", "cos")],
        inputs: &[ANGLE],
        outputs: &[fractional("cos"), fractional("sin")],
        methods: &["cordic", "hybrid"],
        options: &["angle"],
    },
    spaces,
    build,
    exact,
};

fn exact(question: &Question) -> Option<Vec<Exact>> {
    let (cos, sin) = question.inputs[0].cos_sin(question.request.angle.per_turn(), question.bits);
    question.each_output(|name| Some(if name == "cos" { cos.clone() } else { sin.clone() }))
}

/// The largest start table in LUTs: beyond it, a step is always cheaper than doubling the table.
const MOST_TABLE_BITS: i32 = 9;
/// With block RAM: 2048 entries for an octant.
const MOST_RAM_TABLE_BITS: i32 = 14;

fn spaces(request: &Request) -> Result<Vec<Space>> {
    let mut spaces = Vec::new();
    for table_bits in 2..=if request.form.bram { MOST_RAM_TABLE_BITS } else { MOST_TABLE_BITS } {
        for tail in [false, true].into_iter().filter(|&tail| !tail || Rotator::may_have_tail(request)) {
            // A table of the four quadrants is just step 0.
            let method = if table_bits == 2 && !tail { "cordic" } else { "hybrid" };
            spaces.push(Rotator::space(request, method, &Real::ONE, tail)?.fixed("table_bits", table_bits));
        }
    }
    Ok(spaces)
}

struct Sincos {
    table_bits: i32,
    start: StartTable,
    rotator: Rotator,
}

fn build(request: &Request, knobs: &Knobs) -> Option<Box<dyn Design>> {
    let table_bits = knobs.count("table_bits", 2).filter(|&bits| bits <= MOST_RAM_TABLE_BITS)?;
    let rotator = Rotator::new(request, knobs, table_bits, false)?;
    let bits = rotator.fraction.max(0) + GUARD_BITS;
    let start = StartTable::new(table_bits, rotator.fraction, Real::ONE.divide(&rotator.gain(bits), bits));
    let rotator = rotator.with_outputs(request, ["cos", "sin"], &Real::ONE, &Real::ZERO);
    Some(Box::new(Sincos { table_bits, start, rotator }))
}

impl Design for Sincos {
    fn summary(&self) -> String {
        format!("a start vector for each of {} sectors, {}", 1 << self.table_bits, self.rotator.summary())
    }

    fn budgets(&self) -> Vec<Budget> {
        self.rotator.budgets()
    }

    fn model(&self, inputs: &[Real]) -> Outcome<Real, bool> {
        Outcome::valid(self.rotator.model(&inputs[0], |sector| self.start.model(sector).clone()))
    }

    fn circuit(&self, inputs: &[Signal]) -> Outcome<Signal, Signal> {
        Outcome::always_valid(self.rotator.circuit(&inputs[0], |sector| self.start.circuit(sector)))
    }
}
