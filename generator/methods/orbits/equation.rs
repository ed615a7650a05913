//! What the equations of ellipses and hyperbolas share: the sizes of their steps, their domain and their outputs.

use crate::methods::prelude::*;

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct StepsPlan {
    last_shift: i32,
    doubled_shifts: i32,
    pub fraction: i32,
}

impl StepsPlan {
    /// The shifts from 1 up, the first of them twice. The hyperbolic steps need a third 2.
    pub fn shifts(&self, coordinates: Coordinates) -> Option<Vec<i32>> {
        require(self.fraction >= 5 && self.last_shift >= 1 && self.doubled_shifts >= 0)?;
        let count = |k: i32| {
            1 + usize::from(k <= self.doubled_shifts) + usize::from(k == 2 && coordinates == Coordinates::Hyperbolic)
        };
        Some((1..=self.last_shift).flat_map(|k| std::iter::repeat_n(k, count(k))).collect())
    }
}

/// Among the anomaly, x and y.
fn place(output: &str) -> usize {
    match output {
        "anomaly" => 0,
        "ecos" | "ecosh" => 1,
        _ => 2,
    }
}

/// The eccentricities that are valid, on the grid of their port.
pub(crate) fn domain(request: &Request) -> Interval {
    let (spec, format) = (&request.spec, request.inputs[1].format.wires());
    let limit =
        spec.max_eccentricity.as_ref().or(spec.min_eccentricity.as_ref()).map_or(Real::ONE, |limit| limit.to_real(600));
    match request.is(&KEPLER) {
        true => Interval::new(0, limit.floor(format.fraction).min(format.range().high)),
        false => Interval::new(limit.ceil(format.fraction), format.range().high.max(limit.ceil(format.fraction))),
    }
}

pub(crate) fn check_limits(request: &Request) -> Result<()> {
    if let Some(limit) = request
        .spec
        .max_eccentricity
        .as_ref()
        .filter(|limit| !Interval::new(0, 1).contains(&Interval::point(limit.to_real(600))))
    {
        refuse!("--max-eccentricity {limit} is out of range; give 0 to 1, or use kepler-hyperbolic");
    }
    if let Some(limit) = request
        .spec
        .min_eccentricity
        .as_ref()
        .filter(|limit| !Interval::new(1, 1 << 20).contains(&Interval::point(limit.to_real(600))))
    {
        refuse!("--min-eccentricity {limit} is out of range; give 1 to a million, or use kepler");
    }
    Ok(())
}

/// In the corner the rounding must be far below the least M, as well as below 2^-`fraction`.
pub(crate) fn most_fraction(request: &Request, fraction: i32) -> i32 {
    let m = request.inputs[0].format.wires();
    2 * fraction + 2 * m.fraction.max(0) + m.width as i32 + 30
}

pub(crate) fn space(request: &Request, amplitude: &Real) -> Result<Space<StepsPlan>> {
    check_limits(request)?;
    let bits = request.precision_of_all(amplitude)?.max(5);
    let fraction = (bits - amplitude.top()).max(5);
    // The distance to the root is followed at the working bits, however large e is.
    let sizes = [5..=bits + 12, 2..=bits + 12, fraction..=most_fraction(request, fraction).max(bits)];
    Ok(Space::new(Method::Cordic, sizes, |[last_shift, doubled_shifts, fraction]| StepsPlan {
        last_shift,
        doubled_shifts,
        fraction,
    }))
}

/// What both equations do with the last vector.
pub(crate) struct Results {
    pub domain: Interval,
    pub fraction: i32,
    outputs: Vec<(&'static str, Output)>,
}

impl Results {
    /// `errors` are those of x, and those of y.
    pub fn new(request: &Request, errors: [Budget; 2], fraction: i32) -> Results {
        let output = |name: &'static str, format: Fixed| {
            let errors = errors[usize::from(place(name) != 1)].clone();
            // The anomaly takes M cut to the working bits, and a negative M gets its results by complement.
            let errors = errors.with("rounding in steps", Real::new(i32::from(place(name) != 1) * 2, fraction));
            (name, Output::new(format, fraction, &Real::ZERO, errors))
        };
        Results {
            domain: domain(request),
            fraction,
            outputs: request.outputs.iter().map(|port| output(port.name, port.format.wires())).collect(),
        }
    }

    pub fn budgets(&self) -> Vec<Budget> {
        self.outputs.iter().map(|(_, output)| output.budget()).collect()
    }

    /// `parts` gives the anomaly, x and y.
    pub fn model(&self, e: &Real, parts: impl FnOnce() -> [Real; 3]) -> Outcome<Real, bool> {
        if !self.domain.contains(&Interval::point(e.clone())) {
            return Outcome { outputs: vec![Real::ZERO; self.outputs.len()], invalid: true };
        }
        let parts = parts();
        Outcome::valid(self.outputs.iter().map(|(name, output)| output.model(&parts[place(name)])).collect())
    }

    pub fn circuit(&self, e: &Signal, parts: [Signal; 3]) -> Outcome<Signal, Signal> {
        let limit = |end: &Real| e.circuit().constant(end.clone());
        let invalid = ((e - limit(&self.domain.low)).is_negative() | (limit(&self.domain.high) - e).is_negative())
            .named("outside_domain");
        let output =
            |(name, output): &(&str, Output)| output.circuit(name, parts[place(name)].clone()).keep_if(&!&invalid);
        Outcome { outputs: self.outputs.iter().map(output).collect(), invalid }
    }
}
