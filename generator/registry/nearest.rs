//! Plans a correctly rounded core where no method gives one by itself: a tight core, and a patch around it.

use super::offered;
use crate::{
    error::{Result, refuse},
    layers::{Layers, patch::Patch},
    plan::{self, Built, Chosen, Proof},
    request::Request,
    spec::Method,
};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};
use std::{collections::BTreeMap, sync::Arc};

pub(super) const NAME: &str = "patched";

/// With more patches than this, a tighter core is tried too.
const MANY: usize = 160;
/// That one is more accurate by so many bits.
const EXTRA_BITS: usize = 4;

#[derive(Serialize, Deserialize)]
struct PatchedPlan {
    extra_bits: usize,
    core: Value,
    /// For each output, an input pattern and what it lacks.
    patches: Vec<Vec<String>>,
}

fn rows(patch: &Patch) -> Vec<Vec<String>> {
    let rows = |all: &BTreeMap<u32, i128>| all.iter().map(|(pattern, lack)| format!("{pattern} {lack}")).collect();
    patch.corrections.iter().map(rows).collect()
}

fn patched(core: Built, patch: Patch, extra_bits: usize, layers: &Layers) -> Built {
    let plan = json!({NAME: PatchedPlan { extra_bits, core: (core.save)(), patches: rows(&patch) }});
    layers.around(Built {
        design: crate::layers::wrapped(core.design, &(Arc::new(patch) as _)),
        save: Box::new(move || plan.clone()),
    })
}

pub(super) fn cheapest(request: &Request) -> Result<Option<Chosen>> {
    let layers = Layers::peel(request)?;
    let with = |extra_bits: usize| -> Result<Option<(Chosen, Patch, usize)>> {
        let inner = Patch::inner(&layers.core, extra_bits)?;
        let Some(chosen) = plan::cheapest(&inner, offered(&inner), Proof::Derived)? else { return Ok(None) };
        let patch = Patch::find(&layers.core, chosen.built.design.as_ref())?;
        Ok(Some((chosen, patch, extra_bits)))
    };
    let Some(first) = with(0)? else { return Ok(None) };
    let tighter = (first.1.count() > MANY).then(|| with(EXTRA_BITS).ok().flatten()).flatten();
    let (chosen, patch, extra_bits) = tighter.filter(|it| it.1.count() + MANY < first.1.count()).unwrap_or(first);
    Ok(Some(Chosen { built: patched(chosen.built, patch, extra_bits, &layers), ..chosen }))
}

/// The run over every input is the proof, so it is repeated, and must find the patches that were saved.
pub(super) fn restore(layers: &Layers, method: Method, json: &Value) -> Result<Built> {
    let saved = PatchedPlan::deserialize(&json[NAME]).map_err(plan::unreadable)?;
    plan::refuse_unread_fields(json, &json!({NAME: saved}))?;
    if layers.core.round().is_none() || saved.extra_bits > EXTRA_BITS {
        refuse!("its plan does not meet its spec: its patches are not those of a correct rounding");
    }
    let core = super::restore(&Patch::inner(&layers.core, saved.extra_bits)?, method, &saved.core)?;
    let patch = Patch::find(&layers.core, core.design.as_ref())?;
    if rows(&patch) != saved.patches {
        refuse!("its plan does not meet its spec: with its list of patches, not every result is correctly rounded");
    }
    Ok(patched(core, patch, saved.extra_bits, layers))
}
