//! Exact products: in hard multipliers, cut to their shape, and in logic where those run out.

use super::{
    Circuit, Signal, Style, Sum,
    graph::{Bit, Bits, Gate, Graph, NodeId, Op},
};
use crate::{
    number::{Fixed, Real},
    technology::HardMultiplier,
};

/// Synthesis leaves a narrower product in logic.
const LEAST_HARD_BITS: usize = 11;

impl Signal {
    /// The exact product, written as `*`, which synthesis gives to hard multipliers.
    pub fn hard_product(&self, other: &Signal) -> Signal {
        let Some((block, most)) = self.circuit.style.get().multiplier else { return self.block_product(other) };
        let [wide, narrow] = block.magnitude_bits(!self.format().signed && !other.format().signed);
        let cuts = [[wide, narrow], [narrow, wide]].map(|[own, its]| [self.slices(own), other.slices(its)]);
        let blocks = |[own, its]: &&[Vec<Signal>; 2]| {
            own.iter().flat_map(|a| its.iter().filter(|b| a.is_worth_a_block_with(b, block))).count()
        };
        let [own, its] = cuts.iter().min_by_key(blocks).expect("two ways");
        let mut tiles: Vec<[&Signal; 2]> = own.iter().flat_map(|a| its.iter().map(move |b| [a, b])).collect();
        tiles.sort_by_key(|[a, b]| -a.fraction() - b.fraction());
        // Where blocks run out, the largest tiles get them.
        let mut hard: Vec<_> = tiles.iter().copied().filter(|[a, b]| a.is_worth_a_block_with(b, block)).collect();
        hard.sort_by_key(|[a, b]| std::cmp::Reverse(a.magnitude_bits() * b.magnitude_bits()));
        hard.truncate(most.saturating_sub(self.circuit.graph().multipliers()));
        let tile = |[a, b]: [&Signal; 2]| {
            if hard.iter().any(|[own, its]| std::ptr::eq(*own, a) && std::ptr::eq(*its, b)) {
                return a.block_product(b);
            }
            let [a, b] =
                if a.as_constant().is_some() || a.magnitude_bits() < b.magnitude_bits() { [b, a] } else { [a, b] };
            a.product_by_rows("soft_product", &(b << b.format().fraction)) >> b.format().fraction
        };
        let product = tiles.into_iter().map(tile).fold(Sum::new(&self.circuit), |sum, tile| sum.plus(&tile));
        product.total("product").within(&(self.range() * other.range()))
    }

    fn magnitude_bits(&self) -> usize {
        self.format().width - usize::from(self.format().signed)
    }

    /// Parts that add up to this, with at most so many bits beside the sign. What is left over is the lowest, which has no sign.
    fn slices(&self, most: usize) -> Vec<Signal> {
        let zeros = self.wires().iter().take_while(|&&bit| bit == Bit::ZERO).count();
        let (mut rest, mut slices) = (self.floor(self.format().fraction - zeros as i32), Vec::new());
        while rest.magnitude_bits() > most {
            let cut = rest.format().fraction - ((rest.magnitude_bits() - 1) % most + 1) as i32;
            slices.push(rest.below(cut));
            rest = rest.floor(cut);
        }
        slices.into_iter().chain([rest]).filter(|slice| !slice.range().magnitude().is_zero()).collect()
    }

    fn is_worth_a_block_with(&self, other: &Signal, block: &HardMultiplier) -> bool {
        let is_a_shift = |factor: &Signal| factor.as_constant().is_some_and(|it| it.abs().exact_log2().is_some());
        let width = Fixed::holding(&(self.range() * other.range()), self.fraction() + other.fraction()).width;
        let are_constants = self.as_constant().and(other.as_constant()).is_some();
        width >= LEAST_HARD_BITS
            && !are_constants
            && [self, other].iter().all(|it| it.magnitude_bits() >= block.least_bits && !is_a_shift(it))
    }

    fn block_product(&self, other: &Signal) -> Signal {
        let is_square = self.wires() == other.wires() && self.format() == other.format();
        let range = if is_square { self.range().abs().map(Real::square) } else { self.range() * other.range() };
        self.derive(self.fraction() + other.fraction(), range, |width| {
            let signed = |factor: &Signal| factor.columns(factor.fraction(), factor.magnitude_bits() + 1);
            let mut graph = self.circuit.graph();
            let factors = [self, other].map(|factor| graph.kept_from_pre_adder(signed(factor)));
            let mut node = graph.share(Op::Multiply, factors.into(), width, "product");
            if self.circuit.style.get().splits_multipliers {
                let product = graph.bits(node);
                node = graph.share(Op::Buffer, vec![product], width, "result");
            }
            graph.bits(node)
        })
    }

    /// Whether a hard multiplier makes this, and could add something to it.
    pub(super) fn has_post_adder(&self) -> bool {
        self.circuit.style.get().post_adder_bits > 0 && self.circuit.graph().whole_product(&self.wires()).is_some()
    }

