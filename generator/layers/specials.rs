//! `--specials ieee`. The function's table overrules the core inside for special inputs, and gives each result its sign.

use super::Layer;
use crate::{
    catalogue::specials::Test,
    dsl::Signal,
    error::{Result, refuse},
    number::{Format, Interval, Real},
    plan::{Design, Outcome},
    ports::classes::Classes,
    request::{Column, Finding, Request, SpecialValues, is_minus},
};
use std::{collections::BTreeMap, sync::Arc};

struct Specials {
    table: SpecialValues,
    names: Vec<&'static str>,
}

pub(super) fn peel(request: &mut Request) -> Result<Option<Arc<dyn Layer>>> {
    let Some(mut table) = request.special_values() else { return Ok(None) };
    let formats = || request.inputs.iter().chain(&request.outputs).map(|port| port.format);
    if formats().any(|format| format.bcd().is_some()) {
        refuse!("--specials ieee does not apply to decimal formats; drop it");
    }
    if formats().all(|format| format.ieee().is_none()) {
        refuse!("--specials ieee needs a floating port; drop it, or add one, as in --format binary32");
    }
    for column in &mut table.columns {
        let is_faithful =
            request.tolerance.share().is_none() && request.tolerance.millionths(column.format) <= 1_000_000.into();
        column.entries.retain(|entry| !(entry.is_ordinary && is_faithful));
    }
    request.spec.specials = None;
    if table.is_folded {
        request.care = request.care.as_ref().map(Interval::abs);
    }
    Ok(Some(Arc::new(Specials { table, names: request.outputs.iter().map(|port| port.name).collect() })))
}

/// The place of a floating format's sign.
fn sign_place(format: Format) -> Option<i32> {
    format.ieee().map(|_| format.width() as i32 - 1)
}

impl Specials {
    /// The place of the sign that the core inside does not get.
    fn dropped_sign(&self) -> Option<i32> {
        sign_place(self.table.inputs[0].format).filter(|_| self.table.is_folded)
    }
}

impl Layer for Specials {
    fn summary(&self) -> String {
        "IEEE's special values".to_owned()
    }

    fn model(&self, inner: &dyn Design, inputs: &[Real]) -> Outcome<Real, bool> {
        let (table, sample) = (&self.table, inputs);
        let mut inputs = inputs.to_vec();
        if let Some(sign) = self.dropped_sign() {
            inputs[0] = inputs[0].modulo(sign);
        }
        let (core, mut invalid) = (inner.model(&inputs), false);
        let output = |(column, value): (&Column, &Real)| {
            let sign = sign_place(column.format);
            let is_negative = is_minus(column.format, value);
            let is_zero = sign.is_some_and(|sign| value.modulo(sign).is_zero());
            let finding = Finding { is_undefined: core.invalid, is_negative, is_zero };
            if let Some(result) = table.result(column, sample, finding) {
                return result.clone();
            }
            invalid |= core.invalid;
            let negative = !core.invalid && table.holds(&column.negative, sample, finding);
            sign.map_or(value.clone(), |sign| value.modulo(sign) + (Real::from(i32::from(negative)) << sign))
        };
        let outputs = table.columns.iter().zip(&core.outputs).map(output).collect();
        Outcome { outputs, invalid }
    }

    fn circuit(&self, inner: &dyn Design, inputs: &[Signal]) -> Outcome<Signal, Signal> {
        self.lanes(inner, inputs, 1).remove(0)
    }

    fn lanes(&self, inner: &dyn Design, inputs: &[Signal], count: usize) -> Vec<Outcome<Signal, Signal>> {
        let ports = self.table.inputs.iter().zip(inputs);
        let classes: Vec<_> = ports.map(|(port, wires)| Classes::new(port.name, port.format, wires)).collect();
        let mut seen = inputs.to_vec();
        if let Some(sign) = self.dropped_sign() {
            seen[0] = seen[0].field(0, sign as usize);
        }
        inner.lanes(&seen, count).iter().map(|core| self.overruled(core, &classes, inputs)).collect()
    }
}

impl Specials {
    /// What the core gives, or a special value in its place.
    fn overruled(
        &self,
        core: &Outcome<Signal, Signal>,
        classes: &[Classes],
        inputs: &[Signal],
    ) -> Outcome<Signal, Signal> {
        let (table, circuit) = (&self.table, inputs[0].circuit());
        let (mut invalid, mut asked) = (circuit.constant(0), BTreeMap::new());
        let output = |((column, name), value): ((&Column, &&str), &Signal)| {
            let sign = sign_place(column.format);
            let mut holds = |test: &Test| {
                test.decide(&mut |test| match test {
                    Test::CoreZero => sign.map_or(circuit.constant(0), |sign| value.field(0, sign as usize).is_zero()),
                    Test::Undefined => core.invalid.clone(),
                    Test::CoreNegative => sign.map_or(value.is_negative(), |sign| value.bit(sign)),
                    _ => asked.entry(test.clone()).or_insert_with(|| ask(test, classes, &inputs[0])).clone(),
                })
            };
            let negative = holds(&column.negative);
            // The last entry needs no test of its own to be told from the others.
            let (mut is_special, mut special) = (circuit.constant(0), None);
            for entry in column.entries.iter().rev() {
                let result = match sign {
                    Some(_) => circuit.constant(entry.results[0].clone()),
                    None => negative.lookup(&entry.results),
                };
                let is_it = holds(&entry.test);
                special = Some(special.map_or(result.clone(), |others| is_it.select(&result, &others)));
                is_special = is_special | is_it;
            }
            let is_special = is_special.named(format!("{name}_is_special"));
            let is_nan = &core.invalid & !&is_special;
            invalid = &invalid | &is_nan;
            let ordinary = sign.map_or(value.clone(), |sign| value.field(0, sign as usize));
            let result = match special {
                // The packer has a multiplexer for infinity and NaN already.
                Some(special) if sign.is_some() => ordinary.overruled(&is_special, &special),
                Some(special) => is_special.select(&special, &ordinary),
                None => ordinary,
            };
            sign.map_or(result.clone(), |sign| {
                ((negative & !is_nan).named(format!("{name}_sign")) << sign).join(&result)
            })
        };
        let outputs = table.columns.iter().zip(&self.names).zip(&core.outputs).map(output).collect();
        Outcome { outputs, invalid }
    }
}

/// A simple question about the inputs, of which `any` is one.
fn ask(test: &Test, inputs: &[Classes], any: &Signal) -> Signal {
    match *test {
        Test::Constant(holds) => any.circuit().constant(i32::from(holds)),
        Test::Nan(input) => inputs[input].is_nan(),
        Test::Infinite(input) => inputs[input].is_infinite(),
        Test::Minus(input) => inputs[input].is_minus(),
        Test::SizeIs(input, ref size) => inputs[input].has_size(size),
        Test::AtLeast(input, ref least) => inputs[input].is_at_least(least),
        Test::Multiple(input, power) => inputs[input].is_multiple(power),
        Test::Digit(input, power) => inputs[input].digit(power),
        _ => unreachable!("a simple question about the inputs"),
    }
}
