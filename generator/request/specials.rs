//! A function's table of special values, in the formats of a request.

use super::{Request, RequestedPort};
use crate::{
    catalogue::specials::{Case, Rules, Size, Test},
    math::Accuracy,
    number::{Format, Real},
    spec::Specials,
};

pub(crate) struct Entry {
    pub test: Test,
    /// On the port's wires, with a plus and with a minus. An infinity lies just outside a fixed-point port.
    pub results: [Real; 2],
    pub is_ordinary: bool,
}

/// The part of the table for one kept output.
pub(crate) struct Column {
    pub format: Format,
    pub entries: Vec<Entry>,
    pub negative: Test,
}

pub(crate) struct SpecialValues {
    pub inputs: Vec<RequestedPort>,
    pub columns: Vec<Column>,
    /// The core inside gets the first input without its sign.
    pub is_folded: bool,
}

impl Request {
    /// `None` without `--specials ieee`.
    pub fn special_values(&self) -> Option<SpecialValues> {
        self.spec.specials.filter(|specials| *specials == Specials::Ieee && !self.function.is_operation)?;
        let (table, has_signed_zero) = ((self.function.specials)(&self.spec), self.inputs[0].format.ieee().is_some());
        // Only a floating output can be given its sign afterwards.
        let can_fold = has_signed_zero && self.outputs.iter().all(|port| port.format.ieee().is_some());
        let column = |port: &RequestedPort| {
            let place = self.function.outputs.iter().position(|rule| rule.name == port.name);
            let rules = place.and_then(|place| table.get(place).cloned());
            let Rules { cases, negative, is_folded } = rules.unwrap_or(Rules::negative_if(Test::CoreNegative));
            let entry = |Case { test, size, is_ordinary }| Entry {
                test,
                results: [false, true].map(|negative| self.special_result(port, &size, negative)),
                is_ordinary,
            };
            // Without the fold the core's sign stands, but for that at a pole and at zero.
            let negative = match is_folded && !can_fold {
                true if has_signed_zero => {
                    (Test::Undefined | Test::SizeIs(0, Real::ZERO)).choose(negative, Test::CoreNegative)
                }
                true => Test::Undefined.choose(negative, Test::CoreNegative),
                false => negative,
            };
            Column { format: port.format, entries: cases.into_iter().map(entry).collect(), negative }
        };
        Some(SpecialValues {
            inputs: self.inputs.clone(),
            columns: self.outputs.iter().map(column).collect(),
            is_folded: can_fold && table.iter().any(|rules| rules.is_folded),
        })
    }

    fn special_result(&self, port: &RequestedPort, size: &Size, negative: bool) -> Real {
        let (wires, mode) = (port.format.wires(), self.round().unwrap_or_default());
        let value = match size {
            Size::Finite(size) => size.at(&[], Accuracy { bits: 256, fraction: 2048 }).ok().flatten(),
            Size::Infinite => None,
        };
        let beyond = wires.range().widened(&wires.ulp());
        match (port.format.ieee(), value.map(|size| size.negated_if(negative))) {
            (Some(ieee), value) => {
                let bits = value.map_or(ieee.infinity(), |value| ieee.rounded(&value, mode));
                Real::new(ieee.with_sign(&bits, negative), 0)
            }
            (None, Some(value)) if self.wraps(port) => wires.wrap(&mode.apply(&value, wires.fraction)),
            (None, Some(value)) => beyond.clamp(&mode.apply(&value, wires.fraction)),
            (None, None) if negative => beyond.low,
            (None, None) => beyond.high,
        }
    }
}

/// What a table needs to know of the function's own value.
#[derive(Clone, Copy, Default)]
pub(crate) struct Finding {
    pub is_undefined: bool,
    pub is_negative: bool,
    pub is_zero: bool,
}

impl SpecialValues {
    /// The sample is as on the ports' wires.
    pub fn holds(&self, test: &Test, sample: &[Real], finding: Finding) -> bool {
        let format = |input: usize| self.inputs[input].format;
        let size = |input: usize| format(input).value_on(&sample[input]).map(|value| value.abs());
        let is_nan = |input: usize| format(input).ieee().is_some_and(|ieee| ieee.is_nan_on(&sample[input]));
        test.decide(&mut |test| match *test {
            Test::Constant(holds) => holds,
            Test::Nan(input) => is_nan(input),
            Test::Infinite(input) => size(input).is_none() && !is_nan(input),
            Test::Minus(input) => is_minus(format(input), &sample[input]),
            Test::SizeIs(input, ref wanted) => size(input).as_ref() == Some(wanted),
            Test::AtLeast(input, ref least) => size(input).is_none_or(|size| size >= *least),
            Test::Multiple(input, power) => size(input).is_some_and(|size| size.modulo(power).is_zero()),
            Test::Digit(input, power) => size(input).is_some_and(|size| size.modulo(power + 1) >= Real::pow2(power)),
            Test::Undefined => finding.is_undefined,
            Test::CoreNegative => finding.is_negative,
            Test::CoreZero => finding.is_zero,
            Test::Not(_) | Test::And(_) | Test::Or(_) | Test::Xor(_) => unreachable!("a simple question"),
        })
    }

    /// An output's wires, if the table has an entry for the sample.
    pub fn result<'a>(&self, column: &'a Column, sample: &[Real], finding: Finding) -> Option<&'a Real> {
        let entry = column.entries.iter().find(|entry| self.holds(&entry.test, sample, finding))?;
        Some(&entry.results[usize::from(self.holds(&column.negative, sample, finding))])
    }
}

pub(crate) fn is_minus(format: Format, wires: &Real) -> bool {
    if format.ieee().is_some() { wires.bit(format.width() as i32 - 1) } else { wires.sign() }.holds()
}
