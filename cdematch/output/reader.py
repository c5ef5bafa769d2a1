"""The values in a JSON file, read back by a parser that knows only arithmetic and a fixed list of functions.

sum = ["-"] product {("+" | "-") product}          product = power {("*" | "/") power}
power = atom ["**" atom]                           atom = integer | name | name "(" sum, … ")" | "(" sum ")"
"""

import re
from collections.abc import Mapping
from functools import cache, lru_cache
from math import prod
from typing import NoReturn, TypeAlias

import sympy

from cdematch.errors import CdematchError
from cdematch.exact import Polynomial
from cdematch.exact.polynomial import ring_of
from cdematch.output.printer import CONSTANTS, FUNCTIONS
from cdematch.symbols import MasterIntegral
from cdematch.text.messages import quoted
from cdematch.text.toml import MAX_NESTING
from operators.arithmetic import Rational

Power: TypeAlias = tuple[sympy.Expr, sympy.Expr]
Sum: TypeAlias = list[list[Power]]

_MAX_DIGITS = 4000
_MAX_EXPONENT = (
    1000  # also bounds the arguments of Γ, ζ and the master integrals, which SymPy would write out
)
_MAX_BITS_UNDER_ROOT = 160  # a radicand has to be factored
_MAX_TERMS = 5000  # of a bracket, multiplied out
_MAX_FACTORS = 200
_FUNCTIONS = FUNCTIONS | {"sqrt": sympy.sqrt}
_ONE = sympy.S.One


def read_expression(text: str, names: Mapping[str, sympy.Expr]) -> sympy.Expr:
    return _expression(_Parser(text, names).whole())


def read_polynomial(text: str, names: Mapping[str, sympy.Expr]) -> Polynomial:
    """Each distinct power passes through SymPy once; the sum and the rational coefficients never do."""
    terms = [_split(term) for term in _Parser(text, names).whole()]
    powers = {power: _polynomial(*power) for power in {power for _, term in terms for power in term}}
    ring = ring_of(atom for value in powers.values() for atom in value.ring.atoms)
    powers = {power: value.in_ring(ring) for power, value in powers.items()}

    @cache
    def product(term: tuple[Power, ...]) -> Polynomial:
        """Neighbouring terms start alike."""
        return product(term[:-1]) * powers[term[-1]] if term else Polynomial.of(1, ring)

    return Polynomial.sum([product(term) * number for number, term in terms])


def _split(term: list[Power]) -> tuple[Rational, tuple[Power, ...]]:
    number, rest = Rational(1), []
    for base, exponent in term:
        if base.is_Integer and exponent.is_Integer and base.p:
            number *= Rational(base.p) ** exponent.p
        else:
            rest.append((base, exponent))
    if len(rest) > _MAX_FACTORS:
        raise CdematchError(f"a term has more than {_MAX_FACTORS} factors")
    return number, tuple(rest)


@lru_cache(maxsize=4096)
def _polynomial(base: sympy.Expr, exponent: sympy.Expr) -> Polynomial:
    if exponent.is_Integer and exponent > 0:  # SymPy would turn exp(x)² into another atom
        return Polynomial.from_sympy(base) ** int(exponent)
    return Polynomial.from_sympy(_finite(base**exponent))


def _expression(terms: Sum) -> sympy.Expr:
    return _finite(sympy.Add(*(sympy.Mul(*(base**exponent for base, exponent in term)) for term in terms)))


def _finite(value: sympy.Expr) -> sympy.Expr:
    if value.has(sympy.zoo, sympy.nan, sympy.oo, -sympy.oo):
        raise CdematchError("the value is not finite")
    return value


def _size(value: sympy.Expr) -> int:
    """A bound on the number of terms after multiplying out."""
    if value.is_Pow and value.exp.is_Rational and abs(value.exp) > 1:
        return int(_size(value.base) ** min(int(abs(value.exp)), _MAX_EXPONENT))
    sizes = map(_size, value.args)
    return sum(sizes) if value.is_Add else prod(sizes)


