"""Holds the exact values that `shiftadd eval` shows against mpmath.

Usage: oracle.py PROGRAM [FUNCTION...]

A new function needs one row in ORACLES. Its requests follow from what
`shiftadd list` says of its ports and options.
"""

import json
import math
import random
import re
import struct
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from mpmath import mp, mpf  # type: ignore[import-untyped]

mp.prec = 900
TURNS = {"turns": 1, "half-turns": 2, "degrees": 360, "radians": None}
# Inputs far below 1 and far above it, and an output that resolves the small ones.
TINY, HUGE, FINE = "fix12_180", "fix10_-200", "fix40_200"
# The program does not follow an exponential beyond this, or below its reciprocal.
HORIZON = mpf(10) ** 1000


@dataclass(frozen=True)
class Oracle:
    """`exact` takes the inputs, an angle in half-turns, and then any constant.

    It gives the outputs, an angle in radians, or None outside the domain.
    """

    exact: Callable[..., Any]
    # The outputs' format for the tiny inputs, and for the huge ones.
    tiny: str = FINE
    huge: str = "fix40_24"
    # Inputs that keep their default format.
    usual: tuple[str, ...] = ()


def descend(value: Callable[..., Any], slope: Callable[..., Any], x: Any) -> Any:
    """The root of a convex, rising function, by Newton's steps from above it."""
    while x and abs(step := value(x) / slope(x)) > mp.ldexp(x, -400):
        x -= step
    return x


def kepler(m: Any, e: Any) -> Any:
    if not 0 <= e <= 1:
        return None
    folded = m - 2 * mp.pi * mp.nint(m / (2 * mp.pi))
    size = abs(folded)
    anomaly = mp.sign(folded) * descend(
        lambda x: x - e * mp.sin(x) - size,
        lambda x: 1 - e * mp.cos(x),
        min(+mp.pi, mp.cbrt(12 * size)),
    )
    return m + e * mp.sin(anomaly), e * mp.cos(anomaly), e * mp.sin(anomaly)


def kepler_hyperbolic(m: Any, e: Any) -> Any:
    if e < 1:
        return None
    anomaly = mp.sign(m) * descend(
        lambda x: e * mp.sinh(x) - x - abs(m),
        lambda x: e * mp.cosh(x) - 1,
        mp.asinh((abs(m) + mp.cbrt(6 * abs(m))) / e),
    )
    return anomaly, e * mp.cosh(anomaly), e * mp.sinh(anomaly)


def barker(m: Any) -> Any:
    return mp.sign(m) * descend(
        lambda d: d + d**3 / 3 - abs(m), lambda d: 1 + d * d, mp.cbrt(3 * abs(m))
    )


def unified(mode: Any, x: Any, y: Any, z: Any, least_x: Any) -> Any:
    shifts = [*range(1, 250), 4, 13, 40, 121]
    k = mp.sqrt(2 * mp.fprod(1 + mp.ldexp(1, -2 * shift) for shift in shifts))
    h = mp.sqrt(mp.fprod(1 - mp.ldexp(1, -2 * shift) for shift in shifts))
    if mode == 0 and abs(z) <= 1.75:
        turned = k * mp.mpc(x, y) * mp.expj(z)
        return turned.real, turned.imag, 0
    if mode == 1 and abs(z) <= 2:
        return x, y + x * z, 0
    if mode == 2 and abs(z) <= 71 / 64:
        cosh, sinh = h * mp.cosh(z), h * mp.sinh(z)
        return x * cosh + y * sinh, y * cosh + x * sinh, 0
    if mode == 4 and x >= least_x:
        return k * mp.hypot(x, y), 0, z + mp.atan(y / x)
    if mode == 5 and x >= least_x and abs(y) <= 2 * x:
        return x, 0, z + y / x
    if mode == 6 and x >= least_x and abs(y) <= 0.75 * x:
        return h * mp.sqrt(x * x - y * y), 0, z + mp.atanh(y / x)
    return None


def reduce(x: Any, constant: Any) -> Any:
    with mp.workprec(2400):
        modulus = {"pi/2": mp.pi / 2, "ln10": mp.log(10)}[constant]
        quotient = mp.nint(x / modulus)
        return x - quotient * modulus, int(quotient) % 4


def divrem(a: Any, b: Any) -> Any:
    return (int(a / b), a - int(a / b) * b) if b else None


def raised(a: Any, b: Any) -> Any:
    return None if (a == 0 and b < 0) or (a < 0 and b != int(b)) else a**b


