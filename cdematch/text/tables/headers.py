"""Which line is the header of a row of numbers, and how the rows below it are cut into cells.

Each line that names a column is tried with each separator, and is kept if the row has numbers below those
names. If two lines are left that would give the numbers different names, the table is refused.
"""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from enum import IntEnum
from typing import TypeAlias

from cdematch.text.messages import quoted
from cdematch.text.numerals import readings
from cdematch.text.tables.lines import SEPARATORS, Line, TableError, cells_of, is_missing, without_remark

NameOf: TypeAlias = Callable[[str], str | None]  # the name in a cell, if it is that of a column of numbers

UNIT = r"[kMGT]?eV(?:\^?[({]?-?\d[)}]?|⁻?[¹²³⁴]|\*\*\d)?"
_GREEK = frozenset("alpha beta gamma delta epsilon eta theta kappa lambda rho sigma phi chi omega".split())
_PROSE = frozenset("= and are at constant fixed for from in is of over the to varied versus vs with".split())


class Fit(IntEnum):
    WHOLE = 0
    SHORT = 1  # Empty cells at its end are left out.
    NAMED = 2  # It starts with a name that has no cell in the header, as R writes it.


@dataclass(frozen=True)
class Header:
    line: Line
    cells: tuple[str, ...]
    names: dict[int, str]  # of the columns of numbers
    separator: str  # that of the rows
    is_borrowed: bool = False  # The header itself has another separator.
    width: int = 0  # that of its first row, which may end in separators

    def __str__(self) -> str:
        return f"line {self.line.number} ({quoted(' '.join(self.line.text.split()), 60)})"

    @property
    def has_only_names(self) -> bool:
        return len(self.names) == sum(map(bool, self.cells))

    def split(self, text: str) -> list[str]:
        """The cells of a row, without a remark at its end."""
        cells = cells_of(text, self.separator)
        if not re.search("[#!%]", text):
            return cells
        if len(cells) == len(self.cells) and self.count_numbers(cells) == len(self.names):
            return cells
        shorter = (cells_of(start, self.separator) for start in without_remark(text))
        return next((cut for cut in shorter if self._is_whole(cut) and self.count_numbers(cut)), cells)

    def below_names(self, cells: Sequence[str]) -> list[str]:
        return [cells[k] if k < len(cells) else "" for k in self.names]

    def count_numbers(self, cells: Sequence[str]) -> int:
        return sum(bool(readings(cell)) for cell in self.below_names(cells))

    def is_filled(self, text: str) -> bool:
        return self.count_numbers(self.split(text)) == len(self.names)

    def fit(self, text: str) -> Fit | None:
        cells = self.split(text)
        if self.is_borrowed:  # That is believed only of a row of nothing but numbers; and 0,5 is one.
            is_even = len(cells) == len(self.cells) and not readings(text)
            return Fit.WHOLE if is_even and all(readings(x) or is_missing(x) for x in cells) else None
        if self._is_whole(cells) and self.count_numbers(cells):
            return Fit.WHOLE
        if len(cells) < len(self.cells) and self.separator != " " and self.count_numbers(cells):
            return Fit.SHORT
        return Fit.NAMED if self._may_be_named(cells) else None

    def above(self, row: Line) -> "Header":
        """The header with the layout that its first row shows."""
        cells = self.split(row.text)
        if self._may_be_named(cells):
            is_indented = self.separator == " " and self.line.text[0] == " " and row.text[0] != " "
            is_marked = bool(cells[-1]) and (is_indented or bool(re.match(r'"[^"]*".[^"]', row.text)))
            if is_marked or not all(map(readings, self.below_names(cells))):
                return self._with_row_names()
            if cells[0].isdecimal() or not readings(cells[0]):
                raise TableError(
                    f"line {row.number} has one cell more than the header in {self}: either "
                    f"{quoted(cells[0])} is the name of the row, or it belongs to {quoted(self.cells[0])} "
                    "and the last column has no name. Give each column a name"
                    + "; between commas, a decimal comma needs quotes"
                    * (self.separator == ",")
                )
        return replace(self, width=len(cells), is_borrowed=False)

    def with_units(self, line: Line) -> "Header | None":
        """If the line is a row of units, the header with each unit in brackets behind its name."""
        units = [cell.strip("[]() ") for cell in cells_of(line.uncommented, self.separator)]
        ours = self.below_names(units)
        if not all(re.fullmatch(rf"{UNIT}|[-–1]?|(?i:none|dimensionless)", unit) for unit in ours):
            return None
        has_unit = any(re.fullmatch(UNIT, unit) for unit in units)
        if not has_unit and (not all(ours) or any(map(readings, units))):
            return None
        known = {k: f" [{units[k]}]" for k in self.names if k < len(units) and "eV" in units[k]}
        return replace(self, cells=tuple(cell + known.get(k, "") for k, cell in enumerate(self.cells)))

    def is_repeated(self, text: str) -> bool:
        """Whether the line is a header with the same names, in any order."""
        return set(self.below_names(self.cells)) <= set(cells_of(text, self.separator))

    def is_renamed(self, comment: Line) -> bool:
        """Whether it has a symbol, and no word, for each column, as a header of other quantities would."""

        def is_symbol(cell: str) -> bool:
            is_word = re.fullmatch("[A-Za-z][a-z]{2,}|[A-Z]{4,}", cell) and cell.lower() not in _GREEK
            return cell in self.cells or (cell.isidentifier() and not is_word and cell not in _PROSE)

        return "eV" not in comment.text and any(
            1 < len(cells) == len(self.cells) and all(map(is_symbol, cells))
            for cells in (cells_of(comment.uncommented, separator) for separator in SEPARATORS)
        )

    def is_row(self, text: str) -> bool:
        """Whether it holds numbers, and cannot be taken for a title."""
        for separator in SEPARATORS:
            cells = [cell for cell in cells_of(text, separator) if cell]
            numbers = sum(bool(readings(cell)) or is_missing(cell) for cell in cells)
            if 0 < numbers == len(cells) or numbers > max(len(cells) / 2, 1):
                return True
        return self.is_filled(text)

    def _is_whole(self, cells: Sequence[str]) -> bool:
        return not any(cells[len(self.cells) :]) and not any(self.cells[len(cells) :])

    def _may_be_named(self, cells: Sequence[str]) -> bool:
        shifted = self.below_names(cells[1:])
        is_filled = all(readings(cell) or is_missing(cell) for cell in shifted)
        return len(cells) == len(self.cells) + 1 and is_filled and any(map(readings, shifted))

    def _with_row_names(self) -> "Header":
        return replace(self, cells=("", *self.cells), names={k + 1: x for k, x in self.names.items()})


