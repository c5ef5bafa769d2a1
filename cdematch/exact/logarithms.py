"""The divided differences of the logarithm, which are regular where their positive arguments coincide.

dlog(a, b) = (log a − log b)/(a − b),        dlog(a, b, c) = [dlog(a, b) − dlog(b, c)]/(a − c)
dlog(x_1, …, x_n) = (−1)^n ∫_0^∞ dt / Π (t + x_i)
"""

from math import exp, prod
from typing import Any

import mpmath
import sympy


def numerical_dlog(*x: Any) -> Any:
    """For numbers or arrays. The trapezoidal rule in log t is exact to rounding errors at this step."""
    nodes = (x[0] * exp(k / 2) for k in range(-90, 91))
    return (-1) ** len(x) * sum(t / prod(t + y for y in x) for t in nodes) / 2


class dlog(sympy.Function):  # type: ignore[misc]
    """dlog(a, b) = (log a − log b)/(a − b), and dlog(a, b, c) = [dlog(a, b) − dlog(b, c)]/(a − c)."""

    nargs = (2, 3)
    is_real = True
    _imp_ = staticmethod(numerical_dlog)  # for `lambdify`

    @classmethod
    def eval(cls, *x: sympy.Expr) -> sympy.Expr | None:
        order = len(x) - 1
        return -((-x[0]) ** -order) / order if len(set(x)) == 1 else None

    def _eval_rewrite_as_log(self, *x: sympy.Expr, **_: object) -> sympy.Expr:
        first, last = x[0], next(y for y in x if y != x[0])
        halves = [list(x), list(x)]
        halves[0].remove(last), halves[1].remove(first)  # type: ignore[func-returns-value]
        lower = [dlog(*half).rewrite(sympy.log) if len(half) > 1 else sympy.log(*half) for half in halves]
        return (lower[0] - lower[1]) / (first - last)

    def _eval_derivative(self, symbol: sympy.Symbol) -> sympy.Expr:
        return self.rewrite(sympy.log).diff(symbol)

    def _eval_evalf(self, precision: int) -> sympy.Expr | None:
        if not all(y.is_number and y.is_positive for y in self.args):
            return None
        with mpmath.workprec(precision + 20):
            x = [mpmath.mpf(y.evalf(mpmath.mp.dps)) for y in self.args]
            # In units of the first argument, since `quad` bounds the absolute error.
            integral = mpmath.quad(lambda t: 1 / prod(t + y / x[0] for y in x), [0, 1, mpmath.inf])
            return sympy.Float(-integral / (-x[0]) ** (len(x) - 1), precision=precision)
