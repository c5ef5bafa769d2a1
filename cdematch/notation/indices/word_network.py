"""From a word to its network. Brackets close first, then rows meet columns, and the rest is implied."""

from collections import Counter
from collections.abc import Hashable, Iterator, Sequence
from contextlib import suppress
from math import factorial
from typing import TypeAlias

from cdematch.errors import CdematchError
from cdematch.exact import ONE
from cdematch.groups import SimpleGroup
from cdematch.notation.context.index_spaces import Algebra, Space, levi_civita
from cdematch.notation.context.scope import Scope
from cdematch.notation.indices import chains, implied
from cdematch.notation.indices.factors import algebras_of_symbols
from cdematch.notation.indices.nested import Nested
from cdematch.notation.indices.pieces import End, OpenIndices, Piece, is_two_sided, matrix_scale
from cdematch.notation.network import Leg
from cdematch.notation.products.words import Atom, Group, Index, Item, MeaningError, Word, atoms

Flat: TypeAlias = list[Atom | Piece]
# The factors in which a matrix product is under way; None for all of them, as in a trace.
Busy: TypeAlias = frozenset[Algebra] | None


def _is_bidoublet(item: Atom | Piece) -> bool:
    return isinstance(item, Atom) and item.field is not None and is_two_sided(item, False)


def _is_matrix(atom: Atom) -> bool:
    return atom.kind in ("T", "sigma") or (atom.kind == "eps" and not atom.indices and not atom.spatial)


