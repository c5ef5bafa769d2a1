"""The way into this package: the two-loop formulas of the 3d Lagrangian, and those of the running.

    O(variables) / denominator = Σ ratio(d, ξ) × master integrals × network

Powers of T are left out, as at one loop. `terms` defines the order.
"""

from collections.abc import Callable
from functools import cache
from typing import Any, TypeAlias

from operators.catalogue import Label
from supertraces.cache import cached_with
from supertraces.coefficients import Coefficient
from supertraces.integrals import Master
from supertraces.lagrangian import off_shell_loop
from supertraces.redefinitions import GAUGE_KINETIC
from supertraces.two_loops import hard
from supertraces.two_loops.bare import COMPLETE, bare, lower_loops
from supertraces.two_loops.counterterms import from_mixing
from supertraces.two_loops.networks import Node
from supertraces.two_loops.ratios import Ratio
from supertraces.two_loops.redefinitions import (
    canonical,
    gauge_couplings,
    in_landau_gauge,
    rescaled_mixing,
    thermal_shifts,
)
from supertraces.two_loops.terms import (
    COUPLINGS,
    MASSES,
    Term,
    Terms,
    label_of,
    of_loops,
    order_of,
    reduced,
    summed,
)

NetworkFormulas: TypeAlias = dict[Label, Terms]
_Part: TypeAlias = tuple[Term, bool]  # the numerator of a term's ratio, or else its denominator


@cache
def two_loop_lagrangian(
    physical: bool = False, canonical_blocks: int = 0, order: int = MASSES
) -> NetworkFormulas:
    """The two-loop terms through that order.

    The first arguments are those of `Options`. Canonical fields go with MS-bar parameters, and other ones
    with bare parameters. The poles that are the two-loop counterterms, of the 3d or the 4d theory, are still
    there.
    """
    options = f"two loops, {physical}, {canonical_blocks}, {order}"
    return stored(options, lambda: _derive(physical, canonical_blocks, order))


@cache
def two_loop_gauge_couplings(blocks: int) -> Terms:
    """The two-loop term of g_3d² / g²T, with the variable F on a unit vector of the gauge factor."""

    def derive() -> Terms:
        return reduced(of_loops(gauge_couplings(renormalised_terms(COUPLINGS), COUPLINGS, blocks), 2))

    return stored(f"gauge couplings, {blocks}", derive)[GAUGE_KINETIC]


@cache
def mixing_lagrangian(blocks: int, order: int) -> NetworkFormulas:
    """The first order in the 4d kinetic mixing of one loop, through that order, in canonical fields."""

    def derive() -> Terms:
        loop = {
            t: x
            for t, x in hard.unsubtracted(renormalised_terms(MASSES)).items()
            if order_of(t.network) <= order
        }
        return summed(from_mixing(loop), rescaled_mixing(loop, blocks))

    return stored(f"mixing, {blocks}, {order}", derive)


@cache
def running_3d() -> NetworkFormulas:
    """d/d log Λ3 of the potential of a 3d theory whose scalars are R; see `hard.running_3d`."""
    return stored("3d running", hard.running_3d)


@cache
def running_4d() -> NetworkFormulas:
    """What the second loop adds to d/d log Λ of the 4d potential and of ¼ F Z F; see `hard.running_4d`."""
    return stored("4d running", lambda: hard.running_4d(renormalised_terms(COUPLINGS)))


def _derive(physical: bool, blocks: int, order: int) -> Terms:
    if blocks:
        terms = renormalised_terms(order)
        for kinetic in (4, 2), GAUGE_KINETIC:
            terms = canonical(terms, kinetic, order, blocks)
    else:
        terms = bare_terms(order)
    if physical and order >= COUPLINGS:
        terms = summed(terms, thermal_shifts(lower_loops(order), off_shell_loop(COMPLETE)))
    if physical and not blocks:  # The rescaling that removes ξ, as at one loop, leads to Landau gauge.
        terms = in_landau_gauge(terms)
    return reduced(of_loops(terms, 2))


@cache
def bare_terms(order: int) -> Terms:
    return summed(*stored(f"bare, {order}", lambda: bare(order)).values())


@cache
def renormalised_terms(order: int) -> Terms:
    def derive() -> Terms:
        return hard.renormalised(summed(lower_loops(order), bare_terms(order)), order)

    return summed(*stored(f"renormalised, {order}", derive).values())


def stored(options: str, derive: Callable[[], Terms]) -> NetworkFormulas:
    formulas = cached_with(options, lambda: _by_operator(derive()), list, _decoded)
    return {
        label: {term: Ratio(value, parts[term, False]) for (term, is_top), value in parts.items() if is_top}
        for label, parts in formulas.items()
    }


def _by_operator(terms: Terms) -> dict[Label, dict[_Part, Coefficient]]:
    formulas: dict[Label, dict[_Part, Coefficient]] = {}
    for term in sorted(terms, key=lambda term: (len(term.network), str(term.network), term.masters)):
        parts = formulas.setdefault(label_of(term.network), {})
        parts[term, True], parts[term, False] = terms[term].numerator, terms[term].denominator
    return formulas


def _decoded(part: list[Any]) -> _Part:
    (masters, network), is_numerator = part
    nodes = tuple(Node(head, tuple(indices)) for head, indices in network)
    return Term(tuple(Master(*master) for master in masters), nodes), is_numerator
