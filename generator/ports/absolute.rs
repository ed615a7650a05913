//! A fixed-point result with an absolute error, on its way into a port of any binary format.

use super::{Output, Scaled, float_output::FloatOutput, small::SmallValue};
use crate::{
    blocks::product::ConstantProduct,
    budget::Budget,
    dsl::{Signal, Sum},
    number::{Constant, Interval, Real},
    request::RequestedPort,
};

/// What a kernel knows of its result.
pub(crate) struct Estimate {
    /// Bits after the point.
    pub fraction: i32,
    pub range: Interval,
    pub errors: Budget,
    /// The exact value is 0, or at least this in size. Only a floating port needs to know.
    pub least: Real,
}

pub(crate) enum Absolute {
    Fixed(Option<ConstantProduct>, Output),
    Float(SmallValue, FloatOutput),
}

impl Absolute {
    /// The port gets the value times `factor`, a product with `product_fraction` bits. `relative` are further errors of a
    /// floating result. `None` if that could not tell a small value from zero.
    pub fn new(
        port: &RequestedPort,
        value: Estimate,
        (factor, hard): (Option<&Constant>, bool),
        product_fraction: i32,
        relative: &Budget,
    ) -> Option<Absolute> {
        let Estimate { fraction, range, errors, least } = value;
        let constant = |bits: i32| factor.map_or(Real::ONE, |factor| factor.to_real(bits));
        if let Some(ieee) = port.format.ieee() {
            let top = (range.magnitude() - (range.magnitude() >> 2000)).top();
            let small = SmallValue::new((fraction, top), &errors.total(), &least, constant, product_fraction)?;
            let output = FloatOutput::new(ieee, SmallValue::least_magnitude(), &small.errors().clone().plus(relative));
            return Some(Absolute::Float(small, output));
        }
        let product =
            factor.map(|_| ConstantProduct::new(&range, fraction, constant, product_fraction).in_multiplier(hard));
        let (fraction, errors) = match &product {
            Some(product) => {
                (product.fraction(), errors.times(&constant(64)).with("product with the constant", product.error()))
            }
            None => (fraction, errors),
        };
        Some(Absolute::Fixed(product, Output::of_port(port, fraction, &Real::ZERO, errors)))
    }

    pub fn budget(&self) -> Budget {
        match self {
            Absolute::Fixed(_, output) => output.budget(),
            Absolute::Float(_, output) => output.budget(),
        }
    }

    /// What the circuit adds before it rounds. A kernel that can add it for nothing takes it off the sum again.
    pub fn offset(&self) -> Real {
        if let Absolute::Fixed(None, output) = self { output.offset().clone() } else { Real::ZERO }
    }

    /// A floating result is `lowered` by so many places. An invalid result is NaN if it floats.
    pub fn model(&self, value: &Real, lowered: i32, invalid: bool) -> Real {
        match self {
            Absolute::Fixed(product, output) => {
                output.model(&product.as_ref().map_or(value.clone(), |it| it.model(value)))
            }
            Absolute::Float(small, output) => output.model(&(small.model(value) >> lowered), invalid),
        }
    }

    /// An invalid result is zero if it does not float.
    pub fn zeroed_model(&self, value: &Real, invalid: bool) -> Real {
        if invalid && matches!(self, Absolute::Fixed(..)) { Real::ZERO } else { self.model(value, 0, invalid) }
    }

    pub fn zeroed_circuit(&self, name: &str, value: Sum, invalid: &Signal) -> Signal {
        let result = self.circuit(name, value, &invalid.circuit().constant(0), invalid);
        if matches!(self, Absolute::Fixed(..)) { result.keep_if(&!invalid) } else { result }
    }

    pub fn circuit(&self, name: &str, value: Sum, lowered: &Signal, invalid: &Signal) -> Signal {
        let total = |value: Sum| value.total("unrounded").named("unrounded");
        match self {
            Absolute::Fixed(None, output) => output.circuit(name, value),
            Absolute::Fixed(Some(product), output) => output.circuit(name, product.circuit(&total(value))),
            Absolute::Float(small, output) => {
                let scaled = small.circuit("scaled", &total(value));
                output.circuit(name, &Scaled { exponent: &scaled.exponent - lowered, ..scaled }, invalid)
            }
        }
    }
}
