//! The complex logarithm. Shifting, mirroring and swapping bring the input to x in [1/2, 1) and y in [0, 1);
//! a multiple of ln 2 and one of π/2 make up for them.

use super::{Exact, Function, Question, fractional};
use crate::{
    dsl::{Signal, Sum},
    error::Result,
    kernels::{
        GUARD_BITS, Normaliser, Output,
        bkm::{LMode, ln2},
    },
    number::{AngleUnit, Fixed, Interval, Real},
    plan::{Budget, Design, Knobs, Outcome, Space, precision},
    spec::{PortRule, Request, Signature},
};

/// Room for the logarithm of the last bit of a default input, which is above -0.7 a bit.
const LOG_MAGNITUDE: PortRule = PortRule {
    name: "re",
    default: |width, _| Fixed::signed(width, width as i32 - 1 - Real::new((width - 1) * 7 / 10, 0).top().max(0)),
};

pub(super) static CLOG: Function = Function {
    signature: Signature {
        name: "clog",
        summary: "natural logarithm of a complex number",
        aliases: &[],
        inputs: &[fractional("re"), fractional("im")],
        outputs: &[LOG_MAGNITUDE, PortRule { name: "im", default: |width, _| AngleUnit::Radians.format(width) }],
        floats: &[],
        methods: &["bkm"],
        options: &["redundant"],
    },
    spaces,
    build,
    exact,
};

fn exact(question: &Question) -> Option<Vec<Exact>> {
    let (x, y, bits) = (&question.inputs[0], &question.inputs[1], question.bits);
    let norm = Some(x.square() + y.square()).filter(|norm| !norm.is_zero())?;
    question.each_output(|name| Some(if name == "re" { norm.ln(bits) >> 1 } else { y.atan2(x, bits) }))
}

const LEAST_INPUT_FRACTION: i32 = 5;

fn spaces(request: &Request) -> Result<Vec<Space>> {
    let bits = request.outputs.iter().map(|port| precision(request, &Real::ONE, port.format));
    let bits = bits.collect::<Result<Vec<_>>>()?.into_iter().max().expect("an output");
    Ok(vec![LMode::space(request, bits).free("input_fraction", bits.max(LEAST_INPUT_FRACTION)..=bits + 14)])
}

struct Clog {
    /// Both inputs lie in [-2^top, 2^top).
    top: i32,
    normaliser: Normaliser,
    /// Bits after the point that are kept of the normalised input.
    input_fraction: i32,
    l_mode: LMode,
    quarter_turn: Real,
    re: Option<Output>,
    im: Option<Output>,
}

fn build(request: &Request, knobs: &Knobs) -> Option<Box<dyn Design>> {
    let [x, y] = [0, 1].map(|part| request.inputs[part].format.wires());
    let top = x.top().max(y.top());
    let normaliser = Normaliser::new(top, Normaliser::levels_for(top, &x.ulp().min(y.ulp())));
    let input_fraction = knobs.count("input_fraction", LEAST_INPUT_FRACTION)?;
    let l_mode = LMode::new(knobs, request.spec.redundant)?;
    // A last bit in both parts of a value of 1/2 or more moves the logarithm by 2√2 bits at most.
    let errors = l_mode
        .errors()
        .with("input bits", Real::new(3, input_fraction))
        .with("range reduction", Real::pow2(-l_mode.fraction() - 1));
    let output =
        |name| Some(Output::new(request.output(name)?.wires(), l_mode.fraction(), &Real::ZERO, errors.clone()));
    let quarter_turn = Real::pi(l_mode.fraction() + GUARD_BITS) >> 1;
    let (re, im) = (output("re"), output("im").map(|im| im.of_value_in(&Interval::symmetric(Real::new(101, 5)))));
    Some(Box::new(Clog { top, normaliser, input_fraction, l_mode, quarter_turn, re, im }))
}

