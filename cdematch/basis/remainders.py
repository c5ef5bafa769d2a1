"""Operators for what an incomplete basis leaves over: polynomials in the fields that the loop itself makes.

Write the tensor of one sector as Σ_m m f_m(fields), over the products m of couplings and integrals. Each f_m
is invariant, and has the operator's symmetry. The first ones that are independent modulo the basis join it:

    Σ_m m f_m = Σ_j c_j f_(m_j) + a combination of the basis,     c_j = m_j + Σ a_jm m.
"""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import sympy

from cdematch.evaluation.grading import Grade
from cdematch.exact import ZERO, Polynomial
from cdematch.exact.linear import reduced_rows

REMARK = "the terms of the tensor with these fields that hold this factor"


class Remainder(NamedTuple):
    monomial: sympy.Expr  # m_j
    coefficient: Polynomial  # c_j

    @property
    def text(self) -> str:
        return f"loop[{self.monomial}]"

    @property
    def latex(self) -> str:
        return rf"\mathrm{{loop}}[{sympy.latex(self.monomial)}]"


def remainders_of(residuals: Sequence[Polynomial]) -> list[Remainder]:
    """From the amounts by which the basis misses the tensor, at spare points."""
    rows = [residual.by_monomial() for residual in residuals if residual]
    monomials = sorted(
        {monomial for row in rows for monomial in row}, key=lambda m: (sympy.count_ops(m), str(m))
    )
    values = list(map(Polynomial.from_sympy, monomials))
    return [
        Remainder(monomials[min(row)], Polynomial.sum([values[k] * x for k, x in row.items()]))
        for row in reduced_rows([[row.get(monomial, ZERO) for monomial in monomials] for row in rows])
    ]


def without(found: Sequence[Remainder], values: Mapping[Grade, Polynomial]) -> dict[Grade, Polynomial]:
    """The values at one point, less Σ_j c_j f_(m_j)."""
    rest = {}
    for grade, value in values.items():
        shares = value.by_monomial()
        rest[grade] = value - Polynomial.sum([c * shares[m] for m, c in found if m in shares])
    return rest
