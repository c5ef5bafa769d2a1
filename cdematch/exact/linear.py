"""Exact linear algebra: sparse equations that come one at a time, and dense matrices that flint reduces."""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import Generic, TypeVar

from cdematch.exact.matrices import Value, Vector, collect
from cdematch.exact.number import ONE, ZERO, Number, multiply_roots
from cdematch.exact.polynomial import Polynomial
from operators.arithmetic import Rational, row_reduce

Unknown = TypeVar("Unknown", bound=Hashable)


class _Elimination(Generic[Value]):
    """Homogeneous equations, kept solved for the lowest unknown of each: scale × x_pivot = Σ c_k x_k.

    Only a polynomial that cannot be divided by stays as a scale. Its atoms count as generic.
    """

    def __init__(self) -> None:
        self.solved: dict[int, dict[int, Value]] = {}
        self.scales: dict[int, Value] = {}
        self.work = 0  # multiplications so far
        self._users: dict[int, set[int]] = defaultdict(set)

    def add(self, equation: Mapping[int, Value]) -> bool:
        """Impose Σ equation[k] x_k = 0, and say whether that is new."""
        if rest := self.reduced(equation):
            self.impose(rest)
        return bool(rest)

    def reduced(self, equation: Mapping[int, Value]) -> dict[int, Value]:
        """A multiple of the equation, without the unknowns that are solved for."""
        solved = self.solved
        for pivot in [k for k in equation if k in self.scales]:
            equation = {k: c if k == pivot else c * self.scales[pivot] for k, c in equation.items()}
        terms = [(k, c) for k, c in equation.items() if k not in solved]
        terms += [(n, c * x) for k, c in equation.items() if k in solved for n, x in solved[k].items()]
        self.work += len(terms)
        return collect(terms)

    def impose(self, reduced: dict[int, Value]) -> None:
        solved, pivot = self.solved, min(reduced)
        leading = reduced[pivot]
        if is_scaled := isinstance(leading, Polynomial) and not leading.is_monomial:
            self.scales[pivot] = -leading
            solution = {k: c for k, c in reduced.items() if k != pivot}
        else:
            factor = -leading.inverse()
            solution = {k: factor * c for k, c in reduced.items() if k != pivot}
        users = {user for user in self._users.pop(pivot, ()) if pivot in solved[user]}
        for user in users:
            c = solved[user].pop(pivot)
            if is_scaled:
                solved[user] = {k: x * -leading for k, x in solved[user].items()}
                self.scales[user] = -leading * self.scales.get(user, 1)
            row = solved[user]
            for k, x in solution.items():
                if total := (row[k] + c * x if k in row else c * x):
                    row[k] = total
                else:
                    del row[k]
        self.work += len(users) * len(solution)
        solved[pivot] = solution
        for k in solution:
            self._users[k].update(users, (pivot,))


class Echelon(_Elimination[Number]):
    def null_space(self, unknowns: Iterable[int]) -> list[Vector]:
        """One solution for each free unknown."""
        basis = {k: {k: ONE} for k in unknowns if k not in self.solved}
        for pivot, solution in self.solved.items():
            for k, x in solution.items():
                basis[k][pivot] = x
        return list(basis.values())


class LinearSystem(Generic[Unknown]):
    """Σ coefficient × unknown = value, in polynomials. The value multiplies a last unknown, which is 1."""

    def __init__(self, unknowns: list[Unknown]) -> None:
        self._unknowns, self._one = unknowns, len(unknowns)
        self._places = {unknown: k for k, unknown in enumerate(unknowns)}
        self._rows = _Elimination[Polynomial]()

    def add(self, terms: Mapping[Unknown, Polynomial], value: Polynomial) -> Polynomial:
        """Take in an equation. If it contradicts the earlier ones, return by how much, and else zero."""
        rest = self._rows.reduced({self._places[u]: c for u, c in terms.items() if c} | {self._one: -value})
        if rest.keys() <= {self._one}:
            return -rest.get(self._one, Polynomial.of(0))
        self._rows.impose(rest)
        return Polynomial.of(0)

    def relations(self) -> list[dict[Unknown, Polynomial]]:
        """The dependences among the unknowns' columns. Each ends with a free unknown, whose weight is 1."""
        solved = self._rows.solved
        return [
            {self._unknowns[pivot]: self._weight(pivot, k) for pivot in solved if k in solved[pivot]}
            | {free: Polynomial.of(1)}
            for k, free in enumerate(self._unknowns)
            if k not in solved
        ]

    def solution(self) -> dict[Unknown, Polynomial]:
        """The one solution, for a system without `relations`."""
        return {unknown: self._weight(k, self._one) for k, unknown in enumerate(self._unknowns)}

    def _weight(self, pivot: int, other: int) -> Polynomial:
        value = self._rows.solved[pivot].get(other, Polynomial.of(0))
        if pivot not in self._rows.scales:
            return value
        return Polynomial.from_sympy((value.to_sympy() / self._rows.scales[pivot].to_sympy()).cancel())


def reduced_rows(rows: Sequence[Sequence[Number]]) -> list[dict[int, Number]]:
    """The nonzero rows of the reduced row echelon form, each from its pivot on.

    Each number is replaced by the rational matrix that multiplies by it, so that flint does the work.
    """
    roots = [1]
    for radicand in sorted({r for row in rows for x in row for r in x.parts}):
        if radicand not in roots:
            roots += [multiply_roots(radicand, root)[1] for root in roots]
    size, place = len(roots), {root: k for k, root in enumerate(roots)}
    rational = [
        {
            j * size + place[inside]: q * outside
            for j, number in enumerate(row)
            for radicand, q in number.parts.items()
            for outside, inside in [multiply_roots(radicand, root)]
        }
        for row in rows
        for root in roots
    ]
    found = row_reduce(rational, size * max(map(len, rows), default=0))
    return [
        {pivot // size: ONE} | collect((k // size, Number({roots[k % size]: q})) for k, q in rest.items())
        for pivot, rest in found.items()
        if pivot % size == 0
    ]


class Span:
    """Expresses vectors in the first independent ones of some columns, whose positions are `kept`."""

    def __init__(self, columns: Sequence[Sequence[Number]], height: int = 0) -> None:
        """`height` is needed only if there may be no columns."""
        width, height = len(columns), len(columns[0]) if columns else height
        # A column is mostly rational but for a common root, and each root that is left doubles the matrix.
        roots = [Number({next((min(x.parts) for x in c if x), 1): Rational(1)}) for c in columns]
        units = ([ONE if i == k else ZERO for k in range(height)] for i in range(height))
        rows = reduced_rows(
            [
                [c[i] * root for c, root in zip(columns, roots, strict=True)] + unit
                for i, unit in enumerate(units)
            ]
        )
        self.kept = [pivot for row in rows if (pivot := min(row)) < width]
        factors = [roots[k] for k in self.kept] + [ONE] * (height - len(self.kept))
        self._weights = [
            {k - width: x * factor for k, x in row.items() if k >= width}
            for row, factor in zip(rows, factors, strict=True)
        ]

    def solve(self, vector: Sequence[Value]) -> list[Value] | None:
        """The coefficients of the kept columns, or None if they do not span the vector."""
        coefficients, residuals = self.split(vector, vector[0] * 0)
        return None if any(residuals) else coefficients

    def split(self, vector: Sequence[Value], zero: Value) -> tuple[list[Value], list[Value]]:
        """The coefficients, and residuals that vanish if the columns span the vector."""
        sums = [sum((vector[k] * w for k, w in row.items() if vector[k]), zero) for row in self._weights]
        return sums[: len(self.kept)], sums[len(self.kept) :]
