//! Generates synthesizable Verilog for elementary functions by shift-and-add, with a proven error bound.
//!
//! ```
//! use shiftadd::{Spec, UBig};
//!
//! let mut spec = Spec::new("sincos");
//! spec.width = Some(16);
//! let core = shiftadd::generate(&spec)?;
//! assert!(core.verilog().contains("module sincos16"));
//!
//! // cos 0 saturates at the largest code.
//! let response = core.model().evaluate(&[UBig::ZERO]);
//! assert_eq!(response.outputs, [UBig::from(32767u16), UBig::ZERO]);
//! # Ok::<(), shiftadd::Error>(())
//! ```
//!
//! To describe a datapath of your own, see [`dsl`] and [`Datapath`]. [`Core::place`] puts a generated core into one.

mod blocks;
mod budget;
mod catalogue;
mod choice;
mod cli;
mod datapath;
pub mod dsl;
mod emit;
mod error;
mod files;
mod flow;
mod hint;
mod invocation;
mod layers;
mod math;
mod memo;
mod methods;
mod number;
mod plan;
mod ports;
mod product;
mod progress;
#[cfg(feature = "python")]
mod python;
mod range;
mod registry;
mod request;
#[cfg(feature = "rust-hdl")]
pub mod rust_hdl;
mod schedule;
mod spec;
mod technology;
mod vectorised;

pub use catalogue::markley;
#[doc(hidden)]
pub use cli::run as run_command_line;
pub use datapath::Datapath;
pub use error::{Error, Result};
pub use number::{AngleUnit, Bcd, Constant, Decimal, Fixed, Format, IBig, Ieee, Real, Round, UBig};
pub use product::{Core, Model, Response, Results, generate};
pub use spec::{
    Arch, Domain, Emit, ErrorUnit, Form, Gain, Goal, Interface, Interpolation, Points, Remainder, Reset, Spec,
    Specials, Subnormals,
};
pub use technology::Target;
