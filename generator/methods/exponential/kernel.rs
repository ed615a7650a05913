//! What an exponential or a logarithm needs of a kernel, once the power of two is split off.

use crate::methods::{approximation::kernels::fitted::Fitted, prelude::*};

/// 2^f for f in [0, 1). The result lies in [1/2, 4).
pub(crate) trait Power: Send + Sync {
    fn summary(&self) -> String;
    /// Relative to the result, to first order.
    fn errors(&self) -> Budget;
    /// For a kernel whose error does not grow with its result.
    fn absolute_errors(&self) -> Option<Budget> {
        None
    }
    fn model(&self, f: &Real) -> Real;
    fn circuit(&self, f: &Signal) -> Signal;
}

/// A constant times ln m, for m in [1/2, 1).
pub(crate) trait Logarithm: Send + Sync {
    fn summary(&self) -> String;
    fn errors(&self) -> Budget;
    /// Bits after the point in the result.
    fn fraction(&self) -> i32;
    /// Whether it gives the logarithm of 2m instead.
    fn doubles(&self) -> bool {
        false
    }
    fn model(&self, m: &Real) -> Real;
    fn circuit(&self, m: &Signal) -> Sum;
}

impl Power for Fitted {
    fn summary(&self) -> String {
        self.kernel.summary()
    }

    fn errors(&self) -> Budget {
        self.kernel.errors()
    }

    fn absolute_errors(&self) -> Option<Budget> {
        Some(self.kernel.errors())
    }

    fn model(&self, f: &Real) -> Real {
        self.kernel.model(f)
    }

    fn circuit(&self, f: &Signal) -> Signal {
        self.total("power", f, &Real::ZERO).named("power")
    }
}

impl Logarithm for Fitted {
    fn summary(&self) -> String {
        self.kernel.summary()
    }

    fn errors(&self) -> Budget {
        self.kernel.errors()
    }

    fn fraction(&self) -> i32 {
        self.kernel.fraction()
    }

    fn doubles(&self) -> bool {
        true
    }

    fn model(&self, m: &Real) -> Real {
        self.kernel.model(&(m << 1).modulo(0))
    }

    fn circuit(&self, m: &Signal) -> Sum {
        self.kernel.circuit("log", &(m << 1).after_point(), &Real::ZERO)
    }
}
