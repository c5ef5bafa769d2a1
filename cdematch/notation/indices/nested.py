"""inv(…) and proj[…](…), whose arguments are fields, matrices acting on a field, or projections."""

from collections.abc import Iterator, Mapping, Sequence

from cdematch.notation.context.index_spaces import Algebra
from cdematch.notation.indices import chains, implied
from cdematch.notation.indices.pieces import End, Piece
from cdematch.notation.products.words import Atom, Group, Item, MeaningError

_NOT_AN_ARGUMENT = "an argument of inv(…) is one field, with generators or adjoint fields acting on it"


class Nested:
    """Builds one inv(…). `algebras` has the factor of each symbol, by its place in the text."""

    def __init__(
        self, algebras: Mapping[int, Algebra], likeness: implied.Likeness, symmetrised: bool
    ) -> None:
        self._algebras, self._likeness, self._symmetrised = algebras, likeness, symmetrised
        self._piece = Piece()

    def invariant(self, group: Group) -> Piece:
        if group.onto:
            raise MeaningError("proj[…](…) stands only inside inv(…)", group.at)
        self._couple(group)
        return self._piece

    def _couple(self, group: Group) -> list[End]:
        """Add the invariant tensor, and give the ends that a projection leaves open."""
        ends = [end for argument in group.items for end in self._argument(argument)]
        opened = [end for atom in group.onto for end in Piece().place(atom.flipped(True, True))]
        opened = [end._replace(atom=opened[0].atom) for end in opened]  # They count as one field.
        # Only plain fields can be one and the same commuting field.
        product = implied.Product(ends + opened, lambda a: self._likeness(a) if a in group.items else a)
        choice = group.option if isinstance(group.option, int) else None
        is_plain = not group.onto and all(isinstance(item, Atom) for item in group.items)
        self._piece.extend(implied.chosen(product, choice, group.at, self._symmetrised, is_plain))
        return [end._replace(space=end.space.dual, is_row=not end.is_row) for end in opened]

    def _argument(self, argument: Item) -> list[End]:
        items = list(_in_sequence([argument]))
        first = items[0].onto[0] if isinstance(items[0], Group) else items[0]
        is_row = first.transposed
        vector = items.pop(0 if is_row else -1)
        if isinstance(vector, Atom) and (not vector.field or vector.indices):
            raise MeaningError("an argument of inv(…) needs a field without group indices", vector.at)
        ends = self._piece.place(vector) if isinstance(vector, Atom) else self._couple(vector)
        for item in items if is_row else reversed(items):
            matrix, algebra = self._matrix(item)
            found = [k for k, end in enumerate(ends) if end.space.algebra is algebra]
            if not found or not (end := chains.multiplied(self._piece, matrix, ends[found[0]], is_row)):
                raise MeaningError("this matrix does not fit the field that it acts on", item.at)
            ends[found[0]] = end
        return ends

    def _matrix(self, item: Item) -> tuple[chains.Element, Algebra]:
        if isinstance(item, Atom) and item.kind in ("T", "sigma"):
            return item, self._algebras[item.at]
        if isinstance(item, Atom) and item.field and not item.indices:
            match self._piece.place(item):
                case [end] if end.space is end.space.algebra.adjoint:
                    return end, end.space.algebra
        raise MeaningError(_NOT_AN_ARGUMENT, item.at)


def _in_sequence(items: Sequence[Item]) -> Iterator[Item]:
    """The atoms and projections, with brackets and powers written out."""
    for item in items:
        if isinstance(item, Atom):
            yield item
        elif item.conjugated or item.transposed or not (item.onto or item.kind in ("bracket", "power")):
            raise MeaningError(_NOT_AN_ARGUMENT, item.at)
        else:
            yield from [item] if item.onto else _in_sequence(item.items)
