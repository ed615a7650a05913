//! Keeps the state of a long run on disk, so that the same command goes on from there.

use super::Report;
use crate::{
    error::{Error, Result},
    files::{read_report, write_file},
    flow::Shard,
};
use serde::{Deserialize, Serialize};
use signal_hook::{consts::TERM_SIGNALS, flag};
use std::{
    path::{Path, PathBuf},
    sync::{
        Arc,
        atomic::{AtomicBool, Ordering},
    },
    time::{Duration, Instant},
};

/// The most work that a crash loses.
const BETWEEN_SAVES: Duration = Duration::from_secs(5);

#[derive(Serialize, Deserialize)]
struct Saved {
    /// Those that are done, from the first.
    blocks: usize,
    so_far: Report,
}

pub(super) struct Bookmark {
    /// `None` if this run cannot be resumed.
    path: Option<PathBuf>,
    /// The next save; `None` once one has failed.
    due: Option<Instant>,
    is_interrupted: Arc<AtomicBool>,
}

impl Bookmark {
    /// From now on a first interrupt waits for `keep`, and a second ends the program at once.
    pub fn new(folder: &Path, report: &Report, is_resumable: bool) -> Bookmark {
        let is_interrupted = Arc::new(AtomicBool::new(false));
        for &signal in TERM_SIGNALS.iter().filter(|_| is_resumable) {
            _ = flag::register_conditional_default(signal, is_interrupted.clone());
            _ = flag::register(signal, is_interrupted.clone());
        }
        // Another run on the same core, such as a short one, has a file of its own.
        let Report { name, run, shard: shard @ Shard { index, count }, .. } = report;
        let part = if *shard == Shard::WHOLE { String::new() } else { format!("-{index}-of-{count}") };
        let path = is_resumable.then(|| folder.join(format!("{name}.{run:.8}{part}.resume")));
        Bookmark { path, due: Some(Instant::now() + BETWEEN_SAVES), is_interrupted }
    }

    /// Brings a fresh report to where the run stopped, and gives the blocks that it had done.
    pub fn restore(&self, report: &mut Report) -> usize {
        let saved = self.path.as_ref().and_then(|path| Saved::deserialize(read_report(path).ok()?).ok());
        let is_same =
            |it: &Report| (&it.run, it.shard, it.outputs.len()) == (&report.run, report.shard, report.outputs.len());
        let Some(Saved { blocks, so_far }) = saved.filter(|saved| is_same(&saved.so_far)) else { return 0 };
        eprintln!("Resuming after {} inputs.", so_far.vectors);
        (report.vectors, report.outputs) = (so_far.vectors, so_far.outputs);
        report.add_tools(so_far.tools);
        blocks
    }

    pub fn is_interrupted(&self) -> bool {
        self.is_interrupted.load(Ordering::Relaxed)
    }

    /// Saves now and then. After an interrupt it saves at once, and gives the error that ends the run.
    pub fn keep(&mut self, blocks: usize, report: &Report) -> Result<()> {
        let (is_interrupted, is_due) = (self.is_interrupted(), self.due.is_some_and(|due| due <= Instant::now()));
        let Some(path) = self.path.as_ref().filter(|_| is_interrupted || is_due) else {
            return Ok(());
        };
        let saved = serde_json::to_string(&Saved { blocks, so_far: report.clone() }).expect("plain data");
        let written = write_file(path, &saved);
        if is_interrupted {
            let (path, count) = (path.display(), report.vectors);
            written?;
            return Err(Error::Tool(format!("interrupted after {count} inputs; the same command goes on from {path}")));
        }
        if let Err(error) = written {
            eprintln!("warning: this run cannot be resumed: {error}");
            self.due = None;
            return Ok(());
        }
        self.due = Some(Instant::now() + BETWEEN_SAVES);
        Ok(())
    }

    /// The run has passed.
    pub fn remove(&self) {
        self.path.iter().for_each(|path| _ = std::fs::remove_file(path));
    }
}

impl Drop for Bookmark {
    /// Any later interrupt ends the program at once.
    fn drop(&mut self) {
        self.is_interrupted.store(true, Ordering::Relaxed);
    }
}
