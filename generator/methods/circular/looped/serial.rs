//! `sincos` a digit at a time, for `--digit-serial`. x, y and the angle circulate through adders of one digit, lowest
//! digit first, once for each CORDIC step. A shift is then only a choice of where to tap the other register.
//!
//! No carry enters a step: terms are rounded down, and negated by complement. The angle is doubled after each step, so
//! its constants soon repeat. They stand for half a bit more than they hold, and a 1 that is shifted in makes that exact.

use super::{final_rounding::FinalRounding, rotation_steps::spreads};
use crate::{
    blocks::{constants::step_angle, turn::gain},
    dsl::registers,
    methods::{
        circular::{
            rotation::{
                rotator::{TurnsPlan, radius},
                sector::Sectors,
                start::StartTable,
            },
            sincos::curves::PARTS,
        },
        prelude::*,
        reduction::phase::Phase,
    },
};

/// Beyond this a core is no use, and slow to generate.
const MOST_CYCLES: i32 = 4096;

#[derive(Clone, Copy, Serialize, Deserialize)]
pub(crate) struct SerialSincosPlan {
    /// The length of each register.
    digits: i32,
    steps: i32,
    /// Later steps take the last of so many constants.
    constants: i32,
}

struct SerialSincos {
    plan: SerialSincosPlan,
    digit_bits: i32,
    /// What x and y are held in.
    register: Fixed,
    phase: Phase,
    sectors: Sectors,
    table: StartTable,
    /// 2^k atan 2^-k in turns from step 1 on, rounded down.
    constants: Vec<Real>,
    /// For the parts that are kept.
    outputs: [Option<(FinalRounding, Output)>; 2],
}

impl Plan for SerialSincosPlan {
    const NAME: &str = "serial_sincos";
    const OFFERS: &[Offer] = &[Offer::new(&[&SINCOS], &[Method::Hybrid], Formats::Fixed)
        .with(&[FunctionOption::Amplitude, FunctionOption::DigitSerial])];

    fn spaces(request: &Request) -> Result<Vec<Space<Self>>> {
        let Some(digit_bits) = request.spec.digit_serial.map(|bits| bits as i32) else { return Ok(Vec::new()) };
        let bits = request.precision_of_all(&radius(request))?.max(2);
        let (digits, steps) = (2..=(bits + 18) / digit_bits + 1, 2..=bits + 8);
        if digits.end() * steps.end() > MOST_CYCLES {
            refuse!("{bits} bits could take over {MOST_CYCLES} cycles; raise --digit-serial, or drop it");
        }
        let plan = |[digits, steps, constants]: [i32; 3]| SerialSincosPlan { digits, steps, constants };
        Ok(vec![Space::new(Method::Hybrid, [digits, steps, 1..=bits / 3 + 6], plan)])
    }

    fn build(&self, request: &Request) -> Option<Box<dyn Design>> {
        let (SerialSincosPlan { digits, steps, constants }, length) = (*self, radius(request));
        let digit_bits = request.spec.digit_serial? as i32;
        let width = digits * digit_bits;
        require(digits >= 2 && (2..width).contains(&steps) && constants >= 1 && digits * steps <= MOST_CYCLES)?;
        let coarsest = request.outputs.iter().map(|port| port.format.wires().ulp()).max()?;
        let top = (&length + (&coarsest << 1)).top();
        let (fraction, turn) = (width - 1 - top, AngleUnit::Radians.turn(64));
        let phase = TurnsPlan::default().phase(&request.inputs[0], width + 1, request.form.dsp)?;
        let sectors = Sectors::new(&phase, 2, false, false, width + 1);
        let bits = width + 2 * GUARD_BITS;
        let table = StartTable::new(2, fraction, request.spec.amplitude(bits).divide(&gain(1..steps + 1, bits), bits));

        let exact = |k: i32| step_angle(k, AngleUnit::Turns, width + k);
        let constants: Vec<Real> = (1..=constants.min(steps)).map(|k| (exact(k) << k).floor(width)).collect();
        let (mut residual, mut misses) = (sectors.residual().magnitude(), Real::ZERO);
        for k in 1..=steps {
            let angle = (&constants[(k as usize).min(constants.len()) - 1] + Real::pow2(-width - 1)) >> k;
            misses = misses + (exact(k) - &angle).abs().up();
            residual = (residual - &angle).max(angle);
            require(residual < Real::pow2(-k - 2))?;
        }
        let [rounding, _, start] = spreads(1..steps + 1, &[]);
        let drift = (&rounding + &start) >> fraction;
        let errors = Budget::default()
            .with("angle reduction", (sectors.error() + phase.raised_angle()) * &length)
            .with("start vector", start >> fraction)
            .with("angle constants", misses * &turn * &length)
            .with("rounding in steps", rounding >> fraction)
            .with("residual angle", residual * turn * &length);
        let largest = &length + (drift << 1);
        require(&largest + &coarsest < Real::pow2(top))?;

        let mut outputs = [None, None];
        for (name, kept) in PARTS.into_iter().zip(&mut outputs) {
            let Some(format) = request.output(name).map(|format| format.wires()) else { continue };
            let output = Output::new(format, fraction, &Real::ZERO, errors.clone());
            let term = (&largest >> steps) + Real::pow2(-fraction);
            *kept = Some((FinalRounding::new(request, format, &output, &(&length + errors.total()), &term)?, output));
        }
        let register = Fixed::signed(width as usize, fraction);
        Some(Box::new(SerialSincos { plan: *self, digit_bits, register, phase, sectors, table, constants, outputs }))
    }
}

