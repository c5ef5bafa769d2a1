"""A representation of one simple factor: Hermitian generators with [T^a, T^b] = i f^abc T^c."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Literal, TypeAlias

from cdematch.exact.matrices import SparseMatrix

Reality: TypeAlias = Literal["real", "pseudoreal", "complex"]


@dataclass(frozen=True, eq=False)
class Representation:
    """A real representation has a real basis: its generators are imaginary and antisymmetric."""

    dimension: int
    generators: Sequence[SparseMatrix] = field(repr=False)
    reality: Reality
    labels: tuple[int, ...] | None = None  # Dynkin labels; None if it was read off coupling tensors
