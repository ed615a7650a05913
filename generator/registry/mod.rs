//! Every type of plan, and which of them serve a request. `list`, `auto` and the refusals all read this one list.

mod nearest;

use crate::{
    catalogue::{self, Function, formula::Formula},
    error::{Result, refuse},
    layers::{self, Layers},
    methods::{
        composed::{BY_PRODUCTS, COMPOSED},
        kernels::KERNELS,
    },
    plan::{self, Built, Chosen, Formats, Offer, Offered, Proof, SavedPlan, Structure},
    request::{Request, RequestedPort, Support},
    spec::{FunctionOption, Method, Spec},
};
use serde_json::Value;
use std::sync::{Arc, LazyLock};

/// Of two plans that cost the same, the earlier is taken.
pub(crate) static REGISTRY: LazyLock<Vec<&Structure>> =
    LazyLock::new(|| KERNELS.iter().chain(BY_PRODUCTS).chain(COMPOSED).collect());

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
        |option: &FunctionOption| offers.clone().any(|offer| !offer.is_general() && offer.options.contains(option));
    let takes = |option: &FunctionOption| function.takes(*option) || is_variant(option);
    Support {
        methods: methods_of(offers.clone().filter(|offer| offer.formats != Formats::Decimal)),
        decimal_methods: methods_of(offers.clone().filter(|offer| is_own && offer.formats == Formats::Decimal)),
        floats: floats.map(|(port, _)| port.name).collect(),
        options: FunctionOption::ALL.iter().copied().filter(takes).collect(),
    }
}

pub(crate) fn request(spec: &Spec) -> Result<Request> {
    let function = catalogue::find(&spec.function)?;
    if let Some((function, spec)) = catalogue::operations::operation_of(function, spec)? {
        return Request::new(&spec, function, &support(function));
    }
    let function = if function.takes(FunctionOption::Expr) { Formula::read(spec)?.function() } else { function };
    Request::new(spec, function, &support(function))
}

/// Why no offer suits a request.
fn objection(request: &Request) -> Result<()> {
    let (name, offers) = (request.function.name, offers(request.function));
    let others = methods_of(offers.clone().filter(|offer| offer.suits(request)))
        .iter()
        .map(Method::to_string)
        .collect::<Vec<_>>();
    let or_use = if others.is_empty() { String::new() } else { format!(", or use {}", others.join(" or ")) };
    let asked: Vec<_> = offers.filter(|offer| offer.methods.iter().any(|&method| request.allows(method))).collect();
    let subject = request.method.map_or(name.to_owned(), |method| format!("the method {method} of {name}"));
    if let Some(option) =
        asked.iter().filter(|offer| offer.misfit(request).is_none()).find_map(|it| it.lacking(request))
    {
        let variant = match option {
            FunctionOption::DigitSerial => "digit-serial form",
            FunctionOption::Booth => "Booth recoding",
            FunctionOption::Amplitude => "constant that could hold an amplitude",
            _ => "carry-save variant",
        };
        refuse!("{subject} has no {variant} on these formats; drop {option}{or_use}");
    }
    let is_alike = |offer: &&&Offer| (offer.formats == Formats::Decimal) == request.has_decimal_core();
    match asked.iter().filter(is_alike).find_map(|offer| offer.misfit(request)) {
        Some(RequestedPort { name, format, .. }) => {
            refuse!("{subject} cannot have `{name}` in {format}; give it a fixed-point format{or_use}")
        }
        None if request.has_decimal_core() => refuse!("{subject} has no decimal form; give it binary formats{or_use}"),
        None => refuse!("{subject} has only a decimal form; give it decimal formats{or_use}"),
    }
}

/// The spaces of every plan that suits a request, each inside the request's layers.
pub(crate) fn offered(request: &Request) -> Offered {
    let layers = match Layers::peel(request) {
        Ok(layers) => Arc::new(layers),
        Err(refusal) => return Offered { spaces: Vec::new(), refusal: Some(refusal) },
    };
    let Some(Offered { mut spaces, refusal }) = plan::offered_by(&REGISTRY, &layers.core) else {
        return Offered { spaces: Vec::new(), refusal: objection(&layers.core).err() };
    };
    spaces.extend(plan::offered_without_multipliers(&REGISTRY, &layers.core));
    let layered = spaces.into_iter().map(|space| {
        let layers = layers.clone();
        space.map(move |built| Some(layers.around(built?)))
    });
    Offered { spaces: layered.collect(), refusal }
}

/// The cheapest core that meets a request.
pub(crate) fn cheapest(request: &Request) -> Result<Chosen> {
    // The plan records the rescaling, because the proof's pieces, and so the bits, depend on it.
    cheapest_as_written(request).or_else(|refusal| {
        let Some(Ok(chosen)) = rescaled(request).as_ref().map(cheapest_as_written) else { return Err(refusal) };
        Ok(Chosen { built: marked_as_rescaled(chosen.built), ..chosen })
    })
}

const RESCALED: &str = "rescaled";

fn rescaled(request: &Request) -> Option<Request> {
    Some(Request { math: vec![request.rescaled(request.math.first()?)?], ..request.clone() })
}

fn marked_as_rescaled(Built { design, save }: Built) -> Built {
    Built { design, save: Box::new(move || serde_json::json!({RESCALED: save()})) }
}

fn cheapest_as_written(request: &Request) -> Result<Chosen> {
    let chosen = match plan::cheapest(request, offered(request), Proof::Exhaustive) {
        Ok(None) if request.round().is_some() => nearest::cheapest(request),
        other => other,
    };
    chosen?.ok_or_else(|| plan::refusal(request, offered))
}

/// Builds a plan that a manifest has kept for a method, and proves its bound. An error says what is wrong with it.
pub(crate) fn restore(request: &Request, method: Method, plan: &Value) -> Result<Built> {
    let only_key = plan.as_object().filter(|keys| keys.len() == 1).and_then(|keys| keys.get(RESCALED));
    if let Some((plan, request)) = only_key.and_then(|plan| Some((plan, rescaled(request)?))) {
        return restore(&request, method, plan).map(marked_as_rescaled);
    }
    let layers = Layers::peel(request)?;
    if plan.get(nearest::NAME).is_some() {
        return nearest::restore(&layers, method, plan);
    }
    let saved = SavedPlan::read(&REGISTRY, plan)?;
    if !request.allows(method) {
        refuse!("its spec does not allow the method {method}");
    }
    saved.build(request, &layers.core, |built| layers.around(built))
}
