"""The automatic basis: L_3d = Σ coefficient × invariant, for each operator of the catalogue.

The invariants depend on the field content alone. Their coefficients follow from the values of the tensor at
random fields, exactly, and at least one more point than that takes confirms that nothing is left over.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cache, cached_property, lru_cache, partial
from itertools import chain
from typing import TypeAlias

import sympy

from cdematch.basis.blocks import Block, contents
from cdematch.basis.operator_names import FieldKey, Names, derivatives, field_keys, kinds
from cdematch.basis.operator_text import combination_text
from cdematch.basis.points import Points
from cdematch.basis.remainders import REMARK, Remainder, remainders_of, without
from cdematch.basis.search import Search
from cdematch.basis.sectors import Sector, unspanned
from cdematch.basis.size import require_size
from cdematch.basis.species import Spaces
from cdematch.basis.structures import Leg
from cdematch.errors import BasisError
from cdematch.evaluation.grading import Grade, PartialPoint, Point
from cdematch.exact import Number, Polynomial
from cdematch.fields import Content, Multiplet
from cdematch.model.parities import Parities
from cdematch.notation import Scope, operator_latex
from operators.catalogue import OFF_SHELL, VARIABLES, Label, Operator

_Values: TypeAlias = Sequence[Mapping[Grade, Polynomial]]
_Keys: TypeAlias = tuple[FieldKey, ...]
Sample: TypeAlias = Callable[[Operator, Sequence[Point]], _Values]

_SPARE_POINTS = 5  # where invariants may be missing; a remainder passes each with a probability below 2⁻⁹
_KINETIC = ("kinetic term", "kinetic mixing")
# What the coefficient is called, if the operator has one multiplet and if it has two.
_REMARKS = {
    (0, 1): ("free energy", "free energy"),
    (1, 1): ("tadpole", "tadpole"),
    (2, 1): ("mass²", "mass matrix, off-diagonal"),
    (2, 2): ("Debye mass²", "Debye mass matrix, off-diagonal"),
    (4, 1): _KINETIC,
    (4, 2): _KINETIC,
    (4, 3): _KINETIC,
}


@dataclass(frozen=True)
class Invariant:
    """One Hermitian operator of the basis."""

    name: str
    label: Label
    text: str
    fields: tuple[str, ...]  # the names of its multiplets and gauge factors
    remark: str | None  # the customary name of its coefficient
    _typeset: Callable[[str], str] = field(repr=False, compare=False)
    scalars: tuple[str, ...] = ()  # the multiplet of each scalar in it, and W0 for the A0 of W

    @cached_property
    def latex(self) -> str:
        return self._typeset(self.text)


Terms: TypeAlias = list[tuple[Invariant, Polynomial]]


def pointwise(evaluate: Callable[[Point], Mapping[Grade, Polynomial]]) -> Sample:
    """The sample of one operator, from its value at one point."""
    return lambda _, points: [evaluate(point) for point in points]


class AutomaticBasis:
    def __init__(
        self,
        content: Content,
        sizes: Mapping[str, int],
        absent: Collection[Multiplet] = (),
        parities: Parities | None = None,
    ) -> None:
        """`sizes` has the range of each kind of index of the coupling tensors.

        `absent` scalars have no components and no operators. The others' operators are as with them.
        Products of more than two fields that are odd under the `parities` are left out, and must not occur.
        """
        self.content = content
        self._spaces = Spaces(content, absent, parities)
        for kind, what in (("s", "scalar"), ("a", "gauge field")):
            covered = sum(len(s.owner.embedding) for s in self._spaces.species[kind] if s.owner not in absent)
            if covered != sizes[kind]:
                raise BasisError(
                    f"the multiplets hold {covered} of the model's {sizes[kind]} {what} components"
                )
        self._search = Search(self._spaces)
        self._points = Points(self._spaces)
        self._names = Names(self._spaces)
        self._typeset = partial(_latex, content)
        self._known_blocks: dict[Label, dict[_Keys, list[Block]]] = {}
        self._known_invariants: dict[tuple[Operator, _Keys], list[Invariant]] = {}
        self._known_sectors: dict[Operator, dict[_Keys, Sector]] = {}

    def require_size(self, operators: Iterable[Operator]) -> None:
        """Refuse at once if one of them would be refused in its turn."""
        require_size(operators, self._spaces)

    def may_lack(self, operator: Operator) -> bool:
        """Whether some of its invariants may be missing, since they are too large to build or to count."""
        return any(sector.may_lack for sector in self._sectors(operator).values())

    def invariants(self, operator: Operator) -> list[Invariant]:
        return [x for keys in self._sectors(operator) for x in self._invariants(operator, keys)]

    def project(self, operator: Operator, sample: Sample, remainders: bool = False) -> Terms:
        """Every invariant of this operator with its coefficient, which may be zero.

        Where the invariants are too large to build, `remainders` adds operators that the loop defines.
        """
        if not all(self._spaces.species[kind] for kind in operator.indices):
            return []
        values = sample(operator, self._needed_points(operator, list(self._sectors(operator).values()), 1))
        try:
            return self._solved(operator, values, None)
        except BasisError:  # With a mixing angle, the tensor may be invariant only because cos² + sin² = 1.
            return self._solved(operator, _on_the_circle(values), sample if remainders else None)

    def _needed_points(self, operator: Operator, sectors: Sequence[Sector], whole: int) -> list[Point]:
        """The first `whole` ones test every grade. The others serve the blocks that need so many."""
        blocks = [block for sector in sectors for block in sector.blocks]
        needed: list[Point] = []
        for k, point in enumerate(self._points.first(max([whole, *(block.points for block in blocks)]))):
            parts = {variable: point.parts[variable] for variable in operator.variables}
            grades = {g for block in blocks if k < block.points for g in (block.grade, block.conjugate_grade)}
            needed.append(parts if k < whole else PartialPoint(parts, grades))
        return needed

    def _solved(self, operator: Operator, values: _Values, resample: Sample | None) -> Terms:
        self._require_known_contents(operator, values)
        projected = []
        for keys, sector in self._sectors(operator).items():
            invariants = self._invariants(operator, keys)
            if resample and sector.may_lack and any(sector.residuals(values)):
                coefficients, others = self._with_remainders(operator, keys, resample)
            else:
                coefficients, others = sector.solve(values), []
            scale = _normalisation(operator, sector).inverse()
            coefficients = [value if scale == 1 else value * scale for value in coefficients]
            projected += [*zip(invariants, coefficients, strict=True), *others]
        return projected

    def _with_remainders(
        self, operator: Operator, keys: _Keys, sample: Sample
    ) -> tuple[list[Polynomial], Terms]:
        """The coefficients of a sector's invariants, and the operators that they lack."""
        sector, found, spare = self._sectors(operator)[keys], list[Remainder](), 0
        while spare < len(found) + _SPARE_POINTS:
            spare = 2 * (len(found) + _SPARE_POINTS)
            blocks = [Block(b.legs, b.structures, self._spaces, self._points, spare) for b in sector.blocks]
            sector = Sector(operator, blocks, self._spaces, self._points)
            values = _on_the_circle(sample(operator, self._needed_points(operator, [sector], 0)))
            found = remainders_of(sector.residuals(values))
        stem, others = self._names.stem(keys, derivatives(operator)).removesuffix("_"), []
        for number, remainder in enumerate(found, 1):
            name = f"{stem}_loop{operator.label[1]}_{number}"
            invariant = self._invariant(name, operator, keys, remainder.text)
            described = replace(invariant, remark=REMARK, _typeset=partial(_constant, remainder.latex))
            others.append((described, remainder.coefficient))
        return sector.solve([without(found, value) for value in values]), others

    def _require_known_contents(self, operator: Operator, values: _Values) -> None:
        """The tensor must vanish on fields that have no invariant in the basis."""
        blocks = chain(*self._blocks(operator).values())
        known = {grade for block in blocks for grade in (block.grade, block.conjugate_grade)}
        for grade in sorted({grade for value in values for grade, x in value.items() if x} - known):
            raise unspanned(operator, [Leg(v, self._spaces.species[VARIABLES[v]][k]) for v, k in grade])

    def _invariants(self, operator: Operator, keys: _Keys) -> list[Invariant]:
        if (operator, keys) not in self._known_invariants:
            self._known_invariants[operator, keys] = self._named(operator, keys)
        return self._known_invariants[operator, keys]

    def _named(self, operator: Operator, keys: _Keys) -> list[Invariant]:
        sector = self._sectors(operator)[keys]
        stem = self._names.stem(keys, derivatives(operator))
        # Operators that differ only in where the derivatives act are numbered together.
        counts = {
            relative.label: len(other.operators)
            for relative in _relatives(operator)
            if (other := self._sectors(relative).get(keys))
        }
        first = 1 + sum(n for label, n in counts.items() if label < operator.label)
        scale = _normalisation(operator, sector)
        return [
            self._invariant(
                f"{stem.removesuffix('_')}_{number}" if sum(counts.values()) > 1 else stem,
                operator,
                keys,
                combination_text([(scale * x, term) for x, term in terms], operator, self.content),
            )
            for number, terms in enumerate(sector.operators, first)
        ]

    def _invariant(self, name: str, operator: Operator, keys: _Keys, text: str) -> Invariant:
        species = self._spaces.species
        owners = [(kind, species["a" if kind else "s"][k].owner.name) for kind, k in keys]
        fields = tuple(dict.fromkeys(name for _, name in owners))
        remark = _REMARKS[operator.label][len(fields) > 1] if operator.label in _REMARKS else None
        scalars = tuple(name + "0" * kind for kind, name in owners if kind < 2)
        return Invariant(name, operator.label, text, fields, remark, self._typeset, scalars)

    def _sectors(self, operator: Operator) -> dict[_Keys, Sector]:
        if operator not in self._known_sectors:
            self._known_sectors[operator] = {
                keys: self._sector(operator, blocks) for keys, blocks in self._blocks(operator).items()
            }
        return self._known_sectors[operator]

    def _sector(self, operator: Operator, blocks: list[Block]) -> Sector:
        try:
            return Sector(operator, blocks, self._spaces, self._points)
        except BasisError:  # The invariants are too few to hold their images under the operator's symmetry.
            if all(block.spare == 1 for block in blocks):
                raise
            empty = [Block(block.legs, [], self._spaces, self._points, _SPARE_POINTS) for block in blocks]
            return Sector(operator, empty, self._spaces, self._points)

    def _blocks(self, operator: Operator) -> dict[_Keys, list[Block]]:
        if operator.label not in self._known_blocks:
            found = defaultdict(list)
            for legs in contents(operator, self._spaces):
                structures, is_complete = self._search.basis(legs)
                if structures or not is_complete:
                    spare = 1 if is_complete else _SPARE_POINTS
                    found[field_keys(operator, legs)].append(
                        Block(legs, structures, self._spaces, self._points, spare)
                    )
            self._known_blocks[operator.label] = {
                keys: sorted(found[keys], key=lambda block: not block.is_self_conjugate)
                for keys in sorted(found)
            }
        return self._known_blocks[operator.label]


