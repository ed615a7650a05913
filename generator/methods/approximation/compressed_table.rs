//! A table of every result, compressed without loss: a line, plus a table with an entry for each block of neighbouring
//! inputs, plus a narrow table of what each result has above those two. It follows the differential compression of Hsiao
//! and others, and suits measured data, which are smooth but for some noise.

use super::kernels::approximation::MOST_ADDRESS_BITS;
use crate::{
    math::{Expr, Singular},
    memo::Memo,
    methods::prelude::*,
    number::Round,
};
use rayon::prelude::*;
use std::sync::Arc;

/// With more input bits than this, only a curve with many points gets such a table, and only one is tried.
const MOST_TRIED_BITS: usize = 12;
const PAGE_BITS: usize = 7;

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct CompressedPlan {
    /// A block has 2 to this many inputs.
    block_bits: i32,
    /// The line's slope is 2 to this power, in last bits of the output for each of the input.
    slope_power: i32,
    /// -1, 0 or 1: the sign of that slope.
    slope_sign: i32,
}

/// The rounded results in the order of the input's patterns; `None` if one is undefined.
fn results(request: &Request) -> Option<Arc<Vec<Real>>> {
    type Asked = (Expr, [String; 2]);
    static RESULTS: Memo<Asked, Option<Arc<Vec<Real>>>> = Memo::new();
    let (input, output) = (request.inputs[0].format.wires(), request.outputs[0].format.wires());
    require(request.outputs.len() == 1 && input.width as i32 <= MOST_ADDRESS_BITS)?;
    // A result beyond the port is left just outside it, for the flag.
    let held = output.range().widened(&output.ulp());
    RESULTS.forget_beyond(4);
    RESULTS.get((request.math[0].clone(), [input, output].map(|format| format.to_string())), || {
        let mut rounding = request.clone();
        rounding.spec.round = Some(Round::Nearest);
        let roundable = rounding.roundable(Round::Nearest);
        let result = |pattern: usize| {
            let exact = roundable(&[input.decode(&pattern.into())]).ok()??;
            Some(Round::Nearest.apply(&held.clamp(&exact[0]), output.fraction) << output.fraction)
        };
        (0..1usize << input.width).into_par_iter().map(result).collect::<Option<_>>().map(Arc::new)
    })
}

impl CompressedPlan {
    /// The line at a place in a block.
    fn line(&self, place: usize) -> Real {
        (Real::new(place, 0) << self.slope_power).floor(0) * Real::from(self.slope_sign)
    }

    /// The entries for the blocks, and those for the inputs.
    fn tables(&self, results: &[Real]) -> [Vec<Real>; 2] {
        let (mut bases, mut differences) = (Vec::new(), Vec::new());
        for block in results.chunks(1 << self.block_bits) {
            let rests: Vec<Real> = block.iter().enumerate().map(|(place, result)| result - self.line(place)).collect();
            bases.push(rests.iter().min().expect("an input").clone());
            differences.extend(rests.iter().map(|rest| rest - &bases[bases.len() - 1]));
        }
        [bases, differences]
    }

    /// The bits that the tables hold, if a column of the differences counts only in the blocks that need it.
    fn stored_bits(&self, results: &[Real]) -> usize {
        let [bases, differences] = self.tables(results);
        let width = |entries: &[Real]| entries.iter().map(|it| it.top().max(0) as usize).max().unwrap_or(0);
        let blocks = differences.chunks(1 << self.block_bits.min(4));
        bases.len() * width(&bases) + blocks.map(|block| block.len() * width(block)).sum::<usize>()
    }
}

impl Plan for CompressedPlan {
    const NAME: &str = "compressed_table";
    const OFFERS: &[Offer] = &[Offer::to_any_curve(&[Method::Table], Formats::Fixed)];

