"""A cocotb test under Icarus Verilog: a `rotate` core shifts a tone down to 0 Hz.

shiftadd generate rotate --width 12 --name mixer --emit py --dir out
python examples/cocotb_mixer.py out
"""

import importlib
import sys
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import cocotb
import numpy as np
from cocotb.clock import Clock
from cocotb.triggers import ClockCycles, RisingEdge
from cocotb_tools.check_results import get_results
from cocotb_tools.runner import get_runner

SAMPLES = 200


async def send(dut: Any, samples: Iterable[tuple[int, int, int]]) -> None:
    for x, y, angle in samples:
        dut.in_x.value, dut.in_y.value, dut.in_angle.value = int(x), int(y), int(angle)
        dut.in_valid.value = 1
        await RisingEdge(dut.clk)
        while not dut.in_ready.value:
            await RisingEdge(dut.clk)
    dut.in_valid.value = 0


async def receive(dut: Any) -> tuple[int, int]:
    await RisingEdge(dut.clk)
    while not dut.out_valid.value:
        await RisingEdge(dut.clk)
    return int(dut.out_x.value), int(dut.out_y.value)


@cocotb.test(timeout_time=1, timeout_unit="ms")
async def a_tone_becomes_a_constant(dut: Any) -> None:
    mixer = importlib.import_module("mixer")
    turns = 0.037 * np.arange(SAMPLES)
    tone = 0.8 * np.exp(2j * np.pi * turns)
    x = mixer.IN_X.encode(tone.real)
    y = mixer.IN_Y.encode(tone.imag)
    angle = mixer.IN_ANGLE.encode(np.round(turns) - turns)

    Clock(dut.clk, 10, "ns").start()
    dut.rst.value, dut.in_valid.value, dut.out_ready.value = 1, 0, 1
    await ClockCycles(dut.clk, 2)
    dut.rst.value = 0
    cocotb.start_soon(send(dut, zip(x, y, angle)))
    out_x, out_y = np.transpose([await receive(dut) for _ in range(SAMPLES)])

    # The bits are the model's, and the numbers are what the mathematics says.
    expected = mixer.run_bits(x, y, angle)
    np.testing.assert_array_equal([out_x, out_y], [expected.x, expected.y])
    baseband = mixer.OUT_X.decode(out_x) + 1j * mixer.OUT_Y.decode(out_y)
    np.testing.assert_allclose(baseband, 0.8, atol=0.003)


def main(folder: Path) -> int:
    # The runner hands this path to the simulator, where the test imports the model.
    sys.path.append(str(folder))
    runner = get_runner("icarus")
    runner.build(
        sources=[folder / "mixer.v"],
        hdl_toplevel="mixer",
        build_dir=folder / "sim_build",
        timescale=("1ns", "1ps"),
        always=True,
    )
    results = runner.test(hdl_toplevel="mixer", test_module=Path(__file__).stem)
    tests, failures = get_results(results)
    return 0 if tests and not failures else 1


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1]).resolve()))
