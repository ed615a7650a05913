//! `--domain`. Two comparisons raise `out_invalid`, and the core inside gets only the bits that the domain needs.

use super::Layer;
use crate::{
    dsl::Signal,
    error::{Result, refuse},
    number::{Fixed, Format, IBig, Interval, Real},
    plan::{Design, Outcome},
    request::Request,
};
use std::sync::Arc;

struct Domain {
    input: Format,
    inner: Format,
    /// The key of the first input in the domain, and one above the last one's.
    keys: [Real; 2],
    /// What each output is outside the domain.
    blanks: Vec<Real>,
}

/// A number that rises with the value of a pattern.
fn key(format: Format, wires: &Real) -> Real {
    let sign = format.width() as i32 - 1;
    let size = match (format, wires.modulo(sign)) {
        (Format::Fixed(fixed), _) => return wires << fixed.fraction,
        (Format::Bcd(bcd), size) if size.modulo(4 * bcd.digits).is_zero() => Real::ZERO,
        // The exponent is in two's complement.
        (Format::Bcd(bcd), size) if bcd.is_float() => (size + Real::pow2(sign - 1)).modulo(sign),
        (_, size) => size,
    };
    size.negated_if(wires.modulo(sign) != *wires)
}

fn key_circuit(format: Format, wires: &Signal) -> Signal {
    let sign = format.width() - 1;
    let size = match format {
        Format::Fixed(fixed) => return wires << fixed.fraction,
        Format::Bcd(bcd) if bcd.is_float() => {
            let biased = (!wires.bit(sign as i32 - 1) << (sign as i32 - 1)).join(&wires.field(0, sign - 1));
            biased.keep_if(&!wires.field(0, 4 * bcd.digits as usize).is_zero())
        }
        _ => wires.field(0, sign),
    };
    size.negate_if(&wires.bit(sign as i32))
}

pub(super) fn peel(request: &mut Request) -> Result<Option<Arc<dyn Layer>>> {
    let Some(domain) = request.spec.domain.take() else { return Ok(None) };
    let input = request.inputs[0].format;
    let [low, high] = domain.limits(input);
    let (first, last) = (input.first_rung(|value| *value >= low), input.first_rung(|value| *value > high) - IBig::ONE);
    if first > last {
        refuse!("no value of {input} lies in --domain {domain}; it holds {}", input.show_range(7));
    }
    let care = Interval::new(input.on_rung(&first), input.on_rung(&last));
    let inner = match input {
        Format::Fixed(Fixed { fraction, .. }) => {
            let held = Fixed::holding(&care, fraction);
            Fixed { width: held.width.max(2), ..held }.into()
        }
        other => other,
    };
    let of = |value: &Real| key(input, &input.wires().decode(&input.encode(value)));
    let keys = [of(&care.low), of(&care.high) + Real::ONE];
    let blanks = request
        .outputs
        .iter()
        .map(|port| port.format.ieee().map_or(Real::ZERO, |ieee| Real::new(ieee.quiet_nan(), 0)))
        .collect();
    let outputs: Vec<_> = request.outputs.iter().map(|port| (port.name, port.format)).collect();
    *request = Request { care: Some(care), ..request.part(request.function, &[inner], &outputs) };
    request.inputs[0].serial = false;
    Ok(Some(Arc::new(Domain { input, inner, keys, blanks })))
}

impl Layer for Domain {
    fn summary(&self) -> String {
        "a test of the domain".to_owned()
    }

    fn model(&self, inner: &dyn Design, inputs: &[Real]) -> Outcome<Real, bool> {
        match (&self.keys[0]..&self.keys[1]).contains(&&key(self.input, &inputs[0])) {
            true => inner.model(inputs),
            false => Outcome { outputs: self.blanks.clone(), invalid: true },
        }
    }

    fn circuit(&self, inner: &dyn Design, inputs: &[Signal]) -> Outcome<Signal, Signal> {
        let key = key_circuit(self.input, &inputs[0]);
        let is_inside = (key.is_at_least(&self.keys[0]) & !key.is_at_least(&self.keys[1])).named("in_domain");
        let _valid = is_inside.assumed();
        let Outcome { outputs, invalid } = inner.circuit(&[inputs[0].wrap(self.inner.wires())]);
        let output = |(value, blank): (&Signal, &Real)| is_inside.select(value, &key.circuit().constant(blank.clone()));
        Outcome { outputs: outputs.iter().zip(&self.blanks).map(output).collect(), invalid: invalid | !&is_inside }
    }
}
