"""Many sparse polynomials at many points: a sparse matrix times the monomials.

The variables are numbered, and a monomial is the sorted tuple of its factors. An array of variables has one
row for each, and one column for each point.
"""

from collections.abc import Iterable, Sequence
from typing import TypeAlias

import numpy as np

from cdematch.numerics.point.arrays import Value

Monomial: TypeAlias = tuple[int, ...]
Term: TypeAlias = tuple[int, Monomial, float]  # the first number says of which polynomial


def sparse_matrix(entries: Sequence[tuple[int, int, float]], shape: tuple[int, int]) -> Value:
    """From (row, column, number). Entries in the same place add up."""
    from scipy.sparse import csr_array  # noqa: PLC0415

    rows, columns, numbers = np.array(entries, float).reshape(-1, 3).T
    return csr_array((numbers, (rows.astype(int), columns.astype(int))), shape)


class Polynomials:
    def __init__(self, count: int, terms: Iterable[Term]) -> None:
        columns: dict[Monomial, int] = {}
        entries = [(row, columns.setdefault(monomial, len(columns)), x) for row, monomial, x in terms]
        self._matrix = sparse_matrix(entries, (count, len(columns)))
        self._monomials = tuple(columns)
        self._tables: dict[Monomial, tuple[Value, Value]] = {}

    def __call__(self, variables: Value, derivatives: Sequence[Monomial] = ((),)) -> Value:
        """The values, with the axes (derivative, point, polynomial)."""
        padded = np.empty((len(variables) + 1, variables.shape[1]), np.result_type(variables, 1.0))
        padded[:-1], padded[-1] = variables, 1
        monomials = [
            weights * padded.take(factors, 0).prod(0) for weights, factors in map(self._table, derivatives)
        ]
        values = self._matrix @ (np.concatenate(monomials, 1) if len(monomials) > 1 else monomials[0])
        return values.T.reshape(len(derivatives), variables.shape[1], len(values))

    def _table(self, by: Monomial) -> tuple[Value, Value]:
        """The derivative of each monomial, as a number and its factors. The factor −1 is the padding."""
        if by not in self._tables:
            weights = np.zeros((len(self._monomials), 1))
            factors = np.full((max(map(len, self._monomials), default=0), len(self._monomials)), -1)
            for k, monomial in enumerate(self._monomials):
                if by and by[0] not in monomial:
                    continue
                rest, weights[k] = list(monomial), 1
                for variable in by:
                    weights[k] *= rest.count(variable)
                    if variable in rest:
                        rest.remove(variable)
                factors[: len(rest), k] = rest
            self._tables[by] = weights, factors
        return self._tables[by]
