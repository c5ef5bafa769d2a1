"""The model's observables at a vacuum, or at a stack of them.

A mass belongs to the particle that has the largest share in the named field, among those that no earlier
observable has taken. So a name follows the field when masses cross. Other states of a mass that is taken are
most likely the same particle, so they are chosen only if the field lies almost wholly in them.
"""

from collections.abc import Mapping
from functools import cache
from typing import NamedTuple

import numpy as np

from cdematch.model.observables import Observable, Subspace
from cdematch.numerics.point.arrays import Value
from cdematch.numerics.vacuum.loops.pole_masses import DEGENERATE
from cdematch.numerics.vacuum.theory.tree_level import States

LEAST_SHARE = 1e-6
_TAKEN = 0.1  # the weight of the other states of a mass that is taken


class Pick(NamedTuple):
    """A particle, by its position among some states."""

    position: Value
    share: Value  # in the field
    square: Value
    vector: Value


class Observed:
    """`fractions` has each value as its numerator and its denominator, which may be the number 1."""

    def __init__(self, observables: Mapping[str, Observable], fields: Value) -> None:
        self._observables, self._factors = observables, dict[str, Value]({"": np.ones(())})
        self._rows = cache(self._unit_rows)
        self.fractions: dict[str, tuple[Value, Value]] = {}
        for name, observable in observables.items():
            if observable.kind == "value":
                above, below = (
                    (self._rows(part)[..., 0, :] * fields).sum(-1) if part else np.ones(())
                    for part in (observable.field, observable.over)
                )
                self.fractions[name] = above, below
                self._factors[name] = above / np.where(below == 0, 1e-50, below)

    def picks(self, index: str, states: States, components: Value = slice(None)) -> dict[str, Pick]:
        """The particle of each mass of this spin. The states may have only some `components`."""
        squares, vectors = states
        if not squares.shape[-1]:
            return {}
        gaps = np.abs(squares[..., None] - squares[..., None, :])
        levels = (gaps <= DEGENERATE * np.abs(squares[..., None])).astype(float)
        # The photon has a share in the Z's field, which may be the larger one.
        weights = np.where(squares == 0, LEAST_SHARE if index == "a" else 1.0, 1.0)
        found, stack = {}, np.indices(squares.shape[:-1], sparse=True)
        for name, observable in self._observables.items():
            if observable.kind == "mass" and observable.field.index == index:
                own = (np.abs(self._rows(observable.field)[..., components] @ vectors) ** 2).sum(-2)
                shares = (levels @ own[..., None])[..., 0] * (weights > 0)
                position = (weights * (shares + 1e-3 * own + 1e-20)).argmax(-1)
                at = (*stack, position)
                found[name] = Pick(position, shares[at], squares[at], vectors.swapaxes(-1, -2)[at])
                weights = np.where(levels[at] * squares != 0, np.minimum(weights, _TAKEN), weights)
                weights[at] = 0
        return found

    def mixing(self, name: str, scalars: Mapping[str, Pick]) -> Value:
        """The particle's sign is that in which its own field has a positive component."""
        observable = self._observables[name]
        own, other = (
            (self.direction(x) * scalars[observable.of].vector).sum(-1) for x in (observable.of, name)
        )
        return np.copysign(1, own) * other

    def direction(self, name: str) -> Value:
        """The unit vector along the scalar field of an observable."""
        return self._rows(self._observables[name].field)[..., 0, :]

    def _unit_rows(self, field: Subspace) -> Value:
        rows = sum(self._factors[factor][..., None, None] * part for factor, part in field.parts.items())
        lengths = np.linalg.norm(rows, axis=-1, keepdims=True)
        return rows / np.where(lengths == 0, 1, lengths)
