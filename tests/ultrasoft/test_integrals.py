"""Lines with several masses, against partial fractions, and their limits where the masses coincide."""

from itertools import product

import mpmath
import numpy as np
import pytest
import sympy

from cdematch.exact.logarithms import dlog, numerical_dlog
from supertraces.coefficients import ONE
from supertraces.soft.integrals import Integrals

MASSES = [sympy.Rational(7, 5), sympy.Rational(2, 3), sympy.Integer(3), sympy.Rational(1, 2)]


def value(form, masses=MASSES):
    """At Λ3 = 1."""

    def number(polynomial):
        terms = (
            sympy.Rational(str(q)) * sympy.prod(map(pow, masses, map(int, n))) for n, q in polynomial.terms()
        )
        return sum(terms)

    total = 0
    for sums, ratio in form.items():
        nodes = [sum(masses[k] for k in each) for each in sums]
        factor = -dlog(*nodes) if len(nodes) > 1 else -sympy.log(*nodes) if nodes else 1
        total += factor * number(ratio.numerator) / number(ratio.denominator)
    return sympy.N(total, 30)


def residues(line):
    return [sympy.S.One / sympy.prod(MASSES[j] ** 2 - MASSES[i] ** 2 for j in line if j != i) for i in line]


@pytest.mark.parametrize(
    ("k", "line"), [(-2, (0, 1)), (-3, (0, 0, 1)), (-4, (0, 1, 1, 2)), (-3, (0, 1, 2, 3))]
)
def test_one_loop(k, line):
    def integrand(p):
        return p ** (2 * k + 2) * mpmath.fprod(p**2 / (p**2 + float(MASSES[i]) ** 2) for i in line)

    expected = 2 / mpmath.pi * mpmath.quad(integrand, [0, 1, mpmath.inf])
    assert float(value(Integrals(4).one_loop(k, line))) == pytest.approx(float(expected), rel=1e-12)


@pytest.mark.parametrize("lines", [((0, 1, 2), (3,), (3,)), ((0, 1), (2, 3), (0,)), ((0, 1), (1, 2), (3,))])
def test_the_sunset(lines):
    form = Integrals(4).two_loops({tuple(-len(line) for line in lines): ONE}, lines)
    expected = sum(
        a * b * c * (sympy.S.Half - sympy.log(MASSES[i] + MASSES[j] + MASSES[k]))
        for (i, a), (j, b), (k, c) in product(*(zip(line, residues(line), strict=True) for line in lines))
    )
    assert abs(value(form) - expected.evalf(30)) < 1e-25


def test_coinciding_masses_give_the_raised_propagator():
    integrals, numerator = Integrals(4), {(-4, -1, -2): ONE, (-2, -2, -1): ONE}
    equal = [MASSES[0]] * 3 + [MASSES[3]]
    apart, together = (integrals.two_loops(numerator, (line, (3,), ())) for line in [(0, 1, 2), (0, 0, 0)])
    assert abs(value(apart, equal) - value(together)) < 1e-25 < abs(value(together))


@pytest.mark.parametrize(
    "x", [(2, 3), (1, 1 + sympy.S(10) ** -12), (2, 2, 5), (1, 10**4, 3), (300, 301, 302)]
)
def test_dlog(x):
    exact = dlog(*x).rewrite(sympy.log).evalf(60)
    assert abs(dlog(*x).evalf(25) / exact - 1) < 1e-22
    assert numerical_dlog(*np.array(x, float)) == pytest.approx(float(exact), rel=1e-13)
