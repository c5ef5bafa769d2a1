"""The lowest minimum from hot to cold, and where it changes its phase.

Between two rungs of a ladder, the lowest minima are one phase, or the interval is divided: where two
coexisting minima become degenerate, or where a mass² goes through 0 and a new phase branches off, or else in
the middle.
"""

from collections.abc import Callable, Iterator, Sequence
from itertools import pairwise
from typing import Literal, NamedTuple, TypeAlias

import numpy as np

from cdematch.numerics.phases.minima import MASSLESS, RESOLUTION, Link, Minimiser, Minimum, lowest
from cdematch.numerics.phases.survey import Rung, add_minima, seeds, survey
from cdematch.numerics.point.arrays import Value

Range: TypeAlias = tuple[float, float]
Family: TypeAlias = Callable[[float], tuple[Minimiser, float]]  # a potential and a T for each number

_RUNG, _MOST_RUNGS = 0.06, 80  # in log T
_NARROWEST, _AT_THE_EDGE = 1e-11, 0.01  # the relative widths at which an interval is no longer divided
_SAME_SLOPE = 1e-7  # by log T, in the natural unit of the potential
_MOST_DIVISIONS = 300
_BESIDE = 0.3  # in natural units; so far a valley is straight
_DISTANCES = (1e-3, 0.02, 0.1, 0.4)  # relative ones in T


class Change(NamedTuple):
    """It is a `break` if no transition is found between the two, as when one passes the edge of the fields.

    At a continuous change they lie just beside the `critical` point, from which one of them branches off.
    """

    kind: Literal["first order", "continuous", "break"]
    hot: Minimum
    cold: Minimum
    critical: Minimum | None = None

    @property
    def T(self) -> float:
        return self.critical.T if self.critical else (self.hot.T + self.cold.T) / 2


class Cooling(NamedTuple):
    """`minima` are the lowest ones on the ladder. At the rungs `lower_at_edge`, the edge is lower."""

    changes: list[Change]
    minima: list[Minimum]
    lower_at_edge: list[float]


def cooling(minimiser: Minimiser, axes: Value, span: Range) -> Cooling:
    """The rows `axes` are the directions in which minima are sought."""
    low, high = span
    steps = int(np.clip(np.ceil(np.log(high / low) / _RUNG), 2, _MOST_RUNGS))
    rungs = survey(minimiser, axes, np.geomspace(high, low, 1 + steps).tolist())
    found = _along(minimiser, axes, rungs)
    # A break shows a minimum that the survey has missed, unless it lies at the edge.
    ends = [x for change in found.changes if change.kind == "break" for x in (change.hot, change.cold)]
    starts = [(int(np.argmin([abs(rung.T - x.T) for rung in rungs])), x.fields) for x in ends]
    return _along(minimiser, axes, rungs) if add_minima(minimiser, rungs, starts) else found


def _along(minimiser: Minimiser, axes: Value, rungs: Sequence[Rung]) -> Cooling:
    minima = list(filter(None, (lowest(rung.minima) for rung in rungs)))
    pairs, changes = list(pairwise(minima)), list[Change]()
    for (hot, cold), link in zip(pairs, minimiser.links(pairs), strict=True):
        near = [rung for rung in rungs if cold.T <= rung.T <= hot.T]
        changes += _Interval(minimiser, near, axes).changes(hot, cold, link)
    return Cooling(changes, minima, [rung.T for rung in rungs if rung.is_lower_beyond])


def changes_near(minimiser: Minimiser, change: Change) -> list[Change]:
    """Those that the two minima of another potential's change lead to, from as close as there are any."""
    if change.critical and (moved := _critical_near(minimiser, change.critical)):
        return [moved]
    for distance in _DISTANCES:
        temperatures = change.hot.T * (1 + distance), change.cold.T / (1 + distance)
        hot, cold = minimiser.minima([change.hot.fields, change.cold.fields], temperatures)
        if hot.is_stable and cold.is_stable and (found := list(_Interval(minimiser).changes(hot, cold))):
            return found
    return []


