"""The space of the chosen fields: how far it reaches, how finely it is resolved, and its symmetries.

Along an axis, the expansion ends at φ_4d = L T, where some mass has grown by its lowest hard frequency. So
1/L is the size of the largest coupling, and the loops of the 3d theory have no structure far below φ_4d =
T/L.

Symmetries are read off the potential, so gauge transformations, Z2 and accidental ones are treated alike. An
axis is set to 0 if a continuous symmetry can always bring it there.
"""

from itertools import combinations, product

import numpy as np

from cdematch.errors import CdematchError
from cdematch.numerics.point.arrays import Value
from cdematch.numerics.potential.effective_potential import EffectivePotential
from cdematch.numerics.potential.hard_modes import VECTOR, HardModes

_LADDER = np.geomspace(0.1, 1e4, 116)  # the L that are tried, 10% apart
_FINEST = 0.25  # in units of T/L
_SMALL_COMPONENT = 0.05  # of the length of a vector; no component is resolved more finely
_SYMMETRIC = 1e-10
_GRID_POINTS, _GRID_STEPS = (64, 900, 3000), range(63, 1, -1)


class FieldSpace:
    """`axes` are the directions that remain. `flips` are the changes of sign that are symmetries."""

    def __init__(self, potential: EffectivePotential, hard: HardModes, T: float) -> None:
        unit = np.eye(potential.count)
        squares = hard.squares(np.sqrt(T) * np.append(0, _LADDER)[:, None, None] * unit, T)
        holds = np.abs(squares[1:] - squares[0]).max(-1) < 1
        self._limits = _LADDER[np.maximum(holds.cumprod(0).sum(0) - 1, 0)]
        self._finest = _FINEST / np.maximum(self._limits, 1)
        self.is_charged = squares[1][:, hard.kinds == VECTOR].any(-1)
        points = self.samples(T)
        self.axes = _without_rotations(potential, points, T)
        self.flips = _flips(potential, points * unit[self.axes].sum(0), T, self.axes)
        self._is_special = self.is_charged | (self.flips < 0).any(0)
        self._grid = self._new_grid()

    def reach(self, fields: Value, T: float) -> Value:
        """It is 1 where the expansion ends."""
        return np.linalg.norm(fields / self._limits, axis=-1) / np.sqrt(T)

    def samples(self, T: float) -> Value:
        """Generic points of every size."""
        count = len(self._limits)
        sizes = np.sqrt(T) * np.geomspace(self._finest.min(), self._limits.min(), 6 * count**2)
        return sizes[:, None] * np.random.default_rng(0).uniform(-1, 1, (len(sizes), count))

    def grid(self, T: float) -> Value:
        """One copy of each point up to a reach of 1, more closely spaced near 0."""
        return self._grid * np.sqrt(T)

    def widths(self, fields: Value, T: float) -> Value:
        """The natural unit of each field at this point."""
        return np.sqrt(fields**2 + T * self._finest**2 + _SMALL_COMPONENT**2 * (fields @ fields))

    def distance(self, first: Value, second: Value, T: float) -> float:
        """That of the nearest copies, in natural units."""
        widths = self.widths(np.maximum(np.abs(first), np.abs(second)), T)
        return float(np.linalg.norm((self.flips * first - second) / widths, axis=-1).min())

    def nearest_copy(self, fields: Value, to: Value) -> Value:
        """Of several that are as near, the one with the most positive first components."""
        return max(self.flips * fields + 0.0, key=lambda copy: (copy @ to, *copy))

    def snapped(self, fields: Value, T: float, tolerance: float) -> Value:
        """With exact zeros where a symmetry is restored."""
        return np.where(self._is_special & (np.abs(fields) < tolerance * self.widths(fields, T)), 0.0, fields)

    def broken(self, fields: Value) -> tuple[int, ...]:
        """The fields that are not 0 although a symmetry acts on them."""
        return tuple(np.flatnonzero(self._is_special & (fields != 0)).tolist())

    def _new_grid(self) -> Value:
        flips, halved = self.flips, set()
        for k in self.axes:
            if (flips[:, k] < 0).any():
                flips = flips[flips[:, k] > 0]
                halved.add(k)
        most, whole = _GRID_POINTS[min(len(self.axes), 3) - 1], len(self.axes) - len(halved)
        steps = next((n for n in _GRID_STEPS if (n + 1) ** len(halved) * (2 * n + 1) ** whole <= most), 2)
        lines = [np.zeros(1)] * len(self._limits)
        for k in self.axes:
            along = np.arange(0 if k in halved else -steps, steps + 1) / steps
            lines[k] = self._finest[k] * np.sinh(
                along * np.arcsinh(0.999 * self._limits[k] / self._finest[k])
            )
        return np.stack(np.meshgrid(*lines, indexing="ij"), -1)


def _without_rotations(potential: EffectivePotential, points: Value, T: float) -> list[int]:
    """An axis that is orthogonal to all fixed points averages to 0 over each orbit, so the orbit meets 0."""
    axes, unit = list(range(potential.count)), np.eye(potential.count)
    while pairs := list(combinations(axes, 2)):
        phi = points * unit[axes].sum(0)
        forces = potential(phi, np.asarray(T), 1).real
        planes = np.array([np.outer(unit[j], unit[k]) - np.outer(unit[k], unit[j]) for j, k in pairs])
        sizes = np.linalg.norm(phi, axis=-1) * np.linalg.norm(forces, axis=-1).sum(0)
        torques = np.einsum("pj,ajk,pk->pa", forces.sum(0), planes, phi) / (sizes[:, None] + 1e-300)
        _, strengths, combined = np.linalg.svd(torques, full_matrices=False)
        generators = np.tensordot(combined[strengths < _SYMMETRIC], planes, 1).reshape(-1, len(unit))
        if not len(generators):
            break
        moved = np.isclose(np.diag(np.linalg.pinv(generators, 1e-6) @ generators), 1)
        if not moved.any():
            raise CdematchError("a symmetry turns these directions into each other; leave out one of them")
        axes.remove(int(np.argmax(moved)))
    return axes


def _flips(potential: EffectivePotential, points: Value, T: float, axes: list[int]) -> Value:
    signs = np.array(list(product(*([1, -1] if k in axes else [1] for k in range(potential.count)))))
    parts = potential(signs[:, None] * points, np.asarray(T))[1:].real
    changes, sizes = np.abs(parts - parts[:, :1]).sum(0), np.abs(parts).sum(0)
    return signs[(changes <= _SYMMETRIC * sizes).all(-1)]
