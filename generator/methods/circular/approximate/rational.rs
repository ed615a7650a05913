//! The angle of a vector as a ratio of two quadratic forms in the sizes of its parts, with one division. The three
//! formulas are those that Muller (2020) collects.

use crate::methods::{
    circular::vectoring::domain::{Domain, vector},
    prelude::*,
};

/// A ratio of sums of a², ab and b², with these weights in units of 2^-20.
struct Formula {
    above: [i32; 3],
    below: [i32; 3],
    /// It gives quarter turns on a whole quadrant; otherwise radians where b is the smaller part.
    spans_quadrant: bool,
    /// In radians, in units of 2^-24. A test proves it.
    error: i32,
}

/// In the order of `FORMULAS`.
#[derive(Clone, Copy, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum Author {
    Lyons,
    Muller,
    Girones,
}

const ONE: i32 = 1 << 20;

static FORMULAS: [Formula; 3] = [
    // Lyons: z / (1 + 9z²/32).
    Formula { above: [0, ONE, 0], below: [ONE, 0, 9 << 15], spans_quadrant: false, error: 82_390 },
    // Muller: z / (1 - 2^-12 + z/32 + 63z²/256).
    Formula { above: [0, ONE, 0], below: [ONE - 256, 1 << 15, 63 << 12], spans_quadrant: false, error: 39_835 },
    // Girones and others: (kz + z²) / (1 + 2kz + z²), with k = 0.596227.
    Formula { above: [0, 625_189, ONE], below: [ONE, 1_250_378, ONE], spans_quadrant: true, error: 47_455 },
];

/// A weighted sum of the three products.
struct Form(Vec<(usize, ConstantProduct)>);

impl Form {
    fn new(weights: [i32; 3], products: &Interval, fraction: i32) -> Form {
        let term = |at: usize| (at, ConstantProduct::new(products, fraction, |_| Real::new(weights[at], 20), fraction));
        Form((0..3).filter(|&at| weights[at] != 0).map(term).collect())
    }

    /// If each product is off by up to `error`.
    fn error(&self, error: &Real) -> Real {
        self.0.iter().map(|(_, term)| term.error() + term.constant() * error).sum()
    }

    fn model(&self, products: &[Real; 3]) -> Real {
        self.0.iter().map(|(at, term)| term.model(&products[*at])).sum::<Real>().max(Real::ZERO)
    }

    fn circuit(&self, name: &str, products: &[Signal; 3]) -> Signal {
        let sum = self.0.iter().map(|(at, term)| term.circuit(&products[*at])).reduce(Sum::plus_sum);
        sum.expect("a term").total(name).named(name)
    }
}

struct Rational {
    normaliser: Normaliser,
    domain: Domain,
    fraction: i32,
    multiplier: Multiplier,
    formula: &'static Formula,
    forms: [Form; 2],
    divider: Divider,
    to_unit: ConstantProduct,
    /// The axis that the angle is measured from, by whether y is negative, x is, and y is the larger.
    axes: Vec<Real>,
    output: Output,
}

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct RationalPlan {
    formula: Author,
    normalising_levels: i32,
    product_fraction: i32,
    fraction: i32,
    quotient_fraction: i32,
    angle_fraction: i32,
}

impl Plan for RationalPlan {
    const NAME: &str = "rational";
    const OFFERS: &[Offer] = &[Offer::new(&[&POLAR, &ATAN], &[Method::Rational], Formats::Fixed)];

