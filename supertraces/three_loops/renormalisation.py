"""The three-loop terms in the MS-bar schemes of the 4d and of the 3d theory.

Beside the diagrams there are two kinds of term.

- In the terms of one and two loops, the bare 4d parameters are written in the renormalised ones.
- The counterterm of the 3d theory, −(its running with Λ3) / 4ε, is subtracted. It holds the 3d masses and
  couplings with their terms of one loop, in d dimensions. So no term of order ε is left in those.

Then no pole remains.
"""

from operators.arithmetic import Rational
from operators.catalogue import Label
from supertraces.coefficients import accumulate
from supertraces.integrals import Master
from supertraces.redefinitions import SCALAR_MASSES, SCALAR_POTENTIAL
from supertraces.three_loops.bare import is_quartic
from supertraces.three_loops.masters import EPSILON
from supertraces.two_loops.counterterms import Changes, bare_parameters, poles, varied
from supertraces.two_loops.hard import THERMAL, LeftoverPoleError
from supertraces.two_loops.lagrangian import bare_terms, renormalised_terms, running_3d
from supertraces.two_loops.networks import Network, Node
from supertraces.two_loops.ratios import Ratio
from supertraces.two_loops.terms import (
    COUPLINGS,
    MASSES,
    POLE,
    Term,
    Terms,
    contracted,
    derivative,
    of_loops,
    of_operators,
    order_of,
    reduced,
    scaled,
    summed,
    tensor_term,
    with_names,
)

FREE_ENERGY: Label = (0, 1)
SQUARED_TEMPERATURE = Master("T", 1)  # T², which stands for one loop in the counterterm of the 3d theory

_DEBYE_MASSES: Label = (2, 2)
_SCALAR_KINETIC: Label = (4, 1)
_QUARTIC = SCALAR_POTENTIAL[3]


def free_energy(diagrams: Terms) -> Terms:
    lower = renormalised_terms(MASSES)
    counterterms = {term: ratio for term, ratio in lower.items() if term.masters == (POLE,)}
    thermal = {term: ratio for term, ratio in of_loops(lower, 1).items() if term.masters[0].s == 1}
    masses = {
        ("H", 2): derivative(of_operators(thermal, SCALAR_MASSES), "R", "0", "1"),
        ("debye", 2): derivative(of_operators(thermal, _DEBYE_MASSES), "A0", "0", "1"),
    }
    soft = _counterterm_3d(FREE_ENERGY)
    temporal = {Term(x, _for_temporal_field(network)): ratio for (x, network), ratio in soft.items()}
    in_4d = _varied(two_loop_free_energy(), *bare_parameters(counterterms))
    return _finite(summed(diagrams, in_4d, _varied(summed(soft, temporal), masses, {})))


def scalar_masses(diagrams: Terms) -> Terms:
    """With canonical fields. One loop of quartic couplings does not change their normalisation."""
    lower, bare = _quartic(renormalised_terms(COUPLINGS)), _quartic(bare_terms(COUPLINGS))
    one, two = (of_loops(of_operators(lower, _QUARTIC), n) for n in (1, 2))
    counterterms = summed(
        {term: ratio for term, ratio in one.items() if term.masters == (POLE,)},
        scaled(poles(two, 1), Ratio.of(-EPSILON)),
        scaled(poles(two, 2), -1),
    )
    thermal = of_loops(of_operators(lower, SCALAR_MASSES), 1)
    in_4d = _varied(summed(thermal, of_operators(bare, SCALAR_MASSES)), *bare_parameters(counterterms))
    in_3d = _varied(_quartic(_counterterm_3d(SCALAR_MASSES)), {("H", 4): derivative(one, "R", *"0123")}, {})
    # ½ Z (D R)² adds −½ R Z m² R.
    normalisation = with_names(derivative(of_operators(bare, _SCALAR_KINETIC), "DR", "v"), {"DR": "R"})
    rescaled = contracted(normalisation, tensor_term(Node("H", ("v", "R"))), "v", COUPLINGS)
    from_fields = _varied(
        scaled(rescaled, Rational(-1, 2)), {("H", 2): derivative(thermal, "R", "0", "1")}, {}
    )
    return _finite(summed(diagrams, in_4d, in_3d, from_fields))


def two_loop_free_energy() -> Terms:
    """Its terms without masses."""
    return {term: ratio for term, ratio in bare_terms(MASSES).items() if not order_of(term.network)}


def check_poles(terms: Terms) -> None:
    """Raise unless the poles cancel. Each integral is its leading term times 1 + ε × its own logarithm."""
    left: dict[tuple[Network, int, Master | None], Ratio] = {}
    for (masters, network), ratio in terms.items():
        if ratio.denominator.subs({"d": 3}).is_zero():
            raise LeftoverPoleError(f"the coefficient of {masters} × {network} has a pole")
        power = sum(master.s == 2 for master in masters)
        for master in masters:
            ratio *= THERMAL.get(master, 1)
        for n in range(power):
            accumulate(left, (network, power - n, None), ratio.in_epsilon(n))
        for master in masters if power == 2 else ():
            accumulate(left, (network, 1, master), ratio.in_epsilon(0))
    if left:
        raise LeftoverPoleError(f"these poles are left over: {left}")


def _quartic(terms: Terms) -> Terms:
    return {term: ratio for term, ratio in terms.items() if is_quartic(term.network)}


def _counterterm_3d(label: Label) -> Terms:
    return {
        Term((SQUARED_TEMPERATURE, POLE), network): ratio * Rational(-1, 4)
        for (_, network), ratio in running_3d()[label].items()
    }


def _for_temporal_field(network: Network) -> Network:
    """To the 3d theory, A0 is one more scalar."""
    heads = {("gS", 3): "gV", ("H", 2): "debye"}
    return tuple(Node(heads.get((head, len(indices)), head), indices) for head, indices in network)


def _varied(terms: Terms, changes: Changes, metric: Terms) -> Terms:
    return varied(terms, changes, metric, lambda masters: len(masters) == 3)


def _finite(terms: Terms) -> Terms:
    terms = reduced(terms)
    check_poles(terms)
    return terms
