"""Invariants that are named by their fields: the implied one, and inv(…)."""

import random
from collections.abc import Callable, Hashable, Iterator, Sequence
from itertools import product
from math import prod
from typing import TypeAlias

from cdematch.exact import I, Number
from cdematch.notation.context.index_spaces import count_invariants, invariants, levi_civita
from cdematch.notation.indices.pieces import End, OpenIndices, Piece, matrix_scale
from cdematch.notation.network import Entries, Leg
from cdematch.notation.products.words import Atom, MeaningError

_MAX_FIELDS = 8

# Equal for two fields that are written alike.
Likeness: TypeAlias = Callable[[Atom], Hashable]


class Product:
    """Fields with open ends."""

    def __init__(self, ends: Sequence[End], likeness: Likeness) -> None:
        self.ends, self.likeness = ends, likeness
        self.fields: dict[Atom, list[End]] = {}
        for end in ends:
            self.fields.setdefault(end.atom, []).append(end)
        for own in self.fields.values():
            own.sort(key=lambda end: end.space.algebra.position)
        alike: dict[Hashable, list[int]] = {}
        for k, (atom, own) in enumerate(self.fields.items()):
            whole = len(own) == len(own[0].field.spaces) and own[0].field.generations < 2
            alike.setdefault(likeness(atom) if whole else atom, []).append(k)
        self.identical = [group for group in alike.values() if len(group) > 1]
        self.spaces = [[end.space for end in own] for own in self.fields.values()]
        self.at = min((atom.at for atom in self.fields), default=0)

    def alike(self, k: int) -> list[int]:
        """The fields that are identical with the one at this position."""
        return next((group for group in self.identical if k in group), [k])

    def by_factor(self) -> list[list[End]]:
        positions = sorted({end.space.algebra.position for end in self.ends})
        return [[end for end in self.ends if end.space.algebra.position == k] for k in positions]

    def count(self) -> int:
        if len(self.fields) > _MAX_FIELDS:
            raise MeaningError(
                f"more than {_MAX_FIELDS} fields have open indices; write the contraction", self.at
            )
        if _is_power_of_a_vector(self):
            return 1 - len(self.ends) % 2
        return count_invariants(self.spaces, self.identical)

    def tensor(self, position: int, symmetrised: bool) -> Piece:
        """One of `invariant_tensors`."""
        identical, owners = self.identical, list(self.fields.values())
        # One generation of fermions gets the same tensor as several.
        bosons = [group for group in identical if owners[group[0]][0].field.kind != "fermion"]
        if bosons != identical and count_invariants(self.spaces, bosons) == 1:
            identical = bosons
        legs = tuple(end.leg for own in owners for end in own)
        return Piece(tensors=[(legs, invariants(self.spaces, identical, symmetrised)[position])])

    def vanishes(self, closure: Piece) -> bool:
        """Whether a contraction of the ends is zero on a fixed, generic point."""
        if not self.identical:
            return not all(tensor for _, tensor in closure.tensors)
        slots, point = [[end.leg for end in own] for own in self.fields.values()], []
        for k, legs in enumerate(slots):
            draw = random.Random(self.alike(k)[0]).getrandbits
            point.append([Number.of(1 + draw(40)) for _ in range(prod(leg.size for leg in legs))])
        return not closure.network(slots).evaluate(point)


