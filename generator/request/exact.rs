//! The exact results of a request, and their correct rounding.

use super::{Request, RequestedPort};
use crate::{
    math::{Accuracy, Bounds, Expr, Unbounded, Undecided},
    number::{Answer, Format, Interval, Real, Round, UBig},
    spec::FunctionOption,
};

pub(crate) fn undecided(x: &Real) -> crate::Error {
    crate::Error::Request(format!(
        "no precision tells what the function is at x = {}: a comparison, a root, a division or the rounding there is on its very edge; rewrite it so that the equality shows, or leave that input out with --domain",
        x.decimal(24)
    ))
}

impl Request {
    /// What IEEE 754 defines for a sample as on the wires, if the function is one of its operations.
    pub fn answer(&self, sample: &[Real]) -> Option<Answer> {
        let (operations, format) = (self.function.operations()?, self.outputs[0].format.ieee()?);
        let code = |name: &str| Some(sample[self.input_place(name)?].to_i32() as usize);
        let mode = code("rounding").map(Round::of_code).or(self.round())?;
        Some(operations[code("op").unwrap_or(0)].apply(format, [&sample[0], sample.get(1).unwrap_or(&sample[0])], mode))
    }

    /// The exact value of each kept output; `None` outside the domain.
    pub fn exact(&self, inputs: &[Real]) -> Option<Vec<Real>> {
        self.decided(inputs).ok()?
    }

    /// One of `math`, with its exponential growth taken out, if it is a user's and has any.
    pub fn rescaled(&self, expr: &Expr) -> Option<Expr> {
        (self.function.takes(FunctionOption::Expr) && self.function.is_curve()).then(|| expr.rescaled())?
    }

    /// Like `exact`, for a function whose domain may be beyond deciding.
    pub fn decided(&self, inputs: &[Real]) -> Result<Option<Vec<Real>>, Undecided> {
        self.decided_with(inputs, 64)
    }

    /// With `guard` bits more than each port has. Under `--round`, also with enough to round as the true value does.
    fn decided_with(&self, inputs: &[Real], guard: i32) -> Result<Option<Vec<Real>>, Undecided> {
        let value = |(port, expr): (&RequestedPort, &Expr)| {
            let accuracy = Accuracy {
                bits: port.format.width() as i32 + guard,
                fraction: guard - port.format.least_positive().top(),
            };
            let is_settled = |Interval { low, high }: &Interval| {
                self.round().is_none_or(|mode| {
                    let [low, high] = [low, high].map(|end| self.rounded(port, end, mode));
                    low == high || [low, high].iter().all(|bits| port.format.decode(bits) == Some(Real::ZERO))
                })
            };
            self.rescaled(expr).as_ref().unwrap_or(expr).at_until(inputs, accuracy, is_settled)
        };
        self.outputs.iter().zip(&self.math).map(value).collect()
    }

    /// Encloses the exact value of each kept output quickly, at nearly every input.
    pub fn enclosures(&self) -> impl Fn(&[Real]) -> Result<Vec<Bounds>, Unbounded> + Sync + use<> {
        let outputs: Vec<_> = self.math.iter().map(Expr::evaluator).collect();
        move |inputs| {
            let points: Vec<_> = inputs.iter().map(|input| vec![Bounds::of(&Interval::point(input.clone()))]).collect();
            outputs.iter().map(|output| output.at(&points)[0].known()).collect()
        }
    }

    /// A value of each kept output that rounds as the exact one does; `None` outside the domain.
    pub fn roundable(&self, mode: Round) -> impl Fn(&[Real]) -> Result<Option<Vec<Real>>, Undecided> + Sync {
        let enclosures = self.enclosures();
        let settled = move |(port, bounds): (&RequestedPort, Bounds)| {
            let [low, high] = [bounds.low, bounds.high].map(Real::from_f64);
            // A wrapping output has the same bits again a turn further on.
            let is_narrow = !self.wraps(port) || &high - &low < port.format.ulp();
            (is_narrow && self.rounded(port, &low, mode) == self.rounded(port, &high, mode)).then_some(low)
        };
        move |inputs| match enclosures(inputs).map(|all| self.outputs.iter().zip(all).map(settled).collect()) {
            Ok(Some(values)) => Ok(Some(values)),
            Err(Unbounded::Undefined) => Ok(None),
            Ok(None) | Err(Unbounded::Unsure) => self.decided_with(inputs, 4),
        }
    }

    /// The bits that a binary output must have.
    pub fn rounded(&self, port: &RequestedPort, exact: &Real, mode: Round) -> UBig {
        match port.format.plain() {
            Format::Fixed(fixed) if self.wraps(port) => port.format.on_pins(&mode.apply(exact, fixed.fraction)),
            Format::Fixed(_) => port.format.rounded(&self.limits(port).clamp(exact), mode),
            _ => port.format.rounded(exact, mode),
        }
    }
}
