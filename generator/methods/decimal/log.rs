//! `ln` and `log10`. With x = y · 10^(e + 1), y is multiplied by factors 1 + 10^-j while it stays under 1, and their
//! logarithms are taken from (e + 1) log 10. y - 1 then stands in for the second half of the places.
//!
//! In place of y the register holds the scaled residual A = 10^j (1 - y), whose digits all count.
//! A factor makes it A + A · 10^-j - 1.

use super::{calculation::*, constant::Factor, pseudo::Tries};
use dashu_base::RemEuclid;

/// The sum has three digits before the point, in ten's complement.
const WHOLE: i32 = 3;

/// An input other than 1 is at least this far from it, and so is its natural logarithm from 0.
pub(super) fn least(task: &Task) -> Real {
    times_ten(&Real::from(if task.is(&LN) { 10 } else { 4 }), -task.inputs[0].0.digits - 1)
}

struct Log {
    tries: Tries,
    places: i32,
    /// The input's last decade, which the sum starts from, and the bits that count the decades below it.
    top: i32,
    decade_bits: i32,
    start: IBig,
    /// Takes 1 - y to the function's base.
    tail: Option<Factor>,
}

#[derive(Serialize, Deserialize)]
pub(crate) struct LogPlan(Places);

impl Recipe for LogPlan {
    const NAME: &str = "decimal_log";
    const OFFERS: &[Offer] = &[Offer::new(&[&LN, &LOG10], &[Method::PseudoDivision], Formats::Decimal)];

    fn spaces(task: &Task) -> Result<Vec<Space<Self>>> {
        Ok(vec![Places::space(task.outputs[0].places(&least(task))).map(LogPlan)])
    }

    fn calculation(&self, task: &Task) -> Option<Bounded> {
        let LogPlan(sizes) = self;
        let ((fraction, places), has_tail) = (sizes.sizes()?, task.is(&LN) || sizes.tail);
        let (bits, (bottom, top)) = (Tries::bits(fraction), task.inputs[0].0.decades().into_inner());
        let ln_base = task.ln_base(bits);
        let log = |value: &Real| value.ln(bits).divide(&ln_base, bits);
        let decade_bits = (top - bottom).ilog2() as i32 + 1;
        let tries = Tries::of_factors(0..decade_bits, places, fraction, log);
        // After the place j, 1 - y is at most y · 10^-j, but for the last digits of A that the tests may miss.
        let gap = Some(times_ten(&Real::ONE, -places) + tries.last_digits(2)).filter(|gap| *gap < Real::pow2(-2))?;
        let errors = Budget::default()
            .with("last factor", if has_tail { gap.square() } else { gap })
            // y is cut at the start, where it is at least 0.1. Once it is 0.5, each factor loses 10^-j of a last digit.
            .with("rounding in the steps", tries.last_digits(14))
            .with("constants and sign", tries.last_digits(3) + tries.each(1));
        let errors = errors.with("base of the tail", tries.last_digits(if has_tail && !task.is(&LN) { 2 } else { 0 }));
        let tail =
            has_tail.then(|| Factor::new(&Real::ONE.divide(&ln_base, bits), fraction + 2 - places, WHOLE + fraction));
        let start = units(&(log(&Real::from(10)) * Real::from(top + 1)), fraction);
        let errors = task.outputs[0].absolute(&errors, &least(task));
        Some((Box::new(Log { tries, places, top, decade_bits, start, tail }), vec![errors]))
    }
}

impl Calculation for Log {
    fn summary(&self) -> String {
        self.tries.summary("pseudo-division", self.tail.is_some())
    }

    fn model(&self, inputs: &[Number]) -> Option<Vec<Number>> {
        let (x, fraction) = (Some(&inputs[0]).filter(|x| !x.negative && !x.digits.is_zero())?, self.tries.fraction);
        let (mut residual, mut sum): (IBig, _) = (ten(fraction) - 1 - x.leading(fraction), self.start.clone());
        for (number, next) in self.tries.list.iter().enumerate() {
            let less = next.place.map(|place| &residual + &residual / ten(place) - ten(fraction));
            if less.as_ref().map_or_else(|| (self.top - x.exponent) >> number & 1 == 1, |less| *less >= IBig::ZERO) {
                (residual, sum) = (less.unwrap_or(residual), sum - &next.constant);
            }
            residual *= if self.tries.moves_on(number as i32) { 10 } else { 1 };
        }
        sum -= self.tail.as_ref().map_or(IBig::ZERO, |tail| tail.model(&(residual / ten(self.places))));
        Some(vec![Number::of_signed(&(sum * u8::from(!x.is_one())), WHOLE + fraction, WHOLE - 1)])
    }

    fn circuit(&self, inputs: &[Wires]) -> Results {
        let (x, tries, circuit) = (&inputs[0], &self.tries, inputs[0].exponent.circuit());
        let (fraction, count) = (tries.fraction, WHOLE + tries.fraction);
        let sum = Digits::constant(circuit, &self.start.clone().rem_euclid(ten(count)).into(), count);
        let decades = (circuit.constant(self.top) - &x.exponent).field(0, self.decade_bits as usize);
        let residual = x.digits.leading(fraction).complement_if(&circuit.constant(1));
        let start = [("residual", residual.bits()), ("log", sum.bits()), ("decades", decades)];
        let [residual, sum, _] =
            circuit.recurrence("factors", tries.numbers(), start, |step, [residual, sum, decades]| {
                let (residual, sum) = (Digits::new(&residual, fraction + 2), Digits::new(&sum, count));
                let (grown, _) = residual.plus(&tries.shifted(step, &residual));
                let (whole, borrow) = grown.leading(2).minus(&Digits::constant(circuit, &IBig::ONE, 2));
                let fits = !(borrow | tries.is_decade(step));
                step.chooses("fits", &fits);
                let next = residual.or_if(&fits, &whole.join(&grown.window(0, fraction)));
                let (less, _) = sum.minus(&tries.constant(step, count, "2^i log 10, or log(1 + 10^-j)"));
                [
                    next.or_if(&step.flag(|number| tries.moves_on(number)), &next.window(-1, fraction + 2)).bits(),
                    sum.or_if(&(fits | decades.bit(0)), &less).bits(),
                    (decades >> 1).floor(0),
                ]
            });
        let (sum, gap) = (Digits::new(&sum, count), Digits::new(&residual, fraction + 2).window(self.places, count));
        let sum = self.tail.as_ref().map_or(sum.clone(), |tail| sum.minus(&tail.circuit("tail", &gap)).0);
        sum.bits().named("log_with_tail");
        let result = Wires::of_signed(&sum.keep_if(&!x.is_one()), &circuit.constant(WHOLE - 1));
        Outcome { outputs: vec![(result, WHOLE + x.digits.count() + 1)], invalid: &x.negative | x.is_zero() }
    }
}
