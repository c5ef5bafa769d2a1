"""The Hermitian invariants of one field content and its conjugate, and the equations for them."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from itertools import chain, combinations_with_replacement, product
from typing import Literal, NamedTuple, TypeAlias

from cdematch.basis.points import Points, Values
from cdematch.basis.size import require_size
from cdematch.basis.species import Spaces
from cdematch.basis.structures import Leg, Structure
from cdematch.evaluation.grading import Grade
from cdematch.exact import ONE, I, Number
from cdematch.exact.linear import Span
from cdematch.exact.matrices import Value
from operators.catalogue import VARIABLES, Operator

Form: TypeAlias = Literal["X", "Re(X)", "Im(X)", "X + h.c.", "i X + h.c."]

_HALF = Number.of(Fraction(1, 2))
# Each form is w X + its conjugate.
WEIGHTS: dict[Form, Number] = {
    "X": _HALF,
    "Re(X)": _HALF,
    "Im(X)": -I * _HALF,
    "X + h.c.": ONE,
    "i X + h.c.": I,
}
_PAIRED: tuple[Form, Form] = ("X + h.c.", "i X + h.c.")


class Hermitian(NamedTuple):
    structure: Structure
    form: Form


def grade_of(legs: Sequence[Leg]) -> Grade:
    return tuple(sorted((leg.variable, leg.species.position) for leg in legs))


def conjugate_legs(legs: Sequence[Leg], spaces: Spaces) -> list[Leg]:
    return [Leg(variable, spaces.conjugate(species)) for variable, species in legs]


def contents(operator: Operator, spaces: Spaces) -> Iterator[list[Leg]]:
    """The neutral ways to fill an operator's factors. Of two conjugate ones, that with fewer daggers."""
    require_size([operator], spaces)
    powers = Counter(operator.variables)
    choices = {v: [s for s in spaces.species[VARIABLES[v]] if s.owner not in spaces.absent] for v in powers}
    scalar, gauge = (
        [
            list(combinations_with_replacement([Leg(v, s) for s in choices[v]], n))
            for v, n in powers.items()
            if VARIABLES[v] == kind
        ]
        for kind in "sa"
    )
    for groups in product(*scalar):
        legs, parity = list(chain(*groups)), 0
        for leg in legs:
            parity ^= spaces.parities[leg.species.position]
        if parity and len(operator.factors) > 2:
            continue
        if spaces.is_neutral([leg.species for leg in legs]) and _rank(legs) <= _rank(
            conjugate_legs(legs, spaces)
        ):
            yield from ([*legs, *chain(*others)] for others in product(*gauge))


def _rank(legs: Sequence[Leg]) -> tuple[int, int, Grade]:
    barred = [leg.variable for leg in legs if leg.species.barred]
    return len(barred), barred.count("DR"), grade_of(legs)


class Block:
    """`members` is a real basis. Solving takes `points` points: `spare` more than determine it."""

    def __init__(
        self, legs: Sequence[Leg], structures: Sequence[Structure], spaces: Spaces, points: Points, spare: int
    ) -> None:
        self.legs, self.structures, self.spare = legs, structures, spare
        self.grade, self.conjugate_grade = grade_of(legs), grade_of(conjugate_legs(legs, spaces))
        self.is_self_conjugate = self.grade == self.conjugate_grade
        self.points = len(structures) + spare
        while True:
            values = [
                [point.values(structure) for point in points.first(self.points)] for structure in structures
            ]
            if self.is_self_conjugate:
                options = [
                    option for pair in zip(structures, values, strict=True) for option in _forms(*pair)
                ]
                self._spans = [Span([column for _, column in options], self.points)]
                self.members = [options[k][0] for k in self._spans[0].kept]
            else:
                self._spans = [
                    Span([[pair[k] for pair in column] for column in values], self.points) for k in range(2)
                ]
                self.members = [
                    Hermitian(structures[k], form) for k in self._spans[0].kept for form in _PAIRED
                ]
            # An incomplete set of structures can gain members by conjugation.
            if len(self._spans[0].kept) + spare <= self.points:
                break
            self.points += 1

    def split(self, values: Sequence[Mapping[Grade, Value]], zero: Value) -> tuple[list[Value], list[Value]]:
        """From the values at each point: the members' coefficients, and residuals if they fall short."""
        coefficients, residuals = self._spans[0].split([x.get(self.grade, zero) for x in values], zero)
        if self.is_self_conjugate:
            return coefficients, residuals
        conjugates, others = self._spans[1].split([x.get(self.conjugate_grade, zero) for x in values], zero)
        pairs = zip(coefficients, conjugates, strict=True)
        return [part for x, y in pairs for part in _real_and_imaginary(x, y)], residuals + others


def _real_and_imaginary(value: Value, conjugate: Value) -> tuple[Value, Value]:
    return (value + conjugate) * WEIGHTS["Re(X)"], (value - conjugate) * WEIGHTS["Im(X)"]


def _forms(structure: Structure, values: list[Values]) -> list[tuple[Hermitian, Sequence[Number]]]:
    real, imaginary = zip(*(_real_and_imaginary(*pair) for pair in values), strict=True)
    if any(imaginary):
        return [(Hermitian(structure, "Re(X)"), real), (Hermitian(structure, "Im(X)"), imaginary)]
    return [(Hermitian(structure, "X"), real)]
