"""The reasons not to trust a result.

The line of transitions of SU(2) with a doublet ends at x = λ/g² = 0.0983(15) on the lattice
(hep-lat/9805013). For other vectors, g is that of the SU(2) with the same cubic term, Σ m³ = 3 (g φ/2)³.
"""

from collections.abc import Iterator
from itertools import chain, islice

import numpy as np

from cdematch.errors import warnings_collected
from cdematch.numerics.nucleation.supercooling import Supercooling
from cdematch.numerics.phases.approximation import Approximation, Event, PhaseSequence
from cdematch.numerics.phases.cooling import WEAK, quartic
from cdematch.numerics.point.arrays import Value
from cdematch.numerics.point.scales import LAMBDA, far_from_T
from cdematch.numerics.potential.hard_modes import FERMION

END_POINT = 0.098
_STRONG = 1.2  # φ/g in 3d units, half again of what two loops give at the end point
_IMAGINARY = 0.1  # of the barrier
_NOTABLE = 1e-3  # of T_c


def about_sequence(approximation: Approximation, sequence: PhaseSequence) -> Iterator[str]:
    hard, space, (low, high) = approximation.hard, approximation.space, approximation.span
    T = np.sqrt(low * high)
    if not approximation.whole.point.keys() & {"input_scale", *LAMBDA.names}:
        yield "no input_scale is given, so the values are taken to hold at Λ ≈ 7 T, which may move T_c a lot"
    far = (far_from_T(approximation.whole.point, x) for x in [event.Tc for event in sequence.events] or [T])
    yield from islice(filter(None, far), 1)
    if hard.pulls_aside(space.samples(T), T):
        yield "the potential pulls on a scalar that is not among the directions, so its minima lie elsewhere"
    if hard.ranks and approximation.wide:
        yield (
            "the model has terms of dimension five or six, which the strict expansion takes as a small "
            "correction; a transition that needs them is found only in Landau gauge"
        )
    if sequence.lower_at_edge:
        least, greatest = min(sequence.lower_at_edge), max(sequence.lower_at_edge)
        where = f"at T = {least:.4g}" if least == greatest else f"between T = {least:.4g} and {greatest:.4g}"
        yield (
            f"{where}, the potential is lowest at large fields, where masses pass the hard scale and the "
            "expansion has failed; that region is left out"
        )
    for event in sequence.events:
        if event.change.kind == "break":
            yield f"at T = {event.Tc:.4g}, a phase ends without a transition, as at the edge of the fields"
    if not any(event.change.kind != "break" for event in sequence.events):
        yield from _from_coefficients(approximation, np.array([low, high]))
        for end in sequence.minima[:1] + sequence.minima[-1:]:
            yield from _about_masses(approximation, end.fields[None], np.asarray(end.T), np.inf)
    else:  # the transitions say the rest, but a field that is left out could change which there are
        found = (_unstable(approximation, x.fields, np.asarray(x.T)) for x in sequence.minima)
        yield from islice(chain.from_iterable(found), 1)


def about_event(approximation: Approximation, event: Event) -> Iterator[str]:
    kind, hot, cold = event.change
    minimiser, T, fields = approximation.minimiser, np.asarray(hot.T), np.array([hot.fields, cold.fields])
    yield from _from_coefficients(approximation, np.array([event.Tc]))
    line = minimiser(np.linspace(hot.fields, cold.fields, 9), T)
    barrier = np.max(line - np.linspace(line[0], line[-1], len(line))) if kind == "first order" else np.inf
    yield from _about_masses(approximation, fields, T, barrier if barrier > 0 else np.inf)
    if kind == "first order" and approximation.hard.ranks and approximation.loops:
        yield from _about_loop_masses(approximation, event)
    squares = minimiser.potential.squares(fields, T)[:, minimiser.potential.is_vector]
    jump = cold.fields - hot.fields
    coupling = quartic(minimiser, jump, hot.T)
    if np.diff(np.count_nonzero(squares, axis=-1)):
        charged = jump * minimiser.space.is_charged
        field = np.linalg.norm(charged)
        coupling = min(coupling, quartic(minimiser, charged, hot.T))  # a singlet's own λ is no part of x
        g = 2 * np.cbrt(abs(np.diff((np.abs(squares) ** 1.5).sum(-1))[0]) / 3) / field
        if coupling > END_POINT * g**2 and field < _STRONG * g:
            yield (
                f"perturbation theory fails at T = {event.Tc:.6g}: x = {coupling / g**2:.3g}, and on the "
                f"lattice the transition of SU(2) with a doublet ends at x ≈ {END_POINT}, so this may be a "
                "crossover"
            )
        elif kind == "continuous" and not approximation.loops:
            yield f"vectors become massive at T = {event.Tc:.6g}; loops=0 lacks the barrier that they make"
    elif kind == "first order" and jump @ jump < WEAK * coupling:
        yield (
            f"the transition at T = {event.Tc:.6g} is so weak that the loops of the scalars are not small, "
            "and perturbation theory may fail"
        )


