//! A vector's angle and length from the slope z of its smaller part over its larger: a reciprocal, a product, and curves of z.
//! The angle within the octant is atan z, and the length is the larger part times √(1 + z²).

use super::component::{Component, Instance, Operation, Parts, Signature};
use crate::{
    math::{Expr, x},
    methods::{circular::vectoring::domain::Domain, prelude::*},
};

#[derive(Clone, Serialize, Deserialize)]
pub(super) struct SlopePlan {
    /// Of 1 + u, for the larger part scaled to that. Its input has the bits after the point that both parts are cut to.
    reciprocal: Component,
    slope_fraction: i32,
    /// One for each kept output.
    curves: Vec<Component>,
}

fn reciprocal() -> Operation {
    Operation::of_expr((x() + 1).pow(-1))
}

fn turn(port: &RequestedPort) -> Expr {
    port.unit.per_turn().map_or(Expr::pi() * 2, |count| Expr::from(&Real::new(count, 0)))
}

/// An output's function of the slope.
struct Curve {
    operation: Operation,
    values: Interval,
    /// What an error of 1 in the slope moves the curve by, and one in the curve the output.
    steepest: Real,
    weight: Real,
}

impl Curve {
    fn of(port: &RequestedPort, domain: &Domain) -> Curve {
        if port.name == "angle" {
            let radian = port.unit.turn(64).div_ceil(&Real::new(201, 5));
            let operation = Operation::of_expr(x().atan() * turn(port) / (Expr::pi() * 2));
            return Curve {
                operation,
                values: Interval::new(0, port.unit.turn(64).up() >> 3),
                steepest: radian,
                weight: Real::ONE,
            };
        }
        let weight = domain.ranges[0].magnitude().max(domain.ranges[1].magnitude());
        let operation = Operation::of_expr((x().pow(2) + 1).sqrt());
        Curve { operation, values: Interval::new(1, Real::new(3, 1)), steepest: Real::new(91, 7), weight }
    }
}

fn unit_interval(fraction: i32) -> Fixed {
    Fixed::unsigned(fraction as usize, fraction)
}

/// The bits after the point in the larger part, once it is scaled to between 1 and 2.
fn exact_fraction(domain: &Domain) -> i32 {
    domain.top + domain.fractions[0].max(domain.fractions[1])
}

/// With parts s ≤ m, and m from 1 to 2. Cutting both moves s/m by less than a last bit, since they move it opposite ways.
fn slope_errors(domain: &Domain, reciprocal: &Instance, slope_fraction: i32) -> Budget {
    let kept = reciprocal.input(0).wires();
    let cut = if kept.fraction < exact_fraction(domain) { kept.ulp() } else { Real::ZERO };
    Budget::default().with("reciprocal", reciprocal.error(0) << 1).with("slope", cut + Real::pow2(-slope_fraction))
}

impl Plan for SlopePlan {
    const NAME: &str = "polar_by_slope";
    const OFFERS: &[Offer] = &[Offer::new(&[&POLAR], &[Method::Composed], Formats::Fixed)];

