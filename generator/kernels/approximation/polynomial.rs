//! A minimax polynomial for each segment, in z from -1 to 1, by Horner's rule with truncated multipliers.
//! Each product takes only as many bits of z as its other factor has.

use super::{Approximation, Brief, Reading, curve::HIGHEST_DERIVATIVE, minimax::Fit, power};
use crate::{
    dsl::{Signal, Sum},
    kernels::Multiplier,
    number::{Fixed, Interval, Real},
    plan::{Budget, Knobs, Space},
};
use std::sync::Arc;

const HIGHEST_DEGREE: usize = HIGHEST_DERIVATIVE - 1;
const MOST_ADDRESS_BITS: i32 = 11;

/// One step of Horner's rule.
struct Product {
    z: Fixed,
    multiplier: Multiplier,
    /// Bounds the factor that z multiplies.
    size: Real,
}

pub(super) struct Polynomial {
    reading: Reading,
    bits: i32,
    fit: Arc<Fit>,
    /// From the innermost.
    products: Vec<Product>,
    fraction: i32,
    errors: Budget,
}

pub(super) fn offers(brief: &Brief) -> Vec<(f64, Space)> {
    let (reading, hard, fraction) = (brief.first(), brief.request.form.dsp, brief.fraction());
    let most = reading.most_segment_bits(MOST_ADDRESS_BITS);
    // The Taylor term of a power, on a segment.
    let term = |order: usize, bits: i32| {
        brief.derivative(order) * power(-(bits + 1) * order as i32) / (1..=order).product::<usize>() as f64
    };
    let offer = |degree: usize, bits: i32| {
        let widths: Vec<f64> = (0..=degree).map(|order| brief.bits_of(term(order, bits)) + 3.0).collect();
        let product =
            |width: &f64| if hard { 24.0 * (width / 17.0).ceil().powi(2) + width } else { width * (0.7 * width + 3.0) };
        let cells = brief.table_cells(reading.curve.segments(bits), widths.iter().sum())
            + widths[1..].iter().map(product).sum::<f64>();
        let space =
            Space::new("polynomial").using(brief.request).fixed("degree", degree as i32).fixed("segment_bits", bits);
        let space = space
            .free("entry_fraction", fraction - 1..=fraction + 11)
            .free("argument_fraction", fraction - 1..=fraction + 8);
        (cells, space.free("coefficient_fraction", fraction - 1..=fraction + 6))
    };
    let of_degree = |degree: usize| {
        let is_enough =
            move |&bits: &i32| term(degree + 1, bits) * power(-(degree as i32)) < 0.8 * brief.allowance.to_f64();
        (0..=most)
            .filter(is_enough)
            .take(if brief.request.form.bram { 8 } else { 3 })
            .map(move |bits| offer(degree, bits))
    };
    let mut offers: Vec<_> = (1..=HIGHEST_DEGREE).flat_map(of_degree).collect();
    if offers.is_empty() && brief.request.method.is_some() {
        return vec![offer(HIGHEST_DEGREE, most.min(4))];
    }
    offers.sort_by(|a, b| a.0.total_cmp(&b.0));
    offers.truncate(if brief.request.method.is_some() || hard { 4 } else { 2 });
    offers
}

impl Polynomial {
    pub fn new(reading: &Reading, bits: i32, fraction: i32, knobs: &Knobs) -> Option<Polynomial> {
        let degree = knobs.count("degree", 1).filter(|&degree| degree as usize <= HIGHEST_DEGREE)?;
        let (short, argument) =
            (knobs.fraction("coefficient_fraction")?.min(fraction), knobs.fraction("argument_fraction")?);
        let curve = &reading.curve;
        (bits <= MOST_ADDRESS_BITS).then_some(())?;
        let fit = curve.fits.get([bits, degree, short], || Arc::new(Fit::new(curve, bits, degree as usize, short)));
        let mut errors = Budget::default().with("polynomial", fit.error.clone());
        let (mut products, mut size) = (Vec::new(), Real::ZERO);
        for power in (1..=degree as usize).rev() {
            size = &size + &fit.sizes[power];
            // z is at most 1 in size, so no later product makes an error grow.
            let read = reading.useful(bits + 1 + (argument + size.top()).clamp(0, 80)).max(bits + 1);
            let z = Fixed::signed((read - bits) as usize, read - bits - 1);
            let multiplier = Multiplier::new(z, fraction, knobs.is_set("multipliers"));
            errors = errors
                .with("argument bits not read", (&size * reading.spread(read)) << (bits + 1))
                // The last product is low by half its error on average, and the constant makes up for that.
                .with("truncated products", multiplier.error() >> i32::from(power == 1));
            let grown = &size + multiplier.error();
            products.push(Product { z, multiplier, size: std::mem::replace(&mut size, grown) });
        }
        let errors = errors.with("rounding of entries", Real::pow2(-fraction - 1));
        Some(Polynomial { reading: reading.clone(), bits, fit, products, fraction, errors })
    }

    fn coefficient(&self, power: usize, segment: usize) -> Real {
        let bias = self.products.last().filter(|_| power == 0).map_or(Real::ZERO, |last| last.multiplier.error() >> 1);
        (&self.fit.coefficients[power][segment] + bias).round(self.fraction)
    }
}

impl Approximation for Polynomial {
    fn summary(&self) -> String {
        format!("a polynomial of degree {} on each of {} segments", self.products.len(), self.fit.coefficients[0].len())
    }

    fn errors(&self) -> Budget {
        self.errors.clone()
    }

    fn fraction(&self) -> i32 {
        self.fraction
    }

    fn model(&self, u: &Real) -> Real {
        let (segment, z) = (Reading::segment_model(u, self.bits), (u << (self.bits + 1)).modulo(1) - Real::ONE);
        let degree = self.products.len();
        (0..degree).rev().zip(&self.products).fold(self.coefficient(degree, segment), |sum, (power, product)| {
            self.coefficient(power, segment) + product.multiplier.model(&sum, &z.floor(product.z.fraction))
        })
    }

    fn circuit(&self, name: &str, u: &Signal, offset: &Real) -> Sum {
        let (degree, segments) = (self.products.len(), self.fit.coefficients[0].len());
        let column = |power: usize| {
            let added = if power == 0 { offset.clone() } else { Real::ZERO };
            (0..segments).map(|segment| self.coefficient(power, segment) + &added).collect()
        };
        let coefficients =
            self.reading.segment(u, self.bits).lookup_each(&(0..=degree).map(column).collect::<Vec<_>>());
        let coefficient = |power: usize| coefficients[power].named(format!("{name}_c{power}"));
        // Taking 1 away only inverts the top bit.
        let sign = (!u.bit(-self.bits - 1)).wrap(Fixed::signed(1, 0));
        let sum = (0..degree).rev().zip(&self.products).fold(coefficient(degree), |sum, (power, product)| {
            let places = product.z.fraction;
            let z = sign.join(&(u.field(-self.bits - 1 - places, places as usize) >> places));
            let factor =
                sum.named(format!("{name}_horner{}", power + 1)).within(&Interval::symmetric(product.size.clone()));
            coefficient(power) + product.multiplier.circuit(&format!("{name}_product{}", power + 1), &factor, &z)
        });
        sum.into()
    }
}
