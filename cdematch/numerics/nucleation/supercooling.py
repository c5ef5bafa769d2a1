"""Below T_c: the two phases are followed until bubbles nucleate."""

from functools import partial
from typing import NamedTuple

import numpy as np

from cdematch.numerics.nucleation.barrier import Barrier
from cdematch.numerics.nucleation.decay import Decay
from cdematch.numerics.nucleation.profile import NoBounce
from cdematch.numerics.nucleation.temperature import Criterion, Nucleation, nucleation
from cdematch.numerics.phases.approximation import Approximation, Event
from cdematch.numerics.phases.phase import fields_3d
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
    lowest, near, guess = approximation.span[0], None, None
    if central and central.decay and central.nucleation:
        near, lowest = central.decay.uncorrected(central.nucleation.Tn), lowest / _MARGIN
        guess = near.T * event.Tc / central.decay.Tc
    hot, cold = (partial(fields_3d, phase) for phase in (event.hot, event.cold))
    decay = Decay(Barrier.of(approximation.potential), hot, cold, event.Tc, near=near)
    try:
        found = nucleation(decay, lowest, criterion, guess)
    except NoBounce as error:
        return Supercooling(decay, failure=str(error))
    solved, true = decay.uncorrected(found.Tn), cold(found.Tn)
    return Supercooling(
        decay, found, np.array([solved.ends[0], solved.bounce.fields[0] if true is None else true])
    )