    /// With a whole number, exactly. Its digits are of radix 4 from -1 to 2, so that a row takes one LUT a bit; only the top digit may also be -2. A negative row is
    /// a complement, and the last bits that those lack make one more row.
    pub(crate) fn product_by_rows(&self, name: &str, b: &Signal) -> Signal {
        let (a, circuit, fraction) = (self, self.circuit(), self.format().fraction);
        let top = (b.format().width as i32 - i32::from(b.format().signed)) / 2 * 2;
        let raised =
            (b + circuit.constant((0..top).step_by(2).map(Real::pow2).sum::<Real>())).named(format!("{name}_digits"));
        let (mut sum, mut lacking) = (Sum::new(circuit), circuit.constant(0));
        for weight in (0..=top).step_by(2) {
            let upper = (&raised >> weight).floor(0);
            let (code, digits): (Signal, Vec<i32>) = match weight < top {
                true => (upper.field(0, 2), vec![-1, 0, 1, 2]),
                false => {
                    let format = Fixed::holding(upper.range(), 0);
                    let digit = |code: u8| upper.range().clamp(&format.decode(&code.into())).to_i32();
                    (upper.field(0, format.width), (0..1 << format.width).map(digit).collect())
                }
            };
            let multiple = |&digit: &i32| match digit {
                0 => circuit.constant(0),
                1.. => a << (digit - 1),
                _ => (a << (-digit - 1)).complement(fraction),
            };
            let row = code.choose(&digits.iter().map(multiple).collect::<Vec<_>>());
            let is_negative = code.lookup(&digits.iter().map(|&digit| i32::from(digit < 0).into()).collect::<Vec<_>>());
            sum = sum.plus(&(row << weight).named(format!("{name}_row{}", weight / 2)));
            lacking = (is_negative << (weight - fraction)).join(&lacking);
        }
        sum.plus(&lacking).total(name)
    }
}

impl Circuit {
    /// Runs a part of the description, which must leave so many hard multipliers for larger products after it.
    pub(crate) fn leaving_multipliers<T>(&self, count: usize, describe: impl FnOnce() -> T) -> T {
        let multiplier = self.style.get().multiplier;
        let fewer = multiplier.map(|(block, most)| (block, most.saturating_sub(count)));
        self.style.set(Style { multiplier: fewer, ..self.style.get() });
        let result = describe();
        self.style.set(Style { multiplier, ..self.style.get() });
        result
    }
}

impl Graph {
    pub fn multipliers(&self) -> usize {
        self.nodes.iter().filter(|node| node.op == Op::Multiply).count()
    }

    /// Yosys's `xilinx_dsp` moves the adder that makes a factor into the block, whose pre-adder is wider and does not wrap.
    /// So a sum that may wrap gets its last bit from a gate, and is then no longer the whole factor.
    fn kept_from_pre_adder(&mut self, mut factor: Bits) -> Bits {
        let Some((sum, 0)) = factor[0].source().filter(|_| !factor[0].is_inverted()) else { return factor };
        let (node, own) = (&self.nodes[sum], self.bits(sum));
        let never_wraps = || {
            node.operands[..2].iter().all(|addend| addend.last() == Some(&Bit::ZERO))
                && node.operands[2][0] != Bit::ONE
                && factor.starts_with(&own)
                && factor.last() == Some(&Bit::ZERO)
        };
        if node.op == Op::Add && !never_wraps() {
            let lowest: Vec<Bits> = node.operands.iter().map(|operand| vec![operand[0]]).collect();
            factor[0] = self.gate(Gate::Xor, &lowest, "last_bit")[0];
        }
        factor
    }

    /// If these bits are the upper part of a product that no adder has yet: that product from its lowest bit, as high as they go.
    fn whole_product(&self, bits: &[Bit]) -> Option<Bits> {
        let (node, low) = bits.first()?.source()?;
        let (own, mut maker): (Bits, NodeId) = (self.bits(node), node);
        if self.nodes[node].op == Op::Buffer {
            maker = self.nodes[node].operands[0][0].source()?.0;
        }
        let run = bits.iter().zip(&own[low..]).take_while(|(bit, its)| bit == its).count();
        let is_extended_by = |fill: Bit| low + run == own.len() && bits[run..].iter().all(|&bit| bit == fill);
        let (product, is_signed) = (self.bits(maker), is_extended_by(own[own.len() - 1]));
        let is_taken = self.nodes[maker..].iter().any(|it| it.op == Op::Add && it.operands[0][0] == product[0]);
        let is_free = self.nodes[maker].op == Op::Multiply && self.nodes[maker].in_loop.is_none() && !is_taken;
        let fill = if is_signed { product[product.len() - 1] } else { Bit::ZERO };
        (is_free && (run == bits.len() || is_signed || is_extended_by(Bit::ZERO)))
            .then(|| product.iter().copied().chain(std::iter::repeat(fill)).take(low + bits.len()).collect())
    }

    /// A sum with a hard product, in the form that synthesis moves into the block: its adder takes the product's dropped bits too.
    pub(super) fn post_add(&mut self, a: &[Bit], b: &[Bit], style: Style) -> Option<Bits> {
        let ways = [(b, a), (a, b)].into_iter().filter(|_| style.post_adder_bits > 0);
        let ways = ways.filter_map(|(product, addend)| Some((self.whole_product(product)?, addend)));
        let (product, addend) =
            ways.min_by_key(|(it, _)| it.len()).filter(|(it, _)| it.len() <= style.post_adder_bits)?;
        let (width, dropped) = (product.len(), product.len() - addend.len());
        let addend = [&vec![Bit::ZERO; dropped], addend].concat();
        let node = self.share(Op::Add, vec![product, addend, vec![Bit::ZERO]], width, "sum");
        Some(self.bits(node).split_off(dropped))
    }
}
