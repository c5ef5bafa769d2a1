"""One-loop integrals with an external momentum p, as integrals over a Feynman parameter.

    ∫_k N / [(k1² + x)(k2² + y)] = ∫_0^1 dt P(t, p², x, y) B(Δ),        p + k1 + k2 = 0

    B(Δ) = ∫_l 1 / (l² + Δ)² = Γ(2 − d/2) Δ^(d/2 − 2) / (4π)^(d/2),        Δ = t x + (1 − t) y + t (1 − t) p²

Here d counts all dimensions of the loop, so B = (1/ε − log Δ/Λ²) / 16π² at d = 4 − 2ε, and 1 / 8π√Δ at d = 3.
P follows from k1 = l − (1 − t) p, the average over the directions of l, and

    ∫_l (l²)^n / (l² + Δ)² = Δ^n B(Δ) Π_(j<n) (d + 2j) / (2 − d − 2j).

Nothing is divided by p² or by a mass. A loop with one line has the same form, with Δ = x.
"""

from math import prod
from typing import NamedTuple

from operators.arithmetic import FlintPolynomial, Rational, flint_ring
from supertraces.two_loops.kinematics import Integrand

_RING = flint_ring(["d", "xi", "t", "p2", "x", "y", "ll", "lp", "le"])
_D, _XI, _T, _P2, _X, _Y, _LL, _LP, _LE = _RING.gens()
_ONE = _RING.constant(1)


class Monomial(NamedTuple):
    """The powers of ξ, t, p², x and y."""

    xi: int
    t: int
    p2: int
    x: int
    y: int


class Integral(NamedTuple):
    """P = numerator / denominator. The denominator holds d alone."""

    numerator: FlintPolynomial
    denominator: FlintPolynomial

    def at(self, d: int) -> dict[Monomial, Rational]:
        """The terms of P."""
        return _terms(self.numerator, self.denominator, d)

    def slope_at(self, d: int) -> dict[Monomial, Rational]:
        """The terms of ∂P/∂d. With the pole of B at d = 4 they leave −2 ∂P/∂d / 16π²."""
        above, below = self
        return _terms(above.derivative("d") * below - above * below.derivative("d"), below**2, d)

    def over_p2(self) -> "Integral":
        return self._replace(numerator=self.numerator / _P2)


def bubble(integrand: Integrand) -> Integral:
    """The squares of the integrand are p², k1² and k2². Its polarisation is a unit vector across p."""
    first = _LL - 2 * (1 - _T) * _LP + (1 - _T) ** 2 * _P2
    second = _LL + 2 * _T * _LP + _T**2 * _P2
    delta = _T * _X + (1 - _T) * _Y + _T * (1 - _T) * _P2
    return _integrated(_polynomial(integrand, (_P2, first, second)), delta)


def seagull(integrand: Integrand) -> Integral:
    """∫_k N / (k1² + x), for an N without p."""
    return _integrated(_polynomial(integrand, (0 * _ONE, _LL, _LL)) * (_LL + _X), _X)


def _polynomial(integrand: Integrand, squares: tuple[FlintPolynomial, ...]) -> FlintPolynomial:
    total = 0 * _ONE
    for powers, coefficient in integrand.items():
        momenta = prod((square**n for square, n in zip(squares, powers.squares, strict=True)), start=_ONE)
        total += coefficient.compose(_D, _XI, 0 * _ONE) * momenta * _LE ** powers.polarisation[1]
    return total


def _integrated(numerator: FlintPolynomial, delta: FlintPolynomial) -> Integral:
    by_degree: dict[int, FlintPolynomial] = {}
    for exponents, value in numerator.terms():
        *others, squares, along, across = map(int, exponents)
        if along % 2 == across % 2 == 0:
            pairs = (along + across) // 2
            term = _RING.from_dict({(*others, 0, 0, 0): value}) * _P2 ** (along // 2)
            term *= prod(range(1, along, 2)) * prod(range(1, across, 2))
            # The first factors d + 2j cancel against those of the average.
            term *= prod((_D + 2 * j for j in range(pairs, pairs + squares)), start=_ONE)
            by_degree[pairs + squares] = by_degree.get(pairs + squares, 0 * _ONE) + term
    factors = [2 - _D - 2 * j for j in range(max(by_degree, default=0))]
    terms = (prod(factors[n:], start=term * delta**n) for n, term in by_degree.items())
    return Integral(sum(terms, 0 * _ONE), prod(factors, start=_ONE))


def _terms(above: FlintPolynomial, below: FlintPolynomial, d: int) -> dict[Monomial, Rational]:
    polynomial = above.subs({"d": d}) / below.subs({"d": d})
    return {Monomial(*map(int, exponents[1:6])): value for exponents, value in polynomial.terms()}
