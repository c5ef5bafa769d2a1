"""The formula of one operator, for every model at once."""

import sympy

from cdematch import symbols
from cdematch.evaluation.scheme import master_symbol
from cdematch.lagrangian.labels import DIMENSION, checked_label, checked_mass_order
from cdematch.output.formulas.equations import Equation, Formula, tensor
from operators.catalogue import OFF_SHELL, Label
from operators.trees import Form, Tree, Vector, leaf, substitute, transposed
from supertraces.coefficients import Coefficient
from supertraces.formulas import Structure
from supertraces.lagrangian import Options, lagrangian
from supertraces.words import MassOrder, Truncation


def formula(n: int, k: int, *, physical: bool = False, mass_order: MassOrder = 0) -> Formula:
    """O^(n,k) in terms of the coupling tensors, for symbolic d and ξ. Print it, or call its `latex()`."""
    label = checked_label((n, k))
    formulas = lagrangian(Options(Truncation(DIMENSION, checked_mass_order(mass_order)), physical))
    terms = sorted(formulas.get(label, {}).items(), key=lambda term: (term[0].master or (), term[0].form))
    operator, left = OFF_SHELL[label], tensor("O", label, _vectors(label))
    opening = f"The Lagrangian has the term {left.text}"
    opening += f"({', '.join(operator.factors)})" * bool(operator.factors)
    opening += f" / {operator.denominator}" * (operator.denominator > 1)
    return Formula(opening, (Equation(left, tuple(_term(label, *term) for term in terms)),), (), label)


def _vectors(label: Label) -> list[Vector]:
    """x, y for the operator's scalar variables and a, b, c for its adjoint ones, one per index."""
    operator, names = OFF_SHELL[label], {"s": iter("xyz"), "a": iter("abce")}
    kinds = dict(zip(operator.variables, operator.indices, strict=True))
    vectors = {variable: leaf(next(names[kind]), kind) for variable, kind in kinds.items()}
    return [vectors[variable] for variable in operator.variables]


def _term(label: Label, structure: Structure, coefficient: Coefficient) -> tuple[sympy.Expr, Tree]:
    operator, (master, form) = OFF_SHELL[label], structure
    value = operator.denominator * sympy.Add(
        *(
            sympy.Rational(str(q)) * symbols.d ** int(a) * symbols.xi ** int(b)
            for (a, b, _), q in coefficient.terms()
        )
    )
    heads = [matrix.head for matrix in form.args]
    if heads.count("gC") + heads.count("oneC") > heads.count("gF"):  # Traces over ψ read better than over ψ†.
        sign, word = transposed(form.args)
        value, form = sign * value, Form("trace", word)
    names = zip(operator.variables, operator.indices, _vectors(label), strict=True)
    form = substitute(form, {leaf(variable, kind): vector for variable, kind, vector in names})
    scale = symbols.T ** sympy.Rational(len(operator.factors) - 2, 2)
    return sympy.factor(value) * scale * (master_symbol(master, symbols.d) if master else 1), form
