"""Written operators in terms of the automatic basis.

`operators.reduction` takes each term to the labelled operators, with vectors such as act(F, R) in the slots
of its invariant tensor. That is evaluated at random fields and projected, like the matching itself.

D_0 X = act(A0, X). A 3d coupling is the 4d one times √T for each field that it adds.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import product
from typing import NamedTuple, TypeAlias

import sympy

from cdematch.basis.automatic import Invariant
from cdematch.evaluation.grading import Grade, Part, Point
from cdematch.evaluation.sampler import Sampler
from cdematch.evaluation.tables import Tables
from cdematch.exact import ZERO, Number, Polynomial
from cdematch.exact.polynomial import ring_of
from cdematch.lagrangian.labels import DIMENSION
from cdematch.lagrangian.thermal_masses import thermal_tables
from cdematch.lagrangian.value import Lagrangian3d
from cdematch.notation import TIME, Slot, Term, embed
from operators.arithmetic import Rational
from operators.catalogue import Label, Operator
from operators.monomials import Field, Monomial, dimension_of, slots_of, with_epsilons
from operators.reduction import Shift, Unlabelled, debye_pieces, reduce, variables_of
from operators.relations import leibniz
from operators.trees import Vector, act, is_leaf, mass_power, slot, substitute

Coordinates: TypeAlias = dict[Invariant, Polynomial]
# The tensor of a term is summed over these vectors in its slots, with these weights.
_Pieces: TypeAlias = dict[tuple[Vector, ...], Rational]

_MARK = sympy.Dummy("mark")


class _Share(NamedTuple):
    """The part of a vector with one grade and one product of couplings, as components of a multiplet."""

    grade: Grade
    couplings: sympy.Expr
    components: list[Number]


class Reduction:
    def __init__(self, lagrangian: Lagrangian3d) -> None:
        self._lagrangian, self._operators = lagrangian, lagrangian.operators
        self._truncation, self._physical = lagrangian.settings.truncation, lagrangian.settings.is_physical
        model, settings = lagrangian.model, lagrangian.settings
        self._is_thermal = self._physical and settings.order == 6 and settings.heavy is None
        tables = thermal_tables(model, settings) if self._is_thermal else Tables(model)
        self._sampler = Sampler(tables, numerical=True)
        self._known_parts: dict[object, tuple[dict[tuple[Grade, sympy.Expr], Part], Point]] = {}
        self._known_shares: dict[object, list[_Share]] = {}

    def coordinates(self, operators: Sequence[Sequence[Term]]) -> list[Coordinates]:
        """The nonzero coordinates of each sum of terms."""
        owner = {term: k for k, terms in enumerate(operators) for term in terms}
        pieces: dict[Label, dict[Term, _Pieces]] = defaultdict(dict)
        for term in owner:
            for label, own in self._pieces(term).items():
                pieces[label][term] = own
        found: list[Coordinates] = [{} for _ in operators]
        for label in sorted(pieces):
            for invariant, term, value in self._project(self._operators[label], pieces[label]):
                total = found[owner[term]]
                total[invariant] = total[invariant] + value if invariant in total else value
        return [{invariant: value for invariant, value in own.items() if value} for own in found]

    def _pieces(self, term: Term) -> dict[Label, _Pieces]:
        pieces: dict[Label, _Pieces] = defaultdict(lambda: defaultdict(Rational))
        degree = self._lagrangian.model.couplings.degree
        for sign, monomial, vectors in monomials_of(term):
            thermal = debye_pieces(monomial, degree) if self._is_thermal else ()
            for target, arguments, weight in (*reduce(monomial, self._physical, degree), *thermal):
                if isinstance(target, Unlabelled) and dimension_of(target.monomial) > DIMENSION:
                    continue  # through λ5 or λ6 in an equation of motion
                assert not isinstance(target, Shift | Unlabelled)
                # An ultrasoft theory lacks the terms with A0 of the equations of motion.
                if target in self._operators and self._truncation.keeps(
                    target[0], sum(map(mass_power, arguments))
                ):
                    variables = variables_of(self._operators[target])
                    fields = (substitute(argument, variables) for argument in arguments)
                    leaves = dict(zip(slots_of(monomial), fields, strict=True))
                    pieces[target][tuple(substitute(v, leaves) for v in vectors)] += sign * weight
        return pieces

    def _project(
        self, operator: Operator, pieces: Mapping[Term, _Pieces]
    ) -> Iterator[tuple[Invariant, Term, Polynomial]]:
        """One projection serves for all: each term and product of couplings has its own power of a mark."""
        powers: dict[tuple[Term, sympy.Expr], int] = {}

        def values(point: Point) -> dict[Grade, Polynomial]:
            totals: dict[Grade, dict[int, Number]] = defaultdict(dict)
            for term, own in pieces.items():
                for grade, couplings, value in self._values(term, own, point):
                    power = powers.setdefault((term, couplings), len(powers))
                    totals[grade][power] = totals[grade].get(power, ZERO) + value
            return {grade: marked for grade, total in totals.items() if (marked := _marked(total))}

        projected = self._lagrangian.basis.project(operator, lambda _, points: list(map(values, points)))
        meanings = list(powers)
        for invariant, value in projected:
            for exponents, number in value.monomials().items():
                term, couplings = meanings[sum(exponents)]
                scale = self._lagrangian.scale(2 + len(operator.factors) - len(term.slots))
                yield invariant, term, Polynomial.from_sympy(couplings) * number * scale * term.coefficient

    def _values(
        self, term: Term, pieces: _Pieces, point: Point
    ) -> Iterator[tuple[Grade, sympy.Expr, Number]]:
        for vectors, weight in pieces.items():
            options = (self._shares(*pair, point) for pair in zip(term.slots, vectors, strict=True))
            for shares in product(*options) if weight else ():
                if value := term.network.evaluate([share.components for share in shares]):
                    grade = tuple(sorted(mark for share in shares for mark in share.grade))
                    yield grade, sympy.Mul(*(share.couplings for share in shares)), value * weight

    def _shares(self, own: Slot, vector: Vector, point: Point) -> list[_Share]:
        """What a slot's multiplet sees of a vector."""
        place = vector, tuple(map(id, point.values()))
        if place not in self._known_parts:
            # Holding on to the point keeps its ids from being reused.
            self._known_parts[place] = self._parts(vector, point), point
        key = place, own.owner, own.conjugated
        if key not in self._known_shares:
            shares = (_Share(*label, embed(own, part)) for label, part in self._known_parts[place][0].items())
            self._known_shares[key] = [share for share in shares if any(share.components)]
        return self._known_shares[key]

    def _parts(self, vector: Vector, point: Point) -> dict[tuple[Grade, sympy.Expr], Part]:
        if is_leaf(vector):
            return {(((vector.head, k),), sympy.S.One): part for k, part in enumerate(point[vector.head])}
        parts: dict[tuple[Grade, sympy.Expr], dict[int, Number]] = defaultdict(dict)
        for grade, components in self._sampler.vector(vector, point).items():
            for k, value in components.items():
                for exponents, number in value.monomials().items():
                    powers = (atom**n for atom, n in zip(value.ring.atoms, exponents, strict=True) if n)
                    parts[grade, sympy.Mul(*powers)][k] = number
        return dict(parts)


