"""Seeded random field values, at which both the matching and the invariants are evaluated.

A conjugate field gets the conjugate value, so a Hermitian invariant is real. Each component is a whole number
times the square root that cancels those in the generators, so nearly all results are rational.
"""

from collections.abc import Iterable, Mapping
from math import prod
from random import Random
from typing import TypeAlias

from cdematch.basis.arrays import exact_number, exact_vector
from cdematch.basis.species import Spaces, Species
from cdematch.basis.structures import Evaluator, Leg, Node, Structure
from cdematch.exact import ONE, I, Number
from cdematch.exact.matrices import collect, combine, conjugated, inner
from cdematch.exact.number import multiply_roots
from cdematch.groups import Representation
from operators.arithmetic import Rational
from operators.catalogue import VARIABLES

Parts: TypeAlias = list[dict[int, Number]]

_LARGEST = 2**18


class Point:
    """Values of every variable. `parts` has them in the tensors' index, one part per species."""

    def __init__(self, spaces: Spaces, roots: Mapping[Species, list[Number]], seed: int) -> None:
        random = Random(seed)

        def draw() -> int:
            return random.randint(1, _LARGEST) * random.choice((1, -1))

        self._components: dict[Leg, list[Number]] = {}
        self.parts: dict[str, Parts] = {}
        for variable, kind in VARIABLES.items():
            self.parts[variable] = parts = []
            for species in (species for species in spaces.species[kind] if not species.barred):
                rows = species.owner.embedding
                is_complex = any(x.imag for row in rows for x in row.values())
                values = [root * (draw() + I * draw() if is_complex else draw()) for root in roots[species]]
                part = dict(sorted(combine(zip(values, map(conjugated, rows), strict=True)).items()))
                if is_complex and not species.is_complex:  # A real bi-doublet has complex components.
                    part = collect((index, 2 * x.real) for index, x in part.items())
                    values = [inner(conjugated(row), part) for row in rows]
                if species.owner in spaces.absent:
                    part = {}
                if species.is_complex:
                    self._components[Leg(variable, spaces.conjugate(species))] = [
                        x.conjugate() for x in values
                    ]
                    parts.append({index: x.conjugate() for index, x in part.items()})
                self._components[Leg(variable, species)] = values
                parts.append(part)
        self._evaluate = Evaluator(lambda leg: exact_vector(self._components[leg]))
        self._pieces: dict[Node, Number] = {}

    def value(self, structure: Structure) -> Number:
        for piece in structure:
            if piece not in self._pieces:
                self._pieces[piece] = exact_number(self._evaluate(piece))
        return prod((self._pieces[piece] for piece in structure), start=ONE)


class Points:
    """An endless sequence of points, the same in every run."""

    def __init__(self, spaces: Spaces) -> None:
        self._spaces, self._roots = spaces, _natural_roots(spaces)
        self._drawn: list[Point] = []

    def first(self, count: int) -> list[Point]:
        while len(self._drawn) < count:
            self._drawn.append(Point(self._spaces, self._roots, len(self._drawn)))
        return self._drawn[:count]


def _natural_roots(spaces: Spaces) -> dict[Species, list[Number]]:
    """Square roots s of the components, such that s_a s_k s_l (T^a)_kl has no root wherever that can be.

    These are linear equations modulo 2, with a set of components as the left side.
    """
    numbers: dict[tuple[Representation | None, int], int] = {}
    solved: dict[int, tuple[int, int]] = {}  # by its highest unknown: an equation, as (bit mask, radicand)

    def reduce(components: Iterable[tuple[Representation | None, int]], radicand: int) -> tuple[int, int]:
        """The free unknowns that are left in a product of roots, and the known rest."""
        mask = free = 0
        for component in components:
            mask ^= 1 << numbers.setdefault(component, len(numbers))
        while mask:
            highest = 1 << mask.bit_length() - 1
            equation, root = solved.get(highest, (highest, 1))
            free |= 0 if highest in solved else highest
            mask, radicand = mask ^ equation, multiply_roots(radicand, root)[1]
        return free, radicand

    scalars = {irrep for species in spaces.species["s"] for irrep in species.space.irreps.values()}
    for factor, irreps in spaces.irreps.items():
        # The defining representation settles the adjoint; a global one is left alone, since it can be large.
        used = [
            r
            for r in irreps
            if (r is factor.defining and factor.embedding) or r in scalars - {factor.adjoint}
        ]
        if not factor.embedding and used == [factor.defining]:
            continue
        for irrep in used:
            for k in range(irrep.dimension):  # Numbered first, these stay free where they can.
                numbers.setdefault((irrep, k), len(numbers))
            for a, generator in enumerate(irrep.generators):
                for (k, m), x in generator.items():
                    free, radicand = reduce([(factor.adjoint, a), (irrep, k), (irrep, m)], _radicand(x))
                    if free:
                        solved[1 << free.bit_length() - 1] = free, radicand

    roots = {}
    for species in (*spaces.species["s"], *spaces.species["a"]):
        # The root of the embedding, such as that in (R_0 + i R_1)/√2, cancels too.
        radicands = [_radicand(next(iter(species.owner.embedding[0].values())))]
        for irrep in species.space.irreps.values():
            radicands = [reduce([(irrep, k)], r)[1] for r in radicands for k in range(irrep.dimension)]
        roots[species] = [Number({r: Rational(1)}) for r in radicands]
    return roots


def _radicand(number: Number) -> int:
    return min(map(abs, number.parts), default=1)
