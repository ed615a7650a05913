//! Proves what a function is at every input code. A block of codes is halved until interval arithmetic shows that the
//! function is undefined on all of it, or flat, or beyond the output's range, or close to a Taylor model. So poles,
//! kinks and spikes are cornered, down to single codes if need be, and no value is taken on trust.

use super::{
    node::{Block, Node},
    taylor::{Expansion, Precision, TaylorModel},
};
use crate::{
    math::{Accuracy, Expr, Image},
    methods::prelude::*,
    request::undecided,
};
use rayon::prelude::*;
use std::sync::Arc;

/// The bits kept beyond those that are wanted.
pub(crate) const GUARD: i32 = 20;
/// A cell is off by at most 2 to this power units, which is a 64th of what is wanted.
pub(crate) const CELL_ERROR_BITS: i32 = GUARD - 7;
/// No term has more bits, which leaves room in an `i128` for fitting.
const WIDEST: i32 = 82;
/// The blocks that may be tried, times the expression's weight. It bounds the time without a clock.
const EFFORT: usize = 600_000;
const MOST_BLOCKS: usize = 16_000;

#[derive(Clone)]
pub(crate) struct FixedPointFunction {
    pub expr: Expr,
    pub input: Fixed,
    /// The inputs that are asked for.
    pub care: Interval,
    /// Values beyond these are all alike.
    pub limits: Interval,
    /// About the bits after the point that are wanted.
    pub fraction: i32,
}

pub(crate) struct EnclosureTree {
    pub function: FixedPointFunction,
    pub root: Node,
}

/// Why there is no enclosure tree.
#[derive(Clone)]
pub(crate) enum Obstacle {
    TooPrecise,
    Undecided(Real),
    /// Between these inputs.
    TooWild(Interval),
}

/// Halves blocks until `leaf` knows each, and joins what it says. It goes a level at a time, so that what is left when
/// the effort is spent is where the trouble lies; `stretch` gives the inputs from one block to another.
pub(crate) fn explore<T: Send>(
    top: Block,
    mut effort: usize,
    leaf: impl Fn(&Block) -> std::result::Result<Option<T>, Obstacle> + Sync,
    join: impl Fn([T; 2], &Block) -> T,
    stretch: impl Fn([&Block; 2]) -> Interval,
) -> std::result::Result<T, Obstacle> {
    let (mut levels, mut blocks) = (Vec::new(), vec![top]);
    let progress = crate::progress::bar(None, "proving blocks of inputs");
    while !blocks.is_empty() {
        let Some(left) = effort.checked_sub(blocks.len()) else {
            let runs = blocks.chunk_by(|a, b| &b.start - &a.start <= Real::pow2(a.bits + 3));
            let run = runs.max_by_key(|run| run.len()).expect("a block");
            return Err(Obstacle::TooWild(stretch([&run[0], &run[run.len() - 1]])));
        };
        // Threads stop at any obstacle, but the first must be named.
        let nodes: std::result::Result<Vec<_>, _> = blocks.par_iter().map(&leaf).collect();
        let nodes = nodes.or_else(|_| blocks.iter().map(&leaf).collect())?;
        let open = blocks.iter().zip(&nodes).filter(|(_, node)| node.is_none());
        let next = open.flat_map(|(block, _)| block.halves()).collect();
        progress.inc(blocks.len() as u64);
        levels.push((blocks, nodes));
        (blocks, effort) = (next, left);
    }
    let mut root = levels.into_iter().rev().fold(Vec::new(), |below: Vec<T>, (blocks, nodes)| {
        let mut below = below.into_iter();
        let mut split = |block| join([0, 1].map(|_| below.next().expect("a half")), block);
        nodes.into_iter().zip(&blocks).map(|(node, block)| node.unwrap_or_else(|| split(block))).collect()
    });
    Ok(root.remove(0))
}

pub(crate) type Key = (Expr, [[Real; 2]; 3], i32);

impl FixedPointFunction {
    pub fn key(&self) -> Key {
        (
            self.expr.clone(),
            [self.input.range(), self.care.clone(), self.limits.clone()].map(|it| [it.low, it.high]),
            self.fraction,
        )
    }

    /// Values count units of 2^-this.
    pub fn scale(&self) -> i32 {
        self.fraction + GUARD
    }

    pub fn whole(&self) -> Block {
        Block { start: Real::ZERO, bits: self.input.width as i32 }
    }

    pub fn x(&self, code: &Real) -> Real {
        self.input.range().low + (code >> self.input.fraction)
    }

    pub fn inputs(&self, block: &Block) -> Interval {
        Interval::new(self.x(&block.start), self.x(&block.last()))
    }

    pub fn units(&self, value: &Real) -> Option<i128> {
        (value.top() + self.scale() <= WIDEST)
            .then(|| i128::try_from(value.round(self.scale()).code(self.scale())).ok())?
    }

    pub fn limits(&self) -> [i128; 2] {
        [&self.limits.low, &self.limits.high].map(|limit| self.units(limit).expect("limits that were checked"))
    }

    /// The function is followed a little beyond the limits, so that crossing them is no kink.
    pub fn ceilings(&self) -> Interval {
        self.limits.widened(&(self.limits.magnitude() >> 1))
    }

