"""Users' numbers and expressions, made exact."""

from decimal import Decimal
from fractions import Fraction
from numbers import Complex, Integral, Real

import sympy

from cdematch.errors import CdematchError

_NOT_FINITE = (sympy.nan, sympy.oo, -sympy.oo, sympy.zoo)


def is_whole(value: object) -> bool:
    return isinstance(value, Integral) and not isinstance(value, bool)


def exact_expression(value: object, where: str) -> sympy.Expr:
    """A number or SymPy expression without floats. A float is the decimal that was typed: 0.1 is 1/10.

    Text is refused, since it would have to be evaluated.
    """
    if isinstance(value, sympy.Expr) and not value.is_Matrix:
        if value.is_Rational:
            return value
        if value.has(*_NOT_FINITE):
            raise CdematchError(f"{where} is {value}, which is not finite")
        if not value.is_commutative:
            raise CdematchError(f"{where} is {value}, which does not commute")
        # SymPy prints a double short of its last digits. Floats of two precisions are never equal.
        floats = {f: float(f) if f == sympy.Float(float(f)) else f for f in value.atoms(sympy.Float)}
        return value.xreplace({f: _decimal(typed, where) for f, typed in floats.items()})
    if isinstance(value, bool) or not isinstance(value, Complex | Decimal):
        raise CdematchError(f"{where} is {value!r}, but must be a number or a SymPy expression")
    if isinstance(value, Integral):
        return sympy.Integer(int(value))
    if isinstance(value, Real | Decimal):
        return _decimal(value, where)
    return _decimal(value.real, where) + sympy.I * _decimal(value.imag, where)


def _decimal(value: object, where: str) -> sympy.Expr:
    try:
        return sympy.Rational(Fraction(str(value)))
    except ValueError:
        raise CdematchError(f"{where} is {value} (NaN or infinite), which is not finite") from None
