//! The mean error of each output, which a filter or an integrator turns into an offset. It is measured on random inputs,
//! and no bound depends on it. A final rounding is moved to cancel it only if the bound is then proved again.

use super::{BatchChecker, Model, decimal_vectors};
use crate::{
    catalogue::{DIV, MUL, RECIP, RSQRT, SQRT},
    number::{Format, IBig, UBig, batch::BATCH},
    plan::{self, Built, Choice, Chosen, SavedPlan, require},
    registry,
    request::{Centring, Request},
    spec::{ErrorUnit, Gain, Method, Tolerance},
};
use fastrand::Rng;
use rayon::prelude::*;
use serde_json::Value;

/// So many batches measure a mean to about 0.003 ulp. Where doubles cannot, so many single samples give 0.015.
const BATCHES: u64 = 32;
const SINGLE_SAMPLES: u64 = 400;
const FEWEST_SAMPLES: usize = 100;

/// In ulps: a bias that is worth cancelling, and one that is worth a line of the report.
const NOTICEABLE: f64 = 0.04;
const REPORTED: f64 = 0.09;
/// To be rid of a bias above this, a core may be so many hundredths of the cheapest.
const LARGE: f64 = 0.1;
const DEAREST_PERCENT: usize = 105;

/// Over the inputs that are valid and do not saturate.
#[derive(Clone, Copy, Default)]
pub(super) struct Bias {
    pub mean: f64,
    /// The part of it that correct rounding has too.
    unavoidable: f64,
}

impl Bias {
    fn of(errors: impl Iterator<Item = f64>) -> Option<Bias> {
        let errors: Vec<f64> = errors.filter(|error| error.is_finite()).collect();
        let mean = |of: fn(f64) -> f64| errors.iter().copied().map(of).sum::<f64>() / errors.len() as f64;
        // Ties go either way.
        let of_nearest = |error: f64| Some(error - error.round()).filter(|it| it.abs() < 0.4999).unwrap_or(0.0);
        (errors.len() >= FEWEST_SAMPLES).then(|| Bias { mean: mean(|error| error), unavoidable: mean(of_nearest) })
    }

    fn avoidable(self) -> f64 {
        self.mean - self.unavoidable
    }
}

/// Offset binary draws the same values as two's complement does.
fn random(format: Format, rng: &mut Rng) -> UBig {
    match format.bcd() {
        Some(bcd) => decimal_vectors::random(bcd, rng),
        None => format.recoded(&UBig::from(rng.u128(..) >> (128 - format.width()))),
    }
}

/// For each sample that counts, the error of each output. `None` if doubles cannot tell most of them.
fn batch_errors(model: &Model) -> Option<Vec<Vec<f64>>> {
    let batch_checker = BatchChecker::new(model, vec![f64::INFINITY; model.outputs().count()])?;
    let batch = |seed: u64| {
        let mut rng = Rng::with_seed(seed).fork();
        let mut pattern = |format| i64::try_from(random(format, &mut rng)).expect("a port that suits doubles");
        let inputs: Vec<Vec<i64>> = model.inputs().map(|(_, it)| (0..BATCH).map(|_| pattern(it)).collect()).collect();
        let results = model.evaluate_batch(&inputs);
        let (checked, saturated) = (batch_checker.check(&inputs, &results), &results[results.len() - 1]);
        let passed: Vec<usize> = (0..BATCH).filter(|&at| checked.passes[at]).collect();
        let errors = |&at: &usize| checked.errors.iter().map(|errors| errors[at]).collect::<Vec<f64>>();
        (passed.len() > BATCH / 2).then(|| passed.iter().filter(|&&at| saturated[at] == 0).map(errors).collect())
    };
    Some((0..BATCHES).into_par_iter().map(batch).collect::<Option<Vec<Vec<_>>>>()?.concat())
}

fn single_errors(model: &Model) -> Vec<Vec<f64>> {
    let sample = |seed: u64| {
        let mut rng = Rng::with_seed(seed).fork();
        let inputs: Vec<UBig> = model.inputs().map(|(_, format)| random(format, &mut rng)).collect();
        let response = Some(model.evaluate(&inputs)).filter(|it| !it.invalid && !it.saturated)?;
        Some(model.errors_of(&inputs, &response).ok()?.iter().map(|error| error.unwrap_or(f64::NAN)).collect())
    };
    (0..SINGLE_SAMPLES).into_par_iter().filter_map(sample).collect()
}

/// For each output; `None` if too few inputs count, or if `--round` has said what the errors are to be.
pub(super) fn measured(model: &Model) -> Vec<Option<Bias>> {
    let errors = match model.request.round() {
        Some(_) => Vec::new(),
        None => batch_errors(model).unwrap_or_else(|| single_errors(model)),
    };
    (0..model.outputs().count()).map(|at| Bias::of(errors.iter().map(|errors| errors[at]))).collect()
}

