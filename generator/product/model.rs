//! The bit-exact model of a core, and its distance from the exact function.

use super::Manifest;
use crate::{
    catalogue::{NCO, Role},
    emit::pins::Pins,
    error::Result,
    number::{Fixed, Format, Real, UBig},
    plan::Design,
    request::{Request, RequestedPort, SpecialValues},
};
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
    pub fn load(manifest: &Path) -> Result<Model> {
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
        let values: Vec<Real> = self.inputs().zip(inputs).map(|((_, format), bits)| format.on_wires(bits)).collect();
        let outcome = self.design.model(&values);
        let mut response = Response { outputs: Vec::new(), invalid: outcome.invalid, saturated: false };
        for (port @ &RequestedPort { format, .. }, value) in self.request.outputs.iter().zip(&outcome.outputs) {
            let held = if format.bcd().is_some() {
                format.wires().wrap(value)
            } else {
                self.request.limits(port).clamp(value)
            };
            let bits = format.on_pins(&held);
            let overflowed =
                format.ieee().map_or_else(|| format.decode(&bits).is_none(), |ieee| ieee.has_overflowed(&bits));
            response.saturated |= held != *value || overflowed && !outcome.invalid;
            response.outputs.push(bits);
        }
        response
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

    /// Like `judge`, but without special values.
    pub(super) fn judge_finite(&self, inputs: &[UBig], response: &Response) -> Option<Vec<Option<Judgement>>> {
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
    pub(crate) fn keeps_relative_bound(&self, outputs: &[Option<Judgement>]) -> bool {
        let Some(share) = self.request.tolerance.share() else { return true };
        self.outputs().zip(outputs).all(|((_, format), judged)| {
            judged
                .as_ref()
                .is_none_or(|Judgement { exact, error }| error.abs() < Real::ONE + &share * format.in_ulps(exact))
        })
    }

    /// Whether each output is its exact value rounded as `--round` asks. The two zeros count as one.
    pub(crate) fn keeps_rounding(&self, response: &Response, outputs: &[Option<Judgement>]) -> bool {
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
