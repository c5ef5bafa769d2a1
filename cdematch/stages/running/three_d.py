"""The running of a 3d theory with its MS-bar scale Λ3, from the poles of its own two-loop diagrams.

Only the masses, tadpoles and free energy run. Without operators above dimension four the theory is
super-renormalisable, so this is exact.
"""

from functools import partial

from cdematch.basis import pointwise
from cdematch.evaluation.networks import Components, Networks, at_point
from cdematch.evaluation.scheme import LOOP_FACTOR
from cdematch.evaluation.tables import Tables
from cdematch.exact import Polynomial
from cdematch.lagrangian.symbolic import symbolic_theory
from cdematch.lagrangian.value import Lagrangian3d
from cdematch.stages.running.rates import rate_of
from operators.catalogue import OFF_SHELL, Operator
from supertraces.two_loops.lagrangian import running_3d
from supertraces.two_loops.terms import MASSES


def beta_functions_3d(lagrangian: Lagrangian3d) -> dict[str, Polynomial]:
    """{name: d/d log Λ3}, in the symbols of `SymbolicTheory`. It computes no coefficient."""
    networks = Networks(Tables(symbolic_theory(lagrangian).model))
    rates: dict[int, Components] = {}
    for label, formula in running_3d().items():
        rates[label[0]] = rate_of(formula, networks, OFF_SHELL[label].variables)
    found: dict[str, Polynomial] = {}
    for operator in lagrangian.operators.values():
        if operator.dimension <= MASSES:
            own = _part(rates[operator.dimension], operator, lagrangian.model.couplings.sizes["s"])
            projected = lagrangian.basis.project(
                operator, pointwise(partial(at_point, own, operator.variables))
            )
            found |= {invariant.name: rate * LOOP_FACTOR for invariant, rate in projected}
    return found


def _part(rates: Components, operator: Operator, scalars: int) -> Components:
    """The components on R, or those on A0, which follow them."""
    if "A0" not in operator.variables:
        return {index: rate for index, rate in rates.items() if all(k < scalars for k in index)}
    return {tuple(k - scalars for k in index): rate for index, rate in rates.items() if min(index) >= scalars}