def headers_in(line: Line, name_of: NameOf) -> Iterator[Header]:
    """Each way to read the line as a header. numpy.savetxt writes it as a comment, and as it was typed."""
    text = re.sub(r"^(?i:columns?|cols|fields|header) *: *|(?<=[^\s,;|]) +# .*", "", line.uncommented)
    for separator in SEPARATORS:
        cells = _words(text) if separator == " " else cells_of(text, separator)
        if line.mark and any(map(readings, cells)):
            continue
        forms = [cells]
        if line.mark and cells[:1] == [""]:  # The mark stands alone, or is the name of the first column.
            forms = [cells[1:], [line.mark, *cells[1:]]]
        for form in forms:
            names = {k: name for k, cell in enumerate(form) if (name := name_of(cell))}
            is_prose = separator == " " and any(x in _PROSE for k, x in enumerate(form) if k not in names)
            if names and not is_prose:
                for other in SEPARATORS:
                    if other == separator or len(form) > 1:
                        yield Header(line, tuple(form), names, other, other != separator)


def header_of(row: Line, candidates: Sequence[Header]) -> Header | None:
    """The candidate that the row fits, if there is any."""

    def rank(header: Header) -> tuple[object, ...]:
        cells = header.split(row.text)
        has_text = any(x and not readings(x) and not is_missing(x) for x in header.below_names(cells))
        fit = header.fit(row.text)
        layout = header.is_borrowed, fit == Fit.SHORT, header.separator == " ", fit
        return has_text, layout, -header.count_numbers(cells), -header.line.number

    fitting = [header for header in candidates if header.fit(row.text) is not None]
    # What stands above a line that is no comment is its title.
    start = max((header.line.number for header in fitting if not header.line.mark), default=0)
    if not (fitting := sorted((header for header in fitting if header.line.number >= start), key=rank)):
        return None
    best = fitting[0]
    for other in fitting:
        if other.names.items() <= best.names.items():
            continue
        if other.line != best.line:
            is_clear = best.has_only_names and len(best.names) > len(other.names)
            if other.fit(row.text) == best.fit(row.text) and not is_clear:
                raise TableError(f"either {other} or {best} may be the header; delete the one that is not")
        elif (
            other.cells[1:] == best.cells
            and other.split(row.text)[0].isdecimal()
            and other.is_filled(row.text)
        ):
            raise TableError(
                f"in {best}, {other.cells[0]} either starts a comment or names the first column; "
                "delete it, or give that column another name"
            )
    return best.above(row)


def likeliest(candidates: Sequence[Header]) -> Header:
    """The header for rows that fit none. They will fail one by one, each with its cause."""
    return min(
        candidates, key=lambda x: (-len(x.names), x.is_borrowed, x.separator == " ", bool(x.line.mark))
    )


def other_header(line: Line, header: Header) -> TableError:
    remedy = "delete the remark" if line.is_comment else "start a remark with #"
    return TableError(
        f"either line {line.number} ({quoted(line.text, 60)}) is a remark, or it is a header with "
        f"other columns than {header}: {remedy}, or scan the two parts one by one"
    )


def _words(text: str) -> list[str]:
    """A unit belongs to the name before it."""
    unit = rf'(?<=[^\s"]) (?:(?:/ ?|in )(?={UNIT})|(?=\[|\((?!\d)))'
    joined = re.sub(unit, lambda found: found[0].replace(" ", "\x01"), text)
    return [cell.replace("\x01", " ").rstrip(",;") for cell in cells_of(joined, " ")]
