"""Σ monomial × dense blocks of integers: quick for large multiplets at numerical points.

The components of each space are split into blocks that the generators do not connect, and those further by
the square roots in their generators, so that most monomials fill one block only.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import chain, permutations, product
from math import factorial, lcm, prod
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from cdematch.evaluation.grading import GradedRing, Part
from cdematch.evaluation.tables import Table, Tables
from cdematch.exact.number import multiply_roots
from cdematch.groups.subspaces import connected_blocks
from cdematch.tensors.storage import Index, orbit_size
from operators.arithmetic import FlintPolynomial, IntegerMatrix, Rational

_BITS = 16  # per exponent, in a monomial packed into one integer
_INT64 = 2**62


class Monomial(NamedTuple):
    exponents: int
    radicand: int


Blocks: TypeAlias = dict[tuple[int, int], dict[Monomial, IntegerMatrix]]


@dataclass(frozen=True, eq=False)
class DenseMatrix:
    space: str  # of the rows
    blocks: Blocks
    denominator: int

    def __bool__(self) -> bool:
        return bool(self.blocks)

    @cached_property
    def rows(self) -> dict[tuple[int, int], IntegerMatrix]:
        """Each block with one row of entries per monomial."""
        return {
            place: IntegerMatrix([m.entries() for m in terms.values()])
            for place, terms in self.blocks.items()
        }

    @cached_property
    def columns(self) -> dict[tuple[int, int], IntegerMatrix]:
        """Each block with one column per monomial, holding the entries of the transpose."""
        return {
            place: IntegerMatrix([m.transpose().entries() for m in terms.values()]).transpose()
            for place, terms in self.blocks.items()
        }


class _Slice(NamedTuple):
    """The entries of a table with one monomial and within one block of each index, sorted by position."""

    monomial: Monomial
    blocks: Index
    numerators: NDArray[Any]
    components: NDArray[np.int64]  # of each vector, within its block
    starts: NDArray[np.int64]  # of each run of equal positions
    positions: NDArray[np.int64]
    bound: int  # on the sum of the magnitudes in a run


def blocks_of(generators: Table, size: int) -> list[list[int]]:
    entries = [entry for part in generators.parts.values() for entry in part.items()]
    roots: dict[int, int] = {}
    for (i, _, _), number in entries:
        roots[i] = min(roots.get(i, _INT64), *map(abs, number.parts))
    blocks = defaultdict(list)
    for connected in connected_blocks(size, (index[:2] for index, _ in entries)):
        for k in connected:
            blocks[(connected[0], roots[k]) if k in roots else None].append(k)
    return list(blocks.values())


def _times(a: Monomial, b: Monomial) -> tuple[int, Monomial]:
    factor, radicand = multiply_roots(a.radicand, b.radicand)
    return factor, Monomial(a.exponents + b.exponents, radicand)


def _summed(terms: Iterable[tuple[tuple[int, int], Monomial, int, IntegerMatrix]]) -> Blocks:
    blocks: Blocks = {}
    for place, monomial, factor, matrix in terms:
        block, value = blocks.setdefault(place, {}), matrix if factor == 1 else matrix * factor
        block[monomial] = block[monomial] + value if monomial in block else value
    nonzero = {place: {m: v for m, v in block.items() if not v.is_zero()} for place, block in blocks.items()}
    return {place: block for place, block in nonzero.items() if block}


class DenseAlgebra:
    def __init__(self, tables: Tables, graded: GradedRing, blocks: dict[str, list[list[int]]]) -> None:
        self._tables, self._graded = tables, graded
        self._blocks = blocks | {"1": [[0]]}
        self._slices: dict[tuple[str, int], tuple[list[_Slice], int]] = {}
        self._unpacked: dict[Monomial, Index] = {}

    def vector(self, variable: str, space: str, parts: Sequence[Part]) -> DenseMatrix:
        denominator = lcm(*(int(q.q) for part in parts for n in part.values() for q in n.parts.values()))
        terms = []
        for k, part in enumerate(parts):
            exponents = self._packed(self._graded.mark((variable, k)))
            for radicand in {r for number in part.values() for r in number.parts}:
                numerators = {
                    s: (n.parts[radicand] * denominator).p for s, n in part.items() if radicand in n.parts
                }
                for b, block in enumerate(self._blocks[space]):
                    column = IntegerMatrix(len(block), 1, [numerators.get(s, 0) for s in block])
                    terms.append(((b, 0), Monomial(exponents, radicand), 1, column))
        return DenseMatrix(space, _summed(terms), denominator)

    def matrix(self, head: str, vectors: Sequence[DenseMatrix]) -> DenseMatrix:
        table = self._tables.get(head, len(vectors))
        if (head, len(vectors)) not in self._slices:
            self._slices[head, len(vectors)] = self._sliced(table)
        slices, denominator = self._slices[head, len(vectors)]
        arrays = [
            {
                b: [(m, [int(x) for x in column.entries()]) for m, column in terms.items()]
                for (b, _), terms in v.blocks.items()
            }
            for v in vectors
        ]
        terms = chain.from_iterable(self._contracted(table.spaces, piece, arrays) for piece in slices)
        return DenseMatrix(
            table.spaces[0], _summed(terms), denominator * prod(v.denominator for v in vectors)
        )

    def _contracted(
        self, spaces: str, piece: _Slice, vectors: list[dict[int, list[tuple[Monomial, list[int]]]]]
    ) -> Iterator[tuple[tuple[int, int], Monomial, int, IntegerMatrix]]:
        row, column, *inner = piece.blocks
        shape = len(self._blocks[spaces[0]][row]), len(self._blocks[spaces[1]][column])
        for choice in product(*(vector.get(b, ()) for vector, b in zip(vectors, inner, strict=True))):
            fits = piece.bound * prod(max(map(abs, entries)) for _, entries in choice) < _INT64
            kind = np.int64 if fits else object
            values, monomial, factor = piece.numerators.astype(kind, copy=False), piece.monomial, 1
            for (other, entries), components in zip(choice, piece.components, strict=True):
                extra, monomial = _times(monomial, other)
                values, factor = values * np.array(entries, kind)[components], factor * extra
            flat = np.zeros(prod(shape), kind)
            flat[piece.positions] = np.add.reduceat(values, piece.starts)
            if flat.any():
                yield (row, column), monomial, factor, IntegerMatrix(*shape, flat.tolist())

    def product(self, left: DenseMatrix, right: DenseMatrix) -> DenseMatrix:
        def terms() -> Iterator[tuple[tuple[int, int], Monomial, int, IntegerMatrix]]:
            for ((i, j), first), ((k, n), second) in product(left.blocks.items(), right.blocks.items()):
                for (a, x), (b, y) in product(first.items(), second.items()) if j == k else ():
                    factor, monomial = _times(a, b)
                    yield (i, n), monomial, factor, x * y

        return DenseMatrix(left.space, _summed(terms()), left.denominator * right.denominator)

    def transposed(self, vector: DenseMatrix) -> DenseMatrix:
        blocks = {
            (j, i): {m: v.transpose() for m, v in terms.items()} for (i, j), terms in vector.blocks.items()
        }
        return DenseMatrix("1", blocks, vector.denominator)

    def trace(self, left: DenseMatrix, right: DenseMatrix) -> FlintPolynomial:
        totals: dict[Monomial, Any] = defaultdict(int)
        for (i, j), first in left.blocks.items():
            if (j, i) in right.blocks:
                traces = (left.rows[i, j] * right.columns[j, i]).entries()
                for (a, b), value in zip(product(first, right.blocks[j, i]), traces, strict=True):
                    if value:
                        factor, monomial = _times(a, b)
                        totals[monomial] += value * factor
        return self._polynomial(totals, left.denominator * right.denominator)

    def components(self, vector: DenseMatrix) -> dict[int, FlintPolynomial]:
        return {
            s: self._polynomial({m: column[k, 0] for m, column in terms.items()}, vector.denominator)
            for (b, _), terms in vector.blocks.items()
            for k, s in enumerate(self._blocks[vector.space][b])
        }

    def _packed(self, monomial: FlintPolynomial) -> int:
        return sum(int(n) << _BITS * k for k, n in enumerate(monomial.monomial(0)))

    def _polynomial(self, numerators: dict[Monomial, Any], denominator: int) -> FlintPolynomial:
        context = self._graded.context
        for m in numerators.keys() - self._unpacked.keys():
            packed = m.exponents + self._packed(self._graded.root(m.radicand))
            self._unpacked[m] = tuple((packed >> _BITS * k) % 2**_BITS for k in range(context.nvars()))
        return context.from_dict({self._unpacked[m]: n for m, n in numerators.items()}) / denominator

    def _sliced(self, table: Table) -> tuple[list[_Slice], int]:
        rank = len(table.spaces)
        # Every permutation of a symmetric entry gets an equal share, which NumPy can do without sorting out
        # the distinct ones.
        orders = list(permutations(range(rank))) if table.symmetric else [tuple(range(rank))]
        entries: dict[Monomial, list[tuple[Index, Rational]]] = defaultdict(list)
        for coupling, part in table.parts.items():
            exponents = self._packed(self._graded.monomial(coupling))
            for index, number in part.items():
                share = Rational(orbit_size(index, (orders[0],)), factorial(rank)) if table.symmetric else 1
                for radicand, q in number.parts.items():
                    entries[Monomial(exponents, radicand)].append((index, q * share))
        denominator = lcm(*{int(q.q) for pairs in entries.values() for _, q in pairs})
        slices: list[_Slice] = []
        for monomial, pairs in entries.items():
            indices = np.array([index for index, _ in pairs])
            numerators = [int((q * denominator).p) for _, q in pairs]
            kind = np.int64 if sum(map(abs, numerators)) * len(orders) < _INT64 else object
            images = np.concatenate([indices[:, order] for order in orders])
            slices += self._slices_of(
                table.spaces, monomial, images.T, np.tile(np.array(numerators, kind), len(orders))
            )
        return slices, denominator

    def _slices_of(
        self, spaces: str, monomial: Monomial, indices: NDArray[np.int64], numerators: NDArray[Any]
    ) -> Iterator[_Slice]:
        places = [
            np.array(
                [
                    (b, k)
                    for _, b, k in sorted(
                        (s, b, k) for b, block in enumerate(self._blocks[space]) for k, s in enumerate(block)
                    )
                ]
            )[axis].T
            for space, axis in zip(spaces, indices, strict=True)
        ]
        blocks, within = (np.array([place[n] for place in places]) for n in range(2))
        order = np.lexsort((within[1], within[0], *blocks))
        edges = np.flatnonzero(np.diff(blocks[:, order]).any(axis=0)) + 1
        for chosen in np.split(order, edges):
            block = tuple(blocks[:, chosen[0]].tolist())
            width = len(self._blocks[spaces[1]][block[1]])
            positions, starts = np.unique(within[0, chosen] * width + within[1, chosen], return_index=True)
            bound = int(np.add.reduceat(abs(numerators[chosen]), starts).max())
            yield _Slice(monomial, block, numerators[chosen], within[2:, chosen], starts, positions, bound)
