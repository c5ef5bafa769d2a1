"""Below T_c: the two phases are followed until bubbles nucleate."""

from functools import partial
from typing import NamedTuple

import numpy as np

from cdematch.errors import CdematchError
from cdematch.numerics.bubbles.nucleation import Nucleation, Start, nucleation
from cdematch.numerics.bubbles.packages import NoBounce
from cdematch.numerics.program import Value
from cdematch.numerics.transitions.approximation import Approximation, Event
from cdematch.numerics.transitions.doubts import about_masses
from cdematch.numerics.transitions.terrain import RESOLUTION, Terrain

_MARGIN = 1.5  # a variation may nucleate below the range


class Supercooling(NamedTuple):
    nucleation: Nucleation | None = None
    start: Start | None = None
    warnings: tuple[str, ...] = ()


def supercooled(approximation: Approximation, event: Event, central: Supercooling | None) -> Supercooling:
    """A variation starts from the `central` result, and is not tried if there is none."""
    criterion, start = approximation.layout.criterion, central.start if central else None
    if not criterion or event.change.kind != "first order" or (central and not start):
        return Supercooling()
    terrain, lowest = approximation.terrain, approximation.span[0] / (_MARGIN if central else 1)
    known = {event.Tc: event.fields}
    try:
        found, start = nucleation(
            terrain, partial(_vacua, terrain, known), event.Tc, lowest, criterion, start
        )
    except NoBounce as error:
        return Supercooling(warnings=(f"no T_n is found below T_c = {event.Tc:.6g}: {error}",))
    doubts = about_masses(approximation, known[found.Tn], np.asarray(found.Tn), np.inf)
    return Supercooling(found, start, tuple(doubts))


def _vacua(terrain: Terrain, known: dict[float, Value], T: float) -> Value | None:
    """They are sought from the nearest temperature in `known`, to which they are added."""
    space, nearest = terrain.space, min(known, key=lambda x: abs(x - T))
    starts = known[nearest]
    if nearest == T:
        return starts
    try:
        hot, cold = (terrain.minimum(start, T, is_precise=True) for start in starts)
    except CdematchError as error:  # a heavy mass² that is not positive, say
        raise NoBounce(str(error)) from None
    if not hot or not cold or terrain.distance(hot, cold) < RESOLUTION:
        return None
    found = np.array(
        [space.nearest_copy(x.fields, start) for x, start in zip((hot, cold), starts, strict=True)]
    )
    has_rolled = np.linalg.norm(found[0] - starts[0]) > np.linalg.norm(starts[1] - starts[0]) / 2
    if has_rolled or list(map(space.broken, found)) != list(map(space.broken, starts)):
        return None
    known[T] = found
    return found
