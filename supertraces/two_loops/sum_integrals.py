"""Massless two-loop sum-integrals, reduced to products of the one-loop masters in any dimension d.

    Σ∫Σ∫ ω_0^a ω_1^b / (P_0^(2 s_0) P_1^(2 s_1) P_2^(2 s_2)),        P_k = (ω_k, p_k),   P_0 + P_1 + P_2 = 0

All frequencies are summed, the zero modes too. If one s_k is not positive, the integral is a sum of products
of

    Σ∫ ω^2α p^2k / P^2s = (d/2)_k (n − d/2)_α Γ(n)/Γ(s) Z(n),        n = s − k − α.

The others follow from 0 = Σ∫Σ∫ ∂/∂p_i · p_j (…), solved by elimination. That this always ends in products is
shown by Davydychev, Navarrete and Schröder, arXiv:2312.17367.
"""

from collections.abc import Iterator
from functools import cache
from itertools import product
from math import comb, factorial, prod
from typing import NamedTuple, TypeAlias

from operators.arithmetic import Rational
from supertraces.coefficients import ONE, Coefficient, D, accumulate
from supertraces.integrals import Master
from supertraces.two_loops.ratios import Ratio

Masters: TypeAlias = tuple[Master, ...]  # a product, in ascending order


class SumIntegral(NamedTuple):
    s: tuple[int, ...]
    frequencies: tuple[int, ...] = (0, 0)


_Row: TypeAlias = dict[SumIntegral, Ratio]


@cache
def two_loop_integral(integral: SumIntegral, statistics: str) -> dict[Masters, Ratio]:
    """`statistics` is that of the three lines: "BBB" or "FFB"."""
    total: dict[Masters, Ratio] = {}
    for simple, ratio in _reduced(integral).items():
        for masters, coefficient in _factorised(simple, statistics).items():
            accumulate(total, masters, ratio * coefficient)
    return total


def one_loop_integral(
    statistics: str, s: int, frequency: int, k: int = 0
) -> Iterator[tuple[Master, Coefficient]]:
    """Σ∫ ω^frequency p^2k / P^2s, unless it vanishes.

    For n ≤ 0, Γ(n) Z(n) stands for the master integral with a minus sign; at n = 0 that is Σ∫ log P².
    """
    if s > 0 and frequency % 2 == 0:
        n = s - k - frequency // 2
        gammas = Rational(factorial(n - 1) if n > 0 else -1, factorial(s - 1))
        yield Master(statistics, n), _rising(D / 2, k) * _rising(n - D / 2, frequency // 2) * gammas


def frequencies_in(frequencies: tuple[int, ...], line: int) -> Iterator[tuple[int, int, int]]:
    """ω_0^a ω_1^b as terms (weight, power of the frequency of `line`, power of that of the next line)."""
    first, second, third = ((*frequencies, 0)[(line + k) % 3] for k in range(3))
    for k in range(third + 1):
        yield (-1) ** third * comb(third, k), first + k, second + third - k


def _rising(x: Coefficient, n: int) -> Coefficient:
    return prod((x + k for k in range(n)), start=ONE)


def _compositions(total: int, parts: int) -> Iterator[tuple[int, ...]]:
    return (choice for choice in product(range(total + 1), repeat=parts) if sum(choice) == total)


@cache
def _factorised(integral: SumIntegral, statistics: str) -> dict[Masters, Coefficient]:
    """With the line in the numerator written as P² + Q² + 2 ω_P ω_Q + 2 p·q, and averaged over angles."""
    absent = integral.s.index(min(integral.s))
    p, q, power = (absent + 1) % 3, (absent + 2) % 3, -integral.s[absent]
    total: dict[Masters, Coefficient] = {}
    for counts, (weight, a, b) in product(_compositions(power, 4), frequencies_in(integral.frequencies, p)):
        squares_p, squares_q, temporal, spatial = counts
        k, odd = divmod(spatial, 2)
        if odd:
            continue
        ways = (
            factorial(power) // prod(map(factorial, counts)) * 2 ** (temporal + k) * prod(range(1, 2 * k, 2))
        )
        for (first, x), (second, y) in product(
            one_loop_integral(statistics[p], integral.s[p] - squares_p, a + temporal, k),
            one_loop_integral(statistics[q], integral.s[q] - squares_q, b + temporal, k),
        ):
            accumulate(total, tuple(sorted((first, second))), weight * ways * x * y / _rising(D / 2, k))
    return total


def _reduced(integral: SumIntegral) -> _Row:
    """As a sum of integrals that lack a line."""
    if min(integral.s) <= 0:
        return {integral: Ratio.of(ONE)}
    pairs, odd = divmod(sum(integral.frequencies), 2)
    if odd:
        return {}
    # The identities lead from an integral without frequencies to those with one pair.
    rules = _rules(sum(integral.s) - pairs, max(pairs, 1))
    result = _substituted({integral: Ratio.of(ONE)}, rules)
    if left := [term for term in result if min(term.s) > 0]:
        raise ArithmeticError(f"integration by parts leaves {left}")
    return result


def _spatial_product(i: int, j: int) -> Iterator[tuple[Rational, int | None, tuple[int, int]]]:
    """p_i · p_j as terms (weight, the line whose P² it is, the powers of ω_0 and ω_1)."""
    for k in range(3):
        if i != j or k == i:
            yield Rational(1) if i == j else Rational(-1 if k in (i, j) else 1, 2), k, (0, 0)
    for a, b in product(*((0, 1) if k == 2 else (k,) for k in (i, j))):
        yield Rational(-1 if (i == 2) == (j == 2) else 1), None, (2 - a - b, a + b)


def _identity(seed: SumIntegral, i: int, j: int) -> _Row:
    """∂/∂p_i · p_j on the seed."""
    row: _Row = {seed: Ratio.of(D)} if i == j else {}
    for line, sign in ((i, -2), (2, 2)):
        for weight, square, (a, b) in _spatial_product(j, line):
            s = tuple(n + (k == line) - (k == square) for k, n in enumerate(seed.s))
            term = SumIntegral(s, (seed.frequencies[0] + a, seed.frequencies[1] + b))
            accumulate(row, term, Ratio.of(ONE * weight * sign * seed.s[line]))
    return row


def _substituted(row: _Row, rules: dict[SumIntegral, _Row]) -> _Row:
    row = dict(row)
    while known := rules.keys() & row.keys():
        term = max(known, key=_difficulty)
        factor = row.pop(term)
        for other, ratio in rules[term].items():
            accumulate(row, other, factor * ratio)
    return row


def _difficulty(integral: SumIntegral) -> tuple[int, SumIntegral]:
    return sum(integral.s) if min(integral.s) > 0 else 0, integral


@cache
def _rules(weight: int, pairs: int) -> dict[SumIntegral, _Row]:
    """Each hard integral in easier ones, for Σ s − (a + b)/2 = weight and seeds with a + b ≤ 2 pairs."""
    rules = dict(_rules(weight, pairs - 1)) if pairs else {}
    for extra, frequencies in product(_compositions(weight + pairs - 3, 3), _compositions(2 * pairs, 2)):
        seed = SumIntegral(tuple(n + 1 for n in extra), frequencies)
        for i, j in product(range(2), repeat=2):
            row = _substituted(_identity(seed, i, j), rules)
            if row and min((hardest := max(row, key=_difficulty)).s) > 0:
                factor = row.pop(hardest).inverse() * -1
                rules[hardest] = {term: ratio * factor for term, ratio in row.items()}
    return rules
