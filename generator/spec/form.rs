//! The form of a circuit: how its steps are spread over time, and how it meets its neighbours.

use super::Spec;
use crate::{
    choice::choice,
    error::{Result, refuse},
    number::{Fixed, Format},
    technology::{Target, Technology, portable},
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
        /// AXI4-Stream, with a skid buffer
        Axis = "axis",
    }
}

choice! {
    /// How a clocked core is reset. On AXI4-Stream it is always active low.
    Reset {
        /// rst, synchronous and active high
        #[default] Sync = "sync",
        /// rst, asynchronous and active high
        Async = "async",
        /// rst_n, synchronous and active low
        SyncLow = "sync-low",
        /// rst_n, asynchronous and active low
        AsyncLow = "async-low",
    }
}

choice! {
    /// What the choice of a plan favours.
    Goal {
        /// The smallest core
        #[default] Area = "area",
        /// The fewest cycles from sample to result, in up to twice the least area
        Latency = "latency",
        /// The most samples a second, in up to twice the least area
        Throughput = "throughput",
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
    pub reset: Reset,
    /// Adds the port `ce`.
    pub clock_enable: bool,
    /// Bits of a side-band that travels with each sample; 0 for none.
    pub user_width: usize,
    /// On AXI4-Stream, the outputs `invalid` and `saturated` leave in `tuser`.
    pub tuser_flags: bool,
    /// Multiplications may use hard multipliers.
    pub dsp: bool,
    /// Large tables may use block RAM.
    pub bram: bool,
    /// Limits on those two. Blocks within a limit cost nothing, and what exceeds it is built in logic.
    pub max_dsps: Option<usize>,
    pub max_rams: Option<usize>,
    /// The default target stands for several families, since none was named.
    pub(crate) is_portable: bool,
}

impl Form {
    const LONGEST_LATENCY: usize = 1024;
    const WIDEST_DIGIT: usize = 8;
    const WIDEST_UNROLL: usize = 1024;

    /// An architecture with every other option at its default.
    pub fn new(arch: Arch) -> Form {
        Form { arch, ..Form::of(&Spec::default()) }
    }

    pub(crate) fn of(spec: &Spec) -> Form {
        Form {
            arch: spec.arch.unwrap_or_default(),
            unroll: spec.unroll.unwrap_or(1),
            latency: spec.latency,
            mhz: spec.mhz,
            target: spec.target.unwrap_or_default(),
            interface: spec.interface.unwrap_or_default(),
            reset: spec.reset.unwrap_or_default(),
            clock_enable: spec.clock_enable,
            user_width: spec.user_width.unwrap_or(0),
            tuser_flags: spec.tuser_flags,
            dsp: spec.max_dsps.map_or(spec.dsp, |most| most > 0),
            bram: spec.max_rams.map_or(spec.bram, |most| most > 0),
            max_dsps: spec.max_dsps,
            max_rams: spec.max_rams,
            // A limit counts the blocks of one family.
            is_portable: spec.target.is_none() && spec.max_dsps.or(spec.max_rams).is_none(),
        }
    }

    /// `--digit-serial` asks for another plan, so it is no part of a form, but it needs one with a loop.
    pub(crate) fn check_digit(&self, bits: usize) -> Result<()> {
        if !(1..=Form::WIDEST_DIGIT).contains(&bits) {
            refuse!("--digit-serial {bits} is out of range; give 1 to {} bits a cycle", Form::WIDEST_DIGIT);
        }
        if self.arch != Arch::Iterative {
            refuse!("--digit-serial applies to --arch iterative; add that, or drop --digit-serial");
        }
        if self.unroll > 1 {
            refuse!("--unroll and --digit-serial both set the work of a cycle; give one");
        }
        Ok(())
    }

    pub(crate) fn technology(&self) -> &'static Technology {
        match self.is_portable && self.target == Target::default() {
            true => portable(self.dsp),
            false => self.target.technology(self.dsp),
        }
    }

    /// The same form with no target named.
    pub(crate) fn portable(&self) -> Form {
        Form { target: Target::default(), is_portable: true, ..self.clone() }
    }

    /// With the target by whose prices plans are ranked.
    pub(crate) fn priced(&self) -> Form {
        if self.arch == Arch::Iterative && !self.technology().ranks_loops { self.portable() } else { self.clone() }
    }

    /// What a hard multiplier and a block of RAM count for. Within a limit, they only break ties.
    pub(crate) fn block_prices(&self) -> [usize; 2] {
        let Technology { multiplier, ram, .. } = self.technology();
        [self.max_dsps.map_or(multiplier.worth, |_| 1), self.max_rams.map_or(ram.worth, |_| 1)]
    }

    /// For one of some `parts`, once so many multipliers are set aside.
    pub(crate) fn with_share_of_blocks(&self, set_aside: usize, parts: usize) -> Form {
        let max_dsps = self.max_dsps.map(|most| most.saturating_sub(set_aside) / parts.max(1));
        Form { max_dsps, max_rams: self.max_rams.map(|most| most / parts.max(1)), ..self.clone() }
    }

    pub(crate) fn stalls(&self) -> bool {
        self.interface != Interface::Valid
    }

    /// The option that Yosys 0.23 needs to keep this core's clock enables, if any.
    pub(crate) fn option_for_enables(&self, target: Target) -> Option<&'static str> {
        let has_enables = self.stalls() || self.clock_enable || self.arch == Arch::Iterative;
        target
            .technology(self.dsp)
            .device
            .without_shift_registers
            .filter(|_| has_enables && self.arch != Arch::Combinational)
    }

    pub(crate) fn resets_low(&self) -> bool {
        self.interface == Interface::Axis || matches!(self.reset, Reset::SyncLow | Reset::AsyncLow)
    }

    pub(crate) fn resets_at_once(&self) -> bool {
        matches!(self.reset, Reset::Async | Reset::AsyncLow)
    }

    /// What travels with a sample unchanged.
    pub(crate) fn side_bands<'a>(&self) -> impl Iterator<Item = (&'a str, Fixed)> + use<'a> {
        let bands = [("user", self.user_width), ("last", usize::from(self.interface == Interface::Axis))];
        bands.into_iter().filter(|&(_, width)| width > 0).map(|(name, width)| (name, Fixed::unsigned(width, 0)))
    }

    pub(crate) fn check(&self) -> Result<()> {
        if self.user_width > Format::WIDEST {
            refuse!("--user-width {} is above the limit of {} bits", self.user_width, Format::WIDEST);
        }
        if self.tuser_flags && self.interface != Interface::Axis {
            refuse!("only AXI4-Stream has a tuser; add --interface axis, or drop --tuser-flags");
        }
        let clocked = [
            ("--interface axis", self.interface == Interface::Axis),
            ("--reset", self.reset != Reset::Sync),
            ("--clock-enable", self.clock_enable),
            ("--user-width", self.user_width > 0),
        ];
        if let Some((option, _)) = clocked.iter().find(|&&(_, asked)| asked && self.arch == Arch::Combinational) {
            refuse!("a combinational core has no clock and no handshake; drop {option}, or use --arch pipelined");
        }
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
        if (self.dsp || self.bram) && self.technology().ram.shapes.is_empty() {
            refuse!("--target {} has no hard blocks; drop --dsp, --bram, --max-dsps and --max-rams", self.target);
        }
        if self.bram && self.arch == Arch::Combinational {
            let option = if self.max_rams.is_some() { "--max-rams" } else { "--bram" };
            refuse!("block RAM needs a clock; drop {option}, or use --arch pipelined");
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
