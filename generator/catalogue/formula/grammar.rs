//! The grammar of `--expr`.
//!
//! ```text
//! comparison = sum [("<" | "<=" | ">" | ">=" | "==" | "!=") sum]
//! sum        = product {("+" | "-") product}
//! product    = power {("*" | "/") power}
//! power      = signs atom {("^" | "**") signs atom}
//! atom       = number | name | name "(" comparison {"," comparison} ")" | "(" comparison ")"
//! ```

use crate::{
    catalogue::CATALOGUE,
    error::Error,
    hint::nearest,
    math::{Expr, x},
    number::{AngleUnit, Decimal},
    spec::{FunctionOption, Spec},
};
use winnow::{
    Parser,
    ascii::digit1,
    combinator::{alt, opt, preceded, repeat, separated},
    error::ParserError,
    token::{one_of, take_while},
};

const LONGEST: usize = 4000;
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

fn comparison(input: &mut &str) -> Parsed<Expr> {
    let relation = |input: &mut &str| {
        let (t, f) = (true, false);
        let equal = alt(("<=".value([t, t, f]), ">=".value([f, t, t]), "==".value([f, t, f]), "!=".value([t, f, t])));
        preceded(space, alt((equal, "<".value([t, f, f]), ">".value([f, f, t])))).parse_next(input)
    };
    let (first, rest) = (sum, opt((relation, sum))).parse_next(input)?;
    Ok(rest.map_or(first.clone(), |(holds, second)| first.compared(holds, second).choose(1, 0)))
}

/// Pairs neighbours, so that a long chain is no deep tree.
fn balanced(items: &[Expr], join: fn(Expr, Expr) -> Expr) -> Expr {
    match items.split_at(items.len() / 2) {
        ([], [only]) => only.clone(),
        (left, right) => join(balanced(left, join), balanced(right, join)),
    }
}

fn sum(input: &mut &str) -> Parsed<Expr> {
    let later = (mark("+-"), product).map(|(sign, term)| if sign == '-' { -term } else { term });
    let (first, rest): (_, Vec<_>) = (product, repeat(0.., later)).parse_next(input)?;
    Ok(balanced(&[vec![first], rest].concat(), |a, b| a + b))
}

fn product(input: &mut &str) -> Parsed<Expr> {
    let later = (mark("*/"), power).map(|(sign, factor)| if sign == '/' { factor.pow(-1) } else { factor });
    let (first, rest): (_, Vec<_>) = (power, repeat(0.., later)).parse_next(input)?;
    Ok(balanced(&[vec![first], rest].concat(), |a, b| a * b))
}

fn power(input: &mut &str) -> Parsed<Expr> {
    let (start, is_negated) = (*input, repeat(0.., mark("+-")).fold(|| false, |so_far, sign| so_far ^ (sign == '-')));
    let tower: Vec<(bool, Expr)> =
        separated(1.., (is_negated, atom), preceded(space, alt(("^", "**")))).parse_next(input)?;
    if tower.len() > TALLEST {
        return fault(start, format!("this tower of powers is above the limit of {TALLEST}"));
    }
    let raised = tower.into_iter().rev().fold(None, |exponent: Option<Expr>, (is_negated, base)| {
        let value =
            exponent.map_or(base.clone(), |exponent| if base == e() { exponent.exp() } else { base.pow(exponent) });
        Some(if is_negated { -value } else { value })
    });
    Ok(raised.expect("a base"))
}

