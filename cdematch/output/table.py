"""The Wilson coefficients of a matching as one value, which can be selected from, printed and saved."""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import groupby
from typing import TypeAlias

import sympy

from cdematch.errors import CdematchError
from cdematch.evaluation.masters import insert_integrals
from cdematch.exact import Polynomial
from cdematch.output.file_types import checked_format, format_of
from cdematch.output.grouping import merged
from cdematch.output.printer import parameter_names
from cdematch.output.selection import Selection
from cdematch.symbols import MasterIntegral
from cdematch.text import saving
from cdematch.text.files import PathLike
from cdematch.text.messages import quoted, suggestion, typed
from operators.catalogue import Label

Operators: TypeAlias = Label | str | Iterable[Label | str] | None
Dimensions: TypeAlias = int | Iterable[int] | None
Fields: TypeAlias = str | Iterable[str] | None


class UnknownName(CdematchError, KeyError):
    __str__ = CdematchError.__str__  # KeyError would put the message in quotes


@dataclass(frozen=True)
class Coefficient:
    """One term of the 3d Lagrangian, `value` × `operator`; or a squared gauge coupling, with no operator."""

    name: str
    label: Label | None  # None for an operator that you wrote
    dimension: int
    operator: str
    latex: str
    fields: tuple[str, ...]
    remark: str | None
    _polynomial: Polynomial = field(hash=False)

    @cached_property
    def value(self) -> sympy.Expr:
        return self._polynomial.to_sympy()

    def __repr__(self) -> str:
        return f"<Coefficient {self.name}{f' of {self.operator}' * bool(self.operator)}: {self.value}>"


@dataclass(frozen=True)
class Section:
    """The coefficients of one label or, without labels, of one dimension, as they are shown to people."""

    dimension: int
    label: Label | None
    holds_couplings: bool
    rows: list[Coefficient]
    hidden_zeros: int


@dataclass(frozen=True, repr=False)
class Table:
    """Wilson coefficients, with the settings they hold for. Get one from `Matching.table` or `load_table`.

    Iterating gives each `Coefficient`, and `table[name]` gives one.
    """

    model: str
    d: sympy.Expr
    xi: sympy.Expr
    mass_order: int
    is_physical: bool
    is_renormalized: bool
    _parameters: frozenset[sympy.Expr] = frozenset()  # all of the model's, so that a selection renames none
    _fields: tuple[str, ...] = ()
    _rows: tuple[Coefficient, ...] = ()
    _is_own_basis: bool = False
    _selection: tuple[str, ...] = ()  # in words

    def __iter__(self) -> Iterator[Coefficient]:
        return iter(self._rows)

    def __len__(self) -> int:
        return len(self._rows)

    def __contains__(self, item: object) -> bool:
        return item in (self._by_name if isinstance(item, str) else self._rows)

    def __getitem__(self, name: str) -> Coefficient:
        if name not in self._by_name:
            raise UnknownName(f"there is no coefficient {quoted(name)}{suggestion(str(name), self._by_name)}")
        return self._by_name[name]

    def select(
        self,
        *,
        operators: Operators = None,
        dimensions: Dimensions = None,
        fields: Fields = None,
        involving: Fields = None,
    ) -> Table:
        """The coefficients that meet every condition. Each takes one value or several.

        `operators` are labels such as (6, 9) or names such as "H6". An operator is kept by `fields` if it has
        no others, and by `involving` if it has one of them.
        """
        return self._selected(Selection.of(operators, dimensions, fields, involving))

    def insert_integrals(self) -> Table:
        """The same table with Zb and Zf in closed form. One that has a pole at this d keeps its name."""
        values = {master: Polynomial.from_sympy(value) for master, value in self._closed_forms.items()}
        rows = (replace(row, _polynomial=merged(row._polynomial.substitute(values))) for row in self)
        return replace(self, _rows=tuple(rows))

    def render(self, format: str = "text", *, zeros: bool = False) -> str:
        """The table as "text", "latex", "json", "mathematica" or "python".

        Text and LaTeX only count the coefficients that vanish, unless `zeros` is set.
        """
        from cdematch.output.formats import as_json, as_latex, as_python, as_text, as_wolfram

        match checked_format(format):
            case "text":
                return as_text.write(self, zeros)
            case "latex":
                return as_latex.write(self, zeros)
            case "json":
                return as_json.write(self)
            case "mathematica":
                return as_wolfram.write(self)
            case _:
                return as_python.write(self)

    def save(self, path: PathLike, format: str | None = None, *, zeros: bool = False) -> None:
        """Write a file, whole or not at all. By default the suffix decides: .tex, .json, .m or .wl, .py."""
        if not isinstance(path, str | os.PathLike):
            raise CdematchError(f"expected the path of a file, not {typed(path)}")
        saving.save(path, self.render(format or format_of(path), zeros=zeros))

    def __repr__(self) -> str:
        return self.render().rstrip()

    def _repr_markdown_(self) -> str:
        from cdematch.output.formats.as_markdown import table_markdown

        return table_markdown(self)

    def _selected(self, selection: Selection) -> Table:
        selection.check(self._fields, self._is_own_basis)
        selection.check_names(self._by_name)
        rows = tuple(row for row in self if selection.keeps(row))
        return replace(self, _rows=rows, _selection=self._selection + selection.described())

    def _sections(self, zeros: bool) -> Iterator[Section]:
        for key, group in groupby(self, lambda row: (row.dimension, row.label, not row.operator)):
            rows = list(group)
            shown = [row for row in rows if zeros or row._polynomial]
            yield Section(*key, shown, len(rows) - len(shown))

    @cached_property
    def _by_name(self) -> dict[str, Coefficient]:
        return {row.name: row for row in self}

    @cached_property
    def _atoms(self) -> frozenset[sympy.Expr]:
        return frozenset(atom for row in self for atom in row._polynomial.atoms)

    @cached_property
    def _masters(self) -> list[sympy.Expr]:
        return sorted((atom for atom in self._atoms if isinstance(atom, MasterIntegral)), key=str)

    @cached_property
    def _closed_forms(self) -> dict[sympy.Expr, sympy.Expr]:
        """The value of each master integral in use that has no pole."""
        values = {}
        for master in self._masters:
            with suppress(CdematchError):
                values[master] = insert_integrals(master, self.d)
        return values

    @cached_property
    def _symbols(self) -> dict[sympy.Expr, str]:
        return parameter_names([*self._parameters, *self._atoms, self.d, self.xi])
