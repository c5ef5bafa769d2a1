"""Transitions from the minima of the potential in Landau gauge.

At a minimum, the free energy changes with T or with a mass parameter as the potential does at a fixed field.
That gives the latent heat, and each condensate ⟨O⟩ = ∂V/∂c of a term c O.
"""

from collections.abc import Callable
from itertools import pairwise

import numpy as np

from cdematch.numerics.phases.approximation import Approximation, Event, PhaseSequence
from cdematch.numerics.phases.cooling import Change, Range, changes_near, cooling, crossing, foreseen, slope
from cdematch.numerics.phases.minima import Minimiser, Minimum
from cdematch.numerics.phases.phase import Phase


def phase_sequence(approximation: Approximation, span: Range) -> PhaseSequence:
    minimiser, chart = approximation.minimiser, approximation.chart
    changes, minima, lower_at_edge = cooling(minimiser, chart.rows, span)
    patterns = [chart.broken(chart.shown(x.fields, x.T)) for x in minima]
    for (hot, cold), (before, after) in zip(pairwise(minima), pairwise(patterns), strict=True):
        if before != after and not any(cold.T <= x.T <= hot.T for x in changes):  # so that none goes unsaid
            changes = sorted([*changes, Change("break", hot, cold)], key=lambda x: -x.T)
    first = Phase(minimiser, chart, minima[0], span) if minima else None
    return PhaseSequence([event(approximation, change) for change in changes], first, minima, lower_at_edge)


def followed(approximation: Approximation, change: Change) -> list[Event]:
    """What becomes of the transition of another approximation, without a search for other phases."""
    minimiser, T, fields = approximation.minimiser, change.T, [change.hot.fields, change.cold.fields]
    if change.kind == "first order":
        start = foreseen(lambda T: (minimiser, T), fields, T)
        found = crossing(lambda T: (minimiser, T), fields, start, (T / 2, 2 * T))
        return [event(approximation, found[1])] if found else []
    return [event(approximation, x) for x in changes_near(minimiser, change)]


def event(approximation: Approximation, change: Change) -> Event:
    minimiser, found = approximation.minimiser, outline(approximation, approximation.minimiser, change)
    if change.kind != "first order":
        return found
    fields = np.array([change.hot.fields, change.cold.fields])
    derivatives = minimiser.potential.by_masses(fields, np.asarray(change.T))
    jumps = {
        x.name: float(np.diff(derivatives[x.symbol].real.sum(0))[0]) for x in approximation.layout.condensates
    }
    return found._replace(slope=slope(lambda T: (minimiser, T), fields, change.T), condensates=jumps)


def outline(
    approximation: Approximation,
    minimiser: Minimiser,
    change: Change,
    free_energy: Callable[[Minimum], float] | None = None,
) -> Event:
    """Its phases, with the copies of the two that are nearest to each other, and no jump of anything else."""
    chart, (_, hot, cold, critical) = approximation.chart, change
    first = chart.shown(hot.fields, hot.T)
    second = chart.shown(cold.fields, cold.T, first)
    fields = [chart.shown(critical.fields, critical.T, first)] * 2 if critical else [first, second]
    above, below = (
        Phase(minimiser, chart, x, approximation.span, near=first, end=critical, free_energy=free_energy)
        for x in (hot, cold)
    )
    zeros = {x.name: 0.0 for x in approximation.layout.condensates}
    return Event(
        change,
        change.T,
        np.array(fields),
        (chart.broken(first), chart.broken(second)),
        0.0,
        zeros,
        above,
        below,
    )
