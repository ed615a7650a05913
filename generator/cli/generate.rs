use super::{Console, Verdict, options::CoreOptions};
use crate::{
    Emit, Spec,
    files::write_all,
    flow::verify::certificate::show_on_sheet,
    product::{generate_all, load_specs},
};
use anyhow::bail;
use serde_json::json;
use std::path::PathBuf;

/// Write a core: NAME.v and its manifest NAME.json. Needs no other tool
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  shiftadd generate sincos --width 16 --name sincos16 --dir out
  shiftadd generate atan2 --input x=fix12_0 --input y=fix12_0 --output angle=fix16_13 --angle radians
  shiftadd generate --spec out/sincos16.json --arch iterative --name compact")]
pub(super) struct Generate {
    /// What to compute; `shiftadd list` names the functions
    #[arg(required_unless_present = "spec")]
    function: Option<String>,
    /// Take the request from a spec in JSON or TOML, or a manifest, of up to 32 MB; flags override it
    #[arg(long, value_name = "FILE")]
    spec: Option<PathBuf>,
    /// With a manifest as --spec: fail, and write nothing, unless the core is exactly the saved one
    #[arg(long, requires = "spec")]
    locked: bool,
    /// Module and file name [default: from the function and the width]
    #[arg(long)]
    name: Option<String>,
    /// Where the files go; made if missing
    #[arg(long, default_value = ".")]
    dir: PathBuf,
    /// Further files to write
    #[arg(long, value_name = "KIND,...", value_delimiter = ',', ignore_case = true)]
    emit: Vec<Emit>,
    #[command(flatten)]
    options: CoreOptions,
}

impl Generate {
    pub fn run(self, console: &mut Console) -> Verdict {
        let (mut specs, saved) = self.spec.as_deref().map_or(Ok((vec![Spec::default()], None)), load_specs)?;
        if self.locked && saved.is_none() {
            bail!("--locked needs a manifest, since a spec file holds no plan; give the NAME.json of a core");
        }
        for spec in &mut specs {
            spec.function = self.function.clone().unwrap_or(spec.function.clone());
            spec.name = self.name.clone().or(spec.name.take());
            if !self.emit.is_empty() {
                spec.emit = self.emit.clone();
            }
            self.options.clone().apply(spec)?;
        }
        let cores = generate_all(&specs, saved.as_ref())?;
        if let Some(departure) = cores.iter().flat_map(|core| &core.departures).next().filter(|_| self.locked) {
            bail!("{departure}; restore the manifest from your history, or drop --locked to accept another core");
        }
        let mut files: Vec<_> = cores.iter().flat_map(|core| core.files()).collect();
        cores.iter().for_each(|core| show_on_sheet(&core.manifest, &self.dir, &mut files));

        let source = self.spec.and_then(|path| path.canonicalize().ok()).filter(|_| saved.is_none());
        if let Some((name, _)) =
            files.iter().find(|(name, _)| source.is_some() && source == self.dir.join(name).canonicalize().ok())
        {
            bail!("{name} would overwrite the spec file; choose another --dir or --name");
        }
        let written = write_all(&self.dir, &files)?;
        for core in &cores {
            let others = core.departures.iter().filter(|it| !core.manifest.warnings.contains(it));
            core.manifest
                .warnings
                .iter()
                .chain(others)
                .for_each(|warning| eprintln!("warning: {}: {warning}", core.name()));
        }
        let manifests: Vec<_> = cores.iter().map(|core| &core.manifest).collect();
        console.report(&if let [one] = &manifests[..] { json!(one) } else { json!(manifests) }, || {
            let facts = cores.iter().flat_map(|core| {
                [vec![String::new(), format!("{}:", core.name())], core.facts(), core.manifest.notes.clone()].concat()
            });
            std::iter::once(super::wrote(&written)).chain(facts).collect()
        })?;
        Ok(true)
    }
}
