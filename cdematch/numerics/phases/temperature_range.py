"""The range of temperatures in which a model's transitions lie, if users give none.

At its hot end the masses of the 4d model no longer matter: there is one minimum, and the masses² in it grow
as T². At its cold end the expansion in the fields or in the masses has ended, in the stable phase. A
potential without that expansion goes on until every minimum is frozen, with scalars heavier than πT. Either
end also stops where the coefficients cannot be evaluated, as at a Landau pole. One loop will do for this.

The masses never settle if a sizeable coupling runs, and further up its loops make false phases. The hot end
then needs only one minimum, which breaks no symmetry, at a T above the masses of the 4d model.
"""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from itertools import takewhile

import numpy as np

from cdematch.errors import CdematchError
from cdematch.numerics.phases.cooling import Range
from cdematch.numerics.phases.minima import MASSLESS, RESOLUTION, Minimiser, Minimum, lowest
from cdematch.numerics.phases.survey import Rung, separate_rungs
from cdematch.numerics.point.arrays import Value
from cdematch.numerics.point.scales import LAMBDA
from cdematch.numerics.potential.convergence import hard_loop_sizes
from cdematch.numerics.potential.effective_potential import EffectivePotential
from cdematch.numerics.potential.hard_modes import SCALAR, HardModes

_STEP = 2**0.5
_MOST_STEPS, _AHEAD = 20, 4  # in each direction, and at a time
_SCALE_FREE = 0.2  # the change of a mass²/T² over one step; T is then twice that at which it vanishes
_FAR, _FARTHEST = 4, 1e6  # The second keeps the search from an input scale that has nothing to do with T.
_FOLLOWED = 6  # A descent that runs away from the edge needs the couplings at up to this multiple.
_INSIDE = 0.5  # of the reach
_SIZEABLE, _STRONG = 0.06, 0.5  # the factor of a hard loop


def _typical_temperature(hard: HardModes, count: int) -> float:
    """One at which the parameters need little running, or else the greatest mass."""
    point = hard.couplings.point
    if scale := point.get("input_scale", point.get("Lambda")):
        return float(scale) / LAMBDA.default
    return float(2 * np.pi * np.sqrt(np.abs(hard.squares(np.zeros(count), np.ones(()))).max())) or 1.0


def first_temperature(potential: EffectivePotential, hard: HardModes) -> float:
    """The typical one, or the next above it at which the coefficients can be evaluated."""
    typical = _typical_temperature(hard, potential.count)
    for k in range(_MOST_STEPS):
        with suppress(CdematchError):
            potential.masses(np.array([typical * _STEP**k]))
            return float(typical * _STEP**k)
    return typical


def edge_temperatures(potential: EffectivePotential, hard: HardModes, hottest: float) -> Range:
    """The least and the greatest T that sets the edge of `FieldSpace`.

    Without an expansion the edge lies well above every scale of the problem, unless a coupling grows large
    before that.
    """
    if not potential.unexpanded:
        return 0, np.inf
    typical = _typical_temperature(hard, potential.count)
    masses = typical * np.sqrt(np.abs(hard.squares(np.zeros(potential.count), np.asarray(typical))).max())
    far = _FAR * float(max(hottest, min(typical, _FARTHEST * hottest), masses))
    edge = _safe_temperature(potential, hottest, _FOLLOWED * far) / _FOLLOWED
    return far if edge == np.inf else edge, edge


def _safe_temperature(potential: EffectivePotential, T: float, enough: float) -> float:
    """The last step above T before a coupling is strong, or infinity if that is more than enough.

    The couplings are followed upwards, since running into a Landau pole takes long.
    """
    with suppress(CdematchError):
        while hard_loop_sizes(potential.expanded, np.array([_STEP * T]))[0] < _STRONG:
            if (T := _STEP * T) > enough:
                return np.inf
    return T


