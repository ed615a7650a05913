//! Sums of many terms, added in the order that keeps the adders few in depth and narrow.

use super::{Circuit, Signal};
use crate::number::{Fixed, Real};

/// A sum that is still open. Its value does not depend on the order of adding, so that is chosen last,
/// and a constant such as a rounding offset can join it late and often for nothing.
#[derive(Clone, Debug)]
pub struct Sum {
    circuit: Circuit,
    terms: Vec<Signal>,
    tables: Vec<(Signal, Vec<Real>)>,
    constant: Real,
    hides_constant: bool,
}

impl Sum {
    /// Zero.
    pub fn new(circuit: &Circuit) -> Sum {
        Sum { circuit: circuit.clone(), terms: Vec::new(), tables: Vec::new(), constant: Real::ZERO, hides_constant: false }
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

    /// Lets the constant do without an adder where it can: its high part goes into the sign bits of the smallest term,
    /// and each last bit of the rest enters an adder as a carry.
    pub(crate) fn hiding_constant(self) -> Sum {
        Sum { hides_constant: true, ..self }
    }

    /// Does that if there are adders enough, and gives the number of carries.
    fn hide_constant(&mut self) -> Option<i32> {
        let fraction = self.terms.first()?.fraction();
        let is_aligned = self.terms.iter().all(|term| term.fraction() == fraction);
        let adders = self.terms.len() - 1;
        let smallest = self.terms.iter_mut().min_by_key(|term| term.range().magnitude())?;
        let top = smallest.format().top();
        let high = self.constant.floor(-top);
        let carries = (&self.constant - &high) << fraction;
        if !is_aligned || top + fraction < 1 || carries != carries.floor(0) || carries > Real::new(adders, 0) {
            return None;
        }
        let low = smallest.wrap(Fixed::unsigned((top + fraction) as usize, fraction));
        *smallest = smallest.is_negative().lookup(&[high.clone(), high - Real::pow2(top)]).join(&low);
        self.constant = Real::ZERO;
        Some(carries.to_i32())
    }

    /// Builds the adders. Tables and partial sums are named after `name`.
    pub fn total(mut self, name: &str) -> Signal {
        let may_hide = self.hides_constant && self.tables.is_empty() && !self.constant.is_zero();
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
