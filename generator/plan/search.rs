//! Finds the cheapest plan whose derived bound meets the request.
//!
//! Each structure gets one balanced set of sizes; the best few are then improved by trading one size against the
//! others. The cost is that of the scheduled circuit itself, so no kernel needs a cost formula.

use super::{
    choice::Choice,
    design::{Design, Proof, describe, meets},
    structure::{Built, Designs, Offered, Plan, Structure},
};
use crate::{
    error::{Error, Result},
    memo::Memo,
    request::Request,
    schedule::Schedule,
    spec::{Arch, Form, Goal, Interface, Method},
};
use rayon::prelude::*;

/// Cells of circuits that may be built and costed in refining. It bounds the time without a clock, so that results repeat.
const EFFORT: usize = 250_000;

/// Between methods area decides, and time only among those within this many hundredths of the smallest.
const ALIKE: usize = 103;

/// A goal other than area may spend this many times the least area.
const AFFORDABLE: usize = 2;

/// So many of a method's best drafts are retimed, since their needless registers differ.
const FINALISTS: usize = 3;

/// Retiming a larger circuit only to compare it would take too long.
const LARGEST_RETIMED: usize = 10_000;

/// Area, weighted by time: a cycle of latency is worth about 1 % of it, a cycle between samples 3 %,
/// and a nanosecond of the clock period 4 %.
fn cost(cells: usize, schedule: &Schedule) -> u64 {
    [cells, 80 + schedule.latency(), 20 + schedule.interval(), 18_000 + schedule.period as usize]
        .map(|factor| factor as u64)
        .iter()
        .product()
}

pub(super) type Point = Vec<i32>;

#[derive(Clone)]
pub(super) struct Candidate<'a> {
    pub space: &'a Designs,
    pub point: Point,
    pub cells: usize,
    pub cost: u64,
    latency: usize,
    /// Picoseconds between samples.
    pace: u64,
}

impl Candidate<'_> {
    /// By so much that time does not count between methods.
    pub fn is_plainly_smaller_than(&self, other: &Candidate) -> bool {
        self.cells < 100 * other.cells / ALIKE
    }

    /// What a goal wants less of, beside area.
    fn time(&self, goal: Goal) -> u64 {
        match goal {
            Goal::Area => 0,
            Goal::Latency => self.latency as u64,
            Goal::Throughput => self.pace,
        }
    }
}

pub(super) struct Search<'a> {
    pub request: &'a Request,
    form: Form,
    /// Whether a point meets the request, by the address of its space. Trimming passes the same ones again and again.
    verdicts: Memo<(usize, Point), bool>,
}

pub(crate) struct Chosen {
    pub method: Method,
    pub built: Built,
    /// `None` if the request named the method.
    pub choice: Option<Choice>,
}

/// `None` if no plan meets the bound. With `Proof::Exhaustive`, a trial may stand in for a derived bound.
pub(crate) fn cheapest(
    request: &Request,
    Offered { spaces, refusal }: Offered,
    proof: Proof,
) -> Result<Option<Chosen>> {
    let request = &in_twos_complement(request);
    let search = Search { request, form: costed_form(request), verdicts: Memo::new() };
    let (ranked, failure) = search.ranked(&spaces);
    if ranked.is_empty() {
        return failure.or(refusal).map_or(Ok(None), Err);
    }
    let (mut best, mut choice) = search.smallest(&ranked)?;
    // The standard form knows nothing of --latency. If its choice is too slow, the plans are ranked as they are asked for.
    let asked = Search { request, form: request.form.clone(), verdicts: Memo::new() };
    if request.method.is_none() && asked.form.latency.is_some() && asked.drafted(best.space, &best.point).is_err() {
        let (mut in_time, _) = asked.ranked(&spaces);
        if in_time.is_empty() {
            let fastest = ranked.iter().min_by_key(|candidate| candidate.latency).expect("a candidate");
            in_time.push(asked.costed(fastest.space, fastest.point.clone())?);
        }
        (best, choice) = asked.smallest(&in_time)?;
        choice.reason += " within --latency";
    } else if proof == Proof::Exhaustive
        && let Some((shrunk, built)) = search.shrunk(&best, &ranked, |it| {
            request.spec.goal.is_none_or(|goal| it.time(goal) <= best.time(goal))
                && (asked.form.latency.is_none() || asked.drafted(it.space, &it.point).is_ok())
        })
    {
        let method = shrunk.space.method;
        return Ok(Some(Chosen {
            method,
            built,
            choice: request
                .method
                .is_none()
                .then(|| choice.shrunk(method, request.spec.goal.unwrap_or_default(), shrunk.cells)),
        }));
    }
    // With no rival it was not retimed, and the estimate that the user reads would count needless registers.
    if let ([only], Proof::Exhaustive, ..LARGEST_RETIMED) = (&mut choice.candidates[..], proof, best.cells) {
        only.estimated_cells = search.retimed(&best).map_or(best.cells, |it| it.cells);
    }
    let choice = request.method.is_none().then_some(choice);
    Ok(best.space.at(&best.point).map(|built| Chosen { method: best.space.method, built, choice }))
}

