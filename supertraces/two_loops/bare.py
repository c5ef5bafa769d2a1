"""The bare 3d Lagrangian up to dimension four, through two loops, in the fields of the 4d theory.

The potential is the sum of the vacuum diagrams in a constant background. The kinetic terms follow from the
diagrams with two backgrounds that are plane waves with spatial momenta ±k. Their terms in k² are

    ½ Z_R   for R,        ½ Z_A0   for A0,        ½ [Z_A0 + (d − 1) Z_F]   for A_μ A_μ,

since the background gauge keeps the self-energy of A_i transverse.
"""

from functools import cache

from operators.reduction import RENORMALISABLE, Unlabelled
from supertraces.coefficients import ONE, D, accumulate
from supertraces.formulas import Formulas
from supertraces.lagrangian import off_shell_loop
from supertraces.redefinitions import SCALAR_POTENTIAL, tree_level
from supertraces.two_loops.diagrams import Expansion, Integrands, massless_integrands
from supertraces.two_loops.ratios import Ratio
from supertraces.two_loops.sum_integrals import SumIntegral, two_loop_integral
from supertraces.two_loops.terms import (
    COUPLINGS,
    MASSES,
    Term,
    Terms,
    collected,
    fields_of,
    order_of,
    reduced,
    scaled,
    summed,
    term_of,
    with_names,
)
from supertraces.two_loops.vertices import Vertex
from supertraces.words import Truncation

COMPLETE = Truncation(6, "complete")  # It has every term in Z(3).
_THERMAL_DEGREE = 6  # λ5 and λ6 are kept in the thermal masses and tadpoles alone.


def bare(order: int) -> Terms:
    """The terms of two loops, through that order. Those of order 3 are odd in the momenta."""
    masses = _integrated(integrands(MASSES))
    return summed(masses, _integrated(integrands(order)), _kinetic_terms()) if order == COUPLINGS else masses


def lower_loops(order: int) -> Terms:
    """The tree level without its kinetic terms, and what two loops of that order need of one loop."""
    tree = {label: tree_level()[label] for label in (*SCALAR_POTENTIAL[:RENORMALISABLE], (4, 5))}
    loop = off_shell_loop(COMPLETE if order >= COUPLINGS else Truncation(RENORMALISABLE, 0))
    return summed(_terms_of(dict(tree.items()), 0), _terms_of(loop, 1 + order // 2))


@cache
def integrands(order: int) -> Integrands:
    """Those of the potential: up to the order of the masses, or of just that of the couplings."""
    degree, lowest = (_THERMAL_DEGREE, 0) if order == MASSES else (RENORMALISABLE, order)
    return massless_integrands(Expansion(order, lambda v: order_of(v.network), True, degree, lowest))


def _terms_of(formulas: Formulas, highest: int) -> Terms:
    """With the master integrals from Z(1) to Z(highest); Z(0) holds no coupling."""
    return collected(
        term_of(master, form, Ratio.of(coefficient))
        for label, formula in formulas.items()
        if not isinstance(label, Unlabelled) and label[0] <= RENORMALISABLE
        for (master, form), coefficient in formula.items()
        if master is None or 0 < master.s <= highest
    )


def _kinetic_terms() -> Terms:
    def two_point_function(field: str, polarisation: str) -> Terms:
        def backgrounds(vertex: Vertex) -> int:
            """Those of this field. A mass or another field is too much."""
            count = fields_of(vertex.network).count(field)
            return count if count == order_of(vertex.network) else 3

        waves = Expansion(2, backgrounds, thermal=True, lowest=2, waves=True, polarisation=polarisation)
        return scaled(_integrated(massless_integrands(waves)), Ratio.of(ONE, D))

    scalar, temporal = two_point_function("R", "n"), two_point_function("A0", "n")
    spatial = summed(two_point_function("A0", "polarisation"), scaled(temporal, -1))
    gauge = with_names(scaled(spatial, Ratio.of(ONE, 2 * (D - 1))), {"A0": "F"})
    return reduced(summed(with_names(scalar, {"R": "DR"}), with_names(temporal, {"A0": "DA0"}), gauge))


def _integrated(integrands: Integrands) -> Terms:
    total: Terms = {}
    for (network, statistics), integrand in integrands.items():
        for powers, coefficient in integrand.items():
            integral = SumIntegral(tuple(-n for n in powers.squares), powers.frequencies)
            for masters, ratio in two_loop_integral(integral, statistics).items():
                accumulate(total, Term(masters, network), ratio * coefficient)
    return total
