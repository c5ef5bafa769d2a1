"""From a word to its terms, which are checked to be invariant."""

from collections.abc import Iterator, Sequence

from cdematch.exact import Polynomial
from cdematch.fields import Multiplet
from cdematch.notation.context.scope import Scope
from cdematch.notation.indices.contraction import Contraction
from cdematch.notation.indices.pieces import Leg, OpenIndices, Piece, Placed
from cdematch.notation.meaning.bilinears import bilinears
from cdematch.notation.meaning.spacetime import spatial_structures
from cdematch.notation.meaning.term import Network, Slot, Term
from cdematch.notation.products.words import MeaningError, Word


def terms_of(word: Word, scope: Scope, source: str, at: int) -> Iterator[Term]:
    for index in word.open.values():
        raise MeaningError(f"the index {index.name} is not summed; each index must occur twice", index.at)
    contraction = Contraction(word, scope)
    piece = contraction.network()
    for place, operand in contraction.neutral:
        charges = _charges([_boson(placed) for placed in operand.fields], scope)
        if any(
            charge and f.coupling is not None
            for f, charge in zip(scope.content.factors, charges, strict=True)
        ):
            raise MeaningError("∂ acts on gauge singlets only; write D", place)
    network, coefficient = _network(piece), word.coefficient * piece.scale
    fields = [placed.atom for placed in piece.fields]
    fermions = [
        placed for placed in piece.fields if placed.atom.field and placed.atom.field.kind == "fermion"
    ]
    for weight, pair in bilinears(fermions, piece.marks, scope):
        remaining = iter(pair)
        slots = [next(remaining) if placed in fermions else _boson(placed) for placed in piece.fields]
        _require_neutral(slots, scope, at)
        for factor, labelled, epsilons in spatial_structures(word, fields, slots, piece.marks):
            yield Term(
                (coefficient * weight if pair else coefficient) * factor, labelled, epsilons, network, source
            )


def _boson(placed: Placed) -> Slot:
    field = placed.atom.field
    assert field and field.owner
    is_real = field.is_real and all(space is space.dual for space in field.spaces)
    return Slot(field.kind, field.owner, placed.conjugated and not is_real)


def _network(piece: Piece) -> Network:
    """The piece with one number for each pair of joined legs."""
    same: dict[Leg, Leg] = {}

    def root(leg: Leg) -> Leg:
        return root(same[leg]) if leg in same else leg

    for first, second in piece.joins:
        same[root(first)] = root(second)
    numbers: dict[Leg, int] = {}

    def numbered(legs: Sequence[Leg]) -> tuple[int, ...]:
        return tuple(numbers.setdefault(root(leg), len(numbers)) for leg in legs)

    slots = tuple(numbered(placed.legs) for placed in piece.fields)
    constants = tuple((numbered(legs), tensor.entries) for tensor, legs in piece.tensors)
    return Network(slots, constants, {k: leg.size for leg, k in numbers.items()})


def _multiplets(slots: Sequence[Slot]) -> list[tuple[Multiplet, int]]:
    return [(slot.owner, -1 if slot.conjugated else 1) for slot in slots if isinstance(slot.owner, Multiplet)]


def _charges(slots: Sequence[Slot], scope: Scope) -> list[Polynomial]:
    totals = [Polynomial.of(0)] * len(scope.content.factors)
    for multiplet, sign in _multiplets(slots):
        for k, charge in enumerate(scope.charges[multiplet]):
            if charge:
                totals[k] = totals[k] + charge if sign > 0 else totals[k] - charge
    return totals


def _require_neutral(slots: Sequence[Slot], scope: Scope, at: int) -> None:
    for factor, charge in zip(scope.content.factors, _charges(slots, scope), strict=True):
        if charge:
            raise OpenIndices(f"this term is not invariant under {factor.name}: its charge is {charge}", at)
    for k, order in enumerate(scope.content.discrete):
        if (
            total := sum(sign * m.discrete_charges[k] for m, sign in _multiplets(slots) if m.discrete_charges)
            % order
        ):
            raise OpenIndices(f"this term is not invariant under Z{order}: its charge is {total}", at)
