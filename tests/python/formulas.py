"""Holds cores for seeded random expressions against mpmath, on every input.

Usage: formulas.py PROGRAM [COUNT]
"""

import random
import subprocess
import sys
import tempfile

from mpmath import mp, mpf  # type: ignore[import-untyped]

mp.prec = 200


def defined(holds):
    if not holds:
        raise ZeroDivisionError
    return 1


# Arms are functions of nothing, so that only the chosen one is evaluated.
FORMS = {
    "({} + {})": lambda a, b: a() + b(),
    "({} - {})": lambda a, b: a() - b(),
    "({} * {})": lambda a, b: a() * b(),
    "({} / (x - 0.5))": lambda a, x: a() / (x() - 0.5),
    "({})^3": lambda a: a() ** 3,
    "sqrt({})": lambda a: defined(a() >= 0) * mp.sqrt(a()),
    "ln({})": lambda a: defined(a() > 0) * mp.log(a()),
    "exp(-abs({}))": lambda a: mp.exp(-abs(a())),
    "sin({})": lambda a: mp.sin(a()),
    "atan({})": lambda a: mp.atan(a()),
    "erf({})": lambda a: mp.erf(a()),
    "min({}, {})": lambda a, b: min(a(), b()),
    "if(x < 0.7, {}, {})": lambda a, b, x: a() if x() < mpf("0.7") else b(),
}


def expression(depth, rng):
    """Its text, and its value as a function of x."""
    if depth == 0:
        slope, start = rng.choice([1, 1, -3, 7]), rng.choice(["0", "0.25", "1.31"])
        return f"({slope}*x + {start})", lambda x: slope * x + mpf(start)
    form = rng.choice(list(FORMS))
    parts = [expression(rng.randrange(depth), rng) for _ in range(form.count("{}"))]
    arms = [value for _, value in parts]
    arms += [lambda x: x] * (FORMS[form].__code__.co_argcount - len(arms))

    def value(x):
        return FORMS[form](*[lambda arm=arm: arm(x) for arm in arms])

    return form.format(*[text for text, _ in parts]), value


def run(words, text=""):
    done = subprocess.run(
        [sys.argv[1], *words], input=text, capture_output=True, text=True, check=False
    )
    if done.returncode:
        sys.exit(f"{words}: {done.stderr}")
    return done.stdout


def check(seed, folder):
    rng = random.Random(seed)
    text, value = expression(3, rng)
    point, fraction = rng.randint(6, 11), rng.randint(5, 11)
    method = rng.choice(["polynomial", "polynomial", "table", "multipartite"])
    ports = ["--input", f"x=fix10_{point}", "--output", f"y=fix12_{fraction}"]
    words = ["generate", "formula", "--expr", text, *ports, "--method", method]
    run([*words, "--name", "core", "--dir", folder])
    codes = range(-512, 512)
    samples = "\n".join(f"{code % 1024:x}" for code in codes)
    rows = run(["eval", f"{folder}/core.json", "--raw"], samples).splitlines()
    for code, row in zip(codes, rows, strict=True):
        bits, invalid = (int(word, 16) for word in row.split())
        try:
            exact = mp.ldexp(value(mp.ldexp(code, -point)), fraction)
            error = (bits ^ 2048) - 2048 - min(max(exact, -2048), 2047)
            is_right = not invalid and abs(error) < 1
        except ZeroDivisionError:
            is_right = invalid
        if not is_right:
            sys.exit(f"{words} gives {row} for the code {code}")


if __name__ == "__main__":
    count = int(sys.argv[2]) if sys.argv[2:] else 24
    with tempfile.TemporaryDirectory() as folder:
        for seed in range(count):
            check(seed, folder)
    print(f"{count} expressions agree")
