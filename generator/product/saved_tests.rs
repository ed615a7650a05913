//! The released manifests, whole and damaged.

use super::{Manifest, Vectors, property_tests::check_core, regenerate};
use crate::registry::REGISTRY;
use fastrand::Rng;
use rayon::prelude::*;
use serde_json::Value;
use std::path::Path;

fn released() -> Vec<Value> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/released");
    let mut paths: Vec<_> = [folder.join("drawn"), folder]
        .iter()
        .flat_map(|it| std::fs::read_dir(it).unwrap())
        .map(|entry| entry.unwrap().path())
        .collect();
    paths.retain(|path| path.extension().is_some_and(|ending| ending == "json"));
    paths.sort();
    paths.iter().map(|path| serde_json::from_slice(&std::fs::read(path).unwrap()).unwrap()).collect()
}

#[test]
fn every_kind_of_plan_has_a_saved_manifest() {
    let plans: Vec<Value> = released().into_iter().map(|json| Manifest::parse(json).unwrap().plan).collect();
    let kinds = REGISTRY.iter().map(|structure| structure.name).chain([
        "patched",
        "proved_by_trial",
        "centring",
        "without_multipliers",
    ]);
    let missing: Vec<_> = kinds.filter(|kind| plans.iter().all(|plan| plan.get(kind).is_none())).collect();
    assert!(missing.is_empty(), "add a manifest and its results to tests/released for each of {missing:?}");
}

/// The place of each value in a plan, as a JSON pointer.
fn values(json: &Value, place: String) -> Vec<String> {
    match json {
        Value::Object(fields) => fields.iter().flat_map(|(name, it)| values(it, format!("{place}/{name}"))).collect(),
        Value::Array(items) => {
            items.iter().take(2).zip(0..).flat_map(|(it, at)| values(it, format!("{place}/{at}"))).collect()
        }
        _ => vec![place],
    }
}

fn spoiled(value: &Value, rng: &mut Rng) -> Value {
    match value {
        Value::Bool(flag) => (!flag).into(),
        Value::Number(number) => {
            (number.as_i64().unwrap() + rng.choice([-100, -20, -5, -2, -1, 1, 2, 5, 20]).unwrap()).into()
        }
        Value::String(text) if text.ends_with(|last: char| last.is_ascii_digit()) => {
            format!("{text}{}", rng.u8(..10)).into()
        }
        _ => 1.into(),
    }
}

/// `SHIFTADD_CASES` sets how many values of each manifest are spoiled.
#[test]
fn whatever_comes_of_a_spoiled_plan_keeps_its_bound() {
    let cases = std::env::var("SHIFTADD_CASES").map_or(1, |count| count.parse().unwrap());
    let jobs: Vec<_> = released().into_iter().flat_map(|json| vec![json; cases]).zip(0..).collect();
    let check = |(mut json, seed): (Value, u64)| {
        let mut rng = Rng::with_seed(seed).fork();
        let (intact, place) =
            (Manifest::parse(json.clone()).unwrap(), rng.choice(values(&json["plan"], "/plan".to_owned()))?);
        let value = json.pointer_mut(&place).unwrap();
        *value = spoiled(value, &mut rng);
        let what = format!("{} with {place} = {}", intact.name, json.pointer(&place).unwrap());
        let verdict = std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| {
            // A plan that is refused gives way to a new one, with a warning.
            let manifest = Manifest::parse(json).ok().filter(|it| it.restored(&it.request().unwrap()).is_ok())?;
            let core = regenerate(&manifest).ok()?;
            let is_told = !core.departures.is_empty();
            let is_same = || {
                let (own, vectors) = (regenerate(&intact).unwrap(), Vectors::at_most(core.model(), 200, 1));
                (0..vectors.len())
                    .map(|at| vectors.get(at))
                    .all(|it| own.model().evaluate(&it) == core.model().evaluate(&it))
            };
            match manifest.checksum.is_none() || is_told || is_same() {
                true => check_core(&core, &mut rng).err(),
                false => Some("other bits without a warning".to_owned()),
            }
        }));
        verdict.unwrap_or(Some("panicked".to_owned())).map(|fault| format!("{what}: {fault}"))
    };
    let failures: Vec<String> = jobs.into_par_iter().filter_map(check).collect();
    assert!(failures.is_empty(), "{}", failures.join("\n"));
}
