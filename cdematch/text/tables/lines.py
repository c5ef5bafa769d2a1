"""The lines of a table and their cells, before it is known which line is what."""

import csv
import re
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

from cdematch.errors import CdematchError
from cdematch.text.files import PathLike, read_lines

SEPARATORS = ";,\t| "  # A single column is read with the first, so that it may have decimal commas.
_LONGEST_CELL = 100  # lines

# What a spreadsheet writes for a failed formula, in any language, or for a number too wide for its cell.
_ERROR = r"#(?:N/[ABD]|NV|[¡¿]?[A-ZÀ-Ý][A-ZÀ-Ý/0_]+[!?]|#{2,}(?=[,;\t|].*[\d#]))"
_NO_NUMBER = r"(?i:[-+]?(?:nan|inf(?:inity)?)|n/?a|<na>|none|null|indeterminate)"
_MISSING = re.compile(rf"{_ERROR}|Err:\d+|[*#]+|{_NO_NUMBER}")
_COMMENT = re.compile(rf'\s*"?(?!{_ERROR}"?(?:[{SEPARATORS}]|$))(#+|%+|!+|//|```|\(\*)')
_EMPTY = re.compile(r'[\s,;|"{}]*|(?=.*[-=_─]{3})[-=_─+:|\s]*')  # also a rule
_BRACES = re.compile(r"\s*\{+([^{}]*)\}+,?\s*")  # a row of a list in Mathematica
_QUOTED_CELL = re.compile(r'(?:^|(?<=[,;\t|])|(?<=\d )) *"(?:[^"]|"")*+("?)')


class TableError(CdematchError):
    """Its message lacks the name of the file."""


class Line(NamedTuple):
    """It goes on over several lines of the file if a quoted cell does."""

    number: int
    text: str
    mark: str  # with which it starts, if it looks like a comment
    is_label: bool = False  # The mark has turned out to be the start of a label.

    @property
    def is_comment(self) -> bool:
        return bool(self.mark) and not self.is_label

    @property
    def uncommented(self) -> str:
        return self.text.replace(self.mark, "", 1).removesuffix("*)" if self.mark == "(*" else "").lstrip(" ")


def lines_of(path: PathLike) -> Iterator[Line]:
    """Those that are not empty. A quote in a comment means nothing."""
    numbered = enumerate((line.rstrip("\n") for line in read_lines(path)), 1)
    for number, text in numbered:
        if comment := _COMMENT.match(text):
            yield Line(number, text, comment[1])
        elif not _EMPTY.fullmatch(text):
            following = islice(numbered, _LONGEST_CELL)
            while _has_open_quote(text):
                if not (more := next(following, None)):
                    raise TableError(f"line {number}: a quote is not closed")
                text += f"\n{more[1]}"
            yield Line(number, row[1] if (row := _BRACES.fullmatch(text)) else text, "")


def cells_of(text: str, separator: str) -> list[str]:
    if '"' not in text:
        return text.split() if separator == " " else [cell.strip() for cell in text.split(separator)]
    # The csv module would take spaces for a cell, or for text after a closing quote.
    text = (
        text.replace("\t", " ").strip() if separator == " " else re.sub(rf'" +(?=[{separator}])', '"', text)
    )
    reader = csv.reader([text[: csv.field_size_limit()]], delimiter=separator, skipinitialspace=True)
    try:
        return [cell.strip() for cell in next(reader, [])]
    except csv.Error:  # With this separator, a line break stands outside the quotes.
        return [text]


def without_remark(text: str) -> Iterator[str]:
    """The line up to each # that may start a remark."""
    for found in islice(re.finditer(rf"(?!{_ERROR})(?<!#)#(?!#*$)|(?<=\s)[!%]", text), 10):
        if text.count('"', 0, found.start()) % 2 == 0:
            yield text[: found.start()].rstrip()


def is_missing(cell: str) -> bool:
    """Whether a program wrote this in place of a number."""
    return bool(_MISSING.fullmatch(cell))


def _has_open_quote(text: str) -> bool:
    if '"' not in text:
        return False
    unclosed = next((found for found in _QUOTED_CELL.finditer(text) if not found[1]), None)
    return unclosed is not None and not re.search(r"\d\s+#\s", text[: unclosed.start()])
