"""A file with a table of numbers. It is gone through several times, and never held."""

import os
import re
from collections import Counter
from collections.abc import Collection, Iterator
from functools import lru_cache
from typing import NamedTuple

from cdematch.errors import CdematchError, warn
from cdematch.text.files import PathLike
from cdematch.text.messages import quoted
from cdematch.text.numerals import readings
from cdematch.text.tables.headers import Header, NameOf, other_header
from cdematch.text.tables.lines import Line, TableError, cells_of, is_missing, lines_of
from cdematch.text.tables.sections import Sections

_TOTAL = re.compile(r"(?i:(?:grand |sub)?total[es]?|sum|summe|somme|suma|gesamt(?:ergebnis)?|ergebnis|Σ):?")
# A benchmark may be called so too.
_STATISTIC = re.compile(r"(?i:mean|average|avg|median|mittelwert|moyenne|std\.? ?(?:dev)?|count)[.:]?")
_TWO_NUMBERS = re.compile(r"(\d{1,9})[, ]\d+")


class Row(NamedTuple):
    line: int
    cells: list[str]  # in the order of the sheet's columns
    problem: str = ""


class Sheet:
    """`name_of` finds the columns of numbers, and `wanted` lists their names for a message.

    `columns` has the cells of all headers, and `header_lines` the lines of the first few.
    """

    def __init__(self, path: PathLike, name_of: NameOf, wanted: Collection[str]) -> None:
        self._path, self._name_of, self._wanted = path, lru_cache(1024)(name_of), wanted
        self.source, self.header_lines = os.fspath(path), list[int]()
        self._places: dict[tuple[str, int], int] = {}  # of each cell of a header, and its repetitions
        self._mark = self._survey()
        self.columns = [cell for cell, _ in self._places]

    def rows(self) -> Iterator[Row]:
        last, places = None, list[int]()
        for header, line, cells in self._rows():
            if header is not last:
                last, places = header, self._places_of(header)
            if not _is_total(cells):
                by_place = dict(zip(places, cells, strict=False))
                ordered = [by_place.get(place, "") for place in range(len(self._places))]
                yield Row(line.number, ordered, _problem(header, cells))

    def number(self, cell: str) -> complex | None:
        found = readings(cell)
        return found.get(self._mark, next(iter(found.values()), None))

    def _survey(self) -> str:
        """Note the headers, and give the decimal mark: what 1,234 and 1.234 mean follows from the others."""
        last, shown, doubtful, told = None, set[str](), dict[str, tuple[str, str]](), set[str]()
        for header, line, cells in self._rows():
            if header is not last:
                last = header
                self._places_of(header)
                self.header_lines = [*self.header_lines, header.line.number][:20]
            place = f"{self.source}, line {line.number}"
            if _is_total(cells):
                warn(f"{place} is left out as a row of totals")
                continue
            if _STATISTIC.fullmatch(label := next(filter(None, cells), "")):
                warn(f"{place} is read as a point; delete it if {quoted(label)} sums up other rows", told)
            if line.mark and not re.fullmatch(r"#\d+", cells[0]):
                warn(f"{place} is read as a point with a label; a comment needs a space after its mark", told)
            for cell in header.below_names(cells):
                if len(found := readings(cell)) == 1:
                    shown.update(found)
                elif re.search(r"[.,]", cell) and len(set(found.values())) > 1:
                    mark = "," if "," in cell else "."
                    # One column has no separator that would speak for a decimal comma.
                    separator = header.separator if header.cells[1:] or mark == "." else " "
                    doubtful.setdefault(mark, (f"{place}: {quoted(cell)}", separator))
        mark = _decimal_mark(shown, doubtful)
        if len(self._places) == 1:
            self._check_single_column()
        return mark

    def _check_single_column(self) -> None:
        """Each row such as 0,2 or 1 200 may also be an index and a number, with no name for the index."""
        first, count, starts = "", 0, {0, 1}  # Rows are counted from one of these.
        for _, line, cells in self._rows():
            if not (pair := _TWO_NUMBERS.fullmatch(cells[0])) or line.text.strip() == f'"{cells[0]}"':
                return
            first = first or f"{self.source}, line {line.number}: {quoted(cells[0])}"
            starts, count = starts & {int(pair[1]) - count}, count + 1
        remedy = "give the index a name in the header, or write a number without a comma or a space"
        if count > 1 and starts:
            raise CdematchError(f"{first} is either one number, or an index and a number: {remedy}")
        if first:
            warn(f"{first} is read as one number, and not as an index and a number; to be sure, {remedy}")

    def _places_of(self, header: Header) -> list[int]:
        seen, places = Counter[str](), []
        for cell in header.cells:
            places.append(self._places.setdefault((cell, seen[cell]), len(self._places)))
            seen[cell] += 1
        return places

    def _rows(self) -> Iterator[tuple[Header, Line, list[str]]]:
        try:
            for header, line in Sections(self._name_of, self._wanted).rows(lines_of(self._path)):
                cells = header.split(line.text)
                _check_row(header, line, cells, self._name_of)
                yield header, line, cells
        except TableError as problem:
            raise CdematchError(f"{self.source}: {problem}") from None


def _is_total(cells: list[str]) -> bool:
    return bool(_TOTAL.fullmatch(next(filter(None, cells), "")))


def _check_row(header: Header, line: Line, cells: list[str], name_of: NameOf) -> None:
    """Refuse a line that would take other rows with it, if it only failed."""
    parts = line.text.replace('"', "").split("\n")
    if parts[1:] and sum(map(header.is_filled, parts)) > 1:
        raise TableError(
            f"either lines {line.number} to {line.number + len(parts) - 1} are one row with a long cell, "
            f"or they are several, and a quote in line {line.number} is not closed"
        )
    beyond = cells_of(re.split(r"\s#", line.text)[0], header.separator)[len(header.cells) :]
    if any(map(name_of, beyond)) and any(map(readings, cells)):
        raise TableError(
            f"line {line.number} seems to run on into another header; put a line break before that"
        )
    if not any(map(readings, cells)):
        words = {cell for cell in header.below_names(cells) if cell[:1].isalpha() and not is_missing(cell)}
        if len(words) > 1 or any(map(name_of, words)):
            raise other_header(line, header)


def _problem(header: Header, cells: list[str]) -> str:
    width, is_comma = len(header.cells), header.separator == ","
    if any(cells[width:]) or (is_comma and len(cells) > max(width, header.width)):
        hint = "; between commas, a decimal comma needs quotes" * is_comma
        return f"the row has {len(cells)} cells, but the header {width}{hint}"
    if header.separator == " " and len(cells) < width:
        return "a cell is missing, and between spaces one cannot tell which"
    return ""


def _decimal_mark(shown: set[str], doubtful: dict[str, tuple[str, str]]) -> str:
    """`doubtful` has the place and the separator of a number such as 1.234, and of one such as 1,234."""
    if not doubtful:
        return "."
    mark = min(doubtful)
    place, separator = doubtful[mark]
    if not shown and len(doubtful) == 1 and (mark == "." or separator == ";"):
        # Spreadsheets use these separators where the comma is decimal, and the point marks thousands.
        if mark == "." and separator in ";\t":
            warn(f"{place} is read with a decimal point; if the point marks thousands, leave it out")
        return mark
    if len(shown) != 1:
        raise CdematchError(f"{place} may hold a decimal mark or thousands; write it as 1.234 or as 1234")
    for other in doubtful.keys() - shown:
        warn(f"{doubtful[other][0]} is read as thousands, since other numbers have another decimal mark")
    return max(shown)
