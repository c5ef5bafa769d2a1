"""The operators of the basis that have the same multiplets, under the symmetry of their tensor.

With a constraint O = P O, the tensor of an invariant B is P B. Off shell, B − P B is a total derivative, so
the first invariants with independent P B are kept as they are. In the physical basis, or if B is not U(1)
invariant, it is not one, so the operators are the combinations that P keeps, in reduced echelon form.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from itertools import permutations
from typing import TypeAlias

from cdematch.basis.blocks import WEIGHTS, Block, Hermitian, conjugate_legs, grade_of
from cdematch.basis.points import Points
from cdematch.basis.species import Spaces
from cdematch.basis.structures import Leg, Structure, field
from cdematch.errors import BasisError
from cdematch.evaluation.grading import Grade
from cdematch.exact import ONE, ZERO, Number, Polynomial
from cdematch.exact.linear import Span, reduced_rows
from cdematch.exact.matrices import Value
from operators.catalogue import OFF_SHELL, Operator

Combination: TypeAlias = list[tuple[Number, Hermitian]]


class Sector:
    """`operators` lists the members of the basis, each as a sum of invariants."""

    def __init__(self, operator: Operator, blocks: Sequence[Block], spaces: Spaces, points: Points) -> None:
        self.blocks = blocks
        self.points = max(block.points for block in blocks)
        self.may_lack = any(block.spare > 1 for block in blocks)
        self._operator, self._spaces = operator, spaces
        self._span = None
        members = [member for block in blocks for member in block.members]
        # Rings are the last resort, and leave the others their numbers.
        self._order = sorted(
            range(len(members)), key=lambda k: any(p.kind == "ring" for p in members[k].structure)
        )
        members = [members[k] for k in self._order]
        self.operators: list[Combination] = [[(ONE, member)] for member in members]
        if operator.constraint:
            images = [self._image(member, points) for member in members]
            is_gauge_invariant = all(multiplet.is_resolved for multiplet in spaces.content.scalars)
            if operator.constraint != OFF_SHELL[operator.label].constraint or not is_gauge_invariant:
                rows = reduced_rows(images)
                images = [[row.get(k, ZERO) for k in range(len(members))] for row in rows]
                self.operators = [[(x, members[k]) for k, x in row.items()] for row in rows]
            self._span = Span(images, len(members))
            self.operators = [self.operators[k] for k in self._span.kept]

    def solve(self, values: Sequence[Mapping[Grade, Polynomial]]) -> list[Polynomial]:
        """The coefficients of the operators."""
        coordinates = self._coordinates(values, Polynomial.of(0))
        if not self._span:
            return coordinates
        coefficients, residuals = self._span.split(coordinates, Polynomial.of(0))
        if any(residuals):
            assert self._operator.constraint
            raise BasisError(
                f"the tensor of operator {self._operator.label} lacks its symmetry: "
                f"{self._operator.constraint.description}"
            )
        return coefficients

    def residuals(self, values: Sequence[Mapping[Grade, Polynomial]]) -> list[Polynomial]:
        """All zero if the invariants span the values."""
        return [x for block in self.blocks for x in block.split(values, Polynomial.of(0))[1]]

    def _coordinates(self, values: Sequence[Mapping[Grade, Value]], zero: Value) -> list[Value]:
        coordinates = []
        for block in self.blocks:
            coefficients, residuals = block.split(values, zero)
            if any(residuals):
                raise unspanned(self._operator, block.legs)
            coordinates += coefficients
        return [coordinates[k] for k in self._order]

    def _image(self, member: Hermitian, points: Points) -> list[Number]:
        """P B, in terms of the invariants."""
        values: list[dict[Grade, Number]] = [defaultdict(lambda: ZERO) for _ in range(self.points)]
        for structure, weight in _projected(member.structure, self._operator).items():
            legs = [leg for piece in structure for leg in piece.legs()]
            grades = grade_of(legs), grade_of(conjugate_legs(legs, self._spaces))
            factor = weight * WEIGHTS[member.form]
            for value, point in zip(values, points.first(self.points), strict=True):
                plain, conjugate = point.values(structure)
                value[grades[0]] += plain * factor
                value[grades[1]] += conjugate * factor.conjugate()
        return self._coordinates(values, ZERO)


def _projected(structure: Structure, operator: Operator) -> dict[Structure, Number]:
    """P applied to a structure, which is first made symmetric among equal variables."""
    legs: list[Leg] = [leg for piece in structure for leg in piece.legs()]
    variables = operator.variables
    seatings = [
        slots
        for slots in permutations(range(len(legs)))
        if all(variables[slot] == leg.variable for slot, leg in zip(slots, legs, strict=True))
    ]
    weights: dict[tuple[str, ...], Number] = defaultdict(lambda: ZERO)
    for slots in seatings:
        for weight, order in operator.projector:
            weights[tuple(variables[order[slot]] for slot in slots)] += weight / len(seatings)

    def renamed(names: tuple[str, ...]) -> Structure:
        remaining = iter(names)
        return tuple(
            piece.substitute(lambda leg: field(Leg(next(remaining), leg.species))) for piece in structure
        )

    return {renamed(names): weight for names, weight in weights.items() if weight}


def unspanned(operator: Operator, legs: Sequence[Leg]) -> BasisError:
    fields = " ".join(leg.species.owner.name + "†" * leg.species.barred for leg in legs)
    return BasisError(
        f"the automatic basis does not span operator {operator.label} for the fields {fields}: their "
        "invariants are too large to construct, or the couplings break a symmetry of the model. In the "
        "first case, the table in the automatic basis still has the result. The tensor itself is "
        f"matching.tensor{operator.label}"
    )
