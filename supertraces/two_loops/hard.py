"""The two-loop Lagrangian in MS-bar parameters, and the running that its poles give.

In three dimensions only one two-loop integral has an ultraviolet pole:

    ∫∫ 1/(p² q² r²) = (1/4ε + log Λ3 + …) / 16π².

Its coefficient gives the running of the 3d theory. The poles that are left in the thermal masses must be the
counterterm of that running. All others must be counterterms of the 4d theory.
"""

from operators.arithmetic import Rational
from supertraces.integrals import Master
from supertraces.redefinitions import GAUGE_KINETIC
from supertraces.two_loops.bare import integrands
from supertraces.two_loops.counterterms import (
    PARAMETERS,
    from_mixing,
    logarithmic_poles,
    poles,
    with_counterterms,
    with_temporal_field,
)
from supertraces.two_loops.diagrams import Expansion, Integrands, massless_integrands
from supertraces.two_loops.kinematics import Powers
from supertraces.two_loops.ratios import Ratio
from supertraces.two_loops.redefinitions import canonical, with_landau_normalisation
from supertraces.two_loops.terms import (
    MASSES,
    POLE,
    Term,
    Terms,
    collected,
    of_loops,
    of_operators,
    order_of,
    reduced,
    scaled,
    summed,
)

THERMAL = {Master("B", 1): Rational(1, 12), Master("F", 1): Rational(-1, 24)}  # over T², at d = 3
_SUNSET = Powers((-1, -1, -1))


class LeftoverPoleError(ArithmeticError):
    """A pole is no counterterm. This is a fault in cdematch."""


def renormalised(bare: Terms, order: int) -> Terms:
    """Tree level, one and two loops, with canonical scalars and the counterterms of one loop."""
    rescaled = with_landau_normalisation(canonical(bare, (4, 1), order), order)
    lagrangian = with_counterterms(reduced(rescaled), order)
    check_poles(of_loops(lagrangian, 2))
    return lagrangian


def running_3d() -> Terms:
    """d/d log Λ3 of any 3d theory of scalars R and gauge fields, exactly. POLE stands for 1/16π²."""
    divergence = _ultraviolet(massless_integrands(Expansion(MASSES, lambda v: order_of(v.network))))
    return {Term((POLE,), network): ratio * -1 for (_, network), ratio in divergence.items()}


def running_4d(lagrangian: Terms) -> Terms:
    """What the second loop adds to d/d log Λ of the tree level. Each POLE stands for 1/16π².

    The kinetic mixing that one loop generates is of order g², so its first order in one loop belongs here.
    """
    parameters = of_operators(lagrangian, *PARAMETERS)
    first = poles(unsubtracted(parameters), 1)
    return summed(scaled(poles(of_loops(parameters, 2), 1), -4), scaled(from_mixing(first), -2))


def unsubtracted(lagrangian: Terms) -> Terms:
    """The terms of one loop, without their counterterms."""
    return {term: ratio for term, ratio in of_loops(lagrangian, 1).items() if term.masters != (POLE,)}


def check_poles(terms: Terms) -> None:
    """Raise unless each pole of these two-loop terms is a counterterm."""
    thermal = []
    for (masters, network), ratio in terms.items():
        if ratio.denominator.subs({"d": 3}).is_zero():
            raise LeftoverPoleError(f"the coefficient of {masters} × {network} has a pole")
        regular = [master for master in masters if master.s != 2]
        if len(regular) == 1:
            if regular[0] not in THERMAL:
                raise LeftoverPoleError(f"the 3d theory has no counterterm for {masters} × {network}")
            thermal.append((Term((), network), ratio.in_epsilon(0) * THERMAL[regular[0]]))
    zero_modes = scaled(_ultraviolet(integrands(MASSES)), Rational(1, 4))
    left = [summed(collected(thermal), zero_modes), logarithmic_poles(terms)]
    for power in (1, 2):
        local = poles(terms, power)
        removable = of_operators(local, *PARAMETERS), with_temporal_field(of_operators(local, GAUGE_KINETIC))
        left.append(reduced(summed(local, scaled(summed(*removable), -1))))
    if any(left):
        raise LeftoverPoleError(f"these poles are left over: {summed(*left)}")


def _ultraviolet(integrands: Integrands) -> Terms:
    """The coefficient of 1/(p² q² r²) at d = 3, without fermions or frequencies."""
    return collected(
        (Term((), network), Ratio.of(integrand[_SUNSET].subs({"d": 3})))
        for (network, statistics), integrand in integrands.items()
        if "F" not in statistics and _SUNSET in integrand
    )
