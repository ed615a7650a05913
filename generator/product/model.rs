//! The bit-exact model of a core, and its distance from the exact function.

use super::Manifest;
use crate::{
    catalogue::{NCO, Role},
    emit::pins::Pins,
    number::{Fixed, Flag, Format, Real, UBig, batch, exception},
    plan::{Design, Outcome},
    request::{Request, RequestedPort, SpecialValues},
};
use dashu_base::UnsignedAbs;
use std::path::Path;

/// Gives the same bits as a core's Verilog, by integer arithmetic.
pub struct Model {
    pub(crate) request: Request,
    pub(crate) design: Box<dyn Design>,
    pub(crate) gain: Real,
    pub(super) specials: Option<SpecialValues>,
}

/// What a core gives for one sample.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Response {
    /// The bit pattern of each output.
    pub outputs: Vec<UBig>,
    /// `out_invalid`.
    pub invalid: bool,
    /// An output did not fit its format; `out_saturated`, if the core has that port.
    pub saturated: bool,
}

/// Follows the accumulator of a core that has one, from its reset.
#[derive(Clone)]
pub(crate) struct Sequence {
    /// The accumulator, and the format of what it adds.
    sum: Option<(Real, Format)>,
    lanes: usize,
}

impl Sequence {
    /// What the model takes for each lane of the next transfer.
    pub fn next(&mut self, inputs: &[UBig]) -> Vec<Vec<UBig>> {
        let lane = |_| {
            let mut inputs = inputs.to_vec();
            if let Some((sum, format)) = &mut self.sum {
                let next = format.wires().wrap(&(&*sum + format.on_wires(&inputs[0])));
                inputs[0] = format.on_pins(&std::mem::replace(sum, next));
            }
            inputs
        };
        (0..self.lanes).map(lane).collect()
    }
}

/// One output beside its true value.
pub(crate) struct Judgement {
    pub exact: Real,
    /// In ulps, positive if the output is too high.
    pub error: Real,
}

impl Model {
    pub(super) fn new(request: Request, design: Box<dyn Design>) -> Model {
        Model { gain: design.gain(), specials: request.special_values(), design, request }
    }

    /// The model of the core that a manifest describes.
    pub fn load(manifest: &Path) -> crate::Result<Model> {
        Ok(Manifest::load(manifest)?.1)
    }

    /// The names and formats of the inputs.
    pub fn inputs(&self) -> impl Iterator<Item = (&str, Format)> {
        self.request.inputs.iter().map(|port| (port.name, port.format))
    }

    /// The names and formats of the outputs.
    pub fn outputs(&self) -> impl Iterator<Item = (&str, Format)> {
        self.request.outputs.iter().map(|port| (port.name, port.format))
    }

    /// The response to one sample of bit patterns. Bits beyond a port's width are ignored. For `nco`, pass the sum
    /// of all earlier frequencies in place of this sample's; each lane is a sample.
    ///
    /// # Panics
    /// If there is not one pattern for each input.
    pub fn evaluate(&self, inputs: &[UBig]) -> Response {
        assert_eq!(inputs.len(), self.request.inputs.len(), "one bit pattern for each input");
        let (outputs, [invalid, saturated]) = self.on_wires(&self.input_wires(inputs));
        let outputs = self.outputs().zip(&outputs).map(|((_, format), held)| format.on_pins(held)).collect();
        Response { outputs, invalid: invalid.holds(), saturated: saturated.holds() }
    }

    pub(crate) fn input_wires(&self, inputs: &[UBig]) -> Vec<Real> {
        self.inputs().zip(inputs).map(|((_, format), bits)| format.on_wires(bits)).collect()
    }

    /// The outputs on their wires, `out_invalid` and `out_saturated`.
    pub(super) fn on_wires(&self, inputs: &[Real]) -> (Vec<Real>, [Flag; 2]) {
        let (Outcome { outputs, invalid }, mut saturated) = (self.design.model(inputs), Flag::from(false));
        let held = |(port @ &RequestedPort { format, .. }, value): (&RequestedPort, &Real)| {
            let is_decimal = format.bcd().is_some();
            let held = if is_decimal { format.wires().wrap(value) } else { self.request.limits(port).clamp(value) };
            let overflowed = match format.ieee() {
                Some(ieee) => ieee.has_overflowed(&held),
                None => (is_decimal && format.decode(&format.on_pins(&held)).is_none()).into(),
            };
            saturated = &saturated | !held.equals(value) | overflowed & Flag::from(!invalid);
            held
        };
        (self.request.outputs.iter().zip(&outputs).map(held).collect(), [invalid.into(), saturated])
    }

