"""All minima on a ladder of temperatures.

At some rungs, descents start from the origin and from the low points of rays: along each direction, and
along random mixtures. Whatever is found is followed from rung to rung, up and down, for as long as it lasts.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from cdematch.numerics.phases.field_space import FieldSpace
from cdematch.numerics.phases.minima import Minimiser, Minimum, lowest
from cdematch.numerics.point.arrays import Value

_SEEDED = 4  # every so many rungs
_NEAR = 0.3  # a minimum that has moved less need not be followed back


class Rung(NamedTuple):
    T: float
    minima: list[Minimum]
    runaways: list[Minimum]

    @property
    def is_lower_beyond(self) -> bool:
        """Whether the potential is lowest where the expansion has ended."""
        best = lowest(self.minima)
        return not best or any(x.value < best.value for x in self.runaways)


def survey(minimiser: Minimiser, axes: Value, temperatures: Sequence[float]) -> list[Rung]:
    """The rows `axes` are the directions of the rays."""
    rungs = [Rung(T, [], []) for T in temperatures]
    seeded = sorted({*range(0, len(rungs), _SEEDED), len(rungs) - 1})
    found = seeds(minimiser, axes, [temperatures[k] for k in seeded])
    add_minima(minimiser, rungs, [(k, x) for k, starts in zip(seeded, found, strict=True) for x in starts])
    return rungs


def add_minima(minimiser: Minimiser, rungs: Sequence[Rung], starts: Sequence[tuple[int, Value]]) -> bool:
    """Descend from each start at its rung, and follow what is new. It says whether there was any."""
    space, tasks, is_new = minimiser.space, [(k, start, k) for k, start in starts], False
    while tasks:
        ends = minimiser.minima([start for _, start, _ in tasks], [rungs[k].T for k, _, _ in tasks])
        done, tasks = tasks, []
        for (k, start, source), end in zip(done, ends, strict=True):
            if _is_added(minimiser, rungs[k], end):
                fields, is_new = _within_reach(space, end), True
                known = source if space.distance(start, fields, end.T) < _NEAR else k
                tasks += [(n, fields, k) for n in (k - 1, k + 1) if 0 <= n < len(rungs) and n != known]
    return is_new


def separate_rungs(minimiser: Minimiser, axes: Value, temperatures: Sequence[float]) -> list[Rung]:
    """Each from its own seeds alone. Together they cost little more than one."""
    rungs = [Rung(T, [], []) for T in temperatures]
    found = seeds(minimiser, axes, temperatures)
    tasks = [(rung, start) for rung, starts in zip(rungs, found, strict=True) for start in starts]
    ends = minimiser.minima([start for _, start in tasks], [rung.T for rung, _ in tasks])
    for (rung, _), end in zip(tasks, ends, strict=True):
        _is_added(minimiser, rung, end)
    return rungs


def seeds(minimiser: Minimiser, axes: Value, temperatures: Sequence[float]) -> list[list[Value]]:
    """For each temperature, the points from which to descend."""
    space, count = minimiser.space, len(axes)
    mixtures = np.random.default_rng(0).normal(size=(len(temperatures), (count + 1) * (count > 1), count))
    directions = [space.without_flat(np.concatenate([axes, -axes, own @ axes])) for own in mixtures]
    directions = [own[np.linalg.norm(own, axis=-1) > 1e-6] for own in directions]
    places = np.repeat(np.arange(len(temperatures)), list(map(len, directions)))
    T = np.array(temperatures)[places]
    points = space.rays(np.concatenate(directions), T)
    values = minimiser(points, T[:, None])
    rises = np.diff(values, prepend=-np.inf, append=np.inf) > 0
    is_start = ~rises[:, :-1] & rises[:, 1:]
    is_mixed = np.count_nonzero(points[:, -1] @ axes.T, axis=-1) > 1
    is_start[is_mixed & ~is_start.any(-1), -4] = True  # a minimum may lie beside the ray
    found = [[np.zeros(space.count)] for _ in temperatures]
    for k, starts in enumerate(found):
        own = is_start & (~is_mixed & (places == k))[:, None]
        starts += list(points[own][np.unique(values[own], return_index=True)[1]])  # without mirror images
    # Descents from the mixtures are long, and most end in the same few places. One loop finds those cheaply.
    guide = Minimiser(minimiser.potential.at_most(1), space)
    guided = [Rung(each, [], []) for each in temperatures]
    rays, radii = np.nonzero(is_start & is_mixed[:, None])
    for k, end in zip(places[rays], guide.minima(points[rays, radii], T[rays]), strict=True):
        if _is_added(guide, guided[k], end):
            found[k].append(_within_reach(space, end))
    return found


def _within_reach(space: FieldSpace, end: Minimum) -> Value:
    return end.fields / (space.reach(end.fields, end.T) if end.has_run_away else 1)


def _is_added(minimiser: Minimiser, rung: Rung, found: Minimum) -> bool:
    """Whether it is new. Of two that count as one phase, the lower is kept."""
    if found.has_run_away:
        rung.runaways.append(found)
        return len(rung.runaways) == 1
    for k, known in enumerate(rung.minima):
        if minimiser.are_same(known, found):
            rung.minima[k] = lowest([known, found]) or known
            return False
    rung.minima.append(found)
    return True
