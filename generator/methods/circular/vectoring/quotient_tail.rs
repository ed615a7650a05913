//! The end of a vectoring in one product: the small angle that the steps leave is y/x, and a table gives 1/x.
//!
//! Late steps hardly change x, so the table reads it some steps early, and is ready when y is. It holds the factor to the
//! angle's unit as well. Each step that the product replaces would have held x and the earlier directions for a cycle.

use crate::methods::prelude::*;
use std::{collections::BTreeSet, ops::RangeInclusive, sync::OnceLock};

const MOST_INDEX_BITS: i32 = 7;
const MOST_BITS: i32 = 20;

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct QuotientTailPlan {
    index_bits: i32,
    /// Significant bits of the largest reciprocal as the product reads it, and as it is summed.
    bits: i32,
    sum_bits: i32,
    /// Those of the steepest slope on a segment. With none, the table is all.
    slope_bits: i32,
}

/// What the steps leave. The angle is `factor` · y/x radians.
pub(super) struct Leftover {
    /// The values of x where the bound is to hold, and its bits after the point. It stands for the middle of its last bit.
    pub divisor: Interval,
    pub divisor_fraction: i32,
    pub factor: Real,
    /// No y/x is larger. Where x is below its values, y is at most this times the least of them.
    pub quotient: Real,
    pub earlier: EarlierRounding,
}

/// How far the steps' rounding has turned the vector, in radians. That falls at least as 1/length, whereas the
/// reciprocal's rounding counts most for long vectors, so the two are bounded together.
pub(super) struct EarlierRounding {
    /// For the shortest vector, which exact steps make at most `at` long. x exceeds such a length by at most `excess`.
    pub most: Real,
    pub at: Real,
    pub excess: Real,
}

impl EarlierRounding {
    /// The largest divisor that the shortest vector may give.
    fn knee(&self) -> Real {
        &self.at + &self.excess
    }

    /// Where the divisor is `x` or more. Beyond the knee it is convex in x.
    fn from(&self, x: &Real) -> Real {
        if *x <= self.knee() { self.most.clone() } else { (&self.most * &self.at).div_ceil(&(x - &self.excess)) }
    }
}

/// `factor`/x, as a value and a slope on each segment.
#[derive(Debug)]
struct Reciprocal {
    factor: Real,
    /// A segment is 2^`width` long. The index counts them modulo its size, and so needs no subtraction.
    width: i32,
    segments: RangeInclusive<i32>,
    index_bits: i32,
    /// Bits after the point in the result, and in the sum that is cut to it.
    fraction: i32,
    sum_fraction: i32,
    slope: Option<(i32, Multiplier)>,
    entries: OnceLock<[Vec<Real>; 2]>,
}

#[derive(Debug)]
pub(super) struct QuotientTail {
    reciprocal: Reciprocal,
    multiplier: Multiplier,
    /// No exact product is larger, for a vector of any length.
    largest: Real,
    /// In the angle's unit, about the bias.
    errors: Budget,
}

impl QuotientTailPlan {
    /// `space`, with a table that is all there is to the reciprocal.
    pub fn plain<P: 'static>(space: Space<P>, plan: impl Fn(P, Self) -> P + Send + Sync + 'static) -> Space<P> {
        space.and([4..=MOST_INDEX_BITS, 4..=MOST_BITS], move |rest, [index_bits, bits]| {
            plan(rest, QuotientTailPlan { index_bits, bits, sum_bits: bits, slope_bits: 0 })
        })
    }

    /// `space`, with a table that has slopes, for a tail of so many bits. A longer table would only hide from the search
    /// how fine the slopes must be.
    pub fn sloped<P: 'static>(
        space: Space<P>,
        length: i32,
        plan: impl Fn(P, Self) -> P + Send + Sync + 'static,
    ) -> Space<P> {
        let most_index_bits = (length / 2 + 2).clamp(4, MOST_INDEX_BITS);
        let sizes = [3..=most_index_bits, 4..=MOST_BITS, 4..=MOST_BITS, 1..=MOST_BITS / 2];
        space.and(sizes, move |rest, [index_bits, bits, sum_bits, slope_bits]| {
            plan(rest, QuotientTailPlan { index_bits, bits, sum_bits, slope_bits })
        })
    }
}

