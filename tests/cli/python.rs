//! The Python model with NumPy, without it, and under cocotb.

use crate::support::{Folder, python, root, succeed};

fn run(request: &str, script: &str) -> String {
    let folder = Folder::with_core(&format!("{request} --emit py"));
    succeed(folder.tool(python(), "-W error -c").arg(script))
}

#[test]
fn arrays_of_every_format_equal_eval() {
    for request in [
        "polar --input x=off10_9 --input y=fix9_-2 --output magnitude=off12_0 --arch iterative --saturation-flag",
        "nco --width 8 --input frequency=off64_64",
        "nco --width 8 --input frequency=ufix70_70",
        "mul --width 66 --dsp",
        "reduce --input x=fix40_4 --serial",
        "exp --input x=binary16 --output y=e4m3",
        "sqrt --input x=e4m3 --output y=bfloat16",
        "sqrt --input x=binary64 --output y=binary64",
        "ln --input x=bcd4_2 --output y=bcd4_2",
        "ln --input x=bcdfloat16 --output y=bcdfloat16 --arch iterative",
    ] {
        let folder = Folder::with_core(&format!("{request} --emit py"));
        let mut check = folder.tool(python(), "-B -W error");
        println!("{request}");
        succeed(check.arg(root().join("tests/python/arrays.py")).arg(env!("CARGO_BIN_EXE_shiftadd")));
    }
}

#[test]
fn inputs_broadcast_and_faults_are_named() {
    let script = "
import core, numpy as np
x, y = np.linspace(-1, 1, 150)[:, None], np.linspace(-1, 1, 131, dtype=np.float32)
magnitude = core.run(x, y).magnitude
assert magnitude.shape == (150, 131) and abs(magnitude - np.hypot(x, y)).max() < 3 * 2**-11
assert core.run([], 0).angle.shape == (0,)
assert core.run_bits(np.int8([-3]), 4).angle == core.evaluate(-3, 4).angle
print(core.run(0.375, 0.5).magnitude)
for call, value in [(core.run, [[0, 1.5]]), (core.run, 1j), (core.run, [None]), (core.run_bits, 4096), (core.run_bits, 0.5)]:
    try: call(0, value)
    except (TypeError, ValueError) as fault: print(fault)";
    let expected = "0.625
y[0, 1] = 1.5 is outside fix12_11, which holds -1.0 to 0.99951171875
y takes real numbers, not complex128
y takes real numbers, not None
y = 4096 has more than the 12 bits of fix12_11
bit patterns of y are integers; run takes real numbers\n";
    assert_eq!(run("polar --width 12", script), expected);
}

#[test]
fn an_oscillator_keeps_its_phase_along_rows_and_between_calls() {
    let script = "
import core, numpy as np
tones, phase = np.array([[3 / 64], [5 / 256]]), np.zeros(9000)
whole = core.run(tones, phase)
assert abs(whole.sin - np.sin(2 * np.pi * tones * np.arange(9000))).max() <= 2**-9
first = core.run(tones, phase[:77])
rest = core.run(tones, phase[77:], accumulator=first.accumulator)
assert (np.hstack([first.sin, rest.sin]) == whole.sin).all() and (rest.accumulator == whole.accumulator).all()";
    run("nco --width 10", script);
}

#[test]
fn lanes_are_packed_as_on_the_ports_and_unpacked_as_real_numbers() {
    let script = "
import core, numpy as np
frequency, phase = np.array([[0x1234567890, 0xfedcba9876, 3, 0x8000000001], [0, 0x155, 0x3ff, 7]])
bits = core.run_bits(frequency, phase)
for row in zip(*bits[:3]): print(*(f'{word:x}' for word in row))
cos = core.run(core.IN_FREQUENCY.decode(frequency), core.IN_PHASE.decode(phase)).cos
assert core.OUT_COS.encode(cos).tolist() == [int(word) >> 10 * lane & 1023 for word in bits.cos for lane in range(len(cos) // 4)]
assert core.run_bits(frequency[0], 0).cos == bits.cos[0]";
    for options in ["--lanes 3", "--lanes 8 --mhz 190", "--mhz 190"] {
        let folder = Folder::with_core(&format!("nco --width 10 --input frequency=ufix40_40 {options} --emit py"));
        let expected = folder.ok("eval core.json --raw 1234567890 0 fedcba9876 155 3 3ff 8000000001 7");
        assert_eq!(succeed(folder.tool(python(), "-W error -c").arg(script)), expected, "{options}");
    }
}

#[test]
fn one_sample_needs_no_numpy() {
    let folder = Folder::with_core("sincos --width 8 --emit py");
    let script = "import core\nprint(core.evaluate(0x40))\ntry: core.run(0)\nexcept ImportError as fault: print(fault)";
    let printed = succeed(folder.tool(python(), "-S -c").arg(script));
    assert!(printed.starts_with("Result(cos=0, sin=127, invalid=0)\narrays need NumPy"), "{printed}");
}

#[test]
fn the_cocotb_example_passes_and_notices_a_wrong_core() {
    let folder = Folder::new();
    folder.ok("generate rotate --width 12 --name mixer --emit py --dir out");
    let mut example = folder.tool(python(), "-B");
    example.arg(root().join("examples/cocotb_mixer.py")).arg("out");
    assert!(succeed(&mut example).contains("PASS=1"));
    folder.edit("out/mixer.v", "assign out_y = ", "assign out_y = 12'd1 | ");
    let output = example.output().unwrap();
    assert!(!output.status.success() && crate::support::text(&output.stdout).contains("Mismatched elements"));
}