    fn spaces(request: &Request) -> Result<Vec<Space<Self>>> {
        // A function that is known to be smooth has better methods, and so has a formula unless it must round correctly.
        let is_tight = request.max_error() < 750_000.into();
        let is_wanted = request.function.singular == Singular::Anywhere && (is_tight || request.spec.points.is_some());
        let bits = request.inputs[0].format.width();
        let is_dense = request.spec.points.as_ref().is_some_and(|points| points.as_slice().len() > 1000);
        let is_tried = is_wanted && bits > 4 && (bits <= MOST_TRIED_BITS || is_dense);
        let Some(results) = is_tried.then(|| results(request)).flatten() else { return Ok(Vec::new()) };
        let mut steps: Vec<Real> = results.chunks(16).map(|block| &block[15] - &block[0]).collect();
        let middle = steps.len() / 2;
        let usual = steps.select_nth_unstable(middle).1.clone();
        let (sign, power) = (if usual.is_negative() { -1 } else { 1 }, usual.top().max(1) - 5);
        let space = |block_bits: i32| {
            let lines = [(0, 0), (power, sign), (power + 1, sign)];
            let plans = lines.map(|(slope_power, slope_sign)| CompressedPlan { block_bits, slope_power, slope_sign });
            plans.into_iter().map(|plan| (plan.stored_bits(&results), plan)).min_by_key(|(bits, _)| *bits)
        };
        let mut plans: Vec<_> = (2..bits as i32).into_par_iter().filter_map(space).collect();
        plans.sort_by_key(|(bits, _)| *bits);
        plans.truncate(if bits <= MOST_TRIED_BITS { 3 } else { 1 });
        Ok(plans.into_iter().map(|(_, plan)| Space::of_one(Method::Table, plan)).collect())
    }

    fn build(&self, request: &Request) -> Option<Box<dyn Design>> {
        let (input, fraction) = (request.inputs[0].format.wires(), request.outputs[0].format.wires().fraction);
        require((1..input.width as i32).contains(&self.block_bits) && self.slope_sign.abs() <= 1)?;
        require(self.slope_power.abs() <= Format::WIDEST as i32 + 8)?;
        Some(Box::new(Compressed {
            plan: self.clone(),
            results: results(request)?,
            input,
            fraction,
            has_ram: request.form.bram,
        }))
    }
}

struct Compressed {
    plan: CompressedPlan,
    results: Arc<Vec<Real>>,
    input: Fixed,
    /// Of the output.
    fraction: i32,
    has_ram: bool,
}

impl Design for Compressed {
    fn summary(&self) -> String {
        let (line, count) = (if self.plan.slope_sign == 0 { "" } else { "a line, " }, self.results.len());
        format!("{line}a table of {} bases and one of {count} differences", count >> self.plan.block_bits)
    }

    fn budgets(&self) -> Vec<Budget> {
        vec![Budget::default().with("final rounding", Real::pow2(-1))]
    }

    fn model(&self, inputs: &[Real]) -> Outcome<Real, bool> {
        let pattern = inputs[0].field(-self.input.fraction, self.input.width).to_i32() as usize;
        Outcome::valid(vec![&self.results[pattern] >> self.fraction])
    }

    fn circuit(&self, inputs: &[Signal]) -> Outcome<Signal, Signal> {
        let CompressedPlan { block_bits, slope_power, slope_sign } = self.plan;
        let (pattern, [bases, differences]) =
            (inputs[0].field(-self.input.fraction, self.input.width), self.plan.tables(&self.results));
        let base = (&pattern >> block_bits).floor(0).lookup(&bases).named("base");
        let rise = (pattern.field(0, block_bits as usize) << slope_power).floor(0);
        let trend = match slope_sign {
            0 => base,
            1 => (base + rise).named("trend"),
            _ => (base - rise).named("trend"),
        };
        let ends = [self.results.iter().min(), self.results.iter().max()].map(|end| end.expect("a result").clone());
        // In logic, a deep table is cut into pages, so that a register can stand before the choice among them.
        let page_bits = if self.has_ram { self.input.width } else { self.input.width.min(PAGE_BITS) };
        let pages: Vec<Signal> =
            differences.chunks(1 << page_bits).map(|page| pattern.field(0, page_bits).lookup(page)).collect();
        let difference = (&pattern >> page_bits as i32).floor(0).choose(&pages).named("difference");
        let y = (trend + difference).within(&Interval::new(ends[0].clone(), ends[1].clone()));
        Outcome::always_valid(vec![y >> self.fraction])
    }
}
