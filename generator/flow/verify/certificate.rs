//! `NAME.certificate.json`: the checks that one Verilog or VHDL file has passed, and their place on the data sheet.

use super::Report;
use crate::{
    catalogue::NCO,
    emit::render,
    error::{Result, refuse},
    files::write_all,
    flow::{Shard, digest, formal::Proofs, harness::Hdl, sha256, statistics::Errors},
    product::Manifest,
};
use serde::{Deserialize, Serialize};
use std::{
    collections::BTreeMap,
    path::{Path, PathBuf},
};

const VERSION: u64 = 1;
const SECTION: [&str; 2] = ["<section id=\"certificate\">", "</section>\n"];

#[derive(Serialize, Deserialize)]
struct Certificate {
    certificate_version: u64,
    name: String,
    file: String,
    sha256: String,
    promises: String,
    error_bound_ulp: f64,
    simulation: Option<Simulation>,
    formal: Option<Proofs>,
    /// Later checks of the same file that failed, by a digest of each check.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    failures: BTreeMap<String, String>,
}

#[derive(Serialize, Deserialize)]
struct Simulation {
    how: String,
    vectors: u64,
    exhaustive: bool,
    seed: u32,
    outputs: Vec<Errors>,
    tools: Vec<String>,
}

/// A digest of what a manifest says of its core. Which further files were asked for is no part of that.
pub(super) fn promises(manifest: &Manifest) -> String {
    let Manifest { plan, outputs, error_bound_ulp, latency, interval, .. } = manifest;
    let spec: Vec<_> = manifest.spec.iter().filter(|(key, _)| *key != "emit").collect();
    digest(&[serde_json::json!([spec, plan, outputs, error_bound_ulp, latency, interval]).to_string().as_bytes()])
}

fn file_name(name: &str, hdl: Hdl) -> String {
    format!("{name}.{}certificate.json", if hdl == Hdl::Vhdl { "vhdl-" } else { "" })
}

/// A file that is about to be written, or else the one on disk.
fn content(name: &str, folder: &Path, coming: &[(String, String)]) -> Option<Vec<u8>> {
    let coming = coming.iter().find(|(coming, _)| coming == name);
    coming.map(|(_, text)| text.clone().into_bytes()).or_else(|| std::fs::read(folder.join(name)).ok())
}

impl Certificate {
    fn file(&self, hdl: Hdl) -> (String, String) {
        (file_name(&self.name, hdl), serde_json::to_string_pretty(self).expect("plain data") + "\n")
    }

    /// The one in a folder, if it is about this core and this very file.
    fn current(manifest: &Manifest, hdl: Hdl, folder: &Path, coming: &[(String, String)]) -> Option<Certificate> {
        let saved: Certificate =
            serde_json::from_slice(&content(&file_name(&manifest.name, hdl), folder, coming)?).ok()?;
        let digest = sha256(&content(&hdl.file(&manifest.name), folder, coming)?);
        (saved.certificate_version == VERSION && saved.sha256 == digest && saved.promises == promises(manifest))
            .then_some(saved)
    }
}

impl Simulation {
    fn of(manifest: &Manifest, report: &Report) -> Simulation {
        let inputs = match &report.samples {
            _ if report.exhaustive && manifest.function == NCO.name => {
                "every input, though not in every state of the accumulator".to_owned()
            }
            _ if report.exhaustive => "every input".to_owned(),
            Some(file) => format!("the samples of {file}"),
            None => format!("corner cases and random inputs of seed {}", report.seed),
        };
        Simulation {
            how: format!(
                "The {} gave the bits of the model, and the model kept its bound against the exact function, on {inputs}.",
                report.hdl.title()
            ),
            vectors: report.vectors,
            exhaustive: report.exhaustive,
            seed: report.seed,
            outputs: report.outputs.clone(),
            tools: report.tools.clone(),
        }
    }
}

/// A data sheet with these certificates, and no others.
fn sheet_with(sheet: &str, certificates: &[Certificate]) -> String {
    let bare =
        match sheet.split_once(SECTION[0]).and_then(|(before, rest)| Some((before, rest.split_once(SECTION[1])?.1))) {
            Some((before, after)) => [before, after].concat(),
            None => sheet.to_owned(),
        };
    let Some(place) = bare.find("<h2>").filter(|_| !certificates.is_empty()) else { return bare };
    let section = render("certificate.html", &serde_json::json!({"certificates": certificates}));
    [&bare[..place], SECTION[0], &section, SECTION[1], &bare[place..]].concat()
}

