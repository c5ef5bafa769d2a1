"""From any covariant monomial to the labelled operators.

Monomials with the same fields and the same number of derivatives form a sector. Within one, the identities
of `operators.relations` are linear equations, and row reduction writes each monomial by the operators of the
basis. What a commutator or an equation of motion leaves behind has fewer derivatives and is reduced in turn.

    reduce(monomial) = [Piece(target, arguments, weight), …]   means

    C(fields of the monomial) = Σ weight × C(arguments),

where `trees.slot(k, ·)` in the arguments is factor k of the target. The sum over the pieces of one operator
has that operator's symmetry. So with `variables_of(operator)` put in for the slots, it is the operator's
polynomial O(variables) / denominator.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import cache
from itertools import permutations, product
from typing import NamedTuple, TypeAlias

from operators.arithmetic import Rational, row_reduce
from operators.catalogue import OFF_SHELL, PHYSICAL, Label, Operator, Permutation
from operators.lorentz import contractions
from operators.monomials import (
    Field,
    Monomial,
    dimension_of,
    monomial_of,
    replaced,
    slots_of,
    standard,
    with_labels,
)
from operators.relations import Term, equation_of_motion, has_equation_of_motion, identities, leibniz, plain
from operators.trees import Adjoint, Vector, leaf, slot, substitute

RENORMALISABLE = 4  # The physical basis leaves operators up to this dimension as they are.
DEBYE = "debye"
SCALAR_KINETIC: tuple[Label, ...] = ((4, 1), (4, 2))


class Unlabelled(NamedTuple):
    """An independent monomial that the catalogue lacks: one of higher dimension, or one like A0³."""

    monomial: Monomial


class Shift(NamedTuple):
    """A term of a field redefinition that removes a redundant operator.

    The monomial's field at `position` is D² R, D² A0 or D_i F_ij. With a vector v in its place, the term is
    a part of v · δR, v · δA0 or v_j · δA_j.
    """

    monomial: Monomial
    position: int


Target: TypeAlias = Label | Unlabelled | Shift


class Piece(NamedTuple):
    target: Target
    arguments: tuple[Vector, ...]
    weight: Rational


class _Placed(NamedTuple):
    """An operator whose factor k is the sector's field places[k]."""

    operator: Operator
    places: Permutation


# What a column of a sector's matrix holds. Row reduction removes columns in this order.
_Column: TypeAlias = Unlabelled | Shift | _Placed | Term
_RANK = {Unlabelled: 0, Shift: 1, _Placed: 2, Term: 3}


def variables_of(operator: Operator) -> dict[Vector, Vector]:
    """{slot: variable} for each factor."""
    pairs = zip(operator.variables, operator.indices, strict=True)
    return {slot(k, index): leaf(name, index) for k, (name, index) in enumerate(pairs)}


def reduce(monomial: Monomial, physical: bool = False, degree: int = RENORMALISABLE) -> list[Piece]:
    """The monomial in the off-shell basis, or in the physical one for a potential of that degree."""
    pieces = _reduce(monomial, physical and dimension_of(monomial) > RENORMALISABLE, degree)
    return [piece for piece in pieces if not isinstance(piece.target, Shift)]


def eliminate(monomial: Monomial, degree: int) -> tuple[Piece, ...]:
    """The monomial with every equation of motion used, in a kinetic term too, and the shifts that do so."""
    return _reduce(monomial, True, degree)


def debye_pieces(monomial: Monomial, degree: int) -> Iterator[Piece]:
    """What the physical basis gains from a mass matrix DEBYE in the equation of motion of A0."""
    for shift, outer, weight in (
        eliminate(monomial, degree) if dimension_of(monomial) > RENORMALISABLE else ()
    ):
        if isinstance(shift, Shift) and shift.monomial[shift.position].kind == "A0":
            lower, slots = replaced(*shift, Field("A0")), slots_of(shift.monomial)
            massive = {slots[shift.position]: Adjoint(DEBYE, (slots[shift.position],))}
            term = Term(weight, lower, tuple(substitute(argument, massive) for argument in outer))
            yield from (piece for piece in _pieces(term, True, degree) if not isinstance(piece.target, Shift))


@cache
def _reduce(monomial: Monomial, on_shell: bool, degree: int) -> tuple[Piece, ...]:
    # In a kinetic term, integrating by parts first would add a rotation of the fields to the redefinition.
    if on_shell and (shift := next(_shifts(monomial), None)) and shift.monomial == monomial:
        return tuple(_pieces(shift, on_shell, degree))
    order = sorted(range(len(monomial)), key=lambda k: monomial[k].kind)
    sign, ordered = standard(tuple(monomial[k] for k in order))
    if not sign:
        return ()
    sector = _sector(tuple(f.kind for f in ordered), sum(len(f.derivatives) for f in ordered), on_shell)
    totals: dict[tuple[Target, tuple[Vector, ...]], Rational] = defaultdict(Rational)
    for column, factor in sector.get(ordered, [(Unlabelled(ordered), Rational(1))]):
        for target, arguments, weight in _pieces(column, on_shell, degree):
            totals[target, tuple(arguments[order.index(k)] for k in range(len(order)))] += (
                sign * factor * weight
            )
    return tuple(Piece(*key, weight) for key, weight in totals.items() if weight)


