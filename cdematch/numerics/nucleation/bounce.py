"""The critical bubble of any number of fields, in 3d units: the saddle point of

    S = ∫d³x [½ (∇φ)² + V(φ) − V(false vacuum)]

Along a path this is the problem of one field, which needs only a table of V. The path is then bent until
that action is least. So its errors enter S at second order.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from cdematch.numerics.nucleation.path import Function, Path
from cdematch.numerics.nucleation.profile import PLACES, NoBarrier, NoBounce, Profile, Table, relaxed
from cdematch.numerics.point.arrays import Value

_MARGIN, _FURTHEST, _NEAREST = 1.15, 30, 1e-6  # the reach of a table, in lengths of the path
_TABLES, _BENDS = 30, 25
_CONVERGED, _RIPPLES = 1e-5, 5e-3  # the parts of S that a bend may promise, and may promise in vain
_FAITHFUL = 0.02  # the part of S by which the table may differ from V
_RUNAWAY, _RUNS_AWAY = 3, "the bubble runs away to large fields"
_RADII, _EDGE = 1501, 1e-5


class Bubble(NamedTuple):
    """Its weight is exp(−action). `fields` has a row for each of the `radii`."""

    action: float
    radii: Value
    fields: Value

    def in_4d_units(self, T: float) -> Bubble:
        return self._replace(fields=np.sqrt(T) * self.fields)


class Bounce(NamedTuple):
    """A solution, φ(r) = path(profile(r)). Its `fields` and their `slopes` have a row for each radius."""

    path: Path
    profile: Profile

    @property
    def action(self) -> float:
        return self.profile.action

    @property
    def fields(self) -> Value:
        return self.path(self.profile.values)

    @property
    def slopes(self) -> Value:
        return self.path.tangents(self.profile.values) * self.profile.slopes[:, None]

    @property
    def laplacians(self) -> Value:
        radii, slopes = self.profile.mesh.radii, self.slopes
        return np.gradient(slopes, radii, axis=0) + 2 * slopes / radii[:, None]

    def integral(self, density: Value) -> float:
        """∫d³x of what is given at each radius."""
        return float(self.profile.mesh.weights @ density)

    def energy(self, V: Function) -> Value:
        """∫d³x [V(φ) − V(false vacuum)]. V may put axes of its own before that of the points."""
        values = V(self.path(np.append(self.profile.few_values, 0)))
        return (values[..., :-1] - values[..., -1:]) @ self.profile.mesh.few_weights

    def bubble(self) -> Bubble:
        radii = np.linspace(0, self.profile.radius_at(_EDGE), _RADII)
        return Bubble(self.action, radii, self.path(self.profile(radii)))


def bounce(V: Function, path: Path) -> Bounce:
    """The nearest one to a path that leads from the false vacuum towards an escape point."""
    found = along(V, path)
    if path.count > 1:
        found = _bent(V, found)
    if not abs(found.energy(V) / found.action + 1 / 2) < _FAITHFUL:
        raise NoBounce("the potential is too rough for a bubble, or the false vacuum is no minimum of it")
    return found


def along(V: Function, path: Path, start: Profile | None = None) -> Bounce:
    """The best one on this path. The table of V grows or shrinks until the bubble fills it."""
    reach, has_grown = _MARGIN * path.length, False
    for _ in range(_TABLES):
        if not np.isfinite(values := V(path(reach * np.append(0, PLACES)))).all():
            raise NoBounce("the potential is not finite on the way")
        table = Table(reach, values[1:] - values[0])
        if not table.has_barrier:
            if has_grown or (reach := reach * 10 * PLACES[0]) < _NEAREST * path.length:
                raise NoBarrier("there is no barrier")
        elif not (start := relaxed(table, start)) or start.centre > reach:
            reach, has_grown = 1.6 * reach, True
            if reach > _FURTHEST * path.length:
                raise NoBounce(_RUNS_AWAY if start else "there is no escape point")
        elif start.centre < reach / 2:
            reach = _MARGIN * start.centre
        else:
            return Bounce(path, start)
    raise NoBounce("the centre of the bubble does not settle")


def _bent(V: Function, found: Bounce) -> Bounce:
    first = found.profile.centre
    for _ in range(_BENDS):
        if found.profile.centre > _RUNAWAY * first:
            raise NoBounce(_RUNS_AWAY)
        bend, before = found.path.bend(V, found.profile), found
        if bend.gain < _CONVERGED * found.action:
            return found
        is_slight = bend.gain < _RIPPLES * found.action
        for part in (1, 0.3) if is_slight else (1, 0.4, 0.15, 0.05, 0.01):
            path = bend.taken(part)
            start = found.profile._replace(
                coefficients=found.profile.coefficients * path.length / found.profile.centre
            )
            try:
                other = along(V, path, start)
            except NoBarrier:
                raise
            except NoBounce:
                continue
            if other.action < found.action:
                found = other
                break
        fall, enough = before.action - found.action, _CONVERGED * found.action
        # A step that keeps its promise leaves about the square of its error.
        if is_slight and (fall < 3 * enough or (fall - bend.gain) ** 2 < bend.gain * enough / 3):
            return found
        if found is before:
            break
    raise NoBounce("the path of the bubble does not converge")