class Contraction:
    """The network of one word."""

    def __init__(self, word: Word, scope: Scope) -> None:
        self._word = word
        self._partner = dict(word.pairs) | {b: a for a, b in word.pairs}
        self._first = {b: a for a, b in word.pairs}
        self._algebras = algebras_of_symbols(word, scope)
        everything = list(atoms(word.items))
        self._reach = Counter(index for atom in everything for index in atom.derivatives)
        # Derivatives and commutators act on single fields, so each term must be invariant by itself.
        self._symmetrised = any(atom.derivatives or atom.spatial for atom in everything)
        self._powers_close = True
        self.neutral: list[tuple[int, Piece]] = []  # the operands of ∂

    def network(self) -> Piece:
        try:
            piece = self._close(self._flatten(self._word.items, frozenset()))
        except OpenIndices:
            self._powers_close = False  # In Phi^2 chi, the square need not be a singlet.
            piece = self._close(self._flatten(self._word.items, frozenset()))
        self._join_written_indices(piece)
        return piece

    def _likeness(self, atom: Atom) -> Hashable:
        own = atom.derivatives + atom.spatial

        def label(index: Index) -> Hashable:
            if index.name == "0":
                return "0"
            if self._reach[index] > 1:
                return index
            if self._partner.get(index) in own:  # Summed within the field, as in D²: known by its place.
                return own.index(self._partner[index])
            return self._first.get(index, index)

        indices = tuple(map(label, own))
        assert atom.field
        name = atom.field.owner or atom.field
        return name, atom.field.kind, indices, atom.field.is_own_conjugate or (atom.tilde, atom.conjugated)

    def _flatten(self, items: Sequence[Item], busy: Busy) -> Flat:
        """Replace each group by its network, or by its items if it is part of a longer matrix product."""
        flat: Flat = []
        for k, item in enumerate(items):
            if isinstance(item, Atom):
                flat.append(item)
            else:
                around = None if busy is None else busy | _awaited(flat, items[k + 1 :])
                flat += self._group(item, around)
        return flat

    def _group(self, group: Group, busy: Busy) -> Flat:
        flips = group.conjugated, group.transposed
        if group.kind in ("bracket", "power"):
            inner = self._flatten(group.items, busy)
            if group.kind == "bracket" or self._powers_close:
                with suppress(OpenIndices):
                    inner = [self._close(inner, busy=busy)]
            return (
                [item.flipped(*flips) for item in inner[:: -1 if group.transposed else 1]]
                if any(flips)
                else inner
            )
        if group.kind == "det":
            piece = self._determinant(group)
        elif group.kind == "inv":
            piece = Nested(self._algebras, self._likeness, self._symmetrised).invariant(group)
        else:
            trace = group if group.kind == "trace" else None
            piece = self._close(self._flatten(group.items, None if trace else frozenset()), trace)
            if group.option == "neutral":
                self.neutral.append((group.at, piece))
        return [piece.flipped(*flips)]

    def _close(self, flat: Flat, trace: Group | None = None, busy: Busy = frozenset()) -> Piece:
        if not trace and busy == frozenset() and any(_is_bidoublet(item) for item in flat):
            # Φ† T^a Φ reads Φ as a column, like any multiplet. Only if that fails is it a matrix.
            with suppress(MeaningError):
                piece, links = self._link(flat, None, as_columns=True)
                if not any(left_over for _, left_over in links.values()):
                    piece.joins += [(a.leg, b.leg) for adjacent, _ in links.values() for a, b in adjacent]
                    return piece
        piece, links = self._link(flat, trace)
        for algebra, (adjacent, left_over) in links.items():
            # X† Y of adjoint or two-index fields is a matrix, if it stands in a matrix product.
            is_busy = busy is None or algebra in busy
            if is_busy and (left_over or any(chains.is_matrix(row, algebra.defining) for row, _ in adjacent)):
                raise OpenIndices("this is part of a longer product", 0)
        ends = [end for _, left_over in links.values() for end in left_over]
        # Where ends are left over, standing side by side does not settle the contraction.
        unsettled = any(rest and (adjacent or len(rest) > 2) for adjacent, rest in links.values())
        involved = {end.atom for end in ends}
        for adjacent, left_over in links.values():
            for row, column in adjacent:
                if unsettled and (left_over or involved & {row.atom, column.atom}):
                    ends += [row, column]
                else:
                    piece.joins.append((row.leg, column.leg))
        if ends:
            order = {item: k for k, item in enumerate(flat) if isinstance(item, Atom)}
            fields = implied.Product(sorted(ends, key=lambda end: order[end.atom]), self._likeness)
            piece.extend(implied.implied(fields, self._symmetrised))
        return piece

    def _link(
        self, flat: Flat, trace: Group | None, as_columns: bool = False
    ) -> tuple[Piece, dict[Algebra, chains.Links]]:
        piece = Piece()
        elements: dict[Algebra, list[chains.Element]] = {}
        for item in flat:
            if isinstance(item, Piece):
                piece.extend(item)
            elif item.field:
                for end in piece.place(item, not as_columns and is_two_sided(item, trace is not None)):
                    elements.setdefault(end.space.algebra, []).append(end)
            elif _is_matrix(item):
                elements.setdefault(self._algebras[item.at], []).append(item)
            else:
                piece.marks.append(item)
        loops = {algebra: _loop(trace, algebra) for algebra in elements} if trace else {}
        return piece, {
            algebra: chains.link(piece, own, loops.get(algebra)) for algebra, own in elements.items()
        }

    def _determinant(self, group: Group) -> Piece:
        """det X = ε_ij… ε_kl… X_ik X_jl … / n!"""
        piece, size = Piece(), len(group.items)
        sides: list[tuple[Leg, Leg]] = []
        for atom in atoms(group.items):
            first, *others = piece.place(atom, is_two_sided(atom, True))
            defining, legs = first.space.algebra.defining, (Leg(size), Leg(size))
            if others and [end.space.dimension for end in (first, *others)] == [size, size]:
                legs = first.leg, others[0].leg
            elif not others and first.space is first.space.algebra.adjoint:
                piece.add(defining.generators, first.leg, *legs)
                piece.scale *= matrix_scale(first.field)
            elif not others and (
                tensor := first.space.as_matrix(defining) or first.space.as_matrix(defining.dual)
            ):
                piece.add(tensor, first.leg, *legs)
            else:
                raise MeaningError(f"{atom.spelling} is not a square matrix", atom.at)
            sides.append(legs)
        for side in zip(*sides, strict=True):
            piece.add(levi_civita(size), *side)
        piece.scale /= factorial(size)
        return piece

    def _join_written_indices(self, piece: Piece) -> None:
        pending = [mark for mark in piece.marks if mark.indices]
        while pending:
            # ε and δ take their space from what they are contracted with, so the adjoint comes last.
            known = (m for m in pending if m.kind in ("f", "d") or any(self._partners(m, piece)))
            mark = next(known, pending[0])
            pending.remove(mark)
            self._place_tensor(mark, piece)
        for first, second in self._word.pairs:
            if not first.is_spatial:
                a, b = piece.named[first], piece.named[second]
                if a.space.dual is not b.space:
                    raise MeaningError(
                        f"the two indices {first.name} are not in conjugate representations", second.at
                    )
                piece.joins.append((a.leg, b.leg))

    def _partners(self, mark: Atom, piece: Piece) -> Iterator[End | None]:
        return (piece.named.get(self._partner[index]) for index in mark.indices)

    def _place_tensor(self, mark: Atom, piece: Piece) -> None:
        count = len(mark.indices)
        known = [(k, end) for k, end in enumerate(self._partners(mark, piece)) if end]
        if mark.kind in ("f", "d") or not known:
            algebra = self._algebras.get(mark.at)
            if algebra is None:
                raise MeaningError(f"say which factor this belongs to, as in {mark.kind}[W]", mark.at)
            known = [(0, End(Leg(0), algebra.adjoint, mark))]
        position, space = known[0][0], known[0][1].space.dual
        spaces = [space if mark.kind != "delta" or k == position else space.dual for k in range(count)]
        if mark.kind == "eps" and space.dimension != count:
            raise MeaningError(f"eps has {count} indices, but they take {space.dimension} values", mark.at)
        if mark.kind in ("f", "d"):
            tensor = space.algebra.f if mark.kind == "f" else space.algebra.d
        else:
            tensor = (
                levi_civita(count) if mark.kind == "eps" else {(k, k): ONE for k in range(space.dimension)}
            )
        ends = [End(Leg(space.dimension), own, mark) for own in spaces]
        piece.named.update(zip(mark.indices, ends, strict=True))
        piece.add(tensor, *(end.leg for end in ends))