/// The cheapest plan of one type, for a part of a larger core.
pub(crate) fn cheapest_of<P: Plan>(request: &Request) -> Result<Option<P>> {
    let (structure, shared) = (Structure::of::<P>(), std::sync::Arc::new(request.clone()));
    let designs = (structure.spaces)(request)?.into_iter().filter(|space| !space.is_last_resort).map(|space| {
        let request = shared.clone();
        space.map(move |build| build(&request))
    });
    let chosen = cheapest(request, Offered { spaces: designs.collect(), refusal: None }, Proof::Derived)?;
    Ok(chosen.and_then(|chosen| P::deserialize(&(chosen.built.save)()[P::NAME]).ok()))
}

/// Offset binary only inverts a wire, which must not tip the choice of a plan, and so change other bits.
fn in_twos_complement(request: &Request) -> Request {
    let mut plain = request.clone();
    plain.inputs.iter_mut().chain(&mut plain.outputs).for_each(|port| port.format = port.format.plain());
    plain
}

/// Plans are ranked in a standard form, so that the depth of the pipeline, the unrolling and the handshake do not
/// change the result's bits; with `--method cordic` the architecture and the target do not either.
fn costed_form(request: &Request) -> Form {
    let form = &request.form;
    let is_fixed = request.method == Some(Method::Cordic) && request.spec.goal.unwrap_or_default() == Goal::Area;
    let arch = match form.arch {
        _ if is_fixed => Arch::Pipelined,
        _ if form.mhz.is_some() => return Form { interface: Interface::Valid, clock_enable: false, ..form.clone() },
        Arch::Iterative => Arch::Iterative,
        Arch::Pipelined | Arch::Combinational => Arch::Pipelined,
    };
    let Form { target, is_portable, dsp, bram, max_dsps, max_rams, .. } =
        if is_fixed { form.portable() } else { form.priced() };
    Form { target, is_portable, dsp, bram, max_dsps, max_rams, interface: Interface::Valid, ..Form::new(arch) }
}

/// The cells and the latency of a draft, in the form in which plans are ranked.
pub(crate) fn standard_cost(request: &Request, design: &dyn Design) -> Option<(usize, usize)> {
    let request = &in_twos_complement(request);
    let schedule = Schedule::draft(&costed_form(request), |circuit| describe(request, design, circuit)).ok()?;
    Some((schedule.cells(), schedule.latency()))
}

/// `point` moved by `step`, kept inside the space.
pub(super) fn moved(space: &Designs, point: &[i32], step: impl Fn(usize) -> i32) -> Point {
    space
        .sizes
        .iter()
        .zip(point)
        .enumerate()
        .map(|(size, (range, value))| (value + step(size)).clamp(*range.start(), *range.end()))
        .collect()
}

impl<'a> Search<'a> {
    /// One balanced candidate of each space, the cheapest first; and why one could not be scheduled.
    fn ranked(&self, spaces: &'a [Designs]) -> (Vec<Candidate<'a>>, Option<Error>) {
        let start = |is_last_resort: bool| -> Vec<_> {
            let tried = spaces.par_iter().filter(|space| space.is_last_resort == is_last_resort);
            tried.filter_map(|space| Some(self.costed(space, self.balanced(space)?))).collect()
        };
        let (starts, mut failure) =
            (Some(start(false)).filter(|starts| !starts.is_empty()).unwrap_or_else(|| start(true)), None);
        let mut ranked: Vec<_> =
            starts.into_iter().filter_map(|it| it.map_err(|error| _ = failure.get_or_insert(error)).ok()).collect();
        ranked.sort_by_key(|candidate| candidate.cost);
        (ranked, failure)
    }

