//! The names of the algorithms, and the options that not every request can have.

use super::{Gain, Remainder, Spec};
use crate::{choice::choice, number::AngleUnit};

choice! {
    /// An algorithm, as `--method` names it.
    Method {
        /// One exact digit of the result a step
        #[default] Digit = "digit",
        /// A truncated product with radix-4 digits
        Booth = "booth",
        /// Rotations by shifts and additions
        Cordic = "cordic",
        /// A recurrence with a table before it or a product after it
        Hybrid = "hybrid",
        /// Factors 1 + d 2^-k with signed digits
        Bkm = "bkm",
        /// Factors 1 + 2^-k, each taken or not
        Restoring = "restoring",
        /// All digits first, and then their sum or product
        PseudoDivision = "pseudo-division",
        /// Newton's iteration
        Newton = "newton",
        /// The root of a cubic, and one correction
        Markley = "markley",
        /// A logarithm, a product and an exponential
        LogExp = "log-exp",
        /// Other cores, and products of their results
        Composed = "composed",
        /// A constant added to the halved bits
        Magic = "magic",
        /// A straight line in each octave
        Mitchell = "mitchell",
        /// A quotient and a parabola
        Devos = "devos",
        /// A ratio of quadratic forms
        Rational = "rational",
        /// One table
        Table = "table",
        /// A sum of several small tables
        Multipartite = "multipartite",
        /// A polynomial on each segment
        Polynomial = "polynomial",
        /// One parabola
        Parabolic = "parabolic",
        /// Remainders summed in a Wallace tree
        Wallace = "wallace",
        /// Remainders summed in a Dadda tree
        Dadda = "dadda",
        /// Remainders summed in an array
        Array = "array",
        /// Remainders from a table for each group of bits
        Tables = "tables",
        /// A product with one over the constant
        Reciprocal = "reciprocal",
        /// A significand times a window on the bits of one over the constant
        PayneHanek = "payne-hanek",
        /// Remainders summed a bit a step
        OnTheFly = "on-the-fly",
        /// The same in carry-save form, and converted from the top down with no long carry
        OnTheFlyConversion = "on-the-fly-conversion",
        /// CORDIC on carry-save adders, with its directions read from the bits of the angle
        Predicted = "predicted",
    }
}

/// Declares the options, each with its key and the test whether a spec gives it a value that changes something.
macro_rules! specials {
    ($($variant:ident $key:ident $changes:expr,)*) => {
        /// An option that only some functions or methods take.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
        pub(crate) enum FunctionOption { $($variant),* }

        impl FunctionOption {
            pub const ALL: &[FunctionOption] = &[$(FunctionOption::$variant),*];

            pub fn key(self) -> &'static str {
                match self { $(FunctionOption::$variant => stringify!($key)),* }
            }

            pub fn is_set(self, spec: &Spec) -> bool {
                match self { $(FunctionOption::$variant => $changes(&spec.$key)),* }
            }
        }
    };
}

fn differs<T: ToString>(neutral: impl ToString) -> impl Fn(&Option<T>) -> bool {
    move |value| value.as_ref().is_some_and(|value| value.to_string() != neutral.to_string())
}

specials! {
    Expr expr Option::is_some,
    Points points Option::is_some,
    Interpolate interpolate Option::is_some,
    Domain domain Option::is_some,
    Angle angle differs(AngleUnit::Turns),
    Gain gain differs(Gain::Unit),
    MinMagnitude min_magnitude differs(0),
    Scale scale differs(1),
    Amplitude amplitude differs(1),
    MaxEccentricity max_eccentricity Option::is_some,
    MinEccentricity min_eccentricity Option::is_some,
    Tone tone Option::is_some,
    Lanes lanes differs(1),
    Constant constant differs("pi/2"),
    Range range differs(Remainder::Symmetric),
    Slack slack differs(0),
    Booth booth bool::clone,
    Serial serial bool::clone,
    Redundant redundant bool::clone,
    DigitSerial digit_serial Option::is_some,
}

impl std::fmt::Display for FunctionOption {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(out, "--{}", self.key().replace('_', "-"))
    }
}
