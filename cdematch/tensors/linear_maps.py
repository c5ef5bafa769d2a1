"""Changes of coordinates, on the arrays of `contraction`."""

from collections.abc import Mapping
from math import gcd

import numpy as np
import sympy

from cdematch.exact import Number
from cdematch.exact.matrices import Vector
from cdematch.tensors.contraction import Entries, Operand, entries_of
from cdematch.tensors.contraction_order import contracted
from cdematch.tensors.storage import Index


def mapped(entries: Entries, place: int, images: Mapping[int, Vector]) -> Entries:
    """With the value k of one index replaced by Σ_n images[k][n] × the value n."""
    matrix: dict[Index, Number] = {(k, n): x for k, image in images.items() for n, x in image.items()}
    places = tuple(range(len(entries.indices)))
    change = Operand(entries_of({sympy.S.One: matrix}, 2), (place, "new"))
    output = ["new" if k == place else k for k in places]
    return _in_lowest_terms(contracted([Operand(entries, places), change], output))


def substituted(entries: Entries, images: Mapping[int, Vector], first: int = 0) -> Entries:
    """The indices from `first` on are the factors of a monomial. Each is mapped, and they ascend again."""
    for place in range(first, len(entries.indices)):
        entries = mapped(entries, place, images)
        entries.indices[first : place + 1].sort(axis=0)
    return _tidied(entries)


def symmetrized(entries: Entries) -> Entries:
    """The mean over all orders of ascending indices. Each place in turn takes one of those that are left."""
    places = range(len(entries.indices))
    for k in places[:-1]:
        orders = [[*places[:k], n, *places[k:n], *places[n + 1 :]] for n in places[k:]]
        copies = entries.rows(np.tile(np.arange(len(entries.kinds)), len(orders)))
        indices = np.hstack([entries.indices[order] for order in orders])
        entries = _tidied(copies._replace(indices=indices, denominator=entries.denominator * len(orders)))
    return entries


def _tidied(entries: Entries) -> Entries:
    places = tuple(range(len(entries.indices)))
    return contracted([Operand(entries, places)], places)


def _in_lowest_terms(entries: Entries) -> Entries:
    common = gcd(entries.denominator, int(np.gcd.reduce(entries.numerators))) if len(entries.kinds) else 1
    return entries._replace(
        numerators=entries.numerators // common, denominator=entries.denominator // common
    )
