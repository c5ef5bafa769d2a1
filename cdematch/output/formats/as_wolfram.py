"""A table as a list of rules in the Wolfram Language, for `Get`."""

import re
from collections.abc import Mapping, Sequence
from typing import ClassVar

import sympy

from cdematch import symbols
from cdematch.output.formats.as_text import Screen, header
from cdematch.output.listing import Listing, polynomial_of
from cdematch.output.printer import OUR_SYMBOLS, Printer
from cdematch.text.harmless import distinct_names, identifier, one_line, to_ascii

_SHORT_BUILT_INS = {*"CDEIKNO", "Do", "Dt", "If", "Im", "In", "On", "Or", "Pi", "Re", "Tr", "Up"}


class WolframPrinter(Printer):
    raised = "^"
    spellings: ClassVar[Mapping[str, str]] = {
        "pi": "Pi",
        **{str(x): sympy.mathematica_code(x) for x in (symbols.c_3d, *symbols.THREE_LOOP_CONSTANTS)},
        "asin": "ArcSin",
        "acos": "ArcCos",
        "atan": "ArcTan",
    }

    def call(self, name: str, arguments: Sequence[str]) -> str:
        if name == "dlog":  # by built-in functions, which are regular where arguments coincide
            order, first = len(arguments) - 1, arguments[0]
            rest = ",".join(f"1-({x})/({first})" for x in arguments[1:])
            series = f"Hypergeometric2F1[1,1,2,{rest}]" if order == 1 else f"(-AppellF1[2,1,1,3,{rest}]/2)"
            return f"({series}/({first})^{order})"
        arguments = [*arguments, "0"][:2] if name in ("Zb", "Zf") else arguments
        return f"{self.spellings.get(name, name.capitalize())}[{','.join(arguments)}]"


def _spelled(name: str) -> str:
    """An underscore would make a pattern. Between digits, an x stands for it."""
    return re.sub(r"(?<=\d)_+(?=\d)", "x", identifier(name)).replace("_", "")


def _is_reserved(word: str) -> bool:
    """Built-in names start with a capital. They grow with each version, so only short ones are trusted."""
    if word in (*OUR_SYMBOLS.values(), "Zb", "Zf", *_SHORT_BUILT_INS):
        return True
    return word[0].isupper() and not re.fullmatch(r"[A-Za-z]{1,2}(\d[\dx]*)?", word)


def _comment(text: str) -> str:
    """A backslash goes too, since an escape such as \\.2a counts inside a comment."""
    text = one_line(to_ascii(text)).replace("\\", "/")
    return f"(* {text.replace('(*', '( *').replace('*)', '* )')} *)"


def _coefficient_names(listing: Listing, taken: set[str]) -> dict[str, str]:
    """The automatic names start with a field's, often a capital, so all of them get a c in front."""
    names = {row.name: "c" * (not listing.is_own_basis) + row.name for row in listing.rows}
    return distinct_names(names, _spelled, lambda word: word in taken or _is_reserved(word), "c{}".format)


def write(listing: Listing) -> str:
    parameters = distinct_names(listing.symbols, _spelled, _is_reserved, "p{}".format)
    if listing.settings.loops > 1 and symbols.Lambda_3d in parameters:
        parameters[symbols.Lambda_3d] = "Lambda3d"
    names = _coefficient_names(listing, set(parameters.values()))
    printer = WolframPrinter(OUR_SYMBOLS | parameters)
    lines = header(listing, printer, Screen(width=94, is_ascii=True))
    lines += [
        f"{word} stands for {listing.symbols[s]}"
        for s, word in parameters.items()
        if word != listing.symbols[s]
    ]
    lines = [*map(_comment, lines), "{"]
    remaining = len(listing.rows)
    for section in listing.sections(zeros=True):
        lines += ["", _comment(section.heading)]
        for row in section.rows:
            lines.append("  " + _comment(", ".join(filter(None, (row.name, row.operator, row.remark)))))
            lines.append(f"  {names[row.name]} ->")
            lines += printer.lines(polynomial_of(row), 100, indent=4)
            remaining -= 1
            lines[-1] += "," * bool(remaining)
    return "\n".join([*lines, "}", ""])
