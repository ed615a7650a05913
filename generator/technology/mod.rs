//! What a family of devices is made of: its logic cell, carry chain, register, multiplier and RAM, with their prices and
//! delays, and how its tools are run. Other code reads these records, and never asks which family it has.

mod ecp5;
mod ice40;
mod xc7;

use crate::choice::choice;
use serde::{Deserialize, Serialize};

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

impl Target {
    pub(crate) fn technology(self, needs_multipliers: bool) -> &'static Technology {
        match self {
            Target::Ice40 if needs_multipliers => &ice40::UP5K,
            Target::Ice40 => &ice40::HX8K,
            Target::Ecp5 => &ecp5::ECP5,
            Target::Xc7 => &xc7::XC7,
        }
    }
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
}

#[derive(Debug)]
pub(crate) struct HardMultiplier {
    /// The bits of each operand, sign included, that planning counts one block for.
    pub operand_bits: usize,
    pub delay: Picoseconds,
    /// In whole units of area, once the user has offered such blocks.
    pub worth: usize,
}

#[derive(Debug)]
pub(crate) struct BlockRam {
    /// The bits that planning counts one block for, and its words at the greatest width.
    pub bits: usize,
    pub fewest_words: usize,
    /// How much later than a register it gives its output.
    pub delay: Picoseconds,
    /// In whole units of area, once the user has offered such blocks.
    pub worth: usize,
}

impl BlockRam {
    /// Of the blocks that hold a table.
    pub fn worth_of(&self, words: usize, width: usize) -> usize {
        self.worth * (words.max(self.fewest_words) * width).div_ceil(self.bits)
    }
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
    /// Cell types by what they count as, each with how many it counts for. A name matches by its start.
    pub luts: &'static [(&'static str, u64)],
    pub flip_flops: &'static str,
    pub carries: &'static str,
    pub rams: &'static [&'static str],
    pub dsps: &'static str,
    pub router: Option<Router>,
}

#[derive(Debug)]
pub(crate) struct Router {
    pub nextpnr: Program,
    pub device: &'static [&'static str],
    pub pins: usize,
    /// What nextpnr calls a logic cell.
    pub cell: &'static str,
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
