//! The grammar of `--expr`.
//!
//! ```text
//! text       = statement {(";" | line's end) statement}
//! statement  = [name "="] comparison
//! comparison = sum [("<" | "<=" | ">" | ">=" | "==" | "!=") sum]
//! sum        = product {("+" | "-") product}
//! product    = power {("*" | "/") power}
//! power      = signs atom {("^" | "**") signs atom}
//! atom       = number | name | name "(" comparison {"," comparison} ")" | "(" comparison ")"
//! ```

use super::syntax::{CALLEES, Operator, Place, Statement, Term, e};
use crate::{error::excerpt, hint::nearest, math::Expr, number::Decimal};
use winnow::{
    Parser,
    ascii::digit1,
    combinator::{alt, not, opt, preceded, repeat, separated},
    error::ParserError,
    token::{one_of, take_while},
};

/// In bytes: a statement, and the text with its comments.
const LONGEST: usize = 4000;
const LONGEST_TEXT: usize = 50_000;
const DEEPEST: usize = 40;
const TALLEST: usize = 8;

/// Without a message it only says that another rule must be tried.
struct Fault {
    /// The bytes from its place to the end.
    left: usize,
    message: Option<String>,
}

impl ParserError<&str> for Fault {
    type Inner = Fault;

    fn from_input(input: &&str) -> Fault {
        Fault { left: input.len(), message: None }
    }

    fn is_backtrack(&self) -> bool {
        self.message.is_none()
    }

    fn into_inner(self) -> Parsed<Fault> {
        Ok(self)
    }
}

type Parsed<T> = Result<T, Fault>;

fn fault<T>(place: &str, message: impl Into<String>) -> Parsed<T> {
    Err(Fault { left: place.trim_start().len(), message: Some(message.into()) })
}

/// Text that is pasted has spaces of every kind.
fn space<'a>(input: &mut &'a str) -> Parsed<&'a str> {
    take_while(0.., char::is_whitespace).parse_next(input)
}

fn mark<'a>(marks: &'static str) -> impl Parser<&'a str, char, Fault> {
    preceded(space, one_of(|letter| marks.contains(letter)))
}

/// A term that starts where `start` does, and ends where `rest` starts.
fn term(operator: Operator, operands: Vec<Term>, start: &str, rest: &str) -> Term {
    Term { operator, operands, place: Place([start.trim_start().len(), rest.len()]) }
}

fn comparison(input: &mut &str) -> Parsed<Term> {
    let relation = |input: &mut &str| {
        let (t, f) = (true, false);
        let equal = alt(("<=".value([t, t, f]), ">=".value([f, t, t]), "==".value([f, t, f]), "!=".value([t, f, t])));
        preceded(space, alt((equal, "<".value([t, f, f]), ">".value([f, f, t])))).parse_next(input)
    };
    let start = *input;
    Ok(match (sum, opt((relation, sum))).parse_next(input)? {
        (first, Some((holds, second))) => term(Operator::Comparison(holds), vec![first, second], start, input),
        (first, None) => first,
    })
}

/// Operands with one of two signs between them. The operator learns which of them follow the second sign.
fn chain(
    input: &mut &str,
    signs: &'static str,
    operand: fn(&mut &str) -> Parsed<Term>,
    operator: fn(Vec<bool>) -> Operator,
) -> Parsed<Term> {
    let start = *input;
    let (first, rest): (_, Vec<_>) =
        (operand, repeat(0.., (mark(signs).map(|sign| signs.ends_with(sign)), operand))).parse_next(input)?;
    if rest.is_empty() {
        return Ok(first);
    }
    let (marks, operands) = [(false, first)].into_iter().chain(rest).unzip();
    Ok(term(operator(marks), operands, start, input))
}

fn sum(input: &mut &str) -> Parsed<Term> {
    chain(input, "+-", product, Operator::Sum)
}

fn product(input: &mut &str) -> Parsed<Term> {
    chain(input, "*/", power, Operator::Product)
}

fn power(input: &mut &str) -> Parsed<Term> {
    let (start, is_negated) = (*input, repeat(0.., mark("+-")).fold(|| false, |so_far, sign| so_far ^ (sign == '-')));
    let tower: Vec<(bool, Term)> =
        separated(1.., (is_negated, atom), preceded(space, alt(("^", "**")))).parse_next(input)?;
    if tower.len() > TALLEST {
        return fault(start, format!("this tower of powers is above the limit of {TALLEST}"));
    }
    let raised = tower.into_iter().rev().fold(None, |exponent: Option<Term>, (is_negated, base)| {
        let place = Place([base.place.0[0], input.len()]);
        let value = match exponent {
            Some(exponent) => Term { operator: Operator::Power, operands: vec![base, exponent], place },
            None => base,
        };
        Some(if is_negated {
            Term { operator: Operator::Sum(vec![true]), operands: vec![value], place }
        } else {
            value
        })
    });
    Ok(raised.expect("a base"))
}

fn closed<T>(input: &mut &str, inside: T) -> Parsed<T> {
    opt(mark(")")).parse_next(input)?.map_or_else(|| unexpected(input, "`)`"), |_| Ok(inside))
}

