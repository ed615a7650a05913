//! A long command as a Slurm job array.

use crate::{
    emit::render,
    error::{Error, Result},
    flow::quoted,
};
use std::path::Path;

/// This program's arguments, without `--slurm N`.
fn arguments() -> Vec<String> {
    let mut words: Vec<String> =
        crate::invocation::words().iter().skip(1).map(|word| word.to_string_lossy().into_owned()).collect();
    if let Some(at) = words.iter().position(|word| word == "--slurm" || word.starts_with("--slurm=")) {
        words.drain(at..=at + usize::from(words[at] == "--slurm"));
    }
    words
}

/// A batch script that runs the present `command` once for each shard, in the present folder.
/// With `report`, each gets a `--report` whose name starts so.
pub(crate) fn job_array(command: &str, shards: u64, threads: usize, report: Option<&Path>) -> Result<String> {
    let program = crate::invocation::program().map_err(Error::file("find", Path::new("this program")))?;
    let folder = std::env::current_dir().map_err(Error::file("find", Path::new("the present folder")))?;
    let values = serde_json::json!({
        "shards": shards,
        "threads": threads,
        "folder": quoted(folder),
        "program": quoted(program),
        "words": arguments().iter().map(quoted).collect::<Vec<_>>(),
        "command": command,
        "report": report.map(quoted),
    });
    Ok(render("job_array.sbatch", &values))
}
