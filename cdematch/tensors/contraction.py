"""Exact contraction of sparse tensors, on arrays with one row for each term of an entry.

A term is numerator / denominator × √radicand × a product of factors. Two tensors are joined by sorting their
shared indices. Numerators are machine integers for as long as they provably fit.
"""

from collections.abc import Hashable, Iterator, Sequence
from itertools import combinations, permutations
from math import lcm
from typing import Any, NamedTuple, TypeAlias

import numpy as np
import sympy
from numpy.typing import NDArray

from cdematch.exact import Number
from cdematch.exact.number import multiply_roots
from cdematch.tensors.storage import Groups, Parts, scaled
from operators.arithmetic import Rational

_INT64 = 2**62
_ROWS_AT_ONCE = 1 << 20  # of a join, before equal rows are added
_Array: TypeAlias = NDArray[Any]


class Monomial(NamedTuple):
    factors: frozenset[tuple[sympy.Expr, int]]  # each with its power
    radicand: int


class Entries(NamedTuple):
    """The rows are in the order of their indices, if they come from `summed`."""

    indices: _Array  # one line of this array for each index of the tensor
    kinds: _Array  # the position of each row's monomial in `monomials`
    numerators: _Array
    denominator: int
    monomials: Sequence[Monomial]

    def rows(self, chosen: _Array) -> "Entries":
        return self._replace(
            indices=self.indices[:, chosen], kinds=self.kinds[chosen], numerators=self.numerators[chosen]
        )

    def parts(self) -> Parts:
        found: dict[int, dict[tuple[int, ...], Number]] = {}
        for index, kind, n in zip(self.indices.T.tolist(), self.kinds.tolist(), self.numerators, strict=True):
            value = Rational(int(n), self.denominator)
            found.setdefault(kind, {})[tuple(index)] = Number({self.monomials[kind].radicand: value})
        return scaled(
            (sympy.Mul(*(x**n for x, n in self.monomials[kind].factors)), part)
            for kind, part in found.items()
        )


class Operand(NamedTuple):
    entries: Entries
    labels: tuple[Hashable, ...]


def entries_of(parts: Parts, rank: int, groups: Groups = ()) -> Entries:
    """All entries of a tensor, whose `parts` have ascending indices within each of `groups`."""
    kinds: dict[Monomial, int] = {}
    indices, positions, values = [], [], []
    for factor, part in parts.items():
        factors = frozenset([(factor, 1)] * (factor != 1))
        for index, number in part.items():
            for radicand, value in number.parts.items():
                indices.append(index)
                positions.append(kinds.setdefault(Monomial(factors, radicand), len(kinds)))
                values.append(value)
    denominator = lcm(*(int(value.q) for value in values))
    numerators = np.array([int(value * denominator) for value in values], dtype=object)
    table = np.array(indices, dtype=np.int32).reshape(len(indices), rank).T
    entries = Entries(
        table, np.array(positions, dtype=np.int64), _fitted(numerators, 1), denominator, [*kinds]
    )
    for group in groups:
        entries = _concatenated(list(_permuted(entries, group)))
    return entries


def _permuted(entries: Entries, group: Sequence[int]) -> Iterator[Entries]:
    """Each distinct order of the group's indices once: equal ones are never exchanged."""
    for image in permutations(group):
        distinct = np.ones(len(entries.kinds), dtype=bool)
        for a, b in combinations(image, 2):
            if a > b:
                distinct &= entries.indices[a] != entries.indices[b]
        moved, chosen = dict(zip(group, image, strict=True)), entries.rows(distinct)
        yield chosen._replace(indices=chosen.indices[[moved.get(k, k) for k in range(len(chosen.indices))]])


def _concatenated(pieces: Sequence[Entries]) -> Entries:
    """The last piece must know all monomials."""
    return pieces[-1]._replace(
        indices=np.concatenate([piece.indices for piece in pieces], axis=1),
        kinds=np.concatenate([piece.kinds for piece in pieces]),
        numerators=np.concatenate([piece.numerators for piece in pieces]),
    )


def selected(operand: Operand, labels: Sequence[Hashable]) -> Entries:
    return operand.entries._replace(
        indices=operand.entries.indices[[operand.labels.index(x) for x in labels]]
    )