fn unexpected<T>(input: &str, wanted: &str) -> Parsed<T> {
    let mend = match input.trim_start().chars().next() {
        Some('=') => "; equality is written ==",
        Some('<' | '>' | '!') => "; for a second comparison, put one if() inside another",
        Some(letter) if letter.is_ascii_alphanumeric() || letter == '(' => "; a product is written with *",
        Some(letter) if !letter.is_ascii() => "; write signs and names in ASCII, as in -2*pi*x^2",
        _ => "",
    };
    fault(input, format!("expected {wanted} here{mend}"))
}

fn word<'a>(input: &mut &'a str) -> Parsed<&'a str> {
    preceded(space, take_while(1.., |letter: char| letter.is_ascii_alphanumeric() || letter == '_')).parse_next(input)
}

fn constant(name: &str) -> Option<Expr> {
    [("pi", Expr::pi()), ("e", e())].into_iter().find(|(known, _)| name.eq_ignore_ascii_case(known)).map(|it| it.1)
}

/// The words of the language.
pub(super) fn words() -> impl Iterator<Item = &'static str> {
    CALLEES.iter().map(|callee| callee.name).chain(["pi", "e"])
}

fn atom(input: &mut &str) -> Parsed<Term> {
    let start = *input;
    let digits = take_while(1.., |letter: char| letter.is_ascii_digit() || letter == '.');
    let number = (digits, opt((one_of(['e', 'E']), opt(one_of(['+', '-'])), digit1))).take();
    if let Some(text) = opt(preceded(space, number)).parse_next(input)? {
        return match text.parse::<Decimal>() {
            Ok(number) => Ok(term(Operator::Number((&number).into()), Vec::new(), start, input)),
            Err(error) => fault(start, error.to_string()),
        };
    }
    let (name, bracket) = (opt(word), opt(mark("("))).parse_next(input)?;
    let Some(name) = name else {
        return match bracket {
            Some(_) => comparison(input).and_then(|inside| closed(input, inside)),
            None => unexpected(input, "a number, a name, a function or `(`"),
        };
    };
    let meant = |typed: &str| nearest(typed, &words().collect::<Vec<_>>());
    match (CALLEES.iter().find(|callee| name.eq_ignore_ascii_case(callee.name)), bracket) {
        (Some(callee), Some(_)) => {
            let arguments: Vec<Term> = separated(1.., comparison, mark(",")).parse_next(input)?;
            let (count, (fewest, takes_more)) = (closed(input, arguments.len())?, callee.kind.arguments());
            if count < fewest || count > fewest && !takes_more {
                let noun =
                    if takes_more { "or more arguments" } else { ["arguments", "argument"][usize::from(fewest == 1)] };
                return fault(start, format!("{} takes {fewest} {noun}, and has {count}", callee.name));
            }
            Ok(term(Operator::Call(callee), arguments, start, input))
        }
        (Some(callee), None) => fault(input, format!("expected `(` here; write {}(x)", callee.name)),
        (None, Some(_)) if name.len() == 1 || constant(name).is_some() => {
            fault(start, format!("`{name}` is no function; a product is written with *"))
        }
        (None, Some(_)) => {
            let all = || format!("the functions and constants are {}", words().collect::<Vec<_>>().join(", "));
            let hint = meant(name).map_or_else(all, |meant| format!("did you mean `{meant}`?"));
            fault(start, format!("unknown function `{}`; {hint}", excerpt(name)))
        }
        (None, None) if input.starts_with('.') => {
            let member = opt(word).parse_next(&mut &input[1..])?.unwrap_or_default();
            let meant = meant(member).map_or(String::new(), |meant| format!(", and write `{meant}`"));
            fault(start, format!("names have no prefix here; drop `{}.`{meant}", excerpt(name)))
        }
        (None, None) => {
            let operator = constant(name).map_or_else(|| Operator::Name(name.to_owned()), Operator::Number);
            Ok(term(operator, Vec::new(), start, input))
        }
    }
}

fn assigned<'a>(input: &mut &'a str) -> Parsed<&'a str> {
    (word, mark("="), not('=')).map(|(name, ..)| name).parse_next(input)
}

/// A bare expression is assigned to `y`.
fn statement(input: &mut &str) -> Parsed<Statement> {
    let start = input.trim_start();
    if start.find(';').unwrap_or(start.len()) > LONGEST {
        return fault(start, format!("the limit of a statement is {LONGEST} characters"));
    }
    let name = opt(assigned).parse_next(input)?;
    if let Some(taken) = name.and_then(|name| words().find(|word| name.eq_ignore_ascii_case(word))) {
        return fault(
            start,
            format!("`{taken}` is a function or a constant, and cannot be assigned; choose another name"),
        );
    }
    let place = Place([start.len(), start.len() - name.map_or(0, str::len)]);
    Ok(Statement { name: name.unwrap_or("y").to_owned(), place, term: comparison(input)? })
}

