//! Decimal and binary ports on one core. An input is only ever converted exactly, which a binary one can be. So the
//! core inside is decimal if an input is, or if an output floats in decimal; otherwise it is binary.
//!
//! A converted output is computed on a finer grid. Of what the bound leaves beside the final rounding, the core inside
//! gets three quarters and the conversion an eighth.

use super::Layer;
use crate::{
    budget::Budget,
    catalogue::Role,
    dsl::Signal,
    error::{Result, refuse},
    number::{Bcd, Fixed, Format, Real, bcd::decade},
    plan::{Design, Outcome},
    ports::radix::{ToBinary, ToDecimal},
    request::{Request, RequestedPort},
    spec::Tolerance,
};
use std::sync::Arc;

enum Conversion {
    ToBinary(Box<ToBinary>),
    ToDecimal(ToDecimal, Bcd),
}

struct Radix {
    inputs: Vec<Option<ToDecimal>>,
    outputs: Vec<(&'static str, Option<Conversion>)>,
}

fn within_limits(port: &RequestedPort, inner: Bcd) -> Result<Format> {
    let (name, format, most) = (port.name, port.format, *Bcd::DIGITS.end());
    if inner.digits > most {
        refuse!(
            "{name}={format} takes {} digits in a decimal core, and the limit is {most}; give it fewer bits, or bring its point nearer",
            inner.digits
        );
    }
    Ok(Format::Bcd(inner))
}

pub(super) fn peel(inner: &mut Request) -> Result<Option<Arc<dyn Layer>>> {
    let ports = || inner.inputs.iter().chain(&inner.outputs);
    let (decimal, binary): (Vec<_>, Vec<_>) = ports().partition(|port| port.format.bcd().is_some());
    if decimal.is_empty() || binary.is_empty() {
        return Ok(None);
    }
    if let Some(RequestedPort { name, format, .. }) = binary.iter().find(|port| port.format.ieee().is_some()) {
        refuse!(
            "`{}` is decimal, and `{name}` is {format}; beside a decimal port, a binary one must be fixed-point",
            decimal[0].name
        );
    }
    if let Some(port) = decimal.iter().find(|port| matches!(port.rule.role, Role::Count | Role::Mode)) {
        refuse!("`{}` cannot be decimal; give it a fixed-point format", port.name);
    }
    let allowed = inner.outputs.iter().map(|port| inner.tolerance.millionths(port.format)).min().expect("an output");
    let tolerance = Tolerance::in_millionths(&allowed);
    let bound = tolerance.figure.to_real(64);
    let (request, room) = (inner.clone(), &bound - Real::pow2(-1));
    let is_decimal = request.has_decimal_core();
    *inner = request.with_tolerance(tolerance).expect("a bound above half an ulp");

    let mut layer = Radix { inputs: Vec::new(), outputs: Vec::new() };
    for port in &mut inner.inputs {
        let conversion = (is_decimal && port.format.bcd().is_none()).then(|| ToDecimal::exact(port.format.wires()));
        if let Some(conversion) = &conversion {
            port.format = within_limits(port, conversion.format())?;
        }
        layer.inputs.push(conversion);
    }
    for port in &mut inner.outputs {
        let (share, size) = (&room * port.format.ulp(), port.format.range().magnitude() + port.format.ulp());
        let (step, error) = ((&share * Real::new(3, 2)).divide(&bound, 32), share >> 3);
        let conversion = match port.format {
            Format::Fixed(outer) if is_decimal => {
                let fraction = -decade(&step);
                let format = Bcd { digits: (decade(&size) + 1 + fraction).max(2), fraction: Some(fraction) };
                let conversion = ToBinary::new(format, outer, request.wraps(port), &error);
                port.format = within_limits(port, format)?;
                Some(Conversion::ToBinary(Box::new(conversion)))
            }
            Format::Bcd(outer) if !is_decimal => {
                let fraction = 1 - step.top();
                let format = Fixed::signed((size.top() + 1 + fraction) as usize, fraction);
                let format = Fixed { width: format.width + usize::from(port.unit.wraps(format)), ..format };
                port.format = format.into();
                Some(Conversion::ToDecimal(ToDecimal::within(format, &error, outer), outer))
            }
            _ => None,
        };
        layer.outputs.push((port.name, conversion));
    }
    Ok(Some(Arc::new(layer)))
}

impl Layer for Radix {
    fn summary(&self) -> String {
        "conversion between binary and decimal".to_owned()
    }

    fn budgets(&self, inner: Vec<Budget>) -> Vec<Budget> {
        let budget = |((_, conversion), inner): (&(_, Option<Conversion>), Budget)| match conversion {
            Some(Conversion::ToBinary(conversion)) => conversion.budget(&inner),
            Some(Conversion::ToDecimal(conversion, format)) => conversion.budget(&inner, *format),
            None => inner,
        };
        self.outputs.iter().zip(inner).map(budget).collect()
    }

    fn model(&self, inner: &dyn Design, inputs: &[Real]) -> Outcome<Real, bool> {
        let input = |(conversion, value): (&Option<ToDecimal>, &Real)| {
            conversion.as_ref().map_or(value.clone(), |it| it.input_model(value))
        };
        let Outcome { outputs, invalid } = inner.model(&self.inputs.iter().zip(inputs).map(input).collect::<Vec<_>>());
        let output = |((_, conversion), value): (&(_, Option<Conversion>), Real)| match conversion {
            Some(Conversion::ToBinary(conversion)) => conversion.model(&value),
            Some(Conversion::ToDecimal(..)) if invalid => Real::ZERO,
            Some(Conversion::ToDecimal(conversion, format)) => conversion.output_model(&value, *format),
            None => value,
        };
        Outcome { outputs: self.outputs.iter().zip(outputs).map(output).collect(), invalid }
    }

    fn circuit(&self, inner: &dyn Design, inputs: &[Signal]) -> Outcome<Signal, Signal> {
        let input = |(conversion, value): (&Option<ToDecimal>, &Signal)| {
            conversion.as_ref().map_or(value.clone(), |it| it.input_circuit(value))
        };
        let Outcome { outputs, invalid } =
            inner.circuit(&self.inputs.iter().zip(inputs).map(input).collect::<Vec<_>>());
        let output = |((name, conversion), value): (&(&str, Option<Conversion>), Signal)| match conversion {
            Some(Conversion::ToBinary(conversion)) => conversion.circuit(name, &value),
            Some(Conversion::ToDecimal(conversion, format)) => {
                conversion.output_circuit(name, &value, *format, &invalid)
            }
            None => value,
        };
        Outcome { outputs: self.outputs.iter().zip(outputs).map(output).collect(), invalid }
    }
}