def _critical_near(minimiser: Minimiser, critical: Minimum) -> Change | None:
    """The nearest point at which the same branch turns into a saddle, if that is a continuous change."""
    for distances in _DISTANCES[:-1], _DISTANCES:  # The furthest is rarely needed.
        factors = 1 + np.array(distances)
        T = critical.T * np.concatenate([factors[::-1], 1 / factors])
        pairs = pairwise(minimiser.stationary([critical.fields] * len(T), T))
        for pair in sorted(pairs, key=lambda x: abs(np.log(x[0].T * x[1].T / critical.T**2))):
            stable, saddle = sorted(pair, key=lambda x: x.is_saddle)
            if stable.is_stable and saddle.is_saddle:
                found = _Interval(minimiser).at_instability(stable, saddle)
                return found if found and found.critical else None
    return None


def crossing(family: Family, fields: Value, start: float, bounds: Range) -> tuple[float, Change] | None:
    """Where two minima are degenerate, by Newton's method. It fails if one of them does not last."""
    s, step = start, 0.0
    for _ in range(20):
        minimiser, T = family(s)
        hot, cold = minimiser.minima(fields, [T, T])
        rate = slope(family, [hot.fields, cold.fields], s)
        # Two copies of one phase are degenerate too, but they stay so.
        is_apart = minimiser.space.distance(hot.fields, cold.fields, T) > RESOLUTION
        if not (hot.is_stable and cold.is_stable and is_apart and abs(rate) * T > _SAME_SLOPE * hot.depth):
            if not step:
                return None
            s -= (step := step / 2)
            continue
        fields = [hot.fields, cold.fields]
        step = (hot.value - cold.value) / rate
        if abs(step) < 1e-11 * T:
            hot, cold = minimiser.polished([hot, cold])
            return s, Change("first order", hot, cold)
        if not (step := float(np.clip(s + step, *bounds)) - s):
            return None
        s += step
    return None


def slope(family: Family, fields: Value, s: float) -> float:
    """That of the second minimum's value less the first's. Their motion does not enter."""
    return _gap(family, fields, s)[1]


def foreseen(family: Family, fields: Value, s: float) -> float:
    """Where two minima would be degenerate if they did not move."""
    for _ in range(3):
        (gap, rate), T = _gap(family, fields, s), family(s)[1]
        s -= np.clip(gap / (rate or 1), -T / 8, T / 8)
    return float(s)


def _gap(family: Family, fields: Value, s: float) -> tuple[float, float]:
    """The second value less the first, and its slope."""
    step = 1e-5 * family(s)[1]
    (first, hot), (second, cold) = family(s + step), family(s - step)
    if first is second:
        up, down = np.diff(first(np.array(fields), np.array([[hot], [cold]])))[:, 0]
    else:
        up, down = np.diff([first(np.array(fields), hot), second(np.array(fields), cold)])[:, 0]
    return float(up + down) / 2, float(up - down) / (2 * step)


