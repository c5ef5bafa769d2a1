"""Below T_c: the two phases are followed until bubbles nucleate."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from cdematch.numerics.nucleation.barrier import Barrier
from cdematch.numerics.nucleation.decay import Action, Decay, OutOfReach, VariedDecay
from cdematch.numerics.nucleation.gradients import Gradients
from cdematch.numerics.nucleation.profile import NoBounce
from cdematch.numerics.nucleation.strict import StrictDecay
from cdematch.numerics.nucleation.temperature import Criterion, Nucleation, Trapped, nucleation
from cdematch.numerics.phases.approximation import Approximation, Event
from cdematch.numerics.phases.leading_line import LeadingLine
from cdematch.numerics.phases.minima import FURTHEST
from cdematch.numerics.phases.phase import fields_3d
from cdematch.numerics.point.arrays import Value

_MARGIN = 1.5  # a variation may nucleate below the range
_DEEPEST = 1e-12  # of T_c, if no range is given


class Supercooling(NamedTuple):
    """`vacua` are the two phases at T_n, as rows, with the bubble's centre for a cold one that has ended.

    If there is no T_n, `failure` says why. `is_screened` if the bubbles cross the potential of the phases,
    because the one that keeps the barrier has none between them.
    """

    decay: Decay | None = None
    nucleation: Nucleation | None = None
    vacua: Value = None
    failure: str | None = None
    is_screened: bool = False


def supercooled(
    approximation: Approximation,
    event: Event,
    criterion: Criterion | None,
    central: Supercooling | None,
    lowest: float | None,
) -> Supercooling:
    """T_n is sought down to `lowest`, if that is given. A variation starts from the `central` result, and is
    not tried if there is none."""
    if not criterion or event.change.kind != "first order" or (central and not central.nucleation):
        return Supercooling()
    lowest, near, guess = lowest or _DEEPEST * event.Tc, None, None
    if central and central.decay and central.nucleation:
        near, lowest = central.decay.uncorrected(central.nucleation.Tn), lowest / _MARGIN
        guess = near.T * event.Tc / central.decay.Tc
    failed: list[Supercooling] = []
    for decay in _decays(approximation, event, criterion.gradients, near, central):
        try:
            found = nucleation(decay, lowest, criterion, guess)
        except NoBounce as error:
            failed.append(Supercooling(decay, failure=str(error)))
            if isinstance(error, Trapped | OutOfReach):
                break
        else:
            solved, true = decay.uncorrected(found.Tn), decay.cold(found.Tn)
            vacua = np.array([solved.ends[0], solved.bounce.fields[0] if true is None else true])
            return Supercooling(decay, found, vacua, is_screened=bool(failed))
    return failed[0]


def _decays(
    approximation: Approximation,
    event: Event,
    has_gradients: bool,
    near: Action | None,
    central: Supercooling | None,
) -> Iterator[Decay]:
    """In the order in which they are tried."""
    potential, formula = approximation.potential, approximation.layout.gradients
    gradients = Gradients(formula.at(potential.point), potential) if formula and has_gradients else None
    reach = partial(_reach, approximation)
    if approximation.wide:  # the expansion is strict
        line = LeadingLine(approximation, event)
        loops = potential if line.has_next_loop else potential.at_most(0)
        gradients = replace(gradients, potential=loops, light=line.light) if gradients else None
        yield StrictDecay(line, event.Tc, gradients, near, reach)
        return
    kind = partial(VariedDecay, central.decay) if central and central.decay else Decay
    hot, cold = (partial(fields_3d, phase, polishes=not central) for phase in (event.hot, event.cold))
    if (barrier := Barrier.of(potential)).across and not (central and central.is_screened):
        yield kind(barrier, hot, cold, event.Tc, gradients, near, reach)
    yield kind(Barrier(barrier.V), hot, cold, event.Tc, gradients, near, reach)


def _reach(approximation: Approximation, fields: Value, T: float) -> float:
    """It is 1 where minima are no longer followed."""
    return float(approximation.space.reach(fields @ approximation.chart.rows, T) / FURTHEST)
