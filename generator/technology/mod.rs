//! What a family of devices is made of: its logic cell, carry chain, register, multiplier and RAM, with their prices and
//! delays, and how its tools are run. Other code reads these records, and never asks which family it has.

mod asic;
mod blocks;
mod ecp5;
mod gowin;
mod ice40;
mod xc7;

use crate::choice::choice;
pub(crate) use blocks::{BlockRam, HardMultiplier, TableStyle};
use serde::{Deserialize, Serialize};

choice! {
    /// A family of devices.
    Target {
        /// Lattice iCE40 HX
        #[default] Ice40 = "ice40",
        /// Lattice ECP5
        Ecp5 = "ecp5",
        /// AMD 7-series
        Xc7 = "xc7",
        /// Lattice iCE40 UltraPlus
        Up5k = "up5k",
        /// Gowin, as on the Tang Nano boards
        Gowin = "gowin",
        /// Standard cells
        Asic = "asic",
    }
}

impl Target {
    pub(crate) fn technology(self, needs_multipliers: bool) -> &'static Technology {
        match self {
            Target::Ice40 if !needs_multipliers => &ice40::HX8K,
            Target::Ice40 | Target::Up5k => &ice40::UP5K,
            Target::Ecp5 => &ecp5::ECP5,
            Target::Xc7 => &xc7::XC7,
            Target::Gowin => &gowin::GW2A,
            Target::Asic => &asic::OSU018,
        }
    }
}

/// For a core that names no target: iCE40's logic, with the blocks that most larger families have.
pub(crate) fn portable(needs_multipliers: bool) -> &'static Technology {
    const fn like(own: Technology) -> Technology {
        Technology {
            multiplier: HardMultiplier { delay: own.multiplier.delay, takes_unsigned: false, ..ecp5::ECP5.multiplier },
            ram: BlockRam { delay: own.ram.delay, ..ecp5::ECP5.ram },
            tables: TableStyle {
                in_logic: &[("romstyle", "logic"), ("syn_romstyle", "logic")],
                in_ram: &[("rom_style", "block"), ("syn_romstyle", "EBR")],
                ..xc7::XC7.tables
            },
            ..own
        }
    }
    static BOTH: [Technology; 2] = [like(ice40::HX8K), like(ice40::UP5K)];
    &BOTH[usize::from(needs_multipliers)]
}

/// Routing included.
pub(crate) type Picoseconds = u32;

/// In hundredths of the family's unit of area.
pub(crate) type Price = usize;

#[derive(Debug)]
pub(crate) struct Technology {
    pub cell: LogicCell,
    pub carry_chain: CarryChain,
    pub register: Register,
    pub multiplier: HardMultiplier,
    pub ram: BlockRam,
    pub tables: TableStyle,
    /// Its prices rank iterative cores well. Those that are fitted to pipelines do not.
    pub ranks_loops: bool,
    pub device: Device,
}

#[derive(Debug)]
pub(crate) struct LogicCell {
    /// What an estimate of area counts.
    pub unit: &'static str,
    pub lut_inputs: usize,
    /// Of one LUT and the wire to it, and of each doubling of the loads on a control bit.
    pub delay: Picoseconds,
    pub fanout_delay: Picoseconds,
    /// Of logic that fits one LUT, and of each LUT that wider logic needs at the least.
    pub lut: Price,
    pub tree_lut: Price,
    /// Of a LUT that holds entries of a larger table, and of a two-way choice between those.
    pub table_leaf: Price,
    pub table_join: Price,
    /// Of a bit of seven inputs and one of eight, if synthesis joins LUTs to make all logic one level deep.
    pub joined_luts: Option<[Price; 2]>,
    /// Roughly the entries of a table that take as much as one bit of a product in logic.
    pub entries_like_a_product_bit: f64,
}

