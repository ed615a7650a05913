//! Every type of plan, and which of them serve a request. `list`, `auto` and the refusals all read this one list.

mod nearest;

use crate::{
    catalogue::{self, Function},
    error::{Error, Result, refuse},
    layers::{self, Layers},
    methods::{arithmetic, circular, complex, curves, decimal, exponential, orbits, piecewise, reduction, roots},
    plan::{self, Built, Chosen, Formats, Offer, Offered, Proof, Structure},
    request::{Request, RequestedPort, Support},
    spec::{Method, Spec, Special},
};
use serde_json::Value;
use std::sync::Arc;

static REGISTRY: &[Structure] = &[
    Structure::of::<circular::parabolic::ParabolicPlan>(),
    Structure::of::<circular::sincos::SincosPlan>(),
    Structure::of::<circular::rotate::RotatePlan>(),
    Structure::of::<circular::rotate_float::FloatRotatePlan>(),
    Structure::of::<circular::rational::RationalPlan>(),
    Structure::of::<circular::polar::PolarPlan>(),
    Structure::of::<circular::looped::polar::LoopedPolarPlan>(),
    Structure::of::<circular::looped::rotate::LoopedRotationPlan>(),
    Structure::of::<circular::looped::polynomial::LoopedPolynomialPlan>(),
    Structure::of::<circular::looped::serial::SerialSincosPlan>(),
    Structure::of::<circular::polar_float::FloatPolarPlan>(),
    Structure::of::<circular::atan_pseudo::PseudoAtanPlan>(),
    Structure::of::<circular::tan::TanPlan>(),
    Structure::of::<circular::tan_float::FloatTanPlan>(),
    Structure::of::<circular::arcsine::ArcsinePlan>(),
    Structure::of::<circular::unified::UnifiedPlan>(),
    Structure::of::<exponential::exp::ExpPlan>(),
    Structure::of::<exponential::log::LogPlan>(),
    Structure::of::<exponential::pow::PowPlan>(),
    Structure::of::<exponential::pow_float::FloatPowPlan>(),
    Structure::of::<exponential::hyperbolic::HyperbolicPlan>(),
    Structure::of::<exponential::inverse_hyperbolic::InversePlan>(),
    Structure::of::<complex::sincos::BkmSincosPlan>(),
    Structure::of::<complex::cexp::CexpPlan>(),
    Structure::of::<complex::clog::ClogPlan>(),
    Structure::of::<complex::exp_rotate::ExpRotatePlan>(),
    Structure::of::<complex::polar_log::PolarLogPlan>(),
    Structure::of::<roots::root::RootPlan>(),
    Structure::of::<arithmetic::mul::MulPlan>(),
    Structure::of::<arithmetic::div::DivPlan>(),
    Structure::of::<arithmetic::signed_div::SignedDivPlan>(),
    Structure::of::<arithmetic::quotient::QuotientPlan>(),
    Structure::of::<arithmetic::product::ProductPlan>(),
    Structure::of::<arithmetic::rounded_div::RoundedDivPlan>(),
    Structure::of::<arithmetic::divrem::DivRemPlan>(),
    Structure::of::<reduction::by_remainders::RemaindersPlan>(),
    Structure::of::<reduction::by_phase::PhasePlan>(),
    Structure::of::<orbits::ellipse::EllipsePlan>(),
    Structure::of::<orbits::markley::MarkleyPlan>(),
    Structure::of::<orbits::hyperbola::HyperbolaPlan>(),
    Structure::of::<orbits::barker::BarkerPlan>(),
    Structure::of::<curves::shaped::ShapedPlan>(),
    Structure::of::<curves::whole::WholePlan>(),
    Structure::of::<piecewise::plan::PiecewisePlan>(),
    Structure::of::<piecewise::floating::FloatingPlan>(),
    Structure::of::<decimal::arithmetic::DigitPlan>(),
    Structure::of::<decimal::exp::ExpPlan>(),
    Structure::of::<decimal::log::LogPlan>(),
    Structure::of::<decimal::rotation::RotationPlan>(),
    Structure::of::<decimal::atan::AtanPlan>(),
    Structure::of::<decimal::bkm_exp::BkmExpPlan>(),
    Structure::of::<decimal::bkm_log::BkmLogPlan>(),
];

