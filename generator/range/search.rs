//! The least and the greatest result of an output, by branch and bound over the values of the inputs.

use crate::{
    catalogue::Role,
    layers::Layers,
    math::{Accuracy, Expr},
    methods::composed::formula,
    number::{Format, IBig, Interval, Real},
    request::{Request, RequestedPort},
    spec::FunctionOption,
};
use dashu_base::BitTest;
use fastrand::Rng;

/// Of more inputs than this, only some corners are tried, and the signs are not taken apart.
const MOST_COMBINED: usize = 4;
const SOME_CORNERS: u64 = 24;

/// For each input, its first and its last rung.
type Cell = Vec<[IBig; 2]>;

/// The search for one end of the range. The lower end is the greatest value of the negated output.
struct End {
    expr: Expr,
    /// Each with a bound on its values, the greatest last.
    cells: Vec<(Real, Cell)>,
    attained: Option<Real>,
}

pub(super) struct Search {
    formats: Vec<Format>,
    accuracy: Accuracy,
    ends: [End; 2],
    /// What algebra knows of a formula's results.
    known: Option<Interval>,
}

/// For each output, the range that is known without a search.
pub(super) fn known_ranges(request: &Request) -> Vec<Option<Interval>> {
    let is_graph = request.function.takes(FunctionOption::Expr) && !request.function.is_curve();
    let ranges = is_graph.then(|| formula::ranges(&Layers::peel(request).ok()?.core)).flatten();
    (0..request.outputs.len()).map(|at| Some(ranges.as_ref()?[at].clone())).collect()
}

/// An input's rungs, cut to one turn if it is an angle, and apart where they change sign: most poles lie there.
fn stretches(port: &RequestedPort) -> Vec<[IBig; 2]> {
    let [mut low, mut high] = port.format.rungs();
    if port.rule.role == Role::Mode {
        return (0..1 << port.format.width()).map(|mode: i32| [mode.into(), mode.into()]).collect();
    }
    let turn = port.unit.per_turn().filter(|_| port.rule.role == Role::Angle);
    if let (Some(turn), Format::Fixed(format)) = (turn, port.format.plain()) {
        let turn = Real::new(turn, 0);
        let period = turn.code(format.fraction.max(turn.fraction().unwrap_or(0)));
        if high >= period {
            (low, high) = (IBig::ZERO, period - 1);
        }
    }
    let all = [[low, -IBig::ONE], [IBig::ZERO, IBig::ZERO], [IBig::ONE, high]];
    all.into_iter().filter(|[low, high]| low <= high).collect()
}

fn combinations<T: Clone>(choices: impl Iterator<Item = Vec<T>>) -> Vec<Vec<T>> {
    choices.fold(vec![Vec::new()], |lists, choice| {
        lists
            .iter()
            .flat_map(|list| choice.iter().map(move |item| [&list[..], std::slice::from_ref(item)].concat()))
            .collect()
    })
}

impl Search {
    pub fn new(request: &Request, expr: &Expr, known: Option<Interval>, accuracy: Accuracy) -> Search {
        let end = |expr: Expr| End { expr, cells: Vec::new(), attained: None };
        let formats = request.inputs.iter().map(|port| port.format).collect();
        let mut search = Search { formats, accuracy, ends: [end(-expr.clone()), end(expr.clone())], known };
        let is_few = request.inputs.len() <= MOST_COMBINED;
        for cell in combinations(
            request.inputs.iter().map(|port| if is_few { stretches(port) } else { vec![port.format.rungs()] }),
        ) {
            if let Some(image) = search.image(1, &cell) {
                search.ends[0].cells.push((-image.low, cell.clone()));
                search.ends[1].cells.push((image.high, cell));
            }
        }
        search.ends.iter_mut().for_each(|end| end.cells.sort());
        search
    }

    fn image(&self, end: usize, cell: &Cell) -> Option<Interval> {
        let side =
            |([low, high], format): (&[IBig; 2], &Format)| Interval::new(format.on_rung(low), format.on_rung(high));
        let sides: Vec<Interval> = cell.iter().zip(&self.formats).map(side).collect();
        let image = self.ends[end].expr.over(&sides, self.accuracy.bits)?;
        let known = self.known.as_ref().map(|known| if end == 0 { known.negated() } else { known.clone() });
        Some(known.map_or(image.clone(), |known| image.map(|end| known.clamp(end))))
    }

