"""Canonical fields and the physical basis, in the theory without the heavy scalars.

A term δφ · D²φ is removed by φ → φ + δφ. To first order, D²φ is then replaced by the rest of the light
fields' equation of motion. That is a series, since the heavy fields stand in it, and so it may bring new such
terms.
"""

from collections.abc import Iterator
from typing import NamedTuple, cast

from operators.catalogue import OFF_SHELL, Label
from operators.monomials import Monomial, monomial_of, replaced, slots_of
from operators.reduction import RENORMALISABLE, Piece, Shift, Unlabelled, eliminate
from operators.trees import Scalar, Tree, Vector, force, slot, substitute
from supertraces.formulas import Formulas, Structure, add_reduced
from supertraces.redefinitions import add_formula
from supertraces.soft.counting import light
from supertraces.soft.series import SCALAR, Composite, Series, Term, collected, substituted, terms_of

KINETIC: Label = (4, 1)


class Redundant(NamedTuple):
    """A term δφ · v, with the field at `position` for v."""

    term: Term
    position: int


def redefined(formulas: Formulas, motion: Series, physical: bool) -> tuple[Formulas, list[Redundant]]:
    """Corrections to the Lagrangian, with `motion` for D²φ; and the terms in which that was used."""
    result: Formulas = {}
    redundant: list[Redundant] = []
    while formulas:
        new: list[Redundant] = []
        for label, formula in formulas.items():
            assert not isinstance(label, Unlabelled)
            if label == KINETIC or (physical and label[0] > RENORMALISABLE):
                for term in terms_of({label: formula}):
                    new += _eliminated(result, term)
            else:
                add_formula(result.setdefault(label, {}), formula)
        formulas = collected(t for term, position in new for t in substituted(term, {position: motion}))
        redundant += new
    return result, redundant


def _eliminated(result: Formulas, term: Term) -> Iterator[Redundant]:
    """Add what is left of a term for D²φ = 0, and give the rest."""
    coefficient, monomial, (master, form) = term
    pieces = [piece for piece in eliminate(monomial, RENORMALISABLE) if _is_free(piece)]
    add_reduced(result, term.structure, coefficient, monomial, pieces)
    for shift, arguments, weight in pieces:
        if isinstance(shift, Shift) and shift.monomial[shift.position].kind == "R":
            structure = Structure(
                master, substitute(form, dict(zip(slots_of(monomial), arguments, strict=True)))
            )
            stripped = replaced(shift.monomial, shift.position, SCALAR)
            yield Redundant(Term(coefficient * weight, stripped, structure), shift.position)


def _is_free(piece: Piece) -> bool:
    """Whether a piece is there without a potential and without A0."""
    target = piece.target
    fields: Monomial = (
        target.monomial if isinstance(target, Shift | Unlabelled) else monomial_of(OFF_SHELL[target])[1]
    )
    return all(field.kind != "A0" for field in fields) and not any(
        _holds(x, "force") for x in piece.arguments
    )


def _holds(tree: Tree, head: str) -> bool:
    return tree.head == head or any(_holds(arg, head) for arg in tree.args)


def shift_of(redundant: Redundant) -> Composite:
    """δφ of a term at tree level, whose tensors are all symmetric."""
    (coefficient, monomial, (_, form)), position = redundant
    hole = slot(position, "s")
    vector, inner = cast(list[Vector], sorted(form.args, key=lambda arg: _holds(arg, hole.head)))
    while inner != hole:
        *others, deeper = cast(list[Vector], sorted(inner.args, key=lambda arg: _holds(arg, hole.head)))
        vector = force(vector, *others) if inner.head == "force" else Scalar(inner.head, (vector,))
        inner = deeper
    moved = {slot(k + 1, "s"): slot(k, "s") for k in range(position, len(monomial))}
    weight = coefficient.leading_coefficient()
    return Composite(weight, replaced(monomial, position), light(substitute(vector, moved)))