impl Reciprocal {
    fn new(plan: QuotientTailPlan, divisor: &Interval, divisor_fraction: i32, factor: Real) -> Option<Reciprocal> {
        let QuotientTailPlan { index_bits, bits, sum_bits, slope_bits } = plan;
        let segments = |width: i32| (&divisor.low >> width).to_i32()..=(&divisor.high >> width).to_i32();
        let narrowest = (divisor.high.top() - 2 * MOST_INDEX_BITS).max(1 - divisor_fraction);
        let width = (narrowest..).find(|&width| segments(width).count() <= 1 << index_bits)?;
        let (segments, entries) = (Some(segments(width)).filter(|it| *it.start() > 0)?, OnceLock::new());
        let top = factor.div_ceil(&Real::new(*segments.start(), -width)).top();
        let fraction = bits.min(sum_bits) - top;
        let sum_fraction = if slope_bits > 0 { sum_bits - top } else { fraction };
        let mut reciprocal =
            Reciprocal { factor, width, segments, index_bits, fraction, sum_fraction, slope: None, entries };
        if slope_bits > 0 {
            let [_, steepest] = reciprocal.line(*reciprocal.segments.start(), true);
            let slope_fraction = slope_bits - steepest.abs().top();
            let slopes = Interval::new(steepest.floor(slope_fraction), 0);
            let multiplier = Multiplier::with_offset(&slopes, slope_fraction, sum_fraction, false);
            reciprocal.slope = Some((slope_fraction, multiplier));
        }
        Some(reciprocal)
    }

    /// The value in a segment's middle, and the rise from there to its end.
    ///
    /// The middle is n half segments from zero. At z half segments from it, the line is (n² - z²)/(n² - ½) times the
    /// reciprocal, and the value alone (n + z)/n times.
    fn line(&self, segment: i32, has_slope: bool) -> [Real; 2] {
        let (n, bits) = (Real::from(2 * segment + 1), MOST_BITS + GUARD_BITS);
        let factor = &self.factor >> (self.width - 1);
        if !has_slope {
            return [factor.divide(&n, bits), Real::ZERO];
        }
        let fall = factor.divide(&(n.square() - Real::pow2(-1)), bits);
        [&fall * n, -fall]
    }

    /// Half of what the slope's product and the last cut take away. The value's entry makes up for it.
    fn shortfall(&self) -> Real {
        let rows = self.slope.as_ref().map_or(Real::ZERO, |(_, multiplier)| multiplier.error());
        (rows + Real::pow2(-self.fraction) - Real::pow2(-self.sum_fraction)) >> 1
    }

    /// How far the result can be from the line.
    fn rounding(&self) -> Real {
        let slope = self.slope.as_ref().map_or(Real::ZERO, |(fraction, _)| Real::pow2(-fraction - 1));
        self.shortfall() + Real::pow2(-self.sum_fraction - 1) + slope
    }

    fn start_of(&self, segment: i32) -> Real {
        Real::new(segment, -self.width)
    }

    /// The error on a segment, as a share of the exact value. It is convex in the segment's number.
    fn share(&self, segment: i32) -> Real {
        let n = Real::from(2 * segment + 1);
        let curvature = Real::ONE.div_ceil(&if self.slope.is_some() { (n.square() << 1) - Real::ONE } else { n });
        curvature + (self.rounding() * self.start_of(segment + 1)).div_ceil(&self.factor)
    }

    /// The results for any x at all.
    fn range(&self) -> Interval {
        let [[high, rise], [low, fall]] =
            [self.segments.start(), self.segments.end()].map(|&segment| self.line(segment, self.slope.is_some()));
        let range = Interval::new(low + fall, high - rise).widened(&self.rounding());
        Interval::new(range.low.floor(self.fraction), range.high.ceil(self.fraction))
    }

    /// The tables of values plus `offset`, and of slopes. Spare entries serve a vector that is a little too short.
    fn entries(&self, offset: &Real) -> &[Vec<Real>; 2] {
        self.entries.get_or_init(|| {
            let (first, last, size) = (*self.segments.start(), *self.segments.end(), 1 << self.index_bits);
            let entry = |index: i32| {
                let segment = (last - (last - index).rem_euclid(size)).max(first);
                let [value, rise] = self.line(segment, self.slope.is_some());
                let slope = self.slope.as_ref().map(|(fraction, by)| rise.round(*fraction) + by.offset());
                ((value + self.shortfall()).round(self.sum_fraction) + offset, slope.unwrap_or_default())
            };
            <(Vec<Real>, Vec<Real>)>::into((0..size).map(entry).unzip())
        })
    }

