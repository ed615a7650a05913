//! The length and angle of a vector with a floating port.
//!
//! The part with the larger exponent gives its significand as x, in [1, 2). The other is shifted to match and gives y.
//! A fixed-point kernel measures that vector, and the exponent and the octant are put back.
//!
//! Only next to the positive x axis can the angle be tiny, and there it is nearly proportional to y. So for a floating
//! angle y is shifted by no more than about half the result's bits, and the rest of the shift goes into its exponent.

use crate::{
    methods::{circular::vectoring::datapath::PolarPlan, prelude::*},
    spec::{Gain, Tolerance},
};

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct FloatPolarPlan {
    kernel: PolarPlan,
    sizes: Sizes,
}

#[derive(Clone, Copy, Serialize, Deserialize)]
struct Sizes {
    /// Bits after the point in the kernel's inputs, and in its outputs if they are kept.
    fraction: i32,
    length_fraction: Option<i32>,
    angle_fraction: Option<i32>,
    /// For a floating angle, the longest shift next to the positive x axis.
    small_shift: Option<i32>,
}

/// The kernel's outputs have this many bits below the error that they may have, so that their rounding hardly counts.
const SPARE_BITS: i32 = 4;

fn radian(request: &Request) -> Real {
    request.angle.of_radians(&Real::ONE, GUARD_BITS)
}

/// No length is greater, even with the gain.
fn longest(request: &Request) -> Real {
    let [x, y] = [0, 1].map(|at| request.inputs[at].format.range().magnitude());
    x.hypot_up(&y) << i32::from(request.gain == Gain::Raw)
}

/// In radians, a y other than 0 that is shifted by no more than this gives a greater angle.
fn least_angle(shift: i32) -> Real {
    Real::new(15, shift + 5)
}

impl Sizes {
    fn of(request: &Request) -> Result<Sizes> {
        let relative = |format: Format| {
            let size = longest(request).min(Real::pow2(format.range().magnitude().top()));
            request.relative_precision(&size, format).map(|_| request.relative_slack(&size, format).min(Real::pow2(-4)))
        };
        let (length, angle) = (request.output("magnitude").map(relative).transpose()?, request.output("angle"));
        let floating_angle = angle.filter(|format| format.is_floating()).map(relative).transpose()?;
        // The shortened shift then costs each result at most a quarter of what it may lose.
        let small_shift =
            floating_angle.as_ref().map(|it| (5 - length.as_ref().map_or(it, |own| own.min(it)).top()) / 2);
        let radians = match floating_angle.zip(small_shift) {
            Some((share, shift)) => Some(share * least_angle(shift)),
            None => angle.map(|format| request.slack(format).divide(&radian(request), 32).min(Real::pow2(-4))),
        };
        let fraction_for = |allowed: &Real| SPARE_BITS - allowed.top();
        Ok(Sizes {
            fraction: length.iter().chain(&radians).map(fraction_for).max().expect("an output") + 1,
            length_fraction: length.as_ref().map(fraction_for),
            angle_fraction: radians.map(|allowed| fraction_for(&(allowed * radian(request)))),
            small_shift,
        })
    }

    fn kernel_request(self, request: &Request) -> Option<Request> {
        let up_to = |most: Real, fraction: i32| Format::from(Fixed::holding(&Interval::new(0, most), fraction));
        let given = request.inputs.iter().map(|port| Unpack::new(port.format, true).fraction()).max()?;
        let inputs = [given.clamp(1, self.fraction.max(1)), self.fraction].map(|fraction| up_to(Real::ONE, fraction));
        // The length is below √8 times the gain, and the angle below atan 2.
        let length = self.length_fraction.map(|bits| ("magnitude", up_to(Real::from(5), bits)));
        let angle = self.angle_fraction.map(|bits| ("angle", up_to(radian(request) * Real::new(5, 2), bits)));
        let part = request.part(&POLAR, &inputs, &Vec::from_iter(length.into_iter().chain(angle)));
        let tolerance = Tolerance::in_millionths(&(1_000_000 << (SPARE_BITS - 1)).into());
        Request { min_magnitude: Real::ONE, ..part }.with_tolerance(tolerance)
    }
}

impl Plan for FloatPolarPlan {
    const NAME: &str = "floating_polar";
    const OFFERS: &[Offer] = &[Offer::new(&[&POLAR], &[Method::Cordic, Method::Hybrid], Formats::Binary)];

