//! Holds a simulated block against the model, and the model against the exact function.
//!
//! Most samples pass in batches, on machine integers and doubles. Any other is checked alone and in multiple precision,
//! and only that check finds a fault.

use super::super::{
    harness::{Answer, Hdl},
    patterns::Patterns,
    statistics::{Errors, Tally, show},
};
use crate::{
    Format, Model,
    number::{UBig, batch::BATCH},
    product::{BatchChecker, Manifest, ROUGHEST},
    vectorised::update,
};
use rayon::prelude::*;
use std::{borrow::Cow, ops::Range};

/// Fewer samples than this are not worth sharing among threads.
const FEW: usize = 64;

pub(super) struct Checker<'a> {
    model: &'a Model,
    hdl: Hdl,
    /// For each output, in ulps.
    bounds: Vec<f64>,
    batch_checker: Option<BatchChecker<'a>>,
}

/// A block, up to its first fault.
pub(super) struct Checked {
    pub vectors: u64,
    pub outputs: Vec<Errors>,
    pub failure: Option<String>,
}

/// A block with a row for each lane of each transfer.
struct Rows<'a> {
    /// As the model takes them.
    inputs: Cow<'a, [Patterns]>,
    /// With the flags of the whole transfer.
    outputs: Cow<'a, [Patterns]>,
}

/// For each lane, the error of each output that has a bound.
type LaneErrors = Vec<Vec<Option<f64>>>;

