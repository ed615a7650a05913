//! The schedule of pseudo-division and pseudo-multiplication (Meggitt, 1962): at each decimal place, a constant is
//! tried up to nine times.

use super::calculation::*;
use std::ops::Range;

pub(super) struct Try {
    /// `None` in a try that deals with the decade.
    pub place: Option<i32>,
    pub constant: IBig,
}

pub(super) struct Tries {
    pub list: Vec<Try>,
    /// Digits after the point.
    pub fraction: i32,
}

impl Tries {
    /// The multiples of log 10 by these powers of two, then the factors 1 + 10^-j to the place `last`.
    pub fn of_factors(
        powers: impl Iterator<Item = i32>,
        last: i32,
        fraction: i32,
        log: impl Fn(&Real) -> Real,
    ) -> Tries {
        let decade = log(&Real::from(10));
        let mut tries = Tries::at_places(0, 3, last, fraction, |step| log(&(Real::ONE + step)));
        tries.list.splice(..0, powers.map(|power| Try { place: None, constant: units(&(&decade << power), fraction) }));
        tries
    }

    /// The angles atan 10^-j to the place `last`, with `scale` units in a radian. They cover an octant.
    pub fn of_angles(last: i32, fraction: i32, scale: &Real) -> Tries {
        Tries::at_places(1, 7, last, fraction, |step| step.atan2(&Real::ONE, Tries::bits(fraction)) * scale)
    }

    /// The bits to which constants are computed.
    pub fn bits(fraction: i32) -> i32 {
        4 * fraction + 96
    }

    fn at_places(first: i32, at_first: usize, last: i32, fraction: i32, constant: impl Fn(Real) -> Real) -> Tries {
        let tries = |place: i32| {
            let step = times_ten(&Real::ONE, -place).round(Tries::bits(fraction));
            let constant = units(&constant(step), fraction);
            (0..if place == first { at_first } else { 9 })
                .map(move |_| Try { place: Some(place), constant: constant.clone() })
        };
        Tries { list: (first..=last).flat_map(tries).collect(), fraction }
    }

    /// For a scaled residual with `fraction` digits: the constants of each place after the first move up a digit more.
    pub fn scaled(mut self, fraction: i32) -> Tries {
        let first = self.list.iter().find_map(|next| next.place).unwrap_or(0);
        for next in &mut self.list {
            let places = next.place.map_or(0, |place| place - first) + fraction - self.fraction;
            next.constant = units(&Real::new(next.constant.clone(), 0), places);
        }
        Tries { fraction, ..self }
    }

    pub fn summary(&self, method: &str, has_tail: bool) -> String {
        let tail = if has_tail { ", and a linear tail" } else { "" };
        format!("decimal {method}, {} tries on {} digits{tail}", self.list.len(), self.fraction)
    }

    pub fn numbers(&self) -> Range<i32> {
        0..self.list.len() as i32
    }

    /// So many units of the last digit.
    pub fn last_digits(&self, count: i32) -> Real {
        times_ten(&Real::from(count), -self.fraction)
    }

    /// So many halves of the last digit, for each try.
    pub fn each(&self, halves: i32) -> Real {
        self.last_digits(halves * self.list.len() as i32) >> 1
    }

    /// What may be left of a value up to `start` once every constant that fits has been taken from it.
    /// `scale` is 10 for scaled constants, and otherwise 1.
    pub fn leftover(&self, start: &Real, scale: u8) -> Real {
        let after = |bound: IBig, (number, next): (i32, &Try)| {
            (bound - &next.constant).max(next.constant.clone()) * if self.moves_on(number) { scale } else { 1 }
        };
        times_ten(&Real::new((0..).zip(&self.list).fold(units(start, self.fraction) + 1, after), 0), -self.fraction)
    }

    pub fn constant(&self, step: &Step, count: i32, note: &str) -> Digits {
        Digits::new(
            &step.constant(|number| Real::new(nibbles(&self.list[number as usize].constant), 0)).noted(note),
            count,
        )
    }

    /// Whether this try is the last at its place, and another place follows.
    pub fn moves_on(&self, number: i32) -> bool {
        let place = |number: i32| self.list.get(number as usize).and_then(|next| next.place);
        place(number).zip(place(number + 1)).is_some_and(|(now, next)| now != next)
    }

    pub fn is_decade(&self, step: &Step) -> Signal {
        step.flag(|number| self.list[number as usize].place.is_none())
    }

    /// `value` · 10^-j, rounded down.
    pub fn shifted(&self, step: &Step, value: &Digits) -> Digits {
        value.shift_right_by(
            &step.constant(|number| self.list[number as usize].place.unwrap_or(0).into()).with_role("place"),
        )
    }
}
