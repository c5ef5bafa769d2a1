"""The Wilson coefficients as users hold them, to select from, print and save."""

import os
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any, TypeAlias

from cdematch.errors import CdematchError
from cdematch.output.file_types import FORMATS, format_of
from cdematch.output.formats import (
    as_cpp,
    as_json,
    as_latex,
    as_markdown,
    as_python,
    as_text,
    as_wolfram,
    from_json,
)
from cdematch.output.listing import Coefficient, Listing
from cdematch.output.selection import Selection, row_named
from cdematch.text import saving
from cdematch.text.files import PathLike
from cdematch.text.harmless import printable
from cdematch.text.messages import quoted, typed
from operators.catalogue import Label

Operators: TypeAlias = Label | str | Iterable[Label | str] | None
Dimensions: TypeAlias = int | Iterable[int] | None
Fields: TypeAlias = str | Iterable[str] | None


@dataclass(frozen=True, repr=False)
class Table:
    """Wilson coefficients, with the settings they hold for. Get one from `Matching.table` or `load_table`.

    Iterating gives each `Coefficient`, and `table[name]` gives one. Each setting is an attribute: `model`,
    `d`, `xi`, `mass_order`, `is_physical`, `is_renormalized` and so on.
    """

    _listing: Listing

    def __getattr__(self, name: str) -> Any:
        if name not in as_json.KEYS:
            raise AttributeError(f"'Table' object has no attribute {name!r}")
        return getattr(self._listing.settings, name)

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *as_json.KEYS]

    def __iter__(self) -> Iterator[Coefficient]:
        return iter(self._listing.rows)

    def __len__(self) -> int:
        return len(self._listing.rows)

    def __contains__(self, item: object) -> bool:
        return item in (self._listing.by_name if isinstance(item, str) else self._listing.rows)

    def __getitem__(self, name: str) -> Coefficient:
        return row_named(self._listing, name)

    def select(
        self,
        *,
        operators: Operators = None,
        dimensions: Dimensions = None,
        fields: Fields = None,
        involving: Fields = None,
    ) -> "Table":
        """The coefficients that meet every condition. Each takes one value or several.

        `operators` are labels such as (6, 9) or "6.9", or names such as "H6". An operator is kept by `fields`
        if it has no others, and by `involving` if it has one of them.
        """
        return Table(Selection.of(operators, dimensions, fields, involving).applied(self._listing))

    def insert_integrals(self) -> "Table":
        """The same table with Zb and Zf in closed form. One that has a pole at this d keeps its name."""
        return Table(self._listing.with_integrals())

    def render(self, format: str = "text", *, zeros: bool = False) -> str:
        """The table as "text", "latex", "json", "mathematica", "python" or "cpp".

        Text and LaTeX only count the coefficients that vanish, unless `zeros` is set.
        """
        if format not in FORMATS:
            raise CdematchError(f"there is no format {quoted(format)}; the formats are {', '.join(FORMATS)}")
        writers: dict[str, Callable[[Listing], str]] = {
            "text": partial(as_text.write, zeros=zeros),
            "latex": partial(as_latex.write, zeros=zeros),
            "json": as_json.write,
            "mathematica": as_wolfram.write,
            "python": as_python.write,
            "cpp": as_cpp.write,
        }
        return writers[format](self._listing)

    def save(self, path: PathLike, format: str | None = None, *, zeros: bool = False) -> None:
        """Write a file, whole or not at all. By default the suffix decides: .tex, .json, .m, .py, .hpp."""
        saving.save(_checked(path), self.render(format or format_of(path), zeros=zeros))

    def __repr__(self) -> str:
        text = self.render()
        if printable(text) != text:  # The columns have other widths in ASCII.
            text = as_text.write(self._listing, screen=as_text.Screen(is_ascii=True))
        return text.rstrip()

    def _repr_markdown_(self) -> str:
        return as_markdown.write(self._listing)


def load_table(path: PathLike) -> Table:
    """Read a table that was saved as JSON. Nothing in the file is evaluated."""
    return Table(from_json.read(_checked(path)))


def _checked(path: PathLike) -> PathLike:
    if not isinstance(path, str | os.PathLike):
        raise CdematchError(f"expected the path of a file, not {typed(path)}")
    return path
