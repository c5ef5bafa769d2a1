"""Transitions from the minima of the potential in Landau gauge.

At a minimum, the free energy changes with T or with a mass parameter as the potential does at a fixed field.
That gives the latent heat, and each condensate ⟨O⟩ = ∂V/∂c of a term c O.
"""

import numpy as np

from cdematch.numerics.phases.approximation import Approximation, Event, PhaseSequence, oriented, upright
from cdematch.numerics.phases.cooling import (
    Change,
    Range,
    changes_near,
    cooling,
    crossing,
    foreseen,
    is_faint,
    slope,
)
from cdematch.numerics.phases.phase import Phase


def phase_sequence(approximation: Approximation, span: Range) -> PhaseSequence:
    minimiser = approximation.minimiser
    changes, minima, lower_at_edge = cooling(minimiser, span)
    first = (
        Phase(minimiser, upright(minimiser.space, minimiser.polished(minima[0])), span) if minima else None
    )
    return PhaseSequence([event(approximation, change) for change in changes], first, minima, lower_at_edge)


def followed(approximation: Approximation, change: Change) -> list[Event]:
    """What becomes of the transition of another approximation, without a search for other phases."""
    minimiser, T, fields = approximation.minimiser, change.hot.T, [change.hot.fields, change.cold.fields]
    if change.kind == "first order":
        start = foreseen(lambda T: (minimiser, T), fields, T)
        found = crossing(lambda T: (minimiser, T), fields, start, (T / 2, 2 * T))
        if found and not is_faint(minimiser, found[1].hot.fields, found[1].cold.fields, found[0]):
            return [event(approximation, found[1])]
        return []
    return [event(approximation, x) for x in changes_near(minimiser, change)]


def event(approximation: Approximation, change: Change) -> Event:
    minimiser, condensates = approximation.minimiser, approximation.layout.condensates
    kind, hot, cold = change = oriented(minimiser.space, change)
    Tc, phases = (hot.T + cold.T) / 2, [Phase(minimiser, end, approximation.span) for end in (hot, cold)]
    if kind != "first order":
        symmetric = min(hot.fields, cold.fields, key=np.count_nonzero)
        return Event(change, Tc, np.array([symmetric] * 2), 0.0, {x.name: 0.0 for x in condensates}, *phases)
    fields = np.array([hot.fields, cold.fields])
    derivatives = minimiser.potential.by_masses(fields, np.asarray(Tc))
    jumps = {x.name: float(np.diff(derivatives[x.symbol].real.sum(0))[0]) for x in condensates}
    return Event(change, Tc, fields, slope(lambda T: (minimiser, T), fields, Tc), jumps, *phases)
