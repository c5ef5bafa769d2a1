import pytest
import sympy

from cdematch.exact.values import exact_expression

LONG = "1.00000095367431640625"  # a double exactly, which Python would print shorter


@pytest.mark.parametrize(
    ("value", "typed"),
    [
        (sympy.Float(0.1), "0.1"),
        (sympy.Float(1 / 3), "0.3333333333333333"),
        (sympy.Float("0.1", 5), "0.1"),
        (sympy.Float("0.1", 40), "0.1"),
        (sympy.Float(LONG), LONG),
    ],
)
def test_a_sympy_float_is_the_decimal_that_was_typed(value, typed):
    x = sympy.Symbol("x")
    assert exact_expression(value * x, "it") == sympy.Rational(typed) * x
