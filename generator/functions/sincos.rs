//! Sine and cosine: a constant vector, rotated.

use super::{
    ANGLE, Exact, Function, Question,
    approximate::{circle, parabolic},
    fractional,
    rotator::{Part, Rotator},
    sincos_bkm,
    sincos_float::{self, FloatSincos, UnitVector},
};
use crate::{
    dsl::{Signal, Sum},
    error::{Result, refuse},
    kernels::{GUARD_BITS, Output, approximation, cordic::StartTable, reduce::Phase},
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
        floats: &["angle", "cos", "sin"],
        methods: &["cordic", "hybrid", "bkm", "table", "multipartite", "polynomial", "parabolic"],
        options: &["angle", "serial", "redundant"],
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
    if sincos_bkm::is_wanted(request) {
        return sincos_bkm::spaces(request);
    }
    let (fixed_bits, float_bits) = (Rotator::precision(request, &Real::ONE)?, sincos_float::float_precision(request)?);
    let bits = fixed_bits.max(float_bits.map(|bits| bits + sincos_float::small_bits(bits) - 3)).expect("an output");
    let mut spaces = Vec::new();
    if float_bits.is_none() {
        spaces.push(parabolic::space(request));
    } else if request.method == Some("parabolic") {
        refuse!("the method parabolic gives only fixed-point outputs; change their formats, or use another method");
    }
    let finished = |space: Space| match float_bits {
        Some(bits) => sincos_float::space(request, space, bits, fixed_bits),
        None => circle::with_phase(request, space),
    };
    spaces
        .extend(approximation::is_wanted(request).then(|| circle::spaces(request)).into_iter().flatten().map(finished));
    for table_bits in 2..=if request.form.bram { MOST_RAM_TABLE_BITS } else { MOST_TABLE_BITS } {
        for tail in [false, true].into_iter().filter(|&tail| !tail || Rotator::may_have_tail(request)) {
            // A table of the four quadrants is just step 0.
            let method = if table_bits == 2 && !tail { "cordic" } else { "hybrid" };
            let space = Rotator::space(request, method, &Real::ONE, bits, tail).fixed("table_bits", table_bits);
            spaces.push(float_bits.map_or(space.clone(), |bits| sincos_float::space(request, space, bits, fixed_bits)));
        }
    }
    Ok(spaces)
}

struct Sincos {
    table_bits: i32,
    start: StartTable,
    rotator: Rotator,
    /// Those in fixed point.
    outputs: Vec<Part>,
}

fn build(request: &Request, knobs: &Knobs) -> Option<Box<dyn Design>> {
    if sincos_bkm::is_wanted(request) {
        return sincos_bkm::build(request, knobs);
    }
    if approximation::is_planned(knobs) {
        return circle::build(request, knobs);
    }
    if knobs.is_set("parabolic") {
        return parabolic::build(request, knobs);
    }
    let table_bits = knobs.count("table_bits", 2).filter(|&bits| bits <= MOST_RAM_TABLE_BITS)?;
    let rotator = Rotator::new(request, knobs, table_bits, false)?;
    let bits = rotator.fraction.max(0) + GUARD_BITS;
    let start = StartTable::new(table_bits, rotator.fraction, Real::ONE.divide(&rotator.gain(bits), bits));
    let sincos = Sincos { table_bits, start, outputs: rotator.outputs(request, ["cos", "sin"]), rotator };
    if sincos.outputs.len() == request.outputs.len() {
        return Some(Box::new(sincos));
    }
    Some(Box::new(FloatSincos::new(request, knobs, Box::new(sincos))?))
}

impl UnitVector for Sincos {
    fn summary(&self) -> String {
        Design::summary(self)
    }

    fn phase(&self) -> &Phase {
        &self.rotator.phase
    }

    fn fraction(&self) -> i32 {
        self.rotator.fraction
    }

    fn errors(&self) -> (Budget, Real) {
        self.rotator.errors()
    }

    fn fixed_output(&self) -> &Output {
        &self.outputs[0].2
    }

    fn model(&self, phase: &Real) -> [Real; 2] {
        self.rotator.vector_model(phase, |sector| self.start.model(sector).clone())
    }

    fn circuit(&self, phase: &Signal) -> [Sum; 2] {
        self.rotator.vector_circuit(phase, |sector| self.start.circuit(sector))
    }
}

impl Design for Sincos {
    fn summary(&self) -> String {
        format!("a start vector for each of {} sectors, {}", 1 << self.table_bits, self.rotator.summary())
    }

    fn budgets(&self) -> Vec<Budget> {
        self.outputs.iter().map(|(.., output)| output.budget()).collect()
    }

    fn model(&self, inputs: &[Real]) -> Outcome<Real, bool> {
        self.rotator.model(&self.outputs, &inputs[0], |sector| self.start.model(sector).clone())
    }

    fn circuit(&self, inputs: &[Signal]) -> Outcome<Signal, Signal> {
        self.rotator.circuit(&self.outputs, &inputs[0], |sector| self.start.circuit(sector))
    }
}
