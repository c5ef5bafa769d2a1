"""The potential that a bubble crosses.

Where a scalar is light, the phases are minima of one smooth potential, and only another keeps the barrier
(`potential.loops.light_scalars`). So the second is tied to the first at both ends. With their difference D,
it gets the term

    [D(φ1) − D(φ0)] v³ (10 − 15 v + 6 v²) + (1 − u)⁴ (φ − φ0)·∇D(φ0) + v⁴ (φ − φ1)·∇D(φ1)

Then both have the same minima and pressures, and the action diverges at T_c. Here u is the part of the way
from φ0 to φ1. So is v at T_c, but it starts later as the drop of V outgrows the barrier: a small bubble must
not feel what happens in the distant true vacuum.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple, TypeAlias

import numpy as np

from cdematch.numerics.nucleation.path import Function
from cdematch.numerics.point.arrays import Value
from cdematch.numerics.potential.effective_potential import EffectivePotential

Thermal: TypeAlias = Callable[[Value, float], Value]  # V(φ, T) in 3d units, with a last axis over the fields

_STEP, _LATEST = 1e-4, 0.6  # in parts of the way
_CHORD = np.linspace(0, 1, 16)[:, None]


class Barrier(NamedTuple):
    """The phases are minima of `V`. If there is a potential `across` the barrier, bubbles feel that."""

    V: Thermal
    across: Thermal | None = None

    @staticmethod
    def of(potential: EffectivePotential) -> "Barrier":
        if not potential.loops:
            return Barrier(_Real(potential))
        return Barrier(_Real(potential), _Real(replace(potential, smoothing="broadened")))

    def at(self, T: float, ends: Value, has_true: bool = True) -> Function:
        """`ends` are the false and the true vacuum, as rows. Without `has_true`, the second shows the way."""
        if not (across := self.across):
            return lambda phi: self.V(phi, T)
        chord, count = ends[1] - ends[0], ends.shape[1]
        step, unit = _STEP * np.linalg.norm(chord), np.eye(count)
        points = ends[: 1 + has_true, None] + step * np.concatenate([np.zeros((1, count)), unit, -unit])
        values = self.V(points, T)
        crossing = across(np.concatenate([ends[0] + _CHORD * chord, *points]), T)
        differences = values - crossing[len(_CHORD) :].reshape(values.shape)
        slopes = (differences[:, 1 : count + 1] - differences[:, count + 1 :]) / (2 * step)
        jump, drop = differences[-1, 0] - differences[0, 0], max(values[0, 0] - values[-1, 0], 0)
        start = drop and _LATEST * drop / (drop + crossing[: len(_CHORD)].max() - crossing[0])

        def tied(phi: Value) -> Value:
            u = np.clip((phi - ends[0]) @ chord / (chord @ chord), 0, 1)
            v = has_true * np.maximum(u - start, 0) / (1 - start)
            tie = jump * v**3 * (10 - 15 * v + 6 * v * v) + v**4 * ((phi - ends[1]) @ slopes[-1])
            return across(phi, T) + tie + (1 - u) ** 4 * ((phi - ends[0]) @ slopes[0])

        return tied


@dataclass(frozen=True)
class _Real:
    """The real part, without the constant, which would only cost digits."""

    potential: EffectivePotential

    def __call__(self, phi: Value, T: float) -> Value:
        return self.potential.summed(phi, T)
