//! A generated core: its model, its Verilog and its manifest.

mod files;
mod header;
mod manifest;
mod model;
#[cfg(test)]
mod properties;

pub(crate) use manifest::{Manifest, load_spec};
pub use model::{Model, Response};

use crate::{
    Datapath,
    error::Result,
    files::write_all,
    functions,
    plan::{cheapest, describe},
    schedule::Schedule,
    spec::{Request, Spec},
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
    let function = functions::find(&spec.function)?;
    let request = Request::new(spec, &function.signature)?;
    let (method, knobs) = cheapest(&request, (function.spaces)(&request)?, function.build)?;
    let model = Model::new(function, request, &knobs).expect("the knobs that the search built");
    let Request { name, form, .. } = &model.request;
    let schedule = Schedule::draft(form, |circuit| describe(&model.request, model.design.as_ref(), circuit))?;
    let datapath = Datapath::scheduled(name, form, schedule.retimed())?;
    let manifest = Manifest::new(&model, &datapath, method, knobs);
    Ok(Core { model, datapath, manifest })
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

    /// Writes the core's files into a folder, which is made if missing. Each is written whole or not at all.
    pub fn write(&self, folder: &Path) -> Result<Vec<PathBuf>> {
        write_all(folder, &files::all(self))
    }
}
