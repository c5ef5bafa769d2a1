"""Below T_c: the two phases are followed until bubbles nucleate."""

from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from cdematch.numerics.nucleation.barrier import Barrier
from cdematch.numerics.nucleation.decay import Action, Decay, VariedDecay
from cdematch.numerics.nucleation.gradients import Gradients
from cdematch.numerics.nucleation.profile import NoBounce
from cdematch.numerics.nucleation.strict import StrictDecay
from cdematch.numerics.nucleation.temperature import Criterion, Nucleation, nucleation
from cdematch.numerics.phases.approximation import Approximation, Event
from cdematch.numerics.phases.leading_line import LeadingLine
from cdematch.numerics.phases.minima import FURTHEST
from cdematch.numerics.phases.phase import fields_3d
from cdematch.numerics.point.arrays import Value

_MARGIN = 1.5  # a variation may nucleate below the range
_DEEPEST = 1e-12  # of T_c, if no range is given


class Supercooling(NamedTuple):
    """`vacua` are the two phases at T_n, as rows, with the bubble's centre for a cold one that has ended.

    If there is no T_n, `failure` says why.
    """

    decay: Decay | None = None
    nucleation: Nucleation | None = None
    vacua: Value = None
    failure: str | None = None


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
    lowest, near, guess, decay = lowest or _DEEPEST * event.Tc, None, None, None
    if central and central.decay and central.nucleation:
        near, lowest = central.decay.uncorrected(central.nucleation.Tn), lowest / _MARGIN
        guess = near.T * event.Tc / central.decay.Tc
    try:
        decay = _decay(approximation, event, criterion.gradients, near, central and central.decay)
        found = nucleation(decay, lowest, criterion, guess)
    except NoBounce as error:
        return Supercooling(decay, failure=str(error))
    solved, true = decay.uncorrected(found.Tn), decay.cold(found.Tn)
    return Supercooling(
        decay, found, np.array([solved.ends[0], solved.bounce.fields[0] if true is None else true])
    )


def _decay(
    approximation: Approximation,
    event: Event,
    has_gradients: bool,
    near: Action | None,
    central: Decay | None,
) -> Decay:
    potential, formula = approximation.potential, approximation.layout.gradients
    gradients = Gradients(formula.at(potential.point), potential) if formula and has_gradients else None
    reach = partial(_reach, approximation)
    if approximation.wide:  # the expansion is strict
        line = LeadingLine(approximation, event)
        loops = potential if line.has_next_loop else potential.at_most(0)
        gradients = replace(gradients, potential=loops, light=line.light) if gradients else None
        return StrictDecay(line, event.Tc, gradients, near, reach)
    hot, cold = (partial(fields_3d, phase) for phase in (event.hot, event.cold))
    kind = partial(VariedDecay, central) if central else Decay
    return kind(Barrier.of(potential), hot, cold, event.Tc, gradients, near, reach)


def _reach(approximation: Approximation, fields: Value, T: float) -> float:
    """It is 1 where minima are no longer followed."""
    return float(approximation.space.reach(fields @ approximation.chart.rows, T) / FURTHEST)
