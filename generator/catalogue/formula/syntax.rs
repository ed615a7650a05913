//! A formula as it is written: statements, each a tree of terms.

use crate::{
    catalogue::{CATALOGUE, Function, LN},
    error::Error,
    math::{Expr, x},
    number::{AngleUnit, Round},
    spec::Spec,
};
use std::sync::LazyLock;

pub(crate) struct Statement {
    pub name: String,
    pub place: Place,
    pub term: Term,
}

pub(crate) struct Term {
    pub operator: Operator,
    pub operands: Vec<Term>,
    pub place: Place,
}

pub(crate) enum Operator {
    Number(Expr),
    /// An input, or the result of an earlier statement.
    Name(String),
    /// For each operand, whether it is subtracted.
    Sum(Vec<bool>),
    /// For each operand, whether it divides.
    Product(Vec<bool>),
    Power,
    /// It is 1 for the outcomes that are marked, in the order below, equal and above; else 0.
    Comparison([bool; 3]),
    Call(&'static Callee),
}

/// A function that a formula can call.
pub(crate) struct Callee {
    pub name: &'static str,
    pub kind: Builtin,
    /// Of as many inputs as it takes, or of two if it takes any number.
    pub body: Expr,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Builtin {
    If,
    Min,
    Max,
    Clamp,
    Hypot,
    Atan2,
    Pow,
    Abs,
    Sin,
    Cos,
    /// `sign`, `floor` or `ceil`.
    Step,
    /// Another function of one argument, with its entry if it has a core of its own.
    Unary(Option<&'static Function>),
}

impl Builtin {
    /// The fewest arguments, and whether there may be more.
    pub fn arguments(self) -> (usize, bool) {
        match self {
            Builtin::If | Builtin::Clamp => (3, false),
            Builtin::Min | Builtin::Max | Builtin::Hypot => (2, true),
            Builtin::Atan2 | Builtin::Pow => (2, false),
            Builtin::Abs | Builtin::Sin | Builtin::Cos | Builtin::Step | Builtin::Unary(_) => (1, false),
        }
    }
}

pub(super) static CALLEES: LazyLock<Vec<Callee>> = LazyLock::new(|| {
    let ([a, b, c], spec) = (Expr::inputs(), Spec { angle: Some(AngleUnit::Radians), ..Spec::default() });
    let (min, max) = (a.below(b.clone()).choose(a.clone(), b.clone()), a.below(b.clone()).choose(b.clone(), a.clone()));
    let mut all = vec![
        ("if", Builtin::If, x()),
        ("clamp", Builtin::Clamp, min.of([max.clone(), c])),
        ("min", Builtin::Min, min),
        ("max", Builtin::Max, max),
        ("hypot", Builtin::Hypot, (a.pow(2) + b.pow(2)).sqrt()),
        ("atan2", Builtin::Atan2, a.atan2(&b)),
        ("pow", Builtin::Pow, a.pow(b)),
        ("abs", Builtin::Abs, x().abs()),
        ("sign", Builtin::Step, x().below(0).choose(-1, x().above(0).choose(1, 0))),
        ("floor", Builtin::Step, x().rounded(Round::Down)),
        ("ceil", Builtin::Step, x().rounded(Round::Up)),
        ("log", Builtin::Unary(Some(&LN)), x().ln()),
    ];
    for &function in CATALOGUE.iter().filter(|it| it.inputs.len() == 1 && !it.is_defined_by_user()) {
        for (port, body) in function.outputs.iter().zip((function.math)(&spec)) {
            match function.aliases.iter().find(|(_, kept)| *kept == port.name) {
                Some(("sin", _)) => all.push(("sin", Builtin::Sin, body)),
                Some(("cos", _)) => all.push(("cos", Builtin::Cos, body)),
                Some(&(alias, _)) => all.push((alias, Builtin::Unary(None), body)),
                None if function.outputs.len() == 1 => all.push((function.name, Builtin::Unary(Some(function)), body)),
                None => {}
            }
        }
    }
    all.into_iter().map(|(name, kind, body)| Callee { name, kind, body }).collect()
});

/// The base of the natural logarithm.
pub(crate) fn e() -> Expr {
    Expr::from(1).exp()
}

/// Pairs neighbours, so that a long chain is no deep tree.
fn balanced(items: &[Expr], join: &impl Fn(Expr, Expr) -> Expr) -> Expr {
    match items.split_at(items.len() / 2) {
        ([], [only]) => only.clone(),
        (left, right) => join(balanced(left, join), balanced(right, join)),
    }
}

impl Operator {
    /// Its mathematics, from that of its operands. A name has its value for an operand.
    pub fn applied(&self, operands: Vec<Expr>) -> Expr {
        let marked = |marks: &[bool], change: fn(Expr) -> Expr| -> Vec<Expr> {
            operands
                .iter()
                .cloned()
                .zip(marks)
                .map(|(it, &is_marked)| if is_marked { change(it) } else { it })
                .collect()
        };
        match (self, &operands[..]) {
            (Operator::Number(number), _) => number.clone(),
            (Operator::Name(_), _) => operands[0].clone(),
            (Operator::Sum(subtracts), _) => balanced(&marked(subtracts, |it| -it), &|a, b| a + b),
            (Operator::Product(divides), _) => balanced(&marked(divides, |it| it.pow(-1)), &|a, b| a * b),
            (Operator::Power, [base, exponent]) if *base == e() => exponent.exp(),
            (Operator::Power, _) => operands[0].pow(operands[1].clone()),
            (Operator::Comparison(holds), _) => operands[0].compared(*holds, operands[1].clone()).choose(1, 0),
            // Only the chosen arm is evaluated.
            (Operator::Call(callee), [condition, then, otherwise]) if callee.kind == Builtin::If => {
                condition.compared([true, false, true], 0).choose(then.clone(), otherwise.clone())
            }
            (Operator::Call(callee), _) if callee.kind.arguments().1 => {
                balanced(&operands, &|a, b| callee.body.of([a, b]))
            }
            (Operator::Call(callee), _) => callee.body.of(operands),
        }
    }
}

impl Term {
    /// Calls `visit` with each name in it, and whether that stands in an arm of an `if`.
    pub fn for_names<'a>(&'a self, is_in_arm: bool, visit: &mut impl FnMut(&'a str, Place, bool)) {
        if let Operator::Name(name) = &self.operator {
            visit(name, self.place, is_in_arm);
        }
        let is_choice = matches!(self.operator, Operator::Call(callee) if callee.kind == Builtin::If);
        for (at, operand) in self.operands.iter().enumerate() {
            operand.for_names(is_in_arm || is_choice && at > 0, visit);
        }
    }

    /// A chain such as a + b + c counts one for each sign.
    pub fn operations(&self) -> usize {
        let own = if self.operands.is_empty() { 0 } else { self.operands.len().max(2) - 1 };
        own + self.operands.iter().map(Term::operations).sum::<usize>()
    }
}

/// Where a part of a text starts and ends, in bytes before the end of the text.
#[derive(Clone, Copy, Default)]
pub(crate) struct Place(pub(super) [usize; 2]);

impl Place {
    /// A refusal that shows the line of the text, with carets under this part.
    pub fn refusal(self, text: &str, message: &str) -> Error {
        let [start, end] = self.0.map(|left| text.len() - left);
        let (before, after) = text.split_at(start);
        let number = match text.trim().contains('\n') {
            true => format!("line {}: ", 1 + before.matches('\n').count()),
            false => String::new(),
        };
        let shown = |part: &str, skip: usize, take: usize| -> String {
            part.chars().skip(skip).take(take).map(|letter| if letter.is_control() { ' ' } else { letter }).collect()
        };
        let (before, after) =
            (before.rsplit('\n').next().unwrap_or_default(), after.lines().next().unwrap_or_default());
        let before = shown(before, before.chars().count().saturating_sub(60), 60);
        let length = text[start..end.max(start)].chars().count().min(after.chars().count()).clamp(1, 60);
        let carets = " ".repeat(before.chars().count()) + &"^".repeat(length);
        Error::Request(format!("--expr: {number}{message}\n  {before}{}\n  {carets}", shown(after, 0, length + 29)))
    }
}