    fn model(&self, x: &Real, offset: &Real) -> Real {
        let index = x.field(self.width, self.index_bits as usize);
        let [value, slope] = self.entries(offset).each_ref().map(|table| index.look_up(|at| table[at].clone()));
        let z = (x.modulo(self.width) >> (self.width - 1)) - Real::ONE;
        self.slope.iter().fold(value, |value, (_, by)| value + by.model(&z, &slope)).floor(self.fraction)
    }

    fn circuit(&self, x: &Signal, offset: &Real) -> Signal {
        let (index, [values, slopes]) = (x.field(self.width, self.index_bits as usize), self.entries(offset));
        let table = |values: &[Real]| index.lookup(values).named("reciprocal_table").noted("1/x, in the angle's unit");
        let Some((_, multiplier)) = &self.slope else { return table(values) };
        let (z, slope) = (x.place_in_segment(self.width), index.lookup(slopes).named("reciprocal_slope"));
        let (rise, excess) =
            multiplier.raised_circuit("reciprocal_rise", &z, &slope, &multiplier.exact_range(&z, &slope));
        let value = table(&values.iter().map(|value| value - &excess).collect::<Vec<_>>());
        (&value + rise)
            .in_stage_with(&[&value])
            .named("reciprocal")
            .floor(self.fraction)
            .within(&self.range().map(|end| end + offset))
    }
}

impl QuotientTail {
    /// The product has `fraction` bits after the point.
    pub fn new(plan: QuotientTailPlan, leftover: &Leftover, request: &Request, fraction: i32) -> Option<QuotientTail> {
        require((1..=MOST_INDEX_BITS).contains(&plan.index_bits))?;
        require([plan.bits, plan.sum_bits, plan.slope_bits].iter().all(|bits| (0..=MOST_BITS).contains(bits)))?;
        let factor = request.angle.of_radians(&leftover.factor, MOST_BITS + GUARD_BITS);
        let reciprocal = Reciprocal::new(plan, &leftover.divisor, leftover.divisor_fraction, factor.clone())?;
        let multiplier = Multiplier::with_offset(&reciprocal.range(), reciprocal.fraction, fraction, request.form.dsp);
        let (first, last) = (*reciprocal.segments.start(), *reciprocal.segments.end());
        let (radian, angle) = (request.angle.of_radians(&Real::ONE, GUARD_BITS), factor * &leftover.quotient);
        let on = |segment: i32| {
            Budget::default()
                .with("rounding in steps", leftover.earlier.from(&reciprocal.start_of(segment)) * &radian)
                .with("reciprocal of x", &angle * reciprocal.share(segment))
        };
        // On either side of the knee both terms are convex, so their sum is largest at an end.
        let knee = (leftover.earlier.knee() >> reciprocal.width).to_i32();
        let ends = BTreeSet::from([first, knee, knee + 1, last].map(|segment| segment.clamp(first, last)));
        let worst = ends.into_iter().map(on).reduce(Budget::or)?;
        let errors = worst.with("truncation in the tail", multiplier.error() >> 1);
        let of_long = &angle * (Real::ONE + reciprocal.share(first).max(reciprocal.share(last)));
        let of_short = &leftover.quotient * &leftover.divisor.low * reciprocal.range().high;
        Some(QuotientTail { reciprocal, multiplier, largest: of_long.max(of_short), errors })
    }

    pub fn errors(&self) -> &Budget {
        &self.errors
    }

    pub fn bias(&self) -> Real {
        -(self.multiplier.error() >> 1)
    }

    pub fn model(&self, y: &Real, x: &Real) -> Real {
        self.multiplier.model(y, &self.reciprocal.model(x, &self.multiplier.offset()))
    }

    /// The angle plus a constant, and that constant.
    pub fn circuit(&self, y: &Signal, x: &Signal) -> (Signal, Real) {
        let _part = y.part(Part::Tail);
        let reciprocal = self.reciprocal.circuit(x, &self.multiplier.offset());
        self.multiplier.raised_circuit("angle_tail", y, &reciprocal, &Interval::symmetric(self.largest.clone()))
    }
}