def _awaited(before: Flat, after: Sequence[Item]) -> frozenset[Algebra]:
    """The factors in which the nearest vector before is a row, or the nearest one after is a column."""
    found: set[Algebra] = set()
    for items, is_row in ((before[::-1], True), (after, False)):
        seen: set[Algebra] = set()
        for atom in items:
            if isinstance(atom, Atom) and atom.field and not atom.indices:
                for k, space in enumerate(atom.field.spaces):
                    if space.algebra not in seen and (
                        space is not space.algebra.adjoint or not atom.field.is_real
                    ):
                        seen.add(space.algebra)
                        is_vector = is_row or space is not space.algebra.adjoint
                        if is_vector and atom.transposed ^ (k == 1 and is_two_sided(atom, False)) == is_row:
                            found.add(space.algebra)
    return frozenset(found)


def _loop(trace: Group, algebra: Algebra) -> Space:
    if not isinstance(trace.option, tuple):
        return algebra.adjoint if trace.option == "adjoint" else algebra.defining
    try:
        if algebra.factor.group is None:
            raise CdematchError(
                f"the group of {algebra.factor.name} is not known, so it has no Dynkin labels"
            )
        return algebra.space(SimpleGroup.named(algebra.factor.group).representation(trace.option))
    except CdematchError as error:
        raise MeaningError(str(error), trace.at) from None
