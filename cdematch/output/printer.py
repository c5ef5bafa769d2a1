"""Polynomials as formulas. `Printer` writes Python's syntax, and each format overrides what differs."""

from collections.abc import Iterable, Mapping, Sequence
from typing import ClassVar

import sympy

from cdematch import symbols
from cdematch.errors import CdematchError
from cdematch.exact import Polynomial
from cdematch.exact.logarithms import dlog
from cdematch.exact.polynomial import Ring
from cdematch.output.grouping import Term, collected, flat
from cdematch.text.messages import quoted

OUR_SYMBOLS = {s: str(s) for s in (symbols.T, symbols.Lambda, symbols.d, symbols.xi, symbols.Lb, symbols.Lf)}
CONSTANTS = {"I": sympy.I, "pi": sympy.pi, "E": sympy.E, "EulerGamma": sympy.EulerGamma}
# Only results of two or three loops hold these, so in others their names may be those of parameters.
KNOWN_CONSTANTS = CONSTANTS | {str(x): x for x in (symbols.c_3d, *symbols.THREE_LOOP_CONSTANTS)}
_ELEMENTARY = "exp log sin cos tan sinh cosh tanh asin acos atan Abs re im arg sign conjugate gamma zeta"
# What every format for programs can express, by SymPy's names.
FUNCTIONS = {"Zb": symbols.Zb, "Zf": symbols.Zf} | {f: getattr(sympy, f) for f in _ELEMENTARY.split()}
KNOWN_FUNCTIONS = FUNCTIONS | {"dlog": dlog}


def leaves(expression: sympy.Expr) -> set[sympy.Expr]:
    """The symbols in an expression. An indexed one, such as y[0, 1], is a symbol of its own."""
    if isinstance(expression, sympy.Symbol | sympy.Indexed):
        return {expression}
    return {leaf for argument in expression.args for leaf in leaves(argument)}


def parameter_names(expressions: Iterable[sympy.Expr]) -> dict[sympy.Expr, str]:
    """The name of each symbol other than ours, in the same order in every run."""
    found = {leaf for expression in expressions for leaf in leaves(expression)}.difference(OUR_SYMBOLS)
    return {symbol: str(symbol) for symbol in sorted(found, key=lambda s: (str(s), sympy.srepr(s)))}


def wrapped(pieces: Iterable[str], width: int, indent: str) -> list[str]:
    """Lines that break only between pieces. All but the first start with `indent`."""
    lines: list[str] = []
    for piece in pieces:
        if lines and len(lines[-1]) + 1 + len(piece) <= width:
            lines[-1] += f" {piece}"
        else:
            lines.append(indent + piece if lines else piece)
    return lines


