"""The potential that a bubble crosses.

Where a scalar is light, the phases are minima of one smooth potential, and only another keeps the barrier
(`potential.loops.light_scalars`). So the second is tied to the first at both ends. With their difference D,
it gets the term

    [D(φ1) − D(φ0)] v³ (10 − 15 v + 6 v²) + (1 − u)⁴ (φ − φ0)·∇D(φ0) + v⁴ (φ − φ1)·∇D(φ1)

Then both have the same minima and pressures, and the action diverges at T_c. Here u is the part of the way
from φ0 to φ1. So is v at T_c, but it starts later as the drop of V outgrows the barrier: a small bubble must
not feel what happens in the distant true vacuum.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple, TypeAlias

import numpy as np

from cdematch.numerics.point.arrays import Value
from cdematch.numerics.potential.effective_potential import EffectivePotential

# V(φ, T) in 3d units. φ has a last axis over the fields, and its others broadcast with those of T.
Thermal: TypeAlias = Callable[[Value, Value], Value]

_STEP, _LATEST = 1e-4, 0.6  # in parts of the way
_CHORD = np.linspace(0, 1, 16)[:, None]


class Barrier(NamedTuple):
    """The phases are minima of `V`. If there is a potential `across` the barrier, bubbles feel that."""

    V: Thermal
    across: Thermal | None = None

    @staticmethod
    def of(potential: EffectivePotential) -> Barrier:
        across = replace(potential, smoothing="broadened").summed if potential.loops else None
        return Barrier(potential.summed, across)

    def at(self, T: Value, ends: Value, has_true: bool = True) -> Crossing:
        """`ends` are the false and the true vacuum, as rows. Without `has_true`, the second shows the way."""
        T, chord, count = np.asarray(T), ends[1] - ends[0], ends.shape[1]
        if not self.across:
            return Crossing(self.V, T, ends, np.diff(self.V(ends, T[..., None]))[..., 0])
        step, unit = _STEP * np.linalg.norm(chord), np.eye(count)
        points = ends[: 1 + has_true, None] + step * np.concatenate([np.zeros((1, count)), unit, -unit])
        values = self.V(points, T[..., None, None])
        crossing = self.across(np.concatenate([ends[0] + _CHORD * chord, *points]), T[..., None])
        differences = values - crossing[..., len(_CHORD) :].reshape(values.shape)
        slopes = (differences[..., 1 : count + 1] - differences[..., count + 1 :]) / (2 * step)
        rise, jump = (x[..., -1, 0] - x[..., 0, 0] for x in (values, differences))
        drop, height = np.maximum(-rise, 0), crossing[..., : len(_CHORD)].max(-1) - crossing[..., 0]
        start = _LATEST * drop / np.where(drop, drop + height, 1)
        tie = jump, start, slopes[..., 0, :], slopes[..., -1, :] * has_true
        return Crossing(self.across, T, ends, rise, tie)


@dataclass(frozen=True)
class Crossing:
    """The potential between two vacua, at one `T` or at several, which are then its first axis.

    `rise` is V in the true one less V in the false one. The `tie` has D(φ1) − D(φ0), the u at which v starts,
    and ∇D at both ends.
    """

    V: Thermal
    T: Value
    ends: Value
    rise: Value
    tie: tuple[Value, ...] = ()

    def __call__(self, phi: Value) -> Value:
        points, (false, true) = phi.reshape(-1, phi.shape[-1]), self.ends
        values = self.V(points, self.T[:, None] if self.T.ndim else self.T)
        if self.tie:
            jump, start, first, second = self.tie
            u = np.clip((points - false) @ (true - false) / ((true - false) @ (true - false)), 0, 1)
            v = np.maximum(u - start[..., None], 0) / (1 - start[..., None])
            values = values + jump[..., None] * v**3 * (10 - 15 * v + 6 * v * v)
            values += (1 - u) ** 4 * (first @ (points - false).T) + v**4 * (second @ (points - true).T)
        return values.reshape(*self.T.shape, *phi.shape[:-1])

    def only(self, places: int | slice) -> Crossing:
        """At some of its temperatures."""
        T, rise, *tie = (np.asarray(x[places]) for x in (self.T, self.rise, *self.tie))
        return Crossing(self.V, T, self.ends, rise, tuple(tie))
