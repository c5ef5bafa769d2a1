"""What the running asks of the parameters."""

from typing import NamedTuple

import sympy

from cdematch.exact import Polynomial

LOOP_FACTOR = Polynomial.from_sympy(1 / (16 * sympy.pi**2))


class Condition(NamedTuple):
    """d value / d log Λ = rate / 16π²."""

    subject: str  # what the value is, for messages: "the coefficient of H†H"
    value: Polynomial
    rate: Polynomial
