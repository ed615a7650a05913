//! Results kept by the content that they came from, so that an interrupted sweep resumes.

use crate::{error::Result, files::write_all, flow::digest};
use serde::{Serialize, de::DeserializeOwned};
use std::path::Path;

pub(super) struct Cache<'a>(pub &'a Path);

impl Cache<'_> {
    /// The result of a measurement on some Verilog. An entry that cannot be read is measured again; a failure is not kept.
    pub fn get<T: Serialize + DeserializeOwned>(
        &self,
        verilog: &str,
        measurement: &str,
        measure: impl FnOnce() -> Result<T>,
    ) -> Result<T> {
        let name = digest(&[verilog.as_bytes(), measurement.as_bytes()]) + ".json";
        if let Some(known) =
            std::fs::read(self.0.join(&name)).ok().and_then(|bytes| serde_json::from_slice(&bytes).ok())
        {
            return Ok(known);
        }
        let result = measure()?;
        write_all(self.0, &[(name, serde_json::to_string(&result).expect("plain data"))])?;
        Ok(result)
    }
}
