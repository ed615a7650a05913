//! The plan of a function with floating ports: segments and sizes for each output.

use super::{
    binade_map::{BinadeMap, allowance, too_wild},
    datapath::{FinalRounding, Lane, Lanes, Marks},
    fold::Fold,
    powers::Weight,
};
use crate::{
    methods::{
        approximation::{
            kernels::{
                approximation::Approximation,
                polynomial::{HIGHEST_DEGREE, Horner, Polynomial},
                problem::ApproximationProblem,
            },
            segments::{
                decoder::Decoder,
                plan::{Segments, highest_degree, horner_spaces},
            },
        },
        prelude::*,
    },
    plan::cheapest_of,
};

/// For a request with one output.
#[derive(Clone, Serialize, Deserialize)]
struct LanePlan {
    degree: usize,
    horner: Horner,
    segments: Segments,
    /// Set if the far inputs are folded.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    fold: Option<FoldPlan>,
}

#[derive(Clone, Serialize, Deserialize)]
struct FoldPlan {
    weight: Option<Box<LanePlan>>,
}

fn weight_of(fold: &Fold) -> Option<&Weight> {
    fold.powers()?.weight.as_ref()
}

impl FoldPlan {
    fn of(fold: &Fold, request: &Request) -> Result<FoldPlan> {
        let plan = |weight: &Weight| {
            let plan = weight.request(request).map(|part| cheapest_of(&part)).transpose()?;
            plan.flatten().map(Box::new).ok_or_else(|| too_wild(None))
        };
        Ok(FoldPlan { weight: weight_of(fold).map(plan).transpose()? })
    }
}

impl LanePlan {
    fn spaces_on(BinadeMap { tree, fold, .. }: &BinadeMap, request: &Request) -> Result<Vec<Space<Self>>> {
        let allowance = allowance(request) - fold.as_ref().map_or(Real::ZERO, |fold| fold.errors.total());
        let problem = ApproximationProblem { request, functions: Vec::new(), allowance, rounded_to: None };
        let fold = fold.as_ref().map(|fold| FoldPlan::of(fold, request)).transpose()?;
        let plan = |degree, horner, segments| LanePlan { degree, horner, segments, fold: None };
        let spaces = horner_spaces(&problem, tree, 1..=highest_degree(&problem, &tree.function), plan);
        let folded = |space: Space<LanePlan>| {
            let fold = fold.clone();
            space.map(move |plan| LanePlan { fold: fold.clone(), ..plan })
        };
        Ok(spaces.map_err(|_| too_wild(None))?.into_iter().map(folded).collect())
    }
}

impl Plan for LanePlan {
    const NAME: &str = "lane";
    const OFFERS: &[Offer] = &[];

    fn spaces(request: &Request) -> Result<Vec<Space<Self>>> {
        let map = BinadeMap::of(request, true);
        if map.as_ref().is_ok_and(|map| map.fold.as_ref().is_none_or(|fold| fold.surely_pays)) {
            return LanePlan::spaces_on(&*map?, request);
        }
        match [map, BinadeMap::of(request, false)].map(|map| LanePlan::spaces_on(&*map?, request)) {
            [Err(refusal), Err(_)] => Err(refusal),
            either => Ok(either.into_iter().flatten().flatten().collect()),
        }
    }

    fn build(&self, request: &Request) -> Option<Box<dyn Design>> {
        require(self.degree <= HIGHEST_DEGREE)?;
        let (binade_map, port) = (BinadeMap::of(request, self.fold.is_some()).ok()?, &request.outputs[0]);
        let (tree, segments) = (&binade_map.tree, self.segments.all());
        let (proved, _) = self.segments.proved(tree, self.degree)?;
        require(proved.fit.has_units(tree.function.scale(), self.horner.short_fraction()))?;
        let scales: Vec<_> = segments.iter().map(|it| binade_map.scale_of(&it.block)).collect::<Option<_>>()?;
        let marks = Marks::new(proved.fit.rows.len(), &scales);
        let marked: Vec<_> = proved.row_of.iter().zip(&scales).map(|(&row, &scale)| marks.word(row, scale)).collect();
        let decoder = Decoder::new(segments, &marked);
        let kernel = Polynomial::of(proved.fit.clone(), 0, Some(decoder.lengths[1]), &self.horner, request.form.dsp);
        let fold = binade_map.fold.as_ref();
        require(fold.is_none_or(|fold| fold.addend_fraction().is_none() || binade_map.is_unscaled_on(fold.page)))?;
        let weight = match fold.and_then(weight_of) {
            Some(weight) => {
                let design = self.fold.as_ref()?.weight.as_ref()?.build(&weight.request(request)?)?;
                require(design.budgets()[0].total() <= Real::ONE)?;
                Some((design, weight.format))
            }
            None => None,
        };
        Some(Box::new(Lane {
            name: port.name,
            input: (request.inputs[0].name, Unpack::new(request.inputs[0].format, true)),
            undefined: tree.root.undefined(&tree.function.whole()),
            range: proved.range.widened(&(kernel.errors().total() - &proved.fit.error).up().max(Real::ZERO)),
            final_rounding: FinalRounding::new(port, request.wraps(port), &kernel, &binade_map)?,
            weight,
            binade_map: binade_map.clone(),
            decoder,
            marks,
            kernel,
        }))
    }
}

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct FloatingPlan {
    outputs: Vec<LanePlan>,
}

/// The request for each output alone.
fn lanes(request: &Request) -> impl Iterator<Item = Request> {
    let outputs = request.outputs.iter().zip(&request.math);
    outputs.map(|(port, expr)| Request { outputs: vec![port.clone()], math: vec![expr.clone()], ..request.clone() })
}

impl Plan for FloatingPlan {
    const NAME: &str = "floating_segments";
    const OFFERS: &[Offer] = &[Offer::to_any_curve(&[Method::Polynomial], Formats::Binary).unless_rivalled()];

    fn spaces(request: &Request) -> Result<Vec<Space<Self>>> {
        if !request.inputs.iter().chain(&request.outputs).any(|port| port.format.is_floating()) {
            return Ok(Vec::new());
        }
        if request.outputs.len() == 1 {
            let spaces = LanePlan::spaces(request)?.into_iter();
            return Ok(spaces.map(|space| space.map(|lane| FloatingPlan { outputs: vec![lane] })).collect());
        }
        let outputs: Option<Vec<LanePlan>> = lanes(request).map(|lane| cheapest_of(&lane)).collect::<Result<_>>()?;
        Ok(Vec::from_iter(outputs.map(|outputs| Space::of_one(Method::Polynomial, FloatingPlan { outputs }))))
    }

    fn build(&self, request: &Request) -> Option<Box<dyn Design>> {
        require(self.outputs.len() == request.outputs.len())?;
        let designs = self.outputs.iter().zip(lanes(request)).map(|(plan, lane)| plan.build(&lane));
        Some(Box::new(Lanes(designs.collect::<Option<_>>()?)))
    }
}
