"""Massless three-loop sum-integrals, reduced to products of lower ones and to master integrals.

    Σ∫Σ∫Σ∫ Π_(i<j) (y_i − y_j)^(−2 s_ij),        with the regions i of `graphs`

All frequencies are summed, the zero modes too. Only changes of the loop momenta are needed:

- The regions may be permuted.
- A region k that borders on i and j alone may be reflected, y_k → y_i + y_j − y_k.
- A region that borders on one other is a one-loop integral, and is averaged over its directions. The rest is
  an integral of `two_loops.sum_integrals`.
"""

from collections.abc import Collection, Iterable, Iterator
from functools import cache
from itertools import permutations, product
from math import prod
from typing import NamedTuple

from operators.arithmetic import FlintPolynomial, Rational, flint_ring, row_reduce
from supertraces import coefficients
from supertraces.coefficients import Coefficient, D, accumulate
from supertraces.three_loops.graphs import MOMENTA, REGIONS, Momentum
from supertraces.two_loops import sum_integrals as two_loops
from supertraces.two_loops.ratios import Ratio
from supertraces.two_loops.sum_integrals import Masters, one_loop_integral, two_loop_integral

# Numerators are polynomials in the squares of the momenta, with coefficients in d and ξ.
RING = flint_ring([*(f"x{i}{j}" for i, j in MOMENTA), *coefficients.RING.names()])
_SQUARES = dict(zip(MOMENTA, RING.gens(), strict=False))
# The squares and frequencies of two loops P, and for a third, K: K², its frequency, and k·p_0 and k·p_1.
_PENDANT = flint_ring(["x0", "x1", "x2", "u0", "u1", "square", "frequency", "along0", "along1"])


class SumIntegral(NamedTuple):
    s: tuple[int, ...]  # for each of MOMENTA
    odd: tuple[int, ...]  # 1 for each region whose frequency is fermionic

    def power(self, i: int, j: int) -> int:
        return self.s[MOMENTA.index((min(i, j), max(i, j)))]

    def statistics(self, i: int, j: int) -> str:
        return "BF"[self.odd[i] != self.odd[j]]

    def neighbours(self, region: int) -> list[int]:
        return [other for other in REGIONS if other != region and self.power(region, other) > 0]

    @property
    def factorises(self) -> bool:
        return any(len(self.neighbours(region)) < 2 for region in REGIONS)


def scalar_product(first: Momentum, second: Momentum) -> FlintPolynomial:
    (i, j), (k, m) = first, second
    return (_square(i, m) + _square(j, k) - _square(i, k) - _square(j, m)) / 2


def _square(i: int, j: int) -> FlintPolynomial:
    return RING.constant(0) if i == j else _SQUARES[min(i, j), max(i, j)]


@cache
def standard(integral: SumIntegral) -> SumIntegral:
    """The least way to number the regions."""
    return min(
        SumIntegral(
            tuple(integral.power(old[i], old[j]) for i, j in MOMENTA),
            tuple(integral.odd[k] ^ integral.odd[old[0]] for k in old),
        )
        for old in permutations(REGIONS)
    )


def integrals_of(numerator: FlintPolynomial, integral: SumIntegral) -> dict[SumIntegral, Coefficient]:
    """The integral with this polynomial of RING in its numerator."""
    parts: dict[tuple[int, ...], dict[tuple[int, ...], Rational]] = {}
    for powers, value in numerator.terms():
        parts.setdefault(powers[: len(MOMENTA)], {})[powers[len(MOMENTA) :]] = value
    total: dict[SumIntegral, Coefficient] = {}
    for powers, terms in parts.items():
        s = tuple(n - int(k) for n, k in zip(integral.s, powers, strict=True))
        accumulate(total, standard(integral._replace(s=s)), coefficients.RING.from_dict(terms))
    return total


