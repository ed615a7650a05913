//! How precisely a kernel must work to meet a request. A search starts around these figures.

use super::Request;
use crate::{
    error::{Result, refuse},
    number::{Format, Real},
};

const MOST_BITS: i32 = 320;

impl Request {
    /// About the error that a value may have before it is rounded to `format`; if that floats, for a value from 1 to 2.
    pub fn slack(&self, format: Format) -> Real {
        let ulps = Real::new(self.tolerance.millionths(format).max(500_001.into()) - 500_000, 20) * format.ulp();
        ulps.max(self.tolerance.share().filter(|_| format.ieee().is_some()).unwrap_or_default() << 1)
    }

    /// Likewise for the relative error of a value up to `size`.
    pub fn relative_slack(&self, size: &Real, format: Format) -> Real {
        let size = format.ieee().map_or(size.clone(), |_| Real::from(2));
        self.slack(format).divide(&size, 32).max(self.tolerance.share().unwrap_or_default())
    }

    /// The significant bits with which a value up to `size` must be computed before it is rounded to `format`.
    pub fn precision(&self, size: &Real, format: Format) -> Result<i32> {
        // A floating result is at most 2 in the unit of its own ulp.
        let bits = (format.ieee().map_or(size.top(), |_| 2) - self.slack(format).top()).max(2);
        if bits > MOST_BITS {
            refuse!(
                "these formats need about {bits} working bits, and the limit is {MOST_BITS}; bring the binary points of the ports closer together"
            );
        }
        Ok(bits)
    }

    /// The most that any output needs.
    pub fn precision_of_all(&self, size: &Real) -> Result<i32> {
        self.outputs.iter().try_fold(0, |most, port| Ok(most.max(self.precision(size, port.format)?)))
    }

    /// Like `precision`, for a structure whose errors are relative.
    pub fn relative_precision(&self, size: &Real, format: Format) -> Result<i32> {
        let for_share = self.tolerance.share().map(|share| (1 - share.top()).max(2));
        Ok(self.precision(size, format)?.min(for_share.unwrap_or(i32::MAX)))
    }
}