def parts(z: Any) -> Any:
    return z.real, z.imag


def power(base: Any) -> Callable[..., Any]:
    return lambda x, scale: mp.exp(mp.log(base) * scale * x)


def logarithm(base: Any) -> Callable[..., Any]:
    return lambda x, scale: scale * mp.log(x, base) if x > 0 else None


ORACLES = {
    "sincos": Oracle(lambda a: (mp.cospi(a), mp.sinpi(a))),
    "rotate": Oracle(
        lambda x, y, a: parts(mp.mpc(x, y) * mp.expjpi(a)), huge="fix40_-172"
    ),
    "polar": Oracle(lambda x, y: (mp.hypot(x, y), mp.atan2(y, x))),
    "atan": Oracle(mp.atan),
    "tan": Oracle(lambda a: mp.sinpi(a) / mp.cospi(a) if mp.cospi(a) else None),
    "asin": Oracle(lambda x: mp.asin(x) if abs(x) <= 1 else None),
    "acos": Oracle(lambda x: mp.acos(x) if abs(x) <= 1 else None, tiny="fix40_30"),
    "sinhcosh": Oracle(lambda x: (mp.sinh(x), mp.cosh(x))),
    "tanh": Oracle(mp.tanh),
    "asinh": Oracle(mp.asinh),
    "acosh": Oracle(lambda x: mp.acosh(x) if x >= 1 else None, tiny="fix40_30"),
    "atanh": Oracle(lambda x: mp.atanh(x) if abs(x) < 1 else None),
    "exp": Oracle(power(mp.e), tiny="fix40_38"),
    "exp2": Oracle(power(2), tiny="fix40_38"),
    "exp10": Oracle(power(10), tiny="fix40_38"),
    "ln": Oracle(logarithm(mp.e), tiny="fix40_30"),
    "log2": Oracle(logarithm(2), tiny="fix40_30"),
    "log10": Oracle(logarithm(10), tiny="fix40_30"),
    "pow": Oracle(raised, "fix40_38", usual=("b",)),
    "expm1": Oracle(mp.expm1),
    "log1p": Oracle(lambda x: mp.log1p(x) if x > -1 else None),
    "erf": Oracle(mp.erf),
    "sigmoid": Oracle(mp.sigmoid, tiny="fix40_38"),
    "silu": Oracle(lambda x: x * mp.sigmoid(x), huge="fix40_-172"),
    "gelu": Oracle(lambda x: x * mp.ncdf(min(max(x, -99), 99)), huge="fix40_-172"),
    "softplus": Oracle(lambda x: mp.log1p(mp.exp(x)), "fix40_38", "fix40_-172"),
    "elu": Oracle(lambda x: x if x > 0 else mp.expm1(x), huge="fix40_-172"),
    "sqrt": Oracle(lambda x: mp.sqrt(x) if x >= 0 else None, "fix40_120", "fix40_-70"),
    "rsqrt": Oracle(
        lambda x: 1 / mp.sqrt(x) if x > 0 else None, "fix40_-52", "fix40_138"
    ),
    "cbrt": Oracle(lambda x: mp.sign(x) * mp.cbrt(abs(x)), "fix40_90", "fix40_-32"),
    "mul": Oracle(lambda a, b: a * b, "fix40_256", "fix128_-256"),
    "div": Oracle(lambda a, b: a / b if b else None, tiny="fix40_24"),
    "recip": Oracle(lambda x: 1 / x if x else None, "fix40_-142", "fix40_238"),
    "divrem": Oracle(divrem, "fix40_180", "fix40_-172", usual=("quotient",)),
    "cexp": Oracle(lambda re, im: parts(mp.exp(mp.mpc(re, im))), tiny="fix40_38"),
    "clog": Oracle(
        lambda re, im: parts(mp.log(mp.mpc(re, im))) if re or im else None, "fix40_30"
    ),
    "unified": Oracle(unified, "fix40_38", "fix40_-172", usual=("mode",)),
    "nco": Oracle(
        lambda turned, phase: parts(mp.expjpi(2 * (turned + phase))),
        usual=("frequency",),
    ),
    "kepler": Oracle(kepler),
    "kepler-hyperbolic": Oracle(kepler_hyperbolic, "fix40_30", "fix40_-172"),
    "barker": Oracle(barker, huge="fix40_-32"),
    "reduce": Oracle(reduce, tiny="fix128_126"),
}


def real(value: Fraction) -> Any:
    return mpf(value.numerator) / value.denominator


