//! From the terms of a formula to a graph. Each term gets its value, and a flag for where it is undefined.

use super::{
    affine::{Affine, Coefficient, Id},
    algebra::Algebra,
    conditions::Sign,
    graph::{Circular, Graph, Op},
    rewrites::{Curves, Rewrites},
    values::Values,
};
use crate::{
    catalogue::{
        EXP, LN, LOG2, LOG10, SQRT,
        formula::{Builtin, Callee, Formula, Operator, Source, Term},
    },
    error::Result,
    math::{Accuracy, Expr, x},
    number::{Fixed, Real},
    request::Request,
};

/// The operations of one curve, with its names written out.
const LARGEST_CURVE: usize = 100;
const MOST_ARMS: usize = 16;
/// A constant lies between 2 to this power and its inverse.
const FARTHEST_CONSTANT: i32 = 500;

/// A value as a function of one node.
#[derive(Clone)]
struct Curve {
    body: Expr,
    argument: Id,
    /// Its functions and divisions, its other operations that are not linear, and all of its operations.
    calls: usize,
    joins: usize,
    size: usize,
}

/// Curves of one exact node, of which a small whole number picks one.
#[derive(Clone)]
struct Arms {
    curves: Vec<Curve>,
    index: Affine,
}

#[derive(Clone)]
struct Value {
    form: Affine,
    undefined: Id,
    /// If all its operands depend on one node.
    curve: Option<Curve>,
    /// If it is an `if` among such.
    arms: Option<Arms>,
}

pub(super) struct Lowered {
    pub graph: Graph,
    /// Each kept output is a node, shifted up by so many places.
    pub outputs: Vec<(Id, i32)>,
    /// The node of `out_invalid`.
    pub invalid: Id,
    /// An output whose core has the same flag.
    pub tells_invalid: Option<Id>,
}

struct Lowering<'a> {
    formula: &'a Formula,
    algebra: Algebra,
    /// Of the statements so far. A refusal waits until an output needs the value.
    values: Vec<std::result::Result<Value, String>>,
}

pub(super) fn lower(formula: &Formula, request: &Request, rewrites: Rewrites) -> Result<Lowered> {
    let mut lowering = Lowering { formula, algebra: Algebra { rewrites, ..Algebra::default() }, values: Vec::new() };
    for (at, port) in request.inputs.iter().enumerate() {
        let format = port.format.wires();
        let range = port.domain.clone().unwrap_or(format.range());
        let input = lowering.graph().add_input(at, Values::new(range, Real::ZERO, Some(format.fraction)));
        lowering.graph().nodes[input].name = Some(port.name.to_owned());
    }
    for (at, statement) in formula.statements.iter().enumerate() {
        lowering.graph().statement = at;
        let value = lowering.value(&statement.term).map_err(|refusal| refusal.to_string());
        if let Ok(value) = &value {
            let node = lowering.algebra.node(&value.form);
            lowering.graph().nodes[node].name.get_or_insert(statement.name.clone());
        }
        lowering.values.push(value);
    }
    let (mut roots, mut invalid) = (Vec::new(), lowering.graph().flag(false));
    for port in &request.outputs {
        let value = lowering.named(port.name)?;
        roots.push(lowering.algebra.node(&value.form));
        invalid = lowering.graph().either(invalid, value.undefined);
    }
    let (roots, shifts): (Vec<Id>, Vec<i32>) = roots.into_iter().map(|id| lowering.graph().unshifted(id)).unzip();
    let tells_invalid = roots.iter().position(|&id| lowering.graph().flag_of_core(id) == Some(invalid));
    let (graph, roots) = lowering.graph().pruned(&[roots, vec![invalid]].concat());
    let (mut graph, mut roots) = graph.with_common_multiples(&roots);
    graph.pair_lengths_with_angles();
    let (invalid, tells_invalid) = (roots.pop().expect("the last root"), tells_invalid.map(|at| roots[at]));
    Ok(Lowered { graph, outputs: roots.into_iter().zip(shifts).collect(), invalid, tells_invalid })
}

