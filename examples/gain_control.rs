//! A datapath of your own: a sample divided by a level, in three forms.
//!
//!     cargo run --example gain_control -- out

use shiftadd::{
    Arch, Datapath, Fixed, Form, Real,
    dsl::{Circuit, Interval},
};

/// y = x / level to within 0.002, for a level in [1, 2).
fn describe(circuit: &Circuit) {
    let x = circuit.input("x", Fixed::signed(12, 11));
    let level = circuit.constant(1).join(&circuit.input("level", Fixed::unsigned(8, 8)));

    // Non-restoring division. The step is written once, with no register and no width in it.
    let start = [("remainder", x), ("quotient", circuit.constant(0))];
    let [_, quotient] = circuit.recurrence("divide", 1..11, start, |step, [remainder, quotient]| {
        let overshot = remainder.is_negative();
        let doubled = (remainder << 1).add_or_subtract(&level, &!&overshot);
        [
            // The remainder never outgrows the divisor; saying so keeps it narrow.
            doubled.within(&Interval::new(-2, 2)),
            quotient.add_or_subtract(&step.constant(|k| Real::pow2(-k)), &overshot),
        ]
    });

    let format = Fixed::signed(10, 9);
    circuit.output("y", format, &quotient.round(format.fraction).saturate(format));
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let folder = std::path::PathBuf::from(std::env::args().nth(1).unwrap_or("out".into()));
    std::fs::create_dir_all(&folder)?;
    for arch in [Arch::Pipelined, Arch::Iterative, Arch::Combinational] {
        let name = format!("gain_control_{arch}");
        let datapath = Datapath::new(&name, &Form::new(arch), describe)?;
        std::fs::write(folder.join(format!("{name}.v")), datapath.verilog())?;

        // 0.75 / 1.5
        let y = Fixed::signed(10, 9).decode(&datapath.evaluate(&[0x600u16.into(), 0x80u8.into()])[0]);
        println!(
            "{name}.v: latency {}, interval {}, 0.75 / 1.5 = {}",
            datapath.latency(),
            datapath.interval(),
            y.decimal(4)
        );
    }
    Ok(())
}
