"""Weights and raising operators, found from the generators alone.

Commuting generators are diagonalised by rotations in planes, which suffice in every standard basis. The
entries of the other generators then shift the weights by roots. A weight is packed into one integer,
additively, so its sign says whether a root is positive.
"""

from collections.abc import Sequence
from fractions import Fraction
from functools import cached_property
from math import lcm
from random import Random

import numpy as np

from cdematch.exact import ONE, ZERO, Number
from cdematch.exact.matrices import Frame, Lines, SparseMatrix, combine, rows_of
from cdematch.groups.roots import Weight

_ROOT_HALF = Number.sqrt(Fraction(1, 2))
_ROUNDING = 1e-8
_HEADROOM = 2**12  # Packed weights stay distinct in sums of up to half as many terms.


class WeightBasis:
    """Coordinates in which as many generators as possible are diagonal.

    A vector of weight zero is invariant if all of `raising` annihilate it. `rotations` lead from the old
    coordinates to the new ones, each giving those that it changes. `simple_roots` is None where the diagonal
    generators do not span the Cartan subalgebra of a semisimple algebra.
    """

    def __init__(self, generators: Sequence[SparseMatrix], dimension: int) -> None:
        self.rotations: list[Lines] = []
        self.frame = Frame([{k: ONE} for k in range(dimension)])
        self.weights = [0] * dimension
        others = []
        rank = 0
        for generator in sorted(filter(None, reversed(generators)), key=_is_diagonal, reverse=True):
            if self._diagonalize(self.frame(generator) if self.rotations else generator):
                rank += 1
            else:
                others.append(generator)

        steps: dict[int, list[SparseMatrix]] = {}
        for generator in map(self.frame, others) if self.rotations else others:
            parts: dict[int, dict[tuple[int, int], Number]] = {}
            for (i, j), x in generator.items():
                if (shift := self.weights[i] - self.weights[j]) >= 0:
                    parts.setdefault(shift, {})[i, j] = x
            for shift, part in parts.items():
                steps.setdefault(shift, []).append(part)
        simple: list[int] = []
        for root in sorted(steps):
            if not any(root - other in steps for other in simple):
                simple.append(root)
        self.simple_roots = simple if 0 not in steps and len(simple) == rank else None
        self._roots = {0, *steps, *(-root for root in steps)}
        self.raising = (
            [steps[root][0] for root in simple]
            if self.simple_roots is not None
            else [part for root in sorted(steps) for part in steps[root]]
        )

    @cached_property
    def dynkin_labels(self) -> tuple[list[Weight], list[Weight]]:
        """The labels of the simple roots, and those of each coordinate."""
        simple, weights = self.simple_roots or [], set(self.weights)

        def labels(weight: int, among: set[int]) -> Weight:
            return tuple(_reach(weight, -root, among) - _reach(weight, root, among) for root in simple)

        return [labels(root, self._roots) for root in simple], [labels(w, weights) for w in self.weights]

    def _diagonalize(self, matrix: SparseMatrix) -> bool:
        """Make a generator diagonal, if it commutes with the earlier ones and acts in separate planes."""
        if len(rows_of(matrix)) < len(matrix) or any(self.weights[i] != self.weights[j] for i, j in matrix):
            return False
        rotation: Lines = {}
        eigenvalues = [ZERO] * len(self.weights)
        for (i, j), x in matrix.items():
            if i == j:
                eigenvalues[i] = x
            elif i < j:
                if not (square := x * x.conjugate()).is_rational:
                    return False
                size = Number.sqrt(square)
                phase = _ROOT_HALF * x / size
                rotation[i], rotation[j] = {i: _ROOT_HALF, j: phase}, {i: _ROOT_HALF, j: -phase}
                eigenvalues[i], eigenvalues[j] = size, -size
        if rotation:
            rows = self.frame.rows
            self.rotations.append(rotation)
            self.frame = Frame(
                [
                    combine((c, rows[n]) for n, c in rotation[k].items()) if k in rotation else row
                    for k, row in enumerate(rows)
                ]
            )
        for radicand in sorted({r for x in eigenvalues for r in x.parts}):
            values = [x.parts.get(radicand, ZERO.rational()) for x in eigenvalues]
            scale = lcm(*(int(q.q) for q in values))
            digits = [int((q * scale).p) for q in values]
            base = _HEADROOM * max(map(abs, digits))
            self.weights = [w * base + digit for w, digit in zip(self.weights, digits, strict=True)]
        return True


def numerical_labels(
    generators: Sequence[SparseMatrix], blocks: Sequence[range]
) -> tuple[list[Weight], list[Weight]] | None:
    """Like `dynkin_labels`, in any basis, for the weights of each invariant block in no particular order.

    A generic element of the algebra has the weight vectors as its eigenvectors. The part of a second one that
    raises the eigenvalue by a simple root is e, and [e, e†] gives the label. None if these are not whole.
    """
    size, draw = blocks[-1].stop, Random(0).uniform
    first, second, frame = (np.zeros((size, size), dtype=complex) for _ in range(3))
    for generator in generators:
        a, b = draw(-1, 1), draw(-1, 1)
        for index, x in generator.items():
            first[index] += a * complex(x)
            second[index] += b * complex(x)
    heights = np.zeros(size)
    for part in (slice(block.start, block.stop) for block in blocks):
        heights[part], frame[part, part] = np.linalg.eigh(first[part, part])
    steps, shifts = frame.conj().T @ second @ frame, heights[:, None] - heights
    shifts[abs(steps) < _ROUNDING] = 0
    found = np.sort(shifts[shifts > _ROUNDING])
    positive = found[np.diff(found, prepend=0) > _ROUNDING]
    sums = positive[:, None] + positive
    columns, places = [], []
    for root in (root for root in positive if abs(sums - root).min() > _ROUNDING):
        e = np.where(abs(shifts - root) < _ROUNDING, abs(steps) ** 2, 0)
        h, (i, j) = e.sum(axis=1) - e.sum(axis=0), np.argwhere(e)[0]
        columns.append(2 * h / (h[i] - h[j]))
        places.append((i, j))
    labels = np.array(columns).T
    if not places or not np.allclose(labels, whole := labels.round(), rtol=0, atol=100 * _ROUNDING):
        return None
    return [tuple(map(int, whole[i] - whole[j])) for i, j in places], [tuple(map(int, w)) for w in whole]


def _is_diagonal(matrix: SparseMatrix) -> bool:
    return all(i == j for i, j in matrix)


def _reach(weight: int, root: int, among: set[int]) -> int:
    """How often the root can be added to the weight."""
    steps = 0
    while weight + (steps + 1) * root in among:
        steps += 1
    return steps
