"""Minima as users see them: in their directions, and of all copies of a minimum always the same one."""

from functools import cached_property
from itertools import product

import numpy as np

from cdematch.numerics.phases.field_space import NEGLIGIBLE, FieldSpace
from cdematch.numerics.phases.search_space import SearchSpace
from cdematch.numerics.point.arrays import Value
from cdematch.numerics.potential.effective_potential import EffectivePotential
from cdematch.numerics.potential.symmetry import upright

_SYMMETRIC = 1e-10


class Chart:
    """Its `rows` are the directions in the space that is searched."""

    def __init__(
        self, directions: SearchSpace, potential: EffectivePotential, space: FieldSpace, T: float
    ) -> None:
        self._directions, self._potential, self._space, self._T = directions, potential, space, T
        self.rows = directions.rows

    def shown(self, fields: Value, T: float, near: Value = 0.0) -> Value:
        """Its components along the directions. Of the copies with other signs, the one nearest to `near`."""
        directions, space = self._directions, self._space
        negligible = NEGLIGIBLE * space.widths(fields, T).min()
        fields = upright(
            space.without_flat(fields), self.rows[directions.order], space.generators, negligible
        )
        fields = directions.copy_of(fields, negligible)
        fields[self._is_special & (np.abs(fields) < negligible)] = 0
        return max(self._flips * fields + 0.0, key=lambda copy: ((copy * near).sum(), *copy))

    def broken(self, shown: Value) -> set[int]:
        """The directions that are not 0 although a symmetry acts on them."""
        return set(np.flatnonzero(self._is_special & (shown != 0)).tolist())

    @cached_property
    def _is_special(self) -> Value:
        return (np.abs(self.rows) @ self._space.is_charged > 0) | (self._flips < 0).any(0)

    @cached_property
    def _flips(self) -> Value:
        """The changes of sign that are symmetries."""
        signs = np.array(list(product([1, -1], repeat=len(self.rows))))
        points = self._space.samples(self._T)[-3:] @ self.rows.T
        parts = self._potential(signs[:, None] * points @ self.rows, np.asarray(self._T))[1:].real
        changes, sizes = np.abs(parts - parts[:, :1]).sum(0), np.abs(parts).sum(0)
        return signs[(changes <= _SYMMETRIC * sizes).all(-1)]
