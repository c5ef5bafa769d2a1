"""What stands in front of a network of two or three loops: its coefficient c(d, ξ) times master integrals.

At d = 3 the poles of Z(2) = (1/ε + L)/16π², and those of the counterterms, meet the terms of c in ε and ε².
The terms of Z(2) in ε cancel together with the poles L/ε. A single pole also meets the O(ε) of a thermal
integral,

    Zb(1) = (T²/12) (1 + ε l),      Zf(1) = −(T²/24) (1 + ε (l − 2 log 2)),      l = −Lb − 4 log(3 e^c T/Λ).

The pole that is left there is the counterterm of the 3d theory. That carries (Λ/Λ3)^4ε, so dropping it in the
MS-bar scheme of the 3d theory puts Λ3 for Λ in l. At three loops, higher terms in ε cancel with the poles.
"""

from functools import cache
from math import prod

import sympy

from cdematch.errors import CdematchError
from cdematch.evaluation.scheme import LOOP_FACTOR, Scheme
from cdematch.exact import Polynomial
from cdematch.symbols import LOGARITHM_3D, Lb, Lf, T, c_ball, c_spec, c_vac
from operators.arithmetic import Rational
from supertraces.coefficients import ONE
from supertraces.integrals import Master
from supertraces.three_loops.masters import BASKETBALL_CONSTANT, SPECTACLES_CONSTANT, VACUUM_CONSTANT
from supertraces.three_loops.renormalisation import SQUARED_TEMPERATURE
from supertraces.two_loops.ratios import Ratio
from supertraces.two_loops.sum_integrals import Masters
from supertraces.two_loops.terms import POLE

_LOGARITHMS = {"B": Lb, "F": Lf, POLE.statistics: 0 * Lb}
_SLOPES = {Master("B", 1): -Lb - 4 * LOGARITHM_3D, Master("F", 1): -(Lb + Lf) / 2 - 4 * LOGARITHM_3D}
_VALUES = {
    POLE: sympy.S.Zero,
    SQUARED_TEMPERATURE: T**2,
    VACUUM_CONSTANT: c_vac,
    BASKETBALL_CONSTANT: c_ball,
    SPECTACLES_CONSTANT: c_spec,
}


def product_weight(scheme: Scheme, masters: Masters, ratio: Ratio) -> Polynomial:
    if scheme.d != 3:
        return (
            _in_other_dimensions(scheme, ratio)
            * _integral(scheme, masters[0])
            * _integral(scheme, masters[1])
        )
    factors = enumerate(_times_epsilon(scheme, masters))
    return Polynomial.sum([scheme.weight(None, ratio.in_epsilon(n).numerator) * x for n, x in factors])


@cache
def _times_epsilon(scheme: Scheme, masters: Masters) -> list[Polynomial]:
    """The product at d = 3, and what is left of it beside ε and ε²."""
    regular = prod((_integral(scheme, x) for x in masters if x.s != 2), start=Polynomial.of(1))
    slope = Polynomial.from_sympy(sympy.Add(*(_SLOPES.get(x, 0) for x in masters if scheme.renormalized)))
    parts = _with_poles(scheme, [x for x in masters if x.s == 2])
    return [regular * (x + slope * y) for x, y in zip(parts, [*parts[1:], Polynomial.of(0)], strict=True)]


def _with_poles(scheme: Scheme, masters: list[Master]) -> list[Polynomial]:
    """The same for none, one or two Z(2)."""
    if len(masters) < 2:
        return [_integral(scheme, masters[0]), LOOP_FACTOR] if masters else [Polynomial.of(1)]
    first, second = masters
    x, y = _integral(scheme, first), _integral(scheme, second)
    single = (
        Polynomial.from_sympy(_LOGARITHMS[first.statistics] + _LOGARITHMS[second.statistics]) * LOOP_FACTOR
    )
    if not scheme.renormalized:  # One pole stays.
        single = (single + x + y) * Rational(1, 2)
    return [x * y, single * LOOP_FACTOR, LOOP_FACTOR**2]


def _integral(scheme: Scheme, master: Master) -> Polynomial:
    return Polynomial.from_sympy(_VALUES[master]) if master in _VALUES else scheme.weight(master, ONE)


def _in_other_dimensions(scheme: Scheme, ratio: Ratio) -> Polynomial:
    """In partial fractions, so that what vanishes is seen to."""
    terms = []
    for coefficient, root, power in ratio.partial_fractions():
        distance = scheme.d - int(root)
        if power and distance == 0:
            raise CdematchError(f"the two-loop terms of order g^6 have a pole in d = {scheme.d}: pass d=cm.d")
        terms.append(scheme.weight(None, coefficient) * Polynomial.from_sympy(distance**-power))
    return Polynomial.sum(terms)
