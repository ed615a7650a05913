//! Everything that runs an outside tool.

pub(crate) mod breakdown;
mod formal;
mod ghdl;
mod harness;
pub(crate) mod netlist;
mod patterns;
mod shard;
pub(crate) mod slurm;
mod spectrum;
mod standard_cells;
pub(crate) mod statistics;
pub(crate) mod sweep;
pub(crate) mod synth;
mod tool;
pub(crate) mod verify;
mod verilator;
mod yosys;

use crate::product::Vectors;
use sha2::{Digest, Sha256};
pub(crate) use shard::Shard;

/// A hash of some pieces of content, in hex.
fn digest(pieces: &[&[u8]]) -> String {
    let hash = pieces
        .iter()
        .fold(Sha256::new(), |hash, piece| hash.chain_update((piece.len() as u64).to_le_bytes()).chain_update(piece));
    hex(&hash.finalize())
}

/// What `sha256sum` prints for a file of these bytes.
pub(crate) fn sha256(bytes: &[u8]) -> String {
    hex(&Sha256::digest(bytes))
}

fn hex(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02x}")).collect()
}

/// Some text as one word of a shell command.
pub(crate) fn quoted(word: impl AsRef<std::ffi::OsStr>) -> String {
    shlex::try_quote(&word.as_ref().to_string_lossy()).unwrap_or_default().into_owned()
}
