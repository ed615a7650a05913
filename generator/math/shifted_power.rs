//! Recognises a power of the input plus a constant, however it is spelled.

use super::expr::{Expr, Node};
use dashu_ratio::RBig;

/// (x + offset)^power.
#[derive(Clone)]
pub(crate) struct ShiftedPower {
    pub offset: RBig,
    pub power: RBig,
}

impl Expr {
    pub(super) fn as_rational(&self) -> Option<RBig> {
        let (numerator, denominator) = self.as_number()?.as_ratio()?;
        Some(RBig::from_parts(numerator.clone(), denominator.clone()))
    }

    pub fn as_shifted_power(&self) -> Option<ShiftedPower> {
        self.shifted_power(&[Some(ShiftedPower { offset: RBig::ZERO, power: RBig::ONE })])
    }

    fn shifted_power(&self, inputs: &[Option<ShiftedPower>]) -> Option<ShiftedPower> {
        let with_number = |a: &Expr, b: &Expr| a.shifted_power(inputs).zip(b.as_rational());
        let either_way =
            |a: &Expr, b: &Expr| if a.as_number().is_some() { with_number(b, a) } else { with_number(a, b) };
        match &*self.0 {
            Node::Input(place) => inputs.get(*place)?.clone(),
            Node::Call(body, arguments) => {
                body.shifted_power(&Vec::from_iter(arguments.iter().map(|it| it.shifted_power(inputs))))
            }
            Node::Sum(a, b) => {
                let (ShiftedPower { offset, power }, term) = either_way(a, b)?;
                power.is_one().then(|| ShiftedPower { offset: offset + term, power })
            }
            Node::Product(a, b) => either_way(a, b).filter(|(_, factor)| factor.is_one()).map(|(inner, _)| inner),
            // Two powers in a row have the domain of their product if the second is the reciprocal of a positive one.
            Node::Power(a, b) => {
                let (ShiftedPower { offset, power }, outer) = with_number(a, b)?;
                (power.is_one() || outer == RBig::NEG_ONE && power > RBig::ZERO)
                    .then(|| ShiftedPower { offset, power: power * outer })
            }
            _ => None,
        }
    }
}
