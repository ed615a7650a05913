//! A module in no particular language: what `rtl` builds, and what `verilog` and `vhdl` print.

use super::simplify::Table;
use crate::{number::UBig, technology::TableStyle};
use std::ops::{Not, Range};

/// A port, wire or register. All are unsigned.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Signal {
    pub name: String,
    /// The numbers of a vector's bits. A lone bit has none.
    pub bits: Option<Range<usize>>,
}

impl Signal {
    pub fn new(name: &str, bits: Range<usize>) -> Signal {
        Signal { name: name.to_owned(), bits: (bits.len() > 1).then_some(bits) }
    }

    pub fn flag(name: &str) -> Signal {
        Signal::new(name, 0..1)
    }

    /// A vector even if it has just one bit.
    pub fn vector(name: &str, bits: Range<usize>) -> Signal {
        Signal { name: name.to_owned(), bits: Some(bits) }
    }

    pub fn width(&self) -> usize {
        self.bits.as_ref().map_or(1, Range::len)
    }

    pub fn whole(&self) -> Expr {
        Expr::Read(self.clone(), None)
    }

    pub fn part(&self, bits: Range<usize>) -> Expr {
        let is_part = self.bits.as_ref().is_some_and(|all| *all != bits || all.len() == 1);
        Expr::Read(self.clone(), is_part.then_some(bits))
    }

    pub fn bit(&self, at: usize) -> Expr {
        self.part(at..at + 1)
    }
}

/// Its operands are equally wide, and so is its result, except that `Equals` gives a flag.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Operator {
    And,
    Or,
    Xor,
    Plus,
    Minus,
    Equals,
    /// Of conditions.
    Both,
    /// Of conditions.
    Either,
}

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Expr {
    Literal(UBig, usize),
    /// A signal, or some of its bits.
    Read(Signal, Option<Range<usize>>),
    Inverted(Box<Expr>),
    /// Of a condition.
    Not(Box<Expr>),
    /// Copies of one bit.
    Repeat(usize, Box<Expr>),
    /// The highest part first.
    Concat(Vec<Expr>),
    Joined(Operator, Vec<Expr>),
    AnySet(Box<Expr>),
    AnyClear(Box<Expr>),
    /// Of signed factors, modulo a width that neither exceeds.
    Product(Box<[Expr; 2]>, usize),
    /// A flag, the value if it is set, and the value if not. It is a whole right-hand side, or an arm of another.
    Mux(Box<[Expr; 3]>),
    /// The entry of a named table at an index, and its width.
    Entry(String, Box<Expr>, usize),
}

impl Expr {
    pub fn number(value: usize, width: usize) -> Expr {
        Expr::Literal(value.into(), width)
    }

    pub fn flag(name: &str) -> Expr {
        Signal::flag(name).whole()
    }

    pub fn concat(mut parts: Vec<Expr>) -> Expr {
        if parts.len() == 1 { parts.remove(0) } else { Expr::Concat(parts) }
    }

    pub fn joined(operator: Operator, mut operands: Vec<Expr>) -> Expr {
        if operands.len() == 1 { operands.remove(0) } else { Expr::Joined(operator, operands) }
    }

    pub fn with(self, operator: Operator, other: Expr) -> Expr {
        Expr::Joined(operator, vec![self, other])
    }

    /// That all the conditions that are there hold, if any is there.
    pub fn all(conditions: impl IntoIterator<Item = Option<Expr>>) -> Option<Expr> {
        let conditions: Vec<Expr> = conditions.into_iter().flatten().collect();
        (!conditions.is_empty()).then(|| Expr::joined(Operator::Both, conditions))
    }

    pub fn choose(self, if_set: Expr, if_clear: Expr) -> Expr {
        Expr::Mux([self, if_set, if_clear].into())
    }

    pub fn width(&self) -> usize {
        match self {
            Expr::Literal(_, width) | Expr::Repeat(width, _) | Expr::Product(_, width) | Expr::Entry(.., width) => {
                *width
            }
            Expr::Read(signal, bits) => bits.as_ref().map_or(signal.width(), Range::len),
            Expr::Not(_) | Expr::AnySet(_) | Expr::AnyClear(_) | Expr::Joined(Operator::Equals, _) => 1,
            Expr::Inverted(operand) => operand.width(),
            Expr::Concat(parts) => parts.iter().map(Expr::width).sum(),
            Expr::Joined(_, operands) => operands[0].width(),
            Expr::Mux(parts) => parts[1].width(),
        }
    }