    /// `None` if the block must be halved.
    pub fn node(&self, block: &Block) -> std::result::Result<Option<Node>, Obstacle> {
        let (x, ceilings, scale) = (self.inputs(block), self.ceilings(), self.scale());
        let (size, error) = (ceilings.magnitude().top() + scale, Real::new(1, scale - CELL_ERROR_BITS));
        let cell = |terms: &[Real], error: &Real| {
            let error = self.units(error)? + terms.len() as i128 + 1;
            Some(Node::cell(terms.iter().map(|term| self.units(term)).collect::<Option<_>>()?, error, block.bits))
        };
        if x.high < self.care.low || x.low > self.care.high {
            return Ok(Some(Node::Void));
        }
        if block.bits == 0 {
            let value = self.expr.at(std::slice::from_ref(&x.low), Accuracy { bits: size + 4, fraction: scale + 4 });
            let value = value.map_err(|_| Obstacle::Undecided(x.low))?;
            return Ok(value.map_or(Some(Node::Undefined), |value| cell(&[ceilings.clamp(&value)], &Real::ZERO)));
        }
        let bits = size + 2 * self.input.width as i32;
        let values = match self.expr.image(&x, bits) {
            Image::Nowhere => return Ok(Some(Node::Undefined)),
            Image::Partly => return Ok(None),
            Image::Everywhere(values) => values.map(|end| ceilings.clamp(end).round(scale + 2)),
        };
        let spread = (&values.high - &values.low) >> 1;
        if spread <= error {
            return Ok(cell(&[values.low + &spread], &spread));
        }
        let half = Real::pow2(block.bits - 1 - self.input.fraction);
        let most = ((size - CELL_ERROR_BITS) / 4 + 3).clamp(6, 16) as usize;
        let expansion = Expansion { expr: &self.expr, centre: &x.low + &half, radius: half, inputs: x };
        // The points of a table are rounded themselves, so a cell across many of them must be allowed more.
        let across =
            self.expr.parabola(&expansion.inputs, [&expansion.centre, &expansion.radius], (&error << 4).to_f64());
        if let Some((terms, distance)) =
            across.filter(|(terms, _)| terms.iter().all(|term| term.top() + scale <= size + 1))
        {
            return Ok(cell(&terms, &distance));
        }
        let precision = Precision { remainder_bits: bits, term_bits: bits, term_fraction: scale + 2 };
        let model = expansion.model(std::iter::once(1..=most), &error, precision);
        let is_tame = |model: &TaylorModel| model.terms.iter().all(|term| term.top() + scale <= size + 1);
        Ok(model.filter(is_tame).and_then(|model| cell(&model.terms, &model.remainder)))
    }

    fn explore(&self, top: Block, effort: usize) -> std::result::Result<Node, Obstacle> {
        let stretch = |run: [&Block; 2]| self.inputs(run[0]).hull(&self.inputs(run[1])).map(|end| self.care.clamp(end));
        explore(top, effort, |block| self.node(block), |halves, block| Node::split(halves, block.bits), stretch)
    }

    pub fn effort(&self) -> usize {
        (EFFORT / self.expr.weight()).clamp(4 * self.input.width, MOST_BLOCKS)
    }

    pub fn is_too_precise(&self) -> bool {
        self.ceilings().magnitude().top() + self.scale() >= WIDEST
    }

    /// With a `share`th of the effort.
    pub fn enclosed(self, share: usize) -> std::result::Result<Arc<EnclosureTree>, Obstacle> {
        static TREES: Memo<(Key, usize), std::result::Result<Arc<EnclosureTree>, Obstacle>> = Memo::new();
        if self.is_too_precise() {
            return Err(Obstacle::TooPrecise);
        }
        TREES.forget_beyond(32);
        TREES.get((self.key(), share), || {
            Ok(Arc::new(EnclosureTree { root: self.explore(self.whole(), self.effort() / share)?, function: self }))
        })
    }

    /// The longest block at either end of the inputs that is defined somewhere and takes little effort.
    fn easy_stretch(&self) -> Option<Interval> {
        let ends = [&self.care.high, &self.care.low].map(|end| (end - self.input.range().low) << self.input.fraction);
        let blocks = (1..self.input.width as i32)
            .rev()
            .flat_map(|bits| ends.clone().map(|end| Block { start: end.floor(-bits), bits }));
        let mut easy = blocks.filter(|block| self.explore(block.clone(), 64).is_ok_and(|node| node.range().is_some()));
        Some(self.inputs(&easy.next()?).map(|end| self.care.clamp(end)))
    }

    pub fn refusal(&self, obstacle: Obstacle) -> crate::Error {
        // Enough digits that the ends are exact.
        let digits = self.input.width + self.input.fraction.unsigned_abs() as usize;
        crate::Error::Request(match obstacle {
            Obstacle::Undecided(x) => return undecided(&x),
            Obstacle::TooPrecise => format!(
                "segments serve outputs of up to {} accurate bits; give the output fewer, or raise --max-error",
                WIDEST - GUARD - 4
            ),
            Obstacle::TooWild(Interval { low, high }) => {
                let met = self.easy_stretch().map(|it| {
                    format!("; --domain {}:{} would be met", it.low.decimal(digits), it.high.decimal(digits))
                });
                format!(
                    "for x from {} to {} the function changes too fast, or its terms cancel too much, to be followed within the limit of pieces; give the input or the output fewer bits, or leave that stretch out{}",
                    low.decimal(8),
                    high.decimal(8),
                    met.unwrap_or(" with --domain".to_owned())
                )
            }
        })
    }
}
