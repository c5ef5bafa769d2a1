"""Which coefficients a table holds: all that meet every condition given."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

from cdematch.errors import CdematchError
from cdematch.exact.values import is_whole
from cdematch.lagrangian.labels import DIMENSION, checked_label
from cdematch.notation import canonical_name
from cdematch.output.listing import Coefficient, Listing, shown
from cdematch.text.lists import operators_in, words_in
from cdematch.text.messages import quoted, suggestion, typed
from operators.catalogue import Label


class UnknownName(CdematchError, KeyError):
    __str__ = CdematchError.__str__  # KeyError would put the message in quotes


def row_named(listing: Listing, name: str) -> Coefficient:
    if name not in listing.by_name:
        raise UnknownName(f"there is no coefficient {quoted(name)}{suggestion(str(name), listing.by_name)}")
    return listing.by_name[name]


@dataclass(frozen=True)
class Selection:
    """Each condition is None where it is not imposed."""

    operators: tuple[Label | str, ...] | None = None  # labels, and names of coefficients
    dimensions: tuple[int, ...] | None = None
    fields: tuple[str, ...] | None = None  # the operator has these fields and no others, not necessarily all
    involving: tuple[str, ...] | None = None  # the operator has at least one of these

    @staticmethod
    def of(operators: object, dimensions: object, fields: object, involving: object) -> "Selection":
        """From a user's arguments, each one value or several."""
        if isinstance(operators, tuple | list) and any(map(is_whole, operators)):
            operators = [tuple(operators)]
        return Selection(
            None if operators is None else tuple(map(_operator, _listed(operators))),
            None if dimensions is None else _dimensions(_listed(dimensions)),
            None if fields is None else _fields(_listed(fields)),
            None if involving is None else _fields(_listed(involving)),
        )

    @property
    def _names(self) -> list[str]:
        return [item for item in self.operators or () if isinstance(item, str)]

    def checked(self, listing: Listing) -> "Selection":
        """What can be checked before the rows are computed. Only your own names may look like 6.9 or a,b."""
        if listing.is_own_basis and len(self._names) < len(self.operators or ()):
            raise CdematchError("your own operators have no labels: select them by name or by dimension")
        for name in (*(self.fields or ()), *(self.involving or ())):
            if name not in listing.fields:
                known = f"; its scalars and gauge factors are {', '.join(listing.fields)}"
                raise CdematchError(
                    f"the 3d theory has no field {quoted(name)}{known * bool(listing.fields)}"
                )
        if listing.is_own_basis or self.operators is None:
            return self
        items: list[Label | str] = []
        for item in self.operators:
            items += (isinstance(item, str) and operators_in(item)) or [item]
        return replace(self, operators=tuple(map(_operator, items)))

    def applied(self, listing: Listing) -> Listing:
        selection = self.checked(listing)
        for name in selection._names:
            row_named(listing, name)
        rows = tuple(filter(selection._keeps, listing.rows))
        return replace(listing, rows=rows, selection=listing.selection + selection._described())

    def needs(self, label: Label) -> bool:
        """Whether this operator has to be computed. A name could belong to any."""
        return (self.dimensions is None or label[0] in self.dimensions) and (
            self.operators is None or label in self.operators or bool(self._names)
        )

    def allows(self, field: str) -> bool:
        return self.fields is None or field in self.fields

    def _keeps(self, row: Coefficient) -> bool:
        return (
            (self.dimensions is None or row.dimension in self.dimensions)
            and (self.operators is None or row.label in self.operators or row.name in self.operators)
            and (self.fields is None or (bool(row.fields) and all(map(self.allows, row.fields))))
            and (self.involving is None or not set(row.fields).isdisjoint(self.involving))
        )

    def _described(self) -> tuple[str, ...]:
        conditions = {
            "operators": self.operators,
            "dimension": self.dimensions,
            "no fields but": self.fields,
            "involving one of": self.involving,
        }
        return tuple(
            f"{words} {', '.join(map(shown, items)) or 'none'}"
            for words, items in conditions.items()
            if items is not None
        )


def _listed(value: object) -> list[object]:
    return list(value) if isinstance(value, Iterable) and not isinstance(value, str) else [value]


def _operator(item: object) -> Label | str:
    if isinstance(item, float):
        raise CdematchError(
            f'give the label {item} in quotes, as "{item}": as numbers, 6.1 and 6.10 are equal'
        )
    return item if isinstance(item, str) else checked_label(tuple(item) if isinstance(item, list) else item)


def _dimensions(items: list[Any]) -> tuple[int, ...]:
    for item in items:
        if not is_whole(item):
            raise CdematchError(f"the dimension is {typed(item)}, but must be a whole number")
    if beyond := [item for item in items if not 0 <= item <= DIMENSION]:
        raise CdematchError(
            f"operators of dimension {max(beyond)} are not computed: cdematch has those from 0 to {DIMENSION}"
        )
    return tuple(map(int, items))


def _fields(items: list[Any]) -> tuple[str, ...]:
    for item in items:
        if not isinstance(item, str):
            raise CdematchError(f"a field is given by its name, not as {quoted(item)}")
    return tuple(canonical_name(name) for item in items for name in words_in(item) or [item])
