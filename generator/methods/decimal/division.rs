//! Pseudo-division of a number by a list of constants, and the pseudo-multiplication that uses its digits.
//!
//! The residual is scaled: it moves up a digit at each place, and so do the constants, whose digits then all count.

use super::{calculation::*, digit_by_digit::nudged, pseudo::Tries};

pub(super) struct Division {
    /// With scaled constants.
    pub tries: Tries,
    /// Digits of the residual.
    length: i32,
}

/// What a pseudo-division finds.
pub(super) struct Quotient<Places, Count, Rest> {
    /// How often each place's constant was taken.
    pub places: Places,
    /// The tries before the places, as a binary number.
    pub decades: Count,
    /// Unscaled again, and rounded down.
    pub rest: Rest,
}

impl Division {
    /// For numbers with `whole` digits before the point.
    pub fn new(scaled: Tries, whole: i32) -> Division {
        Division { length: whole + scaled.fraction, tries: scaled }
    }

    fn shifts(&self) -> i32 {
        self.tries.numbers().filter(|&number| self.tries.moves_on(number)).count() as i32
    }

    fn decade_tries(&self) -> i32 {
        self.tries.list.iter().filter(|next| next.place.is_none()).count() as i32
    }

    /// What may be left of a number up to `start`.
    pub fn leftover(&self, start: &Real) -> Real {
        times_ten(&self.tries.leftover(start, 10), -self.shifts())
    }

    /// The digits of what is left of a number up to `start`.
    pub fn rest_digits(&self, start: &Real) -> i32 {
        units(&self.leftover(start), self.tries.fraction).to_string().len() as i32
    }

    /// `offset` plus a signed number, whose size is held at a tenth of what the residual takes.
    pub fn lifted_model(&self, x: &Number, offset: &IBig) -> IBig {
        let size = x.aligned(self.tries.fraction).min(ten(self.length - 1) - 1);
        offset + if x.negative { -size } else { size }
    }

    pub fn lifted(&self, x: &Wires, offset: &IBig, name: &str) -> Digits {
        let constant = |value: &IBig| Digits::constant(x.exponent.circuit(), value, self.length);
        let (size, is_huge) = x.aligned(self.length - 1 - self.tries.fraction, self.tries.fraction, name);
        let size = size.or_if(&is_huge, &constant(&(ten(self.length - 1) - 1)));
        constant(offset).add_or_subtract(&size, &x.negative).0
    }

    /// The places come as a list, with one entry for each constant that was taken.
    pub fn model(&self, mut rest: IBig) -> Quotient<Vec<i32>, IBig, IBig> {
        let (mut places, mut decades) = (Vec::new(), IBig::ZERO);
        for (number, next) in (0..).zip(&self.tries.list) {
            let fits = rest >= next.constant;
            rest -= &next.constant * u8::from(fits);
            match next.place {
                None => decades = 2 * decades + i32::from(fits),
                Some(place) => places.extend(fits.then_some(place)),
            }
            rest *= if self.tries.moves_on(number) { 10 } else { 1 };
        }
        Quotient { places, decades, rest: rest / ten(self.shifts()) }
    }

    /// The places come as a digit each. `note` says what the constants are.
    pub fn circuit(&self, name: &str, rest: &Digits, note: &str) -> Quotient<Digits, Signal, Digits> {
        let (tries, length, count) = (&self.tries, self.length, self.shifts() + 1);
        let circuit = rest.bits().circuit().clone();
        let start = [("rest", rest.bits()), ("quotient", circuit.constant(0)), ("decades", circuit.constant(0))];
        let [rest, places, decades] =
            circuit.recurrence(name, tries.numbers(), start, |step, [rest, places, decades]| {
                let (rest, is_decade) = (Digits::new(&rest, length), tries.is_decade(step));
                let (less, borrow) = rest.minus(&tries.constant(step, length, note));
                let fits = !&borrow;
                step.chooses("fits", &fits);
                let places = nudged(&Digits::new(&places, count), &(&fits & !&is_decade));
                let moves_on = step.flag(|number| tries.moves_on(number));
                let [rest, places] = [less.or_if(&borrow, &rest), places]
                    .map(|digits| digits.or_if(&moves_on, &digits.window(-1, digits.count())).bits());
                let counted = (&decades << 1).join(&fits).field(0, self.decade_tries() as usize);
                [rest, places, is_decade.select(&counted, &decades)]
            });
        let rest = Digits::new(&rest, length).window(self.shifts(), length);
        Quotient { places: Digits::new(&places, count), decades, rest }
    }

    /// Runs `apply` in every try, on the parts and on those parts times 10^-j, which are 0 once the place's digit is used up.
    pub fn multiplication(
        &self,
        places: &Digits,
        start: [(&str, Digits); 2],
        apply: impl Fn(&[Digits; 2], [Digits; 2]) -> [Digits; 2],
    ) -> [Digits; 2] {
        let (tries, count, circuit) = (&self.tries, places.count(), places.bits().circuit().clone());
        let typed = |parts: [Signal; 2]| [0, 1].map(|at| Digits::new(&parts[at], start[at].1.count()));
        let state = [(start[0].0, start[0].1.bits()), (start[1].0, start[1].1.bits()), ("counts", places.bits())];
        let step = |step: &Step, [a, b, counts]: [Signal; 3]| {
            let (parts, counts) = (typed([a, b]), Digits::new(&counts, count));
            let applies = !counts.leading(1).bits().is_zero();
            step.chooses("applies", &applies);
            let less = Digits::new(&(counts.leading(1).bits() - &applies), 1).join(&counts.window(0, count - 1));
            let [a, b] = apply(&parts, parts.each_ref().map(|part| tries.shifted(step, part).keep_if(&applies)));
            let moves_on = step.flag(|number| tries.moves_on(number));
            [a.bits(), b.bits(), less.or_if(&moves_on, &counts.window(-1, count)).bits()]
        };
        let [a, b, _] = circuit.recurrence("multiplication", self.decade_tries()..tries.numbers().end, state, step);
        typed([a, b])
    }
}