/// A core whose bias is known, with its plan.
pub(super) struct Measured {
    pub model: Model,
    pub plan: Value,
    pub biases: Vec<Option<Bias>>,
}

impl Measured {
    pub fn new(request: &Request, built: Built) -> Measured {
        let model = Model::new(request.clone(), built.design);
        Measured { biases: measured(&model), plan: (built.save)(), model }
    }

    /// The largest bias that correct rounding would not have.
    fn worst(&self) -> f64 {
        self.biases.iter().flatten().map(|bias| bias.avoidable().abs()).fold(0.0, f64::max)
    }

    fn cost(&self) -> (usize, usize) {
        plan::standard_cost(&self.model.request, self.model.design.as_ref()).unwrap_or((usize::MAX / 128, usize::MAX))
    }

    /// A core that is centred. If the cheapest has no room for that, one that has is taken where it is nearly as small.
    pub fn of_chosen(
        request: &Request,
        Chosen { method, built, choice }: Chosen,
    ) -> (Measured, Method, Option<Choice>) {
        let cheapest = Measured::new(request, built).centred(method);
        let with_room = || {
            require(cheapest.worst() > LARGE && request.tolerance.unit == ErrorUnit::Ulp)?;
            let tighter = request.max_error() - IBig::from(((cheapest.worst() - NOTICEABLE) * 1e6) as i64);
            let chosen = registry::cheapest(&request.with_tolerance(Tolerance::in_millionths(&tighter))?).ok()?;
            let built = registry::restore(request, chosen.method, &(chosen.built.save)()).ok()?;
            let rival = Measured::new(request, built).centred(chosen.method);
            let is_better = rival.worst() < REPORTED && 100 * rival.cost().0 <= DEAREST_PERCENT * cheapest.cost().0;
            is_better.then_some((rival, chosen.method, chosen.choice))
        };
        with_room().unwrap_or((cheapest, method, choice))
    }

    /// With each output's rounding moved against its bias, as far as the bound and the latency leave room.
    fn centred(mut self, method: Method) -> Measured {
        let request = self.model.request.clone();
        let size = |it: &Measured, at: usize| it.biases[at].map_or(0.0, |bias| bias.avoidable().abs());
        for (at, port) in request.outputs.iter().enumerate().filter(|(_, port)| !port.format.is_floating()) {
            // A rounding moves by less than an ulp, however far a loose tolerance lets the errors lean.
            let bias = self.biases[at].unwrap_or_default().avoidable().clamp(-1.0, 1.0);
            let lowered_by = (bias * f64::from(Centring::STEPS)).round() as i32;
            for (quarters, ties_to_even) in [(0, true), (4, false), (3, false), (2, false), (2, true), (4, true)] {
                let lowered_by = lowered_by * quarters / 4;
                if size(&self, at) <= NOTICEABLE {
                    break;
                }
                let plan = SavedPlan::centred(&self.plan, port.name, Centring { lowered_by, ties_to_even });
                let Ok(built) = registry::restore(&request, method, &plan) else { continue };
                let rival = Measured::new(&request, built);
                if size(&rival, at) < size(&self, at) - NOTICEABLE / 2.0 && rival.cost().1 <= self.cost().1 {
                    self = rival;
                }
            }
        }
        self
    }
}

/// A line for an output whose errors do not average out, with the option that mends that.
pub(super) fn remark(request: &Request, port: &str, bias: Option<Bias>) -> Option<String> {
    let bias = bias.filter(|bias| bias.mean.abs() > REPORTED)?;
    let is_binary = !request.has_decimal_core() && request.outputs.iter().all(|port| port.format.bcd().is_none());
    let has_one_answer = !request.math.is_empty() && request.gain == Gain::Unit && request.min_magnitude.is_zero();
    let any_method = if request.method.is_some() { " with --method auto" } else { "" };
    let mend = match () {
        () if bias.avoidable().abs() < bias.unavoidable.abs() => {
            "correct rounding leans that way too, so only more bits after the point make it smaller".to_owned()
        }
        () if is_binary && [DIV, MUL, RECIP, SQRT, RSQRT].iter().any(|it| request.is(it)) => {
            format!("--round nearest{any_method} removes it")
        }
        () if is_binary && has_one_answer && request.input_bits() <= crate::layers::patch::MOST_INPUT_BITS => {
            format!("--round nearest{any_method} removes it, and --max-error 0.55 most of it")
        }
        () => format!("--max-error 0.55{any_method} removes most of it"),
    };
    Some(format!(
        "The mean error of {port} is {:+.2} ulp, which a filter or a sum sees as an offset; {mend}.",
        bias.mean
    ))
}