fn offers(function: &Function) -> impl Iterator<Item = &'static Offer> + Clone {
    REGISTRY.iter().flat_map(|structure| structure.offers).filter(|offer| offer.serves(function))
}

fn methods_of<'a>(offers: impl Iterator<Item = &'a Offer>) -> Vec<Method> {
    let methods: std::collections::BTreeSet<_> = offers.flat_map(|offer| offer.methods).copied().collect();
    methods.into_iter().collect()
}

/// What can be asked of a function.
pub(crate) fn support(function: &'static Function) -> Support {
    let core = layers::core_of(function);
    let (offers, is_own) = (offers(core), core == function);
    let ports =
        function.inputs.iter().map(|port| (port, false)).chain(function.outputs.iter().map(|port| (port, true)));
    // A layer makes the inputs of another function's core, and hands its outputs on as they are.
    let floats = ports.filter(|&(port, is_output)| {
        (is_own || is_output) && offers.clone().any(|it| it.formats.may_float(port, is_output))
    });
    let is_variant =
        |option: &Special| offers.clone().any(|offer| !offer.is_general() && offer.options.contains(option));
    let takes = |option: &Special| function.takes(*option) || is_variant(option);
    Support {
        methods: methods_of(offers.clone().filter(|offer| offer.formats != Formats::Decimal)),
        decimal_methods: methods_of(offers.clone().filter(|offer| is_own && offer.formats == Formats::Decimal)),
        floats: floats.map(|(port, _)| port.name).collect(),
        options: Special::ALL.iter().copied().filter(takes).collect(),
    }
}

pub(crate) fn request(spec: &Spec) -> Result<Request> {
    let function = catalogue::find(&spec.function)?;
    Request::new(spec, function, &support(function))
}

/// A port whose format an offer does not take.
fn misfit<'a>(offer: &Offer, request: &'a Request) -> Option<&'a RequestedPort> {
    let ports = request.inputs.iter().map(|port| (port, false)).chain(request.outputs.iter().map(|port| (port, true)));
    ports
        .into_iter()
        .find(|&(port, is_output)| !offer.formats.take(port.rule, port.format, is_output))
        .map(|(port, _)| port)
}

/// A variant that is asked for, and that an offer does not have.
fn lacking(offer: &Offer, request: &Request) -> Option<Special> {
    let lacks = |option: &Special| option.is_set(&request.spec) && !offer.options.contains(option);
    [Special::Booth, Special::Redundant, Special::Amplitude, Special::DigitSerial].into_iter().find(lacks)
}

fn suits(offer: &Offer, request: &Request) -> bool {
    offer.serves(request.function) && misfit(offer, request).is_none() && lacking(offer, request).is_none()
}

/// Why no offer suits a request.
fn objection(request: &Request) -> Result<()> {
    let (name, offers) = (request.function.name, offers(request.function));
    let others = methods_of(offers.clone().filter(|offer| suits(offer, request)))
        .iter()
        .map(Method::to_string)
        .collect::<Vec<_>>();
    let or_use = if others.is_empty() { String::new() } else { format!(", or use {}", others.join(" or ")) };
    let asked: Vec<_> = offers.filter(|offer| offer.methods.iter().any(|&method| request.allows(method))).collect();
    let subject = request.method.map_or(name.to_owned(), |method| format!("the method {method} of {name}"));
    if let Some(option) =
        asked.iter().filter(|offer| misfit(offer, request).is_none()).find_map(|it| lacking(it, request))
    {
        let variant = match option {
            Special::DigitSerial => "digit-serial form",
            Special::Booth => "Booth recoding",
            Special::Amplitude => "constant that could hold an amplitude",
            _ => "carry-save variant",
        };
        refuse!("{subject} has no {variant} on these formats; drop {option}{or_use}");
    }
    let is_alike = |offer: &&&Offer| (offer.formats == Formats::Decimal) == request.has_decimal_core();
    match asked.iter().filter(is_alike).find_map(|offer| misfit(offer, request)) {
        Some(RequestedPort { name, format, .. }) => {
            refuse!("{subject} cannot have `{name}` in {format}; give it a fixed-point format{or_use}")
        }
        None if request.has_decimal_core() => refuse!("{subject} has no decimal form; give it binary formats{or_use}"),
        None => refuse!("{subject} has only a decimal form; give it decimal formats{or_use}"),
    }
}