def diagonal(operand: Operand) -> Operand:
    labels = tuple(dict.fromkeys(operand.labels))
    if labels == operand.labels:
        return operand
    equal = (operand.entries.indices == selected(operand, operand.labels).indices).all(axis=0)
    return Operand(selected(operand, labels).rows(equal), labels)


def _magnitude(numerators: _Array) -> int:
    return int(np.abs(numerators).max(initial=1))


def _fitted(numerators: _Array, factor: int) -> _Array:
    """As machine integers if they can be multiplied by that factor, and otherwise as Python's."""
    fits = _magnitude(numerators) * factor < _INT64
    return numerators.astype(np.int64 if fits else object, copy=False)


def _keys(columns: Sequence[_Array], count: int) -> _Array:
    """One integer for each row, in the order of the rows' values."""
    keys = np.zeros(count, dtype=np.int64)
    for column in columns:
        size = int(column.max(initial=0)) + 1
        if (int(keys.max(initial=0)) + 1) * size >= _INT64:
            keys = np.unique(keys, return_inverse=True)[1]
        keys = keys * size + column
    return keys


def summed(entries: Entries, unordered: Sequence[list[int]] = ()) -> Entries:
    """With equal rows added, and zeros dropped. The indices at each list of places are sorted first."""
    if not (count := len(entries.kinds)):
        return entries
    for places in unordered:
        entries = entries._replace(indices=entries.indices.copy())
        entries.indices[places] = np.sort(entries.indices[places], axis=0)
    keys = _keys([*entries.indices, entries.kinds], count)
    order = np.argsort(keys)
    starts = np.flatnonzero(np.diff(keys[order], prepend=-1))
    sums = np.add.reduceat(_fitted(entries.numerators, count)[order], starts)
    nonzero = sums != 0
    return entries.rows(order[starts[nonzero]])._replace(numerators=sums[nonzero])


def _matches(a: _Array, b: _Array) -> Iterator[tuple[_Array, _Array]]:
    """The pairs of rows with equal indices, in at least one batch."""
    keys = _keys(list(np.concatenate([a, b], axis=1)), a.shape[1] + b.shape[1])
    left, right = keys[: a.shape[1]], keys[a.shape[1] :]
    order = np.argsort(right)
    first, last = np.searchsorted(right[order], [left, left + 1])
    batches = np.flatnonzero(np.diff(np.cumsum(last - first) // _ROWS_AT_ONCE)) + 1
    for rows in np.split(np.arange(len(left)), batches):
        counts = last[rows] - first[rows]
        offsets = np.repeat(first[rows] - np.cumsum(counts) + counts, counts)
        yield np.repeat(rows, counts), order[offsets + np.arange(len(offsets))]


def _times(a: Monomial, b: Monomial) -> tuple[int, Monomial]:
    factor, radicand = multiply_roots(a.radicand, b.radicand)
    powers = dict(a.factors)
    for x, n in b.factors:
        powers[x] = powers.get(x, 0) + n
    return factor, Monomial(frozenset(powers.items()), radicand)


def product(a: Operand, b: Operand, kept: Sequence[Hashable], unordered: Sequence[list[int]]) -> Entries:
    shared, (x, y) = [label for label in a.labels if label in b.labels], (a.entries, b.entries)
    kinds: dict[Monomial, int] = {}
    pieces = []
    for i, j in _matches(selected(a, shared).indices, selected(b, shared).indices):
        pairs, which = np.unique(x.kinds[i] * len(y.monomials) + y.kinds[j], return_inverse=True)
        products = [
            _times(x.monomials[n // len(y.monomials)], y.monomials[n % len(y.monomials)])
            for n in pairs.tolist()
        ]
        factors = _fitted(np.array([factor for factor, _ in products], dtype=object), 1)
        positions = np.array([kinds.setdefault(m, len(kinds)) for _, m in products], dtype=np.int64)
        bound = _magnitude(y.numerators) * _magnitude(factors)
        numerators = _fitted(x.numerators, bound)[i] * y.numerators[j] * factors[which]
        columns = [
            x.indices[a.labels.index(label), i] if label in a.labels else y.indices[b.labels.index(label), j]
            for label in kept
        ]
        indices = np.array(columns, dtype=np.int32).reshape(len(kept), len(i))
        piece = Entries(indices, positions[which], numerators, x.denominator * y.denominator, [*kinds])
        pieces.append(summed(piece, unordered))
    return summed(_concatenated(pieces)) if len(pieces) > 1 else pieces[0]
