//! A language for datapaths: fixed-point signals that know their range, written without registers.
//!
//! A description is a function of a [`Circuit`]. [`Datapath`](crate::Datapath) runs it for the form that is wanted,
//! pipelined, iterative or combinational. Every operation is defined on values, never on widths,
//! so all forms give the same bits. Misuse, such as a table of the wrong length, panics.

mod accumulator;
mod arithmetic;
mod bit;
mod carry_free;
mod carry_save;
mod circuit;
mod claim;
mod compressor;
mod decimal;
mod evaluate;
mod gates;
pub(crate) mod graph;
mod logic;
mod overrule;
mod packing;
mod part;
mod ports;
mod probe;
mod product;
mod recurrence;
mod sequencer;
mod serial;
mod signal;
mod sum;
mod table;
mod trace;

pub use crate::number::Interval;
pub(crate) use carry_free::{Carries, Multiple, SignedDigits};
pub use carry_save::CarrySave;
pub use circuit::Circuit;
pub(crate) use circuit::Style;
pub use compressor::Compressor;
pub use decimal::Digits;
pub(crate) use gates::without_idle_bits;
pub(crate) use part::{Owner, Part};
pub use recurrence::Step;
pub(crate) use sequencer::{Registers, registers};
pub use signal::Signal;
pub use sum::Sum;
pub(crate) use trace::Tracer;
