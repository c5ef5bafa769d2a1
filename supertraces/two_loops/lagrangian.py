"""The way into this package: the two-loop formulas of the 3d Lagrangian, and those of its running.

    O(R, A0) / denominator = Σ coefficient(d, ξ) × master integrals × network

Powers of T are left out, as at one loop.
"""

from collections.abc import Callable
from functools import cache
from typing import Any, TypeAlias

from operators.catalogue import OFF_SHELL, Label
from operators.reduction import RENORMALISABLE, SCALAR_KINETIC
from supertraces.cache import cached_with
from supertraces.coefficients import Coefficient, accumulate
from supertraces.formulas import Formulas
from supertraces.integrals import Master
from supertraces.lagrangian import Options, lagrangian, off_shell_loop
from supertraces.two_loops import hard
from supertraces.two_loops.hard import FIELDS, MASSES, Term, Terms
from supertraces.two_loops.networks import Network, Node, occurrences
from supertraces.words import Truncation

NetworkFormulas: TypeAlias = dict[Label, dict[Term, Coefficient]]


@cache
def two_loop_lagrangian(physical: bool = False, canonical_blocks: int = 0) -> NetworkFormulas:
    """The complete O(g⁴) of the masses and tadpoles, and the free energy through two powers of a mass.

    The arguments are those of `Options`. Canonical fields go with MS-bar parameters, and other ones with bare
    parameters. The pole that is the counterterm of the 3d theory is still there.
    """
    options = Options(Truncation(RENORMALISABLE, 0), physical, canonical_blocks)
    return _stored(f"two loops, {options}", lambda: _derive(options))


@cache
def beta_functions() -> NetworkFormulas:
    """16π² d/d log Λ3 of the potential of a 3d theory whose scalars are R."""
    return _stored("3d running", hard.running)


def _derive(options: Options) -> Terms:
    renormalised = options.canonical_blocks > 0
    terms = hard.subtracted(MASSES) if renormalised else hard.bare(MASSES)
    if renormalised or options.physical:
        loop = off_shell_loop(options.truncation)
        removed = _removed_kinetic_terms(loop, lagrangian(options))
        for term, ratio in hard.normalisation(removed, loop, MASSES, renormalised).items():
            accumulate(terms, term, ratio)
    return terms


def _removed_kinetic_terms(before: Formulas, after: Formulas) -> Formulas:
    removed: Formulas = {label: dict(before[label]) for label in SCALAR_KINETIC}
    for label, formula in removed.items():
        for structure, coefficient in after[label].items():
            if structure.master is not None:
                accumulate(formula, structure, -coefficient)
    return removed


def _stored(options: str, derive: Callable[[], Terms]) -> NetworkFormulas:
    return cached_with(options, lambda: _by_operator(derive()), list, _decoded)


def _by_operator(terms: Terms) -> NetworkFormulas:
    formulas: NetworkFormulas = {}
    for term in sorted(terms, key=lambda term: (len(term.network), str(term.network), term.masters)):
        # At this order the denominators cancel. Otherwise the division raises.
        coefficient = terms[term].numerator / terms[term].denominator
        formulas.setdefault(_label_of(term.network), {})[term] = coefficient
    return formulas


def _label_of(network: Network) -> Label:
    fields = tuple(field for field in FIELDS for _ in range(occurrences(network, field)))
    return next(label for label, operator in OFF_SHELL.items() if operator.factors == fields)


def _decoded(term: list[Any]) -> Term:
    masters, network = term
    return Term(tuple(Master(*m) for m in masters), tuple(Node(head, tuple(ks)) for head, ks in network))
