//! `exp` and `exp10`. The argument is split greedily into multiples of log 10, which give the decade, and the
//! logarithms of factors 1 + 10^-j. The result starts at 1 plus what is left, and grows by each factor.

use super::{calculation::*, constant::Factor, division::Division, pseudo::Tries};

/// An argument is held at 1000 in size, which is beyond every format. 2 to this power decades are added to it,
/// to make it positive.
const OFFSET: i32 = 10;

struct Exp {
    division: Division,
    /// Takes what is left of the argument to a natural logarithm.
    tail: Option<Factor>,
}

#[derive(Serialize, Deserialize)]
pub(crate) struct ExpPlan(Places);

impl Recipe for ExpPlan {
    const NAME: &str = "decimal_exp";
    const OFFERS: &[Offer] = &[Offer::new(&[&EXP, &EXP10], &[Method::PseudoDivision], Formats::Decimal)];

    fn spaces(task: &Task) -> Result<Vec<Space<Self>>> {
        Ok(vec![Places::space(task.outputs[0].0.digits).map(ExpPlan)])
    }

    fn calculation(&self, task: &Task) -> Option<Bounded> {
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
        Some((Box::new(Exp { division, tail }), vec![errors]))
    }
}

impl Calculation for Exp {
    fn summary(&self) -> String {
        self.division.tries.summary("pseudo-multiplication", self.tail.is_some())
    }

    fn model(&self, inputs: &[Number]) -> Option<Vec<Number>> {
        let Tries { list, fraction } = &self.division.tries;
        let found = self.division.model(self.division.lifted_model(&inputs[0], &list[0].constant));
        let start = ten(*fraction) + self.tail.as_ref().map_or(IBig::ZERO, |tail| tail.model(&found.rest));
        let digits = found.places.iter().fold(start, |power, &place| &power / ten(place) + power);
        let exponent = i32::try_from(found.decades).ok()? + 1 - (1 << OFFSET);
        Some(vec![Number { negative: false, digits, count: fraction + 2, exponent }])
    }

    fn circuit(&self, inputs: &[Wires]) -> Results {
        let (Tries { list, fraction }, circuit) = (&self.division.tries, inputs[0].exponent.circuit());
        let constant = |value: &IBig, count: i32| Digits::constant(circuit, value, count);
        let rest = self.division.lifted(&inputs[0], &list[0].constant, "argument");
        let found = self.division.circuit("division", &rest, "2^i log 10, or 10^j log(1 + 10^-j)");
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
