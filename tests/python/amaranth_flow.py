"""Runs core_amaranth.py from the present folder: `bench` writes top.v, and `board` builds an iCE40 bitstream."""

import sys

from amaranth import Cat, Module, Signal
from amaranth.back import verilog
from amaranth.build import Clock, Pins, Resource
from amaranth.lib import io, wiring
from amaranth.vendor import LatticeICE40Platform

sys.path.insert(0, ".")
from core_amaranth import RESULT, SAMPLE, Core


class Counting(wiring.Component):
    """Feeds the core with multiples of an odd number, and takes its results in some cycles only."""

    result: wiring.Out(RESULT.size)
    is_taken: wiring.Out(1)

    def elaborate(self, platform):
        m = Module()
        m.submodules.core = core = Core()
        sample, cycle = Signal(SAMPLE.size), Signal(3)
        m.d.sync += cycle.eq(cycle + 1)
        with m.If(core.i.valid & core.i.ready):
            m.d.sync += sample.eq(sample + 40503)
        m.d.comb += [
            core.i.payload.eq(sample),
            core.i.valid.eq(1),
            self.result.eq(core.o.payload),
        ]
        m.d.comb += self.is_taken.eq(core.o.valid & core.o.ready)
        if not core.o.signature.always_ready:
            m.d.comb += core.o.ready.eq(cycle % 4 != 1)
        if hasattr(core, "enable"):
            m.d.comb += core.enable.eq(cycle != 6)
        if platform is not None:
            m.submodules.led = led = io.Buffer("o", platform.request("led", dir="-"))
            m.d.sync += led.o.eq(Cat(self.result, self.is_taken).xor())
        return m


class Board(LatticeICE40Platform):
    device, package, default_clk = "iCE40HX8K", "CT256", "clk"
    resources = (
        Resource("clk", 0, Pins("J3", dir="i"), Clock(12e6)),
        Resource("led", 0, Pins("B5", dir="o")),
    )
    connectors = ()


BENCH = f"""
module bench;
  reg clk = 0, rst = 1;
  wire [{RESULT.size - 1}:0] result;
  wire is_taken;
  integer taken = 0;
  top top(.clk(clk), .rst(rst), .result(result), .is_taken(is_taken));
  always #1 clk = !clk;
  always @(posedge clk) begin
    rst <= 0;
    if (is_taken && !rst) begin
      $display("result %0d", result[20:0]);  // two outputs of 10 bits, and invalid
      taken <= taken + 1;
      if (taken == 49) $finish;
    end
  end
endmodule
"""

if sys.argv[1] == "bench":
    with open("top.v", "w") as file:
        file.write(verilog.convert(Counting()) + BENCH)
else:
    Board().build(Counting())
