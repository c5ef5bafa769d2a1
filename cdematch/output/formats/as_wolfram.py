"""A table as a list of rules in the Wolfram Language, for `Get`."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, ClassVar

from cdematch.output.formats.as_text import Screen, header
from cdematch.output.notes import heading
from cdematch.output.printer import OUR_SYMBOLS, Printer, wrapped
from cdematch.text.harmless import distinct_names, identifier, one_line, to_ascii

if TYPE_CHECKING:
    from cdematch.output.table import Table

_OURS = {symbol: str(symbol) for symbol in OUR_SYMBOLS}
_SHORT_BUILT_INS = {*"CDEIKNO", "Do", "Dt", "If", "Im", "In", "On", "Or", "Pi", "Re", "Tr", "Up"}


class WolframPrinter(Printer):
    raised = "^"
    spellings: ClassVar[Mapping[str, str]] = {
        "pi": "Pi",
        "asin": "ArcSin",
        "acos": "ArcCos",
        "atan": "ArcTan",
    }

    def call(self, name: str, arguments: Sequence[str]) -> str:
        arguments = [*arguments, "0"][:2] if name in ("Zb", "Zf") else arguments
        return f"{self.spellings.get(name, name.capitalize())}[{','.join(arguments)}]"


def _spelled(name: str) -> str:
    """An underscore would make a pattern. Between digits, an x stands for it."""
    return re.sub(r"(?<=\d)_+(?=\d)", "x", identifier(name)).replace("_", "")


def _is_reserved(word: str) -> bool:
    """Built-in names start with a capital. They grow with each version, so only short ones are trusted."""
    if word in (*_OURS.values(), "Zb", "Zf", *_SHORT_BUILT_INS):
        return True
    return word[0].isupper() and not re.fullmatch(r"[A-Za-z]{1,2}(\d[\dx]*)?", word)


def _comment(text: str) -> str:
    """A backslash goes too, since an escape such as \\.2a counts inside a comment."""
    text = one_line(to_ascii(text)).replace("\\", "/")
    return f"(* {text.replace('(*', '( *').replace('*)', '* )')} *)"


def _coefficient_names(table: Table, taken: set[str]) -> dict[str, str]:
    """The automatic names start with a field's, often a capital, so all of them get a c in front."""
    names = {row.name: "c" * (not table._is_own_basis) + row.name for row in table}
    return distinct_names(names, _spelled, lambda word: word in taken or _is_reserved(word), "c{}".format)


def write(table: Table) -> str:
    parameters = distinct_names(table._symbols, _spelled, _is_reserved, "p{}".format)
    names = _coefficient_names(table, set(parameters.values()))
    printer = WolframPrinter(_OURS | parameters)
    lines = header(table, printer, Screen(width=94, is_ascii=True))
    lines += [
        f"{word} stands for {table._symbols[s]}"
        for s, word in parameters.items()
        if word != table._symbols[s]
    ]
    lines = [*map(_comment, lines), "{"]
    remaining = len(table)
    for section in table._sections(zeros=True):
        lines += ["", _comment(heading(section))]
        for row in section.rows:
            lines.append("  " + _comment(", ".join(filter(None, (row.name, row.operator, row.remark)))))
            lines.append(f"  {names[row.name]} ->")
            for group in printer.groups(row._polynomial):
                lines += (f"    {line}" for line in wrapped(group, 96, "    "))
            remaining -= 1
            lines[-1] += "," * bool(remaining)
    return "\n".join([*lines, "}", ""])
