//! Plans: the widths and step counts that meet a request, and the search for the cheapest.
//! The planner knows no function and no method by name.

mod choice;
mod design;
mod reach;
mod search;
mod shrink;
mod space;
mod structure;
mod trial;

pub(crate) use choice::Choice;
pub(crate) use design::{Design, Outcome, Proof, describe, describe_lanes, lane_prefix, meets};
pub(crate) use reach::refusal;
pub(crate) use search::{Chosen, Offered, cheapest, cheapest_of};
pub(crate) use shrink::with_proof;
pub(crate) use space::Space;
pub(crate) use structure::{Built, Formats, Offer, Plan, Structure, require};