    /// The smallest of the methods' best plans, and why.
    fn smallest(&self, ranked: &[Candidate<'a>]) -> Result<(Candidate<'a>, Choice)> {
        let bests = self.best_of_each_method(ranked)?;
        let small = bests.iter().filter(|best| !bests.iter().any(|other| other.is_plainly_smaller_than(best)));
        // The estimate of a composed core misses more, so it must win by a margin.
        let margin = |best: &Candidate| if best.space.method == Method::Composed { best.cost / 32 } else { 0 };
        let chosen = small.min_by_key(|best| best.cost + margin(best)).expect("the smallest");
        let goal = self.request.spec.goal.unwrap_or_default();
        let chosen = self.fastest(goal, chosen, bests.iter().chain(ranked))?;
        // A method is listed once: with the chosen plan, or else its smallest.
        let mut others: Vec<_> = bests.iter().filter(|best| best.space.method != chosen.space.method).collect();
        others.sort_by_key(|best| (best.space.method, best.cells));
        others.dedup_by_key(|best| best.space.method);
        let weighed = others.into_iter().chain([&chosen]).map(|best| (best.space.method, best.cells));
        let choice = Choice::new(chosen.space.method, goal, weighed);
        Ok((chosen, choice))
    }

    /// The affordable rival that serves the goal best, if any serves it better than the `smallest`.
    fn fastest<'b>(
        &self,
        goal: Goal,
        smallest: &Candidate<'a>,
        rivals: impl Iterator<Item = &'b Candidate<'a>>,
    ) -> Result<Candidate<'a>>
    where
        'a: 'b,
    {
        let time = |it: &Candidate| it.time(goal);
        let mut faster: Vec<_> = rivals.filter(|rival| time(rival) < time(smallest)).collect();
        if faster.is_empty() {
            return Ok(smallest.clone());
        }
        faster.sort_by_key(|rival| (time(rival), rival.cost));
        let exact =
            |it: &Candidate<'a>| if smallest.cells < LARGEST_RETIMED { self.retimed(it) } else { Ok(it.clone()) };
        let most = AFFORDABLE * exact(smallest)?.cells;
        // Retiming does not halve a draft.
        for rival in faster.into_iter().filter(|rival| rival.cells <= 2 * most) {
            let rival = exact(rival)?;
            if rival.cells <= most {
                return Ok(rival);
            }
        }
        Ok(smallest.clone())
    }

