"""Vacuum integrals with massive propagators in d = 3 − 2ε, in MS-bar at the scale Λ3.

A line with momentum p and mass m is (p²)^k / (p² + m²)^n, for any whole k. With n = 0 it is massless. All
integrals follow from two, where p + q + r = 0:

    ∫_p 1 / (p² + m²) = −m / 4π
    ∫_pq 1 / [(p² + a²) (q² + b²) (r² + c²)] = [1/4ε + h(a + b + c)] / 16π²,        h(s) = ½ + log(Λ3 / s)

Partial fractions leave each line a massive propagator, a massless one, or a polynomial. Higher powers of a
massive one are derivatives by m². Those of a massless one are the even Taylor coefficients in m; the odd ones
come from momenta of order m. A polynomial is averaged over angles, and leaves two one-loop integrals.
Integrals without a scale are 0. Only the pole needs the factors at d ≠ 3.
"""

from collections.abc import Iterator, Mapping
from functools import cache
from itertools import product
from math import factorial, prod
from typing import NamedTuple, TypeAlias

from operators.arithmetic import Rational
from supertraces.coefficients import Coefficient, accumulate

Powers: TypeAlias = tuple[int, ...]  # one for each of the three lines


class MassTerm(NamedTuple):
    """Powers of the masses a, b, c, times a function of s, the sum of the masses of `lines`.

    That is 1 without lines, h(s) if `inverse` is 0, and otherwise s^−inverse.
    """

    powers: Powers
    lines: tuple[int, ...] = ()
    inverse: int = 0


class Sunset(NamedTuple):
    """16π² times an integral is pole / ε + finite. The coefficients hold ξ, but no d."""

    pole: dict[Powers, Coefficient]
    finite: dict[MassTerm, Coefficient]


class _Line(NamedTuple):
    k: int
    n: int


def tadpole(k: int, n: int) -> tuple[Rational, int]:
    """4π ∫_p (p²)^k / (p² + m²)^n, as a number and the power of m. It has no pole."""
    number = Rational(0 if n == 0 else 1 if k % 2 else -1)
    for j in range(1, n):
        number *= Rational(2 * j - 2 * k - 3, 2 * j)
    return number, 3 + 2 * k - 2 * n


def sunset(numerator: Mapping[Powers, Coefficient], propagators: Powers = (1, 1, 1)) -> Sunset:
    """The integral of Σ coefficient(d, ξ) (p²)^k1 (q²)^k2 (r²)^k3 over massive propagators to these powers.

    The numerator is {(k1, k2, k3): coefficient}; 2 p·q = r² − p² − q².
    """
    result = Sunset({}, {})
    for ks, coefficient in numerator.items():
        value, slope = (c.subs({"d": 3}) for c in (coefficient, coefficient.derivative("d")))
        for term, number in _monomial(tuple(map(_Line, ks, propagators))).items():
            accumulate(result.finite, term, value * number)
            if term.lines and not term.inverse:  # h comes with 1/4ε
                accumulate(result.pole, term.powers, value * number / 4)
                accumulate(result.finite, MassTerm(term.powers), -slope * number / 2)
    return result


@cache
def _monomial(lines: tuple[_Line, ...]) -> dict[MassTerm, Rational]:
    totals: dict[MassTerm, Rational] = {}
    for choice in product(*(_partial_fractions(line).items() for line in lines)):
        parts = [part for part, _ in choice]
        # Dimensions fix the power of the mass in front of each fraction.
        outside = [2 * (line.k - line.n - part.k + part.n) for line, part in zip(lines, parts, strict=True)]
        is_polynomial = [part.n == 0 and part.k >= 0 for part in parts]
        terms = _factorised(parts, is_polynomial.index(True)) if any(is_polynomial) else _derivatives(parts)
        for term, number in terms:
            term = term._replace(powers=tuple(map(sum, zip(term.powers, outside, strict=True))))
            totals[term] = totals.get(term, Rational(0)) + number * prod(weight for _, weight in choice)
    return {term: number for term, number in totals.items() if number}


@cache
def _partial_fractions(line: _Line) -> dict[_Line, int]:
    """The line as a sum of those with k = 0 or n = 0, at m = 1."""
    k, n = line
    if k == 0 or n == 0:
        return {line: 1}
    first, second = (_Line(k - 1, n - 1), _Line(k - 1, n)) if k > 0 else (_Line(k, n - 1), _Line(k + 1, n))
    plus, minus = _partial_fractions(first), _partial_fractions(second)
    return {part: plus.get(part, 0) - minus.get(part, 0) for part in plus | minus}


def _factorised(lines: list[_Line], third: int) -> Iterator[tuple[MassTerm, Rational]]:
    """The line `third` is (r²)^k, with the mean Σ_j C(2k + 2, 2j + 1) (p²)^j (q²)^(k − j) / (2k + 2)."""
    k = lines[third].k
    first, second = (line for place, line in enumerate(lines) if place != third)
    for j in range(k + 1):
        mean = Rational(factorial(2 * k + 1), factorial(2 * j + 1) * factorial(2 * (k - j) + 1))
        (x, a), (y, b) = tadpole(first.k + j, first.n), tadpole(second.k + k - j, second.n)
        powers = [a, b]
        powers.insert(third, 0)
        yield MassTerm(tuple(powers)), mean * x * y


def _derivatives(lines: list[_Line]) -> Iterator[tuple[MassTerm, Rational]]:
    """Three propagators, from the derivatives of h."""
    massive = tuple(place for place, line in enumerate(lines) if line.n)
    if not massive:
        return
    for choice in product(*map(_operator, lines)):
        powers, orders, numbers = zip(*choice, strict=True)
        order = sum(orders)
        derivative = (-1) ** order * factorial(order - 1) if order else 1
        yield MassTerm(powers, massive, order), prod(numbers, start=Rational(derivative))


def _operator(line: _Line) -> list[tuple[int, int, Rational]]:
    """What turns 1/(p² + m²) into this propagator: Σ number m^power (∂/∂m)^order."""
    if line.n == 0:
        order = -2 * line.k - 2
        return [(0, order, Rational((-1) ** (order // 2), factorial(order)))]
    terms = [(0, 0, Rational(1))]
    for j in range(1, line.n):  # −(1/j) ∂/∂m²
        on_power = [(power - 2, order, -number * power / (2 * j)) for power, order, number in terms if power]
        terms = on_power + [(power - 1, order + 1, -number / (2 * j)) for power, order, number in terms]
    return terms