    fn spaces(request: &Request) -> Result<Vec<Space<Self>>> {
        if !request.form.dsp && request.method.is_none() {
            return Ok(Vec::new());
        }
        let (domain, ports) = (Domain::of(request), &request.outputs);
        let curves: Vec<Curve> = ports.iter().map(|port| Curve::of(port, &domain)).collect();
        // A sixteenth is left for the constants and the product that follow a curve.
        let slacks = ports.iter().zip(&curves).map(|(port, it)| request.slack(port.format).divide(&it.weight, 32));
        let slacks: Vec<Real> = slacks.map(|slack| &slack - (&slack >> 4)).collect();
        let of_slope = slacks.iter().zip(&curves).map(|(slack, it)| slack.divide(&it.steepest, 32));
        let allowed = of_slope.fold(Real::pow2(-2), Real::min) >> 1;
        let slope_fraction = 3 - allowed.top();
        let kept = slope_fraction.min(exact_fraction(&domain)).max(2);
        let products = 1 + usize::from(request.output("magnitude").is_some());
        let parts = Parts { components: 1 + ports.len(), products };

        let cuts = Real::new(1 + i32::from(kept < exact_fraction(&domain)), slope_fraction);
        let signature =
            Signature::within(&[unit_interval(kept).into()], &Interval::new(0, 1), &((allowed - cuts) >> 1));
        let Some(component) = reciprocal().plan(request, parts, signature)? else { return Ok(Vec::new()) };
        let Some(instance) = reciprocal().build(request, &component) else { return Ok(Vec::new()) };
        let moved = slope_errors(&domain, &instance, slope_fraction).total();
        let curve = |(curve, slack): (&Curve, &Real)| {
            let left = (slack - &moved * &curve.steepest).min(&curve.values.high >> 3);
            curve.operation.plan(
                request,
                parts,
                Signature::within(&[unit_interval(slope_fraction).into()], &curve.values, &left),
            )
        };
        let curves: Option<Vec<Component>> = curves.iter().zip(&slacks).map(curve).collect::<Result<_>>()?;
        let plan = curves.map(|curves| SlopePlan { reciprocal: component, slope_fraction, curves });
        Ok(Vec::from_iter(plan.map(|plan| Space::of_one(Method::Composed, plan))))
    }

    fn build(&self, request: &Request) -> Option<Box<dyn Design>> {
        let (domain, reciprocal) = (Domain::of(request), reciprocal().build(request, &self.reciprocal)?);
        let serves = |it: &Instance, fraction: i32, values: &Interval| {
            let is_whole = fraction > 0 && it.input(0) == unit_interval(fraction).into() && it.request.care.is_none();
            require(is_whole && it.output(0).range().contains(values))
        };
        serves(&reciprocal, reciprocal.input(0).wires().fraction, &Interval::new(0, 1))?;
        require(self.curves.len() == request.outputs.len())?;
        let moved = slope_errors(&domain, &reciprocal, self.slope_fraction);
        let output = |(port, component): (&RequestedPort, &Component)| {
            let Curve { operation, values, steepest, weight } = Curve::of(port, &domain);
            let curve = operation.build(request, component)?;
            serves(&curve, self.slope_fraction, &values)?;
            let errors = moved.times(&steepest).with("curve", curve.error(0)).times(&weight);
            let fraction = curve.output(0).fraction.max(5 - request.slack(port.format).top());
            let (half_bit, turn) = (Real::pow2(-fraction - 1), port.unit.turn(fraction + GUARD_BITS));
            Some(match port.name {
                "angle" => {
                    let output =
                        Output::of_port(port, fraction, &Real::ZERO, errors.with("start of the octant", half_bit));
                    SlopeOutput { curve, fraction, turn: Some(turn), output: output.wrapping(request.wraps(port)) }
                }
                _ => {
                    let output =
                        Output::of_port(port, fraction, &-&half_bit, errors.with("truncated product", half_bit));
                    SlopeOutput {
                        curve,
                        fraction,
                        turn: None,
                        output: output.of_value_in(&Interval::new(0, domain.longest.clone())),
                    }
                }
            })
        };
        let outputs = request.outputs.iter().zip(&self.curves).map(output).collect::<Option<_>>()?;
        // The size of the most negative part needs one more bit.
        let normaliser =
            Normaliser::new(domain.top + 1, Normaliser::levels_for(domain.top, &domain.least_part)).of_sorted();
        let (top, slope) = (domain.top, unit_interval(self.slope_fraction));
        Some(Box::new(BySlope { normaliser, top, reciprocal, slope, dsp: request.form.dsp, outputs }))
    }
}

/// The way from the slope to one output.
struct SlopeOutput {
    curve: Instance,
    fraction: i32,
    /// In the unit of an angle; a length has none.
    turn: Option<Real>,
    output: Output,
}

impl SlopeOutput {
    /// Where an octant's angle starts. Its bits say that y is negative, that x is, and that y is the larger.
    /// In an octant that runs backwards the angle is complemented, which the start makes up for.
    fn start(&self, turn: &Real, octant: usize) -> Real {
        let quarters = [0, 1, 2, 1, 0, -1, -2, -1][octant];
        (turn * Real::new(quarters, 2)).round(self.fraction) + Real::new(octant.count_ones() % 2, self.fraction)
    }
}

