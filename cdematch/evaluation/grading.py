"""The ring in which traces are computed: couplings, square roots, and the bookkeeping symbols of a point.

A point gives each variable as a list of parts, and its vector is Σ_k t_k × part k. The coefficient of a
product of t's, its *grade*, is one multiplet content or, if the parts are unit vectors, one component.
"""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from math import prod
from typing import NamedTuple, TypeAlias

import sympy

from cdematch.exact import Number, Polynomial
from cdematch.exact.number import prime_factors
from cdematch.exact.polynomial import Ring
from operators.arithmetic import FlintPolynomial, flint_ring, moved

Part: TypeAlias = Mapping[int, Number]
Point: TypeAlias = Mapping[str, Sequence[Part]]
Mark: TypeAlias = tuple[str, int]  # a variable and the number of one of its parts
Grade: TypeAlias = tuple[Mark, ...]


class PartialPoint(dict[str, Sequence[Part]]):
    """A point at which only some grades are wanted. Results may lack the others."""

    def __init__(self, point: Point, grades: Collection[Grade]) -> None:
        super().__init__(point)
        self.grades = grades


def added(first: Mapping[Grade, Polynomial], second: Mapping[Grade, Polynomial]) -> dict[Grade, Polynomial]:
    """The sum of two values at a point, without the grades that vanish."""
    total = {**first, **{grade: value + first.get(grade, 0) for grade, value in second.items()}}
    return {grade: value for grade, value in total.items() if value}


class Generators(NamedTuple):
    ring: Ring
    primes: frozenset[int]  # under square roots; −1 for i
    marks: frozenset[Mark]


class GradedRing:
    def __init__(self, generators: Generators) -> None:
        self.generators = generators
        self.ring = generators.ring
        self.marks, self.primes = sorted(generators.marks), sorted(generators.primes)
        names = [f"t{k}" for k in range(len(self.marks))] + [f"r{k}" for k in range(len(self.primes))]
        self.context = flint_ring([*names, *self.ring.context.names()])
        self._gens = self.context.gens()
        self.zero = self.context.constant(0)
        self._known_roots: dict[int, FlintPolynomial] = {}
        self._squares: dict[int, FlintPolynomial] = {}  # r² − p, for each root that is in use

    def mark(self, mark: Mark) -> FlintPolynomial:
        return self._gens[self.marks.index(mark)]

    def root(self, radicand: int) -> FlintPolynomial:
        if radicand not in self._known_roots:
            gens = {p: self._gens[len(self.marks) + self.primes.index(p)] for p in prime_factors(radicand)}
            self._squares |= {p: gen**2 - p for p, gen in gens.items()}
            self._known_roots[radicand] = prod(gens.values(), start=self.zero + 1)
        return self._known_roots[radicand]

    def number(self, number: Number) -> FlintPolynomial:
        return sum((self.root(r) * q for r, q in number.parts.items()), self.zero)

    def polynomial(self, polynomial: Polynomial) -> FlintPolynomial:
        if not polynomial.ring.members <= self.ring.members:
            polynomial = polynomial.in_ring(self.ring)  # which refuses to lose an atom
        return sum(
            (self.root(r) * moved(p, self.context) for r, p in polynomial.parts.items()),
            self.zero,
        )

    def product(self, factors: Iterable[tuple[sympy.Expr, int]]) -> FlintPolynomial:
        """Of powers of couplings."""
        return prod((self.polynomial(Polynomial.from_sympy(x)) ** n for x, n in factors), start=self.zero + 1)

    def reduced(self, value: FlintPolynomial) -> FlintPolynomial:
        """With the squares of the roots put in."""
        for square in self._squares.values():
            value = value % square
        return value

    def split(
        self, value: FlintPolynomial, wanted: Collection[Grade] | None = None
    ) -> dict[Grade, Polynomial]:
        """The nonzero coefficient of each grade, or of each that is wanted."""
        found: dict[Grade, dict[int, FlintPolynomial]] = {}
        value = self.reduced(value)
        degrees = value.degrees()
        present = [k for k in range(len(self.marks) + len(self.primes)) if degrees[k] > 0]
        for factors, rest in self._divided(value, present, ()):
            grade = tuple(self.marks[k] for k in factors if k < len(self.marks))
            radicand = prod(self.primes[k - len(self.marks)] for k in factors[len(grade) :])
            if wanted is None or grade in wanted:
                found.setdefault(grade, {})[radicand] = moved(rest, self.ring.context)
        # Multiplying lets an atom cancel against its inverse.
        results = {grade: Polynomial(self.ring, parts) for grade, parts in found.items()}
        return {g: q for g, p in results.items() if (q := p * 1)} if self.ring.cancellations else results

    def _divided(
        self, value: FlintPolynomial, gens: list[int], factors: tuple[int, ...]
    ) -> Iterator[tuple[tuple[int, ...], FlintPolynomial]]:
        """Split by division, which keeps the terms inside flint."""
        for n, k in enumerate(gens):
            if value.is_zero():
                return
            multiple, value = divmod(value, self._gens[k])
            if not multiple.is_zero():
                yield from self._divided(multiple, gens[n:], (*factors, k))
        if not value.is_zero():
            yield factors, value
