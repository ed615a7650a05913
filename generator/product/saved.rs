//! Gives the core of a saved manifest again, and says where it departs from what was saved.

use super::{Manifest, Model};
use crate::{
    error::Result,
    number::UBig,
    plan::Chosen,
    registry,
    request::Request,
    spec::{Method, Spec},
};
use serde_json::{Map, Value};
use sha2::{Digest, Sha256};

/// The inputs whose results go into a checksum.
const CHECKED_SAMPLES: u8 = 32;

/// Of a method, its plan and its results on some inputs, so that it shows an edit as well as a later release that misreads
/// the plan. Manifests keep it, so it must never change.
pub(super) fn checksum(method: Method, plan: &Value, model: &Model) -> String {
    let mut plan = plan.clone();
    plan.sort_all_objects();
    let mut hash = Sha256::new().chain_update(format!("{method} {plan}"));
    for sample in 0..CHECKED_SAMPLES {
        let pattern = |(port, (_, format)): (u8, (&str, crate::Format))| {
            // No digit of a decimal input may be above 9.
            let mask = if format.bcd().is_some() { 0x77 } else { 0xff };
            let bytes: Vec<u8> = Sha256::digest([sample, port]).iter().map(|byte| byte & mask).collect();
            UBig::from_le_bytes(&bytes) % (UBig::ONE << format.width())
        };
        let response = model.evaluate(&(0..).zip(model.inputs()).map(pattern).collect::<Vec<_>>());
        model.words(&response).iter().for_each(|word| hash.update(format!(" {word:x}")));
    }
    hash.finalize()[..16].iter().map(|byte| format!("{byte:02x}")).collect()
}

impl Manifest {
    pub(super) fn request(&self) -> Result<Request> {
        registry::request(&Spec::from_json(Value::Object(self.spec.clone()))?)
    }

    /// An option in which a request differs from this core's. Its name and its further files do not count.
    pub(super) fn other_option(&self, request: &Request) -> Option<String> {
        let [own, other]: [Map<String, Value>; 2] = [self.request().ok()?.spec.options(), request.spec.options()];
        let differs = |key: &&String| !["name", "emit"].contains(&key.as_str()) && own.get(*key) != other.get(*key);
        own.keys().chain(other.keys()).find(differs).cloned()
    }

    /// Its plan, built for a request. An error says why that cannot be done.
    pub(super) fn restored(&self, request: &Request) -> Result<Chosen> {
        let built = registry::restore(request, self.method, &self.plan)?;
        Ok(Chosen { method: self.method, built, choice: self.choice.clone() })
    }

    /// Why a model that was built from its plan is not that of the core that it was written for.
    pub(super) fn alteration(&self, model: &Model) -> Option<String> {
        let stated = self.inputs.iter().chain(self.outputs.iter().map(|output| &output.port));
        if !stated
            .map(|port| (port.name.as_str(), port.format))
            .eq(model.inputs().chain(model.outputs()).map(|(name, format)| (name, format.flushing(false))))
        {
            return Some("its ports are not those of its spec".to_owned());
        }
        let is_intact = self.checksum.as_ref().is_none_or(|saved| *saved == checksum(self.method, &self.plan, model));
        (!is_intact).then(|| "its method, its plan and its results do not match its checksum".to_owned())
    }

    /// A bound or a proof that it states, and that its plan does not have.
    pub fn unproved_claim(&self, model: &Model) -> Option<String> {
        let (proof, bounds) = (model.design.proof(), super::manifest::bounds(model));
        let stated = self.outputs.iter().map(|output| output.error_bound_ulp.min(self.error_bound_ulp));
        match stated.zip(bounds).find(|(stated, proved)| stated < proved) {
            Some((stated, proved)) => {
                Some(format!("the manifest states an error bound of {stated} ulp, but its plan is proved to {proved}"))
            }
            None if self.proof != proof => {
                Some(format!("the manifest calls its bound {}, but that of its plan is {proof}", self.proof))
            }
            None => None,
        }
    }

    /// What is different in the manifest that its plan gives now.
    pub(super) fn departures(&self, now: &Manifest, model: &Model) -> Vec<String> {
        let mut bounds =
            self.outputs.iter().zip(&now.outputs).map(|(old, new)| [old, new].map(|it| it.error_bound_ulp));
        // The formats before the checksum have only the bound to show that a plan was edited.
        let other_bound =
            bounds.find(|[old, new]| self.checksum.is_none() && (old < new || old > new && !self.has_looser_bound));
        let cause = self.alteration(model).or_else(|| {
            other_bound.map(|[old, new]| format!("it states an error bound of {old} ulp, and its plan has {new}"))
        });
        let timing = [("a latency", self.latency, now.latency), ("an interval", self.interval, now.interval)];
        let timing = timing.into_iter().filter(|(_, old, new)| old != new);
        (cause.map(|cause| {
            format!("the manifest was changed after it was written ({cause}), so the result bits may differ")
        }))
        .into_iter()
        .chain(timing.map(|(what, old, new)| format!("the manifest states {what} of {old}, but its plan takes {new}")))
        .collect()
    }
}
