"""The values in a JSON file, read back by a parser that knows arithmetic and a list of functions."""

import re
from collections.abc import Mapping
from functools import cache, lru_cache

import sympy

from cdematch.errors import CdematchError
from cdematch.exact import Polynomial
from cdematch.exact.polynomial import ring_of
from cdematch.output.printer import KNOWN_CONSTANTS, KNOWN_FUNCTIONS
from cdematch.symbols import MasterIntegral
from cdematch.text import calculator
from cdematch.text.formula_parser import FormulaParser, Power, Terms, evaluated
from cdematch.text.messages import quoted
from operators.arithmetic import Rational

_MAX_FACTORS = 200


def read_expression(text: str, names: Mapping[str, sympy.Expr]) -> sympy.Expr:
    return evaluated(_Parser(text, names).whole())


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
        if base.is_Integer and exponent.is_Integer and base.p and abs(exponent.p) == 1:
            number *= Rational(base.p) ** exponent.p
        else:
            rest.append((base, exponent))
    calculator.limit(len(rest), _MAX_FACTORS, "factors in a term")
    return number, tuple(rest)


@lru_cache(maxsize=4096)
def _polynomial(base: sympy.Expr, exponent: sympy.Expr) -> Polynomial:
    value = calculator.power(base, exponent)
    if exponent.is_Integer and exponent > 0:  # SymPy turns exp(x)² into another atom
        return Polynomial.from_sympy(base) ** int(exponent)
    return Polynomial.from_sympy(value)


class _Parser(FormulaParser):
    RAISED = "**"

    def __init__(self, text: str, names: Mapping[str, sympy.Expr]) -> None:
        super().__init__(re.findall(r"[0-9]+|\w+|\*\*|\S", text))
        self._known = KNOWN_CONSTANTS | dict(names)

    def whole(self) -> Terms:
        terms = self.terms()
        self.expect("")
        return terms

    def bracket(self, terms: Terms) -> list[Power]:
        """A product stays one: SymPy would turn 4 (a + b) into another atom."""
        return terms[0] if len(terms) == 1 else super().bracket(terms)

    def atom(self) -> sympy.Expr:
        token = self.tokens[-1]
        if token in self._known:
            return self._known[self.tokens.pop()]
        if token.isascii() and token.isdigit():
            return _integer(self.tokens.pop())
        if token in KNOWN_FUNCTIONS or token == "sqrt":
            return _called(self.tokens.pop(), *self.listed("()", self.expression))
        if not token.isidentifier():
            self.fail()
        raise CdematchError(f"{quoted(token)} is neither a function nor among the file's symbols")


@lru_cache(maxsize=4096)
def _integer(digits: str) -> sympy.Integer:
    return sympy.Integer(calculator.decimal(digits, most=calculator.MAX_RESULT_DIGITS).numerator)


@lru_cache(maxsize=4096)
def _called(name: str, *arguments: sympy.Expr) -> sympy.Expr:
    is_master = name != "sqrt" and issubclass(KNOWN_FUNCTIONS[name], MasterIntegral)
    if len(arguments) > (3 if name == "dlog" else 1 + is_master):
        raise CdematchError(f"{name} has too many arguments")
    if name == "dlog" and len(arguments) == 1:
        raise CdematchError("dlog takes two or three arguments")
    if is_master and not all(argument.is_Integer and argument >= 0 for argument in arguments):
        raise CdematchError(f"the arguments of {name} are whole numbers from 0 on")
    if name == "sqrt":
        return calculator.power(arguments[0], sympy.S.Half)
    grows = is_master or name in ("gamma", "zeta", "exp")  # SymPy would write these out
    most = calculator.MAX_EXPONENT if grows else 100**calculator.MAX_ROOT_DIGITS
    if max(map(calculator.height, arguments)) > most:
        raise CdematchError(f"the argument of {name} is too large")
    return calculator.finite(KNOWN_FUNCTIONS[name](*arguments))
