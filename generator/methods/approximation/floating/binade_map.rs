//! All that is proved of one output: its pages, its tree of values, and its zones.

use super::{
    binade_encoding::BinadeEncoding,
    fold::Fold,
    tails::Tail,
    zones::{Reach, Scale, Side, Zoned, largest_value},
};
use crate::{
    catalogue::Parity,
    math::x,
    methods::{
        approximation::{
            analysis::{
                enclosure::{EnclosureTree, FixedPointFunction, Key, Obstacle, explore},
                node::{Block, Node},
                symmetry::Symmetry,
            },
            segments::plan::function,
        },
        prelude::*,
    },
};
use std::{ops::RangeInclusive, sync::Arc};

/// The binades that x and the result pass through outside the tails, times the accurate bits.
const MOST_BINADE_BITS: i32 = 32_768;
const WIDEST_INPUT: usize = 100;

pub(super) struct BinadeMap {
    pub encoding: BinadeEncoding,
    /// Its input is the code.
    pub tree: Arc<EnclosureTree>,
    /// The result takes the input's sign.
    pub symmetry: Option<Symmetry>,
    pub fold: Option<Fold>,
    zones: Vec<(Block, Scale)>,
}

/// The inputs of one sign.
struct Half {
    side: Side,
    exponents: RangeInclusive<i32>,
    tails: [Option<Tail>; 2],
}

impl Half {
    fn new(side: Side) -> Half {
        let exponents = side.function.care.low.top() - 1..=side.function.care.high.top() - 1;
        let low = side.tail(&Vec::from_iter(exponents.clone()));
        let rest = exponents.clone().rev().take_while(|it| low.as_ref().is_none_or(|low| it > low.exponents.end()));
        let high = side.tail(&Vec::from_iter(rest));
        Half { side, exponents, tails: [low, high] }
    }

    fn tail_at(&self, exponent: i32) -> Option<&Tail> {
        self.tails.iter().flatten().find(|tail| tail.exponents.contains(&exponent))
    }

    /// The highest exponent that is like all below it, and the lowest that is like all above.
    fn ends(&self) -> [i32; 2] {
        let (low, high) = (*self.exponents.start(), *self.exponents.end());
        [
            self.tail_at(low).map_or(low, |tail| *tail.exponents.end()),
            self.tail_at(high).map_or(high, |tail| *tail.exponents.start()),
        ]
    }

    fn body(&self) -> impl Iterator<Item = i32> {
        self.exponents.clone().filter(|&exponent| self.tail_at(exponent).is_none())
    }

    /// At least how many binades a floating result passes through outside the tails.
    fn swing(&self) -> i32 {
        let Some(Reach { floor, ceiling }) = self.side.reach else { return 0 };
        let ends = self.body().chain(self.body().last().map(|last| last + 1));
        let values =
            ends.filter_map(|exponent| self.side.at(&self.side.function.care.clamp(&Real::pow2(exponent)), 32).ok()?);
        // The inputs next to a zero, as that of acosh at 1, come nowhere near the least result.
        let tops: Vec<i32> =
            values.filter(|value| !value.is_zero()).map(|value| value.top().clamp(floor, ceiling)).collect();
        tops.windows(2).map(|pair| (pair[1] - pair[0]).abs()).sum()
    }

    fn leaf(&self, encoding: BinadeEncoding, block: &Block) -> std::result::Result<Option<(Node, Scale)>, Obstacle> {
        let [(first, significand), (last, _)] =
            [&block.start, &block.last()].map(|code| encoding.read(code).1.expect("not zero"));
        if last < *self.exponents.start() || first > *self.exponents.end() {
            return Ok(Some((Node::Void, Scale::default())));
        }
        match self.tail_at(first) {
            _ if first < last => Ok(None),
            Some(tail) => Ok(Some(tail.page.clone())),
            None => self.side.cell(first, &Block { start: significand << encoding.fraction_bits, bits: block.bits }),
        }
    }
}

/// The error that a zone's value may have.
pub(super) fn allowance(request: &Request) -> Real {
    let format = request.outputs[0].format;
    let Some(ieee) = format.ieee() else { return request.slack(format) };
    let is_relative = request.tolerance.share().is_some();
    let slack = if is_relative { request.relative_slack(&Real::ONE, format) } else { request.slack(format) };
    // Next to flushed results an error of over half an ulp counts twice.
    let usable = if ieee.flushes() { (&slack >> 1).max(format.ulp() >> 1).min(slack) } else { slack };
    usable.min(Real::pow2(-3))
}

pub(super) fn too_wild(stretch: Option<Interval>) -> crate::Error {
    let place = stretch.map(|x| format!("for x from {} to {} ", x.low.decimal(8), x.high.decimal(8)));
    crate::Error::Request(format!(
        "{}the function changes too fast, or its terms cancel too much, to be followed within the limit of pieces; give the ports fewer bits, or narrow the inputs with --domain",
        place.unwrap_or_default()
    ))
}

