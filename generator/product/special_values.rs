//! Holds a response against the table of `--specials ieee`. All values are as on the ports' wires.

use super::{Model, Response, model::Judgement};
use crate::{
    number::{Real, UBig},
    request::{Finding, RequestedPort, SpecialValues, is_minus},
};

impl Model {
    /// The table, unless `--domain` rules the sample out.
    fn table_for(&self, inputs: &[Real]) -> Option<&SpecialValues> {
        let port = &self.request.inputs[0];
        let is_inside =
            |[low, high]: [Real; 2]| port.format.value_on(&inputs[0]).is_some_and(|x| (low..=high).contains(&x));
        self.specials.as_ref().filter(|_| port.limits(&self.request.spec).is_none_or(is_inside))
    }

    /// For each output, what the table demands.
    pub(crate) fn special_results(&self, inputs: &[Real], is_undefined: bool) -> Vec<Option<Real>> {
        let table = self.table_for(inputs);
        let result = |at: usize| {
            let (table, port) = (table?, &self.request.outputs[at]);
            let result = table.result(&table.columns[at], inputs, Finding { is_undefined, ..Finding::default() })?;
            Some(self.request.limits(port).clamp(result))
        };
        (0..self.request.outputs.len()).map(result).collect()
    }

    /// For each output, whether the table alone judges it. `None` where `out_invalid` must rise.
    pub(super) fn left_to_table(&self, inputs: &[Real], is_undefined: bool) -> Option<Vec<bool>> {
        if is_undefined {
            return self.special_results(inputs, true).into_iter().map(|result| result.map(|_| true)).collect();
        }
        // On a branch cut the sign of a zero picks the result, and a real number cannot tell it.
        let is_minus_zero = |(port, wires): (&RequestedPort, &Real)| {
            port.format.ieee().is_some() && *wires == Real::pow2(port.format.width() as i32 - 1)
        };
        Some(match inputs.len() > 1 && self.request.inputs.iter().zip(inputs).any(is_minus_zero) {
            true => self.special_results(inputs, false).iter().map(Option::is_some).collect(),
            false => vec![false; self.request.outputs.len()],
        })
    }

    /// Holds a response against the exact function. `None` where `out_invalid` must rise; an output is `None` where its
    /// bound is waived, or where it has a special value in place of a finite one.
    pub(crate) fn judge(&self, inputs: &[UBig], response: &Response) -> Option<Vec<Option<Judgement>>> {
        self.without_specials(&self.input_wires(inputs), self.judge_finite(inputs, response))
    }

    pub(super) fn without_specials(
        &self,
        inputs: &[Real],
        finite: Option<Vec<Option<Judgement>>>,
    ) -> Option<Vec<Option<Judgement>>> {
        let is_left = self.left_to_table(inputs, finite.is_none())?;
        let mut judged = finite.into_iter().flatten();
        Some(is_left.into_iter().map(|is_left| judged.next().flatten().filter(|_| !is_left)).collect())
    }

    /// Whether special values, NaNs and signs are as `--specials ieee` promises. Of `exact` only the signs matter; it is
    /// 0 for an output that the function does not judge.
    pub(super) fn keeps_specials(&self, inputs: &[Real], outputs: &[Real], is_undefined: bool, exact: &[Real]) -> bool {
        let Some(table) = self.table_for(inputs) else { return true };
        let results = self.special_results(inputs, is_undefined);
        table.columns.iter().zip(outputs).zip(results).zip(exact).all(|(((column, wires), result), exact)| {
            let ieee = match (result, column.format.ieee()) {
                (Some(result), _) => return *wires == result,
                (None, Some(ieee)) if is_undefined => return ieee.is_nan_on(wires),
                (None, Some(ieee)) => ieee,
                (None, None) => return true,
            };
            let [if_plus, if_minus] = [false, true].map(|is_negative| {
                table.holds(&column.negative, inputs, Finding { is_undefined, is_negative, is_zero: false })
            });
            // Where the sign is simply the core's, the error bound is all that is promised of it.
            let is_promised = if_plus == if_minus || table.is_folded;
            let negative = || if exact.is_zero() { if_plus } else { exact.is_negative() };
            !ieee.is_nan_on(wires) && (!is_promised || is_minus(column.format, wires) == negative())
        })
    }
}