class _Interval:
    """The minima of the `rungs` around it may be lowest inside it. With `axes`, others are sought too."""

    def __init__(self, minimiser: Minimiser, rungs: Sequence[Rung] = (), axes: Value = None) -> None:
        self._minimiser, self._axes, self._divisions = minimiser, axes, 0
        self._known = [x.fields for rung in rungs for x in rung.minima]

    def changes(self, hot: Minimum, cold: Minimum, link: Link | None = None) -> Iterator[Change]:
        if hot.T <= cold.T or (link := link or self._minimiser.links([(hot, cold)])[0]).is_smooth:
            return
        self._divisions += 1
        if self._divisions > _MOST_DIVISIONS:
            yield Change("break", hot, cold)
            return
        change = self._first_order(link.first, cold, hot, cold) or self._first_order(
            hot, link.second, hot, cold
        )
        change = change or self.at_instability(hot, link.first) or self.at_instability(cold, link.second)
        if change and self._is_between_stable_phases(change):
            yield from self.changes(hot, change.hot)
            yield change
            yield from self.changes(change.cold, cold)
            return
        T = (hot.T + cold.T) / 2
        middle = self._lowest([hot.fields, cold.fields], T)
        narrowest = _AT_THE_EDGE if link.first.has_run_away or link.second.has_run_away else _NARROWEST
        if middle and cold.T * (1 + narrowest) < hot.T:
            yield from self.changes(hot, middle)
            yield from self.changes(middle, cold)
        elif abs(hot.value - cold.value) > MASSLESS * hot.depth:
            yield Change("break", hot, cold)

    def _first_order(self, first: Minimum, second: Minimum, hot: Minimum, cold: Minimum) -> Change | None:
        """From two minima at one temperature, within the interval from `hot` to `cold`."""
        if not (first.is_stable and second.is_stable) or self._minimiser.are_same(first, second):
            return None
        found = crossing(
            lambda T: (self._minimiser, T), [first.fields, second.fields], first.T, (cold.T, hot.T)
        )
        if not found:
            return None
        T, change = found
        is_cooling = slope(lambda T: (self._minimiser, T), [change.hot.fields, change.cold.fields], T) > 0
        return change if is_cooling else Change("first order", change.cold, change.hot)

    def at_instability(self, stable: Minimum, saddle: Minimum) -> Change | None:
        """Beyond the point where a mass² is 0 lies a new phase. If that lasts on this side, they coexist."""
        from scipy.optimize import brentq  # noqa: PLC0415

        minimiser, space = self._minimiser, self._minimiser.space
        if not saddle.is_saddle:
            return None
        tried = {saddle.T: saddle}
        zero = -MASSLESS * (stable.softest < MASSLESS)  # another mode may be massless throughout

        def at(T: float) -> Minimum:
            if T not in tried:
                tried[T] = minimiser.stationary([tried[min(tried, key=lambda x: abs(x - T))].fields], [T])[0]
            return tried[T]

        def square(T: float) -> float:
            found = (stable if T == stable.T else at(T)).softest - zero
            is_noise = abs(found) < MASSLESS / 10 and T not in (stable.T, saddle.T)
            return 0.0 if is_noise else found

        critical = at(brentq(square, stable.T, saddle.T, xtol=space.narrowest * stable.T / 100))
        if abs(critical.softest) > 100 * MASSLESS + 0.01 * abs(saddle.softest):
            return None  # it is another branch that has the saddle
        span = saddle.T - critical.T
        step = np.sign(span) * max(abs(10 * MASSLESS * span / saddle.softest), space.narrowest * critical.T)
        low, high = sorted([stable.T, saddle.T])
        before, after = (float(np.clip(critical.T + x, low, high)) for x in (-step, step))
        old, new = minimiser.minima([critical.fields] * 2, [before, after])
        is_beside = space.distance(old.fields, new.fields, before) < _BESIDE
        (back,) = (
            [old] if is_beside and minimiser.rises(old, new) else minimiser.minima([new.fields], [before])
        )
        if not (old.is_stable and new.is_stable and back.is_stable):
            return None
        away, left = (space.distance(x.fields, critical.fields, critical.T) for x in (new, back))
        if left > away / 2 and not minimiser.are_same(old, back):
            return self._first_order(old, back, *sorted([stable, saddle], key=lambda x: -x.T))
        if space.distance(old.fields, critical.fields, critical.T) > _BESIDE:
            return None  # both have left it, as at the end of a metastable phase
        hot, cold = (old, new) if span < 0 else (new, old)
        return Change("continuous", hot, cold, critical)

    def _is_between_stable_phases(self, change: Change) -> bool:
        cold = change.cold
        starts = [
            cold.fields,
            *(seeds(self._minimiser, self._axes, [cold.T])[0] if self._axes is not None else ()),
        ]
        best = self._lowest(starts, cold.T) or cold
        if is_lower := best.value < cold.value - MASSLESS / 100 * cold.depth and not self._minimiser.are_same(
            best, cold
        ):
            self._known.append(best.fields)
        return not is_lower

    def _lowest(self, starts: Sequence[Value], T: float) -> Minimum | None:
        starts = [*starts, *self._known]
        return lowest(self._minimiser.minima(starts, [T] * len(starts)))
