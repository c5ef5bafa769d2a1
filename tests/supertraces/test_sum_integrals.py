"""The reduction of two-loop sum-integrals, against direct sums over frequencies where they converge.

In d = 1 the integrals over both momenta are elementary. In position space a line with the frequency ω is
∫ dp/2π e^(ipx) / (p² + ω²)^s, a polynomial times e^(−|ωx|). For a zero mode this is the power |x|^(2s − 1).
"""

from itertools import product
from math import comb, factorial, prod

import mpmath
import numpy as np
import pytest

from operators.arithmetic import Rational
from supertraces.two_loops.sum_integrals import SumIntegral, two_loop_integral


def line(s, mass):
    """{power of |x|: coefficient} in front of e^(−mass |x|)."""
    safe = np.where(mass > 0, mass, 1)
    terms = {
        k: np.where(mass > 0, comb(2 * s - 2 - k, s - 1) / factorial(k) * (2 * safe) ** (k + 1.0 - 2 * s), 0)
        for k in range(s)
    }
    return terms | {2 * s - 1: np.where(mass > 0, 0, (-1) ** s / (2 * factorial(2 * s - 1)))}


def direct(integral, statistics, cutoff):
    """At 2πT = 1, and without the factor T² of the sums."""
    modes = np.arange(-cutoff, cutoff) + 0.5 if statistics[0] == "F" else np.arange(-cutoff, cutoff + 1.0)
    first, second = np.meshgrid(modes, modes)
    masses = abs(first), abs(second), abs(first + second)
    total_mass = np.where(sum(masses) > 0, sum(masses), np.inf)  # three zero modes have no scale
    total = 0
    for (i, x), (j, y), (k, z) in product(
        *(line(s, m).items() for s, m in zip(integral.s, masses, strict=True))
    ):
        total = total + 2 * x * y * z * factorial(i + j + k) / total_mass ** (i + j + k + 1)
    return np.sum(total * first ** integral.frequencies[0] * second ** integral.frequencies[1])


def extrapolated(integral, statistics):
    """The tails are a series in 1/cutoff, with one power of its logarithm."""
    cutoffs = np.array([10, 14, 20, 28, 40, 56, 80, 112, 160, 224, 320])
    x = 10 / cutoffs
    series = [x**0, *(x**k * np.log(x) ** n for k in range(1, 6) for n in range(2))]
    return np.linalg.solve(np.transpose(series), [direct(integral, statistics, n) for n in cutoffs])[0]


def master(statistics, s, d):
    modes = 2 * mpmath.zeta(2 * s - d) * (2 ** (2 * s - d) - 1 if statistics == "F" else 1)
    return modes * mpmath.gamma(s - d / 2) / mpmath.gamma(s) / (4 * mpmath.pi) ** (d / 2)


@mpmath.workdps(60)
def reduced(integral, statistics):
    """Just beside d = 1, where Z(1) has a pole."""
    d = 1 + Rational(1, 10**20)
    total = 0
    for masters, ratio in two_loop_integral(integral, statistics).items():
        coefficient = mpmath.mpf(str(ratio.numerator(d, 0, 0) / ratio.denominator(d, 0, 0)))
        total += coefficient * prod(master(*each, mpmath.mpf(str(d))) for each in masters)
    return float(total)


@pytest.mark.parametrize("statistics", ["BBB", "FFB"])
@pytest.mark.parametrize(
    "integral",
    [
        SumIntegral((1, 1, 1)),
        SumIntegral((2, 1, 1), (2, 0)),
        SumIntegral((2, 1, 1), (1, 1)),
        SumIntegral((1, 1, 2), (0, 0)),
        SumIntegral((1, 2, 2), (0, 2)),
        SumIntegral((2, 2, 1)),
        SumIntegral((2, 2, 2), (1, 1)),
    ],
    ids=str,
)
def test_against_direct_sums_in_one_dimension(integral, statistics):
    expected = extrapolated(integral, statistics)
    assert reduced(integral, statistics) == pytest.approx(expected, rel=1e-7, abs=1e-9)


@pytest.mark.parametrize("statistics", ["BBB", "FFB"])
def test_the_massless_sunset_vanishes(statistics):
    assert two_loop_integral(SumIntegral((1, 1, 1)), statistics) == {}