    /// `evaluate` on a column of patterns for each input. It gives one for each output, and then for the two flags.
    /// No port may be wider than a batch's codes.
    pub(crate) fn evaluate_batch(&self, inputs: &[Vec<i64>]) -> Vec<Vec<i64>> {
        batch::map(inputs, |patterns| {
            let wires: Vec<Real> = self.inputs().zip(patterns).map(|((_, format), it)| format.wires_of(it)).collect();
            let (outputs, flags) = self.on_wires(&wires);
            let patterns = self.outputs().zip(&outputs).map(|((_, format), held)| format.pattern_of(held));
            patterns.chain(flags.iter().map(Flag::value)).collect()
        })
    }

    /// What the ports hold for the responses of all lanes. A flag rises if it does in any lane.
    pub(crate) fn packed(&self, lanes: &[Response]) -> Response {
        let port = |(at, (_, format)): (usize, (&str, Format))| {
            lanes.iter().rev().fold(UBig::ZERO, |word, lane| (word << format.width()) | &lane.outputs[at])
        };
        Response {
            outputs: self.outputs().enumerate().map(port).collect(),
            invalid: lanes.iter().any(|lane| lane.invalid),
            saturated: lanes.iter().any(|lane| lane.saturated),
        }
    }

    /// One lane's bit patterns, from the words on the output ports. Any flags after those stay as they are.
    pub(crate) fn lane_of(&self, words: &[UBig], lane: usize) -> Vec<UBig> {
        let mut words = words.to_vec();
        for (word, (_, format)) in words.iter_mut().zip(self.outputs()) {
            *word = (&*word >> (lane * format.width())) % (UBig::ONE << format.width());
        }
        words
    }

    /// What the ports hold for the next transfer of a sequence.
    pub(crate) fn transfer(&self, sequence: &mut Sequence, inputs: &[UBig]) -> Response {
        self.packed(&sequence.next(inputs).iter().map(|lane| self.evaluate(lane)).collect::<Vec<_>>())
    }

    /// A response as the core's ports give it: the outputs, then the flags.
    pub(crate) fn words(&self, response: &Response) -> Vec<UBig> {
        let flags =
            [response.invalid].into_iter().chain(self.request.spec.saturation_flag.then_some(response.saturated));
        response.outputs.iter().cloned().chain(flags.map(UBig::from)).collect()
    }

    pub(crate) fn accumulates(&self) -> bool {
        self.request.is(&NCO)
    }

    pub(crate) fn sequence(&self) -> Sequence {
        Sequence {
            sum: self.accumulates().then(|| (Real::ZERO, self.request.inputs[0].format)),
            lanes: self.request.lanes(),
        }
    }

    pub(crate) fn pins(&self) -> Pins {
        let field =
            |port: &RequestedPort| (port.name, port.format.pins(), if port.serial { port.format.width() } else { 1 });
        let flags = ["invalid"].into_iter().chain(self.request.spec.saturation_flag.then_some("saturated"));
        let lanes = |port: &RequestedPort| (port.name, port.format.pins().side_by_side(self.request.lanes()), 1);
        let outputs = self.request.outputs.iter().map(lanes).chain(flags.map(|name| (name, Fixed::unsigned(1, 0), 1)));
        Pins::new(&self.request.form, self.request.inputs.iter().map(field), outputs)
    }

