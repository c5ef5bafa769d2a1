"""Every master sum-integral against its numerical integration."""

from itertools import product
from math import prod

import pytest
from pytest import approx
from three_loops import numerical
from three_loops.numerical import Z, mp

from cdematch.symbols import c_ball, c_spec, c_vac
from supertraces.three_loops import masters
from supertraces.three_loops.bare import integrated
from supertraces.three_loops.sum_integrals import RING, SumIntegral, integrals_of, scalar_product

CONSTANTS = {
    masters.VACUUM_CONSTANT: c_vac,
    masters.BASKETBALL_CONSTANT: c_ball,
    masters.SPECTACLES_CONSTANT: c_spec,
}
# (P − R/2) · (Q − R/2), with R, P and Q for the regions 1, 2 and 3
RELATIVE = sum(scalar_product((2, i), (3, j)) for i, j in product(range(2), repeat=2)) / 4


def derived(s, fermions="", numerator=RING.constant(1)):  # noqa: B008
    def value(polynomial):
        return sum(mp.mpf(int(c.p)) / int(c.q) * numerical.d ** int(n) for (n, _, _), c in polynomial.terms())

    def factor(master):
        return mp.mpf(float(CONSTANTS[master])) if master in CONSTANTS else Z(*master)

    integrals = integrals_of(numerator, SumIntegral(s, tuple(int(name in fermions) for name in "0RPQ")))
    terms = integrated({((), integral): c for integral, c in integrals.items()})
    return sum(
        value(x.numerator) / value(x.denominator) * prod(map(factor, t.masters)) for t, x in terms.items()
    )


def assert_close(found, expected, dimension, tolerance):
    """In units of the finite part of Zb(1)² Zb(2), or of Zb(1) Zb(2)²."""
    unit = 12.0 ** (-dimension // 2) * (16 * mp.pi**2) ** (dimension // 2 - 3)
    assert float((found - expected) / unit) == approx(0, abs=tolerance)


@pytest.mark.parametrize(("fermions", "lines"), [("", "BBBB"), ("P", "FFBB"), ("PQ", "FFFF"), ("R", "FFBB")])
def test_the_basketballs(fermions, lines):
    assert_close(derived((0, 1, 1, 1, 1, 0), fermions), numerical.basketball(lines), 4, 1e-9)


def test_two_vectors():
    assert_close(derived((1, 1, 1, 1, 1, 0), "R", RELATIVE), numerical.vectors(), 4, 1e-7)


@pytest.mark.parametrize(("fermions", "lines"), [("", "BB"), ("P", "FB"), ("PQ", "FF")])
def test_two_tensors(fermions, lines):
    assert_close(derived((2, 1, 1, 1, 1, 0), fermions, RELATIVE**2), numerical.tensors(*lines), 4, 1e-7)


def test_the_basketball_with_one_line_squared():
    assert_close(derived((0, 2, 1, 1, 1, 0)), numerical.basketball("BBB2"), 2, 1e-8)


def test_the_spectacles():
    assert_close(derived((1, 1, 1, 1, 1, 0)), numerical.spectacles(), 2, 1e-8)
