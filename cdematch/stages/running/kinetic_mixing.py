"""What the 4d kinetic mixing adds to the one-loop terms of the matching.

The line of a gauge field has the inverse of the kinetic matrix 1 + mixing. The running makes a mixing of
order g², so its first order is as large as the two-loop terms, and cancels part of their dependence on Λ. At
order g⁴ this concerns the thermal masses of the scalars alone:

    L ⊃ −mixing_ab T² (g_a R) · (g_b R) / 4,   for each pair of U(1) factors.

With three loops, its first order in the two-loop free energy is added too.
"""

from functools import partial

from cdematch.basis import Invariant, pointwise
from cdematch.evaluation.master_products import product_weight
from cdematch.evaluation.networks import at_point
from cdematch.evaluation.scheme import Scheme
from cdematch.evaluation.tables import Tables
from cdematch.exact import Polynomial
from cdematch.lagrangian.value import Lagrangian3d
from cdematch.model.discovery.gauge_algebra import abelian_blocks
from cdematch.stages.running.extras import mixings
from cdematch.stages.running.rates import networks_with_mixing
from operators.catalogue import Label
from supertraces.three_loops.lagrangian import free_energy_from_mixing
from supertraces.two_loops.lagrangian import mixing_lagrangian


def terms_from_mixing(lagrangian: Lagrangian3d, label: Label) -> dict[Invariant, Polynomial]:
    """The additions to the coefficients of one operator, in a renormalised soft theory."""
    settings, model, operator = lagrangian.settings, lagrangian.model, lagrangian.operators[label]
    if settings.loops < 2 or label[0] > settings.two_loop_dimension or not mixings(model):
        return {}
    tables = Tables(model, abelian_blocks(model.couplings))
    formula = mixing_lagrangian(1 + len(tables.abelian), settings.two_loop_dimension).get(label, {})
    if settings.loops == 3 and not operator.variables:
        formula = formula | free_energy_from_mixing()
    scheme = Scheme(settings.d, settings.xi, renormalized=True)
    terms = ((product_weight(scheme, masters, x), network) for (masters, network), x in formula.items())
    if not (components := networks_with_mixing(tables).components(terms, operator.variables)):
        return {}
    projected = lagrangian.basis.project(
        operator, pointwise(partial(at_point, components, operator.variables))
    )
    return {invariant: value * lagrangian.scale(len(operator.factors)) for invariant, value in projected}