    /// No result lies outside this; `None` if no input is inside the domain.
    pub fn bound(&self) -> Option<Interval> {
        let [low, high] =
            self.ends.each_ref().map(|end| end.cells.last().map(|(bound, _)| bound).max(end.attained.as_ref()));
        Some(Interval::new(-low?, high?.clone()))
    }

    /// Both of its ends are results.
    pub fn attained(&self) -> Option<Interval> {
        Some(Interval::new(-self.ends[0].attained.as_ref()?, self.ends[1].attained.clone()?))
    }

    fn try_corners(&mut self, cell: &Cell) {
        let values = |([low, high], format): (&[IBig; 2], &Format)| {
            [low, high][..1 + usize::from(low != high)].iter().map(|rung| format.on_rung(rung)).collect()
        };
        let choices: Vec<Vec<Real>> = cell.iter().zip(&self.formats).map(values).collect();
        let drawn = |seed: u64| {
            let mut rng = Rng::with_seed(seed).fork();
            // The first two are the lowest and the highest.
            let mut pick = |count: usize| if seed < 2 { seed as usize % count } else { rng.usize(..count) };
            choices.iter().map(|values| values[pick(values.len())].clone()).collect()
        };
        let is_few = cell.len() <= MOST_COMBINED;
        for corner in
            if is_few { combinations(choices.iter().cloned()) } else { (0..SOME_CORNERS).map(drawn).collect() }
        {
            if let Ok(Some(value)) = self.ends[1].expr.at(&corner, self.accuracy) {
                for (end, value) in self.ends.iter_mut().zip([-&value, value]) {
                    end.attained = end.attained.take().max(Some(value));
                }
            }
        }
    }

    /// Splits the cell that may hold the most extreme value, along the input that gains most from it.
    fn split(&mut self, end: usize, tries_corners: bool) {
        let Some((_, cell)) = self.ends[end].cells.pop() else { return };
        let halves = |at: usize| {
            let [low, high] = &cell[at];
            let middle: IBig = (low + high) >> 1;
            let half = |side: [IBig; 2]| {
                let half = [&cell[..at], &[side], &cell[at + 1..]].concat();
                Some((self.image(end, &half)?.high, half))
            };
            [[low.clone(), middle.clone()], [middle + 1, high.clone()]].into_iter().filter_map(half).collect::<Vec<_>>()
        };
        let length = |at: usize| (&cell[at][1] - &cell[at][0]).bit_len();
        let worth = |(at, halves): &(usize, Vec<(Real, Cell)>)| {
            let mut bounds: Vec<Real> = halves.iter().map(|(bound, _)| bound.clone()).collect();
            bounds.sort_by(|a, b| b.cmp(a));
            (bounds.first().cloned(), std::cmp::Reverse(length(*at)))
        };
        let best = (0..cell.len()).filter(|&at| length(at) > 0).map(|at| (at, halves(at))).min_by_key(worth);
        if tries_corners || best.is_none() {
            self.try_corners(&cell);
        }
        for half in best.into_iter().flat_map(|(_, halves)| halves) {
            let cells = &mut self.ends[end].cells;
            cells.insert(cells.partition_point(|(bound, _)| *bound <= half.0), half);
        }
    }

    /// Whether an end is known to all but the last few bits of the precision.
    fn is_found(&self, end: usize) -> bool {
        let End { cells, attained, .. } = &self.ends[end];
        let Some((bound, _)) = cells.last() else { return true };
        let noise = self.attained().map(|range| range.magnitude() >> (self.accuracy.bits - 16));
        attained.as_ref().zip(noise).is_some_and(|(value, noise)| {
            crate::math::is_beyond(value) && !value.is_negative() || *bound <= value + noise
        })
    }

    /// Narrows both ends until `is_enough`, or for at most so many splits.
    pub fn narrow(&mut self, splits: usize, is_enough: impl Fn(&Search) -> bool) {
        for round in 0..splits {
            for end in 0..2 {
                if !is_enough(self) && !self.is_found(end) {
                    self.split(
                        end,
                        round < 3 || round.is_power_of_two() || round + 1 == splits || self.formats.len() == 1,
                    );
                }
            }
        }
    }

    /// The ends that were found, and otherwise their bounds.
    pub fn range(&self) -> Option<Interval> {
        let (bound, attained) = (self.bound()?, self.attained());
        let end = |at: usize| attained.as_ref().filter(|_| self.is_found(at)).unwrap_or(&bound);
        Some(Interval::new(end(0).low.clone(), end(1).high.clone()))
    }
}
