//! Radix-10 BKM in signed digits of -5..6: its steps, its choice of digits, and its model.
//!
//! The residual is scaled, T = 10^n L or S = 10^n (E - 1), so its leading digits stay where they are. Those of a
//! redundant number do not tell which cell of a table it is in, so the first reduction repeats the places 1 and 2.

use super::{Bkm, Mode, tables::first_digit};
use crate::methods::decimal::calculation::*;
use dashu_base::RemEuclid;

/// Digits before the point in E and in a scaled residual. Their parts stay under 33.
pub(super) const WHOLE: i32 = 2;

/// The place of each step.
pub(super) fn places(mode: Mode, parts: usize, last: i32) -> Vec<i32> {
    let first: &[i32] = match (mode, parts) {
        (Mode::E, _) => &[1, 1, 2],
        (Mode::L, 1) => &[0, 1, 1, 2],
        (Mode::L, _) => &[0, 1, 1, 1, 1, 1, 2],
    };
    first.iter().copied().chain(2..=last).collect()
}

/// The largest digit of a step. A larger one at the place 1 would overshoot.
pub(super) fn reach(place: i32) -> i32 {
    if place == 1 { 4 } else { 6 }
}

/// Signed digits, from the lowest up.
type Signed = Vec<i32>;

/// Each column keeps -4..5, and takes the tens of the one below.
fn carried(mut columns: Signed) -> Signed {
    let mut below = 0;
    for column in &mut columns {
        let tens = (*column + 4).div_euclid(10);
        (*column, below) = (*column - 10 * tens + below, tens);
    }
    columns
}

/// `count` digits in ten's complement.
fn plain(value: &IBig, count: i32) -> Vec<i32> {
    let text = value.rem_euclid(ten(count)).to_string();
    text.bytes().rev().map(|digit| i32::from(digit - b'0')).chain(std::iter::repeat(0)).take(count as usize).collect()
}

/// The paper's rule: the residual is cut after its hundredths, and rounded.
fn nearest(residual: &[i32], place: i32) -> i32 {
    let hundredths = residual.iter().rev().take(WHOLE as usize + 2).fold(0, |sum, digit| 10 * sum + digit);
    debug_assert!(place < 3 || hundredths.abs() < 600, "the scaled residual is {hundredths} hundredths");
    (hundredths + 50).div_euclid(100).clamp(-reach(place), reach(place))
}

impl Bkm {
    pub(super) fn redundant_model(&self, e: [IBig; 2], mut l: [IBig; 2]) -> [IBig; 2] {
        let (fraction, is_e_mode) = (self.fraction(), self.mode == Mode::E);
        let (count, one) = (WHOLE + fraction, ten(fraction) * u8::from(!is_e_mode));
        let first = plain(&e[0], count)[fraction as usize - 1];
        // E, or S in the L-mode; and T.
        let mut vector = [&e[0] - one, e[1].clone()].map(|part| carried(plain(&part, count)));
        let mut scaled_log = l.each_ref().map(|part| carried(plain(&(part * 10), count)));
        for (number, entries) in self.entries().iter().enumerate() {
            let place = self.moves[number].place;
            let digits = match self.mode {
                Mode::E => scaled_log.each_ref().map(|part| nearest(part, place)),
                Mode::L if place == 0 => [first_digit(first), 0],
                Mode::L => vector.each_ref().map(|part| -nearest(part, place)),
            };
            let [dx, dy] = digits;
            let (_, log) = &entries[(dx + 6 + if self.parts == 2 { 16 * (dy + 6) } else { 0 }) as usize];
            let shifted = |part: usize, at: usize| vector[part].get(at + place as usize).copied().unwrap_or(0);
            vector = [(0, dx, -dy), (1, dy, dx)].map(|(part, by_re, by_im)| {
                let column = |at: usize| vector[part][at] + by_re * shifted(0, at) + by_im * shifted(1, at);
                let mut columns: Signed = (0..count as usize).map(column).collect();
                columns[fraction as usize] += if is_e_mode { 0 } else { digits[part] };
                carried(carried(columns))
            });
            for part in 0..self.parts {
                if is_e_mode {
                    let taken = plain(&(&log[part] * ten(place)), count);
                    scaled_log[part] = carried(scaled_log[part].iter().zip(taken).map(|(a, b)| a - b).collect());
                } else {
                    l[part] -= &log[part];
                }
            }
            for residual in if is_e_mode { &mut scaled_log } else { &mut vector } {
                if self.moves_on(number) {
                    residual.pop();
                    residual.insert(0, 0);
                }
            }
        }
        let value = |digits: Signed| digits.iter().rev().fold(IBig::ZERO, |sum, &digit| sum * 10 + digit);
        if is_e_mode { vector.map(value) } else { l }
    }

