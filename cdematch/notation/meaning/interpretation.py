"""From a word to its terms, which are checked to be invariant."""

from collections.abc import Iterator, Sequence

from cdematch.exact import Polynomial
from cdematch.fields import Factor, Multiplet
from cdematch.notation.context.scope import Scope
from cdematch.notation.indices.pieces import Placed
from cdematch.notation.indices.word_network import Contraction
from cdematch.notation.meaning.bilinears import bilinears
from cdematch.notation.meaning.spacetime import spatial_structures
from cdematch.notation.meaning.term import Slot, Term
from cdematch.notation.products.words import MeaningError, Word


def terms_of(word: Word, scope: Scope, source: str, at: int) -> Iterator[Term]:
    for index in word.open.values():
        raise MeaningError(f"the index {index.name} is not summed; each index must occur twice", index.at)
    contraction = Contraction(word, scope)
    piece = contraction.network()
    for place, operand in contraction.neutral:
        charges = _charges([_boson(placed) for placed in operand.fields], scope)
        if any(factor.coupling is not None for factor in charges):
            raise MeaningError("∂ acts on gauge singlets only; write D", place)
    network, coefficient = (
        piece.network(placed.legs for placed in piece.fields),
        word.coefficient * piece.scale,
    )
    fields = [placed.atom for placed in piece.fields]
    fermions = [placed for placed in piece.fields if placed.field.kind == "fermion"]
    for weight, pair in bilinears(fermions, piece.marks, scope):
        remaining, scale = iter(pair), coefficient * weight if pair else coefficient
        slots = [next(remaining) if placed in fermions else _boson(placed) for placed in piece.fields]
        _require_neutral(slots, scope, at)
        for factor, labelled, epsilons in spatial_structures(word, fields, slots, piece.marks):
            yield Term(scale * factor, labelled, epsilons, network, source)


def _boson(placed: Placed) -> Slot:
    field = placed.field
    assert field.owner
    return Slot(field.kind, field.owner, placed.conjugated and not field.is_own_conjugate)


def _multiplets(slots: Sequence[Slot]) -> list[tuple[Multiplet, int]]:
    return [(slot.owner, -1 if slot.conjugated else 1) for slot in slots if isinstance(slot.owner, Multiplet)]


def _charges(slots: Sequence[Slot], scope: Scope) -> dict[Factor, Polynomial]:
    """The total charges that are not zero."""
    totals = dict.fromkeys(scope.content.factors, Polynomial.of(0))
    for multiplet, sign in _multiplets(slots):
        for factor, charge in scope.charges[multiplet].items():
            totals[factor] += charge if sign > 0 else -charge
    return {factor: total for factor, total in totals.items() if total}


def _require_neutral(slots: Sequence[Slot], scope: Scope, at: int) -> None:
    for factor, charge in _charges(slots, scope).items():
        raise MeaningError(f"this term is not invariant under {factor.name}: its charge is {charge}", at)
    for k, order in enumerate(scope.content.discrete):
        total = sum(sign * m.discrete_charges[k] for m, sign in _multiplets(slots) if m.discrete_charges)
        if total % order:
            raise MeaningError(
                f"this term is not invariant under Z{order}: its charge is {total % order}", at
            )