def implied(fields: Product, symmetrised: bool) -> Piece:
    """The one invariant, in its most familiar normalisation."""
    factors = fields.by_factor()
    for end in (end for ends in factors if len(ends) > 2 for end in ends):
        # A transpose asks for a matrix product, so no other contraction may stand in for it.
        if end.atom.is_transpose or (
            end.space is end.space.algebra.adjoint and end.atom.conjugated > end.atom.transposed
        ):
            raise OpenIndices(
                f"{end.atom.spelling} does not fit into an invariant matrix product", end.atom.at
            )
    if all(len(ends) > 1 for ends in factors):
        closures = filter(lambda c: not fields.vanishes(c), map(_joined, product(*map(_familiar, factors))))
        if all(len(ends) == 2 for ends in factors) and (closure := next(closures, None)):
            return closure
        count = fields.count()
        if count == 1:
            return next(closures, None) or _in_any_order(fields, symmetrised)
        if count > 1:
            raise MeaningError(_choices(fields, count), fields.at)
    names = [ends[0].space.algebra.factor.name for ends in factors if not _has_invariant(ends)]
    if names:
        raise OpenIndices(f"this product is not invariant under {' and '.join(names)}", fields.at)
    raise OpenIndices(
        "this product is identically zero: no invariant is symmetric in its equal fields", fields.at
    )


def _in_any_order(fields: Product, symmetrised: bool) -> Piece:
    """The one invariant, with the fields sorted so that conjugation commutes with closing.

    Only among fields of one representation does the order as written count, and there it gives a sign.
    """
    owners = list(fields.fields.values())
    groups = [fields.alike(k) for k in range(len(owners))]

    def rank(k: int, mirrored: bool) -> tuple[object, ...]:
        end = owners[k][0]
        side = 0 if end.field.is_real else 1 if end.atom.conjugated ^ mirrored else -1
        spaces = [space.dual if mirrored else space for space in fields.spaces[k]]
        keys = [
            (s.algebra.position, s.dimension, s.representation.labels or (), s.conjugated) for s in spaces
        ]
        return side, keys, len(groups[k])

    def place(k: int) -> int:
        end = owners[k][0]
        return -groups[k][-1] if end.atom.conjugated and not end.field.is_real else groups[k][0]

    ranks = [[rank(k, mirrored) for k in range(len(owners))] for mirrored in (False, True)]
    order, mirror = (
        [end for k in sorted(range(len(owners)), key=lambda k: (own[k], place(k))) for end in owners[k]]
        for own in sorted(ranks, key=sorted)
    )
    piece = Product(order, fields.likeness).tensor(0, symmetrised)
    if sorted(ranks[0]) != sorted(ranks[1]):
        return piece
    # The conjugate product takes this same tensor, which must therefore be Hermitian.
    ((_, tensor),) = piece.tensors
    first, seats = min(tensor), [mirror.index(end) for end in order]
    phase = tensor[tuple(first[k] for k in seats)].conjugate() / tensor[first]
    piece.scale = I if phase == -1 else (1 + phase) / 2
    return piece


def chosen(fields: Product, choice: int | None, at: int, symmetrised: bool, is_plain: bool) -> Piece:
    """inv(…), or inv1(…), inv2(…) and so on."""
    count = fields.count() if fields.ends else 1
    if not count:
        raise MeaningError("these fields have no invariant, or it is identically zero", at)
    if (count > 1) if choice is None else not 1 <= choice <= count:
        listing = f"these arguments have {count} invariants, numbered from 1"
        raise MeaningError(_choices(fields, count) if is_plain else listing, at)
    return fields.tensor((choice or 1) - 1, symmetrised) if fields.ends else Piece()


def _choices(fields: Product, count: int) -> str:
    spelling = ", ".join(atom.spelling for atom in fields.fields)
    if count == 1:
        return f"these fields have one invariant: write inv({spelling})"
    if any(len(own) != len(own[0].field.spaces) for own in fields.fields.values()):
        return f"the open indices can be contracted in {count} ways; add brackets or write the indices"
    shown = [f"inv{k + 1}({spelling})" for k in range(min(count, 6))] + ["…"] * (count > 6)
    message = f"these fields have {count} invariants; pick one of {', '.join(shown)}"
    examples = list(dict.fromkeys(_examples(fields)))[:6]
    return message + (f", or write the contraction, such as {' or '.join(examples)}" if examples else "")


