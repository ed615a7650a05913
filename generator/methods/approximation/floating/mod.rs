//! Any function of one input that has a floating port.
//!
//! The input is normalised, and its sign, exponent and fraction are read as one code. Each binade is a page of codes,
//! except that the binades of a tail, where the function is flat or proportional to x, share one. On each segment a
//! polynomial gives the result's significand, from 1 to about 4, and the decoder gives its sign and exponent.
//! Where a function has an asymptote, the binades far from zero are first folded onto a few pages.

mod binade_encoding;
mod binade_map;
mod datapath;
mod fold;
mod plan;
mod powers;
mod tails;
mod zones;

pub(crate) use plan::FloatingPlan;
