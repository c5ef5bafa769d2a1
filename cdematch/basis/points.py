"""Seeded random field values, at which both the matching and the invariants are evaluated.

Both are polynomials, so a field and its conjugate may be independent. Each component is a whole number times
its root of `evaluation.coordinates`, so that nearly all the work is in small integers.
"""

from collections.abc import Mapping
from math import prod
from random import Random
from typing import NamedTuple

from cdematch.basis.arrays import Array, exact_numbers, exact_vectors
from cdematch.basis.species import Spaces, Species
from cdematch.basis.structures import Evaluator, Leg, Node, Structure
from cdematch.evaluation.coordinates import natural_roots
from cdematch.exact import ONE, Number
from cdematch.exact.matrices import Vector, combine, conjugated, inner
from operators.catalogue import VARIABLES

_LARGEST = 2**11


class Values(NamedTuple):
    """Of an invariant X, and of the invariant X†."""

    plain: Number
    conjugate: Number


class Point:
    """Values of every variable. `parts` has them in the tensors' index, one part per species."""

    def __init__(self, spaces: Spaces, axes: Mapping[Species, list[Vector]], seed: int) -> None:
        random = Random(seed)

        def part(species: Species) -> Vector:
            own = axes.get(species, [])
            numbers = (Number.of(random.randint(1, _LARGEST) * random.choice((1, -1))) for _ in own)
            return dict(sorted(combine(zip(numbers, own, strict=True)).items()))

        self.parts = {variable: list(map(part, spaces.species[kind])) for variable, kind in VARIABLES.items()}
        self._spaces = spaces
        self._evaluate = Evaluator(self._components)
        self._pieces: dict[Node, list[Number]] = {}

    def values(self, structure: Structure) -> Values:
        for piece in structure:
            if piece not in self._pieces:
                self._pieces[piece] = exact_numbers(self._evaluate(piece), 2)
        here, mirrored = (prod((self._pieces[piece][k] for piece in structure), start=ONE) for k in range(2))
        return Values(here, mirrored.conjugate())

    def _components(self, leg: Leg) -> Array:
        """Here, and at the complex conjugate of this point."""
        parts, species = self.parts[leg.variable], leg.species
        vectors = parts[species.position], conjugated(parts[self._spaces.conjugate(species).position])
        units = [row if species.barred else conjugated(row) for row in species.owner.embedding]
        return exact_vectors([[inner(unit, v) for unit in units] for v in vectors], species.space.roots)


class Points:
    """An endless sequence of points, the same in every run."""

    def __init__(self, spaces: Spaces) -> None:
        roots, species = natural_roots(spaces.content), (*spaces.species["s"], *spaces.species["a"])
        self._spaces = spaces
        self._axes = {s: roots.axes(s.owner, s.barred) for s in species if s.owner not in spaces.absent}
        self._drawn: list[Point] = []

    def first(self, count: int) -> list[Point]:
        while len(self._drawn) < count:
            self._drawn.append(Point(self._spaces, self._axes, len(self._drawn)))
        return self._drawn[:count]
