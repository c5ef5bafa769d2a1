"""Arrays of the form Σ_r √r x_r / denominator, and the sparse tensors that contract them.

The first axis runs over points. Approximate arrays are {1: complex floats}, so that the same code serves the
quick search for independent invariants and the exact solution. Exact ones hold Python's integers, along the
axes of `evaluation.coordinates`, where one radicand mostly suffices: a vector is v_k / s_k, and a matrix
M_kl s_l / s_k.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from math import lcm, prod
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from cdematch.exact import Number
from cdematch.exact.number import multiply_roots
from operators.arithmetic import Rational

_Parts: TypeAlias = dict[int, NDArray[Any]]
Roots: TypeAlias = Sequence[int]  # s_k² along one axis


class Array(NamedTuple):
    parts: _Parts
    denominator: int = 1
    roots: Roots | None = None  # of the first axis after the points; None if approximate


def exact_vectors(vectors: Sequence[Sequence[Number]], roots: Roots) -> Array:
    rows = [
        [x * Number({r: Rational(1, r)}) for x, r in zip(vector, roots, strict=True)] for vector in vectors
    ]
    terms = [term for row in rows for x in row for term in x.parts.items()]
    denominator = lcm(*(int(q.q) for _, q in terms))
    parts = {
        r: np.array([[int(x.parts.get(r, 0) * denominator) for x in row] for row in rows], dtype=object)
        for r in dict(terms)
    }
    return Array(parts, denominator, roots)


def exact_numbers(array: Array, points: int) -> list[Number]:
    """The values of an exact array with one entry at each point."""
    return [
        Number({r: Rational(n, array.denominator) for r, x in array.parts.items() if (n := x.item(k))})
        for k in range(points)
    ]


def scaled(factor: int, array: Array) -> Array:
    return array if factor == 1 else array._replace(parts={r: x * factor for r, x in array.parts.items()})


def times_i(array: Array) -> Array:
    if array.roots is None:
        return Array({r: 1j * x for r, x in array.parts.items()})
    return array._replace(parts={-r: x if r > 0 else -x for r, x in array.parts.items()})


def anticommutator(a: Array, b: Array) -> Array:
    return _bilinear(lambda x, y: x @ y + y @ x, a, b)


def matrix_product(a: Array, b: Array) -> Array:
    return _bilinear(np.matmul, a, b)


def dot(a: Array, b: Array) -> Array:
    weights = 1 if a.roots is None else np.array(a.roots, dtype=object)
    return _bilinear(lambda x, y: (x * y * weights).sum(axis=1), a, b)


def trace_of_product(a: Array, b: Array) -> Array:
    return _bilinear(lambda x, y: (x * y.swapaxes(1, 2)).sum(axis=(1, 2)), a, b)


def _bilinear(operation: Callable[[NDArray[Any], NDArray[Any]], NDArray[Any]], a: Array, b: Array) -> Array:
    return Array(_products(operation, a.parts, b.parts), a.denominator * b.denominator, a.roots)


def _products(
    operation: Callable[[NDArray[Any], NDArray[Any]], NDArray[Any]], a: _Parts, b: _Parts
) -> _Parts:
    def term(r: int, s: int) -> tuple[int, NDArray[Any]]:
        outside, inside = multiply_roots(r, s)
        value = operation(a[r], b[s])
        return inside, value if outside == 1 else value * outside

    return _total(term(r, s) for r in a for s in b)


def _total(parts: Iterable[tuple[int, NDArray[Any]]]) -> _Parts:
    result: _Parts = {}
    for r, x in parts:
        result[r] = result[r] + x if r in result else x
    return {r: x for r, x in result.items() if x.any()} if len(result) > 1 else result


class _Step(NamedTuple):
    """Multiply the terms by some components of an array, and add those whose other indices agree."""

    components: tuple[Any, ...]  # an index into it
    starts: NDArray[np.intp]


class _Layout(NamedTuple):
    """The entries with one radicand, sorted by their indices. The open ones come first."""

    radicand: int
    values: NDArray[Any]
    steps: list[_Step]  # from the last index to the first that is contracted
    targets: tuple[Any, ...]  # where in the result the last sums go


class _Plan(NamedTuple):
    """The axes that each array takes, and the open ones. Those in `upper` are divided by their roots."""

    given: tuple[tuple[int, ...], ...]
    free: tuple[int, ...]
    upper: tuple[int, ...]


class SparseTensor:
    def __init__(self, roots: Sequence[Roots], entries: Mapping[Any, Number]) -> None:
        """`roots` has those of each axis."""
        self._roots, self._entries = roots, entries
        self._layouts: dict[tuple[_Plan, bool], tuple[list[_Layout], int]] = {}

    def contract(self, *vectors: Array | None, transposed: bool = False) -> Array:
        """Contract each axis with its vector; None leaves it open."""
        given = {(axis,): vector for axis, vector in enumerate(vectors) if vector is not None}
        free = tuple(axis for axis, vector in enumerate(vectors) if vector is None)[
            :: -1 if transposed else 1
        ]
        return self._contract(_Plan(tuple(given), free, free[:1]), list(given.values()))

    def traces(self, matrix: Array) -> Array:
        """tr(T^a M), for a tensor with the axes a, k, l."""
        return self._contract(_Plan(((2, 1),), (0,), (0, 1)), [matrix])

    def _contract(self, plan: _Plan, arrays: Sequence[Array]) -> Array:
        exact = arrays[0].roots is not None
        if (plan, exact) not in self._layouts:
            self._layouts[plan, exact] = self._laid_out(plan, exact)
        layouts, denominator = self._layouts[plan, exact]
        shape = [len(self._roots[axis]) for axis in plan.free]
        pieces = []
        for radicand, values, steps, targets in layouts:
            terms = {radicand: values}
            for (components, starts), array in zip(steps, reversed(arrays), strict=True):
                gathered = {r: x[components] for r, x in array.parts.items()}
                terms = _products(np.multiply, terms, gathered)
                terms = {r: np.add.reduceat(x, starts, axis=1) for r, x in terms.items()}
            for r, x in terms.items():
                result = np.zeros((len(x), *shape), dtype=x.dtype)
                result[targets] = x if shape else x[:, 0]
                pieces.append((r, result))
        roots = (self._roots[plan.free[0]] if plan.free else ()) if exact else None
        return Array(_total(pieces), denominator * prod(array.denominator for array in arrays), roots)

    def _laid_out(self, plan: _Plan, exact: bool) -> tuple[list[_Layout], int]:
        groups: dict[int, dict[tuple[int, ...], Any]] = defaultdict(dict)
        for index, number in self._entries.items():
            for r, value in self._stretched(index, number, plan.upper) if exact else [(1, complex(number))]:
                groups[r][index] = value
        denominator = lcm(*(int(q.q) for group in groups.values() for q in group.values())) if exact else 1
        axes = [*plan.free, *(axis for taken in plan.given for axis in taken)]
        layouts = []
        for r, group in groups.items():
            indices = np.array(list(group), dtype=np.intp).T[axes]
            order = np.lexsort(indices[::-1])
            values = np.array(
                [[int(q * denominator) if exact else q for q in group.values()]], object if exact else complex
            )
            indices, steps = indices[:, order], []
            for taken in reversed(plan.given):
                indices, components = indices[: -len(taken)], indices[-len(taken) :]
                starts = np.append(0, np.flatnonzero(np.diff(indices).any(axis=0)) + 1)
                steps.append(_Step((slice(None), *components), starts))
                indices = indices[:, starts]
            layouts.append(_Layout(r, values[:, order], steps, (slice(None), *indices)))
        return layouts, denominator

    def _stretched(
        self, index: tuple[int, ...], number: Number, upper: tuple[int, ...]
    ) -> Iterable[tuple[int, Rational]]:
        """An entry along the stretched axes."""
        factor, root = 1, 1
        for roots, k in zip(self._roots, index, strict=True):
            outside, root = multiply_roots(root, roots[k])
            factor *= outside
        squares = prod(self._roots[axis][index[axis]] for axis in upper)
        return (number * Number({root: Rational(factor, squares)})).parts.items()
