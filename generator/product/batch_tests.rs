//! The quick way of `verify` against the slow one: batches against single samples, and doubles against multiple precision.

use super::{BatchChecker, Core, ROUGHEST, Response, Vectors};
use crate::{Spec, UBig, number::batch::BATCH};
use fastrand::Rng;

fn row(columns: &[Vec<i64>], at: usize) -> Vec<UBig> {
    columns.iter().map(|column| UBig::from(column[at] as u64)).collect()
}

fn response(results: &[Vec<i64>], at: usize) -> Response {
    let (outputs, flags) = results.split_at(results.len() - 2);
    Response { outputs: row(outputs, at), invalid: flags[0][at] != 0, saturated: flags[1][at] != 0 }
}

/// Runs of neighbours, each from one of some vectors on.
fn neighbours(core: &Core, vectors: &Vectors, [runs, length]: [usize; 2], rng: &mut Rng) -> Vec<Vec<i64>> {
    let starts: Vec<Vec<UBig>> = (0..runs).map(|_| vectors.get(rng.u64(..vectors.len()))).collect();
    let column = |(port, (_, format)): (usize, (&str, crate::Format))| {
        let code = |at: usize| {
            i64::try_from(&starts[at / length][port]).unwrap() + if port == 0 { at % length } else { 0 } as i64
        };
        (0..runs * length).map(|at| code(at) % (1 << format.width())).collect()
    };
    core.model.inputs().enumerate().map(column).collect()
}

/// Half of the results are spoiled. Whatever the batch checker passes must pass in multiple precision too.
pub(super) fn check_batches(core: &Core, vectors: &Vectors) -> Result<(), String> {
    let (model, mut rng) = (&core.model, Rng::with_seed(vectors.len()));
    let bounds: Vec<f64> = core.manifest.outputs.iter().map(|output| output.error_bound_ulp).collect();
    let Some(batch_checker) = BatchChecker::new(model, bounds.clone()) else { return Ok(()) };
    for shape in [[2, 32], [32, 1]] {
        let inputs = neighbours(core, vectors, shape, &mut rng);
        let mut results = model.evaluate_batch(&inputs);
        let widths: Vec<usize> = model.outputs().map(|(_, format)| format.width()).chain([1]).collect();
        for at in 0..inputs[0].len() {
            if response(&results, at) != model.evaluate(&row(&inputs, at)) {
                return Err(format!("a batch differs from the model at {:x?}", row(&inputs, at)));
            }
            let port = rng.usize(..widths.len());
            let change = rng.choice([0, 0, 0, 1, -1, 1 << (widths[port] - 1)]).unwrap();
            results[port][at] = (results[port][at] + change).rem_euclid(1 << widths[port]);
        }
        let checked = batch_checker.check(&inputs, &results);
        for at in (0..inputs[0].len()).filter(|&at| checked.passes[at]) {
            let (sample, given) = (row(&inputs, at), response(&results, at));
            let errors = model.errors_of(&sample, &given);
            let agrees = |errors: &Vec<Option<f64>>| {
                (0..bounds.len()).all(|output| {
                    match (errors.get(output).copied().flatten(), checked.errors[output][at]) {
                        (Some(exact), quick) => exact.abs() <= bounds[output] && (exact - quick).abs() <= ROUGHEST,
                        (None, quick) => quick.is_nan(),
                    }
                })
            };
            if !errors.as_ref().is_ok_and(agrees) {
                return Err(format!(
                    "the batch checker passes {given:x?} at {sample:x?}, where the verdict is {errors:?}"
                ));
            }
        }
    }
    Ok(())
}

#[test]
fn the_widest_inputs_are_read_exactly() {
    for format in ["fp8_50", "fp8_51", "ufix51_40", "fix51_40", "off51_40", "ufix52_40"] {
        let inputs = [("x".to_owned(), format.parse().unwrap())].into();
        let outputs = [("y".to_owned(), "fp8_7".parse().unwrap())].into();
        let core = crate::generate(&Spec { inputs, outputs, ..Spec::new("sqrt") }).unwrap();
        assert_eq!(check_batches(&core, &Vectors::sampled(&core.model, 1000, 1)), Ok(()), "{format}");
    }
}

/// Or else `verify` is right, but a thousand times slower.
#[test]
fn doubles_decide_nearly_every_sample_of_usual_cores() {
    for json in [
        r#"{"function": "polar"}"#,
        r#"{"function": "polar", "gain": "raw", "min_magnitude": 0.25}"#,
        r#"{"function": "div", "round": "nearest"}"#,
        r#"{"function": "divrem"}"#,
        r#"{"function": "mul", "outputs": {"y": "fix32_30"}}"#,
        r#"{"function": "sqrt", "format": "binary32", "round": "up", "specials": "ieee"}"#,
        r#"{"function": "exp", "format": "binary32", "specials": "ieee", "method": "restoring"}"#,
    ] {
        let core = crate::generate(&Spec::from_json(serde_json::from_str(json).unwrap()).unwrap()).unwrap();
        let inputs = neighbours(&core, &Vectors::all(&core.model), [BATCH / 4, 4], &mut Rng::with_seed(1));
        let bounds = core.manifest.outputs.iter().map(|output| output.error_bound_ulp).collect();
        let passes =
            BatchChecker::new(&core.model, bounds).unwrap().check(&inputs, &core.model.evaluate_batch(&inputs)).passes;
        assert!(passes.iter().filter(|passes| !**passes).count() <= 4, "{json}");
        assert_eq!(check_batches(&core, &Vectors::sampled(&core.model, 1000, 1)), Ok(()), "{json}");
    }
}
