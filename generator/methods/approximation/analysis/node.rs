//! What is known of a function, as a binary tree over the input codes. Values are whole numbers of a small unit.

use super::terms::{self, in_room};
use crate::number::{Real, checked};
use std::sync::Arc;

/// 2^`bits` codes from `start`, which is a multiple of that.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Block {
    pub start: Real,
    pub bits: i32,
}

impl Block {
    pub fn last(&self) -> Real {
        &self.start + Real::pow2(self.bits) - Real::ONE
    }

    pub fn halves(&self) -> [Block; 2] {
        [0, 1].map(|upper| Block { start: &self.start + Real::new(upper, 1 - self.bits), bits: self.bits - 1 })
    }
}

#[derive(Clone)]
pub(crate) enum Node {
    /// Nobody asks for these inputs.
    Void,
    Undefined,
    /// At each code the function is within `error` of the polynomial, or both are beyond the output's range.
    Cell {
        terms: Vec<i128>,
        error: i128,
        range: [i128; 2],
    },
    Split {
        halves: Arc<[Node; 2]>,
        range: Option<[i128; 2]>,
        /// The halves count different units, so no segment may hold both.
        is_seam: bool,
    },
}

impl Node {
    pub fn cell(terms: Vec<i128>, error: i128, bits: i32) -> Node {
        let terms = if bits == 0 { vec![terms::at(&terms, 0, 0)] } else { terms };
        let [low, high] = terms::extremes(&terms, bits, 3);
        Node::Cell { terms, error, range: [checked(low) - error, checked(high) + error].map(in_room) }
    }

    /// Of a block with `bits` bits. A line goes through any two codes.
    pub fn split(halves: [Node; 2], bits: i32) -> Node {
        if let (1, [Node::Cell { terms: first, error, .. }, Node::Cell { terms: second, error: other, .. }]) =
            (bits, &halves)
        {
            return Node::cell(vec![second[0], second[0] - first[0]], *error.max(other), 1);
        }
        Node::apart(halves, false)
    }

    pub fn apart(halves: [Node; 2], is_seam: bool) -> Node {
        let range = halves.iter().filter_map(Node::range).reduce(|a, b| [a[0].min(b[0]), a[1].max(b[1])]);
        Node::Split { halves: Arc::new(halves), range, is_seam }
    }

    /// Encloses the values; `None` if there are none.
    pub fn range(&self) -> Option<[i128; 2]> {
        match self {
            Node::Cell { range, .. } => Some(*range),
            Node::Split { range, .. } => *range,
            Node::Void | Node::Undefined => None,
        }
    }

    pub fn halves(&self, bits: i32) -> [Node; 2] {
        match self {
            Node::Split { halves, .. } => (**halves).clone(),
            Node::Cell { terms, error, .. } => [false, true].map(|is_upper| {
                Node::cell(terms::half(terms, is_upper), error + terms::halving_error(terms), bits - 1)
            }),
            other => [other.clone(), other.clone()],
        }
    }

    /// The value nearest to one end.
    fn end(&self, is_upper: bool) -> Option<i128> {
        match self {
            Node::Cell { terms, .. } => Some(terms::at(terms, usize::from(is_upper), 0)),
            Node::Split { halves, .. } => {
                halves[usize::from(is_upper)].end(is_upper).or_else(|| halves[usize::from(!is_upper)].end(is_upper))
            }
            Node::Void | Node::Undefined => None,
        }
    }

    /// Values at 2^`steps` + 1 even points, to fit a polynomial to. A hole takes the value before it.
    pub fn samples(&self, steps: i32) -> Vec<i128> {
        fn gather(node: &Node, steps: i32, samples: &mut Vec<i128>) {
            match node {
                Node::Cell { terms, .. } => samples.extend((0..1 << steps).map(|point| terms::at(terms, point, steps))),
                Node::Split { halves, .. } if steps > 0 => {
                    halves.iter().for_each(|half| gather(half, steps - 1, samples))
                }
                _ => samples.extend(vec![node.end(false).unwrap_or(samples[samples.len() - 1]); 1 << steps]),
            }
        }
        let mut samples = vec![self.end(false).unwrap_or(0)];
        gather(self, steps, &mut samples);
        samples.into_iter().skip(1).chain([self.end(true).unwrap_or(0)]).collect()
    }

    /// Bounds the distance from a polynomial at every code, once both are held inside `limits`.
    pub fn distance(&self, polynomial: &[i128], bits: i32, limits: [i128; 2]) -> i128 {
        let Some([low, high]) = self.range() else { return 0 };
        let distance = match self {
            _ if low >= limits[1] => checked(limits[1]) - terms::extremes(polynomial, bits, 5)[0],
            _ if high <= limits[0] => checked(terms::extremes(polynomial, bits, 5)[1]) - limits[0],
            Node::Cell { terms, error, .. } => {
                let steps = if polynomial.len() <= 3 { 5 } else { 7 };
                let [low, high] = terms::extremes(&terms::difference(terms, polynomial), bits, steps).map(checked);
                high.max(-low) + *error
            }
            _ => {
                let of = |(is_upper, half): (bool, Node)| {
                    half.distance(&terms::half(polynomial, is_upper), bits - 1, limits)
                };
                checked([false, true].into_iter().zip(self.halves(bits)).map(of).fold(0, i128::max))
                    + terms::halving_error(polynomial)
            }
        };
        in_room(distance).max(0)
    }

    /// The stretches of codes where the function is undefined, each by its first code and the one after its last.
    /// A stretch runs on over codes that nobody asks for.
    pub fn undefined(&self, block: &Block) -> Vec<[Real; 2]> {
        fn gather(node: &Node, block: &Block, stretches: &mut Vec<([Real; 2], bool)>) {
            let (end, is_undefined) = (block.last() + Real::ONE, matches!(node, Node::Undefined));
            match (node, stretches.last_mut()) {
                (Node::Cell { .. }, _) => {}
                (Node::Split { halves, .. }, _) => {
                    halves.iter().zip(block.halves()).for_each(|(half, block)| gather(half, &block, stretches))
                }
                (_, Some(([_, last], any))) if *last == block.start => (*last, *any) = (end, *any || is_undefined),
                _ => stretches.push(([block.start.clone(), end], is_undefined)),
            }
        }
        let mut stretches = Vec::new();
        gather(self, block, &mut stretches);
        stretches.into_iter().filter_map(|(stretch, is_undefined)| is_undefined.then_some(stretch)).collect()
    }
}
