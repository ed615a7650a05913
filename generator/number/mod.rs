//! Numbers: exact binary fractions, the elementary functions on them, and port formats.

mod angle;
pub(crate) mod batch;
mod batched;
pub(crate) mod bcd;
mod checked;
mod constant;
mod decimal;
mod elementary;
mod fixed;
mod flag;
mod format;
mod hexadecimal;
mod ieee;
mod interval;
mod ladder;
mod operation;
mod real;
mod round;
mod spelling;
mod whole;
mod wide;

pub use angle::AngleUnit;
pub use bcd::Bcd;
pub(crate) use checked::{Checked, checked};
pub use constant::Constant;
pub(crate) use constant::Irrational;
pub use dashu_int::{IBig, UBig};
pub use decimal::Decimal;
pub(crate) use elementary::Elementary;
pub use fixed::Fixed;
pub(crate) use flag::Flag;
pub(crate) use format::Binary;
pub use format::Format;
pub use ieee::Ieee;
pub use interval::Interval;
pub(crate) use operation::{Answer, Operation, exception};
pub use real::Real;
pub use round::Round;

/// Implements a binary operator for every mix of owned and borrowed operands.
macro_rules! binary_operator {
    ($type:ty, $trait:ident, $method:ident, $body:expr) => {
        $crate::number::binary_operator!(@one &$type, &$type, $type, $trait, $method, $body);
        $crate::number::binary_operator!(@one &$type, $type, $type, $trait, $method, $body);
        $crate::number::binary_operator!(@one $type, &$type, $type, $trait, $method, $body);
        $crate::number::binary_operator!(@one $type, $type, $type, $trait, $method, $body);
    };
    (@one $left:ty, $right:ty, $type:ty, $trait:ident, $method:ident, $body:expr) => {
        impl std::ops::$trait<$right> for $left {
            type Output = $type;
            // These stand in thousands of places, where inlining them would take much of the build's time.
            #[inline(never)]
            fn $method(self, other: $right) -> $type {
                let body: fn(&$type, &$type) -> $type = $body;
                body(&self, &other)
            }
        }
    };
}
pub(crate) use binary_operator;

/// Implements `<<` and `>>` as exact scaling by a power of two, through the type's `scaled`.
macro_rules! scaling_operators {
    ($type:ty) => {
        $crate::number::scaling_operators!(@one $type, $type);
        $crate::number::scaling_operators!(@one &$type, $type);
    };
    (@one $left:ty, $type:ty) => {
        impl std::ops::Shl<i32> for $left {
            type Output = $type;
            fn shl(self, places: i32) -> $type {
                self.scaled(places)
            }
        }
        impl std::ops::Shr<i32> for $left {
            type Output = $type;
            fn shr(self, places: i32) -> $type {
                self.scaled(-places)
            }
        }
    };
}
pub(crate) use scaling_operators;

/// Lets a type with a field `text` print as that text, and be read from a JSON string or number.
macro_rules! kept_as_text {
    ($type:ty) => {
        impl TryFrom<serde_json::Value> for $type {
            type Error = $crate::Error;

            fn try_from(value: serde_json::Value) -> $crate::Result<$type> {
                value.as_str().map_or_else(|| value.to_string().parse(), str::parse)
            }
        }

        impl From<$type> for String {
            fn from(number: $type) -> String {
                number.text
            }
        }

        impl std::fmt::Display for $type {
            fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
                out.write_str(&self.text)
            }
        }
    };
}
pub(crate) use kept_as_text;
