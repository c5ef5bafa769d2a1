"""Each row of a table under its header. Joined files have several headers.

A line is a row, a header, a row of units, a title or a comment. One that is nothing else is a row, however
bad, so that none is lost without a word. The lines between two rows of numbers form a gap, and the second of
these rows tells what they are.
"""

import math
import re
from collections.abc import Iterable, Iterator
from typing import TypeAlias

from cdematch.text.numerals import readings
from cdematch.text.tables.headers import Fit, Header, NameOf, header_of, headers_in, likeliest, other_header
from cdematch.text.tables.lines import Line, TableError

Rows: TypeAlias = Iterator[tuple[Header, Line]]

_LONGEST_GAP = 200  # lines


class Sections:
    """It serves for one pass through the lines."""

    def __init__(self, name_of: NameOf, wanted: Iterable[str]) -> None:
        self._name_of, self._wanted = name_of, wanted
        self._header: Header | None = None
        self._gap: list[Line] = []
        self._candidates: list[Header] = []  # in the gap

    def rows(self, lines: Iterable[Line]) -> Rows:
        for line in lines:
            if line.mark and any(_is_labelled(x, line) for x in (self._header, *self._candidates) if x):
                line = line._replace(is_label=True)
            if line.is_comment or any(each.with_units(line) for each in self._candidates):
                self._put_aside(line)
            elif new := header_of(line, self._candidates):
                self._check_remark(new, line)
                yield from self._begin(new)
                yield from self._end_gap(line)
            elif self._header and self._header.fit(line.text) in (Fit.WHOLE, Fit.SHORT):
                yield from self._end_gap(line)
            else:
                self._put_aside(line)
            if len(self._gap) > _LONGEST_GAP:
                yield from self._give_up(self._gap[_LONGEST_GAP // 2].number)
        while self._header and self._gap and self._header.is_repeated(self._gap[-1].text):
            self._gap.pop()  # The last of the joined files is empty.
        yield from self._give_up(math.inf)

    def _put_aside(self, line: Line) -> None:
        found = list(headers_in(line, self._name_of))
        if line.mark and self._header and self._header.cells[1:]:  # A comment of one word is no new header.
            found = [each for each in found if each.cells[1:]]
        if (
            found
            or not line.is_comment
            or "eV" in line.text
            or (self._header and self._header.is_renamed(line))
        ):
            self._gap.append(line)
            self._candidates += found

    def _check_remark(self, new: Header, row: Line) -> None:
        """A comment with new words in it must not change the layout of a row that fits as it is."""
        old = self._header
        if old and new.line.mark and old.fit(row.text) == Fit.WHOLE and old.is_filled(row.text):
            has_new_words = not new.has_only_names and not set(new.cells) <= set(old.cells)
            if has_new_words and (new.names, len(new.cells)) != (old.names, len(old.cells)):
                raise TableError(
                    f"either {new} is a remark, or it replaces the header in {old}: "
                    "delete it if it is a remark, or else the mark at its start"
                )

    def _begin(self, new: Header) -> Rows:
        """Take the header and its units, and give the bad rows above it."""
        above = [line for line in self._gap if line.number < new.line.number and not line.is_comment]
        self._gap = [line for line in self._gap if line.number > new.line.number]
        if self._gap and (with_units := new.with_units(self._gap[0])):
            new, self._gap = with_units, self._gap[1:]
        old, self._header = self._header, new
        if old:
            if sorted(old.below_names(old.cells)) != sorted(new.below_names(new.cells)):
                raise TableError(
                    f"either {new} is a remark, or it is a second header with other parameters than {old}: "
                    "delete the remark, or scan the two parts one by one"
                )
            yield from _under(old, [line for line in above if not _is_title(old, line)])
        elif row := next((line for line in above if new.is_row(line.text)), None):
            raise TableError(
                f"line {row.number} holds numbers, but stands above the header in {new}: "
                "move it down if it is a point, or start it with # if it is a title"
            )

    def _end_gap(self, row: Line) -> Rows:
        """A line of nothing but names may be meant as a header, even if the row below does not fit it."""
        header = self._header
        assert header
        for other in self._candidates:
            is_new = other.line.number > header.line.number and other.names != header.names
            if is_new and other.has_only_names and len(other.names) > 1:
                raise TableError(
                    f"either {other} is a remark, or it is a header that the row below does not fit; "
                    f"delete it if {header} is the header"
                )
        named = [other.line for other in self._candidates]
        for line in self._gap:
            if line.is_comment and line not in named and header.is_renamed(line):
                raise other_header(line, header)
        yield from _under(header, [*self._gap, row])
        self._gap, self._candidates = [], []

    def _give_up(self, end: float) -> Rows:
        """No row of numbers has come to explain the lines before this one."""
        if not self._header:
            if not self._candidates:
                raise TableError(f"no row names a column; the header needs some of {', '.join(self._wanted)}")
            yield from self._begin(likeliest(self._candidates))
        assert self._header
        yield from _under(self._header, [line for line in self._gap if line.number < end])
        self._gap = [line for line in self._gap if line.number >= end]
        self._candidates = [each for each in self._candidates if each.line in self._gap]


def _under(header: Header, lines: list[Line]) -> Rows:
    return ((header, x) for x in lines if not x.is_comment and x.text.split() != header.line.text.split())


def _is_title(header: Header, line: Line) -> bool:
    """Of a line between the rows of this header and the next header."""
    cells = header.split(line.text)
    if header.separator == " " or len(cells) != len(header.cells):
        is_text = not any(map(readings, cells))
    else:
        is_text = " " in cells[0] and not any(cells[1:])
    return (is_text or header.is_repeated(line.text)) and not header.is_row(line.text)


def _is_labelled(header: Header, line: Line) -> bool:
    """Whether the mark of a comment is the start of a label, as in #1."""
    is_attached = re.match(rf'\s*"?{re.escape(line.mark)}\S', line.text)
    return bool(is_attached) and 0 not in header.names and header.fit(line.text) == Fit.WHOLE
