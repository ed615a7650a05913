//! A finished core, and how a request becomes one.

use super::{Manifest, Model, bias::Measured, files, header};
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
    pub(super) model: Model,
    pub(crate) datapath: Datapath,
    pub(crate) manifest: Manifest,
    /// How it is, or may be, another core than that of the manifest that it was made from.
    pub(crate) departures: Vec<String>,
}

/// Plans the cheapest core that meets a request.
pub fn generate(spec: &Spec) -> Result<Core> {
    generate_as(spec, None)
}

/// If a saved manifest has the same request, the core keeps its plan and its latency.
fn generate_as(spec: &Spec, saved: Option<&Result<Manifest>>) -> Result<Core> {
    let mut request = registry::request(spec)?;
    if spec.fit || !spec.fitted.is_empty() {
        request = registry::request(&Spec { fit: false, fitted: Vec::new(), ..range::fitted(spec, &request)? })?;
    }
    let other_option = saved.and_then(|saved| saved.as_ref().ok()?.other_option(&request));
    let restored = saved.filter(|_| other_option.is_none()).map(|saved| {
        let saved = saved.as_ref().map_err(ToString::to_string)?;
        saved.restored(&request).map(|chosen| (saved, chosen)).map_err(|cause| cause.to_string())
    });
    let (saved, (measured, method, choice), lost) = match restored {
        Some(Ok((saved, Chosen { method, built, choice }))) => {
            (Some(saved), (Measured::new(&request, built), method, choice), None)
        }
        other => (None, Measured::of_chosen(&request, registry::cheapest(&request)?), other.and_then(|it| it.err())),
    };

    let (design, form) = (measured.model.design.as_ref(), &request.form);
    let draft = |form: &Form| Schedule::draft(form, |it| describe_lanes(&request, design, request.lanes(), it));
    let mut schedule = draft(form)?;
    let own_latency = schedule.latency();
    if let Some(saved) = saved.filter(|saved| saved.latency != schedule.latency()) {
        let pinned = Form { latency: Some(saved.latency), ..form.clone() };
        schedule = Form { mhz: None, ..pinned.clone() }.check().and_then(|()| draft(&pinned)).unwrap_or(schedule);
    }
    let (schedule, faults) = rayon::join(|| schedule.retimed(), || range::warnings(&request, &measured.model.gain));
    let datapath = Datapath::scheduled(&request.name, form, schedule)?;

    let mut manifest = Manifest::new(&measured, &datapath, method, choice)?;
    let is_bare = saved.map_or(spec.is_bare(), |saved| !saved.notes.is_empty());
    *if is_bare { &mut manifest.notes } else { &mut manifest.warnings } = faults;
    if let Some(mhz) = form.mhz.filter(|_| manifest.latency < own_latency) {
        let kept = format!("the manifest's latency of {} is kept, so the core may miss {mhz} MHz", manifest.latency);
        manifest
            .warnings
            .push(format!("{kept}; generate it from its options to get the {own_latency} cycles for that"));
    }
    let limit = form.technology().register.enable_mhz.filter(|_| form.stalls() || form.clock_enable);
    if let Some((mhz, limit)) = form.mhz.zip(limit).filter(|&(mhz, limit)| mhz > limit.into()) {
        let cause =
            format!("above about {limit} MHz the enable of all registers is the slowest path on {}", form.target);
        let mend = "check it with `shiftadd synth`, or use --interface valid without --clock-enable";
        manifest.warnings.push(format!("the core may miss {mhz} MHz: {cause}; {mend}"));
    }
    let mut departures = saved.map(|saved| saved.departures(&manifest, &measured.model)).unwrap_or_default();
    departures.extend(lost.map(|cause| {
        format!(
            "the manifest's plan cannot be kept ({cause}), so the core is planned anew, and its result bits may differ"
        )
    }));
    manifest.warnings.extend(departures.clone());
    departures.extend(other_option.map(|option| {
        format!("`{option}` is not as in the manifest, so the core is planned anew, and its result bits may differ")
    }));
    Ok(Core { model: measured.model, datapath, manifest, departures })
}

/// The core that a manifest describes, as this release writes it.
pub(crate) fn regenerate(manifest: &Manifest) -> Result<Core> {
    generate_as(&Spec::from_json(manifest.spec.clone().into())?, Some(&Ok(manifest.clone())))
}

/// Several cores for one folder, so of different names.
pub(crate) fn generate_all(specs: &[Spec], saved: Option<&Result<Manifest>>) -> Result<Vec<Core>> {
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

    /// The text of the one file of a kind.
    #[cfg(feature = "python")]
    pub(crate) fn file(&self, kind: crate::Emit) -> String {
        files::extra(self, kind, &serde_json::Value::Null).1
    }

    /// Writes the core's files into a folder, which is made if missing. Each is written whole or not at all.
    pub fn write(&self, folder: &Path) -> Result<Vec<PathBuf>> {
        write_all(folder, &self.files())
    }
}