/// The text with spaces for its comments, and a semicolon for each line's end that parts statements. Every byte keeps its place.
fn punctuated(text: &str) -> String {
    let uncommented = |line: &str| {
        let code = line.split('#').next().unwrap_or_default();
        code.to_owned() + &" ".repeat(line.len() - code.len())
    };
    let lines: Vec<String> = text.split('\n').map(uncommented).collect();
    let is_operator = |letter: char| "+-*/^<>=!,".contains(letter);
    let (mut whole, mut depth) = (String::new(), 0);
    for (at, line) in lines.iter().enumerate() {
        if at > 0 {
            let goes_on = whole.trim_end().ends_with(is_operator) || line.trim_start().starts_with(is_operator);
            whole.push(if depth > 0 || goes_on || line.trim().is_empty() { ' ' } else { ';' });
        }
        depth += line.matches('(').count() as isize - line.matches(')').count() as isize;
        whole += line;
    }
    whole
}

fn statements(text: &str) -> Parsed<Vec<Statement>> {
    let mut depth = 0usize;
    for (at, letter) in text.char_indices() {
        depth = (depth + usize::from(letter == '(')).saturating_sub(usize::from(letter == ')'));
        if depth > DEEPEST {
            return fault(&text[at..], format!("brackets nest beyond the limit of {DEEPEST}"));
        }
    }
    let (mut input, mut all) = (text, Vec::new());
    loop {
        input = input.trim_start_matches(|letter: char| letter == ';' || letter.is_whitespace());
        if input.is_empty() && !all.is_empty() {
            return Ok(all);
        }
        all.push(statement(&mut input)?);
        if !input.trim().is_empty() && !input.trim_start().starts_with(';') {
            return unexpected(input, "an operator or the end");
        }
    }
}

/// The statements on one line, without comments or needless spaces.
pub(crate) fn on_one_line(text: &str) -> String {
    let whole = punctuated(text);
    let tidy = whole.split(';').map(|statement| statement.split_whitespace().collect::<Vec<_>>().join(" "));
    tidy.filter(|statement| !statement.is_empty()).collect::<Vec<_>>().join("; ")
}

/// Each statement of a text that is on one line, with the name that it assigns.
pub(crate) fn listed(text: &str) -> impl Iterator<Item = String> {
    text.split("; ").map(|statement| match assigned.parse_peek(statement) {
        Ok(_) => statement.to_owned(),
        Err(_) => format!("y = {statement}"),
    })
}

/// A refusal shows the line of the fault, with a caret under it.
pub(super) fn parse(text: &str) -> crate::Result<Vec<Statement>> {
    if text.len() > LONGEST_TEXT {
        crate::error::refuse!(
            "--expr: the limit of a formula is {LONGEST_TEXT} characters; split it into several cores"
        );
    }
    statements(&punctuated(text))
        .map_err(|Fault { left, message }| Place([left; 2]).refusal(text, &message.unwrap_or_default()))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Spec, catalogue::formula::Formula, math::Accuracy, number::Real};

    #[test]
    fn operators_bind_as_in_mathematics() {
        for (text, expected) in [
            ("-x^2", "-9"),
            ("2^x^2", "512"),
            ("-x**2 * 2 ** -1", "-4.5"),
            ("2^\u{a0}-x", "0.125"),
            ("1 - x - 2 - 4", "-8"),
            ("36/x/2*5", "30"),
            ("--x + 1e1*.5", "8"),
            ("if(x > 0, x, ln(-x)) + (x == 3) + max(x, 4)*min(x, 4)", "16"),
            ("log(e) + cos(pi)*SQRT(x + 1)", "-1"),
            ("a = x + # é\n\n 1\n  * 2\r\nb = (a\n+ a);; y = b*B\n", "100"),
            ("r = sqrt(-x); y = if(x < 0, r*r, clamp(hypot(x, 4, 12), 0, max(1, 20, x)))", "13"),
        ] {
            let formula = Formula::read(&Spec { expr: Some(text.to_owned()), ..Spec::default() }).unwrap();
            let value = formula.math()[0].at(&[Real::from(3)], Accuracy { bits: 64, fraction: 64 });
            assert_eq!(value.unwrap().unwrap().decimal(12), expected, "{text}");
        }
    }

    #[test]
    fn any_text_is_read_or_refused_with_a_caret() {
        let words = [
            "x", "(", ")", "+", "-", "*", "/", "^", ",", "sin(", "if(", "min(", "1", "2.5e", "0", "<", "=", " ", "é",
            "\u{a0}", "\n", "pi", "9e99", ";", "#", "a",
        ];
        let (mut rng, mut read) = (fastrand::Rng::with_seed(1), 0);
        for _ in 0..20_000 {
            let text: String = (0..rng.usize(..9)).map(|_| words[rng.usize(..words.len())]).collect();
            match parse(&text) {
                Ok(_) => read += 1,
                Err(error) => {
                    assert!(error.to_string().ends_with('^') && !error.to_string().starts_with("--expr: \n"), "{text}")
                }
            }
        }
        assert!(read > 300);
    }
}