fn e() -> Expr {
    Expr::from(1).exp()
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

fn atom(input: &mut &str) -> Parsed<Expr> {
    let start = *input;
    let digits = take_while(1.., |letter: char| letter.is_ascii_digit() || letter == '.');
    let number = (digits, opt((one_of(['e', 'E']), opt(one_of(['+', '-'])), digit1))).take();
    if let Some(text) = opt(preceded(space, number)).parse_next(input)? {
        return text
            .parse::<Decimal>()
            .map_or_else(|error| fault(start, error.to_string()), |number| Ok((&number).into()));
    }
    let word = || take_while(1.., |letter: char| letter.is_ascii_alphanumeric() || letter == '_');
    let (name, bracket) = (opt(preceded(space, word())), opt(mark("("))).parse_next(input)?;
    let value = name.and_then(|name| {
        [("x", x()), ("pi", Expr::pi()), ("e", e())].into_iter().find(|(known, _)| name.eq_ignore_ascii_case(known))
    });
    match (name, value, bracket) {
        (None, _, None) => unexpected(input, "a number, x, a function or `(`"),
        (None, _, Some(_)) => comparison(input).and_then(|inside| closed(input, inside)),
        (Some(name), Some(_), Some(_)) => fault(start, format!("`{name}` is no function; a product is written with *")),
        (_, Some((_, value)), None) => Ok(value),
        (Some(name), None, _) => {
            let all = functions();
            let Some((name, count, body)) = all.iter().find(|(known, ..)| name.eq_ignore_ascii_case(known)) else {
                let names: Vec<&str> = all.iter().map(|(known, ..)| *known).chain(["x", "pi", "e"]).collect();
                if let Some(member) = input.strip_prefix('.').filter(|_| bracket.is_none()) {
                    let member = opt(word()).parse_next(&mut &*member)?.unwrap_or_default();
                    let meant = nearest(member, &names).map_or(String::new(), |meant| format!(", and write `{meant}`"));
                    return fault(
                        start,
                        format!("names have no prefix here; drop `{}.`{meant}", crate::error::excerpt(name)),
                    );
                }
                let meant = nearest(name, &names).or(bracket.is_none().then_some("x"));
                let hint = meant
                    .map_or(format!("the names are {}", names.join(", ")), |meant| format!("did you mean `{meant}`?"));
                return fault(start, format!("unknown name `{}`; {hint}", crate::error::excerpt(name)));
            };
            if bracket.is_none() {
                return fault(input, format!("expected `(` here; write {name}(x)"));
            }
            let arguments: Vec<Expr> = separated(1.., comparison, mark(",")).parse_next(input)?;
            match closed(input, &arguments[..])? {
                // Only the chosen arm is evaluated.
                [condition, then, otherwise] if *name == "if" => {
                    Ok(condition.compared([true, false, true], 0).choose(then.clone(), otherwise.clone()))
                }
                _ if arguments.len() == *count => Ok(body.of(arguments)),
                _ => fault(
                    start,
                    format!(
                        "{name} takes {count} {}, and has {}",
                        if *count == 1 { "argument" } else { "arguments" },
                        arguments.len()
                    ),
                ),
            }
        }
    }
}

/// Each by its name, its number of arguments, and its value.
fn functions() -> &'static [(&'static str, usize, Expr)] {
    static FUNCTIONS: std::sync::LazyLock<Vec<(&str, usize, Expr)>> = std::sync::LazyLock::new(|| {
        let ([a, b], spec) = (Expr::inputs(), Spec { angle: Some(AngleUnit::Radians), ..Spec::default() });
        let mut all = vec![
            ("if", 3, x()),
            ("min", 2, a.below(b.clone()).choose(a.clone(), b.clone())),
            ("max", 2, a.below(b.clone()).choose(b.clone(), a.clone())),
            ("pow", 2, a.pow(b.clone())),
            ("abs", 1, x().abs()),
            ("log", 1, x().ln()),
        ];
        for function in CATALOGUE.iter().filter(|it| it.inputs.len() == 1 && !it.takes(FunctionOption::Expr)) {
            for (port, value) in function.outputs.iter().zip((function.math)(&spec)) {
                let alias = function.aliases.iter().find(|(_, kept)| *kept == port.name).map(|(alias, _)| *alias);
                all.extend(
                    alias.or((function.outputs.len() == 1).then_some(function.name)).map(|name| (name, 1, value)),
                );
            }
        }
        all
    });
    &FUNCTIONS
}

fn whole(text: &str) -> Parsed<Expr> {
    let mut depth = 0usize;
    for (at, letter) in text.char_indices() {
        depth = (depth + usize::from(letter == '(')).saturating_sub(usize::from(letter == ')'));
        match () {
            () if at >= LONGEST => return fault(&text[at..], format!("the limit is {LONGEST} characters")),
            () if depth > DEEPEST => return fault(&text[at..], format!("brackets nest beyond the limit of {DEEPEST}")),
            () => {}
        }
    }
    let mut input = text;
    let expr = comparison(&mut input)?;
    if input.trim().is_empty() { Ok(expr) } else { unexpected(input, "an operator or the end") }
}

/// A refusal shows the text around the fault, with a caret under it.
pub(crate) fn parse(text: &str) -> crate::Result<Expr> {
    whole(text).map_err(|Fault { left, message }| {
        let (before, after) = text.split_at(text.len() - left);
        let shown = |part: &str, skip: usize, take: usize| -> String {
            part.chars().skip(skip).take(take).map(|letter| if letter.is_control() { ' ' } else { letter }).collect()
        };
        let before = shown(before, before.chars().count().saturating_sub(60), 60);
        let caret = " ".repeat(before.chars().count());
        Error::Request(format!(
            "--expr: {}\n  {before}{}\n  {caret}^",
            message.unwrap_or_default(),
            shown(after, 0, 30)
        ))
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{math::Accuracy, number::Real};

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
        ] {
            let value = parse(text).unwrap().at(&[Real::from(3)], Accuracy { bits: 64, fraction: 64 });
            assert_eq!(value.unwrap().unwrap().decimal(12), expected, "{text}");
        }
    }

    #[test]
    fn any_text_is_read_or_refused_with_a_caret() {
        let words = [
            "x", "(", ")", "+", "-", "*", "/", "^", ",", "sin(", "if(", "min(", "1", "2.5e", "0", "<", "=", " ", "é",
            "\u{a0}", "\n", "pi", "9e99",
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
