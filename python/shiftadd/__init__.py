"""Generates Verilog for elementary functions, right for every input within a proven bound.

>>> core = generate("tanh", inputs={"x": "fix16_12"}, outputs={"y": "fix16_15"})
>>> core.error_bound_ulp <= 1
True
"""

from __future__ import annotations

import functools
import html
import json
import os
import types
import warnings
from pathlib import Path
from typing import Any

from . import _native
from ._native import Refusal

__all__ = ["Core", "Refusal", "generate", "load"]

# A NumPy array, or anything that NumPy makes one of.
Array = Any


class Core:
    """A generated core. Calling it runs its bit-exact model on real numbers."""

    def __init__(self, native: _native.Core) -> None:
        self._native = native
        self.manifest: dict[str, Any] = json.loads(native.manifest())
        self.name: str = self.manifest["name"]
        self.latency: int = self.manifest["latency"]
        self.interval: int = self.manifest["interval"]
        self.error_bound_ulp: float = self.manifest["error_bound_ulp"]
        for warning in self.manifest["warnings"]:
            warnings.warn(f"{self.name}: {warning}", stacklevel=3)

    @property
    def verilog(self) -> str:
        return self._native.verilog()

    def write(self, folder: str | os.PathLike[str] = ".") -> list[Path]:
        """Writes the files that the command would, and returns their paths."""
        return self._native.write(folder)

    def __call__(self, *inputs: Array, **named: Array) -> Array:
        """The array of the only output; or, where there are several, what `run` gives."""
        results = self.run(*inputs, **named)
        return results[0] if len(self.manifest["outputs"]) == 1 else results

    def run(self, *inputs: Array, **named: Array) -> Any:
        """A named tuple with the real numbers of each output, and `invalid`. Inputs are rounded to their formats."""
        return self._model.run(*inputs, **named)

    def run_bits(self, *inputs: Array, **named: Array) -> Any:
        """Like `run`, on the bit patterns of the ports."""
        return self._model.run_bits(*inputs, **named)

    @functools.cached_property
    def _model(self) -> Any:
        """The model of `--emit py`, for its conversions. Where the ports allow, the native model does the work."""
        model = types.ModuleType(self.name)
        exec(self._native.python_model(), vars(model))  # noqa: S102 (our own text)

        def natively(inputs: list[Array], widths: list[int]) -> list[Array]:
            columns = self._native.evaluate(
                [array.astype("uint64").tobytes() for array in inputs]
            )
            return [
                model.np.frombuffer(it, "uint64").reshape(inputs[0].shape).copy()[()]
                for it in columns[: len(widths)]
            ]

        if self._native.is_narrow():
            vars(model)["_in_blocks"] = natively
        return model

    def __repr__(self) -> str:
        return "\n".join([f"{self.name}:", *self._native.facts()])

    def _repr_html_(self) -> str:
        # In a frame, the data sheet's styles do not reach the notebook.
        sheet = html.escape(self._native.data_sheet())
        return f'<iframe srcdoc="{sheet}" style="width: 100%; height: 48em; border: 0"></iframe>'


def _rows(points: Array) -> list[list[str]]:
    """From rows of x and y, from the two columns, or from the values at 0, 1, 2 and so on."""
    items = list(points)
    if not any(
        hasattr(item, "__len__") and not isinstance(item, str) for item in items
    ):
        items = list(enumerate(items))
    # Two items of two numbers are rows, unless they are a tuple of arrays.
    elif len(items) == 2 and (
        len(items[0]) != 2 or isinstance(points, tuple) and hasattr(items[0], "shape")
    ):
        if len(items[0]) != len(items[1]):
            raise Refusal(
                f"points has {len(items[0])} values of x and {len(items[1])} of y; give equally many"
            )
        items = list(zip(*items))
    # A float counts as the decimal that Python prints for it.
    return [[str(number) for number in row] for row in items]


def _as_json(value: Any) -> Any:
    return value.tolist() if hasattr(value, "tolist") else str(value)


def generate(function: str, **spec: Any) -> Core:
    """Makes a core. The keywords are the keys of a spec file, and `points` may also be arrays.

    Raises `Refusal` with the command's message if the request cannot be met.
    """
    if not isinstance(spec.get("points"), (str, os.PathLike, type(None))):
        spec["points"] = _rows(spec["points"])
    return Core(
        _native.generate(json.dumps({"function": function, **spec}, default=_as_json))
    )


def load(manifest: str | os.PathLike[str]) -> Core:
    """Exactly the core that a saved NAME.json describes."""
    return Core(_native.load(manifest))
