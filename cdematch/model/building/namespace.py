"""The names and values that a model gives: each name means one thing, and each value is exact."""

import re
import unicodedata
from collections.abc import Iterable
from decimal import Decimal
from fractions import Fraction
from numbers import Complex, Real
from typing import Literal

import sympy

from cdematch.errors import warn
from cdematch.exact.polynomial import conjugate, is_complex
from cdematch.exact.values import exact_expression
from cdematch.notation import canonical_name, check_name, parse_scalar
from cdematch.text.entry import Entry
from cdematch.text.harmless import is_formula, to_ascii
from cdematch.text.messages import quoted, suggestion

MAX_NAMES = 10_000
MAX_LATEX = 200
KINDS = ("real", "complex", "positive")


class Names:
    """Collects the names of one model. `symbols` holds its parameters, wherever they were introduced."""

    def __init__(self) -> None:
        self.meanings: dict[str, str] = {}
        self.symbols: dict[str, sympy.Symbol] = {}
        self.matrices: set[str] = set()

    def claim(self, entry: Entry, name: str, meaning: str, kind: Literal["field", "parameter"]) -> str:
        """The canonical spelling of a new name."""
        with entry.blamed():
            name = check_name(name, kind)
        self.reserve(entry, [name], meaning)
        return name

    def reserve(self, entry: Entry, names: Iterable[str], meaning: str) -> None:
        for name in names:
            if name in self.meanings and not _may_share(self.meanings[name], meaning):
                clash = f"both {self.meanings[name]} and {meaning}; rename one"
                entry.fail(f"{quoted(name)} is {'given twice' if self.meanings[name] == meaning else clash}")
            self.meanings.setdefault(name, meaning)
        if len(self.meanings) > MAX_NAMES:
            entry.fail(f"the model has more than {MAX_NAMES} names")

    def declare(self, entry: Entry, name: str, kind: str) -> sympy.Symbol:
        """A new parameter, which is "real", "positive" or "complex"."""
        name = self.claim(entry, name, f"a {kind} parameter", "parameter")
        self.symbols[name] = sympy.Symbol(name) if kind == "real" else sympy.Symbol(name, **{kind: True})
        return self.symbols[name]

    def parameter(self, entry: Entry, name: str) -> str:
        """The canonical spelling of a parameter that the model has."""
        if (known := canonical_name(name[:100])) not in self.symbols:
            entry.fail(f"{quoted(name)} is not a parameter of the model{suggestion(known, self.symbols)}")
        return known

    def value(self, entry: Entry) -> sympy.Expr:
        """A number, a text or a SymPy expression. New names in it become parameters."""
        given = entry.value
        if isinstance(given, bool) or not isinstance(given, str | Complex | Decimal | sympy.Expr):
            entry.fail(f'expected a number or an expression such as "1/2" or "nF - 1", not {quoted(given)}')
        if re.fullmatch(r"[-+]?(nan|inf|infinity|z?oo)", text := entry.printed(), re.IGNORECASE):
            entry.fail(f"{text} is not a finite number")
        with entry.blamed():
            if isinstance(given, str | Real | Decimal):  # the parser keeps these within its limits
                value = parse_scalar(text, self.symbols)
            else:
                value = exact_expression(given, "this")
        if value.has(sympy.nan, sympy.zoo, sympy.oo, -sympy.oo):
            entry.fail(f"{quoted(given)} is not a finite number")
        _warn_if_rounded(entry, value)
        for symbol in sorted(value.free_symbols, key=str):
            if symbol.name not in self.symbols:
                self.symbols[self.claim(entry, symbol.name, "a parameter", "parameter")] = symbol
            elif self.symbols[symbol.name] != symbol:
                entry.fail(f"the symbol {symbol} occurs elsewhere with other assumptions; give it as text")
        return value

    def real_value(self, entry: Entry) -> sympy.Expr:
        value = self.value(entry)
        if conjugate(value) != value:
            hint = positivity_hint([value])
            entry.fail(f"{quoted(entry.value)} must be real, for all real values of its symbols{hint}")
        return value


def _may_share(*meanings: str) -> bool:
    """In a term, the place of d2 tells the parameter from the second generation of d."""
    has_generation = any(meaning.startswith("a generation of") for meaning in meanings)
    return has_generation and any(meaning.endswith(" parameter") for meaning in meanings)


def declare_parameters(entries: dict[str, Entry], names: Names) -> None:
    """Each key of [parameters] holds a list of names, or a text with spaces or commas between them."""
    for kind, listed in entries.items():
        for item, name in _listed(listed) if kind in KINDS else ():
            names.declare(item, name, kind)


def marked(entry: Entry | None, names: Names) -> tuple[str, ...]:
    """The parameters that are listed as optional, or as fixed."""
    return tuple(names.parameter(item, name) for item, name in _listed(entry)) if entry else ()


def _listed(entry: Entry) -> list[tuple[Entry, str]]:
    return [(item, name) for item in entry.items() for name in re.findall(r"[^\s,]+", item.text())]


def read_latex(entries: dict[str, Entry], names: Names) -> dict[str, str]:
    """The [latex] table. It ends up in documents and web pages, so it can do nothing but typeset."""
    latex = {}
    for key, entry in entries.items():
        text = entry.text().strip("$ ")
        for characters, sign in ("⁰¹²³⁴-⁹", "^"), ("₀-₉", "_"):
            text = re.sub(f"[{characters}]+", rf"{sign}{{\g<0>}}", text)
        text = unicodedata.normalize("NFKC", text)
        text = re.sub("[Α-ω]", lambda greek: f"{{\\{to_ascii(greek[0])}}}", text)
        if not (0 < len(text) <= MAX_LATEX and is_formula(text)):
            entry.fail(
                f"{quoted(entry.value)} is not plain mathematics such as '\\mu_H^2': at most {MAX_LATEX} "
                "letters, digits, signs and matching braces, with commands for Greek, accents and fonts"
            )
        latex[names.parameter(entry, key)] = text
    return latex


def positivity_hint(values: Iterable[sympy.Expr]) -> str:
    """The tail of a message about values that should be real: a root is so only of positive symbols."""
    roots = (power for value in values for power in value.atoms(sympy.Pow) if not power.exp.is_integer)
    names = {s.name for root in roots for s in root.free_symbols if not (s.is_positive or is_complex(s))}
    listed = ", ".join(f'"{name}"' for name in sorted(names))
    return f". Declare what stands under a root, under parameters: positive = [{listed}]" * bool(names)


def _warn_if_rounded(entry: Entry, value: sympy.Expr) -> None:
    """In Python, 1/3 without quotes is a float."""
    if value.is_Rational:
        exact = Fraction(value.p, value.q)
        if 0 < abs(exact - (meant := exact.limit_denominator(100))) < abs(meant) / 10**9:
            message = (
                f'{quoted(entry.value)} is read as that decimal; for the fraction write "{meant}", in quotes'
            )
            warn(entry.located(message))