impl SerialSincos {
    fn width(&self) -> i32 {
        self.register.width as i32
    }

    /// A table of some registers' worth of bits, one after the other, which gives a digit of one.
    fn digit_of(&self, words: &[Real], word: &Signal, place: &Signal) -> Signal {
        let (size, bits) = ((self.plan.digits as usize).next_power_of_two() as i32, self.digit_bits);
        let digit = |word: &Real, at: i32| (word >> (at.min(self.plan.digits - 1) * bits)).floor(0).modulo(bits);
        let digits: Vec<Real> = words.iter().flat_map(|word| (0..size).map(move |at| digit(word, at))).collect();
        (word << size.ilog2() as i32).join(place).lookup(&digits)
    }
}

registers! {
    struct State {
        x,
        y,
        z,
        /// The signs that this step started with.
        x_negative,
        y_negative,
        clockwise,
        x_carry,
        y_carry,
        z_carry,
        /// A bit of delay, which doubles the angle.
        z_delayed,
        /// Counts the digits of a step.
        place,
        steps_done,
    }
}

impl Design for SerialSincos {
    fn summary(&self) -> String {
        let SerialSincosPlan { digits, steps, .. } = self.plan;
        format!("digit-serial CORDIC steps 1 to {steps}, each over {digits} {}-bit digits", self.digit_bits)
    }

    fn budgets(&self) -> Vec<Budget> {
        self.outputs.iter().flatten().map(|(_, output)| output.budget()).collect()
    }

    fn model(&self, inputs: &[Real]) -> Outcome<Real, bool> {
        let (reduced, fraction) = (self.phase.model(&inputs[0]), self.register.fraction);
        let (sector, mut z) = self.sectors.model(&reduced.phase);
        let [mut x, mut y] = self.table.model(&sector);
        for k in 1..=self.plan.steps {
            let term = |part: &Real, negate: Flag| (part >> k).complement_if(negate, fraction);
            (x, y) = (&x + term(&y, !z.sign()), &y + term(&x, z.sign()));
            let angle = &self.constants[(k as usize).min(self.constants.len()) - 1] + Real::pow2(-self.width() - 1);
            z = &z - (angle >> k).negated_if(z.sign());
        }
        let parts = [x, y].into_iter().zip(&self.outputs);
        let outputs =
            parts.filter_map(|(part, kept)| kept.as_ref().map(|(end, output)| end.model(output.model(&part))));
        Outcome { outputs: outputs.collect(), invalid: reduced.invalid }
    }

