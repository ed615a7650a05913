//! The square root, or its reciprocal, of a floating x plus a positive constant: a floating sum, and then the root's own core.
//!
//! The term with the lower exponent is shifted right. A negative x can cancel the constant only where their exponents are
//! within 1 of each other. Only there does the sum need the constant's lower bits.

use super::component::{Component, Instance, Operation, Parts, Signature};
use crate::{
    methods::{prelude::*, roots::root::RootPlan},
    number::Ieee,
    ports::{float::FloatInput, float_output::FloatOutput},
};
use dashu_ratio::RBig;

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct ShiftedRootPlan {
    /// Bits after the point in the sum's significand.
    sum_bits: i32,
    root: Component,
}

/// x plus a constant, rounded down into a longer format.
struct Adder {
    input: Ieee,
    sum: Ieee,
    /// The constant's significand, to all the bits that cancellation can bring up, and its exponent.
    constant: Real,
    exponent: i32,
    /// Bits after the point in terms that cannot cancel, and in those that can.
    fractions: [i32; 2],
    normaliser: Normaliser,
}

/// The root, and the constant.
fn recognised(request: &Request) -> Option<(Operation, RBig)> {
    let format = request.inputs[0].format;
    require(
        request.function.is_curve()
            && format.ieee().is_some_and(|it| !it.saturates())
            && request.outputs[0].format == format,
    )?;
    let shifted = request.math[0].as_shifted_power().filter(|it| it.offset > RBig::ZERO)?;
    let halves = shifted.power * RBig::from(2);
    let function = [(RBig::ONE, &SQRT), (RBig::NEG_ONE, &RSQRT)].into_iter().find(|(it, _)| *it == halves)?.1;
    Some((Operation::of(function).by::<RootPlan>().on_normals(), shifted.offset))
}

impl Adder {
    fn new(input: Ieee, constant: &RBig, sum_bits: i32) -> Option<Adder> {
        let (bits, sum) = (input.fraction_bits(), Ieee::new(input.exponent_bits(), sum_bits)?.flushing(true));
        let [above, below] =
            [constant.numerator().clone(), constant.denominator().clone().into()].map(|it| Real::new(it, 0));
        let exact = above.div_floor(&below, 400 + below.top() - above.top());
        let (exponent, significand) = (exact.top() - 1, &exact >> (exact.top() - 1));
        // No sum but 0 is below the constant's distance from the nearest multiple of x's finest step beside it.
        let distance = (&significand - significand.round(bits + 1)).abs();
        let is_exact = distance.is_zero() && &exact * &below == above;
        let lost = if is_exact { bits + 1 } else { 1 - distance.top() };
        // The sum must be a normal number, and a subnormal x must lie two binades below the constant.
        let is_inside = exponent - lost - 1 > input.min_exponent() && exponent < input.max_exponent() - sum_bits - 2;
        require(sum_bits > bits && (is_exact || !distance.is_zero() && lost < 128) && is_inside)?;
        let far = sum_bits + 3;
        let near = if is_exact { far } else { far + lost };
        let normaliser = Normaliser::new(2, Normaliser::levels_for(2, &Real::pow2(-lost - 1)));
        Some(Adder { input, sum, constant: significand.floor(near - 1), exponent, fractions: [far, near], normaliser })
    }

    /// Relative. Cutting the sum takes a last bit. Cutting a term takes an eighth of that, from a sum of at least 1/2; or,
    /// where they cancel, from the constant alone a quarter of that times their least distance, from half that distance.
    fn error(&self) -> Real {
        Real::new(3, self.sum.fraction_bits() + 1)
    }

    /// The constant beside an x whose exponent is higher by `lead`.
    fn term(&self, lead: i32) -> Real {
        (&self.constant >> lead.max(0)).floor(self.fractions[usize::from(lead <= 1)])
    }

    /// The sum's pattern. It is that of a negative number if the sum is one, or if x is not finite.
    fn model(&self, wires: &Real) -> Real {
        let x = self.input.value_on(wires);
        let lead = if x.is_zero() { 0 } else { x.top() - 1 - self.exponent };
        let scale = self.exponent + lead.max(0);
        let sum = self.term(lead) + (x.abs() >> scale).floor(self.fractions[0]).negated_if(x.is_negative());
        let value = if self.input.is_not_finite_on(wires) || sum.is_negative() { -Real::ONE } else { sum << scale };
        self.sum.rounded_wires(&value, crate::Round::Zero)
    }