impl Clog {
    /// The logarithm of the scale that an input shifted by `shift` has lost.
    fn scale_log(&self, shift: i32) -> Real {
        (ln2(self.l_mode.fraction()) * Real::from(self.top - shift)).round(self.l_mode.fraction())
    }

    /// The angle of the axis that the folded vector's angle is measured from.
    fn axis(&self, [below, left, swapped]: [bool; 3]) -> Real {
        let quarters = if swapped { 1 } else { 2 * i32::from(left) };
        (&self.quarter_turn * Real::from(quarters)).round(self.l_mode.fraction()).negated_if(below)
    }
}

impl Design for Clog {
    fn summary(&self) -> String {
        let shift = self.normaliser.longest_shift();
        format!("small inputs shifted up by as many as {shift} bits, {}", self.l_mode.summary())
    }

    fn budgets(&self) -> Vec<Budget> {
        self.re.iter().chain(&self.im).map(Output::budget).collect()
    }

    fn model(&self, inputs: &[Real]) -> Outcome<Real, bool> {
        let (normalised, shift) = self.normaliser.model([inputs[0].clone(), inputs[1].clone()]);
        let [left, below] = normalised.each_ref().map(Real::is_negative);
        let [x, y] = normalised.map(|part| {
            let part = (part >> self.top).floor(self.input_fraction);
            if part.is_negative() { -part - Real::pow2(-self.input_fraction) } else { part }
        });
        let (half, invalid) = (Real::pow2(-1), inputs.iter().all(Real::is_zero));
        let swapped = x < half;
        let [log, angle] = self.l_mode.model(&if swapped { [y.max(half), x] } else { [x, y] });
        let angle = self.axis([below, left, swapped]) + angle.negated_if(below ^ left ^ swapped);
        let re = self.re.iter().map(|output| output.model(&(&log + self.scale_log(shift))));
        Outcome { outputs: re.chain(self.im.iter().map(|output| output.model(&angle))).collect(), invalid }
    }

    fn circuit(&self, inputs: &[Signal]) -> Outcome<Signal, Signal> {
        let (circuit, fraction) = (inputs[0].circuit(), self.l_mode.fraction());
        let (normalised, shift) = self.normaliser.circuit([("re", inputs[0].clone()), ("im", inputs[1].clone())]);
        let [left, below] = normalised.each_ref().map(Signal::is_negative);
        let size = Fixed::unsigned(self.input_fraction as usize, self.input_fraction);
        let [x, y] = [(0, "re_size"), (1, "im_size")].map(|(part, name)| {
            let part = &normalised[part] >> self.top;
            part.complement_if(&part.is_negative(), size.fraction).wrap(size).named(name)
        });
        let swapped = !x.bit(-1);
        // Only zero is still small. Wiring the leading bit to 1 keeps it inside the domain of the steps.
        let invalid = &swapped & !y.bit(-1);
        let rest = swapped.select(&y, &x).named("larger").wrap(Fixed { width: size.width - 1, ..size });
        let folded = [circuit.constant(Real::pow2(-1)).join(&rest), swapped.select(&x, &y).named("other")];
        let [log, angle] = self.l_mode.circuit(&folded);

        let re = self.re.iter().map(|output| {
            let scales = (0..=self.normaliser.longest_shift()).map(|shift| self.scale_log(shift)).collect();
            output.circuit("re", Sum::from(log.clone()).plus_lookup(&shift, scales))
        });
        let im = self.im.iter().map(|output| {
            // A complement is a last bit short of the negation, which the table makes good.
            let axis = |code: u32| {
                self.axis([4, 2, 1].map(|bit| code & bit != 0)) + Real::new(code.count_ones() % 2, fraction)
            };
            let mirrored = angle.complement_if(&(&below ^ &left ^ &swapped), fraction).named("angle_mirrored");
            let fold = (&below << 2).join(&(&left << 1).join(&swapped));
            output.circuit("im", Sum::from(mirrored).plus_lookup(&fold, (0..8).map(axis).collect()))
        });
        Outcome { outputs: re.chain(im).collect(), invalid }
    }
}
