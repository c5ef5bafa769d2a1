"""What the 4d kinetic mixing adds to the thermal masses of the scalars.

A gauge field's loop gives c Z(1) (g_a R) · (g_b R) (K⁻¹)_ab, with the kinetic matrix K = 1 + mixing. So

    L ⊃ −2 mixing_ab c Z(1) (g_a R) · (g_b R),   for each pair of U(1) factors.

The running makes a mixing of order g², so this is as large as the two-loop masses, and cancels part of their
dependence on Λ. In every other coefficient the mixing inside a loop is beyond the order g⁴.
"""

import sympy

from cdematch.basis import Terms, pointwise
from cdematch.evaluation.grading import Grade, Point
from cdematch.evaluation.sampler import Sampler, Term
from cdematch.evaluation.scheme import Scheme
from cdematch.evaluation.tables import Tables
from cdematch.exact import Polynomial
from cdematch.lagrangian.value import Lagrangian3d
from cdematch.stages.running.extras import Mixing
from operators.catalogue import OFF_SHELL
from operators.trees import Adjoint, Form, Matrix, Scalar
from supertraces.formulas import Structure
from supertraces.integrals import Master
from supertraces.lagrangian import off_shell_loop

SCALAR_MASSES = (2, 1)
_R = Scalar("R")
_GAUGE_LOOP = Structure(Master("B", 1), Form("trace", (Matrix("U", (_R,)), Matrix("Ut", (_R,)))))
# Two variables that (2,1) does not have carry the directions a and b.
_DIRECTIONS = ("A0", "F")
_PRODUCT = Form("dot", tuple(Scalar("act", (Adjoint(name), _R)) for name in _DIRECTIONS))


def masses_from_mixing(lagrangian: Lagrangian3d, mixing: Mixing) -> Terms:
    """The additions to the coefficients of (2,1), in a renormalised soft theory."""
    settings, model = lagrangian.settings, lagrangian.model
    loop = off_shell_loop(settings.truncation)[SCALAR_MASSES][_GAUGE_LOOP]
    weight = Scheme(settings.d, sympy.S.Zero, renormalized=True).weight(_GAUGE_LOOP.master, loop)
    term = Term(weight * Polynomial.from_sympy(-2 * mixing.symbol), _PRODUCT)
    units = {factor.name: factor.embedding for factor in model.content.factors}
    directions = dict(zip(_DIRECTIONS, (units[mixing.first], units[mixing.second]), strict=True))
    sampler = Sampler(Tables(model), numerical=False)

    def evaluate(point: Point) -> dict[Grade, Polynomial]:
        values = sampler.values([term], {**point, **directions})
        return {grade[len(directions) :]: x for grade, x in values.items()}

    return lagrangian.basis.project(OFF_SHELL[SCALAR_MASSES], pointwise(evaluate))
