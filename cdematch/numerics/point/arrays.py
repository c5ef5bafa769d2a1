"""Numbers and arrays from users: their checks, their shapes, and batches of them."""

from collections.abc import Iterator, Mapping
from math import prod
from typing import Any, TypeAlias

import numpy as np

from cdematch.errors import CdematchError
from cdematch.text.messages import typed

Value: TypeAlias = Any  # a NumPy array or scalar
Shape: TypeAlias = tuple[int, ...]

_BATCH = 8192  # points at a time, so that intermediate arrays stay in the processor's cache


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