    fn circuit(&self, wires: &Signal) -> Signal {
        let _part = wires.part(Part::Reduction);
        let (input, circuit, [far, _]) = (FloatInput(self.input), wires.circuit(), self.fractions);
        let x = input.stored_circuit("x", wires, far - self.exponent);
        let own = circuit.constant(self.exponent + self.input.bias());
        let lead = (&x.exponent - &own).named("lead");
        let reach = Fixed::holding(&Interval::new(0, far + 1), 0);
        let lag = (&own - &x.exponent).saturate(reach).named("lag");
        let aligned = x.magnitude.shift_right_by(&lag, 1).floor(far).named("x_aligned");
        let terms: Vec<Real> = (0..1 << reach.width).map(|lead| self.term(lead)).collect();
        let constant = lead.saturate(reach).lookup(&terms).named("constant_aligned");
        let is_minus = wires.bit(self.input.wires().top() - 1);
        let sum = constant.floor(far).add_or_subtract(&aligned, &is_minus).join(&constant.below(far)).named("sum");
        let is_outside = (sum.is_negative() | input.is_not_finite(wires)).named("sum_is_negative");
        let size = sum.wrap(Fixed::unsigned((2 + sum.format().fraction) as usize, sum.format().fraction));
        let ([significand], shift) = self.normaliser.circuit([("sum_significand", size)]);
        let larger = lead.is_negative().select(&own, &x.exponent);
        let (exponent_bits, bits) = (self.sum.exponent_bits(), self.sum.fraction_bits());
        let field = larger.plus_less(1, &shift).keep_if(&significand.bit(1)).named("sum_exponent");
        // A negative zero would have a root.
        let field = (field.field(1, exponent_bits as usize - 1) << 1).join(&(field.bit(0) | &is_outside));
        ((is_outside << exponent_bits).join(&field) << bits).join(&significand.field(1 - bits, bits as usize))
    }
}

impl Plan for ShiftedRootPlan {
    const NAME: &str = "shifted_root";
    const OFFERS: &[Offer] = &[Offer::new(&[&formula::FORMULA], &[Method::Composed], Formats::Patterns)];

    fn spaces(request: &Request) -> Result<Vec<Space<Self>>> {
        let Some((operation, constant)) = recognised(request).filter(|_| request.round().is_none()) else {
            return Ok(Vec::new());
        };
        let (format, room) =
            (request.outputs[0].format, Real::new(request.max_error() - 500_000, 20).min(Real::pow2(-1)));
        let mut spaces = Vec::new();
        for sum_bits in
            format.ieee().into_iter().flat_map(|it| [2, 3].map(|more| it.fraction_bits() - room.top() + more))
        {
            let Some(adder) = format.ieee().and_then(|input| Adder::new(input, &constant, sum_bits)) else { continue };
            let ulps = Real::pow2(-1) + &room * Real::new(63, 6) - adder.error().div_ceil(&format.ulp());
            let signature = Signature::new(&[Format::Ieee(adder.sum)], &[("y", format)], &ulps);
            let root = operation.plan(request, Parts { components: 1, products: 0 }, signature)?;
            spaces.extend(root.map(|root| Space::of_one(Method::Composed, ShiftedRootPlan { sum_bits, root })));
        }
        Ok(spaces)
    }

    fn build(&self, request: &Request) -> Option<Box<dyn Design>> {
        let ((operation, constant), format) = (recognised(request)?, request.outputs[0].format);
        let (adder, root) =
            (Adder::new(format.ieee()?, &constant, self.sum_bits)?, operation.build(request, &self.root)?);
        require(root.input(0) == Format::Ieee(adder.sum) && root.gives([format]))?;
        // A root halves a relative error. No root of a normal number is near the flushed ones.
        let errors =
            Budget::default().with("root", root.design.budgets()[0].share.clone()?).with("sum", adder.error() >> 1);
        let budget = FloatOutput::new(format.ieee()?.flushing(false), Real::ONE, &errors.compounded()?).budget();
        Some(Box::new(ShiftedRoot { adder, root, budget }))
    }
}

struct ShiftedRoot {
    adder: Adder,
    root: Instance,
    budget: Budget,
}

impl Design for ShiftedRoot {
    fn summary(&self) -> String {
        format!("a sum in {}, {}", self.adder.sum, self.root.design.summary())
    }

    fn budgets(&self) -> Vec<Budget> {
        vec![self.budget.clone()]
    }

    fn model(&self, inputs: &[Real]) -> Outcome<Real, bool> {
        self.root.design.model(&[self.adder.model(&inputs[0])])
    }

    fn circuit(&self, inputs: &[Signal]) -> Outcome<Signal, Signal> {
        let sum = self.adder.circuit(&inputs[0]);
        sum.circuit().prefixed("root_", || self.root.signals(std::slice::from_ref(&sum)))
    }
}
