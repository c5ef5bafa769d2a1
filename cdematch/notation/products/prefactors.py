"""The calculator for the numbers and parameters in a text, which are kept multiplied out."""

from fractions import Fraction
from math import log10

import sympy

from cdematch.exact import Polynomial
from cdematch.text import calculator
from cdematch.text.calculator import MAX_DIGITS, MAX_EXPONENT, MAX_ROOT_DIGITS, MAX_ROOTS, MAX_TERMS, limit

_MAX_TERMS_FOR_SYMPY = 50


def multiply(a: Polynomial, b: Polynomial) -> Polynomial:
    limit(_length(a) * _length(b) / 20, MAX_TERMS, "terms")  # many of them may merge
    result = a * b
    limit(_length(result), MAX_TERMS, "terms")
    limit(len(result.parts), 4 * MAX_ROOTS, "different square roots")
    for radicand, part in result.parts.items():
        limit(log10(abs(radicand)), MAX_ROOT_DIGITS, "digits under a root")
        limit(log10(2) * max(int(q.height_bits()) for q in part.coeffs()), MAX_DIGITS, "digits")
        limit(int(part.total_degree()), MAX_EXPONENT, "in an exponent")
    return result


def power(base: Polynomial, exponent: Fraction) -> Polynomial:
    if exponent < 0 or exponent.denominator > 1:
        root = sympy.Rational(-1 if exponent < 0 else 1, exponent.denominator)
        base = Polynomial.from_sympy(calculator.modest(calculator.power(_argument(base), root)))
    result = Polynomial.of(1)
    for _ in range(abs(exponent.numerator)):
        result = multiply(result, base)
    return result


def function(name: str, argument: Polynomial) -> Polynomial:
    if name == "sqrt":
        return power(argument, Fraction(1, 2))
    return Polynomial.from_sympy(calculator.elementary(name, _argument(argument)))


def _length(value: Polynomial) -> int:
    return sum(map(len, value.parts.values()))


def _argument(value: Polynomial) -> sympy.Expr:
    limit(_length(value), _MAX_TERMS_FOR_SYMPY, "terms in a divisor, a root or a function")
    return value.to_sympy()