def reductions(
    integrals: Iterable[SumIntegral], masters: Collection[SumIntegral]
) -> dict[SumIntegral, dict[SumIntegral, Rational]]:
    """Each integral in those that the reflections do not relate, with a preference for the masters."""
    found, relations = list(dict.fromkeys(integrals)), []
    known = set(found)
    for integral in found:
        for relation in () if integral.factorises else _reflections(integral):
            accumulate(relation, integral, -coefficients.ONE)
            relations.append(relation)
            found += relation.keys() - known
            known.update(relation)
    found.sort(
        key=lambda x: (x.factorises, x in masters, -sum(n > 0 for n in x.s), x)
    )  # the last ones remain
    column = {integral: k for k, integral in enumerate(found)}
    rows = [{column[x]: c.leading_coefficient() for x, c in relation.items()} for relation in relations]
    echelon = row_reduce(rows, len(found))
    return {
        integral: {found[j]: -w for j, w in echelon[k].items()} if k in echelon else {integral: Rational(1)}
        for k, integral in enumerate(found)
    }


def _reflections(integral: SumIntegral) -> Iterator[dict[SumIntegral, Coefficient]]:
    for k in REGIONS:
        if len(neighbours := integral.neighbours(k)) == 2:
            (i, j), (far,) = neighbours, set(REGIONS) - {k, *neighbours}
            square = _square(i, far) + _square(j, k) + 2 * scalar_product((i, far), (j, k))
            new = {frozenset((k, i)): integral.power(k, j), frozenset((k, j)): integral.power(k, i)}
            new[frozenset((k, far))] = 0
            s = tuple(new.get(frozenset(momentum), integral.power(*momentum)) for momentum in MOMENTA)
            odd = tuple(
                x ^ (n == k) * (integral.odd[i] ^ integral.odd[j]) for n, x in enumerate(integral.odd)
            )
            yield integrals_of(square ** -integral.power(k, far), SumIntegral(s, odd))


@cache
def factorised(integral: SumIntegral) -> dict[Masters, Ratio]:
    """An integral that factorises, in products of the one-loop masters."""
    k = min(REGIONS, key=lambda region: len(integral.neighbours(region)))
    if not integral.neighbours(k):
        return {}
    # K = y_k − y_i is the one loop, and P_0 = y_i − y_a, P_1 = y_b − y_i and P_2 are the lines of the rest.
    (i,) = integral.neighbours(k)
    a, b = sorted(set(REGIONS) - {k, i})
    lines = (i, a), (b, i), (a, b)
    x0, x1, _, u0, u1, square, frequency, along0, along1 = _PENDANT.gens()
    numerator = (square + x0 + 2 * (frequency * u0 + along0)) ** -integral.power(k, a)
    numerator *= (square + x1 - 2 * (frequency * u1 + along1)) ** -integral.power(k, b)
    statistics = "".join(integral.statistics(*line) for line in lines)
    total: dict[Masters, Ratio] = {}
    for exponents, value in numerator.terms():
        *others, squares, frequencies, first, second = map(int, exponents)
        pairs, s = (first + second) // 2, integral.power(k, i) - squares
        directions = prod((D + 2 * n for n in range(pairs)), start=coefficients.ONE)
        for (master, weight), (more, count) in product(
            one_loop_integral(integral.statistics(k, i), s, frequencies, pairs),
            _pairings(first, second).terms(),
        ):
            powers = [n + int(m) for n, m in zip(others, more, strict=False)]
            rest = tuple(integral.power(*line) - n for line, n in zip(lines, powers, strict=False))
            products = two_loop_integral(two_loops.SumIntegral(rest, tuple(powers[3:])), statistics)
            for masters, ratio in products.items():
                accumulate(
                    total, tuple(sorted((master, *masters))), ratio * (weight / directions * value * count)
                )
    return total


@cache
def _pairings(first: int, second: int) -> FlintPolynomial:
    """The sum over all ways to pair so many spatial vectors p_0 and p_1, of their scalar products."""
    x0, x1, x2, u0, u1, *_ = _PENDANT.gens()
    if not first:
        return (x1 - u1**2) ** (second // 2) * prod(range(1, second, 2)) * (1 - second % 2)
    mixed = ((x2 - x0 - x1) / 2 - u0 * u1) * second * _pairings(first - 1, max(second - 1, 0))
    return mixed + (x0 - u0**2) * (first - 1) * _pairings(max(first - 2, 0), second)