impl Lowering<'_> {
    fn graph(&mut self) -> &mut Graph {
        &mut self.algebra.graph
    }

    fn or_refuse<T>(&self, found: Option<T>, message: &str) -> Result<T> {
        found.ok_or_else(|| self.formula.refusal(self.algebra.graph.place, message))
    }

    fn named(&mut self, name: &str) -> Result<Value> {
        match self.formula.source(name) {
            Source::Input(at) => {
                Ok(Value { form: Affine::of(at), undefined: self.graph().flag(false), curve: None, arms: None })
            }
            Source::Statement(at) => self.values[at].clone().map_err(crate::Error::Request),
        }
    }

    fn value(&mut self, term: &Term) -> Result<Value> {
        if let Operator::Name(name) = &term.operator {
            return self.named(name);
        }
        let operands = term.operands.iter().map(|operand| self.value(operand)).collect::<Result<Vec<_>>>()?;
        self.graph().place = term.place;
        let value = self.applied(&term.operator, &operands)?;
        let is_moderate = |it: &Coefficient| it.is_zero() || it.near(8).top().abs() <= FARTHEST_CONSTANT;
        let is_moderate = value.form.coefficients().all(is_moderate);
        self.or_refuse(
            is_moderate.then_some(value),
            "a constant here is not between 1e-150 and 1e150; scale the formula",
        )
    }

    /// For a test, a sum of exact nodes is scaled to whole coefficients however large those get, so that it is exact too.
    fn as_curve(&mut self, value: &Value, is_for_test: bool) -> Curve {
        let is_exact = |curve: &Curve| self.algebra.graph[curve.argument].values.fraction.is_some();
        if let Some(curve) = value.curve.clone().filter(|curve| !is_for_test || is_exact(curve)) {
            return curve;
        }
        let terms = Affine { constant: 0.into(), ..value.form.clone() };
        let (factor, argument) = match terms.primitive_part().filter(|_| is_for_test) {
            Some((factor, part)) => (factor, self.algebra.node(&part)),
            None => self.algebra.factors(&terms),
        };
        Curve { body: x() * factor.expr() + value.form.constant.expr(), argument, calls: 0, joins: 0, size: 1 }
    }

    fn joined_curve(&mut self, operator: &Operator, operands: &[Value]) -> Option<Curve> {
        let curves: Vec<Option<Curve>> =
            operands.iter().map(|it| it.form.as_constant().is_none().then(|| self.as_curve(it, false))).collect();
        let varying: Vec<&Curve> = curves.iter().flatten().collect();
        let argument = varying.first().filter(|first| varying.iter().all(|it| it.argument == first.argument))?.argument;
        let (calls, joins) = match operator {
            Operator::Product(divides) => {
                let divisors =
                    curves.iter().zip(divides).filter(|(curve, divides)| curve.is_some() && **divides).count();
                (divisors, varying.len() - 1)
            }
            Operator::Call(Callee {
                kind: Builtin::If | Builtin::Min | Builtin::Max | Builtin::Clamp | Builtin::Abs,
                ..
            })
            | Operator::Comparison(_) => (0, 1),
            Operator::Power if [2, 3].iter().any(|&it| operands[1].form == Affine::constant(it)) => (0, 1),
            Operator::Power | Operator::Call(_) => (1, 0),
            _ => (0, varying.len() - 1),
        };
        let total = |own: usize, of: fn(&Curve) -> usize| own + varying.iter().map(|it| of(it)).sum::<usize>();
        let body = |(curve, value): (&Option<Curve>, &Value)| {
            curve.as_ref().map_or_else(|| value.form.constant.expr(), |curve| curve.body.clone())
        };
        let body = operator.applied(curves.iter().zip(operands).map(body).collect());
        let (calls, joins, size) = (total(calls, |it| it.calls), total(joins, |it| it.joins), total(1, |it| it.size));
        (size <= LARGEST_CURVE).then_some(Curve { body, argument, calls, joins, size })
    }

    /// Whether one approximation would take the place of more than a single core.
    fn is_worth_merging(&self, curve: &Curve, form: &Affine) -> bool {
        let graph = &self.algebra.graph;
        let is_exact = |id: Id| graph[id].values.fraction.is_some();
        let rounds_its_argument =
            |(id, _): (Id, _)| matches!(graph[id].op, Op::Curve(..)) && !is_exact(graph[id].operands[0]);
        curve.calls > 0 && curve.calls + curve.joins > 1
            || is_exact(curve.argument) && form.as_term().is_some_and(rounds_its_argument)
    }

    fn joined_arms(&mut self, flag: Id, values: &[Value]) -> Option<Arms> {
        let mut of = |value: &Value| {
            let alone = value.form.as_constant().is_none().then(|| vec![self.as_curve(value, false)]);
            value.arms.clone().or(alone.map(|curves| Arms { curves, index: Affine::default() }))
        };
        let (first, second) = (of(&values[0])?, of(&values[1])?);
        let later = second.index.plus(&Affine::constant(first.curves.len()));
        let curves = [first.curves, second.curves].concat();
        let is_exact = self.algebra.graph[curves[0].argument].values.fraction.is_some();
        let is_alike =
            is_exact && curves.len() <= MOST_ARMS && curves.iter().all(|it| it.argument == curves[0].argument);
        is_alike.then(|| Arms { curves, index: self.algebra.select(flag, &first.index, &later) })
    }

    /// The same arms in the order of an input's codes, if that alone picks them. It is then the index, and needs no decoding.
    fn by_selector(&self, Arms { curves, index }: &Arms) -> Option<Arms> {
        let graph = &self.algebra.graph;
        (0..self.formula.inputs.len()).find_map(|input| {
            let Values { range, fraction, .. } = &graph[input].values;
            let (step, most) = (Real::pow2(-(*fraction)?), curves.len().next_power_of_two());
            let values = std::iter::successors(Some(range.low.clone()), |value| Some(value + &step));
            let values: Vec<Real> = values.take_while(|value| *value <= range.high).take(most + 1).collect();
            let arm = |value| curves.get(graph.value_where(index, (input, value))?.to_i32() as usize).cloned();
            let curves = values.iter().map(arm).collect::<Option<Vec<_>>>().filter(|all| all.len() <= most)?;
            let [low, step] = [&range.low, &step].map(|value| Coefficient::of(value.into()));
            Some(Arms { curves, index: Affine::of(input).minus(&Affine::constant(low)).times(&step.inverse()) })
        })
    }

    /// One curve that has each arm on a stretch of its own: the index stands above the bits of the argument.
    fn side_by_side(&mut self, arms: &Arms) -> Option<Affine> {
        let Arms { curves, index } = &self.by_selector(arms).unwrap_or_else(|| arms.clone());
        let Values { range, fraction, .. } = self.algebra.graph[curves[0].argument].values.clone();
        let format = Fixed::holding(&range, fraction.filter(|_| curves.iter().filter(|it| it.calls > 0).count() > 1)?);
        let (low, span) = (format.range().low, Real::pow2(format.span()));
        let start = |at: usize| &span * Real::from(at as i32);
        let arm = |(at, curve): (usize, &Curve)| {
            let own = x().at_least(&range.low).allows(x().at_most(&range.high).allows(curve.body.clone()));
            let own = if range == format.range() { &curve.body } else { &own };
            (at, own.of([x() + Expr::from(&(&low - start(at)))]))
        };
        let joined =
            |(_, above): (usize, Expr), (at, arm): (usize, Expr)| (at, x().below(&start(at + 1)).choose(arm, above));
        let (_, body) = curves.iter().enumerate().rev().map(arm).reduce(joined)?;
        let [low, span] = [&low, &span].map(|value| Coefficient::of(value.into()));
        let argument = Affine::of(curves[0].argument).minus(&Affine::constant(low)).plus(&index.times(&span));
        Some(self.algebra.curve(body, None, &argument))
    }

    fn applied(&mut self, operator: &Operator, operands: &[Value]) -> Result<Value> {
        let (never, curve) = (self.graph().flag(false), self.joined_curve(operator, operands));
        let mut undefined = operands.iter().fold(never, |any, operand| self.graph().either(any, operand.undefined));
        let forms: Vec<Affine> = operands.iter().map(|operand| operand.form.clone()).collect();
        let constants: Option<Vec<Expr>> = forms.iter().map(|form| Some(form.as_constant()?.expr())).collect();
        let mut arms = None;
        let mut form = match (operator, constants) {
            (Operator::Sum(subtracts), _) => {
                let signed = forms
                    .iter()
                    .zip(subtracts)
                    .map(|(form, &subtracts)| if subtracts { form.negated() } else { form.clone() });
                self.algebra.with_rotations(signed.fold(Affine::default(), |sum, term| sum.plus(&term)))
            }
            (Operator::Product(divides), _) => {
                for (divisor, _) in operands.iter().zip(divides).filter(|(_, divides)| **divides) {
                    self.check_domain(&x().pow(-1), divisor, &mut undefined)?;
                }
                self.algebra.product(&forms.into_iter().zip(divides.iter().copied()).collect::<Vec<_>>())
            }
            (Operator::Call(Callee { kind: Builtin::If, .. }), _) => {
                let sign = self.sign(&operands[0])?;
                let holds = self.graph().holds(sign, [true, false, true]);
                let in_arm = self.graph().selected_flag(holds, operands[1].undefined, operands[2].undefined);
                undefined = self.graph().either(operands[0].undefined, in_arm);
                let is_multiplexed = self.algebra.rewrites.curves == Curves::Multiplexed && curve.is_none();
                arms = is_multiplexed.then(|| self.joined_arms(holds, &operands[1..])).flatten();
                let side_by_side = arms.as_ref().and_then(|arms| self.side_by_side(arms));
                side_by_side.unwrap_or_else(|| self.algebra.select(holds, &forms[1], &forms[2]))
            }
            (_, Some(constants)) => {
                let expr = operator.applied(constants);
                let value = expr.at(&[], Accuracy { bits: 16, fraction: 2000 }).ok();
                if self.or_refuse(value, "no precision tells what this constant is; write it as a number")?.is_none() {
                    return Ok(Value {
                        form: Affine::default(),
                        undefined: self.graph().flag(true),
                        curve: None,
                        arms: None,
                    });
                }
                Affine::constant(Coefficient::of(expr))
            }
            (Operator::Comparison(marked), _) => {
                let difference = self.applied(&Operator::Sum(vec![false, true]), operands)?;
                let sign = self.sign(&difference)?;
                let holds = self.graph().holds(sign, *marked);
                self.graph().form(holds)
            }
            (Operator::Call(callee), _) => self.called(callee, operands, &forms, &mut undefined)?,
            _ => self.power(&operands[0], &operands[1], &mut undefined)?,
        };
        let is_merged =
            |curve: &&Curve| self.algebra.rewrites.curves != Curves::Apart && self.is_worth_merging(curve, &form);
        if let Some(Curve { body, argument, .. }) = curve.as_ref().filter(is_merged) {
            let merged = self.graph().add(Op::Curve(body.clone(), None), [*argument]);
            self.algebra
                .merged
                .extend(form.as_term().filter(|(_, it)| **it == 1.into()).map(|(first, _)| (merged, first)));
            form = self.graph().form(merged);
        }
        Ok(Value { form, undefined, curve, arms })
    }

    fn called(&mut self, callee: &Callee, operands: &[Value], forms: &[Affine], undefined: &mut Id) -> Result<Affine> {
        Ok(match callee.kind {
            Builtin::If => unreachable!("its arms are not both needed"),
            Builtin::Step => {
                let mend = "write the steps that you need with if()";
                self.or_refuse(
                    None,
                    &format!("{} serves only a formula of one input and one output; {mend}", callee.name),
                )?
            }
            Builtin::Min => self.algebra.extreme(&Op::Min, forms),
            Builtin::Max => self.algebra.extreme(&Op::Max, forms),
            Builtin::Clamp => {
                let raised = self.algebra.extreme(&Op::Max, &forms[..2]);
                self.algebra.extreme(&Op::Min, &[raised, forms[2].clone()])
            }
            Builtin::Abs => self.algebra.abs(&forms[0]),
            Builtin::Hypot => self.algebra.hypot(forms),
            Builtin::Atan2 => {
                let angle = self.algebra.atan2(&forms[0], &forms[1]);
                let mend = "make them sums and products of inputs, or keep the second one positive with max()";
                self.or_refuse(
                    angle,
                    &format!("this angle jumps where its arguments cross zero, which cannot be told exactly; {mend}"),
                )?
            }
            Builtin::Pow => self.power(&operands[0], &operands[1], undefined)?,
            Builtin::Sin => self.algebra.wave(Circular::Sin, &forms[0]),
            Builtin::Cos => self.algebra.wave(Circular::Cos, &forms[0]),
            Builtin::Unary(function) => {
                self.check_domain(&callee.body, &operands[0], undefined)?;
                match function {
                    Some(function) if *function == SQRT => self.algebra.sqrt(&forms[0]),
                    Some(function) if *function == EXP => self.algebra.exp(&forms[0]),
                    Some(function) if [&LN, &LOG2, &LOG10].contains(&function) => {
                        self.algebra.logarithm(function, &forms[0])
                    }
                    _ => self.algebra.curve(callee.body.clone(), function, &forms[0]),
                }
            }
        })
    }

    fn power(&mut self, base: &Value, exponent: &Value, undefined: &mut Id) -> Result<Affine> {
        if let Some(exponent) = exponent.form.as_constant() {
            self.check_domain(&x().pow(exponent.expr()), base, undefined)?;
            return Ok(self.algebra.constant_power(&base.form, exponent));
        }
        let node = self.algebra.node(&base.form);
        let range = Some(self.graph()[node].values.range.clone()).filter(|range| !range.low.is_negative());
        let mend = "keep it from zero up with --domain, abs() or max()";
        let range = self.or_refuse(range, &format!("the exponent varies, and the base may be negative; {mend}"))?;
        let power =
            if range.high.is_zero() { Affine::default() } else { self.algebra.power(&base.form, &exponent.form) };
        if !range.holds_zero() {
            return Ok(power);
        }
        let (base, exponent) = (self.sign(base)?, self.sign(exponent)?);
        let is_pole = self.graph().both(base.zero, exponent.negative);
        *undefined = self.graph().either(*undefined, is_pole);
        let of_zero = self.graph().form(exponent.zero);
        Ok(self.algebra.select(base.zero, &of_zero, &power))
    }

    fn sign(&mut self, value: &Value) -> Result<Sign> {
        let (Curve { body, argument, .. }, node) = (self.as_curve(value, true), self.algebra.node(&value.form));
        let sign = self.graph().sign_along(&body, argument).or_else(|| self.graph().sign(node));
        let mend = "compare sums and products of inputs or functions of one input, or use min() or max(), which need no decision";
        self.or_refuse(sign, &format!("this cannot be decided exactly, since rounding could tip it; {mend}"))
    }

    /// Adds to `undefined` the places where a function is not defined at a value.
    fn check_domain(&mut self, function: &Expr, value: &Value, undefined: &mut Id) -> Result<()> {
        let node = self.algebra.node(&value.form);
        if self.graph()[node].values.is_defined_everywhere(function) {
            return Ok(());
        }
        let Curve { body, argument, .. } = self.as_curve(value, true);
        let graph = self.graph();
        let defined =
            graph.where_defined(&function.of([body]), argument).or_else(|| graph.where_defined_by_sign(function, node));
        let range = crate::math::shown(&graph[node].values.range);
        let mend = "keep it away from the edge with --domain, max() or clamp()";
        let message = format!(
            "where this is defined cannot be told exactly: its argument is rounded, and may run from {range}; {mend}"
        );
        let defined = self.or_refuse(defined, &message)?;
        let is_outside = self.graph().not(defined);
        *undefined = self.graph().either(*undefined, is_outside);
        Ok(())
    }
}
