//! Holds batches of responses against the exact function, in doubles. It passes a sample only where `errors_of` is
//! sure to pass it too, and leaves all others to that.

use super::Model;
use crate::{
    catalogue::Role,
    math::{Bounds, DoubleEvaluator, Expr},
    number::{Real, batch},
    request::{ErrorChecker, doubles},
    vectorised::update,
};

/// An error that doubles give less closely than this, in ulps, is found in multiple precision.
pub(crate) const ROUGHEST: f64 = 1.0 / 128.0;

pub(crate) struct BatchChecker<'a> {
    model: &'a Model,
    checker: ErrorChecker,
    /// For each output, in ulps.
    bounds: Vec<f64>,
    /// Under `--min-magnitude`: negative for a vector that is too short for the bound on its angle.
    surplus: Option<DoubleEvaluator>,
}

pub(crate) struct CheckedBatch {
    pub passes: Vec<bool>,
    /// For each output, its errors in ulps; NaN where it has no bound. They mean nothing where a sample does not pass.
    pub errors: Vec<Vec<f64>>,
    pub exact: Vec<Vec<Bounds>>,
}

impl<'a> BatchChecker<'a> {
    /// `None` if doubles do not suit the ports.
    pub fn new(model: &'a Model, bounds: Vec<f64>) -> Option<BatchChecker<'a>> {
        let (request, least) = (&model.request, &model.request.min_magnitude);
        let squares = (0..request.inputs.len()).map(|at| Expr::input(at).pow(2));
        let surplus =
            (!least.is_zero()).then(|| squares.fold(-Expr::from(&least.square()), |sum, it| it + sum).evaluator());
        Some(BatchChecker { model, checker: ErrorChecker::new(request, &model.gain)?, bounds, surplus })
    }

    /// There is a column of patterns for each input; and for each output, and then `out_invalid`.
    pub fn check(&self, inputs: &[Vec<i64>], results: &[Vec<i64>]) -> CheckedBatch {
        let (request, count) = (&self.model.request, inputs[0].len());
        let points = self.checker.inputs(inputs);
        let (exact, invalid) = (self.checker.exact(&points), &results[request.outputs.len()]);
        let (mut is_undefined, mut passes) = (vec![false; count], vec![true; count]);
        exact.iter().for_each(|it| update(&mut is_undefined, it, |is, exact| is | exact.is_undefined()));

        // Where the function does not judge an output, it has no error.
        let mut is_waived = vec![is_undefined.clone(); exact.len()];
        if let Some(surplus) = &self.surplus {
            let surplus = surplus.at(&points);
            update(&mut passes, &surplus, |_, it| {
                it.is_undefined() | it.is_known() & ((it.high < 0.0) | (it.low >= 0.0))
            });
            for (is_waived, _) in is_waived.iter_mut().zip(&request.outputs).filter(|it| it.1.rule.role == Role::Angle)
            {
                update(is_waived, &surplus, |is, surplus| is | (surplus.high < 0.0));
            }
        }
        let mut is_right = is_undefined.clone();
        if self.model.specials.is_some() {
            is_right = self.keep_specials(inputs, results, &exact, &is_undefined, &mut is_waived);
        } else {
            update(&mut is_right, invalid, |is_undefined, invalid| is_undefined == (invalid != 0));
        }
        update(&mut passes, &is_right, |a, b| a & b);
        // Only doubles that are sure of every output can tell that the sample lies in the domain.
        for exact in &exact {
            let mut is_sure = is_undefined.clone();
            update(&mut is_sure, exact, |is, exact| is | exact.is_known());
            update(&mut passes, &is_sure, |a, b| a & b);
        }

        let errors = |(output, is_waived): (usize, &Vec<bool>)| {
            let values = doubles(request.outputs[output].format, &results[output]);
            let (mut errors, mut is_good) = self.errors(output, &values, &exact[output]);
            update(&mut is_good, is_waived, |a, b| a | b);
            update(&mut passes, &is_good, |a, b| a & b);
            update(&mut errors, is_waived, |error, is_waived| if is_waived { f64::NAN } else { error });
            errors
        };
        let errors = is_waived.iter().enumerate().map(errors).collect();
        CheckedBatch { passes, errors, exact }
    }

    /// The errors of an output, and whether each is sure to be as promised.
    fn errors(&self, output: usize, values: &[f64], exact: &[Bounds]) -> (Vec<f64>, Vec<bool>) {
        let (request, bound) = (&self.model.request, self.bounds[output]);
        let errors = self.checker.errors(output, values, exact);
        let (mut middles, mut is_good) = (vec![0.0; errors.len()], vec![false; errors.len()]);
        update(&mut middles, &errors, |_, error| error.middle());
        update(&mut is_good, &errors, |_, it| {
            it.is_known() & (it.abs().high <= bound) & (it.high - it.low <= ROUGHEST)
        });
        if let Some(share) = request.tolerance.share().map(|share| share.to_f64() * (1.0 - 1e-12)) {
            let sizes = errors.iter().zip(self.checker.least_sizes(output, exact));
            is_good.iter_mut().zip(sizes).for_each(|(is, (error, size))| *is &= error.abs().high < 1.0 + share * size);
        }
        if let Some(mode) = request.round() {
            update(&mut is_good, &self.checker.are_rounded(output, values, exact, mode), |a, b| a & b);
        }
        (middles, is_good)
    }

    /// Whether each sample keeps the table, whichever sign its exact values have. It waives what the table judges.
    fn keep_specials(
        &self,
        inputs: &[Vec<i64>],
        results: &[Vec<i64>],
        exact: &[Vec<Bounds>],
        is_undefined: &[bool],
        is_waived: &mut [Vec<bool>],
    ) -> Vec<bool> {
        let (model, count) = (self.model, exact.len());
        let signs = |end: fn(&Bounds) -> f64| {
            let sign = move |(exact, &is_waived): (&Bounds, &bool)| {
                if is_waived { 0 } else { i64::from(end(exact) > 0.0) - i64::from(end(exact) < 0.0) }
            };
            exact.iter().zip(&*is_waived).map(move |(exact, is_waived)| exact.iter().zip(is_waived).map(sign).collect())
        };
        let undefined = is_undefined.iter().map(|&is| is.into()).collect();
        let more: Vec<Vec<i64>> =
            [undefined].into_iter().chain(signs(|it| it.low)).chain(signs(|it| it.high)).collect();
        let columns = inputs.iter().chain(&results[..=count]).chain(&more);
        let found = batch::map(&columns.collect::<Vec<_>>(), |columns| {
            let ports = model.inputs().chain(model.outputs());
            let wires: Vec<Real> = ports.zip(columns).map(|((_, format), it)| format.wires_of(it)).collect();
            let ((inputs, outputs), rest) = (wires.split_at(inputs.len()), &columns[wires.len()..]);
            let [invalid, is_undefined] = [0, 1].map(|at| !rest[at].is_zero());
            let left = model.left_to_table(inputs, is_undefined);
            let is_left = |at: usize| left.as_ref().is_none_or(|left| left[at]);
            let keeps = |signs: &[Real]| {
                let signs: Vec<Real> =
                    (0..count).map(|at| if is_left(at) { Real::ZERO } else { signs[at].clone() }).collect();
                model.keeps_specials(inputs, outputs, is_undefined, &signs)
            };
            let is_right = invalid == left.is_none() && rest[2..].chunks(count).all(keeps);
            (0..count).map(is_left).chain([is_right]).map(|holds| i32::from(holds).into()).collect()
        });
        is_waived
            .iter_mut()
            .zip(&found)
            .for_each(|(is_waived, is_left)| update(is_waived, is_left, |a, b| a | (b != 0)));
        found[count].iter().map(|&is_right| is_right != 0).collect()
    }
}
