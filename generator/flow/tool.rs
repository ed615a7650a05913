//! Finds and runs outside programs.

use crate::{
    error::{Error, Result},
    technology::Program,
};
use std::{
    ffi::OsStr,
    fs,
    io::{Read, Seek},
    path::{Path, PathBuf},
    process::{Command, Stdio},
    time::Duration,
};
use wait_timeout::ChildExt;

pub(super) type Seconds = u32;

#[derive(Clone, Debug)]
pub(super) struct Tool {
    name: &'static str,
    pub path: PathBuf,
}

/// How a run that did not hang ended.
pub(super) struct Finished {
    pub success: bool,
    pub output: String,
}

impl Finished {
    /// The lines that say what went wrong.
    pub fn complaint(&self) -> String {
        let lines: Vec<&str> = self.output.lines().collect();
        let first_error = lines.iter().position(|line| line.to_lowercase().contains("error"));
        let start = first_error.unwrap_or(lines.len().saturating_sub(6));
        lines[start..lines.len().min(start + 6)].join("\n")
    }
}

impl Program {
    pub(super) fn find(&self) -> Result<Tool> {
        let Program { names, setting, install } = *self;
        let found = match std::env::var_os(setting).filter(|path| !path.is_empty()) {
            Some(path) => which::which(&path).map_err(|_| {
                format!("{setting} is set to `{}`, which is not a program; correct or unset it", path.display())
            }),
            None => names.iter().find_map(|name| which::which(name).ok()).ok_or_else(|| {
                format!(
                    "{} is not on PATH. Install it with `{install}`, or set {setting} to its path",
                    names.join(" or ")
                )
            }),
        };
        // Tools run in a scratch folder, where a relative path would mean something else.
        let path = found.map_err(Error::Tool)?;
        Ok(Tool { name: names[0], path: std::path::absolute(&path).map_err(Error::file("find", &path))? })
    }
}

impl Tool {
    pub fn is_yowasp(&self) -> bool {
        self.path.file_name().is_some_and(|name| name.to_string_lossy().starts_with("yowasp"))
    }

    /// What the tool says that it is.
    pub fn version(&self, limit: Seconds) -> Result<String> {
        let said = self.succeed(scratch(&[])?.path(), &["-V"], limit)?;
        Ok(said.lines().rfind(|line| !line.trim().is_empty()).unwrap_or_default().trim().to_owned())
    }

    /// The same, of a tool that says it first when given these words.
    pub fn banner(&self, words: &[&str], limit: Seconds) -> Result<String> {
        let said = self.succeed(scratch(&[])?.path(), words, limit)?;
        Ok(said.lines().find(|line| !line.trim().is_empty()).unwrap_or_default().trim().to_owned())
    }

    /// Like `run`, where a failure is an error. Returns what the tool printed.
    pub fn succeed(&self, folder: &Path, words: &[&str], limit: Seconds) -> Result<String> {
        let finished = self.run(folder, words, limit)?;
        if !finished.success {
            return Err(Error::Tool(format!("{} failed:\n{}", self.name, finished.complaint())));
        }
        Ok(finished.output)
    }

    /// Runs the tool in a folder, and stops it and all that it started once `limit` has passed.
    pub fn run<Word: AsRef<OsStr>>(&self, folder: &Path, words: &[Word], limit: Seconds) -> Result<Finished> {
        // A file, not a pipe: a pipe would stay open as long as anything that the tool started lives.
        let mut log = tempfile::tempfile_in(folder).map_err(Error::file("write in", folder))?;
        let [output, errors] = [(); 2].map(|()| log.try_clone().map_err(Error::file("write in", folder)));
        let mut command = Command::new(&self.path);
        command.args(words).current_dir(folder).stdin(Stdio::null()).stdout(output?).stderr(errors?);
        let mut child = command.spawn().map_err(Error::file("run", &self.path))?;
        let Some(status) =
            child.wait_timeout(Duration::from_secs(limit.into())).map_err(Error::file("wait for", &self.path))?
        else {
            let signal = kill_tree::Config { signal: "SIGKILL".to_owned(), ..Default::default() };
            _ = kill_tree::blocking::kill_tree_with_config(child.id(), &signal);
            _ = child.kill().and_then(|()| child.wait());
            let name = self.name;
            return Err(Error::Tool(format!(
                "{name} hit the time limit of {limit} s and was stopped; raise --timeout"
            )));
        };
        // Such as for want of memory. That says nothing about the tool's input.
        if status.code().is_none() {
            return Err(Error::Tool(format!("{} was ended by {status}; run this again", self.name)));
        }
        let mut output = Vec::new();
        log.rewind().and_then(|()| log.read_to_end(&mut output)).map_err(Error::file("read in", folder))?;
        Ok(Finished { success: status.success(), output: String::from_utf8_lossy(&output).into_owned() })
    }
}

/// A scratch folder that holds some files, and is removed when dropped.
pub(super) fn scratch(files: &[(&str, &[u8])]) -> Result<tempfile::TempDir> {
    let folder = tempfile::Builder::new()
        .prefix("shiftadd")
        .tempdir()
        .map_err(Error::file("make a folder in", &std::env::temp_dir()))?;
    for (name, bytes) in files {
        let path = folder.path().join(name);
        fs::write(&path, bytes).map_err(Error::file("write", &path))?;
    }
    Ok(folder)
}
