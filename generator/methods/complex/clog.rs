//! The complex logarithm. Shifting, mirroring and swapping bring the input to x in [1/2, 1) and y in [0, 1);
//! a multiple of ln 2 and one of π/2 make up for them.

use super::l_mode::{LMode, LModePlan};
use crate::{methods::prelude::*, spec::Arch};

const LEAST_INPUT_FRACTION: i32 = 5;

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

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct ClogPlan {
    l_mode: LModePlan,
    input_fraction: i32,
}

impl Plan for ClogPlan {
    const NAME: &str = "clog";
    const OFFERS: &[Offer] = &[Offer::new(&[&CLOG], &[Method::Bkm], Formats::Fixed).with(&[FunctionOption::Redundant])];

    fn spaces(request: &Request) -> Result<Vec<Space<Self>>> {
        let bits = request.precision_of_all(&Real::ONE)?;
        // A loop's registers cannot narrow, nor can carry-save words.
        let narrows = request.form.arch != Arch::Iterative && !request.spec.redundant;
        let space = |tail: bool| {
            let sizes = [bits.max(LEAST_INPUT_FRACTION)..=bits + 14];
            LMode::space(bits, tail, tail && narrows)
                .and(sizes, |l_mode, [input_fraction]| ClogPlan { l_mode, input_fraction })
        };
        Ok(vec![space(true), space(false)])
    }

    fn build(&self, request: &Request) -> Option<Box<dyn Design>> {
        require(self.input_fraction >= LEAST_INPUT_FRACTION)?;
        let [x, y] = [0, 1].map(|part| request.inputs[part].format.wires());
        let top = x.top().max(y.top());
        let normaliser = Normaliser::new(top, Normaliser::levels_for(top, &x.ulp().min(y.ulp())));
        let input_fraction = self.input_fraction;
        let l_mode = LMode::new(&self.l_mode, request.spec.redundant, request.form.dsp)?;
        // A last bit in both parts of a value of 1/2 or more moves the logarithm by 2√2 bits at most.
        let errors = l_mode
            .errors()
            .with("input bits", Real::new(3, input_fraction))
            .with("range reduction", Real::pow2(-l_mode.fraction() - 1));
        let output =
            |name| Some(Output::of_port(request.output_port(name)?, l_mode.fraction(), &Real::ZERO, errors.clone()));
        let quarter_turn = Real::pi(l_mode.fraction() + GUARD_BITS) >> 1;
        let (re, im) = (output("re"), output("im").map(|im| im.of_value_in(&Interval::symmetric(Real::new(101, 5)))));
        Some(Box::new(Clog { top, normaliser, input_fraction, l_mode, quarter_turn, re, im }))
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
