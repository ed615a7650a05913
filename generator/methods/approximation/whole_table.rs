//! A table of the rounded result for every input pattern.

use super::kernels::approximation::MOST_ADDRESS_BITS;
use crate::{math::Singular, methods::prelude::*, number::UBig, request::undecided};
use rayon::prelude::*;

struct Whole {
    request: Request,
}

impl Whole {
    /// A result beyond a fixed-point port is left just outside it if the core is to flag that.
    fn row(&self, pattern: &UBig) -> Outcome<Real, bool> {
        let request = &self.request;
        let exact = request.inputs[0].format.decode(pattern).and_then(|x| request.exact(&[x]));
        let output = |at: usize| {
            let (port, value) = (&request.outputs[at], exact.as_ref().map(|values| &values[at]));
            let wires = port.format.wires();
            match (port.format.ieee(), value.map(|value| value.round(wires.fraction))) {
                (Some(ieee), _) => {
                    Real::new(value.map_or(ieee.quiet_nan(), |value| ieee.rounded(value, crate::Round::Away)), 0)
                }
                (_, None) => Real::ZERO,
                (_, Some(rounded)) if request.wraps(port) => wires.wrap(&rounded),
                (_, Some(rounded)) if request.spec.saturation_flag => {
                    wires.range().widened(&wires.ulp()).clamp(&rounded)
                }
                (_, Some(rounded)) => wires.range().clamp(&rounded),
            }
        };
        Outcome { outputs: (0..request.outputs.len()).map(output).collect(), invalid: exact.is_none() }
    }
}

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct WholePlan {}

impl Plan for WholePlan {
    const NAME: &str = "whole_table";
    const OFFERS: &[Offer] =
        &[Offer::to_any_curve(&[Method::Table], Formats::Patterns).with(&[FunctionOption::Amplitude])];

    fn spaces(request: &Request) -> Result<Vec<Space<Self>>> {
        let (space, bits) = (Space::new(Method::Table, [], |[]| WholePlan {}), request.inputs[0].format.width() as i32);
        // Beyond a few hundred entries in logic, or a few blocks of RAM, range reduction always pays.
        let is_small = bits <= if request.form.bram { 12 } else { 9 };
        let is_asked = request.method == Some(Method::Table) && bits <= MOST_ADDRESS_BITS;
        if request.function.singular == Singular::Anywhere && (is_small || is_asked) {
            let inputs = (0..1usize << bits)
                .into_par_iter()
                .filter_map(|pattern| request.inputs[0].format.decode(&pattern.into()));
            inputs
                .find_first(|x| request.decided(std::slice::from_ref(x)).is_err())
                .map_or(Ok(()), |x| Err(undecided(&x)))?;
        }
        let space = if is_small { space } else { space.last_resort() };
        Ok(Vec::from_iter((bits <= MOST_ADDRESS_BITS).then_some(space)))
    }

    fn build(&self, request: &Request) -> Option<Box<dyn Design>> {
        require(request.inputs[0].format.width() as i32 <= MOST_ADDRESS_BITS)?;
        Some(Box::new(Whole { request: request.clone() }))
    }
}

impl Design for Whole {
    fn summary(&self) -> String {
        format!("a table of all {} results", 1 << self.request.inputs[0].format.width())
    }

    fn budgets(&self) -> Vec<Budget> {
        vec![Budget::default().with("final rounding", Real::pow2(-1)); self.request.outputs.len()]
    }

    fn model(&self, inputs: &[Real]) -> Outcome<Real, bool> {
        self.row(&self.request.inputs[0].format.wires().bits(&inputs[0]))
    }

    fn circuit(&self, inputs: &[Signal]) -> Outcome<Signal, Signal> {
        let wires = self.request.inputs[0].format.wires();
        let rows: Vec<_> =
            (0..1usize << wires.width).into_par_iter().map(|pattern| self.row(&pattern.into())).collect();
        let column = |at: usize| {
            rows.iter()
                .map(|row| row.outputs.get(at).cloned().unwrap_or_else(|| i32::from(row.invalid).into()))
                .collect()
        };
        let columns: Vec<_> = (0..=self.request.outputs.len()).map(column).collect();
        let mut outputs = inputs[0].field(-wires.fraction, wires.width).lookup_each(&columns);
        self.request
            .outputs
            .iter()
            .zip(&outputs)
            .for_each(|(port, output)| _ = output.named(format!("{}_table", port.name)));
        Outcome { invalid: outputs.pop().expect("the flag").named("outside_domain"), outputs }
    }
}
