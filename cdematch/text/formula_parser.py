"""The grammar of formulas that programs write. A subclass adds the numbers, names and calls of one language.

terms = product {("+" | "-") product}          product = power {("*" | "/") power}
power = {"+" | "-"} (atom | "(" terms ")") [RAISED power]
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import ClassVar, NoReturn, TypeAlias, TypeVar

import sympy

from cdematch.errors import CdematchError
from cdematch.text import calculator
from cdematch.text.messages import quoted

Power: TypeAlias = tuple[sympy.Expr, sympy.Expr]
# A sum of products of powers, left as written: SymPy would be slow to build a long one.
Terms: TypeAlias = list[list[Power]]
Item = TypeVar("Item")

_ONE, _MINUS_ONE = sympy.S.One, sympy.S.NegativeOne


def evaluated(terms: Terms) -> sympy.Expr:
    match terms:
        case [[(base, exponent)]] if exponent is _ONE:
            return base
    return sympy.Add(*(calculator.product(calculator.power(*power) for power in term) for term in terms))


class FormulaParser(ABC):
    RAISED: ClassVar[str]

    def __init__(self, tokens: Sequence[str]) -> None:
        self.tokens = ["", *reversed(tokens)]  # the next one is last
        self._depth = 0

    @abstractmethod
    def atom(self) -> sympy.Expr: ...

    def continues_product(self) -> bool:
        """Whether a factor follows without a sign for the product."""
        return False

    def bracket(self, terms: Terms) -> list[Power]:
        """The factors that a bracket without an exponent stands for."""
        return [(evaluated(terms), _ONE)]

    def take(self, *wanted: str) -> str:
        return self.tokens.pop() if self.tokens[-1] in wanted else ""

    def expect(self, wanted: str) -> None:
        """The end of the text is the empty token."""
        if self.tokens[-1] != wanted:
            self.fail()
        self.tokens.pop()

    def fail(self) -> NoReturn:
        if rest := "".join(self.tokens[:-12:-1]):
            raise CdematchError(f"cannot read the value from {quoted(rest, 40)} on")
        raise CdematchError("the value ends too early")

    @contextmanager
    def _nested(self) -> Iterator[None]:
        self._depth += 1
        if self._depth > calculator.MAX_DEPTH:
            raise CdematchError(f"the value is nested deeper than the limit of {calculator.MAX_DEPTH}")
        yield
        self._depth -= 1

    def listed(self, brackets: str, item: Callable[[], Item]) -> list[Item]:
        """The items between a pair of brackets, with commas between them."""
        self.expect(brackets[0])
        with self._nested():
            items = [item()]
            while self.take(","):
                items.append(item())
        self.expect(brackets[1])
        return items

    def expression(self) -> sympy.Expr:
        return evaluated(self.terms())

    def terms(self) -> Terms:
        terms = [self._product()]
        while self.tokens[-1] in ("+", "-"):
            terms.append(self._product())
        return terms

    def _product(self) -> list[Power]:
        powers = self._powers()
        while (operation := self.take("*", "/")) or self.continues_product():
            following = self._powers()
            powers += [(base, -exponent) for base, exponent in following] if operation == "/" else following
        return powers

    def _powers(self) -> list[Power]:
        signs = []
        while self.tokens[-1] in ("+", "-"):
            if self.tokens.pop() == "-":
                signs.append((_MINUS_ONE, _ONE))
        if self.tokens[-1] != "(":
            base = self.atom()
        else:
            terms, *others = self.listed("()", self.terms)
            if others:
                raise CdematchError("a comma belongs in a list or between the arguments of a function")
            if self.tokens[-1] != self.RAISED:
                return signs + self.bracket(terms)
            base = evaluated(terms)
        if not self.take(self.RAISED):
            return [*signs, (base, _ONE)]
        with self._nested():
            return [*signs, (base, evaluated([self._powers()]))]
