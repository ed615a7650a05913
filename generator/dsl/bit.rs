//! Single bits: constants, or wires from the nodes of a graph.

use crate::number::UBig;

pub(crate) type NodeId = usize;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum Bit {
    Const(bool),
    Wire { node: u32, index: u32, inverted: bool },
}

/// Least significant first.
pub(crate) type Bits = Vec<Bit>;

impl Bit {
    pub const ZERO: Bit = Bit::Const(false);
    pub const ONE: Bit = Bit::Const(true);

    /// The node and the bit of it that drive this one.
    pub fn source(self) -> Option<(NodeId, usize)> {
        match self {
            Bit::Const(_) => None,
            Bit::Wire { node, index, .. } => Some((node as usize, index as usize)),
        }
    }

    pub fn is_inverted(self) -> bool {
        matches!(self, Bit::Wire { inverted: true, .. })
    }

    pub fn inverted_if(self, invert: bool) -> Bit {
        match self {
            Bit::Const(value) => Bit::Const(value ^ invert),
            Bit::Wire { node, index, inverted } => Bit::Wire { node, index, inverted: inverted ^ invert },
        }
    }
}

impl std::ops::Not for Bit {
    type Output = Bit;
    fn not(self) -> Bit {
        self.inverted_if(true)
    }
}

/// Neighbouring bits that can be read at once.
pub(crate) enum Run {
    Constant(UBig),
    /// `count` bits of a node from `low` up. A single one may fill a longer run.
    Wires {
        node: NodeId,
        low: usize,
        count: usize,
        inverted: bool,
    },
}

/// The runs of some bits from the lowest up, each with its position and length.
pub(crate) fn runs(bits: &[Bit]) -> Vec<(usize, usize, Run)> {
    let (mut runs, mut at) = (Vec::new(), 0);
    while let rest @ &[first, ..] = &bits[at..] {
        let (length, run) = match first.source() {
            None => {
                let length = rest.iter().take_while(|bit| bit.source().is_none()).count();
                let append = |value: UBig, &bit: &Bit| (value << 1) + u8::from(bit == Bit::ONE);
                (length, Run::Constant(rest[..length].iter().rev().fold(UBig::ZERO, append)))
            }
            Some((node, low)) => {
                let inverted = first.is_inverted();
                let follows =
                    |at: &usize| rest[*at] == Bit::Wire { node: node as u32, index: (low + at) as u32, inverted };
                let count = (0..rest.len()).take_while(follows).count();
                let repeats = rest.iter().take_while(|&&bit| bit == first).count();
                (count.max(repeats), Run::Wires { node, low, count, inverted })
            }
        };
        runs.push((at, length, run));
        at += length;
    }
    runs
}

pub(crate) fn inverted(bits: &[Bit]) -> Bits {
    bits.iter().map(|&bit| !bit).collect()
}

/// The node and the bit of it behind each wire.
pub(crate) fn sources<'a>(bits: impl IntoIterator<Item = &'a Bit>) -> impl Iterator<Item = (NodeId, usize)> {
    bits.into_iter().filter_map(|bit| bit.source())
}

pub(crate) fn sign_extended(bits: &[Bit], width: usize) -> Bits {
    (0..width).map(|at| bits[at.min(bits.len() - 1)]).collect()
}
