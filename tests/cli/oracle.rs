//! The exact function of every entry in the catalogue, against mpmath.

use crate::support::{python, root, succeed};
use std::process::Command;

#[test]
fn every_exact_function_agrees_with_mpmath() {
    succeed(Command::new(python()).arg(root().join("tests/python/oracle.py")).arg(env!("CARGO_BIN_EXE_shiftadd")));
}
