"""Holds the arrays of the Python model `core.py`, in the present folder, against `shiftadd eval`."""

import importlib
import json
import math
import random
import subprocess
import sys
from decimal import Decimal
from fractions import Fraction

import numpy as np

sys.path.append(".")
core = importlib.import_module("core")
rng = random.Random(18)
inputs = [port for name, port in vars(core).items() if name.startswith("IN_")]
outputs = [port for name, port in vars(core).items() if name.startswith("OUT_")]


def shiftadd_eval(flag, columns):
    return subprocess.run(
        [sys.argv[1], "eval", "core.json", flag],
        input="".join(" ".join(row) + "\n" for row in zip(*columns)),
        capture_output=True,
        text=True,
        check=False,
    )


def raw(columns):
    done = shiftadd_eval("--raw", [[f"{b:x}" for b in bits] for bits in columns])
    assert done.returncode == 0, done.stderr
    rows = [[int(w, 16) for w in line.split()] for line in done.stdout.splitlines()]
    return [list(column) for column in zip(*rows)]


def patterns(port, count):
    top = 1 << port.width
    corners = [0, 1, top // 2 - 1, top // 2, top - 1]
    if port.format.startswith("bcd"):
        sizes = [rng.uniform(-9, 9) for _ in range(count // 2)]
        corners += port.encode(sizes).tolist()
    return corners + [rng.randrange(top) for _ in range(count - len(corners))]


def reals(port, count):
    """Values of the format, ties between its neighbours, and values just beside those ties."""
    values = []
    while len(values) < count:
        bits = rng.choice(patterns(port, 12)) % ((1 << port.width) - 1)
        ends = port.decode([bits, bits + 1]).tolist()
        if all(math.isfinite(end) for end in ends):
            decimal = port.format.startswith("bcd")
            low, high = (Fraction(str(end) if decimal else end) for end in ends)
            shares = [Fraction(2**69 + aside, 2**70) for aside in (-1, 0, 1)]
            values += [low] + [low + (high - low) * share for share in shares]
    return values[:count]


def spelled(port, value):
    if isinstance(value, float):
        return repr(value) if port.format.startswith("bcd") else value.hex()
    if value.denominator.bit_count() == 1:
        return f"{value.numerator:#x}p{1 - value.denominator.bit_length()}"
    return str(value)


def check_bits():
    columns = [patterns(port, 200) for port in inputs]
    expected = raw(columns)
    given = core.run_bits(*columns)
    assert [array.tolist() for array in given[: len(expected)]] == expected
    for port, array in zip(outputs, given):
        assert array.dtype == (np.uint64 if port.width <= 64 else object)
    first = core.run_bits(*(column[0] for column in columns))
    assert all(np.ndim(word) == 0 for word in first)
    assert list(first[: len(expected)]) == [column[0] for column in expected]


def check_reals(columns):
    texts = [[spelled(p, value) for value in c] for p, c in zip(inputs, columns)]
    done = shiftadd_eval("--json", texts)
    assert done.returncode == 0, done.stderr
    records, given = json.loads(done.stdout), core.run(*columns)
    for port, column in zip(inputs, columns):
        for value, bits, record in zip(column, port.encode(column), records):
            assert bits == int(record["inputs"][port.name]["bits"], 16), (value, record)
    assert given.invalid.tolist() == [record["invalid"] for record in records]
    for port, array in zip(outputs, given):
        for value, record in zip(array.tolist(), records):
            shown = record["outputs"][port.name]
            if math.isnan(value):
                assert shown["value"] in ("nan", "not a number")
            else:
                assert port.encode(value) == int(shown["bits"], 16), (value, shown)
                assert math.isclose(value, Decimal(shown["value"]), rel_tol=1e-4)


def check_limits():
    """The model refuses just what `eval` refuses."""
    sizes = [1, 1.01, 448, 464, 465, 65519, 65520, 1e300, math.inf, math.nan, 0]
    for value in [sign * float(size) for size in sizes for sign in (1, -1)]:
        sample = [value] + [0.0] * (len(inputs) - 1)
        done = shiftadd_eval("--json", [[spelled(*it)] for it in zip(inputs, sample)])
        try:
            bits = inputs[0].encode(value)
        except ValueError:
            assert done.returncode == 2, value
        else:
            shown = json.loads(done.stdout)[0]["inputs"][inputs[0].name]
            assert math.isnan(value) or bits == int(shown["bits"], 16), value


check_bits()
exact = [reals(port, 48) for port in inputs]
check_reals(exact)
check_reals([[float(value) for value in column] for column in exact])
check_limits()
