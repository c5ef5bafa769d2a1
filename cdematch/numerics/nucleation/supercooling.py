"""Below T_c: the two phases are followed until bubbles nucleate."""

from functools import partial
from typing import NamedTuple

import numpy as np

from cdematch.errors import CdematchError
from cdematch.numerics.nucleation.packages import NoBounce
from cdematch.numerics.nucleation.temperature import Criterion, Nucleation, Start, nucleation
from cdematch.numerics.phases.approximation import Approximation, Event
from cdematch.numerics.phases.minima import RESOLUTION, Minimiser
from cdematch.numerics.point.arrays import Value

_MARGIN = 1.5  # a variation may nucleate below the range


class Supercooling(NamedTuple):
    """`vacua` are the two phases at T_n, as rows. If there is no T_n, `failure` says why."""

    nucleation: Nucleation | None = None
    start: Start | None = None
    vacua: Value = None
    failure: str | None = None


def supercooled(
    approximation: Approximation, event: Event, criterion: Criterion | None, central: Supercooling | None
) -> Supercooling:
    """A variation starts from the `central` result, and is not tried if there is none."""
    start = central.start if central else None
    if not criterion or event.change.kind != "first order" or (central and not start):
        return Supercooling()
    minimiser, lowest = approximation.minimiser, approximation.span[0] / (_MARGIN if central else 1)
    known = {event.Tc: event.fields}
    try:
        found, start = nucleation(
            minimiser, partial(_vacua, minimiser, known), event.Tc, lowest, criterion, start
        )
    except NoBounce as error:
        return Supercooling(failure=str(error))
    return Supercooling(found, start, known[found.Tn])


def _vacua(minimiser: Minimiser, known: dict[float, Value], T: float) -> Value | None:
    """They are sought from the nearest temperature in `known`, to which they are added."""
    space, nearest = minimiser.space, min(known, key=lambda x: abs(x - T))
    starts = known[nearest]
    if nearest == T:
        return starts
    try:
        hot, cold = (minimiser.minimum(start, T, is_precise=True) for start in starts)
    except CdematchError as error:  # a heavy mass² that is not positive, say
        raise NoBounce(str(error)) from None
    if not hot or not cold or minimiser.distance(hot, cold) < RESOLUTION:
        return None
    found = np.array(
        [space.nearest_copy(x.fields, start) for x, start in zip((hot, cold), starts, strict=True)]
    )
    has_rolled = np.linalg.norm(found[0] - starts[0]) > np.linalg.norm(starts[1] - starts[0]) / 2
    if has_rolled or list(map(space.broken, found)) != list(map(space.broken, starts)):
        return None
    known[T] = found
    return found