#[derive(Debug)]
pub(crate) struct CarryChain {
    /// Of entering and leaving it, and of each bit.
    pub delay: Picoseconds,
    pub bit_delay: Picoseconds,
    /// Of an adder, beside its columns; of a column with two wires or more, and of one with fewer.
    pub adder: Price,
    pub full_column: Price,
    pub half_column: Price,
    /// Of inverting an operand that no LUT makes.
    pub inverter: Price,
    /// Of logic that would fit into the LUT of the sum before it.
    pub logic_after: Price,
    pub spare_inputs: SpareInputs,
    /// Where synthesis makes the fewest LUTs of the XORs between two adders.
    pub xor_place: XorPlace,
    /// Carries are no faster than other logic, so a sum of many terms is a tree of full adders and one adder.
    pub prefers_compressors: bool,
}

/// What the LUT of an adder's column has room for.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum SpareInputs {
    None,
    /// A gate on the sum.
    AfterSum,
    /// The logic that makes one addend. Its price is lower if the description has tied it to its adder.
    BeforeSum {
        logic: Price,
        tied_logic: Price,
    },
}

#[derive(Debug)]
pub(crate) struct Register {
    /// Clock to output, and set-up.
    pub delay: Picoseconds,
    /// Of a flip-flop that shares no cell with a LUT, and of a run of three or more.
    pub lone: Price,
    pub shift_register: Price,
    /// Of any flip-flop, and of its enable.
    pub each: Price,
    pub enable: Price,
    /// Above this clock, one enable for all of them may be too slow, where that has been measured.
    pub enable_mhz: Option<u32>,
    /// Unless a clock is asked for, a stage may have this much logic even if an adder takes less.
    pub least_stage: Picoseconds,
}

/// On which side of their register the XORs between two steps of a pipeline stand. It changes no result.
/// A family pays a LUT a bit on the side where it has no room for them.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum XorPlace {
    AfterSums,
    BeforeSums,
    /// The later steps have theirs before their sums. The other way round, one stage would have two rows of XORs.
    HalfEach,
}

impl XorPlace {
    /// With no target named, a core is to suit them all.
    pub fn suiting(target: Option<Target>) -> XorPlace {
        target.map_or(XorPlace::HalfEach, |target| target.technology(false).carry_chain.xor_place)
    }
}

/// The part that cores are measured on, and how it is driven.
#[derive(Debug)]
pub(crate) struct Device {
    pub name: &'static str,
    /// The command of Yosys, and the family's name in FuseSoC.
    pub synthesis: &'static str,
    pub fusesoc_family: &'static str,
    /// The option that keeps Yosys from making shift registers, where a version of it drops their clock enable.
    pub without_shift_registers: Option<&'static str>,
    /// Cell types by what they count as, each with how many it counts for. A name matches by its start.
    pub luts: &'static [(&'static str, u64)],
    pub flip_flops: &'static str,
    pub carries: &'static str,
    pub rams: &'static [(&'static str, u64)],
    pub dsps: &'static [(&'static str, u64)],
    pub models: Models,
    pub timer: Timer,
}

/// How the cells of a netlist are simulated.
#[derive(Debug)]
pub(crate) struct Models {
    /// In Yosys's library. Standard cells have theirs in their Liberty file.
    pub file: Option<&'static str>,
    /// For synthesis, so that it makes no cell that lacks a working model.
    pub options: &'static str,
    pub has_rams: bool,
    pub has_dsps: bool,
}

/// What tells the clock that a netlist reaches.
#[derive(Debug)]
pub(crate) enum Timer {
    None,
    Router(Router),
    /// With the cells of a Liberty file, and no wires.
    OpenSta,
}

impl Device {
    pub fn router(&self) -> Option<&Router> {
        if let Timer::Router(router) = &self.timer { Some(router) } else { None }
    }
}

#[derive(Debug)]
pub(crate) struct Router {
    pub nextpnr: Program,
    pub device: &'static [&'static str],
    pub pins: usize,
    /// What nextpnr calls a logic cell, and the types of cell that take one up.
    pub cell: &'static str,
    pub cell_types: &'static [&'static str],
    /// If it cannot choose a pin itself: the constraint for the clock's, and the commands of Yosys that give it a pad.
    pub clock_pin: Option<[&'static str; 2]>,
}

/// An outside program, where to look for it, and how to get it.
#[derive(Debug)]
pub(crate) struct Program {
    /// Tried in this order on `PATH`.
    pub names: &'static [&'static str],
    /// The environment variable that overrides the search.
    pub setting: &'static str,
    pub install: &'static str,
}
