"""Sparse matrices of polynomials: quick for small multiplets, many couplings, and symbolic fields."""

from collections.abc import Collection, Sequence
from functools import cache
from itertools import product
from math import prod
from typing import TypeAlias

from cdematch.evaluation.coordinates import Coordinates
from cdematch.evaluation.grading import Grade, GradedRing, Part
from cdematch.tensors.storage import Index
from operators.arithmetic import FlintPolynomial

SparseMatrix: TypeAlias = dict[int, dict[int, FlintPolynomial]]


class SparseAlgebra:
    def __init__(self, coordinates: Coordinates, graded: GradedRing) -> None:
        self._coordinates, self._graded = coordinates, graded
        self._lookups: dict[tuple[str, int], dict[Index, dict[Index, FlintPolynomial]]] = {}

    def want(self, grades: Collection[Grade] | None) -> None:
        """A polynomial is multiplied whole."""

    def vector(self, variable: str, space: str, parts: Sequence[Part]) -> SparseMatrix:
        graded = self._graded
        entries: dict[int, FlintPolynomial] = {}
        for k, part in enumerate(parts):
            mark = graded.mark((variable, k))
            for component, number in part.items():
                entries[component] = entries.get(component, graded.zero) + mark * graded.number(number)
        return {component: {0: value} for component, value in entries.items() if not value.is_zero()}

    def matrix(self, head: str, vectors: Sequence[SparseMatrix]) -> SparseMatrix:
        lookup, rows = self._lookup(head, len(vectors)), dict[int, dict[int, FlintPolynomial]]()
        for components in product(*vectors):
            if components in lookup:
                weight = prod((v[k][0] for v, k in zip(vectors, components, strict=True)), start=1)
                for (i, j), coupling in lookup[components].items():
                    row = rows.setdefault(i, {})
                    row[j] = row[j] + coupling * weight if j in row else coupling * weight
        return self._tidied(rows)

    def product(self, left: SparseMatrix, right: SparseMatrix) -> SparseMatrix:
        rows: SparseMatrix = {}
        for i, entries in left.items():
            row = rows[i] = {}
            for k, x in entries.items():
                if k in right:
                    for j, y in right[k].items():
                        row[j] = row[j] + x * y if j in row else x * y
        return self._tidied(rows)

    def trace(self, left: SparseMatrix, right: SparseMatrix) -> FlintPolynomial:
        zero = self._graded.zero
        rows = (
            sum((x * right[j][i] for j, x in row.items() if i in right.get(j, ())), zero)
            for i, row in left.items()
        )
        return sum(rows, zero)

    def components(self, vector: SparseMatrix) -> dict[int, FlintPolynomial]:
        return {k: row[0] for k, row in vector.items()}

    def _tidied(self, rows: SparseMatrix) -> SparseMatrix:
        reduced = self._graded.reduced
        tidy = {
            i: {j: v for j, value in row.items() if not (v := reduced(value)).is_zero()}
            for i, row in rows.items()
        }
        return {i: row for i, row in tidy.items() if row}

    def _lookup(self, head: str, vectors: int) -> dict[Index, dict[Index, FlintPolynomial]]:
        """{components of the vectors: {(row, column): coupling}}."""
        if (head, vectors) not in self._lookups:
            entries, graded = self._coordinates.entries(head, vectors), self._graded
            lookup = self._lookups[head, vectors] = {}

            @cache
            def term(kind: int, numerator: int) -> FlintPolynomial:
                factors, radicand = entries.monomials[kind]
                return graded.product(factors) * graded.root(radicand) * numerator / entries.denominator

            values = map(term, entries.kinds.tolist(), entries.numerators.tolist())
            for (i, j, *components), value in zip(entries.indices.T.tolist(), values, strict=True):
                found = lookup.setdefault(tuple(components), {})
                found[i, j] = found[i, j] + value if (i, j) in found else value
        return self._lookups[head, vectors]
