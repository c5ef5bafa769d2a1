"""Coefficients in 4d units, as the terms of T L_3d in the fields √T × (3d field):

    c_4d = T^(1 − n/2) c_3d   for an operator with n fields,      g²_4d = g²_3d / T

So the tree level is that of the 4d model, and a covariant derivative holds g in place of g √T.
"""

from collections.abc import Collection

import sympy

from cdematch.errors import CdematchError
from cdematch.exact import Polynomial
from cdematch.symbols import T
from cdematch.text.messages import quoted

GAUGE_COUPLING = 4  # Its square scales as the coefficient of so many fields.


def in_4d_units(name: str, value: Polynomial, counts: Collection[int]) -> Polynomial:
    """`counts` are the numbers of fields in the terms of the operator."""
    if len(counts) > 1:
        raise CdematchError(
            f"the terms of {quoted(name)} have different numbers of fields, so it is another operator in 4d "
            "units: list them apart"
        )
    return value * Polynomial.from_sympy(T ** sympy.Rational(2 - max(counts, default=0), 2))
