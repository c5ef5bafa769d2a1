"""The formula of one operator, for every model at once."""

from collections.abc import Iterator, Sequence

import sympy

from cdematch import symbols
from cdematch.evaluation.scheme import master_symbol
from cdematch.lagrangian.labels import (
    DIMENSION,
    TWO_LOOP_DIMENSIONS,
    checked_degree,
    checked_label,
    checked_loops,
    checked_mass_order,
    checked_order,
    masses_of_order,
)
from cdematch.output.formulas.equations import Equation, Formula, Symbol, tensor
from cdematch.output.formulas.index_notation import product
from operators.catalogue import OFF_SHELL, Label
from operators.reduction import RENORMALISABLE
from operators.trees import Form, Tree, Vector, leaf, substitute, transposed
from supertraces.coefficients import Coefficient
from supertraces.formulas import Structure
from supertraces.integrals import Master
from supertraces.lagrangian import Options, lagrangian
from supertraces.two_loops.lagrangian import two_loop_lagrangian
from supertraces.two_loops.ratios import Ratio
from supertraces.words import MassOrder, Truncation

_TWO_LOOPS = """Parameters are bare. Two-loop terms are those {0}, for gauge couplings ~ Y ~ g,
lambda4 ~ g^2, lambda3 ~ g^2 T, M ~ g T and mu ~ g^2 T^2; in the free energy, up to {1} masses."""
_ONE_LOOP = "This is at one loop: the second is added only to {2}."
_KEPT = {
    4: ("of order g^4", "two", "the masses, tadpoles and free energy"),
    6: ("through order g^6", "four", "the operators up to dimension four"),
}


def formula(
    n: int,
    k: int,
    *,
    physical: bool = False,
    mass_order: MassOrder = 0,
    loops: int = 1,
    potential_degree: int = RENORMALISABLE,
    order: int = 4,
) -> Formula:
    """O^(n,k) in terms of the coupling tensors, for symbolic d and ξ. Print it, or call its `latex()`.

    It is in bare parameters, also the two-loop terms that `loops=2` adds up to dimension two, or with
    `order=6` up to dimension four. With a `potential_degree` of 5 or 6 it holds the couplings lambda5 and
    lambda6 too.
    """
    label = checked_label((n, k))
    degree = checked_degree(potential_degree)
    order = checked_order(order, checked_loops(loops, 2), degree)
    masses = masses_of_order(checked_mass_order(mass_order), order)
    formulas = lagrangian(Options(Truncation(DIMENSION, masses, degree), physical))
    terms = sorted(formulas.get(label, {}).items(), key=lambda term: (term[0].master or (), term[0].form))
    operator, left = OFF_SHELL[label], tensor("O", label, _vectors(label))
    opening = f"The Lagrangian has the term {left.text}"
    opening += f"({', '.join(operator.factors)})" * bool(operator.factors)
    opening += f" / {operator.denominator}" * (operator.denominator > 1)
    right: list[tuple[sympy.Expr, Tree | Symbol]] = [_term(label, *term) for term in terms]
    if loops == 2:
        highest = TWO_LOOP_DIMENSIONS[order]
        opening += "\n" + (_TWO_LOOPS if operator.dimension <= highest else _ONE_LOOP).format(*_KEPT[order])
        right += _two_loop_terms(label, physical, degree, highest)
    return Formula(opening, (Equation(left, tuple(right)),), (), label)


def _vectors(label: Label) -> list[Vector]:
    """x, y for the operator's scalar variables and a, b, c for its adjoint ones, one per index."""
    operator, names = OFF_SHELL[label], {"s": iter("xyz"), "a": iter("abce")}
    kinds = dict(zip(operator.variables, operator.indices, strict=True))
    vectors = {variable: leaf(next(names[kind]), kind) for variable, kind in kinds.items()}
    return [vectors[variable] for variable in operator.variables]


def _term(label: Label, structure: Structure, coefficient: Coefficient) -> tuple[sympy.Expr, Tree]:
    operator, (master, form) = OFF_SHELL[label], structure
    value = _value(label, Ratio.of(coefficient), [master] if master else [])
    heads = [matrix.head for matrix in form.args]
    if heads.count("gC") + heads.count("oneC") > heads.count("gF"):  # Traces over ψ read better than over ψ†.
        sign, word = transposed(form.args)
        value, form = sign * value, Form("trace", word)
    names = zip(operator.variables, operator.indices, _vectors(label), strict=True)
    form = substitute(form, {leaf(variable, kind): vector for variable, kind, vector in names})
    return value, form


def _two_loop_terms(
    label: Label, physical: bool, degree: int, highest: int
) -> Iterator[tuple[sympy.Expr, Symbol]]:
    vectors = {
        name: vector.head for name, vector in zip(OFF_SHELL[label].variables, _vectors(label), strict=True)
    }
    for (masters, network), ratio in two_loop_lagrangian(physical, 0, highest).get(label, {}).items():
        if all(len(node.indices) <= degree for node in network):
            factor, symbol = product(network, vectors)
            yield factor * _value(label, ratio, masters), symbol


def _value(label: Label, ratio: Ratio, masters: Sequence[Master]) -> sympy.Expr:
    operator = OFF_SHELL[label]
    factor = sympy.factor(
        operator.denominator * _expression(ratio.numerator) / _expression(ratio.denominator)
    )
    scale = symbols.T ** sympy.Rational(len(operator.factors) - 2, 2)
    return factor * scale * sympy.Mul(*(master_symbol(m, symbols.d) for m in masters))


def _expression(coefficient: Coefficient) -> sympy.Expr:
    return sympy.Add(
        *(
            sympy.Rational(str(q)) * symbols.d ** int(a) * symbols.xi ** int(b)
            for (a, b, _), q in coefficient.terms()
        )
    )
