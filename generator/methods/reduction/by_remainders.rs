//! `reduce` of a fixed-point x by summing 2^i mod C: in a tree, from tables, or on the fly.

use super::{
    closest::least_remainder,
    modular::{Modular, Terms},
    modulus::{Modulus, Reducer},
    on_the_fly::OnTheFly,
    remainder::{Outputs, Precision, Tree, check, is_symmetric, slack},
};
use crate::{methods::prelude::*, ports::Estimate, spec::Arch};

struct ByRemainders {
    reducer: Box<dyn Reducer>,
    outputs: Outputs,
}

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct RemaindersPlan {
    summing: Remainders,
    /// The slack takes the place of a last correction.
    uses_slack: bool,
    fraction: i32,
    product_fraction: i32,
}

#[derive(Clone, Copy, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum Remainders {
    Tree(Tree),
    /// A table for each group of so many bits.
    Tables(i32),
    OnTheFly,
}

impl Plan for RemaindersPlan {
    const NAME: &str = "reduce_by_remainders";
    const OFFERS: &[Offer] = &[
        Offer::new(&[&REDUCE], &[Method::Wallace, Method::Dadda, Method::Array], Formats::FloatingOutput)
            .with(&[Special::Booth]),
        Offer::new(&[&REDUCE], &[Method::Tables], Formats::FloatingOutput),
        Offer::new(&[&REDUCE], &[Method::OnTheFly], Formats::FloatingOutput).with(&[Special::Redundant]),
    ];

    fn spaces(request: &Request) -> Result<Vec<Space<Self>>> {
        let (precision, spec) = (Precision::of(request)?, &request.spec);
        let sizes = [
            precision.fractions(spec.modulus().to_real(64).top()),
            request.remainder_format().ieee().map_or(0..=0, |_| precision.significands()),
        ];
        // Auto keeps to what works while the bits arrive, or makes the best loop; and compressors cost more than carry chains.
        let is_wanted = |method: Method| match method {
            _ if request.method.is_some() || spec.booth => true,
            Method::OnTheFly => true,
            Method::Array => !spec.serial,
            Method::Tables => !spec.serial && request.form.arch != Arch::Iterative,
            _ => false,
        };
        let trees = Tree::ALL.map(|(method, tree)| (method, Remainders::Tree(tree)));
        let tables = [4, 5, 6].map(|bits| (Method::Tables, Remainders::Tables(bits)));
        let mut spaces = Vec::new();
        for (method, summing) in trees
            .into_iter()
            .chain(tables)
            .chain([(Method::OnTheFly, Remainders::OnTheFly)])
            .filter(|(method, _)| is_wanted(*method))
        {
            for uses_slack in
                [false, true].into_iter().filter(|&uses| !uses || method != Method::OnTheFly && !slack(spec).is_zero())
            {
                spaces.push(Space::new(method, sizes.clone(), move |[fraction, product_fraction]| RemaindersPlan {
                    summing,
                    uses_slack,
                    fraction,
                    product_fraction,
                }));
            }
        }
        Ok(spaces)
    }

    fn build(&self, request: &Request) -> Option<Box<dyn Design>> {
        check(request).ok()?;
        let (spec, format, quotient) = (&request.spec, request.remainder_format(), request.quotient_format());
        let (input, fraction) = (request.inputs[0].format.wires(), self.fraction);
        let modulus = Modulus::new(
            &spec.modulus(),
            input,
            fraction,
            is_symmetric(spec),
            quotient.map_or(0, |format| format.width as i32),
        );
        let least = format.ieee().map(|_| least_remainder(&spec.modulus(), input.into(), None) * &modulus.value);
        let early = least.as_ref().map_or(format.ulp(), Real::clone) >> 2;

        let reducer: Box<dyn Reducer> = if matches!(self.summing, Remainders::OnTheFly) {
            Box::new(OnTheFly::new(modulus, spec.redundant, &early)?)
        } else {
            let terms = match self.summing {
                Remainders::Tree(tree) if spec.booth => Terms::Booth(tree.compressor()),
                Remainders::Tree(tree) => Terms::Bits(tree.compressor()),
                Remainders::Tables(bits @ 1..=8) => Terms::Tables(bits),
                _ => return None,
            };
            // The rounding of the table's multiples and of the range's start comes out of the slack.
            let usable = slack(spec) - &early - Real::pow2(1 - fraction);
            Box::new(Modular::new(modulus, terms, self.uses_slack.then_some(&usable.max(Real::ZERO)), &early)?)
        };
        let range = Interval::symmetric(Real::pow2(reducer.range().magnitude().top()));
        let errors = Budget::default().with("rounded constants", reducer.error());
        let value = Estimate { fraction, range, errors, least: least.unwrap_or_default() };
        let outputs = Outputs::new(
            request,
            Absolute::new(format, value, (None, false), self.product_fraction, &Budget::default())?,
        )?;
        Some(Box::new(ByRemainders { reducer, outputs }))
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
        self.outputs.model(&remainder, 0, &quotient, false)
    }

    fn circuit(&self, inputs: &[Signal]) -> Outcome<Signal, Signal> {
        let offset = &self.outputs.remainder.as_ref().map_or(Real::ZERO, Absolute::offset);
        let zero = inputs[0].circuit().constant(0);
        let (remainder, quotient) = self.reducer.circuit(&inputs[0], offset);
        self.outputs.circuit(Sum::from(remainder).plus_constant(&-offset), &zero, || quotient, zero.clone())
    }
}
