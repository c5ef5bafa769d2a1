"""The space of the fields at one point: how far it reaches, its natural units, and its continuous symmetries.

Along an axis, the expansion ends at φ_4d = L T, where some mass has grown by its lowest hard frequency. So
1/L is the size of the largest coupling, and the loops of the 3d theory have no structure far below φ_4d =
T/L. For a potential without that expansion, the T in the edge L T is kept between two bounds. It also
ends at the cutoff of a model with terms of dimension five or six, where c6 φ² is about 1.

Symmetries are read off the potential, so gauge transformations and accidental ones are treated alike.
"""

from copy import copy
from itertools import combinations

import numpy as np

from cdematch.numerics.point.arrays import Value
from cdematch.numerics.potential.effective_potential import EffectivePotential
from cdematch.numerics.potential.hard_modes import SCALAR, VECTOR, HardModes
from cdematch.numerics.potential.symmetry import upright

_LADDER = np.geomspace(0.1, 1e4, 116)  # the L that are tried, 10% apart
_FINEST = 0.25  # in units of T/L
_SMALL_COMPONENT = 0.05  # of the length of a vector; no component is resolved more finely
NEGLIGIBLE = 1e-4  # in the natural units
_SYMMETRIC = 1e-10
_STRONG = 3
_RADIAL_STEP = 0.4  # in log φ


class FieldSpace:
    """The potential does not change along the rows of `flat`, nor under the rotations `generators`."""

    def __init__(
        self,
        potential: EffectivePotential,
        hard: HardModes,
        T: float,
        edge: tuple[float, float] = (0, np.inf),
    ) -> None:
        potential = potential.expanded
        self.count, unit = potential.count, np.eye(potential.count)
        squares = hard.squares(np.sqrt(T) * np.append(0, _LADDER)[:, None, None] * unit, T)
        holds = np.abs(squares[1:] - squares[0]).max(-1) < 1
        self._limits = _LADDER[np.maximum(holds.cumprod(0).sum(0) - 1, 0)]
        cutoff = _cutoff(hard, self._limits, edge[0]) if edge[0] and hard.ranks else np.inf
        self.edge = min(edge[0], cutoff), min(edge[1], cutoff)
        self.is_charged = squares[1][:, hard.kinds == VECTOR].any(-1)
        # Beside stronger couplings, a feeble field needs wide steps to rise above their rounding errors.
        strongest = max(self._limits.min(), 1)
        neutral = np.minimum(_FINEST * self._limits / strongest**2, 1)
        self._finest = np.where(self.is_charged, _FINEST / np.maximum(self._limits, 1), neutral)
        self.narrowest = 1e-4 / strongest**2  # the change of log T that moves a field by many steps
        points = self.samples(T)
        parts = potential(points, np.asarray(T), 1).real
        forces = parts.sum(0) / (np.linalg.norm(parts, axis=-1).sum(0)[:, None] + 1e-300)
        self.flat = _null_space(forces)
        self.generators = _rotations(points / np.linalg.norm(points, axis=-1)[:, None], forces, self.flat)

    def ending_at(self, T: float) -> "FieldSpace":
        """The same with an edge that is no further out than at this T."""
        other = copy(self)
        other.edge = min(self.edge[0], T), min(self.edge[1], T)
        return other

    def reach(self, fields: Value, T: Value) -> Value:
        """It is 1 at the edge of the search."""
        return np.linalg.norm(fields / self._limits, axis=-1) * np.sqrt(T) / np.clip(T, *self.edge)

    def widths(self, fields: Value, T: Value) -> Value:
        """The natural unit of each field at these points."""
        length = (fields**2).sum(-1, keepdims=True)
        return np.sqrt(fields**2 + np.multiply.outer(T, self._finest**2) + _SMALL_COMPONENT**2 * length)

    def masses(self, fields: Value, T: Value) -> Value:
        """The most that these points may add to the mass of each field."""
        length = (fields**2).sum(-1, keepdims=True) + np.multiply.outer(T, self._finest**2)
        return 2 * np.pi / self._limits * np.sqrt(np.asarray(T)[..., None] * length)

    def distance(self, first: Value, second: Value, T: float) -> float:
        """In natural units."""
        widths = self.widths(np.maximum(np.abs(first), np.abs(second)), T)
        return float(np.linalg.norm((first - second) / widths))

    def samples(self, T: float) -> Value:
        """Generic points of every size."""
        sizes = np.sqrt(T) * np.geomspace(self._finest.min(), self._limits.min(), 6 + self.count**2)
        return sizes[:, None] * np.random.default_rng(0).uniform(-1, 1, (len(sizes), self.count))

    def rays(self, directions: Value, T: Value) -> Value:
        """Points from 0 to a reach of 1, for each direction with its T. The axes are (ray, point, field)."""
        least = (self._finest / self._limits).min() / np.max(self.edge[0] / T, initial=1)
        parts = np.geomspace(least, 1, 2 + int(-np.log(least) / _RADIAL_STEP))
        return np.append(0, parts)[:, None] * (directions / self.reach(directions, T)[:, None])[:, None]

    def aligned(self, fields: Value, T: float) -> Value:
        """A copy whose symmetries are changes of sign, with exact zeros, so that a descent keeps them."""
        negligible = NEGLIGIBLE * self.widths(fields, T).min()
        fields = upright(fields, np.eye(self.count), self.generators, negligible)
        return np.where(np.abs(fields) < negligible, 0, fields)

    def without_flat(self, fields: Value) -> Value:
        return fields - fields @ self.flat.T @ self.flat

    def free(self, fields: Value, widths: Value, least: float) -> Value:
        """The axes that are left at each point, once those along which its copies lie are held fixed."""
        flat = np.broadcast_to(self.flat, (len(fields), *self.flat.shape))
        turns = np.einsum("ajk,pk->paj", self.generators, fields) / widths[:, None]
        tangents, points = np.concatenate([flat, turns], 1), np.arange(len(fields))
        free = np.ones(fields.shape, bool)
        for _ in range(tangents.shape[1]):  # Gauss's elimination
            row, axis = np.divmod(np.abs(tangents).reshape(len(fields), -1).argmax(-1), self.count)
            pivot = tangents[points, row, axis]
            if not (is_moved := np.abs(pivot) > least).any():
                break
            free[points[is_moved], axis[is_moved]] = False
            unit = tangents[points, row] / np.where(is_moved, pivot, np.inf)[:, None]
            tangents = tangents - tangents[points, :, axis][..., None] * unit[:, None]
        return free


