"""Numbers of the form Σ q_r √r, with q_r rational and r square-free; √r = i √|r| for r < 0.

They form a field, and the form is unique, so equality is exact.
"""

from __future__ import annotations

from collections.abc import Mapping
from fractions import Fraction
from functools import cache
from math import gcd, prod
from typing import Any, TypeAlias, TypeVar, cast

import sympy

from operators.arithmetic import Integer, Rational

_Factor = TypeVar("_Factor")


@cache
def multiply_roots(a: int, b: int) -> tuple[int, int]:
    """(k, r) with √a √b = k √r."""
    common = gcd(a, b)
    return (-common if a < 0 and b < 0 else common), (a // common) * (b // common)


def prime_factors(radicand: int) -> list[int]:
    """The primes under the root, with −1 for i."""
    return [-1] * (radicand < 0) + [int(p) for p, _ in Integer(abs(radicand)).factor()]


def power_of(base: _Factor, exponent: int) -> _Factor:
    """A positive power, by repeated squaring."""
    result: Any = base
    for bit in f"{exponent:b}"[1:]:
        result = result * result * base if bit == "1" else result * result
    return cast(_Factor, result)


class Number:
    """An immutable exact number. It mixes with int, Fraction and flint's rationals."""

    __slots__ = ("parts",)

    def __init__(self, parts: Mapping[int, Rational]) -> None:
        """From {radicand: nonzero rational}; `Number.of` and `Number.sqrt` are the usual ways in."""
        self.parts = parts

    @staticmethod
    def of(value: NumberLike) -> Number:
        if isinstance(value, Number):
            return value
        if isinstance(value, Fraction):
            value = Rational(value.numerator, value.denominator)
        return Number({1: Rational(value)} if value else {})

    @staticmethod
    def sqrt(value: NumberLike) -> Number:
        """The principal square root of a rational."""
        square = Number.of(value).rational()
        if not square:
            return ZERO
        factors = abs(square.p * square.q).factor()
        outside = prod(int(p) ** (n // 2) for p, n in factors)
        inside = prod(int(p) for p, n in factors if n % 2)
        return Number({inside if square > 0 else -inside: Rational(outside) / square.q})

    @property
    def is_rational(self) -> bool:
        return self.parts.keys() <= {1}

    def rational(self) -> Rational:
        if not self.is_rational:
            raise ValueError(f"{self} is not rational")
        return self.parts.get(1, Rational(0))

    def conjugate(self) -> Number:
        return Number({r: -q if r < 0 else q for r, q in self.parts.items()})

    @property
    def real(self) -> Number:
        return Number({r: q for r, q in self.parts.items() if r > 0})

    @property
    def imag(self) -> Number:
        return Number({-r: q for r, q in self.parts.items() if r < 0})

    def inverse(self) -> Number:
        if not self.parts:
            raise ZeroDivisionError("division of a Number by zero")
        if len(self.parts) == 1:
            ((r, q),) = self.parts.items()
            return Number({r: 1 / (q * r)})
        # The product with the image under √p → −√p is free of √p.
        p = prime_factors(next(r for r in self.parts if r != 1))[0]
        image = Number({r: -q if (r < 0 if p < 0 else r % p == 0) else q for r, q in self.parts.items()})
        return image * (self * image).inverse()

    def to_sympy(self) -> sympy.Expr:
        return sympy.Add(*(sympy.Rational(int(q.p), int(q.q)) * _root(r) for r, q in self.parts.items()))

    def __add__(self, other: NumberLike) -> Number:
        if not isinstance(other, Number):
            if not isinstance(other, _RATIONALS):
                return NotImplemented
            other = Number.of(other)
        parts = dict(self.parts)
        for r, q in other.parts.items():
            if r not in parts:
                parts[r] = q
            elif total := parts[r] + q:
                parts[r] = total
            else:
                del parts[r]
        return Number(parts)

    def __mul__(self, other: NumberLike) -> Number:
        if not isinstance(other, Number):
            if not isinstance(other, _RATIONALS):
                return NotImplemented
            other = Number.of(other)
        parts: dict[int, Rational] = {}
        for a, p in self.parts.items():
            for b, q in other.parts.items():
                k, r = (1, a * b) if a == 1 or b == 1 else multiply_roots(a, b)
                value = p * q if k == 1 else p * q * k
                parts[r] = parts[r] + value if r in parts else value
        return Number(parts if len(parts) == 1 else {r: q for r, q in parts.items() if q})

    __radd__ = __add__
    __rmul__ = __mul__

    def __neg__(self) -> Number:
        return Number({r: -q for r, q in self.parts.items()})

    def __sub__(self, other: NumberLike) -> Number:
        return self + -other

    def __rsub__(self, other: NumberLike) -> Number:
        return -self + other

    def __truediv__(self, other: NumberLike) -> Number:
        return self * Number.of(other).inverse()

    def __rtruediv__(self, other: NumberLike) -> Number:
        return self.inverse() * other

    def __pow__(self, power: int) -> Number:
        return power_of(self if power > 0 else self.inverse(), abs(power)) if power else ONE

    def __bool__(self) -> bool:
        return bool(self.parts)

    def __eq__(self, other: object) -> bool:
        if isinstance(other, (Number, *_RATIONALS)):
            return self.parts == Number.of(other).parts
        return NotImplemented

    def __hash__(self) -> int:
        return hash(self.rational()) if self.is_rational else hash(frozenset(self.parts.items()))

    def __complex__(self) -> complex:
        return sum((float(q) * abs(r) ** 0.5 * (1j if r < 0 else 1) for r, q in self.parts.items()), 0j)

    def __repr__(self) -> str:
        return str(self.to_sympy())


@cache
def _root(radicand: int) -> sympy.Expr:
    return sympy.sqrt(radicand)


NumberLike: TypeAlias = Number | int | Fraction | Rational
_RATIONALS = (int, Fraction, Rational)

ZERO = Number({})
ONE = Number.of(1)
I = Number.sqrt(-1)  # noqa: E741
