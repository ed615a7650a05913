//! `cexp` by radix-10 BKM, and from it `exp`, `exp10`, `sincos` and `tan`. Decades come off the real part, and eighths of a
//! turn off the imaginary one. E starts at a short number in that direction, whose logarithm leaves each part within 0.45.

use super::{
    arithmetic::{divided, divider},
    bkm::{Bkm, Mode},
    calculation::*,
    constant::Factor,
    phase::Phase,
    pseudo::Tries,
    split::Split,
};

/// Either part of a complex result may be small when the other saturates, so its error counts at full length.
fn longest(task: &Task) -> Real {
    let exponent = if task.is(&CEXP) { task.inputs[0].0.range().high } else { Real::ZERO };
    exponent.min(Real::from(1000)).up().exp(64).up()
}

const DIRECTIONS: [[i32; 2]; 8] = [[1, 0], [1, 1], [0, 1], [-1, 1], [-1, 0], [-1, -1], [0, -1], [1, -1]];

/// The lengths of a start, each with the tenths of the real remainder from which it serves on an axis.
/// On a diagonal it serves from 3 tenths later.
const LENGTHS: [(i32, i32); 6] = [(1, -3), (2, 4), (3, 9), (5, 14), (7, 18), (10, 21)];

/// How the imaginary part is reduced.
enum Turn {
    None,
    /// With half an eighth of a turn, by which its remainder is too high.
    Eighths(Split, IBig),
    /// Into the first octant, which keeps a part's relative accuracy near an axis. With the way from quarter turns to
    /// radians, and an eighth of a turn.
    Mirrored(Phase, Factor, IBig),
}

struct Exp {
    bkm: Bkm,
    /// With the way from its remainder to a natural logarithm.
    decades: Option<(Split, Factor)>,
    turn: Turn,
    /// The logarithm of each length, on an axis and on a diagonal.
    logs: [[IBig; 2]; 6],
    kept: Vec<usize>,
    /// The digits of the quotient, if the result is the tangent.
    tangent: Option<i32>,
}

/// From this many tenths of a radian, an angle in the first octant starts on the diagonal.
const DIAGONAL_TENTHS: i32 = 4;

impl Exp {
    /// The parts of E at the start, and the real logarithm of that.
    fn start(&self, eighth: usize, tenths: i32) -> [IBig; 3] {
        let at = LENGTHS.iter().rposition(|&(_, from)| tenths - 3 * (eighth as i32 % 2) >= from).unwrap_or(0);
        let [re, im] = DIRECTIONS[eighth].map(|part| ten(self.bkm.fraction()) * (part * LENGTHS[at].0));
        [re, im, self.logs[at][eighth % 2].clone()]
    }

    /// What the count of decades lacks of the exponent of E's first digit.
    fn bias(&self) -> i32 {
        Bkm::E_WHOLE - 1 - self.decades.as_ref().map_or(0, |(split, _)| 1 << split.top)
    }

    /// The parts of the exponential of `x` plus i times an eighth's angle and `im`.
    fn power_model(&self, x: &Number, eighth: usize, im: IBig) -> [Number; 2] {
        let fraction = self.bkm.fraction();
        let (decades, re) = self.decades.as_ref().map_or_else(Default::default, |(split, natural)| {
            let (count, rest) = split.model(x);
            (count, natural.model(&rest))
        });
        let small = |value: IBig| i32::try_from(value).expect("a short count");
        let [x, y, log] = self.start(eighth, small(&re / ten(fraction - 1)));
        let (e, exponent) = (self.bkm.model([x, y], [re - log, im]), small(decades) + self.bias());
        e.map(|part| Number::of_signed(&part, Bkm::E_WHOLE + fraction, exponent))
    }

