//! A plan as a manifest keeps it. It is read strictly, and its bound is proved again whenever it is built.

use super::{
    design::{Design, meets},
    structure::{Builder, Built, Designs, Structure, offered_by},
    trial::Trial,
};
use crate::{
    error::{Error, Result, excerpt, refuse},
    request::{Centring, Request},
};
use serde::Deserialize;
use serde_json::{Value, json};
use std::collections::BTreeMap;

/// Marks a plan whose bound is not derived. Its trial is run again whenever it is loaded.
const BY_TRIAL: &str = "proved_by_trial";

/// Marks a plan that was made as if there were no hard multipliers.
const IN_LOGIC: &str = "without_multipliers";

/// Holds the centring of each output that has one.
const CENTRING: &str = "centring";

/// No width or count comes near this, and it keeps a damaged plan from taking all memory.
const LARGEST_NUMBER: f64 = 1400.0;

pub(crate) struct SavedPlan {
    pub structure: &'static Structure,
    builder: Builder,
    is_by_trial: bool,
    is_in_logic: bool,
    centring: BTreeMap<String, Centring>,
}

fn is_modest(json: &Value) -> bool {
    match json {
        Value::Array(items) => items.iter().all(is_modest),
        Value::Object(fields) => fields.values().all(is_modest),
        other => other.as_f64().is_none_or(|number| number.abs() <= LARGEST_NUMBER),
    }
}

/// The first field of `given` that is lost by reading it and writing it again.
fn unread_field(given: &Value, written: &Value) -> Option<String> {
    match given {
        Value::Object(fields) => fields.iter().find_map(|(name, field)| match written.get(name) {
            Some(kept) => unread_field(field, kept),
            None => Some(name.clone()),
        }),
        Value::Array(items) => items.iter().enumerate().find_map(|(at, item)| unread_field(item, &written[at])),
        _ => None,
    }
}

/// A field that no release knows may be one that was renamed, and without it the plan is another circuit.
pub(crate) fn refuse_unread_fields(given: &Value, written: &Value) -> Result<()> {
    match unread_field(given, written) {
        Some(name) => refuse!("its plan has the unknown field `{}`", excerpt(&name)),
        None => Ok(()),
    }
}

pub(crate) fn unreadable(cause: serde_json::Error) -> Error {
    Error::Request(format!("its plan cannot be read: {cause}"))
}

/// The design with its true errors for its bounds, if a trial of every input shows that those meet the request.
pub(super) fn proved_by_trial(trial: &Trial, Built { design, save }: Built) -> Option<Built> {
    Some(Built { design: trial.passed(design)?, save }.marked(BY_TRIAL, true.into()))
}

impl Built {
    fn marked(self, field: &'static str, value: Value) -> Built {
        let save = move || {
            let mut plan = (self.save)();
            plan[field] = value.clone();
            plan
        };
        Built { design: self.design, save: Box::new(save) }
    }
}

/// Within a limit on multipliers, a plan that needs none can be smaller than one that has too few.
pub(crate) fn offered_without_multipliers(structures: &[&Structure], request: &Request) -> Vec<Designs> {
    let mut in_logic = request.clone();
    let is_limited = std::mem::take(&mut in_logic.form.dsp) && request.form.max_dsps.is_some();
    let offered = is_limited.then(|| offered_by(structures, &in_logic)).flatten().unwrap_or_default();
    offered.spaces.into_iter().map(|space| space.map(|built| Some(built?.marked(IN_LOGIC, true.into())))).collect()
}

fn kind(structures: &[&'static Structure], json: &Value) -> Result<&'static Structure> {
    let found = structures.iter().copied().find(|structure| json.get(structure.name).is_some());
    found.ok_or_else(|| Error::Request("its plan is of no kind that this release knows".to_owned()))
}

impl SavedPlan {
    pub fn read(structures: &[&'static Structure], json: &Value) -> Result<SavedPlan> {
        let structure = kind(structures, json)?;
        if !is_modest(json) {
            refuse!("its plan has a number beyond the limit of {LARGEST_NUMBER}");
        }
        let (mut written, builder) = (structure.read)(&json[structure.name]).map_err(unreadable)?;
        let mark = |field: &str| json.get(field).map_or(Ok(false), bool::deserialize).map_err(unreadable);
        let (is_by_trial, is_in_logic) = (mark(BY_TRIAL)?, mark(IN_LOGIC)?);
        written[IN_LOGIC] = is_in_logic.into();
        let centring = json.get(CENTRING).map_or(Ok(BTreeMap::new()), BTreeMap::deserialize).map_err(unreadable)?;
        (written[BY_TRIAL], written[CENTRING]) = (is_by_trial.into(), json!(centring));
        refuse_unread_fields(json, &written)?;
        Ok(SavedPlan { structure, builder, is_by_trial, is_in_logic, centring })
    }

    pub fn without_unread_fields(structures: &[&'static Structure], json: &Value) -> Result<Value> {
        let structure = kind(structures, json)?;
        Ok((structure.read)(&json[structure.name]).map_err(unreadable)?.0)
    }

    /// The same plan with another centring for one output.
    pub fn centred(json: &Value, output: &str, centring: Centring) -> Value {
        let mut json = json.clone();
        json[CENTRING][output] = json!(centring);
        json
    }

    /// Builds it for `core`, and proves its bound for `whole`, which is what `around` makes of that.
    pub fn build(self, whole: &Request, core: &Request, around: impl FnOnce(Built) -> Built) -> Result<Built> {
        let mut core = core.clone();
        core.form.dsp &= !self.is_in_logic;
        for (name, &centring) in &self.centring {
            let Some(port) = core.outputs.iter_mut().find(|port| port.name == name) else {
                refuse!("its plan has the unknown field `{}`", excerpt(name));
            };
            port.centring = centring;
        }
        let centred =
            |built: Built| if self.centring.is_empty() { built } else { built.marked(CENTRING, json!(self.centring)) };
        let marked = |built: Built| if self.is_in_logic { built.marked(IN_LOGIC, true.into()) } else { built };
        let suits = self.structure.offers.iter().any(|offer| offer.suits(&core));
        let Some(built) = suits.then(|| (self.builder)(&core)).flatten().map(marked).map(centred).map(around) else {
            refuse!("its plan does not meet its spec: its sizes do not suit the function and the formats");
        };
        if self.is_by_trial {
            let Some(proved) = Trial::new(whole).and_then(|trial| proved_by_trial(&trial, built)) else {
                refuse!("its plan does not meet its spec: it fails the trial of every input");
            };
            return Ok(proved);
        }
        if !meets(whole, built.design.as_ref()) {
            refuse!("its plan does not meet its spec: {}", shortfall(whole, built.design.as_ref()));
        }
        Ok(built)
    }
}

fn shortfall(request: &Request, design: &dyn Design) -> String {
    let bound = design.budgets().iter().map(|budget| budget.total()).max().unwrap_or_default();
    match request.round() {
        Some(_) => "it does not round correctly".to_owned(),
        None => format!("its error bound is {} ulp, and --max-error is {}", bound.decimal(6), request.tolerance),
    }
}