/// Adds a folder's certificates to the data sheet among a core's new files, if they hold for those.
pub(crate) fn show_on_sheet(manifest: &Manifest, folder: &Path, files: &mut [(String, String)]) {
    if let Some(sheet) = files.iter().position(|(name, _)| *name == format!("{}.html", manifest.name)) {
        let current = [Hdl::Verilog, Hdl::Vhdl].map(|hdl| Certificate::current(manifest, hdl, folder, files));
        files[sheet].1 = sheet_with(&files[sheet].1, &current.into_iter().flatten().collect::<Vec<_>>());
    }
}

/// Takes certificates that no longer match off the data sheet in a folder, and writes `files` together with it.
fn renew_sheet(manifest: &Manifest, folder: &Path, mut files: Vec<(String, String)>) -> Result<Vec<PathBuf>> {
    let (name, sheet) = (&manifest.name, format!("{}.html", manifest.name));
    // A page of that name may be the user's own.
    let old = std::fs::read_to_string(folder.join(&sheet))
        .ok()
        .filter(|it| it.contains(&format!("<title>{name}: data sheet")));
    if let Some(old) = old {
        files.push((sheet, old.clone()));
        show_on_sheet(manifest, folder, &mut files);
        files.pop_if(|(_, new)| *new == old);
    }
    write_all(folder, &files)
}

/// Refuses a file that tools read in different ways, or that its digest does not wholly cover.
pub(crate) fn check_certifiable(text: &[u8]) -> Result<()> {
    let text = String::from_utf8_lossy(text);
    match ["`ifdef", "`ifndef", "`include", "translate_off", "synthesis_off"].iter().find(|word| text.contains(*word)) {
        Some(word) => refuse!(
            "with {word} in it, synthesis may see another circuit than was checked; remove that, or drop --certificate"
        ),
        None => Ok(()),
    }
}

/// After any check: a certificate of the same file notes a failure until that check passes, and the data sheet no
/// longer shows one of another file.
pub(crate) fn bring_up_to_date(manifest: &Manifest, folder: &Path, report: &Report) -> Result<()> {
    let current = Certificate::current(manifest, report.hdl, folder, &[]).filter(|it| it.sha256 == report.sha256);
    let check =
        digest(&[serde_json::json!([report.run, report.shard, report.formal.is_some()]).to_string().as_bytes()]);
    let changed = current.and_then(|mut certificate| {
        let earlier = certificate.failures.remove(&check);
        certificate.failures.extend(report.failure.clone().map(|failure| (check, failure)));
        (earlier != report.failure).then(|| certificate.file(report.hdl))
    });
    renew_sheet(manifest, folder, changed.into_iter().collect()).map(drop)
}

/// Adds a report that has passed to the certificate beside its manifest, and to the data sheet if that is there.
/// A simulation takes the place of an earlier one, unless that tried more.
pub(crate) fn certify(manifest: &Manifest, folder: &Path, report: &Report) -> Result<Vec<PathBuf>> {
    let (name, file) = (&manifest.name, report.hdl.file(&manifest.name));
    assert!(report.passed && report.shard == Shard::WHOLE, "only a whole run that has passed");
    let text = content(&file, folder, &[]).unwrap_or_default();
    if sha256(&text) != report.sha256 || promises(manifest) != report.promises {
        refuse!("{} or its manifest is not the one that was checked; verify it again", folder.join(file).display());
    }
    check_certifiable(&text)?;
    let earlier = Certificate::current(manifest, report.hdl, folder, &[]);
    let (simulation, formal, failures) = earlier.map(|it| (it.simulation, it.formal, it.failures)).unwrap_or_default();
    let simulations = simulation.into_iter().chain(report.is_simulated().then(|| Simulation::of(manifest, report)));
    let certificate = Certificate {
        certificate_version: VERSION,
        name: name.clone(),
        file,
        sha256: report.sha256.clone(),
        promises: report.promises.clone(),
        error_bound_ulp: report.error_bound_ulp,
        simulation: simulations.max_by_key(|it| (it.exhaustive, it.vectors)),
        formal: report.formal.clone().or(formal),
        failures,
    };
    renew_sheet(manifest, folder, vec![certificate.file(report.hdl)])
}