    fn spaces(request: &Request) -> Result<Vec<Space<Self>>> {
        if !request.has_floating_port() {
            return Ok(Vec::new());
        }
        let sizes = Sizes::of(request)?;
        let kernels = sizes.kernel_request(request).map(|part| PolarPlan::spaces_of(&part, false)).transpose()?;
        Ok(kernels.into_iter().flatten().map(|it| it.map(move |kernel| FloatPolarPlan { kernel, sizes })).collect())
    }

    fn build(&self, request: &Request) -> Option<Box<dyn Design>> {
        let Sizes { fraction, small_shift, .. } = self.sizes;
        require(fraction >= 4 && small_shift.is_none_or(|shift| (2..fraction).contains(&shift)))?;
        let part = self.sizes.kernel_request(request)?;
        require(part.outputs.iter().map(|port| port.name).eq(request.outputs.iter().map(|port| port.name)))?;
        let kernel = self.kernel.build(&part)?;
        // Cutting x and y short moves a vector of length 1 or more by less than this.
        let cut = Real::new(3, fraction + 1);
        // With y/x below u, the length exceeds x by a share of under u²/2, and the angle falls short of y/x by u²/3.
        let bend = small_shift.map_or(Real::ZERO, |shift| Real::pow2(2 - 2 * shift));

        let (mut length, mut angle) = (None, None);
        for ((port, inner), budget) in request.outputs.iter().zip(&part.outputs).zip(kernel.budgets()) {
            let (format, inner) = (port.format, inner.format.wires());
            let errors = budget.times(&inner.ulp());
            if port.name == "magnitude" {
                let errors = errors.with("parts cut short", cut.clone()).with("shortened shift", &bend >> 1);
                let pack = Pack::new(format, Real::pow2(-1), &longest(request), &errors.compounded()?);
                length = Some((inner, pack));
                continue;
            }
            let (unit, turn) = (radian(request), request.angle.turn(inner.width as i32 + 2 * GUARD_BITS));
            let exact_axes = [Real::ZERO, &turn >> 2, &turn >> 1, &turn >> 2];
            let axes = exact_axes.each_ref().map(|axis| axis.round(inner.fraction));
            let axis_error = axes.iter().zip(&exact_axes).map(|(axis, exact)| (axis - exact).abs()).max()?;
            let errors = errors.with("parts cut short", &cut * &unit).with("angle constants", axis_error);
            require(errors.total() < &unit >> 2)?;
            let pack = match format.ieee() {
                None => Pack::of_size(format.wires(), inner.ulp(), &errors),
                Some(_) => {
                    let least = least_angle(small_shift?) * unit;
                    let errors =
                        errors.times(&Real::ONE.div_ceil(&least)).with("shortened shift", bend.div_ceil(&3.into()));
                    require(errors.total() < Real::pow2(-1))?;
                    Pack::new(format, least >> 1, &turn, &errors)
                }
            };
            angle = Some(Angle { inner, axes, pack, wraps_in: request.wraps(port).then(|| format.wires()) });
        }
        Some(Box::new(FloatPolar {
            unpacks: [0, 1].map(|at| Unpack::new(request.inputs[at].format, true)),
            sizes: self.sizes,
            kernel,
            length,
            angle,
        }))
    }
}

struct Angle {
    /// The format in which the kernel gives it.
    inner: Fixed,
    /// The axis that it is measured from. The index is 2 for a negative x, plus 1 where the parts are swapped.
    axes: [Real; 4],
    pack: Pack,
    wraps_in: Option<Fixed>,
}

struct FloatPolar {
    unpacks: [Unpack; 2],
    sizes: Sizes,
    kernel: Box<dyn Design>,
    /// With the format in which the kernel gives it.
    length: Option<(Fixed, Pack)>,
    angle: Option<Angle>,
}

impl Design for FloatPolar {
    fn summary(&self) -> String {
        format!("the smaller part shifted to the larger one's exponent, {}", self.kernel.summary())
    }

    fn budgets(&self) -> Vec<Budget> {
        let packs = self.length.iter().map(|(_, pack)| pack).chain(self.angle.iter().map(|angle| &angle.pack));
        packs.map(Pack::budget).collect()
    }

    fn gain(&self) -> Real {
        self.kernel.gain()
    }

