"""The reasons not to trust a result.

The line of transitions of SU(2) with a doublet ends at x = λ/g² = 0.0983(15) on the lattice
(hep-lat/9805013). For other vectors, g is that of the SU(2) with the same cubic term, Σ m³ = 3 (g φ/2)³.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from cdematch.errors import Caveat, warnings_collected
from cdematch.numerics.nucleation.supercooling import Supercooling
from cdematch.numerics.phases.approximation import Approximation, Event, PhaseSequence
from cdematch.numerics.phases.minima import Minimum
from cdematch.numerics.point.arrays import Value
from cdematch.numerics.point.scales import LAMBDA, far_from_T
from cdematch.numerics.potential.convergence import hard_loop_sizes, soft_loop_size
from cdematch.numerics.potential.effective_potential import EffectivePotential
from cdematch.numerics.potential.hard_modes import FERMION

END_POINT = 0.098
_STRONG = 1.2  # φ/g in 3d units, half again of what two loops give at the end point
_WEAK = 1  # the jump² over λ at which the loops of the scalars are no longer small
_IMAGINARY = 0.1  # of the barrier
_JOINED = 0.25  # of the barrier, which another join must leave
_NOTABLE = 1e-3  # of T_c
_LARGE_HARD_LOOP, _LARGE_SOFT_LOOP = 0.25, 0.5
_TRUNCATION = 0.1  # of one of these numbers
_QUOTED = {"Tc": "T_c", "Tn": "T_n", "alpha": "α", "beta_over_H": "β/H", "latent_heat": "the latent heat"}


def about_point(approximation: Approximation) -> Iterator[Caveat]:
    """Those that hold at every temperature."""
    if not approximation.whole.point.keys() & {"input_scale", *LAMBDA.names}:
        yield Caveat(
            "no input_scale is given, so the values are taken to hold at Λ ≈ 7 T, which may move T_c a lot",
            "input-scale",
        )
    if approximation.hard.ranks and approximation.wide:
        yield Caveat(
            "the model has terms of dimension five or six, which the strict expansion takes as a small "
            "correction; a transition that needs them is found only in Landau gauge",
            "own-terms",
        )
    names = np.array(approximation.layout.directions.names)
    if len(
        flat := names[np.abs(approximation.space.flat @ approximation.chart.rows.T).max(0, initial=0) > 1e-6]
    ):
        which = (
            flat[0]
            if len(flat) == len(approximation.space.flat) == 1
            else f"a combination of {', '.join(flat)}"
        )
        yield Caveat(f"the potential is flat along {which}, which is therefore held at 0", "flat-direction")


def about_sequence(approximation: Approximation, sequence: PhaseSequence) -> Iterator[Caveat]:
    """Those that hold at some temperatures, whether there is a transition or not."""
    if found := sequence.lower_at_edge:
        where = "where masses pass the hard scale and the expansion has failed"
        if approximation.whole.unexpanded:
            edge = 2 * np.pi * np.clip(min(found), *approximation.space.edge)
            where = f"beyond masses of {edge:.2g}, and may have no lower bound"
        text = f"the potential is lowest at large fields, {where}; that region is left out"
        yield at_temperatures(found, text + _advice(approximation), "large-fields")
    for event in sequence.events:
        if event.change.kind == "break":
            text = "a phase ends without a transition, as at the edge of the fields"
            yield at_temperatures([event.Tc], text, "phase-ends")
    sampled = sequence.minima[:: max(len(sequence.minima) // 4, 1)] + sequence.minima[-1:]
    ends = [x for event in sequence.events for x in (event.change.hot, event.change.cold)]
    yield from _about_loops(approximation, [*sampled, *ends])
    if all(event.change.kind == "break" for event in sequence.events):  # else each transition has its own
        for end in sequence.minima[:1] + sequence.minima[-1:]:
            yield from _about_temperature(approximation, end.T)
            yield from _about_masses(approximation, end.fields[None], end.T, np.inf)


def about_event(approximation: Approximation, event: Event) -> Iterator[Caveat]:
    kind, hot, cold, _ = event.change
    minimiser, T, fields = approximation.minimiser, np.asarray(hot.T), np.array([hot.fields, cold.fields])
    yield from _about_temperature(approximation, event.Tc)
    barrier = _height(approximation, event, minimiser.potential) if kind == "first order" else np.inf
    if is_from_join(approximation, event):
        yield Caveat(
            f"the barrier at T = {event.Tc:.6g} comes from the way in which the 3d theory is joined to the "
            "4d potential, so this transition may not be real",
            "join",
        )
    yield from _about_masses(approximation, fields, hot.T, barrier if barrier > 0 else np.inf)
    if kind == "first order" and not approximation.wide:
        change = np.diff(
            minimiser(fields, T) - replace(minimiser.potential, smoothing=None).summed(fields, T)
        )
        if abs(shift := change[0] / event.slope) > _NOTABLE * event.Tc:
            yield Caveat(
                f"at T = {event.Tc:.6g} a scalar is so light that its loops are no corrections; they are "
                f"screened, which moves T_c by about {-shift:+.2g}",
                "light-scalar",
            )
    yield from _about_strength(approximation, event)


def is_from_join(approximation: Approximation, event: Event) -> bool:
    """Whether its barrier is gone if the 3d theory is joined to the 4d potential elsewhere."""
    own = approximation.minimiser.potential
    if event.change.kind != "first order" or not own.unexpanded:
        return False
    first, *others = (_height(approximation, event, x) for x in (own, *own.other_joins()))
    return min(others) < _JOINED * first


def _height(approximation: Approximation, event: Event, potential: EffectivePotential) -> float:
    line = np.linspace(event.fields[0], event.fields[1], 9) @ approximation.chart.rows
    values = potential.summed(line, event.change.hot.T)
    return float(np.max(values - np.linspace(values[0], values[-1], len(line))))


def about_nucleation(approximation: Approximation, event: Event, found: Supercooling) -> Iterator[Caveat]:
    if found.failure:
        yield Caveat(f"no T_n is found below T_c = {event.Tc:.6g}: {found.failure}", "no-nucleation")
    if found.is_screened:
        yield Caveat(
            f"scalars are so light on the barrier of T_c = {event.Tc:.6g} that its height is not known; "
            "their screened loops are used, which raise it, so T_n and β/H may be higher, and waves weaker",
            "screened-barrier",
        )
    if found.nucleation and np.isnan(found.nucleation.alpha):
        text = f"α is not known, since the cold phase cannot be followed to T_n = {found.nucleation.Tn:.6g}"
        yield Caveat(text, "no-alpha")
    if found.nucleation:
        yield from _about_masses(
            approximation, found.vacua @ approximation.chart.rows, found.nucleation.Tn, np.inf
        )


def may_need_more_terms(approximation: Approximation, event: Event, found: Supercooling) -> bool:
    """Whether the terms beyond dimension six are a hundredth of the potential between the two phases."""
    if approximation.whole.unexpanded or approximation.dropped or event.change.kind != "first order":
        return False
    pairs = [(event.fields, event.Tc), *([(found.vacua, found.nucleation.Tn)] if found.nucleation else [])]
    for ends, T in pairs:
        line = np.linspace(ends[0], ends[1], 9) @ approximation.chart.rows
        if np.ptp(approximation.hard(line, np.asarray(T), 0)) > 0.01 * np.ptp(
            approximation.minimiser(line, T)
        ):
            return True
    return False


def about_truncation(
    approximation: Approximation, numbers: Mapping[str, float], whole: Mapping[str, float]
) -> Iterator[Caveat]:
    """`whole` has the numbers with the terms beyond dimension six, if there is a transition with those."""
    start = f"the terms beyond dimension six are not small in the transition of T_c = {numbers['Tc']:.6g}"
    known = {name: x for name, x in numbers.items() if name in _QUOTED and abs(x) > 0}
    changes = {name: whole.get(name, np.nan) / x - 1 for name, x in known.items()}
    if lost := [name for name, x in changes.items() if np.isnan(x)]:
        yield Caveat(
            f"{start}: with them, {_QUOTED[lost[0]]} is not found{_advice(approximation)}", "truncation"
        )
    elif moved := [f"{_QUOTED[name]} by {x:+.0%}" for name, x in changes.items() if abs(x) > _TRUNCATION]:
        yield Caveat(f"{start}: they move {', '.join(moved)}{_advice(approximation)}", "truncation")


def _advice(approximation: Approximation) -> str:
    is_open = not (approximation.whole.unexpanded or approximation.wide or approximation.heavy)
    return '; dimension "all" makes no expansion' * is_open


def at_temperatures(temperatures: Sequence[float], text: str, code: str) -> Caveat:
    low, high = min(temperatures), max(temperatures)
    where = f"at T = {low:.4g}" if f"{low:.4g}" == f"{high:.4g}" else f"between T = {low:.4g} and {high:.4g}"
    return Caveat(f"{where}, {text}", code, (low, high))


def _about_temperature(approximation: Approximation, T: float) -> Iterator[Caveat]:
    with warnings_collected() as messages:
        approximation.whole.masses(np.array([T]))
    yield from map(Caveat.of, messages)
    if message := far_from_T(approximation.whole.point, T):
        yield Caveat(message, "matching-scale")


def _about_loops(approximation: Approximation, minima: Sequence[Minimum]) -> Iterator[Caveat]:
    whole, rows = approximation.whole.at_most(approximation.loops), approximation.chart.rows
    T = np.array([x.T for x in minima])
    if len(T) and (found := T[(hard := hard_loop_sizes(whole, T)) > _LARGE_HARD_LOOP].tolist()):
        text = (
            "a coupling is too large for the matching: each loop of the hard modes brings a factor of up to"
        )
        yield at_temperatures(found, f"{text} {hard.max():.2g}", "large-coupling")
    soft = np.array([soft_loop_size(whole, x.fields[None], rows, x.T) for x in minima])
    if found := T[soft > _LARGE_SOFT_LOOP].tolist():
        text = f"the loop expansion of the 3d theory has failed: two loops are up to {soft.max():.2g} times"
        yield at_temperatures(found, f"{text} the orders before them", "loops-diverge")


def _about_strength(approximation: Approximation, event: Event) -> Iterator[Caveat]:
    (kind, hot, cold, _), potential, chart = (
        event.change,
        approximation.minimiser.potential,
        approximation.chart,
    )
    first = chart.shown(hot.fields, hot.T)
    fields = np.array([first, chart.shown(cold.fields, cold.T, first)]) @ chart.rows
    squares = potential.squares(fields, np.asarray(hot.T))[:, potential.is_vector]
    jump = fields[1] - fields[0]
    coupling = _quartic(approximation, jump, hot.T)
    if np.diff(np.count_nonzero(squares, axis=-1)):
        charged = jump * approximation.space.is_charged
        field = np.linalg.norm(charged)
        coupling = min(coupling, _quartic(approximation, charged, hot.T))  # a singlet's own λ is no part of x
        # Where some vectors stay massive, only those that change their state make the barrier.
        ordered = np.sort(np.abs(squares))
        changes = np.abs(np.diff(ordered**1.5, axis=0))[0]
        g = 2 * np.cbrt(changes[: np.count_nonzero(ordered == 0, axis=-1).max()].sum() / 3) / field
        if coupling > END_POINT * g**2 and field < _STRONG * g:
            yield Caveat(
                f"perturbation theory fails at T = {event.Tc:.6g}: x = {coupling / g**2:.3g}, and on the "
                f"lattice the transition of SU(2) with a doublet ends at x ≈ {END_POINT}, so this may be a "
                "crossover",
                "crossover",
            )
        elif kind == "continuous" and not approximation.loops:
            text = f"vectors become massive at T = {event.Tc:.6g}; loops=0 lacks the barrier that they make"
            yield Caveat(text, "no-loops")
    elif kind == "first order" and jump @ jump < _WEAK * coupling:
        yield Caveat(
            f"the transition at T = {event.Tc:.6g} is so weak that the loops of the scalars are not small, "
            "and perturbation theory may fail",
            "weak",
        )


def _quartic(approximation: Approximation, direction: Value, T: float) -> float:
    """The λ of λ φ⁴/4 along a direction, at tree level."""
    points = np.arange(-2, 3)[:, None] * np.sqrt(T) * direction / (np.linalg.norm(direction) or 1)
    return float(
        np.diff(approximation.whole.expanded.at_most(0)(points, np.asarray(T))[1], 4)[0] / (6 * T**2)
    )


def _about_masses(
    approximation: Approximation, fields: Value, temperature: float, barrier: float
) -> Iterator[Caveat]:
    hard, potential, T = approximation.hard, approximation.minimiser.potential, np.asarray(temperature)
    ratios, squares = np.sqrt(np.abs(hard.squares(fields, T)).max(0)), potential.squares(fields, T)
    if ratios.max() > 1 and not potential.unexpanded:
        cutoff = "πT" if hard.kinds[ratios.argmax()] == FERMION else "2πT"
        text = f"the expansion has failed at T = {T:.6g}: a mass is {ratios.max():.3g} times {cutoff}"
        yield Caveat(text + _advice(approximation), "large-mass")
    if approximation.heavy:
        ratio = np.sqrt(squares[:, potential.is_vector].max(initial=0) / approximation.heavy(T)[:-1].min())
        if ratio > 1:
            yield Caveat(
                f"at T = {T:.6g} a vector is {ratio:.3g} times as heavy as a field that is integrated out; "
                "compare with the soft theory",
                "heavy-field",
            )
    if (imaginary := (np.maximum(-squares, 0) ** 1.5).sum(-1).max() / (12 * np.pi)) > _IMAGINARY * barrier:
        yield Caveat(
            f"a mass² is negative at T = {T:.6g}, and the imaginary part of the potential is "
            f"{imaginary / barrier:.2g} times the barrier",
            "negative-mass",
        )
