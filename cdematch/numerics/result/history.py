"""The phases that the universe passes through, which need not be the stable ones.

It leaves a phase by the transition that percolates first. If that of the stable phases is late, the others
are those to the cold phase of a later step, and that step's own jump from where the universe is. If none
percolates, the phase is not left, unless it ends.
"""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from functools import partial

import numpy as np

from cdematch.errors import Caveat, CdematchError
from cdematch.numerics.phases import landau
from cdematch.numerics.phases.approximation import Approximation, Event
from cdematch.numerics.phases.cooling import crossing
from cdematch.numerics.phases.minima import Minimiser, Minimum
from cdematch.numerics.phases.phase import onward
from cdematch.numerics.result.transition import Transition, withhold
from cdematch.numerics.result.warnings import is_from_join

_STARTS = 4  # temperatures from which a metastable phase is sought
_BELOW = 0.99  # of the temperature at which a phase ends


def history(
    approximation: Approximation, events: Sequence[Event], made: Callable[[Event], Transition]
) -> list[Transition]:
    """The transitions of the events, and those between metastable phases that happen, from hot to cold."""
    steps, taken = list(map(made, events)), list[Transition]()
    k, arrival = 0, np.inf  # the next step, and when the universe came to its phase
    aside: Event | None = None  # what led to that phase, if it is not the step's hot one
    while k < len(steps) and len(taken) < 2 * len(steps):
        own = best = None if aside else steps[k]
        following, cold = k + 1, None
        if own and own.order != "first order":
            k = following
            continue
        for j, event in _other_ways(approximation, events, k, aside, _Tp(own)):
            if event.Tc > _Tp(best) and _Tp(other := made(event)) > _Tp(best):
                best, following, cold = other, k if j is None else j + 1, event if j is None else None
        if not best:
            break
        taken.append(best)
        if not best.percolation:
            if following == len(steps) or not (end := _rolls_over(approximation, events[k])):
                break
            k, arrival = following, min(arrival, end)
            continue
        if _Tp(best) > arrival:
            withhold(
                best, f"its hot phase forms only at T = {arrival:.6g}, and then decays at once", "at-once"
            )
        if best is not own:
            text = f"the transition of T_c = {best.Tc:.6g} starts or ends in a phase that is only metastable"
            best.warnings.append(Caveat(f"{text}, since the stable one comes too late", "metastable"))
        k, aside, arrival = following, cold, _Tp(best) or arrival
    for step, event in zip(steps, events, strict=True):
        if step not in taken:
            withhold(step, "the universe is not in its hot phase, or leaves that in another way")
        elif not step.order_parameters and is_from_join(approximation, event):
            withhold(step, "it changes no symmetry, and only the join makes its barrier", "join")
    return sorted(dict.fromkeys([*steps, *taken]), key=lambda x: -x.Tc)


def _Tp(transition: Transition | None) -> float:
    return transition.percolation.Tp if transition and transition.percolation else 0.0


def _other_ways(
    approximation: Approximation, events: Sequence[Event], k: int, aside: Event | None, Tp: float
) -> Iterator[tuple[int | None, Event]]:
    """Each with the step whose cold phase it ends in, if any. The strict expansion has none."""
    minimiser, rows = approximation.minimiser, approximation.chart.rows
    here = aside.fields[1] if aside else events[k].fields[0]
    later = [] if approximation.wide else list(enumerate(events))[k + (not aside) :]
    goals = [(j, x.fields[1], x.Tc) for j, x in later]
    jumps = [(None, here + x.fields[1] - x.fields[0], x.Tc) for _, x in later]
    known = [] if aside else [events[k].change.cold]
    low, high = max(Tp, approximation.span[0]), max(Tp, approximation.span[1])
    degenerate = partial(crossing, lambda T: (minimiser, T), bounds=(low, high))
    for j, fields, Tc in *goals, *jumps:
        starts = np.unique(np.geomspace(max(Tc, low), low, _STARTS))[::-1].tolist()
        with suppress(CdematchError):
            ends = np.array([here, fields]) @ rows
            found = next(filter(None, map(partial(degenerate, ends), starts)), None)
            if found and not any(_leads_to(minimiser, x, found[1].cold) for x in known):
                known.append(found[1].cold)
                if (event := landau.event(approximation, found[1])).slope > 0:
                    yield j, event


def _rolls_over(approximation: Approximation, event: Event) -> float | None:
    """The temperature at which the hot phase ends, if it then falls into the cold one without bubbles."""
    hot, minimiser = onward(event.hot), approximation.minimiser
    with suppress(CdematchError):
        if (T := hot.range[0]) > approximation.span[0]:
            rolled = minimiser.minimum(hot.fields(T) / np.sqrt(T) @ approximation.chart.rows, _BELOW * T)
            return T if rolled and _leads_to(minimiser, event.change.cold, rolled) else None
    return None


def _leads_to(minimiser: Minimiser, start: Minimum, end: Minimum) -> bool:
    found = minimiser.minimum(start.fields, end.T)
    return bool(found and minimiser.are_same(found, end))
