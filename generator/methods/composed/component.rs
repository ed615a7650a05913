//! A core as a part of a larger one: this function, on values in these ranges, within this error.
//!
//! An [`Operation`] is planned into a [`Component`], which the larger plan keeps. That holds the formats, the bound and
//! the plan of the inner core, so nothing that fixes its bits is worked out again. Building it gives an [`Instance`].

use crate::{
    math::Expr,
    methods::{kernels::KERNELS, prelude::*},
    number::{Constant, Decimal},
    plan::{self, Proof, SavedPlan, Structure},
    spec::{ErrorUnit, Gain, Spec, Subnormals, Tolerance},
};
use serde_json::Value;
use std::collections::BTreeMap;

fn structures() -> Vec<&'static Structure> {
    KERNELS.iter().chain(super::BY_PRODUCTS).collect()
}

/// What a component computes. Unless it is told otherwise, its angles are radians, and it leaves CORDIC's gain in its lengths.
pub(super) struct Operation {
    function: &'static Function,
    /// In place of the function's own mathematics.
    expr: Option<Expr>,
    /// As `--min-magnitude`.
    min_magnitude: Real,
    angle: AngleUnit,
    gain: Gain,
    /// As `--scale`.
    scale: Option<Constant>,
    /// No floating input is subnormal.
    is_on_normals: bool,
    /// The plans to choose from.
    structures: Vec<&'static Structure>,
}

/// The format of an operand or a result. Unlike a port's, it may be of any width.
#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(into = "String", try_from = "String")]
struct InnerFormat(Format);

impl From<InnerFormat> for String {
    fn from(format: InnerFormat) -> String {
        format.0.to_string()
    }
}

impl TryFrom<String> for InnerFormat {
    type Error = crate::Error;

    fn try_from(text: String) -> Result<InnerFormat> {
        let fixed = || {
            let (sign, sizes) = text.split_once("fix")?;
            let (width, fraction) = sizes.split_once('_')?;
            let (width, fraction): (usize, i16) = (width.parse().ok()?, fraction.parse().ok()?);
            require(["", "u"].contains(&sign) && (1..=2048).contains(&width) && fraction.unsigned_abs() <= 2048)?;
            Some(Fixed { signed: sign.is_empty(), width, fraction: fraction.into() }.into())
        };
        fixed().map_or_else(|| text.parse(), Ok).map(InnerFormat)
    }
}

/// The plan of an inner core. It is checked as it is read, so that a fault in it can be named.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "Value")]
pub(super) struct InnerPlan(pub Value);

impl TryFrom<Value> for InnerPlan {
    type Error = crate::Error;

    fn try_from(json: Value) -> Result<InnerPlan> {
        SavedPlan::read(&structures(), &json).map(|_| InnerPlan(json))
    }
}

/// The values that a component takes and gives, and how far those may be off.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub(super) struct Signature {
    inputs: Vec<InnerFormat>,
    /// If the first input does not fill its format, it runs from this code or else from zero, up to the next one.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    least_code: Option<Decimal>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    largest_code: Option<Decimal>,
    outputs: BTreeMap<String, InnerFormat>,
    /// In ulps of each output.
    max_error: Decimal,
}

impl Signature {
    /// With results in given formats, each off by less than so many of its `ulps`.
    pub fn new(inputs: &[Format], outputs: &[(&str, Format)], ulps: &Real) -> Signature {
        Signature::in_millionths(inputs, outputs, &(ulps * Real::from(1_000_000)).code(0))
    }

    pub fn in_millionths(inputs: &[Format], outputs: &[(&str, Format)], of_an_ulp: &IBig) -> Signature {
        Signature {
            inputs: inputs.iter().copied().map(InnerFormat).collect(),
            least_code: None,
            largest_code: None,
            outputs: outputs.iter().map(|&(name, format)| (name.to_owned(), InnerFormat(format))).collect(),
            max_error: Tolerance::in_millionths(of_an_ulp).figure,
        }
    }

    /// With one result, which lies in a range, and is off by less than an absolute `error`.
    pub fn within(inputs: &[Format], range: &Interval, error: &Real) -> Signature {
        let fraction = fraction_for(error);
        let format = Fixed::holding(&Interval::new(range.low.floor(fraction), range.high.ceil(fraction)), fraction);
        Signature::new(inputs, &[("y", format.into())], &(error << fraction))
    }

    fn code(&self, value: &Real) -> Decimal {
        value.code(self.inputs[0].0.wires().fraction).to_string().parse().expect("a whole number")
    }

    /// Promises that the first input lies between zero and this.
    pub fn up_to(self, largest: &Real) -> Signature {
        Signature { largest_code: Some(self.code(largest)), ..self }
    }

