//! `clog` and `ln` by radix-10 BKM. The number is mirrored into the first octant, and its decade starts L.

use super::{Calculation, Family, Task, bkm_space, last_place, log::least};
use crate::{
    dsl::{Digits, Signal},
    kernels::decimal::{Bkm, Mode, Number, Tries, Wires, units},
    number::{IBig, Real},
    plan::{Budget, Knobs, Outcome},
};

pub(super) const FAMILY: Family = Family {
    functions: &["clog", "ln"],
    method: "bkm",
    space: |task| bkm_space(task, task.outputs.iter().map(|output| output.places(&least(task))).fold(1, i32::max)),
    build,
};

struct Log {
    bkm: Bkm,
    /// The least decade of an input, and (e + 1) ln 10 from there up.
    bottom: i32,
    decades: Vec<IBig>,
    /// The axis that the angle is measured from, by whether the real part is negative and whether it is the smaller.
    axes: [IBig; 4],
    kept: Vec<usize>,
    errors: Vec<Budget>,
}

fn build(task: &Task, knobs: &Knobs) -> Option<Box<dyn Calculation>> {
    let bkm = Bkm::new(Mode::L, task.inputs.len(), last_place(knobs)?);
    let (fraction, bits) = (bkm.fraction(), Tries::bits(bkm.fraction()));
    let ends = || task.inputs.iter().flat_map(|input| <[i32; 2]>::from(input.0.decades().into_inner()));
    let (bottom, ln_ten) = (ends().min()?, Real::from(10).ln(bits));
    let decades = (bottom..=ends().max()?).map(|decade| units(&(&ln_ten * Real::from(decade + 1)), fraction)).collect();
    let axes = [0, 1, 2, 1].map(|quarters| units(&((Real::pi(bits) * Real::from(quarters)) >> 1), fraction));
    // Each part of a number no shorter than 0.1 loses a last digit at the start.
    let errors = bkm.errors().with("reduction and sign", bkm.last_digits(17)).compounded()?;
    let errors = task.outputs.iter().map(|output| output.absolute(&errors, &least(task))).collect();
    Some(Box::new(Log { bkm, bottom, decades, axes, kept: task.kept_parts(), errors }))
}

impl Calculation for Log {
    fn summary(&self) -> String {
        self.bkm.summary()
    }

    fn errors(&self) -> Vec<Budget> {
        self.errors.clone()
    }

    fn model(&self, inputs: &[Number]) -> Option<Vec<Number>> {
        let (fraction, re) = (self.bkm.fraction(), &inputs[0]);
        let zero = Number { negative: false, digits: IBig::ZERO, ..*re };
        let im = inputs.get(1).or((!re.negative).then_some(&zero))?;
        let size =
            |part: &Number| (!part.digits.is_zero()).then(|| (part.exponent, part.leading(re.count.max(im.count))));
        let is_steep = size(im) > size(re);
        let (larger, smaller) = if is_steep { (im, re) } else { (re, im) };
        size(larger)?;
        let e = [larger, smaller].map(|part| part.aligned(fraction - larger.exponent - 1));
        let (_, [log, angle]) =
            self.bkm.model(e, [self.decades[(larger.exponent - self.bottom) as usize].clone(), IBig::ZERO]);
        let axis = &self.axes[2 * usize::from(re.negative) + usize::from(is_steep)];
        let parts = [
            log * u8::from(inputs.len() == 2 || !re.is_one()),
            axis + if re.negative ^ is_steep { -angle } else { angle },
        ];
        let result = |&part: &usize| {
            let value = Number::of_signed(&parts[part], Bkm::L_WHOLE + fraction, Bkm::L_WHOLE - 1);
            Number { negative: value.negative ^ (part == 1 && im.negative), ..value }
        };
        Some(self.kept.iter().map(result).collect())
    }

    fn circuit(&self, inputs: &[Wires]) -> Outcome<(Wires, i32), Signal> {
        let (circuit, fraction, re) = (inputs[0].exponent.circuit(), self.bkm.fraction(), &inputs[0]);
        let (count, exponent) = (Bkm::L_WHOLE + fraction, circuit.constant(Bkm::L_WHOLE - 1));
        let start = |larger: &Wires| {
            let place =
                (&larger.exponent - circuit.constant(self.bottom)).field(0, self.decades.len().ilog2() as usize + 1);
            let mut decades = self.decades.clone();
            decades.resize((decades.len() + 1).next_power_of_two(), IBig::ZERO);
            Digits::lookup(&place, &decades, count)
        };
        let Some(im) = inputs.get(1) else {
            let (_, l) = self.bkm.circuit(&[re.digits.leading(fraction)], &[start(re)]);
            let log = Wires::of_signed(&l[0].keep_if(&!re.is_one()), &exponent);
            return Outcome {
                outputs: vec![(log, Bkm::L_WHOLE + re.digits.count() + 1)],
                invalid: &re.negative | re.is_zero(),
            };
        };
        let length = re.digits.count().max(im.digits.count());
        let size = |part: &Wires| (&part.exponent << (4 * length)).join(&part.digits.leading(length).bits());
        let is_steep = (!im.is_zero() & (re.is_zero() | (size(re) - size(im)).is_negative())).named("is_steep");
        let [larger, smaller] = [(re, im), (im, re)].map(|(flat, steep)| Wires {
            negative: circuit.constant(0),
            digits: flat.digits.leading(length).or_if(&is_steep, &steep.digits.leading(length)),
            exponent: is_steep.select(&steep.exponent, &flat.exponent),
        });
        let smaller = Wires { exponent: &smaller.exponent - &larger.exponent - circuit.constant(1), ..smaller };
        let e = [larger.digits.leading(fraction), smaller.aligned(0, fraction, "smaller").0];
        let (_, l) = self.bkm.circuit(&e, &[start(&larger), Digits::new(&circuit.constant(0), count)]);
        let axis = Digits::lookup(&(&re.negative << 1).join(&is_steep), &self.axes, count);
        let angle = Wires::of_signed(&axis.add_or_subtract(&l[1], &(&re.negative ^ &is_steep)).0, &exponent);
        let parts = [Wires::of_signed(&l[0], &exponent), Wires { negative: &angle.negative ^ &im.negative, ..angle }];
        Outcome {
            outputs: self.kept.iter().map(|&part| (parts[part].clone(), count)).collect(),
            invalid: larger.is_zero(),
        }
    }
}
