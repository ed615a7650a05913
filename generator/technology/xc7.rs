//! AMD 7-series. Flip-flops are plentiful, so area is LUTs. The prices are a least-squares fit to Yosys's results for
//! cores of 8 to 16 bits, but those of tables, joined LUTs and tied logic are chosen. The delays are estimates.

use super::*;

pub(super) const XC7: Technology = Technology {
    cell: LogicCell {
        unit: "7-series LUTs",
        lut_inputs: 6,
        delay: 750,
        fanout_delay: 100,
        lut: 102,
        tree_lut: 313,
        table_leaf: 70,
        table_join: 50,
        joined_luts: Some([50, 220]),
        entries_like_a_product_bit: 40.0,
    },
    carry_chain: CarryChain {
        delay: 1100,
        bit_delay: 30,
        adder: 86,
        full_column: 85,
        half_column: 0,
        inverter: 22,
        logic_after: 117,
        spare_inputs: SpareInputs::BeforeSum { logic: 27, tied_logic: 15 },
        xor_place: XorPlace::BeforeSums,
    },
    register: Register { delay: 600, lone: 0, shift_register: 75 },
    // Of a DSP48E1's 25 by 18 bits, planning counts on 18 by 18.
    multiplier: HardMultiplier { operand_bits: 18, delay: 4200, worth: 24 },
    ram: BlockRam { bits: 18 * 1024, fewest_words: 512, delay: 2000, worth: 60 },
    device: Device {
        name: "7-series",
        synthesis: "synth_xilinx -flatten",
        fusesoc_family: "xilinx",
        luts: &[("LUT", 1), ("SRL", 1), ("INV", 1)],
        flip_flops: "FD",
        carries: "CARRY4",
        rams: &["RAMB"],
        dsps: "DSP48",
        router: None,
    },
};
