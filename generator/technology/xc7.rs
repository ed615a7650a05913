//! AMD 7-series. Flip-flops are plentiful, so area is LUTs. The prices are a least-squares fit to Yosys's results for
//! cores of 8 to 16 bits, but those of tables, joined LUTs and tied logic are chosen. The delays of logic are estimates.
//! The blocks are as in Yosys's `xilinx/brams_xc4v.txt`, `xc7_dsp_map.v` and the timings of `cells_sim.v`.

use super::{blocks::SHAPES_OF_18K, *};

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
        prefers_compressors: false,
    },
    register: Register {
        delay: 600,
        lone: 0,
        shift_register: 75,
        each: 0,
        enable: 0,
        enable_mhz: None,
        least_stage: 0,
    },
    // A DSP48E1 takes 1.42 ns up to its register M, and 1.67 ns from there to its output.
    multiplier: HardMultiplier {
        factor_bits: [25, 18],
        takes_unsigned: false,
        least_bits: 2,
        has_pre_adder: true,
        post_adder_bits: 48,
        delay: 4200,
        registered_delay: Some(1400),
        worth: 24,
    },
    ram: BlockRam { shapes: SHAPES_OF_18K, dual_port_width: 18, delay: 2000, registered_delay: Some(1400), worth: 60 },
    // These are values of Vivado's guide UG901. Yosys has no distributed ROM, and takes the first of the two to mean logic.
    tables: TableStyle {
        in_logic: &[("ram_style", "registers"), ("rom_style", "distributed")],
        in_ram: &[("rom_style", "block")],
        inverts_index: true,
        passes_on_unknowns: true,
    },
    ranks_loops: false,
    device: Device {
        name: "7-series",
        synthesis: "synth_xilinx -flatten",
        fusesoc_family: "xilinx",
        without_shift_registers: Some("-nosrl"),
        luts: &[("LUT", 1), ("SRL", 1), ("INV", 1)],
        flip_flops: "FD",
        carries: "CARRY4",
        rams: &[("RAMB18", 1), ("RAMB36", 2)],
        dsps: &[("DSP48", 1)],
        models: Models {
            file: Some("+/xilinx/cells_sim.v"),
            options: "-nobram -noiopad -noclkbuf",
            has_rams: false,
            has_dsps: true,
        },
        timer: Timer::None,
    },
};
