//! Steers the samples of a formula of several inputs to where its errors are largest: where a difference cancels, a
//! divisor vanishes or a comparison tips.

use crate::{
    catalogue::formula::Formula,
    math::Expr,
    number::{Format, IBig, Real, UBig},
    request::Request,
};
use fastrand::Rng;

pub(super) struct FormulaVectors {
    /// For each input, the first and the last rung of its domain.
    ports: Vec<(Format, [IBig; 2])>,
    /// Parts of the formula whose zeros are sought.
    critical: Vec<Expr>,
}

impl FormulaVectors {
    pub fn new(request: &Request) -> Option<FormulaVectors> {
        let formula = Formula::read(&request.spec).ok().filter(|_| request.inputs.len() > 1)?;
        let ports = request.inputs.iter().map(|port| {
            let rungs = port.limits(&request.spec).map_or(port.format.rungs(), |[low, high]| {
                [
                    port.format.first_rung(|value| *value >= low),
                    port.format.first_rung(|value| *value > high) - IBig::ONE,
                ]
            });
            (port.format, rungs)
        });
        Some(FormulaVectors { ports: ports.collect(), critical: formula.critical_parts() })
    }

    /// The input at which a part changes its sign, by bisection between a sample and one end of that input's domain.
    fn root(&self, part: &Expr, values: &[Real], at: usize, rng: &mut Rng) -> Option<IBig> {
        let (format, ends) = &self.ports[at];
        let mut point: Vec<f64> = values.iter().map(Real::to_f64).collect();
        let mut is_negative = |rung: &IBig| {
            point[at] = format.on_rung(rung).to_f64();
            part.in_doubles(&point) < 0.0
        };
        let mut near = format.first_rung(|value| *value >= values[at]);
        let side = is_negative(&near);
        let mut far = ends.iter().find(|end| is_negative(end) != side)?.clone();
        loop {
            let middle: IBig = (&near + &far) >> 1;
            if middle == near || middle == far {
                return Some((middle + rng.i8(-1..=2)).clamp(ends[0].clone(), ends[1].clone()));
            }
            (near, far) = if is_negative(&middle) == side { (middle, far) } else { (near, middle) };
        }
    }

    pub fn steered(&self, mut sample: Vec<UBig>, extremes: &[Vec<UBig>], rng: &mut Rng) -> Vec<UBig> {
        let kind = rng.u8(..16);
        if kind == 0 {
            return extremes.iter().map(|values| values[rng.usize(..values.len())].clone()).collect();
        }
        // Most of a narrow domain's samples would be spent outside it.
        for (bits, (format, [first, last])) in sample.iter_mut().zip(&self.ports).filter(|_| kind > 1) {
            let value = format.decode(bits).unwrap_or_default();
            if value < format.on_rung(first) || value > format.on_rung(last) {
                *bits = format.encode(&format.on_rung(&(first + IBig::from(rng.u128(..)) % (last - first + 1))));
            }
        }
        if kind >= 12 && !self.critical.is_empty() {
            let values: Vec<Real> = sample.iter().zip(&self.ports).filter_map(|(bits, it)| it.0.decode(bits)).collect();
            let (part, at) = (&self.critical[rng.usize(..self.critical.len())], rng.usize(..sample.len()));
            if let Some(rung) = self.root(part, &values, at, rng) {
                sample[at] = self.ports[at].0.encode(&self.ports[at].0.on_rung(&rung));
            }
        }
        sample
    }
}
