"""A representation of one simple factor: Hermitian generators with [T^a, T^b] = i f^abc T^c."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from math import prod
from typing import Literal, TypeAlias

from cdematch.exact.matrices import SparseMatrix, embedded

Reality: TypeAlias = Literal["real", "pseudoreal", "complex"]


@dataclass(frozen=True, eq=False)
class Representation:
    """A real representation has a real basis: its generators are imaginary and antisymmetric."""

    dimension: int
    generators: Sequence[SparseMatrix] = field(repr=False)
    reality: Reality
    labels: tuple[int, ...] | None = None  # Dynkin labels; None if it was read off coupling tensors


Irreps: TypeAlias = Sequence[Representation | None]  # of a product group; None where a factor does not act


def components(irreps: Irreps) -> int:
    return prod(irrep.dimension for irrep in irreps if irrep)


def generators_on(irreps: Irreps, position: int) -> list[SparseMatrix]:
    """The generators of one factor on the tensor product, in which the last factor runs fastest."""
    sizes, own = [irrep.dimension if irrep else 1 for irrep in irreps], irreps[position]
    return [embedded(t, sizes, position) for t in own.generators] if own else []
