//! Everything that runs an outside tool.

mod parts;
mod progress;
mod shard;
pub(crate) mod statistics;
pub(crate) mod sweep;
pub(crate) mod synth;
mod tool;
mod vectors;
pub(crate) mod verify;
mod verilator;

pub(crate) use shard::Shard;
pub(crate) use vectors::Vectors;

/// A hash of some pieces of content, in hex.
fn digest(pieces: &[&[u8]]) -> String {
    use sha2::{Digest, Sha256};
    let hash = pieces
        .iter()
        .fold(Sha256::new(), |hash, piece| hash.chain_update((piece.len() as u64).to_le_bytes()).chain_update(piece));
    hash.finalize().iter().map(|byte| format!("{byte:02x}")).collect()
}
