//! Plans a correctly rounded core where no method gives one by itself: a tight core, and a patch around it.

use super::{offered, restore};
use crate::{
    error::Result,
    layers::{
        Layers,
        patch::{Corrections, Patch},
    },
    plan::{self, Built, Chosen, Proof},
    request::Request,
};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};
use std::{collections::BTreeMap, sync::Arc};

pub(super) const NAME: &str = "patched";

/// With more patches than this, a tighter core is tried too.
const MANY: usize = 160;

#[derive(Serialize, Deserialize)]
struct PatchedPlan {
    extra_bits: usize,
    core: Value,
    /// For each output, an input pattern and what it lacks.
    patches: Vec<Vec<String>>,
}

fn patched(core: Built, patch: Patch, extra_bits: usize, layers: &Layers) -> Built {
    let rows = |all: &BTreeMap<u32, i128>| all.iter().map(|(pattern, lack)| format!("{pattern} {lack}")).collect();
    let plan = json!({NAME: PatchedPlan { extra_bits, core: (core.save)(), patches: patch.corrections.iter().map(rows).collect() }});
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
    let tighter = (first.1.count() > MANY).then(|| with(4).ok().flatten()).flatten();
    let (chosen, patch, extra_bits) = tighter.filter(|it| it.1.count() + MANY < first.1.count()).unwrap_or(first);
    Ok(Some(Chosen { built: patched(chosen.built, patch, extra_bits, &layers), ..chosen }))
}

/// The patches are taken as they were saved; `verify` checks them.
pub(super) fn load(layers: &Layers, plan: &Value) -> Option<Built> {
    let PatchedPlan { extra_bits, core, patches } = PatchedPlan::deserialize(plan).ok()?;
    let bits = layers.core.input_bits();
    let inner =
        Patch::inner(&layers.core, extra_bits.min(8)).ok().filter(|_| patches.len() == layers.core.outputs.len())?;
    let row = |row: &String| {
        let (pattern, lack) = row.split_once(' ')?;
        Some((pattern.parse().ok().filter(|pattern: &u32| pattern >> bits == 0)?, lack.parse().ok()?))
    };
    let corrections: Corrections = patches.iter().map(|rows| rows.iter().map(row).collect()).collect::<Option<_>>()?;
    Some(patched(restore(&inner, &core).ok()?, Patch::new(&layers.core, corrections), extra_bits, layers))
}
