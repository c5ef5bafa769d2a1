"""The running of a 3d theory with its MS-bar scale Λ3, from the poles of its own two-loop diagrams.

Without operators above dimension four the theory is super-renormalisable: only the masses, tadpoles and free
energy run, and this is exact. If the 4d model has terms of dimension five or six, they are vertices too. The
potential then runs as the free energy does, with V″(R) and V‴(R) in place of the masses and cubic couplings.
"""

from functools import partial
from itertools import product
from math import factorial, prod

from cdematch.basis import pointwise
from cdematch.evaluation.networks import Components, Networks, at_point
from cdematch.evaluation.scheme import LOOP_FACTOR
from cdematch.evaluation.tables import Tables
from cdematch.exact import Polynomial
from cdematch.lagrangian.symbolic import symbolic_theory
from cdematch.lagrangian.value import Lagrangian3d
from cdematch.stages.running.rates import rate_of
from cdematch.tensors.storage import Index
from operators.arithmetic import Rational
from operators.catalogue import OFF_SHELL, Operator
from operators.reduction import RENORMALISABLE
from supertraces.redefinitions import SCALAR_POTENTIAL
from supertraces.two_loops.lagrangian import running_3d
from supertraces.two_loops.networks import Node
from supertraces.two_loops.terms import MASSES, Term, Terms


def running_operators(lagrangian: Lagrangian3d) -> list[Operator]:
    """Two vertices of the potential's degree n leave 2 (n − 3) fields outside the loops."""
    fields = 2 * (lagrangian.origin.couplings.degree - 3)
    return [
        operator
        for label, operator in lagrangian.operators.items()
        if operator.dimension <= MASSES or label in SCALAR_POTENTIAL[:fields]
    ]


def beta_functions_3d(lagrangian: Lagrangian3d) -> dict[str, Polynomial]:
    """{name: d/d log Λ3}, in the symbols of `SymbolicTheory`. It computes no coefficient."""
    model, operators = symbolic_theory(lagrangian).in_loops, running_operators(lagrangian)
    networks, formulas = Networks(Tables(model)), running_3d()
    rates: dict[int, Components] = {}
    for fields in {len(operator.factors) for operator in operators}:
        label = ((0, 1), *SCALAR_POTENTIAL)[fields]
        higher = _with_higher_vertices(formulas[0, 1], fields, model.couplings.degree)
        rate = rate_of(formulas.get(label, {}) | higher, networks, OFF_SHELL[label].variables)
        rates[fields] = _ascending(rate)
    found: dict[str, Polynomial] = {}
    for operator in operators:
        own = _part(rates[operator.dimension], operator, lagrangian.model.couplings.sizes["s"])
        projected = lagrangian.basis.project(operator, pointwise(partial(at_point, own, operator.variables)))
        found |= {invariant.name: rate * LOOP_FACTOR for invariant, rate in projected}
    return found


def _with_higher_vertices(vacuum: Terms, fields: int, degree: int) -> Terms:
    """The terms with λ5 or λ6 and so many R, from the rate of the free energy on a background."""
    terms: Terms = {}
    for (masters, network), ratio in vacuum.items():
        choices = (range(degree + 1 - len(node.indices) if node.head == "H" else 1) for node in network)
        for counts in product(*choices):
            nodes = [Node(x.head, ("R",) * n + x.indices) for x, n in zip(network, counts, strict=True)]
            if sum(counts) == fields and any(len(node.indices) > RENORMALISABLE for node in nodes):
                terms[Term(masters, tuple(nodes))] = ratio * Rational(1, prod(map(factorial, counts)))
    return terms


def _ascending(rate: Components) -> Components:
    """The same polynomial of one vector, with up to 6! times fewer terms."""
    summands: dict[Index, list[Polynomial]] = {}
    for index, value in rate.items():
        summands.setdefault(tuple(sorted(index)), []).append(value)
    return {index: Polynomial.sum(values) for index, values in summands.items()}


def _part(rates: Components, operator: Operator, scalars: int) -> Components:
    """The components on R, or those on A0, which follow them."""
    if "A0" not in operator.variables:
        return {index: rate for index, rate in rates.items() if all(k < scalars for k in index)}
    return {tuple(k - scalars for k in index): rate for index, rate in rates.items() if min(index) >= scalars}
