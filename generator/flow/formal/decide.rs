//! Proves or refutes each property. Random runs find most faults, and the solver decides the rest.

use super::{
    Property,
    belonging::Belonging,
    guesses::EnclosureTree,
    handshake::Bench,
    induction::refute,
    logic::{Logic, Wire},
    solver::{Solver, Stimulus},
};
use crate::{error::Result, flow::tool::Seconds};
use rayon::prelude::*;

/// Once a core is known to be faulty, a run of the solver gets no longer than this.
const AFTER_A_FAULT: Seconds = 5;

#[derive(PartialEq)]
pub(super) enum Outcome {
    Proved,
    Refuted(Stimulus),
    /// Only beside one that is refuted.
    Undecided,
}

impl Outcome {
    pub fn stimulus(&self) -> Option<&Stimulus> {
        if let Outcome::Refuted(stimulus) = self { Some(stimulus) } else { None }
    }
}

/// An outcome for each fault.
pub(super) fn decide(
    solver: Solver,
    logic: &mut Logic,
    bench: &Bench,
    belonging: &Belonging,
    faults: &[(Property, Wire)],
) -> Result<Vec<Outcome>> {
    // The others follow from the cycle before alone.
    let needs_guesses = |property: Property| !matches!(property, Property::Holding | Property::Axi);
    let all: Vec<Wire> = faults.iter().map(|&(_, fault)| fault).collect();
    let inductive: Vec<Wire> = faults.iter().filter(|it| needs_guesses(it.0)).map(|&(_, fault)| fault).collect();
    let survey = EnclosureTree::new(logic, bench, belonging, &inductive, &all);
    let guess = |&(property, fault): &(Property, Wire)| {
        needs_guesses(property).then(|| survey.guesses(logic, bench, belonging, fault))
    };
    let (guesses, logic): (Vec<_>, _) = (faults.iter().map(guess).collect(), &*logic);

    let seen: Vec<Option<Stimulus>> = all.iter().map(|&fault| survey.stimulus(bench, fault)).collect();
    let is_faulty = seen.iter().any(Option::is_some);
    let solver = Solver { limit: if is_faulty { solver.limit.min(AFTER_A_FAULT) } else { solver.limit }, ..solver };
    let outcome = |at: usize| {
        let found = match (&seen[at], &guesses[at]) {
            (Some(stimulus), _) => Ok(Some(stimulus.clone())),
            (None, Some(guesses)) => refute(solver, logic, bench, all[at], guesses),
            (None, None) => solver.raise(logic, all[at]),
        };
        match found {
            Err(_) if is_faulty => Ok(Outcome::Undecided),
            found => Ok(found?.map_or(Outcome::Proved, Outcome::Refuted)),
        }
    };

    // A fault of the reset or of the timing is one of the counting too.
    let is_implied = |at: usize| matches!(faults[at].0, Property::Reset | Property::Timing);
    let own = (0..all.len()).into_par_iter().map(|at| (!is_implied(at)).then(|| outcome(at)).transpose());
    let own: Vec<Option<Outcome>> = own.collect::<Result<_>>()?;
    let counts =
        faults.iter().zip(&own).any(|(fault, it)| fault.0 == Property::Counting && *it == Some(Outcome::Proved));
    let implied = |at: usize| if counts { Ok(Outcome::Proved) } else { outcome(at) };
    own.into_iter().enumerate().map(|(at, own)| own.map_or_else(|| implied(at), Ok)).collect()
}