    fn circuit(&self, inputs: &[Signal]) -> Outcome<Signal, Signal> {
        let (SerialSincosPlan { digits, steps, .. }, bits) = (self.plan, self.digit_bits);
        let (circuit, width, fraction) = (inputs[0].circuit(), self.width(), self.register.fraction);
        let reduced = self.phase.circuit("turns", &inputs[0]);
        let (sector, angle) = self.sectors.circuit(&reduced.phase);
        let [x, y] = self.table.circuit(&sector);
        let (zero, word) =
            (circuit.constant(0), |value: &Signal, fraction: i32| value.field(-fraction, width as usize));
        let start = State {
            x: word(&x, fraction),
            y: word(&y, fraction),
            z: word(&angle, width + 1),
            x_negative: x.is_negative(),
            y_negative: y.is_negative(),
            clockwise: angle.is_negative(),
            x_carry: zero.clone(),
            y_carry: zero.clone(),
            z_carry: zero.clone(),
            z_delayed: circuit.constant(1),
            place: zero.clone(),
            steps_done: zero.clone(),
        };
        let constants: Vec<Real> = self.constants.iter().map(|angle| angle << width).collect();
        circuit.may_end_in_loop();
        // Every cycle does the same, and counts its own digits and steps.
        let program = vec![(); (digits * steps) as usize];
        let State { x, y, .. } = circuit.sequence("rotation", (&program, &()), start, |sequencer, state| {
            let State {
                x,
                y,
                z,
                x_negative,
                y_negative,
                clockwise,
                x_carry,
                y_carry,
                z_carry,
                z_delayed,
                place,
                steps_done: done,
            } = state;
            sequencer.step.chooses("clockwise", &clockwise);
            let (ends, rounds) =
                (has_reached(&place, digits - 1).named("last_digit"), has_reached(&done, steps - 1).named("last_step"));
            let digit = |value: &Signal| value.field(0, bits as usize);
            let shifted_in = |register: &Signal, digit: &Signal| {
                (digit << (width - bits)).join(&register.field(bits, (width - bits) as usize))
            };
            // Bits that the tap reads beyond the sign are this step's already, and give way to the old sign.
            let firsts: Vec<Real> = (0..digits).map(|at| (at * bits).into()).collect();
            let tapped_at =
                (if bits.count_ones() == 1 { &place << bits.ilog2() as i32 } else { place.lookup(&firsts) } + &done)
                    .named("tapped_at");
            let flags = |at: i32| (0..width + steps).map(|first| i32::from(first + 1 + at >= width).into()).collect();
            let beyond: Vec<Signal> = (0..bits).map(flags).map(|flags: Vec<Real>| tapped_at.lookup(&flags)).collect();

            let moved = |part: usize, [own, other, other_negative, subtracts, carry]: [&Signal; 5]| {
                let tap = (other >> 1).shift_right_by(&done, 1).named(format!("{}_tap", PARTS[part]));
                let bit = |at: i32| (beyond[at as usize].select(other_negative, &tap.bit(at)) ^ subtracts, at);
                let final_rounding = self.outputs[part].as_ref().map(|(final_rounding, _)| final_rounding);
                // Adding half an ulp to a smaller term inverts that bit, and clears those above.
                let rounded = |(bit, at): (Signal, i32)| {
                    let Some(half) = final_rounding.map(|final_rounding| final_rounding.half() + fraction) else {
                        return bit << at;
                    };
                    let mask = |mask: Real| self.digit_of(&[mask], &zero, &place).bit(at) & &rounds;
                    ((bit ^ mask(Real::pow2(half))) & !mask(-Real::pow2(half + 1))) << at
                };
                let term = (0..bits).rev().map(bit).map(rounded).fold(zero.clone(), |high, low| high.join(&low));
                let sum = digit_sum(&digit(own), &term, carry).named(format!("{}_digit", PARTS[part]));
                let mut next = shifted_in(own, &digit(&sum));
                if let Some(final_rounding) = final_rounding.filter(|final_rounding| final_rounding.saturates) {
                    let value = (next >> fraction).wrap(self.register);
                    next = word(
                        &final_rounding.saturated(
                            &value,
                            value.reaches(final_rounding.format.top()),
                            &value,
                            &(&ends & &rounds),
                        ),
                        fraction,
                    );
                }
                [next, sum.bit(bits - 1), sum.bit(bits) & !&ends]
            };
            let [next_x, x_top, x_carry] = moved(0, [&x, &y, &y_negative, &!&clockwise, &x_carry]);
            let [next_y, y_top, y_carry] = moved(1, [&y, &x, &x_negative, &clockwise, &y_carry]);

            let rows: Vec<Real> = (0..steps).map(|k| k.min(constants.len() as i32 - 1).into()).collect();
            let constant = self.digit_of(&constants, &done.lookup(&rows).named("row"), &place).noted("2^k atan 2^-k");
            let z_sum =
                digit_sum(&digit(&z), &digit(&constant.complement_if(&!&clockwise, 0)), &z_carry).named("z_digit");
            let z_top = z_sum.bit(bits - 1);
            let counted =
                |count: &Signal, of: i32| (count + circuit.constant(1)).field(0, Real::from(of - 1).top() as usize);
            State {
                x: next_x,
                y: next_y,
                z: shifted_in(&z, &digit(&(z_sum.clone() << 1).join(&z_delayed))),
                x_negative: ends.select(&x_top, &x_negative),
                y_negative: ends.select(&y_top, &y_negative),
                clockwise: ends.select(&z_top, &clockwise),
                x_carry,
                y_carry,
                z_carry: z_sum.bit(bits) & !&ends,
                z_delayed: &ends | z_top,
                place: counted(&place, digits).keep_if(&!&ends).within(&Interval::new(0, digits - 1)),
                steps_done: (&ends & !rounds)
                    .select(&counted(&done, steps), &done)
                    .within(&Interval::new(0, steps - 1)),
            }
        });
        let outputs = [x, y].into_iter().zip(PARTS).zip(&self.outputs).filter_map(|((part, name), kept)| {
            let (final_rounding, output) = kept.as_ref()?;
            Some(output.finish(name, &final_rounding.result(&(part >> fraction).wrap(self.register))))
        });
        Outcome { outputs: outputs.collect(), invalid: reduced.invalid }
    }
}

/// Two digits and a carry. Those of one bit are added in gates, as a carry chain takes cells to enter and to leave.
fn digit_sum(a: &Signal, b: &Signal, carry: &Signal) -> Signal {
    if [a, b].iter().all(|digit| digit.range().high <= Real::ONE) {
        let differ = a ^ b;
        return (differ.select(carry, a) << 1).join(&(differ ^ carry));
    }
    a.plus_rounded(&b.join(&(carry >> 1)), 0)
}

/// A flag: a count that never exceeds `last` has reached it. Only the bits that are set in `last` need be read.
fn has_reached(count: &Signal, last: i32) -> Signal {
    let set = (0..i32::BITS as i32).filter(|at| last >> at & 1 == 1);
    set.fold(count.circuit().constant(1), |all, at| all & count.bit(at))
}
