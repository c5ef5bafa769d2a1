"""Matrices as dense blocks of integers: quick for large multiplets at numerical points.

A block joins two multiplets. It is kept apart by grade, so that the grades which nobody wants are never
multiplied.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import accumulate, combinations, product
from math import isqrt, lcm, prod
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from cdematch.evaluation.coordinates import Coordinates
from cdematch.evaluation.grading import Grade, GradedRing, Part
from cdematch.evaluation.stacks import (
    DIGIT_BITS,
    EXACT_BELOW,
    EXPONENT_BITS,
    LARGEST,
    Stack,
    products,
    scaled,
    stack_of,
    summed,
)
from cdematch.exact.number import multiply_roots
from operators.arithmetic import FlintPolynomial

_MAX_BLOCK = isqrt((EXACT_BELOW - 1) // LARGEST**2)  # so that a trace is exact


class _Key(NamedTuple):
    row: int  # the number of a block
    column: int
    grade: int  # packed like a monomial
    radicand: int


@dataclass(frozen=True, eq=False)
class DenseMatrix:
    space: str  # of the rows
    stacks: dict[_Key, Stack]
    denominator: int

    def __bool__(self) -> bool:
        return bool(self.stacks)


class _Slice(NamedTuple):
    """The entries of a table with one monomial and within one block of each index, sorted by position."""

    key: _Key
    blocks: list[int]  # of each vector
    numerators: Stack
    components: NDArray[np.int16]  # of each vector, within its block
    starts: NDArray[np.int64]  # of each run of equal positions
    positions: NDArray[np.int64]
    longest: int  # run


_Summands: TypeAlias = dict[_Key, list[Stack]]


class DenseAlgebra:
    def __init__(self, coordinates: Coordinates, graded: GradedRing) -> None:
        self._coordinates, self._graded = coordinates, graded
        self._blocks = {space: _blocks(sizes) for space, sizes in coordinates.multiplets.items()}
        self._slices: dict[tuple[str, int], list[_Slice]] = {}
        self._exponents: dict[int, tuple[int, ...]] = {}
        self._wanted: set[int] | None = None
        self._root = cache(lambda radicand: _packed(graded.root(radicand)))

    def want(self, grades: Collection[Grade] | None) -> None:
        marks = {mark: _packed(self._graded.mark(mark)) for mark in self._graded.marks}
        factors = (part for g in grades or () for n in range(len(g) + 1) for part in combinations(g, n))
        self._wanted = None if grades is None else {sum(map(marks.__getitem__, part)) for part in factors}

    def vector(self, variable: str, space: str, parts: Sequence[Part]) -> DenseMatrix:
        denominator = lcm(*(int(q.q) for part in parts for n in part.values() for q in n.parts.values()))
        stacks = {}
        for k, part in enumerate(parts):
            grade = _packed(self._graded.mark((variable, k)))
            for radicand in {r for number in part.values() for r in number.parts}:
                numerators = {s: int(n.parts.get(radicand, 0) * denominator) for s, n in part.items()}
                for b, block in enumerate(self._blocks[space]):
                    if (column := np.array([[numerators.get(s, 0)] for s in block], dtype=object)).any():
                        stacks[_Key(b, 0, grade, radicand)] = stack_of(0, column)
        return DenseMatrix(space, stacks, denominator)

    def matrix(self, head: str, vectors: Sequence[DenseMatrix]) -> DenseMatrix:
        spaces = self._coordinates.tables.get(head, len(vectors)).spaces
        if (head, len(vectors)) not in self._slices:
            self._slices[head, len(vectors)] = list(self._sliced(head, spaces))
        by_block = list(map(_by_row, vectors))
        summands: _Summands = defaultdict(list)
        for piece in self._slices[head, len(vectors)]:
            shape = (
                len(self._blocks[spaces[0]][piece.key.row]),
                len(self._blocks[spaces[1]][piece.key.column]),
            )
            for choice in product(*(stacks[b] for stacks, b in zip(by_block, piece.blocks, strict=True))):
                if found := self._times(piece.key, [key for key, _ in choice], piece.key.column):
                    factor, key = found
                    summands[key] += _contracted(piece, factor, [stack for _, stack in choice], shape)
        denominator = self._coordinates.entries(head, len(vectors)).denominator
        denominator *= prod(vector.denominator for vector in vectors)
        return DenseMatrix(spaces[0], _totals(summands.items()), denominator)

    def product(self, left: DenseMatrix, right: DenseMatrix) -> DenseMatrix:
        pairs: dict[_Key, list[tuple[Stack, Stack]]] = defaultdict(list)
        for key, x, y in self._pairs(left, right, in_trace=False):
            pairs[key].append((x, y))
        summands = (
            (key, [stack for x, y in own for stack in products(x, y, np.matmul, x.arrays.shape[2])])
            for key, own in pairs.items()
        )
        return DenseMatrix(left.space, _totals(summands), left.denominator * right.denominator)

    def trace(self, left: DenseMatrix, right: DenseMatrix) -> FlintPolynomial:
        totals: dict[int, int] = defaultdict(int)
        for key, *stacks in self._pairs(left, right, in_trace=True):
            x, y = sorted(stacks, key=lambda stack: len(stack.monomials))
            traces = (
                x.arrays.swapaxes(1, 2).reshape(len(x.arrays), -1) @ y.arrays.reshape(len(y.arrays), -1).T
            )
            shared = key.grade + self._root(key.radicand)
            for a, row in zip(x.monomials, traces.astype(np.int64).tolist(), strict=True):
                a += shared
                for b, value in zip(y.monomials, row, strict=True):
                    totals[a + b] += value
        return self._polynomial(totals.items()) / (left.denominator * right.denominator)

    def components(self, vector: DenseMatrix) -> dict[int, FlintPolynomial]:
        terms: dict[int, list[tuple[int, int]]] = defaultdict(list)
        for key, stack in vector.stacks.items():
            monomials = [key.grade + self._root(key.radicand) + m for m in stack.monomials]
            for s, values in zip(self._blocks[vector.space][key.row], stack.arrays[:, :, 0].T, strict=True):
                terms[s] += zip(monomials, map(int, values), strict=True)
        return {s: self._polynomial(own) / vector.denominator for s, own in terms.items()}

    def _pairs(
        self, left: DenseMatrix, right: DenseMatrix, in_trace: bool
    ) -> Iterator[tuple[_Key, Stack, Stack]]:
        rows = _by_row(right)
        for a, x in left.stacks.items():
            for b, y in rows[a.column]:
                if (not in_trace or a.row == b.column) and (found := self._times(a, [b], b.column)):
                    yield found[1], scaled(x, found[0]), y

    def _times(self, first: _Key, others: list[_Key], column: int) -> tuple[int, _Key] | None:
        """The key of a product and the factor that its roots give, if it is wanted."""
        row, _, grade, radicand = first
        factor = 1
        for other in others:
            outside, radicand = multiply_roots(radicand, other.radicand)
            grade, factor = grade + other.grade, factor * outside
        is_wanted = self._wanted is None or grade in self._wanted
        return (factor, _Key(row, column, grade, radicand)) if is_wanted else None

    def _polynomial(self, terms: Iterable[tuple[int, int]]) -> FlintPolynomial:
        numerators: dict[int, int] = defaultdict(int)
        for monomial, value in terms:
            numerators[monomial >> EXPONENT_BITS] += value << DIGIT_BITS * (monomial % 2**EXPONENT_BITS)
        context, exponents = self._graded.context, self._exponents
        for m in numerators.keys() - exponents.keys():
            exponents[m] = tuple(np.frombuffer(m.to_bytes(4 * context.nvars(), "little"), "<u4").tolist())
        return context.from_dict({exponents[m]: n for m, n in numerators.items() if n})

    def _sliced(self, head: str, spaces: str) -> Iterator[_Slice]:
        entries = self._coordinates.entries(head, len(spaces) - 2)
        places = np.array([self._places(s)[:, axis] for s, axis in zip(spaces, entries.indices, strict=True)])
        groups, within = np.vstack([entries.kinds, places[:, 0]]), places[:, 1]
        order = np.lexsort((within[1], within[0], *groups))
        edges = np.flatnonzero(np.diff(groups[:, order]).any(axis=0)) + 1
        for chosen in np.split(order, edges) if len(order) else ():
            kind, row, column, *blocks = groups[:, chosen[0]].tolist()
            factors, radicand = entries.monomials[kind]
            width = len(self._blocks[spaces[1]][column])
            flat = within[0, chosen].astype(np.int64) * width + within[1, chosen]
            positions, starts, runs = np.unique(flat, return_index=True, return_counts=True)
            numerators = stack_of(_packed(self._graded.product(factors)), entries.numerators[chosen])
            key = _Key(row, column, 0, radicand)
            yield _Slice(key, blocks, numerators, within[2:, chosen], starts, positions, int(runs.max()))

    def _places(self, space: str) -> NDArray[np.int16]:
        """The block of each component, and its position there."""
        places = [(b, k) for b, block in enumerate(self._blocks[space]) for k in range(len(block))]
        return np.array(places, dtype=np.int16).reshape(-1, 2).T


def _blocks(sizes: list[int]) -> list[range]:
    ranges = (range(end - size, end) for size, end in zip(sizes, accumulate(sizes), strict=True))
    return [whole[k : k + _MAX_BLOCK] for whole in ranges for k in range(0, len(whole), _MAX_BLOCK)]


def _packed(monomial: FlintPolynomial) -> int:
    return sum(int(n) << EXPONENT_BITS * k for k, n in enumerate(monomial.monomial(0), 1) if n)


def _by_row(matrix: DenseMatrix) -> dict[int, list[tuple[_Key, Stack]]]:
    rows = defaultdict(list)
    for key, stack in matrix.stacks.items():
        rows[key.row].append((key, stack))
    return rows


def _totals(summands: Iterable[tuple[_Key, list[Stack]]]) -> dict[_Key, Stack]:
    return {key: total for key, own in summands if own and (total := summed(own)).monomials}


def _contracted(piece: _Slice, factor: int, vectors: list[Stack], shape: tuple[int, int]) -> Iterator[Stack]:
    terms = [scaled(piece.numerators, factor)]
    for vector, components in zip(vectors, piece.components, strict=True):
        gathered = vector._replace(arrays=vector.arrays[:, :, 0].take(components, axis=1))
        terms = [new for term in _fit(terms, vector.bound) for new in products(term, gathered, np.multiply)]
    for monomials, arrays, bound in _fit(terms, piece.longest):
        flat = np.zeros((len(monomials), prod(shape)))
        flat[:, piece.positions] = np.add.reduceat(arrays, piece.starts, axis=1)
        yield Stack(monomials, flat.reshape(-1, *shape), bound * piece.longest)


def _fit(terms: list[Stack], factor: int) -> list[Stack]:
    """The same sum, with room to multiply by this factor."""
    return terms if all(term.bound * factor < EXACT_BELOW for term in terms) else [summed(terms)]