    /// The highest bit of some wiring.
    pub fn sign(&self) -> Expr {
        match self {
            Expr::Literal(value, width) => Expr::Literal(value >> (width - 1), 1),
            Expr::Read(signal, bits) => {
                signal.bit(bits.as_ref().or(signal.bits.as_ref()).map_or(0, |bits| bits.end - 1))
            }
            Expr::Inverted(operand) => Expr::Inverted(operand.sign().into()),
            Expr::Repeat(_, bit) => (**bit).clone(),
            Expr::Concat(parts) => parts[0].sign(),
            _ => unreachable!("logic has a name before its bits are read"),
        }
    }

    pub fn repeated(self, count: usize) -> Expr {
        match self {
            _ if count == 1 => self,
            Expr::Literal(bit, _) => Expr::Literal((&bit << count) - &bit, count),
            _ => Expr::Repeat(count, self.into()),
        }
    }
}

impl Not for Expr {
    type Output = Expr;
    fn not(self) -> Expr {
        Expr::Not(self.into())
    }
}

pub(super) type Remark = Option<String>;
/// Registers and their next values.
pub(super) type Loads = Vec<(Signal, Expr)>;

#[derive(Clone)]
pub(super) struct Reset {
    pub signal: Signal,
    pub is_low: bool,
    /// It does not wait for the clock.
    pub is_at_once: bool,
}

impl Reset {
    pub fn active(&self) -> Expr {
        if self.is_low { !self.signal.whole() } else { self.signal.whole() }
    }
}

/// Registers that load on the rising edge of `clk`.
pub(super) struct Process {
    pub reset: Option<(Reset, Loads)>,
    /// The first whose condition holds is taken. Only the last may have none.
    pub branches: Vec<(Option<Expr>, Loads)>,
}

/// A table in logic.
pub(super) struct Rom<'a> {
    pub name: String,
    pub table: Table<'a>,
    pub style: &'static TableStyle,
    pub is_in_loop: bool,
    /// How many low bits of the index come straight from registers.
    pub registered_bits: usize,
}

/// The first of two ports declares the table that they share.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum ReadPort {
    Only,
    First,
    Second,
}

/// A table in block RAM, with the register that it is read into.
pub(super) struct Memory<'a> {
    pub name: String,
    pub table: Table<'a>,
    pub style: &'static TableStyle,
    pub port: ReadPort,
    pub index: Expr,
    pub register: Signal,
    pub enable: Option<Expr>,
    pub remark: Remark,
}

/// Deep logic, in an order in which each value can be computed once.
pub(super) struct Block {
    pub wires: Vec<(Signal, Expr, Remark)>,
    /// If it reads ports: all that it reads, and last a signal that is sure to change at the start.
    pub wakers: Vec<Signal>,
}

pub(super) enum Item<'a> {
    Heading(String),
    Comment(&'static str),
    Blank,
    /// Without a value, an `Assign` or an `Instance` drives it.
    Wire(Signal, Option<Expr>, Remark),
    /// A second name for a clock, with no delay between the two.
    Alias(Signal, Signal),
    Assign(Signal, Expr),
    Register(Signal, Remark),
    Process(Process),
    Block(Block),
    Rom(Rom<'a>),
    Memory(Memory<'a>),
    /// Another module, with each of its ports on the signal of the same name.
    Instance(String, Vec<Signal>),
}

impl<'a> Item<'a> {
    pub fn wire(signal: &Signal, value: Expr) -> Item<'a> {
        Item::Wire(signal.clone(), Some(value), None)
    }

    pub fn clocked(enable: Option<Expr>, loads: Loads) -> Item<'a> {
        Item::Process(Process { reset: None, branches: vec![(enable, loads)] })
    }

    pub fn with_reset(reset: Reset, starts: Loads, branches: Vec<(Option<Expr>, Loads)>) -> Item<'a> {
        Item::Process(Process { reset: Some((reset, starts)), branches })
    }
}

pub(crate) struct Module<'a> {
    pub(super) name: String,
    /// The lines of its opening comment.
    pub(super) header: Vec<String>,
    /// Each with whether it is an input.
    pub(super) ports: Vec<(Signal, bool)>,
    pub(super) items: Vec<Item<'a>>,
    /// The bits that nothing reads.
    pub(super) unused: Vec<Expr>,
}