    /// Whether the next step is at the next place.
    pub(super) fn moves_on(&self, number: usize) -> bool {
        self.moves.get(number + 1).is_none_or(|next| next.place > self.moves[number].place)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The ends of the real part, and of the imaginary one.
    type Rectangle = [[f64; 2]; 2];

    /// The digits after the hundredths are worth under 0.00667.
    const SELECTED: f64 = 0.507;

    /// More than a step's rounding, with four digits beyond the last place.
    const ROUNDING: f64 = 1e-4;

    fn hull(points: impl Iterator<Item = [f64; 2]>) -> Option<Rectangle> {
        let joined = |a: Rectangle, b: Rectangle| [0, 1].map(|at| [a[at][0].min(b[at][0]), a[at][1].max(b[at][1])]);
        points.map(|point| point.map(|part| [part - ROUNDING, part + ROUNDING])).reduce(joined)
    }

    /// For each digit, a rectangle that holds what its step makes of the residuals that can choose it.
    /// The step is a shift or a similarity, so the corners decide.
    fn images(mode: Mode, parts: usize, place: i32, residuals: &[Rectangle]) -> Vec<Rectangle> {
        let (most, scale) = (reach(place), 10f64.powi(place));
        let image = |digits: [i32; 2]| {
            let [dx, dy] = digits.map(f64::from);
            let cut = |ends: [f64; 2], digit: i32| {
                let low = if digit == -most { ends[0] } else { ends[0].max(f64::from(digit) - SELECTED) };
                let high = if digit == most { ends[1] } else { ends[1].min(f64::from(digit) + SELECTED) };
                (low <= high).then_some([low, high])
            };
            let cells = residuals.iter().filter_map(|[x, y]| Some([cut(*x, digits[0])?, cut(*y, digits[1])?]));
            let corners = cells.flat_map(|[x, y]| [[x[0], y[0]], [x[0], y[1]], [x[1], y[0]], [x[1], y[1]]]);
            hull(corners.map(|[x, y]| match mode {
                Mode::E => [x - scale * ((scale + dx).hypot(dy) / scale).ln(), y - scale * dy.atan2(scale + dx)],
                Mode::L => [x - dx - (dx * x - dy * y) / scale, y - dy - (dx * y + dy * x) / scale],
            }))
        };
        let most_im = most * (parts as i32 - 1);
        (-most..=most).flat_map(|dx| (-most_im..=most_im).map(move |dy| [dx, dy])).filter_map(image).collect()
    }

    fn size(residuals: &[Rectangle]) -> f64 {
        residuals.as_flattened().as_flattened().iter().fold(0.0, |most, end| end.abs().max(most))
    }

    #[test]
    fn the_first_steps_bring_the_whole_domain_under_six() {
        for (mode, parts) in [(Mode::E, 1), (Mode::E, 2), (Mode::L, 1), (Mode::L, 2)] {
            let im = parts as f64 - 1.0;
            // The L-mode's step at the place 0 leaves 0 <= im <= re, with re in [0.7, 1.4).
            let mut residuals: Vec<Rectangle> = match mode {
                Mode::E => vec![[[-4.5, 4.5], [-4.5 * im, 4.5 * im]]],
                Mode::L => (7..14).map(f64::from).map(|re| [[re - 10.0, re - 9.0], [0.0, (re + 1.0) * im]]).collect(),
            };
            for pair in places(mode, parts, 3).windows(2).filter(|pair| pair[0] > 0) {
                // The choice of a digit reads two bits of the tens. In the E-mode, E stays longer than e^-0.91.
                assert!(size(&residuals) < if mode == Mode::E && pair[0] == 1 { 4.6 } else { 14.4 });
                residuals = images(mode, parts, pair[0], &residuals);
                let scale = 10f64.powi(pair[1] - pair[0]);
                residuals.as_flattened_mut().as_flattened_mut().iter_mut().for_each(|end| *end *= scale);
            }
            assert!(size(&residuals) < 5.99, "{parts} parts: {}", size(&residuals));
        }
    }

    /// What a step adds to the rounded-off residual shrinks tenfold with each place, so the place 3 decides.
    #[test]
    fn later_steps_keep_the_scaled_residual_under_six() {
        for mode in [Mode::E, Mode::L] {
            assert!(size(&images(mode, 2, 3, &[[[-5.99, 5.99]; 2]])) < 0.599);
        }
    }
}
