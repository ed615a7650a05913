//! Hard multipliers and block RAM, and how a table asks synthesis for logic or for RAM.

use super::Picoseconds;

#[derive(Debug)]
pub(crate) struct HardMultiplier {
    /// Of the wider and of the narrower factor, with their signs.
    pub factor_bits: [usize; 2],
    /// Two unsigned factors may use the places of the signs.
    pub takes_unsigned: bool,
    /// Synthesis leaves a product in logic if a factor has fewer bits beside its sign.
    pub least_bits: usize,
    /// It adds two values to make its wider factor.
    pub has_pre_adder: bool,
    /// Of a sum of its product and another value, which may be the result of its neighbour; 0 if it has no such adder.
    pub post_adder_bits: usize,
    /// From its factors to its result.
    pub delay: Picoseconds,
    /// Of its slowest stage, if synthesis moves registers into it.
    pub registered_delay: Option<Picoseconds>,
    /// In whole units of area, where the user sets no limit.
    pub worth: usize,
}

impl HardMultiplier {
    /// The bits of each factor beside its sign.
    pub fn magnitude_bits(&self, are_unsigned: bool) -> [usize; 2] {
        self.factor_bits.map(|bits| bits - usize::from(!(are_unsigned && self.takes_unsigned)))
    }
}

#[derive(Debug)]
pub(crate) struct BlockRam {
    /// The words and the width that a block can have.
    pub shapes: &'static [(usize, usize)],
    /// Up to this width it has two read ports.
    pub dual_port_width: usize,
    /// How much later than a register it gives its output, and the stage that it needs if that goes to its own register.
    pub delay: Picoseconds,
    pub registered_delay: Option<Picoseconds>,
    /// In whole units of area, where the user sets no limit.
    pub worth: usize,
}

impl BlockRam {
    /// The blocks that hold a table; `None` if no shape has the ports.
    pub fn blocks(&self, words: usize, width: usize, is_read_twice: bool) -> Option<usize> {
        let shapes = self.shapes.iter().filter(|(_, bits)| !is_read_twice || *bits <= self.dual_port_width);
        shapes.map(|&(depth, bits)| (words.div_ceil(depth) * width).div_ceil(bits)).min()
    }
}

/// Those of a block of 18 kilobits, whose ninth bits exist only in the wider shapes.
pub(super) const SHAPES_OF_18K: &[(usize, usize)] =
    &[(512, 36), (1024, 18), (2048, 9), (4096, 4), (8192, 2), (16384, 1)];

/// Attributes are names and values. Yosys follows the first that it knows of `rom_block`, `ram_style`, `rom_style`, `romstyle`
/// and `syn_romstyle`, and fails on a value that it cannot map.
#[derive(Debug)]
pub(crate) struct TableStyle {
    /// Without these, synthesis would move a large table into RAM that the user has not offered.
    pub in_logic: &'static [(&'static str, &'static str)],
    pub in_ram: &'static [(&'static str, &'static str)],
    /// Yosys moves the register before a table to its far side, unless there is logic between them. That is measured
    /// to cost up to a tenth of the area on the iCE40 and the 7-series, and nothing on the others.
    pub inverts_index: bool,
    /// An unknown index gives an unknown entry in simulation.
    pub passes_on_unknowns: bool,
}

/// As Synplify and Lattice's own synthesis read them.
pub(super) const LATTICE_TABLES: TableStyle = TableStyle {
    in_logic: &[("syn_romstyle", "logic")],
    in_ram: &[("syn_romstyle", "EBR")],
    inverts_index: false,
    passes_on_unknowns: true,
};
