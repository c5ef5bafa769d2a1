"""Which coefficients a table holds: all that meet every condition given."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from numbers import Integral

from cdematch.errors import CdematchError
from cdematch.lagrangian.labels import DIMENSION, checked_label
from cdematch.notation import canonical_name
from cdematch.output.listing import Coefficient, Listing, shown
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
        if isinstance(operators, tuple | list) and any(isinstance(item, Integral) for item in operators):
            operators = [tuple(operators)]
        return Selection(
            None if operators is None else tuple(map(_operator, _listed(operators))),
            None if dimensions is None else tuple(map(_dimension, _listed(dimensions))),
            None if fields is None else tuple(map(_field, _listed(fields))),
            None if involving is None else tuple(map(_field, _listed(involving))),
        )

    @property
    def _names(self) -> list[str]:
        return [item for item in self.operators or () if isinstance(item, str)]

    def check(self, listing: Listing) -> None:
        """What can be checked before the rows are computed."""
        if listing.is_own_basis and len(self._names) < len(self.operators or ()):
            raise CdematchError("your own operators have no labels: select them by name or by dimension")
        for name in (*(self.fields or ()), *(self.involving or ())):
            if name not in listing.fields:
                known = f"; its scalars and gauge factors are {', '.join(listing.fields)}"
                raise CdematchError(
                    f"the 3d theory has no field {quoted(name)}{known * bool(listing.fields)}"
                )

    def applied(self, listing: Listing) -> Listing:
        self.check(listing)
        for name in self._names:
            row_named(listing, name)
        rows = tuple(filter(self._keeps, listing.rows))
        return replace(listing, rows=rows, selection=listing.selection + self._described())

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
    return item if isinstance(item, str) else checked_label(tuple(item) if isinstance(item, list) else item)


def _dimension(item: object) -> int:
    if isinstance(item, bool) or not isinstance(item, Integral) or int(item) not in range(DIMENSION + 1):
        raise CdematchError(
            f"the dimension is {typed(item)}, but must be a whole number from 0 to {DIMENSION}"
        )
    return int(item)


def _field(item: object) -> str:
    if not isinstance(item, str):
        raise CdematchError(f"a field is given by its name, not as {quoted(item)}")
    return canonical_name(item)
