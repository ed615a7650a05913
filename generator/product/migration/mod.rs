//! Brings the manifests of earlier formats up to date. A plan's type then has only the fields of today.

mod format1;
mod format2;

use crate::error::Result;
use serde_json::Value;

pub(super) fn upgrade(manifest: &mut Value) -> Result<()> {
    match manifest["format_version"].as_u64() {
        Some(1) => format1::upgrade(manifest)?,
        Some(2) => format2::upgrade(manifest),
        _ => {}
    }
    Ok(())
}