def _marked(numbers: Mapping[int, Number]) -> Polynomial:
    """Σ number × mark^power."""
    ring = ring_of([_MARK])
    parts: dict[int, dict[tuple[int, ...], Rational]] = defaultdict(dict)
    for power, number in numbers.items():
        for radicand, rational in number.parts.items():
            parts[radicand][(power,)] = rational
    return Polynomial(ring, {radicand: ring.context.from_dict(terms) for radicand, terms in parts.items()})


def monomials_of(term: Term) -> Iterator[tuple[int, Monomial, tuple[Vector, ...]]]:
    """A term as a sum without D_0: the weight, the monomial, and the vector in each of the term's slots."""
    for choice in product(*map(_without_time, term.slots)):
        fields: list[Field] = []
        vectors = []
        for *potentials, field in choice:
            vector = slot(len(fields) + len(potentials), field.index_kind)
            for k in reversed(range(len(potentials))):
                vector = act(slot(len(fields) + k, "a"), vector)
            fields += [*potentials, field]
            vectors.append(vector)
        for weight, monomial in with_epsilons(fields, [(i, j, k) for i, j, k in term.epsilons]):
            yield weight, monomial, tuple(vectors)


def _without_time(own: Slot) -> list[Monomial]:
    """A slot as a sum of (A0, A0, …, X), each A0 acting on what follows it."""
    chains: list[Monomial] = [(Field("R" if own.kind == "scalar" else own.kind, (), own.spatial),)]
    for label in reversed(own.derivatives):
        if label == TIME:
            chains = [(Field("A0"), *chain) for chain in chains]
        else:
            chains = [
                tuple(
                    f._replace(derivatives=new + f.derivatives) for f, new in zip(chain, shares, strict=True)
                )
                for chain in chains
                for shares in leibniz((label,), len(chain))
            ]
    return chains
