//! Sums of many terms, added in the order that keeps the adders few in depth and narrow.

use super::{Circuit, Compressor, Signal};
use crate::number::{Fixed, Interval, Real};

/// A sum that is still open. Its value does not depend on the order of adding, so that is chosen last,
/// and a constant such as a rounding offset can join it late and often for nothing.
#[derive(Clone, Debug)]
pub struct Sum {
    circuit: Circuit,
    terms: Vec<Signal>,
    tables: Vec<(Signal, Vec<Real>)>,
    constant: Real,
    is_compact: bool,
}

impl Sum {
    /// Zero.
    pub fn new(circuit: &Circuit) -> Sum {
        Sum { circuit: circuit.clone(), terms: Vec::new(), tables: Vec::new(), constant: Real::ZERO, is_compact: false }
    }

    /// Adds a signal.
    pub fn plus(mut self, term: &Signal) -> Sum {
        match term.as_constant() {
            Some(constant) => self.constant = &self.constant + constant,
            None => self.terms.push(term.clone()),
        }
        self
    }

    /// Adds the terms of another sum.
    pub fn plus_sum(mut self, other: Sum) -> Sum {
        self.terms.extend(other.terms);
        self.tables.extend(other.tables);
        self.plus_constant(&other.constant)
    }

    /// Adds a constant.
    pub fn plus_constant(mut self, constant: &Real) -> Sum {
        self.constant = &self.constant + constant;
        self
    }

    /// Adds the one of `values` that `index` picks.
    pub fn plus_lookup(mut self, index: &Signal, values: Vec<Real>) -> Sum {
        if index.as_constant().is_some() {
            return self.plus(&index.lookup(&values));
        }
        self.tables.push((index.clone(), values));
        self
    }

    /// The term that can be the largest. The constants count as one.
    pub(crate) fn largest_term(&self) -> Signal {
        let constant = self.circuit.constant(self.constant.clone());
        self.terms.iter().chain([&constant]).max_by_key(|term| term.range().magnitude()).expect("the constant").clone()
    }

    /// For one wide term and many narrow ones: the narrowest waits where a level has an odd number, and the constant
    /// does without an adder if it can.
    pub(crate) fn compact(self) -> Sum {
        Sum { is_compact: true, ..self }
    }

    /// Puts the constant's high part into the top bits of the smallest term. Each last bit of the rest is to enter
    /// an adder as a carry; gives their number.
    fn hide_constant(&mut self) -> Option<i32> {
        let (fraction, adders) = (self.terms.first()?.fraction(), self.terms.len() - 1);
        let is_aligned = self.terms.iter().all(|term| term.fraction() == fraction);
        let smallest = self.terms.iter_mut().min_by_key(|term| term.range().magnitude())?;
        let format = smallest.format();
        let rest = |below: usize| self.constant.modulo(below as i32 - fraction) << fraction;
        let below = (1..format.width).rev().take(3).find(|&below| rest(below) <= Real::new(adders, 0))?;
        let carries = Some(rest(below)).filter(|carries| is_aligned && *carries == carries.floor(0))?;

        let top = Fixed { width: format.width - below, fraction: fraction - below as i32, ..format };
        let raised = |code: u8| top.decode(&code.into()) + self.constant.floor(top.fraction);
        let high =
            smallest.field(-top.fraction, top.width).lookup(&(0..1 << top.width).map(raised).collect::<Vec<_>>());
        *smallest = high.join(&smallest.wrap(Fixed::unsigned(below, fraction)));
        self.constant = Real::ZERO;
        Some(carries.to_i32())
    }

    /// Builds the adders. Tables and partial sums are named after `name`.
    pub fn total(mut self, name: &str) -> Signal {
        // Each hard multiplier adds what the one before it gives.
        if let Some(last) = self.terms.iter().rposition(Signal::has_post_adder) {
            let product = self.terms.remove(last);
            return self.total(&format!("{name}_part")) + product;
        }
        let compresses = self.circuit.style.get().compresses;
        let may_hide = self.is_compact && !compresses && self.tables.is_empty() && !self.constant.is_zero();
        let mut carries = may_hide.then(|| self.hide_constant()).flatten().unwrap_or(0);
        let mut add = |large: &Signal, small: &Signal| {
            carries -= 1;
            if carries < 0 { large + small } else { large - small.complement(large.fraction().max(small.fraction())) }
        };
        // The widest table absorbs the constant without growing.
        let size = |values: &[Real]| values.iter().map(Real::top).max();
        match self.tables.iter_mut().max_by_key(|(_, values)| size(values)) {
            Some((_, values)) => values.iter_mut().for_each(|value| *value = &*value + &self.constant),
            None if self.constant.is_zero() && !self.terms.is_empty() => {}
            None => self.terms.push(self.circuit.constant(self.constant.clone())),
        }
        for (place, (index, values)) in self.tables.iter().enumerate() {
            self.terms.push(index.lookup(values).named(format!("{name}_table{place}")));
        }
        if compresses && self.terms.iter().filter(|term| term.as_constant().is_none()).count() > 2 {
            let range = self.terms.iter().fold(Interval::new(0, 0), |sum, term| sum + term.range());
            let format = Fixed::holding(&range, self.terms.iter().map(Signal::fraction).max().expect("three terms"));
            return Compressor::Dadda.sum(name, &self.terms, format).resolve().within(&range);
        }
        // A constant waits for the earliest term, so that it pairs with the narrowest of that level.
        let first = self.terms.iter().filter(|term| term.as_constant().is_none()).map(Signal::depth).min().unwrap_or(0);
        let mut waiting: Vec<(u32, Signal)> =
            self.terms.into_iter().map(|term| (term.depth().max(first), term)).collect();
        let mut parts = 0;
        for level in first.. {
            if let [(_, total)] = &waiting[..] {
                return total.clone();
            }
            let (mut ready, later): (Vec<_>, Vec<_>) = waiting.into_iter().partition(|(depth, _)| *depth <= level);
            ready.sort_by_key(|(_, term)| term.range().magnitude());
            let last = ready.len() == 2 && later.is_empty();
            waiting = later;
            if self.is_compact && ready.len() % 2 == 1 {
                waiting.push((level + 1, ready.remove(0).1));
            }
            for pair in ready.chunks(2) {
                let sum = match pair {
                    [(_, small), (_, large)] if last => add(large, small),
                    [(_, small), (_, large)] => {
                        parts += 1;
                        add(large, small).named(format!("{name}_part{parts}"))
                    }
                    _ => pair[0].1.clone(),
                };
                waiting.push((level + 1, sum));
            }
        }
        unreachable!("every level shortens the list")
    }
}

impl From<Signal> for Sum {
    fn from(term: Signal) -> Sum {
        Sum::new(term.circuit()).plus(&term)
    }
}