def _cutoff(hard: HardModes, limits: Value, T: float) -> float:
    """The T of the edge at which a scalar's m²/φ² has grown by a strong coupling since half that field."""
    edges = T * 2.0 ** np.arange(-12, 12, 1 / 8)
    fields = np.append(0, edges)[:, None] * limits
    squares = hard.squares(fields[..., None] * np.eye(len(limits)) / np.sqrt(T), T)[..., hard.kinds == SCALAR]
    couplings = (2 * np.pi * T) ** 2 * np.abs(squares[1:] - squares[0]).max(-1) / fields[1:] ** 2
    return float(edges[8:][(couplings[8:] - couplings[:-8]).max(-1) > _STRONG].min(initial=np.inf))


def _null_space(rows: Value) -> Value:
    _, strengths, basis = np.linalg.svd(rows, full_matrices=False)
    found = basis[strengths < _SYMMETRIC]
    return np.where(np.abs(found) < _SYMMETRIC, 0, found)


def _rotations(points: Value, forces: Value, flat: Value) -> Value:
    """Those without a torque at any point. Flat directions may turn into each other, to no effect."""
    unit = np.eye(points.shape[1])
    planes = [np.outer(j, k) - np.outer(k, j) for j, k in combinations(unit, 2)]
    if not planes:
        return np.zeros((0, 1, 1))
    found = np.tensordot(_null_space(np.einsum("pj,ajk,pk->pa", forces, planes, points)), planes, 1)
    return found @ (unit - flat.T @ flat)
