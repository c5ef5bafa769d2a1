"""The three-loop master sum-integrals near d = 3 − 2ε. They are the only input of this package.

Each is written with one-loop masters, which carry its poles and its dependence on the scale. Those of
dimension four are, up to O(ε) and with Q = γ − 2 ζ′(−1)/ζ(−1) + ζ′(−3)/ζ(−3),

    Zb(1)² × factor × [Zb(2) + (rational + logarithm × log 2 + q Q) / 16π²].

They are from Arnold and Zhai, hep-ph/9408276 and hep-ph/9410360, as recalled. Those of dimension two are

    Zb(1) Zb(2)² × factor × (1 + rational × ε + constant × ε²),

from hep-ph/0703307 and 0903.4596, as recalled. The tests integrate all of them numerically.
"""

from operators.arithmetic import Rational
from supertraces.coefficients import D
from supertraces.integrals import Master
from supertraces.three_loops.sum_integrals import SumIntegral, standard
from supertraces.two_loops.ratios import Ratio
from supertraces.two_loops.sum_integrals import Masters

# Numbers, which stand in a product beside its three integrals.
VACUUM_CONSTANT, BASKETBALL_CONSTANT, SPECTACLES_CONSTANT = (
    Master(x, 0) for x in ("Q", "ball", "spectacles")
)
EPSILON = (3 - D) / 2

_B1, _B2, _F2 = Master("B", 1), Master("B", 2), Master("F", 2)


def _of_dimension_four(*numbers: str) -> dict[Masters, Ratio]:
    factor, rational, logarithm, q = map(Rational, numbers)
    terms = {  # Zf(2) − Zb(2) = 4 log 2 / 16π²
        (_B1, _B1, _B2): 1 + rational * EPSILON - logarithm / 4,
        (_B1, _B1, _F2): 0 * EPSILON + logarithm / 4,
        (_B1, _B1, _B2, VACUUM_CONSTANT): q * EPSILON,
    }
    return {masters: Ratio.of(factor * value) for masters, value in terms.items()}


def _of_dimension_two(factor: str, rational: str, constant: Master) -> dict[Masters, Ratio]:
    terms = {(_B1, _B2, _B2): 1 + Rational(rational) * EPSILON, (_B1, _B2, _B2, constant): EPSILON**2}
    return {masters: Ratio.of(Rational(factor) * value) for masters, value in terms.items()}


def _bubbles(numerator: int, power: int, fermions: str) -> SumIntegral:
    """Σ∫ (P − Q)^(2 numerator) / [R^(2 power) P² (P − R)² Q² (Q − R)²], with those momenta fermionic."""
    odd = tuple(int(name in fermions) for name in "0RPQ")
    return standard(SumIntegral((power, 1, 1, 1, 1, -numerator), odd))


MASTERS = {
    _bubbles(0, 0, ""): _of_dimension_four("6", "31/15", "0", "-2"),
    _bubbles(0, 0, "P"): _of_dimension_four("-3/4", "59/30", "-34/5", "-2"),
    _bubbles(0, 0, "PQ"): _of_dimension_four("3/2", "53/30", "-42/5", "-2"),
    _bubbles(1, 1, "R"): _of_dimension_four("-3/4", "121/60", "76/5", "4"),
    _bubbles(2, 2, ""): _of_dimension_four("22/3", "-15/22", "0", "-10/11"),
    _bubbles(2, 2, "P"): _of_dimension_four("-29/12", "-27/29", "-90/29", "-10/29"),
    _bubbles(2, 2, "PQ"): _of_dimension_four("4/3", "3/8", "-63/10", "-1/2"),
    # the basketball with one line squared, and the spectacles
    standard(SumIntegral((0, 2, 1, 1, 1, 0), (0, 0, 0, 0))): _of_dimension_two(
        "3/2", "5/6", BASKETBALL_CONSTANT
    ),
    _bubbles(0, 1, ""): _of_dimension_two("-3", "-2/3", SPECTACLES_CONSTANT),
}
