//! Expressions. One of a single bit is a `std_logic`, and any wider one is `unsigned`.

use super::Printer;
use crate::{
    emit::tree::{Expr, Operator, Signal},
    number::UBig,
};

pub(super) fn literal(value: &UBig, width: usize) -> String {
    match width {
        1 => format!("'{value}'"),
        _ if value.is_zero() => format!("{width}x\"0\""),
        _ if width <= 8 => format!("{width}d\"{value}\""),
        _ => format!("{width}x\"{value:0digits$x}\"", digits = width.div_ceil(4)),
    }
}

impl Printer<'_> {
    pub(super) fn assignment(&self, target: &Signal, value: &Expr) -> String {
        let name =
            if target.width() == 1 { self.text(&target.whole()) } else { self.names.of(&target.name).to_owned() };
        format!("{name} <= {};", self.choices(value, &[], self.is_port_vector(target)))
    }

    fn is_port_vector(&self, signal: &Signal) -> bool {
        signal.width() > 1 && self.ports.contains(signal.name.as_str())
    }

    /// VHDL cannot nest `when`, so a tree of multiplexers becomes a chain, each link with the flags set on its way.
    fn choices(&self, value: &Expr, flags: &[Expr], is_for_port: bool) -> String {
        if let Expr::Mux(parts) = value {
            let if_set = self.choices(&parts[1], &[flags, &parts[..1]].concat(), is_for_port);
            return format!("{if_set} else {}", self.choices(&parts[2], flags, is_for_port));
        }
        let text = if is_for_port { format!("std_logic_vector({})", self.vector(value)) } else { self.text(value) };
        match Expr::all(flags.iter().cloned().map(Some)) {
            Some(condition) => format!("{text} when {}", self.text(&condition)),
            None => text,
        }
    }

    pub(super) fn text(&self, expr: &Expr) -> String {
        match expr {
            Expr::Literal(value, width) => literal(value, *width),
            Expr::Read(signal, bits) => {
                let name = self.names.of(&signal.name);
                let text = match (bits, &signal.bits) {
                    (Some(bits), _) | (_, Some(bits)) if expr.width() == 1 => return format!("{name}({})", bits.start),
                    (Some(bits), _) => format!("{name}({} downto {})", bits.end - 1, bits.start),
                    _ => name.to_owned(),
                };
                if self.is_port_vector(signal) { format!("unsigned({text})") } else { text }
            }
            Expr::Inverted(bits) | Expr::Not(bits) => format!("not {}", self.operand(bits)),
            Expr::AnySet(bits) if bits.width() == 1 => self.text(bits),
            Expr::AnyClear(bits) if bits.width() == 1 => format!("not {}", self.operand(bits)),
            Expr::AnySet(bits) => format!("or {}", self.vector(bits)),
            Expr::AnyClear(bits) => format!("not (and {})", self.vector(bits)),
            Expr::Repeat(count, bit) => {
                self.repeats.set(true);
                format!("repeat({count}, {})", self.text(bit))
            }
            Expr::Concat(parts) => self.joined(parts, " & "),
            Expr::Joined(operator, operands) => self.joined(operands, symbol(*operator, expr.width())),
            Expr::Product(factors, 1) => self.joined(&factors[..], " and "),
            Expr::Product(factors, width) => {
                let [a, b] = factors.each_ref().map(|factor| self.vector(factor));
                let product = format!("signed({a}) * signed({b})");
                // Cutting a signed value would keep its sign, and widening an unsigned one would lose it.
                match (factors[0].width() + factors[1].width()).cmp(width) {
                    std::cmp::Ordering::Less => format!("unsigned(resize({product}, {width}))"),
                    std::cmp::Ordering::Equal => format!("unsigned({product})"),
                    std::cmp::Ordering::Greater => format!("resize(unsigned({product}), {width})"),
                }
            }
            Expr::Mux(_) => unreachable!("a multiplexer is a whole right-hand side"),
            Expr::Entry(table, index, _) => format!("{}(address({}))", self.names.of(table), self.vector(index)),
        }
    }

    fn joined(&self, operands: &[Expr], symbol: &str) -> String {
        operands.iter().map(|operand| self.operand(operand)).collect::<Vec<_>>().join(symbol)
    }

    fn operand(&self, expr: &Expr) -> String {
        match expr {
            Expr::Literal(..) | Expr::Read(..) | Expr::Repeat(..) | Expr::Not(_) => self.text(expr),
            _ => format!("({})", self.text(expr)),
        }
    }

    /// An `unsigned` of any width whose type is clear without a context.
    fn vector(&self, expr: &Expr) -> String {
        match expr {
            _ if expr.width() == 1 => format!("unsigned'(0 => {})", self.text(expr)),
            Expr::Read(..) | Expr::Repeat(..) => self.text(expr),
            _ => format!("unsigned'({})", self.text(expr)),
        }
    }
}

fn symbol(operator: Operator, width: usize) -> &'static str {
    match operator {
        Operator::And | Operator::Both => " and ",
        Operator::Or | Operator::Either => " or ",
        Operator::Plus if width > 1 => " + ",
        Operator::Minus if width > 1 => " - ",
        Operator::Xor | Operator::Plus | Operator::Minus => " xor ",
        // Unlike `=`, it gives a `std_logic`, and does not warn of a register that is not loaded yet.
        Operator::Equals => " ?= ",
    }
}
