"""Arithmetic on the coefficients in a text, within limits that keep it quick."""

from fractions import Fraction

import sympy

from cdematch.exact import Polynomial

MAX_TERMS = 5000
_MAX_DEGREE = 256
_MAX_BITS = 2000
_MAX_BITS_UNDER_ROOT = 64  # a radicand has to be factored
_MAX_ROOTS = 8
_FUNCTIONS = {"exp": sympy.exp, "sin": sympy.sin, "cos": sympy.cos, "tan": sympy.tan}


class ScalarError(Exception):
    """A coefficient is undefined or too large. The caller adds the place."""


def _length(value: Polynomial) -> int:
    return sum(map(len, value.parts.values()))


def _bits(value: Polynomial) -> int:
    return max((int(q.height_bits()) for p in value.parts.values() for q in p.coeffs()), default=0)


def multiply(a: Polynomial, b: Polynomial) -> Polynomial:
    if _length(a) * _length(b) > 20 * MAX_TERMS or _length(result := a * b) > MAX_TERMS:
        raise ScalarError(f"this multiplies out to more than {MAX_TERMS} terms")
    if _bits(result) > _MAX_BITS or any(p.total_degree() > _MAX_DEGREE for p in result.parts.values()):
        raise ScalarError("this number or power is too large")
    if len(result.parts) > 4 * _MAX_ROOTS or any(
        r.bit_length() > 2 * _MAX_BITS_UNDER_ROOT for r in result.parts
    ):
        raise ScalarError("this has too many different square roots")
    return result


def power(base: Polynomial, exponent: Fraction) -> Polynomial:
    if exponent < 0 and not base:
        raise ScalarError("division by zero")
    if exponent.denominator > 1 and _bits(base) > _MAX_BITS_UNDER_ROOT:
        raise ScalarError("the number under this root is too long")
    if exponent < 0 or exponent.denominator > 1:
        root = sympy.Rational(-1 if exponent < 0 else 1, exponent.denominator)
        base = Polynomial.from_sympy(_argument(base, 6 if root == -1 else 4) ** root)
    result = Polynomial.of(1)
    for _ in range(abs(exponent.numerator)):
        result = multiply(result, base)
    return result


def function(name: str, argument: Polynomial) -> Polynomial:
    if name == "sqrt":
        return power(argument, Fraction(1, 2))
    expression = _argument(argument, 4)
    if expression.has(*_FUNCTIONS.values(), sympy.E) or _bits(argument) > _MAX_BITS_UNDER_ROOT:
        raise ScalarError(f"the argument of {name} is too involved; give it a name as a parameter")
    value = _FUNCTIONS[name](expression)
    if value.has(sympy.zoo, sympy.nan):
        raise ScalarError(f"{name}({expression}) is infinite")
    return Polynomial.from_sympy(value)


def _argument(value: Polynomial, depth: int) -> sympy.Expr:
    """The value for SymPy, whose work grows quickly with nesting."""
    if _length(value) > 50 or len(value.parts) > _MAX_ROOTS or _depth(expression := value.to_sympy()) > depth:
        raise ScalarError("this is too involved for a divisor, a root or a function")
    if not expression and value:
        raise ScalarError("this cancels to zero")
    return expression


def _depth(expression: sympy.Expr) -> int:
    return 1 + max(map(_depth, expression.args)) if expression.args else 0
