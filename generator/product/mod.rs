//! A generated core: its model, its Verilog and its manifest.

#[cfg(test)]
mod batch_tests;
mod cycles;
mod data_sheet;
mod decimal_vectors;
mod files;
mod float_vectors;
mod function_plot;
mod header;
#[cfg(test)]
mod ieee_tests;
mod lanes;
mod manifest;
mod migration;
mod model;
#[cfg(test)]
mod properties;
mod screen;
mod special_values;
mod timing_diagram;
mod tuning;
mod vectors;

#[cfg(feature = "rust-hdl")]
pub(crate) use cycles::Cycles;
pub(crate) use manifest::{Manifest, PROGRAM, load_specs};
pub use model::{Model, Response};
pub(crate) use screen::{ROUGHEST, Screen};
pub(crate) use vectors::Vectors;

use crate::{
    Datapath,
    error::{Result, refuse},
    files::write_all,
    plan::{Chosen, describe_lanes},
    range, registry,
    schedule::Schedule,
    spec::{Form, Spec},
};
use std::path::{Path, PathBuf};

/// A planned and scheduled function.
pub struct Core {
    model: Model,
    pub(crate) datapath: Datapath,
    pub(crate) manifest: Manifest,
}

/// Plans the cheapest core that meets a request.
pub fn generate(spec: &Spec) -> Result<Core> {
    generate_as(spec, None)
}

/// If a saved manifest has the same request, the core keeps its plan and its latency.
fn generate_as(spec: &Spec, saved: Option<&Manifest>) -> Result<Core> {
    let mut request = registry::request(spec)?;
    if spec.fit || !spec.fitted.is_empty() {
        request = registry::request(&Spec { fit: false, fitted: Vec::new(), ..range::fitted(spec, &request)? })?;
    }
    // A plan that fails its spec is made anew.
    let restore = |saved: &Manifest| {
        let built = registry::restore(&request, &saved.plan).ok()?;
        Some(Chosen { method: saved.method, built, choice: saved.choice.clone() })
    };
    let restored = saved.filter(|saved| saved.is_for(&request)).and_then(restore);
    let saved = saved.filter(|_| restored.is_some());
    let Chosen { method, built, choice } = restored.map_or_else(|| registry::cheapest(&request), Ok)?;
    let model = Model::new(request, built.design);
    let (name, form) = (&model.request.name, &model.request.form);
    let (design, lanes) = (model.design.as_ref(), model.request.lanes());
    let draft = |form: &Form| Schedule::draft(form, |circuit| describe_lanes(&model.request, design, lanes, circuit));
    let mut schedule = draft(form)?;
    let own_latency = schedule.latency();
    if let Some(saved) = saved.filter(|saved| saved.latency != schedule.latency()) {
        let pinned = Form { latency: Some(saved.latency), ..form.clone() };
        schedule = Form { mhz: None, ..pinned.clone() }.check().and_then(|()| draft(&pinned)).unwrap_or(schedule);
    }
    let (schedule, faults) = rayon::join(|| schedule.retimed(), || range::warnings(&model.request, &model.gain));
    let datapath = Datapath::scheduled(name, form, schedule)?;
    let mut manifest = Manifest::new(&model, &datapath, method, choice, (built.save)())?;
    let is_bare = saved.map_or(spec.is_bare(), |saved| !saved.notes.is_empty());
    *if is_bare { &mut manifest.notes } else { &mut manifest.warnings } = faults;
    if let Some(Manifest { latency, .. }) = saved.filter(|saved| saved.latency != manifest.latency) {
        manifest
            .warnings
            .push(format!("the manifest states a latency of {latency}, but its plan takes {}", manifest.latency));
    }
    if let Some(mhz) = form.mhz.filter(|_| manifest.latency < own_latency) {
        let kept = format!("the manifest's latency of {} is kept, so the core may miss {mhz} MHz", manifest.latency);
        manifest
            .warnings
            .push(format!("{kept}; generate it from its options to get the {own_latency} cycles for that"));
    }
    Ok(Core { model, datapath, manifest })
}

/// The core that a manifest describes, as this release writes it.
pub(crate) fn regenerate(manifest: &Manifest) -> Result<Core> {
    generate_as(&Spec::from_json(manifest.spec.clone().into())?, Some(manifest))
}

/// Several cores for one folder, so of different names.
pub(crate) fn generate_all(specs: &[Spec], saved: Option<&Manifest>) -> Result<Vec<Core>> {
    let mut cores: Vec<Core> = Vec::new();
    for (at, spec) in specs.iter().enumerate() {
        if spec.function.is_empty() {
            refuse!("the spec names no function; add one, such as \"function\": \"sincos\"");
        }
        let core = generate_as(spec, saved)
            .map_err(|error| if specs.len() > 1 { error.at(format_args!("core {}", at + 1)) } else { error })?;
        if cores.iter().any(|other| other.name().eq_ignore_ascii_case(core.name())) {
            refuse!("two cores are named {}; give each a name of its own", core.name());
        }
        cores.push(core);
    }
    Ok(cores)
}

impl Core {
    /// The name of the module and its files.
    pub fn name(&self) -> &str {
        &self.manifest.name
    }

    /// The bit-exact model.
    pub fn model(&self) -> &Model {
        &self.model
    }

    /// Clock edges from taking a sample to handing over its result; 0 if combinational.
    pub fn latency(&self) -> usize {
        self.manifest.latency
    }

    /// Clock edges between samples at full rate.
    pub fn interval(&self) -> usize {
        self.manifest.interval
    }

    /// No output is ever further than this from the exact value.
    pub fn error_bound_ulp(&self) -> f64 {
        self.manifest.error_bound_ulp
    }

    /// The text of `NAME.v`.
    pub fn verilog(&self) -> String {
        self.datapath.verilog_with(&header::lines(self))
    }

    /// The text of `NAME.json`.
    pub fn manifest(&self) -> String {
        serde_json::to_string_pretty(&self.manifest).expect("plain data") + "\n"
    }

    /// The ports, timing and bound, as lines of text.
    pub(crate) fn facts(&self) -> Vec<String> {
        header::facts(self)
    }

    /// The name and text of each of the core's files.
    pub(crate) fn files(&self) -> Vec<(String, String)> {
        files::all(self)
    }

    /// Writes the core's files into a folder, which is made if missing. Each is written whole or not at all.
    pub fn write(&self, folder: &Path) -> Result<Vec<PathBuf>> {
        write_all(folder, &self.files())
    }
}
