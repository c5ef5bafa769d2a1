"""Where minima are sought, for given directions or for none. This is the same for all points.

Directions are complete if they hold a copy of every point in the space of all scalars. Unless they also cross
the orbits at right angles, they hide some modes where a multiplet is 0. Then all scalars are searched, and a
minimum is turned into the directions afterwards. Incomplete directions are searched as they are, and what is
found is checked in all scalars.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from cdematch.errors import CdematchError
from cdematch.exact import ONE
from cdematch.lagrangian.value import Lagrangian3d
from cdematch.numerics.point.arrays import Value
from cdematch.numerics.potential.background_couplings import Vector
from cdematch.numerics.potential.directions import as_rows, components, unit_vectors
from cdematch.numerics.potential.formula import ALL, Dimension, PotentialFormula
from cdematch.numerics.potential.hard_modes import HardMasses
from cdematch.numerics.potential.symmetry import (
    crosses_orbits_upright,
    generators_of,
    orthonormal,
    section,
    upright,
)

MOST_DIRECTIONS = 9
MOST_SCALARS = 12  # for a search in all of them


class Subspace(NamedTuple):
    """The symbolic work along some `vectors`."""

    vectors: Sequence[Vector]
    formula: PotentialFormula
    hard: HardMasses


class SearchSpace:
    """The directions have these `names`, `vectors` and this `formula`.

    `embedding` has them as rows in all scalars, and `rows` in the space that is `searched`. Copies of a
    minimum prefer them in their `order`. If they are not complete, and the model is small enough, there is
    the space of `all_scalars`, whose `components` have names.
    """

    def __init__(
        self,
        lagrangian: Lagrangian3d,
        directions: Sequence[object] | None,
        loops: int,
        dimension: Dimension,
        runs: bool,
    ) -> None:
        def subspace(vectors: Sequence[Vector]) -> Subspace:
            formula = PotentialFormula(
                lagrangian, vectors, max(loops, 1), ALL if dimension == ALL else 6, runs
            )
            return Subspace(vectors, formula, HardMasses(lagrangian, vectors, runs))

        self.components, generators = components(lagrangian), generators_of(lagrangian.model)
        standard = np.array(list(self.components.values()))
        size = len(standard)
        chosen = _found(self.components, generators) if directions is None else directions
        self.vectors = unit_vectors(lagrangian, chosen)
        self.names = tuple(_name(x, k) for k, x in enumerate(chosen, 1))
        self.embedding = as_rows(self.vectors, range(size))
        self.order = np.argsort(np.abs(self.embedding @ standard.T).argmax(-1), kind="stable")
        self._section = section(generators, self.embedding[self.order])
        self.is_complete = self._section.lies_in(self.embedding)
        is_upright = crosses_orbits_upright(generators, self.embedding)
        is_enough, self._generators = self.is_complete and is_upright, None if is_upright else generators
        if directions is None and (len(chosen) > MOST_DIRECTIONS or not (is_enough or size <= MOST_SCALARS)):
            raise CdematchError(
                f"the {size} real scalars of this model need {len(chosen)} directions, which is more than "
                "can be searched: give the directions in which the fields may take a value"
            )
        own = subspace(self.vectors)
        whole = None if is_enough or size > MOST_SCALARS else subspace([{s: ONE} for s in range(size)])
        self.formula, self.is_checked = own.formula, is_enough or whole is not None
        self.searched, self.rows, self.all_scalars = own, np.eye(len(chosen)), whole
        if whole and self.is_complete:
            self.searched, self.rows, self.all_scalars = whole, self.embedding, None

    def copy_of(self, fields: Value, negligible: float) -> Value:
        """The components along the directions, of a copy of the searched fields that lies in them."""
        if self.rows is self.embedding:
            return self.rows @ self._section.copy_of(fields, negligible)
        if self._generators is None:
            return fields
        # Where a multiplet is 0, the directions may hold copies that no symmetry of theirs relates.
        copy = upright(fields @ self.embedding, self.embedding[self.order], self._generators, negligible)
        inside = self.embedding @ copy
        return inside if np.allclose(inside @ self.embedding, copy, 0, negligible) else fields


def _found(named: dict[str, Value], generators: Value) -> list[object]:
    """The components that span a section, and vectors for whatever they leave of it."""
    projector = section(generators, np.array(list(named.values()))).projector
    inside = {name: row for name, row in named.items() if np.allclose(projector @ row, row)}
    rest = orthonormal(projector - sum(np.outer(row, row) for row in inside.values()))
    return [*inside, *np.where(np.abs(rest) < 1e-12, 0, rest)]


def _name(direction: object, place: int) -> str:
    if not isinstance(direction, str):
        return f"phi{place}"
    first, *rest = direction.split()
    return f"Im {''.join(rest)}" if first == "Im" and rest and rest[0][0] != "[" else "".join([first, *rest])
