use super::{Console, Verdict, options::CoreOptions};
use crate::{Emit, Spec, generated::load_spec};
use anyhow::bail;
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
    /// Take the request from a JSON spec or a manifest, of up to 1 MB; flags override it
    #[arg(long, value_name = "FILE")]
    spec: Option<PathBuf>,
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
        let (mut spec, from_manifest) = self.spec.as_deref().map_or(Ok((Spec::default(), false)), load_spec)?;
        spec.function = self.function.unwrap_or(spec.function);
        spec.name = self.name.or(spec.name);
        if spec.function.is_empty() {
            bail!("the spec names no function; add one, such as \"function\": \"sincos\"");
        }
        if !self.emit.is_empty() {
            spec.emit = self.emit;
        }
        self.options.apply(&mut spec)?;
        let core = crate::generate(&spec)?;

        let manifest = self.dir.join(format!("{}.json", core.name()));
        let source = self.spec.and_then(|path| path.canonicalize().ok()).filter(|_| !from_manifest);
        if source.is_some() && source == manifest.canonicalize().ok() {
            bail!("the manifest would overwrite the spec file {}; choose another --dir or --name", manifest.display());
        }
        let written = core.write(&self.dir)?;
        console.report(&core.manifest, || {
            let names: Vec<String> = written.iter().map(|path| path.display().to_string()).collect();
            [vec![format!("Wrote {}", names.join(", ")), String::new()], core.facts()].concat()
        })?;
        Ok(true)
    }
}
