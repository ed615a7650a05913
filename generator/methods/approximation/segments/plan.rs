//! The plan of a function on unequal segments, and the spaces that it is searched in.

use super::{
    cuts::{Cut, cuts},
    datapath::Piecewise,
    decoder::Decoder,
    segmentation::{MOST_SEGMENTS, Proved, Segment},
};
use crate::methods::{
    approximation::{
        analysis::{
            enclosure::{EnclosureTree, FixedPointFunction, Obstacle},
            piecewise_taylor::PiecewiseTaylor,
            symmetry::{Reconstruction, Symmetry},
            symmetry_proof::Mirrored,
        },
        kernels::{
            approximation::{Approximation, SampledFunction},
            fitted::CURVE_METHODS,
            multipartite::{self, Multipartite, MultipartitePlan},
            polynomial::{HIGHEST_DEGREE, Horner, Polynomial},
            problem::ApproximationProblem,
        },
    },
    prelude::*,
};
use std::sync::{Arc, OnceLock};

#[derive(Clone, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum Kernel {
    Horner(Horner),
    /// Its tables follow the segments' polynomials.
    Multipartite(MultipartitePlan),
}

/// Segments, which are proved once however many plans share them.
#[derive(Clone, Serialize, Deserialize)]
#[serde(into = "Vec<String>", try_from = "Vec<String>")]
pub(crate) struct Segments(Arc<(Vec<Segment>, OnceLock<Option<Proved>>)>);

impl From<Vec<Segment>> for Segments {
    fn from(segments: Vec<Segment>) -> Segments {
        Segments(Arc::new((segments, OnceLock::new())))
    }
}

impl From<Segments> for Vec<String> {
    fn from(segments: Segments) -> Vec<String> {
        segments.0.0.iter().map(String::from).collect()
    }
}

impl TryFrom<Vec<String>> for Segments {
    type Error = &'static str;

    fn try_from(rows: Vec<String>) -> std::result::Result<Segments, Self::Error> {
        let segments: Option<Vec<_>> = rows.iter().map(|row| Segment::read(row)).collect();
        segments.filter(|all| all.len() <= MOST_SEGMENTS).map(Segments::from).ok_or("a segment is damaged")
    }
}

impl Segments {
    pub fn all(&self) -> &[Segment] {
        &self.0.0
    }

    pub fn proved(&self, tree: &EnclosureTree, degree: usize) -> Option<(Proved, Decoder)> {
        let (segments, cache) = &*self.0;
        // Proving runs in parallel, so the cache must not be locked meanwhile.
        let proved = cache.get().cloned().unwrap_or_else(|| tree.proved(segments, degree));
        let proved = cache.get_or_init(|| proved).clone()?;
        let decoder = Decoder::new(segments, &proved.row_of);
        Some((proved, decoder))
    }
}

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct PiecewisePlan {
    mirror: Option<Symmetry>,
    degree: usize,
    kernel: Kernel,
    segments: Segments,
}

pub(crate) fn function(request: &Request) -> FixedPointFunction {
    let (input, output) = (request.inputs[0].format.wires(), request.outputs[0].format);
    // A result that is far enough out saturates even after its error. An angle that wraps is never that far.
    let margin = if request.wraps(&request.outputs[0]) {
        output.range().magnitude()
    } else {
        output.ulp() + request.slack(output)
    };
    let (care, fraction) = (request.care.clone().unwrap_or(input.range()), -request.slack(output).top());
    FixedPointFunction { expr: request.math[0].clone(), input, care, limits: output.range().widened(&margin), fraction }
}

fn sampled(tree: &EnclosureTree, proved: &Proved, decoder: &Decoder) -> SampledFunction {
    SampledFunction {
        curve: PiecewiseTaylor::of_polynomials(tree.function.scale(), &proved.fit.rows).into(),
        grid: Some(decoder.lengths[1]),
    }
}

fn spaces(
    request: &Request,
    mirrored: Option<&Mirrored>,
    whole: &FixedPointFunction,
) -> std::result::Result<Vec<Space<PiecewisePlan>>, Obstacle> {
    let (mirror, tree) = (mirrored.map(|it| it.kind), mirrored.map_or(whole, |it| &it.function).clone().enclosed(1)?);
    let allowance = request.slack(request.outputs[0].format) - mirrored.map_or(Real::ZERO, |it| it.error.clone());
    let problem = ApproximationProblem { request, functions: Vec::new(), allowance, rounded_to: None };
    if request.method == Some(Method::Multipartite) {
        let of = |Cut { degree, segments, .. }: Cut| {
            let segments = Segments::from(segments);
            let (proved, decoder) = segments.proved(&tree, degree)?;
            let (functions, allowance) =
                (vec![sampled(&tree, &proved, &decoder)], &problem.allowance - &proved.fit.error);
            let plan = move |tables| PiecewisePlan {
                mirror,
                degree,
                kernel: Kernel::Multipartite(tables),
                segments: segments.clone(),
            };
            Some(
                multipartite::offers(&ApproximationProblem { functions, allowance, ..problem })
                    .into_iter()
                    .map(move |(_, space)| space.map(plan.clone())),
            )
        };
        return Ok(cuts(&problem, &tree, 3..=3, &[8])?.into_iter().take(2).filter_map(of).flatten().collect());
    }
    let degrees = match request.method {
        Some(Method::Table) => 0..=0,
        Some(_) => 1..=highest_degree(&problem, whole),
        None => 0..=highest_degree(&problem, whole),
    };
    let plan =
        move |degree, horner, segments| PiecewisePlan { mirror, degree, kernel: Kernel::Horner(horner), segments };
    horner_spaces(&problem, &tree, degrees, plan)
}

