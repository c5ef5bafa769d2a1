"""A representation of one simple factor: Hermitian generators with [T^a, T^b] = i f^abc T^c."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal, TypeAlias

from cdematch.exact import Number

SparseMatrix: TypeAlias = Mapping[tuple[int, int], Number]


@dataclass(frozen=True, eq=False)
class Representation:
    """A real representation has a real basis: its generators are imaginary and antisymmetric."""

    dimension: int
    generators: tuple[SparseMatrix, ...]
    reality: Literal["real", "pseudoreal", "complex"]
    labels: tuple[int, ...] | None = None  # Dynkin labels; None if it was read off coupling tensors