    fn spaces(request: &Request) -> Result<Vec<Space<Self>>> {
        match request.output("magnitude") {
            Some(_) if request.method.is_some() => {
                refuse!("the method rational gives only the angle; add --only angle, or use another method")
            }
            Some(_) => return Ok(Vec::new()),
            None => {}
        }
        let domain = Domain::of(request);
        let most = Normaliser::levels_for(domain.top, &domain.shortest);
        let space = |(formula, normalising_levels): (Author, i32)| {
            let lost =
                domain.top - Normaliser::new(domain.top, normalising_levels).least_length(&domain.shortest).top();
            let sizes = [6 + 2 * lost..=30 + 2 * lost, 4 + lost..=24 + lost, 3..=24, 0..=32];
            (lost < 4).then(|| {
                Space::new(
                    Method::Rational,
                    sizes,
                    move |[product_fraction, fraction, quotient_fraction, angle_fraction]| RationalPlan {
                        formula,
                        normalising_levels,
                        product_fraction,
                        fraction,
                        quotient_fraction,
                        angle_fraction,
                    },
                )
            })
        };
        let formulas = [Author::Lyons, Author::Muller, Author::Girones].into_iter();
        Ok(formulas.flat_map(|formula| (0..=most).map(move |levels| (formula, levels))).filter_map(space).collect())
    }

    fn build(&self, request: &Request) -> Option<Box<dyn Design>> {
        require(self.fraction >= 2 && self.product_fraction >= 2 && self.quotient_fraction >= 1)?;
        let (domain, formula) = (Domain::of(request), &FORMULAS[self.formula as usize]);
        let format = request.output("angle").filter(|_| request.outputs.len() == 1)?.wires();
        let normaliser = domain.normaliser(self.normalising_levels)?;
        let (fraction, product_fraction) = (self.fraction, self.product_fraction);
        let multiplier =
            Multiplier::new(Fixed::unsigned(fraction as usize, fraction), product_fraction, request.form.dsp);
        let products = Interval::new(-multiplier.error(), 1);
        let forms = [formula.above, formula.below].map(|weights| Form::new(weights, &products, product_fraction));

        // Each part loses up to a last bit, which turns the vector by under 1.5 of them over the length that is left.
        let cut = Real::new(3, fraction + 1);
        let length =
            Some((normaliser.least_length(&domain.shortest) >> domain.top) - &cut).filter(|length| *length > cut)?;
        // The ratio is at most 1, and its denominator at least this share of the squared length.
        let least = length.square() * if formula.spans_quadrant { Real::ONE } else { Real::new(5, 3) };
        let [above, below] = forms.each_ref().map(|form| form.error(&multiplier.error()));
        let least = Some(least - &below).filter(|least| *least > below)?;
        let divider = Divider::new(0, self.quotient_fraction, false);

        let (unit, angle_fraction) = (request.angle, self.angle_fraction);
        let worth =
            |bits| if formula.spans_quadrant { unit.turn(bits) >> 2 } else { unit.of_radians(&Real::ONE, bits) };
        let to_unit = ConstantProduct::new(&divider.range(), divider.fraction(), worth, angle_fraction);
        let turn = unit.turn(angle_fraction.max(0) + 2 * GUARD_BITS);
        let axis = |at: usize| (&turn * Real::new([0, 1, 2, 1][at % 4], 2)).negated_if(at >= 4).round(angle_fraction);
        let radians = Budget::default()
            .with("formula", Real::new(formula.error, 24))
            .with("argument bits not read", cut.div_ceil(&length));
        let ratio = Budget::default()
            .with("truncated products", (above + below).div_ceil(&least))
            .with("dropped digits", Real::pow2(-divider.fraction()));
        let errors = (radians.times(&unit.of_radians(&Real::ONE, 64)).plus(&ratio.times(&worth(64))))
            .with("angle constants", to_unit.error() + Real::pow2(-angle_fraction - 1));
        let output = Output::new(format, angle_fraction.max(to_unit.fraction()), &Real::ZERO, errors)
            .wrapping(unit.wraps(format));
        let axes = (0..8).map(axis).collect();
        Some(Box::new(Rational {
            normaliser,
            domain,
            fraction,
            multiplier,
            formula,
            forms,
            divider,
            to_unit,
            axes,
            output,
        }))
    }
}

impl Design for Rational {
    fn summary(&self) -> String {
        format!("a ratio of quadratic forms, by {}", self.divider.summary())
    }

    fn budgets(&self) -> Vec<Budget> {
        vec![self.output.budget()]
    }

