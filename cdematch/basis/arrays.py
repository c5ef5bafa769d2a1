"""Arrays of the form Σ_r √r x_r, held as {r: x_r}, and the sparse tensors that contract them.

The first axis runs over points. Exact arrays hold rationals. Approximate ones are {1: complex floats}, so
that the same code serves the quick search for independent invariants and the exact solution.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from itertools import product
from math import lcm, prod
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from cdematch.exact import Number
from cdematch.exact.number import multiply_roots
from operators.arithmetic import Rational

Array: TypeAlias = dict[int, NDArray[Any]]


def exact_vectors(vectors: Sequence[Sequence[Number]]) -> Array:
    def entry(number: Number, radicand: int) -> Rational | int:
        q = number.parts.get(radicand, 0)
        return int(q) if q.denominator == 1 else q

    radicands = sorted({r for vector in vectors for x in vector for r in x.parts})
    return {
        r: np.array([[entry(x, r) for x in vector] for vector in vectors], dtype=object) for r in radicands
    }


def exact_numbers(array: Array, points: int) -> list[Number]:
    """The values of an exact array with one entry at each point."""
    return [Number({r: Rational(q) for r, x in array.items() if (q := x.item(k))}) for k in range(points)]


def is_exact(array: Array) -> bool:
    return all(x.dtype == object for x in array.values())


def scaled(factor: int, array: Array) -> Array:
    return array if factor == 1 else {r: x * factor for r, x in array.items()}


def times_i(array: Array) -> Array:
    return {-r: x if r > 0 else -x for r, x in array.items()} if is_exact(array) else {1: 1j * array[1]}


def total(parts: Iterable[tuple[int, NDArray[Any]]]) -> Array:
    result: Array = {}
    for r, x in parts:
        result[r] = result[r] + x if r in result else x
    return {r: x for r, x in result.items() if x.any()} if len(result) > 2 else result


def bilinear(operation: Callable[[NDArray[Any], NDArray[Any]], NDArray[Any]], a: Array, b: Array) -> Array:
    def term(r: int, s: int) -> tuple[int, NDArray[Any]]:
        outside, inside = multiply_roots(r, s)
        value = operation(a[r], b[s])
        return inside, value if outside == 1 else value * outside

    return total(term(r, s) for r in a for s in b)


def _sparse_product(a: Array, b: Array) -> Array:
    """Entry by entry, skipping zeros: an exact entry mostly has just one of the radicands."""
    result: Array = {}
    supports = [{r: x.astype(bool) for r, x in array.items()} for array in (a, b)]
    for (r, first), (s, second) in product(*(support.items() for support in supports)):
        if (both := first & second).any():
            outside, inside = multiply_roots(r, s)
            if inside not in result:
                result[inside] = np.zeros(both.shape, dtype=object)
            x, y = (z[both] for z in np.broadcast_arrays(a[r], b[s]))
            result[inside][both] += x * y if outside == 1 else x * y * outside
    return result


def dot(a: Array, b: Array) -> Array:
    return bilinear(lambda x, y: (x * y).sum(axis=1), a, b)


def apply(matrix: Array, vector: Array) -> Array:
    return bilinear(lambda m, v: (m @ v[:, :, None])[:, :, 0], matrix, vector)


def trace_of_product(a: Array, b: Array) -> Array:
    return bilinear(lambda x, y: (x * y.swapaxes(1, 2)).sum(axis=(1, 2)), a, b)


class _Part(NamedTuple):
    """The entries with one radicand, sorted by their open indices."""

    radicand: int
    indices: NDArray[np.intp]  # one row per axis
    values: NDArray[Any]  # if exact, whole multiples of `unit`, which are quicker than rationals
    unit: Rational | int
    targets: NDArray[np.intp]  # the distinct open indices, flattened
    starts: NDArray[np.intp]  # where the entries of each target begin


class SparseTensor:
    def __init__(self, shape: Sequence[int], entries: Mapping[Any, Number]) -> None:
        self._shape, self._entries = shape, entries
        self._layouts: dict[tuple[tuple[int, ...], bool], list[_Part]] = {}

    def contract(self, *vectors: Array | None) -> Array:
        """Contract each axis with its vector; None leaves it open."""
        given = [((axis,), vector) for axis, vector in enumerate(vectors) if vector is not None]
        open_axes = tuple(axis for axis, vector in enumerate(vectors) if vector is None)
        return self._contract(given, open_axes)

    def traces(self, matrix: Array) -> Array:
        """tr(T^a M), for a tensor with the axes a, k, l."""
        return self._contract([((2, 1), matrix)], (0,))

    def _contract(self, given: Sequence[tuple[tuple[int, ...], Array]], open_axes: tuple[int, ...]) -> Array:
        shape = [self._shape[axis] for axis in open_axes]
        exact = all(is_exact(array) for _, array in given)
        if (open_axes, exact) not in self._layouts:
            self._layouts[open_axes, exact] = self._layout(open_axes, exact)
        pieces = []
        for part in self._layouts[open_axes, exact]:
            terms = {part.radicand: part.values}
            for axes, array in given:
                index = (slice(None), *(part.indices[axis] for axis in axes))
                gathered = {r: x[index] for r, x in array.items()}
                terms = _sparse_product(terms, gathered) if exact else bilinear(np.multiply, terms, gathered)
            for r, x in terms.items():
                result = np.zeros((len(x), prod(shape)), dtype=x.dtype)
                result[:, part.targets] = np.add.reduceat(x, part.starts, axis=1) * part.unit
                pieces.append((r, result.reshape(len(x), *shape)))
        return total(pieces)

    def _layout(self, open_axes: tuple[int, ...], exact: bool) -> list[_Part]:
        groups: dict[int, dict[tuple[int, ...], Any]] = defaultdict(dict)
        for index, number in self._entries.items():
            for r, value in number.parts.items() if exact else [(1, complex(number))]:
                groups[r][index] = value
        parts = []
        for r, entries in groups.items():
            indices = np.array(list(entries), dtype=np.intp).T
            unit: Rational | int = 1
            if exact:
                unit = Rational(1, lcm(*(int(q.q) for q in entries.values())))
                values = np.array([[int(q / unit) for q in entries.values()]], dtype=object)
            else:
                values = np.array([list(entries.values())])
            flat = np.zeros(len(entries), dtype=np.intp)
            for axis in open_axes:
                flat = flat * self._shape[axis] + indices[axis]
            order = np.argsort(flat)
            targets, starts = np.unique(flat[order], return_index=True)
            parts.append(_Part(r, indices[:, order], values[:, order], unit, targets, starts))
        return parts