def temperature_range(whole: Minimiser, hard: HardModes, axes: Value, start: float) -> Range:
    """The rows `axes` are the directions in which minima are sought."""
    minimiser = Minimiser(whole.potential.at_most(1), whole.space)
    rungs: dict[int, Rung] = {}

    def surveyed(places: Sequence[int]) -> Iterator[tuple[int, Rung]]:
        """As in the search itself, the fields stay away from strong couplings."""
        own = minimiser
        if minimiser.potential.unexpanded:
            hottest = start * _STEP ** max(places)
            if (safe := _safe_temperature(own.potential, hottest, _FOLLOWED * hottest)) < np.inf:
                own = Minimiser(own.potential, own.space.ending_at(safe / _FOLLOWED))
        return zip(places, separate_rungs(own, axes, [start * _STEP**k for k in places]), strict=True)

    def coupling(k: int) -> float:
        return float(hard_loop_sizes(minimiser.potential.expanded, np.array([start * _STEP**k]))[0])

    def rung(k: int) -> Rung:
        if k not in rungs:
            ahead = range(k + 1, k + _AHEAD) if k >= 0 else range(k - 1, k - _AHEAD, -1)
            try:
                rungs.update(surveyed([k, *takewhile(lambda n: n < 0 or coupling(n) < _STRONG, ahead)]))
            except CdematchError:  # It may come from a rung that is not needed.
                rungs.update(surveyed([k]))
        return rungs[k]

    def squares(k: int) -> Value:
        return minimiser.potential.squares(rung(k).minima[0].fields, np.asarray(rung(k).T))

    def is_single(k: int) -> bool:
        return all(len(x.minima) == 1 and not x.is_lower_beyond for x in (rung(k), rung(k + 1)))

    def is_hot_enough(k: int) -> bool:
        if is_scale_free(k) or coupling(k + 2) > _STRONG:
            return True
        if coupling(k) < _SIZEABLE or not is_single(k - 1):
            return False
        at_origin = hard.squares(np.zeros(minimiser.space.count), np.asarray(rung(k).T))
        return bool(
            (2 * np.pi) ** 2 * np.abs(at_origin).max() < 1 and _is_symmetric(minimiser, rung(k).minima[0])
        )

    def is_scale_free(k: int) -> bool:
        if not is_single(k):
            return False
        cold, hot = squares(k), squares(k + 1) / _STEP**2
        return bool((np.abs(hot - cold) <= _SCALE_FREE * np.abs(hot) + 1e-9 * np.abs(hot).max()).all())

    def has_ended(k: int) -> bool:
        best, is_expanded = lowest(rung(k).minima), not minimiser.potential.unexpanded
        if not best or (is_expanded and minimiser.space.reach(best.fields, best.T) > 1):
            return not _stays_inside(whole, rung(k))
        if is_expanded:
            scalars = hard.squares(best.fields, np.asarray(best.T))[hard.kinds == SCALAR]
            return bool(scalars.min(initial=np.inf) > 1)
        return all(_least_square(minimiser, x) > (np.pi * x.T) ** 2 for x in rung(k).minima)

    rung(0)  # An error here is the user's to see.
    top = max(_until(0, 1, is_hot_enough), default=0)
    below = [top, *_until(top - 1, -1, lambda k: not is_scale_free(k))]
    top = below[max(len(below) - 2, 0)]
    bottom = min(_until(top - 1, -1, has_ended), default=top - 1)
    return start * _STEP**bottom, start * _STEP**top


def _stays_inside(whole: Minimiser, rung: Rung) -> bool:
    """Whether the second loop holds back the phase that the first has taken beyond the edge."""
    if whole.potential.loops < 2:
        return False
    starts = [np.zeros(whole.space.count), *(x.fields for x in rung.minima)]
    best = lowest(whole.minima(starts, [rung.T] * len(starts)))
    return bool(best and whole.space.reach(best.fields, best.T) < _INSIDE)


def _is_symmetric(minimiser: Minimiser, minimum: Minimum) -> bool:
    """Whether it has no charged field, and no mirror image that is as low."""
    space, (T, fields, *_) = minimiser.space, minimum
    signs = [*(1 - 2 * np.eye(space.count)), -np.ones(space.count), ~space.is_charged]
    images = fields * np.array(signs)
    values = minimiser(np.array([fields, *images[:-1]]), T)
    is_copy = np.append(np.abs(values[1:] - values[0]) < MASSLESS * minimum.depth, True)
    return all(space.distance(x, fields, T) < RESOLUTION for x in images[is_copy])


def _least_square(minimiser: Minimiser, minimum: Minimum) -> float:
    """The mass² along its softest mode."""
    T, fields = minimum.T, minimum.fields
    step = 0.01 * minimum.mode / np.linalg.norm(minimum.mode / minimiser.space.widths(fields, T))
    return float(
        np.diff(minimiser(np.array([fields - step, fields, fields + step]), T), 2)[0] / (step @ step)
    )


def _until(first: int, step: int, is_last: Callable[[int], bool]) -> Iterator[int]:
    with suppress(CdematchError):
        for k in range(first, first + step * _MOST_STEPS, step):
            stops = is_last(k)
            yield k
            if stops:
                return
