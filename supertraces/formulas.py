"""Formulas: the coefficient of each operator in the Lagrangian, for every model at once.

    O(variables) / denominator = Σ coefficient(d, ξ) × master integral × form

The forms are those of `operators.trees`, in the variables of `operators.catalogue`. Powers of T are left out.
"""

from collections.abc import Iterable
from functools import cache
from typing import NamedTuple, TypeAlias

from operators.catalogue import OFF_SHELL, Label
from operators.monomials import Monomial, slots_of
from operators.reduction import Piece, Shift, Unlabelled, variables_of
from operators.trees import Form, Vector, canonical, substitute
from supertraces.coefficients import Coefficient, accumulate
from supertraces.integrals import Master


class Structure(NamedTuple):
    master: Master | None  # None at tree level
    form: Form


Formula: TypeAlias = dict[Structure, Coefficient]
Formulas: TypeAlias = dict[Label | Unlabelled, Formula]


def add_reduced(
    formulas: Formulas,
    structure: Structure,
    coefficient: Coefficient,
    monomial: Monomial,
    pieces: Iterable[Piece],
) -> None:
    """Add a term whose form holds the slots of a monomial, given the pieces that the monomial reduces to."""
    slots = slots_of(monomial)
    for piece in pieces:
        if isinstance(piece.target, Shift):
            continue
        form = substitute(structure.form, dict(zip(slots, _in_variables(piece), strict=True)))
        add_form(
            formulas.setdefault(piece.target, {}),
            Structure(structure.master, form),
            coefficient * piece.weight,
        )


def add_form(formula: Formula, structure: Structure, coefficient: Coefficient) -> None:
    for sign, form in canonical(structure.form):
        accumulate(formula, Structure(structure.master, form), coefficient if sign > 0 else -coefficient)


@cache
def _in_variables(piece: Piece) -> tuple[Vector, ...]:
    if isinstance(piece.target, Unlabelled | Shift):
        return piece.arguments
    variables = variables_of(OFF_SHELL[piece.target])
    return tuple(substitute(argument, variables) for argument in piece.arguments)
