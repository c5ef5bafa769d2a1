"""The closed forms of the master integrals against numerical sums and integrals."""

import mpmath
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import cdematch as cm

SCALE = 2.9


def closed_form(statistics, s, alpha, d, T):
    integral = cm.hard_integral(statistics, s, alpha, d)
    return float(integral.subs({symbol: T if symbol == cm.T else SCALE for symbol in integral.free_symbols}))


@settings(max_examples=25)
@given(st.sampled_from("BF"), st.integers(0, 3), st.integers(0, 2), st.integers(1, 5), st.floats(0.1, 3))
def test_convergent_sums(statistics, extra, alpha, d, T):
    s = alpha + (d + 3) // 2 + extra
    # p = |p0| x makes the momentum integral the same for all modes.
    radial = mpmath.quad(lambda x: x ** (d - 1) / (1 + x * x) ** s, [0, 1, mpmath.inf])
    angular = 2 * mpmath.pi ** (d / 2) / mpmath.gamma(d / 2) / (2 * mpmath.pi) ** d
    power = d + 2 * alpha - 2 * s
    modes = 2 * mpmath.nsum(lambda n: (2 * n - (statistics == "F")) ** power, [1, mpmath.inf])
    ms_bar = (SCALE**2 * mpmath.exp(mpmath.euler) / (4 * mpmath.pi)) ** ((3 - d) / 2)
    expected = ms_bar * T * (mpmath.pi * T) ** power * modes * angular * radial
    assert closed_form(statistics, s, alpha, d, T) == pytest.approx(float(expected), rel=1e-9, abs=0)


@pytest.mark.parametrize(("statistics", "sign"), [("B", 1), ("F", -1)])
@pytest.mark.parametrize("alpha", [0, 1])
def test_divergent_sums_are_thermal_integrals(statistics, sign, alpha):
    """Σ∫ p0^(2α)/P² = ±∫ (−p²)^α n(p)/p, with the Bose or Fermi distribution n."""
    T = 1.7
    integral = mpmath.quad(lambda p: p * (-p * p) ** alpha / (mpmath.exp(p / T) - sign), [0, 10, mpmath.inf])
    expected = sign * integral / (2 * mpmath.pi**2)
    assert closed_form(statistics, 1, alpha, 3, T) == pytest.approx(float(expected), rel=1e-9)
