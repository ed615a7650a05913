//! The native part of the Python module. `python/shiftadd` gives it its types and its arrays.

use crate::{
    Emit, Error, Spec,
    files::read_named_points,
    number::batch::{BATCH, WIDEST_CODE},
    product::{generate_all, load_specs},
};
use pyo3::{
    create_exception,
    exceptions::{PyOSError, PyValueError},
    prelude::*,
};
use rayon::prelude::*;
use std::{
    ffi::OsString,
    path::{Path, PathBuf},
};

create_exception!(shiftadd, Refusal, PyValueError, "A request that cannot be met. The message is the command's.");

impl From<Error> for PyErr {
    fn from(error: Error) -> PyErr {
        match error {
            Error::Request(message) => Refusal::new_err(message),
            other => PyOSError::new_err(other.to_string()),
        }
    }
}

#[pyclass(frozen)]
struct Core(crate::Core);

#[pymethods]
impl Core {
    fn verilog(&self) -> String {
        self.0.verilog()
    }

    fn manifest(&self) -> String {
        self.0.manifest()
    }

    fn facts(&self) -> Vec<String> {
        self.0.facts()
    }

    fn data_sheet(&self) -> String {
        self.0.file(Emit::Datasheet)
    }

    fn python_model(&self) -> String {
        self.0.file(Emit::Python)
    }

    fn write(&self, folder: PathBuf) -> PyResult<Vec<PathBuf>> {
        Ok(self.0.write(&folder)?)
    }

    /// Whether `evaluate` can take the ports.
    fn is_narrow(&self) -> bool {
        self.0.model().inputs().chain(self.0.model().outputs()).all(|(_, it)| it.width() <= WIDEST_CODE as usize)
    }

    /// From the 64-bit patterns of each input, those of each output and of the two flags.
    fn evaluate(&self, python: Python, inputs: Vec<Vec<u8>>) -> Vec<Vec<u8>> {
        let codes = |bytes: &[u8]| bytes.as_chunks().0.iter().copied().map(i64::from_ne_bytes).collect();
        let batch = |first: usize| {
            let columns: Vec<Vec<i64>> =
                inputs.iter().map(|it| codes(&it[first..it.len().min(first + 8 * BATCH)])).collect();
            self.0.model().evaluate_batch(&columns)
        };
        python.detach(|| {
            let batches: Vec<_> = (0..inputs[0].len()).into_par_iter().step_by(8 * BATCH).map(batch).collect();
            let column =
                |at: usize| batches.iter().flat_map(|it| &it[at]).flat_map(|code| code.to_ne_bytes()).collect();
            (0..self.0.model().outputs().count() + 2).map(column).collect()
        })
    }
}

/// The core for a spec in JSON.
#[pyfunction]
fn generate(python: Python, spec: &str) -> PyResult<Core> {
    let mut spec = serde_json::from_str(spec).map_err(|cause| Refusal::new_err(cause.to_string()))?;
    read_named_points(&mut spec, Path::new(""))?;
    Ok(Core(python.detach(|| crate::generate(&Spec::from_json(spec)?))?))
}

/// Exactly the core that a manifest describes.
#[pyfunction]
fn load(python: Python, manifest: PathBuf) -> PyResult<Core> {
    let (specs, Some(saved)) = load_specs(&manifest)? else {
        return Err(Refusal::new_err(format!("{} holds no plan; give the NAME.json of a core", manifest.display())));
    };
    let core = python.detach(|| generate_all(&specs, Some(&saved)))?.remove(0);
    core.departures.first().cloned().map_or(Ok(Core(core)), |departure| Err(Refusal::new_err(departure)))
}

/// Runs the command, and gives its exit status.
#[pyfunction]
fn run_command(python: Python, words: Vec<OsString>) -> u8 {
    crate::invocation::SCRIPT.get_or_init(|| words);
    python.detach(crate::cli::exit_status)
}

#[pymodule]
mod _native {
    #[pymodule_export]
    use super::{Core, Refusal, generate, load, run_command};
}