    /// Those within twice the smallest are refined, and retimed if they have a rival.
    fn best_of_each_method(&self, ranked: &[Candidate<'a>]) -> Result<Vec<Candidate<'a>>> {
        let mut bests: Vec<Candidate> = Vec::new();
        for candidate in ranked {
            bests.extend(
                bests.iter().all(|best| best.space.kind() != candidate.space.kind()).then(|| candidate.clone()),
            );
        }
        let least = bests.iter().map(|best| best.cells).min().unwrap_or(0);
        let (mut effort, is_promising) = (EFFORT, |best: &Candidate| best.cells <= 2 * least);
        let mut refined = Vec::new();
        for best in &bests {
            let (kind, close) = (best.space.kind(), best.cost + best.cost / 12);
            let starts = ranked.iter().filter(|start| start.space.kind() == kind && start.cost <= close);
            refined.push(match is_promising(best) {
                true => starts.map(|start| self.refined(start.clone(), &mut effort)).collect(),
                false => vec![best.clone()],
            });
        }
        let is_contested =
            refined.iter().flatten().filter(|it| is_promising(it)).count() > 1 && least < LARGEST_RETIMED;
        let best = |mut rivals: Vec<Candidate<'a>>| {
            rivals.sort_by_key(|rival| rival.cost);
            let exact =
                |it: &Candidate<'a>| if is_contested && is_promising(it) { self.retimed(it) } else { Ok(it.clone()) };
            let finalists = rivals.par_iter().take(FINALISTS).map(exact).collect::<Result<Vec<_>>>()?;
            Ok(finalists.into_iter().min_by_key(|rival| rival.cost).expect("a candidate"))
        };
        refined.into_par_iter().map(best).collect()
    }

    fn meets(&self, space: &Designs, point: &[i32]) -> bool {
        let verdict = || space.at(point).is_some_and(|built| meets(self.request, built.design.as_ref()));
        self.verdicts.get((std::ptr::from_ref(space).addr(), point.to_vec()), verdict)
    }

    /// Every size the same distance above the least that it could be on its own, then trimmed.
    fn balanced(&self, space: &Designs) -> Option<Point> {
        let most = Some(space.generous()).filter(|most| self.meets(space, most))?;
        let least = |size: usize| {
            let values: Vec<i32> = space.sizes[size].clone().collect();
            let fails = |&value: &i32| {
                !self.meets(space, &moved(space, &most, |at| if at == size { value - most[at] } else { 0 }))
            };
            values[values.partition_point(fails).min(values.len() - 1)]
        };
        let floor: Point = (0..most.len()).map(least).collect();
        let raised = (1..).map(|rise| moved(space, &floor, |_| rise)).find(|point| self.meets(space, point))?;
        Some(self.trimmed(space, raised, 0..most.len()))
    }

    /// Turns down some sizes as far as the bound allows. The first gets most of what there is to spare.
    fn trimmed(&self, space: &Designs, mut point: Point, sizes: impl Iterator<Item = usize>) -> Point {
        for size in sizes {
            loop {
                let lower = moved(space, &point, |at| -i32::from(at == size));
                if lower == point || !self.meets(space, &lower) {
                    break;
                }
                point = lower;
            }
        }
        point
    }

    fn drafted(&self, space: &Designs, point: &[i32]) -> Result<Schedule> {
        let design = space.at(point).expect("a point that met the bound").design;
        Schedule::draft(&self.form, |circuit| describe(self.request, design.as_ref(), circuit))
    }

    /// A draft has more registers than it needs, and long pipelines most of all, so methods are compared without those.
    pub fn retimed(&self, candidate: &Candidate<'a>) -> Result<Candidate<'a>> {
        let schedule = self.drafted(candidate.space, &candidate.point)?.retimed();
        let cells = schedule.cells();
        Ok(Candidate { cells, cost: cost(cells, &schedule), ..candidate.clone() })
    }

    pub fn costed(&self, space: &'a Designs, point: Point) -> Result<Candidate<'a>> {
        let schedule = self.drafted(space, &point)?;
        let cells = schedule.cells();
        let pace = schedule.interval() as u64 * u64::from(schedule.period);
        Ok(Candidate { space, point, cells, cost: cost(cells, &schedule), latency: schedule.latency(), pace })
    }

    /// A draft's needless registers can hide that a rival is the cheaper. If retiming a small circuit shows that one
    /// is, this gives it, with as many needless registers as `best`.
    fn cheaper_retimed(&self, mut rivals: Vec<Candidate<'a>>, best: &Candidate<'a>) -> Option<Candidate<'a>> {
        if best.cells >= LARGEST_RETIMED / 10 {
            return None;
        }
        let own = self.retimed(best).ok().filter(|own| own.cells < best.cells)?;
        rivals.sort_by_key(|rival| rival.cost);
        let rivals = rivals.par_iter().take(2 * FINALISTS).filter_map(|rival| self.retimed(rival).ok());
        let rival = rivals.min_by_key(|rival| rival.cost).filter(|rival| rival.cost < own.cost)?;
        let cells = (rival.cells + best.cells).saturating_sub(own.cells);
        Some(Candidate { cells, cost: (rival.cost + best.cost).saturating_sub(own.cost), ..rival })
    }

    fn refined(&self, mut best: Candidate<'a>, effort: &mut usize) -> Candidate<'a> {
        let (space, mut tried) = (best.space, Vec::new());
        let mut seen = std::collections::BTreeSet::from([best.point.clone()]);
        loop {
            let Some(left) = effort.checked_sub(best.cells * 3 * best.point.len()) else { return best };
            *effort = left;
            let trade = |size: usize, own: i32, others: i32| {
                let point = moved(space, &best.point, |at| if at == size { own } else { others });
                let rest = (0..point.len()).filter(|&at| at != size);
                self.meets(space, &point)
                    .then(|| [self.trimmed(space, point.clone(), rest.clone()), self.trimmed(space, point, rest.rev())])
            };
            let trades = (0..best.point.len())
                .into_par_iter()
                .flat_map_iter(|size| [trade(size, 1, 0), trade(size, -1, 2), trade(size, -1, 1)]);
            let mut neighbours: Vec<Point> = trades.flatten().flatten_iter().collect();
            neighbours.retain(|point| seen.insert(point.clone()));
            let costed: Vec<_> =
                neighbours.into_par_iter().filter_map(|point| self.costed(space, point).ok()).collect();
            tried.extend(costed.iter().cloned());
            match costed.iter().min_by_key(|candidate| candidate.cost) {
                Some(better) if better.cost < best.cost => best = better.clone(),
                _ => return self.cheaper_retimed(tried, &best).unwrap_or(best),
            }
        }
    }
}