pub(crate) fn highest_degree(problem: &ApproximationProblem, function: &FixedPointFunction) -> usize {
    (problem.bits_of(function.limits.magnitude().to_f64()) as usize / 5 + 1).clamp(3, HIGHEST_DEGREE)
}

/// A space for each promising cut. `plan` takes the degree, the sizes, and segments that are fitted to those.
pub(crate) fn horner_spaces<P: 'static>(
    problem: &ApproximationProblem,
    tree: &Arc<EnclosureTree>,
    degrees: std::ops::RangeInclusive<usize>,
    plan: impl Fn(usize, Horner, Segments) -> P + Copy + Send + Sync + 'static,
) -> std::result::Result<Vec<Space<P>>, Obstacle> {
    let space = |Cut { degree, segments, .. }: Cut| {
        let (tree, shortened) = (tree.clone(), Memo::new());
        let method = if degree == 0 { Method::Table } else { Method::Polynomial };
        Horner::space(problem, method, degree).map(move |horner| {
            let fraction = horner.short_fraction();
            let segments =
                shortened.get(fraction, || Segments::from(tree.shortened(&segments, fraction).unwrap_or_default()));
            plan(degree, horner, segments)
        })
    };
    Ok(cuts(problem, tree, degrees, &[48, 28])?.into_iter().map(space).collect())
}

impl Plan for PiecewisePlan {
    const NAME: &str = "segments";
    const OFFERS: &[Offer] = &[Offer::to_any_curve(CURVE_METHODS, Formats::Fixed).unless_rivalled()];

    fn spaces(request: &Request) -> Result<Vec<Space<Self>>> {
        if request.outputs.len() > 1 {
            return Ok(Vec::new());
        }
        let whole = function(request);
        let mirrored = Symmetry::ALL.into_iter().find_map(|mirror| mirror.proved(&whole));
        let halved = mirrored.and_then(|mirrored| spaces(request, Some(&mirrored), &whole).ok()).unwrap_or_default();
        // Negation costs more than half of a small table.
        if !halved.is_empty() && request.outputs[0].format.width() > 18 {
            return Ok(halved);
        }
        match spaces(request, None, &whole) {
            Err(obstacle) if halved.is_empty() => Err(whole.refusal(obstacle)),
            plain => Ok(halved.into_iter().chain(plain.unwrap_or_default()).collect()),
        }
    }

    fn build(&self, request: &Request) -> Option<Box<dyn Design>> {
        require(request.outputs.len() == 1 && self.degree <= HIGHEST_DEGREE)?;
        let (whole, port) = (function(request), &request.outputs[0]);
        let mirrored = self.mirror.map_or(Some(None), |mirror| mirror.proved(&whole).map(Some))?;
        let tree = mirrored.as_ref().map_or(&whole, |it| &it.function).clone().enclosed(1).ok()?;
        let (proved, decoder) = self.segments.proved(&tree, self.degree)?;
        let (kernel, errors): (Box<dyn Approximation>, _) = match &self.kernel {
            Kernel::Horner(horner) => {
                require(proved.fit.has_units(tree.function.scale(), horner.short_fraction()))?;
                (
                    Box::new(Polynomial::of(proved.fit.clone(), 0, Some(decoder.lengths[1]), horner, request.form.dsp)),
                    Budget::default(),
                )
            }
            Kernel::Multipartite(tables) => {
                let sampled = sampled(&tree, &proved, &decoder);
                require(sampled.can_address(tables.segment_bits))?;
                (
                    Box::new(Multipartite::new(&sampled, tables)?),
                    Budget::default().with("polynomial", proved.fit.error.clone()),
                )
            }
        };
        let errors = errors.plus(&kernel.errors());
        let range = proved.range.widened(&(errors.total() - &proved.fit.error).up().max(Real::ZERO));
        let errors = errors.with("symmetry", mirrored.as_ref().map_or(Real::ZERO, |it| it.error.clone()));
        let more = mirrored
            .as_ref()
            .and_then(|it| if it.kind == Symmetry::Ramp { Some(whole.input.fraction) } else { it.about.fraction() });
        let output = Output::of_port(port, kernel.fraction().max(more.unwrap_or(i32::MIN)), &Real::ZERO, errors);
        Some(Box::new(Piecewise {
            name: port.name,
            input: tree.function.input,
            undefined: tree.root.undefined(&tree.function.whole()),
            reconstruction: Reconstruction {
                symmetry: self.mirror,
                about: mirrored.map_or(Real::ZERO, |it| it.about),
                output: output.wrapping(request.wraps(port)),
            },
            decoder,
            kernel,
            range,
        }))
    }
}
