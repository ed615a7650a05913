//! `clog`, `ln` and `log10` by radix-10 BKM. The number is mirrored into the first octant, and its decade starts L.

use super::{
    bkm::{Bkm, Mode},
    calculation::*,
    log,
    pseudo::Tries,
};

/// No part of a result but 0 is smaller.
fn least(task: &Task, part: usize) -> Real {
    let [re, im] = &task.inputs[..] else { return log::least(task) };
    let last = |input: &Input| input.0.fraction.unwrap_or(input.0.digits + Bcd::LAST_DECADE);
    // The squared length is a multiple of the last digit's square; atan x is more than 3x/4 up to 1.
    let decade = if part == 0 { -2 * last(re).max(last(im)) } else { -last(im) - re.0.decades().end() - 1 };
    times_ten(&Real::pow2(-2), decade.min(0))
}

struct Log {
    bkm: Bkm,
    /// The least decade of an input, and (e + 1) ln 10 from there up.
    bottom: i32,
    decades: Vec<IBig>,
    /// The axis that the angle is measured from, by whether the real part is negative and whether it is the smaller.
    axes: [IBig; 4],
    /// The kept parts, each with the last digits that a floating 0 must be rid of.
    kept: Vec<(usize, i32)>,
}

#[derive(Serialize, Deserialize)]
pub(crate) struct BkmLogPlan(LastPlace);

impl Recipe for BkmLogPlan {
    const NAME: &str = "decimal_bkm_log";
    const OFFERS: &[Offer] =
        &[Offer::new(&[&CLOG, &LN, &LOG10], &[Method::Bkm], Formats::Decimal).with(&[FunctionOption::Redundant])];

    fn spaces(task: &Task) -> Result<Vec<Space<Self>>> {
        let places = task.outputs.iter().zip(task.kept_parts()).map(|(output, part)| output.places(&least(task, part)));
        Ok(vec![LastPlace::space(places.fold(1, i32::max))?.map(BkmLogPlan)])
    }

    fn calculation(&self, task: &Task) -> Option<Bounded> {
        let bkm = Bkm::new(Mode::L, task.inputs.len(), self.0.get()?, task.carries());
        let (fraction, bits) = (bkm.fraction(), Tries::bits(bkm.fraction()));
        let scale = Real::ONE.divide(&task.ln_base(bits), bits);
        let ends = || task.inputs.iter().flat_map(|input| <[i32; 2]>::from(input.0.decades().into_inner()));
        let (bottom, ln_ten) = (ends().min()?, Real::from(10).ln(bits) * &scale);
        let bkm = bkm.scaled(scale);
        let decades =
            (bottom..=ends().max()?).map(|decade| units(&(&ln_ten * Real::from(decade + 1)), fraction)).collect();
        let axes = [0, 1, 2, 1].map(|quarters| units(&((Real::pi(bits) * Real::from(quarters)) >> 1), fraction));
        // Each part of a number no shorter than 0.1 loses a last digit at the start.
        let errors = bkm.errors().with("reduction and sign", bkm.last_digits(17)).compounded()?;
        let noise = decade(&errors.total()) + 1 + fraction;
        let part = |(output, part): (&Output, usize)| {
            let noise = if task.is(&CLOG) && output.0.is_float() { noise } else { 0 };
            ((part, noise), output.absolute(&errors, &least(task, part)))
        };
        let (kept, errors) = task.outputs.iter().zip(task.kept_parts()).map(part).unzip();
        Some((Box::new(Log { bkm, bottom, decades, axes, kept }), errors))
    }
}

impl Calculation for Log {
    fn summary(&self) -> String {
        self.bkm.summary()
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
        let [log, angle] =
            self.bkm.model(e, [self.decades[(larger.exponent - self.bottom) as usize].clone(), IBig::ZERO]);
        let axis = &self.axes[2 * usize::from(re.negative) + usize::from(is_steep)];
        let parts = [
            log * u8::from(inputs.len() == 2 || !re.is_one()),
            axis + if re.negative ^ is_steep { -angle } else { angle },
        ];
        let result = |&(part, noise): &(usize, i32)| {
            let value = Number::of_signed(&parts[part], Bkm::L_WHOLE + fraction, Bkm::L_WHOLE - 1);
            Number { negative: value.negative ^ (part == 1 && im.negative), ..value }.above_noise(noise)
        };
        Some(self.kept.iter().map(result).collect())
    }

    fn circuit(&self, inputs: &[Wires]) -> Results {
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
            let l = self.bkm.circuit(&[re.digits.leading(fraction)], &[start(re)]);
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
        let l = self.bkm.circuit(&e, &[start(&larger), Digits::new(&circuit.constant(0), count)]);
        let axis = Digits::lookup(&(&re.negative << 1).join(&is_steep), &self.axes, count);
        let angle = Wires::of_signed(&axis.add_or_subtract(&l[1], &(&re.negative ^ &is_steep)).0, &exponent);
        let parts = [Wires::of_signed(&l[0], &exponent), Wires { negative: &angle.negative ^ &im.negative, ..angle }];
        Outcome {
            outputs: self.kept.iter().map(|&(part, noise)| (parts[part].clone().above_noise(noise), count)).collect(),
            invalid: larger.is_zero(),
        }
    }
}
