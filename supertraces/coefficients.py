"""The numbers in front of the traces: polynomials in d and ξ."""

from collections.abc import Hashable
from typing import Protocol, Self, TypeAlias, TypeVar

from operators.arithmetic import FlintPolynomial, flint_ring

Coefficient: TypeAlias = FlintPolynomial
_Key = TypeVar("_Key", bound=Hashable)

# 1/ξ stands in the vertices and cancels in every sum of diagrams.
RING = flint_ring(["d", "xi", "inverse_xi"])
D, XI, INVERSE_XI = RING.gens()
ONE = RING.constant(1)


class _Summand(Protocol):
    def __add__(self, other: Self, /) -> Self: ...
    def is_zero(self) -> bool: ...


_Value = TypeVar("_Value", bound=_Summand)


def accumulate(totals: dict[_Key, _Value], key: _Key, value: _Value) -> None:
    """Add to an entry, and drop it if it becomes zero."""
    total = totals[key] + value if key in totals else value
    if total.is_zero():
        totals.pop(key, None)
    else:
        totals[key] = total
