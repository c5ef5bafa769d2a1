"""Exact arithmetic on the numbers and formulas in users' text, within limits that keep it quick.

Any value can be worked out up to MAX_RESULT_DIGITS. One that enters a model must also be `modest`, since
the results hold its powers.
"""

from collections.abc import Iterable
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache
from math import comb, log10, prod

import sympy

from cdematch.errors import CdematchError

MAX_DEPTH = 40
MAX_EXPONENT = 1000
MAX_TERMS = 5000  # after multiplying out
MAX_DIGITS = 700
MAX_RESULT_DIGITS = 5000
MAX_ROOT_DIGITS = 50  # a radicand has to be factored
MAX_ROOTS = 8  # the inverse of a sum of n roots has 2^n terms

ELEMENTARY = {"exp": sympy.exp, "sin": sympy.sin, "cos": sympy.cos, "tan": sympy.tan}


def limit(amount: float, most: int, unit: str) -> None:
    if amount > most:
        raise CdematchError(f"this is too large: the limit is {most} {unit}")


def decimal(mantissa: str, exponent: str | None = None, most: int = MAX_DIGITS) -> Fraction:
    """The number mantissa × 10^exponent."""
    limit(len(mantissa) + abs(float(exponent or 0)), most, "digits")
    return Fraction(Decimal(f"{mantissa}e{exponent or 0}"))


def height(value: sympy.Expr) -> sympy.Rational:
    """The size of the largest number in a value."""
    return max(map(abs, value.atoms(sympy.Rational)), default=sympy.S.One)


@lru_cache(maxsize=4096)
def power(base: sympy.Expr, exponent: sympy.Expr) -> sympy.Expr:
    if base is sympy.E and not exponent.has(sympy.log):
        return sympy.exp(exponent)
    limit(size := height(exponent), MAX_EXPONENT, "in an exponent")
    if exponent.is_Rational and exponent.q > 1:
        longest = max(map(_digits, base.atoms(sympy.Rational)), default=0)
        limit(longest / exponent.q, MAX_ROOT_DIGITS, "digits in a root")
    limit(_digits(base) * float(size), MAX_RESULT_DIGITS, "digits")
    limit(_terms_of_power(base, size), MAX_TERMS, "terms")
    if base == 0 and exponent.is_negative:
        raise CdematchError("a value is divided by zero")
    return finite(base**exponent)


def product(factors: Iterable[sympy.Expr]) -> sympy.Expr:
    factors = list(factors)
    limit(sum(_digits(factor) for factor in factors if factor.is_Rational), MAX_RESULT_DIGITS, "digits")
    return sympy.Mul(*factors)


def elementary(name: str, argument: sympy.Expr) -> sympy.Expr:
    return modest(finite(ELEMENTARY[name](modest(argument))))


def finite(value: sympy.Expr) -> sympy.Expr:
    if value.has(sympy.zoo, sympy.nan, sympy.oo, -sympy.oo):
        raise CdematchError("the value is not finite")
    return value


@lru_cache(maxsize=4096)
def modest(value: sympy.Expr) -> sympy.Expr:
    """The value, if a model may hold it."""
    powers = value.atoms(sympy.Pow)
    if not all(p.exp.is_Rational and max(abs(p.exp.p), p.exp.q) <= MAX_EXPONENT for p in powers):
        raise CdematchError(f"an exponent must be a whole number or a fraction, of at most {MAX_EXPONENT}")
    if any(call.args[0].has(*ELEMENTARY.values()) for call in value.atoms(*ELEMENTARY.values())):
        raise CdematchError("a function of a function is too involved; give it a name as a parameter")
    radicands = {power.base for power in powers if power.base.is_Rational}
    limit(len(radicands), MAX_ROOTS, "roots of different numbers")
    limit(max(map(_digits, radicands), default=0), MAX_ROOT_DIGITS, "digits under a root")
    limit(_digits(value), MAX_DIGITS, "digits")
    limit(_terms(value), MAX_TERMS, "terms")
    return value


def _digits(value: sympy.Expr) -> float:
    """The length of the longest number after multiplying out, roughly. A symbol counts as one digit."""
    if value.is_Rational:
        return log10(max(abs(value.p), value.q))
    if value.is_Pow and value.exp.is_Rational:
        return _digits(value.base) * float(abs(value.exp))
    return max(map(_digits, value.args), default=1)


def _terms(value: sympy.Expr) -> int:
    """A bound on the number of terms after multiplying out."""
    if value.is_Pow and value.exp.is_Rational:
        return _terms_of_power(value.base, abs(value.exp))
    if value.is_Add:
        return sum(map(_terms, value.args))
    return prod(map(_terms, value.args)) if value.is_Mul else 1


def _terms_of_power(base: sympy.Expr, exponent: sympy.Rational) -> int:
    n = max(1, int(exponent))
    return comb(_terms(base) + n - 1, n)
