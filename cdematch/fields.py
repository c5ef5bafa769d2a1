"""The symmetry group of a model, and the multiplets that its field components form."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

import sympy

from cdematch.exact import Number
from cdematch.groups.representation import Representation


@dataclass(frozen=True, eq=False)
class Factor:
    """One U(1) or simple factor, gauged or global.

    A gauged factor named W has the fields W0 and W_ij. Its component a is Σ_b embedding[a][b] A^b, in terms
    of the gauge index b of the coupling tensors.
    """

    name: str
    group: str | None  # "U(1)", "SU(3)"; None for a simple factor that was not identified
    coupling: sympy.Expr | None  # None for a global factor
    embedding: tuple[Mapping[int, Number], ...]  # empty for a global factor
    adjoint: Representation | None  # None for U(1)
    defining: Representation | None  # where adjoint fields are matrices, X = X^a T^a; None for U(1)


@dataclass(frozen=True, eq=False)
class Multiplet:
    """Field components that the group maps into each other.

    They run over the tensor product of `representations`, the last factor fastest. Component k is
    Σ_s embedding[k][s] R_s for a scalar, such as (R_0 + i R_2)/√2, and Σ_I embedding[k][I] ψ_I for a
    left-handed Weyl fermion. The rows are orthonormal.
    """

    name: str
    kind: Literal["real", "complex", "weyl"]
    representations: tuple[Representation | None, ...]  # one per factor; None for a singlet and for U(1)
    charges: tuple[sympy.Expr, ...]  # one per factor; 0 for a simple factor
    embedding: tuple[Mapping[int, Number], ...]
    discrete_charges: tuple[int, ...] = ()  # one per entry of Content.discrete
    # False where the tensors could not be split exactly: gauge fields then act on it in ways not listed here.
    is_resolved: bool = True


@dataclass(frozen=True, eq=False)
class Content:
    """The factors and the multiplets, each in the order in which the model gives them."""

    factors: tuple[Factor, ...]
    scalars: tuple[Multiplet, ...]
    fermions: tuple[Multiplet, ...]
    discrete: tuple[int, ...] = ()  # the N of each Z_N symmetry
