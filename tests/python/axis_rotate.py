"""Drives an AXI4-Stream `rotate` core in the present folder with cocotbext-axi, against its emitted Python model."""

import random
import sys
from pathlib import Path

import cocotb
from cocotb.clock import Clock
from cocotb.triggers import ClockCycles, ReadOnly, RisingEdge, Timer
from cocotb_tools.check_results import get_results
from cocotb_tools.runner import get_runner
from cocotbext.axi import AxiStreamBus, AxiStreamFrame, AxiStreamSink, AxiStreamSource


def pauses(rng):
    while True:
        yield rng.random() < 0.4


def field(value):
    """A 12-bit code, sign-extended through its two bytes."""
    return (value - 4096 if value >= 2048 else value) & 0xFFFF


async def connect(dut):
    Clock(dut.aclk, 10, "ns").start()
    ends = [
        kind(
            AxiStreamBus.from_prefix(dut, bus),
            dut.aclk,
            dut.aresetn,
            reset_active_level=False,
            byte_lanes=1,
        )
        for kind, bus in [(AxiStreamSource, "s_axis"), (AxiStreamSink, "m_axis")]
    ]
    dut.aresetn.value = 0
    await ClockCycles(dut.aclk, 2)
    dut.aresetn.value = 1
    return ends


@cocotb.test(timeout_time=1, timeout_unit="ms")
async def frames_survive_random_pauses(dut):
    import core

    rng = random.Random(6)
    source, sink = await connect(dut)
    source.set_pause_generator(pauses(rng))
    sink.set_pause_generator(pauses(rng))
    for _ in range(30):
        # The first sample has a negative x beside a positive y.
        samples = [(-700 & 0xFFF, 300, 0)]
        samples += [tuple(rng.getrandbits(12) for _ in range(3)) for _ in range(9)]
        samples = samples[: rng.randint(2, 10)]
        users = [(at + rng.getrandbits(4) * 2) % 32 for at in range(len(samples))]
        words = [field(x) | field(y) << 16 | field(a) << 32 for x, y, a in samples]
        await source.send(AxiStreamFrame(words, tuser=users))
        frame = await sink.recv(compact=False)
        results = [core.evaluate(*sample) for sample in samples]
        assert frame.tdata == [field(it.x) | field(it.y) << 16 for it in results]
        assert frame.tdata[0] == (-350 & 0xFFFF) | 150 << 16
        assert frame.tuser == users


@cocotb.test(timeout_time=1, timeout_unit="ms")
async def the_rate_is_full_and_ready_is_registered(dut):
    source, sink = await connect(dut)
    await source.send(AxiStreamFrame(list(range(200))))
    await RisingEdge(dut.m_axis_tvalid)
    for _ in range(100):
        await RisingEdge(dut.aclk)
        assert dut.m_axis_tvalid.value == 1
        assert dut.s_axis_tready.value == 1
    await Timer(2, "ns")
    dut.m_axis_tready.value = 0
    await ReadOnly()
    assert dut.s_axis_tready.value == 1
    assert len((await sink.recv()).tdata) == 200


if __name__ == "__main__":
    sys.path.append(str(Path.cwd()))
    runner = get_runner("icarus")
    runner.build(sources=["core.v"], hdl_toplevel="core", timescale=("1ns", "1ps"))
    results = runner.test(hdl_toplevel="core", test_module=Path(__file__).stem)
    assert get_results(results) == (2, 0)
