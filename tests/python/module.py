"""Uses the installed wheel as the manual does. Run it outside the checkout."""

import pathlib
import runpy
import subprocess

import numpy as np
import shiftadd

core = shiftadd.generate(
    "tanh", inputs={"x": "fix16_12"}, outputs={"y": "fix16_15"}, emit=["py"]
)
assert (
    "module tanh16" in core.verilog and core.latency > 0 and core.error_bound_ulp <= 1
)
x = np.arange(-(2**15), 2**15).reshape(256, 256) / 2**12
y = core(x)
assert y.shape == x.shape and abs(y - np.tanh(x)).max() <= 2**-15
assert core(0) == 0 and core([]).shape == (0,)
assert [path.name for path in core.write("module")] == [
    "tanh16.v",
    "tanh16.json",
    "tanh16.py",
]
assert shiftadd.load("module/tanh16.json").verilog == core.verilog
assert "&lt;svg" in core._repr_html_()

# The command makes the same bytes, and the emitted model the same bits.
words = "shiftadd generate tanh --input x=fix16_12 --output y=fix16_15 --emit py --dir command"
subprocess.run(words.split(), check=True, capture_output=True)
assert pathlib.Path("command/tanh16.v").read_text() == core.verilog
emitted = runpy.run_path("command/tanh16.py")
assert (emitted["run"](x).y == y).all()

xs, ys = np.array([0, 100, 255]), np.array([0.5, 2.25, 1.0])
pathlib.Path("points.csv").write_text("a,b,c\n0,9,0.5\n100,9,2.25\n255,9,1.0\n")
formats = {"inputs": {"x": "ufix8_0"}, "outputs": {"y": "ufix10_8"}, "round": "nearest"}
forms = [
    {"points": (xs, ys)},
    {"points": np.column_stack([xs, ys])},
    {"points": "points.csv", "columns": ["a", 3]},
]
for form in forms:
    curve = shiftadd.generate("curve", **form, **formats)
    assert abs(curve(np.arange(256)) - np.interp(np.arange(256), xs, ys)).max() <= 2**-9
assert shiftadd.generate("curve", points=ys, **formats)(1) == 2.25

assert shiftadd.generate("polar", width=12)(0.375, 0.5).magnitude == 0.625
assert shiftadd.generate("sqrt", format="binary64", round="nearest")(2.0) == 2**0.5
assert shiftadd.generate("ln", format="binary16").run([1, -1]).invalid.tolist() == [
    False,
    True,
]
assert shiftadd.generate("nco", width=10)(np.full(4, 0.25), 0).sin.round().tolist() == [
    0,
    1,
    0,
    -1,
]

for request, words in [
    ({"widht": 8}, "did you mean `width`?"),
    ({"width": 1}, "--width 1 is out of range"),
]:
    try:
        shiftadd.generate("tanh", **request)
    except shiftadd.Refusal as refusal:
        assert words in str(refusal), refusal
    else:
        raise AssertionError(request)
