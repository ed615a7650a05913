//! `NAME.json`: the request, the plan and the promises of a core.

use super::{
    Model,
    bias::{self, Measured},
    migration,
    saved::checksum,
    tuning::Tuning,
};
use crate::{
    Datapath,
    error::{Error, Result, refuse},
    files::{read_document, specs_in},
    number::{Format, IBig},
    plan::{Choice, NodeReport, Proof},
    request::RequestedPort,
    schedule::Resources,
    spec::{Interface, Method, Spec},
};
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};
use std::path::Path;

const FORMAT_VERSION: u64 = 3;
pub(crate) const PROGRAM: &str = concat!("shiftadd ", env!("CARGO_PKG_VERSION"));

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Manifest {
    format_version: u64,
    pub generator: String,
    pub name: String,
    pub function: String,
    pub method: Method,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub choice: Option<Choice>,
    pub structure: String,
    pub inputs: Vec<Port>,
    pub outputs: Vec<OutputPort>,
    /// The operations of a formula that is made of several cores.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub graph: Vec<NodeReport>,
    pub error_bound_ulp: f64,
    pub proof: Proof,
    pub gain: String,
    pub latency: usize,
    pub interval: usize,
    pub variable_latency: bool,
    /// Manifests of earlier releases lack it.
    #[serde(default)]
    pub resources: Option<Resources>,
    /// The samples in a transfer, if the request gives that.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub lanes: Option<usize>,
    /// Outputs that saturate or never change.
    #[serde(default)]
    pub warnings: Vec<String>,
    /// The same, where the formats were left to `--width`.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub notes: Vec<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub tuning: Option<Tuning>,
    pub plan: Value,
    /// From format 3 on.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub checksum: Option<String>,
    pub spec: Map<String, Value>,
    /// Set by a migration: the same plan has a tighter bound today.
    #[serde(default, skip_serializing)]
    pub(super) has_looser_bound: bool,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Port {
    pub name: String,
    pub port: String,
    pub format: Format,
    /// Wires, of all lanes together.
    pub width: usize,
    /// Transfers that a value takes.
    pub beats: usize,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct OutputPort {
    #[serde(flatten)]
    pub port: Port,
    pub error_bound_ulp: f64,
    /// Where a relative error was asked for and is bounded: the share of the exact value, beside one ulp.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub error_bound_relative: Option<f64>,
    pub error_budget: Vec<Term>,
    /// Measured on random inputs, where enough of those are valid.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub mean_error_ulp: Option<f64>,
    /// What to do about that, if it is large.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub mean_error_note: Option<String>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Term {
    pub term: String,
    pub ulp: f64,
}

fn ulps(millionths: IBig) -> f64 {
    millionths.to_f64().value() / 1e6
}

/// Of each output, in ulps.
pub(super) fn bounds(model: &Model) -> Vec<f64> {
    model.design.budgets().iter().map(|budget| ulps(budget.total_millionths())).collect()
}

impl Manifest {
    pub(super) fn new(
        Measured { model, plan, biases }: &Measured,
        datapath: &Datapath,
        method: Method,
        choice: Option<Choice>,
    ) -> Result<Manifest> {
        let request = &model.request;
        let port = |side: &str, RequestedPort { name, format, serial, .. }: &RequestedPort| Port {
            name: (*name).to_owned(),
            port: format!("{side}_{name}"),
            format: format.flushing(false),
            width: if *serial { 1 } else { format.width() },
            beats: if *serial { format.width() } else { 1 },
        };
        let outputs =
            request.outputs.iter().zip(model.design.budgets()).zip(biases).map(|((output, budget), &bias)| {
                OutputPort {
                    port: Port { width: request.lanes() * output.format.width(), ..port("out", output) },
                    error_bound_ulp: ulps(budget.total_millionths()),
                    error_bound_relative: request
                        .tolerance
                        .share()
                        .and(budget.share.clone())
                        .map(|share| (&share + (&share >> 30)).to_f64()),
                    error_budget: budget
                        .millionths()
                        .map(|(term, bound)| Term { term: term.to_owned(), ulp: ulps(bound) })
                        .collect(),
                    // Adding zero turns -0 into 0.
                    mean_error_ulp: bias.map(|bias| (bias.mean * 100.0).round() / 100.0 + 0.0),
                    mean_error_note: bias::remark(request, &port("out", output).port, bias),
                }
            });
        let outputs: Vec<OutputPort> = outputs.collect();
        // Enough digits that the gain's last one is far below an ulp of any output.
        let digits = request.outputs.iter().map(|port| (port.format.width() + 96) * 3 / 10).fold(40, usize::max);
        let gain = model.gain.decimal(digits);
        Ok(Manifest {
            format_version: FORMAT_VERSION,
            generator: PROGRAM.to_owned(),
            name: request.name.clone(),
            function: request.spec.function.clone(),
            method,
            choice,
            structure: model.design.summary(),
            inputs: request.inputs.iter().map(|input| port("in", input)).collect(),
            error_bound_ulp: outputs.iter().map(|output| output.error_bound_ulp).fold(0.0, f64::max),
            outputs,
            graph: model.design.nodes(),
            proof: model.design.proof(),
            gain: format!("{:0<1$}", if gain.contains('.') { gain } else { gain + "." }, digits + 1),
            latency: datapath.latency(),
            interval: datapath.interval(),
            variable_latency: false,
            resources: Some(datapath.schedule.resources()),
            lanes: request.spec.lanes,
            warnings: Vec::new(),
            notes: Vec::new(),
            tuning: Tuning::of(request, datapath.interval())?,
            plan: plan.clone(),
            checksum: Some(checksum(method, plan, model)),
            spec: request.spec.options(),
            has_looser_bound: false,
        })
    }

    /// An error says what is wrong with the file.
    pub(super) fn parse(mut json: Value) -> Result<Manifest> {
        migration::upgrade(&mut json)?;
        Manifest::deserialize(&json).map_err(|cause| Error::Request(cause.to_string()))
    }

    /// Reads a manifest, and rebuilds the model from its saved plan.
    pub fn load(path: &Path) -> Result<(Manifest, Model)> {
        let rebuild = |json: Value| {
            if !is_manifest(&json)? {
                refuse!("this is not a manifest; give the NAME.json that `shiftadd generate` wrote");
            }
            let manifest = Manifest::parse(json).map_err(damaged)?;
            let request = manifest.request()?;
            let design = manifest.restored(&request).map_err(damaged)?.built.design;
            let model = Model::new(request, design);
            if manifest.name != model.request.name {
                return Err(damaged("its name is not that of its spec"));
            }
            manifest.alteration(&model).map_or(Ok((manifest, model)), |cause| Err(damaged(cause)))
        };
        rebuild(read_document(path)?).map_err(|error| error.at(path.display()))
    }

    /// Whether `m_axis_tvalid` is low for the whole of a reset. The first release let it fall only at the first edge.
    pub fn is_quiet_in_reset(&self, model: &Model) -> bool {
        model.request.form.interface == Interface::Axis && self.format_version > 1
    }

    /// The Verilog as it is on disk, in the manifest's folder.
    pub fn read_verilog(&self, folder: &Path) -> Result<Vec<u8>> {
        let path = folder.join(format!("{}.v", self.name));
        std::fs::read(&path).map_err(Error::file("read", &path))
    }

    /// Likewise the VHDL.
    pub fn read_vhdl(&self, folder: &Path) -> Result<Vec<u8>> {
        let path = folder.join(format!("{}.vhd", self.name));
        if !path.exists() {
            refuse!("there is no {}; generate the core with --emit vhdl", path.display());
        }
        std::fs::read(&path).map_err(Error::file("read", &path))
    }
}

fn damaged(cause: impl std::fmt::Display) -> Error {
    Error::Request(format!(
        "the manifest is damaged ({cause}); restore it from your history, or generate the core again"
    ))
}

/// Tells a manifest from a spec file, and refuses either if a later release wrote it.
fn is_manifest(json: &Value) -> Result<bool> {
    match json.get("format_version") {
        Some(version) if !version.as_u64().is_some_and(|version| (1..=FORMAT_VERSION).contains(&version)) => {
            refuse!("format_version is {version}, and this release reads 1 to {FORMAT_VERSION}; upgrade shiftadd")
        }
        version => Ok(version.is_some() && json.get("spec").is_some()),
    }
}

/// The specs in a spec file or a manifest. For a manifest there is a second part: itself, or what is wrong with it.
pub(crate) fn load_specs(path: &Path) -> Result<(Vec<Spec>, Option<Result<Manifest>>)> {
    let json = read_document(path)?;
    let specs = is_manifest(&json).and_then(|is_manifest| {
        let specs = specs_in(if is_manifest { json["spec"].clone() } else { json.clone() })?;
        Ok((specs, is_manifest.then(|| Manifest::parse(json))))
    });
    specs.map_err(|error| error.at(path.display()))
}