    fn model(&self, inputs: &[Real]) -> Outcome<Real, bool> {
        let (parts, _) = self.normaliser.model(vector(inputs, || Real::ONE));
        let [x, y] = parts.each_ref().map(|part| {
            let cut = (part >> self.domain.top).floor(self.fraction);
            if cut.is_negative() { -cut - Real::pow2(-self.fraction) } else { cut }
        });
        let is_steep = !self.formula.spans_quadrant && y > x;
        let (a, b) = if is_steep { (&y, &x) } else { (&x, &y) };
        let products = [(a, a), (a, b), (b, b)].map(|(left, right)| self.multiplier.model(left, right));
        let ratio = self.divider.model(&self.forms[0].model(&products), &self.forms[1].model(&products));
        let flags = [parts[1].is_negative(), parts[0].is_negative(), is_steep];
        let axis = &self.axes[flags.iter().fold(0, |index, &flag| 2 * index + usize::from(flag))];
        let angle = self.output.model(&(axis + self.to_unit.model(&ratio).negated_if(flags[0] ^ flags[1] ^ flags[2])));
        Outcome::valid(vec![if self.domain.is_zero_model(inputs) { Real::ZERO } else { angle }])
    }

    fn circuit(&self, inputs: &[Signal]) -> Outcome<Signal, Signal> {
        let circuit = inputs[0].circuit();
        let [x, y] = vector(inputs, || circuit.constant(1));
        let is_zero = self.domain.is_zero(&x, &y);
        let [is_left, is_below] = [&x, &y].map(Signal::is_negative);
        let (parts, _) = self.normaliser.circuit([("x", x), ("y", y)]);
        let [x, y] = parts.map(|part| (part >> self.domain.top).complemented_abs(self.fraction).with_role("size"));
        let is_steep =
            if self.formula.spans_quadrant { circuit.constant(0) } else { (&x - &y).is_negative().named("is_steep") };
        let (a, b) = (is_steep.select(&y, &x).named("a"), is_steep.select(&x, &y).named("b"));
        let products = [("aa", &a, &a), ("ab", &a, &b), ("bb", &b, &b)]
            .map(|(name, left, right)| self.multiplier.circuit(name, left, right));
        let [above, below] = [(0, "numerator"), (1, "denominator")]
            .map(|(at, name)| self.forms[at].circuit(name, &products).at_least_zero());
        let offset = self.to_unit.circuit(&self.divider.circuit(&above, &below)).total("offset").named("offset");
        let starts: Vec<Real> = self.axes.iter().map(|axis| axis + self.output.offset()).collect();
        let axis = (&is_below << 2).join(&(&is_left << 1).join(&is_steep)).lookup(&starts).named("axis");
        let angle = axis.add_or_subtract(&offset, &(is_below ^ is_left ^ is_steep));
        Outcome::always_valid(vec![self.output.finish("angle", &angle).keep_if(&!is_zero)])
    }
}

#[cfg(test)]
mod tests {
    use super::FORMULAS;
    use std::f64::consts::FRAC_PI_2;

    /// By the angle, the errors' second derivatives are under 4, so they rise by less than 1e-7 between points.
    #[test]
    fn the_formulas_have_their_published_errors() {
        for (formula, published) in FORMULAS.iter().zip([4.911e-3, 2.374e-3, 2.83e-3]) {
            let (span, unit) = if formula.spans_quadrant { (FRAC_PI_2, FRAC_PI_2) } else { (FRAC_PI_2 / 2.0, 1.0) };
            let error = |at: i32| {
                let angle = span * f64::from(at) / 4096.0;
                let (b, a) = angle.sin_cos();
                let form = |weights: [i32; 3]| {
                    [a * a, a * b, b * b]
                        .iter()
                        .zip(weights)
                        .map(|(term, weight)| term * f64::from(weight))
                        .sum::<f64>()
                };
                (unit * form(formula.above) / form(formula.below) - angle).abs()
            };
            let (found, bound) = ((0..=4096).map(error).fold(0.0, f64::max), f64::from(formula.error) / 2f64.powi(24));
            assert!((published - 3e-6..published).contains(&found) && found + 1e-7 < bound, "{found}");
        }
    }
}
