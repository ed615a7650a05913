//! Kepler's equation for ellipses, hyperbolas and parabolas.

mod barker;
mod ellipse;
mod hyperbola;
mod markley;
mod solver;

pub(super) use barker::BARKER;
pub use markley::markley;

use super::Function;
use crate::{
    dsl::Signal,
    error::{Result, refuse},
    kernels::{
        Output,
        cordic::{Coordinates, KeplerSteps},
    },
    number::{Fixed, Interval, Real},
    plan::{Budget, Outcome, Space, precision},
    spec::{PortRule, Request, Signature},
};

const fn signed<const WHOLE: i32>(name: &'static str) -> PortRule {
    PortRule { name, default: |width, _| Fixed::signed(width, width as i32 - WHOLE) }
}

pub(super) static KEPLER: Function = Function {
    signature: Signature {
        name: "kepler",
        summary: "eccentric anomaly E, from M = E - e sin E",
        aliases: &[],
        inputs: &[
            signed::<3>("m"),
            PortRule { name: "e", default: |width, _| Fixed::unsigned(width, width as i32 - 1) },
        ],
        outputs: &[signed::<4>("anomaly"), signed::<2>("ecos"), signed::<2>("esin")],
        floats: &[],
        methods: &["cordic"],
        options: &["max_eccentricity"],
    },
    spaces: |request| spaces(request, &Real::ONE),
    build: ellipse::build,
    exact: |question| {
        let [m, e] = question.inputs else { return None };
        let parts = domain(question.request)
            .contains(&Interval::point(e.clone()))
            .then(|| solver::ellipse(m, e, question.bits))?;
        question.each_output(|name| Some(parts[place(name)].clone()))
    },
};

pub(super) static KEPLER_HYPERBOLIC: Function = Function {
    signature: Signature {
        name: "kepler-hyperbolic",
        summary: "hyperbolic anomaly H, from M = e sinh H - H",
        inputs: &[
            signed::<6>("m"),
            PortRule { name: "e", default: |width, _| Fixed::unsigned(width, width as i32 - 3) },
        ],
        outputs: &[signed::<4>("anomaly"), signed::<7>("ecosh"), signed::<7>("esinh")],
        options: &["min_eccentricity"],
        ..KEPLER.signature
    },
    spaces: |request| spaces(request, &hyperbola::amplitude(request)),
    build: hyperbola::build,
    exact: |question| {
        let [m, e] = question.inputs else { return None };
        let parts = domain(question.request)
            .contains(&Interval::point(e.clone()))
            .then(|| solver::hyperbola(m, e, question.bits))?;
        question.each_output(|name| Some(parts[place(name)].clone()))
    },
};

/// Among the anomaly, x and y.
fn place(output: &str) -> usize {
    match output {
        "anomaly" => 0,
        "ecos" | "ecosh" => 1,
        _ => 2,
    }
}

fn coordinates(request: &Request) -> Coordinates {
    if request.spec.function == "kepler" { Coordinates::Circular } else { Coordinates::Hyperbolic }
}

/// The eccentricities that are valid, on the grid of their port.
fn domain(request: &Request) -> Interval {
    let (spec, format) = (&request.spec, request.inputs[1].format.wires());
    let limit =
        spec.max_eccentricity.as_ref().or(spec.min_eccentricity.as_ref()).map_or(Real::ONE, |limit| limit.to_real(600));
    match coordinates(request) {
        Coordinates::Circular => Interval::new(0, limit.floor(format.fraction).min(format.range().high)),
        _ => Interval::new(limit.ceil(format.fraction), format.range().high.max(limit.ceil(format.fraction))),
    }
}

fn spaces(request: &Request, amplitude: &Real) -> Result<Vec<Space>> {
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
    let needed = request.outputs.iter().map(|port| precision(request, amplitude, port.format));
    let bits = needed.collect::<Result<Vec<_>>>()?.into_iter().fold(5, i32::max);
    // In the corner the rounding must be far below the least M as well.
    let fraction = (bits - amplitude.top()).max(5);
    let most = 2 * fraction
        + 2 * request.inputs[0].format.wires().fraction.max(0)
        + request.inputs[0].format.width() as i32
        + 30;
    let space =
        Space::new("cordic").using(request).free("last_shift", 5..=bits + 12).free("doubled_shifts", 2..=bits + 12);
    // The distance to the root is followed at the working bits, however large e is.
    Ok(vec![space.free("fraction", fraction..=most.max(bits))])
}

/// What both equations do with the last vector.
struct Results {
    domain: Interval,
    fraction: i32,
    outputs: Vec<(&'static str, Output)>,
}

impl Results {
    fn new(request: &Request, steps: &KeplerSteps, fraction: i32) -> Results {
        let output = |name: &'static str, format: Fixed| {
            let errors = steps.errors()[usize::from(place(name) != 1)].clone();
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

    fn budgets(&self) -> Vec<Budget> {
        self.outputs.iter().map(|(_, output)| output.budget()).collect()
    }

    /// `parts` gives the anomaly, x and y.
    fn model(&self, e: &Real, parts: impl FnOnce() -> [Real; 3]) -> Outcome<Real, bool> {
        if !self.domain.contains(&Interval::point(e.clone())) {
            return Outcome { outputs: vec![Real::ZERO; self.outputs.len()], invalid: true };
        }
        let parts = parts();
        Outcome::valid(self.outputs.iter().map(|(name, output)| output.model(&parts[place(name)])).collect())
    }

    fn circuit(&self, e: &Signal, parts: [Signal; 3]) -> Outcome<Signal, Signal> {
        let limit = |end: &Real| e.circuit().constant(end.clone());
        let invalid = ((e - limit(&self.domain.low)).is_negative() | (limit(&self.domain.high) - e).is_negative())
            .named("outside_domain");
        let output =
            |(name, output): &(&str, Output)| output.circuit(name, parts[place(name)].clone()).keep_if(&!&invalid);
        Outcome { outputs: self.outputs.iter().map(output).collect(), invalid }
    }
}
