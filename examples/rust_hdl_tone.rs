//! An oscillator on a PWM pin, wired and simulated in rust-hdl, and built into an iCE40 bitstream.
//!
//!     cargo run --features rust-hdl --example rust_hdl_tone -- out

use rust_hdl::prelude::*;
use shiftadd::{Interface, Spec, rust_hdl::CoreBlock};
use std::{error::Error, path::PathBuf, process::Command};

/// A turn every 16,384 cycles: 732 Hz from a 12 MHz clock.
const FREQUENCY: u64 = 4;

#[derive(LogicBlock)]
struct Tone {
    pub clock: Signal<In, Clock>,
    pub pin: Signal<Out, Bit>,
    /// A 16-bit frequency and an 8-bit phase in, an 8-bit sine out.
    oscillator: CoreBlock<24, 8>,
    pwm: PulseWidthModulator<8>,
    started: DFF<Bit>,
    tuning: Constant<Bits<24>>,
}

impl Tone {
    fn new() -> shiftadd::Result<Tone> {
        let mut spec = Spec::new("nco");
        (spec.width, spec.only, spec.interface) = (Some(8), vec!["sin".into()], Some(Interface::Valid));
        Ok(Tone {
            clock: Signal::default(),
            pin: Signal::default(),
            oscillator: CoreBlock::new(&spec)?,
            pwm: PulseWidthModulator::default(),
            started: DFF::default(),
            tuning: Constant::new(FREQUENCY.into()),
        })
    }
}

impl Logic for Tone {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, oscillator, pwm, started);
        // The first cycle is the reset.
        self.started.d.next = true;
        self.oscillator.reset.next = !self.started.q.val();
        self.oscillator.in_valid.next = true;
        self.oscillator.out_ready.next = true;
        self.oscillator.in_data.next = self.tuning.val();
        self.pwm.enable.next = self.oscillator.out_valid.val();
        // From two's complement to a duty cycle.
        self.pwm.threshold.next = self.oscillator.out_data.val() ^ 0x80;
        self.pin.next = self.pwm.active.val();
    }
}

fn main() -> Result<(), Box<dyn Error>> {
    let mut tone = Tone::new()?;
    tone.connect_all();
    for quarter in 1..=4 {
        let mut high = 0;
        for level in [true, false].into_iter().cycle().take(2 * 4096) {
            tone.clock.next = Clock { clk: level };
            assert!(simulate(&mut tone, 100), "the design settles");
            high += u32::from(level && tone.pin.val());
        }
        println!("quarter {quarter}: the pin is high {} % of the time", (high * 100 + 2048) / 4096);
    }

    let folder = PathBuf::from(std::env::args().nth(1).unwrap_or("out".into()));
    std::fs::create_dir_all(&folder)?;
    std::fs::write(folder.join("tone.v"), generate_verilog(&tone))?;
    // The clock and a header pin of Lattice's iCEstick.
    std::fs::write(folder.join("tone.pcf"), "set_io clock 21\nset_io pin 78\nset_frequency clock 12\n")?;
    let steps: [&[&str]; 3] = [
        &["yosys", "-q", "-p", "read_verilog tone.v; synth_ice40 -top top -json tone.netlist.json"],
        &[
            "nextpnr-ice40",
            "-q",
            "--hx1k",
            "--package",
            "tq144",
            "--json",
            "tone.netlist.json",
            "--pcf",
            "tone.pcf",
            "--asc",
            "tone.asc",
        ],
        &["icepack", "tone.asc", "tone.bin"],
    ];
    for step in steps {
        let status = Command::new(step[0])
            .args(&step[1..])
            .current_dir(&folder)
            .status()
            .map_err(|cause| format!("{}: {cause}", step[0]))?;
        if !status.success() {
            return Err(format!("{} failed", step[0]).into());
        }
    }
    println!("wrote {}", folder.join("tone.bin").display());
    Ok(())
}