    /// The error of each output that has a bound, or the promise that a response breaks.
    pub(crate) fn errors_of(&self, inputs: &[UBig], response: &Response) -> Result<Vec<Option<f64>>, &'static str> {
        let (wires, finite) = (self.input_wires(inputs), self.judge_finite(inputs, response));
        if let Some(answer) = self.request.answer(&wires) {
            let wanted = [answer.wires, answer.exceptions.into()].map(|it| it.code(0).unsigned_abs());
            let is_nan = self.request.outputs[0].format.ieee().is_some_and(|ieee| ieee.is_nan(&wanted[0]));
            return match wanted.starts_with(&response.outputs) && response.invalid == is_nan {
                true => Ok(finite.into_iter().flatten().map(|it| it.map(|judged| judged.error.to_f64())).collect()),
                false => Err("a result or an exception is not as IEEE 754 has it"),
            };
        }
        let (is_undefined, judged) = (finite.is_none(), self.without_specials(&wires, finite));
        let outputs: Vec<Real> =
            self.outputs().zip(&response.outputs).map(|((_, it), bits)| it.on_wires(bits)).collect();
        let exact = |at: usize| Some(judged.as_ref()?[at].as_ref()?.exact.clone());
        let exact: Vec<Real> = (0..outputs.len()).map(|at| exact(at).unwrap_or_default()).collect();
        if !self.keeps_specials(&wires, &outputs, is_undefined, &exact) {
            return Err("a special value or a sign is not as IEEE 754 has it");
        }
        match (judged, response.invalid) {
            (None, true) => Ok(Vec::new()),
            (None, false) => Err("out_invalid stays low outside the domain"),
            (Some(_), true) => Err("out_invalid rises inside the domain"),
            (Some(outputs), false) if !self.keeps_relative_bound(&outputs) => Err("the relative bound is broken"),
            (Some(outputs), false) if !self.keeps_rounding(response, &outputs) => {
                Err("an output is not correctly rounded")
            }
            (Some(outputs), false) => {
                Ok(outputs.into_iter().map(|it| it.map(|judged| judged.error.to_f64())).collect())
            }
        }
    }

    /// Like `judge`, but without special values.
    pub(super) fn judge_finite(&self, inputs: &[UBig], response: &Response) -> Option<Vec<Option<Judgement>>> {
        if let Some(answer) = self.request.answer(&self.input_wires(inputs)) {
            let error = |exact: &Real| self.request.outputs[0].format.error(&response.outputs[0], exact);
            // An overflow is as far from the exact value as that happens to be.
            let exact = answer.exact.filter(|_| answer.exceptions & exception::OVERFLOW == 0);
            let judged = [exact.map(|exact| Judgement { error: error(&exact), exact }), None];
            return (!response.invalid).then(|| judged.into_iter().take(response.outputs.len()).collect());
        }
        let values: Vec<Real> =
            self.inputs().zip(inputs).map(|((_, format), bits)| format.decode(bits)).collect::<Option<_>>()?;
        let exact = match self.request.math.is_empty() {
            true => self.request.nearest_reduction(&values[0], &response.outputs)?.into_iter().map(Some).collect(),
            false => self.exact(&values)?,
        };
        let outputs = self.request.outputs.iter().zip(&response.outputs).zip(exact);
        Some(
            outputs
                .map(|((port, bits), exact)| {
                    exact.map(|exact| Judgement { error: self.error(port, bits, &exact), exact })
                })
                .collect(),
        )
    }

    /// With the gain in the lengths, and without the angle of a vector that is too short for its bound.
    fn exact(&self, inputs: &[Real]) -> Option<Vec<Option<Real>>> {
        let least = &self.request.min_magnitude;
        let value = |(port, value): (&RequestedPort, Real)| match port.rule.role {
            Role::Length => Some(value * &self.gain),
            Role::Angle if inputs.iter().map(Real::square).sum::<Real>() < least.square() => None,
            _ => Some(value),
        };
        Some(self.request.outputs.iter().zip(self.request.exact(inputs)?).map(value).collect())
    }

    /// Whether each output is within the share of its exact value that was asked for, and one ulp.
    fn keeps_relative_bound(&self, outputs: &[Option<Judgement>]) -> bool {
        let Some(share) = self.request.tolerance.share() else { return true };
        self.outputs().zip(outputs).all(|((_, format), judged)| {
            judged
                .as_ref()
                .is_none_or(|Judgement { exact, error }| error.abs() < Real::ONE + &share * format.in_ulps(exact))
        })
    }

    /// Whether each output is its exact value rounded as `--round` asks. The two zeros count as one.
    fn keeps_rounding(&self, response: &Response, outputs: &[Option<Judgement>]) -> bool {
        let Some(mode) = self.request.round() else { return true };
        self.request.outputs.iter().zip(&response.outputs).zip(outputs).all(|((port, bits), judged)| {
            judged.as_ref().is_none_or(|judged| {
                let wanted = self.request.rounded(port, &judged.exact, mode);
                let is_zero = |bits| port.format.decode(bits) == Some(Real::ZERO);
                *bits == wanted || is_zero(bits) && is_zero(&wanted)
            })
        })
    }

    fn error(&self, port: &RequestedPort, bits: &UBig, exact: &Real) -> Real {
        match port.format.plain() {
            Format::Fixed(fixed) if self.request.wraps(port) => {
                (port.format.on_wires(bits) - exact).signed_modulo(fixed.span() - 1) << fixed.fraction
            }
            Format::Fixed(_) => port.format.error(bits, &self.request.limits(port).clamp(exact)),
            _ => port.format.error(bits, exact),
        }
    }
}
