//! One CORDIC core for a processor to share: its convergence range, and its ports.

mod steps;

use crate::methods::prelude::*;
use steps::{COORDINATES, Unified};

const MODE: Fixed = Fixed::unsigned(3, 0);

/// Vectoring takes x from 2^this up: a sixteenth of its range.
fn least_x(request: &Request) -> i32 {
    request.inputs[1].format.wires().top() - 4
}

/// In vectoring, the largest |y|/x.
fn steepest(coordinates: Coordinates) -> Option<Real> {
    match coordinates {
        Coordinates::Circular => None,
        Coordinates::Linear => Some(Real::from(2)),
        Coordinates::Hyperbolic => Some(Real::new(3, 2)),
    }
}

/// The coordinates and whether it is vectoring, if the sample is inside the convergence range.
fn mode(least_x: i32, inputs: &[Real]) -> Option<(Coordinates, bool)> {
    let [mode, x, y, z] = inputs else { return None };
    let (coordinates, vectoring) = (*COORDINATES.get(mode.to_i32() as usize % 4)?, mode.to_i32() >= 4);
    let converges = match vectoring {
        true => *x >= Real::pow2(least_x) && steepest(coordinates).is_none_or(|slope| y.abs() <= slope * x),
        false => z.abs() <= coordinates.reach(),
    };
    converges.then_some((coordinates, vectoring))
}

fn size(request: &Request) -> Real {
    request.inputs[1].format.range().magnitude().max(request.inputs[2].format.range().magnitude())
}

struct Shared {
    kernel: Unified,
    least_x: i32,
    /// Each kept output, with its place among x, y and z.
    outputs: Vec<(&'static str, usize, Output)>,
}

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct UnifiedPlan {
    steps: i32,
    fraction: i32,
    angle_fraction: i32,
}

impl Plan for UnifiedPlan {
    const NAME: &str = "unified";
    const OFFERS: &[Offer] = &[Offer::new(&[&UNIFIED], &[Method::Cordic], Formats::Fixed)];

    fn spaces(request: &Request) -> Result<Vec<Space<Self>>> {
        if request.inputs[0].format != MODE.into() {
            refuse!("the port `mode` is always {MODE}; drop its --input");
        }
        let (size, mut bits) = (size(request), 6);
        for port in &request.outputs {
            let against = if port.name == "z" { &size >> least_x(request) } else { size.clone() };
            bits = bits.max(request.precision(&against, port.format)?);
        }
        // The least x must stand well clear of the rounding, whatever the outputs ask for.
        let fraction = (bits - size.top()).max(4 - least_x(request));
        Ok(vec![Space::new(
            Method::Cordic,
            [4..=bits + 14, fraction..=(fraction + 20).max(bits / 2 + 20 - least_x(request)), bits - 4..=bits + 22],
            |[steps, fraction, angle_fraction]| UnifiedPlan { steps, fraction, angle_fraction },
        )])
    }

    fn build(&self, request: &Request) -> Option<Box<dyn Design>> {
        require(request.inputs[0].format == MODE.into())?;
        require(self.angle_fraction >= 0 && self.steps >= 4)?;
        let (fraction, angle_fraction, least_x) = (self.fraction, self.angle_fraction, least_x(request));
        let kernel = Unified::new(self.steps, fraction, angle_fraction, &size(request), &Real::pow2(least_x))?;
        let output = |(place, name): (usize, &'static str)| {
            let (errors, fraction) = (kernel.errors()[place / 2].clone(), [fraction, angle_fraction][place / 2]);
            Some((name, place, Output::of_port(request.output_port(name)?, fraction, &Real::ZERO, errors)))
        };
        let outputs = ["x", "y", "z"].into_iter().enumerate().filter_map(output).collect();
        Some(Box::new(Shared { kernel, least_x, outputs }))
    }
}

impl Design for Shared {
    fn summary(&self) -> String {
        let [circular, _, hyperbolic] = COORDINATES.map(|coordinates| coordinates.unified_gain(64).decimal(12));
        format!("{}, with the gains {circular}, 1 and {hyperbolic}", self.kernel.summary())
    }

    fn budgets(&self) -> Vec<Budget> {
        self.outputs.iter().map(|(.., output)| output.budget()).collect()
    }

    fn model(&self, inputs: &[Real]) -> Outcome<Real, bool> {
        let Some((coordinates, vectoring)) = mode(self.least_x, inputs) else {
            return Outcome { outputs: vec![Real::ZERO; self.outputs.len()], invalid: true };
        };
        let results = self.kernel.model(coordinates, vectoring, [&inputs[1], &inputs[2], &inputs[3]]);
        // What the mode drives to zero is given as zero.
        let driven = if vectoring { 1 } else { 2 };
        Outcome::valid(
            self.outputs
                .iter()
                .map(|(_, place, output)| if *place == driven { Real::ZERO } else { output.model(&results[*place]) })
                .collect(),
        )
    }

    fn circuit(&self, inputs: &[Signal]) -> Outcome<Signal, Signal> {
        let (coordinates, vectoring, [x, y, z]) =
            (inputs[0].field(0, 2), inputs[0].bit(2), [&inputs[1], &inputs[2], &inputs[3]]);
        let reach = coordinates.lookup(&[0, 1, 2, 2].map(|at| COORDINATES[at].reach()));
        let too_far = reach.add_or_subtract(z, &!z.is_negative()).named("z_margin").is_negative();
        let tallest = coordinates.bit(1).select(&(x - (x >> 2)), &(x << 1)).named("tallest_y");
        let too_steep =
            tallest.add_or_subtract(y, &!y.is_negative()).named("y_margin").is_negative() & !coordinates.is_zero();
        let no_such_mode = coordinates.bit(0) & coordinates.bit(1);
        let invalid =
            (no_such_mode | vectoring.select(&(too_steep | !x.reaches(self.least_x)), &too_far)).named("outside_range");

        let results = self.kernel.circuit(&coordinates, &vectoring, [x, y, z]);
        let shown = [!&invalid, !(&invalid | &vectoring), !&invalid & &vectoring];
        let outputs = self
            .outputs
            .iter()
            .map(|(name, place, output)| output.circuit(name, results[*place].clone()).keep_if(&shown[*place]))
            .collect();
        Outcome { outputs, invalid }
    }
}