def about_nucleation(approximation: Approximation, event: Event, found: Supercooling) -> Iterator[str]:
    if found.failure:
        yield f"no T_n is found below T_c = {event.Tc:.6g}: {found.failure}"
    if found.nucleation:
        yield from _about_masses(approximation, found.vacua, np.asarray(found.nucleation.Tn), np.inf)


def _about_loop_masses(approximation: Approximation, event: Event) -> Iterator[str]:
    """The loop −m³/12π of the fields that are followed, with and without the higher terms in their masses."""
    hessians = approximation.minimiser.potential.at_most(0)(event.fields, np.asarray(event.Tc), 2)
    squares = np.linalg.eigvalsh([hessians[1], hessians.sum(0)])
    without, whole = np.diff((np.maximum(squares, 0) ** 1.5).sum(-1))[:, 0] / (12 * np.pi)
    if abs(shift := (whole - without) / event.slope) > _NOTABLE * event.Tc:
        yield (
            "the masses in the loops lack the model's terms of dimension five and six; these would move "
            f"T_c = {event.Tc:.6g} by about {shift:+.2g}, which the errors leave out"
        )


def _from_coefficients(approximation: Approximation, T: Value) -> list[str]:
    """What the evaluation of the coefficients says, at these temperatures alone."""
    with warnings_collected() as messages:
        approximation.whole.masses(T)
    return messages


def _about_masses(approximation: Approximation, fields: Value, T: Value, barrier: float) -> Iterator[str]:
    hard, potential = approximation.hard, approximation.minimiser.potential
    ratios = np.sqrt(np.abs(hard.squares(fields, T)).max(0))
    if ratios.max() > 1:
        cutoff = "πT" if hard.kinds[ratios.argmax()] == FERMION else "2πT"
        yield f"the expansion has failed at T = {T:.6g}: a mass is {ratios.max():.3g} times {cutoff}"
    if approximation.heavy:
        squares, least = potential.squares(fields, T), approximation.heavy(T)[:-1].min()
        if (ratio := np.sqrt(squares[:, potential.is_vector].max(initial=0) / least)) > 1:
            yield (
                f"at T = {T:.6g} a vector is {ratio:.3g} times as heavy as a field that is integrated out; "
                "compare with the soft theory"
            )
    imaginary = (np.maximum(-potential.squares(fields, T), 0) ** 1.5).sum(-1).max() / (12 * np.pi)
    if unstable := [text for phi in fields for text in _unstable(approximation, phi, T)]:
        yield unstable[0]
    elif imaginary > _IMAGINARY * barrier:
        yield (
            f"a mass² is negative at T = {T:.6g}, and the imaginary part of the potential is "
            f"{imaginary / barrier:.2g} times the barrier"
        )


def _unstable(approximation: Approximation, phi: Value, T: Value) -> Iterator[str]:
    """The scalars that are left out, if they have a negative mass²."""
    tree, light = approximation.whole.at_most(0), set(approximation.layout.light)
    # The light fields may have one too: along the directions, or as Goldstone bosons, with m² = V′/φ.
    charged = np.linalg.norm(phi[approximation.space.is_charged]) or np.inf
    least = min(np.linalg.eigvalsh(tree(phi, T, 2)[1])[0], -np.linalg.norm(tree(phi, T, 1)[1]) / charged)
    unstable: set[str] = set()
    for (names, _), square in zip(tree.modes, tree.squares(phi, T), strict=True):
        if square < (1.01 * least - 1e-12 * T**2 if light.intersection(names) else 0):
            unstable |= set(names) - light
    if unstable:
        yield f"the mass² of {', '.join(sorted(unstable))} is negative at T = {T:.6g}; follow it as well"
