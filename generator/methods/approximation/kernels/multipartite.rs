//! Symmetric multipartite tables (de Dinechin and Tisserand, 2005). A table gives the value in the middle of a segment.
//! The bits below are cut into fields, and each adds its distance from the middle times the slope of a wider segment.
//!
//! That distance is odd around the middle of the field, so half a table does. An entry is rounded down and stands for
//! half a bit more, which makes its complement its exact opposite.

use super::{
    approximation::{Approximation, MOST_ADDRESS_BITS, SampledFunction},
    problem::ApproximationProblem,
    split::{MOST_BITS_READ, Split},
    table,
};
use crate::methods::prelude::*;

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct MultipartitePlan {
    pub segment_bits: i32,
    /// For each field, its own bits and those that pick its slope.
    pub fields: Vec<[i32; 2]>,
    pub entry_fraction: i32,
}

struct Field {
    bits: i32,
    slope_bits: i32,
    /// Its last bit has the weight 2^-this.
    end: i32,
}

pub(crate) struct Multipartite {
    sampled: SampledFunction,
    bits: i32,
    fields: Vec<Field>,
    fraction: i32,
}

pub(crate) fn offers(problem: &ApproximationProblem) -> Vec<(f64, Space<MultipartitePlan>)> {
    let offer = |Split { bits, fields, cells }| {
        let plan = move |[entry_fraction]: [i32; 1]| MultipartitePlan {
            segment_bits: bits,
            fields: fields.clone(),
            entry_fraction,
        };
        (cells, Space::new(Method::Multipartite, [problem.fraction() - 1..=problem.fraction() + 10], plan))
    };
    let mut offers: Vec<_> = Split::best(problem).into_iter().map(offer).collect();
    // An input that is coarse for its curve leaves only a last bit for the offset.
    let bits = (*table::segment_bits(problem).end() - 1).max(0);
    let cells =
        problem.table_cells(problem.first().curve.segments(bits + 1), problem.bits_of(problem.derivative(0)) + 4.0);
    offers.push(offer(Split { bits, fields: vec![[1, bits]], cells }));
    offers
}

impl Multipartite {
    pub fn new(sampled: &SampledFunction, plan: &MultipartitePlan) -> Option<Multipartite> {
        let (bits, fraction, mut fields) = (plan.segment_bits, plan.entry_fraction, Vec::new());
        let mut end = plan.fields.first().map(|_| bits)?;
        for &[own, slope_bits] in &plan.fields {
            require(own >= 1 && (0..=bits).contains(&slope_bits))?;
            end += own;
            (end <= MOST_BITS_READ && sampled.curve.segments(slope_bits) << own <= 4 << MOST_ADDRESS_BITS)
                .then_some(())?;
            fields.push(Field { bits: own, slope_bits, end });
        }
        Some(Multipartite { sampled: sampled.clone(), bits, fields, fraction })
    }

    fn end(&self) -> i32 {
        self.fields[self.fields.len() - 1].end
    }

    /// A segment has only two points, and its own slope. The chord through them is then exact.
    fn is_paired(&self) -> bool {
        self.end() == self.bits + 1 && self.fields[0].slope_bits == self.bits
    }

    /// The values at the first and the last point of a segment.
    fn ends(&self, segment: usize) -> [Real; 2] {
        let (middle, reach) = (self.middle(self.bits), self.reach(self.bits));
        [&middle - &reach, middle + reach].map(|offset| self.sampled.curve.at(segment, self.bits, &offset))
    }

    /// How far the fields together reach from the middle of a segment with this many bits.
    fn reach(&self, bits: i32) -> Real {
        (Real::pow2(-bits) - Real::pow2(-self.end())) >> 1
    }

    fn middle(&self, bits: i32) -> Real {
        self.reach(bits) + (self.sampled.spread(self.end()) >> 1)
    }

    /// Half way between the middle and the chord, which halves the error of the curvature. It has the half bits of the fields.
    fn initial(&self, segment: usize) -> Real {
        let chord = self.ends(segment).into_iter().sum::<Real>() >> 1;
        let middle = self.sampled.curve.at(segment, self.bits, &self.middle(self.bits));
        let value = if self.is_paired() { chord } else { (chord + middle) >> 1 };
        (value + Real::new(self.fields.len(), self.fraction + 1)).round(self.fraction)
    }

