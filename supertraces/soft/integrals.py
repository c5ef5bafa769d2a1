"""Vacuum integrals in three dimensions with several masses on a line, regular where masses coincide.

A line is (p²)^k Π_i p²/(p² + m_i²), for any whole k. Its propagators are a divided difference of one,

    Π_i 1/(p² + m_i²) = (−1)^(n−1) f[m_1, …, m_n],        f(m) = 2m / [(p² + m²) Π_i (m + m_i)],

so the integrals are divided differences of those in `supertraces.massive`. Leibniz's rule,
(f g)[m_1, …, m_n] = Σ_r f[m_1, …, m_r] g[m_r, …, m_n], splits them into factors whose differences are known.
No difference of two masses is ever divided by. Those of the logarithm have no such form, and are left as they
are.
"""

from collections.abc import Iterator, Mapping, Sequence
from functools import cache
from itertools import product
from typing import TypeAlias

from operators.arithmetic import FlintPolynomial, Rational, flint_ring
from supertraces.coefficients import Coefficient, accumulate
from supertraces.massive import MassTerm, Powers, sunset, tadpole
from supertraces.two_loops.ratios import Ratio

Masses: TypeAlias = tuple[int, ...]  # by number, ascending: those of a line, or the terms of a sum
# {(): the rational part, (s,): the factor of log(Λ3/s), (s, t, …): that of its divided difference}
ClosedForm: TypeAlias = dict[tuple[Masses, ...], Ratio]


class Integrals:
    """For that many masses, which are the variables of `ring`. A loop's factor 1/4π is left out."""

    def __init__(self, count: int) -> None:
        self.ring = flint_ring([f"m{k}" for k in range(count)])
        self._one = self.ring.constant(1)
        self._line = cache(self._factors_of_line)

    def one_loop(self, k: int, masses: Masses) -> ClosedForm:
        if not masses:
            return {}
        number, power = tadpole(k + len(masses), 1)
        return self._differences({MassTerm((power,)): number}, [masses])

    def two_loops(self, numerator: Mapping[Powers, Coefficient], lines: Sequence[Masses]) -> ClosedForm:
        """In MS-bar, for {(k1, k2, k3): coefficient(d)}. A figure-eight has k3 = 0 and no mass there."""
        counts = [len(line) for line in lines]
        raised = {tuple(map(sum, zip(ks, counts, strict=True))): c for ks, c in numerator.items()}
        finite = sunset(raised, tuple(min(n, 1) for n in counts)).finite
        return self._differences({term: c.leading_coefficient() for term, c in finite.items()}, lines)

    def _differences(self, terms: Mapping[MassTerm, Rational], lines: Sequence[Masses]) -> ClosedForm:
        total: ClosedForm = {}
        for (powers, summed, inverse), number in terms.items():
            outside = Ratio(self._one * number, self._one)
            for place, line in enumerate(lines):
                if line and place not in summed:
                    outside *= self._line(powers[place], line)[-1]
            for starts in product(*(range(len(lines[place])) for place in summed)):
                factor = outside
                for place, r in zip(summed, starts, strict=True):
                    factor *= self._line(powers[place], lines[place])[r]
                for sums in _staircases([lines[place][r:] for place, r in zip(summed, starts, strict=True)]):
                    for key, value in self._of_sums(sums, inverse):
                        accumulate(total, key, factor * value)
        return total

    def _factors_of_line(self, power: int, masses: Masses) -> list[Ratio]:
        """(−1)^(n−1) f[m_1, …, m_r] for each r, with f = 2 m^(power + 1) / Π (m + m_i)."""
        nodes = [self.ring.gen(k) for k in masses]
        row = self._constant(2 * (-1) ** (len(nodes) - 1), len(nodes))
        for _ in range(power + 1):
            row = _times(row, nodes)
        for shift in [*nodes, *[self._one * 0] * -(power + 1)]:
            row = _over(row, [node + shift for node in nodes])
        return row

    def _of_sums(self, sums: tuple[Masses, ...], inverse: int) -> Iterator[tuple[tuple[Masses, ...], Ratio]]:
        """The divided difference of s^−inverse, or for 0 that of h(s) = ½ + log(Λ3/s); 1 without lines."""
        one = Ratio(self._one, self._one)
        nodes = [sum((self.ring.gen(k) for k in masses), self._one * 0) for masses in sums]
        if not sums[0]:
            yield (), one
        elif inverse:
            row = self._constant(1, len(nodes))
            for _ in range(inverse):
                row = _over(row, nodes)
            yield (), row[-1]
        elif len(sums) == 1:
            yield from {(): one * Rational(1, 2), sums: one}.items()
        elif len(set(sums)) == 1:
            order = len(sums) - 1
            yield (), Ratio.of(self._one * (-1) ** order, order * nodes[0] ** order)
        else:
            yield tuple(sorted(sums)), one

    def _constant(self, number: int, count: int) -> list[Ratio]:
        return [Ratio(self._one * number * (r == 0), self._one) for r in range(count)]


def _times(row: Sequence[Ratio], values: Sequence[FlintPolynomial]) -> list[Ratio]:
    """The divided differences of f times m + c, given those of f and the values of m + c."""
    return [row[r] * value + row[r - 1] if r else row[r] * value for r, value in enumerate(values)]


def _over(row: Sequence[Ratio], values: Sequence[FlintPolynomial]) -> list[Ratio]:
    result: list[Ratio] = []
    for entry, value in zip(row, values, strict=True):
        rest = entry + result[-1] * -1 if result else entry
        result.append(Ratio.of(rest.numerator, rest.denominator * value))
    return result


def _staircases(lines: Sequence[Masses]) -> Iterator[tuple[Masses, ...]]:
    """A divided difference of g(a + b + …) in each variable is the sum of those of g along each path on which
    one variable at a time steps to its next value."""
    here = tuple(sorted(line[0] for line in lines))
    if all(len(line) == 1 for line in lines):
        yield (here,)
    for place, line in enumerate(lines):
        if len(line) > 1:
            yield from (
                (here, *rest) for rest in _staircases([*lines[:place], line[1:], *lines[place + 1 :]])
            )
