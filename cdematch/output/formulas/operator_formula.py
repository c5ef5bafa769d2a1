"""The formula of one operator, for every model at once."""

from __future__ import annotations

from dataclasses import dataclass, replace

import sympy

from cdematch import symbols
from cdematch.evaluation.scheme import master_symbol
from cdematch.lagrangian.labels import DIMENSION, checked_label, checked_mass_order
from cdematch.output.formulas.equations import aligned, applied, legend, printed, summands
from operators.catalogue import OFF_SHELL, Label
from operators.trees import Form, Tree, Vector, leaf, substitute, transposed
from supertraces.coefficients import Coefficient
from supertraces.formulas import Structure
from supertraces.lagrangian import Options, lagrangian
from supertraces.words import Truncation


def formula(n: int, k: int, *, physical: bool = False, mass_order: int = 0) -> Formula:
    """O^(n,k) in terms of the coupling tensors, for symbolic d and ξ. Print it, or call its `latex()`."""
    label = checked_label((n, k))
    formulas = lagrangian(Options(Truncation(DIMENSION, checked_mass_order(mass_order)), physical))
    terms = sorted(formulas.get(label, {}).items(), key=lambda term: (term[0].master or (), term[0].form))
    return Formula(label, tuple(_term(label, *term) for term in terms))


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


@dataclass(frozen=True, repr=False)
class Formula:
    """A tensor, contracted with one vector per index. Indices that get the same vector are symmetric."""

    label: Label
    _terms: tuple[tuple[sympy.Expr, Tree], ...]

    @property
    def bosonic(self) -> Formula:
        """The share of the loops of scalars, gauge fields and ghosts."""
        return replace(self, _terms=tuple(term for term in self._terms if term[0].has(symbols.Zb)))

    @property
    def fermionic(self) -> Formula:
        """The share of the fermion loops."""
        return replace(self, _terms=tuple(term for term in self._terms if term[0].has(symbols.Zf)))

    def _equation(self, latex: bool) -> tuple[str, list[str]]:
        name = ("O^{(%d,%d)}" if latex else "O[%d,%d]") % self.label
        terms = summands(((value, printed(form, latex)) for value, form in self._terms), latex)
        return applied(name, _vectors(self.label), latex), terms

    def latex(self) -> str:
        """An `aligned` environment, for display math with amsmath."""
        return aligned([self._equation(latex=True)])

    def _repr_latex_(self) -> str:
        return f"$${self.latex()}$$"

    def __repr__(self) -> str:
        operator, (left, terms) = OFF_SHELL[self.label], self._equation(latex=False)
        term = left.partition("(")[0] + f"({', '.join(operator.factors)})" * bool(operator.factors)
        lines = [
            f"The Lagrangian has the term {term}" + f" / {operator.denominator}" * (operator.denominator > 1)
        ]
        lines += ["", f"{left} =", *(f"  {line}" for line in terms)]
        if meanings := legend(form for _, form in self._terms):
            lines += ["", "where", *(f"  {meaning}" for meaning in meanings)]
        return "\n".join(lines)
