//! `reduce` by summing 2^i mod C: in a tree, from tables, or on the fly.

use super::{
    closest::least_remainder,
    floating::FloatingModular,
    modular::{Modular, Terms},
    modulus::{Modulus, Reducer},
    on_the_fly::OnTheFly,
    raising::Raising,
    remainder::{Outputs, Precision, Tree, check, is_symmetric, raising_errors, slack},
};
use crate::{methods::prelude::*, ports::Estimate, spec::Arch};

struct ByRemainders {
    reducer: Box<dyn Reducer>,
    /// For a floating x. A remainder of 2^this or more is not that of a tiny x.
    raising: Option<(Raising, i32)>,
    outputs: Outputs,
}

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct RemaindersPlan {
    summing: Remainders,
    /// The slack takes the place of a last correction.
    uses_slack: bool,
    fraction: i32,
    product_fraction: i32,
    /// Only for a floating x.
    #[serde(skip_serializing_if = "Option::is_none")]
    tiny_bits: Option<i32>,
}

#[derive(Clone, Copy, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum Remainders {
    Tree(Tree),
    /// A table for each group of so many bits.
    Tables(i32),
    OnTheFly,
    OnTheFlyConversion,
}

impl Plan for RemaindersPlan {
    const NAME: &str = "reduce_by_remainders";
    const OFFERS: &[Offer] = &[
        Offer::new(&[&REDUCE], &[Method::Wallace, Method::Dadda, Method::Array], Formats::Binary)
            .with(&[FunctionOption::Booth]),
        Offer::new(&[&REDUCE], &[Method::Tables], Formats::FloatingOutput),
        Offer::new(&[&REDUCE], &[Method::OnTheFly, Method::OnTheFlyConversion], Formats::FloatingOutput)
            .with(&[FunctionOption::Redundant]),
    ];

    fn spaces(request: &Request) -> Result<Vec<Space<Self>>> {
        let (precision, spec) = (Precision::of(request)?, &request.spec);
        let sizes = [
            precision.fractions(spec.modulus().to_real(64).top()),
            request.remainder_format().ieee().map_or(0..=0, |_| precision.significands()),
        ];
        let tiny_bits = request.inputs[0].format.is_floating().then_some(precision.tiny_bits);
        // Auto keeps to what works while the bits arrive, or makes the best loop; and on an FPGA compressors cost more
        // than carry chains.
        let prefers_compressors = request.form.technology().carry_chain.prefers_compressors && !spec.serial;
        let is_wanted = |method: Method| match method {
            _ if request.method.is_some() => true,
            // A window on 1/C is smaller than a remainder for every exponent.
            _ if tiny_bits.is_some() => false,
            _ if spec.booth => true,
            Method::OnTheFly => true,
            Method::OnTheFlyConversion | Method::Wallace | Method::Dadda if prefers_compressors => true,
            Method::Array => !spec.serial,
            Method::Tables => !spec.serial && request.form.arch != Arch::Iterative,
            _ => false,
        };
        let trees = [(Method::Wallace, Tree::Wallace), (Method::Dadda, Tree::Dadda), (Method::Array, Tree::Array)]
            .map(|(method, tree)| (method, Remainders::Tree(tree)));
        let tables = [4, 5, 6].map(|bits| (Method::Tables, Remainders::Tables(bits)));
        let mut spaces = Vec::new();
        for (method, summing) in trees
            .into_iter()
            .chain(tables)
            .chain([
                (Method::OnTheFly, Remainders::OnTheFly),
                (Method::OnTheFlyConversion, Remainders::OnTheFlyConversion),
            ])
            .filter(|(method, _)| is_wanted(*method))
        {
            for uses_slack in [false, true].into_iter().filter(|&uses| {
                !uses || matches!(summing, Remainders::Tree(_) | Remainders::Tables(_)) && !slack(spec).is_zero()
            }) {
                spaces.push(Space::new(method, sizes.clone(), move |[fraction, product_fraction]| RemaindersPlan {
                    summing,
                    uses_slack,
                    fraction,
                    product_fraction,
                    tiny_bits,
                }));
            }
        }
        Ok(spaces)
    }

