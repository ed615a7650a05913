//! From the x that vectoring ends with to the port: the gain is taken out, and the normalising shift is undone.

use crate::{methods::prelude::*, spec::Gain};

/// What vectoring knows of its final x.
pub(super) struct FinalX {
    pub range: Interval,
    pub fraction: i32,
    pub gain: Real,
    /// It is below the gain times the length by this, give or take the errors.
    pub low_by: Real,
    pub errors: Budget,
}

pub(super) struct Magnitude {
    /// The division by the gain.
    product: ConstantProduct,
    /// Centres the error. It is added before the shift back, which then only shrinks the error.
    correction: Real,
    /// What is left in the result.
    pub gain: Real,
    pub output: Output,
}

impl Magnitude {
    /// The significant bits to which the gain is needed, for an x below 2^`top`.
    pub fn gain_bits(fraction: i32, top: i32) -> i32 {
        (fraction + top).max(GUARD_BITS) + 2 * GUARD_BITS
    }

    /// For vectors up to the `longest`, which were shifted up by at most `shift`.
    pub fn new(
        request: &Request,
        x: FinalX,
        product_fraction: i32,
        longest: &Real,
        [top, shift]: [i32; 2],
    ) -> Magnitude {
        let (gain, factor) = match request.gain {
            Gain::Raw => (x.gain, Real::ONE),
            Gain::Unit => (Real::ONE, Real::ONE.divide(&x.gain, Magnitude::gain_bits(x.fraction, top))),
        };
        let product = ConstantProduct::new(&x.range, x.fraction, |_| factor.clone(), product_fraction)
            .in_multiplier(request.form.dsp);
        let (low_by, errors) = (x.low_by * &factor, x.errors.times(&factor).with("gain correction", product.error()));
        // Taking a constant from a raw length would cost the 7-series a LUT a bit, so the rounding adds that much less.
        // Where the length is shifted back first, an error of at most the larger of the two is left.
        let is_left = request.gain == Gain::Raw && low_by.is_negative();
        let [correction, bias] =
            if is_left { [Real::ZERO, -&low_by] } else { [low_by.round(product.fraction()), Real::ZERO] };
        let missed = (low_by + &bias - &correction).abs() + (&bias - errors.total()).max(Real::ZERO);
        let errors = errors.with("residual angle", missed);
        let output = Output::of_port(&request.outputs[0], product.fraction() + shift, &bias, errors)
            .of_value_in(&Interval::new(0, (longest * &gain).up()));
        Magnitude { product, correction, gain, output }
    }

    pub fn model(&self, x: &Real, shift: i32) -> Real {
        self.output.model(&((self.product.model(x) + &self.correction) >> shift))
    }

    pub fn circuit(&self, x: &Signal, shift: &Signal) -> Signal {
        let length = self.product.circuit(x).plus_constant(&self.correction);
        if shift.as_constant().is_some_and(Real::is_zero) {
            return self.output.circuit("magnitude", length);
        }
        let length = length.total("length").within(&self.product.range().map(|end| end + &self.correction));
        self.output.circuit("magnitude", length.named("length").shift_right_by(shift, 1).named("length_shifted_back"))
    }
}
