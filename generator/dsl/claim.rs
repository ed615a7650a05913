//! Claims: ranges that a description says its signals keep. Tests record them, and check them on each sample.

use super::{
    Circuit, Signal,
    probe::{Claim, Claims, Statement},
};
use crate::number::Interval;
use std::panic::Location;

impl Signal {
    /// The same value, narrowed to a range that the caller has proved it to stay in.
    ///
    /// # Panics
    /// If the signal can take no value in that range, unless the claim has a condition, which then never holds.
    #[track_caller]
    pub fn within(&self, proved: &Interval) -> Signal {
        let (known, source) = (self.range(), Location::caller());
        let mut graph = self.circuit.graph();
        let Claims { made, conditions, open_loop } = &mut graph.claims;
        assert!(
            !conditions.is_empty() || (proved.low <= known.high && known.low <= proved.high),
            "a signal in {} cannot be within {}",
            show(known),
            show(proved)
        );
        if cfg!(test) && !proved.contains(known) {
            let statement = Statement { value: self.probe(), range: proved.clone() };
            made.push(Claim { statement, conditions: conditions.clone(), in_loop: *open_loop, source });
        }
        drop(graph);
        let low = known.clamp(&proved.low.ceil(self.fraction()));
        let high = known.clamp(&proved.high.floor(self.fraction())).max(low.clone());
        self.rewired(self.fraction(), Interval::new(low, high))
    }

    /// Like [`within`](Self::within), for a range that is proved only where the flag is 1.
    /// Elsewhere the result means nothing, and must not be used.
    #[track_caller]
    pub fn within_where(&self, flag: &Signal, proved: &Interval) -> Signal {
        let _condition = flag.assumed();
        self.within(proved)
    }

    /// Until the result is dropped, claims are made only for where this flag is 1.
    pub(crate) fn assumed(&self) -> Condition {
        self.assumed_in(&Interval::new(1, 1))
    }

    /// Until the result is dropped, claims are made only for where this signal is in `range`. It adds no logic.
    pub(crate) fn assumed_in(&self, range: &Interval) -> Condition {
        let conditions = &mut self.circuit.graph().claims.conditions;
        let outer = conditions.len();
        if !range.contains(self.range()) {
            conditions.push(Statement { value: self.probe(), range: range.clone() });
        }
        Condition { circuit: self.circuit.clone(), outer }
    }
}

/// Stands over the claims that are made while it lives.
#[must_use]
pub(crate) struct Condition {
    circuit: Circuit,
    /// How many conditions stood before this one.
    outer: usize,
}

impl Drop for Condition {
    fn drop(&mut self) {
        self.circuit.graph().claims.conditions.truncate(self.outer);
    }
}

fn show(range: &Interval) -> String {
    format!("[{}, {}]", range.low.decimal(12), range.high.decimal(12))
}

#[cfg(test)]
impl super::graph::Graph {
    /// What [`evaluate`](Self::evaluate) gives, or the first claim that is false for these inputs.
    pub(crate) fn evaluate_checked(&self, inputs: &[crate::number::UBig]) -> Result<Vec<crate::number::UBig>, String> {
        let mut broken = Vec::new();
        let run = self.run_watched(inputs, |run, in_loop| {
            let holds = |it: &Statement| it.range.contains(&Interval::point(run.value(&it.value)));
            let is_false = |claim: &Claim| !holds(&claim.statement) && claim.conditions.iter().all(holds);
            let mut claims = self.claims.made.iter().enumerate();
            if let Some((at, claim)) = claims.find(|(_, claim)| claim.in_loop == in_loop && is_false(claim)) {
                broken.push((at, run.value(&claim.statement.value)));
            }
        });
        // Later ones may only follow from the first.
        let Some((at, value)) = broken.into_iter().min_by_key(|(at, _)| *at) else { return Ok(run.outputs()) };
        let Claim { source, statement, .. } = &self.claims.made[at];
        Err(format!("the claim at {source} is false: {} is not in {}", value.decimal(12), show(&statement.range)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{dsl::Style, number::Fixed};

    const NIBBLE: Fixed = Fixed { signed: false, width: 4, fraction: 0 };

    /// The values of a four-bit input that break a claim, each with the message.
    fn breaches(unroll: Option<usize>, describe: impl Fn(Signal) -> Signal) -> Vec<(u8, String)> {
        let style = Style { unroll, ..Style::PLAIN };
        let graph = Circuit::elaborate(style, |circuit| _ = describe(circuit.input("x", NIBBLE)));
        (0..16u8).filter_map(|x| Some((x, graph.evaluate_checked(&[x.into()]).err()?))).collect()
    }

    #[test]
    fn a_false_claim_is_caught_and_its_line_named() {
        let (found, line) = (breaches(None, |x| x.within(&Interval::new(0, 14))), line!());
        let [(15, message)] = &found[..] else { panic!("{found:?}") };
        assert!(message.contains(&format!("claim.rs:{line}:")) && message.contains("15 is not in [0, 14]"));
    }

    #[test]
    fn a_claim_with_a_condition_is_checked_where_that_holds() {
        let found = breaches(None, |x| x.within_where(&x.bit(0), &Interval::new(0, 11)));
        assert_eq!(found.iter().map(|(x, _)| *x).collect::<Vec<_>>(), [13, 15]);
    }

    #[test]
    fn a_false_claim_in_a_step_is_caught_in_every_form() {
        // Three steps: with two a cycle, the idle fourth would break the claim for 14 too.
        for unroll in [None, Some(1), Some(2)] {
            let found = breaches(unroll, |x| {
                let circuit = x.circuit().clone();
                let [sum] = circuit.recurrence("count", 0..3, [("sum", x)], |step, [sum]| {
                    [step.within(&(sum + circuit.constant(1)), |_| Interval::new(0, 17))]
                });
                sum
            });
            assert_eq!(found.iter().map(|(x, _)| *x).collect::<Vec<_>>(), [15]);
        }
    }

    #[test]
    fn a_claim_that_only_the_loop_breaks_is_caught() {
        let describe = |x: Signal| {
            let [x] = x.circuit().clone().recurrence("hold", 0..2, [("x", x)], |step, [x]| {
                // Laid out, the number of a step is a constant.
                let is_folded = step.constant(|number| number.into()).as_constant().is_none();
                [x.within(&Interval::new(0, 15 - i32::from(is_folded)))]
            });
            x
        };
        assert_eq!([None, Some(1)].map(|unroll| breaches(unroll, describe).len()), [0, 1]);
    }

    #[test]
    #[should_panic(expected = "a signal in [0, 15] cannot be within [16, 20]")]
    fn a_claim_apart_from_the_known_range_is_refused() {
        breaches(None, |x| x.within(&Interval::new(16, 20)));
    }
}
