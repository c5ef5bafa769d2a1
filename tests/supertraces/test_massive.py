"""The massive vacuum integrals, against closed forms in general d and against quadrature."""

from itertools import product

import mpmath
import pytest
from mpmath import gamma, mpf

from supertraces.coefficients import ONE, D
from supertraces.massive import sunset, tadpole


def number(rational):
    return mpf(int(rational.p)) / int(rational.q)


def value(integral, masses, epsilon=mpmath.inf):
    """16π² times the integral, at Λ3 = 1."""

    def monomial(powers, coefficient):
        return number(coefficient.coeffs()[0]) * mpmath.fprod(map(mpmath.power, masses, powers))

    total = sum(monomial(*term) for term in integral.pole.items()) / epsilon
    for (powers, lines, inverse), coefficient in integral.finite.items():
        s = mpmath.fsum(masses[line] for line in lines)
        function = 1 if not lines else s**-inverse if inverse else 0.5 - mpmath.log(s)
        total += monomial(powers, coefficient) * function
    return total


def measure(epsilon):
    """Of two loops, in MS-bar, times 16π²."""
    return 16 * mpmath.pi**2 * mpmath.exp(2 * mpmath.euler * epsilon) / (4 * mpmath.pi) ** 3


def one_loop(k, n, d):
    return gamma(d / 2 + k) * gamma(n - k - d / 2) / (gamma(d / 2) * gamma(n))


@pytest.mark.parametrize(("k", "n"), list(product(range(-3, 4), range(1, 5))))
def test_one_loop(k, n):
    rational, power = tadpole(k, n)
    assert power == 3 + 2 * k - 2 * n
    assert mpmath.almosteq(number(rational), one_loop(k, n, mpf(3)) / mpmath.sqrt(4 * mpmath.pi), 1e-13)


@mpmath.workdps(70)
def test_one_massive_line_with_a_factor_that_depends_on_d():
    """The massless bubble is a power of p², which leaves a one-loop integral."""
    epsilon, mass = mpf(10) ** -20, mpf(7) / 4
    d = 3 - 2 * epsilon
    for k, n, i, j in product(range(-2, 3), (1, 2, 3), (1, 2, 3), (1, 2)):
        bubble = gamma(d / 2 - i) * gamma(d / 2 - j) * gamma(i + j - d / 2)
        bubble /= gamma(i) * gamma(j) * gamma(d - i - j)
        power = k + d / 2 - i - j
        expected = measure(epsilon) * bubble * one_loop(power, n, d) * mass ** (d + 2 * power - 2 * n)
        found = value(sunset({(-i, k, -j): D**2 - 1}, (0, n, 0)), (1, mass, 1), epsilon)
        assert abs(found - (d**2 - 1) * expected) < 1e-12


@mpmath.workdps(70)
def test_two_equal_masses_and_a_massless_line():
    epsilon = mpf(10) ** -20
    d = 3 - 2 * epsilon
    for a, b, c in product((1, 2, 3), (1, 2), range(-3, 4)):
        expected = gamma(d / 2 - c) * gamma(a + c - d / 2) * gamma(b + c - d / 2) * gamma(a + b + c - d)
        expected /= gamma(a) * gamma(b) * gamma(d / 2) * gamma(a + b + 2 * c - d)
        found = value(sunset({(0, 0, -c): ONE}, (a, b, 0)), (1, 1, 1), epsilon)
        assert abs(found - measure(epsilon) * expected) < 1e-12


@pytest.mark.parametrize(("k", "n"), [(0, 2), (1, 3), (2, 4), (-1, 1), (-1, 2)])
def test_three_masses(k, n):
    """The bubble of the other two lines is arctan(p / (b + c)) / 4πp."""
    a, b, c = 1.25, 0.5, 2
    expected = mpmath.quad(
        lambda p: 2 / mpmath.pi * p ** (2 * k + 1) / (p**2 + a**2) ** n * mpmath.atan(p / (b + c)),
        [0, 1, mpmath.inf],
    )
    integral = sunset({(k, 0, 0): ONE}, (n, 1, 1))
    assert not integral.pole
    assert abs(value(integral, (a, b, c)) - expected) < 1e-12


def test_integrals_without_a_scale_vanish():
    assert sunset({(-1, -1, -1): ONE}, (0, 0, 0)) == ({}, {})
    assert sunset({(0, 1, -1): ONE}, (1, 0, 0)) == ({}, {})