class Printer:
    times = "*"
    raised = "**"
    spellings: ClassVar[Mapping[str, str]] = {}  # of constants and functions, where SymPy's will not do

    def __init__(self, names: Mapping[sympy.Expr, str]) -> None:
        self.names = names
        self._factors: dict[Ring, dict[tuple[int, int], tuple[bool, str]]] = {}

    def expanded(self, value: Polynomial) -> str:
        """The sum of all terms, in one line."""
        return " ".join(_leading([self._term(term, value.ring) for term in flat(value)])) or "0"

    def groups(self, value: Polynomial) -> list[list[str]]:
        """The value collected by master integral: signed groups, in pieces that a line may end on."""
        groups: list[list[str]] = []
        for front, inner in collected(value):
            pieces = [self._term(front, value.ring)]
            if inner:
                pieces = _leading([self._term(term, value.ring) for term in inner])
                before, after = self.around(*self._split(front, value.ring))
                pieces[0] = _sign(front.numerator) + before + pieces[0]
                pieces[-1] += after
            groups.append(pieces if groups else _leading(pieces))
        return groups or [["0"]]

    def lines(self, value: Polynomial, width: int, indent: int) -> list[str]:
        """The value with a new line for each group."""
        groups = self.groups(value)
        return [" " * indent + line for group in groups for line in wrapped(group, width - indent, "    ")]

    def expression(self, expression: sympy.Expr) -> str:
        """Any SymPy expression; for the inside of atoms, which is short."""
        terms = []
        for term in expression.as_ordered_terms():
            number, rest = term.as_coeff_Mul(rational=True)
            factors = [self._factor(f) for f in rest.as_ordered_factors() if f != 1]
            terms.append(_sign(number) + self.quotient(*self._sides(number.p, number.q, factors)))
        return " ".join(_leading(terms))

    def _term(self, term: Term, ring: Ring) -> str:
        return _sign(term.numerator) + self.quotient(*self._split(term, ring))

    def _split(self, term: Term, ring: Ring) -> tuple[list[str], list[str]]:
        known = self._factors.setdefault(ring, {})
        factors = [(False, self.constant("I"))] if term.radicand < 0 else []
        if abs(term.radicand) != 1:
            factors.append((False, self.call("sqrt", [self.integer(abs(term.radicand))])))
        for power in term.powers.items():
            if power not in known:
                known[power] = self._factor(ring.atoms[power[0]], power[1])
            factors.append(known[power])
        return self._sides(term.numerator, term.denominator, factors)

    def _sides(self, p: int, q: int, factors: Sequence[tuple[bool, str]]) -> tuple[list[str], list[str]]:
        """What stands above and below the line of a fraction, without the sign."""
        above, below = [self.integer(abs(p))] if abs(p) != 1 else [], [self.integer(q)] if q != 1 else []
        for divides, text in factors:
            (below if divides else above).append(text)
        return above, below

    def _factor(self, factor: sympy.Expr, times: int = 1) -> tuple[bool, str]:
        """Whether this power of a factor divides, and its text."""
        base, exponent = (
            factor.args if factor.is_Pow and (times == 1 or factor.exp.is_Rational) else (factor, sympy.S.One)
        )
        divides = bool(exponent.is_Rational and exponent < 0)
        exponent *= -times if divides else times
        if exponent is sympy.S.Half:
            return divides, self.call("sqrt", [self.expression(base)])
        if exponent == 1:
            return divides, self._atom(base)
        shown = str(exponent) if exponent.is_Rational else self.expression(exponent)
        return divides, self.power(self._atom(base), shown)

    def _atom(self, atom: sympy.Expr) -> str:
        if atom in self.names:
            return self.names[atom]
        if atom in KNOWN_CONSTANTS.values():
            return self.constant(str(atom))
        if atom.is_Integer and atom > 0:
            return self.integer(atom.p)
        if atom.is_Pow:
            return f"({self.quotient(*self._sides(1, 1, [self._factor(atom)]))})"
        if atom.is_Add or atom.is_Mul or atom.is_Rational:
            return f"({self.expression(atom)})"
        name = type(atom).__name__
        if KNOWN_FUNCTIONS.get(name) is type(atom):
            return self.call(name, [self.expression(argument) for argument in atom.args])
        return self.unknown(atom)

    def unknown(self, atom: sympy.Expr) -> str:
        raise CdematchError(f"this format cannot express {quoted(atom)}: use a symbol for it in the model")

    def integer(self, number: int) -> str:
        return str(number)

    def constant(self, name: str) -> str:
        return self.spellings.get(name, name)

    def call(self, name: str, arguments: Sequence[str]) -> str:
        return f"{self.spellings.get(name, name)}({', '.join(arguments)})"

    def power(self, base: str, exponent: str) -> str:
        return base + self.raised + (exponent if exponent.isalnum() else f"({exponent})")

    def quotient(self, above: Sequence[str], below: Sequence[str]) -> str:
        return (self.times.join(above) or "1") + self._divisor(below)

    def around(self, above: Sequence[str], below: Sequence[str]) -> tuple[str, str]:
        """What stands before and after a sum that is multiplied by this quotient."""
        return self.times.join([*above, "("]), ")" + self._divisor(below)

    def _divisor(self, below: Sequence[str]) -> str:
        return "" if not below else f"/{below[0]}" if len(below) == 1 else f"/({self.times.join(below)})"


def _sign(number: int) -> str:
    return "- " if number < 0 else "+ "


def _leading(signed: list[str]) -> list[str]:
    """The terms of a sum, with the first written as at the start of a formula."""
    return ["-" * term.startswith("-") + term[2:] for term in signed[:1]] + signed[1:]
