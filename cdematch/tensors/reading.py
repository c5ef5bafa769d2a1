"""Users' arrays, read into sparse storage."""

from collections.abc import Hashable, Iterator, Mapping
from itertools import product
from numbers import Integral

import numpy as np
import sympy

from cdematch.errors import CdematchError
from cdematch.exact import Number
from cdematch.exact.values import exact_expression
from cdematch.tensors.storage import Index, Storage, collect, monomials_of


def read_array(data: object, name: str, shape: tuple[int, ...] | None) -> Storage:
    """Nested lists, a NumPy or SymPy array, or {index: value} with a shape."""
    if isinstance(data, Mapping):
        if shape is None:
            raise CdematchError(
                f"{name} is given by its entries, so it needs a shape: cm.Tensor(entries, shape)"
            )
        shape = tuple(shape)
        entries = ((_checked(index, shape, name), value) for index, value in data.items())
    else:
        found = _shape(data)
        if shape is not None and tuple(shape) != found:
            raise CdematchError(f"{name} has the shape {found}, not {tuple(shape)}")
        shape = found
        entries = (entry for entry in _entries(data, shape, (), name))

    # Arrays repeat a few values many times, so each is converted once.
    known: dict[object, dict[sympy.Expr, Number]] = {}
    terms = []
    for index, value in entries:
        key = (type(value), value) if isinstance(value, Hashable) else id(value)
        if key not in known:
            known[key] = monomials_of(exact_expression(value, f"{name}{list(index)}"))
        terms += [(monomial, [(index, number)]) for monomial, number in known[key].items()]
    return Storage(shape, collect(terms))


def _checked(index: object, shape: tuple[int, ...], name: str) -> Index:
    indices = index if isinstance(index, tuple) else (index,)
    if len(indices) != len(shape) or not all(
        isinstance(k, Integral) and 0 <= int(k) < size for k, size in zip(indices, shape, strict=True)
    ):
        raise CdematchError(f"{name} has the index {index!r}, which does not fit the shape {shape}")
    return tuple(map(int, indices))


def _shape(data: object) -> tuple[int, ...]:
    if isinstance(data, list | tuple):
        return (len(data), *(_shape(data[0]) if data else ()))
    if isinstance(data, np.ndarray) and data.dtype == object and data.size:
        return (*data.shape, *_shape(data.flat[0]))  # its entries may be matrices
    return () if isinstance(data, sympy.Indexed) else tuple(map(int, getattr(data, "shape", ())))


def _entries(
    data: object, shape: tuple[int, ...], prefix: Index, name: str
) -> Iterator[tuple[Index, object]]:
    if _shape(data) != shape:
        raise CdematchError(
            f"{name} is ragged: {name}{list(prefix)} has the shape {_shape(data)}, not {shape}"
        )
    if isinstance(data, list | tuple):
        for k, row in enumerate(data):
            if type(row) is not int or row or len(shape) > 1:
                yield from _entries(row, shape[1:], (*prefix, k), name)
    elif isinstance(data, np.ndarray):
        for index, value in zip(product(*map(range, data.shape)), data.flat, strict=True):
            if len(shape) > data.ndim:
                yield from _entries(value, shape[data.ndim :], prefix + index, name)
            elif value is not sympy.S.Zero:
                yield prefix + index, value
    elif isinstance(data, sympy.MatrixBase | sympy.NDimArray):
        yield from _entries(data.tolist() if shape else data[()], shape, prefix, name) if all(shape) else ()
    elif shape and hasattr(data, "items"):  # a Tensor within a list
        yield from ((prefix + index, value) for index, value in data.items())
    else:
        yield prefix, data
