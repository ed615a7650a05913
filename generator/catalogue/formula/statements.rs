//! The names of a formula: which are inputs, which are outputs, and what each one's value is.

use super::{
    grammar::{parse, words},
    syntax::{Operator, Place, Statement, Term},
};
use crate::{
    error::{Error, Result, excerpt, refuse},
    hint::nearest,
    math::Expr,
    memo::interned,
    spec::Spec,
};

/// Of inputs, and of outputs.
const MOST_PORTS: usize = 32;
const LONGEST_NAME: usize = 40;
/// Of a formula that has more than one input or statement.
const MOST_OPERATIONS: usize = 400;
/// Of an output's exact value, in which a name that only the arms of an `if` use is written out each time.
const MOST_WRITTEN_OUT: usize = 20_000;
/// After `in_` or `out_`, these are ports of every core.
const RESERVED: [&str; 5] = ["valid", "ready", "invalid", "saturated", "user"];

/// Letter case does not tell names apart. Each is spelled as where it first stands.
pub(crate) struct Formula {
    pub text: String,
    pub statements: Vec<Statement>,
    pub inputs: Vec<&'static str>,
    pub outputs: Vec<&'static str>,
}

/// Where a name gets its value: the place of an input, or of a statement.
#[derive(Clone, Copy)]
pub(crate) enum Source {
    Input(usize),
    Statement(usize),
}

fn place_among<Name: AsRef<str>>(names: impl IntoIterator<Item = Name>, name: &str) -> Option<usize> {
    names.into_iter().position(|known| known.as_ref().trim().eq_ignore_ascii_case(name))
}

impl Formula {
    pub fn read(spec: &Spec) -> Result<Formula> {
        let Some(text) = spec.expr.clone() else {
            refuse!("formula needs its text; add one, as in --expr 'x^2.2' or --expr-file FILE");
        };
        let mut formula = Formula { statements: parse(&text)?, text, inputs: Vec::new(), outputs: Vec::new() };
        let used = formula.find_inputs(spec)?;
        if let Some(unused) = spec.inputs.keys().find(|name| place_among(&formula.inputs, name).is_none()) {
            let (name, inputs) = (excerpt(unused), formula.inputs.join(", "));
            let Some(at) = formula.statement(unused) else {
                refuse!(
                    "the formula never uses the input `{name}`; use it, or drop its --input. The inputs are: {inputs}"
                );
            };
            let message =
                format!("`{name}` is assigned here, so it is no input; drop its --input, or rename this value");
            return Err(formula.refusal(formula.statements[at].place, &message));
        }
        let asked = || spec.port_order.iter().chain(spec.outputs.keys()).chain(&spec.fitted).chain(&spec.only);
        let is_picked = formula.statements.iter().any(|it| place_among(asked(), &it.name).is_some());
        for (Statement { name, place, .. }, is_used) in formula.statements.iter().zip(used) {
            if if is_picked { place_among(asked(), name).is_some() } else { !is_used } {
                formula.outputs.push(formula.port_name(name, *place)?);
            }
        }
        for (side, names) in [("inputs", &mut formula.inputs), ("outputs", &mut formula.outputs)] {
            if names.len() > MOST_PORTS {
                refuse!(
                    "the formula has {} {side}, and the limit is {MOST_PORTS}; split it into several cores",
                    names.len()
                );
            }
            names.sort_by_key(|name| place_among(&spec.port_order, name).unwrap_or(usize::MAX));
        }
        formula.check_size()?;
        Ok(formula)
    }

    pub fn refusal(&self, place: Place, message: &str) -> Error {
        place.refusal(&self.text, message)
    }

    pub fn statement(&self, name: &str) -> Option<usize> {
        place_among(self.statements.iter().map(|statement| &statement.name), name)
    }

    pub fn source(&self, name: &str) -> Source {
        let input = || Source::Input(place_among(&self.inputs, name).expect("a name that is never assigned"));
        self.statement(name).map_or_else(input, Source::Statement)
    }