impl<'a> Checker<'a> {
    pub fn new(manifest: &Manifest, model: &'a Model, hdl: Hdl) -> Checker<'a> {
        let bounds: Vec<f64> =
            manifest.outputs.iter().map(|it| it.error_bound_ulp.min(manifest.error_bound_ulp)).collect();
        Checker { model, hdl, batch_checker: BatchChecker::new(model, bounds.clone()), bounds }
    }

    /// Whether nearly all samples pass in batches.
    pub fn is_quick(&self) -> bool {
        let mut random = fastrand::Rng::with_seed(1);
        self.batch_checker.as_ref().is_some_and(|batch_checker| {
            let column = |(_, format): (&str, Format)| (0..FEW).map(|_| random.i64(0..1 << format.width())).collect();
            let inputs: Vec<Vec<i64>> = self.model.inputs().map(column).collect();
            let passes = batch_checker.check(&inputs, &self.model.evaluate_batch(&inputs)).passes;
            passes.iter().filter(|passes| !**passes).count() <= FEW / 16
        })
    }

    fn rows<'b>(&self, inputs: &'b [Patterns], answer: &'b Answer) -> Rows<'b> {
        let (model, transfers) = (self.model, 0..answer.outputs[0].len());
        if !model.accumulates() {
            return Rows { inputs: inputs.into(), outputs: (&answer.outputs).into() };
        }
        let mut sequence = model.sequence();
        let taken = transfers.clone().flat_map(|at| {
            if answer.resets.contains(&at) {
                sequence = model.sequence();
            }
            sequence.next(&Patterns::row(inputs, at))
        });
        let given = transfers.map(|at| Patterns::row(&answer.outputs, at));
        let given = given.flat_map(|words| (0..model.request.lanes()).map(move |lane| model.lane_of(&words, lane)));
        let widths = model.outputs().map(|(_, format)| format.width()).chain([1, 1]).take(answer.outputs.len());
        Rows {
            inputs: Patterns::of_samples(model.inputs().map(|(_, format)| format.width()), taken).into(),
            outputs: Patterns::of_samples(widths, given).into(),
        }
    }

    pub fn check(&self, inputs: &[Patterns], answer: Answer) -> Checked {
        let (rows, lanes, count) = (self.rows(inputs, &answer), self.model.request.lanes(), answer.outputs[0].len());
        let (mut tallies, mut vectors, mut failure) = (vec![Tally::default(); self.bounds.len()], 0, None);
        while vectors < count && failure.is_none() {
            let transfers = vectors..count.min(vectors + BATCH / lanes);
            let (passes, mut errors) = self.checked(&rows, transfers.start * lanes..transfers.end * lanes);
            let mut passed = transfers.len();
            if passes.contains(&false) {
                let doubtful: Vec<usize> =
                    (0..passed).filter(|at| passes[at * lanes..][..lanes].contains(&false)).collect();
                let alone = |&at: &usize| self.alone(&rows, &answer, vectors + at);
                let verdicts: Vec<_> = doubtful.par_iter().with_min_len(FEW).map(alone).collect();
                for (at, verdict) in doubtful.into_iter().zip(verdicts) {
                    let Ok(found) = verdict.map_err(|fault| (passed, failure) = (at, Some(fault))) else { break };
                    for (row, found) in (at * lanes..).zip(found) {
                        (0..errors.len())
                            .for_each(|it| errors[it][row] = found.get(it).copied().flatten().unwrap_or(f64::NAN));
                    }
                }
            }
            tallies
                .iter_mut()
                .zip(errors)
                .for_each(|(tally, errors)| tally.add(vectors * lanes, &errors[..passed * lanes]));
            vectors += passed;
        }
        let failure = failure.or_else(|| self.audit(&rows, &answer, &tallies).err()).or(answer.fault.clone());
        let input = |row: usize| show(self.model.inputs(), &Patterns::row(&rows.inputs, row));
        let outputs = self.model.outputs().zip(tallies).map(|((name, _), tally)| tally.errors(name, input));
        Checked { vectors: vectors as u64, outputs: outputs.collect(), failure }
    }

    /// Which of some rows are sure to be right, and their errors for each output.
    fn checked(&self, rows: &Rows, range: Range<usize>) -> (Vec<bool>, Vec<Vec<f64>>) {
        let Some(batch_checker) = &self.batch_checker else {
            return (vec![false; range.len()], vec![vec![f64::NAN; range.len()]; self.bounds.len()]);
        };
        let inputs: Vec<Vec<i64>> = rows.inputs.iter().map(|input| input.codes(range.clone())).collect();
        let wanted = self.model.evaluate_batch(&inputs);
        let mut checked = batch_checker.check(&inputs, &wanted);
        for (seen, wanted) in rows.outputs.iter().zip(&wanted) {
            let mut seen = seen.codes(range.clone());
            if seen != *wanted {
                update(&mut seen, wanted, |seen, wanted| seen ^ wanted);
                update(&mut checked.passes, &seen, |passes, difference| passes & (difference == 0));
            }
        }
        (checked.passes, checked.errors)
    }

    /// Checks a block's worst sample again, alone: the quick way is trusted no further than it must be.
    fn audit(&self, rows: &Rows, answer: &Answer, tallies: &[Tally]) -> Result<(), String> {
        let lanes = self.model.request.lanes();
        let worst = tallies.iter().enumerate().filter_map(|(at, tally)| Some((at, tally.worst()?)));
        if let Some((output, (row, quick))) = worst.max_by(|(_, a), (_, b)| a.1.total_cmp(&b.1)) {
            let exact = self.alone(rows, answer, row / lanes)?[row % lanes].get(output).copied().flatten();
            if exact.is_none_or(|exact| (exact.abs() - quick).abs() > ROUGHEST) {
                let input = show(self.model.inputs(), &Patterns::row(&rows.inputs, row));
                return Err(format!("doubles and multiple precision disagree at {input}; this is a fault in shiftadd"));
            }
        }
        Ok(())
    }

    fn alone(&self, rows: &Rows, answer: &Answer, transfer: usize) -> Result<LaneErrors, String> {
        let (model, count) = (self.model, self.model.request.lanes());
        let lanes: Vec<Vec<UBig>> =
            (0..count).map(|lane| Patterns::row(&rows.inputs, transfer * count + lane)).collect();
        let responses: Vec<_> = lanes.iter().map(|inputs| model.evaluate(inputs)).collect();
        let (seen, wanted) = (Patterns::row(&answer.outputs, transfer), model.words(&model.packed(&responses)));
        let input = |lane: usize| {
            let place = if count > 1 { format!(", lane {lane}") } else { String::new() };
            show(model.inputs(), &lanes[lane]) + &place
        };
        if seen != wanted {
            let lane = (0..count).find(|&lane| model.lane_of(&seen, lane) != model.lane_of(&wanted, lane)).unwrap_or(0);
            let [seen, wanted] = [&seen, &wanted].map(|words| {
                let words = model.lane_of(words, lane);
                let flags = ["invalid", "saturated"].iter().zip(words.iter().skip(model.outputs().count()));
                flags.fold(show(model.outputs(), &words), |shown, (name, level)| format!("{shown}, {name} = {level}"))
            });
            let (hdl, label) = (self.hdl.title(), format!("{}:", self.hdl.title()));
            return Err(format!(
                "mismatch between the {hdl} and the model\n  input:   {}\n  {label:8} {seen}\n  model:   {wanted}",
                input(lane)
            ));
        }
        let errors = |lane: usize| {
            let errors =
                model.errors_of(&lanes[lane], &responses[lane]).map_err(|it| format!("{it}, at {}", input(lane)))?;
            for (((name, _), error), bound) in model.outputs().zip(&errors).zip(&self.bounds) {
                if let Some(error) = error.filter(|error| error.abs() > *bound) {
                    return Err(format!(
                        "{name} is off by {error} ulp at {}, beyond its bound of {bound}",
                        input(lane)
                    ));
                }
            }
            Ok(errors)
        };
        (0..count).map(errors).collect()
    }
}
