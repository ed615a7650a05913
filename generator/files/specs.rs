//! Spec files: JSON or TOML, with one core or several.

use super::{folder_of, read_named_points, read_text};
use crate::{
    error::{Error, Result, refuse},
    spec::Spec,
};
use serde_json::{Map, Value};
use std::path::Path;

const MOST_CORES: usize = 256;

/// A spec file or a manifest, as JSON. Its ending says which language it is in, or else its first character.
pub(crate) fn read_document(path: &Path) -> Result<Value> {
    let mut document = parsed(path)?;
    read_named_points(&mut document, folder_of(path))?;
    Ok(document)
}

fn parsed(path: &Path) -> Result<Value> {
    let text = read_text(path)?;
    let ending = path.extension().map(|ending| ending.to_ascii_lowercase()).unwrap_or_default();
    let start: String = text.chars().filter(|letter| !letter.is_whitespace()).take(2).collect();
    if ending == "json" || ending != "toml" && (start.starts_with('{') || start == "[{") {
        return serde_json::from_str(&text)
            .map_err(|cause| Error::Request(format!("{} is not valid JSON: {cause}", path.display())));
    }
    // TOML knows only LF and CRLF.
    let text = text.replace("\r\n", "\n").replace('\r', "\n");
    toml::from_str(&text).map_err(|cause| {
        let line = cause
            .span()
            .map_or(1, |span| 1 + text.as_bytes()[..span.start].iter().filter(|&&byte| byte == b'\n').count());
        Error::Request(format!("{} is not valid JSON or TOML: line {line}: {}", path.display(), cause.message()))
    })
}

/// The specs in a document: one object, an array of them, or an object whose `cores` share its other keys.
pub(crate) fn specs_in(document: Value) -> Result<Vec<Spec>> {
    let (shared, cores) = match document {
        Value::Array(cores) => (Map::new(), cores),
        Value::Object(mut keys) => {
            keys.remove("format_version");
            let list = keys.keys().find(|key| ["core", "cores"].contains(&key.trim().to_lowercase().as_str())).cloned();
            match list.and_then(|key| keys.remove(&key)) {
                None => return Ok(vec![Spec::from_json(Value::Object(keys))?]),
                Some(Value::Array(cores)) => (keys, cores),
                Some(_) => refuse!("`cores` must be a list of specs; in TOML, start each with [[cores]]"),
            }
        }
        other => return Ok(vec![Spec::from_json(other)?]),
    };
    if !(1..=MOST_CORES).contains(&cores.len()) {
        refuse!("there are {} cores; a spec file holds 1 to {MOST_CORES}", cores.len());
    }
    let shared = Spec::from_json(Value::Object(shared))?.options();
    let spec = |(at, core): (usize, Value)| {
        let own = Spec::keys_of(core).map_err(|error| error.at(format_args!("core {}", at + 1)))?;
        Spec::from_json(Value::Object(shared.clone().into_iter().chain(own).collect()))
    };
    cores.into_iter().enumerate().map(spec).collect()
}
