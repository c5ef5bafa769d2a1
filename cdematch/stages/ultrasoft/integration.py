"""From the value of a formula on a model to its closed form.

In the value, each propagator of a heavy mass is a mark, and so is each inverse mass². The power of one more
mark tells the kind of the integral. Terms with the same couplings are added up before they are written out,
so that their function of the masses is in lowest terms.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from functools import cache
from math import prod
from typing import TypeAlias

import sympy

from cdematch.exact import Polynomial
from cdematch.exact.logarithms import dlog
from cdematch.exact.polynomial import Ring, ring_of
from cdematch.symbols import Lambda_3d
from operators.arithmetic import FlintPolynomial, Rational
from supertraces.coefficients import Coefficient, accumulate
from supertraces.massive import Powers
from supertraces.soft.integrals import ClosedForm, Integrals, Masses
from supertraces.two_loops.ratios import Ratio

LINES = 3
Numerator: TypeAlias = Mapping[Powers, Coefficient]
_Exponents: TypeAlias = tuple[int, ...]
_Marks: TypeAlias = tuple[tuple[sympy.Dummy, int], ...]
_Function: TypeAlias = tuple[tuple[_Marks, Rational], ...]
_ONE = Polynomial.of(1)


class Integration:
    """`squares` are the heavy masses², and `orders` those of the couplings."""

    def __init__(self, squares: Sequence[sympy.Expr], orders: Mapping[sympy.Symbol, int]) -> None:
        self._masses, self._orders = [sympy.sqrt(square) for square in squares], orders
        self._integrals = Integrals(len(squares))
        self.propagators = [
            [sympy.Dummy(f"G{line}_{k}") for k in range(len(squares))] for line in range(LINES)
        ]
        self.inverses = [sympy.Dummy(f"inverse_{k}") for k in range(len(squares))]
        self._kind = sympy.Dummy("kind")
        self._marks = {self._kind, *self.inverses, *(mark for line in self.propagators for mark in line)}
        self._kinds: list[int | Numerator | None] = [None]
        self._closed_form, self._written = cache(self._integrated), cache(self._written_out)
        self.one_loop = cache(self._marked)

    def two_loops(self, numerator: Numerator) -> Polynomial:
        """The mark of ∫∫ Σ coefficient(d) (p_0²)^k0 (p_1²)^k1 (p_2²)^k2. `one_loop(k)` marks ∫ (p²)^k."""
        return self._marked(numerator)

    def _marked(self, kind: int | Numerator) -> Polynomial:
        self._kinds.append(kind)
        return Polynomial.atom(self._kind) ** (len(self._kinds) - 1)

    def __call__(self, value: Polynomial, room: int) -> Polynomial:
        """The closed form of the terms whose couplings have at most the order `room`."""
        groups: dict[_Function, dict[int, dict[_Exponents, Rational]]] = defaultdict(
            lambda: defaultdict(dict)
        )
        for radicand, part in value.parts.items():
            for couplings, terms in self._by_couplings(value.ring, part, room).items():
                scale = terms[0][1]
                groups[tuple((marks, q / scale) for marks, q in terms)][radicand][couplings] = scale
        ring = value.ring
        total = Polynomial.sum(
            [
                Polynomial(ring, {r: ring.context.from_dict(terms) for r, terms in parts.items()}) * written
                for function, parts in groups.items()
                if (written := self._written(function))
            ]
        )
        return total.in_ring(ring_of(total.atoms))

    def _by_couplings(
        self, ring: Ring, part: FlintPolynomial, room: int
    ) -> dict[_Exponents, list[tuple[_Marks, Rational]]]:
        marks = [(k, atom) for k, atom in enumerate(ring.atoms) if atom in self._marks]
        small = [(k, order) for k, atom in enumerate(ring.atoms) if (order := self._orders.get(atom))]
        found = defaultdict(list)
        for powers, q in part.terms():
            exponents = list(map(int, powers))
            if sum(exponents[k] * order for k, order in small) <= room:
                own = tuple((mark, exponents[k]) for k, mark in marks if exponents[k])
                for k, _ in marks:
                    exponents[k] = 0
                found[tuple(exponents)].append((own, q))
        return found

    def _integrated(self, marks: _Marks) -> tuple[int, ClosedForm]:
        """The number of loops, and the integral without their factors 1/4π."""
        powers, ring = dict(marks), self._integrals.ring
        lines = [
            tuple(k for k, x in enumerate(line) for _ in range(powers.get(x, 0))) for line in self.propagators
        ]
        one = ring.constant(1)
        squares = prod(
            (ring.gen(k) ** (2 * powers.get(x, 0)) for k, x in enumerate(self.inverses)), start=one
        )
        form: ClosedForm
        match self._kinds[powers.get(self._kind, 0)]:
            case None:
                loops, form = 0, {(): Ratio(one, one)}
            case int(k):
                loops, form = 1, self._integrals.one_loop(k, lines[0])
            case numerator:
                loops, form = 2, self._integrals.two_loops(numerator, lines)
        return loops, {sums: ratio * Ratio(one, squares) for sums, ratio in form.items()}

    def _written_out(self, function: _Function) -> Polynomial:
        totals: dict[tuple[int, tuple[Masses, ...]], Ratio] = {}
        for marks, q in function:
            loops, form = self._closed_form(marks)
            for sums, ratio in form.items():
                accumulate(totals, (loops, sums), ratio * q)
        return Polynomial.sum(
            [
                _polynomial((4 * sympy.pi) ** -loops * self._logarithm(sums)) * self._ratio(ratio)
                for (loops, sums), ratio in totals.items()
            ]
        )

    def _logarithm(self, sums: tuple[Masses, ...]) -> sympy.Expr:
        nodes = [sympy.Add(*(self._masses[k] for k in masses)) for masses in sums]
        return -dlog(*nodes) if len(nodes) > 1 else sympy.log(Lambda_3d / nodes[0]) if nodes else sympy.S.One

    def _ratio(self, ratio: Ratio) -> Polynomial:
        """Each factor of the denominator is a sum of masses."""
        number, factors = ratio.denominator.factor()
        value = Polynomial.sum(
            [
                prod(
                    (_polynomial(m) ** int(n) for m, n in zip(self._masses, powers, strict=True) if n),
                    start=_ONE,
                )
                * (q / number)
                for powers, q in ratio.numerator.terms()
            ]
        )
        for factor, power in factors:
            total = sympy.Add(*(int(q.p) * self._masses[powers.index(1)] for powers, q in factor.terms()))
            value *= _polynomial(1 / total) ** power
        return value


_polynomial = cache(Polynomial.from_sympy)
