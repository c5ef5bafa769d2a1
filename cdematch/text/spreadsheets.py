"""Tables of numbers as spreadsheets save them, read row by row; and cells that a spreadsheet leaves alone."""

import csv
import os
import re
import unicodedata
from collections.abc import Callable, Collection, Iterable, Iterator
from itertools import islice, pairwise

from cdematch.errors import CdematchError, warn
from cdematch.text.files import PathLike, read_lines
from cdematch.text.messages import quoted
from cdematch.text.numerals import readings

_SEPARATORS = ";,\t| "  # A single column is read with the first, so that it may have decimal commas.
_MAX_TITLE = 100  # lines above the header


class Sheet:
    """A file whose header names some columns of numbers. `name_of` gives the name in a cell, if it is one."""

    def __init__(self, path: PathLike, name_of: Callable[[str], str | None], wanted: Collection[str]) -> None:
        self._path, self.source = path, os.fspath(path)
        self._separator, self._first, self.header = self._find_header(name_of, wanted)
        self.numeric = [k for k, cell in enumerate(self.header) if name_of(cell)]
        self._width = max(len(self.header), min((len(cells) for _, cells in self.rows()), default=0))
        self._mark = self._find_mark()

    def rows(self) -> Iterator[tuple[int, list[str]]]:
        """The line and the cells of each row, but for empty ones, comments and a repeated header."""
        lines = _trimmed(islice(read_lines(self._path), self._first, None), self._separator)
        reader, start = csv.reader(lines, delimiter=self._separator, skipinitialspace=True, strict=True), 0
        try:
            for row in reader:
                cells, line, start = [cell.strip() for cell in row], self._first + start + 1, reader.line_num
                has_numbers = any(cells[k] for k in self.numeric if k < len(cells))
                is_comment = "".join(cells[:1]).startswith("#") and (0 in self.numeric or not has_numbers)
                if any(cells) and not is_comment and cells != self.header:
                    yield line, cells
        except csv.Error:
            line = self._first + start + 1
            raise CdematchError(
                f"{self.source}, line {line}: a quote is not closed at the end of a cell"
            ) from None

    def check_width(self, cells: list[str]) -> None:
        is_comma = self._separator == ","
        if any(cells[len(self.header) :]) or (is_comma and len(cells) > self._width):
            hint = "; between commas, a decimal comma needs quotes" * is_comma
            raise CdematchError(f"the row has {len(cells)} cells, but the header {len(self.header)}{hint}")
        if self._separator == " " and len(cells) < len(self.header):
            raise CdematchError("a cell is missing, and between spaces one cannot tell which")

    def number(self, cell: str) -> float | complex | None:
        found = readings(cell)
        return found.get(self._mark, next(iter(found.values()), None))

    def _find_header(
        self, name_of: Callable[[str], str | None], wanted: Collection[str]
    ) -> tuple[str, int, list[str]]:
        """The separator and the line with the most names above numbers. A title may hold names too."""
        numbered = enumerate(islice(read_lines(self._path), _MAX_TITLE), 1)
        lines = [(number, line) for number, line in numbered if re.search(r"\w", line)]
        found = []
        for place, separator in enumerate(_SEPARATORS):
            rows = [(number, _cells(line, separator)) for number, line in lines]
            for (number, cells), (_, below) in pairwise([*rows, (0, [])]):
                if named := [k for k, cell in enumerate(cells) if name_of(cell)]:
                    heads_numbers = any(readings(below[k]) for k in named if k < len(below))
                    others = sum(map(bool, cells)) - len(named)
                    rank = not heads_numbers, separator == " ", -len(named), others, number, place
                    found.append((rank, separator, number, cells))
        if not found:
            names = ", ".join(wanted)
            raise CdematchError(f"{self.source}: no row names a column; the header needs some of {names}")
        return min(found)[1:]

    def _find_mark(self) -> str:
        """What 1,234 and 1.234 mean follows from the other numbers of the file."""
        shown, doubtful = set[str](), dict[str, str]()
        for line, cells in self.rows():
            for text in (cells[k] for k in self.numeric if k < len(cells)):
                if len(set((found := readings(text)).values())) > 1:
                    doubtful.setdefault(
                        "," if "," in text else ".", f"{self.source}, line {line}: {quoted(text)}"
                    )
                elif len(found) == 1:
                    shown.update(found)
        if not shown and (set(doubtful) <= {"."} or (set(doubtful) == {","} and self._separator == ";")):
            shown = set(doubtful) or {"."}
        if len(shown) != 1 and doubtful:
            place = doubtful.get(",") or doubtful["."]
            raise CdematchError(f"{place} may hold a decimal mark or thousands; write it as 1.234 or as 1234")
        for other in doubtful.keys() - shown:
            warn(f"{doubtful[other]} is read as thousands, since other numbers have another decimal mark")
        return max(shown)


def _cells(line: str, separator: str) -> list[str]:
    """Of one line that may be a header, also as numpy.savetxt writes it."""
    lines = _trimmed([re.sub(r"^ *#+ +", "", line[: csv.field_size_limit()])], separator)
    return [cell.strip() for cell in next(csv.reader(lines, delimiter=separator, skipinitialspace=True), [])]


def _trimmed(lines: Iterable[str], separator: str) -> Iterator[str]:
    """Without the spaces that the csv module would take for a cell, or for text after a closing quote."""
    for line in lines:
        if separator == " ":
            yield line.replace("\t", " ").strip() + "\n"
        else:
            yield re.sub(rf'" +(?=[{separator}\n]|$)', '"', line)


def as_cell(text: str) -> str:
    """The text in one line. An apostrophe goes first if a spreadsheet would run it, or take 007 for 7."""
    text = "".join(" " if unicodedata.category(c) in ("Cc", "Zl", "Zp") else c for c in text).strip()
    is_number = re.fullmatch(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?", text)
    is_formula = unicodedata.normalize("NFKC", text).startswith(("=", "+", "-", "@")) and not is_number
    return "'" * bool(is_formula or re.fullmatch(r"0\d+|\d{16,}|\d+[-/]\d+", text)) + text
