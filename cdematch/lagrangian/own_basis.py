"""Wilson coefficients in the user's own basis: L_3d = Σ c_k O_k.

With O_k = Σ_j M_jk B_j in the automatic basis B, whose coefficients are C_j, solve Σ_k M_jk c_k = C_j.
There is an equation for each B_j with the same fields and as many derivatives as one that occurs in an O_k.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import TypeAlias

import sympy

from cdematch.basis.automatic import Invariant
from cdematch.errors import warn
from cdematch.exact import Polynomial
from cdematch.exact.linear import LinearSystem
from cdematch.fields import Multiplet
from cdematch.lagrangian.basis_file import read_operators
from cdematch.lagrangian.labels import DIMENSION
from cdematch.lagrangian.own_operators import Coordinates, Reduction
from cdematch.lagrangian.value import Lagrangian3d
from cdematch.notation import TIME, Expression, Scope, Term, parse_operator
from cdematch.symbols import Lb, Lf, MasterIntegral
from cdematch.text.entry import Entry
from cdematch.text.files import PathLike
from operators.reduction import RENORMALISABLE

Basis: TypeAlias = Mapping[str, str] | PathLike
_MAX_LISTED = 12


@dataclass(frozen=True)
class WrittenOperator:
    name: str
    text: str
    latex: str
    dimension: int  # the highest among its terms
    fields: tuple[str, ...]  # the names of its multiplets and gauge factors
    counts: frozenset[int]  # the numbers of fields in its terms
    symbols: frozenset[sympy.Symbol]


class WrittenBasis:
    """`coordinates` has each operator in the automatic basis, except those that no loop can generate."""

    def __init__(self, lagrangian: Lagrangian3d, basis: Basis) -> None:
        self._lagrangian = lagrangian
        self._whole, entries = read_operators(basis)
        scope = Scope(lagrangian.model.content, parameters=lagrangian.model.parameters)
        parsed = {name: _parsed(entry, scope) for name, entry in entries.items()}
        for name, expression in parsed.items() if lagrangian.settings.heavy is not None else ():
            if any(
                slot.kind == "A0" or TIME in slot.derivatives for t in expression.terms for slot in t.slots
            ):
                entries[name].fail("this operator holds A0, which the ultrasoft theory lacks")
        self.operators = [_described(name, expression) for name, expression in parsed.items()]
        self._with_derivatives = {
            name: entries[name]
            for name, expression in parsed.items()
            if any(_dimension(term) > max(len(term.slots), RENORMALISABLE) for term in expression.terms)
        }
        dimensions = {operator.dimension for operator in self.operators}
        lagrangian.basis.require_size(
            op for op in lagrangian.operators.values() if op.dimension in dimensions
        )
        even = {name: e.terms for name, e in parsed.items() if not any(map(_is_odd, e.terms))}
        found = Reduction(lagrangian).coordinates(list(even.values()))
        self.coordinates: dict[str, Coordinates] = dict(zip(even, found, strict=True))

    def solve(self) -> list[tuple[WrittenOperator, Polynomial]]:
        touched = {_content(invariant) for own in self.coordinates.values() for invariant in own}
        dimensions = {operator.dimension for operator in self.operators}
        system: LinearSystem[str] = LinearSystem(list(self.coordinates))
        missing, left_out = [], []
        for invariant, value in self._matched(dimensions | {dimension for dimension, _ in touched}):
            if _content(invariant) in touched:
                if system.add(self._row(invariant), value):
                    missing.append(invariant)
            elif value and invariant.label[0] in dimensions:
                left_out.append(invariant.name)
        if problem := "\n".join(filter(None, [self._dependences(system.relations()), self._gaps(missing)])):
            self._whole.fail(problem)
        if left_out:
            more = f" and {len(left_out) - _MAX_LISTED} more" * (len(left_out) > _MAX_LISTED)
            warn(
                f"the basis is partial: it leaves out {', '.join(left_out[:_MAX_LISTED])}{more}. Its "
                "coefficients hold with those operators written as in the automatic basis"
            )
        solution = system.solution()
        self._check_shifts(solution)
        return [(operator, solution.get(operator.name, Polynomial.of(0))) for operator in self.operators]

    def _check_shifts(self, solution: Mapping[str, Polynomial]) -> None:
        """The tree-level equations of motion are enough only for a coefficient that starts at one loop."""
        settings = self._lagrangian.settings
        if (
            not settings.is_physical
            or settings.heavy is not None
            or settings.potential_degree == RENORMALISABLE
        ):
            return
        for name, entry in self._with_derivatives.items():
            value = solution.get(name, Polynomial.of(0))
            loops = (atom for atom in value.atoms if atom.has(MasterIntegral, Lb, Lf))
            if value.substitute(dict.fromkeys(loops, Polynomial.of(0))):
                entry.fail(
                    "this operator stands in for a term of the 4d potential, through an equation of motion "
                    "that lacks the thermal mass and the loops; keep that term's own operator in the basis"
                )

    def _matched(self, dimensions: set[int]) -> list[tuple[Invariant, Polynomial]]:
        """Those with the most derivatives come first, since they feed into the others and not the reverse."""
        operators = [op for op in self._lagrangian.operators.values() if op.dimension in dimensions]
        operators.sort(key=lambda operator: (-operator.dimension, len(operator.factors)))
        return [pair for operator in operators for pair in self._lagrangian.terms(operator.label)]

    def _row(self, invariant: Invariant) -> dict[str, Polynomial]:
        return {name: own[invariant] for name, own in self.coordinates.items() if invariant in own}

    def _dependences(self, relations: list[dict[str, Polynomial]]) -> str:
        if not relations:
            return ""
        lines = []
        for relation in relations:
            *others, (last, _) = relation.items()
            others.sort(key=lambda item: list(self.coordinates).index(item[0]))
            lines.append(f"[{last}] = {_combination((name, -weight) for name, weight in others)}")
        motion = " and the equations of motion" * self._lagrangian.settings.is_physical
        return (
            f"the basis is dependent. With [c] for the operator of c, up to total derivatives{motion}:"
            + _listed(lines)
        )

    def _gaps(self, missing: list[Invariant]) -> str:
        if not missing:
            return ""
        lowest = min(operator.dimension for operator in self.operators)
        message = "the basis is incomplete. Add these operators, or others that span them:"
        message += _listed([f'{invariant.name} = "{invariant.text}"' for invariant in missing])
        if any(invariant.label[0] < lowest for invariant in missing):
            message += "\nThose of lower dimension are shifted by the equations of motion of yours."
        return message


def _parsed(entry: Entry, scope: Scope) -> Expression:
    text = entry.text()
    with entry.blamed():
        expression = parse_operator(text, scope)
    if any(slot.kind == "fermion" for term in expression.terms for slot in term.slots):
        entry.fail("the 3d theory has no fermions")
    for owner in (slot.owner for term in expression.terms for slot in term.slots):
        if isinstance(owner, Multiplet) and not owner.is_resolved:
            entry.fail(
                f"{owner.name} has no definite U(1) charge, so this operator cannot be checked for gauge "
                "invariance; give the tensors in a basis of charge eigenstates"
            )
    if (dimension := max(map(_dimension, expression.terms), default=0)) > DIMENSION:
        entry.fail(f"this operator has dimension {dimension}, but the matching ends at {DIMENSION}")
    if len(set(map(_is_odd, expression.terms))) > 1:
        entry.fail(
            "this operator mixes terms that are even and odd under x → −x, A_μ → −A_μ; list them apart"
        )
    return expression


def _described(name: str, expression: Expression) -> WrittenOperator:
    fields = dict.fromkeys(slot.owner.name for term in expression.terms for slot in term.slots)
    dimension = max(map(_dimension, expression.terms), default=0)
    counts = frozenset(len(term.slots) for term in expression.terms)
    symbols = frozenset(s for term in expression.terms for s in term.coefficient.to_sympy().free_symbols)
    return WrittenOperator(
        name, " ".join(expression.text.split()), expression.latex, dimension, tuple(fields), counts, symbols
    )


def _dimension(term: Term) -> int:
    return sum(1 + (slot.kind == "F") + len(slot.derivatives) for slot in term.slots)


def _is_odd(term: Term) -> bool:
    """Whether a term is odd under the reflection of all four axes, which is a rotation of the 4d theory."""
    times = sum((slot.kind == "A0") + slot.derivatives.count(TIME) for slot in term.slots)
    return (times + len(term.epsilons)) % 2 == 1


def _content(invariant: Invariant) -> tuple[int, str]:
    """Equal for invariants with the same fields and as many derivatives."""
    return invariant.label[0], re.sub(r"_[0-9]+$", "", invariant.name)


def _combination(terms: Iterable[tuple[str, Polynomial]]) -> str:
    text = ""
    for name, weight in terms:
        value = weight.to_sympy().factor()
        sign, value = (" - ", -value) if value.could_extract_minus_sign() else (" + ", value)
        text += sign + ("" if value == 1 else f"({value}) " if value.is_Add else f"{value} ") + f"[{name}]"
    return ("-" * text.startswith(" -") + text[3:]) or "0"


def _listed(lines: list[str]) -> str:
    return "".join(f"\n    {line}" for line in lines)
