"""The coupling tensors of a model, stored sparsely.

L = ½ (D R)² + V + ¼ F² + ψ† σ̄·D ψ + ½ [(M + Y_s R_s)_IJ ψ_I ψ_J + h.c.]
V = λ1 R + ½ mu R² + λ3 R³/3! + λ4 R⁴/4!
D R = ∂R − gvss^a A^a R,   D ψ = ∂ψ − i gvff^a A^a ψ,   (D X)^a = ∂X^a + gvvv^abc A^b X^c
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TypeAlias

import sympy

from cdematch.exact import Number

Index: TypeAlias = tuple[int, ...]
# Σ coupling × numbers, as {coupling: {index: nonzero number}}. A coupling is any exact expression.
CouplingTensor: TypeAlias = Mapping[sympy.Expr, Mapping[Index, Number]]

# The kind of each index: adjoint, scalar or fermion.
INDICES = {
    "gvvv": "aaa",
    "gvss": "ass",
    "gvff": "aff",
    "lambda1": "s",
    "mu": "ss",
    "lambda3": "sss",
    "lambda4": "ssss",
    "M": "ff",
    "Y": "sff",
}
POTENTIAL = ("lambda1", "mu", "lambda3", "lambda4")


@dataclass(frozen=True, eq=False)
class Couplings:
    """The tensors of the potential hold ascending indices only; the others hold every nonzero entry."""

    sizes: Mapping[str, int]  # the range of each kind of index: {"a": …, "s": …, "f": …}
    tensors: Mapping[str, CouplingTensor]  # by the names in INDICES; one that is left out is zero
    copies: Mapping[int, sympy.Expr] = field(default_factory=dict)  # of a fermion component, where not 1
