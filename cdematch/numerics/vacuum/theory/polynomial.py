"""The scalar potential V = Σ_m c_m Π_k R[monomials[m, k]], and its derivatives.

The coefficients and the fields may have further axes in front, which broadcast.
"""

from collections.abc import Sequence
from functools import cache
from itertools import permutations
from typing import NamedTuple

import numpy as np

from cdematch.numerics.point.arrays import Value

_LARGEST = 4_000_000  # numbers in an intermediate array


class _Terms(NamedTuple):
    """Those of one derivative, in the order of their `entries` in the flattened tensor."""

    entries: Value
    sources: Value
    counts: Value
    factors: Value  # the fields that are left; the index after the last scalar stands for 1


class Monomials:
    def __init__(self, size: int, indices: Sequence[tuple[int, ...]]) -> None:
        self.size, self.degrees = size, np.array([len(index) for index in indices], int)
        degree = self.degrees.max(initial=4)
        padded = [(*index, *[size] * (degree - len(index))) for index in indices]
        self._indices = np.array(padded, int).reshape(-1, degree)
        self._terms = cache(self._differentiated)

    def values(self, fields: Value) -> Value:
        """Each monomial, along the last axis."""
        return _products(fields, self._indices.T)

    def derivative(self, order: int, coefficients: Value, fields: Value, weights: Value = None) -> Value:
        """The tensor, with its last two indices contracted with the matrix `weights`, if that is given."""
        terms, rank = self._terms(order), order - 2 * (weights is not None)
        if (
            coefficients.ndim == 1 < fields.ndim
            and len(fields) > 1
            and fields.size * len(terms.entries) > _LARGEST * self.size
        ):
            rows = zip(fields, [None] * len(fields) if weights is None else weights, strict=True)
            return np.array([self.derivative(order, coefficients, *row) for row in rows])
        products, entries = (
            coefficients[..., terms.sources] * terms.counts * _products(fields, terms.factors),
            terms.entries,
        )
        if weights is not None:
            entries, pairs = np.divmod(entries, self.size**2)
            products = products * weights.reshape(*weights.shape[:-2], -1)[..., pairs]
        result = np.zeros((*products.shape[:-1], self.size**rank))
        if len(starts := np.flatnonzero(np.diff(entries, prepend=-1))):
            result[..., entries[starts]] = np.add.reduceat(products, starts, -1)
        return result.reshape(products.shape[:-1] + (self.size,) * rank)

    def _differentiated(self, order: int) -> _Terms:
        count, degree = self._indices.shape
        keys, factors = [], []
        for taken in permutations(range(degree), order):
            sources = np.flatnonzero(self.degrees > max(taken))
            entries = self._indices[sources][:, taken] @ self.size ** np.arange(order)[::-1]
            keys.append(entries * count + sources)
            factors.append(np.delete(self._indices[sources], taken, 1))
        distinct, first, counts = np.unique(np.concatenate(keys), return_index=True, return_counts=True)
        return _Terms(*np.divmod(distinct, max(count, 1)), counts, np.concatenate(factors)[first].T)


def _products(fields: Value, factors: Value) -> Value:
    padded = np.concatenate([fields, np.ones((*fields.shape[:-1], 1))], -1)
    product = np.ones((*fields.shape[:-1], factors.shape[1]))
    for column in factors:
        product *= padded[..., column]
    return product
