"""Reading a text: the entry points of the package."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass

import sympy

from cdematch.exact import Polynomial
from cdematch.fields import Content
from cdematch.notation.context.scope import Scope
from cdematch.notation.meaning.interpretation import terms_of
from cdematch.notation.meaning.term import Monomial, Term
from cdematch.notation.products.expansion import Expansion
from cdematch.notation.products.words import MeaningError, limit_terms
from cdematch.notation.source import Source
from cdematch.notation.syntax.nodes import Sum
from cdematch.notation.syntax.parser import Parser
from cdematch.notation.syntax.typesetting import render


@dataclass(frozen=True, eq=False)
class Expression:
    text: str
    latex: str
    terms: tuple[Term, ...]

    def components(self) -> dict[Monomial, Polynomial]:
        """The sum of the terms, as a polynomial in the real scalars and the Weyl fermions."""
        summands: dict[Monomial, list[Polynomial]] = {}
        for term in self.terms:
            for monomial, number in term.components().items():
                summands.setdefault(monomial, []).append(term.coefficient * number)
        return {m: total for m, parts in sorted(summands.items()) if (total := Polynomial.sum(parts))}


def parse_lagrangian(
    text: str, scope: Scope, check: Callable[[Collection[str]], None] = lambda names: None
) -> Expression:
    """Terms in scalars and fermions. A name that the scope lacks is a real parameter.

    `check` sees the parameters before any term is interpreted, since a mistyped field would spoil that.
    """
    parser = Parser(Source(text), scope, is_operator=False)
    tree = parser.parse()
    check(dict.fromkeys(parser.parameters))
    return _expression(parser, tree)


def parse_operator(text: str, scope: Scope) -> Expression:
    """A 3d operator in scalars, gauge fields and derivatives."""
    parser = Parser(Source(text), scope, is_operator=True)
    return _expression(parser, parser.parse())


def operator_latex(text: str, scope: Scope) -> str:
    """The LaTeX of an operator, without working out its meaning."""
    return render(Parser(Source(text), scope, is_operator=True).parse())


def parse_scalar(text: str, parameters: Mapping[str, sympy.Expr] | None = None) -> sympy.Expr:
    """An expression in numbers and parameters, multiplied out."""
    scope, source = Scope(Content((), (), ()), parameters=parameters), Source(text)
    try:
        return Expansion(scope).scalar(Parser(source, scope, is_operator=False).parse(), "this").to_sympy()
    except MeaningError as error:
        raise source.error(str(error), error.at) from None


def _expression(parser: Parser, tree: Sum) -> Expression:
    source, scope = parser.source, parser.scope
    terms: list[Term] = []
    try:
        for summand, words in Expansion(scope).summands(tree):
            excerpt = source.excerpt(summand.at, summand.end)
            for word in words:
                terms += terms_of(word, scope, excerpt, summand.at)
                limit_terms(len(terms), summand.at)
    except MeaningError as error:
        raise source.error(str(error), error.at) from None
    return Expression(source.original, render(tree), tuple(terms))
