"""The minima of the real part of a potential, at one temperature.

Two loops have two artefacts. Where the tree level has an inflection there is a logarithmic pit without a
bottom, which is never a minimum. Where another mass² goes through 0 there is a cusp: the descent bridges it,
since it takes its derivatives over a finite step, and looks further if it stops there. Starting points come
from the one-loop potential, which is smooth and cheap.
"""

from collections.abc import Iterable, Iterator
from functools import cache, cached_property
from itertools import combinations
from typing import NamedTuple

import numpy as np

from cdematch.numerics.phases.field_space import FieldSpace
from cdematch.numerics.point.arrays import Value
from cdematch.numerics.potential.effective_potential import EffectivePotential

# Lengths are in the natural units of `FieldSpace`.
RESOLUTION = 0.03  # minima that are closer than this are one
FURTHEST = 2  # the reach up to which a minimum is followed
_ROUGH, _PRECISE = 1e-2, 1e-4  # the steps of the derivatives; a descent ends with a move of that length
_LOOKS = 0.02 * np.outer(2.0 ** np.arange(5), [1, -1]).ravel()
_ITERATIONS, _STALLED, _RESTARTS, _STARTS = 40, 4, 3, 8
_NEAR = 0.25


class Minimum(NamedTuple):
    """`value` is without the part that does not depend on the field. `depth` is the size of its curvature."""

    T: float
    fields: Value
    value: float
    depth: float


class Survey(NamedTuple):
    """`falls_beyond` says that the potential is lower still where the expansion has ended."""

    lowest: Minimum | None
    falls_beyond: bool


