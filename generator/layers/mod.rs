//! Layers around a core. Each turns a request into a simpler one, and the core for that into one for the whole.
//! So a layer serves every method.

mod domain;
mod oscillator;
pub(crate) mod patch;
mod radix;
mod specials;
mod symmetric;

use crate::{
    budget::Budget,
    catalogue::{Function, NCO, SINCOS},
    dsl::{Part, Signal},
    error::Result,
    number::Real,
    plan::{Built, Design, NodeReport, Outcome, Proof},
    request::Request,
};
use std::sync::Arc;

pub(crate) trait Layer: Send + Sync {
    /// What it does, in a phrase.
    fn summary(&self) -> String;

    /// The error of each output, from that of the core inside.
    fn budgets(&self, inner: Vec<Budget>) -> Vec<Budget> {
        inner
    }

    /// Only a change of radix rounds again, and decimal formats do not take `--round`.
    fn is_correctly_rounded(&self, inner: bool) -> bool {
        inner
    }

    fn proof(&self, inner: Proof) -> Proof {
        inner
    }

    fn model(&self, inner: &dyn Design, inputs: &[Real]) -> Outcome<Real, bool>;

    fn circuit(&self, inner: &dyn Design, inputs: &[Signal]) -> Outcome<Signal, Signal>;

    /// As [`Design::lanes`]. A layer that can stand around an oscillator must hand the count on.
    fn lanes(&self, inner: &dyn Design, inputs: &[Signal], count: usize) -> Vec<Outcome<Signal, Signal>> {
        (0..count).map(|_| self.circuit(inner, inputs)).collect()
    }
}

/// A layer, if the request needs it. The request becomes the one inside.
type Peel = fn(&mut Request) -> Result<Option<Arc<dyn Layer>>>;

/// From the outside in.
const PEELS: &[Peel] = &[domain::peel, specials::peel, oscillator::peel, symmetric::peel, radix::peel];

/// The function whose methods serve this one.
pub(crate) fn core_of(function: &'static Function) -> &'static Function {
    if function == &NCO { &SINCOS } else { function }
}

pub(crate) struct Layers {
    layers: Vec<Arc<dyn Layer>>,
    /// What is left for a method to do.
    pub core: Request,
}

impl Layers {
    pub fn peel(request: &Request) -> Result<Layers> {
        let mut core = request.clone();
        // Offset binary ends at the ports.
        core.inputs.iter_mut().chain(&mut core.outputs).for_each(|port| port.format = port.format.plain());
        let layers = PEELS.iter().filter_map(|peel| peel(&mut core).transpose()).collect::<Result<_>>()?;
        Ok(Layers { layers, core })
    }

    pub fn around(&self, built: Built) -> Built {
        let design = self.layers.iter().rev().fold(built.design, wrapped);
        Built { design, ..built }
    }
}

pub(crate) fn wrapped(inner: Box<dyn Design>, layer: &Arc<dyn Layer>) -> Box<dyn Design> {
    Box::new(Layered(layer.clone(), inner))
}

struct Layered(Arc<dyn Layer>, Box<dyn Design>);

impl Design for Layered {
    fn summary(&self) -> String {
        format!("{}, {}", self.0.summary(), self.1.summary())
    }

    fn budgets(&self) -> Vec<Budget> {
        self.0.budgets(self.1.budgets())
    }

    fn nodes(&self) -> Vec<NodeReport> {
        self.1.nodes()
    }

    fn gain(&self) -> Real {
        self.1.gain()
    }

    fn is_correctly_rounded(&self) -> bool {
        self.0.is_correctly_rounded(self.1.is_correctly_rounded())
    }

    fn proof(&self) -> Proof {
        self.0.proof(self.1.proof())
    }

    fn model(&self, inputs: &[Real]) -> Outcome<Real, bool> {
        self.0.model(self.1.as_ref(), inputs)
    }

    fn circuit(&self, inputs: &[Signal]) -> Outcome<Signal, Signal> {
        let _part = inputs[0].part(Part::Layers);
        self.0.circuit(&Inside(self.1.as_ref()), inputs)
    }

    fn lanes(&self, inputs: &[Signal], count: usize) -> Vec<Outcome<Signal, Signal>> {
        let _part = inputs[0].part(Part::Layers);
        self.0.lanes(&Inside(self.1.as_ref()), inputs, count)
    }
}

/// A core as a layer's circuit sees it. Its nodes keep their own parts.
struct Inside<'a>(&'a dyn Design);

impl Design for Inside<'_> {
    fn summary(&self) -> String {
        self.0.summary()
    }

    fn budgets(&self) -> Vec<Budget> {
        self.0.budgets()
    }

    fn model(&self, inputs: &[Real]) -> Outcome<Real, bool> {
        self.0.model(inputs)
    }

    fn circuit(&self, inputs: &[Signal]) -> Outcome<Signal, Signal> {
        let _part = inputs[0].circuit().outside_parts();
        self.0.circuit(inputs)
    }

    fn lanes(&self, inputs: &[Signal], count: usize) -> Vec<Outcome<Signal, Signal>> {
        let _part = inputs[0].circuit().outside_parts();
        self.0.lanes(inputs, count)
    }
}