_scope = lru_cache(maxsize=8)(Scope)


def _latex(content: Content, text: str) -> str:
    return operator_latex(text, _scope(content))


def _constant(latex: str, _: str) -> str:
    return latex


def _on_the_circle(values: _Values) -> _Values:
    return [{grade: _modulo_circles(x) for grade, x in value.items()} for value in values]


def _modulo_circles(value: Polynomial) -> Polynomial:
    """The remainder modulo cos² + sin² − 1, for each angle."""
    ring, parts = value.ring, value.parts
    variables = dict(zip(ring.atoms, ring.context.gens(), strict=True))
    for atom, sine in variables.items():
        if isinstance(atom, sympy.sin) and (cosine := variables.get(sympy.cos(*atom.args))) is not None:
            parts = {root: part % (cosine**2 + sine**2 - 1) for root, part in parts.items()}
    return Polynomial(ring, parts)


@cache
def _relatives(operator: Operator) -> list[Operator]:
    """The operators of the same basis that have the same fields and as many derivatives."""
    if operator != OFF_SHELL[operator.label]:
        return [operator]
    shape = Counter(kinds(operator)), derivatives(operator)
    return [other for other in OFF_SHELL.values() if (Counter(kinds(other)), derivatives(other)) == shape]


def _normalisation(operator: Operator, sector: Sector) -> Number:
    """The usual factor of a mass or kinetic term: ½ S², H†H, ¼ W_ij^a W_ij^a, ½ B_ij X_ij."""
    if operator.dimension > 4 or len(operator.factors) != 2:
        return Number.of(1)
    first, second = sector.blocks[0].legs
    is_square = first == second and not first.species.is_complex
    return Number.of(1 if is_square else 2) / operator.denominator
