"""Polynomials as nested products and sums of NumPy arrays. No code is generated.

Terms that start with the same factors share them, as in Horner's rule: a b c + a b d = a (b (c + d)).
For a few points the calls of NumPy would cost more than the arithmetic, so all terms are then one array.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from functools import cache, cached_property, reduce
from itertools import pairwise
from math import prod
from typing import NamedTuple, TypeAlias

import numpy as np
import sympy

from cdematch.errors import CdematchError
from cdematch.evaluation.masters import insert_integrals
from cdematch.exact import Number, Polynomial
from cdematch.exact.logarithms import dlog, numerical_dlog
from cdematch.numerics.point.arrays import Value
from operators.arithmetic import Rational, sparse_terms

_Factor: TypeAlias = tuple[int, int]  # the number of a formula, and its power
_Term: TypeAlias = tuple[list[int], complex]

_FEW_POINTS = 64
_FUNCTIONS: dict[type, Callable[..., Value]] = {
    sympy.Add: np.add,
    sympy.Mul: np.multiply,
    sympy.Pow: np.power,
    sympy.conjugate: np.conjugate,
    sympy.re: np.real,
    sympy.im: np.imag,
    sympy.Abs: np.abs,
    sympy.arg: np.angle,
    dlog: numerical_dlog,
}
_FUNCTIONS |= {getattr(sympy, name): getattr(np, name) for name in ("exp", "log", "sign")}
for _name in ("sin", "cos", "tan", "sinh", "cosh", "tanh"):
    _FUNCTIONS[getattr(sympy, _name)] = getattr(np, _name)
    _FUNCTIONS[getattr(sympy, f"a{_name}")] = getattr(np, f"arc{_name}")


class _Call(NamedTuple):
    function: Callable[..., Value]
    arguments: tuple[_Formula, ...]


_Formula: TypeAlias = _Call | str | complex  # a text is the name of an input


class _Sum(NamedTuple):
    """constant + Σ factor × sum, with the factors given by number."""

    constant: complex
    branches: tuple[tuple[int, _Sum], ...]


class Program:
    """Evaluates polynomials. `names` are those of the symbols in them."""

    def __init__(self, polynomials: Sequence[Polynomial]) -> None:
        formulas: dict[_Formula, int] = {}
        expanded = [list(_terms(polynomial, formulas)) for polynomial in polynomials]
        counts = Counter(factor for terms in expanded for factors, _ in terms for factor in factors)
        numbers = {factor: k for k, (factor, _) in enumerate(counts.most_common())}
        self.names = frozenset(name for formula in formulas for name in _names(formula))
        self._formulas, self._factors = tuple(formulas), list(numbers)
        sums = [
            [(sorted(map(numbers.__getitem__, factors), reverse=True), c) for factors, c in terms]
            for terms in expanded
        ]
        self._table = _Table(self._factors, sums)

    @cached_property
    def _sums(self) -> list[_Sum]:
        return [_nested(terms) for terms in self._table.sums()]

    def __call__(self, inputs: Mapping[str, Value]) -> Iterable[Value]:
        """The inputs are numbers, or arrays with one axis of the same length."""
        bases = [_evaluated(formula, inputs) for formula in self._formulas]
        shape = max((base.shape for base in bases), default=())
        if prod(shape) <= _FEW_POINTS:
            return self._table(bases, shape)
        factors = [reduce(np.multiply, [bases[k]] * n) for k, n in self._factors]
        return (np.asarray(_summed(node, factors)) for node in self._sums)  # a constant is a Python number


class _Table:
    """The factors of every term, padded with −1, which stands for the number 1."""

    def __init__(self, factors: list[_Factor], sums: list[list[_Term]]) -> None:
        sums = [terms or [([], 0.0)] for terms in sums]
        terms = [term for terms in sums for term in terms]
        self._bases, self._powers = np.array([*factors, (-1, 1)]).T
        self._factors = np.full((max((len(factors) for factors, _ in terms), default=0), len(terms)), -1)
        for column, (own, _) in zip(self._factors.T, terms, strict=True):
            column[: len(own)] = own
        self._numbers = np.array([_real_if_possible(number) for _, number in terms])
        self._starts = np.cumsum([0, *map(len, sums)])[:-1]

    def sums(self) -> list[list[_Term]]:
        factors = ([k for k in column if k >= 0] for column in self._factors.T.tolist())
        terms = list(zip(factors, self._numbers.tolist(), strict=True))
        return [terms[start:stop] for start, stop in pairwise([*self._starts, len(terms)])]

    def __call__(self, bases: list[Value], shape: tuple[int, ...]) -> Iterable[Value]:
        rows = [base if base.shape == shape else np.full(shape, base) for base in bases]
        factors = (np.array([*rows, np.ones(shape)])[self._bases].T ** self._powers).T
        terms = (factors[self._factors].prod(0).T * self._numbers).T
        return np.add.reduceat(terms, self._starts) if len(terms) else ()


def _terms(polynomial: Polynomial, formulas: dict[_Formula, int]) -> Iterator[tuple[list[_Factor], complex]]:
    """Each term as its factors and a number. New formulas are numbered in `formulas`."""
    bases = polynomial.ring.bases

    @cache
    def factor(atom: int, power: int) -> _Factor | complex:
        formula, n = _power(bases[atom][0], bases[atom][1] * power)
        if isinstance(formula, float | complex):
            return formula**n
        return formulas.setdefault(formula, len(formulas)), n

    for root, part in sorted(polynomial.parts.items()):
        unit = complex(Number({root: Rational(1)}))
        for rational, exponents in sparse_terms(part):
            constant, factors = unit * float(rational), []
            for atom, power in exponents.items():
                if isinstance(found := factor(atom, power), tuple):
                    factors.append(found)
                else:
                    constant *= found
            yield factors, constant


@cache
def _power(base: sympy.Expr, exponent: int | Fraction) -> tuple[_Formula, int]:
    """A whole power of a formula, since products are much quicker than `numpy.power`."""
    root = sympy.Rational(1 if exponent > 0 else -1, exponent.denominator)
    return _formula(insert_integrals(base, sympy.Integer(3)) ** root), abs(exponent.numerator)


def _formula(expression: sympy.Expr) -> _Formula:
    if expression.is_Symbol:
        return str(expression)
    if expression.is_number:
        return _real_if_possible(complex(expression))
    if type(expression) not in _FUNCTIONS:
        raise CdematchError(f"{expression} cannot be evaluated numerically; make it a parameter of its own")
    return _Call(_FUNCTIONS[type(expression)], tuple(map(_formula, expression.args)))


def _real_if_possible(number: complex) -> complex:
    return number if number.imag else number.real


def _names(formula: _Formula) -> set[str]:
    if isinstance(formula, _Call):
        return {name for argument in formula.arguments for name in _names(argument)}
    return {formula} if isinstance(formula, str) else set()


def _evaluated(formula: _Formula, inputs: Mapping[str, Value]) -> Value:
    if not isinstance(formula, _Call):
        return inputs[formula] if isinstance(formula, str) else formula
    values = [_evaluated(argument, inputs) for argument in formula.arguments]
    return (
        reduce(formula.function, values)
        if formula.function in (np.add, np.multiply)
        else formula.function(*values)
    )


def _nested(terms: list[_Term]) -> _Sum:
    """Takes out the last factor of each term first."""
    constant, branches = 0j, dict[int, list[_Term]]()
    for factors, number in terms:
        if factors:
            branches.setdefault(factors[-1], []).append((factors[:-1], number))
        else:
            constant += number
    return _Sum(_real_if_possible(constant), tuple((k, _nested(rest)) for k, rest in branches.items()))


def _summed(node: _Sum, factors: Sequence[Value]) -> Value:
    total: Value = node.constant or None
    for k, rest in node.branches:
        term = factors[k] * (_summed(rest, factors) if rest.branches else rest.constant)
        total = term if total is None else total + term
    return 0.0 if total is None else total
