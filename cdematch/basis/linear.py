"""Exact linear systems over the numbers with square roots."""

from collections.abc import Sequence
from typing import TypeVar

from cdematch.exact import ONE, ZERO, Number, Polynomial
from cdematch.exact.number import multiply_roots
from operators.arithmetic import RationalMatrix

Value = TypeVar("Value", Number, Polynomial)


def echelon(rows: Sequence[Sequence[Number]]) -> list[list[Number]]:
    """The nonzero rows of the reduced row echelon form.

    Each number is replaced by the rational matrix that multiplies by it, so that flint does the work.
    """
    if not rows:
        return []
    roots = [1]
    for radicand in sorted({r for row in rows for x in row for r in x.parts}):
        if radicand not in roots:
            roots += [multiply_roots(radicand, root)[1] for root in roots]
    size, width, place = len(roots), len(rows[0]), {root: k for k, root in enumerate(roots)}
    matrix = RationalMatrix(len(rows) * size, width * size)
    for i, row in enumerate(rows):
        for j, number in enumerate(row):
            for radicand, q in number.parts.items():
                for k, root in enumerate(roots):
                    outside, inside = multiply_roots(radicand, root)
                    matrix[i * size + place[inside], j * size + k] = q * outside
    reduced, rank = matrix.rref()
    return [
        [Number({r: q for k, r in enumerate(roots) if (q := reduced[i + k, j * size])}) for j in range(width)]
        for i in range(0, rank, size)
    ]


class System:
    """Expresses vectors in the first independent ones of some columns, whose positions are `kept`."""

    def __init__(self, columns: Sequence[Sequence[Number]]) -> None:
        width, height = len(columns), len(columns[0])
        rows = echelon(
            [
                [c[i] for c in columns] + [ONE if i == k else ZERO for k in range(height)]
                for i in range(height)
            ]
        )
        pivots = [next(k for k, x in enumerate(row) if x) for row in rows]
        self.kept = [k for k in pivots if k < width]
        self._weights = [row[width:] for row in rows]

    def solve(self, vector: Sequence[Value]) -> list[Value] | None:
        """The coefficients of the kept columns, or None if they do not span the vector."""
        zero = vector[0] * 0
        sums = [
            sum((value * w for value, w in zip(vector, weights, strict=True) if w and value), zero)
            for weights in self._weights
        ]
        return None if any(sums[len(self.kept) :]) else sums[: len(self.kept)]
