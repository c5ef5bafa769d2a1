"""Coefficients in 4d units, as the terms of T L_3d in the fields √T × (3d field):

    c_4d = T^(1 − n/2) c_3d   for an operator with n fields,      g²_4d = g²_3d / T

So the tree level is that of the 4d model, and a covariant derivative holds g in place of g √T. Symbols that
are another 3d theory's coefficients are in 4d units too, and each 3d loop then brings a factor T.
"""

import sympy

from cdematch.basis import Invariant
from cdematch.errors import CdematchError
from cdematch.exact import Polynomial
from cdematch.lagrangian.own_basis import WrittenOperator
from cdematch.lagrangian.value import COUPLING_COUNT, Lagrangian3d
from cdematch.symbols import T
from cdematch.text.messages import quoted
from operators.catalogue import OFF_SHELL


def in_4d_units(lagrangian: Lagrangian3d, term: Invariant | WrittenOperator, value: Polynomial) -> Polynomial:
    if isinstance(term, Invariant):
        fields = len(OFF_SHELL[term.label].factors) if term.text else COUPLING_COUNT
    else:
        fields = _own_count(lagrangian, term)
    symbols = {symbol for atom in value.atoms for symbol in atom.free_symbols}
    if in_3d := {s: s * _scale(n) for s in symbols if (n := lagrangian.symbol_count(s)) != 2}:
        value = value.substitute({atom: Polynomial.from_sympy(atom.xreplace(in_3d)) for atom in value.atoms})
    return value * Polynomial.from_sympy(1 / _scale(fields))


def _scale(fields: int) -> sympy.Expr:
    return T ** sympy.Rational(fields - 2, 2)


def _own_count(lagrangian: Lagrangian3d, operator: WrittenOperator) -> int:
    if len(operator.counts) > 1:
        problem = "its terms have different numbers of fields"
    elif any(lagrangian.symbol_count(symbol) != 2 for symbol in operator.symbols):
        problem = "it holds a 3d coupling"
    else:
        return max(operator.counts, default=0)
    raise CdematchError(f"{quoted(operator.name)} would be another operator in 4d units, since {problem}")
