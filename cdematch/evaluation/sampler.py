"""Sums of forms on a model, at given points. See `grading` for points and grades."""

from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import Any, NamedTuple

from cdematch.evaluation.dense import DenseAlgebra, blocks_of
from cdematch.evaluation.grading import Generators, Grade, GradedRing, Point
from cdematch.evaluation.interpreter import Interpreter
from cdematch.evaluation.sparse import SparseAlgebra
from cdematch.evaluation.tables import Tables
from cdematch.exact import Polynomial
from cdematch.exact.number import prime_factors
from cdematch.exact.polynomial import ring_of
from operators.catalogue import VARIABLES
from operators.trees import Form, Vector

DENSE_FROM = 12  # the size of a block from which integer matrices are quicker than polynomial ones


class Term(NamedTuple):
    weight: Polynomial
    form: Form


class Sampler:
    """Evaluates on one model, and shares products between calls that get the very same lists of parts.

    `numerical` says that points have few parts with many entries. `weights` are those that terms will have;
    others work too, but make it start afresh.
    """

    def __init__(self, tables: Tables, numerical: bool, weights: Iterable[Polynomial] = ()) -> None:
        self._tables, self._numerical = tables, numerical
        needed = [*tables.all, tables.get("toComplex", 0)] if numerical else tables.all
        parts = [item for table in needed for item in table.parts.items()]
        polynomials = [*weights, *(Polynomial.from_sympy(monomial) for monomial, _ in parts)]
        radicands = {r for _, part in parts for number in part.values() for r in number.parts}
        self._graded = GradedRing(Generators(ring_of(()), frozenset(), frozenset()))
        self._interpreter: Interpreter[Any] | None = None
        self._cover(polynomials, {}, radicands)

    def values(self, terms: Sequence[Term], point: Point) -> dict[Grade, Polynomial]:
        """Σ weight × form."""
        interpreter = self._cover([term.weight for term in terms], point)
        graded = self._graded
        total = graded.zero
        for weight, form in terms:
            if not (value := interpreter.form(form, point)).is_zero():
                total += graded.polynomial(weight) * graded.reduced(value)
        return graded.split(total)

    def vector(self, vector: Vector, point: Point) -> dict[Grade, dict[int, Polynomial]]:
        """The components of a vector that is built from the point's variables."""
        found: dict[Grade, dict[int, Polynomial]] = {}
        for component, value in self._cover([], point).components(vector, point).items():
            for grade, polynomial in self._graded.split(value).items():
                found.setdefault(grade, {})[component] = polynomial
        return found

    @cached_property
    def _blocks(self) -> dict[str, list[list[int]]]:
        return {
            space: blocks_of(self._tables.get("g" + space, 1), self._tables.sizes[space]) for space in "SVFC"
        }

    def _cover(
        self, polynomials: list[Polynomial], point: Point, radicands: Iterable[int] = ()
    ) -> Interpreter[Any]:
        """An interpreter whose ring holds all of these."""
        old = self._graded.generators
        radicands = {*radicands, *(r for p in polynomials for r in p.parts)}
        radicands |= {r for parts in point.values() for part in parts for n in part.values() for r in n.parts}
        # Variables with the same kind of index tend to have as many parts, so make room for all.
        alike = [
            (name, other) for name in point for other in VARIABLES if VARIABLES[other] == VARIABLES.get(name)
        ]
        pairs = alike + [(name, name) for name in point]
        new = Generators(
            ring_of(old.ring.members.union(*(ring.members for ring in {p.ring for p in polynomials}))),
            old.primes.union(*map(prime_factors, radicands)),
            old.marks | {(other, k) for name, other in pairs for k in range(len(point[name]))},
        )
        if self._interpreter is None or new != old:
            self._graded = GradedRing(new)
            self._interpreter = self._new_interpreter()
        return self._interpreter

    def _new_interpreter(self) -> Interpreter[Any]:
        tables = self._tables
        if self._numerical and any(len(b) >= DENSE_FROM for blocks in self._blocks.values() for b in blocks):
            algebra = DenseAlgebra(tables, self._graded, self._blocks)
            return Interpreter(algebra, tables.has_copies, complex_basis=True, memory=400)
        return Interpreter(
            SparseAlgebra(tables, self._graded), tables.has_copies, self._numerical, memory=2000
        )
