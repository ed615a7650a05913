//! The search for a multipartite split: every way to cut the argument, each with the fewest slope bits that fit the error.

use super::{
    approximation::MOST_ADDRESS_BITS,
    problem::{ApproximationProblem, power},
};

#[derive(Clone, PartialEq)]
pub(crate) struct Split {
    pub bits: i32,
    /// The bits of each field, and of its slope.
    pub fields: Vec<[i32; 2]>,
    pub cells: f64,
}

const WIDEST_FIELD: i32 = 8;
const MOST_FIELDS: usize = 5;
/// Keeps every position within those of a curve.
pub(super) const MOST_BITS_READ: i32 = 26;

/// Every way to write `total` as a sum of up to `most` fields.
fn cuts(total: i32, most: usize) -> Vec<Vec<i32>> {
    if total == 0 || total > WIDEST_FIELD * most as i32 {
        return vec![Vec::new(); usize::from(total == 0)];
    }
    let starting = |first: i32| cuts(total - first, most - 1).into_iter().map(move |rest| [vec![first], rest].concat());
    // A field of one bit only pays at the end.
    (total.min(2)..=total.min(WIDEST_FIELD)).flat_map(starting).collect()
}

struct Search<'a> {
    problem: &'a ApproximationProblem<'a>,
    /// Bounds on the first and second derivatives.
    slope: f64,
    curvature: f64,
    /// The significant bits of the values and of the slope, at the allowance.
    widths: [f64; 2],
    /// 2^-n.
    weights: Vec<f64>,
}

impl Search<'_> {
    /// Starts with a slope for every segment, and shares more widely wherever that saves most for its error.
    fn shared(&self, bits: i32, cut: &[i32], mut allowance: f64, guard: f64) -> Option<Split> {
        let (curve, weight) = (&self.problem.first().curve, |bits: i32| self.weights[bits as usize]);
        let starts: Vec<i32> = cut.iter().scan(bits, |end, own| Some(std::mem::replace(end, *end + own))).collect();
        let width = |at: usize| (self.widths[1] + guard - f64::from(starts[at] + 1)).max(1.0);
        let cells = |at: usize, slope_bits: i32| {
            let entries = curve.segments(slope_bits) << cut[at];
            let [whole, half] = [entries, entries / 2].map(|entries| self.problem.table_cells(entries, width(at)));
            if entries <= 32 { whole } else { half + width(at) + f64::from(cut[at]) }
        };
        let mut slopes = vec![bits; cut.len()];
        loop {
            let widened = |at: usize| {
                let error =
                    self.curvature * weight(slopes[at] + 2) * (weight(starts[at]) - weight(starts[at] + cut[at]));
                (at, error, cells(at, slopes[at]) - cells(at, slopes[at] - 1))
            };
            let fitting =
                (0..cut.len()).filter(|&at| slopes[at] > 0).map(widened).filter(|&(_, error, _)| error <= allowance);
            let Some((at, error, _)) = fitting.max_by(|a, b| (a.2 * b.1).total_cmp(&(b.2 * a.1))) else { break };
            (slopes[at], allowance) = (slopes[at] - 1, allowance - error);
        }
        let fields: Vec<[i32; 2]> = cut.iter().zip(&slopes).map(|(&own, &slope)| [own, slope]).collect();
        let adders: f64 = (0..cut.len()).map(|at| cells(at, slopes[at]) + 1.5 * width(at) + 4.0).sum();
        let cells = adders + self.problem.table_cells(curve.segments(bits), self.widths[0] + guard);
        let fits = fields.iter().all(|&[own, slope]| curve.segments(slope) << own <= 2 << MOST_ADDRESS_BITS);
        fits.then_some(Split { bits, fields, cells })
    }

    /// The cheapest split whose entries have `guard` bits below the allowance.
    fn cheapest(&self, allowance: f64, guard: i32) -> Option<Split> {
        let sampled = self.problem.first();
        let unread = |end: i32| self.slope * sampled.spread(end).to_f64() / 2.0;
        let bent = |bits: i32| self.curvature * self.weights[2 * bits as usize + 4];
        let (last, rounding) = (sampled.useful(MOST_BITS_READ), power(-self.problem.fraction() - guard - 1));
        let mut splits = Vec::new();
        for end in (1..=last).filter(|&end| unread(end) < allowance).take(3) {
            let most = sampled.most_segment_bits(MOST_ADDRESS_BITS).min(end - 1);
            for bits in (0..=most).filter(|&bits| bent(bits) < allowance).take(4) {
                splits.extend(cuts(end - bits, MOST_FIELDS).iter().filter_map(|cut| {
                    let left = 0.99 * allowance - unread(end) - bent(bits) - rounding * (cut.len() + 1) as f64;
                    (left > 0.0).then(|| self.shared(bits, cut, left, f64::from(guard)))?
                }));
            }
        }
        splits.into_iter().min_by(|a, b| a.cells.total_cmp(&b.cells))
    }
}

impl Split {
    /// The best few.
    pub fn best(problem: &ApproximationProblem) -> Vec<Split> {
        let [size, slope, curvature] = [0, 1, 2].map(|order| problem.derivative(order));
        let (widths, weights) = ([size, slope].map(|size| problem.bits_of(size)), (0..64).map(|n| power(-n)).collect());
        let search = Search { problem, slope, curvature, widths, weights };
        // The second share leaves room for the errors of range reduction.
        let trials = [(1.0, 1), (1.0, 2), (1.0, 3), (0.8, 3)];
        let cheapest = |&(share, guard): &(f64, i32)| search.cheapest(problem.allowance.to_f64() * share, guard);
        let mut splits: Vec<_> = trials.iter().filter_map(cheapest).collect();
        splits.dedup_by(|a, b| (a.bits, &a.fields) == (b.bits, &b.fields));
        splits
    }
}
