"""The lowest minimum from hot to cold, and where it changes its phase.

It is found on a ladder of temperatures. An interval is halved until the minimum moves smoothly across it, or
two minima coexist inside it and become degenerate, or it has shrunk to the point at which a symmetry breaks.

Close to a second-order transition the loops of the scalars are of order one, and feign a small jump: at one
loop it is about 0.2 √λ for λ φ⁴/4 in 3d units. So a jump of that size is continuous, unless it makes a vector
massive.
"""

from collections.abc import Callable, Iterable, Iterator
from itertools import pairwise
from typing import Literal, NamedTuple, TypeAlias

import numpy as np

from cdematch.numerics.phases.field_space import FieldSpace
from cdematch.numerics.phases.minima import RESOLUTION, Minimiser, Minimum
from cdematch.numerics.point.arrays import Value

Range: TypeAlias = tuple[float, float]
Family: TypeAlias = Callable[
    [float], tuple[Minimiser, float]
]  # a potential and a temperature for each number

GINZBURG = 0.25  # the greatest jump² over λ that is continuous
WEAK = 1  # and that for which perturbation theory is in doubt
_RUNG, _MOST_RUNGS = 0.06, 60  # in log T
_STRAIGHT = 0.15  # a minimum moves smoothly if its midpoint is off the chord by less than this part of it
_NARROWEST = 1e-10
_AT_A_CUSP = 1e-5  # the relative accuracy of T_c if a minimum lies on one
_DISTANCES = (0, 1e-3, 0.02, 0.1, 0.4)  # relative ones in T


class Change(NamedTuple):
    """It is a `break` if the two are never degenerate, as when one passes the edge of the field space."""

    kind: Literal["first order", "continuous", "break"]
    hot: Minimum
    cold: Minimum


class Cooling(NamedTuple):
    """`minima` are the lowest ones on the ladder. At the rungs `lower_at_edge`, the edge is lower."""

    changes: list[Change]
    minima: list[Minimum]
    lower_at_edge: list[float]


def cooling(minimiser: Minimiser, span: Range) -> Cooling:
    low, high = span
    rungs = np.geomspace(high, low, 1 + int(np.clip(np.ceil(np.log(high / low) / _RUNG), 2, _MOST_RUNGS)))
    minima: list[Minimum | None] = []
    lower_at_edge = []
    for T in rungs.tolist():
        followed = [minimiser.minimum(last.fields, T) for last in minima[-1:] if last]
        lowest, falls_beyond = minimiser.survey(T, followed, is_thorough=T in span)
        minima.append(lowest)
        lower_at_edge += [T] * falls_beyond
    for k in reversed(range(1, len(minima))):  # a minimum may have been there before the survey saw it
        hot, cold = minima[k - 1 : k + 1]
        if hot and cold and minimiser.distance(hot, cold) > 4 * _RUNG:
            minima[k - 1] = minimiser.lowest([hot, minimiser.minimum(cold.fields, hot.T)])
    found = list(filter(None, minima))
    changes = [change for hot, cold in pairwise(found) for change in _between(minimiser, hot, cold)]
    return Cooling(list(_merged(minimiser, changes)), found, lower_at_edge)


def changes_near(minimiser: Minimiser, change: Change) -> list[Change]:
    """Those that the two minima of another potential's change lead to, from as close to it as they hold."""
    ends = []
    for end, sign in (change.hot, 1), (change.cold, -1):
        for distance in _DISTANCES:
            found = minimiser.minimum(end.fields, end.T * (1 + distance) ** sign)
            if found and minimiser.space.broken(found.fields) == minimiser.space.broken(end.fields):
                ends.append(found)
                break
    return list(_merged(minimiser, _between(minimiser, *ends))) if len(ends) == 2 else []


def is_faint(minimiser: Minimiser, first: Value, second: Value, T: float) -> bool:
    """Whether the loop expansion cannot tell these two points apart."""
    if not minimiser.potential.loops:
        return False
    squares = minimiser.potential.squares(np.array([first, second]), np.asarray(T))
    massless = (squares[:, minimiser.potential.is_vector] == 0).sum(-1)
    jump = minimiser.space.nearest_copy(second, first) - first
    return bool(massless[0] == massless[1] and jump @ jump < GINZBURG * quartic(minimiser, jump, T))


def quartic(minimiser: Minimiser, direction: Value, T: float) -> float:
    """The λ of λ φ⁴/4 along a direction, at tree level."""
    points = np.arange(-2, 3)[:, None] * np.sqrt(T) * direction / (np.linalg.norm(direction) or 1)
    return float(np.diff(minimiser.potential.at_most(0)(points, np.asarray(T))[1], 4)[0] / (6 * T**2))


def crossing(family: Family, fields: Value, start: float, bounds: Range) -> tuple[float, Change] | None:
    """Where two minima are degenerate, by Newton's method. It fails if one of them does not last."""
    from scipy.optimize import newton  # noqa: PLC0415

    minima: list[Minimum] = []

    def difference(s: float) -> float:
        if not bounds[0] <= s <= bounds[1]:
            raise _Lost
        minimiser, T = family(float(s))
        starts = [minimum.fields for minimum in minima] or fields
        minima[:] = filter(None, (minimiser.minimum(phi, T, is_precise=True) for phi in starts))
        if len(minima) < 2 or minimiser.distance(*minima) < RESOLUTION:
            raise _Lost
        return minima[1].value - minima[0].value

    def rate(s: float) -> float:
        if not (found := slope(family, [minimum.fields for minimum in minima], s)):
            raise _Lost
        return found

    try:
        root = float(newton(difference, start, rate, tol=1e-9 * bounds[1], maxiter=6, disp=False))
    except _Lost:
        return None
    T, (hot, cold) = family(root)[1], minima
    if abs(cold.value - hot.value) > _AT_A_CUSP * T * abs(slope(family, [hot.fields, cold.fields], root)):
        return None
    return root, Change("first order", hot._replace(T=T), cold._replace(T=T))


