"""A table as aligned text. Values are written in the notation of model files."""

import re
import textwrap
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from itertools import chain
from typing import ClassVar

import sympy

from cdematch.output.listing import Coefficient, Listing, Section, polynomial_of
from cdematch.output.notes import NOTHING, notes, title
from cdematch.output.printer import CONSTANTS, OUR_SYMBOLS, Printer, wrapped
from cdematch.text.harmless import distinct_names, one_line, to_ascii

_LEAST_VALUE_WIDTH = 44
_BELOW = 6  # the indent of a value below its operator


@dataclass(frozen=True)
class Screen:
    """Where the text goes. `paint` gets a piece of it with its role: heading, name, operator or aside."""

    width: int = 100
    is_ascii: bool = False
    paint: Callable[[str, str], str] = lambda text, role: text

    def fit(self, text: str) -> str:
        return one_line(to_ascii(text) if self.is_ascii else text)


_FILE = Screen()


class TextPrinter(Printer):
    times = " "
    raised = "^"
    spellings: ClassVar[Mapping[str, str]] = {"I": "i", "conjugate": "conj"}

    def __init__(self, listing: Listing, fit: Callable[[str], str] = one_line) -> None:
        reserved = {*OUR_SYMBOLS.values(), "i"} | CONSTANTS.keys() - {"E"}

        def spell(name: str) -> str:
            return fit(name if re.fullmatch(r"[^\W\d]\w*['′]*(\[[\w, ]+\])?", name) else f"'{name}'")

        super().__init__(
            OUR_SYMBOLS | distinct_names(listing.symbols, spell, reserved.__contains__, "'{}'".format)
        )

    def constant(self, name: str) -> str:
        return "exp(1)" if name == "E" else super().constant(name)  # E is an ordinary name in a model

    def unknown(self, atom: sympy.Expr) -> str:
        return f"({one_line(str(atom))})"


def plain_notes(listing: Listing) -> dict[str, str]:
    """For a format that quotes its text itself."""
    return notes(listing, TextPrinter(listing), str)


def header(listing: Listing, printer: Printer, screen: Screen) -> list[str]:
    """The title and the notes, in two columns."""
    lines, sentences = [screen.paint(title(listing.settings), "heading")], notes(listing, printer, screen.fit)
    column = max(map(len, sentences)) + 2
    for topic, sentence in sentences.items():
        glued = re.sub(r"\([^()]*\)", lambda bracket: bracket[0].replace(" ", "\xa0"), sentence)
        parts = textwrap.wrap(glued, max(screen.width - column - 2, 20), break_on_hyphens=False)
        lines += [
            "  " + screen.paint(f"{topic * (k == 0):{column}}", "aside") + part.replace("\xa0", " ")
            for k, part in enumerate(parts)
        ]
    return lines


def write(listing: Listing, zeros: bool = False, screen: Screen = _FILE) -> str:
    printer = TextPrinter(listing, screen.fit)
    lines = header(listing, printer, screen)
    for section in listing.sections(zeros):
        lines += ["", screen.paint(section.heading, "heading"), *_rows(section, printer, screen)]
        if section.zeros:
            lines.append("  " + screen.paint(section.zeros, "aside"))
    return "\n".join([*lines, *["", NOTHING] * (not listing.rows), ""])


def _rows(section: Section, printer: Printer, screen: Screen) -> Iterator[str]:
    """Name, operator and value in columns. Where they do not fit, the value goes below the operator."""

    def described(row: Coefficient) -> tuple[str, str]:
        remark = f"  [{row.remark}]" if row.remark and row.operator else ""
        return screen.fit(row.operator), screen.fit(remark)

    name_end = 4 + max((len(screen.fit(row.name)) for row in section.rows), default=0)
    ends = [name_end + len("".join(described(row))) + 2 * bool(row.operator) for row in section.rows]
    fitting = [end for end in ends if end <= screen.width - _LEAST_VALUE_WIDTH]
    column = max(fitting) if 2 * len(fitting) > len(ends) else _BELOW
    for row, end in zip(section.rows, ends, strict=True):
        operator, remark = described(row)
        name = screen.fit(row.name)
        left = f"  {screen.paint(name, 'name')}{' ' * (name_end - 2 - len(name))}"
        left += screen.paint(operator, "operator") + screen.paint(remark, "aside")
        groups = printer.groups(polynomial_of(row))
        lines = _lines(groups, screen.width - column)
        if end <= column and max(map(len, lines)) <= screen.width - column:
            yield left + " " * (column - end + 2 * bool(operator)) + lines[0]
            yield from (" " * column + line for line in lines[1:])
        else:
            yield left.rstrip()
            yield from (" " * _BELOW + line for line in _lines(groups, screen.width - _BELOW))


def _lines(groups: list[list[str]], width: int) -> list[str]:
    """One line if it fits, or else a new line for each group."""
    if len(whole := " ".join(chain(*groups))) <= width:
        return [whole]
    return [line for group in groups for line in wrapped(group, width, "    ")]