def half_turns(angle: Fraction, unit: str) -> Any:
    if turn := TURNS[unit]:
        return real(2 * (angle / turn - round(angle / turn)))
    with mp.workprec(2400):
        count = real(angle) / mp.pi
        return count - 2 * mp.nint(count / 2)


def fields(format: str) -> list[int]:
    return [int(field) for field in re.findall(r"-?\d+", format)]


def draw(format: str, rng: random.Random) -> tuple[str, Fraction]:
    """A value of a format, as text for `eval` and as a number."""
    special = rng.choice(
        [0, 1, -1, 0.25, 0.5, 90, 1 + 2**-30, 1 - 2**-30, *[None] * 12]
    )
    if format == "binary64":
        size = rng.choice([3, 3, 9, 1000])
        value = math.ldexp(rng.uniform(-1, 1), rng.randint(-size, size))
        value = value if special is None else special
        return "0x" + struct.pack(">d", value).hex(), Fraction(value)
    if format.startswith("bcd"):
        digits, fraction = fields(format)
        code = rng.randrange(1 - 10**digits, 10**digits)
        code = code if special not in (0, 1) else int(special) * 10**fraction
        return f"{code}e-{fraction}", Fraction(code, 10**fraction)
    width, fraction = fields(format)
    low = 0 if format.startswith("u") else -(2 ** (width - 1))
    high, ulp = low + 2**width - 1, Fraction(2) ** -fraction
    code = rng.randint(low, high) >> rng.choice([0, 0, 0, 2, rng.randrange(width)])
    if special is not None and width > 3:
        code = min(max(round(Fraction(special) / ulp), low), high)
    return hex(code % 2**width), code * ulp


def leeway(format: str, true: Any) -> Any:
    """A 4096th of an ulp; beyond the format's range, as much of the value."""
    if format == "binary64":
        return mp.ldexp(max(abs(true), mp.ldexp(1, -1022)), -53 - 12)
    size, fraction = fields(format)
    if format.startswith("bcd"):
        return max(mpf(10) ** -fraction, abs(true) / 10 ** (size - 1)) / 1000
    return mp.ldexp(max(mp.ldexp(1, -fraction), mp.ldexp(abs(true), -size)), -12)


def requests(entry: dict[str, Any], oracle: Oracle) -> Iterator[dict[str, Any]]:
    def formats(side: str, format: str, only: Any = None) -> dict[str, str]:
        names = [port["name"] for port in entry[side]]
        free = [name for name in names if name not in ("k", *oracle.usual)]
        return {name: format for name in free if only is None or name in only}

    def ports(input: str, output: str, only: Any = None) -> dict[str, Any]:
        return {
            "inputs": formats("inputs", input, only),
            "outputs": formats("outputs", output, only),
        }

    far = [ports(TINY, oracle.tiny), ports(HUGE, oracle.huge)]
    shapes = [{"width": 64}, *far]
    if entry["name"] == "rotate":
        # Beside a vector of such a range every angle is tried, so it must be narrow.
        vector = ports("binary64", "binary64")
        vector["inputs"]["angle"] = "fix8_8"
        shapes += [vector, ports("binary64", "binary64", ["angle"])]
    # These two take minutes to survey over every binade of binary64.
    elif entry["floating_ports"] and entry["name"] not in ("gelu", "barker"):
        shapes.append(ports("binary64", "binary64", entry["floating_ports"]))
    if entry["decimal_methods"]:
        shapes.append(ports("bcd6_5", "bcd8_5"))
    yield from shapes
    options = {
        "angle": ["half-turns", "radians", "degrees"],
        "scale": ["20", "-0.05"],
        "constant": ["ln10"],
    }
    for option in sorted(options.keys() & entry["options"]):
        for value in options[option]:
            yield {"width": 48, option: value}
        if option == "angle":
            yield from ({**shape, option: "radians"} for shape in far)
            yield {**far[1], option: "degrees"}


def run(words: list[str], text: str = "") -> str:
    done = subprocess.run(
        [sys.argv[1], *words], input=text, capture_output=True, text=True, check=False
    )
    if done.returncode:
        raise ValueError(done.stderr.strip())
    return done.stdout


def arguments(spec: dict[str, Any], values: dict[str, Fraction]) -> list[Any]:
    """What an oracle takes for one sample."""
    given = [
        half_turns(value, spec["angle"]) if name == "angle" else real(value)
        for name, value in values.items()
    ]
    if spec["function"] in ("exp", "exp2", "exp10", "ln", "log2", "log10"):
        given.append(real(Fraction(spec.get("scale", "1"))))
    if spec["function"] == "unified":
        width, fraction = fields(spec["inputs"]["x"])
        given.append(mp.ldexp(1, width - 1 - fraction - 4))
    return given + ([spec["constant"]] if "constant" in spec else [])


