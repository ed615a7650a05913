//! `sincos` in one loop with no shifter: a polynomial on each segment of a quadrant, whose products take a digit a cycle.
//!
//! The cosine is the sine of the mirrored angle, so both go through the same adders, one after the other.

use super::{
    horner::{Horner, MOST_DEGREE},
    horner_loop::{Lane, Limit},
    is_wanted,
};
use crate::{
    blocks::constants::sector_centre,
    methods::{
        circular::{
            rotation::rotator::{TurnsPlan, radius},
            sincos::curves::{PARTS, quadrant_flags},
        },
        prelude::*,
        reduction::phase::Phase,
    },
};
use std::sync::OnceLock;

/// A larger table costs more than another degree.
const MOST_SEGMENT_BITS: i32 = 6;

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct LoopedPolynomialPlan {
    segment_bits: i32,
    /// The radix-4 digits of each product, from the outermost in. There are as many products as the degree.
    digits: Vec<i32>,
    fraction: i32,
}

struct LoopedPolynomial {
    phase: Phase,
    segment_bits: i32,
    amplitude: Real,
    horner: Horner,
    /// For each power, the entry of each segment.
    tables: OnceLock<Vec<Vec<Real>>>,
    parts: Vec<&'static str>,
    output: Output,
    budget: Budget,
    limit: Limit,
}

/// Half a segment, in radians.
fn half_segment(segment_bits: i32, bits: i32) -> Real {
    AngleUnit::Radians.turn(bits) >> (segment_bits + 3)
}

/// h^k/k! for k up to `last`: what Taylor's terms of a sine are at most, at h from the centre.
fn taylor_sizes(h: &Real, last: usize, bits: i32) -> Vec<Real> {
    let mut sizes = vec![Real::ONE];
    for k in 1..=last {
        sizes.push((&sizes[k - 1] * h).divide(&Real::new(k, 0), bits));
    }
    sizes
}

/// The polynomial of lower degree that is nearest to z^n from -1 to 1. It is off by 2^(1-n) (Chebyshev).
fn economised(n: usize) -> Vec<Real> {
    let mut pair = [vec![Real::ONE], vec![Real::ZERO, Real::ONE]];
    for _ in 1..n {
        let [before, last] = pair;
        let term =
            |k: usize| k.checked_sub(1).map_or(Real::ZERO, |k| &last[k] << 1) - before.get(k).unwrap_or(&Real::ZERO);
        let next = (0..=last.len()).map(term).collect();
        pair = [last, next];
    }
    pair[1][..n].iter().map(|term| -term >> (n as i32 - 1)).collect()
}

/// Bounds on each coefficient of a unit sine's polynomial, and on its error.
fn bounds(segment_bits: i32, degree: usize) -> (Vec<Real>, Real) {
    let sizes = taylor_sizes(&half_segment(segment_bits, GUARD_BITS), degree + 2, GUARD_BITS);
    let coefficients =
        sizes.iter().zip(economised(degree + 1)).map(|(size, share)| size + share.abs() * &sizes[degree + 1]);
    (coefficients.map(|size| size.up()).collect(), (&sizes[degree + 1] >> degree as i32) + &sizes[degree + 2])
}

impl Plan for LoopedPolynomialPlan {
    const NAME: &str = "looped_polynomial";
    const OFFERS: &[Offer] =
        &[Offer::new(&[&SINCOS], &[Method::Polynomial], Formats::Fixed).with(&[FunctionOption::Amplitude])];

    fn spaces(request: &Request) -> Result<Vec<Space<Self>>> {
        // With hard multipliers, a digit a cycle is not what the user has asked for.
        if !is_wanted(request) || request.form.dsp {
            return Ok(Vec::new());
        }
        let (length, slack) = (radius(request), request.slack(request.outputs[0].format));
        let bits = request.precision_of_all(&length)?;
        let space = |segment_bits: i32| {
            let is_enough = |&degree: &usize| (bounds(segment_bits, degree).1 * &length) << 1 < slack;
            let sizes = bounds(segment_bits, (1..=MOST_DEGREE).find(is_enough)?).0;
            let (least, outer) = (bits - length.top(), ((bits + sizes[1].top()) / 2).max(2));
            let ranges = [least..=least + 10, outer - 1..=outer + 5, bits - 3..=bits + 9];
            let plan = move |[fraction, outer, inner_bits]: [i32; 3]| {
                let inner = sizes[2..].iter().map(|size| ((inner_bits + size.top()) / 2).clamp(1, outer));
                LoopedPolynomialPlan { segment_bits, digits: [outer].into_iter().chain(inner).collect(), fraction }
            };
            Some(Space::new(Method::Polynomial, ranges, plan).spending_cycles())
        };
        Ok((3..=MOST_SEGMENT_BITS).filter_map(space).collect())
    }