struct BySlope {
    normaliser: Normaliser,
    top: i32,
    reciprocal: Instance,
    slope: Fixed,
    dsp: bool,
    outputs: Vec<SlopeOutput>,
}

impl Design for BySlope {
    fn summary(&self) -> String {
        let curves: Vec<String> = self.outputs.iter().map(|it| it.curve.design.summary()).collect();
        format!(
            "x and y sorted and scaled, a reciprocal ({}), a product, and of that slope {}",
            self.reciprocal.design.summary(),
            curves.join(" and ")
        )
    }

    fn budgets(&self) -> Vec<Budget> {
        self.outputs.iter().map(|it| it.output.budget()).collect()
    }

    fn model(&self, inputs: &[Real]) -> Outcome<Real, bool> {
        let ([x, y], kept) = ([inputs[0].abs(), inputs[1].abs()], self.reciprocal.input(0).wires().fraction);
        let is_steep = x.below(&y);
        let larger = is_steep.select(&y, &x);
        let (parts, _) = self.normaliser.model([larger.clone(), is_steep.select(&x, &y)]);
        let [m, s] = parts.map(|part| (part >> self.top).floor(kept));
        let slope = self.slope.range().clamp(&(s * self.reciprocal.model(&[m.modulo(0)])).floor(self.slope.fraction));
        let flags = [inputs[1].sign(), inputs[0].sign(), is_steep];
        let octant = flags.iter().fold(Real::ZERO, |octant, flag| (octant << 1) + flag.value());
        let output = |it: &SlopeOutput| {
            let value = it.curve.model(std::slice::from_ref(&slope));
            it.output.model(&match &it.turn {
                Some(turn) => {
                    let is_backwards = octant.look_up(|at| (at.count_ones() as i32 % 2).into()).equals(&Real::ONE);
                    octant.look_up(|at| it.start(turn, at)) + value.complement_if(is_backwards, it.fraction)
                }
                None => (&larger * value).floor(it.fraction),
            })
        };
        Outcome::valid(self.outputs.iter().map(output).collect())
    }

    fn circuit(&self, inputs: &[Signal]) -> Outcome<Signal, Signal> {
        let ([x, y], kept) =
            ([inputs[0].abs().named("x_size"), inputs[1].abs().named("y_size")], self.reciprocal.input(0).wires());
        let is_steep = (&x - &y).named("x_excess").is_negative();
        let larger = is_steep.select(&y, &x).named("larger");
        let (parts, _) = self
            .normaliser
            .circuit([("larger", larger.clone()), ("smaller", is_steep.select(&x, &y).named("smaller"))]);
        let [m, s] = parts.map(|part| (part >> self.top).floor(kept.fraction));
        let curve = |name: &str, it: &Instance, argument: &Signal| {
            let value = x.circuit().prefixed(&format!("{name}_"), || it.signals(std::slice::from_ref(argument)));
            value.outputs[0].saturate(it.output(0)).named(name)
        };
        let slope = exact_product("slope", &curve("reciprocal", &self.reciprocal, &m.wrap(kept)), &s, self.dsp);
        let slope = slope.floor(self.slope.fraction).saturate(self.slope).named("slope_held");
        let flags = [inputs[1].is_negative(), inputs[0].is_negative(), is_steep];
        let output = |it: &SlopeOutput| match &it.turn {
            Some(turn) => {
                let octant = flags.iter().fold(x.circuit().constant(0), |octant, flag| (octant << 1).join(flag));
                let angle = curve("arctangent", &it.curve, &slope).complement_if(&Signal::parity(&flags), it.fraction);
                it.output.circuit(
                    "angle",
                    Sum::from(angle).plus_lookup(&octant, (0..8).map(|at| it.start(turn, at)).collect()),
                )
            }
            None => {
                let length = exact_product("length", &curve("secant", &it.curve, &slope), &larger, self.dsp);
                it.output.circuit("magnitude", length.floor(it.fraction))
            }
        };
        Outcome::always_valid(self.outputs.iter().map(output).collect())
    }
}