    fn model(&self, inputs: &[Real]) -> Outcome<Real, bool> {
        let [(x, x_exponent, x_not_finite), (y, y_exponent, y_not_finite)] =
            [0, 1].map(|at| self.unpacks[at].model(&inputs[at]));
        let invalid = x_not_finite || y_not_finite;
        let swapped = !y.is_zero() && (x.is_zero() || y_exponent > x_exponent);
        let (large, small, exponent) = if swapped { (&y, &x, y_exponent) } else { (&x, &y, x_exponent) };
        let gap = (x_exponent - y_exponent).abs();
        let longest_shift = self.sizes.small_shift.filter(|_| !swapped && !x.is_negative());
        let shift = longest_shift.map_or(gap, |longest| gap.min(longest));
        let vector = [large.abs().max(Real::ONE), small.abs() >> shift].map(|part| part.floor(self.sizes.fraction));
        let measured = self.kernel.model(&vector).outputs;

        let length = self.length.iter().map(|(inner, pack)| {
            let length = if large.is_zero() { Real::ZERO } else { inner.range().clamp(&measured[0]) };
            pack.model(&(length << exponent), invalid)
        });
        let angle = self.angle.iter().map(|Angle { inner, axes, pack, wraps_in }| {
            let rest = if small.is_zero() { Real::ZERO } else { inner.range().clamp(&measured[measured.len() - 1]) };
            let axis = &axes[2 * usize::from(x.is_negative()) + usize::from(swapped)];
            let size = (axis + rest.negated_if(swapped != x.is_negative())) >> (gap - shift);
            let angle = pack.model(&size.negated_if(y.is_negative()), invalid);
            wraps_in.map_or(angle.clone(), |format| format.wrap(&angle))
        });
        Outcome { outputs: length.chain(angle).collect(), invalid }
    }

    fn circuit(&self, inputs: &[Signal]) -> Outcome<Signal, Signal> {
        let (circuit, fraction) = (inputs[0].circuit(), self.sizes.fraction);
        let [(x, x_not_finite), (y, y_not_finite)] =
            [(0, "x"), (1, "y")].map(|(at, name)| self.unpacks[at].circuit(name, &inputs[at]));
        let invalid = (x_not_finite | y_not_finite).named("outside_domain");
        let difference = (&x.exponent - &y.exponent).named("exponent_difference");
        let swapped = (y.magnitude.bit(0) & (!x.magnitude.bit(0) | difference.is_negative())).named("swapped");
        let large = Scaled {
            negative: circuit.constant(0),
            magnitude: swapped.select(&y.magnitude, &x.magnitude).named("larger"),
            exponent: swapped.select(&y.exponent, &x.exponent).named("larger_exponent"),
        };
        let small = swapped.select(&x.magnitude, &y.magnitude).named("smaller");
        let gap = difference.abs().named("gap");
        let (shift, lowered) = match self.sizes.small_shift {
            None => (gap, circuit.constant(0)),
            Some(longest) => {
                let excess = (&gap - circuit.constant(longest)).named("excess");
                let is_tiny = (!(&swapped | &x.negative | excess.is_negative())).named("angle_is_tiny");
                (is_tiny.select(&circuit.constant(longest), &gap), excess.keep_if(&is_tiny))
            }
        };
        // Once nothing is left of the smaller part, longer shifts are all alike.
        let shift = shift.saturate(Fixed::holding(&Interval::new(0, fraction + 1), 0)).named("shift");
        let aligned = small.shift_right_by(&shift, 1).floor(fraction).named("aligned");
        let measured = self.kernel.circuit(&[normal(&large).floor(fraction), aligned]).outputs;

        let length = self.length.iter().map(|(inner, pack)| {
            let magnitude = measured[0].saturate(*inner).keep_if(&large.magnitude.bit(0)).named("length");
            pack.circuit("magnitude", &Scaled { magnitude, ..large.clone() }, &invalid)
        });
        let angle = self.angle.iter().map(|Angle { inner, axes, pack, wraps_in }| {
            let rest = measured[measured.len() - 1].saturate(*inner).keep_if(&small.bit(0)).named("angle_from_axis");
            let axis = (&x.negative << 1).join(&swapped).lookup(axes).named("axis");
            let size = axis.add_or_subtract(&rest, &(&swapped ^ &x.negative));
            let value = Scaled {
                negative: y.negative.clone(),
                magnitude: size.within(&Interval::new(0, axes[2].clone())).named("angle_size"),
                exponent: circuit.constant(0) - &lowered,
            };
            let angle = pack.circuit("angle", &value, &invalid);
            wraps_in.map_or(angle.clone(), |format| angle.wrap(format))
        });
        Outcome { outputs: length.chain(angle).collect(), invalid: invalid.clone() }
    }
}