class Minimiser:
    def __init__(self, potential: EffectivePotential, space: FieldSpace) -> None:
        self.potential, self.space = potential, space

    def __call__(self, fields: Value, T: Value) -> Value:
        return self.potential(fields, np.asarray(T))[:0:-1].real.sum(0)  # the small parts first

    def minimum(self, start: Value, T: float, is_precise: bool = False) -> Minimum | None:
        """The one that a descent leads to, or None if it runs away."""
        found = self._descent(start, T, _ROUGH)
        if self._is_in_pit(found.fields, T):
            smooth = self._guide._descent(found.fields, T, _ROUGH)
            found = self._descent(smooth.fields, T, _ROUGH)
            if self._is_in_pit(found.fields, T):
                found = smooth._replace(value=float(self(smooth.fields, T)))
        for _ in range(_RESTARTS):
            if not self._is_followed(found) or (start := self._beside_cusp(found)) is None:
                break
            if self._is_in_pit((lower := self._descent(start, T, _ROUGH)).fields, T):
                break
            found = lower
        if not self._is_followed(found):
            return None
        return self.polished(found) if is_precise else found

    def polished(self, minimum: Minimum) -> Minimum:
        found = self._descent(minimum.fields, minimum.T, _PRECISE)
        return minimum if self._is_in_pit(found.fields, found.T) else found

    def distance(self, first: Minimum, second: Minimum) -> float:
        return self.space.distance(first.fields, second.fields, first.T)

    def lowest(self, minima: Iterable[Minimum | None]) -> Minimum | None:
        """Of degenerate ones the first, so that a phase does not hop between its copies."""
        best = None
        for other in filter(None, minima):
            if best is None or (self.distance(best, other) > RESOLUTION and self._is_below(other, best)):
                best = other
        return best

    def survey(self, T: float, known: Iterable[Minimum | None], is_thorough: bool = False) -> Survey:
        """The lowest of all minima. Those that only two loops make need `is_thorough`, or to be known."""
        minima, beyond = list(filter(None, known)), []
        for minimiser in [self._guide, self] if is_thorough and self.potential.loops > 1 else [self._guide]:
            for start in minimiser._starts(T):
                if self._is_near(start, minima):
                    continue
                found = minimiser._descent(start, T, _ROUGH)
                if self.space.reach(found.fields, T) > 1:
                    beyond.append(found.fields)
                elif not self._is_near(found.fields, minima):
                    minima += filter(None, [self.minimum(found.fields, T)])
        best = self.lowest(minima)
        if not best:
            return Survey(None, True)
        beyond = [fields for fields in beyond if not self._is_near(fields, [best])]
        return Survey(best, bool(beyond) and bool(self(np.array(beyond), T).min() < best.value))

    @cached_property
    def _guide(self) -> "Minimiser":
        return Minimiser(self.potential.at_most(1), self.space)

    def _around(self, fields: Value, T: float, looks: Value) -> Value:
        steps = np.diag(self.space.widths(fields, T))[self.space.axes]
        return (fields + looks[:, None, None] * steps).reshape(-1, len(fields))

    def _is_in_pit(self, fields: Value, T: float) -> bool:
        """Whether a mode is massless nearby whose own cubic coupling is not 0."""
        if self.potential.loops < 2:
            return False
        moving = [k for k in self.space.axes if k in np.flatnonzero(self.space.snapped(fields, T, _NEAR))]
        hessians = self.potential.at_most(0)(self._around(fields, T, _LOOKS[:2]), np.asarray(T), 2)[1]
        return bool(np.ptp((np.linalg.eigvalsh(hessians[:, moving][..., moving]) < 0).sum(-1)))

    def _is_followed(self, minimum: Minimum) -> bool:
        return bool(self.space.reach(minimum.fields, minimum.T) <= FURTHEST)

    def _is_near(self, fields: Value, minima: list[Minimum]) -> bool:
        return any(self.space.distance(fields, other.fields, other.T) < _NEAR for other in minima)

    def _is_below(self, first: Minimum, second: Minimum) -> bool:
        depth = max(first.depth, second.depth)
        if abs(first.value - second.value) < _ROUGH**2 * depth:
            first, second = self.polished(first), self.polished(second)
        return first.value < second.value - 1e-10 * depth

    def _starts(self, T: float) -> Iterator[Value]:
        """The lowest of the grid's points that have no lower neighbour."""
        from scipy.ndimage import minimum_filter  # noqa: PLC0415

        grid = self.space.grid(T)
        inside, values = self.space.reach(grid, T) <= 1, np.full(grid.shape[:-1], np.inf)
        values[inside] = self(grid[inside], T)
        chosen = inside & (values == minimum_filter(values, 3, mode="nearest"))
        yield from grid[chosen][np.argsort(values[chosen])[:_STARTS]]

    def _beside_cusp(self, minimum: Minimum) -> Value:
        """A lower point nearby, if a mass² changes its sign at this one."""
        if self.potential.loops < 2:
            return None
        T, fields = minimum.T, minimum.fields
        is_negative = self.potential.squares(self._around(fields, T, _LOOKS[:2]), np.asarray(T)) < 0
        if (is_negative == is_negative[0]).all():
            return None
        points = self._around(fields, T, _LOOKS)
        values = self(points, T)
        return points[values.argmin()] if values.min() < minimum.value else None

    def _descent(self, start: Value, T: float, step: float) -> Minimum:
        from scipy.optimize import minimize  # noqa: PLC0415

        space, axes = self.space, self.space.axes
        unit = np.linalg.norm(space.widths(start, T)[axes])
        frame = unit * np.eye(len(start))[axes]

        @cache
        def quadric(*x: float) -> _Quadric:
            fields = x @ frame
            steps = step * space.widths(fields, T)[axes] / unit
            return _Quadric.of(self(fields + (_stencil(len(x)) * steps) @ frame, T), steps)

        def stop_if_done(x: Value) -> None:
            path.append(x @ frame)
            if len(path) > _STALLED and space.distance(path[-1], path[-1 - _STALLED], T) < step:
                raise StopIteration  # at a cusp
            if quadric(*x).move is not None or space.reach(x @ frame, T) > FURTHEST:
                raise StopIteration
            if self._is_in_pit(x @ frame, T):
                raise StopIteration

        x, path = start[axes] / unit, [start]
        if quadric(*x).move is None:
            size = np.abs(quadric(*x).hessian).max() + np.abs(quadric(*x).gradient).max() or 1.0
            x = minimize(
                lambda x: quadric(*x).value / size,
                x,
                method="trust-exact",
                jac=lambda x: quadric(*x).gradient / size - 1e-9,  # so that it leaves a saddle
                hess=lambda x: quadric(*x).hessian / size,
                callback=stop_if_done,
                options={"gtol": 0, "maxiter": _ITERATIONS, "initial_trust_radius": min(0.25, 100 * step)},
            ).x
        value, gradient, hessian, move = quadric(*x)
        if move is not None:
            x, value = x + move, value + gradient @ move / 2
        tolerance = _NEAR if move is None else RESOLUTION if self.potential.loops > 1 else step
        fields = space.snapped(x @ frame, T, tolerance)
        return Minimum(T, fields, float(value), float(np.abs(hessian).max()))


class _Quadric(NamedTuple):
    """`move` leads to the minimum, if that lies within one step."""

    value: float
    gradient: Value
    hessian: Value
    move: Value

    @staticmethod
    def of(values: Value, steps: Value) -> "_Quadric":
        count = len(steps)
        up, down = (values[1:] - values[0]).reshape(2, -1)
        gradient, curvatures = (up - down)[:count] / 2, up + down
        hessian = np.diag(curvatures[:count])
        for (j, k), curvature in zip(combinations(range(count), 2), curvatures[count:], strict=True):
            hessian[j, k] = hessian[k, j] = (curvature - curvatures[j] - curvatures[k]) / 2
        move: Value = -np.linalg.solve(hessian, gradient) if np.linalg.eigvalsh(hessian)[0] > 0 else np.inf
        move = move * steps if np.abs(move).max() < 1 else None
        return _Quadric(values[0], gradient / steps, hessian / np.outer(steps, steps), move)


@cache
def _stencil(count: int) -> Value:
    """The centre, a step along each axis and each pair of them, and the same steps backwards."""
    unit = np.eye(count)
    lines = np.array([*unit, *(unit[j] + unit[k] for j, k in combinations(range(count), 2))])
    return np.concatenate([np.zeros((1, count)), lines, -lines])
