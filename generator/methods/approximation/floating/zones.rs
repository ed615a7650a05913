//! The enclosure of a function on the positive numbers, in zones that each have one sign and exponent for the result.

use crate::{
    math::{Accuracy, Image},
    methods::{
        approximation::analysis::{
            enclosure::{FixedPointFunction, Obstacle},
            node::{Block, Node},
        },
        prelude::*,
    },
};

/// The result is ± a zone's value times 2^`exponent`. A fixed-point result is the value itself.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) struct Scale {
    pub negative: bool,
    pub exponent: i32,
    /// The input's exponent is added.
    pub follows: bool,
}

/// For a floating result, a zone's values lie from 1 to this. So an error counts in ulps of 1 at most.
pub(super) fn largest_value() -> Real {
    Real::new(17, 2)
}

/// A part of the tree, with its zones in order. One without values has none.
#[derive(Clone)]
pub(super) struct Zoned {
    pub node: Node,
    pub zones: Vec<(Block, Scale)>,
}

impl Zoned {
    pub fn new((node, scale): (Node, Scale), block: &Block) -> Zoned {
        Zoned { zones: Vec::from_iter(node.range().map(|_| (block.clone(), scale))), node }
    }

    pub fn joined([low, high]: [Zoned; 2], block: &Block) -> Zoned {
        let (halves, zones) = ([low.node, high.node], [low.zones, high.zones].concat());
        match zones.iter().all(|(_, scale)| *scale == zones[0].1) {
            true => Zoned::new(
                (Node::split(halves, block.bits), zones.first().map_or_else(Scale::default, |it| it.1)),
                block,
            ),
            false => Zoned { node: Node::apart(halves, true), zones },
        }
    }
}

/// The exponents beyond which a floating format tells no sizes apart.
#[derive(Clone, Copy)]
pub(super) struct Reach {
    /// Up to 2 to this power, zero is a nearest number.
    pub floor: i32,
    /// From 2 to this power on, a result overflows.
    pub ceiling: i32,
}

impl Reach {
    pub fn of(format: Format) -> Option<Reach> {
        format.ieee().map(|_| Reach { floor: format.least_positive().top() - 2, ceiling: format.range().high.top() })
    }

    /// If all of some values round to zero, or all overflow: one that still does so after any error.
    pub fn stand_in(self, values: &Interval) -> Option<Real> {
        let size = match () {
            () if values.magnitude() <= Real::pow2(self.floor) => Real::pow2(self.floor - 2),
            () if values.abs().low >= Real::pow2(self.ceiling) => Real::pow2(self.ceiling + 1),
            () => return None,
        };
        Some(size.negated_if((&values.low + &values.high).is_negative()))
    }
}

/// A function on one side of zero, as one of |x|.
pub(super) struct Side {
    /// Its input has a significand's bits.
    pub function: FixedPointFunction,
    /// `None` for a fixed-point result.
    pub reach: Option<Reach>,
    /// How far above 1 a zone's values stay, so that the exact result is at least 1 even where a fold has moved it.
    pub margin: Real,
}

impl Side {
    /// The function at a point, to so many bits unless it is far too small to matter.
    pub fn at(&self, x: &Real, bits: i32) -> std::result::Result<Option<Real>, Obstacle> {
        let fraction = bits + self.reach.map_or(self.function.fraction, |reach| 8 - reach.floor);
        let value = self.function.expr.at(std::slice::from_ref(x), Accuracy { bits, fraction });
        value.map_err(|_| Obstacle::Undecided(x.clone()))
    }

    /// What stands for a value: in a fixed-point result it is held near the limits.
    pub fn held(&self, value: &Real) -> Real {
        match self.reach {
            Some(reach) => reach.stand_in(&Interval::point(value.clone())).unwrap_or(value.clone()),
            None => self.function.ceilings().clamp(value),
        }
    }

    /// The cell of a constant, or of `factor` times x on a whole binade. `error` is in the enclosure tree's units, and bounds
    /// both the distance from the function and, in a floating result, four times the relative one.
    pub fn line(&self, factor: &Real, follows: bool, error: i128, bits: i32) -> (Node, Scale) {
        let (value, scale) = match self.reach {
            None => (factor.clone(), Scale::default()),
            Some(_) => {
                let least = factor.abs() * (Real::ONE - Real::new(error, self.function.scale()) - &self.margin);
                let exponent = least.top() - 1;
                (factor.abs() >> exponent, Scale { negative: factor.is_negative(), exponent, follows })
            }
        };
        let terms = if follows { vec![&value * Real::new(3, 1), value >> 1] } else { vec![value] };
        let terms = terms.iter().map(|term| self.function.units(term).expect("a value inside the limits")).collect();
        (Node::cell(terms, error + (error >> 2) + 2, bits), scale)
    }

    /// A whole block that has the value at one point.
    pub fn point(&self, x: &Real, bits: i32) -> std::result::Result<(Node, Scale), Obstacle> {
        let value = self.at(x, self.function.scale() + self.function.ceilings().magnitude().top().max(0) + 4)?;
        Ok(value.map_or((Node::Undefined, Scale::default()), |value| self.line(&self.held(&value), false, 1, bits)))
    }

    /// `block` counts significands, and is `None` if it must be halved.
    pub fn cell(&self, exponent: i32, block: &Block) -> std::result::Result<Option<(Node, Scale)>, Obstacle> {
        let input = Fixed { fraction: self.function.input.fraction - exponent, ..self.function.input };
        let binade = FixedPointFunction { input, ..self.function.clone() };
        let x = binade.inputs(block);
        let (Some(reach), true) = (self.reach, x.low <= binade.care.high && x.high >= binade.care.low) else {
            return Ok(binade.node(block)?.map(|node| (node, Scale::default())));
        };
        if block.bits == 0 {
            return self.point(&x.low, 0).map(Some);
        }
        let flat = |values: Interval| reach.stand_in(&values).map(|value| self.line(&value, false, 0, block.bits));
        match binade.expr.image(&x, binade.scale() + 2 * input.width as i32) {
            Image::Nowhere => return Ok(Some((Node::Undefined, Scale::default()))),
            Image::Partly => return Ok(None),
            Image::Everywhere(values) if reach.stand_in(&values).is_some() => return Ok(flat(values)),
            Image::Everywhere(_) => {}
        }
        // The middle suggests a scale, at which it lies from 2 to 4.
        let Ok(Some(middle)) = self.at(&(&x.low + Real::pow2(block.bits - 1 - input.fraction)), 32) else {
            return Ok(None);
        };
        if middle.top() > reach.ceiling + 4 {
            return Ok(None);
        }
        let (negative, exponent) = (middle.is_negative(), middle.top().max(reach.floor) - 2);
        let unit = Real::pow2(exponent).negated_if(negative);
        let scaled = FixedPointFunction { expr: &binade.expr / crate::math::Expr::from(&unit), ..binade };
        let Some(Node::Cell { terms, error, range }) = scaled.node(block)? else { return Ok(None) };
        let [low, high] = range.map(|end| Real::new(end, scaled.scale()));
        if high > largest_value() << 1 {
            return Ok(None);
        }
        let least = Real::ONE + &self.margin;
        let halvings = i32::from(low >= &least << 1);
        let cell = (low >= least && &high >> halvings <= largest_value()).then(|| {
            let error = (error >> halvings) + terms.len() as i128 + 1;
            let node = Node::cell(terms.iter().map(|term| term >> halvings).collect(), error, block.bits);
            (node, Scale { negative, exponent: exponent + halvings, follows: false })
        });
        Ok(flat(Interval::around(&[low * &unit, high * unit])).or(cell))
    }
}
