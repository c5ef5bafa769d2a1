"""Transitions from the minima of the potential in Landau gauge.

At a minimum, the free energy changes with T or with a mass parameter as the potential does at a fixed field.
That gives the latent heat, and each condensate ⟨O⟩ = ∂V/∂c of a term c O.
"""

import numpy as np

from cdematch.numerics.transitions.approximation import Approximation, Course, Event, oriented, upright
from cdematch.numerics.transitions.history import (
    Change,
    Range,
    changes_near,
    crossing,
    foreseen,
    history,
    is_faint,
    slope,
)
from cdematch.numerics.transitions.phase import Phase


def course(approximation: Approximation, span: Range) -> Course:
    terrain = approximation.terrain
    changes, minima, doubtful = history(terrain, span)
    first = Phase(terrain, upright(terrain.space, terrain.polished(minima[0])), span) if minima else None
    return Course([event(approximation, change) for change in changes], first, minima, doubtful)


def followed(approximation: Approximation, change: Change) -> list[Event]:
    """What becomes of the transition of another approximation, without a search for other phases."""
    terrain, T, fields = approximation.terrain, change.hot.T, [change.hot.fields, change.cold.fields]
    if change.kind == "first order":
        start = foreseen(lambda T: (terrain, T), fields, T)
        found = crossing(lambda T: (terrain, T), fields, start, (T / 2, 2 * T))
        if found and not is_faint(terrain, found[1].hot.fields, found[1].cold.fields, found[0]):
            return [event(approximation, found[1])]
        return []
    return [event(approximation, x) for x in changes_near(terrain, change)]


def event(approximation: Approximation, change: Change) -> Event:
    terrain, condensates = approximation.terrain, approximation.layout.condensates
    kind, hot, cold = change = oriented(terrain.space, change)
    Tc, phases = (hot.T + cold.T) / 2, [Phase(terrain, end, approximation.span) for end in (hot, cold)]
    if kind != "first order":
        symmetric = min(hot.fields, cold.fields, key=np.count_nonzero)
        return Event(change, Tc, np.array([symmetric] * 2), 0.0, {x.name: 0.0 for x in condensates}, *phases)
    fields = np.array([hot.fields, cold.fields])
    derivatives = terrain.landscape.by_masses(fields, np.asarray(Tc))
    jumps = {x.name: float(np.diff(derivatives[x.symbol].real.sum(0))[0]) for x in condensates}
    return Event(change, Tc, fields, slope(lambda T: (terrain, T), fields, Tc), jumps, *phases)
