"""Sums of coefficient × invariant at a point: the way back from the automatic basis to the tensors."""

from collections import defaultdict
from collections.abc import Iterator
from functools import lru_cache

from cdematch.basis import Invariant, Terms
from cdematch.evaluation.grading import Grade, Point
from cdematch.exact import Number, Polynomial
from cdematch.exact.matrices import collect
from cdematch.fields import Content
from cdematch.lagrangian.own_operators import monomials_of
from cdematch.notation import Scope, Term, parse_operator
from operators.arithmetic import Rational
from operators.catalogue import OFF_SHELL, Label
from operators.reduction import reduce, variables_of


def values_at(content: Content, terms: Terms, point: Point) -> dict[Grade, Polynomial]:
    """O(variables) / denominator, for the terms of one operator."""
    return collect(
        (grade, value * number)
        for invariant, value in terms
        if value
        for grade, number in invariant_at(content, invariant, point).items()
    )


def invariant_at(content: Content, invariant: Invariant, point: Point) -> dict[Grade, Number]:
    """The same for one invariant, with the coefficient 1."""
    marks = [(variable, k) for variable in sorted(point) for k in range(len(point[variable]))]
    parts = {
        variable: {n: point[v][k] for n, (v, k) in enumerate(marks) if v == variable} for variable in point
    }
    return collect(
        (tuple(marks[n] for n in product), number * factor)
        for term in _parsed(content, invariant.text)
        for variables, weight in _placements(term, invariant.label)
        for factor in [term.coefficient.number() * weight]
        for product, number in term.polarised([parts[variable] for variable in variables]).items()
    )


@lru_cache(maxsize=4096)
def _parsed(content: Content, text: str) -> tuple[Term, ...]:
    return tuple(parse_operator(text, Scope(content)).terms)


def _placements(term: Term, label: Label) -> Iterator[tuple[tuple[str, ...], Rational]]:
    """The variables that stand in the term's slots, and their weight."""
    variables, weights = variables_of(OFF_SHELL[label]), defaultdict[tuple[str, ...], Rational](Rational)
    for sign, monomial, _ in monomials_of(term):
        for target, arguments, weight in reduce(monomial):
            if target == label:  # The others cancel within an invariant.
                weights[tuple(variables[argument].head for argument in arguments)] += sign * weight
    return ((names, weight) for names, weight in weights.items() if weight)
