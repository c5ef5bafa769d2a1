"""What stands in front of a two-loop network: its coefficient c(d, ξ) times two master integrals.

At d = 3 the pole of Z(2), or of a counterterm, meets the O(ε) of the thermal integrals,

    Zb(1) = (T²/12) (1 + ε l),      Zf(1) = −(T²/24) (1 + ε (l − 2 log 2)),      l = −Lb − 4 log(3 e^c T/Λ).

The pole that is left is the counterterm of the 3d theory. That carries (Λ/Λ3)^4ε, so dropping it in the
MS-bar scheme of the 3d theory puts Λ3 for Λ in l.
"""

from cdematch.evaluation.scheme import LOOP_FACTOR, Scheme
from cdematch.exact import Polynomial
from cdematch.symbols import LOGARITHM_3D, Lb, Lf
from supertraces.coefficients import ONE, Coefficient
from supertraces.integrals import Master
from supertraces.two_loops.counterterms import POLE
from supertraces.two_loops.sum_integrals import Masters

_SLOPES = {"B": -Lb - 4 * LOGARITHM_3D, "F": -(Lb + Lf) / 2 - 4 * LOGARITHM_3D}


def product_weight(scheme: Scheme, masters: Masters, coefficient: Coefficient) -> Polynomial:
    regular, other = sorted(masters, key=lambda master: master.s == 2)
    weight = scheme.weight(Master("B", 2) if other == POLE else other, coefficient)
    if scheme.renormalized and other.s == 2:
        # The pole of a counterterm is Zb(2) without its Lb.
        logarithms = _SLOPES[regular.statistics] - (Lb if other == POLE else 0)
        weight += scheme.weight(None, coefficient) * Polynomial.from_sympy(logarithms) * LOOP_FACTOR
    return weight * scheme.weight(regular, ONE)
