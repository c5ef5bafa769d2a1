"""The minima of a smooth potential, by Newton's method within a trust region, for many points at once.

Derivatives are central differences. Along a mode of negative curvature the step goes downhill. A symmetry
keeps a descent from leaving its fixed points, so it may end on a saddle; `minima` then pushes it off.

A phase is an orbit of the symmetries. These keep the potential and the length of the fields, so two minima
at one temperature are the same phase if they agree in both.
"""

from collections.abc import Iterable, Sequence
from functools import cache
from typing import NamedTuple

import numpy as np

from cdematch.numerics.phases.field_space import FieldSpace
from cdematch.numerics.point.arrays import Value
from cdematch.numerics.potential.effective_potential import EffectivePotential

# Lengths and masses² are in the natural units of `FieldSpace`.
RESOLUTION = 0.01  # minima that are closer than this are one
FURTHEST = 2  # the reach up to which a minimum is followed
_STEP = 1e-3  # of the differences, whose errors are its square
MASSLESS = 3 * _STEP**2
_LONGEST, _ITERATIONS, _PUSHES = 0.5, 80, 6
# The lengths that are tried from a saddle. Beyond a unit, they grow as the steps of a descent would.
_PUSH = 2 * _STEP * np.cumprod([1, *[3] * 6, *[1 + _LONGEST] * 12])
_CHORD = np.linspace(0, 1, 9)[:, None]


class Minimum(NamedTuple):
    """Where a descent has ended. `value` lacks the part without fields, and `depth` is its natural unit.

    `softest` is the least mass² that no symmetry keeps at 0, and `mode` its direction.
    """

    T: float
    fields: Value
    value: float
    depth: float
    softest: float
    mode: Value
    has_run_away: bool

    @property
    def is_saddle(self) -> bool:
        return self.softest < -MASSLESS and not self.has_run_away

    @property
    def is_stable(self) -> bool:
        return not self.is_saddle and not self.has_run_away


class Link(NamedTuple):
    """What each of two minima leads to at the other's temperature. One phase holds both if it `is_smooth`."""

    first: Minimum
    second: Minimum
    is_smooth: bool


class _Quadric(NamedTuple):
    """The potential near each point. Its Newton `move` is 0 along the modes that feel no force."""

    value: Value
    depth: Value
    gradient: Value
    move: Value
    softest: Value
    mode: Value


def lowest(minima: Iterable[Minimum]) -> Minimum | None:
    return min((x for x in minima if x.is_stable), key=lambda x: x.value, default=None)


