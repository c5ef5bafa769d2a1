"""Linear equations whose coefficients are polynomials, solved one equation at a time."""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Mapping
from typing import Generic, NamedTuple, TypeVar

import sympy

from cdematch.exact.matrices import Lines, Vector, collect, scaled
from cdematch.exact.number import ONE
from cdematch.exact.polynomial import Polynomial

Unknown = TypeVar("Unknown", bound=Hashable)


class _Equation(NamedTuple, Generic[Unknown]):
    terms: dict[Unknown, Polynomial]
    value: Polynomial


def _without(equation: _Equation[Unknown], unknown: Unknown, pivot: _Equation[Unknown]) -> _Equation[Unknown]:
    factor, scale = equation.terms[unknown], pivot.terms[unknown]
    terms, value = equation
    if scale != 1:
        terms, value = {u: c * scale for u, c in terms.items()}, value * scale
    terms = terms | {u: terms[u] - factor * c if u in terms else -factor * c for u, c in pivot.terms.items()}
    return _Equation({u: c for u, c in terms.items() if c}, value - factor * pivot.value)


def quotient(numerator: Polynomial, denominator: Polynomial) -> Polynomial:
    if denominator == 1:
        return numerator
    if denominator.is_monomial:
        return numerator * Polynomial.from_sympy(1 / denominator.to_sympy())
    return Polynomial.from_sympy(sympy.cancel(numerator.to_sympy() / denominator.to_sympy()))


class LinearSystem(Generic[Unknown]):
    """Σ coefficient × unknown = value, kept in reduced echelon form. Atoms count as generic."""

    def __init__(self, unknowns: list[Unknown]) -> None:
        self._order = {unknown: k for k, unknown in enumerate(unknowns)}
        self._pivots: dict[Unknown, _Equation[Unknown]] = {}

    def add(self, terms: Mapping[Unknown, Polynomial], value: Polynomial) -> Polynomial:
        """Take in an equation. If it contradicts the earlier ones, return by how much, and else zero."""
        equation = _Equation({u: c for u, c in terms.items() if c}, value)
        for unknown in [u for u in equation.terms if u in self._pivots]:
            equation = _without(equation, unknown, self._pivots[unknown])
        if not equation.terms:
            return equation.value
        unknown = min(equation.terms, key=self._order.__getitem__)
        if (leading := equation.terms[unknown]).is_monomial:
            inverse = quotient(Polynomial.of(1), leading)
            equation = _Equation(
                {u: c * inverse for u, c in equation.terms.items()}, equation.value * inverse
            )
        for other, pivot in self._pivots.items():
            if unknown in pivot.terms:
                self._pivots[other] = _without(pivot, unknown, equation)
        self._pivots[unknown] = equation
        return Polynomial.of(0)

    def relations(self) -> list[dict[Unknown, Polynomial]]:
        """A basis of the solutions with all values zero: the dependences among the unknowns' columns."""
        return [
            {u: quotient(-p.terms[free], p.terms[u]) for u, p in self._pivots.items() if free in p.terms}
            | {free: Polynomial.of(1)}
            for free in self._order
            if free not in self._pivots
        ]

    def solution(self) -> dict[Unknown, Polynomial]:
        """The one solution, for a system without `relations`."""
        return {u: quotient(self._pivots[u].value, self._pivots[u].terms[u]) for u in self._order}


class Echelon:
    """Homogeneous linear equations, kept solved for the lowest unknown of each: x_pivot = Σ c_k x_k."""

    def __init__(self) -> None:
        self.solved: Lines = {}
        self.work = 0  # multiplications so far
        self._users: dict[int, set[int]] = defaultdict(set)

    def add(self, equation: Vector) -> bool:
        """Impose Σ equation[k] x_k = 0, and say whether that is new."""
        solved = self.solved
        terms = [(k, c) for k, c in equation.items() if k not in solved]
        terms += [(n, c * x) for k, c in equation.items() if k in solved for n, x in solved[k].items()]
        self.work += len(terms)
        if not (rest := collect(terms)):
            return False
        pivot = min(rest)
        solution = scaled(-rest.pop(pivot).inverse(), rest)
        users = {user for user in self._users.pop(pivot, ()) if pivot in solved[user]}
        for user in users:
            row = solved[user]
            c = row.pop(pivot)
            for k, x in solution.items():
                if total := (row[k] + c * x if k in row else c * x):
                    row[k] = total
                else:
                    del row[k]
        self.work += len(users) * len(solution)
        solved[pivot] = solution
        for k in solution:
            self._users[k].update(users, (pivot,))
        return True

    def null_space(self, unknowns: Iterable[int]) -> list[Vector]:
        """One solution for each free unknown."""
        basis = {k: {k: ONE} for k in unknowns if k not in self.solved}
        for pivot, solution in self.solved.items():
            for k, x in solution.items():
                basis[k][pivot] = x
        return list(basis.values())
