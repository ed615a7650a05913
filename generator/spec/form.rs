//! The form of a circuit: how its steps are spread over time, and how it meets its neighbours.

use super::Spec;
use crate::{
    choice::choice,
    error::{Result, refuse},
};

choice! {
    /// How the steps of a datapath are spread over time.
    Arch {
        /// A sample every cycle
        #[default] Pipelined = "pipelined",
        /// The hardware of one step, used again each cycle
        Iterative = "iterative",
        /// No clock and no registers
        Combinational = "combinational",
    }
}

choice! {
    /// The handshake of a clocked core.
    Interface {
        /// Valid and ready on both sides
        #[default] Stream = "stream",
        /// No out_ready: results are never held back
        Valid = "valid",
    }
}

choice! {
    /// A family of FPGAs.
    Target {
        /// Lattice iCE40 HX
        #[default] Ice40 = "ice40",
        /// Lattice ECP5
        Ecp5 = "ecp5",
        /// AMD 7-series
        Xc7 = "xc7",
    }
}

/// The options that shape a circuit without changing what it computes.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Form {
    pub arch: Arch,
    /// Steps a cycle, when iterative.
    pub unroll: usize,
    /// Clock edges from sample to result. By default a stage holds about one adder.
    pub latency: Option<usize>,
    /// The clock to pipeline for, in place of a latency.
    pub mhz: Option<f64>,
    /// Whose delays place the registers.
    pub target: Target,
    pub interface: Interface,
    /// Multiplications may use hard multipliers.
    pub dsp: bool,
    /// Large tables may use block RAM.
    pub bram: bool,
}

impl Form {
    const LONGEST_LATENCY: usize = 1024;
    const WIDEST_UNROLL: usize = 1024;

    /// An architecture with every other option at its default.
    pub fn new(arch: Arch) -> Form {
        Form { arch, ..Form::of(&Spec::default()) }
    }

    pub(super) fn of(spec: &Spec) -> Form {
        Form {
            arch: spec.arch.unwrap_or_default(),
            unroll: spec.unroll.unwrap_or(1),
            latency: spec.latency,
            mhz: spec.mhz,
            target: spec.target.unwrap_or_default(),
            interface: spec.interface.unwrap_or_default(),
            dsp: spec.dsp,
            bram: spec.bram,
        }
    }

    pub(crate) fn check(&self) -> Result<()> {
        match (self.arch, self.latency) {
            (Arch::Combinational, Some(latency @ 1..)) => {
                refuse!(
                    "a combinational core has no registers, so --latency {latency} is impossible; use --arch pipelined"
                )
            }
            (Arch::Pipelined | Arch::Iterative, Some(0)) => {
                refuse!("--latency 0 is impossible for a clocked core; give 1 or more, or use --arch combinational")
            }
            (_, Some(latency)) if latency > Form::LONGEST_LATENCY => {
                refuse!("--latency {latency} is above the limit of {}", Form::LONGEST_LATENCY)
            }
            _ => {}
        }
        if !(1..=Form::WIDEST_UNROLL).contains(&self.unroll) {
            refuse!("--unroll {} is out of range; give 1 to {} steps a cycle", self.unroll, Form::WIDEST_UNROLL);
        }
        if self.unroll > 1 && self.arch != Arch::Iterative {
            refuse!("--unroll applies to --arch iterative; add that, or drop --unroll");
        }
        if self.bram && self.arch == Arch::Combinational {
            refuse!("block RAM needs a clock; drop --bram, or use --arch pipelined");
        }
        match self.mhz {
            Some(mhz) if !(0.001..=2000.0).contains(&mhz) => refuse!("--mhz {mhz} is out of range; give 0.001 to 2000"),
            Some(_) if self.latency.is_some() => {
                refuse!("--latency and --mhz both set the depth of the pipeline; give one")
            }
            Some(_) if self.arch == Arch::Combinational => refuse!("a combinational core has no clock; drop --mhz"),
            _ => Ok(()),
        }
    }
}