    /// A real function has no `im`, and only one part.
    fn power(&self, x: &Wires, eighth: &Signal, im: Option<Digits>) -> Vec<Wires> {
        let (circuit, fraction) = (eighth.circuit(), self.bkm.fraction());
        let (e_count, l_count) = (Bkm::E_WHOLE + fraction, Bkm::L_WHOLE + fraction);
        let (decades, re) = match &self.decades {
            Some((split, natural)) => {
                let (count, rest) = split.circuit(x, "decades");
                (count, natural.circuit("natural", &rest))
            }
            None => (circuit.constant(0), Digits::new(&circuit.constant(0), fraction + 1)),
        };
        let cell = (eighth << 6).join(&re.leading(2).bits().field(0, 6));
        let start = |column: usize, count: i32| {
            let value = |cell: usize| self.start(cell >> 6, (10 * (cell >> 4 & 3) + cell % 16) as i32)[column].clone();
            Digits::lookup(&cell, &(0..512).map(value).collect::<Vec<_>>(), count)
        };
        let l: Vec<_> = [re.window(0, l_count).minus(&start(2, l_count)).0].into_iter().chain(im).collect();
        let e = self.bkm.circuit(&(0..l.len()).map(|part| start(part, e_count)).collect::<Vec<_>>(), &l);
        let exponent = decades + circuit.constant(self.bias());
        e.iter().map(|part| Wires::of_signed(part, &exponent)).collect()
    }
}

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct BkmExpPlan {
    places: LastPlace,
    /// The angle is mirrored into the first octant.
    mirrored: bool,
    /// It is reduced in four steps a digit, and not in ten.
    #[serde(default)]
    by_bits: bool,
}

impl Recipe for BkmExpPlan {
    const NAME: &str = "decimal_bkm_exp";
    const OFFERS: &[Offer] = &[
        Offer::new(&[&CEXP, &EXP, &EXP10, &SINCOS], &[Method::Bkm], Formats::Decimal)
            .with(&[FunctionOption::Redundant]),
        // Its division propagates carries.
        Offer::new(&[&TAN], &[Method::Bkm], Formats::Decimal),
    ];

    fn spaces(task: &Task) -> Result<Vec<Space<Self>>> {
        let absolute = task.places(&Real::ONE) + decade(&longest(task));
        let has_floats = task.inputs.iter().any(|it| it.0.is_float()) || task.outputs.iter().any(|it| it.0.is_float());
        let (digits, mirrored) = match () {
            () if task.is_real_exponential() => (task.outputs[0].0.digits, false),
            () if task.is(&CEXP) && !has_floats && absolute <= MOST_BKM_DIGITS => (absolute, false),
            () => (Phase::relative_digits(task), true),
        };
        Ok(vec![LastPlace::space(digits)?.map(move |places| BkmExpPlan { places, mirrored, by_bits: mirrored })])
    }

    fn calculation(&self, task: &Task) -> Option<Bounded> {
        let carries = task.carries();
        let bkm = Bkm::new(Mode::E, if task.is_real_exponential() { 1 } else { 2 }, self.places.get()?, carries);
        let (fraction, bits) = (bkm.fraction(), Tries::bits(bkm.fraction()));
        let decades = (task.is_real_exponential() || task.is(&CEXP)).then(|| {
            let unit = |bits| if task.is(&EXP10) { Real::ONE } else { Real::from(10).ln(bits) };
            (
                Split::new(unit, |_| Real::ZERO, 3, fraction, carries),
                Factor::new(&task.ln_base(bits), fraction + 1, fraction + 1).with(carries),
            )
        });
        let (turn, turn_error) = if task.is_real_exponential() {
            (Turn::None, bkm.last_digits(if task.is(&EXP10) { 2 } else { 0 }))
        } else if self.mirrored {
            let (phase, radians) = (
                Phase::new(task, fraction, true),
                Factor::new(&(Real::pi(bits) >> 1), fraction, fraction).with(carries),
            );
            let phase = if self.by_bits { phase.by_bits(carries) } else { phase };
            (Turn::Mirrored(phase, radians, units(&(Real::pi(bits) >> 2), fraction)), bkm.last_digits(6))
        } else {
            let whole = (task.inputs.get(1)?.0.decades().end() + 1).max(1);
            let split = Split::new(|bits| Real::pi(bits) >> 2, |unit| unit >> 1, whole, fraction, carries);
            let error = split.error();
            (Turn::Eighths(split, units(&(Real::pi(bits) >> 3), fraction)), error)
        };
        let reduction = decades.as_ref().map_or(Real::ZERO, |(split, _)| split.error() * task.ln_base(64)) + turn_error;
        let relative = bkm.errors().with("reduction and sign", reduction + bkm.last_digits(3)).compounded()?;
        let at_full_length = |output: &Output| output.absolute(&relative.times(&longest(task)), &Real::ONE);
        let errors = |output: &Output| match turn {
            Turn::None => Some(output.relative(&relative)),
            Turn::Eighths(..) => Some(at_full_length(output)),
            // A sine is no less than its offset in quarter turns. A tangent has the errors of both parts.
            Turn::Mirrored(..) => {
                let of_part = relative.times(&Real::from(1 + i32::from(task.is(&TAN))).div_ceil(&Phase::least(task)));
                let own = output.relative(&of_part.compounded()?);
                let is_absolute =
                    !task.is(&TAN) && !output.0.is_float() && at_full_length(output).total() < own.total();
                Some(
                    if is_absolute { at_full_length(output) } else { own }
                        .plus(&output.relative(&Phase::raising_errors(task))),
                )
            }
        };
        let errors = task.outputs.iter().map(errors).collect::<Option<_>>()?;
        let log = |length: i32| [1, 2].map(|norm| units(&(Real::from(norm * length * length).ln(bits) >> 1), fraction));
        let (logs, tangent) =
            (LENGTHS.map(|(length, _)| log(length)), task.is(&TAN).then(|| task.outputs[0].0.digits + 2));
        Some((Box::new(Exp { bkm, decades, turn, logs, kept: task.kept_parts(), tangent }), errors))
    }
}