def slope(family: Family, fields: Value, s: float) -> float:
    """That of the second minimum's value less the first's. Their motion does not enter."""
    step = 1e-5 * family(s)[1]
    up, down = (
        np.diff(minimiser(np.array(fields), T))[0] for minimiser, T in map(family, (s + step, s - step))
    )
    return float(up - down) / (2 * step)


def foreseen(family: Family, fields: Value, s: float) -> float:
    """Where two minima would be degenerate if they did not move."""
    for _ in range(3):
        minimiser, T = family(s)
        s -= np.clip(
            np.diff(minimiser(np.array(fields), T))[0] / (slope(family, fields, s) or 1), -T / 8, T / 8
        )
    return float(s)


class _Lost(Exception):
    pass


def _between(minimiser: Minimiser, hot: Minimum, cold: Minimum) -> Iterator[Change]:
    space, T, width = minimiser.space, (hot.T + cold.T) / 2, hot.T / cold.T - 1
    distance, is_alike = minimiser.distance(hot, cold), space.broken(hot.fields) == space.broken(cold.fields)
    is_small = distance < RESOLUTION or is_faint(minimiser, hot.fields, cold.fields, T)
    if is_small and is_alike:
        return
    if is_small and width < (1e-4 if minimiser.potential.loops else 1e-7):
        yield Change("continuous", hot, cold)
        return
    if width < _NARROWEST:
        yield _sudden(minimiser, hot, cold)
        return
    if is_alike:
        chord = (hot.fields + space.nearest_copy(cold.fields, hot.fields)) / 2
        if (middle := minimiser.minimum(chord, T)) and space.distance(
            middle.fields, chord, T
        ) < _STRAIGHT * distance:
            return
    first, second = (minimiser.minimum(end.fields, T) for end in (hot, cold))
    middle = minimiser.lowest([first, second])
    if first and second and minimiser.distance(first, second) > RESOLUTION:
        if _are_copies(minimiser, hot, cold):
            return
        if change := _first_order(minimiser, first, second, (cold.T, hot.T)):
            middle = minimiser.survey(change.hot.T, [change.hot, change.cold]).lowest
            if not middle or min(minimiser.distance(middle, end) for end in change[1:]) < RESOLUTION:
                yield from _between(minimiser, hot, change.hot)
                yield change
                yield from _between(minimiser, change.cold, cold)
                return
    if not middle:
        yield Change("break", hot, cold)
        return
    yield from _between(minimiser, hot, middle)
    yield from _between(minimiser, middle, cold)


def _sudden(minimiser: Minimiser, hot: Minimum, cold: Minimum) -> Change:
    """Two minima at one temperature. If the jump is weak, one may have ended in an artefact of two loops."""
    if abs(hot.value - cold.value) < 1e-3 * min(hot.depth, cold.depth):
        return Change("first order", hot, cold)
    jump = minimiser.space.nearest_copy(cold.fields, hot.fields) - hot.fields
    return Change(
        "continuous" if jump @ jump < WEAK * quartic(minimiser, jump, hot.T) else "break", hot, cold
    )


def _are_copies(minimiser: Minimiser, hot: Minimum, cold: Minimum) -> bool:
    """Under a symmetry that is no change of signs: then they are distinct but degenerate at both ends."""
    for own, other in (hot, cold), (cold, hot):
        moved = minimiser.minimum(other.fields, own.T)
        if not moved or minimiser.distance(own, moved) < RESOLUTION:
            return False
        if minimiser.lowest([own, moved]) is not own or minimiser.lowest([moved, own]) is not moved:
            return False
    return True


def _first_order(minimiser: Minimiser, hot: Minimum, cold: Minimum, bounds: Range) -> Change | None:
    if is_faint(minimiser, hot.fields, cold.fields, hot.T):
        return None
    margin = 1 + _NARROWEST
    found = crossing(
        lambda T: (minimiser, T), [hot.fields, cold.fields], hot.T, (bounds[0] / margin, bounds[1] * margin)
    )
    return found[1] if found else None


def _merged(minimiser: Minimiser, changes: Iterable[Change]) -> Iterator[Change]:
    """The feigned jumps may go back and forth. Such neighbours are one change, or none."""
    groups: list[list[Change]] = []
    for change in changes:
        first = groups[-1][0] if groups else None
        if (
            first
            and first.kind == change.kind == "continuous"
            and first.hot.T < change.cold.T * (1 + _RUNG)
            and is_faint(minimiser, first.cold.fields, change.hot.fields, change.hot.T)
            and flipped(minimiser.space, first) == flipped(minimiser.space, change)
        ):
            groups[-1].append(change)
        else:
            groups.append([change])
    for first, last in ((group[0], group[-1]) for group in groups):
        if first.kind != "continuous" or flipped(minimiser.space, first._replace(cold=last.cold)):
            yield last


def flipped(space: FieldSpace, change: Change) -> set[int]:
    """The fields that break a symmetry on one side only."""
    return set(space.broken(change.hot.fields)) ^ set(space.broken(change.cold.fields))
