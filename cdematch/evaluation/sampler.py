"""Sums of forms on a model, at given points. See `grading` for points and grades."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from threading import Lock
from typing import Any, NamedTuple

from cdematch.evaluation.coordinates import Coordinates
from cdematch.evaluation.dense import DenseAlgebra
from cdematch.evaluation.grading import Generators, Grade, GradedRing, PartialPoint, Point
from cdematch.evaluation.interpreter import Algebra, Interpreter, space_of
from cdematch.evaluation.sparse import SparseAlgebra
from cdematch.evaluation.tables import Tables
from cdematch.exact import Polynomial
from cdematch.exact.matrices import collect
from cdematch.exact.number import prime_factors
from cdematch.exact.polynomial import ring_of
from operators.catalogue import VARIABLES
from operators.trees import Form, Vector

# The size of a multiplet from which integer matrices are quicker than polynomial ones, in each space.
DENSE_FROM = {"S": 6, "V": 12, "F": 12}


class Term(NamedTuple):
    weight: Polynomial
    form: Form


class Sampler:
    """Evaluates on one model.

    `numerical` says that points have few parts with many entries. `weights` are those that terms will have;
    others work too, but make it start afresh.
    """

    def __init__(self, tables: Tables, numerical: bool, weights: Iterable[Polynomial] = ()) -> None:
        self._coordinates = Coordinates(tables, tables.model.content if numerical else None)
        sizes = self._coordinates.multiplets
        self._is_dense = numerical and any(
            n >= DENSE_FROM[space] for space in DENSE_FROM for n in sizes[space]
        )
        parts = [item for table in tables.all for item in table.parts.items()]
        polynomials = [*weights, *(Polynomial.from_sympy(monomial) for monomial, _ in parts)]
        radicands = {r for _, part in parts for number in part.values() for r in number.parts}
        self._graded = GradedRing(Generators(ring_of(()), frozenset(), frozenset()))
        self._algebra: Algebra[Any] | None = None
        self._lock = Lock()  # The algebra serves one point at a time.
        self._cover(polynomials, {}, radicands | self._coordinates.radicands)

    def values(self, terms: Sequence[Term], point: Point) -> dict[Grade, Polynomial]:
        """Σ weight × form."""
        weights = collect((form, weight) for weight, form in terms)
        with self._lock:
            interpreter, graded = self._interpreter(list(weights.values()), point), self._graded
            total = graded.zero
            for form, weight in weights.items():
                if not (value := interpreter.form(form)).is_zero():
                    total += graded.polynomial(weight) * graded.reduced(value)
            return graded.split(total, point.grades if isinstance(point, PartialPoint) else None)

    def vector(self, vector: Vector, point: Point) -> dict[Grade, dict[int, Polynomial]]:
        """The components of a vector that is built from the point's variables."""
        terms: dict[Grade, list[tuple[int, Polynomial]]] = defaultdict(list)
        with self._lock:
            for k, value in self._interpreter([], point).components(vector).items():
                axis = self._coordinates.axis(space_of(vector), k)
                for grade, polynomial in self._graded.split(value).items():
                    terms[grade] += [(component, polynomial * x) for component, x in axis.items()]
        return {grade: collect(own) for grade, own in terms.items()}

    def _interpreter(self, weights: list[Polynomial], point: Point) -> Interpreter[Any]:
        self._cover(weights, point)
        if self._algebra is None:
            self._algebra = (DenseAlgebra if self._is_dense else SparseAlgebra)(
                self._coordinates, self._graded
            )
        return Interpreter(self._algebra, self._coordinates, point)

    def _cover(self, polynomials: list[Polynomial], point: Point, radicands: Iterable[int] = ()) -> None:
        """Let the ring hold all of these."""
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
        if new != old:
            self._graded, self._algebra = GradedRing(new), None
