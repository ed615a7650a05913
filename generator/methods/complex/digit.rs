//! One part of a complex digit.

use crate::methods::prelude::*;

/// -1, 0 or 1, as the two flags that are also its two's complement.
#[derive(Debug)]
pub(crate) struct Digit {
    pub nonzero: Signal,
    pub negative: Signal,
}

impl Digit {
    pub fn negated(&self) -> Digit {
        Digit { nonzero: self.nonzero.clone(), negative: &self.nonzero ^ &self.negative }
    }

    /// The digit where the flag is 1, otherwise 0.
    pub fn keep_if(&self, flag: &Signal) -> Digit {
        Digit { nonzero: &self.nonzero & flag, negative: &self.negative & flag }
    }

    pub fn code(&self) -> Signal {
        (&self.negative << 1).join(&self.nonzero)
    }

    pub fn value(&self) -> Signal {
        self.code().wrap(Fixed::signed(2, 0))
    }
}