def agrees(shown: Any, true: Any, format: str) -> bool:
    if abs(true) > HORIZON:
        return abs(shown) > HORIZON and mp.sign(shown) == mp.sign(true)
    return abs(shown - true) <= leeway(format, true)


# Their floating cores grow with the binades times the accurate bits.
ON_SEGMENTS = {
    *("atan", "asin", "acos", "sinhcosh", "tanh", "asinh", "acosh", "atanh", "barker"),
    *("expm1", "log1p", "erf", "sigmoid", "silu", "gelu", "softplus", "elu"),
}


def check(entry: dict[str, Any], request: dict[str, Any], folder: str) -> None:
    name, path = entry["name"], f"{folder}/core.json"
    # The exact function does not depend on the bound, and a loose one plans quickly.
    # The right quotient of `reduce` does, and a decimal core takes no loose one.
    is_loose = name != "reduce" and "bcd" not in str(request)
    on_segments = name in ON_SEGMENTS and "binary64" in str(request)
    with open(f"{folder}/spec.json", "w") as file:
        bits = 58 if on_segments else request.get("width", 40)
        bound = 2 ** (bits - 10) if is_loose else 1
        json.dump({"function": name, "max_error": bound, **request}, file)
    method = (
        entry["decimal_methods"][0] if "bcd" in str(request) else entry["methods"][1]
    )
    method = "polynomial" if on_segments else method
    cheap = ["--method", method, "--arch", "iterative"]
    run(["generate", "--spec", file.name, "--name", "core", "--dir", folder, *cheap])
    with open(path) as file:
        spec = json.load(file)["spec"]
    rng, ports = random.Random(name), [port["name"] for port in entry["inputs"]]
    samples = [
        {port: draw(spec["inputs"][port], rng) for port in ports}
        for _ in range(12 * len(ports) + 12)
    ]
    text = "\n".join(" ".join(word for word, _ in it.values()) for it in samples)
    records, turned = json.loads(run(["eval", path, "--json"], text)), Fraction(0)
    for sample, record in zip(samples, records, strict=True):
        values = {port: value for port, (_, value) in sample.items()}
        if name == "nco":
            values["frequency"], turned = turned, turned + values["frequency"]
        truth = ORACLES[name].exact(*arguments(spec, values))
        if record["invalid"] != (truth is None):
            raise ValueError(f"the domain is wrong at {record}")
        if truth is None:
            continue
        truth = truth if isinstance(truth, tuple) else (truth,)
        for (port, output), true in zip(record["outputs"].items(), truth, strict=True):
            if port == "angle" and (turn := TURNS[spec["angle"]]):
                true = true * turn / (2 * mp.pi)
            shown = output["exact"]
            if shown is None or not agrees(mpf(shown), true, spec["outputs"][port]):
                raise ValueError(f"{port} is {mp.nstr(true, 30)} at {record}")


def fault_in(job: tuple[dict[str, Any], dict[str, Any]]) -> str | None:
    entry, request = job
    with tempfile.TemporaryDirectory() as folder:
        try:
            check(entry, request, folder)
        except ValueError as fault:
            return f"{entry['name']} {json.dumps(request)}: {fault}"
    return None


def main() -> None:
    # formulas.py holds `formula` against mpmath. Rust tests hold `curve` against
    # SciPy's values, and `divsqrt` against LLVM's soft floats.
    elsewhere = ("formula", "curve", "divsqrt")
    listed = json.loads(run(["list", "--json"]))
    catalogue = [entry for entry in listed if entry["name"] not in elsewhere]
    if unmatched := {entry["name"] for entry in catalogue} ^ ORACLES.keys():
        sys.exit(f"the catalogue and ORACLES differ in {sorted(unmatched)}")
    jobs = [
        (entry, request)
        for entry in catalogue
        if entry["name"] in (sys.argv[2:] or ORACLES)
        for request in requests(entry, ORACLES[entry["name"]])
    ]
    with ProcessPoolExecutor() as pool:
        faults = [fault for fault in pool.map(fault_in, jobs) if fault]
    print(*faults, f"{len(jobs) - len(faults)} of {len(jobs)} requests agree", sep="\n")
    sys.exit(bool(faults) or not jobs)


if __name__ == "__main__":
    main()