    pub fn operations(&self) -> usize {
        self.statements.iter().map(|statement| statement.term.operations()).sum()
    }

    /// Fills `inputs`, and tells for each statement whether a later one uses it.
    fn find_inputs(&mut self, spec: &Spec) -> Result<Vec<bool>> {
        let (mut used, mut inputs) = (vec![false; self.statements.len()], Vec::new());
        for (at, statement) in self.statements.iter().enumerate() {
            if self.statement(&statement.name) != Some(at) {
                let message = format!("`{}` is assigned twice; give this value another name", excerpt(&statement.name));
                return Err(self.refusal(statement.place, &message));
            }
            let mut names = Vec::new();
            statement.term.for_names(false, &mut |name, place, _| names.push((name, place)));
            for (name, place) in names {
                match self.statement(name) {
                    Some(source) if source < at => used[source] = true,
                    Some(source) => {
                        let mend = if source == at { "give the result another name" } else { "move its statement up" };
                        return Err(
                            self.refusal(place, &format!("`{}` is used before it is assigned; {mend}", excerpt(name)))
                        );
                    }
                    None if place_among(&inputs, name).is_some() => {}
                    None => inputs.push(self.input_name(spec, name, place)?),
                }
            }
        }
        // A core has an input, even if its result is constant.
        self.inputs = if inputs.is_empty() { vec!["x"] } else { inputs };
        Ok(used)
    }

