"""The points of a scan, from a file or from Python, and what was understood of them."""

import cmath
import os
from collections import Counter
from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import Any, NamedTuple, TypeAlias

from cdematch.errors import CdematchError
from cdematch.scans.columns import Inputs
from cdematch.scans.watch import WatchedInput
from cdematch.text.files import PathLike, read_lines
from cdematch.text.messages import quoted, typed
from cdematch.text.tables.sheet import Row, Sheet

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
    """The names are those of `Inputs`. Other columns are carried over.

    `columns` has the name of each column in the results, and `given` those that are inputs.
    """

    def __init__(
        self, source: Source, names: Collection[str], needed: Collection[str] = (), idle: Collection[str] = ()
    ) -> None:
        self._source, inputs = source, Inputs(names, needed, idle)
        self._sheet, self._watched = None, None
        if isinstance(source, str | os.PathLike):
            self._watched, self._sheet = WatchedInput(source), Sheet(source, inputs.name_of, names)
            self._header = self._sheet.columns
        else:
            self._keys = list({key: None for point in source for key in point})
            self._header = [str(key) for key in self._keys]
        self.place = f"{self._sheet.source}: " if self._sheet else ""
        filled, numeric, self.count = set(), set[int](), 0
        for row in self._rows():
            filled |= {k for k, cell in enumerate(row.cells) if not _is_empty(cell)}
            numeric |= {k for k in filled - numeric if self._number(row.cells[k]) is not None}
            self.count += 1
        if not self.count:
            raise CdematchError(f"{self.place}there are no points")
        used = {k: cell for k, cell in enumerate(self._header) if cell or k in filled}
        self.given = inputs.given_by(used, numeric, self.place)
        self.columns = used | self.given
        self._unreadable = self._survey()

    @property
    def understood(self) -> dict[str, Any]:
        """For the user, and for the record of the scan."""
        file = {"file": self._sheet.source, "header lines": self._sheet.header_lines} if self._sheet else {}
        return {
            **file,
            "points": self.count,
            "unreadable": self._unreadable,
            "columns": {name: self._header[k] for k, name in self.given.items()},
            "carried over": [cell for k, cell in self.columns.items() if k not in self.given],
        }

    def __iter__(self) -> Iterator[Point]:
        return (point for _, point in self._points())

    def check_unchanged(self) -> None:
        if self._watched:
            self._watched.check()

    def _points(self) -> Iterator[tuple[Row, Point]]:
        for row in self._rows():
            shown, values, problem = {k: str(row.cells[k]) for k in self.columns}, {}, row.problem
            for k, name in self.given.items():
                if (value := self._number(row.cells[k])) is not None:
                    values[name] = value
                elif not problem:
                    cell = "empty" if _is_empty(row.cells[k]) else quoted(row.cells[k])
                    problem = f"{name} is {cell}, but must be a number"
            if problem:
                yield row, Point(list(shown.values()), {}, f"line {row.line}: " * bool(row.line) + problem)
            else:
                shown |= {k: repr(values[name]).strip("()") for k, name in self.given.items()}
                yield row, Point(list(shown.values()), values, "")

    def _rows(self) -> Iterator[Row]:
        if self._sheet:
            try:
                for row in self._sheet.rows():
                    self.check_unchanged()
                    yield row
            except CdematchError:
                self.check_unchanged()  # The likely cause, if a file cannot be read a second time.
                raise
            self.check_unchanged()
        else:
            assert not isinstance(self._source, str | os.PathLike)
            for point in self._source:
                cells: list[Any] = [point.get(key, "") for key in self._keys]
                yield Row(0, cells)

    def _survey(self) -> int:
        """The number of unreadable rows. A last row that adds up the others may be a point by chance."""
        sums, terms, labelled, unreadable = dict[str, complex](), Counter[str](), Counter[int](), 0
        for place, (row, point) in enumerate(self._points(), 1):
            unreadable += bool(point.problem)
            if place == self.count and row.line and point.values:
                lacks_label = any(n == place - 1 and not row.cells[k] for k, n in labelled.items())
                are_sums = (
                    cmath.isclose(x, sums.get(name, 0), rel_tol=1e-6) for name, x in point.values.items()
                )
                if all(are_sums) and max(terms.values(), default=0) >= (2 if lacks_label else 3):
                    raise CdematchError(
                        f"{self.place}line {row.line} is the sum of the rows above it: delete it if it holds "
                        "totals, or move it up if it is a point"
                    )
            sums |= {name: sums.get(name, 0) + x for name, x in point.values.items()}
            terms.update(name for name, x in point.values.items() if x)
            labelled.update(k for k in self.columns if k not in self.given and not _is_empty(row.cells[k]))
        return unreadable

    def _number(self, cell: Any) -> float | complex | None:
        if isinstance(cell, str):
            value = self._sheet.number(cell) if self._sheet else None
        else:
            value = _as_number(cell)
        if value is None or not cmath.isfinite(value):
            return None
        return value if value.imag else value.real


def _is_empty(cell: object) -> bool:
    return isinstance(cell, str) and not cell


def _as_number(value: Any) -> complex | None:
    try:
        return None if isinstance(value, bool) else complex(value)
    except (TypeError, ValueError, OverflowError):
        return None
