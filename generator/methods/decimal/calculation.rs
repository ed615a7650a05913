//! What the decimal functions share: their shape as a calculation on numbers, and the sizes of their plans.

pub(super) use crate::{
    dsl::Carries,
    methods::prelude::*,
    number::{
        Bcd,
        bcd::{decade, nibbles, ten, times_ten},
    },
    ports::{
        decimal::{Input, Output},
        decimal_number::{Number, Wires},
    },
};

/// `value` in units of 10^-`fraction`, to the nearest.
pub(crate) fn units(value: &Real, fraction: i32) -> IBig {
    times_ten(value, fraction).round(0).code(0)
}

/// A decimal function between its ports' packing and unpacking.
pub(crate) trait Calculation: Send + Sync {
    fn summary(&self) -> String;

    /// From normalised inputs; `None` outside the domain.
    fn model(&self, inputs: &[Number]) -> Option<Vec<Number>>;

    fn circuit(&self, inputs: &[Wires]) -> Results;
}

/// Each output comes with the most leading zeros that it can have.
pub(crate) type Results = Outcome<(Wires, i32), Signal>;

/// A calculation, and the error of each kept output before it is rounded, in its ulps.
pub(crate) type Bounded = (Box<dyn Calculation>, Vec<Budget>);

/// What a calculation is built for.
pub(crate) struct Task<'a> {
    pub request: &'a Request,
    pub inputs: Vec<Input>,
    pub outputs: Vec<Output>,
}

/// The plan of a calculation. The ports and `--scale` come around it.
pub(crate) trait Recipe: Serialize + serde::de::DeserializeOwned + Send + Sync + 'static {
    const NAME: &'static str;
    const OFFERS: &'static [Offer];

    fn spaces(task: &Task) -> Result<Vec<Space<Self>>>;

    fn calculation(&self, task: &Task) -> Option<Bounded>;
}

impl Task<'_> {
    pub fn of(request: &Request) -> Option<Task<'_>> {
        let inputs = request.inputs.iter().map(|port| port.format.bcd().map(Input)).collect::<Option<_>>()?;
        let outputs = request.outputs.iter().map(|port| port.format.bcd().map(Output)).collect::<Option<_>>()?;
        Some(Task { request, inputs, outputs })
    }

    /// The last input, which is the angle if there is one, and its unit.
    pub fn angle(&self) -> (Bcd, AngleUnit) {
        let last = self.inputs.len() - 1;
        (self.inputs[last].0, self.request.inputs[last].unit)
    }

    /// The natural logarithm of the function's base.
    pub fn ln_base(&self, bits: i32) -> Real {
        if self.is(&EXP10) || self.is(&LOG10) { Real::from(10).ln(bits) } else { Real::ONE }
    }

    /// The digits of the longest output.
    pub fn digits(&self) -> i32 {
        self.outputs.iter().map(|output| output.0.digits).fold(1, i32::max)
    }

    /// The digits after the point that tell apart results no smaller than `least`.
    pub fn places(&self, least: &Real) -> i32 {
        self.outputs.iter().map(|output| output.places(least)).fold(1, i32::max)
    }

    /// How loops keep their sums.
    pub fn carries(&self) -> Carries {
        if self.request.spec.redundant { Carries::Saved } else { Carries::Propagated }
    }

    pub fn is_real_exponential(&self) -> bool {
        self.is(&EXP) || self.is(&EXP10)
    }

    pub fn is(&self, function: &Function) -> bool {
        self.request.is(function)
    }

    /// For each kept output, 0 if it is real or a cosine, and 1 if it is imaginary or a sine.
    pub fn kept_parts(&self) -> Vec<usize> {
        self.request.outputs.iter().map(|port| usize::from(["im", "sin"].contains(&port.name))).collect()
    }
}

/// The sizes of a pseudo-division.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub(crate) struct Places {
    /// After the point.
    digits: i32,
    /// The last place that is tried.
    places: i32,
    /// Whether a linear tail stands in for the later places.
    pub tail: bool,
}

impl Places {
    /// For a result that needs about so many digits after the point.
    pub fn space(digits: i32) -> Space<Places> {
        Space::new(Method::PseudoDivision, [3..=digits + 14, 1..=digits / 2 + 5], |[digits, places]| Places {
            digits,
            places,
            tail: true,
        })
    }

    /// The digits after the point, and the last place.
    pub fn sizes(self) -> Option<(i32, i32)> {
        ((3..=200).contains(&self.digits) && (1..self.digits).contains(&self.places))
            .then_some((self.digits, self.places))
    }

    /// The digits to which constants are rounded before they are scaled. With a tail, all those of the residual count.
    pub fn constant_digits(self) -> i32 {
        self.digits + if self.tail { self.places + 9 } else { 0 }
    }
}

pub(crate) const MOST_BKM_DIGITS: i32 = 80;

/// The last place of BKM.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub(crate) struct LastPlace(i32);

impl LastPlace {
    /// For a result that needs about so many digits after the point.
    pub fn space(digits: i32) -> Result<Space<LastPlace>> {
        if digits > MOST_BKM_DIGITS {
            refuse!(
                "these formats need about {digits} working digits, and the limit is {MOST_BKM_DIGITS}; give the inputs a smaller range, or the outputs a fixed point and fewer digits after it"
            );
        }
        Ok(Space::new(Method::Bkm, [2..=digits + 8], |[place]| LastPlace(place)))
    }

    pub fn get(self) -> Option<i32> {
        (2..=MOST_BKM_DIGITS + 8).contains(&self.0).then_some(self.0)
    }
}
