//! `--symmetric`. The core inside sees only the size of an input, and a sine or cosine only the first quadrant. The signs
//! are put back by exact negation, and a result that must equal its own opposite is made zero. So no bound changes.

use super::Layer;
use crate::{
    blocks::greedy::Greedy,
    catalogue::Parity,
    dsl::Signal,
    error::{Result, refuse},
    number::{Fixed, Format, Interval, Real},
    plan::{Design, Outcome},
    request::{Request, RequestedPort},
};
use std::sync::Arc;

/// The way from an angle to the first quadrant.
struct Quadrants {
    half_turn: Real,
    /// Holds an angle below half a turn.
    format: Fixed,
    /// Counts the half turns, where dropping bits does not.
    greedy: Option<Greedy>,
}

/// An input that is folded.
struct Fold {
    place: usize,
    format: Format,
    quadrants: Option<Quadrants>,
}

/// What is left of an input. For an even output and then an odd one: whether the fold negates it, and whether it is zero.
struct Folded<Value, Flag> {
    size: Value,
    negates: [Flag; 2],
    vanishes: [Flag; 2],
}

/// The bits of a floating or decimal pattern that are all 0 in a zero.
fn size_bits(format: Format) -> i32 {
    format.bcd().map_or(format.width() as i32 - 1, |bcd| 4 * bcd.digits)
}

impl Quadrants {
    fn new(input: Fixed, half_turn: Real) -> Quadrants {
        let fraction = input.fraction.max((&half_turn >> 1).fraction().unwrap_or(0));
        let format = Fixed::holding(&Interval::new(0, &half_turn - Real::pow2(-fraction)), fraction);
        let (limit, first) = (input.range().magnitude() + format.ulp(), (half_turn.top() - input.top() - 1).min(0));
        let greedy = || Greedy::new(first..1, |k| &half_turn >> k, &limit, fraction, "2^-k half turns");
        Quadrants { greedy: half_turn.exact_log2().is_none().then(greedy), half_turn, format }
    }

    fn model(&self, x: &Real) -> Folded<Real, bool> {
        let (negative, is_far, rest) = match &self.greedy {
            None => (false, x.modulo(self.half_turn.top()) >= self.half_turn, self.format.wrap(x)),
            Some(greedy) => {
                let (digits, rest) = greedy.model(x.abs());
                (x.is_negative(), digits[digits.len() - 1].holds(), rest)
            }
        };
        let is_past = &rest << 1 >= self.half_turn;
        let size = if is_past { &self.half_turn - rest } else { rest };
        Folded {
            negates: [is_far ^ is_past, is_far ^ negative],
            vanishes: [&size << 1 == self.half_turn, size.is_zero()],
            size,
        }
    }

    fn circuit(&self, x: &Signal) -> Folded<Signal, Signal> {
        let constant = |value: Real| x.circuit().constant(value);
        let (negative, is_far, rest) = match &self.greedy {
            None => (constant(Real::ZERO), x.bit(self.half_turn.top() - 1), x.wrap(self.format)),
            Some(greedy) => {
                let (digits, rest) = greedy.circuit(&x.abs().named("angle_size"));
                (x.is_negative(), digits.bit(0), rest)
            }
        };
        let past = (&rest - constant(&self.half_turn >> 1)).named("past_quarter_turn");
        let is_past = !past.is_negative();
        let size = is_past.lookup(&[Real::ZERO, self.half_turn.clone()]).add_or_subtract(&rest, &is_past);
        Folded {
            size: size.within(&Interval::new(0, &self.half_turn >> 1)).named("first_quadrant"),
            negates: [&is_far ^ is_past, is_far ^ negative],
            vanishes: [past.is_zero(), rest.is_zero()],
        }
    }
}

impl Fold {
    fn inner_format(&self) -> Format {
        match (&self.quadrants, self.format) {
            (Some(quadrants), _) => Fixed { width: quadrants.format.width.max(2), ..quadrants.format }.into(),
            (_, Format::Fixed(format)) => Fixed { signed: false, ..format }.into(),
            (_, other) => other,
        }
    }

    fn model(&self, x: &Real) -> Folded<Real, bool> {
        let (size, negative, is_zero) = match (&self.quadrants, self.format) {
            (Some(quadrants), _) => return quadrants.model(x),
            (_, Format::Fixed(_)) => (x.abs(), x.is_negative(), x.is_zero()),
            (_, packed) => {
                let size = x.modulo(packed.width() as i32 - 1);
                (size.clone(), size != *x, x.modulo(size_bits(packed)).is_zero())
            }
        };
        Folded { size, negates: [false, negative && !is_zero], vanishes: [false, is_zero] }
    }

    fn circuit(&self, x: &Signal) -> Folded<Signal, Signal> {
        let (size, negative, is_zero) = match (&self.quadrants, self.format) {
            (Some(quadrants), _) => return quadrants.circuit(x),
            (_, Format::Fixed(_)) => (x.abs().named("folded"), x.is_negative(), x.is_zero()),
            (_, packed) => {
                let (sign, is_zero) = (packed.width() - 1, x.field(0, size_bits(packed) as usize).is_zero());
                (x.field(0, sign), x.bit(sign as i32) & !&is_zero, is_zero)
            }
        };
        let never = x.circuit().constant(0);
        Folded { size, negates: [never.clone(), negative], vanishes: [never, is_zero] }
    }
}

struct Symmetry {
    folds: Vec<Fold>,
    /// Each with whether it wraps.
    outputs: Vec<(RequestedPort, bool)>,
}

