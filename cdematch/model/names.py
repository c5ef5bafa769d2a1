"""The names and values that a model gives: each name means one thing, and each value is exact."""

import re
from collections.abc import Iterable
from decimal import Decimal
from fractions import Fraction
from numbers import Real
from typing import Literal

import sympy

from cdematch.exact.polynomial import conjugate
from cdematch.files import Entry, quoted
from cdematch.notation import check_name, parse_scalar

MAX_NAMES = 10_000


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
            if name in self.meanings:
                clash = f"both {self.meanings[name]} and {meaning}; rename one"
                entry.fail(f"{quoted(name)} is {'given twice' if self.meanings[name] == meaning else clash}")
            self.meanings[name] = meaning
        if len(self.meanings) > MAX_NAMES:
            entry.fail(f"the model has more than {MAX_NAMES} names")

    def declare(self, entry: Entry, name: str, is_complex: bool = False) -> sympy.Symbol:
        """A new parameter."""
        name = self.claim(entry, name, f"a {'complex' if is_complex else 'real'} parameter", "parameter")
        self.symbols[name] = sympy.Symbol(name, complex=True) if is_complex else sympy.Symbol(name)
        return self.symbols[name]

    def value(self, entry: Entry) -> sympy.Expr:
        """A number, a text or a SymPy expression. New names in it become parameters."""
        given = entry.value
        if isinstance(given, sympy.Expr) and not given.has(sympy.Float):
            value = given
        elif isinstance(given, str | Real | Decimal | Fraction | sympy.Expr) and not isinstance(given, bool):
            if re.fullmatch(r"[-+]?(nan|inf|infinity)", text := entry.printed(), re.IGNORECASE):
                entry.fail(f"{text} is not a finite number")
            with entry.blamed():
                value = parse_scalar(text, self.symbols)
        else:
            entry.fail(f'expected a number or an expression such as "1/2" or "nF - 1", not {quoted(given)}')
        if value.has(sympy.nan, sympy.zoo, sympy.oo, -sympy.oo):
            entry.fail(f"{quoted(given)} is not a finite number")
        for symbol in sorted(value.free_symbols, key=str):
            if symbol.name not in self.symbols:
                self.symbols[self.claim(entry, symbol.name, "a parameter", "parameter")] = symbol
            elif self.symbols[symbol.name] != symbol:
                entry.fail(f"the symbol {symbol} occurs elsewhere with other assumptions; give it as text")
        return value

    def real_value(self, entry: Entry) -> sympy.Expr:
        value = self.value(entry)
        if conjugate(value) != value:
            entry.fail(f"{quoted(entry.value)} must be real, for all real values of its symbols")
        return value