    fn build(&self, request: &Request) -> Option<Box<dyn Design>> {
        check(request).ok()?;
        let (spec, format, quotient) = (&request.spec, request.remainder_format(), request.quotient_format());
        let (input, fraction, constant) = (request.inputs[0].format, self.fraction, spec.modulus());
        let raising = match input.ieee() {
            Some(ieee) => {
                Some(Raising::new(ieee, |bits| constant.reciprocal(bits), self.tiny_bits.filter(|&bits| bits >= 3)?))
            }
            None => None,
        };
        let raised = raising.as_ref().and_then(|raising| raising.raised_to.clone());
        let values = input.ieee().map_or(input.wires(), |_| Fixed::holding(&input.range(), 0));
        let modulus = Modulus::new(
            &constant,
            values,
            fraction,
            is_symmetric(spec),
            quotient.map_or(0, |format| format.width as i32),
        );
        let (moved, unscaled) = raising_errors(request, &raised);
        let (moved, quarter) = (moved * &modulus.value, modulus.value.top() - 2);
        let least = format.ieee().map(|_| least_remainder(&constant, input, raised) * &modulus.value);
        let early = least.as_ref().map_or(format.ulp(), Real::clone) >> 2;

        let converts = matches!(self.summing, Remainders::OnTheFlyConversion);
        let reducer: Box<dyn Reducer> = if converts || matches!(self.summing, Remainders::OnTheFly) {
            require(raising.is_none())?;
            Box::new(OnTheFly::new(modulus, spec.redundant || converts, &early)?.converting(converts))
        } else {
            let terms = match self.summing {
                Remainders::Tree(tree) if spec.booth => Terms::Booth(tree.compressor()),
                Remainders::Tree(tree) => Terms::Bits(tree.compressor()),
                Remainders::Tables(bits @ 1..=8) if raising.is_none() => Terms::Tables(bits),
                _ => return None,
            };
            // The rounding of the table's multiples and of the range's start comes out of the slack.
            let usable = slack(spec) - &early - Real::pow2(1 - fraction);
            let usable = self.uses_slack.then(|| usable.max(Real::ZERO));
            match raising.clone() {
                Some(raising) => Box::new(FloatingModular::new(raising, modulus, terms, usable.as_ref(), &early)?),
                None => Box::new(Modular::new(modulus, terms, usable.as_ref(), &early)?),
            }
        };
        // An exact multiple of C must not fall before the start of the positive range.
        require(raising.is_none() || is_symmetric(spec) || constant.as_ratio().is_none() || reducer.error() <= early)?;
        let range = Interval::symmetric(Real::pow2(reducer.range().magnitude().top()));
        let errors = Budget::default().with("rounded constants", reducer.error()).with("reduction", moved);
        let value = Estimate { fraction, range, errors, least: least.unwrap_or_default() };
        let outputs = Outputs::new(
            request,
            Absolute::new(&request.outputs[0], value, (None, false), self.product_fraction, &unscaled)?,
        )?;
        Some(Box::new(ByRemainders { reducer, raising: raising.map(|raising| (raising, quarter)), outputs }))
    }
}

impl Design for ByRemainders {
    fn summary(&self) -> String {
        self.reducer.summary()
    }

    fn budgets(&self) -> Vec<Budget> {
        self.outputs.budgets()
    }

    fn model(&self, inputs: &[Real]) -> Outcome<Real, bool> {
        let (remainder, quotient) = self.reducer.model(&inputs[0]);
        let (lowered, invalid) = self.raising.as_ref().map_or((0, false), |(raising, large)| {
            let (_, raised, invalid) = raising.model(&inputs[0]);
            (if remainder < Real::pow2(*large) { raised } else { 0 }, invalid)
        });
        self.outputs.model(&remainder, lowered, &quotient, invalid)
    }

    fn circuit(&self, inputs: &[Signal]) -> Outcome<Signal, Signal> {
        let offset = &self.outputs.remainder.as_ref().map_or(Real::ZERO, Absolute::offset);
        let zero = inputs[0].circuit().constant(0);
        let (remainder, quotient) = self.reducer.circuit(&inputs[0], offset);
        let (lowered, invalid) = self.raising.as_ref().map_or((zero.clone(), zero), |(raising, large)| {
            let (_, raised, invalid) = raising.circuit(&inputs[0]);
            (raised.keep_if(&!remainder.reaches(*large)), invalid)
        });
        self.outputs.circuit(Sum::from(remainder).plus_constant(&-offset), &lowered, || quotient, invalid)
    }
}
