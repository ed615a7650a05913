//! Plans: the widths and step counts that meet a request, and the search for the cheapest.
//! The planner knows no function and no method by name.

mod choice;
mod design;
mod offer;
mod reach;
mod saved;
mod search;
mod shrink;
mod space;
mod structure;
mod trial;

pub(crate) use choice::Choice;
pub(crate) use design::{Design, NodeReport, Outcome, Proof, describe, describe_lanes, held, lane_prefix};
pub(crate) use offer::{Formats, Offer};
pub(crate) use reach::refusal;
pub(crate) use saved::{SavedPlan, offered_without_multipliers, refuse_unread_fields, unreadable};
pub(crate) use search::{Chosen, cheapest, cheapest_of, standard_cost};
pub(crate) use space::Space;
pub(crate) use structure::{Built, Offered, Plan, Structure, offered_by, require};
pub(crate) use trial::{input_patterns, results};