def _examples(fields: Product) -> Iterator[str]:
    """Ways to write a contraction of the fields: in pairs, and as a trace."""
    owners = list(fields.fields.values())
    if len(owners) == 4:
        for k in (1, 2, 3):
            pairs = [(owners[0], owners[k]), tuple(owners[n] for n in (1, 2, 3) if n != k)]
            if all([end.space.dual for end in a] == [end.space for end in b] for a, b in pairs):
                ordered = [
                    sorted((a[0].atom, b[0].atom), key=lambda atom: not atom.transposed) for a, b in pairs
                ]
                yield "".join(sorted(f"({a.spelling} {b.spelling})" for a, b in ordered))
    if all(end.space is end.space.algebra.adjoint for end in fields.ends):
        yield f"tr({' '.join(atom.spelling for atom in fields.fields)})"


def _has_invariant(ends: list[End]) -> bool:
    return len(ends) > 1 and count_invariants([[end.space] for end in ends], ()) > 0


def _is_power_of_a_vector(fields: Product) -> bool:
    space = fields.ends[0].space
    orthogonal = space is space.algebra.defining and (space.algebra.factor.group or "").startswith("SO")
    return orthogonal and space is space.dual and list(map(len, fields.identical)) == [len(fields.ends)]


def _joined(pieces: Sequence[Piece]) -> Piece:
    whole = Piece()
    for piece in pieces:
        whole.extend(piece)
    return whole


def _in_order(ends: Sequence[End]) -> list[Leg]:
    """The legs as written, or reversed for rows, so that conjugation commutes with closing."""
    rows = [end.atom.transposed for end in ends if not end.field.is_real]
    return [end.leg for end in ends][:: -1 if rows and all(rows) else 1]


def _familiar(ends: list[End]) -> list[Piece]:
    """The standard contractions of ends in one factor, in order of preference."""
    algebra, spaces = ends[0].space.algebra, {end.space for end in ends}
    tensors: list[Entries] = []
    if len(ends) == 3 and spaces == {algebra.adjoint}:
        tensors = [algebra.f, algebra.d]
    elif len(spaces) == 1 and 2 < len(ends) == ends[0].space.dimension <= 6:
        tensors = [levi_civita(len(ends))]
    closures = [Piece(tensors=[(tuple(_in_order(ends)), tensor)]) for tensor in tensors]
    return [piece for piece in (_in_pairs(ends), _with_generator(ends)) if piece] + closures


def _in_pairs(ends: list[End]) -> Piece | None:
    piece, rest = Piece(), list(ends)
    while rest:
        first = rest.pop(0)
        if partner := next((end for end in rest if end.space is first.space.dual), None):
            piece.joins.append((first.leg, partner.leg))
        elif partner := next((e for e in rest if e.space is first.space and e.space.is_pseudoreal), None):
            piece.add(first.space.dual.epsilon, *_in_order([first, partner]))
        else:
            return None
        rest.remove(partner)
    return piece


def _with_generator(ends: list[End]) -> Piece | None:
    """A† X B, or A^T eps X B for two pseudoreal columns."""
    adjoint = ends[0].space.algebra.adjoint
    others = [end for end in ends if end.space is not adjoint]
    if not others:  # Among adjoint fields, a real one is a matrix between a complex row and column.
        others = [end for end in ends if not end.field.is_real]
        others *= len({end.atom.transposed for end in others}) == 2
    if len(ends) != 3 or len(others) != 2:
        return None
    (matrix,) = (end for end in ends if end not in others)
    piece = Piece(matrix_scale(matrix.field))
    row, column = sorted(others, key=lambda e: (not e.atom.transposed, e.space is adjoint.algebra.defining))
    if row.space is column.space and row.space.is_pseudoreal:
        piece.scale = -piece.scale  # A_i ε_ij = −ε_ji A_i
        if column.space.conjugated:
            column = piece.through_epsilon(column)
        else:
            row = piece.through_epsilon(row)
    if row.space.dual is not column.space:
        return None
    piece.add(column.space.generators, matrix.leg, row.leg, column.leg)
    return piece