class Minimiser:
    def __init__(self, potential: EffectivePotential, space: FieldSpace) -> None:
        self.potential, self.space = potential, space

    def __call__(self, fields: Value, T: Value) -> Value:
        return self.potential.summed(fields, T)

    def minimum(self, start: Value, T: float) -> Minimum | None:
        """The one that a descent leads to, or None if it runs away."""
        return lowest(self.minima([start], [T]))

    def minima(self, starts: Value, temperatures: Value) -> list[Minimum]:
        """The same for many, with those that have run away."""
        found = self.stationary(starts, temperatures)
        for _ in range(_PUSHES):
            if not (places := [k for k, x in enumerate(found) if x.is_saddle]):
                break
            saddles = [found[k] for k in places]
            lower = self.stationary(self._pushed(saddles), [x.T for x in saddles])
            for k, x in zip(places, lower, strict=True):
                found[k] = x
        return found

    def stationary(self, starts: Value, temperatures: Value) -> list[Minimum]:
        """Where descents end that keep the symmetries of their starts."""
        space, T = self.space, np.array(temperatures, float)
        fields = space.without_flat(np.array(starts, float).reshape(len(T), space.count))
        if not len(T):
            return []
        best, radii, active = self._quadric(fields, T), np.full(len(T), _LONGEST), np.arange(len(T))
        for _ in range(_ITERATIONS):
            widths = space.widths(fields[active], T[active])
            lengths = np.linalg.norm(best.move[active] / widths, axis=-1)
            # The last move is not checked, which will do while it is far too short to change a mass² in sign.
            enough = np.clip(np.abs(best.softest[active]) / 30, _STEP**2, _STEP)
            goes_on = (lengths > enough) & (radii[active] > _STEP**2)
            goes_on &= space.reach(fields[active], T[active]) <= FURTHEST
            active, widths, lengths = active[goes_on], widths[goes_on], lengths[goes_on]
            if not len(active):
                break
            trial = fields[active] + best.move[active] * np.minimum(radii[active] / lengths, 1)[:, None]
            trial[np.abs(trial) < _STEP**2 * widths / 10] = 0  # a symmetry is restored exactly
            new, taken = self._quadric(trial, T[active]), np.minimum(lengths, radii[active])
            # Within a step of the differences, these know better than the values do.
            is_lower = (new.value <= best.value[active]) | (lengths < _STEP)
            radii[active] = np.where(is_lower, np.minimum(2 * taken, _LONGEST), taken / 4)
            radii[active] = np.where(is_lower & (lengths < _STEP), lengths / 2, radii[active])
            fields[active[is_lower]] = trial[is_lower]
            for old, row in zip(best, new, strict=True):
                old[active[is_lower]] = row[is_lower]
        is_near = np.linalg.norm(best.move / space.widths(fields, T), axis=-1) < _STEP
        last = best.move * is_near[:, None]
        values = best.value + (best.gradient * last).sum(-1) / 2
        rows = (
            T,
            fields + last,
            values,
            best.depth,
            best.softest,
            best.mode,
            space.reach(fields, T) > FURTHEST,
        )
        return [Minimum(*row) for row in zip(*(x if x.ndim > 1 else x.tolist() for x in rows), strict=True)]

    def polished(self, minima: Sequence[Minimum]) -> list[Minimum]:
        """Without the error that the length of the steps leaves in their fields."""
        if not minima:
            return []
        fields, T = np.array([x.fields for x in minima]), np.array([x.T for x in minima])
        moves = self._quadric(fields, T, _STEP / 30).move
        is_near = np.linalg.norm(moves / self.space.widths(fields, T), axis=-1) < _STEP
        return [
            x._replace(fields=x.fields + move)
            for x, move in zip(minima, moves * is_near[:, None], strict=True)
        ]

    def free(self, fields: Value, T: Value) -> Value:
        """The axes along which each point can move without staying in its orbit."""
        return self.space.free(fields, self.space.widths(fields, T), _STEP)

    def are_same(self, first: Minimum, second: Minimum) -> bool:
        """Whether they are one phase. Both must have the same temperature."""
        if self.space.distance(first.fields, second.fields, first.T) < RESOLUTION:
            return True
        lengths = np.linalg.norm([first.fields, second.fields], axis=-1)
        is_as_long = abs(lengths[0] - lengths[1]) < RESOLUTION * lengths[0]
        return bool(is_as_long and abs(first.value - second.value) < _STEP**2 * first.depth)

    def rises(self, first: Minimum, second: Minimum) -> bool:
        """Whether the potential at the first's T grows on all of the straight way to the second."""
        return bool(
            (np.diff(self(first.fields + _CHORD * (second.fields - first.fields), first.T)) > 0).all()
        )

    def links(self, pairs: Sequence[tuple[Minimum, Minimum]]) -> list[Link]:
        """A minimum moves smoothly if it finds its way there and back, and no barrier lies on that way."""
        if not pairs:
            return []
        ends = [end for pair in pairs for end in pair]
        starts = [self.space.aligned(x.fields, x.T) for x in self.polished(ends)]
        moved = self.stationary(starts, [x.T for pair in pairs for x in pair[::-1]])
        chords = [x + _CHORD * (y.fields - x) for x, y in zip(starts[::2], moved[::2], strict=True)]
        values = self(np.array(chords)[:, None], np.reshape([x.T for x in ends], (-1, 2, 1)))
        bends = np.diff(values, 2).min(-1).max(-1)  # at the better of the two temperatures
        found = []
        for k, (first, second) in enumerate(pairs):
            there, back = moved[2 * k : 2 * k + 2]
            is_open = bends[k] > 0 or self.space.distance(starts[2 * k], there.fields, first.T) < RESOLUTION
            arrives = all(x.is_stable and self.are_same(x, y) for x, y in ((there, second), (back, first)))
            found.append(Link(there, back, is_open and arrives))
        return found

    def _pushed(self, saddles: Sequence[Minimum]) -> Value:
        """The nearest low point along each mode, on its lower side."""
        T, fields = np.array([x.T for x in saddles]), np.array([x.fields for x in saddles])
        modes = np.array([x.mode for x in saddles])
        modes /= np.linalg.norm(modes / self.space.widths(fields, T), axis=-1)[:, None]
        points = fields[:, None, None] + np.outer([1, -1], _PUSH)[..., None] * modes[:, None, None]
        T = np.broadcast_to(T[:, None, None], points.shape[:-1])
        values, is_near = np.full(T.shape, np.finfo(float).max), _PUSH < 2
        values[..., is_near] = self(points[:, :, is_near], T[..., is_near])
        still_falls = (np.diff(values[..., is_near]) <= 0).all(-1, keepdims=True)
        if (is_far := still_falls & ~is_near & (self.space.reach(points, T) < 1)).any():
            values[is_far] = self(points[is_far], T[is_far])
        stops = (np.diff(values, append=np.inf) > 0).argmax(-1)
        sides = np.take_along_axis(values, stops[..., None], -1)[..., 0].argmin(-1)
        each = np.arange(len(saddles))
        return points[each, sides, stops[each, sides]]

    def _quadric(self, fields: Value, T: Value, step: float = _STEP) -> _Quadric:
        space, count = self.space, self.space.count
        widths = space.widths(fields, T)
        free, steps = self.free(fields, T), step * widths
        lines, j, k = _lines(count)
        point, line = np.nonzero(free[:, j] & free[:, k])
        offsets = lines[line] * steps[point]
        places = np.concatenate([fields, fields[point] + offsets, fields[point] - offsets])
        parts = self.potential(places, np.concatenate([T, T[point], T[point]]))
        values, noise = parts[:0:-1].real.sum(0), self.potential.rounding(parts[:, : len(T), None]) + 1e-300
        up, down = changes = np.zeros((2, len(T), len(lines)))
        changes[:, point, line] = values[len(T) :].reshape(2, -1) - values[point]
        bends, slopes = up + down, (up - down)[:, :count] / 2
        slopes[(fields == 0) & (np.abs(slopes) < noise)] = 0
        hessian = np.zeros((len(T), count, count))
        hessian[:, k, j] = np.where(
            j == k, bends, (bends - bends[:, j] - bends[:, k]) / 2 * free[:, j] * free[:, k]
        )
        # In these units the errors of the masses², from the steps and from rounding, are below MASSLESS.
        greatest = (space.masses(fields, T) * steps) ** 2
        units = np.sqrt(greatest + 4 * noise / MASSLESS)
        hessian /= units[:, None] * units[..., None]
        hessian[:, range(count), range(count)] += ~free * (1 + np.abs(hessian).sum((1, 2)))[:, None]
        squares, modes = np.linalg.eigh(hessian)
        forces = -np.einsum("pj,pjm->pm", slopes / units, modes)
        errors = np.einsum("pj,pjm->pm", (_STEP * greatest + 4 * noise) / units, np.abs(modes))
        is_felt = (squares > MASSLESS) | (np.abs(forces) > errors)
        moves = np.einsum("pjm,pm->pj", modes, is_felt * forces / np.maximum(np.abs(squares), MASSLESS))
        moves *= steps / units * ((fields != 0) | (slopes != 0)) * free
        depth = (units**2).max(-1) / _STEP**2
        return _Quadric(
            values[: len(T)], depth, slopes / steps, moves, squares[:, 0], modes[..., 0] * steps / units
        )


@cache
def _lines(count: int) -> tuple[Value, Value, Value]:
    """A step along each axis, and then along each pair of them, with the two axes of each."""
    j, k = (np.append(np.arange(count), axes) for axes in np.triu_indices(count, 1))
    unit = np.eye(count)
    return np.maximum(unit[j], unit[k]), j, k
