//! Holds a response against the table of `--specials ieee`.

use super::{Model, Response, model::Judgement};
use crate::{
    number::{Real, UBig},
    request::{Finding, RequestedPort, SpecialValues},
};

impl Model {
    /// The table, unless `--domain` rules the sample out.
    fn table_for(&self, inputs: &[UBig]) -> Option<&SpecialValues> {
        let format = self.request.inputs[0].format;
        let is_inside = self.request.spec.domain.as_ref().is_none_or(|domain| {
            let [low, high] = domain.limits(format);
            format.decode(&inputs[0]).is_some_and(|x| (low..=high).contains(&x))
        });
        self.specials.as_ref().filter(|_| is_inside)
    }

    /// For each output, the pattern that the table demands.
    pub(crate) fn special_results(&self, inputs: &[UBig], is_undefined: bool) -> Vec<Option<UBig>> {
        let table = self.table_for(inputs);
        let result = |at: usize| {
            let (table, port) = (table?, &self.request.outputs[at]);
            let result = table.result(&table.columns[at], inputs, Finding { is_undefined, ..Finding::default() })?;
            Some(port.format.on_pins(&self.request.limits(port).clamp(result)))
        };
        (0..self.request.outputs.len()).map(result).collect()
    }

    /// Holds a response against the exact function. `None` where `out_invalid` must rise; an output is `None` where its
    /// bound is waived, or where it has a special value in place of a finite one.
    pub(crate) fn judge(&self, inputs: &[UBig], response: &Response) -> Option<Vec<Option<Judgement>>> {
        let Some(mut judged) = self.judge_finite(inputs, response) else {
            return self.special_results(inputs, true).into_iter().map(|result| result.map(|_| None)).collect();
        };
        // On a branch cut the sign of a zero picks the result. A real number cannot tell it, so the table alone judges.
        let is_minus_zero = |(port, bits): (&RequestedPort, &UBig)| {
            port.format.ieee().is_some_and(|ieee| ieee.is_negative(bits) && ieee.value(bits).is_zero())
        };
        if inputs.len() > 1 && self.request.inputs.iter().zip(inputs).any(is_minus_zero) {
            let pairs = judged.iter_mut().zip(self.special_results(inputs, false));
            pairs.filter(|(_, special)| special.is_some()).for_each(|(it, _)| *it = None);
        }
        Some(judged)
    }

    /// Whether special values, NaNs and signs are as `--specials ieee` promises. `judged` is what `judge` gives.
    pub(crate) fn keeps_specials(
        &self,
        inputs: &[UBig],
        response: &Response,
        judged: Option<&[Option<Judgement>]>,
    ) -> bool {
        let Some(table) = self.table_for(inputs) else { return true };
        // Only a waived bound looks like a special value without being one.
        let is_undefined =
            judged.is_none_or(|it| it.iter().all(Option::is_none) && self.judge_finite(inputs, response).is_none());
        let results = self.special_results(inputs, is_undefined);
        table.columns.iter().zip(&response.outputs).zip(results).enumerate().all(|(at, ((column, bits), result))| {
            let ieee = match (result, column.format.ieee()) {
                (Some(result), _) => return *bits == result,
                (None, Some(ieee)) if is_undefined => return ieee.is_nan(bits),
                (None, Some(ieee)) => ieee,
                (None, None) => return true,
            };
            let [if_plus, if_minus] = [false, true].map(|is_negative| {
                table.holds(&column.negative, inputs, Finding { is_undefined, is_negative, is_zero: false })
            });
            let exact = judged.and_then(|judged| judged[at].as_ref()).map_or(Real::ZERO, |it| it.exact.clone());
            // Where the sign is simply the core's, the error bound is all that is promised of it.
            let is_promised = if_plus == if_minus || table.is_folded;
            let negative = if exact.is_zero() { if_plus } else { exact.is_negative() };
            !ieee.is_nan(bits) && (!is_promised || ieee.is_negative(bits) == negative)
        })
    }
}