    fn build(&self, request: &Request) -> Option<Box<dyn Design>> {
        let (&LoopedPolynomialPlan { segment_bits, fraction, .. }, length) = (self, radius(request));
        let format = request.outputs[0].format.wires();
        require(request.outputs.iter().all(|port| port.format.wires() == format) && fraction > format.fraction)?;
        require((1..=MOST_SEGMENT_BITS).contains(&segment_bits))?;
        let horner = Horner::new(&self.digits, fraction)?;
        let read = 2 + segment_bits + horner.bits_read();
        let phase = TurnsPlan::default().phase(&request.inputs[0], read + 2, false)?;

        let (sizes, error) = bounds(segment_bits, self.digits.len());
        let sizes: Vec<Real> = sizes.iter().map(|size| size * &length).collect();
        let errors = horner
            .errors(&sizes, phase.fraction() < read)
            .with("polynomial", error * &length)
            .with("angle reduction", (phase.error() * AngleUnit::Radians.turn(64) + phase.raised_angle()) * &length);
        let output = Output::new(format, fraction, &horner.bias(), errors);
        let (limit, budget) = (Limit::new(request, format, &length), output.budget());
        // The result's register only has room for the error that the request allows.
        let may_wrap = budget.total_millionths() >= request.max_error();
        let budget = budget.with("overflow", if may_wrap { limit.span() << format.fraction } else { Real::ZERO });
        let parts = PARTS.into_iter().filter(|name| request.output(name).is_some()).collect();
        let (amplitude, tables) =
            (request.spec.amplitude((fraction + length.top()).max(0) + GUARD_BITS), OnceLock::new());
        Some(Box::new(LoopedPolynomial {
            phase,
            segment_bits,
            amplitude,
            horner,
            tables,
            parts,
            output,
            budget,
            limit,
        }))
    }
}

impl LoopedPolynomial {
    /// Taylor's polynomial of one degree more, with its last term economised.
    fn polynomial(&self, segment: usize) -> Vec<Real> {
        let (degree, fraction) = (self.horner.degree(), self.horner.fraction + self.amplitude.top());
        let bits = fraction.max(0) + GUARD_BITS;
        let [cos, sin] = sector_centre(segment, self.segment_bits + 2, fraction);
        let derivatives = [sin.clone(), cos.clone(), -sin, -cos];
        let sizes = taylor_sizes(&half_segment(self.segment_bits, bits), degree + 1, bits);
        let term = |k: usize| &sizes[k] * &derivatives[k % 4] * &self.amplitude;
        economised(degree + 1).iter().enumerate().map(|(k, share)| term(k) + share * term(degree + 1)).collect()
    }

    fn tables(&self) -> &[Vec<Real>] {
        self.tables.get_or_init(|| {
            let entries = |segment: usize| self.horner.entries(self.polynomial(segment), self.output.offset());
            let rows: Vec<Vec<Real>> = (0..1 << self.segment_bits).map(entries).collect();
            (0..=self.horner.degree()).map(|power| rows.iter().map(|row| row[power].clone()).collect()).collect()
        })
    }

    fn bits_read(&self) -> i32 {
        self.segment_bits + self.horner.bits_read()
    }
}

impl Design for LoopedPolynomial {
    fn summary(&self) -> String {
        format!(
            "all in one loop: over a quadrant, a polynomial of degree {} on each of {} segments, a radix-4 digit a cycle",
            self.horner.degree(),
            1 << self.segment_bits
        )
    }

    fn budgets(&self) -> Vec<Budget> {
        self.parts.iter().map(|_| self.budget.clone()).collect()
    }

    fn model(&self, inputs: &[Real]) -> Outcome<Real, bool> {
        let reduced = self.phase.model(&inputs[0]);
        let part = |name: &&str| {
            let phase = (&reduced.phase + Real::new(i32::from(*name == "cos"), 2)).modulo(0);
            let falls = !phase.modulo(-1).below(&Real::pow2(-2));
            let u = (&phase << 2).complement_if(falls, self.bits_read()).modulo(0) << self.segment_bits;
            let entries: Vec<Real> =
                self.tables().iter().map(|table| u.floor(0).look_up(|at| table[at].clone())).collect();
            let size = self.horner.model(&entries, &u.modulo(0)).floor(self.limit.format.fraction);
            self.limit.model(size.negated_if(!phase.below(&Real::pow2(-1))))
        };
        Outcome { outputs: self.parts.iter().map(part).collect(), invalid: reduced.invalid }
    }

    fn circuit(&self, inputs: &[Signal]) -> Outcome<Signal, Signal> {
        let reduced = self.phase.circuit("turns", &inputs[0]);
        let lane = |&name: &&'static str| {
            let (mirrored, negative) = quadrant_flags(&reduced.phase, name);
            Lane { name, mirrored, negative }
        };
        let lanes: Vec<Lane> = self.parts.iter().map(lane).collect();
        let segment = reduced.phase.field(-2 - self.segment_bits, self.segment_bits as usize);
        let place = reduced.phase.field(-2 - self.bits_read(), self.horner.bits_read() as usize);
        let outputs = self.horner.circuit(self.tables(), [&segment, &place], &lanes, &self.limit);
        Outcome { outputs, invalid: reduced.invalid }
    }
}
