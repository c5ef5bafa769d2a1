"""Below T_c: the two phases are followed until bubbles nucleate."""

from functools import partial
from typing import NamedTuple

import numpy as np

from cdematch.numerics.nucleation.barrier import Barrier
from cdematch.numerics.nucleation.decay import Decay
from cdematch.numerics.nucleation.profile import NoBounce
from cdematch.numerics.nucleation.temperature import Criterion, Nucleation, nucleation
from cdematch.numerics.phases.approximation import Approximation, Event
from cdematch.numerics.phases.minima import Minimiser
from cdematch.numerics.point.arrays import Value

_MARGIN = 1.5  # a variation may nucleate below the range


class Supercooling(NamedTuple):
    """`vacua` are the two phases at T_n, as rows, with the bubble's centre for a cold one that has ended.

    If there is no T_n, `failure` says why.
    """

    decay: Decay | None = None
    nucleation: Nucleation | None = None
    vacua: Value = None
    failure: str | None = None


def supercooled(
    approximation: Approximation, event: Event, criterion: Criterion | None, central: Supercooling | None
) -> Supercooling:
    """A variation starts from the `central` result, and is not tried if there is none."""
    if not criterion or event.change.kind != "first order" or (central and not central.nucleation):
        return Supercooling()
    minimiser, lowest, near, guess = approximation.minimiser, approximation.span[0], None, None
    if central and central.decay and central.nucleation:
        near, lowest = central.decay.uncorrected(central.nucleation.Tn), lowest / _MARGIN
        guess = near.T * event.Tc / central.decay.Tc
    apart = float(np.linalg.norm(event.fields[1] - event.fields[0]))
    hot, cold = (partial(_followed, minimiser, {event.Tc: fields}, apart) for fields in event.fields)
    decay = Decay(Barrier.of(minimiser.potential), hot, cold, event.Tc, near=near)
    try:
        found = nucleation(decay, lowest, criterion, guess)
    except NoBounce as error:
        return Supercooling(decay, failure=str(error))
    solved, true = decay.uncorrected(found.Tn), cold(found.Tn)
    return Supercooling(
        decay, found, np.array([solved.ends[0], solved.bounce.fields[0] if true is None else true])
    )


def _followed(minimiser: Minimiser, known: dict[float, Value], apart: float, T: float) -> Value | None:
    """A phase is sought from the nearest temperature in `known`, to which it is added."""
    space, start = minimiser.space, known[nearest := min(known, key=lambda x: abs(x - T))]
    if nearest == T:
        return start
    if not (minimum := minimiser.minimum(start, T, is_precise=True)):
        return None
    found = space.nearest_copy(minimum.fields, start)
    has_rolled = np.linalg.norm(found - start) > max(apart, float(np.linalg.norm(start))) * max(
        0.5, nearest / T
    )
    if has_rolled or space.broken(found) != space.broken(start):
        return None
    known[T] = found
    return found
