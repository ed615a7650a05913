//! Standard cells, by the OSU library for 0.18 µm. Logic is counted in pieces of three inputs, whose prices are a
//! least-squares fit to Yosys's results for cores of 8 to 24 bits. The delays are fitted to OpenSTA's, without wires.

use super::*;

pub(super) const OSU018: Technology = Technology {
    cell: LogicCell {
        unit: "area in 100 square micrometres",
        lut_inputs: 3,
        delay: 320,
        fanout_delay: 60,
        lut: 55,
        tree_lut: 80,
        table_leaf: 34,
        table_join: 33,
        joined_luts: None,
        entries_like_a_product_bit: 20.0,
    },
    carry_chain: CarryChain {
        delay: 600,
        bit_delay: 110,
        adder: 0,
        full_column: 150,
        half_column: 115,
        inverter: 140,
        logic_after: 0,
        spare_inputs: SpareInputs::None,
        xor_place: XorPlace::AfterSums,
        prefers_compressors: true,
    },
    // A flip-flop costs two thirds as much as a column of an adder, so stages are long.
    register: Register {
        delay: 400,
        lone: 0,
        shift_register: 0,
        each: 102,
        enable: 58,
        enable_mhz: None,
        least_stage: 4300,
    },
    // There are no blocks. A `*` in a user's own datapath is left whole to synthesis.
    multiplier: HardMultiplier { factor_bits: [128, 128], delay: 3500, worth: 700, ..ecp5::ECP5.multiplier },
    ram: BlockRam { shapes: &[], ..ecp5::ECP5.ram },
    tables: TableStyle { in_logic: &[], in_ram: &[], inverts_index: false, passes_on_unknowns: false },
    ranks_loops: true,
    device: Device {
        name: "standard cells",
        synthesis: "synth -flatten",
        fusesoc_family: "",
        without_shift_registers: None,
        luts: &[("GATE", 1)],
        flip_flops: "DFF",
        carries: "CARRY",
        rams: &[],
        dsps: &[],
        models: Models { file: None, options: "", has_rams: true, has_dsps: true },
        timer: Timer::OpenSta,
    },
};
