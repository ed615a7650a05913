//! Reading what people save, and writing files whole or not at all.

mod columns;
mod marks;
mod points;
mod rows;
mod samples;
mod specs;
mod value;

pub(crate) use points::{read_named_points, read_points};
pub(crate) use samples::Samples;
pub(crate) use specs::{read_document, specs_in};
pub(crate) use value::read_value;

use crate::error::{Error, Result, refuse};
use std::{
    fs::{self, File},
    io::Read,
    path::{Path, PathBuf},
};

const LARGEST_JSON: u64 = 32_000_000;

/// Text as UTF-8, from UTF-8 or from UTF-16 with a byte-order mark.
fn decoded(bytes: impl Read) -> impl Read {
    encoding_rs_io::DecodeReaderBytesBuilder::new().strip_bom(true).build(bytes)
}

/// A spec file, a manifest or a formula.
pub(crate) fn read_text(path: &Path) -> Result<String> {
    let mut bytes = Vec::new();
    File::open(path)
        .and_then(|file| file.take(LARGEST_JSON + 1).read_to_end(&mut bytes))
        .map_err(Error::file("read", path))?;
    if bytes.len() as u64 > LARGEST_JSON {
        refuse!("{} is over the limit of 32 MB for a spec, manifest or formula; is it the right file?", path.display());
    }
    let mut text = String::new();
    if decoded(&bytes[..]).read_to_string(&mut text).is_err() || text.contains('\0') {
        refuse!("{} is not text in UTF-8, or in UTF-16 with a byte-order mark; save it as UTF-8", path.display());
    }
    Ok(text)
}

/// JSON that a program wrote, of any size.
pub(crate) fn read_report(path: &Path) -> Result<serde_json::Value> {
    let file = File::open(path).map_err(Error::file("read", path))?;
    let report = serde_json::from_reader(std::io::BufReader::new(decoded(file)));
    report.map_err(|cause| Error::Request(format!("{} is not valid JSON: {cause}", path.display())))
}

/// A file that is written aside, and only then takes its place.
struct Staged {
    file: tempfile::NamedTempFile,
    path: PathBuf,
}

impl Staged {
    fn new(path: &Path, mut content: impl Read) -> Result<Staged> {
        let folder = folder_of(path);
        fs::create_dir_all(folder).map_err(Error::file("make the folder", folder))?;
        if path.is_dir() {
            refuse!("{} is a folder; move it, or choose another name", path.display());
        }
        let mut builder = tempfile::Builder::new();
        // The umask then applies, as for any new file.
        #[cfg(unix)]
        builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o666));
        let mut file = builder.tempfile_in(folder).map_err(Error::file("write", path))?;
        std::io::copy(&mut content, &mut file).map_err(Error::file("write", path))?;
        Ok(Staged { file, path: path.to_owned() })
    }

    fn commit(self) -> Result<PathBuf> {
        self.file.persist(&self.path).map_err(|failure| Error::file("write", &self.path)(failure.error))?;
        Ok(self.path)
    }
}

/// Writes named texts into a folder. All are staged first, so a failure leaves the old files as they were.
pub(crate) fn write_all(folder: &Path, files: &[(String, String)]) -> Result<Vec<PathBuf>> {
    let staged: Vec<Staged> =
        files.iter().map(|(name, text)| Staged::new(&folder.join(name), text.as_bytes())).collect::<Result<_>>()?;
    staged.into_iter().map(Staged::commit).collect()
}

pub(crate) fn write_file(path: &Path, text: &str) -> Result<()> {
    Staged::new(path, text.as_bytes())?.commit().map(drop)
}

pub(crate) fn copy_file(from: &Path, to: &Path) -> Result<()> {
    Staged::new(to, File::open(from).map_err(Error::file("read", from))?)?.commit().map(drop)
}

pub(crate) fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
}
