"""A file with a table of numbers. It is gone through several times, and never held.

Each line is a row, a header, a row of units or totals, a title, a comment, or empty. A line that is nothing
else is a row, however bad, so that none is lost without a word. Joined files have several headers.
"""

import os
import re
from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager
from functools import lru_cache
from typing import NamedTuple

from cdematch.errors import CdematchError, warn
from cdematch.text.files import PathLike
from cdematch.text.messages import quoted
from cdematch.text.numerals import readings
from cdematch.text.tables.headers import Fit, Header, NameOf, header_of, headers_in, likeliest
from cdematch.text.tables.lines import Line, cells_of, is_missing, lines_of

_LONGEST_GAP = 200  # lines that wait for a row of numbers to show what they are
_TOTAL = re.compile(r"(?i:(?:grand |sub)?total[es]?|sum|summe|somme|suma|gesamt(?:ergebnis)?|ergebnis|Σ):?")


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
            if not _is_total(header, cells):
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
            if _is_total(header, cells):
                warn(f"{place} is left out as a row of totals", told)
                continue
            if line.mark and not re.fullmatch(r"#\d+", cells[0]):
                warn(f"{place} is read as a point with a label; a comment needs a space after its mark", told)
            for cell in header.below_names(cells):
                if len(found := readings(cell)) == 1:
                    shown.update(found)
                elif re.search(r"[.,]", cell) and len(set(found.values())) > 1:
                    doubtful.setdefault(
                        "," if "," in cell else ".", (f"{place}: {quoted(cell)}", header.separator)
                    )
        return _decimal_mark(shown, doubtful)

    def _places_of(self, header: Header) -> list[int]:
        seen, places = Counter[str](), []
        for cell in header.cells:
            places.append(self._places.setdefault((cell, seen[cell]), len(self._places)))
            seen[cell] += 1
        return places

    def _rows(self) -> Iterator[tuple[Header, Line, list[str]]]:
        for header, line in self._under_headers():
            cells = header.split(line.text)
            if re.search(r"\n|#", line.text) or cells[len(header.cells) :] or not header.count_numbers(cells):
                with self._blamed():
                    _check_row(header, line, cells, self._name_of)
            yield header, line, cells

    def _under_headers(self) -> Iterator[tuple[Header, Line]]:
        """The gap holds the lines since the last row of numbers. The next such row tells what they are."""
        header: Header | None = None
        gap, candidates = list[Line](), list[Header]()
        for line in lines_of(self._path):
            if line.mark and any(_is_labelled(each, line) for each in (header, *candidates) if each):
                line = line._replace(is_label=True)
            may_be_row = not line.is_comment and not any(each.with_units(line) for each in candidates)
            new = None
            if may_be_row and candidates:
                with self._blamed():
                    if new := header_of(line, candidates):
                        header, rows = _begin(new, header, gap)
                        yield from rows
                        gap = []
            if may_be_row and header and (new or header.fit(line.text) in (Fit.WHOLE, Fit.SHORT)):
                if candidates:
                    with self._blamed():
                        _check_passed_over(header, candidates)
                yield from _rows_in(header, [*gap, line])
                gap, candidates = [], []
                continue
            found = list(headers_in(line, self._name_of))
            if line.mark and header and header.cells[1:]:  # A comment of one word is no new header.
                found = [each for each in found if each.cells[1:]]
            if found or not line.is_comment or "eV" in line.text:
                gap.append(line)
                candidates += found
            if len(gap) > _LONGEST_GAP:
                half = gap[_LONGEST_GAP // 2].number
                header, rows = self._without_numbers(header, candidates, gap[: _LONGEST_GAP // 2])
                yield from rows
                gap, candidates = gap[_LONGEST_GAP // 2 :], [x for x in candidates if x.line.number >= half]
        while header and gap and header.is_repeated(gap[-1].text):  # The last of the joined files is empty.
            gap.pop()
        yield from self._without_numbers(header, candidates, gap)[1]

    def _without_numbers(
        self, header: Header | None, candidates: list[Header], gap: list[Line]
    ) -> tuple[Header, list[tuple[Header, Line]]]:
        if header:
            return header, list(_rows_in(header, gap))
        if not candidates:
            names = ", ".join(self._wanted)
            raise CdematchError(f"{self.source}: no row names a column; the header needs some of {names}")
        with self._blamed():
            return _begin(likeliest(candidates), None, gap)

    @contextmanager
    def _blamed(self) -> Iterator[None]:
        try:
            yield
        except CdematchError as problem:
            raise CdematchError(f"{self.source}: {problem}") from None


def _begin(new: Header, old: Header | None, gap: list[Line]) -> tuple[Header, list[tuple[Header, Line]]]:
    """The new header with its units, and the bad rows around it."""
    above = [line for line in gap if line.number < new.line.number and not line.is_comment]
    below = [line for line in gap if line.number > new.line.number]
    if below and (with_units := new.with_units(below[0])):
        new, below = with_units, below[1:]
    if not old:
        if row := next((line for line in above if new.is_row(line.text)), None):
            raise CdematchError(
                f"line {row.number} holds numbers, but stands above the header in {new}: "
                "move it down if it is a point, or start it with # if it is a title"
            )
        return new, list(_rows_in(new, below))
    if sorted(old.below_names(old.cells)) != sorted(new.below_names(new.cells)):
        raise CdematchError(
            f"either {new} is a remark, or it is a second header with other parameters than {old}: "
            "delete the remark, or scan the two parts one by one"
        )
    return new, [*_rows_in(old, [x for x in above if not _is_title(old, x)]), *_rows_in(new, below)]


def _rows_in(header: Header, lines: Sequence[Line]) -> Iterator[tuple[Header, Line]]:
    return ((header, x) for x in lines if not x.is_comment and x.text.split() != header.line.text.split())


def _is_title(header: Header, line: Line) -> bool:
    cells = header.split(line.text)
    is_cut_otherwise = len(cells) != len(header.cells) and not header.count_numbers(cells)
    is_sentence = " " in cells[0] and not any(cells[1:])
    return (is_cut_otherwise or is_sentence or header.is_repeated(line.text)) and not header.is_row(line.text)


def _is_labelled(header: Header, line: Line) -> bool:
    """Whether the mark of a comment is the start of a label, as in #1."""
    is_attached = re.match(rf'\s*"?{re.escape(line.mark)}\S', line.text)
    return bool(is_attached) and 0 not in header.names and header.fit(line.text) == Fit.WHOLE


def _is_total(header: Header, cells: list[str]) -> bool:
    return any(_TOTAL.fullmatch(cell) for k, cell in enumerate(cells) if k == 0 or k not in header.names)


def _check_passed_over(header: Header, candidates: list[Header]) -> None:
    """A line of nothing but names may be meant as a header, even if the row below does not fit it."""
    for other in candidates:
        is_new = other.line.number > header.line.number and other.names != header.names
        if is_new and other.has_only_names and len(other.names) > 1:
            raise CdematchError(
                f"either {other} is a remark, or it is a header that the row below does not fit; "
                f"delete it if {header} is the header"
            )


def _check_row(header: Header, line: Line, cells: list[str], name_of: NameOf) -> None:
    """Refuse a line that would take other rows with it, if it only failed."""
    parts = line.text.replace('"', "").split("\n")
    if sum(map(header.is_filled, parts)) > 1:
        raise CdematchError(
            f"either lines {line.number} to {line.number + len(parts) - 1} are one row with a long cell, "
            f"or they are several, and a quote in line {line.number} is not closed"
        )
    beyond = cells_of(re.split(r"\s#", line.text)[0], header.separator)[len(header.cells) :]
    if any(map(name_of, beyond)) and any(map(readings, cells)):
        raise CdematchError(
            f"line {line.number} seems to run on into another header; put a line break before that"
        )
    if not any(map(readings, cells)):
        words = {cell for cell in header.below_names(cells) if cell[:1].isalpha() and not is_missing(cell)}
        if len(words) > 1 or any(map(name_of, words)):
            raise CdematchError(
                f"either line {line.number} ({quoted(line.text, 60)}) is a remark, or it is a header with "
                f"other columns than {header}: start a remark with #, or scan the two parts one by one"
            )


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
        if (
            mark == "." and separator in ";\t"
        ):  # So a spreadsheet writes thousands where the comma is decimal.
            warn(f"{place} is read with a decimal point; if the point marks thousands, leave it out")
        return mark
    if len(shown) != 1:
        raise CdematchError(f"{place} may hold a decimal mark or thousands; write it as 1.234 or as 1234")
    for other in doubtful.keys() - shown:
        warn(f"{doubtful[other][0]} is read as thousands, since other numbers have another decimal mark")
    return max(shown)
