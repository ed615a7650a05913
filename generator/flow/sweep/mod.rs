//! Many cores, measured side by side.

mod accuracy;
mod cache;
mod files;
mod legend;
mod page;
mod point;
mod report;

pub(crate) use point::{Limits, Point};
pub(crate) use report::Report;

use super::{
    Shard, Vectors, digest,
    statistics::measure,
    synth::{Effort, Synthesiser},
};
use crate::{Spec, Target, emit::rtl::signal_parts, error::Result, progress, spec::Form};
use cache::Cache;
use rayon::prelude::*;
use std::{collections::BTreeMap, path::Path};

/// One combination of the swept options.
pub(crate) struct Job {
    /// The options that vary, as flags.
    pub label: String,
    /// The same, each by its name and value.
    pub options: Vec<(String, String)>,
    pub spec: Spec,
}

pub(crate) struct Options<'a> {
    /// `None` skips synthesis.
    pub effort: Option<Effort>,
    pub vectors: u64,
    pub shard: Shard,
    pub limits: Limits,
    pub cache: &'a Path,
}

type Synthesisers = BTreeMap<(Target, bool), Synthesiser>;

fn part_of(spec: &Spec) -> (Target, bool) {
    (spec.target.unwrap_or_default(), Form::of(spec).dsp)
}

pub(crate) fn sweep(jobs: &[Job], options: &Options) -> Result<Report> {
    // A missing tool is reported once, before any work.
    let mut synthesisers = Synthesisers::new();
    for (job, effort) in jobs.iter().filter_map(|job| Some((job, options.effort.as_ref()?))) {
        if let std::collections::btree_map::Entry::Vacant(entry) = synthesisers.entry(part_of(&job.spec)) {
            let (target, multiplies) = *entry.key();
            entry.insert(Synthesiser::new(target, multiplies, effort)?);
        }
    }
    let own: Vec<u64> = options.shard.items(jobs.len() as u64).collect();
    let bar = progress::bar(Some(own.len() as u64), "sweeping");
    let run = |&index: &u64| {
        let Job { label, options: swept, spec } = &jobs[index as usize];
        let mut point =
            Point { index, label: label.clone(), options: swept.clone(), command: spec.command(), ..Point::default() };
        point.failure = fill(&mut point, spec, &synthesisers, options).err().map(|error| error.to_string());
        bar.inc(1);
        point
    };
    let points = own.par_iter().with_max_len(1).map(run).collect();
    let specs: Vec<&Spec> = jobs.iter().map(|job| &job.spec).collect();
    let settings =
        serde_json::json!([specs, options.vectors, options.effort.as_ref().map(|effort| effort.seeds), options.limits]);
    let (function, run) = (jobs[0].spec.function.clone(), digest(&[settings.to_string().as_bytes()]));
    Ok(Report { function, shard: options.shard, run, limits: options.limits, best: None, points }.ranked())
}

fn fill(point: &mut Point, spec: &Spec, synthesisers: &Synthesisers, options: &Options) -> Result<()> {
    let core = crate::generate(spec)?;
    let (model, verilog, cache) = (core.model(), core.verilog(), Cache(options.cache));
    point.accuracy = Some(accuracy::describe(&core, &point.options));
    point.method = Some(core.manifest.method.to_string());
    (point.latency, point.interval) = (Some(core.latency()), Some(core.interval()));
    point.error_bound_ulp = Some(core.error_bound_ulp());
    point.lanes = spec.lanes;

    let vectors = Vectors::at_most(model, options.vectors, 1);
    let errors = cache.get(&verilog, &format!("errors {}", options.vectors), || measure(model, &vectors))?;
    point.max_error_ulp = errors.iter().map(|errors| errors.max_ulp).reduce(f64::max);
    point.max_error = errors
        .iter()
        .zip(model.outputs())
        .map(|(errors, (_, format))| errors.max_ulp * format.ulp().to_f64())
        .reduce(f64::max);
    if let Some(synthesiser) = synthesisers.get(&part_of(spec)) {
        let measure = || {
            synthesiser.measure(
                &core.manifest,
                model,
                verilog.as_bytes(),
                &signal_parts(core.name(), &core.datapath.schedule),
            )
        };
        point.synth = Some(cache.get(&verilog, &synthesiser.fingerprint(), measure)?);
    }
    Ok(())
}
