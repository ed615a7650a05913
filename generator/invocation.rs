//! How this program was started. From the wheel, the process is Python's, and the command is a script.

use std::{ffi::OsString, path::PathBuf, sync::OnceLock};

/// The script and its arguments.
pub(crate) static SCRIPT: OnceLock<Vec<OsString>> = OnceLock::new();

/// The command's name, and then its arguments.
pub(crate) fn words() -> Vec<OsString> {
    SCRIPT.get().cloned().unwrap_or_else(|| std::env::args_os().collect())
}

/// The file that runs this program again.
pub(crate) fn program() -> std::io::Result<PathBuf> {
    SCRIPT.get().map_or_else(std::env::current_exe, |words| std::path::absolute(&words[0]))
}
