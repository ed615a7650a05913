//! `cexp` and `exp` by radix-10 BKM. Decades come off the real part, and eighths of a turn off the imaginary one.
//! E starts at a short number in that direction, whose logarithm leaves each part within 0.45.

use super::{Calculation, Family, Task, bkm_space, last_place};
use crate::{
    dsl::{Digits, Signal},
    kernels::decimal::{Bkm, Mode, Number, Split, Tries, Wires, units},
    number::{
        IBig, Real,
        bcd::{decade, ten},
    },
    plan::{Budget, Knobs, Outcome},
};

pub(super) const FAMILY: Family = Family {
    functions: &["cexp", "exp"],
    method: "bkm",
    space: |task| {
        let places = task.outputs.iter().map(|output| output.places(&Real::ONE)).fold(1, i32::max);
        bkm_space(task, if task.is("exp") { task.outputs[0].0.digits } else { places + decade(&longest(task)) })
    },
    build,
};

/// Either part of a complex result may be small when the other saturates, so its error counts at full length.
fn longest(task: &Task) -> Real {
    task.inputs[0].0.range().high.min(Real::from(1000)).up().exp(64).up()
}

const DIRECTIONS: [[i32; 2]; 8] = [[1, 0], [1, 1], [0, 1], [-1, 1], [-1, 0], [-1, -1], [0, -1], [1, -1]];

/// The lengths of a start, each with the tenths of the real remainder from which it serves on an axis.
/// On a diagonal it serves from 3 tenths later.
const LENGTHS: [(i32, i32); 6] = [(1, -3), (2, 4), (3, 9), (5, 14), (7, 18), (10, 21)];

struct Exp {
    bkm: Bkm,
    decades: Split,
    /// With half an eighth of a turn, by which its remainder is too high.
    eighths: Option<(Split, IBig)>,
    /// The logarithm of each length, on an axis and on a diagonal.
    logs: [[IBig; 2]; 6],
    kept: Vec<usize>,
    errors: Vec<Budget>,
}

fn build(task: &Task, knobs: &Knobs) -> Option<Box<dyn Calculation>> {
    let bkm = Bkm::new(Mode::E, task.inputs.len(), last_place(knobs)?);
    let (fraction, bits) = (bkm.fraction(), Tries::bits(bkm.fraction()));
    let decades = Split::new(|bits| Real::from(10).ln(bits), |_| Real::ZERO, 3, fraction);
    let eighths = task.inputs.get(1).map(|input| {
        let split =
            Split::new(|bits| Real::pi(bits) >> 2, |unit| unit >> 1, (input.0.decades().end() + 1).max(1), fraction);
        (split, units(&(Real::pi(bits) >> 3), fraction))
    });
    let reduction = decades.error() + eighths.as_ref().map_or(Real::ZERO, |(split, _)| split.error());
    let relative = bkm.errors().with("reduction and sign", reduction + bkm.last_digits(3)).compounded()?;
    let errors = task.outputs.iter().map(|output| match eighths {
        Some(_) => output.absolute(&relative.times(&longest(task)), &Real::ONE),
        None => output.relative(&relative),
    });
    let log = |length: i32| [1, 2].map(|norm| units(&(Real::from(norm * length * length).ln(bits) >> 1), fraction));
    let (logs, errors) = (LENGTHS.map(|(length, _)| log(length)), errors.collect());
    Some(Box::new(Exp { bkm, decades, eighths, logs, kept: task.kept_parts(), errors }))
}

impl Exp {
    /// The parts of E at the start, and the real logarithm of that.
    fn start(&self, eighth: usize, tenths: i32) -> [IBig; 3] {
        let at = LENGTHS.iter().rposition(|&(_, from)| tenths - 3 * (eighth as i32 % 2) >= from).unwrap_or(0);
        let [re, im] = DIRECTIONS[eighth].map(|part| ten(self.bkm.fraction()) * (part * LENGTHS[at].0));
        [re, im, self.logs[at][eighth % 2].clone()]
    }

    /// What the count of decades lacks of the exponent of E's first digit.
    fn bias(&self) -> i32 {
        Bkm::E_WHOLE - 1 - (1 << self.decades.top)
    }
}

impl Calculation for Exp {
    fn summary(&self) -> String {
        self.bkm.summary()
    }

    fn errors(&self) -> Vec<Budget> {
        self.errors.clone()
    }

    fn model(&self, inputs: &[Number]) -> Option<Vec<Number>> {
        let (fraction, (decades, re)) = (self.bkm.fraction(), self.decades.model(&inputs[0]));
        let (eighths, im) = self.eighths.as_ref().map_or_else(Default::default, |(split, half)| {
            let (count, rest) = split.model(&inputs[1]);
            (count, rest - half)
        });
        let [x, y, log] =
            self.start((eighths % IBig::from(8)).try_into().ok()?, (&re / ten(fraction - 1)).try_into().ok()?);
        let (e, _) = self.bkm.model([x, y], [re - log, im]);
        let exponent = i32::try_from(decades).ok()? + self.bias();
        Some(self.kept.iter().map(|&part| Number::of_signed(&e[part], Bkm::E_WHOLE + fraction, exponent)).collect())
    }

    fn circuit(&self, inputs: &[Wires]) -> Outcome<(Wires, i32), Signal> {
        let (circuit, fraction) = (inputs[0].exponent.circuit(), self.bkm.fraction());
        let (e_count, l_count) = (Bkm::E_WHOLE + fraction, Bkm::L_WHOLE + fraction);
        let (decades, re) = self.decades.circuit(&inputs[0], "decades");
        let turned = self.eighths.as_ref().map(|(split, half)| {
            let (count, rest) = split.circuit(&inputs[1], "eighths");
            (count.field(0, 3), rest.window(0, l_count).minus(&Digits::constant(circuit, half, l_count)).0)
        });
        let eighth = turned.as_ref().map_or(circuit.constant(0), |(eighth, _)| eighth.clone());
        let cell = (eighth << 6).join(&re.leading(2).bits().field(0, 6));
        let start = |column: usize, count: i32| {
            let value = |cell: usize| self.start(cell >> 6, (10 * (cell >> 4 & 3) + cell % 16) as i32)[column].clone();
            Digits::lookup(&cell, &(0..512).map(value).collect::<Vec<_>>(), count)
        };
        let l: Vec<_> =
            [re.window(0, l_count).minus(&start(2, l_count)).0].into_iter().chain(turned.map(|(_, im)| im)).collect();
        let (e, _) = self.bkm.circuit(&(0..l.len()).map(|part| start(part, e_count)).collect::<Vec<_>>(), &l);
        let exponent = decades + circuit.constant(self.bias());
        let outputs = self.kept.iter().map(|&part| (Wires::of_signed(&e[part], &exponent), Bkm::E_WHOLE)).collect();
        Outcome { outputs, invalid: circuit.constant(0) }
    }
}
