"""The MS-bar counterterms of a two-loop diagram, from the poles of its one-loop parts.

Cut one line, of momentum p. What remains is a one-loop diagram with a loop momentum ℓ. Expanded at large ℓ
and averaged over the directions of ℓ, its term in 1/ℓ⁴ is the pole, Σ∫ 1/ℓ⁴ = 1/16π²ε + finite. The
counterterm is minus that pole, with its coefficient in four dimensions, closed with the cut line in d + 1.
The two differ where the line has δ_μν: it has d − 3 more polarisations e_μ, which are orthogonal to all other
vectors.

This renormalises all couplings, masses and ξ. The counterterms of the fluctuations' own fields cancel.
"""

from collections.abc import Iterator
from functools import cache
from math import comb, factorial, prod

from operators.arithmetic import Rational
from supertraces.coefficients import Coefficient, D, accumulate
from supertraces.integrals import Master
from supertraces.two_loops.diagrams import Diagram
from supertraces.two_loops.kinematics import Powers
from supertraces.two_loops.sum_integrals import Masters, frequencies_in, one_loop_integral

POLE = Master("pole", 2)  # 1 / 16π²ε


def counterterms(diagram: Diagram) -> dict[Masters, Coefficient]:
    total: dict[Masters, Coefficient] = {}
    for line, statistics in enumerate(diagram.statistics):
        for numerator, factor in ((diagram.numerator, -1), (diagram.polarised[line], 3 - D)):
            for powers, coefficient in diagram.with_denominators(numerator).items():
                for master, value in _closed_pole(powers, line, statistics).items():
                    accumulate(total, (master, POLE), coefficient.subs({"d": 3}) * factor * value)
    return total


@cache
def _closed_pole(powers: Powers, line: int, statistics: str) -> dict[Master, Coefficient]:
    total: dict[Master, Coefficient] = {}
    for weight, squares, frequency in _pole(powers, line):
        for master, value in one_loop_integral(statistics, -squares, frequency):
            accumulate(total, master, weight * value)
    return total


def _pole(powers: Powers, line: int) -> Iterator[tuple[Rational, int, int]]:
    """Terms (weight, power of p², power of p·n). The third line is (ℓ² + 2 ℓ·p + p²)^c."""
    a, b, c = (powers.squares[(line + k) % 3] for k in range(3))
    along_e = powers.polarisation[1]
    for weight, frequency, along_n in frequencies_in(powers.frequencies, line):
        degree = 2 * (b + c) + along_n + along_e + 4  # of the divergence
        for squares in range(degree // 2 + 1):
            along_p = degree - 2 * squares
            ways = Rational(
                prod(c - k for k in range(along_p + squares)), factorial(along_p) * factorial(squares)
            )
            for average, mixed in _average(along_p, along_n, along_e):
                value = weight * ways * 2**along_p * average
                yield value, a + squares + (along_p - mixed) // 2, frequency + mixed


def _average(along_p: int, along_n: int, along_e: int) -> Iterator[tuple[Rational, int]]:
    """(ℓ·p)^i (ℓ·n)^j (ℓ·e)^k over the unit sphere in four dimensions, by the number of pairs p·n."""
    sphere = prod(range(4, 4 + along_p + along_n + along_e, 2))
    for mixed in range(min(along_p, along_n) + 1):
        rest = along_p - mixed, along_n - mixed, along_e
        if not any(n % 2 for n in rest):
            ways = comb(along_p, mixed) * comb(along_n, mixed) * factorial(mixed)
            yield Rational(ways * prod(prod(range(1, n, 2)) for n in rest), sphere), mixed
