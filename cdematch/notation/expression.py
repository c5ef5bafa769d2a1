"""Reading a text: the entry points of the package."""

from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass

import sympy

from cdematch.errors import warn
from cdematch.exact import Polynomial
from cdematch.fields import Content
from cdematch.notation.characters.source import Source
from cdematch.notation.context.scope import Scope
from cdematch.notation.homonyms import settle
from cdematch.notation.meaning.interpretation import terms_of
from cdematch.notation.meaning.term import Monomial, Term, total_components
from cdematch.notation.products.expansion import Expansion
from cdematch.notation.products.words import MeaningError, limit_terms
from cdematch.notation.run_ons import run_on
from cdematch.notation.syntax.nodes import Sum
from cdematch.notation.syntax.parser import Parser
from cdematch.notation.syntax.typesetting import render


@dataclass(frozen=True, eq=False)
class Expression:
    text: str
    latex: str
    terms: tuple[Term, ...]

    def components(self) -> dict[Monomial, Polynomial]:
        return total_components(self.terms)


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
    parser = Parser(Source(text), Scope(Content((), (), ()), parameters=parameters), is_operator=False)
    tree = parser.parse()
    with _pointing(parser.source):
        value = Expansion(parser.scope).scalar(tree, "this")
    for doubt in parser.doubts:
        warn(doubt)
    return value.to_sympy()


def _expression(parser: Parser, tree: Sum) -> Expression:
    def read(text: str) -> list[Term]:
        part = Parser(Source(text), parser.scope, parser.is_operator)
        return _terms(part, part.parse())

    run_ons = [run_on(parser.source, [start, *cuts], read) for start, cuts in parser.cuts.items()]
    terms = _terms(parser, tree)
    for doubt in filter(None, [*parser.doubts, *run_ons]):
        warn(doubt)
    return Expression(parser.source.original, render(tree), tuple(terms))


def _terms(parser: Parser, tree: Sum) -> list[Term]:
    source, scope = parser.source, parser.scope
    terms: list[Term] = []
    with _pointing(source):
        for summand in tree.summands:
            homonyms = [homonym for at, homonym in parser.homonyms.items() if summand.at <= at < summand.end]
            if summand.body and homonyms:
                settle(summand.body, homonyms, scope)
        for summand, words in Expansion(scope).summands(tree):
            excerpt = source.excerpt(summand.at, summand.end)
            for word in words:
                terms += terms_of(word, scope, excerpt, summand.at)
                limit_terms(len(terms), summand.at)
    return terms


@contextmanager
def _pointing(source: Source) -> Iterator[None]:
    try:
        yield
    except MeaningError as error:
        raise source.error(str(error), error.at) from None
