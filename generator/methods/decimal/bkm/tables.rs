//! The first reductions of radix-10 BKM: tables of short factors, picked by leading digits of the residual.

use crate::methods::prelude::*;
use std::sync::LazyLock;

/// A digit of the residual that goes into a table's index.
pub(super) struct Field {
    pub part: usize,
    /// The digit has the weight 10^-place.
    pub place: i32,
    /// 4 for a whole digit; 1 for a digit that is 0, or else 1 or 9.
    pub bits: usize,
}

pub(super) struct Reduction {
    pub fields: Vec<Field>,
    /// The places of the factor's signed digits.
    pub places: &'static [i32],
    /// From the fields' digits, the factor less 1 in units of its last place; `None` for a cell that is never met.
    pub factor: fn(&[i32]) -> Option<[i32; 2]>,
}

fn fields(list: &[(usize, i32, usize)]) -> Vec<Field> {
    list.iter().map(|&(part, place, bits)| Field { part, place, bits }).collect()
}

/// Two digits of -6..6 reach this far.
const REACH: i32 = 66;

/// One, in the half hundredths that the middles of cells are counted in.
pub(super) const ONE: i32 = 200;

/// A ratio to the nearest hundredth; ties go away from zero.
fn hundredths(numerator: i32, denominator: i32) -> i32 {
    numerator.signum() * ((200 * numerator.abs() + denominator) / (2 * denominator)).min(REACH)
}

/// The middle of the cell with this sign, tenth and hundredth.
pub(super) fn middle(digits: &[i32]) -> i32 {
    2 * (-100 * digits[0] + 10 * digits[1] + digits[2]) + 1
}

/// The k for which the logarithm of 1 + k/100 (part 0), or the angle of 1 + ik/100 (part 1), is nearest to `target`.
fn nearest(target: i32, part: usize) -> i32 {
    static LOGS: LazyLock<Vec<[Real; 2]>> = LazyLock::new(|| {
        let hundred = Real::from(100);
        let logs = |k: i32| [Real::from(100 + k).divide(&hundred, 96).ln(64), Real::from(k).atan2(&hundred, 64)];
        (-REACH..=REACH).map(|k| logs(k).map(|log| log * Real::from(ONE))).collect()
    });
    (-REACH..=REACH).min_by_key(|k| (&LOGS[(k + REACH) as usize][part] - Real::from(target)).abs()).expect("a factor")
}

/// The reciprocal of a middle, less 1, in hundredths.
fn reciprocal(re: i32, im: i32) -> [i32; 2] {
    let norm = re * re + im * im;
    [hundredths(ONE * re - norm, norm), hundredths(-ONE * im, norm)]
}

/// The d for which 1 + d brings a number with these tenths to [0.7, 1.4).
pub(super) fn first_digit(tenths: i32) -> i32 {
    [6, 3, 2, 1, 1, 1, 0, 0, 0][tenths as usize - 1]
}

impl Reduction {
    /// From [-0.45, 0.45] in each part to [-0.02, 0.02]: a turn by 1 + ik/100, and a stretch by 1 + k/100.
    pub fn of_e_mode(parts: usize) -> Vec<Reduction> {
        let turn = Reduction {
            fields: fields(&[(1, 0, 1), (1, 1, 4), (1, 2, 4)]),
            places: &[1, 2],
            factor: |digits| Some(middle(digits)).filter(|b| b.abs() < 92).map(|b| [0, nearest(b, 1)]),
        };
        let stretch = Reduction {
            fields: fields(&[(0, 0, 1), (0, 1, 4), (0, 2, 4)]),
            places: &[1, 2],
            factor: |digits| Some(middle(digits)).filter(|a| (-116..92).contains(a)).map(|a| [nearest(a, 0), 0]),
        };
        if parts == 2 { vec![turn, stretch] } else { vec![stretch] }
    }

    /// From 0 <= im <= re with re in [0.1, 1): a whole factor brings re to [0.7, 1.4). Two rounded reciprocals then
    /// bring each part within 0.1 of 1, and within 0.02.
    pub fn of_l_mode(parts: usize) -> Vec<Reduction> {
        let scale = Reduction {
            fields: fields(&[(0, 1, 4)]),
            places: &[0],
            factor: |digits| (digits[0] > 0).then(|| [first_digit(digits[0]), 0]),
        };
        let coarse = Reduction {
            fields: fields(&[(0, 0, 1), (0, 1, 4), (1, 0, 1), (1, 1, 4)][..2 * parts]),
            places: &[1, 2],
            factor: |digits| {
                let tenths: Vec<i32> = digits.chunks(2).map(|pair| 10 * pair[0] + pair[1]).collect();
                let middle = |part: usize| tenths.get(part).map_or(0, |&tenths| 20 * tenths + 10);
                ((7..14).contains(&tenths[0]) && middle(1) <= middle(0)).then(|| reciprocal(middle(0), middle(1)))
            },
        };
        let fine = Reduction {
            fields: fields(&[(0, 1, 1), (0, 2, 4), (1, 1, 1), (1, 2, 4)][..2 * parts]),
            places: &[1, 2],
            factor: |digits| {
                let offsets: Vec<i32> = digits.chunks(2).map(|pair| 2 * (pair[1] - 10 * pair[0]) + 1).collect();
                Some(reciprocal(ONE + offsets[0], offsets.get(1).copied().unwrap_or(0)))
            },
        };
        vec![scale, coarse, fine]
    }

    /// The digits of each index, and its factor.
    pub fn cells(&self) -> impl Iterator<Item = (Vec<i32>, Option<[i32; 2]>)> {
        (0..1 << self.fields.iter().map(|field| field.bits).sum::<usize>()).map(|mut index: i32| {
            let mut digits = vec![0; self.fields.len()];
            for (digit, field) in digits.iter_mut().zip(&self.fields).rev() {
                (*digit, index) = (index % (1 << field.bits), index >> field.bits);
            }
            let factor = if digits.iter().all(|&digit| digit < 10) { (self.factor)(&digits) } else { None };
            (digits, factor)
        })
    }

    /// The signed digit of a factor's part at one of its places.
    pub fn digit(&self, part: i32, place: i32) -> i32 {
        let first = (part + 5).div_euclid(10).clamp(-6, 6);
        match (self.places.len(), place) {
            (1, _) => part,
            (_, 1) => first,
            _ => part - 10 * first,
        }
    }
}