impl BinadeMap {
    /// For a request with one output. With `may_fold`, the far inputs are folded if that pays.
    pub fn of(request: &Request, may_fold: bool) -> Result<Arc<BinadeMap>> {
        type Mapped = std::result::Result<Arc<BinadeMap>, String>;
        type Asked = (Key, [String; 2], Option<Symmetry>, Option<bool>);
        static MAPS: Memo<Asked, Mapped> = Memo::new();
        let (input, port) = (request.inputs[0].format, &request.outputs[0]);
        // A sign can be put on a floating result, but no constant can be added to it.
        let symmetry = Symmetry::of(port).filter(|_| port.rule.parity(0) != Parity::OddAroundMiddle);
        let FixedPointFunction { expr, limits, .. } = function(request);
        let limits = match port.format.ieee() {
            Some(_) => Interval::symmetric(largest_value() + Real::from(2)),
            None if symmetry == Some(Symmetry::Odd) => limits.hull(&limits.negated()),
            None => limits,
        };
        let care = request.care.clone().unwrap_or(input.range());
        let fraction_bits = Unpack::new(input, true).fraction();
        let whole = FixedPointFunction {
            expr,
            input: Fixed::unsigned(fraction_bits as usize + 1, fraction_bits),
            care: if symmetry.is_some() { care.abs() } else { care },
            limits,
            fraction: -allowance(request).top(),
        };
        MAPS.forget_beyond(16);
        let (asymptote, hard) = (request.function.asymptote.filter(|_| may_fold), request.form.dsp);
        let tree = || {
            let fold = asymptote.and_then(|it| Fold::new(it, &whole, symmetry.is_some(), Reach::of(port.format), hard));
            BinadeMap::new(&whole, fold, [input, port.format], symmetry)
        };
        MAPS.get(
            (whole.key(), [input, port.format].map(|it| format!("{it:?}")), symmetry, asymptote.map(|_| hard)),
            || tree().map(Arc::new).map_err(|it| it.to_string()),
        )
        .map_err(crate::Error::Request)
    }

    fn new(
        whole: &FixedPointFunction,
        fold: Option<Fold>,
        [input, output]: [Format; 2],
        symmetry: Option<Symmetry>,
    ) -> Result<BinadeMap> {
        let whole = fold.as_ref().map_or(whole, |fold| &fold.function);
        if whole.is_too_precise() {
            return Err(whole.refusal(Obstacle::TooPrecise));
        }
        if input.width() > WIDEST_INPUT {
            refuse!(
                "beside a floating port, the limit for this function's input is {WIDEST_INPUT} bits; give it fewer"
            );
        }
        let (least, reach) = (input.least_positive(), Reach::of(output));
        let least = fold.as_ref().map_or(least.clone(), |fold| least.min(Real::pow2(fold.page)));
        let margin = fold.as_ref().map_or(Real::ZERO, |fold| fold.errors.total());
        let side = |function| Side { function, reach, margin: margin.clone() };
        let half = |expr, care: Interval| {
            let care = (care.high >= least).then(|| Interval::new(care.low.max(least.clone()), care.high))?;
            Some(Half::new(side(FixedPointFunction { expr, care, ..whole.clone() })))
        };
        let halves = [half(whole.expr.clone(), whole.care.clone()), half(whole.expr.of([-x()]), whole.care.negated())];
        let both = || halves.iter().flatten();

        let most = MOST_BINADE_BITS / (whole.fraction + reach.map_or(whole.limits.magnitude().top(), |_| 0)).max(8);
        let count = both().map(|half| half.body().count() as i32).sum::<i32>();
        let count = if count > most { count } else { count + both().map(Half::swing).sum::<i32>() };
        if count > most {
            refuse!(
                "where the function is neither flat nor proportional to x, its input and result pass through at least {count} powers of two, and at this precision the limit is {most}; narrow the inputs with --domain, or use smaller formats"
            );
        }

        let first = both().map(|half| half.ends()[0]).min().unwrap_or(0);
        let last = both().map(|half| half.ends()[1]).fold(first + 1, i32::max);
        let (page_bits, fraction_bits) = (Real::from(last - first).top(), whole.input.fraction);
        let encoding = BinadeEncoding { first, page_bits, fraction_bits, is_signed: halves[1].is_some() };
        let leaf = |block: &Block| {
            let (negative, size) = encoding.read(&block.start);
            let found = match (size, &halves[usize::from(negative)]) {
                _ if block.bits > encoding.side_bits() => None,
                (Some(_), Some(half)) => half.leaf(encoding, block).map_err(|obstacle| match obstacle {
                    Obstacle::Undecided(size) => Obstacle::Undecided(size.negated_if(negative)),
                    other => other,
                })?,
                (None, _) if !negative && whole.care.holds_zero() => {
                    Some(side(whole.clone()).point(&Real::ZERO, block.bits)?)
                }
                _ => Some((Node::Void, Scale::default())),
            };
            Ok(found.map(|found| Zoned::new(found, block)))
        };
        let codes = FixedPointFunction { input: encoding.format(), care: encoding.format().range(), ..whole.clone() };
        let stretch =
            |[low, high]: [&Block; 2]| Interval::around(&[encoding.input(&low.start), encoding.input(&high.last())]);
        let Zoned { node: root, zones } =
            explore(codes.whole(), codes.effort() + 4 * count as usize, leaf, Zoned::joined, stretch).map_err(
                |obstacle| match obstacle {
                    Obstacle::TooWild(stretch) => too_wild(Some(stretch)),
                    other => whole.refusal(other),
                },
            )?;
        Ok(BinadeMap { encoding, tree: Arc::new(EnclosureTree { function: codes, root }), symmetry, fold, zones })
    }

    /// Whether the values on a page above zero are the function's own, so that something can be added to them.
    pub fn is_unscaled_on(&self, page: i32) -> bool {
        let first = self.encoding.model(&Real::ONE, page);
        let end = &first + Real::pow2(self.encoding.fraction_bits);
        self.zones.iter().all(|(zone, scale)| zone.last() < first || zone.start >= end || *scale == Scale::default())
    }

    /// `None` unless the block lies in one zone.
    pub fn scale_of(&self, block: &Block) -> Option<Scale> {
        let (zone, scale) = self.zones.get(self.zones.partition_point(|(zone, _)| zone.last() < block.start))?;
        (zone.start <= block.start && block.last() <= zone.last()).then_some(*scale)
    }
}
