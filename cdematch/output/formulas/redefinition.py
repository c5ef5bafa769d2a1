"""The field redefinition behind the physical basis, in terms of the off-shell tensors."""

import sympy

from cdematch import symbols
from cdematch.model.couplings import Couplings
from cdematch.output.formulas.equations import Equation, Equations, Symbol, tensor
from operators.arithmetic import Rational
from operators.catalogue import OFF_SHELL
from operators.reduction import SCALAR_KINETIC
from operators.trees import Tree, is_leaf
from supertraces.shifts import ShiftTerm, shifts

_OPENING = "R -> R + dR, A0 -> A0 + dA0, A_i -> A_i + dA_i, where for any vector v"
_LEFT_SIDES = {
    "R": Symbol("v . dR", r"v \cdot \delta R"),
    "A0": Symbol("v . dA0", r"v \cdot \delta A_0"),
    "F": Symbol("v_i . dA_i", r"v_i \cdot \delta A_i"),
}
_REMARKS = (
    "O[n,k] are the off-shell tensors, with their terms from Zb(4) on in Landau gauge",
    "K[n,k] is O[n,k] minus its value at xi = 0",
)


def redefinition(couplings: Couplings) -> Equations:
    """The terms of those tensors that a model with these fields and this potential allows."""
    sizes, terms = couplings.sizes, shifts(couplings.degree)
    labels = {label for label, operator in OFF_SHELL.items() if all(sizes[k] for k in operator.indices)}
    equations = (
        Equation(left, tuple(_written(term, q) for term, q in terms[kind].items() if term.label in labels))
        for kind, left in _LEFT_SIDES.items()
    )
    return Equations(_OPENING, tuple(equations), _REMARKS)


def _written(term: ShiftTerm, weight: Rational) -> tuple[sympy.Expr, Symbol]:
    # A 3d coupling is the 4d one times √T for each field that it adds.
    added = sum(map(_fields, term.arguments)) - len(OFF_SHELL[term.label].factors)
    symbol = tensor("K" if term.label in SCALAR_KINETIC else "O", term.label, term.arguments)
    if term.has_epsilon:
        symbol = symbol._replace(text=f"eps_lmn {symbol.text}", latex=rf"\epsilon_{{lmn}}\,{symbol.latex}")
    return sympy.Rational(str(weight)) * symbols.T ** sympy.Rational(added, 2), symbol


def _fields(tree: Tree) -> int:
    return is_leaf(tree) + sum(map(_fields, tree.args))