    /// A slip of the pen must not become an input, so any but `x` needs a format.
    fn input_name(&self, spec: &Spec, name: &str, place: Place) -> Result<&'static str> {
        let has_format =
            spec.width.is_some() || spec.format.is_some() || place_among(spec.inputs.keys(), name).is_some();
        if has_format || name.eq_ignore_ascii_case("x") {
            return self.port_name(name, place);
        }
        let own = self.statements.iter().map(|statement| &statement.name).chain(spec.inputs.keys());
        let known: Vec<&str> = own.map(String::as_str).chain(words().map(|word| word as &str)).collect();
        let meant = nearest(name, &known).filter(|_| name.len() > 1);
        let hint = meant.map_or(String::new(), |meant| format!("did you mean `{meant}`? "));
        let name = excerpt(name);
        let mend = format!("an input needs a format, as in --input {name}=fix16_12, or --width 16 for all");
        Err(self.refusal(place, &format!("`{name}` is never assigned, and has no format; {hint}{mend}")))
    }

    fn port_name(&self, name: &str, place: Place) -> Result<&'static str> {
        let fault = match () {
            () if place_among(RESERVED, name).is_some() => "every core may have a port of that name".to_owned(),
            () if name.len() > LONGEST_NAME => format!("the limit is {LONGEST_NAME} characters"),
            () if !name.starts_with(char::is_alphabetic) || name.ends_with('_') || name.contains("__") => {
                "a port starts with a letter, and has only single underscores between its parts".to_owned()
            }
            () => return Ok(["x", "y"].into_iter().find(|it| name.eq_ignore_ascii_case(it)).unwrap_or(interned(name))),
        };
        Err(self.refusal(place, &format!("`{}` cannot name a port: {fault}; choose another name", excerpt(name))))
    }

    fn check_size(&self) -> Result<()> {
        let operations = self.operations();
        if operations > MOST_OPERATIONS && self.statements.len() + self.inputs.len() > 2 {
            refuse!(
                "the formula has {operations} operations, and the limit is {MOST_OPERATIONS}; split it into several cores"
            );
        }
        for output in self.output_statements() {
            let shared = self.shared(output);
            let sizes = self.sizes(&shared);
            if let Some(&at) = shared.iter().chain([&output]).find(|&&at| sizes[at] > MOST_WRITTEN_OUT) {
                let message = format!(
                    "with its names written out this has over {MOST_WRITTEN_OUT} operations, which is the limit; split the formula into several cores"
                );
                return Err(self.refusal(self.statements[at].place, &message));
            }
        }
        Ok(())
    }

    /// The operations of a term with its names written out, but for the `shared` statements.
    fn written_out(&self, term: &Term, shared: &[usize], sizes: &[usize]) -> usize {
        let mut size = term.operations();
        term.for_names(false, &mut |name, _, _| {
            let written_out = self.statement(name).filter(|source| !shared.contains(source));
            size = size.saturating_add(written_out.map_or(0, |source| sizes[source]));
        });
        size
    }

    /// That for each statement.
    fn sizes(&self, shared: &[usize]) -> Vec<usize> {
        let mut sizes = Vec::new();
        self.statements.iter().for_each(|it| sizes.push(self.written_out(&it.term, shared, &sizes)));
        sizes
    }

    fn output_statements(&self) -> impl Iterator<Item = usize> {
        self.outputs.iter().filter_map(|name| self.statement(name))
    }

    /// The statements that an output uses more than once, and whatever its `if`s choose. Those can be evaluated once and
    /// beforehand. Constants stay in place, where an exponent is known for what it is.
    fn shared(&self, output: usize) -> Vec<usize> {
        let (mut uses, mut is_certain, mut varies) = (vec![0; output + 1], vec![false; output + 1], Vec::new());
        (uses[output], is_certain[output]) = (1, true);
        for at in (0..=output).rev() {
            let is_needed = uses[at] > 0;
            self.statements[at].term.for_names(!is_certain[at], &mut |name, _, is_in_arm| {
                if let Some(source) = self.statement(name).filter(|_| is_needed) {
                    uses[source] += 1;
                    is_certain[source] |= !is_in_arm;
                }
            });
        }
        for statement in &self.statements[..output] {
            let mut any = false;
            statement.term.for_names(false, &mut |name, _, _| any |= self.statement(name).is_none_or(|it| varies[it]));
            varies.push(any);
        }
        (0..output).filter(|&at| uses[at] > 1 && is_certain[at] && varies[at]).collect()
    }

    /// The values of the `shared` statements follow the inputs.
    fn expr(&self, term: &Term, shared: &[usize]) -> Expr {
        let Operator::Name(name) = &term.operator else {
            return term.operator.applied(term.operands.iter().map(|operand| self.expr(operand, shared)).collect());
        };
        match self.source(name) {
            Source::Input(place) => Expr::input(place),
            Source::Statement(at) => match shared.iter().position(|&it| it == at) {
                Some(place) => Expr::input(self.inputs.len() + place),
                None => self.expr(&self.statements[at].term, shared),
            },
        }
    }

    /// The sums, and the differences that comparisons test. Where one is zero, terms cancel or an arm changes.
    pub fn critical_parts(&self) -> Vec<Expr> {
        let (mut open, mut parts): (Vec<&Term>, _) = (self.statements.iter().map(|it| &it.term).collect(), Vec::new());
        let sizes = self.sizes(&[]);
        while let Some(term) = open.pop() {
            open.extend(&term.operands);
            // A chain of statements that each use the last one twice is too long to write out.
            if self.written_out(term, &[], &sizes) > MOST_WRITTEN_OUT / 20 {
                continue;
            }
            let operand = |at: usize| self.expr(&term.operands[at], &[]);
            match &term.operator {
                Operator::Sum(subtracts) if subtracts.len() > 1 => parts.push(self.expr(term, &[])),
                Operator::Comparison(_) => parts.push(operand(0) - operand(1)),
                Operator::Call(callee) if callee.kind.arguments().1 => parts.push(operand(0) - operand(1)),
                _ => {}
            }
        }
        parts
    }

    /// The exact value of each output.
    pub fn math(&self) -> Vec<Expr> {
        let of = |output: usize| {
            let shared = self.shared(output);
            (0..shared.len()).rev().fold(self.expr(&self.statements[output].term, &shared), |body, at| {
                let value = self.expr(&self.statements[shared[at]].term, &shared);
                body.of((0..self.inputs.len() + at).map(Expr::input).chain([value]).collect::<Vec<_>>())
            })
        };
        self.output_statements().map(of).collect()
    }
}
