"""What runs although no model has a parameter for it:

L ⊃ vacuum_energy + ½ mixing_B_X B_μν X_μν,   for each pair B, X of U(1) factors
"""

from itertools import combinations
from typing import NamedTuple

import sympy

from cdematch.model.field_theory import FieldTheory

VACUUM_ENERGY = "vacuum_energy"


class Mixing(NamedTuple):
    symbol: sympy.Symbol
    first: str  # the names of the two factors
    second: str


def extra_symbol(model: FieldTheory, name: str) -> sympy.Symbol:
    """A symbol that is none of the model's own."""
    while name in model.parameters:
        name += "_"
    return sympy.Symbol(name, real=True)


def mixings(model: FieldTheory) -> list[Mixing]:
    abelian = [factor.name for factor in model.content.factors if factor.embedding and not factor.adjoint]
    return [Mixing(extra_symbol(model, f"mixing_{a}_{b}"), a, b) for a, b in combinations(abelian, 2)]