/// Whether a function has a method of its own for these formats. Under `--domain` a general one may do better.
fn is_rivalled(request: &Request) -> bool {
    let floats = request.inputs.iter().chain(&request.outputs).any(|port| port.format.ieee().is_some());
    let takes = |offer: &Offer| misfit(offer, request).is_none() && offer.methods.iter().any(|&it| request.allows(it));
    request.care.is_none() && offers(request.function).any(|offer| !offer.is_general() && (!floats || takes(offer)))
}

/// The spaces of every plan that suits a request, each inside the request's layers.
pub(crate) fn offered(request: &Request) -> Offered {
    let (mut offered, layers) = match Layers::peel(request) {
        Ok(layers) => (Offered::default(), Arc::new(layers)),
        Err(refusal) => return Offered { spaces: Vec::new(), refusal: Some(refusal) },
    };
    let mut is_served = false;
    let is_rivalled = is_rivalled(&layers.core);
    let is_asked = |offer: &&Offer| suits(offer, &layers.core) && !(offer.stands_back && is_rivalled);
    for structure in REGISTRY {
        let mut methods = methods_of(structure.offers.iter().filter(is_asked));
        methods.retain(|&method| request.allows(method));
        is_served |= !methods.is_empty();
        let spaces = if methods.is_empty() { Ok(Vec::new()) } else { (structure.spaces)(&layers.core) };
        let spaces = spaces.map_err(|refusal| offered.refusal.get_or_insert(refusal)).unwrap_or_default();
        for space in spaces
            .into_iter()
            .filter(|it| methods.contains(&it.method) && (request.method.is_some() || !it.is_last_resort))
        {
            let layers = layers.clone();
            offered.spaces.push(space.map(move |build| Some(layers.around(build(&layers.core)?))));
        }
    }
    offered.refusal = if is_served { offered.refusal } else { objection(&layers.core).err() };
    offered
}

/// The cheapest core that meets a request.
pub(crate) fn cheapest(request: &Request) -> Result<Chosen> {
    let chosen = match plan::cheapest(request, offered(request), Proof::Exhaustive) {
        Ok(None) if request.round().is_some() => nearest::cheapest(request),
        other => other,
    };
    chosen?.ok_or_else(|| plan::refusal(request, offered))
}

/// Builds a plan that a manifest has kept.
pub(crate) fn restore(request: &Request, plan: &Value) -> Result<Built> {
    /// No width or count comes near this, and it keeps a damaged plan from taking all memory.
    fn is_modest(json: &Value) -> bool {
        match json {
            Value::Array(items) => items.iter().all(is_modest),
            Value::Object(fields) => fields.values().all(is_modest),
            other => other.as_f64().is_none_or(|number| number.abs() <= 1400.0),
        }
    }
    let layers = Layers::peel(request)?;
    let suitable = REGISTRY.iter().filter(|structure| structure.offers.iter().any(|offer| suits(offer, &layers.core)));
    let build = suitable.filter(|_| is_modest(plan)).find_map(|structure| (structure.load)(plan.get(structure.name)?));
    let built = build.and_then(|build| build(&layers.core)).map(|built| layers.around(built));
    let built = built.and_then(|built| plan::with_proof(request, plan, built));
    let built = built.or_else(|| nearest::load(&layers, plan.get(nearest::NAME)?));
    built.filter(|built| plan::meets(request, built.design.as_ref())).ok_or_else(|| {
        Error::Request("the manifest is damaged (its plan does not meet its spec); generate the core again".to_owned())
    })
}