impl Calculation for Exp {
    fn summary(&self) -> String {
        self.bkm.summary()
    }

    fn model(&self, inputs: &[Number]) -> Option<Vec<Number>> {
        let (x, angle) = (&inputs[0], inputs.last()?);
        let parts = match &self.turn {
            Turn::None => self.power_model(x, 0, IBig::ZERO),
            Turn::Eighths(split, half) => {
                let (count, rest) = split.model(angle);
                self.power_model(x, (count % IBig::from(8)).try_into().ok()?, rest - half)
            }
            Turn::Mirrored(phase, radians, eighth) => {
                let reduced = phase.model(angle);
                let offset = radians.model(&reduced.offset);
                let is_far = offset >= ten(self.bkm.fraction() - 1) * DIAGONAL_TENTHS;
                let mut parts = self.power_model(x, is_far.into(), offset - eighth * u8::from(is_far));
                parts[1].digits *= u8::from(!reduced.offset.is_zero());
                [false, true].map(|is_sine| reduced.part(&parts, is_sine))
            }
        };
        Some(match self.tangent {
            Some(digits) => vec![divided(&parts[1].normalised(), &parts[0].normalised(), digits)?],
            None => self.kept.iter().map(|&part| parts[part].clone()).collect(),
        })
    }

    fn circuit(&self, inputs: &[Wires]) -> Results {
        let (x, angle, circuit) = (&inputs[0], &inputs[inputs.len() - 1], inputs[0].exponent.circuit());
        let (fraction, count) = (self.bkm.fraction(), Bkm::L_WHOLE + self.bkm.fraction());
        let (parts, zeros) = match &self.turn {
            Turn::None => (self.power(x, &circuit.constant(0), None), Bkm::E_WHOLE),
            Turn::Eighths(split, half) => {
                let (eighths, rest) = split.circuit(angle, "eighths");
                let (im, _) = rest.window(0, count).minus(&Digits::constant(circuit, half, count));
                (self.power(x, &eighths.field(0, 3), Some(im)), Bkm::E_WHOLE)
            }
            Turn::Mirrored(phase, radians, eighth) => {
                let reduced = phase.circuit(angle);
                let offset = radians.circuit("radians", &reduced.offset).window(0, count);
                let is_far = (!offset.window(fraction - 1, 1).is_below(&DIAGONAL_TENTHS.into())).named("on_diagonal");
                let (im, _) = offset.minus(&Digits::constant(circuit, eighth, count).keep_if(&is_far));
                let mut parts: [Wires; 2] = self.power(x, &is_far, Some(im)).try_into().ok().expect("two parts");
                parts[1].digits = parts[1].digits.keep_if(&!reduced.offset.bits().is_zero());
                ([false, true].map(|is_sine| reduced.part(&parts, is_sine)).to_vec(), count)
            }
        };
        if let Some(digits) = self.tangent {
            return divider(&parts[1].normalised(zeros, "rise"), &parts[0].normalised(zeros, "run"), digits);
        }
        Outcome {
            outputs: self.kept.iter().map(|&part| (parts[part].clone(), zeros)).collect(),
            invalid: circuit.constant(0),
        }
    }
}