    /// Promises that the first input lies in a range.
    pub fn on(self, range: &Interval) -> Signature {
        let range = range.on_grid(self.inputs[0].0.wires().fraction);
        Signature { least_code: Some(self.code(&range.low)), ..self.up_to(&range.high) }
    }

    fn care(&self) -> Option<Interval> {
        let value = |code: &Decimal| {
            let (above, below) = code.as_ratio();
            Real::new(above / below, self.inputs[0].0.wires().fraction)
        };
        Some(Interval {
            low: self.least_code.as_ref().map_or(Real::ZERO, value),
            high: value(self.largest_code.as_ref()?),
        })
    }

    pub fn output(&self, name: &str) -> Fixed {
        self.outputs[name].0.wires()
    }

    /// The narrowest signature that serves for both of two with fixed-point formats.
    pub fn joined(&self, other: &Signature) -> Signature {
        let both = |a: &InnerFormat, b: &InnerFormat| {
            let (a, b) = (a.0.wires(), b.0.wires());
            InnerFormat(Fixed::holding(&a.range().hull(&b.range()), a.fraction.max(b.fraction)).into())
        };
        let mut outputs = other.outputs.clone();
        for (name, own) in &self.outputs {
            outputs.entry(name.clone()).and_modify(|its| *its = both(own, its)).or_insert(*own);
        }
        let joined = Signature {
            inputs: self.inputs.iter().zip(&other.inputs).map(|(a, b)| both(a, b)).collect(),
            least_code: None,
            largest_code: None,
            outputs,
            max_error: std::cmp::min_by_key(&self.max_error, &other.max_error, |it| it.millionths()).clone(),
        };
        let [own, its] = [self, other].map(|it| it.care().unwrap_or(it.inputs[0].0.range()));
        if self.care().or(other.care()).is_some() { joined.on(&own.hull(&its)) } else { joined }
    }

    /// The request for the inner core. It has the form of the `whole`, and may use any method.
    pub fn request(&self, operation: &Operation, whole: &Request) -> Option<Request> {
        let Operation { angle, gain, .. } = *operation;
        let spec = Spec {
            angle: Some(angle),
            gain: Some(gain),
            round: None,
            expr: None,
            scale: operation.scale.clone(),
            ..whole.spec.clone()
        };
        // A format's name does not say whether it flushes its subnormals.
        let flushes = whole.spec.subnormals == Some(Subnormals::Flush);
        let inputs: Vec<Format> =
            self.inputs.iter().map(|it| it.0.flushing(flushes || operation.is_on_normals)).collect();
        let outputs: Vec<_> = self.outputs.iter().map(|(name, it)| (name.as_str(), it.0.flushing(flushes))).collect();
        let part =
            Request { spec, angle, gain, method: None, ..whole.clone() }.part(operation.function, &inputs, &outputs);
        require(inputs.len() == operation.function.inputs.len() && part.outputs.len() == outputs.len().max(1))?;
        let care = self.care();
        require(care.as_ref().is_none_or(|care| care.low <= care.high && inputs[0].range().contains(care)))?;
        let math = operation.expr.clone().map_or(part.math.clone(), |expr| vec![expr]);
        Request { math, care, min_magnitude: operation.min_magnitude.clone(), ..part }
            .with_tolerance(Tolerance { figure: self.max_error.clone(), unit: ErrorUnit::Ulp })
    }
}

/// The bits after the point in a result that may be off by `error`. That is then from 0.9 to 1.8 of its ulps: a tighter
/// bound costs more in guard bits than the next bit of the result does.
pub(super) fn fraction_for(error: &Real) -> i32 {
    1 - (error + (error >> 3)).top()
}

/// Divides an allowed error among parts so that their area together is least. Each further bit halves a part's error
/// and costs about the same again, so by Lagrange's rule a part's share goes with what one of its bits costs.
pub(super) fn shares<const N: usize>(allowed: &Real, cost_of_a_bit: [i32; N]) -> [Real; N] {
    let costs = cost_of_a_bit.map(|cost| cost.max(1));
    costs.map(|cost| (allowed * Real::from(cost)).divide(&Real::from(costs.iter().sum::<i32>()), 32))
}

/// What one more bit costs a recurrence on so many words of so many bits, in bits of adders: it widens every step, and
/// adds a step.
pub(super) fn cost_of_a_bit(words: i32, bits: i32) -> i32 {
    2 * words * bits
}

/// What a composed core is made of.
#[derive(Clone, Copy)]
pub(super) struct Parts {
    pub components: usize,
    pub products: usize,
}

#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub(super) struct Component {
    #[serde(flatten)]
    pub signature: Signature,
    pub plan: InnerPlan,
}

impl Operation {
    pub fn of(function: &'static Function) -> Operation {
        let (angle, gain) = (AngleUnit::Radians, Gain::Raw);
        Operation {
            function,
            expr: None,
            min_magnitude: Real::ZERO,
            angle,
            gain,
            scale: None,
            is_on_normals: false,
            structures: structures(),
        }
    }

