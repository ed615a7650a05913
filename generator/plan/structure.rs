//! What a method is to the planner: a typed plan, and the requests that it serves.

use super::{design::Design, offer::Offer, space::Space};
use crate::{
    error::{Error, Result},
    request::Request,
    spec::{FunctionOption, Method},
};
use serde::{Serialize, de::DeserializeOwned};
use serde_json::{Value, json};
use std::sync::Arc;

/// Every choice that fixes a core's bits. A manifest keeps it, so what a released plan means must never change.
pub(crate) trait Plan: Serialize + DeserializeOwned + Send + Sync + 'static {
    /// Its name in a manifest.
    const NAME: &'static str;
    const OFFERS: &'static [Offer];

    /// Those of methods that the request rules out may be left in.
    fn spaces(request: &Request) -> Result<Vec<Space<Self>>>;

    /// `None` if the sizes make no sense.
    fn build(&self, request: &Request) -> Option<Box<dyn Design>>;
}

/// For `build`: goes on only if a condition holds.
pub(crate) fn require(holds: bool) -> Option<()> {
    holds.then_some(())
}

/// A design, and the plan that it was built from.
pub(crate) struct Built {
    pub design: Box<dyn Design>,
    pub save: Box<dyn Fn() -> Value + Send + Sync>,
}

/// Each point builds its design, unless its sizes make no sense.
pub(super) type Designs = Space<Option<Built>>;

/// What the methods offer for a request.
#[derive(Default)]
pub(crate) struct Offered {
    pub spaces: Vec<Designs>,
    /// Why some of them offer nothing.
    pub refusal: Option<Error>,
}

/// A plan that has yet to be built for its request.
pub(crate) type Builder = Box<dyn FnOnce(&Request) -> Option<Built>>;

/// A type of plan, as a row of the registry.
pub(crate) struct Structure {
    pub name: &'static str,
    pub offers: &'static [Offer],
    pub spaces: fn(&Request) -> Result<Vec<Space<Builder>>>,
    /// From the fields of a saved plan. It also gives the whole plan as it would be written again.
    pub read: fn(&Value) -> serde_json::Result<(Value, Builder)>,
}

fn builder<P: Plan>(plan: P) -> Builder {
    Box::new(|request| Some(Built { design: plan.build(request)?, save: Box::new(move || json!({P::NAME: plan})) }))
}

impl Structure {
    pub const fn of<P: Plan>() -> Structure {
        Structure {
            name: P::NAME,
            offers: P::OFFERS,
            spaces: |request| Ok(P::spaces(request)?.into_iter().map(|space| space.map(builder)).collect()),
            read: |json| P::deserialize(json).map(|plan| (json!({P::NAME: plan}), builder(plan))),
        }
    }
}

/// Whether a function has a method of its own for these formats. Under `--domain` a general one may do better.
fn is_rivalled(structures: &[&Structure], request: &Request) -> bool {
    let floats = request.inputs.iter().chain(&request.outputs).any(|port| port.format.ieee().is_some());
    let takes = |offer: &Offer| offer.misfit(request).is_none() && offer.methods.iter().any(|&it| request.allows(it));
    let is_rival = |offer: &Offer| offer.serves(request.function) && !offer.is_general() && (!floats || takes(offer));
    let is_named = !request.function.takes(FunctionOption::Expr);
    is_named && request.care.is_none() && structures.iter().flat_map(|structure| structure.offers).any(is_rival)
}

/// The spaces of those structures that suit a request; `None` if none does.
pub(crate) fn offered_by(structures: &[&Structure], request: &Request) -> Option<Offered> {
    let (shared, is_rivalled, mut offered) = (Arc::new(request.clone()), is_rivalled(structures, request), None);
    let is_asked = |offer: &&Offer| offer.suits(request) && !(offer.stands_back && is_rivalled);
    for structure in structures {
        let methods = structure.offers.iter().filter(is_asked).flat_map(|offer| offer.methods).copied();
        let methods: Vec<Method> = methods.filter(|&method| request.allows(method)).collect();
        if methods.is_empty() {
            continue;
        }
        let offered: &mut Offered = offered.get_or_insert_default();
        let spaces = (structure.spaces)(request).map_err(|refusal| offered.refusal.get_or_insert(refusal));
        for space in spaces.unwrap_or_default() {
            if methods.contains(&space.method) && (request.method.is_some() || !space.is_last_resort) {
                let request = shared.clone();
                offered.spaces.push(space.map(move |build| build(&request)));
            }
        }
    }
    offered
}
