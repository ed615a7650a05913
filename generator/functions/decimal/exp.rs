//! `exp` and `exp10`. The argument is split greedily into multiples of log 10, which give the decade, and the
//! logarithms of factors 1 + 10^-j, by each of which the result grows.

use super::{Calculation, Family, Task, pseudo_division, sizes};
use crate::{
    dsl::{Digits, Signal},
    kernels::decimal::{Number, Tries, Wires},
    number::{IBig, Real, bcd::ten},
    plan::{Budget, Knobs, Outcome},
};

pub(super) const FAMILY: Family = Family {
    functions: &["exp", "exp10"],
    method: "pseudo-division",
    space: |task| pseudo_division(task.outputs[0].0.digits),
    build,
};

/// An argument is held at 1000 in size, which is beyond every format. 2 to this power decades are added to it,
/// to make it positive.
const OFFSET: i32 = 10;

struct Exp {
    tries: Tries,
    errors: Budget,
}

fn build(task: &Task, knobs: &Knobs) -> Option<Box<dyn Calculation>> {
    let (fraction, places) = sizes(knobs)?;
    let bits = Tries::bits(fraction);
    let ln_base = if task.is("exp") { Real::ONE } else { Real::from(10).ln(bits) };
    let log = |value: &Real| value.ln(bits).divide(&ln_base, bits);
    let tries = Tries::of_factors((0..=OFFSET).rev(), places, fraction, log);
    let errors = Budget::default()
        .with("argument left over", tries.leftover(&((log(&Real::from(10)) << OFFSET) + Real::from(1001))))
        .with("argument and constants", tries.last_digits(2) + tries.each(1))
        .times(&ln_base)
        // The product is at least 1.
        .with("rounding in the steps", tries.each(2));
    Some(Box::new(Exp { errors: task.outputs[0].relative(&errors.compounded()?), tries }))
}

impl Calculation for Exp {
    fn summary(&self) -> String {
        format!("decimal pseudo-multiplication, {} tries on {} digits", self.tries.list.len(), self.tries.fraction)
    }

    fn errors(&self) -> Vec<Budget> {
        vec![self.errors.clone()]
    }

    fn model(&self, inputs: &[Number]) -> Option<Vec<Number>> {
        let Tries { list, fraction } = &self.tries;
        let size = inputs[0].aligned(*fraction).min(ten(3 + fraction) - 1);
        let mut rest = &list[0].constant + if inputs[0].negative { -size } else { size };
        let (mut digits, mut decades): (IBig, i32) = (ten(*fraction), 0);
        for next in list {
            let fits = rest >= next.constant;
            rest -= &next.constant * u8::from(fits);
            match next.place {
                None => decades = 2 * decades + i32::from(fits),
                Some(place) => digits += &digits / ten(place) * u8::from(fits),
            }
        }
        Some(vec![Number { negative: false, digits, count: fraction + 2, exponent: decades + 1 - (1 << OFFSET) }])
    }

    fn circuit(&self, inputs: &[Wires]) -> Outcome<(Wires, i32), Signal> {
        let (tries, fraction, circuit) = (&self.tries, self.tries.fraction, inputs[0].exponent.circuit());
        let constant = |value: &IBig| Digits::constant(circuit, value, fraction + 4);
        let (size, is_huge) = inputs[0].aligned(3, fraction, "argument");
        let size = size.or_if(&is_huge, &constant(&(ten(3 + fraction) - 1)));
        let (rest, _) = constant(&tries.list[0].constant).add_or_subtract(&size, &inputs[0].negative);
        let start =
            [("rest", rest.bits()), ("power", constant(&ten(fraction)).bits()), ("decades", circuit.constant(0))];
        let [_, power, decades] =
            circuit.recurrence("factors", tries.numbers(), start, |step, [rest, power, decades]| {
                let (rest, power) = (Digits::new(&rest, fraction + 4), Digits::new(&power, fraction + 2));
                let (less, borrow) = rest.minus(&tries.constant(step, fraction + 4, "2^i log 10, or log(1 + 10^-j)"));
                step.chooses("fits", &!&borrow);
                let is_decade = tries.is_decade(step);
                let growth = tries.shifted(step, &power).keep_if(&!(&borrow | &is_decade));
                let counted = (&decades << 1).join(&!&borrow).field(0, OFFSET as usize + 1);
                [less.or_if(&borrow, &rest).bits(), power.plus(&growth).0.bits(), is_decade.select(&counted, &decades)]
            });
        let exponent = decades + circuit.constant(1 - (1 << OFFSET));
        let result = Wires { negative: circuit.constant(0), digits: Digits::new(&power, fraction + 2), exponent };
        Outcome { outputs: vec![(result, 1)], invalid: circuit.constant(0) }
    }
}
