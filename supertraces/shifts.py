"""The field redefinition that leads to the physical basis, in terms of the off-shell tensors O^(n,k).

With R → R + δR, A0 → A0 + δA0 and A_j → A_j + δA_j, each shift is given by its product with a vector v.
"""

from collections import defaultdict
from functools import cache
from math import prod
from typing import NamedTuple

from operators.arithmetic import Rational
from operators.catalogue import OFF_SHELL, Label
from operators.monomials import Field, labels_of, monomial_of, replaced, slots_of
from operators.reduction import RENORMALISABLE, SCALAR_KINETIC, Shift, eliminate
from operators.trees import Tree, Vector, leaf, ordered, substitute

_EPSILON_LETTERS, _SUMMED_LETTERS = "lmn", "ijkpqr"


class ShiftTerm(NamedTuple):
    """[ε_lmn] × O^label(arguments). Leaves are named as in the catalogue: "v", "v_i", "D_i R", "F_ij"."""

    label: Label
    has_epsilon: bool
    arguments: tuple[Tree, ...]


@cache
def shifts(degree: int = RENORMALISABLE) -> dict[str, dict[ShiftTerm, Rational]]:
    """The terms of v · δφ, by the kind of field, for a potential of that degree.

    A kinetic tensor enters with its part that is removed.
    """
    found: dict[str, dict[ShiftTerm, Rational]] = {kind: defaultdict(Rational) for kind in ("R", "A0", "F")}
    for label, operator in OFF_SHELL.items():
        if label[0] <= RENORMALISABLE and label not in SCALAR_KINETIC:
            continue
        scale, monomial = monomial_of(operator)
        for shift, arguments, weight in eliminate(monomial, degree):
            if not isinstance(shift, Shift):
                continue
            names = _named_fields(shift)
            signs, named = zip(*(ordered(substitute(argument, names)) for argument in arguments), strict=True)
            groups = operator.symmetric_groups
            pools = {variable: iter(sorted(named[k] for k in group)) for variable, group in groups.items()}
            symmetric = tuple(next(pools[variable]) for variable in operator.variables)
            term = ShiftTerm(label, min(labels_of(shift.monomial)) < 0, symmetric)
            found[shift.monomial[shift.position].kind][term] += (
                prod(signs) * weight * scale / operator.denominator
            )
    return {
        kind: {term: weight for term, weight in terms.items() if weight and not _vanishes(term)}
        for kind, terms in found.items()
    }


def _vanishes(term: ShiftTerm) -> bool:
    """Whether an antisymmetric tensor has equal arguments."""
    images: dict[tuple[Tree, ...], Rational] = defaultdict(Rational)
    for weight, order in OFF_SHELL[term.label].projector:
        images[tuple(term.arguments[k] for k in order)] += weight
    return not any(images.values())


def _named_fields(shift: Shift) -> dict[Vector, Vector]:
    monomial, position = shift
    fields = replaced(monomial, position, Field("v", (), monomial[position].indices[1:]))
    open_index = fields[position].indices
    summed = list(dict.fromkeys(label for label in open_index + labels_of(fields) if label >= 0))

    def letter(label: int) -> str:
        return _EPSILON_LETTERS[label] if label < 0 else _SUMMED_LETTERS[summed.index(label)]

    def name(field: Field) -> str:
        subscript = "_" * bool(field.indices) + "".join(map(letter, field.indices))
        return " ".join([*(f"D_{letter(label)}" for label in field.derivatives), field.kind + subscript])

    return {
        slot: leaf(name(f), old.index_kind)
        for slot, f, old in zip(slots_of(monomial), fields, monomial, strict=True)
    }
