//! Mean errors across the catalogue, measured apart from the generator's own measurement.

use super::{Core, generate};
use crate::{Round, Spec, UBig, catalogue::CATALOGUE};
use rayon::prelude::*;

/// Of each output, on 2,000 inputs, which give it to about 0.007 ulp.
fn means(core: &Core) -> Vec<f64> {
    let (model, mut rng) = (core.model(), fastrand::Rng::with_seed(27));
    let errors = |_| {
        let inputs: Vec<UBig> = model.inputs().map(|(_, format)| rng.u64(..1 << format.width()).into()).collect();
        let response = Some(model.evaluate(&inputs)).filter(|it| !it.invalid && !it.saturated)?;
        model.errors_of(&inputs, &response).ok()
    };
    let errors: Vec<_> = (0..40_000).filter_map(errors).take(2000).collect();
    let mean = |at: usize| errors.iter().filter_map(|it| it[at]).sum::<f64>() / errors.len() as f64;
    (0..model.outputs().count()).map(mean).collect()
}

fn spec(json: &str) -> Spec {
    Spec::from_json(serde_json::from_str(&format!(r#"{{"function": {json}}}"#)).unwrap()).unwrap()
}

#[test]
fn the_errors_of_every_function_average_out() {
    CATALOGUE.par_iter().for_each(|function| {
        let core = generate(&Spec { width: Some(14), ..Spec::with_samples(function) }).unwrap();
        for (mean, output) in means(&core).into_iter().zip(&core.manifest.outputs) {
            assert!(mean.abs() < 0.1 || output.mean_error_note.is_some(), "{} leans by {mean}", function.name);
        }
    });
}

#[test]
fn roundings_that_leaned_are_centred() {
    [r#""hypot""#, r#""mul""#, r#""ln""#, r#""silu""#, r#""acosh""#].into_par_iter().for_each(|request| {
        let mean = means(&generate(&spec(request)).unwrap())[0];
        assert!(mean.abs() < 0.09, "{request} leans by {mean}");
    });
}

#[test]
fn a_bias_that_stays_is_reported_with_an_option_that_removes_it() {
    let note = |spec: &Spec| generate(spec).unwrap().manifest.outputs[0].mean_error_note.clone().unwrap();
    let division = spec(r#""div", "format": "ufix16_8""#);
    assert!(note(&division).contains("is -0.50 ulp") && note(&division).contains("--round nearest removes it"));
    assert!(means(&generate(&Spec { round: Some(Round::Nearest), ..division }).unwrap())[0].abs() < 0.03);

    let rough = r#""log2", "width": 24, "method": "mitchell", "max_error": "0.1abs""#;
    assert!(note(&spec(rough)).contains("--max-error 0.55 with --method auto"));
    assert!(means(&generate(&spec(r#""log2", "width": 24, "max_error": 0.55"#)).unwrap())[0].abs() < 0.05);
}
