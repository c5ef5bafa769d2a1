"""What stands in front of a form: its coefficient c(d, ξ) times its master integral.

In d = 3 − 2ε only Z(2) has a pole, Zb(2) = (1/ε + Lb) / 16π² + O(ε), and likewise Zf(2) with Lf. So at d = 3

    c(d) Z(2) = c(3) Z(2) − 2 c′(3) / 16π²,

and the second term is kept. MS-bar drops the 1/ε, and writes out the free energy and Z(1) too.
"""

from dataclasses import dataclass
from functools import cache

import sympy

from cdematch.evaluation.masters import insert_integrals
from cdematch.exact import Polynomial
from cdematch.symbols import Lb, Lf, Zb, Zf
from supertraces.coefficients import Coefficient
from supertraces.integrals import Master

LOOP_FACTOR = Polynomial.from_sympy(1 / (16 * sympy.pi**2))


def master_symbol(master: Master, d: sympy.Expr) -> sympy.Expr:
    integral = Zb if master.statistics == "B" else Zf
    return integral(master.s) if master.s else 2 * integral(1, 1) / d


@dataclass(frozen=True)
class Scheme:
    d: sympy.Expr
    xi: sympy.Expr
    renormalized: bool = False  # if so, d is 3

    def weight(self, master: Master | None, coefficient: Coefficient) -> Polynomial:
        value = self._value(coefficient)
        if master is None:
            return value
        value *= _integral(self, master)
        if master.s == 2 and self.d == 3:
            value += self._value(coefficient.derivative("d")) * LOOP_FACTOR * -2
        return value

    def _value(self, coefficient: Coefficient) -> Polynomial:
        return Polynomial.sum([_power(self, int(a), int(b)) * q for (a, b, _), q in coefficient.terms()])


_polynomial = cache(Polynomial.from_sympy)


@cache
def _power(scheme: Scheme, of_d: int, of_xi: int) -> Polynomial:
    return _polynomial(scheme.d) ** of_d * _polynomial(scheme.xi) ** of_xi


@cache
def _integral(scheme: Scheme, master: Master) -> Polynomial:
    if scheme.renormalized and master.s == 2:
        return _polynomial(Lb if master.statistics == "B" else Lf) * LOOP_FACTOR
    value = master_symbol(master, scheme.d)
    if scheme.renormalized and master.s < 2:
        value = insert_integrals(value, scheme.d)
    return Polynomial.from_sympy(value)
