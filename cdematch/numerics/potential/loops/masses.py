"""The mass matrix of scalars and vectors, diagonalised block by block.

    Uᵀ M² U = diag(m²),        Uᵀ K U = 1,        m = √(m² − i0)

K is the kinetic matrix. The blocks are those that no value of the variables mixes. They are numbered by
size, and the modes in that order, so that all blocks of one size are one slice of every array. A matrix is
stored as the entries of its blocks, one after the other. The last axis but one runs over the points.
"""

from collections.abc import Iterator, Sequence
from copy import copy
from functools import cached_property
from itertools import groupby
from typing import NamedTuple

import numpy as np

from cdematch.errors import CdematchError
from cdematch.numerics.point.arrays import Value
from cdematch.numerics.potential.loops.background import Entries
from cdematch.numerics.potential.loops.diagonalisation import eigensystem
from cdematch.numerics.potential.loops.polynomials import Monomial, Polynomials

_ROUNDING = 2 * np.finfo(float).eps


class Stack(NamedTuple):
    """The blocks of one size."""

    size: int
    blocks: int
    modes: slice
    entries: slice

    def of(self, matrix: Value) -> Value:
        return matrix[..., self.entries].reshape(*matrix.shape[:-1], self.blocks, self.size, self.size)


class Blocks:
    def __init__(self, fields: int, entries: Entries) -> None:
        from scipy.sparse.csgraph import connected_components  # noqa: PLC0415

        linked = np.zeros((fields, fields), bool)
        for index, _, _ in entries:
            linked[index] = True
        count, labels = connected_components(linked, directed=False)
        self.fields = sorted((np.flatnonzero(labels == k).tolist() for k in range(count)), key=len)
        self.order = np.array([field for block in self.fields for field in block], int)
        self.block_of = {field: k for k, block in enumerate(self.fields) for field in block}
        self.mode_of = {field: mode for mode, field in enumerate(self.order.tolist())}
        pairs = [(i, j) for block in self.fields for i in block for j in block]
        self.entry_of: dict[tuple[int, ...], int] = {pair: k for k, pair in enumerate(pairs)}
        self.rows, self.columns = np.array([(self.mode_of[i], self.mode_of[j]) for i, j in pairs]).T
        self.stacks = list(self._stacks())

    def polynomials(self, entries: Entries) -> Polynomials:
        return Polynomials(
            len(self.entry_of), ((self.entry_of[i], monomial, x) for i, monomial, x in entries)
        )

    def _stacks(self) -> Iterator[Stack]:
        mode = entry = 0
        for size, blocks in groupby(self.fields, len):
            count = len(list(blocks))
            yield Stack(size, count, slice(mode, mode + count * size), slice(entry, entry + count * size**2))
            mode, entry = mode + count * size, entry + count * size**2


class Modes:
    """The eigenvalues `squares` and `masses` of each point, and the U of each size but 1."""

    def __init__(self, blocks: Blocks, matrix: Value, mixing: Value | None) -> None:
        self._blocks, self._matrix, self._mixing = blocks, matrix, mixing
        self.squares = np.empty((len(matrix), len(blocks.order)))
        self.rotations: dict[int, Value] = {}
        for stack in blocks.stacks:
            if stack.size == 1:
                self.squares[:, stack.modes] = matrix[:, stack.entries]
                continue
            squares, self.rotations[stack.size] = _eigensystem(stack, matrix, mixing)
            sizes = np.abs(squares)
            squares[sizes < stack.size * _ROUNDING * sizes.max(-1, keepdims=True)] = 0
            self.squares[:, stack.modes] = squares.reshape(len(matrix), -1)
        self.masses = np.sqrt(np.abs(self.squares))
        if (negative := self.squares < 0).any():
            self.masses = np.where(negative, -1j * self.masses, self.masses)

    def at(self, points: Value) -> "Modes":
        """A copy for some of the points. It must have no kinetic mixing."""
        other = copy(self)
        vars(other).pop("root", None)
        other.squares, other.masses = self.squares[points], self.masses[points]
        other.rotations = {size: U[points] for size, U in self.rotations.items()}
        return other

    def without_mixing(self) -> "Modes":
        return self if self._mixing is None else Modes(self._blocks, self._matrix, None)

    @cached_property
    def root(self) -> Value:
        """The matrix U m Uᵀ."""
        parts = []
        for stack in self._blocks.stacks:
            part = self.masses[:, stack.modes]
            if (U := self.rotations.get(stack.size)) is not None:
                part = (U * part.reshape(-1, stack.blocks, 1, stack.size)) @ U.swapaxes(-1, -2)
            parts.append(part.reshape(len(part), -1))
        return np.concatenate(parts, -1)

    def rotated(self, matrix: Value) -> Value:
        """Uᵀ matrix U."""
        result = matrix.copy()
        for stack in self._blocks.stacks:
            if (U := self.rotations.get(stack.size)) is not None:
                part = U.swapaxes(-1, -2) @ stack.of(matrix) @ U
                result[..., stack.entries] = part.reshape(*matrix.shape[:-1], -1)
        return result


def _eigensystem(stack: Stack, matrix: Value, mixing: Value | None) -> tuple[Value, Value]:
    if mixing is None or not mixing[:, stack.entries].any():
        return eigensystem(stack.of(matrix))
    norms, axes = np.linalg.eigh(np.eye(stack.size) + stack.of(mixing))
    if (norms <= 0).any():
        raise CdematchError("the kinetic mixing is so large that a kinetic term is not positive")
    canonical = axes / np.sqrt(norms)[..., None, :]
    squares, vectors = np.linalg.eigh(canonical.swapaxes(-1, -2) @ stack.of(matrix) @ canonical)
    return squares, canonical @ vectors


class MassMatrix:
    def __init__(self, fields: int, masses: Entries, mixing: Entries) -> None:
        self.blocks = Blocks(fields, masses + mixing)
        self._matrix = self.blocks.polynomials(masses)
        self._mixing = self.blocks.polynomials(mixing) if mixing else None

    def __call__(self, variables: Value, derivatives: Sequence[Monomial] = ()) -> tuple[Modes, Value]:
        """The modes, and these derivatives of the matrix, in the basis of the fields."""
        matrices = self.entries(variables, [(), *derivatives])
        return self.modes(variables, matrices[0]), matrices[1:]

    def entries(self, variables: Value, derivatives: Sequence[Monomial] = ((),)) -> Value:
        matrices = self._matrix(variables, derivatives)
        if not np.isfinite(matrices).all():
            raise CdematchError("a mass is not finite: the field or a coupling is too large")
        return matrices

    def modes(self, variables: Value, matrix: Value) -> Modes:
        return Modes(self.blocks, matrix, self._mixing(variables)[0] if self._mixing else None)
