"""The numbers that users pass in, by name."""

import keyword
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass
from math import prod
from typing import Any, TypeAlias

import numpy as np

from cdematch.errors import CdematchError
from cdematch.notation import canonical_name
from cdematch.numerics.program import Value
from cdematch.text.messages import quoted, suggestion, typed

Given: TypeAlias = Mapping[Any, object] | None  # keys are names or symbols
Shape: TypeAlias = tuple[int, ...]

_BATCH = 8192  # points at a time, so that intermediate arrays stay in the processor's cache


@dataclass(frozen=True)
class Signature:
    """The names that a function takes."""

    real: tuple[str, ...]
    complex: tuple[str, ...]
    positive: tuple[str, ...]

    def read(self, values: Given, named: Mapping[str, object]) -> dict[str, Value]:
        """Checked copies of the values. A Python keyword may end in an underscore: `lambda_`."""
        if not isinstance(values, Mapping | None):
            raise CdematchError(f"the values must be given as {{name: number}}, not as {quoted(values)}")
        known, found = dict.fromkeys((*self.positive, *self.real, *self.complex)), {}
        for key, value in [*(values or {}).items(), *named.items()]:
            name = str(key)
            if name not in known:
                name = canonical_name(name[:100])
            if name not in known and keyword.iskeyword(name.removesuffix("_")):
                name = name.removesuffix("_")
            if name not in known:
                hint = suggestion(name, known) or f"; the names are {', '.join(known)}"
                raise CdematchError(f"there is no parameter {quoted(name)}{hint}")
            if name in found:
                raise CdematchError(f"{name} is given twice")
            found[name] = numbers(name, value, name in self.complex, name in self.positive)
        return found


def numbers(name: str, value: object, is_complex: bool = False, is_positive: bool = False) -> Value:
    """A finite array of floats or complex numbers."""
    try:
        array = np.asarray(value)
        if array.dtype.kind == "O" and not any(isinstance(x, str | bytes | None) for x in array.flat):
            array = array.astype(complex)  # exact numbers
    except (TypeError, ValueError, OverflowError):
        array = np.asarray(None)
    if array.dtype.kind not in "iufc":
        raise CdematchError(f"{name} is {typed(value)}, but must be a number or an array of numbers")
    _require(name, array, np.isfinite(array), "finite")
    if array.dtype.kind == "c" and not is_complex:
        _require(name, array, array.imag == 0, "real")
        array = array.real
    if is_positive:
        _require(name, array, array > 0, "positive")
    return array.astype(complex if is_complex else float)


def _require(name: str, array: Value, holds: Value, what: str) -> None:
    if not holds.all():
        first = int(np.argmin(holds))
        raise CdematchError(f"{name} is {array.flat[first]}{place(first, array.shape)}, but must be {what}")


def place(position: int, shape: Shape) -> str:
    """Where a position in a flattened array is, for messages."""
    return f" at index {[int(k) for k in np.unravel_index(position, shape)]}" if shape else ""


def require_all(names: Collection[str], values: Mapping[str, Value]) -> None:
    if missing := sorted(name for name in names if name not in values):
        hint = "; the physical basis, matching.physical(), needs no xi" * ("xi" in missing)
        raise CdematchError(f"no value was given for {', '.join(missing)}{hint}")


def common_shape(values: Mapping[str, Value]) -> Shape:
    shapes = {name: value.shape for name, value in values.items() if value.shape}
    try:
        return np.broadcast_shapes(*set(shapes.values()))
    except ValueError:
        listed = ", ".join(f"{name} {shape}" for name, shape in shapes.items())
        raise CdematchError(f"the shapes cannot be broadcast together: {listed}") from None


def batches(values: Mapping[str, Value], shape: Shape) -> Iterator[tuple[slice, dict[str, Value]]]:
    """Parts of the flattened values. One that is the same for all points stays a single number."""
    flat = {
        name: value.flat[0] if value.size == 1 else np.broadcast_to(value, shape).ravel()
        for name, value in values.items()
    }
    for start in range(0, prod(shape), _BATCH):
        part = slice(start, min(start + _BATCH, prod(shape)))
        yield part, {name: value[part] if value.ndim else value for name, value in flat.items()}
