"""The points of a scan, from a file or from Python. A file is gone through several times, and never held."""

import cmath
import os
import re
from collections import Counter
from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import Any, NamedTuple, TypeAlias

from cdematch.errors import CdematchError, warn
from cdematch.notation import canonical_name
from cdematch.text.files import PathLike, read_lines
from cdematch.text.messages import quoted, suggestion, typed
from cdematch.text.spreadsheets import Sheet

Source: TypeAlias = PathLike | Sequence[Mapping[Any, object]]
Values: TypeAlias = dict[str, float | complex]


class Point(NamedTuple):
    cells: list[str]  # one for each column, as the results repeat them
    values: Values
    problem: str  # why it cannot be computed


def check_source(source: object) -> None:
    """What can be seen before the names are known."""
    if isinstance(source, str | os.PathLike):
        next(read_lines(source), None)
    elif not isinstance(source, Sequence) or not all(isinstance(point, Mapping) for point in source):
        raise CdematchError(f"the points must be a CSV file or a list of dictionaries, not {typed(source)}")


class Points:
    """A column may have one of the `names`, and the `needed` ones must be there. Others are carried over."""

    def __init__(self, source: Source, names: Collection[str], needed: Collection[str] = ()) -> None:
        self._source, self._names, self._needed = source, names, needed
        if isinstance(source, str | os.PathLike):
            self._sheet: Sheet | None = Sheet(source, self._name_of, names)
            header = self._sheet.header
        else:
            self._sheet, self._keys = None, list({key: None for point in source for key in point})
            header = [str(key) for key in self._keys]
        self._place = f"{self._sheet.source}: " if self._sheet else ""
        exact = {k: name for k, cell in enumerate(header) if (name := self._exact_name(cell))}
        loose = {k: name for k, cell in enumerate(header) if (name := self._name_of(cell))}
        self.given = {k: name for k, name in loose.items() if k in exact or name not in exact.values()}
        for k in self.given.keys() - exact.keys():
            warn(f"{self._place}the column {quoted(header[k])} is read as {self.given[k]}, as it stands")
        for name, count in Counter(self.given.values()).items():
            if count > 1:
                raise CdematchError(f"{self._place}{count} columns give {name}")
        filled, self.count = set(), 0
        for _, cells in self._rows():
            filled |= {k for k, cell in enumerate(cells) if cell != ""}
            self.count += 1
        if not self.count:
            raise CdematchError(f"{self._place}there are no points")
        self.columns = {k: self.given.get(k, cell) for k, cell in enumerate(header) if cell or k in filled}
        self._check_names()

    def _check_names(self) -> None:
        """A misspelt column must not pass for a label."""
        carried = [cell for k, cell in self.columns.items() if k not in self.given]
        if missing := [name for name in self._needed if name not in self.given.values()]:
            hint = suggestion(missing[0], carried).replace("did you mean", "is that the column")
            raise CdematchError(f"{self._place}no column and no value gives {', '.join(missing)}{hint}")
        if not self.given:
            raise CdematchError(f"the points give no parameter; the names are {', '.join(self._names)}")
        for cell in carried:
            if hint := suggestion(cell, set(self._names).difference(self.given.values())):
                warn(f"{self._place}the column {quoted(cell)} is only carried over to the results{hint}")

    def __iter__(self) -> Iterator[Point]:
        for line, cells in self._rows():
            padded = [*cells, *[""] * (max(self.columns) + 1 - len(cells))]
            shown, values = {k: str(padded[k]) for k in self.columns}, {}
            try:
                if self._sheet:
                    self._sheet.check_width(cells)
                for k, name in self.given.items():
                    values[name] = self._number(name, padded[k])
                shown |= {k: repr(values[name]).strip("()") for k, name in self.given.items()}
                yield Point(list(shown.values()), values, "")
            except CdematchError as problem:
                yield Point(list(shown.values()), {}, f"line {line}: " * bool(line) + str(problem))

    def _rows(self) -> Iterator[tuple[int, list[Any]]]:
        if self._sheet:
            return self._sheet.rows()
        assert not isinstance(self._source, str | os.PathLike)
        return ((0, [point.get(key, "") for key in self._keys]) for point in self._source)

    def _number(self, name: str, cell: Any) -> float | complex:
        if isinstance(cell, str):
            value = self._sheet.number(cell) if self._sheet else None
        else:
            value = _as_number(cell)
        if value is None or not cmath.isfinite(value):
            raise CdematchError(f"{name} is {quoted(cell) if cell != '' else 'empty'}, but must be a number")
        return value if value.imag else value.real

    def _name_of(self, cell: str) -> str | None:
        """Also with any remark in brackets. Case counts, as in M and m, unless a name would be missing."""
        word = re.sub(r"\s*[(\[].*[)\]]$", "", cell[:100])
        alike = [name for name in self._needed if name.lower() == word.lower()]
        return self._exact_name(cell) or self._exact_name(word) or (alike[0] if len(alike) == 1 else None)

    def _exact_name(self, cell: str) -> str | None:
        """The usual unit may follow, as in m2 [GeV^2]."""
        word = re.sub(r"\s*[(\[]GeV.{0,4}[)\]]$", "", cell[:100])
        spellings = cell, word, canonical_name(word), word.removesuffix("_")
        return next((name for name in spellings if name in self._names), None)


def _as_number(value: Any) -> complex | None:
    try:
        return None if isinstance(value, bool) else complex(value)
    except (TypeError, ValueError, OverflowError):
        return None
