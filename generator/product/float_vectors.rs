//! Floating inputs on which cores go wrong: subnormals, the ends of binades, the neighbours of zeros and poles, and
//! quotients and roots next to a rounding boundary.

use crate::{
    catalogue::{DIV, POW, RECIP, Role, SQRT},
    math::Singular,
    number::{Format, IBig, Ieee, Real, UBig},
    request::Request,
};
use fastrand::Rng;

/// The search for zeros and poles starts from this many inputs.
const PROBES: i32 = 128;

pub(super) struct FloatVectors {
    request: Request,
    /// Zeros, poles and ends of the domain.
    landmarks: Vec<Real>,
}

/// A random number of up to `bits` bits, of which every length is as likely.
fn of_any_length(bits: i32, rng: &mut Rng) -> u64 {
    rng.u64(..) >> (64 - rng.i32(1..=bits))
}

fn near(format: Format, value: &Real, rng: &mut Rng) -> UBig {
    let (period, reach) = (UBig::ONE << format.width(), format.ieee().map_or(1, Ieee::fraction_bits));
    let step = UBig::from(of_any_length(if rng.bool() { reach.min(2) } else { reach }, rng));
    (format.encode(value) + if rng.bool() { step } else { &period - step }) % &period
}

/// The inputs at which the first output changes its sign or stops being defined, as far as halving finds them.
fn crossings(request: &Request) -> Vec<Real> {
    let format = request.inputs[0].format;
    let class = |rung: &IBig| request.exact(&[format.on_rung(rung)]).map(|outputs| outputs[0].is_negative());
    let [low, high] = format.rungs();
    let probes: Vec<_> =
        (0..=PROBES).map(|at| &low + (&high - &low) * at / PROBES).map(|it| (class(&it), it)).collect();
    let halved = |pair: &[(Option<bool>, IBig)]| {
        let (mut low, mut high) = (pair[0].1.clone(), pair[1].1.clone());
        while &high - &low > IBig::ONE {
            let middle: IBig = (&low + &high) >> 1;
            if class(&middle) == pair[0].0 { low = middle } else { high = middle }
        }
        format.on_rung(&high)
    };
    probes.windows(2).filter(|pair| pair[0].0 != pair[1].0).map(halved).collect()
}

/// Whole a and b of at most `bits` bits, such that a/b · 2^`places` is within a few 1/b of a whole number.
fn hard_quotient(bits: i32, places: i32, rng: &mut Rng) -> [i128; 2] {
    let (b, miss) = (rng.i128(1 << (bits - 1)..1 << bits) | 1, rng.i128(-4..=4));
    // Bit by bit, b · q comes to equal the miss modulo 2^places.
    let q = (0..places).fold(0, |q, bit| q | ((b * q - miss) & (1 << bit)));
    [(b * q - miss) >> places, b]
}

/// A number of under `places` bits, times a power of two, whose root is next to a whole number of `places` bits.
fn hard_square(places: i32, rng: &mut Rng) -> i128 {
    let miss = 8 * rng.i128(-32..32) + 1;
    let root = (3..=places).fold(1, |root, bit| root + (((root * root - miss) & (1 << bit)) >> 1));
    let root = root.max((1 << places) - root);
    root * root - miss
}

impl FloatVectors {
    /// `None` if no input is floating.
    pub fn new(request: &Request) -> Option<FloatVectors> {
        request.inputs.iter().find_map(|port| port.format.ieee())?;
        let mut landmarks = vec![Real::ONE, -Real::ONE];
        landmarks.extend(request.inputs[0].limits(&request.spec).into_iter().flatten());
        if request.function.singular == Singular::Anywhere && request.function.is_curve() {
            landmarks.extend(crossings(request));
        }
        Some(FloatVectors { request: request.clone(), landmarks })
    }

    /// One port's pattern, if the port is floating.
    pub fn edge(&self, place: usize, rng: &mut Rng) -> Option<UBig> {
        let port = &self.request.inputs[place];
        let ieee = port.format.ieee()?;
        let bits = ieee.fraction_bits();
        let count = Real::new(of_any_length(bits.min(20), rng), 0);
        let size = match rng.u8(..4) {
            0 => Real::new(of_any_length(bits, rng), bits - ieee.min_exponent()),
            1 => Real::pow2(rng.i32(ieee.min_exponent()..=ieee.max_exponent() + 1)),
            _ if port.rule.role == Role::Angle => (count * port.unit.turn(256)) >> 2,
            _ if self.request.is(&POW) && place == 1 => return Some(ieee.encode(&count.negated_if(rng.bool()))),
            _ => return Some(near(port.format, &self.landmarks[rng.usize(..self.landmarks.len())], rng)),
        };
        Some(near(port.format, &size.negated_if(rng.bool()), rng))
    }

    /// A sample whose result lies next to a number of the output's format, or next to a midpoint between two.
    pub fn hard(&self, rng: &mut Rng) -> Option<Vec<UBig>> {
        let request = &self.request;
        let formats: Vec<Ieee> = request.inputs.iter().map(|port| port.format.ieee()).collect::<Option<_>>()?;
        let bits = formats.iter().map(|format| format.fraction_bits()).min()? + 1;
        let places = request.outputs[0].format.ieee()?.fraction_bits() + rng.i32(1..=2);
        let scaled = |whole: i128, format: Ieee, is_root: bool, rng: &mut Rng| {
            let whole = Real::new(whole, 0);
            let power = rng.i32(format.min_exponent()..=format.max_exponent()) / rng.i32(1..=2) - whole.top();
            format.encode(&if is_root { whole.abs() << (power & !1) } else { (whole << power).negated_if(rng.bool()) })
        };
        if request.is(&DIV) {
            let pair = hard_quotient(bits, places, rng);
            Some(pair.into_iter().zip(formats).map(|(whole, format)| scaled(whole, format, false, rng)).collect())
        } else if request.is(&RECIP) {
            // The reciprocals of numbers next to a power of two are next to a boundary.
            Some(vec![scaled((1 << bits) - rng.i128(1..8).min(1 << (bits - 1)), formats[0], false, rng)])
        } else {
            request.is(&SQRT).then(|| vec![scaled(hard_square(places, rng), formats[0], true, rng)])
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn hard_cases_lie_next_to_a_boundary() {
        let rng = &mut Rng::with_seed(1);
        for _ in 0..100 {
            let [a, b] = hard_quotient(53, 54, rng);
            let rest = (a << 54).rem_euclid(b);
            assert!(a < 1 << 53 && rest.min(b - rest) <= 4, "{a}/{b}");
            let square = hard_square(54, rng);
            let root = (square + 256).isqrt();
            assert!(square % (1 << 55) == 0 && root >> 53 == 1 && (root * root - square).abs() < 256, "{square}");
        }
    }
}
