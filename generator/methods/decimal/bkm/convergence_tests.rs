//! Proofs, by interval arithmetic, that each step of radix-10 BKM leaves a residual that the next one can take.

use super::{
    Mode, rounded,
    tables::{ONE, Reduction, middle},
};
use crate::{math::Expr, number::Interval};

/// Whether the size of each expression is below a limit on the whole of a box.
fn stay_below(parts: &[Expr], sides: &[Interval], limit: Expr) -> bool {
    parts.iter().all(|part| (part.abs() - &limit).over(sides, 64).is_some_and(|excess| excess.high.is_negative()))
}

/// The two parts of ln(1 + z).
fn logarithm([re, im]: [Expr; 2]) -> [Expr; 2] {
    [((1 + re.clone()).pow(2) + im.pow(2)).ln() / 2, (im / (1 + re)).atan()]
}

/// Each pair of digits, with the scaled residuals that choose it among those under `limit`. They count tenths.
fn cells(limit: i32) -> Vec<([i32; 2], [Interval; 2])> {
    let tenths: Vec<i32> = (-limit..limit).collect();
    let runs = tenths.chunk_by(|&a, &b| rounded(a) == rounded(b));
    let runs: Vec<_> = runs.map(|run| (rounded(run[0]), Interval::new(run[0], run[run.len() - 1] + 1))).collect();
    runs.iter().flat_map(|x| runs.iter().map(|y| ([x.0, y.0], [x.1.clone(), y.1.clone()]))).collect()
}

/// The first plain step, at the place 2, starts under 2, and each later one under 6.
#[test]
fn the_scaled_residual_stays_under_six() {
    let [x, y, later] = Expr::inputs();
    let (x, y) = (x / 10, y / 10);
    // The last stands for every 10^-n from the place 4 on.
    for (weight, limit, is_known) in
        [(Expr::ratio(1, 100), 20, true), (Expr::ratio(1, 1000), 60, true), (later / 10_000, 60, false)]
    {
        for (digits, [re, im]) in cells(limit) {
            let [dx, dy] = digits.map(Expr::from);
            for mode in [Mode::E, Mode::L] {
                let left = [&x - &dx, &y - &dy];
                let next = match mode {
                    Mode::L => [&left[0] - (&dx * &x - &dy * &y) * &weight, &left[1] - (&dx * &y + &dy * &x) * &weight],
                    Mode::E if is_known => {
                        let [re, im] = logarithm([&dx * &weight, &dy * &weight]);
                        [&x - re / &weight, &y - im / &weight]
                    }
                    // |ln(1 + z) - z| is at most |z|² for |z| up to 1/2.
                    Mode::E => left.map(|part| part.abs() + (dx.pow(2) + dy.pow(2)) * &weight),
                };
                let sides = [re.clone(), im.clone(), Interval::new(0, 1)];
                assert!(stay_below(&next, &sides, Expr::ratio(598, 1000)), "{digits:?} under {limit}");
            }
        }
    }
}

#[test]
fn every_cell_of_the_l_mode_lands_in_the_next_domain() {
    for parts in [1, 2] {
        let tables = Reduction::of_l_mode(parts);
        for (digits, factor) in tables[0].cells().filter(|(digits, _)| (1..10).contains(&digits[0])) {
            let factor = 1 + factor.unwrap()[0];
            assert!(digits[0] * factor >= 7 && (digits[0] + 1) * factor <= 14);
        }
        for (table, per_unit, sign, thousandths, count) in [(1, 10, 10, 99, [7, 77]), (2, 100, -10, 19, [20, 400])] {
            let cells: Vec<_> = tables[table].cells().filter_map(|(digits, factor)| Some((digits, factor?))).collect();
            assert_eq!(cells.len(), count[parts - 1]);
            for (digits, factor) in cells {
                let mut sides = [Interval::new(0, 0), Interval::new(0, 0)];
                for (side, pair) in sides.iter_mut().zip(digits.chunks(2)) {
                    *side = Interval::new(sign * pair[0] + pair[1], sign * pair[0] + pair[1] + 1);
                }
                let [x, y] = Expr::inputs().map(|part| part / per_unit);
                let (x, re, im) =
                    (x + i32::from(table == 2), Expr::ratio(100 + factor[0], 100), Expr::ratio(factor[1], 100));
                let image = [&x * &re - &y * &im - 1, x * im + y * re];
                assert!(stay_below(&image, &sides, Expr::ratio(thousandths, 1000)), "{digits:?}");
            }
        }
    }
}

#[test]
fn every_cell_of_the_e_mode_lands_in_the_next_domain() {
    for (table, count) in Reduction::of_e_mode(2).iter().zip([92, 104]) {
        let cells: Vec<_> = table.cells().filter_map(|(digits, factor)| Some((middle(&digits), factor?))).collect();
        assert_eq!(cells.len(), count);
        for (middle, factor) in cells {
            let [re, im] = factor.map(|part| Expr::ratio(part, 100));
            let log = match table.fields[0].part {
                0 => (1 + re).ln(),
                _ => logarithm([re, im.clone()])[1].clone(),
            };
            // A cell reaches 0.005 from its middle.
            assert!(stay_below(&[Expr::ratio(middle, ONE) - log], &[], Expr::ratio(19 - 5, 1000)), "{middle}");
            // The turn takes the real part no further down than the stretch reaches.
            assert!(stay_below(&logarithm([0.into(), im])[..1], &[], Expr::ratio(1, 8)));
            assert!(factor.iter().all(|&part| [1, 2].iter().all(|&place| table.digit(part, place).abs() <= 6)));
        }
    }
}
