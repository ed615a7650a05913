//! The base of an exponential or a logarithm, with its `--scale`.

use crate::{
    error::{Result, refuse},
    kernels::factors::ln2,
    number::{Constant, Real},
    spec::{Request, Spec},
};

pub(super) struct Base {
    /// `None` is e.
    base: Option<i32>,
    scale: Option<Constant>,
}

impl Base {
    /// The base ends the function's name.
    pub fn of(request: &Request) -> Base {
        Base::of_spec(&request.spec)
    }

    pub fn of_spec(spec: &Spec) -> Base {
        Base {
            base: spec.function.trim().trim_start_matches(char::is_alphabetic).parse().ok(),
            scale: spec.scale.clone(),
        }
    }

    pub fn check(request: &Request) -> Result<()> {
        match &request.spec.scale {
            Some(scale) if scale.to_real(8).top().abs() > 100 => {
                refuse!("--scale {scale} is out of range; give one of size 1e-30 to 1e30")
            }
            _ => Ok(()),
        }
    }

    fn scale(&self, bits: i32) -> Real {
        self.scale.as_ref().map_or(Real::ONE, |scale| scale.to_real(bits))
    }

    fn ln(&self, bits: i32) -> Real {
        match self.base {
            None => Real::ONE,
            Some(2) => ln2(bits),
            // ln 10 = 3 ln 2 + ln(1 + 1/4)
            Some(_) => ln2(bits) * Real::from(3) + crate::kernels::factors::log_factor(2, 1, bits),
        }
    }

    /// base^(scale · x) is 2 to the power of x times this.
    pub fn to_binary(&self, bits: i32) -> Real {
        (self.scale(bits) * self.ln(bits)).divide(&ln2(bits), bits)
    }

    /// scale · log x is ln x times this.
    pub fn per_natural(&self, bits: i32) -> Real {
        self.scale(bits).divide(&self.ln(bits), bits)
    }

    /// scale · log 2.
    pub fn per_octave(&self, bits: i32) -> Real {
        (self.scale(bits) * ln2(bits)).divide(&self.ln(bits), bits)
    }
}
