//! `--domain`. Two comparisons raise `out_invalid`, and the core inside gets only the bits that the domain needs.

use super::Layer;
use crate::{
    dsl::Signal,
    error::{Result, refuse},
    number::{Fixed, Format, IBig, Interval, Real},
    plan::{Design, Outcome},
    request::{Request, RequestedPort},
};
use std::sync::Arc;

struct Domain {
    /// For each input, unless it may take any value.
    stretches: Vec<Option<Stretch>>,
    /// What each output is outside the domain.
    blanks: Vec<Real>,
}

struct Stretch {
    input: Format,
    inner: Format,
    values: Interval,
    /// The key of the first input in the domain, and one above the last one's.
    keys: [Real; 2],
}

/// A number that rises with the value of a pattern.
fn key(format: Format, wires: &Real) -> Real {
    let sign = format.width() as i32 - 1;
    let size = match (format, wires.modulo(sign)) {
        (Format::Fixed(fixed), _) => return wires << fixed.fraction,
        (Format::Bcd(bcd), size) if size.modulo(4 * bcd.digits).is_zero() => Real::ZERO,
        // The exponent is in two's complement.
        (Format::Bcd(bcd), size) if bcd.is_float() => (size + Real::pow2(sign - 1)).modulo(sign),
        (Format::Ieee(ieee), size) if ieee.flushes() && size.top() <= ieee.fraction_bits() => Real::ZERO,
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
        Format::Ieee(ieee) if ieee.flushes() => {
            wires.field(0, sign).keep_if(&wires.field(0, sign).reaches(ieee.fraction_bits()))
        }
        _ => wires.field(0, sign),
    };
    size.negate_if(&wires.bit(sign as i32))
}

impl Stretch {
    fn new(input: Format, [low, high]: [Real; 2]) -> Option<Stretch> {
        let (first, last) =
            (input.first_rung(|value| *value >= low), input.first_rung(|value| *value > high) - IBig::ONE);
        let values = (first <= last).then(|| Interval::new(input.on_rung(&first), input.on_rung(&last)))?;
        let inner = match input {
            Format::Fixed(Fixed { fraction, .. }) => {
                let held = Fixed::holding(&values, fraction);
                Fixed { width: held.width.max(2), ..held }.into()
            }
            other => other,
        };
        let of = |value: &Real| key(input, &input.wires().decode(&input.encode(value)));
        Some(Stretch { input, inner, keys: [of(&values.low), of(&values.high) + Real::ONE], values })
    }
}

pub(super) fn peel(request: &mut Request) -> Result<Option<Arc<dyn Layer>>> {
    let Some(domain) = request.spec.domain.take() else { return Ok(None) };
    let stretch = |&RequestedPort { name, format, .. }: &RequestedPort| match domain
        .limits(name, format)
        .map(|limits| Stretch::new(format, limits))
    {
        Some(None) => refuse!("no value of {format} lies in --domain {domain}; it holds {}", format.show_range(7)),
        stretch => Ok(stretch.flatten()),
    };
    let stretches = request.inputs.iter().map(stretch).collect::<Result<Vec<_>>>()?;
    let blanks = request
        .outputs
        .iter()
        .map(|port| port.format.ieee().map_or(Real::ZERO, |ieee| Real::new(ieee.quiet_nan(), 0)))
        .collect();
    let outputs: Vec<_> = request.outputs.iter().map(|port| (port.name, port.format)).collect();
    let inner =
        |(port, stretch): (&RequestedPort, &Option<Stretch>)| stretch.as_ref().map_or(port.format, |it| it.inner);
    let inputs: Vec<Format> = request.inputs.iter().zip(&stretches).map(inner).collect();
    *request = request.part(request.function, &inputs, &outputs);
    for (port, stretch) in request.inputs.iter_mut().zip(&stretches) {
        port.domain = stretch.as_ref().map(|it| it.values.clone());
    }
    request.care = request.inputs[0].domain.clone();
    Ok(Some(Arc::new(Domain { stretches, blanks })))
}

impl Layer for Domain {
    fn summary(&self) -> String {
        "a test of the domain".to_owned()
    }

    fn model(&self, inner: &dyn Design, inputs: &[Real]) -> Outcome<Real, bool> {
        let is_inside = |(stretch, wires): (&Option<Stretch>, &Real)| {
            stretch.as_ref().is_none_or(|it| (&it.keys[0]..&it.keys[1]).contains(&&key(it.input, wires)))
        };
        match self.stretches.iter().zip(inputs).all(is_inside) {
            true => inner.model(inputs),
            false => Outcome { outputs: self.blanks.clone(), invalid: true },
        }
    }

    fn circuit(&self, inner: &dyn Design, inputs: &[Signal]) -> Outcome<Signal, Signal> {
        let (mut is_inside, mut narrowed) = (inputs[0].circuit().constant(1), inputs.to_vec());
        for (input, stretch) in narrowed.iter_mut().zip(&self.stretches) {
            let Some(stretch) = stretch else { continue };
            let key = key_circuit(stretch.input, input);
            is_inside = is_inside & (key.is_at_least(&stretch.keys[0]) & !key.is_at_least(&stretch.keys[1]));
            *input = input.wrap(stretch.inner.wires());
        }
        let _valid = is_inside.named("in_domain").assumed();
        let Outcome { outputs, invalid } = inner.circuit(&narrowed);
        let output =
            |(value, blank): (&Signal, &Real)| is_inside.select(value, &value.circuit().constant(blank.clone()));
        Outcome { outputs: outputs.iter().zip(&self.blanks).map(output).collect(), invalid: invalid | !&is_inside }
    }
}
