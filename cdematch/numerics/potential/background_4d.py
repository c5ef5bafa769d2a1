"""The potential and the masses of the 4d model in a constant background, at tree level.

The fermions' matrix A + iB is kept as the real one ((A, −B), (−B, −A)), whose eigenvalues are ±m. So each of
them stands for one real degree of freedom.
"""

from collections.abc import Iterator
from math import factorial

import numpy as np
import sympy

from cdematch.exact.polynomial import is_complex
from cdematch.model.couplings import POTENTIAL
from cdematch.model.field_theory import FieldTheory
from cdematch.numerics.point.arrays import Value
from cdematch.numerics.potential.loops.background import (
    Entries,
    Tensors,
    collected,
    fluctuations,
    on_background,
)
from cdematch.tensors.storage import Parts, Storage

SCALAR, VECTOR, FERMION = range(3)


class Background4d:
    """The 4d model at R = Σ φ_k n_k. Scalars, vectors and fermions share one index, in that order.

    The variables are the φ_k, and then the real parts of `couplings`.
    """

    def __init__(self, model: FieldTheory, directions: Value) -> None:
        self._tensors, self._sizes, self._directions = (
            model.couplings.tensors,
            model.couplings.sizes,
            directions,
        )
        self.ends = np.cumsum([self._sizes["s"], self._sizes["a"]]).tolist()
        self.couplings: dict[sympy.Expr, int] = {sympy.S.One: 0}

    def variable(self, coupling: sympy.Expr) -> int:
        return len(self._directions) + self.couplings.setdefault(coupling, len(self.couplings))

    def masses(self) -> Entries:
        """M² of the bosons, and the matrix of the fermions."""
        return [((0, 0), (), 0.0), *self.potential(2), *self._vectors(), *self._fermions()]

    def potential(self, derivatives: int) -> Iterator[tuple[tuple[int, ...], tuple[int, ...], float]]:
        for rank in range(derivatives, len(POTENTIAL) + 1):
            yield from self.term(rank, derivatives)

    def term(self, rank: int, derivatives: int) -> Entries:
        """The derivatives of the potential's part with this many fields."""
        support = self._directions.any(0)
        parts = {
            coupling: {i: x for i, x in entries.items() if support[list(i)].sum() >= rank - derivatives}
            for coupling, entries in self._tensors.get(POTENTIAL[rank - 1], {}).items()
        }
        entries = self._real_part(Storage((), parts, (tuple(range(rank)),)).all_parts)
        for _ in range(rank - derivatives):
            entries = on_background(entries, self._directions)
        return [(i, monomial, x / factorial(rank - derivatives)) for i, monomial, x in collected(entries)]

    def _vectors(self) -> Entries:
        generators = self._real_part(self._tensors.get("gvss", {}))
        tensors = Tensors(self._sizes["s"], self._sizes["a"], [], [], [], generators, [], [])
        return fluctuations(tensors, self._directions).masses

    def _fermions(self) -> Iterator[tuple[tuple[int, ...], tuple[int, ...], float]]:
        first, count = self.ends[-1], self._sizes["f"]
        for factor, blocks in (1, {(0, 0): 1, (count, count): -1}), (1j, {(0, count): 1, (count, 0): 1}):
            yukawa = self._real_part(self._tensors.get("Y", {}), factor)
            entries = on_background([((i, j, s), m, x) for (s, i, j), m, x in yukawa], self._directions)
            for (i, j), monomial, x in entries + self._real_part(self._tensors.get("M", {}), factor):
                for (row, column), sign in blocks.items():
                    yield (first + row + i, first + column + j), monomial, sign * x

    def _real_part(self, parts: Parts, factor: complex = 1) -> Entries:
        """That of factor × tensor, by Re(c x) = Re c Re x + Re(i c) Im x."""
        entries: Entries = []
        for coupling, part in parts.items():
            is_real = coupling.is_Symbol and not is_complex(coupling)  # which keeps the blocks small
            for index, number in part.items():
                x = factor * complex(number)
                for variable, weight in (coupling, x.real), (sympy.I * coupling, 0 if is_real else x.imag):
                    if weight:
                        entries.append((index, (self.variable(variable),), weight))
        return entries


def variables_at(fields: Value, couplings: Value) -> Value:
    """The rows that its polynomials take, from 4d fields and the numbers of a `TemperatureTable`."""
    count, shape = fields.shape[-1], np.broadcast(fields[..., 0], couplings[0]).shape
    rows = np.empty((*shape, count + len(couplings) - 1))
    rows[..., :count], rows[..., count:] = fields, couplings[:-1].transpose(*range(1, couplings.ndim), 0)
    return rows.reshape(-1, rows.shape[-1]).T
