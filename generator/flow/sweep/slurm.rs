//! A sweep as a Slurm job array.

use crate::{
    emit::render,
    error::{Error, Result},
    flow::quoted,
};
use std::path::Path;

/// A batch script that runs this program with `words` once for each shard, in the present folder.
pub(crate) fn job_array(words: &[String], shards: u64, threads: usize) -> Result<String> {
    let program = std::env::current_exe().map_err(Error::file("find", Path::new("this program")))?;
    let folder = std::env::current_dir().map_err(Error::file("find", Path::new("the present folder")))?;
    let values = serde_json::json!({
        "shards": shards,
        "threads": threads,
        "folder": quoted(folder),
        "program": quoted(program),
        "words": words.iter().map(quoted).collect::<Vec<_>>(),
    });
    Ok(render("sweep.sbatch", &values))
}