def _pieces(column: _Column, on_shell: bool, degree: int) -> Iterator[Piece]:
    if isinstance(column, _Placed):
        operator = column.operator
        for weight, factors in _projected(column):
            yield Piece(operator.label, tuple(slot(k, operator.indices[k]) for k in factors), weight)
    elif isinstance(column, Term):
        for target, inner, weight in _reduce(column.monomial, on_shell, degree):
            leaves = dict(zip(slots_of(column.monomial), inner, strict=True))
            yield Piece(
                target, tuple(substitute(v, leaves) for v in column.arguments), weight * column.weight
            )
    else:
        yield Piece(column, slots_of(column.monomial), Rational(1))
        if isinstance(column, Shift):
            for term in equation_of_motion(*column, degree):
                yield from _pieces(term, on_shell, degree)


def _projected(placed: _Placed) -> Iterator[tuple[Rational, Permutation]]:
    """The terms of the operator's projector, each with the factor that stands at each field of the sector."""
    operator, places = placed
    groups = operator.symmetric_groups.values() if operator.constraint else [range(len(places))]
    # The projectors act on symmetrised tensors; without one, equal variables do the symmetrising.
    images = [list(permutations(group)) if operator.constraint else [tuple(group)] for group in groups]
    shuffles = [
        {k: n for group, image in zip(groups, choice, strict=True) for k, n in zip(group, image, strict=True)}
        for choice in product(*images)
    ]
    for (weight, order), shuffle in product(operator.projector, shuffles):
        yield weight / len(shuffles), tuple(order[shuffle[places.index(k)]] for k in range(len(places)))


def _monomials(kinds: tuple[str, ...], derivatives: int) -> list[Monomial]:
    """Every standard monomial of a sector."""
    found = set()
    for shares in set(leibniz((0,) * derivatives, len(kinds))):
        shape = tuple(
            Field(k, share, (0, 0) if k == "F" else ()) for k, share in zip(kinds, shares, strict=True)
        )
        for labels in contractions(derivatives + 2 * kinds.count("F")):
            sign, monomial = standard(with_labels(shape, labels))
            if sign:
                found.add(monomial)
    return sorted(found)


def _placements(kinds: tuple[str, ...], derivatives: int, on_shell: bool) -> Iterator[_Placed]:
    basis = {k: op for k, op in PHYSICAL.items() if k not in SCALAR_KINETIC} if on_shell else OFF_SHELL
    for operator in basis.values():
        factors = monomial_of(operator)[1]
        if (tuple(sorted(f.kind for f in factors)), sum(len(f.derivatives) for f in factors)) != (
            kinds,
            derivatives,
        ):
            continue
        for places in permutations(range(len(kinds))):
            if all(kinds[k] == factor.kind for k, factor in zip(places, factors, strict=True)) and all(
                [places[k] for k in group] == sorted(places[k] for k in group)
                for group in operator.symmetric_groups.values()
            ):
                yield _Placed(operator, places)


def _shifts(monomial: Monomial) -> Iterator[Shift]:
    for position, field in enumerate(monomial):
        for image in dict.fromkeys((field, field._replace(indices=field.indices[::-1]))):
            if has_equation_of_motion(image):
                yield Shift(replaced(monomial, position, image), position)


def _row(terms: Iterable[Term], size: int) -> dict[_Column, Rational]:
    row: dict[_Column, Rational] = defaultdict(Rational)
    for weight, monomial, arguments in terms:
        sign, monomial = standard(monomial)
        row[Unlabelled(monomial) if len(monomial) == size else Term(Rational(1), monomial, arguments)] += (
            sign * weight
        )
    return row


@cache
def _sector(
    kinds: tuple[str, ...], derivatives: int, on_shell: bool
) -> dict[Monomial, list[tuple[_Column, Rational]]]:
    """Each monomial of the sector that is not independent, as a sum of columns."""
    monomials, size = _monomials(kinds, derivatives), len(kinds)
    rows = [_row(relation, size) for monomial in monomials for relation in identities(monomial)]
    for placed in _placements(kinds, derivatives, on_shell):
        scale, factors = monomial_of(placed.operator)
        terms = [
            Term(scale * weight, tuple(factors[k] for k in order), ()) for weight, order in _projected(placed)
        ]
        rows.append(_row(terms, size) | {placed: Rational(-1)})
    for shift in (shift for monomial in monomials if on_shell for shift in _shifts(monomial)):
        rows.append(_row([plain(1, shift.monomial)], size) | {shift: Rational(-1)})

    columns = sorted(dict.fromkeys(column for row in rows for column in row), key=lambda c: _RANK[type(c)])
    position = {column: k for k, column in enumerate(columns)}
    echelon = row_reduce([{position[c]: value for c, value in row.items()} for row in rows], len(columns))
    return {
        column.monomial: [(columns[k], -value) for k, value in rest.items()]
        for pivot, rest in echelon.items()
        if isinstance(column := columns[pivot], Unlabelled)
    }