@lru_cache(maxsize=4096)
def _is_modest(base: sympy.Expr, exponent: sympy.Expr) -> bool:
    numbers = base.atoms(sympy.Rational)
    bits = max((max(abs(number.p), number.q).bit_length() for number in numbers), default=0)
    inner = max((abs(p.exp) for p in base.atoms(sympy.Pow) if p.exp.is_Rational), default=1)
    height = max((abs(number) for number in exponent.atoms(sympy.Rational)), default=1)
    return bool(
        height * inner <= _MAX_EXPONENT
        and bits * height <= (4 * _MAX_DIGITS if exponent.is_Integer else _MAX_BITS_UNDER_ROOT)
        and _size(base) ** max(1, int(height)) <= _MAX_TERMS
    )


class _Parser:
    def __init__(self, text: str, names: Mapping[str, sympy.Expr]) -> None:
        self._tokens = ["", *reversed(re.findall(r"[0-9]+|\w+|\*\*|\S", text))]
        self._names = CONSTANTS | dict(names)
        self._depth = 0

    def whole(self) -> Sum:
        terms = self._sum()
        if self._tokens[-1]:
            self._fail()
        return terms

    def _fail(self) -> NoReturn:
        if not self._tokens[-1]:
            raise CdematchError("the value ends too early")
        raise CdematchError(f"cannot read the value from {quoted(''.join(self._tokens[:-12:-1]), 40)} on")

    def _take(self, *wanted: str) -> str:
        return self._tokens.pop() if self._tokens[-1] in wanted else ""

    def _sum(self) -> Sum:
        terms, sign = [], self._take("-") or "+"
        while sign:
            terms.append([(-_ONE, _ONE)] * (sign == "-") + self._powers())
            while operation := self._take("*", "/"):
                powers = self._powers()
                terms[-1] += powers if operation == "*" else [(base, -exponent) for base, exponent in powers]
            sign = self._take("+", "-")
        return terms

    def _powers(self) -> list[Power]:
        """One power, or those of a product in brackets: SymPy would turn 4 (a + b) into another atom."""
        if self._tokens[-1] == "(":
            (terms,) = self._bracket()
            if len(terms) == 1 and self._tokens[-1] != "**":
                return terms[0]
            base = _expression(terms)
        else:
            base = self._atom()
        exponent = self._atom() if self._take("**") else _ONE
        if not (base.is_Atom and exponent is _ONE) and not _is_modest(base, exponent):
            raise CdematchError("a number or a power in the value is too large")
        return [(base, exponent)]

    def _atom(self) -> sympy.Expr:
        token = self._tokens[-1]
        if token in self._names:
            return self._names[self._tokens.pop()]
        if token.isascii() and token.isdigit() and len(token) <= _MAX_DIGITS:
            return sympy.Integer(int(self._tokens.pop()))
        if token in _FUNCTIONS:
            return _called(self._tokens.pop(), *map(_expression, self._bracket(most=2)))
        if token.isidentifier():
            raise CdematchError(f"{quoted(token)} is neither a function nor among the file's symbols")
        return _expression(self._bracket()[0])

    def _bracket(self, most: int = 1) -> list[Sum]:
        self._depth += 1
        if self._depth > MAX_NESTING:
            raise CdematchError(f"brackets are nested deeper than the limit of {MAX_NESTING}")
        if not self._take("("):
            self._fail()
        items = [self._sum()]
        while len(items) < most and self._take(","):
            items.append(self._sum())
        if not self._take(")"):
            self._fail()
        self._depth -= 1
        return items


@lru_cache(maxsize=4096)
def _called(name: str, *arguments: sympy.Expr) -> sympy.Expr:
    function = _FUNCTIONS[name]
    is_master = name != "sqrt" and issubclass(function, MasterIntegral)
    if len(arguments) > 1 and not is_master:
        raise CdematchError(f"{name} takes one argument")
    if is_master and not all(argument.is_Integer and argument >= 0 for argument in arguments):
        raise CdematchError(f"the arguments of {name} are whole numbers from 0 on")
    grows = is_master or name in ("gamma", "zeta", "exp")
    if not all(_is_modest(sympy.pi, x) if grows else _is_modest(x, sympy.S.Half) for x in arguments):
        raise CdematchError(f"the argument of {name} is too large")
    return _finite(function(*arguments))
