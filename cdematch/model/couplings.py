"""The coupling tensors of a model, stored sparsely.

L = ½ (D R)² + V + ¼ F² + ψ† σ̄·D ψ + ½ [(M + Y_s R_s)_IJ ψ_I ψ_J + h.c.]
V = constant + λ1 R + ½ mu R² + λ3 R³/3! + λ4 R⁴/4! + λ5 R⁵/5! + λ6 R⁶/6!
D R = ∂R − gvss^a A^a R,   D ψ = ∂ψ − i gvff^a A^a ψ,   (D X)^a = ∂X^a + gvvv^abc A^b X^c
"""

from collections.abc import Mapping
from dataclasses import dataclass, field

import sympy

from cdematch.tensors.storage import Parts, Storage, scaled
from cdematch.tensors.tensor import Tensor
from operators.reduction import RENORMALISABLE

# The kind of each index: adjoint, scalar or fermion.
INDICES = {
    "gvvv": "aaa",
    "gvss": "ass",
    "gvff": "aff",
    "lambda1": "s",
    "mu": "ss",
    "lambda3": "sss",
    "lambda4": "ssss",
    "lambda5": "sssss",
    "lambda6": "ssssss",
    "M": "ff",
    "Y": "sff",
}
MAX_SIZES = {"a": 1000, "s": 1000, "f": 4000}  # in files and for build_model
POTENTIAL = ("lambda1", "mu", "lambda3", "lambda4", "lambda5", "lambda6")


@dataclass(frozen=True, eq=False)
class Couplings:
    """Each tensor is Σ coupling × numbers, where a coupling is any exact expression.

    The tensors of the potential hold ascending indices only; the others hold every nonzero entry.
    """

    sizes: Mapping[str, int]  # the range of each kind of index: {"a": …, "s": …, "f": …}
    tensors: Mapping[str, Parts]  # by the names in INDICES; one that is left out is zero
    copies: Mapping[int, sympy.Expr] = field(default_factory=dict)  # of a fermion component, where not 1
    constant: sympy.Expr = sympy.S.Zero

    @property
    def degree(self) -> int:
        """That of the potential, and at least 4."""
        return max(n for n, name in enumerate(POTENTIAL, 1) if n <= RENORMALISABLE or self.tensors.get(name))

    def storage(self, name: str) -> Storage:
        """A tensor, with its couplings multiplied out."""
        shape = tuple(self.sizes[kind] for kind in INDICES[name])
        groups = (tuple(range(len(shape))),) if name in POTENTIAL[1:] else ()
        return Storage(shape, scaled(self.tensors.get(name, {}).items()), groups)

    def tensor(self, name: str) -> Tensor:
        return Tensor(self.storage(name))
