//! Expressions. Every vector is unsigned and every width explicit, so no tool has to infer one.

use crate::{
    emit::tree::{Expr, Operator},
    number::UBig,
};

pub(super) fn literal(value: &UBig, width: usize) -> String {
    match width {
        1 => format!("1'b{value}"),
        _ if width <= 8 || value.is_zero() => format!("{width}'d{value}"),
        _ => format!("{width}'h{value:0digits$x}", digits = width.div_ceil(4)),
    }
}

pub(super) fn list(parts: &[Expr]) -> String {
    parts.iter().map(text).collect::<Vec<_>>().join(", ")
}

pub(super) fn text(expr: &Expr) -> String {
    match expr {
        Expr::Literal(value, width) => literal(value, *width),
        Expr::Read(signal, None) => signal.name.clone(),
        Expr::Read(signal, Some(bits)) if bits.len() == 1 => format!("{}[{}]", signal.name, bits.start),
        Expr::Read(signal, Some(bits)) => format!("{}[{}:{}]", signal.name, bits.end - 1, bits.start),
        Expr::Inverted(bits) => format!("~{}", operand(bits)),
        Expr::Not(condition) => format!("!{}", operand(condition)),
        Expr::AnySet(bits) => format!("|{}", operand(bits)),
        Expr::AnyClear(bits) => format!("~&{}", operand(bits)),
        Expr::Repeat(count, bit) => format!("{{{count}{{{}}}}}", text(bit)),
        Expr::Concat(parts) => format!("{{{}}}", list(parts)),
        Expr::Joined(operator, operands) => operands.iter().map(operand).collect::<Vec<_>>().join(symbol(*operator)),
        // The factors are sign-extended to the product's width, which synthesis undoes.
        Expr::Product(factors, width) => {
            let [a, b] = factors.each_ref().map(|factor| match width - factor.width() {
                0 => text(factor),
                more => text(&Expr::Concat(vec![factor.sign().repeated(more), factor.clone()])),
            });
            // Without their signs, two factors may fit a block that they would otherwise overflow.
            let is_unsigned = |factor: &Expr| matches!(factor.sign(), Expr::Literal(sign, _) if sign.is_zero());
            if factors.iter().all(is_unsigned) { format!("{a} * {b}") } else { format!("$signed({a}) * $signed({b})") }
        }
        Expr::Mux(parts) => {
            let arm = |arm: &Expr| if matches!(arm, Expr::Mux(_)) { format!("({})", text(arm)) } else { text(arm) };
            format!("{} ? {} : {}", operand(&parts[0]), arm(&parts[1]), arm(&parts[2]))
        }
        Expr::Entry(table, index, _) => format!("{table}({})", text(index)),
    }
}

fn operand(expr: &Expr) -> String {
    match expr {
        // A comparison is only ever an operand of `&&`, which binds less tightly.
        Expr::Joined(operator, _) if *operator != Operator::Equals => format!("({})", text(expr)),
        _ => text(expr),
    }
}

fn symbol(operator: Operator) -> &'static str {
    match operator {
        Operator::And => " & ",
        Operator::Or => " | ",
        Operator::Xor => " ^ ",
        Operator::Plus => " + ",
        Operator::Minus => " - ",
        Operator::Equals => " == ",
        Operator::Both => " && ",
        Operator::Either => " || ",
    }
}
