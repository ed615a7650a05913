//! Cuts the inputs into blocks, each with a polynomial, and bounds the error of them all against an enclosure tree.

use crate::methods::{
    approximation::{
        analysis::{
            enclosure::EnclosureTree,
            minimax::{CENTRED, STEP_BITS, Samples},
            node::{Block, Node},
            terms,
        },
        kernels::fit::{Fit, units},
    },
    prelude::*,
};
use rayon::prelude::*;

pub(crate) const MOST_SEGMENTS: usize = 4096;

#[derive(Clone)]
pub(crate) struct Segment {
    pub block: Block,
    /// From the constant up. A flat segment has only that.
    pub terms: Vec<i128>,
}

/// What segments are cut for.
#[derive(Clone, Copy)]
pub(crate) struct Aim {
    pub degree: usize,
    /// In the enclosure tree's units.
    pub error: i128,
    /// No segment but a flat one has more bits.
    pub longest: i32,
}

fn samples(node: &Node) -> Samples {
    node.samples(STEP_BITS).try_into().expect("a sample for each step")
}

/// Wild samples give terms that later steps have no room for.
fn is_tame(terms: &[i128]) -> bool {
    terms.iter().all(|term| term.unsigned_abs() >> 86 == 0)
}

impl EnclosureTree {
    fn fitted(&self, node: &Node, bits: i32, aim: Aim) -> Option<Vec<i128>> {
        let ([low, high], limits) = (node.range()?, self.function.limits());
        let [low, high] = [low, high].map(|end| end.clamp(limits[0], limits[1]));
        let meets = |terms: &Vec<i128>| is_tame(terms) && node.distance(terms, bits, limits) <= aim.error;
        let flat =
            Some(vec![(low + high) / 2]).filter(|terms| bits == 0 || high - low <= 3 * aim.error && meets(terms));
        flat.or_else(|| {
            require(aim.degree > 0 && bits <= aim.longest)?;
            let (terms, least) = CENTRED.remez(&samples(node), aim.degree)?;
            Some(terms).filter(|terms| least <= aim.error && meets(terms))
        })
    }

    /// The longest segments that meet the aim, in order. `Err` is where they become more than `most`.
    pub fn cut(&self, aim: Aim, most: usize) -> std::result::Result<Vec<Segment>, Block> {
        let (mut segments, mut open) = (Vec::new(), vec![(self.root.clone(), self.function.whole())]);
        while let Some((node, block)) = open.pop() {
            let must_split = matches!(&node, Node::Split { halves, is_seam, .. } if *is_seam || halves.iter().any(|half| half.range().is_none()));
            match (!must_split).then(|| self.fitted(&node, block.bits, aim)).flatten() {
                Some(_) if segments.len() == most => return Err(block),
                Some(terms) => segments.push(Segment { block, terms }),
                None if node.range().is_none() => {}
                None => open.extend(node.halves(block.bits).into_iter().zip(block.halves()).rev()),
            }
        }
        Ok(segments)
    }

    /// The node of each segment. `None` unless they are blocks of the tree, in order, and cover all its values.
    pub fn nodes(&self, segments: &[Segment]) -> Option<Vec<Node>> {
        let (mut nodes, mut open) = (Vec::new(), vec![(self.root.clone(), self.function.whole())]);
        while let Some((node, block)) = open.pop() {
            match segments.get(nodes.len()).map(|next| &next.block).filter(|next| next.start <= block.last()) {
                Some(next) if *next == block => nodes.push(node),
                Some(_) => open.extend(
                    require(block.bits > 0).map(|()| node.halves(block.bits))?.into_iter().zip(block.halves()).rev(),
                ),
                None => require(node.range().is_none())?,
            }
        }
        (nodes.len() == segments.len()).then_some(nodes)
    }

    /// The same segments, fitted again with the coefficient of z cut to `fraction` bits after the point.
    pub fn shortened(&self, segments: &[Segment], fraction: i32) -> Option<Vec<Segment>> {
        let refit = |(Segment { block, terms }, node): (&Segment, Node)| {
            let terms = match terms.len() {
                1 => terms.clone(),
                count => CENTRED.fit(&samples(&node), &units(self.function.scale(), count - 1, fraction), i128::MAX)?.0,
            };
            Some(Segment { block: block.clone(), terms })
        };
        segments.par_iter().zip(self.nodes(segments)?).with_min_len(16).map(refit).collect()
    }

    /// The polynomials with their bound, and the one that each segment takes. Segments that are alike share one.
    pub fn proved(&self, segments: &[Segment], degree: usize) -> Option<Proved> {
        require(segments.iter().all(|it| is_tame(&it.terms) && (1..=degree + 1).contains(&it.terms.len())))?;
        let (scale, limits) = (self.function.scale(), self.function.limits());
        let distance = |(segment, node): (&Segment, Node)| node.distance(&segment.terms, segment.block.bits, limits);
        let error = segments.par_iter().zip(self.nodes(segments)?).with_min_len(16).map(distance).max().unwrap_or(0);
        let (mut rows, mut places) = (Vec::new(), std::collections::BTreeMap::new());
        let mut place = |segment: &Segment| {
            let mut terms = segment.terms.clone();
            terms.resize(degree + 1, 0);
            *places.entry(terms.clone()).or_insert_with(|| (rows.len(), rows.push(terms)).0)
        };
        let row_of = segments.iter().map(&mut place).collect();
        rows.resize(rows.len().max(1), vec![0; degree + 1]);
        let ends: Vec<Real> =
            rows.iter().flat_map(|row| terms::extremes(row, i32::MAX, 6)).map(|end| Real::new(end, scale)).collect();
        Some(Proved {
            fit: Fit::of(rows, scale, Real::new(error, scale)).into(),
            row_of,
            range: Interval::around(&ends),
        })
    }
}

#[derive(Clone)]
pub(crate) struct Proved {
    pub fit: std::sync::Arc<Fit>,
    pub row_of: Vec<usize>,
    /// Of the polynomials, for any z.
    pub range: Interval,
}

/// In a manifest: the first code, the bits, and the terms.
impl From<&Segment> for String {
    fn from(Segment { block, terms }: &Segment) -> String {
        let terms: Vec<String> = terms.iter().map(i128::to_string).collect();
        format!("{} {} {}", block.start.code(0), block.bits, terms.join(" "))
    }
}

impl Segment {
    pub fn read(text: &str) -> Option<Segment> {
        let mut words = text.split(' ');
        let block =
            Block { start: Real::new(words.next()?.parse::<u128>().ok()?, 0), bits: words.next()?.parse().ok()? };
        Some(Segment { block, terms: words.map(|word| word.parse().ok()).collect::<Option<_>>()? })
    }
}
