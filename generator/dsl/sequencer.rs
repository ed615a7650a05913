//! A loop that does different things in different cycles: a program of rows steers registers that have names.

use super::{Circuit, Signal, Step};
use crate::number::Real;

/// The state of a loop. [`registers!`] declares one.
pub(crate) trait Registers {
    fn named(self) -> Vec<(&'static str, Signal)>;
    fn of(values: Vec<Signal>) -> Self;
}

/// Declares a struct of signals. Each field is a register of a loop, and gives that its name in the HDL.
macro_rules! registers {
    ($(#[$doc:meta])* struct $name:ident { $($(#[$help:meta])* $field:ident,)* }) => {
        $(#[$doc])*
        struct $name {
            $($(#[$help])* $field: $crate::dsl::Signal,)*
        }

        impl $crate::dsl::Registers for $name {
            fn named(self) -> Vec<(&'static str, $crate::dsl::Signal)> {
                vec![$((stringify!($field), self.$field)),*]
            }

            fn of(values: Vec<$crate::dsl::Signal>) -> $name {
                let [$($field),*] = values.try_into().expect("a value for each register");
                $name { $($field),* }
            }
        }
    };
}
pub(crate) use registers;

/// Reads a program, which has a row for each cycle. A loop loads the next row's fields into its registers, which keeps
/// their decoding off its longest path.
pub(crate) struct Sequencer<'a, Row> {
    pub step: &'a Step,
    program: &'a [Row],
    /// Follows the last row.
    idle: &'a Row,
}

impl<Row> Sequencer<'_, Row> {
    /// A field of the next cycle's row.
    pub fn next(&self, field: impl Fn(&Row) -> Real) -> Signal {
        self.step.constant(|cycle| field(self.program.get(cycle as usize + 1).unwrap_or(self.idle)))
    }

    pub fn next_flag(&self, field: impl Fn(&Row) -> bool) -> Signal {
        self.next(|row| i32::from(field(row)).into())
    }
}

impl Circuit {
    /// Runs `cycle` once for each row of a program, and returns the last state. `idle` is the row after the last.
    pub(crate) fn sequence<Row, State: Registers>(
        &self,
        name: &str,
        (program, idle): (&[Row], &Row),
        start: State,
        cycle: impl Fn(&Sequencer<Row>, State) -> State,
    ) -> State {
        let step = |step: &Step, state| {
            let next = cycle(&Sequencer { step, program, idle }, State::of(state));
            next.named().into_iter().map(|(_, value)| value).collect()
        };
        State::of(self.recurrence_of(name, 0..program.len() as i32, start.named(), step))
    }
}
