"""The one-loop factor of the scalars' kinetic term in three dimensions, in Landau gauge.

    Z_ij − δ_ij = ∂Π_ij/∂p² at p = 0 = Σ_kl c_ikl c_jkl F(m_k, m_l) / π

The lines are two scalars with c = V‴, a scalar and a vector with c = gS, or two vectors with c = ∂M²/∂R. Two
lines of one kind are summed in both orders. With B = 1/8π√Δ and P = P0 + p² P1 + … from `integrals`,

    F = ∫dt [P1 / √Δ − t (1 − t) P0 / 2Δ^(3/2)] / 8

With √Δ as the variable, only its even powers occur, so F is a rational function of the two masses.
"""

from functools import cache
from itertools import product
from math import comb
from typing import NamedTuple

from operators.arithmetic import FlintPolynomial, flint_ring
from supertraces.self_energies.diagrams import boson_self_energy
from supertraces.self_energies.integrals import Integral

_RING = flint_ring(["a", "b"])
_A, _B = _RING.gens()
_ONE = _RING.constant(1)


class Fraction(NamedTuple):
    """Of polynomials in the masses a and b, in lowest terms."""

    numerator: FlintPolynomial
    denominator: FlintPolynomial

    def plus(self, numerator: FlintPolynomial, denominator: FlintPolynomial) -> "Fraction":
        above = self.numerator * denominator + numerator * self.denominator
        below = self.denominator * denominator
        common = above.gcd(below) * below.leading_coefficient()
        return Fraction(above / common, below / common)


_ZERO = Fraction(0 * _ONE, _ONE)


@cache
def kinetic_factors() -> dict[str, Fraction]:
    """F for the lines "SS", "SV" and "VV"."""
    slopes = {
        x.lines: _slope(x.integral) for x in boson_self_energy("r").bubbles if set(x.lines) < set("ralb")
    }
    found = {}
    for kinds in "SS", "SV", "VV":
        total = _ZERO
        for (first, a, over_a), (second, b, over_b) in product(*map(_lines, kinds, (_A, _B))):
            if (a or b) and first + second in slopes:  # two massless lines have no scale
                above, below = (x.compose(a, b) for x in slopes[first + second])
                total = total.plus(above, below * over_a * over_b)
        if kinds == "VV":  # the lines "al" stand for both orders
            above, below = (x.compose(_B, _A) for x in total)
            total = Fraction(total.numerator / 2, total.denominator).plus(above / 2, below)
        found[kinds] = total
    return found


def _lines(kind: str, mass: FlintPolynomial) -> list[tuple[str, FlintPolynomial, FlintPolynomial]]:
    """The parts of a propagator: the line, its mass, and what it is divided by."""
    if kind == "S":
        return [("r", mass, _ONE)]
    return [("a", mass, _ONE), ("l", mass, mass**2), ("l", 0 * mass, -(mass**2))]


def _slope(integral: Integral) -> Fraction:
    total = _ZERO
    for (xi, t, p2, x, y), value in integral.at(3).items():
        moments = {0: [(t + 1, 3, -value / 2), (t + 2, 3, value / 2)], 1: [(t, 1, value)]}
        for n, k, weight in moments.get(p2, []) if not xi else ():
            above, below = _moment(n, k)
            total = total.plus(above * weight * _A ** (2 * x) * _B ** (2 * y), 8 * below)
    return total


@cache
def _moment(n: int, k: int) -> Fraction:
    """∫dt tⁿ / m^k = ∫_b^a dm 2 (m² − b²)ⁿ m^(1 − k) / (a² − b²)^(n + 1), for k = 1 or 3."""
    total = 0 * _ONE
    for j in range(n + 1):
        power = 2 * j + 2 - k
        total += (
            comb(n, j) * (-(_B**2)) ** (n - j) * (_A ** (power + 1) * _B - _B ** (power + 1) * _A) / power
        )
    return _ZERO.plus(2 * total, _A * _B * (_A**2 - _B**2) ** (n + 1))