    fn slope(&self, field: &Field, segment: usize) -> Real {
        if self.is_paired() {
            let [first, last] = self.ends(segment);
            return (last - first) << field.end;
        }
        self.sampled.curve.slope_at(segment, field.slope_bits, &self.middle(field.slope_bits))
    }

    /// What a field adds where its bits are `code`.
    fn offset(&self, field: &Field, slope: &Real, code: i32) -> Real {
        let distance = Real::new(2 * code + 1 - (1 << field.bits), field.end + 1);
        let size = (slope * distance.abs()).floor(self.fraction);
        if distance.is_negative() { -size - Real::pow2(-self.fraction) } else { size }
    }

    fn add_field(&self, sum: Sum, name: &str, field: &Field, u: &Signal) -> Sum {
        let (segments, half) = (self.sampled.curve.segments(field.slope_bits), 1 << (field.bits - 1));
        let entries = |codes: std::ops::Range<i32>| -> Vec<Real> {
            let slopes = (0..segments).map(|segment| self.slope(field, segment));
            slopes.flat_map(|slope| codes.clone().map(move |code| self.offset(field, &slope, code))).collect()
        };
        let (segment, code) = (self.sampled.segment(u, field.slope_bits), u.field(-field.end, field.bits as usize));
        // Up to two LUTs a bit, the whole table is no larger than half of it with its XORs.
        if segments << field.bits <= 32 {
            return sum.plus_lookup(&(segment << field.bits).join(&code), entries(0..2 * half));
        }
        let is_before = !code.bit(field.bits - 1);
        let mirrored =
            code.complement_if(&is_before, 0).field(0, field.bits as usize - 1).named(format!("{name}_distance"));
        let size = (segment << (field.bits - 1))
            .join(&mirrored)
            .lookup(&entries(half..2 * half))
            .named(format!("{name}_size"));
        sum.plus(&size.complement_if(&is_before, self.fraction).named(name))
    }
}

impl Approximation for Multipartite {
    fn summary(&self) -> String {
        let size = |field: &Field| (self.sampled.curve.segments(field.slope_bits) << (field.bits - 1)).to_string();
        let sizes: Vec<String> = self.fields.iter().map(size).collect();
        let count = self.sampled.curve.segments(self.bits);
        format!("a table of {count} values and symmetric ones of {} offsets", sizes.join(", "))
    }

    fn errors(&self) -> Budget {
        let (curve, reach) = (&self.sampled.curve, self.reach(self.bits));
        let shared = |field: &Field| {
            let slope_error = curve.derivative(2) * ((Real::pow2(-field.slope_bits) - Real::pow2(-self.bits)) >> 1);
            (slope_error + curve.slope_error()) * Real::new((1 << field.bits) - 1, field.end + 1)
        };
        let bend = if self.is_paired() { Real::ZERO } else { curve.derivative(2) + curve.derivative(3) * &reach };
        Budget::default()
            .with("shared slopes", self.fields.iter().map(shared).sum())
            .with("curvature", (reach.square() * bend) >> 2)
            .with("argument bits not read", (curve.derivative(1) * self.sampled.spread(self.end())) >> 1)
            .with("rounding of entries", Real::new(self.fields.len() + 1, self.fraction + 1) + curve.error())
    }

    fn fraction(&self) -> i32 {
        self.fraction
    }

    fn bits_read(&self) -> i32 {
        self.end()
    }

    fn model(&self, u: &Real) -> Real {
        let offset = |field: &Field| {
            let slope = self.slope(field, SampledFunction::segment_model(u, field.slope_bits));
            (u << field.end).modulo(field.bits).look_up(|at| self.offset(field, &slope, at as i32))
        };
        self.initial(SampledFunction::segment_model(u, self.bits)) + self.fields.iter().map(offset).sum::<Real>()
    }

    fn circuit(&self, name: &str, u: &Signal, offset: &Real) -> Sum {
        let values = (0..self.sampled.curve.segments(self.bits)).map(|segment| self.initial(segment)).collect();
        let sum = Sum::new(u.circuit()).plus_lookup(&self.sampled.segment(u, self.bits), values).plus_constant(offset);
        (1..)
            .zip(&self.fields)
            .fold(sum, |sum, (at, field)| self.add_field(sum, &format!("{name}_offset{at}"), field, u))
    }
}
