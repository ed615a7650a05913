//! `exp` and `exp10`. The argument is split greedily into multiples of log 10, which give the decade, and the
//! logarithms of factors 1 + 10^-j. The result starts at 1 plus what is left, and grows by each factor.

use super::{
    calculation::{Calculation, Places, Recipe, Task},
    constant::Factor,
    division::Division,
    pseudo::Tries,
};
use crate::{
    methods::prelude::*,
    number::bcd::ten,
    ports::decimal_number::{Number, Wires},
};

/// An argument is held at 1000 in size, which is beyond every format. 2 to this power decades are added to it,
/// to make it positive.
const OFFSET: i32 = 10;

struct Exp {
    division: Division,
    /// Takes what is left of the argument to a natural logarithm.
    tail: Option<Factor>,
    errors: Budget,
}

#[derive(Serialize, Deserialize)]
pub(crate) struct ExpPlan(Places);

impl Recipe for ExpPlan {
    const NAME: &str = "decimal_exp";
    const OFFERS: &[Offer] = &[Offer::new(&[&EXP, &EXP10], &[Method::PseudoDivision], Formats::Decimal)];

    fn spaces(task: &Task) -> Result<Vec<Space<Self>>> {
        Ok(vec![Places::space(task.outputs[0].0.digits).map(ExpPlan)])
    }

    fn calculation(&self, task: &Task) -> Option<Box<dyn Calculation>> {
        let ExpPlan(sizes) = self;
        let ((fraction, places), has_tail) = (sizes.sizes()?, sizes.tail);
        let constant_digits = sizes.constant_digits();
        let (bits, ln_base) = (Tries::bits(constant_digits), task.ln_base(Tries::bits(constant_digits)));
        let log = |value: &Real| value.ln(bits).divide(&ln_base, bits);
        let division =
            Division::new(Tries::of_factors((0..=OFFSET).rev(), places, constant_digits, log).scaled(fraction), 4);
        let (tries, start) = (&division.tries, (log(&Real::from(10)) << OFFSET) + Real::from(1001));
        let left = division.leftover(&start) * &ln_base;
        let errors = if has_tail {
            // Scaled constants lose half a last digit in each of 14 tries, and a tenth as much at each later place.
            let argument = Budget::default().with("argument and constants", tries.last_digits(11)).times(&ln_base);
            argument.with("linear tail", (left.square() >> 1) + tries.last_digits(2))
        } else {
            let argument = Budget::default().with("argument and constants", tries.last_digits(2) + tries.each(1));
            argument.times(&ln_base).with("argument left over", left)
        };
        // The product is at least 1.
        let errors = task.outputs[0].relative(&errors.with("rounding in the steps", tries.each(2)).compounded()?);
        let tail = has_tail.then(|| Factor::new(&ln_base, division.rest_digits(&start), fraction));
        Some(Box::new(Exp { division, tail, errors }))
    }
}

impl Calculation for Exp {
    fn summary(&self) -> String {
        self.division.tries.summary("pseudo-multiplication", self.tail.is_some())
    }

    fn errors(&self) -> Vec<Budget> {
        vec![self.errors.clone()]
    }

    fn model(&self, inputs: &[Number]) -> Option<Vec<Number>> {
        let Tries { list, fraction } = &self.division.tries;
        let size = inputs[0].aligned(*fraction).min(ten(3 + fraction) - 1);
        let found = self.division.model(&list[0].constant + if inputs[0].negative { -size } else { size });
        let start = ten(*fraction) + self.tail.as_ref().map_or(IBig::ZERO, |tail| tail.model(&found.rest));
        let digits = found.places.iter().fold(start, |power, &place| &power / ten(place) + power);
        Some(vec![Number { negative: false, digits, count: fraction + 2, exponent: found.decades + 1 - (1 << OFFSET) }])
    }

    fn circuit(&self, inputs: &[Wires]) -> Outcome<(Wires, i32), Signal> {
        let (Tries { list, fraction }, circuit) = (&self.division.tries, inputs[0].exponent.circuit());
        let constant = |value: &IBig, count: i32| Digits::constant(circuit, value, count);
        let (size, is_huge) = inputs[0].aligned(3, *fraction, "argument");
        let size = size.or_if(&is_huge, &constant(&(ten(3 + fraction) - 1), 3 + fraction));
        let (rest, _) = constant(&list[0].constant, 4 + fraction).add_or_subtract(&size, &inputs[0].negative);
        let found = self.division.circuit(&rest, "2^i log 10, or 10^j log(1 + 10^-j)");
        let zero = constant(&IBig::ZERO, *fraction);
        let tail = self.tail.as_ref().map_or(zero.clone(), |tail| tail.circuit("natural", &found.rest));
        let start = [("power", constant(&IBig::ONE, 2).join(&tail)), ("unused", zero)];
        let [digits, _] = self.division.multiplication(&found.places, start, |[power, unused], [growth, _]| {
            [power.plus(&growth).0, unused.clone()]
        });
        let exponent = found.decades + circuit.constant(1 - (1 << OFFSET));
        let result = Wires { negative: circuit.constant(0), digits, exponent };
        Outcome { outputs: vec![(result, 1)], invalid: circuit.constant(0) }
    }
}
