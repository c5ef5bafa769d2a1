"""The numbers in front of the traces: polynomials in d and ξ."""

from collections.abc import Hashable
from typing import TypeAlias, TypeVar

from operators.arithmetic import FlintPolynomial, flint_ring

Coefficient: TypeAlias = FlintPolynomial
_Key = TypeVar("_Key", bound=Hashable)

# 1/ξ stands in the vertices and cancels in every sum of diagrams.
RING = flint_ring(["d", "xi", "inverse_xi"])
D, XI, INVERSE_XI = RING.gens()
ONE = RING.constant(1)


def accumulate(totals: dict[_Key, Coefficient], key: _Key, value: Coefficient) -> None:
    """Add to an entry, and drop it if it becomes zero."""
    total = totals[key] + value if key in totals else value
    if total.is_zero():
        totals.pop(key, None)
    else:
        totals[key] = total
