//! The ways in which a request can fail.

use std::path::{Path, PathBuf};

/// Why a request was not carried out. The message names the cause and the mend.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The request is malformed, or asks for what cannot be built.
    #[error("{0}")]
    Request(String),
    /// An outside tool is missing, failed or ran out of time.
    #[error("{0}")]
    Tool(String),
    /// A file could not be read or written.
    #[error("cannot {action} {}: {cause}", path.display())]
    File { action: &'static str, path: PathBuf, cause: std::io::Error },
}

/// The result of anything in this crate that can fail.
pub type Result<T> = std::result::Result<T, Error>;

impl Error {
    pub(crate) fn file(action: &'static str, path: &Path) -> impl FnOnce(std::io::Error) -> Error {
        let path = path.to_owned();
        move |cause| Error::File { action, path, cause }
    }

    /// Says where a bad request was found.
    pub(crate) fn at(self, place: impl std::fmt::Display) -> Error {
        match self {
            Error::Request(message) => Error::Request(format!("{place}: {message}")),
            other => other,
        }
    }

    /// An error for a word that is not among `known`, with the one that may be meant.
    pub(crate) fn unknown<'a>(what: &str, word: &str, known: impl IntoIterator<Item = &'a str>) -> Error {
        let known: Vec<&str> = known.into_iter().collect();
        let typed = excerpt(word);
        let hint =
            crate::hint::nearest(&typed, &known).map_or(".".to_owned(), |name| format!("; did you mean `{name}`?"));
        Error::Request(format!("unknown {what} `{typed}`{hint} The choices are: {}", known.join(", ")))
    }
}

/// A user's text, made short and printable for a message.
pub(crate) fn excerpt(text: &str) -> String {
    const LONGEST: usize = 60;
    let mut shown: String = text.chars().take(LONGEST).flat_map(char::escape_debug).collect();
    if text.chars().nth(LONGEST).is_some() {
        shown.push_str("...");
    }
    shown
}

/// Returns an [`Error::Request`] with a formatted message.
macro_rules! refuse {
    ($($message:tt)*) => {
        return Err($crate::error::Error::Request(format!($($message)*)))
    };
}
pub(crate) use refuse;