    /// By one type of plan alone.
    pub fn by<P: Plan>(self) -> Operation {
        Operation { structures: self.structures.into_iter().filter(|it| it.name == P::NAME).collect(), ..self }
    }

    /// With other mathematics of the same singularities. Only plans for any curve follow that.
    pub fn with_curve(self, expr: Expr) -> Operation {
        let is_general = |structure: &&Structure| structure.offers.iter().all(|it| it.is_general() && !it.stands_back);
        Operation { expr: Some(expr), structures: self.structures.into_iter().filter(is_general).collect(), ..self }
    }

    /// For a formula of one input.
    pub fn of_expr(expr: Expr) -> Operation {
        Operation { expr: Some(expr), ..Operation::of(&formula::FORMULA) }
    }

    pub fn scaled(self, scale: Option<Constant>) -> Operation {
        Operation { scale, ..self }
    }

    pub fn without_gain_in(self, angle: AngleUnit) -> Operation {
        Operation { angle, gain: Gain::Unit, ..self }
    }

    pub fn on_normals(self) -> Operation {
        Operation { is_on_normals: true, ..self }
    }

    pub fn on_vectors_from(self, min_magnitude: Real) -> Operation {
        Operation { min_magnitude, ..self }
    }

    /// The cheapest component with a signature, if there is one. It is one of some `parts` that share a limit on blocks.
    pub fn plan(&self, whole: &Request, parts: Parts, signature: Signature) -> Result<Option<Component>> {
        let Some(mut request) = signature.request(self, whole) else { return Ok(None) };
        request.form = request.form.with_share_of_blocks(parts.products, parts.components);
        let mut offered = plan::offered_by(&self.structures, &request).unwrap_or_default();
        offered.spaces.extend(plan::offered_without_multipliers(&self.structures, &request));
        let chosen = plan::cheapest(&request, offered, Proof::Derived)?;
        Ok(chosen.map(|chosen| Component { signature, plan: InnerPlan((chosen.built.save)()) }))
    }

    /// `None` unless the component's plan keeps the bound of its signature.
    pub fn build(&self, whole: &Request, component: &Component) -> Option<Instance> {
        let request = component.signature.request(self, whole)?;
        let saved = SavedPlan::read(&self.structures, &component.plan.0).ok()?;
        Some(Instance { design: saved.build(&request, &request, |built| built).ok()?.design, request })
    }
}

/// A component that is built: its model, its circuit, and what is known of its results.
pub(super) struct Instance {
    pub request: Request,
    pub design: Box<dyn Design>,
}

impl Instance {
    pub fn input(&self, at: usize) -> Format {
        self.request.inputs[at].format
    }

    pub fn output(&self, at: usize) -> Fixed {
        self.request.outputs[at].format.wires()
    }

    /// Whether an input holds every value of a range that has so many bits after the point.
    pub fn takes(&self, at: usize, range: &Interval, fraction: i32) -> bool {
        matches!(self.input(at), Format::Fixed(it) if it.fraction >= fraction && it.range().contains(range))
    }

    /// Whether the outputs have just these formats.
    pub fn gives(&self, formats: impl IntoIterator<Item = Format>) -> bool {
        self.request.outputs.iter().map(|port| port.format).eq(formats)
    }

    /// Absolute, against the exact result as its format holds it.
    pub fn error(&self, at: usize) -> Real {
        self.design.budgets()[at].total() * self.output(at).ulp()
    }

    /// Not yet held in their formats. An input that the core does not care for gives some result, rather than a fault.
    pub fn results(&self, inputs: &[Real]) -> Vec<Real> {
        let mut inputs = inputs.to_vec();
        self.request.care.iter().for_each(|care| inputs[0] = care.clamp(&inputs[0]));
        self.design.model(&inputs).outputs
    }

    pub fn signals(&self, inputs: &[Signal]) -> Outcome<Signal, Signal> {
        let inputs: Vec<Signal> =
            inputs.iter().enumerate().map(|(at, it)| it.widened(self.input(at).wires())).collect();
        let _cares = self.request.care.as_ref().map(|care| inputs[0].assumed_in(care));
        self.design.circuit(&inputs)
    }

    /// The one result, held in its format.
    pub fn model(&self, inputs: &[Real]) -> Real {
        self.output(0).range().clamp(&self.design.model(inputs).outputs[0])
    }

    pub fn circuit(&self, name: &str, inputs: &[Signal]) -> Outcome<Signal, Signal> {
        let Outcome { outputs, invalid } = self.design.circuit(inputs);
        Outcome { outputs: vec![outputs[0].saturate(self.output(0)).named(name)], invalid }
    }
}