pub(super) fn peel(inner: &mut Request) -> Result<Option<Arc<dyn Layer>>> {
    if !std::mem::take(&mut inner.spec.symmetric) {
        return Ok(None);
    }
    let (mut folds, request) = (Vec::new(), inner.clone());
    for (place, port) in request.inputs.iter().enumerate() {
        let parities = || request.outputs.iter().map(|output| output.rule.parity(place));
        if parities().any(|parity| matches!(parity, Parity::Neither | Parity::OddAroundMiddle)) {
            continue;
        }
        let is_wave = parities().any(|parity| matches!(parity, Parity::Sine | Parity::Cosine));
        let half_turn = port.unit.per_turn().map(|turn| Real::new(turn, 1));
        let quadrants = match (
            half_turn.filter(|half| is_wave && half >> 1 <= port.format.range().magnitude()),
            port.format,
        ) {
            (Some(half_turn), Format::Fixed(format)) => Some(Quadrants::new(format, half_turn)),
            (Some(_), format) => refuse!(
                "--symmetric takes whole half turns off the angle, which {format} cannot; give it a fixed-point format, or use --angle radians"
            ),
            (None, _) => None,
        };
        let fold = Fold { place, format: port.format, quadrants };
        inner.inputs[place] = RequestedPort { format: fold.inner_format(), serial: false, ..port.clone() };
        inner.care = request.care.as_ref().filter(|_| fold.quadrants.is_none()).map(Interval::abs);
        folds.push(fold);
    }
    if folds.is_empty() {
        refuse!("{} is neither odd nor even; drop --symmetric", request.spec.function);
    }
    // A negative result inside may be a positive one outside.
    for port in inner.outputs.iter_mut().filter(|port| !request.wraps(port)) {
        if let Format::Fixed(Fixed { signed: false, width, fraction }) = port.format {
            let signed = Fixed::signed(width + 1, fraction);
            port.format = Fixed { width: signed.width + usize::from(port.unit.wraps(signed)), ..signed }.into();
        }
    }
    let outputs = request.outputs.iter().map(|port| (port.clone(), request.wraps(port))).collect();
    Ok(Some(Arc::new(Symmetry { folds, outputs })))
}

impl Symmetry {
    /// For each fold, whether an output is odd under it, and whether it can vanish.
    fn kinds(&self, port: &RequestedPort) -> impl Iterator<Item = (usize, bool)> {
        let parities = self.folds.iter().map(|fold| port.rule.parity(fold.place));
        parities
            .map(|parity| (usize::from(!matches!(parity, Parity::Even | Parity::Cosine)), parity != Parity::OddOffZero))
    }
}

impl Layer for Symmetry {
    fn summary(&self) -> String {
        "signs taken off and put back".to_owned()
    }

    fn model(&self, inner: &dyn Design, inputs: &[Real]) -> Outcome<Real, bool> {
        let mut inputs = inputs.to_vec();
        let folded: Vec<_> = self.folds.iter().map(|fold| fold.model(&inputs[fold.place])).collect();
        self.folds.iter().zip(&folded).for_each(|(fold, folded)| inputs[fold.place] = folded.size.clone());
        let Outcome { outputs, invalid } = inner.model(&inputs);
        let output = |((port, wraps), value): (&(RequestedPort, bool), Real)| {
            let flags = || self.kinds(port).zip(&folded);
            let negates = flags().fold(false, |sum, ((odd, _), it)| sum ^ it.negates[odd]);
            match port.format {
                _ if !invalid && flags().any(|((odd, can), it)| can && it.vanishes[odd]) => Real::ZERO,
                Format::Fixed(format) if *wraps => format.wrap(&value.negated_if(negates)),
                Format::Fixed(_) => value.negated_if(negates),
                packed if negates && !invalid && !value.modulo(size_bits(packed)).is_zero() => {
                    let sign = Real::pow2(packed.width() as i32 - 1);
                    &value + sign.negated_if(value.modulo(packed.width() as i32) >= sign)
                }
                _ => value,
            }
        };
        Outcome { outputs: self.outputs.iter().zip(outputs).map(output).collect(), invalid }
    }

    fn circuit(&self, inner: &dyn Design, inputs: &[Signal]) -> Outcome<Signal, Signal> {
        let (mut inputs, never) = (inputs.to_vec(), inputs[0].circuit().constant(0));
        let folded: Vec<_> = self.folds.iter().map(|fold| fold.circuit(&inputs[fold.place])).collect();
        self.folds.iter().zip(&folded).for_each(|(fold, folded)| inputs[fold.place] = folded.size.clone());
        let Outcome { outputs, invalid } = inner.circuit(&inputs);
        let output = |((port, wraps), value): (&(RequestedPort, bool), Signal)| {
            let flags = || self.kinds(port).zip(&folded);
            let negates = flags().fold(never.clone(), |sum, ((odd, _), it)| sum ^ &it.negates[odd]);
            let vanishes =
                flags().filter(|((_, can), _)| *can).fold(never.clone(), |any, ((odd, _), it)| any | &it.vanishes[odd]);
            let value = value.keep_if(&(!vanishes | &invalid)).named(format!("{}_folded", port.name));
            match port.format {
                Format::Fixed(format) if *wraps => value.negate_if(&negates).wrap(format),
                Format::Fixed(_) => value.negate_if(&negates),
                packed => {
                    let (sign, is_zero) =
                        (packed.width() as i32 - 1, value.field(0, size_bits(packed) as usize).is_zero());
                    let flags = (value.bit(sign + 1) << 1).join(&(value.bit(sign) ^ (negates & !(is_zero | &invalid))));
                    (flags << sign).join(&value.field(0, sign as usize))
                }
            }
            .named(format!("{}_unfolded", port.name))
        };
        Outcome { outputs: self.outputs.iter().zip(outputs).map(output).collect(), invalid }
    }
}
